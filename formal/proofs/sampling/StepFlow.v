(** The flow of dy/dt = Z y for one step: Taylor's polynomial for a short time, then squared.
    Time is measured in units of that short time. *)

From ExactRPI Require Export Flows.

(** Z and the growth bound G as integers over divisors. Flows are multiples of 1 / [eq_unit]. *)
Record equation := {
  eq_pieces : list nat; eq_width : nat; eq_unit : Z;
  eq_Z : flow; Z_divisor : Z; eq_G : matrix; G_divisor : Z }.

Definition times_up (L : matrix) (d : Z) (M : matrix) := rounded_up (multiply L M) d.

Section One_equation.
  Variable E : equation.
  Let pieces := eq_pieces E.
  Let width := eq_width E.
  Let unit := eq_unit E.

  Definition N_times := times_up (largest_value (eq_Z E)) (Z_divisor E).
  Definition G_times := times_up (eq_G E) (G_divisor E).

  (** G >= 0 and G >= I + N G. *)
  Definition check_growth :=
    let needed := entrywise Z.add (diagonal width (Z_divisor E * G_divisor E))
                                  (multiply (largest_value (eq_Z E)) (eq_G E)) in
    no_negative_entry (eq_G E) &&
    no_negative_entry (entrywise Z.sub (each_entry (Z.mul (Z_divisor E)) (eq_G E)) needed).

  Definition plus_identity (F : flow) :=
    let one := diagonal width unit in
    {| flow_values := on_grid pieces (fun j => entrywise Z.add (at_grid_point F j) one);
       flow_error := flow_error F |}.

  Fixpoint horner_flow (k : nat) (F : flow) : flow :=
    match k with
    | O => F
    | S j => horner_flow j (plus_identity (flow_after pieces (Z_divisor E * Z.of_nat k) (eq_Z E) F))
    end.

  (** At least N^k M / k! *)
  Fixpoint term_bound (N : matrix) (k : nat) (M : matrix) : matrix :=
    match k with O => M | S j => term_bound N j (times_up N (Z_divisor E * Z.of_nat k) M) end.

  Definition taylor_flow (order : nat) : flow :=
    let identity := plus_identity {| flow_values := []; flow_error := [] |} in
    let tail := term_bound (largest_value (eq_Z E)) order (N_times (diagonal width unit)) in
    with_error (horner_flow order identity) (G_times tail).

  Fixpoint squared_flow (count : nat) (F : flow) : flow :=
    match count with O => F | S k => let H := squared_flow k F in flow_after pieces unit H H end.

  (** * The real operators that these stand for *)

  Variable mix : (nat -> R) -> R.
  Definition Z_of : operator := fun y i => interpolated mix (eq_Z E) y i / IZR (Z_divisor E).
  Definition N_of : operator := fun b i => apply (largest_value (eq_Z E)) b i / IZR (Z_divisor E).
  Definition G_of : operator := fun b i => apply (eq_G E) b i / IZR (G_divisor E).

  Record valid_equation : Prop := {
    in_cell : interpolates pieces mix;
    unit_positive : (0 < unit)%Z;
    Z_divisor_positive : (0 < Z_divisor E)%Z;
    G_divisor_positive : (0 < G_divisor E)%Z;
    Z_exact : flow_error (eq_Z E) = [];
    Z_of_ends : forall y, ends_at width (Z_of y);
    growth_checked : check_growth = true }.

  (** v is at most M b / unit. *)
  Definition above (M : matrix) (b v : vector) := forall i, IZR unit * v i <= apply M b i.

  Hypothesis valid : valid_equation.
  Let cell := in_cell valid.
  Let U := IZR_lt _ _ (unit_positive valid).
  Let DZ := IZR_lt _ _ (Z_divisor_positive valid).
  Let DG := IZR_lt _ _ (G_divisor_positive valid).

  Lemma G_matrix_positive b : no_negative b -> no_negative (apply (eq_G E) b).
  Proof.
    intros B i. apply apply_positive; [|easy]. intros k.
    apply no_negative_entry_sound, (andb_prop _ _ (growth_checked valid)).
  Qed.

  Lemma equation_growth : growth_bound width Z_of N_of G_of.
  Proof.
    split; unfold Z_of, N_of, G_of.
    - intros s t x y i. rewrite (interpolated_linear cell). lra.
    - intros s t x y i. rewrite apply_linear. lra.
    - intros s t x y i. rewrite apply_linear. lra.
    - intros T y y' Y i.
      pose proof
        (mix_rates cell T _ _ (fun j => rate_lin T (nth i (at_grid_point (eq_Z E) j) []) _ _ Y))
        as mixed.
      rate_from (rate_times (/ IZR (Z_divisor E)) mixed); apply Rmult_comm.
    - apply valid.
    - intros v b V i. apply size_over; [easy|]. now apply (interpolated_sized cell).
    - intros b B i. apply Rmult_le_pos; [now apply G_matrix_positive | auto with real].
    - intros b i B I%Nat.ltb_lt. destruct (andb_prop _ _ (growth_checked valid)) as [_ grows].
      pose proof (apply_positive _ b i (fun k => no_negative_entry_sound _ i k grows) B) as H.
      rewrite apply_sub, apply_add, apply_scaled, apply_diagonal, apply_multiply, I, mult_IZR in H.
      rewrite (linear_over (apply_linear _)).
      apply (Rmult_le_reg_l (IZR (Z_divisor E) * IZR (G_divisor E))); [nra|]. field_simplify; lra.
  Qed.

  Lemma above_less M b v v' : above M b v -> (forall i, v' i <= v i) -> above M b v'.
  Proof. intros H less i. specialize (H i). specialize (less i). nra. Qed.

  Lemma above_plus L M b u v :
    above L b u -> above M b v -> above (entrywise Z.add L M) b (fun i => u i + v i).
  Proof. intros HL HM i. rewrite apply_add. specialize (HL i). specialize (HM i). lra. Qed.

  Lemma above_over M d b v : (0 < d)%Z -> no_negative b ->
    above M b v -> above (rounded_up M d) b (fun i => v i / IZR d).
  Proof.
    intros D B H i. pose proof (apply_rounded_up M d b i D B). apply IZR_lt in D. specialize (H i).
    apply (Rmult_le_reg_l (IZR d)); [easy|]. field_simplify; lra.
  Qed.

  Lemma above_times L d M b v : (forall c, no_negative c -> no_negative (apply L c)) ->
    (0 < d)%Z -> no_negative b -> above M b v ->
      above (times_up L d M) b (fun i => apply L v i / IZR d).
  Proof.
    intros P D B H. apply above_over; try easy. intros i.
    rewrite apply_multiply, <- (linear_times (apply_linear L)).
    now apply (linear_monotone (apply_linear L)).
  Qed.

  Lemma above_N M b v : no_negative b -> above M b v -> above (N_times M) b (N_of v).
  Proof. apply above_times; [apply largest_positive | apply valid]. Qed.

  Lemma above_G M b v : no_negative b -> above M b v -> above (G_times M) b (G_of v).
  Proof. apply above_times; [apply G_matrix_positive | apply valid]. Qed.

  Lemma above_sized M b v z i : above M b v -> Rabs z <= v i -> Rabs (IZR unit * z) <= apply M b i.
  Proof. intros H S. eapply Rle_trans, H. apply size_of_multiple; [lra | easy]. Qed.

  Lemma term_bound_above b k : no_negative b -> forall M z, above M b (absolute z) ->
    above (term_bound (largest_value (eq_Z E)) k M) b (absolute (taylor_term Z_of k z)).
  Proof.
    intros B. induction k; intros M z H; [easy|]. apply IHk. eapply above_less.
    - apply above_times;
        [apply largest_positive | pose proof (Z_divisor_positive valid); lia | easy | apply H].
    - intros i. cbv beta. rewrite mult_IZR, <- INR_IZR_INZ.
      assert (0 < INR (S k)) by (apply lt_0_INR; lia). eapply size_equal.
      + apply (size_over (INR (S k))), (Z_sized _ _ _ _ equation_growth _ _ (sized_absolute z) i).
        easy.
      + easy.
      + right. unfold N_of, largest_value. field. lra.
  Qed.

  Lemma carries_plus_identity F y z : ends_at width y -> carries mix unit F y z ->
    carries mix unit (plus_identity F) y (fun i => y i + z i).
  Proof.
    intros ends C i b Y. apply (size_equal _ _ _ _ (C i b Y)); [|apply Rle_refl].
    enough (interpolated mix (plus_identity F) y i = interpolated mix F y i + IZR unit * y i)
      by lra.
    rewrite <- (mix_constant cell (IZR unit * y i)). unfold interpolated.
    rewrite <- (mix_plus cell).
    apply (mix_ext cell). intros j J. unfold at_grid_point at 1. cbn [plus_identity flow_values].
    rewrite nth_on_grid, apply_add, apply_diagonal by easy.
    destruct (Nat.ltb_spec i width); [|rewrite ends by easy]; ring.
  Qed.

  Lemma carries_horner y k : ends_at width y -> forall F z, carries mix unit F y z ->
    carries mix unit (horner_flow k F) y (horner Z_of k y z).
  Proof.
    intros ends. induction k; intros F z C; [easy|]. apply IHk, carries_plus_identity; [easy|].
    apply (carries_after cell) with (z := z);
      [apply valid | pose proof (Z_divisor_positive valid); lia | easy |].
    intros i b _. rewrite (Z_exact valid), apply_nil, mult_IZR, <- INR_IZR_INZ.
    apply (size_equal _ 0 _ 0); [sizes | | lra]. unfold Z_of. field.
    split; [lra | now apply not_0_INR].
  Qed.

  Theorem carries_taylor order y z : ends_at width y -> @near_taylor Z_of G_of order y z ->
    carries mix unit (taylor_flow order) y z.
  Proof.
    intros ends close i. apply carries_with_error with (z := horner Z_of order y y).
    - apply carries_horner; [easy|].
      replace y with (fun k => y k + 0) at 2 by (extensionality k; ring).
      apply carries_plus_identity; [easy|]. intros k b _. cbn [flow_error]. unfold interpolated.
      rewrite apply_nil, (mix_ext cell _ (fun _ => 0)), (mix_constant cell); [sizes|].
      intros [|] _; apply apply_nil.
    - intros b Y. pose proof (sized_no_negative _ _ Y) as B. eapply above_sized, close.
      apply above_G, term_bound_above; try easy.
      eapply above_less; [|apply (Z_sized _ _ _ _ equation_growth _ _ (sized_absolute y))].
      apply above_N; [easy|]. intros k. rewrite apply_diagonal. unfold absolute.
      destruct (Nat.ltb_spec k width); [specialize (Y k); nra | rewrite ends, Rabs_R0 by easy; lra].
  Qed.

  Theorem carries_squared order count : forall y,
    rates (2 ^ count) y (fun t => Z_of (y t)) -> (forall t, ends_at width (y t)) ->
    carries mix unit (squared_flow count (taylor_flow order)) (y 0) (y (2 ^ count)).
  Proof.
    induction count; intros y Y ends.
    - now apply carries_taylor, (solution_near_taylor equation_growth).
    - cbn [pow] in *. assert (0 < 2 ^ count) by (apply pow_lt; lra). set (half := 2 ^ count) in *.
      assert (part : forall a, 0 <= a <= half ->
        carries mix unit (squared_flow count (taylor_flow order)) (y (a + 1 * 0))
          (y (a + 1 * half))).
      { intros a ?. apply (IHcount (fun s => y (a + 1 * s))); [|easy]. intros i.
        rate_from (rate_rescaled a 1 half (Y i) ltac:(lra) ltac:(lra) ltac:(lra)). }
      apply (carries_after cell) with (z := y half); try apply valid.
      + generalize (part 0 ltac:(lra)). now rewrite !Rplus_0_l, !Rmult_1_l.
      + generalize (part half ltac:(lra)). now rewrite !Rmult_1_l, Rplus_0_r, double.
  Qed.
End One_equation.
