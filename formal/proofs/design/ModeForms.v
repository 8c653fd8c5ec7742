(** The values of the forms in ModeCheck.v, at the signals of one sample. *)

From ExactRPI Require Export ModeCheck.

Definition where_bounded (bounds : list (option Q)) (y : vector) : vector :=
  fun k => if nth k bounds None then y k else 0.

Lemma has_bounds_sound a : forall bounds y,
  has_bounds a bounds = true -> qlin a (where_bounded bounds y) = qlin a y.
Proof.
  induction a as [|u a IH]; intros bounds y; [easy|]. intros [first rest]%andb_prop. cbn [qlin].
  f_equal.
  - apply orb_prop in first as [B | ->%qnull_true]; [|ring]. now destruct bounds as [|[]].
  - rewrite <- (IH _ (drop y) rest). apply qlin_ext. intros [|i] _; now destruct bounds.
Qed.

Lemma where_bounded_spanned k bounds y : within_magnitudes bounds y ->
  spanned k (box_around [] (as_numbers bounds)) (where_bounded bounds y).
Proof.
  intros B. apply box_around_sound. intros i _. rewrite vec_nil, Rminus_0_r. specialize (B i).
  unfold where_bounded, vec. revert B. generalize (y i). intros value. revert i.
  induction bounds as [|[b|] bounds IH]; intros [|i] B; cbn in *; auto; rewrite zero_value, Rabs_R0;
    lra.
Qed.

Section One_sample.
  Variables (d : design) (e : mode_evidence) (V W : zonotope) (s : sample).
  Notation n := (n_x d). Notation c := (n_c d). Notation m := (n_u d). Notation q := (n_w d).
  Notation r := (n_v d). Notation width := (n + c + n_g d)%nat.
  Notation center := (mode_center e).

  (** (u, c+) and the deviation of (x, u), had the law been L. *)
  Definition command_by (L : nat * nat -> R) :=
    times (width + r + 1) L (join width (state_and_g d s) (join r (v_of s) (fun _ => 1))).
  Definition deviation_by L := deviation d center (x_at s 0) (command_by L).

  Variables (L : list (list Q)) (steps : nat) (ws : vector).
  Definition at_sample rest := signals (with_steps d V W steps) (state_and_g d s) (v_of s) ws rest.

  Lemma command_form_value rest k :
    qlin (command_form d L k) (at_sample rest) = command_by (mat L) k.
  Proof.
    unfold command_form. rewrite <- dot_qlin. apply dot_equal. intros i I.
    unfold at_sample, signals. cbn [with_steps z_width v_width]. by_blocks.
    now replace (i - width - r)%nat with O by lia.
  Qed.

  Lemma state_entry rest i : (i < n + c)%nat -> at_sample rest i = join n (x_at s 0) (c_of s) i.
  Proof.
    intros I. unfold at_sample, signals, state_and_g. cbn. now rewrite 2 join_first by lia.
    
  Qed.

  Lemma deviation_form_value rest k :
    qlin (deviation_form d e L k) (at_sample rest) = deviation_by (mat L) k.
  Proof.
    assert (one : at_sample rest (width + r)%nat = 1).
    { unfold at_sample, signals. cbn [with_steps z_width v_width]. rewrite 2 join_second by lia.
      now replace (width + r - width - r)%nat with O by lia. }
    unfold deviation_form, deviation_by, deviation, vec. values. rewrite one.
    destruct (Nat.ltb_spec k n).
    - values. rewrite state_entry, !join_first by lia. ring.
    - rewrite command_form_value, join_second by easy. ring.
  Qed.

  Lemma state_form_value rest point i on_xu on_errors :
    let y := deviation_by (mat L) in let line := nth i point [] in
    qlin (state_form d e steps (deviation_forms d e L) i line on_xu on_errors) (at_sample rest) =
    vec center i + image_of d steps y ws point i +
    dot (n + m) (vec on_xu) y - dot (n + m) (vec line) y + qlin on_errors rest.
  Proof.
    intros y line. unfold state_form, deviation_forms. rewrite qlin_add_multiple.
    rewrite (product_listed _ _ _ _ y) by (intros k _; apply deviation_form_value).
    unfold at_sample, signals. cbn [with_steps z_width v_width ws_width].
    rewrite 2 qlin_padded, !dot_nil, qlin_prepend. cbn [hd tl]. rewrite qlin_padded.
    change (image_of d steps y ws point i) with
      (dot (n + m + steps * q + 1) (vec line) (join (n + m) y (join (steps * q) ws (fun _ => 1)))).
    rewrite <- (Nat.add_assoc (n + m)), (dot_join (n + m)), (dot_join (steps * q)). values.
    change (dot 1 (vec ?a) _) with (Q2R (nth 0 a 0%Q) * 1 + 0). fold (vec center i).
    destruct (skipn (steps * q) _); cbn [hd nth]; ring.
  Qed.

  Lemma next_forms_value point error :
    every_below n
      (fun i => has_bounds (firstn (n + m) (mismatch e point i)) (mismatch_bounds e)) = true ->
    let y := deviation_by (mat L) in
    equal (n + c)
      (join n (fun i => vec center i + image_of d steps y ws point i + error i)
              (fun i => command_by (mat L) (m + i)%nat))
      (forms_at (next_forms d e steps point L)
         (at_sample (only_first (n + m + n)
           (join (n + m) (where_bounded (mismatch_bounds e) y) error)))).
  Proof.
    intros B y i I. unfold forms_at, next_forms. rewrite nth_listed by easy. unfold join at 1.
    destruct (Nat.ltb_spec i n) as [N|]; [|now rewrite command_form_value].
    rewrite state_form_value, <- dot_only_first, dot_padded. fold y.
    rewrite (dot_qlin _ (mismatch _ _ _)), (has_bounds_sound _ _ _ (every_below_true _ _ i B N)).
    rewrite <- dot_qlin, !dot_only_first. unfold mismatch. values.
    replace (only_first n error i) with (error i) by by_blocks. ring.
  Qed.

  Lemma held_forms_value rest a :
    qlin (qproduct a (held_forms d L)) (at_sample rest) =
    dot (c + (m + c)) (vec a) (join c (c_of s) (command_by (mat L))).
  Proof.
    apply product_listed. intros k _. unfold join. destruct (Nat.ltb_spec k c).
    - values. rewrite state_entry, join_second, Rmult_1_l by lia. f_equal. lia.
    - apply command_form_value.
  Qed.

  Lemma start_value rest a :
    qlin (qproduct a (listed_by n (fun i => axis i 1))) (at_sample rest) =
    dot n (vec a) (fun i => vec center i + deviation_by (mat L) i).
  Proof.
    apply product_listed. intros i I. unfold deviation_by, deviation. values.
    rewrite state_entry, !join_first by lia. ring.
  Qed.

  Lemma passing_value rest point a :
    qlin (qproduct a (listed_by n (fun i =>
      state_form d e steps (deviation_forms d e L) i (nth i point []) (nth i point []) [])))
      (at_sample rest) =
    dot n (vec a) (fun i => vec center i + image_of d steps (deviation_by (mat L)) ws point i).
  Proof. apply product_listed. intros i I. rewrite state_form_value. cbn [qlin]. ring. Qed.
End One_sample.
