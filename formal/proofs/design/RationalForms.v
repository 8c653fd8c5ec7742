(** Lists of rationals as linear functions on real vectors. A short list is padded with zeros.
    Results are kept in lowest terms, and zeros cost no arithmetic, since plants are sparse. *)

From Coq Require Export Qabs FunctionalExtensionality.
From ExactRPI Require Export Polyhedra.

Definition qnull (q : Q) := (Qnum q =? 0)%Z.
Definition qadd (p q : Q) : Q :=
  if qnull p then q else if qnull q then p else lowest (Qnum (p + q)) (Qden (p + q)).
Definition qmul (p q : Q) : Q :=
  if qnull p || qnull q then 0 else lowest (Qnum (p * q)) (Qden (p * q)).
Definition qmax (p q : Q) : Q := if Qle_bool p q then q else p.

Lemma qnull_true q : qnull q = true -> Q2R q = 0.
Proof. unfold qnull, Q2R. intros ->%Z.eqb_eq. ring. Qed.

Lemma lowest_same q : Q2R (lowest (Qnum q) (Qden q)) = Q2R q.
Proof.
  unfold Q2R at 2. rewrite <- (lowest_value (Qnum q) (Qden q)). field.
  apply Rgt_not_eq, positive_real.
Qed.

Lemma qadd_value p q : Q2R (qadd p q) = Q2R p + Q2R q.
Proof.
  unfold qadd. destruct (qnull p) eqn:P; [rewrite (qnull_true p P); ring|].
  destruct (qnull q) eqn:N; [rewrite (qnull_true q N); ring|]. now rewrite lowest_same, Q2R_plus.
Qed.

Lemma qmul_value p q : Q2R (qmul p q) = Q2R p * Q2R q.
Proof.
  unfold qmul. destruct (_ || _) eqn:N; [|now rewrite lowest_same, Q2R_mult].
  rewrite (qnull_true 0) by easy. apply orb_prop in N as [->%qnull_true | ->%qnull_true]; ring.
Qed.

Lemma qabs_value q : Q2R (Qabs q) = Rabs (Q2R q).
Proof.
  destruct q as [top d]. unfold Q2R. cbn. rewrite Rabs_mult, abs_IZR. f_equal.
  symmetry. apply Rabs_pos_eq, Rlt_le, Rinv_0_lt_compat, positive_real.
Qed.

Lemma zero_value : Q2R 0 = 0.
Proof. now apply qnull_true. Qed.
Lemma one_value : Q2R 1 = 1.
Proof. unfold Q2R. simpl. lra. Qed.
Lemma minus_one_value : Q2R (-1) = -1.
Proof. unfold Q2R. simpl. lra. Qed.

Lemma qle_true p q : Qle_bool p q = true -> Q2R p <= Q2R q.
Proof. now intros H%Qle_bool_iff%Qle_Rle. Qed.

Lemma qmax_above p q : Q2R p <= Q2R (qmax p q) /\ Q2R q <= Q2R (qmax p q).
Proof.
  unfold qmax. destruct (Qle_bool p q) eqn:E; [apply qle_true in E; lra|]. split; [lra|].
  apply Qle_Rle, Qlt_le_weak, Qnot_le_lt. rewrite <- Qle_bool_iff. congruence.
Qed.

Lemma fold_qmax first others q :
  In q (first :: others) -> Q2R q <= Q2R (fold_right qmax first others).
Proof.
  induction others as [|p others IH]; simpl in *; [intros [->|[]]; lra|].
  destruct (qmax_above p (fold_right qmax first others)). intuition (subst; lra).
Qed.

(** * Linear functions *)

Fixpoint qlin (a : list Q) (x : vector) : R :=
  match a with [] => 0 | c :: rest => Q2R c * x O + qlin rest (drop x) end.

Fixpoint qdot (a b : list Q) : Q :=
  match a, b with u :: a', v :: b' => qadd (qmul u v) (qdot a' b') | _, _ => 0 end.

(** k a + b *)
Fixpoint qadd_multiple (k : Q) (a b : list Q) : list Q :=
  match a, b with
  | [], _ => b
  | _, [] => map (qmul k) a
  | u :: a', v :: b' => qadd (qmul k u) v :: qadd_multiple k a' b'
  end.

(** The row vector a times the matrix with these lines. *)
Fixpoint qproduct (a : list Q) (lines : list (list Q)) : list Q :=
  match a, lines with
  | u :: a', line :: lines' =>
      if qnull u then qproduct a' lines' else qadd_multiple u line (qproduct a' lines')
  | _, _ => []
  end.

Definition qnorm1 (a : list Q) : Q := fold_right (fun v s => qadd (Qabs v) s) 0%Q a.

Fixpoint qsame (a b : list Q) :=
  match a, b with
  | u :: a', v :: b' => Qeq_bool u v && qsame a' b'
  | _, _ => forallb qnull a && forallb qnull b
  end.

(** The matrix with these lines, times x. *)
Definition forms_at (lines : list (list Q)) (x : vector) : vector :=
  fun i => qlin (nth i lines []) x.

Lemma vec_nil : vec [] = fun _ => 0.
Proof. extensionality i. destruct i; apply zero_value. Qed.

