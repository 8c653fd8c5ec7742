(** Why a parent needs no point: if a needed child is not tied, then its parent is needed too. *)

From ExactRPI Require Export Tree.

(** Some state violates row i and satisfies the other listed rows. *)
Definition needed (t : table) (listed : list id) (i : id) :=
  exists s, violates s (get t i) /\ forall j, In j listed -> j <> i -> satisfies s (get t j).

(** P holds for all u that are a little larger than u0. *)
Definition just_after (u0 : R) (P : R -> Prop) :=
  exists e, 0 < e /\ forall u, u0 < u <= u0 + e -> P u.

Lemma just_after_weaken u0 (P Q : R -> Prop) :
  (forall u, P u -> Q u) -> just_after u0 P -> just_after u0 Q.
Proof. intros H (e & ? & ?). exists e. auto. Qed.

Lemma just_after_all {T} u0 (P : T -> R -> Prop) items :
  (forall i, In i items -> just_after u0 (P i)) ->
  just_after u0 (fun u => forall i, In i items -> P i u).
Proof.
  induction items as [|first rest IH]; intros H; [exists 1; split; [lra | easy]|].
  destruct (H first (in_eq _ _)) as (e & ? & now), IH as (f & ? & later); [auto using in_cons|].
  exists (Rmin e f). split; [now apply Rmin_pos|]. pose proof (Rmin_l e f). pose proof (Rmin_r e f).
  intros u U i [<-|I]; [apply now | apply later]; auto; lra.
Qed.

Section Walk.
  Variables (t : table) (v : Z) (inner outer : vector) (u0 : R) (r : id).

  Definition walk (u : R) : vector := fun k => (1 - u) * inner k + u * outer k.

  Lemma lin_walk a u : lin a (walk u) = (1 - u) * lin a inner + u * lin a outer.
  Proof. apply lin_linear. Qed.

  Lemma slack_lasts q : holds_strictly q (walk u0) -> just_after u0 (fun u => holds q (walk u)).
  Proof.
    unfold holds_strictly, holds. rewrite lin_walk. intros H.
    set (slack := value (offset q) - lin (normal q) (walk u0)).
    set (slope := lin (normal q) outer - lin (normal q) inner).
    assert (S : 0 < slack) by (unfold slack; rewrite lin_walk; lra).
    assert (exists e, 0 < e /\ e * slope <= slack) as (e & ? & ?).
    { destruct (Rle_dec slope 0); [exists 1; lra|]. exists (slack / slope).
      split; [apply Rdiv_lt_0_compat | right; field]; lra. }
    exists e. split; [easy|]. intros u U.
    assert (L : (u - u0) * slope <= slack) by (destruct (Rle_dec slope 0); nra).
    unfold slack, slope in L. rewrite lin_walk in *. lra.
  Qed.

  (** The row holds where the walk meets row r, and unless it is r, also just beyond. *)
  Definition survives (i : id) := node (get t i) = v ->
    holds (get t i) (walk u0) /\ (i <> r -> just_after u0 (fun u => holds (get t i) (walk u))).

  Lemma derived_survive by_depth tied start i : derived t by_depth tied start i -> ~ In r tied ->
    (forall j, In j start -> survives j) -> survives i.
  Proof.
    intros H untied base. induction H as [|premises i _ IH [N _ follows ending]]; [auto|]. intros V.
    assert (P := fun j J => IH j J (eq_trans (N j J) V)).
    assert (there : hold_at t premises (walk u0)) by (intros j J; now apply P).
    split; [auto|]. intros _. destruct ending as [strict|all_tied]; [auto using slack_lasts|].
    apply just_after_weaken with (1 := fun u => follows (walk u)).
    apply (just_after_all u0 (fun j u => holds (get t j) (walk u))).
    intros j J. apply P; [easy|]. intros ->. auto.
  Qed.
End Walk.

