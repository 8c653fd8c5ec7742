(** The calculus of continuous functions that have a derivative from the right. *)

From Coq Require Import Classical_Prop.
From ExactRPI Require Export StatementContinuous Vectors.

(** Linear arithmetic with absolute values. *)
Ltac sizes := unfold Rabs in *;
  repeat match goal with
  | |- context [Rcase_abs ?x] => destruct (Rcase_abs x)
  | H : context [Rcase_abs ?x] |- _ => destruct (Rcase_abs x)
  end; lra.

Lemma size_of_product a b x y : Rabs a <= x -> Rabs b <= y -> Rabs (a * b) <= x * y.
Proof. intros. rewrite Rabs_mult. apply Rmult_le_compat; auto using Rabs_pos. Qed.

Lemma size_of_multiple a b y : 0 <= a -> Rabs b <= y -> Rabs (a * b) <= a * y.
Proof. intros. apply size_of_product; [rewrite Rabs_pos_eq; lra | easy]. Qed.

Lemma size_over d b y : 0 < d -> Rabs b <= y -> Rabs (b / d) <= y / d.
Proof. intros. apply size_of_product; [easy|]. rewrite Rabs_pos_eq; auto with real. Qed.

Lemma size_of_sum a b x y : Rabs a <= x -> Rabs b <= y -> Rabs (a + b) <= x + y.
Proof. pose proof (Rabs_triang a b). lra. Qed.

Lemma size_equal a b x y : Rabs b <= y -> a = b -> y <= x -> Rabs a <= x.
Proof. intros ? -> ?. lra. Qed.

(** * Properties that hold near a time *)

Definition near (t : R) (P : R -> Prop) :=
  exists delta, 0 < delta /\ forall s, Rabs (s - t) < delta -> P s.

Lemma near_both t (P Q : R -> Prop) : near t P -> near t Q -> near t (fun s => P s /\ Q s).
Proof.
  intros (a & ? & HP) (b & ? & HQ). exists (Rmin a b). split; [now apply Rmin_pos|].
  pose proof (Rmin_l a b). pose proof (Rmin_r a b). split; [apply HP | apply HQ]; lra.
Qed.

Lemma near_all t (P : nat -> R -> Prop) n :
  (forall i, near t (P i)) -> near t (fun s => forall i, (i < n)%nat -> P i s).
Proof.
  intros H. induction n; [exists 1; split; [lra | lia]|].
  destruct (near_both _ _ _ IHn (H n)) as (delta & ? & B). exists delta. split; [easy|].
  intros s [old new]%B i ?. destruct (Nat.eq_dec i n) as [->|]; [easy | apply old; lia].
Qed.

Lemma real_induction a b (P : R -> Prop) :
  (forall t, a <= t <= b -> (forall s, a <= s < t -> P s) ->
    near t (fun s => t <= s <= b -> P s)) ->
  forall t, a <= t <= b -> P t.
