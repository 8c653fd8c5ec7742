(** How far a function on [0, 1] can be from the chord between its ends. *)

From ExactRPI Require Export Rates.

Definition off_chord (f : R -> R) t := f t - ((1 - t) * f 0 + t * f 1).

Lemma chord_by_rate {f f'} c r t : has_rate 1 f f' ->
  (forall s, 0 <= s <= 1 -> Rabs (f' s - c) <= r) -> 0 <= t <= 1 -> Rabs (off_chord f t) <= r / 2.
Proof.
  intros F rate ?. assert (0 <= r) by (specialize (rate 0 ltac:(lra)); sizes).
  assert (part : forall a b, 0 <= a <= b -> b <= 1 ->
    Rabs (f b + b * - c - (f a + a * - c)) <= r * (b - a)).
  { intros a b ? ?. apply (mean_value_size a b r (rate_plus F (rate_line (- c)))); try easy.
    intros. apply rate. lra. }
  pose proof (part 0 t ltac:(lra) ltac:(lra)) as early%(size_of_multiple (1 - t)); [|lra].
  pose proof (part t 1 ltac:(lra) ltac:(lra)) as late%(size_of_multiple t); [|lra].
  assert (0 <= r * ((t - 1 / 2) * (t - 1 / 2))) by (apply Rmult_le_pos; [easy | apply Rle_0_sqr]).
  unfold off_chord. rewrite Rabs_between in *. lra.
Qed.

Lemma chord_from_below {f f' f''} K t : has_rate 1 f f' -> has_rate 1 f' f'' -> 0 <= K ->
  (forall s, 0 <= s <= 1 -> f'' s <= K) -> 0 <= t <= 1 -> - (K / 8) <= off_chord f t.
Proof.
  intros F F' ? rate ?.
  assert (slope : forall a b, 0 <= a <= b -> b <= 1 -> f' b - f' a <= K * (b - a)).
  { intros a b ? ?. apply (mean_value a b K F'); try easy. intros. apply rate. lra. }
  (* Less this parabola, f rises until t and falls from then on. *)
  set (g s := f s + s * (K * t - f' t) + - (K / 2) * s ^ 2).
  assert (G : has_rate 1 g (fun s => f' s - f' t - K * (s - t))).
  { rate_from (rate_plus (rate_plus F (rate_line (K * t - f' t)))
                         (rate_times (- (K / 2)) (rate_power 1))); [easy | simpl; lra]. }
  assert (rise : 0 * (t - 0) <= g t - g 0).
  { apply (mean_value_below 0 t 0 G); try lra. intros s ?. specialize (slope s t). lra. }
  assert (fall : g 1 - g t <= 0 * (1 - t)).
  { apply (mean_value t 1 0 G); try lra. intros s ?. specialize (slope t s). lra. }
  assert (mixed : 0 <= off_chord g t) by (unfold off_chord; clearbody g; nra).
  assert (0 <= K * ((t - 1 / 2) * (t - 1 / 2))) by (apply Rmult_le_pos; [easy | apply Rle_0_sqr]).
  unfold off_chord, g in *. lra.
Qed.

Lemma chord_by_curvature {f f' f''} K t : has_rate 1 f f' -> has_rate 1 f' f'' ->
  (forall s, 0 <= s <= 1 -> Rabs (f'' s) <= K) -> 0 <= t <= 1 -> Rabs (off_chord f t) <= K / 8.
Proof.
  intros F F' rate ?. assert (0 <= K) by (specialize (rate 0 ltac:(lra)); sizes).
  apply Rabs_between. split.
  - apply (chord_from_below K t F F'); try easy. now intros s ?%rate%Rabs_between.
  - enough (- (K / 8) <= off_chord (fun s => -1 * f s) t) by (unfold off_chord in *; lra).
    apply (chord_from_below K t (rate_times (-1) F) (rate_times (-1) F')); try easy.
    intros s ?%rate%Rabs_between. lra.
Qed.
