(** The plant as dy/dt = Z y for y = (x, u, w, 1), with x and u measured from the center. *)

From ExactRPI Require Export SamplingClaim StepFlow Rationals.

Fixpoint corner_matrices (plant : ranges) : list (list (list Q)) :=
  match plant with
  | Corner M => [M]
  | Range low high => corner_matrices low ++ corner_matrices high
  end.

(** Each range has a number of pieces, which is not 0. *)
Fixpoint pieces_fit (pieces : list nat) (plant : ranges) : bool :=
  match pieces, plant with
  | [], Corner _ => true
  | k :: rest, Range low high => (1 <=? k)%nat && pieces_fit rest low && pieces_fit rest high
  | _, _ => false
  end.

Definition cell_count (pieces : list nat) : Z :=
  fold_right (fun k c => Z.of_nat k * c)%Z 1%Z pieces.

(** The interpolation of f at each grid point, times [cell_count]. *)
Fixpoint grid_matrices (f : list (list Q) -> matrix) (pieces : list nat) (plant : ranges) :=
  match pieces, plant with
  | k :: rest, Range low high =>
      let lows := grid_matrices f rest low in
      let highs := grid_matrices f rest high in
      let size := grid_size rest in
      on_grid pieces (fun j =>
        let i := Z.of_nat (j / size) in
        entrywise Z.add (each_entry (Z.mul (Z.of_nat k - i)) (nth (j mod size) lows []))
                        (each_entry (Z.mul i) (nth (j mod size) highs [])))
  | _, Corner M => [f M]
  | _, _ => []
  end.

Definition has_shape (lines width : nat) (M : list (list Q)) :=
  (length M =? lines)%nat && forallb (fun line => length line =? width)%nat M.

Lemma has_shape_true lines width M : has_shape lines width M = true ->
  length M = lines /\ forall line, In line M -> length line = width.
Proof. unfold has_shape. intros H. tests. split; [easy|]. intros line ?%H0. now tests. Qed.

Lemma has_shape_line lines width M i :
  has_shape lines width M = true -> (length (nth i M []) <= width)%nat.
Proof.
  intros [_ H]%has_shape_true. destruct (nth_in_or_default i M []) as [->%H | ->]; simpl; lia.
Qed.

Lemma apply_cleared d lines width M x i : clears d (concat M) -> has_shape lines width M = true ->
  apply (map (cleared d) M) x i = IZR (Zpos d) * times width (mat M) x i.
Proof.
  intros C S. unfold apply. rewrite (nth_map_to _ []) by easy.
  apply lin_cleared; [|eapply has_shape_line, S]. intros v I. eapply C, incl_nth_concat, I.
Qed.

Lemma piece_of k t : (1 <= k)%nat -> 0 <= t <= INR k ->
  exists i s, (i < k)%nat /\ 0 <= s <= 1 /\ t = INR i + s.
Proof.
  induction 1 as [|k ? IH]; intros range; [exists O, t; simpl in *; repeat split; lia || lra|].
  rewrite S_INR in range. destruct (Rle_dec t (INR k)).
  - destruct IH as (i & s & ? & ?); [lra|]. exists i, s. auto.
  - exists k, (t - INR k). repeat split; lia || lra.
Qed.

Lemma cell_count_positive pieces :
  forall plant, pieces_fit pieces plant = true -> (0 < cell_count pieces)%Z.
Proof.
  induction pieces as [|k rest IH]; intros [|low high] H; try easy. cbn [pieces_fit] in H. tests.
  apply Z.mul_pos_pos; [lia | eauto].
Qed.

(** [mix] finds, from the grid, the plants whose ranges are at t. *)
Definition locates pieces (mix : (nat -> R) -> R) (t : vector) :=
  forall f plant width c y z i, pieces_fit pieces plant = true ->
    (forall M, In M (corner_matrices plant) -> apply (f M) y i = c * times width (mat M) z i) ->
    mix (fun j => apply (nth j (grid_matrices f pieces plant) []) y i) =
    IZR (cell_count pieces) * c * times width (interpolation plant t) z i.

Lemma cell_exists pieces : forall plant t, pieces_fit pieces plant = true ->
  (forall k, 0 <= t k <= 1) -> exists mix, interpolates pieces mix /\ locates pieces mix t.
