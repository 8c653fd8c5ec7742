(** Solutions of dy/dt = Z y + rho for one unit of time: how large they get, and how close they
    stay to Taylor's polynomial. No solution is constructed: each lemma is about a given one. *)

From Coq Require Export FunctionalExtensionality.
From ExactRPI Require Export Rates.

Definition operator := vector -> vector.
Definition sized (v b : vector) := forall i, Rabs (v i) <= b i.
Definition no_negative (b : vector) := forall i, 0 <= b i.
Definition ends_at (width : nat) (v : vector) := forall i, (width <= i)%nat -> v i = 0.
Definition absolute (v : vector) : vector := fun i => Rabs (v i).
Definition rates T (y y' : R -> vector) := forall i, has_rate T (fun t => y t i) (fun t => y' t i).

Lemma sized_no_negative v b : sized v b -> no_negative b.
Proof. intros H i. specialize (H i). sizes. Qed.

Lemma sized_absolute v : sized v (absolute v).
Proof. intros i. apply Rle_refl. Qed.

Definition linear (L : operator) :=
  forall s t x y i, L (fun k => s * x k + t * y k) i = s * L x i + t * L y i.

Section Linear.
  Context {L : operator} (H : linear L).

  Lemma linear_sum s t x y z i :
    (forall k, z k = s * x k + t * y k) -> L z i = s * L x i + t * L y i.
  Proof. intros E. rewrite <- H. f_equal. now extensionality k. Qed.

  Lemma linear_plus x y i : L (fun k => x k + y k) i = L x i + L y i.
  Proof. rewrite (linear_sum 1 1 x y); intros; ring. Qed.

  Lemma linear_minus x y i : L (fun k => x k - y k) i = L x i - L y i.
  Proof. rewrite (linear_sum 1 (-1) x y); intros; ring. Qed.

  Lemma linear_times s x i : L (fun k => s * x k) i = s * L x i.
  Proof. rewrite (linear_sum s 0 x x); intros; ring. Qed.

  Lemma linear_over s x i : L (fun k => x k / s) i = L x i / s.
  Proof. rewrite (linear_sum (/ s) 0 x x); intros; unfold Rdiv; ring. Qed.

  Lemma linear_zero i : L (fun _ => 0) i = 0.
  Proof. rewrite (linear_sum 0 0 (fun _ => 0) (fun _ => 0)); intros; ring. Qed.

  Lemma linear_monotone x y i : (forall b, no_negative b -> no_negative (L b)) ->
    (forall k, x k <= y k) -> L x i <= L y i.
  Proof.
    intros P less. enough (0 <= L (fun k => y k - x k) i) by (rewrite linear_minus in *; lra).
    apply P. intros k. specialize (less k). lra.
  Qed.
End Linear.

(** Z^k y / k! *)
Fixpoint taylor_term (Z : operator) (k : nat) (y : vector) : vector :=
  match k with O => y | S j => taylor_term Z j (fun i => Z y i / INR k) end.

(** Horner's rule, with z for the part that is already summed. *)
Fixpoint horner (Z : operator) (k : nat) (y z : vector) : vector :=
  match k with O => z | S j => horner Z j y (fun i => y i + Z z i / INR k) end.

(** The terms below the order k, at time t. *)
Fixpoint taylor_sum (Z : operator) (k : nat) (y : vector) (t : R) : vector :=
  fun i => match k with O => 0 | S j => taylor_sum Z j y t i + t ^ j * taylor_term Z j y i end.

(** N bounds the sizes of Z's entries, and G >= I + N G. All of them act on [width] entries. *)
Record growth_bound (width : nat) (Z N G : operator) : Prop := {
  Z_linear : linear Z; N_linear : linear N; G_linear : linear G;
  Z_rates : forall T y y', rates T y y' -> rates T (fun t => Z (y t)) (fun t => Z (y' t));
  Z_ends : forall v, ends_at width (Z v);
  Z_sized : forall v b, sized v b -> sized (Z v) (N b);
  G_positive : forall b, no_negative b -> no_negative (G b);
  G_grows : forall b i, no_negative b -> (i < width)%nat -> b i + N (G b) i <= G b i }.

Section One_equation.
  Context {width : nat} {Z N G : operator} (bounds : growth_bound width Z N G).
  Let ZL := Z_linear _ _ _ _ bounds.
  Let GL := G_linear _ _ _ _ bounds.

  Lemma N_positive b : no_negative b -> no_negative (N b).
  Proof.
    intros P. apply (sized_no_negative (Z b)), bounds. intros i.
    rewrite Rabs_pos_eq; auto with real.
  Qed.

  Lemma comparison y rho b r :
    rates 1 y (fun t i => Z (y t) i + rho t i) -> (forall t, ends_at width (y t)) ->
    sized (y 0) b -> (forall t, 0 <= t <= 1 -> sized (rho t) r) ->
    forall t, 0 <= t <= 1 -> sized (y t) (G (fun i => b i + r i)).
  Proof.
    intros Y ends start push.
    pose proof (sized_no_negative _ _ start) as b_sign.
    pose proof (sized_no_negative _ _ (push 0 ltac:(lra))) as r_sign.
    assert (loose : forall eps, 0 < eps ->
      forall t, 0 <= t <= 1 -> sized (y t) (G (fun i => b i + r i + eps * 1))).
    { intros eps ?. set (c i := b i + r i + eps * 1).
      assert (c_sign : no_negative c)
        by (intros i; specialize (b_sign i); specialize (r_sign i); unfold c; lra).
      pose proof (G_positive _ _ _ _ bounds c c_sign) as v_sign.
      apply real_induction. intros t ? before.
      destruct (near_all t _ width (fun i => rate_continuous _ _ _ t eps (Y i) H0 H))
        as (delta & ? & close).
      exists delta. split; [easy|]. intros s S ? i.
      destruct (le_lt_dec width i) as [|I]; [now rewrite ends, Rabs_R0|].
      assert (moved : Rabs (y t i - y 0 i) <= (N (G c) i + r i) * (t - 0)).
      { apply (mean_value_size 0 t _ (Y i)); try lra. intros u ?.
        apply size_of_sum; [now apply bounds, before | apply push; lra]. }
      assert ((N (G c) i + r i) * (t - 0) <= N (G c) i + r i)
        by (pose proof (N_positive _ v_sign i); specialize (r_sign i); nra).
      pose proof (G_grows _ _ _ _ bounds c i c_sign I) as grows. unfold c at 1 in grows.
      specialize (close s S i I ltac:(lra)). specialize (start i). rewrite Rabs_between in *. lra. }
    intros t range i. apply le_epsilon. intros eps ?. set (g := G (fun _ => 1) i).
    assert (0 <= g) by (apply bounds; intros k; lra).
    assert (small : 0 < eps / (g + 1)) by (apply Rdiv_lt_0_compat; lra).
    specialize (loose _ small t range i). rewrite (linear_plus GL), (linear_times GL) in loose.
    fold g in loose. assert (eps / (g + 1) * (g + 1) = eps) by (field; lra). lra.
  Qed.

  Lemma term_linear k : linear (taylor_term Z k).
  Proof.
    induction k; intros s t x y i; [easy|]. cbn [taylor_term]. apply (linear_sum IHk).
    intros j. rewrite ZL. lra.
  Qed.

  Lemma term_commutes k : forall y i, Z (taylor_term Z k y) i = taylor_term Z k (Z y) i.
  Proof.
    induction k; intros y i; [easy|]. cbn [taylor_term]. rewrite IHk. f_equal.
    extensionality j. apply (linear_over ZL).
  Qed.

  Lemma term_ends k : forall y, ends_at width y -> ends_at width (taylor_term Z k y).
  Proof.
    induction k; intros y E; [easy|]. apply IHk. intros i I.
    rewrite (Z_ends _ _ _ _ bounds); lra || easy.
  Qed.

  Lemma horner_sum y k : forall z i, horner Z k y z i = taylor_sum Z k y 1 i + taylor_term Z k z i.
  Proof.
    induction k; intros z i; cbn [horner taylor_sum taylor_term]; [ring|].
    rewrite IHk, (linear_plus (term_linear k)), pow1. ring.
  Qed.

  Lemma sum_at_zero y k i : taylor_sum Z (S k) y 0 i = y i.
  Proof. induction k; [simpl; ring|]. cbn [taylor_sum pow] in *. rewrite IHk. ring. Qed.

  Lemma sum_ends y t k : ends_at width y -> ends_at width (taylor_sum Z k y t).
  Proof. intros E i I. induction k; simpl; [easy|]. rewrite IHk, term_ends by easy. ring. Qed.

  Lemma sum_next y t k i :
    Z (taylor_sum Z (S k) y t) i = Z (taylor_sum Z k y t) i + t ^ k * taylor_term Z k (Z y) i.
  Proof. cbn [taylor_sum]. now rewrite (linear_plus ZL), (linear_times ZL), term_commutes. Qed.

  Lemma sum_rates y k : rates 1 (taylor_sum Z (S k) y) (fun t => Z (taylor_sum Z k y t)).
  Proof.
    intros i. induction k.
    - rate_from (rate_constant 1 (y i)); simpl; [ring | now rewrite (linear_zero ZL)].
    - rate_from (rate_plus IHk (rate_times (taylor_term Z (S k) y i) (rate_power k))).
      + cbn [taylor_sum]. ring.
      + rewrite sum_next. cbn [taylor_term]. rewrite (linear_over (term_linear k)). field.
        now apply not_0_INR.
  Qed.

  (** z is as close to Taylor's polynomial of order k at y as the solution is after time 1. *)
  Definition near_taylor k (y z : vector) :=
    sized (fun i => z i - horner Z k y y i) (G (absolute (taylor_term Z k (Z y)))).

  Lemma taylor_remainder k y rho r :
    rates 1 y (fun t i => Z (y t) i + rho t i) -> (forall t, ends_at width (y t)) ->
    (forall t, 0 <= t <= 1 -> sized (rho t) r) ->
    sized (fun i => y 1 i - horner Z k (y 0) (y 0) i)
          (fun i => G (absolute (taylor_term Z k (Z (y 0)))) i + G r i).
  Proof.
    intros Y ends push i. set (tail := taylor_term Z k (Z (y 0))).
    eapply size_equal.
    - apply (comparison (fun t i => y t i - taylor_sum Z (S k) (y 0) t i)
        (fun t i => t ^ k * tail i + rho t i) (fun _ => 0) (fun i => absolute tail i + r i))
        with (t := 1) (i := i); try lra.
      + intros j. rate_from (rate_plus (Y j) (rate_times (-1) (sum_rates (y 0) k j))).
        rewrite (linear_minus ZL), sum_next. unfold tail. ring.
      + intros t j J. rewrite sum_ends, ends by easy. ring.
      + intros j. rewrite sum_at_zero. sizes.
      + intros t range j. apply size_of_sum; [|now apply push].
        rewrite <- (Rmult_1_l (absolute _ _)). apply size_of_product; [|apply Rle_refl].
        rewrite <- RPow_abs, <- (pow1 k). apply pow_incr. sizes.
    - rewrite horner_sum. cbn [taylor_sum]. rewrite pow1. ring.
    - rewrite !(linear_plus GL), (linear_zero GL). lra.
  Qed.

  Lemma solution_near_taylor k y :
    rates 1 y (fun t => Z (y t)) -> (forall t, ends_at width (y t)) -> near_taylor k (y 0) (y 1).
  Proof.
    intros Y ends i. eapply Rle_trans.
    - apply (taylor_remainder k y (fun _ _ => 0) (fun _ => 0)); [|easy | intros ? ? ?; sizes].
      intros j. rate_from (Y j).
    - cbv beta. rewrite (linear_zero GL). lra.
  Qed.
End One_equation.
