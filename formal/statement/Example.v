(** The theorems are not empty. Coq runs the check on the specification's example,
    x+ = -x/2 + w with X = [-3, 8] and W = [-1, 1], and concludes that M = [-3, 4]. *)

From ExactRPI Require Import Theorems.

Definition interval (lower upper : Q) := Bounds [Some lower] [Some upper].
Definition line : problem :=
  {| states := 1; A := [[[-1 # 2]]]; X := interval (-3) 8; W := Polyhedron (interval (-1) 1) |}.
Definition line_claim :=
  {| status := Determined; steps := 1; index := Some 1%nat; facets := Some 2%nat |}.

(** The specification's row i is row i + 1 here. *)
Definition from_row (i premise : id) :=
  {| covered := i; kind := Exact; cover_scale := 1; terms := [(premise, 1%Z)] |}.
Definition at_value (x : Z) := {| denominator := 1; numerators := [x] |}.
Definition line_evidence := {|
  expanded := [1; 2; 4]%positive;
  closure := {| boxes := []; covers := [from_row 3 2; from_row 5 2] |};
  contradictions := [];
  inner_points := Some [(0%Z, at_value 0)];
  index_points := Some [(0%Z, at_value 5)];
  facet_proof := Some {| listing := [(2%positive, None); (4%positive, Some (at_value 5))];
                         reduction := {| boxes := []; covers := [from_row 1 4] |} |} |}.
Definition no_hint := {| maximisers := []; grain_bits := None |}.

Definition line_rows := Halfspaces [([-1], 3); ([1], 4)]%Q.

Example line_is_accepted :
  check_M line no_hint line_claim line_evidence = Some (line_rows, line_rows).
Proof. vm_compute. reflexivity. Qed.

Example another_index_is_rejected :
  check_M line no_hint {| status := Determined; steps := 0; index := Some O; facets :=
    None |} line_evidence = None.
Proof. vm_compute. reflexivity. Qed.

Theorem M_of_the_example :
  (forall x, M (system_of line) x <-> -3 <= x O <= 4) /\
  has_index (system_of line) 1 /\ has_facets 1 (M (system_of line)) 2.
Proof.
  destruct (claims_about_M _ _ _ _ _ line_is_accepted)
    as ([inner outer] & [final _] & least & counted).
  split; [intros x | split; [now apply least | now apply counted]].
  assert (E : in_polyhedron 1 line_rows x <-> -3 <= x O <= 4).
  { split.
    - intros H. pose proof (H _ _ (or_introl eq_refl)) as L.
      pose proof (H _ _ (or_intror (or_introl eq_refl))) as U.
      unfold dot, vec, Q2R in L, U. simpl in L, U. lra.
    - intros H a b [[= <- <-]|[[= <- <-]|[]]]; unfold dot, vec, Q2R; simpl; lra. }
  rewrite (final x), <- E. split; [apply outer | apply inner].
Qed.