Proof.
  induction pieces as [|k rest IH]; intros [|first second] t fit range; try easy.
  - eexists. split; [constructor|]. intros f [M|] width c y z i ? H; [|easy]. simpl.
    rewrite H by apply in_eq. ring.
  - cbn [pieces_fit] in fit. tests.
    destruct (IH first (fun a => t (S a))) as (mix & cell & found); auto.
    destruct (piece_of k (INR k * t O)) as (a & s & ? & ? & place);
      [easy | pose proof (pos_INR k); specialize (range O); nra |].
    eexists. split; [now apply (along_range k rest mix a s)|].
    intros f [|low high] width c y z i fit corners; [easy|]. cbn [pieces_fit] in fit. tests.
    assert (side : forall u, (u <= k)%nat ->
      mix (fun j => apply
        (nth (u * grid_size rest + j) (grid_matrices f (k :: rest) (Range low high)) []) y i) =
      (INR k - INR u) * mix (fun j => apply (nth j (grid_matrices f rest low) []) y i) +
      INR u * mix (fun j => apply (nth j (grid_matrices f rest high) []) y i)).
    { intros u ?. apply (mix_sum cell). intros j J. cbn [grid_matrices].
      rewrite nth_on_grid by (simpl; nia).
      rewrite <- (Nat.div_unique _ _ u j J), <- (Nat.mod_unique _ _ u j J) by lia.
      now rewrite apply_add, !apply_scaled, minus_IZR, <- !INR_IZR_INZ. }
    rewrite !side, !(found f _ width c y z i)
      by (lia || easy || intros; apply corners, in_or_app; auto).
    replace (times width (interpolation (Range low high) t) z i) with
      ((1 - t O) * times width (interpolation low (fun a => t (S a))) z i +
       t O * times width (interpolation high (fun a => t (S a))) z i)
      by (unfold times, dot; rewrite <- sum_linear; apply sum_ext; intros l _; simpl; ring).
    change (cell_count (k :: rest)) with (Z.of_nat k * cell_count rest)%Z.
    rewrite mult_IZR, <- INR_IZR_INZ, S_INR. replace s with (INR k * t O - INR a) by lra. ring.
Qed.

(** Decide, by cases, where each index lies in a joined vector. *)
Ltac by_position := unfold join; repeat match goal with
  | |- context [(?a <? ?b)%nat] => destruct (Nat.ltb_spec a b); try lia
  end.

