(** Lists of integers as linear functions on real vectors. A short list is padded with zeros. *)

From ExactRPI Require Export Basics.

Definition drop (x : vector) : vector := fun i => x (S i).
Definition prepend (v : R) (x : vector) : vector := fun i => match i with O => v | S k => x k end.
Definition zvec (a : list Z) : vector := fun i => IZR (nth i a 0%Z).

Fixpoint lin (a : list Z) (x : vector) : R :=
  match a with [] => 0 | c :: rest => IZR c * x O + lin rest (drop x) end.

Fixpoint zdot (a b : list Z) : Z :=
  match a, b with u :: a', v :: b' => u * v + zdot a' b' | _, _ => 0 end%Z.

Definition scale (k : Z) (a : list Z) := map (Z.mul k) a.

(** k a + b *)
Fixpoint add_multiple (k : Z) (a b : list Z) : list Z :=
  match a, b with
  | [], _ => b
  | _, [] => scale k a
  | u :: a', v :: b' => (k * u + v)%Z :: add_multiple k a' b'
  end.

(** The row vector a times the matrix with these lines. *)
Fixpoint product (a : list Z) (lines : list (list Z)) : list Z :=
  match a, lines with
  | u :: a', line :: lines' => add_multiple u line (product a' lines')
  | _, _ => []
  end.

Definition is_zero (a : list Z) := forallb (Z.eqb 0) a.
Definition same_vector (a b : list Z) := is_zero (add_multiple (-1) a b).
Definition norm1 (a : list Z) : Z := fold_right (fun v s => Z.abs v + s)%Z 0%Z a.
Definition fits (n : nat) {T} (a : list T) := (length a <=? n)%nat.

Lemma lin_ext a : forall x y, (forall i, (i < length a)%nat -> x i = y i) -> lin a x = lin a y.
Proof.
  induction a; simpl; intros x y H; [easy|].
  rewrite (H O), (IHa (drop x) (drop y)); [easy | intros; apply H | ]; lia.
Qed.

Lemma lin_equal n a x y : (length a <= n)%nat -> equal n x y -> lin a x = lin a y.
Proof. intros L E. apply lin_ext. intros. apply E. lia. Qed.

Lemma lin_linear a s t : forall x y, lin a (fun i => s * x i + t * y i) = s * lin a x + t * lin a y.
Proof. induction a; simpl; intros; [ring|]. unfold drop. rewrite IHa. ring. Qed.

Lemma lin_plus a x y : lin a (fun i => x i + y i) = lin a x + lin a y.
Proof. rewrite (lin_ext a _ (fun i => 1 * x i + 1 * y i)), lin_linear; intros; ring. Qed.

Lemma lin_times a s x : lin a (fun i => s * x i) = s * lin a x.
Proof. rewrite (lin_ext a _ (fun i => s * x i + 0 * x i)), lin_linear; intros; ring. Qed.

Lemma lin_origin a x : (forall i, x i = 0) -> lin a x = 0.
Proof. intros H. rewrite (lin_ext a _ (fun i => 0 * x i)), lin_times; intros; rewrite ?H; ring. Qed.

Lemma lin_zdot a : forall b, lin a (zvec b) = IZR (zdot a b).
Proof.
  induction a as [|u a IH]; intros [|v b]; try easy.
  - apply lin_origin. now intros [|].
  - simpl. distribute. now rewrite <- IH.
Qed.

Lemma lin_scale k a : forall x, lin (scale k a) x = IZR k * lin a x.
Proof. induction a; simpl; intros; [ring|]. rewrite IHa. distribute. ring. Qed.

Lemma lin_add_multiple k a : forall b x, lin (add_multiple k a b) x = IZR k * lin a x + lin b x.
Proof.
  induction a as [|u a IH]; intros b x; [simpl; ring|].
  destruct b; simpl; rewrite ?IH, ?lin_scale; distribute; ring.
Qed.

Lemma lin_product a x : forall lines,
  lin (product a lines) x = lin a (fun i => lin (nth i lines []) x).
Proof.
  induction a as [|u a IH]; intros [|line lines]; try easy.
  - symmetry. apply lin_origin. now intros [|].
  - simpl product. now rewrite lin_add_multiple, IH.
Qed.

Lemma lin_is_zero a : is_zero a = true -> forall x, lin a x = 0.
Proof.
  induction a; intros H x; [easy|]. apply andb_prop in H as [H1 H2]. apply Z.eqb_eq in H1 as <-.
  simpl. rewrite IHa by easy. ring.
Qed.

Lemma lin_same_vector a b x : same_vector a b = true -> lin a x = lin b x.
Proof. intros H. apply lin_is_zero with (x := x) in H. rewrite lin_add_multiple in H. lra. Qed.

Lemma norm1_nonnegative a : (0 <= norm1 a)%Z.
Proof. induction a; simpl; lia. Qed.

