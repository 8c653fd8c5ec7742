(** Every claim about a set that is written out, and the same claims for a single node. *)

From ExactRPI Require Export Verdicts Rounding.

Inductive set_evidence :=
| ForVerdicts (e : verdict_evidence)
| ForRounded (written : safety_evidence) (readings : list (option safety_evidence))
| ForBracket (e : bracket_evidence).

Definition check_set_claim (s : setup) (c : switching_set_claim) (e : set_evidence) : bool :=
  match c, e with
  | NodeVerdicts forms nonempty admissible invariant maximal close, ForVerdicts e =>
      check_verdicts s e forms nonempty admissible invariant maximal close
  | NodeRounded parts precisions, ForRounded written readings =>
      check_rounded s parts precisions written readings
  | _, ForBracket e => passes (check_bracket s e c)
  | _, _ => false
  end.

Theorem check_set_claim_sound s sys maximal is_invariant c e : setting s sys maximal is_invariant ->
  check_set_claim s c e = true ->
    switching_set_claim_holds (size s) (all_nodes s) (allowed sys) maximal is_invariant c.
Proof.
  intros valid H. destruct e as [e|written readings|e].
  - destruct c; try discriminate. now apply (check_verdicts_sound _ e _ _ _ valid).
  - destruct c; try discriminate.
    now apply (check_rounded_sound _ _ _ _ valid _ _ written readings).
  - destruct (passes_true (check_bracket s e c)) as [k K]; [now destruct c|].
    now apply (check_bracket_sound _ _ _ _ _ valid) in K.
Qed.

Definition on_one_node (c : set_claim) : switching_set_claim :=
  match c with
  | Verdicts form nonempty admissible invariant maximal close =>
      NodeVerdicts [form] nonempty admissible invariant maximal close
  | Rounded P precisions => NodeRounded [P] precisions
  | Bracket P center gap determined count => NodeBracket [P] [Some center] gap determined count
  | NoSafeState => NodeNoSafeState
  | OuterBound P => NodeOuterBound [P]
  end.

Lemma at_only_node {T} (member : T -> vector -> Prop) S :
  same (at_node 0 (in_each member [S])) (member S).
Proof. intros x. unfold at_node. rewrite in_single. simpl. tauto. Qed.

Lemma everywhere_single (P : Z -> Prop) : everywhere [0%Z] P <-> P 0%Z.
Proof. split; [intros H; apply H; now left | now intros H v [<-|[]]]. Qed.

Lemma somewhere_single (P : Z -> Prop) : somewhere [0%Z] P <-> P 0%Z.
Proof. split; [now intros (v & [<-|[]] & ?) | exists 0%Z; simpl; auto]. Qed.

Lemma answers_equivalent verdict P Q : P <-> Q -> answers verdict P -> answers verdict Q.
Proof. destruct verdict as [[]|]; simpl; tauto. Qed.

Lemma has_facets_same n S T count : same S T -> has_facets n S count -> has_facets n T count.
Proof.
  intros E (H & ? & F & ?). exists H. split; [easy | split; [|easy]]. intros x.
  now rewrite <- (E x).
Qed.

Lemma nearly_inside_same n tolerance M S1 S2 M' S1' S2' : same M M' -> same S1 S1' -> same S2 S2' ->
  nearly_inside n tolerance M S1 S2 -> nearly_inside n tolerance M' S1' S2'.
Proof.
  intros EM E1 E2 (H & E & near). exists H. split; [intros x; now rewrite <- (E2 x)|].
  intros a b (width & real & loose)%near. exists width. split; [|intros x ?%E1; auto].
  destruct real as [|(p & q & ?%EM & ?%EM & ?)]; eauto 6.
Qed.

Section One_node.
  Variables (n : nat) (X' M' : state -> Prop) (invariant' : (state -> Prop) -> Prop).
  Variables (X M : vector -> Prop) (invariant : (vector -> Prop) -> Prop).
  Hypothesis same_X : same (at_node 0 X') X.
  Hypothesis same_M : same (at_node 0 M') M.
  Hypothesis same_invariance : forall S' S, same (at_node 0 S') S -> invariant' S' <-> invariant S.

  Lemma inhabited_single S' S :
    same (at_node 0 S') S -> inhabited_somewhere [0%Z] S' <-> nonempty S.
  Proof.
    intros E. unfold inhabited_somewhere. rewrite somewhere_single.
    split; intros [x ?%E]; now exists x.
  Qed.

  Lemma within_single S' S T' T :
    same (at_node 0 S') S -> same (at_node 0 T') T -> within [0%Z] S' T' <-> subset S T.
  Proof.
    intros E F. unfold within. rewrite everywhere_single. split; intros H x ?%E; now apply F, H.
  Qed.

  Lemma equals_single S' S T' T :
    same (at_node 0 S') S -> same (at_node 0 T') T -> equals [0%Z] S' T' <-> same S T.
  Proof.
    intros E F. unfold equals. rewrite everywhere_single.
    split; intros H x; specialize (H x); specialize (E x); specialize (F x); tauto.
  Qed.

  Lemma safe_single P : safe_at_nodes [0%Z] X' invariant' (in_each (in_polyhedron n) [P]) ->
    nonempty (in_polyhedron n P) /\ subset (in_polyhedron n P) X /\ invariant (in_polyhedron n P).
  Proof.
    pose proof (at_only_node (in_polyhedron n) P) as E. unfold safe_at_nodes.
    now rewrite (inhabited_single _ _ E), (within_single _ _ _ _ E same_X), (same_invariance _ _ E).
  Qed.

  Theorem on_one_node_sound c :
    switching_set_claim_holds n [0%Z] X' M' invariant' (on_one_node c) ->
    set_claim_holds n X M invariant c.
  Proof.
    destruct c as [form ? ? ? ? close|P precisions|P center gap determined count| |P];
      cbn [on_one_node switching_set_claim_holds set_claim_holds];
        try pose proof (at_only_node (in_polyhedron n) P) as E.
    - pose proof (at_only_node (in_shape n) form) as E. intros (N & Ad & I & Ma & C).
      split; [|split; [|split; [|split]]];
        eauto using answers_equivalent, inhabited_single, within_single, equals_single.
      intros tolerance H%C. rewrite everywhere_single in H. destruct H as [H1 H2].
      split; [revert H1 | revert H2]; now apply nearly_inside_same.
    - intros [written H]. split; [now apply safe_single|].
      intros p (f & R%Forall_inv & S%safe_single)%H. eauto.
    - intros (S%safe_single & inner & centered & outer & exact & counted).
      split; [easy | split;
        [now apply (within_single _ _ _ _ E same_M) | split; [|split; [|split]]]].
      + apply E, (centered 0%Z (Some center)); simpl; auto.
      + intros g G x in_M%same_M. apply (outer g G 0%Z (Some center) (or_introl eq_refl)) in in_M.
        revert x in_M. apply stretched_monotone. intros y. apply E.
      + intros D. now apply (equals_single _ _ _ _ E same_M), exact.
      + intros total (share & -> & H)%counted. rewrite everywhere_single in H. simpl.
        rewrite Nat.add_0_r. now apply (has_facets_same _ _ _ _ E).
    - now rewrite (inhabited_single _ _ same_M).
    - now rewrite (within_single _ _ _ _ same_M E).
  Qed.
End One_node.