Proof.
  intros H t range. apply NNPP. intros fails.
  set (good r := forall s, a <= s < r -> P s).
  assert (upper : is_upper_bound good t).
  { intros r G. apply Rnot_lt_le. intros ?. apply fails, G. lra. }
  assert (start : good a) by (intros s ?; lra).
  destruct (completeness good) as (r & above & least); [now exists t | now exists a |].
  assert (G : good r).
  { intros s ?. apply NNPP. intros N. enough (r <= s) by lra. apply least.
    intros r' G. apply Rnot_lt_le. intros ?. apply N, G. lra. }
  pose proof (above _ start). pose proof (least _ upper).
  destruct (H r ltac:(lra) G) as (delta & ? & after).
  destruct (Rlt_le_dec t (r + delta)); [apply fails, after; sizes|].
  enough (r + delta <= r) by lra. apply above. intros s ?.
  destruct (Rlt_le_dec s r); [apply G; lra | apply after; sizes].
Qed.

(** * Rules for rates *)

Lemma rate_continuous T f f' t eps : has_rate T f f' -> 0 <= t <= T -> 0 < eps ->
  near t (fun s => 0 <= s <= T -> Rabs (f s - f t) <= eps).
Proof.
  intros H ? ?. destruct (H t eps) as (delta & ? & B); try easy. exists delta. split; [easy|].
  intros. now apply B.
Qed.

Lemma rate_ext T f f' g g' :
  has_rate T f f' -> (forall t, f t = g t) -> (forall t, f' t = g' t) -> has_rate T g g'.
Proof.
  intros H E E' t eps ? ?. destruct (H t eps) as (delta & ? & B); try easy. exists delta.
  split; [easy|]. intros s. rewrite <- !E, <- E'. apply B.
Qed.

(** Prove a rate from H, which is the same up to algebra. *)
Ltac rate_from H := apply (rate_ext _ _ _ _ _ H); intros; cbv beta; try lra.

Lemma rate_constant T c : has_rate T (fun _ => c) (fun _ => 0).
Proof. intros t eps ? ?. exists 1. split; [lra|]. split; intros; apply Rabs_between; nra. Qed.

Lemma rate_plus {T f f' g g'} : has_rate T f f' -> has_rate T g g' ->
  has_rate T (fun t => f t + g t) (fun t => f' t + g' t).
Proof.
  intros F G t eps ? ?.
  destruct (F t (eps / 2)) as (a & ? & HF), (G t (eps / 2)) as (b & ? & HG); try lra.
  exists (Rmin a b). split; [now apply Rmin_pos|]. intros s ? ?.
  pose proof (Rmin_l a b). pose proof (Rmin_r a b).
  destruct (HF s) as [F0 F1], (HG s) as [G0 G1]; try lra. split; [|intros L].
  - apply (size_equal _ _ _ _ (size_of_sum _ _ _ _ F0 G0)); lra.
  - apply (size_equal _ _ _ _ (size_of_sum _ _ _ _ (F1 L) (G1 L))); lra.
Qed.

Lemma rate_times c {T f f'} : has_rate T f f' -> has_rate T (fun t => c * f t) (fun t => c * f' t).
Proof.
  intros F t eps ? ?. set (k := Rabs c + 1). assert (C : Rabs c <= k) by (unfold k; lra).
  assert (0 < k) by (unfold k; sizes).
  destruct (F t (eps / k)) as (delta & ? & B); [easy | now apply Rdiv_lt_0_compat |].
  exists delta. split; [easy|]. intros s ? ?. destruct (B s) as [F0 F1]; try easy.
  split; [|intros L%F1].
  - apply (size_equal _ _ _ _ (size_of_product _ _ _ _ C F0)); [ring | right; field; lra].
  - apply (size_equal _ _ _ _ (size_of_product _ _ _ _ C L)); [ring | right; field; lra].
Qed.

Lemma rate_times_time {f f'} :
  has_rate 1 f f' -> has_rate 1 (fun t => t * f t) (fun t => f t + t * f' t).
Proof.
  intros F t eps ? ?. set (k := Rabs (f t) + 1). assert (C : Rabs (f t) <= k) by (unfold k; lra).
  assert (0 < k) by (unfold k; sizes). set (b := eps / 2 / k).
  destruct (F t (eps / 2)) as (a & ? & B); try lra. exists (Rmin a b).
  split; [apply Rmin_pos, Rdiv_lt_0_compat; lra|]. intros s ? ?.
  pose proof (Rmin_l a b). pose proof (Rmin_r a b). destruct (B s) as [F0 F1]; try lra.
  split; [|intros L].
  - replace (s * f s - t * f t) with (s * (f s - f t) + (s - t) * f t) by ring.
    replace eps with (1 * (eps / 2) + b * k) by (unfold b; field; lra).
    apply size_of_sum; apply size_of_product; try lra. apply Rabs_between. lra.
  - replace (_ - _ * (s - t)) with (t * (f s - f t - f' t * (s - t)) + (s - t) * (f s - f t))
      by ring.
    replace (eps * _) with (1 * (eps / 2 * (s - t)) + (s - t) * (eps / 2)) by field.
    apply size_of_sum; apply size_of_product; auto; apply Rabs_between; lra.
Qed.

Lemma rate_line c : has_rate 1 (fun t => t * c) (fun _ => c).
Proof. rate_from (rate_times_time (rate_constant 1 c)). Qed.

Lemma rate_power k : has_rate 1 (fun t => t ^ S k) (fun t => INR (S k) * t ^ k).
Proof.
  induction k; [rate_from (rate_line 1); simpl; ring|].
  rate_from (rate_times_time IHk); [easy|]. rewrite (S_INR (S k)). cbn [pow]. ring.
Qed.

(** The part from time a on, measured in units of tau. *)
Lemma rate_rescaled a tau U {T f f'} : has_rate T f f' -> 0 <= a -> 0 < tau -> a + tau * U <= T ->
  has_rate U (fun s => f (a + tau * s)) (fun s => tau * f' (a + tau * s)).
Proof.
  intros F ? ? ? t eps ? ?. set (small := eps / (1 + tau)).
  assert (0 < small) by (apply Rdiv_lt_0_compat; lra).
  replace eps with (small * (1 + tau)) by (unfold small; field; lra).
  destruct (F (a + tau * t) small) as (delta & ? & B); [nra | easy |].
  exists (delta / tau). split; [now apply Rdiv_lt_0_compat|]. intros s ? close.
  destruct (B (a + tau * s)) as [F0 F1]; [nra | |].
  - replace (_ - _) with (tau * (s - t)) by ring. rewrite Rabs_mult, Rabs_pos_eq by lra.
    replace delta with (tau * (delta / tau)) by (field; lra). now apply Rmult_lt_compat_l.
  - split; [nra|]. intros L. apply (size_equal _ _ _ _ (F1 ltac:(nra))); [ring | nra].
Qed.

Lemma rate_lin T a : forall y y' : R -> vector,
  (forall i, has_rate T (fun t => y t i) (fun t => y' t i)) ->
  has_rate T (fun t => lin a (y t)) (fun t => lin a (y' t)).
Proof.
  induction a; intros y y' H; [exact (rate_constant T 0)|].
  exact (rate_plus (rate_times _ (H O)) (IHa _ _ (fun i => H (S i)))).
Qed.

(** * The mean value inequality *)

Lemma mean_value {T f f'} a b c : has_rate T f f' -> 0 <= a <= b -> b <= T ->
  (forall t, a <= t < b -> f' t <= c) -> f b - f a <= c * (b - a).
Proof.
  intros F ? ? rate. destruct (Req_dec a b) as [->|]; [lra|].
  apply le_epsilon. intros slack ?. set (eps := slack / (b - a)).
  assert (0 < eps) by (apply Rdiv_lt_0_compat; lra).
  replace (_ + slack) with ((c + eps) * (b - a)) by (unfold eps; field; lra).
  apply (real_induction a b (fun s => f s - f a <= (c + eps) * (s - a))); [|lra].
  intros t ? before.
  assert (f t - f a <= (c + eps) * (t - a)).
  { destruct (Req_dec a t) as [->|]; [lra|]. apply le_epsilon. intros gap ?.
    assert (line : near t (fun s => Rabs ((c + eps) * (s - t)) <= gap / 2)).
    { set (k := Rabs (c + eps) + 1). assert (0 < k) by (unfold k; sizes). exists (gap / 2 / k).
      split; [apply Rdiv_lt_0_compat; lra|]. intros s ?.
      replace (gap / 2) with (k * (gap / 2 / k)) by (field; lra).
      apply size_of_product; unfold k in *; lra. }
    destruct (near_both _ _ _ line (rate_continuous _ _ _ t (gap / 2) F ltac:(lra) ltac:(lra)))
      as (delta & ? & B).
    set (s := Rmax a (t - delta / 2)).
    assert (a <= s < t /\ t - delta < s) by (unfold s, Rmax; destruct Rle_dec; lra).
    destruct (B s) as [L%Rabs_between C%Rabs_between]; [apply Rabs_def1; lra | | lra].
    specialize (before s). lra. }
  destruct (F t eps) as (delta & ? & B); try lra. exists delta. split; [easy|]. intros s close ?.
  destruct (Req_dec s t) as [->|]; [easy|].
  destruct (B s) as [_ D%Rabs_between]; try lra. assert (f' t <= c) by (apply rate; lra). nra.
Qed.

Lemma mean_value_below {T f f'} a b c : has_rate T f f' -> 0 <= a <= b -> b <= T ->
  (forall t, a <= t < b -> c <= f' t) -> c * (b - a) <= f b - f a.
Proof.
  intros F ? ? rate. enough (-1 * f b - -1 * f a <= - c * (b - a)) by lra.
  apply (mean_value a b _ (rate_times (-1) F)); try easy. intros t ?%rate. lra.
Qed.

Lemma mean_value_size {T f f'} a b c : has_rate T f f' -> 0 <= a <= b -> b <= T ->
  (forall t, a <= t < b -> Rabs (f' t) <= c) -> Rabs (f b - f a) <= c * (b - a).
Proof.
  intros F ? ? rate. apply Rabs_between. rewrite Ropp_mult_distr_l.
  split; [apply (mean_value_below a b _ F) | apply (mean_value a b _ F)]; try easy;
    now intros t ?%rate%Rabs_between.
Qed.
