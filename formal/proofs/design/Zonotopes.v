(** Sets that lie in the hull of some points, plus generators times factors in [-1, 1]. *)

From ExactRPI Require Export Mixtures Support.
From ExactRPI Require Import Squares.

(** [on_factors a] lists a.g for each generator g. The first [round_count] factors also have a
    2-norm of at most 1. *)
Record zonotope := {
  base_points : list (list Q); factor_count : nat; round_count : nat;
  on_factors : list Q -> list Q }.

Definition squared (t : vector) : vector := fun k => t k * t k.

Definition allowed_factors (Z : zonotope) (t : vector) :=
  (forall k, (k < factor_count Z)%nat -> Rabs (t k) <= 1) /\
  (round_count Z <= factor_count Z)%nat /\ sum (round_count Z) (squared t) <= 1.

Definition spanned (n : nat) (Z : zonotope) (x : vector) :=
  exists p t, hull (map vec (base_points Z)) p /\ allowed_factors Z t /\
  forall a, dot n (vec a) x = dot n (vec a) p + dot (factor_count Z) (vec (on_factors Z a)) t.

Lemma allowed_bounded Z t : allowed_factors Z t -> in_unit_box (only_first (factor_count Z) t).
Proof. intros [B _] k. by_blocks; [auto | rewrite Rabs_R0; lra]. Qed.

Lemma spanned_equal n Z x y : spanned n Z x -> equal n y x -> spanned n Z y.
Proof.
  intros (p & t & P & T & H) E. exists p, t. do 2 (split; [easy|]). intros a.
  now rewrite (dot_equal _ _ _ _ E).
Qed.

(** At least the largest a.x. *)
Definition most (n : nat) (Z : zonotope) (a : list Q) : Q :=
  let values := map (qdot (firstn n a)) (base_points Z) in
  qadd (fold_right qmax (hd 0%Q values) (tl values)) (qnorm1 (on_factors Z a)).

Lemma most_sound n Z a x : spanned n Z x -> dot n (vec a) x <= Q2R (most n Z a).
Proof.
  intros (p & t & P & T%allowed_bounded & ->). unfold most. rewrite qadd_value.
  apply Rplus_le_compat; [|rewrite dot_only_first; now apply qlin_norm1].
  apply (hull_at_most (fun p => dot n (vec a) p) _ _ _ P); [is_affine|].
  intros ? (point & <- & I%(in_map (qdot (firstn n a))))%in_map_iff.
  rewrite dot_qlin, <- qdot_value. apply fold_qmax. now destruct (base_points Z).
Qed.

(** * Pairs (x, y), where x has n entries *)

Definition pair_set (n : nat) (first second : zonotope) : zonotope := {|
  base_points :=
    flat_map (fun p => map (app (padded n p)) (base_points second)) (base_points first);
  factor_count := factor_count first + factor_count second;
  round_count := round_count first;
  on_factors := fun a =>
    padded (factor_count first) (on_factors first a) ++ on_factors second (skipn n a) |}.

Lemma pair_set_sound n k first second x y :
  spanned n first x -> spanned k second y -> spanned (n + k) (pair_set n first second) (join n x y).
Proof.
  intros (p & t & P & (T & R & round) & X) (q & u & Q & (U & _) & Y).
  exists (join n p q), (join (factor_count first) t u). split; [|repeat split]; cbn -[dot].
  - apply (hull_image (fun p => join n p q) _ _ _ P); [is_affine|].
    intros ? (a & <- & I)%in_map_iff.
    apply (hull_image (fun q => join n (vec a) q) _ _ _ Q); [is_affine|].
    intros ? (b & <- & J)%in_map_iff. rewrite <- vec_padded.
    apply corner, in_map, in_flat_map. eauto using in_map.
  - intros i I. by_blocks; [apply T | apply U]; lia.
  - lia.
  - erewrite sum_ext; [exact round|]. intros i I. unfold squared. by_blocks.
  - intros a. rewrite dot_padded, !dot_join, X, Y. ring.
Qed.

(** * Boxes *)

Fixpoint entrywise_product (a b : list Q) : list Q :=
  match a, b with u :: a', v :: b' => qmul u v :: entrywise_product a' b' | _, _ => [] end.

Definition box_around (center halfwidths : list Q) : zonotope := {|
  base_points := [center]; factor_count := length halfwidths; round_count := 0;
  on_factors := fun a => entrywise_product a halfwidths |}.

Lemma qlin_entrywise a : forall b t,
  qlin (entrywise_product a b) t = qlin a (fun i => vec b i * t i).
Proof.
  induction a as [|u a IH]; intros [|v b] t; try easy.
  - symmetry. apply qlin_origin. intros i. rewrite vec_nil. ring.
  - cbn [entrywise_product qlin]. now rewrite IH, qmul_value, Rmult_assoc.
Qed.

Lemma factor_of x h : Rabs x <= h -> Rabs (x / h) <= 1 /\ x = h * (x / h).
Proof.
  rewrite !Rabs_between. intros B. destruct (Req_dec h 0) as [->|]; [replace x with 0; lra|].
  assert (x = h * (x / h)) by now field. nra.
Qed.

Lemma box_around_sound n center halfwidths x :
  (forall i, (i < n)%nat -> Rabs (x i - vec center i) <= vec halfwidths i) ->
  spanned n (box_around center halfwidths) x.
