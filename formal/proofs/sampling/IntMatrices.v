(** Matrices of integers as lists of lines. Missing lines and entries are zeros, so no operation
    needs its arguments to have matching shapes. *)

From ExactRPI Require Export Growth.

Notation matrix := (list (list Z)).
Definition entry (M : matrix) (i k : nat) : R := zvec (nth i M []) k.
Definition apply (M : matrix) : operator := fun x i => lin (nth i M []) x.

(** Combine two lists item by item. The shorter one is padded. *)
Fixpoint padded_zip {T} (pad : T) (f : T -> T -> T) (a b : list T) : list T :=
  match a, b with
  | [], _ => map (f pad) b
  | _, [] => map (fun u => f u pad) a
  | u :: a', v :: b' => f u v :: padded_zip pad f a' b'
  end.

Definition entrywise (f : Z -> Z -> Z) : matrix -> matrix -> matrix :=
  padded_zip [] (padded_zip 0%Z f).
Definition each_entry (f : Z -> Z) : matrix -> matrix := map (map f).

(** Plants are sparse, so zeros on the left are skipped. *)
Fixpoint sparse_product (a : list Z) (lines : matrix) : list Z :=
  match a, lines with
  | u :: a', line :: lines' =>
      let rest := sparse_product a' lines' in if (u =? 0)%Z then rest else add_multiple u line rest
  | _, _ => []
  end.
Definition multiply (L M : matrix) : matrix := map (fun a => sparse_product a M) L.

Definition largest_sizes : list matrix -> matrix :=
  fold_right (entrywise (fun u v => Z.max (Z.abs u) v)) [].
Definition rounded_up (M : matrix) (d : Z) := each_entry (fun v => - (- v / d))%Z M.

Definition single (k : nat) (v : Z) : list Z := repeat 0%Z k ++ [v].
Definition diagonal (width : nat) (v : Z) : matrix := map (fun i => single i v) (seq 0 width).
Definition in_column (k : nat) (column : list Z) : matrix := map (single k) column.
Definition no_negative_entry (M : matrix) := forallb (forallb (Z.leb 0)) M.

(** * Entries *)

Lemma nth_map_to {S T} (f : S -> T) d e items i :
  f d = e -> nth i (map f items) e = f (nth i items d).
Proof. intros <-. apply map_nth. Qed.

Lemma nth_padded_zip {T} (pad : T) f : f pad pad = pad ->
  forall a b i, nth i (padded_zip pad f a b) pad = f (nth i a pad) (nth i b pad).
Proof.
  intros E. induction a as [|u a IH]; intros b i.
  - cbn [padded_zip]. rewrite (nth_map_to _ pad) by easy. now destruct i.
  - destruct b, i; simpl; auto. now rewrite (nth_map_to _ pad).
Qed.

Lemma nth_map_seq {T} (f : nat -> T) d count i :
  nth i (map f (seq 0 count)) d = if (i <? count)%nat then f i else d.
Proof.
  destruct (Nat.ltb_spec i count); [|apply nth_overflow; now rewrite map_length, seq_length].
  rewrite (nth_indep _ d (f O)), map_nth, seq_nth; now rewrite ?map_length, ?seq_length.
Qed.

Lemma entry_nil i k : entry [] i k = 0.
Proof. now destruct i, k. Qed.

Lemma entry_entrywise f L M i k : f 0%Z 0%Z = 0%Z ->
  entry (entrywise f L M) i k = IZR (f (nth k (nth i L []) 0%Z) (nth k (nth i M []) 0%Z)).
Proof. intros. unfold entry, zvec, entrywise. now rewrite !nth_padded_zip. Qed.

Lemma entry_each f M i k :
  f 0%Z = 0%Z -> entry (each_entry f M) i k = IZR (f (nth k (nth i M []) 0%Z)).
Proof.
  intros. unfold entry, zvec, each_entry. now rewrite (nth_map_to _ []), (nth_map_to _ 0%Z).
Qed.

Lemma entry_sub L M i k : entry (entrywise Z.sub L M) i k = entry L i k - entry M i k.
Proof. now rewrite entry_entrywise, minus_IZR. Qed.

