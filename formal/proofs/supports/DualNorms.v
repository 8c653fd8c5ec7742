(** The maximum of a linear function over the unit ball of a norm is the dual norm. *)

From Coq Require Export R_sqrt.
From ExactRPI Require Export Vectors.

Definition is_maximum (S : vector -> Prop) (a : list Z) (h : R) :=
  (forall w, S w -> lin a w <= h) /\ exists w, S w /\ lin a w = h.

Definition largest (g : list Z) : Z := fold_right (fun v top => Z.max (Z.abs v) top) 0%Z g.

Lemma sign_of v : exists s, Rabs s <= 1 /\ IZR v * s = IZR (Z.abs v).
Proof.
  exists (IZR (Z.sgn v)). rewrite <- mult_IZR, Z.sgn_abs, Rabs_Zabs.
  split; [apply IZR_le; lia | easy].
Qed.

Lemma dual_of_infinity m g : is_maximum (in_unit_ball m Infinity) g (IZR (norm1 g)).
Proof.
  split.
  - intros z B%(lin_norm1 g)%Rabs_between. lra.
  - induction g as [|v g (z & B & E)].
    + exists (fun _ => 0). split; [|easy]. intros k. rewrite Rabs_R0. lra.
    + destruct (sign_of v) as (s & S & V). exists (prepend s z). split; [intros [|k]; simpl; auto|].
      simpl. distribute. now rewrite <- E, V.
Qed.

Lemma dual_of_one m g : (length g <= m)%nat -> is_maximum (in_unit_ball m One) g (IZR (largest g)).
Proof.
  assert (P : forall g, 0 <= IZR (largest g)) by (intros [|]; apply IZR_le; simpl; lia).
  assert (N : forall m z, 0 <= sum m (fun k => Rabs (z k))) by auto using sum_nonnegative, Rabs_pos.
  assert (origin : forall m, sum m (fun _ => Rabs 0) = 0) by auto using sum_zero, Rabs_R0.
  intros L. split.
  - intros z B. simpl in B.
    enough (lin g z <= IZR (largest g) * sum m (fun k => Rabs (z k))) by (specialize (P g); nra).
    clear B. revert m z L. induction g as [|v g IH]; intros m z L; [simpl; lra|].
    destruct m; simpl in L; [lia|]. specialize (IH m (drop z) (le_S_n _ _ L)).
    specialize (N m (drop z)).
    assert (Rabs (IZR v) <= IZR (largest (v :: g)) /\ IZR (largest g) <= IZR (largest (v :: g)))
      as []
      by (rewrite Rabs_Zabs; split; apply IZR_le; simpl; lia).
    pose proof (Rle_abs (IZR v * z O)) as V. rewrite Rabs_mult in V. pose proof (Rabs_pos (z O)).
    cbn [lin sum]. unfold drop in *. nra.
  - revert m L. induction g as [|v g IH]; intros m L.
    + exists (fun _ => 0). simpl. rewrite origin. lra.
    + destruct m; simpl in L; [lia|]. cbn [largest fold_right]. fold (largest g). apply Z.max_case.
      * destruct (sign_of v) as (s & S & V). exists (prepend s (fun _ => 0)). simpl.
        rewrite origin, lin_origin by easy. lra.
      * destruct (IH m) as (z & B & E); [lia|]. exists (prepend 0 z). simpl in *.
        change (drop (prepend 0 z)) with z. rewrite Rabs_R0. lra.
Qed.

Lemma dual_of_two m g :
  (length g <= m)%nat -> is_maximum (in_unit_ball m Two) g (sqrt (IZR (zdot g g))).
Proof.
  intros L. set (q := IZR (zdot g g)).
  assert (Q : q = sum m (fun k => zvec g k * zvec g k))
    by (unfold q; now rewrite <- lin_zdot, (lin_dot g m)).
  assert (P : 0 <= q) by (rewrite Q; apply sum_nonnegative; intros; nra).
  pose proof (sqrt_sqrt q P) as root. pose proof (sqrt_pos q). split.
  - (* Cauchy and Schwarz: the square of g - t z is not negative, for t = g.z. *)
    intros z B. simpl in B. remember (lin g z) as t eqn:T. rewrite (lin_dot g m) in T by easy.
    assert (S : 0 <= sum m (fun k => 1 * (1 * (zvec g k * zvec g k) + (-2 * t) * (zvec g k * z k))
                                     + (t * t) * (z k * z k))).
    { apply sum_nonnegative. intros k. pose proof (Rle_0_sqr (zvec g k - t * z k)) as S.
      unfold Rsqr in S. lra. }
    rewrite !sum_linear, <- Q in S. unfold dot in T. rewrite <- T in S.
    assert (t * t <= q) by (assert (0 <= t * t) by nra; nra). nra.
  - assert (exists s, s * s * q <= 1 /\ s * q = sqrt q) as (s & B & E).
    { destruct (Req_dec (sqrt q) 0) as [Z|Z]; [exists 0; lra|]. exists (/ sqrt q).
      revert Z root. generalize (sqrt q). intros r Z <-. split; [right|]; now field. }
    exists (fun k => s * zvec g k). rewrite lin_times, lin_zdot. split; [|easy]. simpl.
    rewrite (sum_ext m _ (fun k => s * s * (zvec g k * zvec g k))), sum_times, <- Q; [easy|].
    intros k _. ring.
Qed.
