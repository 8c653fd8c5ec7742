(** Short covers, which combine cut rows inside a box, and the proof of the box itself. *)

From ExactRPI Require Export Cuts.

Definition usable (mu : Z) (cuts : list (cut * Z)) :=
  (0 <? mu)%Z && nonnegative cuts && forallb cut_whole (map fst cuts).
Definition bound (cuts : list (cut * Z)) : Z := total cut_high cuts.
Definition spill (n : Z) (a : list Z) (mu : Z) (cuts : list (cut * Z)) : Z :=
  norm1 (add_multiple (- mu) a (blend cut_normal cuts)) + n * (mu + weight cuts).

Definition short_cover (n : Z) (c : cut) (mu : Z) (cuts : list (cut * Z)) :=
  usable mu cuts && cut_whole c &&
    (bound cuts + spill n (cut_normal c) mu cuts <? mu * cut_low c)%Z.

Definition face_height : Z := Z.shiftl 1 cut_bits.
Definition face (k : nat) (height : Z) : list Z := repeat 0%Z k ++ [height].

Definition side_cover (n : Z) (a : list Z) (side : Z * list (cut * Z)) :=
  let (mu, cuts) := side in
  usable mu cuts && (Z.max (bound cuts) 0 + spill n a mu cuts <? mu * face_height)%Z.

(** Two sides for each of the next [count] states, from state k on. *)
Fixpoint sides_cover (n : Z) (count k : nat) (sides : list (Z * list (cut * Z))) :=
  match count, sides with
  | O, [] => true
  | S count', upper :: lower :: rest =>
      side_cover n (face k face_height) upper && side_cover n (face k (- face_height)) lower &&
      sides_cover n count' (S k) rest
  | _, _ => false
  end.

Lemma lin_face k height : forall y, lin (face k height) y = IZR height * y k.
Proof. unfold face. induction k; simpl; intros; [|rewrite IHk; unfold drop]; ring. Qed.

Lemma largest_entry exponents : forall x, exists t, bounded (in_units exponents x) t /\
  (t = 0 \/ exists k, (k < length exponents)%nat /\ Rabs (in_units exponents x k) = t).
Proof.
  induction exponents as [|e exponents IH]; intros x.
  - exists 0. split; [|auto]. intros k. simpl. rewrite Rabs_R0. lra.
  - destruct (IH (drop x)) as (t & B & attained). destruct (Rle_dec (Rabs (x O / pow2 e)) t).
    + exists t. split; [intros [|k]; simpl; auto|]. destruct attained as [|(k & ? & ?)]; [auto|].
      right. exists (S k). simpl. split; [lia | easy].
    + exists (Rabs (x O / pow2 e)). split; [intros [|k]; simpl; [|specialize (B k)]; lra|].
      right. exists O. simpl. split; [lia | easy].
Qed.

Section One_point.
  Variables (exponents : list Z) (x : vector).
  Let n := Z.of_nat (length exponents).
  Let y := in_units exponents x.

  (** The cuts are those of rows that hold at x. *)
  Definition true_cuts (cuts : list (cut * Z)) :=
    forall c, In c (map fst cuts) -> exists r, c = cut_row exponents r /\ holds r x.

  Lemma combination a mu cuts t : usable mu cuts = true -> true_cuts cuts -> bounded y t ->
    IZR mu * (lin a y + IZR n * t) <= IZR (bound cuts) + IZR (spill n a mu cuts) * t.
  Proof.
    intros [[_ N]%andb_prop whole]%andb_prop T B. tests.
    assert (P : lin (blend cut_normal cuts) y
      <= IZR (bound cuts) + IZR (weight cuts) * (IZR n * t)).
    { unfold bound. rewrite lin_blend, <- real_total_shift. apply real_total_le; [easy|].
      intros c I.
      destruct (T c I) as (r & -> & H). unfold n. rewrite <- INR_IZR_INZ. apply cut_premise; auto. }
    pose proof (lin_norm1 (add_multiple (- mu) a (blend cut_normal cuts)) t y B) as E.
    rewrite Rabs_between, lin_add_multiple in E. unfold spill. distribute. lra.
  Qed.

  Lemma usable_scale mu cuts : usable mu cuts = true -> 0 < IZR mu.
  Proof. unfold usable. intros. tests. now apply IZR_lt. Qed.

  Lemma short_cover_sound r mu cuts : short_cover n (cut_row exponents r) mu cuts = true ->
    true_cuts cuts -> bounded y 1 -> holds_strictly r x.
  Proof.
    intros [[U whole]%andb_prop S%Z.ltb_lt%IZR_lt]%andb_prop T B.
    apply (cut_conclusion cut_bits exponents x 1); auto. rewrite INR_IZR_INZ. fold n y cut_row.
    pose proof (combination (cut_normal (cut_row exponents r)) mu cuts 1 U T B).
    apply usable_scale in U. distribute. nra.
  Qed.

  (** A point t >= 1 times as far out as the box does not lie on this side. *)
  Lemma side_cover_sound a side t : side_cover n a side = true -> true_cuts (snd side) ->
    bounded y t -> 1 <= t -> lin a y < IZR face_height * t.
  Proof.
    destruct side as [mu cuts]. intros [U S%Z.ltb_lt%IZR_lt]%andb_prop T B far.
    pose proof (combination a mu cuts t U T B) as C. apply usable_scale in U. distribute.
    assert (IZR (bound cuts) <= IZR (Z.max (bound cuts) 0) /\ 0 <= IZR (Z.max (bound cuts) 0) /\
      0 <= IZR n)
      as (? & ? & ?) by (repeat split; apply IZR_le; lia).
    assert (0 <= IZR mu * (IZR n * t)) by (repeat apply Rmult_le_pos; lra).
    apply Rmult_lt_reg_l with (IZR mu); nra.
  Qed.

  Lemma sides_cover_sound t count : forall k sides, sides_cover n count k sides = true ->
    (forall side, In side sides -> true_cuts (snd side)) -> bounded y t -> 1 <= t ->
    forall j, (k <= j < k + count)%nat -> Rabs (y j) < t.
  Proof.
    induction count as [|count IH]; intros k sides H T B far j J; [lia|].
    destruct sides as [|upper [|lower rest]]; try discriminate. cbn [sides_cover] in H.
    apply andb_prop in H as [[U L]%andb_prop H]. destruct (Nat.eq_dec j k) as [->|].
    - apply side_cover_sound with (t := t) in U, L; auto using in_eq, in_cons.
      rewrite lin_face in U, L. rewrite opp_IZR in L.
      assert (0 < IZR face_height) by now apply IZR_lt. apply Rabs_def1; nra.
    - apply (IH (S k) rest); auto using in_cons. lia.
  Qed.

  Lemma box_sound sides : sides_cover n (length exponents) 0 sides = true ->
    (forall side, In side sides -> true_cuts (snd side)) -> bounded y 1.
  Proof.
    intros H T. destruct (largest_entry exponents x) as (t & B & attained).
    destruct (Rle_dec 1 t) as [far|]; [exfalso | intros k; specialize (B k); unfold y; lra].
    destruct attained as [|(k & K & E)]; [lra|].
    enough (Rabs (y k) < t) by (unfold y in *; lra).
    eapply sides_cover_sound; eauto. lia.
  Qed.
End One_point.
