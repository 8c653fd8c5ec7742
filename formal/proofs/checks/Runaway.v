(** C is empty if every step can move the state a fixed distance towards one of its limits. *)

From ExactRPI Require Export CheckRegion.

(** For this root a.x <= b and this matrix, no allowed pair lowers a.x by more than [retreat]
    before the disturbance acts, and some disturbance raises it by more than that. *)
Record runaway_evidence :=
  { limit : nat; by_matrix : nat; retreat : Q; retreat_proof : inclusion_proof }.

Lemma no_endless_climb {T} (S : T -> Prop) (f : T -> R) (top gain : R) : 0 < gain ->
  (forall x, S x -> f x <= top) -> (forall x, S x -> exists y, S y /\ f x + gain <= f y) ->
  ~ nonempty S.
Proof.
  intros G bound climb [x X].
  assert (H : forall k, exists y, S y /\ f x + INR k * gain <= f y).
  { induction k as [|k (y & (z & ? & ?)%climb & ?)]; [exists x; simpl; split; [easy | lra]|].
    exists z. rewrite S_INR. split; [easy | lra]. }
  set (steps := (top - f x) / gain). destruct (archimed steps) as [above _].
  destruct (H (Z.abs_nat (up steps))) as (y & ?%bound & climbed).
  rewrite INR_IZR_INZ, Zabs2Nat.id_abs in climbed.
  assert (IZR (up steps) <= IZR (Z.abs (up steps))) by (apply IZR_le; lia).
  assert (steps * gain = top - f x) by (unfold steps; field; lra). nra.
Qed.

Section One_problem.
  Variable p : control_problem.
  Notation n := (states (plant p)).
  Notation width := (n + inputs p)%nat.
  Notation d := (common_denominator (concat (concat (joined p)))).

  Definition at_most (a : list Z) (bound : Q) := moved (root_row 0 a 0) bound.

  Lemma at_most_holds a bound x : holds (at_most a bound) x <-> lin a x <= Q2R bound.
  Proof. unfold at_most. rewrite moved_holds. cbn. lra. Qed.

  (** a.x - a.([A B] z) <= bound, times d. *)
  Definition retreat_row (a : list Z) (AB : list (list Q)) (bound : Q) :=
    at_most (add_multiple (-1) (product a (map (cleared d) AB)) (scale (Zpos d) a))
      (inject_Z (Zpos d) * bound).

  Definition origin := {| denominator := 1; numerators := [] |}.

  Definition check_runaway (h : hint) (e : runaway_evidence) : bool :=
    given (control_setup p h) (fun s =>
    given (nth_error (roots (model_of s)) (limit e)) (fun r =>
    given (nth_error (joined p) (by_matrix e)) (fun AB =>
    given (children (model_of s) 1%positive (at_most (normal r) (retreat e))) (fun pushed =>
      all_fit n (roots (model_of s)) && (node r =? 0)%Z && forallb (fits width) AB &&
      outside 0 origin pushed &&
      check_inclusion (roots (model_of s) ++ pair_rows s) [retreat_row (normal r) AB (retreat e)]
        (retreat_proof e))))).

  (** The origin's successors are the disturbances. *)
  Lemma strong_disturbance a bound pushed : (length a <= n)%nat ->
    children_of (control_system p) 1%positive (at_most a bound) pushed ->
    outside 0 origin pushed = true -> exists w, in_shape n (W (plant p)) w /\ Q2R bound < lin a w.
  Proof.
    intros L C (c & I & V)%outside_sound.
    destruct (necessary _ _ _ _ C _ _ I V) as (y & (_ & _ & A & w & _ & Hw & E)%one_node_step & _ & B).
    exists w. split; [easy|]. rewrite at_most_holds, (lin_equal n _ _ _ L E), lin_plus in B.
    rewrite lin_origin in B; [lra|]. intros i. apply sum_zero. intros [|k];
      unfold position, zvec; cbn; unfold Rdiv; ring.
  Qed.

  Theorem check_runaway_sound h e : check_runaway h e = true -> ~ nonempty (C p).
  Proof.
    intros (s & built & (r & R%nth_error_In & (AB & J%nth_error_In & H)%given_true)%given_true)
      %given_true.
    apply given_true in H as (pushed & P & H).
    apply andb_prop in H as [[[[narrow N%Z.eqb_eq]%andb_prop F]%andb_prop O]%andb_prop I].
    apply check_inclusion_sound in I. pose proof (all_fit_length _ _ _ narrow R) as L.
    destruct (control_facts _ _ _ built) as (_ & _ & _ & model & pairs).
    apply (children_exact _ _ model) in P.
    destruct (strong_disturbance _ _ _ L P O) as (w & Hw & strong).
    assert (in_X : forall x, C p x -> region (roots (model_of s)) (0%Z, x)).
    { intros x (S & inner & _ & X%inner). now apply (roots_allowed _ _ model), control_allowed. }
    apply (no_endless_climb _ (lin (normal r)) (value (offset r)) (lin (normal r) w - Q2R (retreat e)));
      [lra | intros x X; now apply (in_X x X r R)|].
    intros x X. destruct (C_invariant p x X) as (z & E & Z & into).
    exists (fun i => times width (mat AB) z i + w i). split.
    - apply into. exists (mat AB), w. repeat split; auto. now apply corner, in_map.
    - assert (allowed_pair : region (roots (model_of s) ++ pair_rows s) (0%Z, z)).
      { apply region_app. split; [|now apply pairs]. intros q Q.
        apply (satisfies_agrees n (0%Z, x)); eauto using all_fit_length; [easy | now apply in_X]. }
      pose proof (I _ allowed_pair _ (or_introl eq_refl) eq_refl) as B.
      apply at_most_holds in B. cbn [snd] in B.
      rewrite lin_add_multiple, lin_scale, (lin_product_cleared _ _ width), Q2R_mult in B;
        [|now apply common_denominator_clears; intros q (line & ? & ?)%in_concat;
          apply in_concat; exists line; split; [apply in_concat; eauto|] | easy].
      replace (Q2R (inject_Z (Zpos d))) with (IZR (Zpos d)) in B by (unfold Q2R; simpl; field).
      rewrite lin_plus, (lin_equal n _ _ _ L E). pose proof (positive_real d). nra.
  Qed.

  (** With no safe state, a region that has a point is not safe. *)
  Definition check_runaway_region (h : hint) (P : polyhedron) (start : point) e : bool :=
    check_runaway h e && given (rows_of n 1 0 P) (inside 0 start).

  Theorem check_runaway_region_sound h P start e :
    check_runaway_region h P start e = true -> true_of_control_region p P false.
  Proof.
    intros [none%check_runaway_sound (rows & R & I%inside_sound)%given_true]%andb_prop.
    assert (X : in_polyhedron n P (position start)).
    { apply (rows_of_sound _ _ _ _ _ _ R). intros r J. apply (I r J).
      now destruct (rows_of_roots _ _ _ _ _ _ R J). }
    split; [now exists (position start)|]. intros all_safe. apply none. eexists. apply all_safe, X.
  Qed.
End One_problem.