Lemma entry_scaled c M i k : entry (each_entry (Z.mul c) M) i k = IZR c * entry M i k.
Proof. now rewrite entry_each, mult_IZR by lia. Qed.

Lemma entry_largest all i k :
  forall j, Rabs (entry (nth j all []) i k) <= entry (largest_sizes all) i k.
Proof.
  induction all as [|M all IH]; intros j.
  - replace (nth j [] []) with ([] : matrix) by now destruct j. simpl. rewrite entry_nil. sizes.
  - cbn [largest_sizes fold_right]. rewrite entry_entrywise by easy. destruct j; cbn [nth].
    + unfold entry, zvec. rewrite <- abs_IZR. apply IZR_le, Z.le_max_l.
    + eapply Rle_trans; [apply IH | apply IZR_le, Z.le_max_r].
Qed.

Lemma no_negative_entry_sound M i k : no_negative_entry M = true -> 0 <= entry M i k.
Proof.
  unfold no_negative_entry, entry, zvec. intros H. tests. apply IZR_le.
  destruct (nth_in_or_default i M []) as [I%H | ->]; [|now destruct k]. tests.
  destruct (nth_in_or_default k (nth i M []) 0%Z) as [K%I | ->]; now tests.
Qed.

(** * From entries to operators *)

Lemma sum_le n : forall f g, (forall i, f i <= g i) -> sum n f <= sum n g.
Proof. induction n; simpl; intros; [lra | apply Rplus_le_compat; auto]. Qed.

Lemma sum_sized n : forall f g, sized f g -> Rabs (sum n f) <= sum n g.
Proof.
  induction n; simpl; intros f g H; [sizes|]. apply size_of_sum; [|apply IHn; intros i]; apply H.
Qed.

Lemma apply_sum n M x i :
  (length (nth i M []) <= n)%nat -> apply M x i = sum n (fun k => entry M i k * x k).
Proof. apply lin_dot. Qed.

Lemma apply_linear M : linear (apply M).
Proof. intros s t x y i. apply lin_linear. Qed.

Lemma apply_nil x i : apply [] x i = 0.
Proof. now destruct i. Qed.

Lemma apply_beyond M x i : (length M <= i)%nat -> apply M x i = 0.
Proof. intros. unfold apply. now rewrite nth_overflow. Qed.

Lemma apply_combination s t K L M x i :
  (forall k, entry K i k = s * entry L i k + t * entry M i k) ->
  apply K x i = s * apply L x i + t * apply M x i.
Proof.
  intros E. set (n := (length (nth i K []) + length (nth i L []) + length (nth i M []))%nat).
  rewrite !(apply_sum n), <- sum_linear by lia. apply sum_ext. intros k _. rewrite E. ring.
Qed.

Lemma apply_sized L M x b i :
  (forall k, Rabs (entry L i k) <= entry M i k) -> sized x b -> Rabs (apply L x i) <= apply M b i.
Proof.
  intros E X. rewrite !(apply_sum (length (nth i L []) + length (nth i M []))) by lia.
  apply sum_sized. intros k. now apply size_of_product.
Qed.

Lemma apply_le L M b i :
  (forall k, entry L i k <= entry M i k) -> no_negative b -> apply L b i <= apply M b i.
Proof.
  intros E B. rewrite !(apply_sum (length (nth i L []) + length (nth i M []))) by lia.
  apply sum_le. intros k. now apply Rmult_le_compat_r.
Qed.

Lemma apply_positive M b i : (forall k, 0 <= entry M i k) -> no_negative b -> 0 <= apply M b i.
Proof.
  intros E B. rewrite <- (apply_nil b i). apply apply_le; [|easy]. intros. now rewrite entry_nil.
Qed.

(** * What each operation does to a vector *)

Lemma apply_add L M x i : apply (entrywise Z.add L M) x i = apply L x i + apply M x i.
Proof.
  rewrite (apply_combination 1 1 _ L M); [ring|]. intros k.
  rewrite entry_entrywise, plus_IZR by easy. unfold entry, zvec. ring.
