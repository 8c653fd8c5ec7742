(** Derivations: covers in order, each of which makes one more row known. *)

From ExactRPI Require Export ExactCover ShortCover Tables.

Definition combination_of_rows : Type := Z * list (id * Z).   (* the scale, and weighted rows *)
Record box := { box_number : Z; box_at : Z; exponents : list Z; sides : list combination_of_rows }.
Inductive cover_kind := Exact | Short (box : Z) | Contradiction.
Record cover := { covered : id; kind : cover_kind; cover_scale : Z; terms : list (id * Z) }.
Record derivation := { boxes : list box; covers : list cover }.

Record proven_box := { original : box; box_depth : Z; cuts : trie cut }.
Definition box_node (b : proven_box) := box_at (original b).

Section Checking.
  Variables (t : table) (by_depth : bool).

  Definition cut_in (b : box) (i : id) := cut_row (exponents b) (get t i).
  Definition box_premises (b : box) := flat_map (fun side => map fst (snd side)) (sides b).
  Definition dimension_of (b : box) := Z.of_nat (length (exponents b)).

  Definition rows_cut_in (b : box) (c : cover) : list id :=
    match kind c with
    | Short k => if (k =? box_number b)%Z then covered c :: map fst (terms c) else []
    | _ => []
    end.

  Definition prove_box (known : trie unit) (all : list cover) (b : box) : option proven_box :=
    let used := box_premises b in
    require forallb (fun i => member known i && (node (get t i) =? box_at b)%Z) used in
    let kept := remember (cut_in b) (used ++ flat_map (rows_cut_in b) all) nothing in
    require sides_cover (dimension_of b) (length (exponents b)) 0
      (map (fun side => (fst side, relabel (recall (cut_in b) kept) (snd side))) (sides b)) in
    Some {| original := b; cuts := kept;
            box_depth := fold_right (fun i => Z.max (depth (get t i))) 0%Z used |}.

  Definition may_support (r : row) (v d : Z) :=
    (v =? node r)%Z && (negb by_depth || (d <=? depth r)%Z).

  (** The result lists the premises that the cover ties. *)
  Definition check_cover (proven : list proven_box) (known : trie unit) (c : cover) :
    option (list id) :=
    let r := get t (covered c) in
    let used := map fst (terms c) in
    let premises := relabel (get t) (terms c) in
    require hasb t (covered c) && forallb (member known) used in
    require forallb (fun q => may_support r (node q) (depth q)) (map fst premises) in
    match kind c with
    | Exact => let? strict :=
        exact_cover r (cover_scale c) premises in Some (if strict : bool then [] else used)
    | Contradiction => require contradictory (cover_scale c) premises in Some []
    | Short k =>
        let? b := find (fun b => box_number (original b) =? k)%Z proven in
        let cut_of := recall (cut_in (original b)) (cuts b) in
        require may_support r (box_node b) (box_depth b) in
        require short_cover (dimension_of (original b)) (cut_of (covered c)) (cover_scale c)
                            (relabel cut_of (terms c)) in
        Some []
    end.

  Fixpoint check_covers proven (known : trie unit) (tied : list id) (todo : list cover) :=
    match todo with
    | [] => Some (known, tied)
    | c :: rest =>
        let? more := check_cover proven known c in
        check_covers proven (store (covered c) tt known) (more ++ tied) rest
    end.

  (** Derive the targets from the start. The result lists the tied rows. *)
  Definition derive (start targets : list id) (d : derivation) : option (list id) :=
    let known := set_of start in
    let? proven := map_all (prove_box known (covers d)) (boxes d) in
    let? (known, tied) := check_covers proven known [] (covers d) in
    require forallb (member known) targets in Some tied.

  (** Usable rows of node v give 0 <= -1. *)
  Definition refutes (usable : id -> bool) (v : Z) (c : combination_of_rows) :=
    forallb (fun i => usable i && (node (get t i) =? v)%Z) (map fst (snd c)) &&
    contradictory (fst c) (relabel (get t) (snd c)).

  (** * What a derivation shows *)

  Definition hold_at (ids : list id) (x : vector) := forall j, In j ids -> holds (get t j) x.

  Record inference (tied premises : list id) (r : row) : Prop := {
    same_node : forall j, In j premises -> node (get t j) = node r;
    no_deeper : by_depth = true -> forall j, In j premises -> (depth (get t j) <= depth r)%Z;
    implied : forall x, hold_at premises x -> holds r x;
    slack_or_tied : (forall x, hold_at premises x -> holds_strictly r x) \/ incl premises tied }.

  Inductive derived (tied start : list id) : id -> Prop :=
  | at_start i : In i start -> derived tied start i
  | inferred premises i : (forall j, In j premises -> derived tied start j) ->
      inference tied premises (get t i) -> derived tied start i.

  Definition box_valid (start : list id) (b : proven_box) :=
    (forall j, In j (box_premises (original b)) ->
       In j start /\ node (get t j) = box_node b /\ (depth (get t j) <= box_depth b)%Z) /\
    (forall i, recall (cut_in (original b)) (cuts b) i = cut_in (original b) i) /\
    forall x, hold_at (box_premises (original b)) x ->
      bounded (in_units (exponents (original b)) x) 1.

  Lemma cuts_of_premises b f terms x : (forall i, f i = cut_in b i) -> hold_at (map fst terms) x ->
    true_cuts (exponents b) x (relabel f terms).
  Proof.
    intros E H c. rewrite relabel_items. intros (i & <- & I)%in_map_iff. exists (get t i).
    split; [apply E | auto].
  Qed.

  Lemma rows_of_premises terms x :
    hold_at (map fst terms) x -> all_hold (map fst (relabel (get t) terms)) x.
  Proof. intros H r. rewrite relabel_items. intros (i & <- & I)%in_map_iff. auto. Qed.

  Lemma prove_box_sound start all b p :
    prove_box (set_of start) all b = Some p -> box_valid start p.
  Proof.
    unfold prove_box. intros H. passed H as known. passed H as S. injection H as <-. tests.
    split; [|split]; cbn [original box_node box_depth cuts].
    - intros j J. destruct (andb_prop _ _ (known j J)) as [?%member_set_of ?%Z.eqb_eq].
      repeat split; auto. clear - J. induction (box_premises b); simpl in *; [easy|].
      destruct J as [->|J%IHl]; lia.
    - intros. apply recall_remember.
    - intros x H. apply (box_sound _ _ _ S). intros ? (side & <- & I)%in_map_iff.
      apply cuts_of_premises; [intros; apply recall_remember|]. intros j J. apply H, in_flat_map.
      eauto.
  Qed.

  Lemma may_support_true r v d :
    may_support r v d = true -> v = node r /\ (by_depth = true -> (d <= depth r)%Z).
  Proof.
    intros [?%Z.eqb_eq H]%andb_prop. split; [easy|]. intros E. rewrite E in H. now apply Z.leb_le.
  Qed.

  Lemma check_cover_sound start proven known c more tied :
    (forall b, In b proven -> box_valid start b) -> check_cover proven known c = Some more ->
      incl more tied ->
    (forall j, member known j = true -> derived tied start j) -> derived tied start (covered c).
  Proof.
    unfold check_cover. intros valid H sub before. passed H as K. passed H as P.
    apply andb_prop in K as [_ K]. tests. rewrite relabel_items in P.
    set (r := get t (covered c)) in *.
    assert (labels := fun j J => may_support_true _ _ _ (P _ (in_map (get t) _ j J))).
    assert (direct : (forall x, hold_at (map fst (terms c)) x -> holds r x) ->
      (forall x, hold_at (map fst (terms c)) x -> holds_strictly r x) \/
        incl (map fst (terms c)) tied ->
      derived tied start (covered c)).
    { intros.
      apply inferred with (map fst (terms c)); [auto | split; auto]; intros; now apply labels. }
    destruct (kind c) as [|k|].
    - next H as strict S. injection H as <-.
      assert (follows := fun x Hx => exact_cover_sound _ _ _ _ x S (rows_of_premises _ _ Hx)).
      apply direct; [|destruct strict; [left | now right]]; intros x Hx; now apply follows.
    - next H as b F. passed H as near. passed H as S.
      apply find_some in F as [(B & E & inner)%valid _].
      apply may_support_true in near as [N deep]. rewrite E in S.
      set (premises := map fst (terms c) ++ box_premises (original b)).
      assert (strict : forall x, hold_at premises x -> holds_strictly r x).
      { intros x Hx.
        apply (short_cover_sound _ x _ _ _ S); [apply cuts_of_premises | apply inner]; auto;
          intros j J; apply Hx, in_or_app; auto. }
      apply inferred with premises; [|split; auto; fold r].
      + intros j [J|J%B]%in_app_or; [auto | now apply at_start].
      + intros j [J%labels|J%B]%in_app_or; lia.
      + intros ordered j [J%labels|J%B]%in_app_or; [tauto | specialize (deep ordered); lia].
      + intros x Hx. now apply Rlt_le, strict.
    - passed H as S.
      apply direct; [|left]; intros x Hx%rows_of_premises;
        destruct (contradictory_sound _ _ _ S Hx).
  Qed.

  Lemma check_covers_sound start proven final tied : (forall b, In b proven -> box_valid start b) ->
    forall todo known so_far, check_covers proven known so_far todo = Some (final, tied) ->
    incl so_far tied /\ ((forall j, member known j = true -> derived tied start j) ->
                         forall j, member final j = true -> derived tied start j).
  Proof.
    intros valid. induction todo as [|c rest IH]; simpl; intros known so_far H.
    - injection H as -> ->. auto using incl_refl.
    - next H as more C. apply IH in H as [[now earlier]%incl_app_inv later]. split; [easy|].
      intros before. apply later. intros j [<-|]%member_store; eauto using check_cover_sound.
  Qed.

  Lemma derive_sound start targets d tied :
    derive start targets d = Some tied -> forall i, In i targets -> derived tied start i.
  Proof.
    unfold derive. intros H. next H as proven B. next H as [known all] C. passed H as T.
    injection H as ->. tests. apply (check_covers_sound start) in C as [_ C].
    - intros i I. apply C; [|auto]. intros j J%member_set_of. now apply at_start.
    - intros b (? & _ & ?)%(Forall2_right _ _ _ _ (map_all_sound _ _ _ B)).
      eauto using prove_box_sound.
  Qed.

  Lemma derived_satisfied tied start s i : derived tied start i ->
    (forall j, In j start -> (by_depth = true -> (depth (get t j) <= depth (get t i))%Z) ->
      satisfies s (get t j)) ->
    satisfies s (get t i).
  Proof.
    induction 1 as [i I | premises i _ IH [N deep follows _]]; intros H; [apply H; [easy | lia]|].
    intros V. apply follows. intros j J. apply IH; [easy | | now rewrite N].
    intros k K L. apply H; [easy|]. intros ordered. specialize (L ordered).
    specialize (deep ordered j J). lia.
  Qed.

  Lemma refutes_sound usable v c x : refutes usable v c = true ->
    ~ (forall j, usable j = true -> satisfies (v, x) (get t j)).
  Proof.
    intros [U C]%andb_prop H. tests. apply (contradictory_sound _ _ x C), rows_of_premises.
    intros j [J N%Z.eqb_eq]%U%andb_prop. now apply H.
  Qed.
End Checking.