Proof.
  intros B. exists (vec center), (only_first n (fun i => (x i - vec center i) / vec halfwidths i)).
  split; [apply corner; now left | repeat split]; cbn -[dot]; try lia; try lra.
  - intros i _. by_blocks; [now apply factor_of, B | rewrite Rabs_R0; lra].
  - intros a. rewrite !dot_only_first, qlin_entrywise, <- qlin_plus. apply qlin_ext. intros i _.
    by_blocks; try ring; [rewrite <- (proj2 (factor_of _ _ (B i ltac:(easy)))); ring|].
    specialize (B i ltac:(easy)). unfold vec at 2 in B.
    rewrite nth_overflow, zero_value in B by easy.
    apply Rabs_between in B. lra.
Qed.

Definition no_generators := box_around [] [].

Lemma no_generators_sound x : spanned 0 no_generators x.
Proof. now apply box_around_sound. Qed.

(** * A point of the same set for each step, one after the other *)

Fixpoint copies_of (q : nat) (Z : zonotope) (steps : nat) : zonotope :=
  match steps with O => no_generators | S k => pair_set q Z (copies_of q Z k) end.

Lemma copies_of_sound q Z steps : forall ws, (forall i, (i < steps)%nat -> spanned q Z (ws i)) ->
  spanned (steps * q) (copies_of q Z steps) (fun k => ws (k / q) (k mod q))%nat.
Proof.
  induction steps as [|steps IH]; intros ws H; [apply no_generators_sound|].
  eapply spanned_equal.
  - apply (pair_set_sound q (steps * q));
      [apply (H O) | apply (IH (fun i => ws (S i))); intros; apply H];
      lia.
  - intros k K. by_blocks; [now rewrite Nat.div_small, Nat.mod_small|].
    replace k with (k - q + 1 * q)%nat at 1 2 by lia.
    now rewrite Nat.div_add, Nat.mod_add, Nat.add_1_r by lia.
Qed.

(** * The sets of a design *)

Definition zonotope_of (n : nat) (S : shape) : option zonotope :=
  match S with
  | Polyhedron (Halfspaces _) => None
  | Polyhedron (Bounds lower upper) =>
      let? lower := map_all (fun b => b) lower in
      let? upper := map_all (fun b => b) upper in
      let halved sign := map (qmul (1 # 2)) (qadd_multiple sign lower upper) in
      require (length lower =? n)%nat && (length upper =? n)%nat in
      require forallb (Qle_bool 0) (halved (-1)%Q) in Some (box_around (halved 1%Q) (halved (-1)%Q))
  | Vertices points =>
      require negb (is_nil points) in
      Some {| base_points := points; factor_count := 0; round_count := 0;
              on_factors := fun _ => [] |}
  | Ball center G p =>
      let count := length (hd [] G) in
      Some {| base_points := [center]; factor_count := count;
              round_count := match p with Two => count | _ => O end;
              on_factors := fun a => qproduct (firstn n a) G |}
  end.

Lemma vec_by_qlin a i : vec a i = qlin a (fun k => if (k =? i)%nat then 1 else 0).
Proof.
  revert i. induction a as [|u a IH]; intros i; [now rewrite vec_nil|]. destruct i; cbn [qlin].
  - rewrite qlin_origin by easy. unfold vec. cbn. ring.
  - change (vec (u :: a) (S i)) with (vec a i). rewrite IH. unfold drop. cbn. ring.
Qed.

Lemma unit_ball_bounded m p z k : in_unit_ball m p z -> (k < m)%nat -> Rabs (z k) <= 1.
Proof.
  destruct p; cbn; intros B K; [| |easy].
  - pose proof (term_below_sum m _ k (fun i _ => Rabs_pos (z i)) K). lra.
  - pose proof (term_below_sum m _ k (fun i _ => Rle_0_sqr (z i)) K). unfold Rsqr in *.
    apply Rabs_between. nra.
Qed.

Lemma zonotope_of_sound n S Z x : zonotope_of n S = Some Z -> in_shape n S x -> spanned n Z x.
Proof.
  destruct S as [[|lower upper]|points|center G p]; cbn [zonotope_of]; intros H; [easy| | |].
  - next H as l L. next H as u U. passed H as sizes. passed H as ordered. injection H as <-.
    intros [above below]. apply box_around_sound. intros i I. tests.
    assert (vec l i <= x i) by (apply above, (finite_bounds _ _ L); split; [lia | easy]).
    assert (x i <= vec u i) by (apply below, (finite_bounds _ _ U); split; [lia | easy]).
    rewrite !vec_by_qlin, !qlin_scaled, !qlin_add_multiple, <- !vec_by_qlin. apply Rabs_between.
    unfold Q2R. cbn. lra.
  - passed H as inhabited. injection H as <-. intros (y & Y & E). exists y, y.
    repeat split; cbn; try easy; [lra|]. intros a. rewrite (dot_equal _ _ _ _ E). ring.
  - injection H as <-. intros (z & B & E). exists (vec center), z.
    split; [apply corner; now left | repeat split]; cbn -[dot].
    + intros k. now apply (unit_ball_bounded _ p).
    + destruct p; lia.
    + destruct p; [cbn; lra | easy | cbn; lra].
    + intros a. rewrite (dot_equal _ _ _ _ E), dot_plus. f_equal.
      rewrite dot_qlin, dot_only_first, qlin_product. apply qlin_ext. intros i _.
      apply dot_only_first.
Qed.