Section Facets.
  Variables (sys : system state) (m : model) (T : tree) (listed tied : list id).
  Hypothesis true_model : faithful sys m.
  Hypothesis valid : valid_tree sys m T.
  Hypothesis closed : unexpanded T = [].
  Hypothesis listed_kept : incl listed (kept T).
  Notation row_number i := (get (rows T) i).

  Variable r : id.
  Hypothesis kept_derived : forall i, In i (kept T) -> node (row_number i) = node (row_number r) ->
    derived (rows T) false tied listed i.
  Hypothesis r_listed : In r listed.
  Hypothesis untied : ~ In r tied /\ ~ In r (ties T).
  Hypothesis inhabited : nonempty (at_node (node (row_number r)) (M sys)).

  (** Walk from a point of M towards one that violates r alone, and stop just beyond r. *)
  Lemma just_beyond : needed (rows T) listed r -> needed (rows T) (ids (rows T)) r.
  Proof.
    intros ([v outer] & [V broken] & others). destruct inhabited as [inner in_M].
    simpl in V, broken. rewrite V in in_M. apply (M_within_kept _ _ true_model _ valid) in in_M.
    rewrite region_rows_at in in_M. pose proof (in_M r (listed_kept _ r_listed) V) as start.
    unfold holds in start, broken. simpl in start.
    set (a := normal (row_number r)) in *. set (b := value (offset (row_number r))) in *.
    assert (exists u0, u0 * (lin a outer - lin a inner) = b - lin a inner) as [u0 crossing]
      by (exists ((b - lin a inner) / (lin a outer - lin a inner)); field; lra).
    assert (U : 0 <= u0 < 1) by nra.
    assert (base : forall j, In j listed -> survives (rows T) v inner outer u0 r j).
    { intros j J N.
      assert (between : j <> r -> forall u, 0 <= u <= 1 ->
        holds (row_number j) (walk inner outer u)).
      { intros other u ?. specialize (in_M j (listed_kept _ J) N). specialize (others j J other N).
        unfold holds in *. simpl in in_M, others. rewrite lin_walk. nra. }
      split.
      - destruct (Pos.eq_dec j r) as [->|other]; [|apply between; [easy | lra]].
        unfold holds. rewrite lin_walk. fold a b. lra.
      - intros other. exists (1 - u0). split; [lra|]. intros u ?. apply between; [easy | lra]. }
    destruct (just_after_all u0 (fun j u =>
      j <> r -> satisfies (v, walk inner outer u) (row_number j)) (ids (rows T)))
      as (e & E & beyond).
    - intros j J%in_ids. assert (S : survives (rows T) v inner outer u0 r j).
      { apply derived_survive with (1 := all_derived _ _ _ valid j J); [easy|].
        intros k K N. pose proof (kept_derived k K (eq_trans N (eq_sym V))) as D. revert N.
        now apply derived_survive with (1 := D). }
      destruct (Pos.eq_dec j r) as [|other], (Z.eq_dec (node (row_number j)) v) as [N|];
        try (exists 1; split; [lra | unfold satisfies; simpl; tauto]).
      apply just_after_weaken with (2 := proj2 (S N) other). now intros u H _ _.
    - exists (v, walk inner outer (u0 + e)). split; [|apply beyond; lra].
      split; [easy|]. unfold holds. cbn [snd]. rewrite lin_walk. fold a b. nra.
  Qed.

  (** The worst successor of that point violates the parent, and no other kept row. *)
  Theorem parent_needed p : parent (row_number r) = Some p ->
    needed (rows T) listed r -> needed (rows T) listed p.
  Proof.
    intros P (s & V & others)%just_beyond.
    destruct (child_of_parent sys m true_model T valid r p) as (new & C & I); auto.
    { now apply (kept_exist _ _ _ valid), listed_kept. }
    destruct (necessary _ _ _ _ C _ _ I V) as (s' & first & V'). exists s'. split; [easy|].
    intros j J other.
    destruct (kept_expanded _ _ _ valid j (listed_kept _ J)) as [O|(theirs & C' & inner)];
      [now rewrite closed in O|].
    apply (sufficient _ _ _ _ C' s); [|easy]. intros c K.
    destruct (labelled _ _ _ _ C' _ K) as [_ L]. destruct (inner c K) as (k & ?%in_ids & <-).
    apply others; [easy | congruence].
  Qed.
End Facets.
