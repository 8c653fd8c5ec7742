(** That one step takes a set into a target, with or without control inputs.
    A pair (x, u) is a state whose vector continues with the inputs, if there are any. *)

From ExactRPI Require Export Graphs Inclusion Feedback.

Definition agrees (n : nat) (x z : state) := fst x = fst z /\ equal n (snd x) (snd z).

Lemma agrees_refl n x : agrees n x x.
Proof. now split. Qed.

Lemma satisfies_agrees n x z r : (length (normal r) <= n)%nat -> agrees n x z -> satisfies x r <->
  satisfies z r.
Proof. intros L [N E]. unfold satisfies, holds. now rewrite N, (lin_equal n _ _ _ L E). Qed.

(** The row, if the inputs cancel in it. *)
Definition on_states (n : nat) (r : row) : option row :=
  require is_zero (skipn n (normal r)) in
  Some {| node := node r; normal := firstn n (normal r); offset := offset r;
          depth := depth r; parent := parent r; edge := edge r |}.

Lemma lin_firstn n : forall a x, is_zero (skipn n a) = true -> lin (firstn n a) x = lin a x.
Proof.
  induction n; intros a x H; [now rewrite (lin_is_zero a)|]. destruct a; [easy|]. simpl.
  now rewrite IHn.
Qed.

Lemma on_states_sound n r q x z :
  on_states n r = Some q -> agrees n x z -> satisfies z r -> satisfies x q.
Proof.
  unfold on_states. intros H E S. passed H as Z. injection H as <-.
  apply (satisfies_agrees n x z); [apply firstn_le_length | easy|].
  unfold satisfies, holds. cbn [node normal offset]. now rewrite lin_firstn.
Qed.

Record step_evidence := { eliminations : list derivation; last_inclusion : inclusion_proof }.

