(** One step with a varying w, compared with a step in which w is its mean. *)

From ExactRPI Require Export Growth Chords.

Lemma size_split v a b : 0 <= a -> 0 <= b -> Rabs v <= a + b ->
  let part := Rmax (- a) (Rmin a v) in Rabs part <= a /\ Rabs (v - part) <= b.
Proof. cbv zeta. unfold Rmax, Rmin. repeat destruct Rle_dec; rewrite !Rabs_between; lra. Qed.

Section One_step.
  Context {width : nat} {Z N G : operator} (bounds : growth_bound width Z N G).
  Let ZL := Z_linear _ _ _ _ bounds.
  Let NL := N_linear _ _ _ _ bounds.
  Let GL := G_linear _ _ _ _ bounds.

  (** [y] has zeros in the place of w, and [w] has zeros everywhere else. *)
  Variables (y w integral : R -> vector) (center radius : vector).
  Hypothesis y_rates : rates 1 y (fun t => Z (fun i => y t i + w t i)).
  Hypothesis w_rates : rates 1 integral w.
  Hypothesis y_ends : forall t, ends_at width (y t).
  Hypothesis w_ends : forall t, ends_at width (w t).
  Hypothesis integral_ends : forall t, ends_at width (integral t).
  Hypothesis in_box : forall t, 0 <= t <= 1 -> sized (fun i => w t i - center i) radius.

  Definition with_mean t : vector := fun i => y t i + (integral 1 i - integral 0 i).

  (** The integral of w less its mean. Taking off its direct effect leaves a smooth solution. *)
  Let excess t : vector := fun i => off_chord (fun s => integral s i) t.
  Let smooth t : vector := fun i => with_mean t i - Z (excess t) i.

  Lemma excess_sized t : 0 <= t <= 1 -> sized (excess t) (fun i => radius i / 2).
  Proof.
    intros ? i. apply (chord_by_rate (center i) _ t (w_rates i)); [|easy]. intros. now apply in_box.
  Qed.

  Lemma smooth_at_ends t : t = 0 \/ t = 1 -> smooth t = with_mean t.
  Proof.
    intros ends. extensionality i. unfold smooth.
    rewrite (linear_sum ZL 0 0 radius radius); [ring|]. intros k. unfold excess, off_chord.
    destruct ends as [-> | ->]; ring.
  Qed.

  Lemma with_mean_rates : rates 1 with_mean (fun t => Z (fun i => y t i + w t i)).
  Proof.
    intros i. rate_from (rate_plus (y_rates i) (rate_constant 1 (integral 1 i - integral 0 i))).
    easy.
  Qed.

  Lemma smooth_rates : rates 1 smooth (fun t => Z (with_mean t)).
  Proof.
    assert (excess_rates : rates 1 excess (fun t i => w t i - (integral 1 i - integral 0 i))).
    { intros i. unfold excess, off_chord.
      rate_from (rate_plus (rate_plus (w_rates i) (rate_line (integral 0 i - integral 1 i)))
                           (rate_constant 1 (- integral 0 i))). }
    intros i. unfold smooth.
    rate_from (rate_plus (with_mean_rates i)
      (rate_times (-1) (Z_rates _ _ _ _ bounds _ _ _ excess_rates i))).
    unfold with_mean. rewrite !(linear_plus ZL), (linear_minus ZL (w _)). ring.
  Qed.

  Theorem step_with_mean order : exists z, @near_taylor Z G order (with_mean 0) z /\
    sized (fun i => with_mean 1 i - z i) (fun i => G (N (N radius)) i / 2).
  Proof.
    set (push := fun i => N (N radius) i / 2).
    assert (pushes : forall t, 0 <= t <= 1 -> sized (Z (Z (excess t))) push).
    { intros t range i. unfold push. rewrite <- (linear_over NL). apply bounds. intros k.
      rewrite <- (linear_over NL). now apply bounds, excess_sized. }
    set (polynomial := horner Z order (with_mean 0) (with_mean 0)).
    set (tail := G (absolute (taylor_term Z order (Z (with_mean 0))))).
    assert (close : sized (fun i => with_mean 1 i - polynomial i) (fun i => tail i + G push i)).
    { unfold polynomial, tail. rewrite <- !smooth_at_ends by auto.
      apply (taylor_remainder bounds order smooth (fun t => Z (Z (excess t)))); [| |easy].
      - intros i. rate_from (smooth_rates i). unfold smooth. rewrite (linear_minus ZL). ring.
      - intros t i I. unfold smooth, with_mean.
        rewrite y_ends, !integral_ends, (Z_ends _ _ _ _ bounds) by easy. ring. }
    assert (parts := fun i => size_split _ (tail i) (G push i)
      (G_positive _ _ _ _ bounds _ (fun k => Rabs_pos _) i)
      (G_positive _ _ _ _ bounds _ (sized_no_negative _ _ (pushes 0 ltac:(lra))) i) (close i)).
    exists (fun i => polynomial i + Rmax (- tail i) (Rmin (tail i) (with_mean 1 i - polynomial i))).
    split; intros i; destruct (parts i) as [first second].
    - apply (size_equal _ _ _ _ first); [fold polynomial; ring | apply Rle_refl].
    - apply (size_equal _ _ _ _ second); [ring|]. right. apply (linear_over GL).
  Qed.

  Theorem step_off_chord most t i :
    sized (y 0) most -> (forall s, 0 <= s <= 1 -> sized (w s) most) ->
    0 <= t <= 1 ->
    Rabs (off_chord (fun s => y s i) t)
      <= N (N (G (fun k => most k + N most k))) i / 4 + N radius i / 2.
  Proof.
    intros start small range. set (reach := G (fun k => most k + N most k)).
    pose proof (sized_no_negative _ _ start) as sign.
    assert (sum_sign : no_negative (fun k => most k + N most k))
      by (intros k; pose proof (N_positive bounds _ sign k); specialize (sign k); lra).
    assert (y_small : forall s, 0 <= s <= 1 -> sized (y s) reach).
    { apply (comparison bounds y (fun s => Z (w s))); try easy.
      - intros k. rate_from (y_rates k). apply (linear_plus ZL).
      - intros s ?. now apply bounds, small. }
    assert (both_small :
      forall s, 0 <= s <= 1 -> sized (fun k => y s k + w s k) (fun k => 2 * reach k)).
    { intros s S k. pose proof (G_positive _ _ _ _ bounds _ sum_sign) as reach_sign.
      fold reach in reach_sign.
      rewrite double. apply size_of_sum; [now apply y_small|].
      destruct (le_lt_dec width k) as [|K]; [now rewrite w_ends, Rabs_R0|].
      pose proof (G_grows _ _ _ _ bounds _ k sum_sign K) as grows. fold reach in grows.
      pose proof (N_positive bounds _ reach_sign k). pose proof (N_positive bounds _ sign k).
      specialize (small s S k). lra. }
    assert (curved : Rabs (off_chord (fun s => smooth s i) t) <= 2 * N (N reach) i / 8).
    { apply (chord_by_curvature _ t (smooth_rates i)
        (Z_rates _ _ _ _ bounds _ _ _ with_mean_rates i)); [|easy].
      intros s S. rewrite <- (linear_times NL). apply bounds. intros k.
      rewrite <- (linear_times NL). now apply bounds, both_small. }
    pose proof (Z_sized _ _ _ _ bounds _ _ (excess_sized t range) i) as direct.
    rewrite (linear_over NL) in direct.
    apply (size_equal _ _ _ _ (size_of_sum _ _ _ _ curved direct)); [|lra].
    unfold off_chord. rewrite (smooth_at_ends 0), (smooth_at_ends 1) by auto.
    unfold smooth, with_mean. ring.
  Qed.
End One_step.
