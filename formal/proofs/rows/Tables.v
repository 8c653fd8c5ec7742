(** Numbered rows, sets of row numbers and remembered results, all as binary tries.
    Rows count from 1 here, and from 0 in a certificate. *)

From Coq Require Import FMapPositive.
From ExactRPI Require Export Rows.

Notation id := positive (only parsing).
Definition trie := PositiveMap.t.
Definition nothing {T} : trie T := PositiveMap.empty T.
Definition lookup {T} (m : trie T) (i : id) := PositiveMap.find i m.
Definition store {T} (i : id) (v : T) (m : trie T) : trie T := PositiveMap.add i v m.

Lemma lookup_nothing {T} i : lookup (@nothing T) i = None.
Proof. apply PositiveMap.gempty. Qed.

Lemma lookup_store {T} i j (v : T) m :
  lookup (store j v m) i = if Pos.eq_dec i j then Some v else lookup m i.
Proof. destruct (Pos.eq_dec i j) as [->|]; [apply PositiveMap.gss | now apply PositiveMap.gso]. Qed.

(** * Sets *)

Definition member (s : trie unit) (i : id) := passes (lookup s i).
Definition set_of (ids : list id) : trie unit := fold_right (fun i s => store i tt s) nothing ids.

Lemma member_store s i j : member (store j tt s) i = true <-> j = i \/ member s i = true.
Proof.
  unfold member. rewrite lookup_store. destruct (Pos.eq_dec i j); simpl; intuition congruence.
Qed.

Lemma member_set_of ids i : member (set_of ids) i = true <-> In i ids.
Proof.
  induction ids; simpl; [unfold member; now rewrite lookup_nothing|]. rewrite member_store. tauto.
Qed.

Fixpoint distinct_from (seen : trie unit) (ids : list id) :=
  match ids with
  | [] => true
  | i :: rest => negb (member seen i) && distinct_from (store i tt seen) rest
  end.
Definition distinct := distinct_from nothing.

Lemma distinct_from_sound ids : forall seen,
  distinct_from seen ids = true -> NoDup ids /\ forall i, In i ids -> member seen i <> true.
Proof.
  induction ids as [|i ids IH]; simpl; intros seen H; [split; [constructor | easy]|].
  apply andb_prop in H as [F%negb_true_iff [N U]%IH]. split.
  - constructor; auto. intros I. apply (U i I), member_store. auto.
  - intros j [<-|I]; [congruence|]. intros S. apply (U j I), member_store. auto.
Qed.

Lemma distinct_sound ids : distinct ids = true -> NoDup ids.
Proof. intros H. now apply distinct_from_sound in H. Qed.

(** * Results of a function, computed once for each of some arguments *)

Definition remember {T} (f : id -> T) (ids : list id) (m : trie T) : trie T :=
  fold_left (fun m i => if passes (lookup m i) then m else store i (f i) m) ids m.
Definition recall {T} (f : id -> T) (m : trie T) (i : id) :=
  match lookup m i with Some v => v | None => f i end.

Lemma recall_remember {T} (f : id -> T) ids i : recall f (remember f ids nothing) i = f i.
Proof.
  assert (H : recall f nothing i = f i) by (unfold recall; now rewrite lookup_nothing).
  revert H. generalize (@nothing T). induction ids as [|j ids IH]; simpl; intros m H; [easy|].
  apply IH. destruct (passes _); [easy|]. unfold recall. rewrite lookup_store.
  now destruct (Pos.eq_dec i j) as [->|].
Qed.

(** * Tables of rows *)

Record table := { fresh : id; stored : trie row }.

Definition get (t : table) (i : id) : row :=
  match lookup (stored t) i with Some r => r | None => root_row 0 [] 0 end.
Definition has (t : table) (i : id) := (i < fresh t)%positive.
Definition hasb (t : table) (i : id) := (i <? fresh t)%positive.
Definition push (t : table) (r : row) :=
  {| fresh := Pos.succ (fresh t); stored := store (fresh t) r (stored t) |}.
Definition append (t : table) (rows : list row) := fold_left push rows t.
Definition no_rows := {| fresh := 1; stored := nothing |}.
Definition table_of := append no_rows.

Fixpoint count_up (count : nat) (first : id) : list id :=
  match count with O => [] | S k => first :: count_up k (Pos.succ first) end.
Definition ids (t : table) := count_up (pred (Pos.to_nat (fresh t))) 1.

Lemma hasb_true t i : hasb t i = true <-> has t i.
Proof. apply Pos.ltb_lt. Qed.

Lemma in_count_up count i : forall first,
  In i (count_up count first) <-> (Pos.to_nat first <= Pos.to_nat i < Pos.to_nat first + count)%nat.
Proof. induction count; simpl; intros; [|rewrite IHcount]; lia. Qed.

Lemma in_ids t i : In i (ids t) <-> has t i.
Proof. unfold ids, has. rewrite in_count_up. lia. Qed.

Lemma get_push t r i : get (push t r) i = if Pos.eq_dec i (fresh t) then r else get t i.
Proof. unfold get. simpl. rewrite lookup_store. now destruct (Pos.eq_dec _ _). Qed.

Lemma append_old rows i :
  forall t, has t i -> has (append t rows) i /\ get (append t rows) i = get t i.
Proof.
  induction rows as [|r rows IH]; simpl; intros t H; [easy|].
  destruct (IH (push t r)) as [? ->]; unfold has in *; [simpl; lia|].
  rewrite get_push. destruct (Pos.eq_dec _ _); [lia | easy].
Qed.

Lemma append_new rows i :
  forall t, has (append t rows) i -> has t i \/ In (get (append t rows) i) rows.
Proof.
  induction rows as [|r rows IH]; simpl; intros t H; [auto|].
  destruct (IH _ H) as [O|]; [|auto]. destruct (append_old rows i _ O) as [_ ->].
  rewrite get_push. destruct (Pos.eq_dec _ _); [auto|]. left. unfold has in *. simpl in O. lia.
Qed.

Lemma append_all rows r : forall t, In r rows ->
  exists i, ~ has t i /\ has (append t rows) i /\ get (append t rows) i = r.
Proof.
  induction rows as [|q rows IH]; simpl; intros t H; [easy|]. destruct H as [->|H].
  - exists (fresh t).
    destruct (append_old rows (fresh t) (push t r)) as [? ->]; unfold has; [simpl; lia|].
    rewrite get_push. destruct (Pos.eq_dec _ _); repeat split; auto; lia.
  - destruct (IH (push t q) H) as (i & N & ?). exists i. split; [|easy]. unfold has in *.
    simpl in N. lia.
Qed.

Lemma append_in_order rows :
  forall t, map (get (append t rows)) (count_up (length rows) (fresh t)) = rows.
Proof.
  induction rows as [|r rows IH]; simpl; intros t; [easy|]. f_equal; [|apply (IH (push t r))].
  destruct (append_old rows (fresh t) (push t r)) as [_ ->]; [unfold has; simpl; lia|].
  rewrite get_push. now destruct (Pos.eq_dec _ _).
Qed.

Lemma count_up_distinct count : forall first, NoDup (count_up count first).
Proof. induction count; simpl; constructor; [rewrite in_count_up; lia | auto]. Qed.

Lemma table_of_only rows i : has (table_of rows) i -> In (get (table_of rows) i) rows.
Proof. intros [H|H]%append_new; [unfold has in H; simpl in H; lia | easy]. Qed.
