(** A claim about the iterates X_k and their limit M, checked on a tree. *)

From ExactRPI Require Export Graphs Facets.

Definition placed_point : Type := Z * point.                       (* a node, and a point there *)

(** An entry is None if it is missing or malformed, which matters only if the claim needs it. *)
Record run_evidence := {
  expanded : list id;
  closure : derivation;
  contradictions : list (Z * combination_of_rows);
  inner_points : option (list placed_point);
  index_points : option (list placed_point);
  facet_proof : option facet_evidence }.

(** The rows hold on M. They are its facets if those are claimed. *)
Record run := { run_rows : list row; inhabited : list Z; emptied : list Z }.

(** There is a point, and each one is at a node and satisfies the rows. *)
Definition members (nodes : list Z) (points : list placed_point) (rows : list row) :=
  negb (is_nil points) && forallb (fun '(v, p) => is_among nodes v && inside v p rows) points.
Definition all_outside (points : list placed_point) (rows : list row) :=
  forallb (fun '(v, p) => outside v p rows) points.

Lemma members_sound nodes points rows : members nodes points rows = true ->
  (exists v p, In (v, p) points) /\ forall v p, In (v, p) points ->
    In v nodes /\ region rows (v, position p).
Proof.
  intros [N H]%andb_prop. split; [destruct points as [|[v p]]; [easy | simpl; eauto]|]. tests.
  now intros v p [?%is_among_true ?%inside_sound]%H%andb_prop.
Qed.

Section Checking.
  Variables (s : setup) (c : claim) (e : run_evidence).
  Let k := Z.of_nat (steps c).

  Definition deepest (rows : list row) := fold_right (fun r => Z.max (depth r)) 0%Z rows.

  Definition check_empty_nodes (T : tree) :=
    let stay := set_of (kept T) in
    forallb (fun '(v, cover) =>
      refutes (rows T) (fun i => member stay i && (depth (get (rows T) i) <=? k)%Z) v cover)
            (contradictions e).

  Definition check_determined (T : tree) (empty : list Z) : option run :=
    let all := rows_at T (kept T) in
    let? points := inner_points e in
    let nonempty := map fst points in
    require is_nil (unexpanded T) && (deepest all =? k)%Z && members (all_nodes s) points all in
    require forallb (fun v => is_among nonempty v || is_among empty v) (all_nodes s) in
    match facets c with
    | None => Some {| run_rows := all; inhabited := nonempty; emptied := empty |}
    | Some count =>
        let? evidence := facet_proof e in
        let? listed := check_facets (size s) T nonempty evidence in
        require (length listed =? count)%nat &&
          forallb (fun v => negb (is_among empty v)) nonempty in
        Some {| run_rows := listed ++ map no_state empty; inhabited := nonempty; emptied := empty |}
    end.

  Definition check_status (T : tree) : option run :=
    let empty := map fst (contradictions e) in
    let all := rows_at T (kept T) in
    let result := {| run_rows := all; inhabited := []; emptied := empty |} in
    match status c with
    | Determined => check_determined T empty
    | Empty => require negb (passes (facets c)) && forallb (is_among empty) (all_nodes s) in
        Some result
    | Undetermined =>
        require negb (passes (facets c)) && negb (passes (index c)) in
        require closed_up_to T k && (deepest all <=? k)%Z in Some result
    end.

  (** A point is in X_(k-1) and not in X_k. *)
  Definition check_index (T : tree) (claimed : nat) :=
    (claimed =? steps c)%nat &&
    ((k =? 0)%Z || closed_up_to T (k - 1) && given (index_points e) (fun points =>
       members (all_nodes s) points (kept_up_to T (k - 1)) &&
       match status c with Determined => all_outside points (rows_at T (kept T)) | _ => true end)).

  Definition check_run : option run :=
    require negb (passes (input_count s)) in
    let? T := build_tree (model_of s) (expanded e) (closure e) in
    require check_empty_nodes T in
    let? r := check_status T in
    require match index c with None => true | Some i => check_index T i end in
    Some r.

  (** * What a run shows *)

  Variable sys : system state.
  Hypothesis true_model : faithful sys (model_of s).
  Notation X_k := (X_ sys (steps c)).
  Notation nodes := (all_nodes s).

  Record status_facts (r : run) : Prop := {
    rows_hold : subset (M sys) (region (run_rows r));
    rows_exact : status c <> Empty ->
      everywhere nodes (fun v => same (at_node v X_k) (at_node v (region (run_rows r))));
    inhabited_nodes : forall v, In v (inhabited r) -> In v nodes /\ nonempty (at_node v (M sys));
    emptied_nodes : forall v, In v (emptied r) -> ~ nonempty (at_node v X_k);
    by_status : match status c with
      | Determined => same (M sys) X_k /\ exists v, In v (inhabited r)
      | Empty => incl nodes (emptied r)
      | Undetermined => index c = None
      end;
    facet_facts : facets c <> None -> status c = Determined /\ forall v, In v (inhabited r) ->
      has_facets (size s) (at_node v (M sys)) (length (of_node v (run_rows r))) }.

  Lemma all_kept_up_to T :
    (deepest (rows_at T (kept T)) <= k)%Z -> kept_up_to T k = rows_at T (kept T).
  Proof.
    unfold kept_up_to. induction (rows_at T (kept T)) as [|r rest IH]; simpl; intros H; [easy|].
    destruct (Z.leb_spec (depth r) k); [rewrite IH; [easy|]|]; lia.
  Qed.

  Section One_tree.
    Variable T : tree.
    Hypothesis valid : valid_tree sys (model_of s) T.
    Hypothesis refuted : check_empty_nodes T = true.

    Lemma empty_nodes_sound v : In v (map fst (contradictions e)) -> ~ nonempty (at_node v X_k).
    Proof.
      intros ([u cover] & <- & I)%in_map_iff [x H%(X_within_kept _ _ true_model _ valid)].
      unfold check_empty_nodes in refuted. tests. apply (refutes_sound _ _ _ _ x (refuted _ I)).
      rewrite region_kept_up_to in H. intros j [?%member_set_of ?%Z.leb_le]%andb_prop. auto.
    Qed.

    Lemma check_determined_sound r : status c = Determined ->
      check_determined T (map fst (contradictions e)) = Some r -> status_facts r.
    Proof.
      unfold check_determined. intros D H. next H as points P. passed H as form.
      passed H as decided.
      apply andb_prop in form
        as [[none deep%Z.eqb_eq]%andb_prop [(u & p & some) inner]%members_sound].
      assert (closed : unexpanded T = []) by now destruct (unexpanded T).
      pose proof (kept_describe_M _ _ true_model _ valid closed) as EM.
      assert (EX : same X_k (region (rows_at T (kept T)))).
      { rewrite <- all_kept_up_to by lia. apply (kept_describe_X _ _ true_model _ valid).
        unfold closed_up_to. now rewrite closed. }
      assert (final : same (M sys) X_k) by (intros x; now rewrite (EM x), (EX x)).
      assert (lived : forall v, In v (map fst points) ->
        In v nodes /\ nonempty (at_node v (M sys))).
      { intros ? ([v q] & <- & [? I%EM]%inner)%in_map_iff.
        split; [easy | now exists (position q)]. }
      apply (in_map fst) in some. destruct (facets c) as [count|] eqn:F.
      - next H as evidence G. next H as listed L. passed H as counted. injection H as <-.
        apply andb_prop in counted as [_ apart]. tests.
        apply (check_facets_sound sys (model_of s)) in L as [outer each]; auto; [|apply lived].
        set (empty := map fst (contradictions e)) in *.
        assert (holding : subset (M sys) (region (listed ++ map no_state empty))).
        { intros [v x] H. apply region_app. split; [auto|].
          intros ? (w & <- & E%empty_nodes_sound)%in_map_iff [= ->].
          destruct E. exists x. apply H. }
        split; cbn [run_rows inhabited emptied]; rewrite ?D; eauto using empty_nodes_sound.
        + intros _ v V x. unfold at_node. rewrite <- (final _). split; [apply holding|].
          intros [H none_here]%region_app.
          apply decided, orb_prop in V as [V%is_among_true|V%is_among_true];
            [now apply (each v V)|].
          destruct (no_state_violated (v, x)). now apply none_here, in_map.
        + split; [easy|]. intros v V. unfold of_node. rewrite filter_app.
          replace (filter _ (map no_state empty)) with (@nil row);
            [rewrite app_nil_r; now apply each|].
          apply apart, negb_true_iff in V. clear - V.
          induction empty as [|w rest IH]; simpl in *; [easy|].
          apply orb_false_elim in V as [V ?]. rewrite Z.eqb_sym, V. auto.
      - injection H as <-.
        split; cbn [run_rows inhabited emptied]; rewrite ?D; eauto using empty_nodes_sound.
        + intros x. apply EM.
        + intros _ v _ x. apply EX.
        + easy.
    Qed.

    Lemma check_status_sound r : check_status T = Some r -> status_facts r.
    Proof.
      unfold check_status. intros H. pose proof (M_within_kept _ _ true_model _ valid) as outer.
      destruct (status c) eqn:S; [now apply check_determined_sound | |]; passed H as form.
      - injection H as <-. apply andb_prop in form as [F all]. tests.
        split; cbn [run_rows inhabited emptied]; rewrite ?S; auto using empty_nodes_sound; try easy.
        + now intros v ?%all%is_among_true.
        + now destruct (facets c).
      - passed H as closed. injection H as <-.
        apply andb_prop in form as [F I], closed as [closed deep%Z.leb_le].
        split; cbn [run_rows inhabited emptied]; rewrite ?S; auto using empty_nodes_sound; try easy.
        + intros _ v _ x. rewrite <- all_kept_up_to by easy.
          now apply (kept_describe_X _ _ true_model _ valid).
        + now destruct (index c).
        + now destruct (facets c).
    Qed.

    Definition least_index (i : nat) :=
      everywhere nodes (fun v => same (at_node v (M sys)) (at_node v (X_ sys i))) /\
      forall j, (j < i)%nat ->
        somewhere nodes (fun v => exists x, X_ sys j (v, x) /\ ~ M sys (v, x)).

    Lemma check_index_sound r i : status_facts r -> index c = Some i -> check_index T i = true ->
      least_index i.
    Proof.
      intros facts I [->%Nat.eqb_eq H]%andb_prop. pose proof (by_status _ facts) as S.
      assert (void : status c = Empty -> forall v x, In v nodes -> ~ X_k (v, x)).
      { intros E v x V ?. rewrite E in S. apply (emptied_nodes _ facts v); [auto | now exists x]. }
      split.
      - intros v V x. destruct (status c); [apply S | | congruence].
        split; [intros in_M; apply in_M | intros in_X; now apply void in in_X].
      - intros j J.
        apply orb_prop in H as [Z%Z.eqb_eq|[closed (points & _ & H)%given_true]%andb_prop]; [lia|].
        apply andb_prop in H as [[(v & p & P) inner]%members_sound beyond].
        destruct (inner v p P) as [V K].
        replace (k - 1)%Z with (Z.of_nat (steps c - 1)) in * by lia. exists v. split; [easy|].
        exists (position p). split.
        + apply (kept_describe_X _ _ true_model _ valid _ closed) in K. revert K. apply X_shrinks.
          lia.
        + intros in_M. destruct (status c); [|now apply (void eq_refl v (position p)) | congruence].
          unfold all_outside in beyond. tests. apply (outside_region _ _ _ (beyond _ P)).
          now apply (M_within_kept _ _ true_model _ valid).
    Qed.
  End One_tree.

  Theorem check_run_sound r : check_run = Some r ->
    input_count s = None /\ status_facts r /\ if_claimed (index c) least_index.
  Proof.
    unfold check_run. intros H. passed H as plain. next H as T built. passed H as empty.
    next H as result S. passed H as least. injection H as ->.
    apply (build_tree_sound _ _ true_model) in built.
    apply check_status_sound in S; auto. split; [now destruct (input_count s) | split; [easy|]].
    intros i I. rewrite I in least. eapply check_index_sound; eauto.
  Qed.
End Checking.
