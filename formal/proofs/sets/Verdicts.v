(** The verdicts on a given set: nonempty, admissible, invariant, maximal and close. *)

From ExactRPI Require Export GivenSets Closeness Brackets Nodes.

(** The claim about the maximal set that the verdicts rest on. *)
Inductive embedded_claim :=
| NoRun
| TreeRun (c : claim) (e : run_evidence) (by_node : option (switching_claim * common_evidence))
| BracketRun (c : switching_set_claim) (e : bracket_evidence).

Record close_evidence :=
  { widths : list placed_point; excess : option inclusion_proof; deficit : inclusion_proof }.

Record verdict_evidence := {
  for_vertices : option vertex_evidence;
  embedded : embedded_claim;
  nonempty_by : option witness;           empty_by : option (list (Z * combination_of_rows));
  admissible_by : option inclusion_proof;       inadmissible_by : option witness;
  invariant_by : option step_proof;       escaping_by : option witness;
  stuck_by : option (list (id * Z));
  maximal_by : option inclusion_proof;    missed : option (list placed_point);
  close_by : option close_evidence }.

Definition is (value : bool) (verdict : option bool) := given verdict (Bool.eqb value).

Lemma is_value value verdict : is value verdict = true -> verdict = Some value.
Proof. now intros (v & -> & <-%eqb_prop)%given_true. Qed.

