(** Outer steps: each adds a row that holds on the maximal set, or a box around it. *)

From ExactRPI Require Export Steering.

Inductive outer_step :=
| ChildOf (parent : id) (position : nat)
| NewBox (b : box)
| NewRow (v : Z) (line : list Q * Q) (how : cover_kind) (cover : combination_of_rows).

Record outer_evidence := { outer_steps : list outer_step; reaching : inclusion_proof }.

Section One_setup.
  Variable s : setup.

  Definition usable_at (t : table) (v : Z) (terms : list (id * Z)) :=
    forallb (fun i => hasb t i && (node (get t i) =? v)%Z) (map fst terms).

  Definition check_box (t : table) (v : Z) (b : box) :=
    forallb (fun side => usable_at t v (snd side)) (sides b) &&
    sides_cover (dimension_of b) (length (exponents b)) 0
                (map (fun side => (fst side, relabel (cut_in t b) (snd side))) (sides b)).

  Definition follows (t : table) (known : list (Z * box)) (r : row) (how : cover_kind)
      (cover : combination_of_rows) :=
    let (mu, terms) := cover in
    usable_at t (node r) terms &&
    match how with
    | Exact => passes (exact_cover r mu (relabel (get t) terms))
    | Contradiction => contradictory mu (relabel (get t) terms)
    | Short k => given (find (fun '(_, b) => box_number b =? k)%Z known) (fun '(v, b) =>
        (v =? node r)%Z &&
          short_cover (dimension_of b) (cut_row (exponents b) r) mu (relabel (cut_in t b) terms))
    end.

  Fixpoint take_steps (t : table) (known : list (Z * box)) (todo : list outer_step) :
    option table :=
    match todo with
    | [] => Some t
    | ChildOf i j :: rest =>
        require hasb t i in
        let? r := on_states (size s) (get t i) in
        let? new := children (model_of s) i r in
        let? child := nth_error new j in
        take_steps (push t child) known rest
    | NewBox b :: rest =>
        require check_box t (box_at b) b in take_steps t ((box_at b, b) :: known) rest
    | NewRow v line how cover :: rest =>
        let r := row_of (grain s) v line in
        require follows t known r how cover in take_steps (push t r) known rest
    end.

  (** The maximal set satisfies the targets. *)
  Definition check_outer (targets : list row) (e : outer_evidence) : bool :=
    all_fit (size s) (roots (model_of s)) && all_fit (size s) targets &&
    given (take_steps (table_of (roots (model_of s) ++ pair_rows s)) [] (outer_steps e)) (fun t =>
      check_inclusion (map (get t) (ids t)) targets (reaching e)).

  (** The roots and the rows that the steps add, as far as they have no input. *)
  Definition outer_rows (steps : list outer_step) : option (list row) :=
    let? t := take_steps (table_of (roots (model_of s) ++ pair_rows s)) [] steps in
    require all_fit (size s) (roots (model_of s)) in
    Some (flat_map (fun i => match on_states (size s) (get t i) with Some r => [r] | None => [] end)
      (ids t)).

  Variables (sys : system state) (maximal : state -> Prop) (is_invariant : (state -> Prop) -> Prop).
  Hypothesis valid : setting s sys maximal is_invariant.

  (** The pairs that stay in the maximal set. *)
  Definition staying (z : state) :=
    (exists x, maximal x /\ agrees (size s) x z) /\ steers_into s sys maximal z.
  Definition true_rows (t : table) := forall i z, has t i -> staying z -> satisfies z (get t i).
  Definition true_boxes (known : list (Z * box)) :=
    forall v b x, In (v, b) known -> staying (v, x) -> bounded (in_units (exponents b) x) 1.

  Lemma staying_pair x : maximal x -> exists z, agrees (size s) x z /\ staying z.
  Proof.
    intros H. destruct (maximal_invariant _ _ _ _ valid x H) as (z & ? & ?). unfold staying.
    eauto 6.
  Qed.

  Lemma usable_hold t v terms x : true_rows t -> usable_at t v terms = true -> staying (v, x) ->
    hold_at t (map fst terms) x.
  Proof.
    unfold usable_at. intros T U Z. tests. intros j [J%hasb_true N%Z.eqb_eq]%U%andb_prop.
    now apply (T j _ J Z).
  Qed.

  Lemma follows_sound t known r how cover z : true_rows t -> true_boxes known ->
    follows t known r how cover = true -> staying z -> satisfies z r.
  Proof.
    destruct cover as [mu terms], z as [v x]. intros T B [U H]%andb_prop Z N. simpl in N |- *.
    subst v. pose proof (usable_hold _ _ _ _ T U Z) as P. destruct how as [|k|].
    - apply passes_true in H as [strict H]. apply (exact_cover_sound _ _ _ _ x H).
      now apply rows_of_premises.
    - apply given_true in H as ([v b] & [I _]%find_some & [->%Z.eqb_eq S]%andb_prop).
      apply Rlt_le, (short_cover_sound _ x _ _ _ S); [now apply (cuts_of_premises t) | eauto].
    - destruct (contradictory_sound _ _ x H). now apply rows_of_premises.
  Qed.

  Lemma true_rows_push t r :
    true_rows t -> (forall z, staying z -> satisfies z r) -> true_rows (push t r).
  Proof.
    intros T H i z I Z. rewrite get_push. destruct (Pos.eq_dec _ _); [auto|].
    apply T; [|easy]. unfold has in *. simpl in I. lia.
  Qed.

  Lemma take_steps_sound final todo : forall t known, take_steps t known todo = Some final ->
    true_rows t -> true_boxes known -> true_rows final.
  Proof.
    induction todo as [|[i j|b|v line how cover] rest IH]; cbn [take_steps]; intros t known H T B.
    - now injection H as <-.
    - passed H as I. next H as r R. next H as new C. next H as child J. apply hasb_true in I.
      apply (children_exact _ _ (true_model _ _ _ _ valid)) in C. apply (IH _ _ H); [|easy].
      apply true_rows_push; [easy|]. intros z [_ Z].
      apply (children_of_holding _ _ _ _ _ _ _ C) in Z; [eauto using nth_error_In|].
      intros y (pair & ? & ?)%staying_pair. eauto using on_states_sound.
    - passed H as C. apply andb_prop in C as [U S]. tests. apply (IH _ _ H T).
      intros u c x [[= <- <-]|] Z; [|eauto]. apply (box_sound _ _ _ S).
      intros ? (side & <- & I)%in_map_iff. apply (cuts_of_premises t); eauto using usable_hold.
    - passed H as F. apply (IH _ _ H); eauto using true_rows_push, follows_sound.
  Qed.

  Lemma first_rows_true : all_fit (size s) (roots (model_of s)) = true ->
    true_rows (table_of (roots (model_of s) ++ pair_rows s)).
  Proof.
    intros narrow i z [R|R]%table_of_only%in_app_or [(x & X & E) [P _]]; [|auto].
    apply (satisfies_agrees (size s) x z); eauto using all_fit_length.
    apply (maximal_admissible _ _ _ _ valid), (roots_allowed _ _ (true_model _ _ _ _ valid)) in X.
    auto.
  Qed.

  Theorem outer_rows_sound steps rows : outer_rows steps = Some rows ->
    subset maximal (region rows).
  Proof.
    unfold outer_rows. intros H. next H as t S. passed H as F. injection H as <-.
    apply take_steps_sound in S; [|now apply first_rows_true | easy].
    intros x (z & E & Z)%staying_pair r (i & I%in_ids & R)%in_flat_map.
    destruct (on_states _ _) as [q|] eqn:O; [|easy]. destruct R as [<-|[]].
    eauto using on_states_sound.
  Qed.

  Theorem check_outer_sound targets e :
    check_outer targets e = true -> subset maximal (region targets).
  Proof.
    intros [[narrow_roots narrow]%andb_prop (t & S & I%check_inclusion_sound)%given_true]%andb_prop.
    apply take_steps_sound in S; [| |easy].
    - intros x (z & E & Z)%staying_pair r R.
      apply (satisfies_agrees (size s) x z); eauto using all_fit_length.
      apply I; [|easy]. intros ? (i & <- & ?%in_ids)%in_map_iff. auto.
    - now apply first_rows_true.
  Qed.
End One_setup.