Qed.

Lemma apply_sub L M x i : apply (entrywise Z.sub L M) x i = apply L x i - apply M x i.
Proof.
  rewrite (apply_combination 1 (-1) _ L M); [ring|]. intros k. rewrite entry_sub. ring.
Qed.

Lemma apply_scaled c M x i : apply (each_entry (Z.mul c) M) x i = IZR c * apply M x i.
Proof. unfold apply, each_entry. rewrite (nth_map_to _ []) by easy. apply lin_scale. Qed.

Lemma lin_sparse_product a x :
  forall lines, lin (sparse_product a lines) x = lin (product a lines) x.
Proof.
  induction a as [|u a IH]; intros [|line lines]; try easy. cbn [sparse_product product].
  destruct (Z.eqb_spec u 0) as [->|]; rewrite !lin_add_multiple, IH; ring.
Qed.

Lemma apply_multiply L M x i : apply (multiply L M) x i = apply L (apply M x) i.
Proof. unfold apply, multiply. now rewrite (nth_map_to _ []), lin_sparse_product, lin_product. Qed.

Lemma apply_largest all j x b :
  sized x b -> sized (apply (nth j all []) x) (apply (largest_sizes all) b).
Proof. intros X i. apply apply_sized; [intros; apply entry_largest | easy]. Qed.

Lemma apply_largest_member all M x b :
  In M all -> sized x b -> sized (apply M x) (apply (largest_sizes all) b).
Proof. intros (j & _ & <-)%(In_nth _ _ []). apply apply_largest. Qed.

Lemma largest_positive all b : no_negative b -> no_negative (apply (largest_sizes all) b).
Proof.
  intros B. eapply sized_no_negative, (apply_largest all O b). intros i.
  rewrite Rabs_pos_eq; auto with real.
Qed.

Lemma apply_rounded_up M d b i :
  (0 < d)%Z -> no_negative b -> apply M b i <= IZR d * apply (rounded_up M d) b i.
Proof.
  intros D B. rewrite <- apply_scaled. apply apply_le; [|easy]. intros k.
  unfold rounded_up. rewrite entry_scaled, entry_each, <- mult_IZR by easy.
  apply IZR_le. pose proof (Z.mul_div_le (- nth k (nth i M []) 0%Z) d D). lia.
Qed.

Lemma lin_single v k : forall x, lin (single k v) x = IZR v * x k.
Proof. unfold single. induction k; simpl; intros; [|rewrite IHk; unfold drop]; ring. Qed.

Lemma apply_diagonal width v x i :
  apply (diagonal width v) x i = if (i <? width)%nat then IZR v * x i else 0.
Proof.
  unfold apply, diagonal. rewrite nth_map_seq. destruct (i <? width)%nat; [apply lin_single | easy].
Qed.

Lemma apply_in_column k column x : forall i, apply (in_column k column) x i = zvec column i * x k.
Proof.
  unfold apply, zvec. induction column; intros [|i]; simpl; auto using lin_single; ring.
Qed.

Lemma apply_app L M x : apply (L ++ M) x = join (length L) (apply L x) (apply M x).
Proof.
  extensionality i. unfold apply, join.
  destruct (Nat.ltb_spec i (length L)); now rewrite ?app_nth1, ?app_nth2 by easy.
Qed.

(** Exactly n lines. *)
Definition top_lines (n : nat) (M : matrix) : matrix := map (fun i => nth i M []) (seq 0 n).

Lemma top_lines_length n M : length (top_lines n M) = n.
Proof. unfold top_lines. now rewrite map_length, seq_length. Qed.

Lemma apply_top_lines n M x i : apply (top_lines n M) x i = if (i <? n)%nat then apply M x i else 0.
Proof. unfold apply, top_lines. rewrite nth_map_seq. now destruct (i <? n)%nat. Qed.

Lemma entry_top_lines n M i k : (i < n)%nat -> entry (top_lines n M) i k = entry M i k.
Proof. intros I%Nat.ltb_lt. unfold entry, top_lines. now rewrite nth_map_seq, I. Qed.