Section One_setup.
  Variables (s : setup) (e : verdict_evidence).
  Notation nodes := (all_nodes s).

  Definition known_of_M (run : embedded_claim) : option knowledge :=
    match run with
    | NoRun => Some (only_around (roots (model_of s)))
    | BracketRun c evidence => check_bracket s evidence c
    | TreeRun c evidence by_node =>
        let? r := check_run s c evidence in
        require match by_node with
                | Some (said, shared) => check_nodes s said shared r
                | None => true
                end in
        Some match status c with
             | Determined => {| upper_rows := run_rows r; lower_rows := Some (run_rows r);
                                is_determined := true |}
             | _ => only_around (run_rows r)
             end
    end.

  Section One_set.
    Variables (g : given_set) (k : knowledge).
    Notation S_rows := (given_rows g).
    Notation M_rows := (upper_rows k).

    Definition check_empty := given (empty_by e) (fun all =>
      forallb (is_among (map fst all)) nodes &&
        forallb (fun '(v, cover) => check_void S_rows v cover) all).

    Definition check_invariant :=
      complete g &&
      if passes (corners g) && negb (passes (input_count s))
      then given (steering s S_rows) (fun outer => check_within s g outer None)
      else given (invariant_by e) (check_step s S_rows S_rows).

    Definition check_escape :=
      given (necessary_for s S_rows (stuck_by e))
        (fun outer => check_beyond s g outer (escaping_by e)).

    Definition check_covers_M := given (maximal_by e) (check_inclusion M_rows S_rows).

    Definition check_smaller := given (lower_rows k) (fun rows => given (missed e) (fun points =>
      members nodes points rows && all_outside points S_rows)).

    Definition check_close (tolerance : Q) := given (close_by e) (fun how =>
      (0 <=? Qnum tolerance)%Z && is_determined k && complete g && all_fit (size s) M_rows &&
        all_fit (size s) S_rows &&
      forallb (fun '(v, p) => inside v p M_rows) (widths how) &&
      check_within s g (loosened tolerance (widths how) M_rows) (excess how) &&
      check_inclusion M_rows (loosened tolerance (widths how) S_rows) (deficit how)).

    Definition check_answers (nonempty admissible invariant maximal : option bool)
        (close : option Q) :=
      forallb (fun r => is_among nodes (node r)) S_rows &&
      by_verdict nonempty (fun _ => passes (points_in s g (nonempty_by e)))
        (fun _ => check_empty) &&
      by_verdict admissible (fun _ => check_within s g (roots (model_of s)) (admissible_by e))
                            (fun _ => check_beyond s g (roots (model_of s)) (inadmissible_by e)) &&
      by_verdict invariant (fun _ => check_invariant) (fun _ => check_escape) &&
      by_verdict maximal (fun _ => is true admissible && is true invariant && check_covers_M)
                         (fun _ => is false admissible || is false invariant || check_smaller) &&
      match close with Some tolerance => check_close tolerance | None => true end.
  End One_set.

  Definition check_verdicts forms nonempty admissible invariant maximal close :=
    given (read_set s forms (for_vertices e)) (fun g =>
    given (known_of_M (embedded e))
      (fun k => check_answers g k nonempty admissible invariant maximal close)).

  (** * What they show *)

  Variables (sys : system state) (maximal : state -> Prop) (is_invariant : (state -> Prop) -> Prop).
  Hypothesis valid : setting s sys maximal is_invariant.
  Let model := true_model _ _ _ _ valid.

  Lemma known_of_M_sound run k : known_of_M run = Some k -> true_knowledge s maximal k.
  Proof.
    unfold known_of_M. destruct run as [|c evidence by_node|c evidence]; intros H.
    - injection H as <-. apply only_around_sound, (roots_around _ _ _ _ valid).
    - next H as r R. passed H as unused. injection H as <-.
      apply (check_run_sound _ _ _ _ model) in R as (E%(without_inputs _ _ _ _ valid) & facts & _).
      assert (outer : subset maximal (region (run_rows r)))
        by (intros x X%E; now apply (rows_hold _ _ _ _ facts)).
      pose proof (by_status _ _ _ _ facts) as final. pose proof (rows_exact _ _ _ _ facts) as exact.
      destruct (status c); auto using only_around_sound.
      split; [easy | intros ? [= <-] | intros _]; intros v V x X;
        now apply E, (proj1 final), (exact ltac:(easy) v V).
    - now apply (check_bracket_sound _ _ _ _ _ valid) in H.
  Qed.

  Section Soundness.
    Variables (g : given_set) (S : state -> Prop) (k : knowledge).
    Hypothesis set : represents s g S.
    Hypothesis known : true_knowledge s maximal k.
    Notation outer := (upper_holds _ _ _ known).
    Notation inner := (determined_holds _ _ _ known).
    Notation around := (rows_around _ _ _ set).

    Lemma check_empty_sound : check_empty g = true -> ~ inhabited_somewhere nodes S.
    Proof.
      intros (all & _ & [each void]%andb_prop)%given_true (v & V & x & X%around). tests.
      apply each, is_among_true, in_map_iff in V as ([u cover] & [= ->] & C%void).
      exact (check_void_sound _ _ _ _ C X).
    Qed.

    Lemma check_invariant_sound :
      check_invariant g = true -> subset (region (given_rows g)) S /\ subset S (pre s sys S).
    Proof.
      intros [whole%(rows_complete _ _ _ set) H]%andb_prop. split; [easy|]. intros x X.
      apply (pre_monotone _ _ _ _ whole). destruct (_ && _); apply given_true in H as (? & E & H).
      - now apply (steering_suffices _ _ model _ _ E), (check_within_sound _ _ _ set _ _ H).
      - now apply (check_step_sound _ _ model _ _ _ _ _ valid H), around.
    Qed.

    Lemma check_escape_sound : check_escape g = true ->
      exists v x, In v nodes /\ S (v, x) /\ ~ pre s sys (region (given_rows g)) (v, x).
    Proof.
      intros (needed & N%(necessary_for_sound _ _ model) &
        (v & x & ? & ? & ?)%(check_beyond_sound _ _ _ set))%given_true.
      exists v, x. do 2 (split; [easy|]). now intros P%N.
    Qed.

    Lemma check_covers_M_sound :
      check_covers_M g k = true -> subset maximal (region (given_rows g)).
    Proof. intros (i & _ & H%check_inclusion_sound)%given_true x X. now apply H, outer. Qed.

    Lemma check_smaller_sound : check_smaller g k = true -> ~ equals nodes S maximal.
    Proof.
      intros (rows & L%(lower_holds _ _ _ known) &
        (points & _ & [inside_M O]%andb_prop)%given_true)%given_true E.
      apply members_sound in inside_M as [(v & p & P) all]. destruct (all v p P) as [V X].
      unfold all_outside in O. tests.
      now apply (outside_region _ _ _ (O _ P)), around, (E v V), (L v V).
    Qed.

    Lemma check_close_sound tolerance : check_close g k tolerance = true ->
      everywhere nodes (fun v => close_to (size s) tolerance (at_node v maximal) (at_node v S)).
    Proof.
      intros (how & _ & H)%given_true v V. rewrite !andb_true_iff in H.
      destruct H as [[[[[[[_ D] whole%(rows_complete _ _ _ set)] FM] FS] points] over] under].
      tests.
      assert (P : forall p, In (v, p) (widths how) -> at_node v maximal (position p))
        by (intros p I; now apply (inner D v V), inside_sound, (points _ I)).
      split; [apply (loosened_sound _ v _ (widths how) (upper_rows k))
        | apply (loosened_sound _ v _ (widths how) (given_rows g))]; auto; intros x.
      - split; [apply outer | apply (inner D v V)].
      - apply (check_within_sound _ _ _ set _ _ over).
      - split; [apply around | apply whole].
      - intros X. now apply (check_inclusion_sound _ _ _ under), outer.
    Qed.
  End Soundness.

  Theorem check_verdicts_sound forms nonempty admissible invariant is_maximal close :
    check_verdicts forms nonempty admissible invariant is_maximal close = true ->
    switching_set_claim_holds (size s) nodes (allowed sys) maximal is_invariant
                              (NodeVerdicts forms nonempty admissible invariant is_maximal close).
  Proof.
    intros (g & set%read_set_sound & (k & known%known_of_M_sound & H)%given_true)%given_true.
    unfold check_answers in H. rewrite !andb_true_iff in H.
    destruct H as [[[[[placed N] Ad] I] Ma] C]. cbn [switching_set_claim_holds].
    set (S := in_each _ forms) in *. pose proof (rows_around _ _ _ set) as around.
    assert (inside_X : admissible = Some true -> subset S (allowed sys)).
    { intros -> x X. now apply (roots_allowed _ _ model), (check_within_sound _ _ _ set _ _ Ad). }
    assert (outside_X : admissible = Some false -> ~ within nodes S (allowed sys)).
    { intros -> all. destruct (check_beyond_sound _ _ _ set _ _ Ad) as (v & x & V & X & []).
      now apply (roots_allowed _ _ model), (all v V). }
    split; [|split; [|split; [|split]]].
    - destruct nonempty as [[]|]; [|now apply (check_empty_sound g) | easy].
      apply passes_true in N as (? & (v & p & _ & V & X)%(points_in_sound _ _ _ set)). exists v.
      split; [easy | now exists (position p)].
    - destruct admissible as [[]|]; [intros v _ x; now apply inside_X | now apply outside_X | easy].
    - destruct invariant as [[]|]; cbn [answers]; rewrite ?(invariance _ _ _ _ valid);
        [now apply (check_invariant_sound g) | | easy].
      destruct (check_escape_sound _ _ set I) as (v & x & _ & X & escapes). intros closed.
      now apply escapes, (pre_monotone _ _ _ _ around), closed.
    - destruct is_maximal as [[]|]; [| |easy]; cbn [by_verdict answers] in *.
      + apply andb_prop in Ma
          as [[yes%is_value ->%is_value]%andb_prop covered%(check_covers_M_sound _ _ known)].
        destruct (check_invariant_sound _ _ set I) as [whole closed]. intros v _ x.
        split; [apply (maximal_greatest _ _ _ _ valid S); auto | intros X;
          now apply whole, covered].
      + rewrite !orb_true_iff in Ma.
        destruct Ma as [[no%is_value | ->%is_value] | H];
          [| |now apply (check_smaller_sound g _ k)]; intros E.
        * apply (outside_X no). intros v V x X.
          now apply (maximal_admissible _ _ _ _ valid), (E v V).
        * destruct (check_escape_sound _ _ set I) as (v & x & V & X & []).
          apply (pre_monotone _ _ maximal).
          -- intros [u y] Y r R at_u. tests.
             pose proof (proj1 (is_among_true _ _) (placed r R)) as U. rewrite at_u in U.
             now apply (around _ (proj2 (E u U y) Y)).
          -- now apply (maximal_invariant _ _ _ _ valid), (E v V).
    - intros tolerance ->. now apply (check_close_sound g _ k).
  Qed.
End One_setup.