Section One_setup.
  Variable s : setup.

  (** The rows of the allowed pairs whose successors all satisfy the target. *)
  Definition steering (target : list row) : option (list row) :=
    let numbers := count_up (length target) 1 in
    let? lists := map_all (fun '(i, r) => children (model_of s) i r) (combine numbers target) in
    Some (pair_rows s ++ concat lists).

  (** Drop the rows that follow from the start and the others, and then eliminate variable k. *)
  Definition eliminate_with (start current : list row) (k : nat) (d : derivation) :
    option (list row) :=
    let first := table_of start in
    let t := append first current in
    let numbers := count_up (length current) (fresh first) in
    let dropped := map covered (covers d) in
    let stay := without dropped numbers in
    let remaining := map (get t) stay in
    require negb (existsb (hasb first) dropped) &&
      passes (derive t false (ids first ++ stay) numbers d) in
    require all_fit (size s) start && all_fit (S k) remaining && all_at 0 current in
    Some (eliminate k remaining).

  Fixpoint eliminate_all (start current : list row) (todo : list derivation) : option (list row) :=
    match todo with
    | [] => Some current
    | d :: rest => let? next :=
        eliminate_with start current (size s + length rest) d in eliminate_all start next rest
    end.

  (** Put a law in the place of each input, beginning with the last. *)
  Fixpoint substitute_all (current : list row) (laws : list law) : option (list row) :=
    match laws with
    | [] => Some current
    | f :: rest =>
        let k := (size s + length rest)%nat in
        require all_fit (S k) current && all_at 0 current in
        substitute_all (map (substituted k f) current) rest
    end.

  (** A start that is empty needs no steering rows. *)
  Inductive step_proof :=
  | Steered (e : step_evidence)
  | NothingToSteer (cover : combination_of_rows)
  | ByFeedback (laws : list law) (closed_loop : inclusion_proof).

  Definition check_step (start target : list row) (proof : step_proof) : bool :=
    match proof with
    | Steered e => given (steering target) (fun current =>
        given (eliminate_all start current (eliminations e))
          (fun last => check_inclusion start last (last_inclusion e)))
    | NothingToSteer cover => check_void start 0 cover && all_at 0 target &&
        all_at 0 (pair_rows s) && passes (input_count s)
    | ByFeedback laws closed_loop => given (steering target) (fun current =>
        given (substitute_all current laws) (fun last => check_inclusion start last closed_loop))
    end.

  (** Rows that a state must satisfy if it can be steered into the target. *)
  Definition necessary_for (target : list row) (stuck : option (list (id * Z))) :
    option (list row) :=
    let? current := steering target in
    match input_count s with
    | None => map_all (on_states (size s)) current
    | Some _ =>
        let? terms := stuck in
        let t := table_of current in
        let used := relabel (get t) terms in
        require forallb (hasb t) (map fst terms) && nonnegative used && all_at 0 current in
        let? r := on_states (size s)
          (root_row 0 (blend normal used) (total (fun q => high (offset q)) used)) in
        Some [r]
    end.

  (** * What these show *)

  Variable sys : system state.

  Definition steers_into (T : state -> Prop) (z : state) :=
    region (pair_rows s) z /\ forall y, step sys z y -> T y.
  Definition pre (T : state -> Prop) (x : state) :=
    exists z, agrees (size s) x z /\ steers_into T z.

  (** What the checks rely on. [maximal] is M without inputs, and C with them. *)
  Record setting (maximal : state -> Prop) (is_invariant : (state -> Prop) -> Prop) : Prop := {
    true_model : faithful sys (model_of s);
    invariance : forall S, is_invariant S <-> subset S (pre S);
    maximal_admissible : subset maximal (allowed sys);
    maximal_invariant : subset maximal (pre maximal);
    maximal_greatest : forall S, subset S (allowed sys) -> subset S (pre S) -> subset S maximal;
    without_inputs : input_count s = None -> same maximal (M sys);
    with_inputs : input_count s <> None -> forall z y, step sys z y -> fst z = 0%Z }.

  Lemma pre_monotone T U : subset T U -> subset (pre T) (pre U).
  Proof. intros H x (z & ? & ? & ?). exists z. repeat (split; auto). Qed.

  Hypothesis faithful_model : faithful sys (model_of s).

  Lemma children_of_holding i r new z (T : state -> Prop) :
    children_of sys i r new -> (forall y, T y -> satisfies y r) ->
    steers_into T z -> region new z.
  Proof.
    intros C H [_ into] c I. destruct (satisfies_or_violates z c) as [|V]; [easy|].
    destruct (necessary _ _ _ _ C _ _ I V) as (y & ? & ?). destruct (not_both y r); auto.
  Qed.

  Lemma steering_sound target current : steering target = Some current ->
    same (region current) (steers_into (region target)).
  Proof.
    unfold steering. intros H. next H as lists L. injection H as <-. apply map_all_sound in L.
    intros z. rewrite region_app. split.
    - intros [P H]. split; [easy|]. intros y first r I.
      assert (exists i, In (i, r) (combine (count_up (length target) 1) target)) as [i J].
      { clear - I. generalize 1%positive. induction target; simpl; [easy|]. intros p.
        destruct I as [->|I]; [|destruct (IHtarget I (Pos.succ p))]; eauto. }
      destruct (Forall2_left _ _ _ _ L J) as (new & N & C%(children_exact _ _ faithful_model)).
      apply (sufficient _ _ _ _ C z); [|easy]. intros c K. apply H, in_concat. eauto.
    - intros H. split; [apply H|]. intros c (new & N & K)%in_concat.
      destruct (Forall2_right _ _ _ _ L N)
        as ([i r] & I%in_combine_r & C%(children_exact _ _ faithful_model)).
      apply (children_of_holding _ _ _ _ _ C) in H; auto.
  Qed.

  Lemma steering_suffices target current :
    steering target = Some current -> subset (region current) (pre (region target)).
  Proof. intros E x H. exists x. split; [apply agrees_refl | now apply (steering_sound _ _ E)]. Qed.

  Lemma eliminate_with_sound start current k d next x z :
    eliminate_with start current k d = Some next ->
    (size s <= k)%nat -> region start x -> agrees (size s) x z -> region next z ->
    exists z', agrees (size s) x z' /\ region current z'.
  Proof.
    unfold eliminate_with. intros H K X E Z. passed H as D. passed H as form. injection H as <-.
    apply andb_prop in D as [_ [tied D]%passes_true], form as [[narrow F]%andb_prop N].
    destruct z as [v z]. destruct (Z.eq_dec v 0) as [->|other].
    2: { exists (v, z). split; [easy|]. intros r I V. rewrite (all_at_node _ _ _ N I) in V.
         now destruct other. }
    destruct (eliminate_sound _ _ _ F Z) as [t H].
    assert (E' : agrees (size s) x (0%Z, update z k t)).
    { split; [apply E|]. intros i I. unfold update. simpl.
      destruct (Nat.eqb_spec i k); [lia | now apply E]. }
    eexists. split; [exact E'|]. intros r I.
    rewrite <- (append_in_order current (table_of start)) in I.
    apply in_map_iff in I as (i & <- & I). eapply derived_satisfied; [eapply derive_sound; eauto|].
    intros j [J%in_ids|J]%in_app_or _; [|intros _; now apply H, in_map].
    destruct (append_old current j _ J) as [_ ->]. apply table_of_only in J.
    apply (satisfies_agrees (size s) x); eauto using all_fit_length.
  Qed.

  Lemma eliminate_all_sound start last x todo : region start x -> region last x -> forall current,
    eliminate_all start current todo = Some last ->
      exists z, agrees (size s) x z /\ region current z.
  Proof.
    intros X L. induction todo as [|d rest IH]; cbn [eliminate_all]; intros current H.
    - injection H as ->. eauto using agrees_refl.
    - next H as later E. destruct (IH _ H) as (z & ? & ?). eapply eliminate_with_sound; eauto. lia.
  Qed.

  Lemma substitute_all_sound last x laws : region last x -> forall current,
    substitute_all current laws = Some last -> exists z, agrees (size s) x z /\ region current z.
  Proof.
    intros L. induction laws as [|f rest IH]; cbn [substitute_all]; intros current H.
    - injection H as ->. eauto using agrees_refl.
    - passed H as form. apply andb_prop in form as [F N]. destruct (IH _ H) as ([v z] & E & Z).
      destruct (Z.eq_dec v 0) as [->|other].
      2: { exists (v, z). split; [easy|]. intros r I V. rewrite (all_at_node _ _ _ N I) in V.
           now destruct other. }
      destruct (substituted_sound _ _ _ _ F Z) as [t T].
      exists (0%Z, update z (size s + length rest) t). split; [|intros r I _; now apply T].
      split; [apply E|]. intros i I. unfold update. simpl.
      destruct (Nat.eqb_spec i (size s + length rest)); [lia | now apply E].
  Qed.

  Theorem check_step_sound maximal is_invariant start target proof : setting maximal is_invariant ->
    check_step start target proof = true -> subset (region start) (pre (region target)).
  Proof.
    intros valid. destruct proof as [e|cover|laws closed_loop]; cbn [check_step].
    - intros (current & S & (last & E & I%check_inclusion_sound)%given_true)%given_true x X.
      destruct (eliminate_all_sound _ _ _ _ X (I x X) _ E) as (z & ? & Z%(steering_sound _ _ S)).
      now exists z.
    - intros [[[C _]%andb_prop N]%andb_prop [m controlled]%passes_true]%andb_prop [v x] X.
      assert (other : v <> 0%Z) by (intros ->; exact (check_void_sound _ _ _ _ C X)).
      exists (v, x). split; [apply agrees_refl | split].
      + intros r I V. rewrite (all_at_node _ _ _ N I) in V. now destruct other.
      + intros y first%(with_inputs _ _ valid); [easy | congruence].
    - intros (current & S & (last & E & I%check_inclusion_sound)%given_true)%given_true x X.
      destruct (substitute_all_sound _ _ _ (I x X) _ E) as (z & ? & Z%(steering_sound _ _ S)).
      now exists z.
  Qed.

  Theorem necessary_for_sound target stuck needed : necessary_for target stuck = Some needed ->
    subset (pre (region target)) (region needed).
  Proof.
    unfold necessary_for. intros H x (z & E & Z). next H as current S.
    apply (steering_sound _ _ S) in Z. destruct (input_count s).
    - next H as terms T. passed H as form. next H as r R. injection H as <-. intros ? [<-|[]].
      apply andb_prop in form as [[known signs]%andb_prop N]. tests.
      apply (on_states_sound _ _ _ _ _ R E). intros V. unfold holds, value.
      cbn [root_row node normal offset exactly definition evaluate] in *.
      rewrite lin_blend, <- real_total_IZR. apply real_total_le; [easy|]. intros q.
      rewrite relabel_items. intros (i & <- & I%known%hasb_true%table_of_only)%in_map_iff.
      eapply Rle_trans; [apply (Z _ I) | apply value_between]. now rewrite (all_at_node _ _ _ N I).
    - intros q (r & I & R)%(Forall2_right _ _ _ _ (map_all_sound _ _ _ H)).
      eauto using on_states_sound.
  Qed.
End One_setup.
