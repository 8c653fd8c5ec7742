(** The tree of rows and its closure: the kept rows up to depth d describe X_d. *)

From ExactRPI Require Export Derivation Iterates.

(** A system in integers, and what it means for it to stand for a system over the reals. *)
Record model := { roots : list row; children : id -> row -> option (list row) }.

Record children_of (sys : system state) (i : id) (r : row) (rows : list row) : Prop := {
  labelled : forall c, In c rows -> depth c = (depth r + 1)%Z /\ parent c = Some i;
  sufficient : forall s s', region rows s -> step sys s s' -> satisfies s' r;
  necessary : forall c s, In c rows -> violates s c -> exists s', step sys s s' /\ violates s' r }.

Record faithful (sys : system state) (m : model) : Prop := {
  roots_labelled : forall r, In r (roots m) -> depth r = 0%Z /\ parent r = None;
  roots_allowed : forall s, allowed sys s <-> region (roots m) s;
  children_exact : forall i r rows, children m i r = Some rows -> children_of sys i r rows }.

Fixpoint grow (m : model) (t : table) (expanded : list id) : option table :=
  match expanded with
  | [] => Some t
  | i :: rest => require hasb t i in let? rows :=
      children m i (get t i) in grow m (append t rows) rest
  end.

Record tree := { rows : table; kept : list id; unexpanded : list id; ties : list id }.

Definition without (others all : list id) := let s :=
  set_of others in filter (fun i => negb (member s i)) all.

Definition build_tree (m : model) (expanded : list id) (closure : derivation) : option tree :=
  let? t := grow m (table_of (roots m)) expanded in
  let all := ids t in
  let stay := without (map covered (covers closure)) all in
  let? tied := derive t true stay all closure in
  Some {| rows := t; kept := stay; unexpanded := without expanded stay; ties := tied |}.

Definition rows_at (T : tree) (numbers : list id) := map (get (rows T)) numbers.
Definition kept_up_to (T : tree) (d : Z) := filter (fun r => depth r <=? d)%Z (rows_at T (kept T)).
Definition closed_up_to (T : tree) (d : Z) :=
  forallb (fun r => d <=? depth r)%Z (rows_at T (unexpanded T)).

Lemma in_without others all i : In i (without others all) <-> In i all /\ ~ In i others.
Proof.
  unfold without. now rewrite filter_In, negb_true_iff, <- not_true_iff_false, member_set_of.
Qed.

Lemma region_rows_at T numbers s :
  region (rows_at T numbers) s <-> forall i, In i numbers -> satisfies s (get (rows T) i).
Proof. split; [intros H i I; now apply H, in_map | intros H r (i & <- & I)%in_map_iff; auto]. Qed.

Lemma region_kept_up_to T d s : region (kept_up_to T d) s <->
  forall i, In i (kept T) -> (depth (get (rows T) i) <= d)%Z -> satisfies s (get (rows T) i).
Proof.
  split.
  - intros H i I L. apply H, filter_In. split; [now apply in_map | now apply Z.leb_le].
  - intros H r [(i & <- & I)%in_map_iff L%Z.leb_le]%filter_In. auto.
Qed.

Section One_system.
  Variables (sys : system state) (m : model).
  Hypothesis true_model : faithful sys m.

  Definition contains (t : table) (rows : list row) :=
    forall r, In r rows -> exists i, has t i /\ get t i = r.
  Definition has_children (t : table) (p : id) :=
    exists rows, children_of sys p (get t p) rows /\ contains t rows.
  Definition legitimate (t : table) (r : row) := (0 <= depth r)%Z /\
    (In r (roots m) \/ exists p rows, has t p /\ children_of sys p (get t p) rows /\ In r rows).

  Lemma grow_sound expanded : forall t final, grow m t expanded = Some final ->
    (forall i, has t i -> legitimate t (get t i)) ->
    (forall i, has t i -> has final i /\ get final i = get t i) /\
    (forall i, has final i -> legitimate final (get final i)) /\
    forall p, In p expanded -> has_children final p.
  Proof.
    induction expanded as [|p rest IH]; simpl; intros t final H before; [now injection H as <-|].
    passed H as P. apply hasb_true in P. next H as new C.
    apply (children_exact _ _ true_model) in C. apply IH in H as (stable & after & done).
    - assert (old : forall i, has t i -> has final i /\ get final i = get t i).
      { intros i I. destruct (append_old new i t I) as [J <-]. auto. }
      split; [easy | split; [easy|]]. intros q [<-|]; [|auto]. exists new.
      destruct (old p P) as [_ ->]. split; [easy|]. intros r I.
      destruct (append_all new r t I) as (i & _ & J & <-). eauto.
    - intros i [I|I]%append_new.
      + destruct (append_old new i t I) as [_ ->].
        destruct (before i I) as [? [|(q & rows & Q & ?)]]; split; auto.
        right. exists q, rows. now destruct (append_old new q t Q) as [? ->].
      + split; [destruct (before p P), (labelled _ _ _ _ C _ I); lia|].
        right. exists p, new. now destruct (append_old new p t P) as [? ->].
  Qed.

  Record valid_tree (T : tree) : Prop := {
    has_roots : contains (rows T) (roots m);
    all_legitimate : forall i, has (rows T) i -> legitimate (rows T) (get (rows T) i);
    kept_exist : forall i, In i (kept T) -> has (rows T) i;
    kept_expanded : forall i, In i (kept T) -> In i (unexpanded T) \/ has_children (rows T) i;
    all_derived : forall i, has (rows T) i -> derived (rows T) true (ties T) (kept T) i }.

  Lemma build_tree_sound expanded closure T :
    build_tree m expanded closure = Some T -> valid_tree T.
  Proof.
    unfold build_tree. intros H. next H as t G. next H as tied C. injection H as <-.
    apply grow_sound in G as (stable & after & done); [split; cbn [rows kept unexpanded ties]|].
    - intros r I. destruct (append_all _ r no_rows I) as (i & _ & J & <-). eauto.
    - easy.
    - now intros i [I%in_ids _]%in_without.
    - intros i I. rewrite in_without. destruct (in_dec Pos.eq_dec i expanded); auto.
    - intros i I%in_ids. eapply derive_sound; eauto.
    - intros i I%table_of_only. split; [destruct (roots_labelled _ _ true_model _ I); lia | auto].
  Qed.

  Variable T : tree.
  Hypothesis valid : valid_tree T.
  Notation row_number i := (get (rows T) i).

  Lemma child_of_parent i p : has (rows T) i -> parent (row_number i) = Some p ->
    exists new, children_of sys p (row_number p) new /\ In (row_number i) new.
  Proof.
    intros I P. destruct (all_legitimate _ valid i I) as [_ [root|(q & new & _ & C & J)]].
    - destruct (roots_labelled _ _ true_model _ root). congruence.
    - destruct (labelled _ _ _ _ C _ J). replace p with q by congruence. eauto.
  Qed.

  Lemma parent_shallower i p : has (rows T) i -> parent (row_number i) = Some p ->
    (depth (row_number p) < depth (row_number i))%Z.
  Proof.
    intros I (new & C & J)%child_of_parent; [|easy]. destruct (labelled _ _ _ _ C _ J). lia.
  Qed.

  Lemma rows_hold_on_X k : forall i s, has (rows T) i -> (depth (row_number i) <= Z.of_nat k)%Z ->
    X_ sys k s -> satisfies s (row_number i).
  Proof.
    induction k as [k IH] using lt_wf_ind. intros i s I L H.
    destruct (all_legitimate _ valid i I) as [_ [root|(p & new & P & C & J)]].
    - apply X_allowed, (roots_allowed _ _ true_model) in H. auto.
    - destruct (all_legitimate _ valid p P) as [? _], (labelled _ _ _ _ C _ J) as [? _].
      destruct k as [|k]; [lia|].
      destruct (satisfies_or_violates s (row_number i)) as [|V]; [easy|].
      destruct (necessary _ _ _ _ C _ _ J V) as (s' & first & V').
      destruct (not_both s' (row_number p)); [|easy].
      apply (IH k); eauto using X_step; lia.
  Qed.

  Lemma rows_hold_on_M i s : has (rows T) i -> M sys s -> satisfies s (row_number i).
  Proof. intros I H. apply (rows_hold_on_X (Z.to_nat (depth (row_number i)))); auto. lia. Qed.

  Lemma kept_imply_others d s new : region (kept_up_to T d) s -> contains (rows T) new ->
    (forall r, In r new -> (depth r <= d)%Z) -> region new s.
  Proof.
    rewrite region_kept_up_to. intros H inner shallow r I. specialize (shallow r I).
    destruct (inner r I) as (i & J & <-). eapply derived_satisfied; [now apply all_derived|].
    intros j K L. apply H; [easy|]. specialize (L eq_refl). lia.
  Qed.

  Lemma X_within_kept k s : X_ sys k s -> region (kept_up_to T (Z.of_nat k)) s.
  Proof.
    intros H. apply region_kept_up_to. intros i I L. apply (rows_hold_on_X k); auto.
    now apply kept_exist.
  Qed.

  Theorem kept_describe_X k : closed_up_to T (Z.of_nat k) = true ->
    same (X_ sys k) (region (kept_up_to T (Z.of_nat k))).
  Proof.
    intros closed s. split; [apply X_within_kept|]. unfold closed_up_to in closed. tests.
    assert (open : forall i, In i (unexpanded T) -> (Z.of_nat k <= depth (row_number i))%Z)
      by (intros; now apply Z.leb_le, closed, in_map).
    assert (now : forall d s, region (kept_up_to T (Z.of_nat d)) s -> allowed sys s).
    { intros d u H.
      apply (roots_allowed _ _ true_model), (kept_imply_others _ _ _ H); [now apply has_roots|].
      intros r [-> _]%(roots_labelled _ _ true_model). lia. }
    clear closed. revert s. induction k as [|k IH]; intros s H; [eauto using X_0|].
    apply X_next; [eauto|]. intros s' first. apply IH; [intros i ?%open; lia|].
    apply region_kept_up_to. intros i I L.
    destruct (kept_expanded _ valid i I) as [?%open|(new & C & inner)]; [lia|].
    apply (sufficient _ _ _ _ C s); [|easy]. apply (kept_imply_others _ _ _ H inner).
    intros r [-> _]%(labelled _ _ _ _ C). lia.
  Qed.

  Lemma M_within_kept s : M sys s -> region (rows_at T (kept T)) s.
  Proof.
    intros H. apply region_rows_at. intros i I. apply rows_hold_on_M; auto. now apply kept_exist.
  Qed.

  Theorem kept_describe_M : unexpanded T = [] -> same (M sys) (region (rows_at T (kept T))).
  Proof.
    intros closed s. split; [apply M_within_kept|]. intros H k.
    apply kept_describe_X; [unfold closed_up_to; now rewrite closed|]. intros r [I _]%filter_In.
    auto.
  Qed.
End One_system.
