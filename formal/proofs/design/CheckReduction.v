(** The check that a design reduces to a graph, whose lines and matrices act on (x, c, g).
    Obligation 33, which ties memories to nodes, is here. *)

From ExactRPI Require Export ModeProof ConvexSets.

Record reduction_evidence := {
  memory_places : list (Z * memory);
  mode_proofs : list (option mode_evidence);
  derived_lines : list (list (list (id * Q))) }.

Definition look_up {T} (filed : trie (list (list Z * T))) (key : list Z) : option T :=
  option_map snd (find (fun entry => if list_eq_dec Z.eq_dec (fst entry) key then true else false)
                       (bucket filed (hash key))).

Lemma look_up_sound {T} entries key (value : T) :
  look_up (file_all entries) key = Some value -> In (key, value) entries.
Proof.
  unfold look_up. destruct (find _ _) as [[found ?]|] eqn:F; [intros [= <-] | easy].
  apply find_some in F as [I%filed_entries E]. cbn [fst snd] in *.
  now destruct (list_eq_dec _ _ _) as [<-|].
Qed.

(** Each matrix of the problem with its W, and the number of its mode. *)
Definition all_matrices (p : switching_problem) :=
  flat_map (fun '(k, m) => map (fun A => (A, mode_W m, k)) (mode_matrices m)) (numbered (modes p)).

Section One_design.
  Variables (d : design) (p : switching_problem) (e : reduction_evidence).
  Notation n := (n_x d + n_c d)%nat. Notation width := (n + n_g d)%nat.

  (** What is asked even of a mode that cannot occur. *)
  Definition is_well_formed (mode : design_mode) :=
    negb (is_nil (plant_matrices mode)) && negb (is_nil (laws mode)) &&
    passes (zonotope_of (n_w d) (design_W mode)) &&
    match design_W mode with Polyhedron _ => true | _ => negb (between_samples d) end.

  (** A design that cannot go on would meet its limits merely because time stops. *)
  Definition can_go_on := negb (is_nil (design_modes d)) &&
    forallb (fun place => negb (is_nil (may_follow d (snd place)))) (memory_places e).

  Definition is_timed :=
    match sample_time d with Some T => negb (Qle_bool T 0) | None => negb (between_samples d) end.

  (** The problem's modes that a mode of the design uses, and the lines that it needs. *)
  Definition needs_of (V : zonotope) (mode : design_mode) (proof : option mode_evidence) :=
    let? proof := proof in
    let? W := zonotope_of (n_w d) (design_W mode) in
    let matrices := all_matrices p in
    let? lines := check_design_mode d mode proof V W (map fst matrices) in
    let? used := map_all (fun case => nth_error matrices (fst case)) (step_cases proof) in
    Some (nodup Z.eq_dec (map snd used), lines).

  Definition node_tests :=
    map_all (fun '(v, P, derived) =>
      let? test := implication_test (lines_of P) derived in Some ([v], test))
      (combine (numbered (constraints p)) (derived_lines e)).

  Definition check_reduction : bool :=
    (dimension p =? n)%nat && (is_timed && can_go_on) && forallb is_well_formed (design_modes d) &&
    given (zonotope_of (n_v d) (design_V d)) (fun V =>
    given node_tests (fun tests =>
      let tests := file_all tests in
      let nodes := file_all (map (fun '(v, past) => (past, v)) (memory_places e)) in
      let moves := file_all (map (fun '(from, to, k) => ([from; to; Z.of_nat k], tt)) (edges p)) in
      let needs := map (fun '(mode, proof) => needs_of V mode proof)
                       (combine (design_modes d) (mode_proofs e)) in
      forallb (fun past => passes (look_up nodes past)) (fresh_memories d) &&
      forallb (fun '(v, past) =>
        given (look_up tests [v]) (fun is_implied =>
        forallb (fun '(k, next) =>
          given (look_up nodes next) (fun v' =>
          given (nth k needs None) (fun '(used, lines) =>
            forallb (fun j => passes (look_up moves [v; v'; j])) used && forallb is_implied lines)))
          (may_follow d past)))
        (memory_places e))).

  Definition meets_lines (v : Z) (z : vector) :=
    forall P, In (v, P) (numbered (constraints p)) -> Forall (line_holds z) (lines_of P).

  (** Every convex set that holds the problem's successors holds the design's. *)
  Definition is_mixture (successors : vector -> Prop) (next : vector) :=
    forall S, convex S -> subset successors S -> forall y, equal n y next -> S y.

  Record reduces : Prop := {
    same_dimension : dimension p = n;
    fresh_placed :
      forall past, In past (fresh_memories d) -> exists v, In (v, past) (memory_places e);
    placed_at_nodes : forall v past, In (v, past) (memory_places e) -> In v (nodes_of p);
    sample_reduces : forall s v, can_happen d s -> In (v, memory_before s) (memory_places e) ->
      meets_lines v (state_and_g d s) ->
      within_limits d s /\ exists v', In (v', memory_after s) (memory_places e) /\
      is_mixture (fun y => step (wide_system p width) (v, state_and_g d s) (v', y))
        (state_after d s) }.

  Lemma numbered_position {T} (entries : list T) k entry :
    In (Z.of_nat k, entry) (numbered entries) -> nth_error entries k = Some entry.
  Proof.
    unfold numbered. intros (i & I & E)%(In_nth _ _ (Z.of_nat 0, entry)).
    rewrite combine_length, map_length, seq_length, Nat.min_id in I.
    rewrite combine_nth, map_nth, seq_nth in E by now rewrite ?map_length, ?seq_length.
    injection E as ->%Nat2Z.inj E. rewrite <- E at 1. now apply nth_error_nth'.
  Qed.

  Lemma nth_of_pairs {S T U} (f : S * T -> option U) k : forall l m first result,
    nth k (map f (combine l m)) None = Some result -> nth_error l k = Some first ->
    exists second, f (first, second) = Some result.
  Proof.
    induction k; intros [|a l] [|b m] first result; try easy; cbn; [|apply IHk].
    intros H [= <-]. eauto.
  Qed.

  Lemma needs_of_sound V proof used lines s v v' : dimension p = n ->
    zonotope_of (n_v d) (design_V d) = Some V -> needs_of V (acting s) proof = Some (used, lines) ->
    can_happen d s -> (forall l, In l lines -> line_holds (state_and_g d s) l) ->
    (forall j, In j used -> exists k, j = Z.of_nat k /\ In (v, v', k) (edges p)) ->
    within_limits d s /\
    is_mixture (fun y => step (wide_system p width) (v, state_and_g d s) (v', y)) (state_after d s).
  Proof.
    unfold needs_of. intros N of_V H can hold moves. next H as evidence given. next H as W of_W.
    next H as needed checked. next H as matrices named. injection H as <- <-.
    destruct (check_design_mode_sound _ _ _ _ _ _ _ of_V of_W checked can hold) as [met mixed].
    split; [easy|]. intros S C inside. apply (mixed _ (convex_in_first n S C)).
    intros ? A problem_W w (case & <- & I)%in_map_iff target Hw y E. apply inside.
    destruct (Forall2_left _ _ _ _ (map_all_sound _ _ _ named) I) as ([matrix j] & J & found).
    rewrite (map_nth_error fst _ _ found) in target. injection target as ->.
    destruct (moves j) as (k & -> & edge); [apply nodup_In, (in_map snd _ _ J)|].
    apply nth_error_In, in_flat_map in found as ([? mode] & M & (? & [= -> <- ->] & K)%in_map_iff).
    exists k, mode. split; [easy | split; [now apply numbered_position|]]. rewrite N.
    exists (mat A), w. auto using corner, in_map.
  Qed.

  Lemma node_tests_sound tests v test : node_tests = Some tests ->
    look_up (file_all tests) [v] = Some test ->
    In v (nodes_of p) /\ forall z l, meets_lines v z -> test l = true -> line_holds z l.
  Proof.
    intros all%map_all_sound I%look_up_sound.
    destruct (Forall2_right _ _ _ _ all I) as ([[u P] derived] & J%in_combine_l & H).
    next H as found built. injection H as -> ->. split; [exact (in_map fst _ _ J)|].
    intros z l meets. now apply (implication_test_sound _ _ _ _ _ built), meets.
  Qed.

  Theorem check_reduction_sound : check_reduction = true -> reduces.
  Proof.
    intros [[[N%Nat.eqb_eq _]%andb_prop _]%andb_prop H]%andb_prop.
    apply given_true in H as (V & of_V & (tests & built & [starts all]%andb_prop)%given_true).
    rewrite forallb_forall in starts, all.
    set (nodes := file_all (map (fun '(v, past) => (past, v)) (memory_places e))) in *.
    assert (placed : forall past v, look_up nodes past = Some v -> In (v, past) (memory_places e))
      by now intros past v ([? ?] & [= -> ->] & ?)%look_up_sound%in_map_iff.
    split; [easy | intros past [v ?%placed]%starts%passes_true; eauto | |].
    - intros v past (test & found & _)%all%given_true.
      now apply (node_tests_sound _ _ _ built) in found.
    - intros s v can (test & found & H)%all%given_true meets.
      pose proof can as ((k & next & mode) & _).
      rewrite forallb_forall in H. apply H, given_true in next as (v' & J%placed & next).
      apply given_true in next as ([used lines] & needs & [moves implied]%andb_prop).
      destruct (nth_of_pairs _ _ _ _ _ _ needs mode) as [proof needed].
      rewrite forallb_forall in moves, implied.
      destruct (needs_of_sound _ _ _ _ s v v' N of_V needed can); [| |now eauto].
      + intros l I%implied. now apply (node_tests_sound _ _ _ built found).
      + intros j [? ([[? ?] ?] & [= -> -> <- _] & ?)%look_up_sound%in_map_iff]%moves%passes_true.
        eauto.
  Qed.
End One_design.
