(** Rows that are loosened by a share of the spread of some points. *)

From ExactRPI Require Export Inclusion Runs.

Definition extreme (better : Q -> Q -> bool) (first : Q) (others : list Q) :=
  fold_right (fun q best => if better q best then q else best) first others.

Definition spread (r : row) (points : list placed_point) : Q :=
  match map (fun placed => value_at r (snd placed))
    (filter (fun placed => fst placed =? node r)%Z points) with
  | [] => 0
  | first :: others =>
      extreme (fun p q => Qle_bool q p) first others - extreme Qle_bool first others
  end.

Definition loosened (tolerance : Q) (points : list placed_point) (rows : list row) :=
  map (fun r => moved r (tolerance * spread r points)) rows.

Lemma extreme_among better first others : In (extreme better first others) (first :: others).
Proof. induction others; simpl in *; [auto|]. destruct (better _ _); tauto. Qed.

Lemma spread_sound r points :
  Q2R (spread r points) = 0 \/ exists p q, In (node r, p) points /\ In (node r, q) points /\
  Q2R (spread r points) = lin (normal r) (position p) - lin (normal r) (position q).
Proof.
  unfold spread.
  destruct (map _ _) as [|first others] eqn:E; [left; unfold Q2R; simpl; lra | right].
  assert (H : forall better, exists p, In (node r, p) points /\
    extreme better first others = value_at r p).
  { intros better. pose proof (extreme_among better first others) as I. rewrite <- E in I.
    apply in_map_iff in I as ([v p] & <- & [I N%Z.eqb_eq]%filter_In). simpl in N. subst v. eauto. }
  destruct (H (fun p q => Qle_bool q p)) as (p & ? & ->), (H Qle_bool) as (q & ? & ->).
  exists p, q. now rewrite Q2R_minus, !value_at_sound.
Qed.

Lemma loosened_sound n v tolerance points rows (M S1 S2 : vector -> Prop) :
  all_fit n rows = true -> (forall p, In (v, p) points -> M (position p)) ->
  same S2 (at_node v (region rows)) ->
    subset S1 (at_node v (region (loosened tolerance points rows))) ->
  nearly_inside n tolerance M S1 S2.
Proof.
  intros F in_M E H. exists (halfspaces_at v rows).
  split; [intros x; rewrite (E x); now apply halfspaces_at_sound|].
  intros a b (r & [= <- <-] & [I <-]%in_of_node)%in_map_iff.
  pose proof (all_fit_length _ _ _ F I) as L. exists (Q2R (spread r points)). split.
  - destruct (spread_sound r points) as [|(p & q & P & Q & ->)]; [auto | right].
    exists (position p), (position q). rewrite <- !lin_dot by easy. auto.
  - intros x X. rewrite <- lin_dot, <- Q2R_mult by easy. apply moved_holds.
    now apply (H x X _ (in_map (fun r => moved r (tolerance * spread r points)) _ _ I)).
Qed.
