(** Vectors and linear forms that are put together from blocks. *)

From ExactRPI Require Export StatementContinuous RationalForms.

(** The first n entries of x, and then zeros. *)
Definition only_first (n : nat) (x : vector) := join n x (fun _ => 0).

Fixpoint padded (n : nat) (a : list Q) : list Q :=
  match n with O => [] | S k => hd 0%Q a :: padded k (tl a) end.

Definition listed_by {T} (n : nat) (f : nat -> T) := map f (seq 0 n).

Lemma join_first n x y i : (i < n)%nat -> join n x y i = x i.
Proof. unfold join. now intros ->%Nat.ltb_lt. Qed.

Lemma join_second n x y i : (n <= i)%nat -> join n x y i = y (i - n)%nat.
Proof. unfold join. now intros ->%Nat.ltb_ge. Qed.

Lemma join_none x y : join 0 x y = y.
Proof. extensionality i. now rewrite join_second, Nat.sub_0_r by lia. Qed.

(** Decide, for each [join] in the goal, which of its blocks holds the entry. *)
Ltac by_blocks :=
  unfold only_first, join;
  repeat match goal with |- context [(?i <? ?n)%nat] => destruct (Nat.ltb_spec i n) end;
  try easy; try lia.

Lemma qlin_join y n : forall a x, qlin a (join n x y) = dot n (vec a) x + qlin (skipn n a) y.
Proof.
  induction n; intros a x; [rewrite join_none; cbn; ring|].
  rewrite dot_qlin. destruct a; cbn [qlin firstn skipn]; [ring|].
  change (drop (join (S n) x y)) with (join n (drop x) y). rewrite IHn, dot_qlin. cbn. ring.
Qed.

Lemma dot_only_first n a x : dot n (vec a) x = qlin a (only_first n x).
Proof. unfold only_first. rewrite qlin_join, qlin_origin by easy. ring. Qed.

Lemma dot_join n k a x y :
  dot (n + k) (vec a) (join n x y) = dot n (vec a) x + dot k (vec (skipn n a)) y.
Proof.
  rewrite (dot_only_first (n + k)), (dot_only_first k), <- qlin_join. apply qlin_ext.
  intros i _. by_blocks.
Qed.

Lemma dot_nil n x : dot n (vec []) x = 0.
Proof. now rewrite dot_only_first. Qed.

Lemma qlin_padded b y n : forall a x,
  qlin (padded n a ++ b) (join n x y) = dot n (vec a) x + qlin b y.
Proof.
  induction n; intros a x; [rewrite join_none; cbn; ring|]. cbn [padded app qlin].
  change (drop (join (S n) x y)) with (join n (drop x) y). rewrite IHn, !dot_qlin.
  destruct a; cbn [hd tl firstn qlin]; rewrite ?firstn_nil, ?zero_value; cbn; ring.
Qed.

Lemma dot_padded n k a b x y :
  dot (n + k) (vec (padded n a ++ b)) (join n x y) = dot n (vec a) x + dot k (vec b) y.
Proof.
  rewrite (dot_only_first (n + k)), (dot_only_first k), <- qlin_padded. apply qlin_ext.
  intros i _. by_blocks.
Qed.

Lemma vec_padded b n : forall a, vec (padded n a ++ b) = join n (vec a) (vec b).
Proof.
  induction n; intros a; [now rewrite join_none|]. extensionality i.
  destruct i; [now destruct a|].
  change (vec (padded n (tl a) ++ b) i = join n (drop (vec a)) (vec b) i).
  rewrite IHn. destruct a; [cbn [tl]; now rewrite vec_nil | easy].
Qed.

Lemma qlin_prepend a v x : qlin a (prepend v x) = Q2R (hd 0%Q a) * v + qlin (tl a) x.
Proof. destruct a; [cbn [hd tl qlin]; rewrite zero_value; ring | easy]. Qed.

Lemma nth_listed {T} n (f : nat -> T) default i :
  (i < n)%nat -> nth i (listed_by n f) default = f i.
Proof.
  intros I. unfold listed_by. rewrite (nth_indep _ _ (f O)) by now rewrite map_length, seq_length.
  now rewrite map_nth, seq_nth.
Qed.

Lemma map_listed {S T} n (f : nat -> S) (g : S -> T) :
  map g (listed_by n f) = listed_by n (fun i => g (f i)).
Proof. apply map_map. Qed.

Lemma in_listed {T} n (f : nat -> T) i : (i < n)%nat -> In (f i) (listed_by n f).
Proof. intros I. apply in_map, in_seq. lia. Qed.

Lemma forms_at_listed n f x : forms_at (listed_by n f) x = only_first n (fun i => qlin (f i) x).
Proof.
  extensionality i. unfold forms_at. by_blocks; [now rewrite nth_listed|].
  rewrite nth_overflow; [easy|]. unfold listed_by. now rewrite map_length, seq_length.
Qed.

Lemma product_listed n f a x y : equal n (fun i => qlin (f i) x) y ->
  qlin (qproduct a (listed_by n f)) x = dot n (vec a) y.
Proof. intros E. rewrite qlin_product, forms_at_listed, <- dot_only_first. now apply dot_equal. Qed.

Definition every_below (n : nat) (test : nat -> bool) := forallb test (seq 0 n).

Lemma every_below_true n test i : every_below n test = true -> (i < n)%nat -> test i = true.
Proof. unfold every_below. intros H I. tests. apply H, in_seq. lia. Qed.
