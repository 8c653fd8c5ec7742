(** The sets that the claims are about are convex. *)

From ExactRPI Require Export StatementReduction StatementPlans Images Mixtures CheckInputs.

Lemma dot_mix n a t x y : dot n a (mix t x y) = t * dot n a x + (1 - t) * dot n a y.
Proof. apply (affine_dot n a (fun p => p)). is_affine. Qed.

Lemma polyhedron_convex n P : convex (in_polyhedron n P).
Proof.
  intros x y t X Y T. fold (mix t x y). destruct P; cbn in *.
  - intros a b I. rewrite dot_mix. specialize (X a b I). specialize (Y a b I). nra.
  - destruct X as [X X'], Y as [Y Y']. unfold mix.
    split; intros i b E; [specialize (X i b E); specialize (Y i b E)
                         | specialize (X' i b E); specialize (Y' i b E)]; nra.
Qed.

Lemma unit_ball_convex m p : convex (in_unit_ball m p).
Proof.
  intros x y t X Y T.
  assert (size : forall u v, Rabs (t * u + (1 - t) * v) <= t * Rabs u + (1 - t) * Rabs v).
  { intros u v. eapply Rle_trans; [apply Rabs_triang|].
    rewrite !Rabs_mult, (Rabs_pos_eq t), (Rabs_pos_eq (1 - t)); lra. }
  destruct p; cbn in *.
  - eapply Rle_trans; [apply sum_le; intros k _; apply size|]. rewrite sum_linear. nra.
  - apply Rle_trans with (sum m (fun k => t * (x k * x k) + (1 - t) * (y k * y k)));
      [|rewrite sum_linear; nra].
    apply sum_le. intros k _. pose proof (Rle_0_sqr (x k - y k)). unfold Rsqr in *.
    assert (0 <= t * (1 - t)) by nra. nra.
  - intros k. eapply Rle_trans; [apply size|]. specialize (X k). specialize (Y k). nra.
Qed.

Lemma shape_convex n S : convex (in_shape n S).
Proof.
  destruct S; [apply polyhedron_convex | |]; intros x y t (u & U & X) (v & V & Y) T;
    exists (mix t u v).
  - split; [now apply between|]. intros i I. now rewrite X, Y.
  - split; [now apply unit_ball_convex|]. intros i I. rewrite X, Y by easy. unfold times.
    rewrite dot_mix. ring.
Qed.

Lemma in_each_convex {T} (member : T -> vector -> Prop) sets v :
  (forall S, convex (member S)) -> convex (at_node v (in_each member sets)).
Proof. intros C x y t X Y range u S I V. apply C; [apply (X u) | apply (Y u) | ]; easy. Qed.

Lemma plans_convex p later P : convex (has_plan p later P).
Proof.
  intros x y t (u & X & U) (v & Y & V) T. exists (mix t u v).
  split; [intros i I; now rewrite X, Y | now apply polyhedron_convex].
Qed.

Lemma definite_convex n E : positive_definite n (ellipsoid_P E) -> convex (in_ellipsoid n E).
Proof. intros definite x y t X Y T. now apply (definite_convex_in n E definite x y t). Qed.

(** * M and C are convex, because the segments between their points form a safe set too. *)

Definition segments (S : vector -> Prop) (z : vector) :=
  exists x y t, S x /\ S y /\ 0 <= t <= 1 /\ z = mix t x y.

Lemma successor_of_mix n width matrices W t x y z :
  wide_successor n width matrices W (mix t x y) z -> exists x' y',
  wide_successor n width matrices W x x' /\ wide_successor n width matrices W y y' /\
  z = mix t x' y'.
Proof.
  intros (A & w & H & Hw & E).
  set (next x i := if (i <? n)%nat then times width A x i + w i else z i).
  assert (moves : forall x, wide_successor n width matrices W x (next x)).
  { intros u. exists A, w. repeat split; auto. intros i I. unfold next. by_blocks. }
  exists (next x), (next y). repeat split; auto. extensionality i. unfold mix, next.
  by_blocks; [rewrite E by easy; unfold times; rewrite dot_mix|]; ring.
Qed.

Lemma switching_M_convex p v : convex (at_node v (M (switching_system p))).
Proof.
  set (sys := switching_system p). intros x y t X Y T.
  apply (M_greatest sys (fun s => segments (at_node (fst s) (M sys)) (snd s)));
    [| |now exists x, y, t].
  all: clear.
  - intros [v z] (x & y & t & X%M_admissible & Y%M_admissible & T & E). cbn [fst snd] in *. subst z.
    now apply (in_each_convex _ _ v (polyhedron_convex _)).
  - intros [v z] [v' z'] (x & y & t & X & Y & T & E) (k & m & edge & mode & moves).
    cbn [fst snd] in *. subst z. apply successor_of_mix in moves as (x' & y' & ? & ? & ->).
    exists x', y', t. split; [|split; [|easy]].
    + apply (M_invariant sys _ _ X). now exists k, m.
    + apply (M_invariant sys _ _ Y). now exists k, m.
Qed.

Lemma M_convex p : convex (M (system_of p)).
Proof. intros x y t X%plain_M Y%plain_M T. now apply plain_M, switching_M_convex. Qed.

Lemma C_admissible p : subset (C p) (in_polyhedron (states (plant p)) (X (plant p))).
Proof. intros x (S & inside & _ & X). auto. Qed.

Lemma C_convex p : convex (C p).
Proof.
  intros x y t X Y T. exists (segments (C p)). split; [|split; [|now exists x, y, t]]; clear.
  - intros z (x & y & t & X%C_admissible & Y%C_admissible & T & ->). now apply polyhedron_convex.
  - intros z (x & y & t & (u & X & U & from_u)%C_invariant &
      (v & Y & V & from_v)%C_invariant & T & ->).
    exists (mix t u v). split; [intros i I; unfold mix; now rewrite X, Y|].
    split; [now apply polyhedron_convex|].
    intros z (x' & y' & ? & ? & ->)%successor_of_mix. exists x', y', t. auto.
Qed.

(** A convex set, as a matter of the first n entries alone. *)
Lemma convex_in_first n S : convex S -> convex_in n (fun x => forall y, equal n y x -> S y).
Proof.
  intros C x y t z X Y T E u U. set (like_u x i := if (i <? n)%nat then x i else u i : R).
  replace u with (mix t (like_u x) (like_u y)).
  - apply C; [apply X | apply Y | easy]; intros i I; unfold like_u; by_blocks.
  - extensionality i. unfold mix, like_u. by_blocks; [now rewrite U, E | ring].
Qed.
