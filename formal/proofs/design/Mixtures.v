(** Affine functions take the hull of some corners into every convex set that has their values. *)

From ExactRPI Require Export Blocks Convexity.

Definition mix {I} (t : R) (p q : I -> R) : I -> R := fun i => t * p i + (1 - t) * q i.

Lemma convex_in_moved n K x : convex_in n K -> convex_in n (fun w => K (fun i => x i + w i)).
Proof.
  intros C u v t w U V T E. apply (C _ _ t _ U V T). intros i I. rewrite E by easy. ring.
Qed.

Section Affine.
  Context {I : Type}.
  Implicit Types f g : (I -> R) -> R.

  Definition affine f := forall p q t, f (mix t p q) = t * f p + (1 - t) * f q.

  Lemma affine_constant b : affine (fun _ => b).
  Proof. intros p q t. ring. Qed.

  Lemma affine_entry i : affine (fun p => p i).
  Proof. easy. Qed.

  Lemma affine_plus f g : affine f -> affine g -> affine (fun p => f p + g p).
  Proof. intros F G p q t. rewrite F, G. ring. Qed.

  Lemma affine_minus f g : affine f -> affine g -> affine (fun p => f p - g p).
  Proof. intros F G p q t. rewrite F, G. ring. Qed.

  Lemma affine_dot n a (F : (I -> R) -> vector) :
    (forall i, affine (fun p => F p i)) -> affine (fun p => dot n a (F p)).
  Proof.
    intros H p q t. unfold dot. rewrite <- sum_linear. apply sum_ext. intros i _. rewrite H. ring.
  Qed.

  Lemma affine_join n (F G : (I -> R) -> vector) i : (forall k, affine (fun p => F p k)) ->
    (forall k, affine (fun p => G p k)) -> affine (fun p => join n (F p) (G p) i).
  Proof. unfold join. now destruct (i <? n)%nat. Qed.

  Lemma hull_inside n K (F : (I -> R) -> vector) corners p : convex_in n K ->
    hull corners p -> (forall i, affine (fun p => F p i)) ->
    (forall corner, In corner corners -> K (F corner)) -> K (F p).
  Proof.
    intros C H A inside. induction H as [|p q t _ P _ Q T]; [auto|].
    apply (C _ _ t _ P Q T). intros i _. apply A.
  Qed.

  Lemma hull_at_most f b corners p : hull corners p -> affine f ->
    (forall corner, In corner corners -> f corner <= b) -> f p <= b.
  Proof.
    intros H A below. induction H as [|p q t _ P _ Q T]; [auto|].
    fold (mix t p q). rewrite A. nra.
  Qed.

  Lemma hull_image (F : (I -> R) -> vector) corners images p : hull corners p ->
    (forall i, affine (fun p => F p i)) ->
    (forall corner, In corner corners -> hull images (F corner)) -> hull images (F p).
  Proof.
    intros H A inside. induction H as [|p q t _ P _ Q T]; [auto|].
    replace (F _) with (mix t (F p) (F q)); [now apply between|].
    extensionality i. symmetry. apply A.
  Qed.
End Affine.

Lemma affine_matrix n x i : affine (fun A => times n A x i).
Proof.
  intros p q t. unfold times, dot, mix. rewrite <- sum_linear. apply sum_ext. intros k _. ring.
Qed.

(** Prove that a function is affine, from the way in which it is built. *)
Ltac is_affine := repeat (intros; cbv beta;
  lazymatch goal with
  | |- affine (fun _ => ?b) => apply affine_constant
  | |- affine (fun p => p _) => apply affine_entry
  | |- affine (fun A => times _ A _ _) => apply affine_matrix
  | |- affine (fun p => times _ _ _ _) => apply affine_dot
  | |- affine (fun p => dot _ _ _) => apply affine_dot
  | |- affine (dot ?n ?a) => apply (affine_dot n a (fun p => p))
  | |- affine (fun p => join _ _ _ _) => apply affine_join
  | |- affine (fun p => _ + _) => apply affine_plus
  | |- affine (fun p => _ - _) => apply affine_minus
  end).

(** A sum of corners with nonnegative weights is their total weight times a point of the hull. *)
Lemma weighted_corners (all : list (list Q)) some : hull (map vec all) some ->
  forall corners f, incl corners all -> (forall k, 0 <= f k) ->
  exists y, hull (map vec all) y /\ let total := qlin (map (fun _ => 1%Q) corners) f in
  0 <= total /\ forall i, qlin (map (fun corner => nth i corner 0%Q) corners) f = total * y i.
Proof.
  intros inhabited. induction corners as [|first corners IH]; intros f inside F.
  - exists some. cbn. repeat split; intros; [easy | lra | ring].
  - apply incl_cons_inv in inside as [I inside].
    destruct (IH (drop f) inside (fun k => F (S k))) as (y & Y & T & E). cbn [map qlin].
    set (total := qlin _ (drop f)) in *. rewrite one_value. specialize (F O).
    assert (exists t, 0 <= t <= 1 /\ f O = t * (f O + total)) as (t & range & share).
    { destruct (Req_dec (f O + total) 0); [exists 0; lra|]. exists (f O / (f O + total)).
      assert (f O = f O / (f O + total) * (f O + total)) by now field. nra. }
    exists (mix t (vec first) y). split; [apply between; auto using corner, in_map|].
    split; [lra|]. intros i. rewrite E. unfold mix. fold (vec first i).
    transitivity (t * (f O + total) * (vec first i - y i) + (f O + total) * y i);
      [rewrite <- share|]; ring.
Qed.

Lemma hull_of_one {I} (only p : I -> R) : hull [only] p -> p = only.
Proof.
  induction 1 as [p [->|[]] | p q t _ -> _ ->]; [easy|]. extensionality i. ring.
Qed.
