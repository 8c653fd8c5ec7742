(** A variable has a value if the rows hold with an affine function of the others in its place. *)

From ExactRPI Require Export Elimination.

(** The function (law_gain . z + law_offset) / law_denominator. *)
Record law := { law_denominator : positive; law_gain : list Z; law_offset : Z }.

Definition substituted (k : nat) (f : law) (r : row) : row :=
  let d := Zpos (law_denominator f) in
  let v := coefficient k r in
  new_row (add_multiple d (firstn k (normal r)) (scale v (law_gain f)))
          (d * low (offset r) - v * law_offset f) (d * high (offset r) - v * law_offset f).

Theorem substituted_sound k f rows z :
  all_fit (S k) rows = true -> region (map (substituted k f) rows) (0%Z, z) ->
  exists t, all_hold rows (update z k t).
Proof.
  intros F H. pose proof (positive_real (law_denominator f)) as D.
  set (d := IZR (Zpos (law_denominator f))) in *.
  set (t := (lin (law_gain f) z + IZR (law_offset f)) / d).
  assert (E : lin (law_gain f) z = d * t - IZR (law_offset f)) by (unfold t; field; lra).
  clearbody t. exists t. intros r I.
  assert (S : holds (substituted k f r) z) by (apply (H (substituted k f r)); now try apply in_map).
  unfold holds, value in S. cbn [substituted new_row normal offset definition evaluate] in S.
  rewrite lin_add_multiple, lin_scale, minus_IZR, !mult_IZR, E in S. fold d in S.
  unfold holds. rewrite lin_update by eauto using all_fit_length. fold (coefficient k r).
  pose proof (value_between (offset r)).
  enough (lin (firstn k (normal r)) z + IZR (coefficient k r) * t <= IZR (low (offset r))) by lra.
  apply (Rmult_le_reg_l d); lra.
Qed.
