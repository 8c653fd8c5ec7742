(** A safe set with a gap: S lies in the maximal set, which lies in S stretched about a center. *)

From ExactRPI Require Export Safety Outer.

(** a.x <= b + gap (b - a.c) *)
Definition stretch (c : point) (gap : Q) (r : row) :=
  moved r (gap * (inject_Z (low (offset r)) - value_at r c)).

Definition stretched_rows (rows : list row) (centers : list (option (list Q))) (gap : Q) :=
  flat_map (fun '(v, center) =>
    match center with
    | Some c => map (stretch (point_of c) gap) (of_node v rows)
    | None => of_node v rows
    end)
  (numbered centers).

Lemma stretch_sound c gap r x : 0 <= Q2R gap -> holds (stretch (point_of c) gap r) x ->
  lin (normal r) x <= value (offset r) + Q2R gap * (value (offset r) - lin (normal r) (vec c)).
Proof.
  intros G H%moved_holds.
  rewrite Q2R_mult, Q2R_minus, Q2R_integer, value_at_sound, position_of in H.
  pose proof (value_between (offset r)). nra.
Qed.

Lemma stretch_all n v rows c gap x :
  0 <= Q2R gap -> region (map (stretch (point_of c) gap) (of_node v rows)) (v, x) ->
  stretched n c gap (at_node v (region rows)) x.
Proof.
  intros G H. exists (fun i => / (1 + Q2R gap) * (1 * x i + Q2R gap * vec c i)).
  split; [|intros i _; field; lra]. intros r I N.
  pose proof (H _ (in_map _ _ r (proj2 (in_of_node v rows r) (conj I N))) N) as S%stretch_sound;
    [|easy].
  unfold holds. cbn [snd] in *. rewrite lin_times, lin_linear.
  apply Rmult_le_reg_l with (1 + Q2R gap); [lra|].
  rewrite <- Rmult_assoc, Rinv_r; lra.
Qed.

Lemma stretch_nothing v rows c gap x :
  Q2R gap = 0 -> region (map (stretch (point_of c) gap) (of_node v rows)) (v, x) ->
  region rows (v, x).
Proof.
  intros G H r I N.
  pose proof (H _ (in_map _ _ r (proj2 (in_of_node v rows r) (conj I N))) N) as S%stretch_sound;
    [|lra].
  unfold holds. nra.
Qed.

Lemma stretched_monotone n c gap S T :
  subset S T -> subset (stretched n c gap S) (stretched n c gap T).
Proof. intros H x (y & ? & ?). exists y. auto. Qed.

Lemma nonnegative_rational g : (0 <= Qnum g)%Z -> 0 <= Q2R g.
Proof.
  intros H%IZR_le. apply Rmult_le_pos; [easy | apply Rlt_le, Rinv_0_lt_compat, positive_real].
Qed.

Lemma stretched_rows_at rows centers gap v center x : In (v, center) (numbered centers) ->
  region (stretched_rows rows centers gap) (v, x) ->
  match center with
  | Some c => region (map (stretch (point_of c) gap) (of_node v rows)) (v, x)
  | None => region rows (v, x)
  end.
Proof.
  intros I H.
  destruct center; intros r J N; apply H; try easy; apply in_flat_map; eexists; (split; [exact I|]);
    [easy|].
  now apply in_of_node.
Qed.

Record bracket_evidence := {
  safety : option safety_evidence;
  outer_proof : option outer_evidence;
  facet_points : option (list point) }.

(** What another claim may rest on: rows around the maximal set, perhaps rows of a set inside it,
    and whether the former describe it. *)
Record knowledge := { upper_rows : list row; lower_rows : option (list row); is_determined : bool }.
Definition only_around (rows : list row) :=
  {| upper_rows := rows; lower_rows := None; is_determined := false |}.

