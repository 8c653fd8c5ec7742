(** With a varying w, the flows carry a solution from step to step, if each step's w is the mean
    over that step, and the solution stays within the bulge of the lines between those ends. *)

From ExactRPI Require Export VaryingFlows MeanDisturbance.

Section One_solution.
  Variables (p : sampled_plant) (e : sampling_evidence) (lower upper : list Q).
  Let n := x_count p.
  Let m := u_count p.
  Let q := w_count p.
  Let T := Q2R (period p).
  Let E := equation_of p e.
  Let unit := eq_unit E.
  Let r := half_widths p e E lower upper.
  Let flow_to := after_steps p e E (taylor_flow E (taylor_order e)) (variation_error E r).

  Definition between_bounds (v : vector) :=
    forall k, (k < q)%nat -> vec lower k <= v k <= vec upper k.

  Variables (mix : (nat -> R) -> R) (u : vector) (w x integral : R -> vector).
  Hypothesis checked : check_plant p e = true.
  Hypothesis not_halved : halvings e = O.
  Hypothesis valid : valid_equation E mix.
  Hypothesis follows : follows_Z p e mix u w x.
  Hypothesis in_box : forall t, 0 <= t <= T -> between_bounds (w t).
  Hypothesis integrates :
    forall k, (k < q)%nat -> has_rate T (fun t => integral t k) (fun t => w t k).

  Let cell := in_cell _ _ valid.
  Let bounds := equation_growth _ _ valid.
  Let tau_sign := tau_positive p e checked.
  Let U : 0 < IZR unit := IZR_lt _ _ (unit_positive _ _ valid).

  Definition step_time (i : nat) (s : R) := tau p e * INR i + tau p e * s.
  Definition step_mean (i : nat) : vector :=
    fun k => (integral (step_time i 1) k - integral (step_time i 0) k) / tau p e.
  Let Y := wide_y p e (x 0) u step_mean.

  Lemma step_time_range i s : (i < step_count e)%nat -> 0 <= s <= 1 -> 0 <= step_time i s <= T.
  Proof.
    intros I%le_INR ?. rewrite S_INR in I. pose proof (pos_INR i). unfold T, step_time.
    rewrite (period_in_steps p e checked), not_halved. simpl. nra.
  Qed.

  Lemma step_time_next i : step_time (S i) 0 = step_time i 1.
  Proof. unfold step_time. rewrite S_INR. ring. Qed.

  Lemma step_integrates i k : (i < step_count e)%nat -> (k < q)%nat ->
    has_rate 1 (fun s => integral (step_time i s) k / tau p e) (fun s => w (step_time i s) k).
  Proof.
    intros I K. pose proof (step_time_range i 0 I). pose proof (step_time_range i 1 I).
    unfold step_time in *.
    rate_from (rate_times (/ tau p e)
      (rate_rescaled (tau p e * INR i) (tau p e) 1
        (integrates k K) ltac:(lra) tau_sign ltac:(lra))).
    field. lra.
  Qed.

  Lemma mean_in_box i : (i < step_count e)%nat -> between_bounds (step_mean i).
  Proof.
    intros I k K.
    assert (inside : forall s, 0 <= s < 1 -> vec lower k <= w (step_time i s) k <= vec upper k)
      by (intros; apply in_box; [apply step_time_range; [easy | lra] | easy]).
    pose proof (mean_value 0 1 _ (step_integrates i k I K) ltac:(lra) ltac:(lra)
      (fun s S => proj2 (inside s S))).
    pose proof (mean_value_below 0 1 _ (step_integrates i k I K) ltac:(lra) ltac:(lra)
      (fun s S => proj1 (inside s S))).
    unfold step_mean. lra.
  Qed.

  (** * One step, in the terms of MeanDisturbance.v *)

  Let as_w (v : vector) : vector := join (n + m) (fun _ => 0) (join q v (fun _ => 0)).
  Let y_in i s := lifted p q (x (step_time i s)) u (fun _ => 0).
  Let w_in i s := as_w (w (step_time i s)).
  Let integral_in i s := as_w (fun k => integral (step_time i s) k / tau p e).
  Let middle := as_w (fun k => (vec lower k + vec upper k) / 2).
  Let radius := as_w (fun k => (vec upper k - vec lower k) / 2).

  Lemma as_w_ends v : ends_at (eq_width E) (as_w v).
  Proof. intros k K. cbn in K. unfold as_w. now by_position. Qed.

  Lemma with_mean_lifted i s :
    with_mean (y_in i) (integral_in i) s = lifted p q (x (step_time i s)) u (step_mean i).
  Proof.
    extensionality k. unfold with_mean, y_in, integral_in, as_w, lifted, step_mean. fold n m.
    by_position; lra.
  Qed.

  Section One_step.
    Variable i : nat.
    Hypothesis I : (i < step_count e)%nat.

    Lemma y_in_rates : rates 1 (y_in i) (fun s => Z_of E mix (fun k => y_in i s k + w_in i s k)).
    Proof.
      pose proof (step_time_range i 0 I). pose proof (step_time_range i 1 I).
      unfold step_time, T in *.
      intros k.
      rate_from (follows (tau p e * INR i) 1 (fun _ => 0) ltac:(lra) ltac:(lra) k); [easy|].
      f_equal. extensionality l. unfold y_in, w_in, as_w, lifted. fold n m q. by_position; ring.
    Qed.

    Lemma w_in_rates : rates 1 (integral_in i) (w_in i).
    Proof.
      intros k. unfold integral_in, w_in, as_w.
      by_position; auto using rate_constant, step_integrates.
    Qed.

    Lemma w_in_box s : 0 <= s <= 1 -> sized (fun k => w_in i s k - middle k) radius.
    Proof.
      intros S k. unfold w_in, middle, radius, as_w. by_position; apply Rabs_between; try lra.
      pose proof (in_box _ (step_time_range i s I S) (k - (n + m))%nat ltac:(easy)). lra.
    Qed.
  End One_step.

  Lemma radius_above b : sized Y b -> above E r b radius.
  Proof.
    intros B k. specialize (B (n + m + step_count e * q)%nat). unfold Y in B.
    rewrite wide_y_last, Rabs_R1 in B. unfold r, half_widths, radius, as_w. fold n m q unit.
    rewrite apply_in_column. unfold zvec. rewrite nth_map_seq. by_position; try lra.
    set (l := (k - (n + m))%nat). set (half := (_ * (1 # 2))%Q).
    assert (vec lower l <= w 0 l <= vec upper l)
      by (apply in_box; [pose proof (period_positive p e checked); unfold T; lra | easy]).
    pose proof (units_enclose unit half) as [_ up]. unfold half at 1 in up.
    rewrite Q2R_mult, Q2R_minus in up. fold (vec upper l) (vec lower l) in up.
    replace (Q2R (1 # 2)) with (/ 2) in up by (unfold Q2R; simpl; lra).
    assert (0 <= IZR (ceiling_units unit half)) by nra. nra.
  Qed.

  Theorem carries_steps i :
    (i <= step_count e)%nat -> carries_x p E mix (flow_to i) Y (x (step_time i 0)) u.
  Proof.
    induction i; intros I.
    - replace (step_time 0 0) with 0 by (unfold step_time; simpl; ring). now apply carries_no_step.
    - destruct (step_with_mean bounds _ _ _ middle radius (y_in_rates i I) (w_in_rates i I)
        (fun _ => lifted_ends _ _ _ _ _) (fun _ => as_w_ends _) (w_in_box i I) (taylor_order e))
        as (z & taylor & close).
      rewrite with_mean_lifted in taylor, close. intros k K. apply carries_with_error with (z := z).
      + eapply (carries_after cell); try apply valid.
        * apply carries_start, IHi; easy || lia.
        * apply carries_taylor; [easy | apply lifted_ends | easy].
      + intros b B. pose proof (sized_no_negative _ _ B). specialize (close k). cbv beta in close.
        unfold lifted in close. revert close. rewrite step_time_next. by_position. intros close.
        apply (above_sized E mix valid _ b (fun l => G_of E (N_of E (N_of E radius)) l / 2));
          [|easy].
        eauto 7 using above_over, above_G, above_N, radius_above with zarith.
  Qed.

  Theorem within_bulge starts b i s k : sized Y b -> (i < step_count e)%nat ->
    In (largest_result (step_start p e E i (flow_to i))) starts ->
    (forall t l, 0 <= t <= T -> (l < q)%nat -> Rabs (w t l) <= b (n + m + i * q + l)%nat) ->
    0 <= s <= 1 -> (k < n)%nat ->
    Rabs (IZR unit * off_chord (fun s => centered p (x (step_time i s)) u k) s)
      <= apply (bulge E r starts) b k.
  Proof.
    intros B I listed w_small S K. pose proof (sized_no_negative _ _ B) as sign.
    set (start := step_start p e E i (flow_to i)) in *.
    set (most l := apply (largest_sizes starts) b l / IZR unit).
    assert (by_start : forall v l, IZR unit * v <= apply (largest_result start) b l -> v <= most l).
    { intros v l H. assert (own : sized b b) by (intros j; rewrite Rabs_pos_eq; auto with real).
      pose proof (apply_largest_member _ _ b b listed own l) as L%Rabs_between.
      apply (Rmult_le_reg_l (IZR unit)); [easy|]. unfold most. field_simplify; lra. }
    assert (at_start : sized (lifted p q (x (step_time i 0)) u (step_mean i)) most).
    { intros l. apply by_start. rewrite <- (Rabs_pos_eq (IZR unit)), <- Rabs_mult by lra.
      eapply (carries_sized cell); [|exact B]. apply carries_start, carries_steps; easy || lia. }
    assert (most_above : above E (largest_sizes starts) b most)
      by (intros l; right; unfold most; fold unit; field; lra).
    apply (above_sized E mix valid _ b (fun l =>
      N_of E (N_of E (G_of E (fun j => most j + N_of E most j))) l / 4 + N_of E radius l / 2)).
    - apply above_plus; eapply above_over; eauto 8 using above_G, above_N, above_plus, radius_above;
        easy.
    - replace (off_chord _ s) with (off_chord (fun s => y_in i s k) s)
        by (unfold off_chord, y_in, lifted; now by_position).
      apply (step_off_chord bounds _ _ _ middle radius (y_in_rates i I) (w_in_rates i I)
        (fun _ => lifted_ends _ _ _ _ _) (fun _ => as_w_ends _) (w_in_box i I)); [| |easy].
      + intros l. refine (Rle_trans _ _ _ _ (at_start l)). unfold y_in, lifted.
        by_position; rewrite ?Rabs_R0; auto using Rabs_pos with real.
      + intros t range l. pose proof (sized_no_negative _ _ at_start l). unfold w_in, as_w.
        by_position; rewrite ?Rabs_R0; try easy. set (j := (l - (n + m))%nat) in *.
        replace l with (n + m + j)%nat by (unfold j; lia). apply by_start.
        eapply Rle_trans, (start_bounds_copy p e E mix cell); [|easy ..].
        apply Rmult_le_compat_l; [now left|]. apply w_small; [now apply step_time_range | easy].
  Qed.
End One_solution.
