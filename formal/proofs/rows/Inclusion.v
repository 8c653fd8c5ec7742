(** Inclusions of some rows in others, and rows whose offsets are moved. *)

From Coq Require Import FunctionalExtensionality.
From ExactRPI Require Export Derivation Rationals.

Inductive inclusion_proof :=
  ByCovers (d : derivation) | ByContradiction (cover : combination_of_rows).

(** No state of node v satisfies the rows. *)
Definition check_void (rows : list row) (v : Z) (cover : combination_of_rows) :=
  let t := table_of rows in refutes t (hasb t) v cover.

Definition all_at (v : Z) (rows : list row) := forallb (fun r => node r =? v)%Z rows.

Definition check_inclusion (inner outer : list row) (e : inclusion_proof) : bool :=
  match e with
  | ByCovers d =>
      let t := table_of inner in
      passes (derive (append t outer) false (ids t) (count_up (length outer) (fresh t)) d)
  | ByContradiction cover => check_void inner 0 cover && all_at 0 outer
  end.

Lemma all_at_node v rows r : all_at v rows = true -> In r rows -> node r = v.
Proof. unfold all_at. intros H I. tests. now apply Z.eqb_eq, H. Qed.

Lemma check_void_sound rows v cover x : check_void rows v cover = true -> ~ region rows (v, x).
Proof. intros C H. apply (refutes_sound _ _ _ _ x C). intros j J%hasb_true%table_of_only. auto. Qed.

Lemma check_inclusion_sound inner outer e :
  check_inclusion inner outer e = true -> subset (region inner) (region outer).
Proof.
  destruct e as [d|cover]; cbn [check_inclusion].
  - intros [tied D]%passes_true s H r I. rewrite <- (append_in_order outer (table_of inner)) in I.
    apply in_map_iff in I as (i & <- & I). eapply derived_satisfied; [eapply derive_sound; eauto|].
    intros j J%in_ids _. destruct (append_old outer j _ J) as [_ ->]. now apply H, table_of_only.
  - intros [C N]%andb_prop [v x] H r I V. rewrite (all_at_node _ _ _ N I) in V. simpl in V. subst v.
    destruct (check_void_sound _ _ _ _ C H).
Qed.

(** The row with its offset raised by this amount. *)
Definition moved (r : row) (amount : Q) : row :=
  let q := lowest (Qnum amount) (Qden amount) in
  {| node := node r; normal := scale (Zpos (Qden q)) (normal r); depth := 0; parent := None;
     offset := reduce 1 (Qden q) (offset r) (- Qnum q) 0; edge := 0 |}.

Lemma moved_holds r amount x :
  holds (moved r amount) x <-> lin (normal r) x <= value (offset r) + Q2R amount.
Proof.
  assert (top : forall q, IZR (Qnum q) = Q2R q * IZR (Zpos (Qden q)))
    by (intros; unfold Q2R; field; apply Rgt_not_eq, positive_real).
  pose proof (lowest_value (Qnum amount) (Qden amount)) as E. unfold holds, moved.
  cbn [normal offset]. set (q := lowest _ _) in *. rewrite lin_scale, reduce_value, sqrt_0, opp_IZR.
  rewrite top in *. pose proof (positive_real (Qden amount)). pose proof (positive_real (Qden q)).
  replace (Q2R amount) with (Q2R q) by nra. split; nra.
Qed.

(** a.x at a point, as a rational. *)
Definition value_at (r : row) (p : point) : Q := zdot (normal r) (numerators p) # denominator p.

Lemma value_at_sound r p : Q2R (value_at r p) = lin (normal r) (position p).
Proof.
  unfold Q2R. cbn [value_at Qnum Qden]. rewrite <- lin_position. field.
  apply Rgt_not_eq, positive_real.
Qed.

Definition point_of (numbers : list Q) : point :=
  let d := common_denominator numbers in {| denominator := d; numerators := cleared d numbers |}.

Lemma position_of numbers : position (point_of numbers) = vec numbers.
Proof.
  extensionality i. unfold position. cbn [point_of denominator numerators].
  rewrite zvec_cleared by apply common_denominator_clears, incl_refl. field.
  apply Rgt_not_eq, positive_real.
Qed.