Section One_setup.
  Variables (s : setup) (e : bracket_evidence).
  Notation nodes := (all_nodes s).

  Definition check_count (rows : list row) (count : option nat) :=
    match count with
    | None => true
    | Some total => given (facet_points e) (irredundant (size s) rows) &&
                    (total =? list_sum (map (fun v => length (of_node v rows)) nodes))%nat
    end.

  Definition check_centers (rows : list row) (centers : list (option (list Q))) :=
    forallb (is_among (map fst (numbered centers))) nodes &&
    forallb (fun '(v, center) =>
               match center with Some c => inside v (point_of c) rows | None => true end)
            (numbered centers).

  Definition reached_by_outer (targets : list row) : option (list row) :=
    require given (outer_proof e) (check_outer s targets) in Some targets.

  Definition check_gap rows centers (gap : option Q) (determined : bool) : option (list row) :=
    match gap with
    | None => require negb determined in Some (roots (model_of s))
    | Some g => require (0 <=? Qnum g)%Z && Bool.eqb determined (Qnum g =? 0)%Z in
                reached_by_outer (stretched_rows rows centers g)
    end.

  Definition check_bracket (c : switching_set_claim) : option knowledge :=
    match c with
    | NodeBracket parts centers gap determined count =>
        let? rows := set_rows s parts in
        require given (safety e) (check_safe s rows) && check_centers rows centers &&
          check_count rows count in
        let? bound := check_gap rows centers gap determined in
        Some {| upper_rows := bound; lower_rows := Some rows; is_determined := determined |}
    | NodeNoSafeState => let? bound :=
        reached_by_outer (map no_state nodes) in Some (only_around bound)
    | NodeOuterBound parts =>
        let? rows := set_rows s parts in let? bound :=
          reached_by_outer rows in Some (only_around bound)
    | _ => None
    end.

  Variables (sys : system state) (maximal : state -> Prop) (is_invariant : (state -> Prop) -> Prop).
  Hypothesis valid : setting s sys maximal is_invariant.

  Record true_knowledge (k : knowledge) : Prop := {
    upper_holds : subset maximal (region (upper_rows k));
    lower_holds : forall rows, lower_rows k = Some rows -> within nodes (region rows) maximal;
    determined_holds : is_determined k = true -> within nodes (region (upper_rows k)) maximal }.

  Lemma only_around_sound rows : subset maximal (region rows) -> true_knowledge (only_around rows).
  Proof. now split. Qed.

  Lemma roots_around : subset maximal (region (roots (model_of s))).
  Proof.
    intros x X.
    now apply (roots_allowed _ _ (true_model _ _ _ _ valid)), (maximal_admissible _ _ _ _ valid).
  Qed.

  Lemma reached_by_outer_sound targets bound : reached_by_outer targets = Some bound ->
    bound = targets /\ subset maximal (region bound).
  Proof.
    unfold reached_by_outer. intros H. passed H as O. injection H as <-.
    apply given_true in O as (o & _ & O).
    split; [easy | exact (check_outer_sound _ _ _ _ valid _ _ O)].
  Qed.

  Lemma check_gap_sound rows centers gap determined bound :
    check_centers rows centers = true -> check_gap rows centers gap determined = Some bound ->
    subset maximal (region bound) /\
    (forall g, gap = Some g -> 0 <= Q2R g /\ bound = stretched_rows rows centers g) /\
    (determined = true -> within nodes (region bound) (region rows)).
  Proof.
    intros [all _]%andb_prop H. destruct gap as [g|]; cbn [check_gap] in H; passed H as G.
    - apply reached_by_outer_sound in H as [-> O].
      apply andb_prop in G as [P%Z.leb_le%nonnegative_rational D%eqb_prop].
      split; [easy | split; [now intros ? [= <-]|]]. intros -> v V x X. symmetry in D. tests.
      apply all, is_among_true, in_map_iff in V as ([u center] & [= ->] & I).
      apply (stretched_rows_at _ _ _ _ _ _ I) in X.
      destruct center; [|easy]. revert X. apply stretch_nothing. unfold Q2R. rewrite D. ring.
    - injection H as <-. split; [apply roots_around | now destruct determined].
  Qed.

  Theorem check_bracket_sound c k : check_bracket c = Some k ->
    switching_set_claim_holds (size s) nodes (allowed sys) maximal is_invariant c /\
      true_knowledge k.
  Proof.
    destruct c as [| |parts centers gap determined count| |parts]; cbn [check_bracket]; intros H;
      try discriminate.
    - next H as rows R. passed H as form. next H as bound G. injection H as <-.
      apply andb_prop in form as [[(proof & _ & safe)%given_true placed]%andb_prop counted].
      destruct (check_safe_sound _ _ _ _ valid _ _ _ R safe) as [is_safe inner].
      apply rows_at_nodes_sound in R.
      apply (check_gap_sound _ _ _ _ _ placed) in G as (outer & stretching & exact). split.
      + split; [easy | split; [intros v _ x; apply inner | split; [|split; [|split]]]].
        * intros v ? I c ->. apply andb_prop in placed as [_ placed]. tests. apply R.
          rewrite <- position_of. now apply inside_sound, (placed _ I).
        * intros g [P ->]%stretching v center I x X%outer%(stretched_rows_at _ _ _ _ _ _ I).
          destruct center; [|now apply R]. apply (stretch_all (size s)) in X; [|easy]. revert x X.
          apply stretched_monotone. intros y. apply R.
        * intros D v V x. split; [apply inner | intros X; now apply R, (exact D v V), outer].
        * intros total ->.
          apply andb_prop in counted as [(points & _ & P)%given_true ->%Nat.eqb_eq].
          eexists. split; [reflexivity|]. intros v _. apply (irredundant_sound _ _ _ _ _ P).
          intros x. apply R.
      + split; [easy | intros ? [= <-] v V x X | intros D v V x X%(exact D v V)];
          now apply inner, R.
    - next H as bound O. injection H as <-. apply reached_by_outer_sound in O as [-> O].
      split; [|now apply only_around_sound]. intros (v & V & x & X%O).
      apply (no_state_violated (v, x)). now apply X, in_map.
    - next H as rows R. next H as bound O. injection H as <-.
      apply reached_by_outer_sound in O as [-> O]. split; [|now apply only_around_sound].
      intros v _ x X. now apply (rows_at_nodes_sound _ _ _ _ R), O.
  Qed.
End One_setup.