Lemma qlin_ext a : forall x y, equal (length a) x y -> qlin a x = qlin a y.
Proof.
  induction a; simpl; intros x y H; [easy|].
  rewrite (H O), (IHa (drop x) (drop y)); [easy | intros i ?; apply H | ]; lia.
Qed.

Lemma qlin_linear a s t : forall x y,
  qlin a (fun i => s * x i + t * y i) = s * qlin a x + t * qlin a y.
Proof. induction a; simpl; intros; [ring|]. unfold drop. rewrite IHa. ring. Qed.

Lemma qlin_plus a : forall x y, qlin a (fun i => x i + y i) = qlin a x + qlin a y.
Proof. induction a; simpl; intros; [ring|]. unfold drop. rewrite IHa. ring. Qed.

Lemma qlin_origin a : forall x, (forall i, x i = 0) -> qlin a x = 0.
Proof. induction a; simpl; intros x H; [easy|]. rewrite H, IHa; [ring | intros; apply H]. Qed.

Lemma qdot_value a : forall b, Q2R (qdot a b) = qlin a (vec b).
Proof.
  induction a as [|u a IH]; intros [|v b]; try apply zero_value.
  - rewrite vec_nil, qlin_origin by easy. apply zero_value.
  - cbn [qdot]. now rewrite qadd_value, qmul_value, IH.
Qed.

Lemma qlin_scaled k a : forall x, qlin (map (qmul k) a) x = Q2R k * qlin a x.
Proof. induction a; simpl; intros; [|rewrite IHa, qmul_value]; ring. Qed.

Lemma qlin_add_multiple k a : forall b x,
  qlin (qadd_multiple k a b) x = Q2R k * qlin a x + qlin b x.
Proof.
  induction a as [|u a IH]; intros b x; [simpl; ring|].
  destruct b; simpl; rewrite ?IH, ?qlin_scaled, ?qadd_value, qmul_value; ring.
Qed.

Lemma qlin_product a x : forall lines, qlin (qproduct a lines) x = qlin a (forms_at lines x).
Proof.
  induction a as [|u a IH]; intros [|line lines]; try easy.
  - symmetry. apply qlin_origin. now intros [|].
  - cbn [qproduct qlin]. change (drop _) with (forms_at lines x). unfold forms_at at 1. cbn [nth].
    destruct (qnull u) eqn:U; rewrite ?qlin_add_multiple, IH, ?(qnull_true u U); ring.
Qed.

Lemma qlin_null a : forallb qnull a = true -> forall x, qlin a x = 0.
Proof.
  induction a; simpl; [easy|]. intros [->%qnull_true H]%andb_prop x. rewrite IHa by easy. ring.
Qed.

Lemma qlin_same a : forall b x, qsame a b = true -> qlin a x = qlin b x.
Proof.
  induction a as [|u a IH]; intros [|v b] x [first rest]%andb_prop;
    try now rewrite !qlin_null by easy.
  simpl. now rewrite (IH b), (Qeq_eqR u v) by auto using Qeq_bool_eq.
Qed.

Definition in_unit_box (t : vector) := forall k, Rabs (t k) <= 1.

Lemma qlin_norm1 a : forall t, in_unit_box t -> - Q2R (qnorm1 a) <= qlin a t <= Q2R (qnorm1 a).
Proof.
  induction a as [|u a IH]; simpl; intros t H; [rewrite zero_value; lra|].
  rewrite qadd_value, qabs_value. specialize (IH (drop t) (fun k => H (S k))).
  pose proof (H O) as T%Rabs_between. unfold Rabs. destruct (Rcase_abs _); nra.
Qed.

Lemma dot_qlin n : forall a x, dot n (vec a) x = qlin (firstn n a) x.
Proof.
  induction n; intros [|u a] x; try easy.
  - apply sum_zero. intros i. rewrite vec_nil. ring.
  - cbn [firstn qlin]. now rewrite <- IHn.
Qed.

Lemma dot_short n a x : (length a <= n)%nat -> dot n (vec a) x = qlin a x.
Proof. intros L. now rewrite dot_qlin, firstn_all2. Qed.

Lemma times_forms_at n lines x : times n (mat lines) x = forms_at (map (firstn n) lines) x.
Proof.
  extensionality i. unfold forms_at. rewrite <- (firstn_nil Q n), map_nth. apply dot_qlin.
Qed.

Lemma qlin_axis c k : forall x, qlin (axis k c) x = Q2R c * x k.
Proof. unfold axis. induction k; intros x; simpl; rewrite ?IHk, ?zero_value; unfold drop; ring. Qed.

Lemma dot_equal n a x y : equal n x y -> dot n a x = dot n a y.
Proof. intros E. apply sum_ext. intros i I. now rewrite E. Qed.

Lemma dot_plus n a x y : dot n a (fun i => x i + y i) = dot n a x + dot n a y.
Proof.
  unfold dot. rewrite (sum_ext n _ (fun i => 1 * (a i * x i) + 1 * (a i * y i))), sum_linear;
    [|intros i _]; ring.
Qed.

Global Hint Rewrite qadd_value qmul_value qabs_value qdot_value Q2R_opp zero_value one_value
  minus_one_value qlin_add_multiple qlin_product qlin_axis qlin_scaled : values.
Ltac values := autorewrite with values in *.
