(** The verdict on a starting region: it lies in a safe set, or a point of it is not safe. *)

From ExactRPI Require Export StatementRegion CheckInputs.

Inductive region_argument :=
| InSafeSet (run : embedded_claim) (inclusion : inclusion_proof)
| BeyondRun (run : embedded_claim)
| BeyondOuter (steps : list outer_step).

Record region_evidence := { starts : list placed_point; argument : region_argument }.

Section One_setup.
  Variables (s : setup) (P : polyhedron).
  Notation nodes := (all_nodes s).

  Definition at_each_node := map (fun _ => P) nodes.

  Definition check_argument (rows : list row) (verdict : bool) (e : region_evidence) :=
    match verdict, argument e with
    | true, InSafeSet run inclusion => given (known_of_M s run) (fun k =>
        given (lower_rows k) (fun safe_rows => check_inclusion rows safe_rows inclusion))
    | false, BeyondRun run => given (known_of_M s run) (fun k =>
        all_outside (starts e) (upper_rows k))
    | false, BeyondOuter steps => given (outer_rows s steps) (all_outside (starts e))
    | _, _ => false
    end.

  Definition check_starts (verdict : bool) (e : region_evidence) :=
    forallb (is_among (map fst (numbered at_each_node))) nodes &&
    given (set_rows s at_each_node) (fun rows =>
      members nodes (starts e) rows && check_argument rows verdict e).

  Lemma only_region v Q : In (v, Q) (numbered at_each_node) -> Q = P.
  Proof. now intros (? & <- & _)%in_combine_r%in_map_iff. Qed.

  Variables (sys : system state) (maximal : state -> Prop) (is_invariant : (state -> Prop) -> Prop).
  Hypothesis valid : setting s sys maximal is_invariant.

  Theorem check_starts_sound verdict e : check_starts verdict e = true ->
    region_verdict (size s) P verdict (fun S =>
      everywhere nodes (fun v => subset S (at_node v maximal))).
  Proof.
    intros [listed (rows & E%rows_at_nodes_sound & [members H]%andb_prop)%given_true]%andb_prop.
    apply members_sound in members as [(v & p & I) inner]. destruct (inner v p I) as [V X%E].
    assert (start : in_polyhedron (size s) P (position p)).
    { rewrite forallb_forall in listed.
      apply listed, is_among_true, in_map_iff in V as ([u Q] & U & J).
      rewrite <- (only_region _ _ J). exact (X _ _ J U). }
    assert (beyond : forall outer, all_outside (starts e) outer = true ->
      ~ region outer (v, position p)).
    { unfold all_outside. intros outer O. rewrite forallb_forall in O.
      apply outside_region, (O _ I). }
    split; [now exists (position p)|]. unfold check_argument in H.
    destruct verdict, (argument e) as [run inclusion|run|steps]; try discriminate.
    - apply given_true in H as (k & K%(known_of_M_sound _ _ _ _ valid) & H).
      apply given_true in H as (safe_rows & L & H%check_inclusion_sound).
      intros u U x R. apply (lower_holds _ _ _ K _ L u U), H, E. now intros ? ? ->%only_region _.
    - apply given_true in H as (k & K%(known_of_M_sound _ _ _ _ valid) & H).
      intros all_safe. apply (beyond _ H), (upper_holds _ _ _ K), (all_safe v V _ start).
    - apply given_true in H as (outer & K%(outer_rows_sound _ _ _ _ valid) & H).
      intros all_safe. apply (beyond _ H), K, (all_safe v V _ start).
  Qed.
End One_setup.

Lemma region_on_one_node n P verdict (M' : state -> Prop) M : same (at_node 0 M') M ->
  region_verdict n P verdict (fun S => everywhere [0%Z] (fun v => subset S (at_node v M'))) ->
  region_verdict n P verdict (fun S => subset S M).
Proof.
  intros E [inhabited H]. split; [easy|]. revert H. apply answers_equivalent.
  rewrite everywhere_single. split; intros H x X; now apply E, H.
Qed.

Definition check_switching_region (p : switching_problem) (hints : list hint) P verdict e : bool :=
  given (switching_setup p hints) (fun s => check_starts s P verdict e).

Theorem check_switching_region_sound p hints P verdict e :
  check_switching_region p hints P verdict e = true -> true_of_switching_region p P verdict.
Proof.
  intros (s & (n & nodes & valid)%switching_setting & H)%given_true.
  apply (check_starts_sound _ _ _ _ _ valid) in H. now rewrite n, nodes in H.
Qed.

Definition check_region (p : problem) (h : hint) P verdict e : bool :=
  check_switching_region (as_graph p) [h] P verdict e.

Theorem check_region_sound p h P verdict e :
  check_region p h P verdict e = true -> true_of_region p P verdict.
Proof. intros H%check_switching_region_sound. revert H. apply region_on_one_node, plain_M. Qed.

Definition check_control_region (p : control_problem) (h : hint) P verdict e : bool :=
  given (control_setup p h) (fun s => check_starts s P verdict e).

Theorem check_control_region_sound p h P verdict e :
  check_control_region p h P verdict e = true -> true_of_control_region p P verdict.
Proof.
  intros (s & built & H)%given_true.
  apply (check_starts_sound _ _ _ _ _ (control_setting _ _ _ built)) in H.
  destruct (control_facts _ _ _ built) as (N & nodes & _). rewrite N, nodes in H. revert H.
  apply region_on_one_node, same_C.
Qed.