Lemma lin_norm1 a t : forall x, (forall k, Rabs (x k) <= t) -> Rabs (lin a x) <= IZR (norm1 a) * t.
Proof.
  induction a; simpl; intros x H; [rewrite Rabs_R0; lra|].
  eapply Rle_trans; [apply Rabs_triang|]. distribute. rewrite abs_IZR, Rabs_mult.
  specialize (IHa (drop x) (fun k => H (S k))). specialize (H O). pose (Rabs_pos (IZR a)). nra.
Qed.

Lemma sum_ext n : forall f g, equal n f g -> sum n f = sum n g.
Proof.
  induction n; simpl; intros f g H; [easy|].
  f_equal; [|apply IHn; intros i ?]; apply H; lia.
Qed.

Lemma sum_linear n s t : forall f g, sum n (fun i => s * f i + t * g i) = s * sum n f + t * sum n g.
Proof. induction n; simpl; intros; [|rewrite IHn]; ring. Qed.

Lemma sum_times n s : forall f, sum n (fun i => s * f i) = s * sum n f.
Proof. induction n; simpl; intros; [|rewrite IHn]; ring. Qed.

Lemma sum_zero n f : (forall i, f i = 0) -> sum n f = 0.
Proof. revert f; induction n; simpl; intros f H; [|rewrite IHn, H by auto]; ring. Qed.

Lemma sum_nonnegative n : forall f, (forall i, 0 <= f i) -> 0 <= sum n f.
Proof. induction n; simpl; intros f H; [lra|]. apply Rplus_le_le_0_compat; auto. Qed.

Lemma lin_dot a : forall n x, (length a <= n)%nat -> lin a x = dot n (zvec a) x.
Proof.
  induction a; intros n x L.
  - symmetry. apply sum_zero. intros [|]; unfold zvec; simpl; ring.
  - destruct n; simpl in L; [lia|]. simpl. rewrite (IHa n) by lia. reflexivity.
Qed.

(** * Weighted sums over a list of (item, weight) *)

Section Weighted.
  Context {T : Type}.
  Implicit Type terms : list (T * Z).

  Definition total (f : T -> Z) terms : Z := fold_right (fun '(i, w) s => w * f i + s)%Z 0%Z terms.
  Definition real_total (f : T -> R) terms := fold_right (fun '(i, w) s => IZR w * f i + s) 0 terms.
  Definition weight terms : Z := fold_right (fun '(_, w) s => w + s)%Z 0%Z terms.
  Definition blend (f : T -> list Z) terms :=
    fold_right (fun '(i, w) s => add_multiple w (f i) s) [] terms.
  Definition nonnegative terms := forallb (fun '(_, w) => 0 <=? w)%Z terms.

  Lemma lin_blend f terms x : lin (blend f terms) x = real_total (fun i => lin (f i) x) terms.
  Proof. induction terms as [|[i w]]; simpl; [easy|]. now rewrite lin_add_multiple, IHterms. Qed.

  Lemma real_total_shift f c terms :
    real_total (fun i => IZR (f i) + c) terms = IZR (total f terms) + IZR (weight terms) * c.
  Proof. induction terms as [|[i w]]; simpl; [|rewrite IHterms; distribute]; ring. Qed.

  Lemma real_total_constant c terms : real_total (fun _ => c) terms = IZR (weight terms) * c.
  Proof. induction terms as [|[i w]]; simpl; [|rewrite IHterms; distribute]; ring. Qed.

  Lemma real_total_IZR f terms : real_total (fun i => IZR (f i)) terms = IZR (total f terms).
  Proof. induction terms as [|[i w]]; simpl; [|rewrite IHterms; distribute]; ring. Qed.

  Lemma real_total_le f g terms : nonnegative terms = true ->
    (forall i, In i (map fst terms) -> f i <= g i) -> real_total f terms <= real_total g terms.
  Proof.
    induction terms as [|[i w]]; simpl; intros N H; [lra|]. apply andb_prop in N as [P N].
    apply Z.leb_le, IZR_le in P. apply Rplus_le_compat; [apply Rmult_le_compat_l|]; auto.
  Qed.

  Lemma weight_nonnegative terms : nonnegative terms = true -> (0 <= weight terms)%Z.
  Proof.
    induction terms as [|[i w]]; simpl; intros N; [lia|].
    apply andb_prop in N as [P N]. specialize (IHterms N). lia.
  Qed.
End Weighted.

Definition relabel {S T} (f : S -> T) (terms : list (S * Z)) := map (fun '(i, w) => (f i, w)) terms.

Lemma relabel_items {S T} (f : S -> T) terms : map fst (relabel f terms) = map f (map fst terms).
Proof. induction terms as [|[i w]]; simpl; congruence. Qed.
