(** Exact covers: a nonnegative combination of rows gives the normal of another exactly. *)

From ExactRPI Require Export Rows.

Definition same_parent (r q : row) :=
  match parent r, parent q with Some i, Some j => (i =? j)%positive | _, _ => false end &&
  (edge r =? edge q)%Z.

(** Children of one row by one edge have the same offset, even an irrational one. *)
Definition siblings (r : row) (mu : Z) (premises : list (row * Z)) :=
  (weight premises =? mu)%Z &&
  forallb (fun q => same_parent r q && same_formula (definition (offset q)) (definition (offset r)))
          (map fst premises).

(** The result says whether there is slack. *)
Definition exact_cover (r : row) (mu : Z) (premises : list (row * Z)) : option bool :=
  require (0 <? mu)%Z && nonnegative premises in
  require is_zero (add_multiple (- mu) (normal r) (blend normal premises)) in
  let slack := (mu * low (offset r) - total (fun q => high (offset q)) premises)%Z in
  if (0 <? slack)%Z then Some true
  else require (slack =? 0)%Z || siblings r mu premises in Some false.

Lemma exact_cover_sound r mu premises strict x :
  exact_cover r mu premises = Some strict -> all_hold (map fst premises) x ->
  holds r x /\ (strict = true -> holds_strictly r x).
Proof.
  unfold exact_cover, holds, holds_strictly. intros H P. passed H as signs. passed H as residual.
  apply andb_prop in signs as [M%Z.ltb_lt%IZR_lt N].
  apply lin_is_zero with (x := x) in residual.
  rewrite lin_add_multiple, lin_blend, opp_IZR in residual.
  assert (B : real_total (fun q => lin (normal q) x) premises
              <= IZR (total (fun q => high (offset q)) premises)).
  { rewrite <- real_total_IZR. apply real_total_le; [easy|]. intros q I.
    eapply Rle_trans; [now apply P | apply value_between]. }
  pose proof (value_between (offset r)) as V.
  destruct (Z.ltb_spec 0 (mu * low (offset r) - total (fun q => high (offset q)) premises))
    as [S|_].
  - apply IZR_lt in S. distribute. split; intros; nra.
  - passed H as tie. injection H as <-. split; [|easy]. apply orb_prop in tie as [S|S].
    + apply Z.eqb_eq, (f_equal IZR) in S. distribute. nra.
    + apply andb_prop in S as [S F]. tests.
      enough (real_total (fun q => lin (normal q) x) premises <= IZR mu * value (offset r)) by nra.
      rewrite <- S, <- real_total_constant. apply real_total_le; [easy|]. intros q I.
      destruct (andb_prop _ _ (F q I)) as [_ E%same_formula_sound].
      unfold value. rewrite <- E. now apply P.
Qed.

(** The premises give 0 <= -1. *)
Definition contradictory (mu : Z) (premises : list (row * Z)) :=
  passes (exact_cover (no_state 0) mu premises).

Lemma contradictory_sound mu premises x :
  contradictory mu premises = true -> ~ all_hold (map fst premises) x.
Proof.
  intros [strict H]%passes_true P. destruct (exact_cover_sound _ _ _ _ x H P) as [F _].
  unfold holds, value in F. simpl in F. lra.
Qed.
