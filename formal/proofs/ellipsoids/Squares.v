(** Integer matrices as bilinear forms, and the test that shows one positive semidefinite. *)

From ExactRPI Require Export Rationals Rows.

Notation integer_matrix := (list (list Z)).

(** x' M y *)
Fixpoint bilinear (M : integer_matrix) (x y : vector) : R :=
  match M with [] => 0 | a :: rest => x O * lin a y + bilinear rest (drop x) y end.

(** k M + N *)
Fixpoint add_matrix (k : Z) (M N : integer_matrix) : integer_matrix :=
  match M with [] => N | a :: rest => add_multiple k a (hd [] N) :: add_matrix k rest (tl N) end.

(** u' v + N *)
Fixpoint add_outer (u v : list Z) (N : integer_matrix) : integer_matrix :=
  match u with [] => N | k :: rest => add_multiple k v (hd [] N) :: add_outer rest v (tl N) end.

(** U' V *)
Fixpoint transposed_product (U V : integer_matrix) : integer_matrix :=
  match U, V with u :: U', v :: V' => add_outer u v (transposed_product U' V') | _, _ => [] end.

(** T' P T *)
Definition congruent (P T : integer_matrix) := transposed_product T (map (fun a => product a T) P).
Definition applied (T : integer_matrix) (z : vector) : vector := fun i => lin (nth i T []) z.
Definition form_at (M : integer_matrix) (a : list Z) := zdot (map (fun line => zdot line a) M) a.

Lemma bilinear_first N x y : bilinear N x y = x O * lin (hd [] N) y + bilinear (tl N) (drop x) y.
Proof. destruct N; simpl; ring. Qed.

Lemma bilinear_add k y M : forall N x,
  bilinear (add_matrix k M N) x y = IZR k * bilinear M x y + bilinear N x y.
Proof.
  induction M; intros N x; simpl; [ring|]. rewrite IHM, lin_add_multiple, (bilinear_first N). ring.
Qed.

Lemma bilinear_outer v y u : forall N x,
  bilinear (add_outer u v N) x y = lin u x * lin v y + bilinear N x y.
Proof.
  induction u; intros N x; simpl; [ring|]. rewrite IHu, lin_add_multiple, (bilinear_first N). ring.
Qed.

Lemma bilinear_origin M y : forall x, (forall i, x i = 0) -> bilinear M x y = 0.
Proof. induction M; intros x H; simpl; [easy|]. rewrite H, IHM; [ring | intros; apply H]. Qed.

Lemma bilinear_transposed x y U : forall V,
  bilinear (transposed_product U V) x y = bilinear V (applied U x) y.
Proof.
  induction U; intros V.
  - symmetry. apply bilinear_origin. now intros [|].
  - destruct V; [easy|]. cbn [transposed_product]. now rewrite bilinear_outer, IHU.
Qed.

Lemma bilinear_lines f y y' M : (forall a, lin (f a) y = lin a y') ->
  forall x, bilinear (map f M) x y = bilinear M x y'.
Proof. intros H. induction M; intros x; simpl; [easy|]. now rewrite H, IHM. Qed.

Lemma bilinear_congruent P T z : bilinear (congruent P T) z z = bilinear P (applied T z)
  (applied T z).
Proof.
  unfold congruent. rewrite bilinear_transposed. apply bilinear_lines. intros. apply lin_product.
Qed.

Lemma form_at_sound M a : IZR (form_at M a) = bilinear M (zvec a) (zvec a).
Proof.
  unfold form_at. rewrite <- lin_zdot. generalize (zvec a) at 1 2.
  induction M; intros x; simpl; [easy|]. rewrite IHM, lin_zdot. ring.
Qed.

Lemma bilinear_sum y M : forall n x, (length M <= n)%nat -> bilinear M x y = dot n x (applied M y).
Proof.
  induction M; intros n x L.
  - symmetry. apply sum_zero. intros [|]; unfold applied; simpl; ring.
  - destruct n; simpl in L; [lia|]. simpl. now rewrite (IHM n) by lia.
Qed.

Lemma nth_fits {T} n (lines : list (list T)) i :
  forallb (fits n) lines = true -> (length (nth i lines []) <= n)%nat.
Proof.
  intros F. destruct (nth_in_or_default i lines []) as [I | ->]; [|simpl; lia]. tests.
  now apply Nat.leb_le, F.
Qed.

(** * Sums *)

Lemma sum_plus n f g : sum n (fun i => f i + g i) = sum n f + sum n g.
Proof. revert f g. induction n; simpl; intros; [|rewrite IHn]; ring. Qed.

Lemma sum_constant n c : sum n (fun _ => c) = INR n * c.
Proof. induction n; [simpl; ring|]. rewrite S_INR. simpl. rewrite IHn. ring. Qed.

Lemma sum_le n : forall f g, (forall i, (i < n)%nat -> f i <= g i) -> sum n f <= sum n g.
Proof.
  induction n; simpl; intros f g H; [lra|].
  apply Rplus_le_compat; [|apply IHn; intros]; apply H; lia.
Qed.

Lemma term_below_sum n : forall f k,
  (forall i, (i < n)%nat -> 0 <= f i) -> (k < n)%nat -> f k <= sum n f.
Proof.
  induction n; intros f k H K; [lia|]. simpl.
  assert (rest : forall i, (i < n)%nat -> 0 <= f (S i)) by (intros; apply H; lia). destruct k.
  - apply sum_le in rest. rewrite sum_constant in rest. lra.
  - specialize (IHn _ k rest ltac:(lia)). specialize (H O ltac:(lia)). simpl in IHn. lra.
Qed.

(** * A matrix whose entries off the diagonal are small *)

Definition nearly_diagonal (M : integer_matrix) :=
  let n := length M in
  let factor := (Z.of_nat n * Z.of_nat n)%Z in
  forallb (fits n) M && forallb (fun i =>
    let line := nth i M [] in
    let own := nth i line 0%Z in
    (0 <=? own)%Z && forallb (fun k => let v := nth k line 0%Z in
      (i =? k)%nat || (factor * (v * v) <=? own * nth k (nth k M []) 0)%Z) (seq 0 n)) (seq 0 n).

Lemma two_by_two a b v x y : 0 <= a -> 0 <= b -> v * v <= a * b ->
  0 <= 2 * v * x * y + a * (x * x) + b * (y * y).
Proof.
  intros [A | <-] B H; [|assert (v = 0) as -> by nra; nra].
  apply (Rmult_le_reg_l a); [easy|]. pose proof (Rle_0_sqr (a * x + v * y)) as S. unfold Rsqr in S.
  assert (0 <= (a * b - v * v) * (y * y)) by (apply Rmult_le_pos; nra). lra.
Qed.

Lemma nearly_diagonal_sound M x : nearly_diagonal M = true -> 0 <= bilinear M x x.
Proof.
  unfold nearly_diagonal. set (n := length M). intros [F H]%andb_prop. rewrite forallb_forall in H.
  rewrite (bilinear_sum _ _ n) by easy. clearbody n.
  destruct (Nat.eq_dec n 0) as [->|some]; [now right|].
  assert (N : 0 < INR n) by (apply lt_0_INR; lia).
  set (r := fun i k => zvec (nth i M []) k). set (square := fun i => r i i * (x i * x i)).
  assert (facts : forall i, (i < n)%nat -> 0 <= r i i /\ forall k, (k < n)%nat -> i <> k ->
    INR n * INR n * (r i k * r i k) <= r i i * r k k).
  { intros i I.
    destruct (andb_prop _ _ (H i ltac:(apply in_seq; lia))) as [own%Z.leb_le%IZR_le others].
    split; [easy|]. intros k K other%Nat.eqb_neq. rewrite forallb_forall in others.
    specialize (others k ltac:(apply in_seq; lia)). rewrite other in others.
    apply Z.leb_le, IZR_le in others. now rewrite !mult_IZR, <- INR_IZR_INZ in others. }
  assert (line : forall i, (i < n)%nat ->
    INR n * square i <= 2 * INR n * (x i * applied M x i) + sum n square).
  { intros i I. destruct (facts i I) as [own others].
    assert (0 <= square i) by (unfold square; nra).
    set (term := fun k => 2 * INR n * x i * (r i k * x k) + (square i + square k)).
    assert (diagonal : term i = (2 * INR n + 2) * square i) by (unfold term, square; ring).
    assert (B : term i <= sum n term).
    { apply term_below_sum; [|easy]. intros k K. destruct (Nat.eq_dec i k) as [<-|other]; [nra|].
      specialize (others k K other).
      pose proof (two_by_two (r i i) (r k k) (INR n * r i k) (x i) (x k) own (proj1 (facts k K))).
      unfold term, square. lra. }
    rewrite diagonal in B. unfold term in B. rewrite !sum_plus, sum_times, sum_constant in B.
    unfold applied. rewrite (lin_dot _ n) by now apply nth_fits. unfold dot. unfold r in B at 1.
    lra. }
  apply sum_le in line. rewrite sum_plus, !sum_times, sum_constant in line. unfold dot. nra.
Qed.

(** * Squares: weights over a common denominator, each with its line *)

Record squares := { squares_over : positive; square_terms : list (Z * list Z) }.

(** Whether the squares show M / d to be positive semidefinite. *)
Definition semidefinite (M : integer_matrix) (d : positive) (s : squares) :=
  forallb (fun term => 0 <=? fst term)%Z (square_terms s) &&
  nearly_diagonal (fold_right (fun '(w, line) => add_outer line (scale (- (Zpos d * w)) line))
    (add_matrix (Zpos (squares_over s)) M []) (square_terms s)).

Theorem semidefinite_sound M d s x : semidefinite M d s = true -> 0 <= bilinear M x x.
Proof.
  intros [signs H%(nearly_diagonal_sound _ x)]%andb_prop.
  pose proof (positive_real (squares_over s)).
  induction (square_terms s) as [|[w line] rest IH]; cbn [fold_right] in H.
  - rewrite bilinear_add in H. simpl in H. nra.
  - apply andb_prop in signs as [W%Z.leb_le%IZR_le signs]. apply IH; [easy|].
    rewrite bilinear_outer, lin_scale, opp_IZR, mult_IZR in H. pose proof (positive_real d).
    assert (0 <= IZR (Zpos d) * IZR w * (lin line x * lin line x))
      by (apply Rmult_le_pos; simpl in W; nra).
    lra.
Qed.

(** * Matrices in blocks *)

(** The first m entries of x, followed by y. *)
Fixpoint stacked (m : nat) (x y : vector) : vector :=
  match m with O => y | S k => prepend (x O) (stacked k (drop x) y) end.

(** A diagonal with these entries, followed by the block M. *)
Definition after_diagonal (entries : list Z) (M : integer_matrix) :=
  fold_right (fun v rest => [v] :: map (cons 0%Z) rest) M entries.
Definition moved_right (m : nat) (M : integer_matrix) := map (app (repeat 0%Z m)) M.
Definition moved_down (m : nat) (M : integer_matrix) := repeat [] m ++ M.

Lemma stacked_first y m : forall x, equal m (stacked m x y) x.
Proof. induction m; intros x [|i] I; try lia; [easy|]. apply (IHm (drop x)). lia. Qed.

Lemma bilinear_entry v M x y :
  bilinear ([v] :: map (cons 0%Z) M) x y = IZR v * (x O * y O) + bilinear M (drop x) (drop y).
Proof. simpl. rewrite (bilinear_lines _ y (drop y)); intros; simpl; ring. Qed.

Lemma bilinear_after_diagonal M y entries : forall x, let z := stacked (length entries) x y in
  bilinear (after_diagonal entries M) z z = lin entries (fun k => x k * x k) + bilinear M y y.
Proof.
  induction entries; intros x z; [simpl; now rewrite Rplus_0_l|].
  cbn [after_diagonal fold_right lin]. rewrite bilinear_entry, Rplus_assoc. f_equal.
  apply (IHentries (drop x)).
Qed.

Lemma bilinear_identity n : forall x y, bilinear (after_diagonal (repeat 1%Z n) []) x y = dot n x y.
Proof.
  induction n; intros x y; [easy|]. cbn [repeat after_diagonal fold_right].
  rewrite bilinear_entry, Rmult_1_l. apply (f_equal (Rplus _)), (IHn (drop x) (drop y)).
Qed.

Lemma bilinear_moved_right m M u x y : bilinear (moved_right m M) u
  (stacked m x y) = bilinear M u y.
Proof.
  apply bilinear_lines. intros a. revert x. induction m; intros x; [easy|].
  cbn [repeat app lin]. rewrite Rmult_0_l, Rplus_0_l. apply (IHm (drop x)).
Qed.

Lemma bilinear_moved_down M v y m : forall x,
  bilinear (moved_down m M) (stacked m x y) v = bilinear M y v.
Proof.
  induction m; intros x; [easy|]. cbn [moved_down repeat app bilinear lin].
  rewrite Rmult_0_r, Rplus_0_l. apply (IHm (drop x)).
Qed.
