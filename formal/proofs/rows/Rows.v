(** Rows a.x <= b and rational points. Each belongs to a node; a plain problem has node 0 alone. *)

From ExactRPI Require Export Vectors Offsets.

(** A child has the number of its parent, and that of the edge by which it came. *)
Record row :=
  { node : Z; normal : list Z; offset : enclosure; depth : Z; parent : option positive; edge : Z }.

Definition root_row (v : Z) (a : list Z) (b : Z) :=
  {| node := v; normal := a; offset := exactly b; depth := 0; parent := None; edge := 0 |}.

Definition holds (r : row) (x : vector) := lin (normal r) x <= value (offset r).
Definition holds_strictly (r : row) (x : vector) := lin (normal r) x < value (offset r).
Definition all_hold (rows : list row) (x : vector) := forall r, In r rows -> holds r x.

(** A row says nothing about the states at other nodes. *)
Definition satisfies (s : state) (r : row) := node r = fst s -> holds r (snd s).
Definition violates (s : state) (r : row) := node r = fst s /\ ~ holds r (snd s).
Definition region (rows : list row) (s : state) := forall r, In r rows -> satisfies s r.

Lemma satisfies_or_violates s r : satisfies s r \/ violates s r.
Proof.
  unfold satisfies, violates, holds.
  destruct (Z.eq_dec (node r) (fst s)), (Rle_dec (lin (normal r) (snd s)) (value (offset r)));
    tauto.
Qed.

Lemma not_both s r : satisfies s r -> violates s r -> False.
Proof. unfold satisfies, violates. tauto. Qed.

Lemma region_app first second s : region (first ++ second) s <-> region first s /\ region second s.
Proof. unfold region. setoid_rewrite in_app_iff. firstorder. Qed.

Definition no_state (v : Z) := root_row v [] (-1).

Lemma no_state_violated s : ~ satisfies s (no_state (fst s)).
Proof. intros H. specialize (H eq_refl). unfold holds, value in H. simpl in H. lra. Qed.

Definition all_fit (n : nat) (rows : list row) := forallb (fun r => fits n (normal r)) rows.

Lemma all_fit_length n rows r : all_fit n rows = true -> In r rows -> (length (normal r) <= n)%nat.
Proof. unfold all_fit. intros H I. tests. now apply Nat.leb_le, H. Qed.

Record point := { denominator : positive; numerators : list Z }.

Definition position (p : point) : vector :=
  fun i => / IZR (Zpos (denominator p)) * zvec (numerators p) i.

Definition meets (p : point) (r : row) :=
  (zdot (normal r) (numerators p) <=? low (offset r) * Zpos (denominator p))%Z.
Definition breaks (p : point) (r : row) :=
  (high (offset r) * Zpos (denominator p) <? zdot (normal r) (numerators p))%Z.

Lemma positive_real d : 0 < IZR (Zpos d).
Proof. now apply IZR_lt. Qed.

Lemma lin_position a p :
  lin a (position p) * IZR (Zpos (denominator p)) = IZR (zdot a (numerators p)).
Proof. unfold position. rewrite lin_times, lin_zdot. field. apply Rgt_not_eq, positive_real. Qed.

Lemma meets_sound p r : meets p r = true -> holds r (position p).
Proof.
  unfold meets, holds. intros H%Z.leb_le%IZR_le. rewrite <- lin_position, mult_IZR in H.
  pose proof (value_between (offset r)). pose proof (positive_real (denominator p)). nra.
Qed.

Lemma breaks_sound p r : breaks p r = true -> ~ holds r (position p).
Proof.
  unfold breaks, holds. intros H%Z.ltb_lt%IZR_lt. rewrite <- lin_position, mult_IZR in H.
  pose proof (value_between (offset r)). pose proof (positive_real (denominator p)). nra.
Qed.

(** The point, taken at node v, satisfies all the rows, or breaks one. *)
Definition inside (v : Z) (p : point) (rows : list row) :=
  forallb (fun r => negb (node r =? v)%Z || meets p r) rows.
Definition outside (v : Z) (p : point) (rows : list row) :=
  existsb (fun r => (node r =? v)%Z && breaks p r) rows.

Lemma inside_sound v p rows : inside v p rows = true -> region rows (v, position p).
Proof.
  unfold inside. intros H r I N. tests. specialize (H r I). simpl in N.
  rewrite N, Z.eqb_refl in H. now apply meets_sound.
Qed.

Lemma outside_sound v p rows :
  outside v p rows = true -> exists r, In r rows /\ violates (v, position p) r.
Proof.
  intros (r & I & H)%existsb_exists. tests. exists r. repeat split; auto. now apply breaks_sound.
Qed.

Lemma outside_region v p rows : outside v p rows = true -> ~ region rows (v, position p).
Proof. intros (r & I & V)%outside_sound H. exact (not_both _ _ (H r I) V). Qed.
