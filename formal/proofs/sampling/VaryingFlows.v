(** The flows to the end of each step, when each step has a w of its own.
    They act on the wide y, which has a copy of w for each step. *)

From ExactRPI Require Export StandIns.

Section Steps.
  Variables (p : sampled_plant) (e : sampling_evidence).
  Let n := x_count p.
  Let m := u_count p.
  Let q := w_count p.
  Let last_entry := (n + m + step_count e * q)%nat.

  Definition wide_y (x u : vector) (ws : nat -> vector) : vector :=
    lifted p (step_count e * q) x u (fun k => ws (k / q) (k mod q))%nat.

  Lemma wide_y_copy x u ws i k : (i < step_count e)%nat -> (k < q)%nat ->
    wide_y x u ws (n + m + i * q + k)%nat = ws i k.
  Proof.
    intros I K. unfold wide_y, lifted. fold n m. by_position; try nia.
    now rewrite <- (Nat.div_unique _ _ i k K), <- (Nat.mod_unique _ _ i k K) by lia.
  Qed.

  Lemma wide_y_last x u ws : wide_y x u ws last_entry = 1.
  Proof. unfold wide_y, lifted, last_entry. fold n m. now by_position. Qed.

  Variable E : equation.
  Let unit := eq_unit E.

  (** Where the wide y has entry k of (u, w, 1) for step i. *)
  Definition held_entry (i k : nat) : nat :=
    if (k <? m)%nat then n + k else if (k <? m + q)%nat then n + i * q + k else last_entry.

  (** The flow to (x, u, w, 1) at the start of step i, from the flow F to x. *)
  Definition step_start (i : nat) (F : flow) : flow :=
    let held := map (fun k => single (held_entry i k) unit) (seq 0 (m + q + 1)) in
    {| flow_values := on_grid (eq_pieces E) (fun j => top_lines n (at_grid_point F j) ++ held);
       flow_error := top_lines n (flow_error F) |}.

  Definition no_step : flow :=
    {| flow_values := on_grid (eq_pieces E) (fun _ => diagonal n unit); flow_error := [] |}.

  (** The half-widths r of the box, as a matrix that multiplies the last entry of y. *)
  Definition half_widths (lower upper : list Q) : matrix :=
    let half k := ceiling_units unit ((nth k upper 0 - nth k lower 0) * (1 # 2))%Q in
    in_column last_entry (map (fun k => if (k <? n + m)%nat then 0%Z else half (k - (n + m))%nat)
                              (seq 0 (n + m + q))).

  Definition variation_error (r : matrix) := rounded_up (G_times E (N_times E (N_times E r))) 2.

  (** How far x can be from the line between the ends of a step. *)
  Definition bulge (r : matrix) (starts : list matrix) : matrix :=
    let most := largest_sizes starts in
    let reach := G_times E (entrywise Z.add most (N_times E most)) in
    entrywise Z.add (rounded_up (N_times E (N_times E reach)) 4) (rounded_up (N_times E r) 2).

  Variables (one_step : flow) (variation : matrix).

  Definition step_end (start : flow) :=
    with_error (flow_after (eq_pieces E) unit one_step start) variation.

  (** For each step from i on, a bound on y at its start, and the flow to its end. *)
  Fixpoint later_steps (count i : nat) (F : flow) : list (matrix * flow) :=
    match count with
    | O => []
    | S rest => let start := step_start i F in
                let H := step_end start in (largest_result start, H) :: later_steps rest (S i) H
    end.

  Fixpoint after_steps (i : nat) : flow :=
    match i with O => no_step | S j => step_end (step_start j (after_steps j)) end.

  Lemma later_steps_listed count : forall i, later_steps count i (after_steps i) =
    map (fun j => (largest_result (step_start j (after_steps j)), after_steps (S j))) (seq i count).
  Proof.
    induction count; intros i; [easy|]. cbn [later_steps seq map]. f_equal. apply (IHcount (S i)).
  Qed.

  Lemma start_values i F j y k : (j < grid_size (eq_pieces E))%nat ->
    apply (at_grid_point (step_start i F) j) y k =
    if (k <? n)%nat then apply (at_grid_point F j) y k
    else if (k - n <? m + q + 1)%nat then IZR unit * y (held_entry i (k - n)) else 0.
  Proof.
    intros J. unfold at_grid_point at 1. cbn [step_start flow_values].
    rewrite nth_on_grid, apply_app, top_lines_length by easy. unfold join. rewrite apply_top_lines.
    destruct (k <? n)%nat; [easy|]. unfold apply. rewrite nth_map_seq.
    destruct (_ <? _)%nat; [apply lin_single | easy].
  Qed.

  Variable mix : (nat -> R) -> R.
  Hypothesis cell : interpolates (eq_pieces E) mix.

  Definition carries_x (F : flow) (y x u : vector) :=
    forall k, (k < n)%nat -> carries_entry mix unit F y (centered p x u) k.

  Lemma carries_no_step x u ws : carries_x no_step (wide_y x u ws) x u.
  Proof.
    intros k K b _. cbn [no_step flow_error]. unfold interpolated.
    rewrite apply_nil, (mix_ext cell _ (fun _ => IZR unit * centered p x u k)), (mix_constant cell);
      [sizes|].
    intros j J. unfold at_grid_point. cbn [no_step flow_values].
    rewrite nth_on_grid, apply_diagonal by easy. unfold wide_y, lifted. fold n m. now by_position.
  Qed.

  Lemma carries_start i F x0 x u ws : (i < step_count e)%nat -> carries_x F (wide_y x0 u ws) x u ->
    carries mix unit (step_start i F) (wide_y x0 u ws) (lifted p q x u (ws i)).
  Proof.
    intros I C k b Y. unfold interpolated.
    rewrite (mix_ext cell _ _ (fun j => start_values i F j _ k)).
    cbn [step_start flow_error]. rewrite apply_top_lines. destruct (Nat.ltb_spec k n) as [K|K].
    - replace (lifted p q x u (ws i) k) with (centered p x u k) by (unfold lifted; now by_position).
      now apply C.
    - rewrite (mix_constant cell). apply (size_equal _ 0 _ 0); [sizes | | lra].
      unfold held_entry, lifted. fold n m. by_position; rewrite ?wide_y_last; try ring.
      + replace (n + (k - n))%nat with k by lia. unfold wide_y, lifted, centered. fold n m.
        by_position. ring.
      + replace (n + i * q + (k - n))%nat with (n + m + i * q + (k - (n + m)))%nat by lia.
        rewrite wide_y_copy by lia. ring.
  Qed.

  (** The bound on y at the start of a step also bounds whatever its copy of w could be. *)
  Lemma start_bounds_copy i F b k : no_negative b -> (k < q)%nat ->
    IZR unit * b (n + m + i * q + k)%nat
      <= apply (largest_result (step_start i F)) b (n + m + k)%nat.
  Proof.
    intros B K. assert (own : sized b b) by (intros l; rewrite Rabs_pos_eq; auto with real).
    pose proof (interpolated_sized cell (step_start i F) b b own (n + m + k)%nat) as H.
    unfold interpolated in H.
    rewrite (mix_ext cell _ (fun _ => IZR unit * b (n + m + i * q + k)%nat)),
      (mix_constant cell) in H.
    - unfold largest_result. rewrite apply_add. cbn [step_start flow_error].
      rewrite apply_top_lines.
      by_position. apply Rabs_between in H. lra.
    - intros j J. rewrite start_values by easy. unfold held_entry. by_position. do 2 f_equal. lia.
  Qed.
End Steps.