Section One_plant.
  Variables (p : sampled_plant) (e : sampling_evidence).
  Let n := x_count p.
  Let m := u_count p.
  Let q := w_count p.
  Let width := (n + m + q + 1)%nat.

  Definition short_times : Z := Z.of_nat (step_count e) * 2 ^ Z.of_nat (halvings e).
  Definition tau : R := Q2R (period p) / IZR short_times.

  Definition equation_of : equation :=
    let d := common_denominator (concat (concat (corner_matrices (plant_ranges p)))) in
    let c := common_denominator (xu_center p) in
    let g := common_denominator (concat (growth e)) in
    let shift := each_entry (Z.mul (Qnum (period p)))
      (entrywise Z.add (diagonal width (Zpos c))
        (in_column (n + m + q) (cleared c (xu_center p)))) in
    let shifted M := multiply (map (cleared d) M) shift in
    {| eq_pieces := grid_pieces e; eq_width := width; eq_unit := flow_unit e;
       eq_Z := {| flow_values := grid_matrices shifted (grid_pieces e) (plant_ranges p);
                  flow_error := [] |};
       Z_divisor :=
         cell_count (grid_pieces e) * (Zpos d * Zpos c * Zpos (Qden (period p))) * short_times;
       eq_G := map (cleared g) (growth e); G_divisor := Zpos g |}.

  Definition check_plant :=
    (0 <? Qnum (period p))%Z && (1 <=? step_count e)%nat && (0 <? flow_unit e)%Z &&
    (length (xu_center p) =? n + m)%nat && pieces_fit (grid_pieces e) (plant_ranges p) &&
    forallb (has_shape n width) (corner_matrices (plant_ranges p)) &&
    has_shape width width (growth e).

  (** y, with [count] entries of w, and zeros after its end. *)
  Definition lifted (count : nat) (x u w : vector) : vector :=
    join (n + m) (centered p x u) (join count w (join 1 (fun _ => 1) (fun _ => 0))).

  Lemma lifted_ends count x u w : ends_at (n + m + count + 1) (lifted count x u w).
  Proof. intros i I. unfold lifted. now by_position. Qed.

  Hypothesis checked : check_plant = true.

  Lemma step_count_positive : (0 < step_count e)%nat.
  Proof. unfold check_plant in checked. now tests. Qed.

  Lemma short_times_value : IZR short_times = INR (step_count e) * 2 ^ halvings e.
  Proof. unfold short_times. now rewrite mult_IZR, <- INR_IZR_INZ, <- pow_IZR. Qed.

  Lemma short_times_positive : (0 < short_times)%Z.
  Proof.
    unfold check_plant in checked. tests. apply Z.mul_pos_pos; [|apply Z.pow_pos_nonneg]; lia.
  Qed.

  Lemma period_positive : 0 < Q2R (period p).
  Proof. unfold check_plant in checked. tests. apply Rdiv_lt_0_compat; now apply IZR_lt. Qed.

  Lemma tau_positive : 0 < tau.
  Proof. apply Rdiv_lt_0_compat; [apply period_positive | apply IZR_lt, short_times_positive]. Qed.

  Lemma period_in_steps : Q2R (period p) = tau * (INR (step_count e) * 2 ^ halvings e).
  Proof.
    rewrite <- short_times_value. pose proof (IZR_lt _ _ short_times_positive). unfold tau. field.
    lra.
  Qed.

  Lemma Z_of_plant mix t y i : locates (grid_pieces e) mix t ->
    Z_of equation_of mix y i = tau * times width (interpolation (plant_ranges p) t)
                                       (fun k => y k + vec (xu_center p) k * y (n + m + q)%nat) i.
  Proof.
    intros found. pose proof (IZR_lt _ _ short_times_positive). unfold check_plant in checked.
    tests.
    assert (0 < IZR (cell_count (grid_pieces e))) by eauto using IZR_lt, cell_count_positive.
    unfold Z_of, interpolated, at_grid_point, equation_of. cbn [eq_Z Z_divisor flow_values].
    set (d := common_denominator (concat (concat _))). set (c := common_denominator (xu_center p)).
    rewrite (found _ _ width (IZR (Zpos d) * (IZR (Qnum (period p)) * IZR (Zpos c))) y
               (fun k => y k + vec (xu_center p) k * y (n + m + q)%nat)); [|easy|].
    - unfold tau, Q2R. rewrite !mult_IZR. field. repeat split; lra || now apply not_0_IZR.
    - intros M I. rewrite apply_multiply, (apply_cleared d n width); auto.
      + rewrite Rmult_assoc. f_equal. unfold times, dot. rewrite <- sum_times. apply sum_ext.
        intros k K%Nat.ltb_lt.
        rewrite apply_scaled, apply_add, apply_diagonal, apply_in_column, K, zvec_cleared;
          [ring | apply common_denominator_clears, incl_refl].
      + apply common_denominator_clears. intros v (line & L & V)%in_concat. apply in_concat.
        exists line. split; [|easy]. now apply (incl_concat _ M).
  Qed.

  Lemma interpolation_beyond t i k : (n <= i)%nat -> interpolation (plant_ranges p) t (i, k) = 0.
  Proof.
    intros I.
    assert (S : forall M, In M (corner_matrices (plant_ranges p)) -> has_shape n width M = true)
      by (unfold check_plant in checked; now tests).
    revert t S. generalize (plant_ranges p). intros plant.
    induction plant as [M|low IHl high IHh]; intros t S; simpl.
    - destruct (has_shape_true _ _ _ (S M (in_eq _ _))). rewrite nth_overflow by lia.
      destruct k; apply RMicromega.Q2R_0.
    - rewrite IHl, IHh; [ring | |]; intros; apply S, in_or_app; auto.
  Qed.

  (** In units of tau from any time on, a solution follows Z. Its w is not part of the state. *)
  Definition follows_Z mix (u : vector) (w x : R -> vector) :=
    forall a U held, 0 <= a -> a + tau * U <= Q2R (period p) ->
    rates U (fun s => lifted q (x (a + tau * s)) u held)
            (fun s => Z_of equation_of mix (lifted q (x (a + tau * s)) u (w (a + tau * s)))).

  Theorem solution_follows_Z ABEf u w x : check_growth equation_of = true ->
    in_ranges (plant_ranges p) ABEf -> solution n m q ABEf (Q2R (period p)) u w x ->
    exists mix, valid_equation equation_of mix /\ follows_Z mix u w x.
  Proof.
    intros grows (t & range & ->) solves. pose proof checked as H. unfold check_plant in H. tests.
    destruct (cell_exists (grid_pieces e) (plant_ranges p) t) as (mix & cell & found); try easy.
    assert (beyond : forall y i, (n <= i)%nat -> Z_of equation_of mix y i = 0).
    { intros y i I. rewrite (Z_of_plant mix t) by easy. apply Rmult_eq_0_compat_l, sum_zero.
      intros k. rewrite interpolation_beyond by easy. ring. }
    exists mix. split.
    - split; try easy.
      + apply Z.mul_pos_pos, short_times_positive. apply Z.mul_pos_pos; [|easy].
        eapply cell_count_positive. eassumption.
      + intros y i I. apply beyond. cbn in I. lia.
    - intros a U held start finish i. destruct (le_lt_dec n i) as [I|I].
      + rate_from (rate_constant U (lifted q (x 0) u held i)); [|now rewrite beyond].
        unfold lifted, centered. fold n. now by_position.
      + rate_from (rate_plus (rate_rescaled a tau U (solves i I) start tau_positive finish)
                             (rate_constant U (- vec (xu_center p) i))).
        * unfold lifted, centered. fold n. now by_position.
        * rewrite Rplus_0_r, (Z_of_plant mix t) by easy. f_equal. apply sum_ext. intros k K.
          f_equal.
          assert (outside : (n + m <= k)%nat -> vec (xu_center p) k = 0)
            by (intros; unfold vec; rewrite nth_overflow by lia; apply RMicromega.Q2R_0).
          unfold lifted, centered. fold n. rewrite <- ?Nat.sub_add_distr.
          by_position; try ring; rewrite outside, <- ?Nat.sub_add_distr by lia; ring.
  Qed.
End One_plant.
