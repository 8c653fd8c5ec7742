(** Points, rows and images of an ellipsoid. The last are bounded by the S-procedure. *)

From ExactRPI Require Export StatementEllipsoid Pieces.

Definition tabulated (n : nat) (c : column) : list Q := map c (seq 0 n).
Definition rational_lin (a : list Q) (x : vector) := dot (length a) (vec a) x.

Definition rational_dot (a : list Q) (p : point) : Q :=
  let d := common_denominator a in zdot (cleared d a) (numerators p) # d * denominator p.

Lemma vec_tabulated n c : equal n (vec (tabulated n c)) (reals c).
Proof.
  intros i I. unfold vec, tabulated.
  rewrite (nth_indep _ _ (c O)) by now rewrite map_length, seq_length.
  now rewrite map_nth, seq_nth.
Qed.

Lemma rational_lin_dot n a x : (length a <= n)%nat -> rational_lin a x = dot n (vec a) x.
Proof.
  intros L. pose proof (common_denominator_clears _ _ (incl_refl a)) as C.
  apply (Rmult_eq_reg_l (IZR (Zpos (common_denominator a)))); [|apply Rgt_not_eq, positive_real].
  unfold rational_lin. now rewrite <- !lin_cleared.
Qed.

Lemma rational_dot_sound a x : Q2R (rational_dot a (point_of x)) = rational_lin a (vec x).
Proof.
  rewrite <- position_of. generalize (point_of x). intros p. unfold rational_dot, Q2R.
  cbn [Qnum Qden].
  rewrite <- lin_position, (lin_cleared _ _ (length a)), Pos2Z.inj_mul, mult_IZR
    by (easy || apply common_denominator_clears, incl_refl).
  unfold rational_lin. field. split; apply Rgt_not_eq, positive_real.
Qed.

Lemma rational_lin_stacked i rest y (G : list column) : forall z,
  rational_lin (map (fun g : column => g i) G ++ rest) (stacked (length G) z y) =
  combined G z i + rational_lin rest y.
Proof.
  induction G as [|g G IH]; intros z; [simpl; now rewrite Rplus_0_l|].
  cbn [combined]. now rewrite Rplus_assoc, <- IH.
Qed.

Lemma applied_cleared lines z i : let d := common_denominator (concat lines) in
  applied (map (cleared d) lines) z i = IZR (Zpos d) * rational_lin (nth i lines []) z.
Proof.
  intros d. unfold applied. change (@nil Z) with (cleared d []). rewrite map_nth.
  apply lin_cleared; [apply common_denominator_clears, incl_nth_concat | easy].
Qed.

Lemma dot_ext n x x' y y' : equal n x x' -> equal n y y' -> dot n x y = dot n x' y'.
Proof. intros X Y. apply sum_ext. intros i I. now rewrite X, Y. Qed.

Lemma dot_linear n a s t x y : dot n a (fun i => s * x i + t * y i) = s * dot n a x + t * dot n a y.
Proof. unfold dot. rewrite <- sum_linear. apply sum_ext. intros i _. ring. Qed.

Lemma dot_swap n x y : dot n x y = dot n y x.
Proof. apply sum_ext. intros i _. ring. Qed.

Lemma quadratic_linear n P s t x y z : equal n z (fun i => s * x i + t * y i) ->
  quadratic n P z = s * s * quadratic n P x + t * t * quadratic n P y +
    s * t * (dot n x (times n (mat P) y) + dot n y (times n (mat P) x)).
Proof.
  intros E. unfold quadratic.
  rewrite (dot_ext n z (fun i => s * x i + t * y i) _
    (fun i => s * times n (mat P) x i + t * times n (mat P) y i)); [|easy|].
  - rewrite dot_linear, !(dot_swap n (fun i => s * x i + t * y i)), !dot_linear.
    rewrite !(dot_swap n (times _ _ _)). ring.
  - intros i _. unfold times. rewrite <- dot_linear. now apply dot_ext.
Qed.

Lemma quadratic_scaled n P s x z :
  equal n z (fun i => s * x i) -> quadratic n P z = s * s * quadratic n P x.
Proof.
  intros E. rewrite (quadratic_linear n P s 0 x x); [ring|]. intros i I. rewrite E by easy. ring.
Qed.

(** A matrix that is at least the inverse of P, over a denominator. *)
Record inverse_evidence :=
  { inverse_bound : integer_matrix; inverse_over : positive; inverse_squares : squares }.

(** The multipliers of the S-procedure over a denominator, and the squares. *)
Record piece_evidence := {
  multipliers_over : positive; for_generators : list Z; for_state : Z; piece_squares : squares }.

(** The ellipsoid in integers, computed once. *)
Record prepared := { P_over : positive; integer_P : integer_matrix; middle_point : point }.
Definition prepare (E : ellipsoid) :=
  let d := common_denominator (concat (ellipsoid_P E)) in
  {| P_over := d; integer_P := map (cleared d) (ellipsoid_P E);
     middle_point := point_of (ellipsoid_c E) |}.

Lemma definite_nonnegative n P : positive_definite n P -> forall x, 0 <= quadratic n P x.
Proof.
  intros definite x. destruct (Rle_lt_dec (quadratic n P x) 0) as [Z%definite|]; [|lra].
  rewrite (quadratic_scaled _ _ 0 x); [lra|]. intros i I. rewrite Z by easy. ring.
Qed.

Lemma definite_convex_in n E :
  positive_definite n (ellipsoid_P E) -> convex_in n (in_ellipsoid n E).
Proof.
  unfold in_ellipsoid. intros definite x y t z X Y T Z.
  set (u := fun i => x i - _) in X. set (v := fun i => y i - _) in Y.
  rewrite (quadratic_linear _ _ t (1 - t) u v)
    by (intros i I; rewrite Z by easy; unfold u, v; ring).
  pose proof (definite_nonnegative _ _ definite (fun i => 1 * u i + -1 * v i)) as N.
  rewrite (quadratic_linear _ _ 1 (-1) u v) in N by easy. set (mixed := dot n u _ + _) in *.
  assert (0 <= t * (1 - t) * (2 - mixed)) by (apply Rmult_le_pos; nra).
  assert (0 <= t * t * (1 - quadratic n (ellipsoid_P E) u)) by (apply Rmult_le_pos; nra).
  assert (0 <= (1 - t) * (1 - t) * (1 - quadratic n (ellipsoid_P E) v))
    by (apply Rmult_le_pos; nra). lra.
Qed.

Section One_ellipsoid.
  Variables (n : nat) (E : ellipsoid) (ready : prepared) (inverse : inverse_evidence).
  Notation d := (Zpos (P_over ready)).
  Notation P := (integer_P ready).
  Notation c := (column_of (ellipsoid_c E)).
  Notation q := (quadratic n (ellipsoid_P E)).
  Notation e := (Zpos (inverse_over inverse)).
  Notation bound := (inverse_bound inverse).

  (** [[P, I], [I, bound]] is positive semidefinite. *)
  Definition check_inverse :=
    let identity := after_diagonal (repeat 1%Z n) [] in
    fits n (ellipsoid_P E) && forallb (fits n) (ellipsoid_P E) &&
    semidefinite
      (add_matrix e P (add_matrix (d * e) (moved_right n identity)
        (add_matrix (d * e) (moved_down n identity)
          (add_matrix d (moved_down n (moved_right n bound)) []))))
      (P_over ready * inverse_over inverse) (inverse_squares inverse).

  Definition holds_point (x : column) :=
    let p := point_of (tabulated n (fun i => x i - c i)%Q) in
    (form_at P (numerators p) <=? d * Zpos (denominator p) * Zpos (denominator p))%Z.

  Definition keeps_row (r : row) :=
    let unit := Zpos (denominator (middle_point ready)) in
    let spare := (unit * low (offset r) - zdot (normal r) (numerators (middle_point ready)))%Z in
    fits n (normal r) && (0 <=? spare)%Z &&
    (unit * unit * form_at bound (normal r) <=? e * spare * spare)%Z.

  (** The successor less c is this matrix times (1, z, x - c). *)
  Definition step_line (A : list (list Q)) (G : list column) (w : column) (i : nat) : list Q :=
    let drift := (rational_dot (nth i A []) (middle_point ready) - c i + w i)%Q in
    lowest (Qnum drift) (Qden drift) :: map (fun g : column => g i) G ++ nth i A [].

  (** [state_block] is P, or is empty if there is no state. *)
  Definition check_piece A (state_block : integer_matrix) (all : pieces) w (proof :
    piece_evidence) :=
    let G := piece_generators all in
    let unit := Zpos (multipliers_over proof) in
    let taus := for_generators proof in
    let for_z := if is_round all then repeat (hd 0%Z taus) (length G) else taus in
    let spent := (if is_round all then hd 0 taus else fold_right Z.add 0 taus)%Z in
    let allowance := after_diagonal (scale d ((unit - spent - for_state proof)%Z :: for_z))
      (add_matrix (for_state proof) state_block []) in
    let T := map (step_line A G w) (seq 0 n) in
    let k := common_denominator (concat T) in
    (length for_z =? length G)%nat && forallb (Z.leb 0) (for_state proof :: taus) &&
    semidefinite
      (add_matrix (Zpos (k * k)) allowance (add_matrix (- unit) (congruent P (map
        (cleared k) T)) []))
      (P_over ready * multipliers_over proof * k * k) (piece_squares proof).

  Definition check_pieces A state_block (all : pieces) (proofs : list piece_evidence) :=
    forallb (fits n) A && (length (piece_centers all) =? length proofs)%nat &&
    forallb (fun '(w, proof) => check_piece A state_block all w proof)
      (combine (piece_centers all) proofs).

  Hypothesis prepared_from_E : ready = prepare E.
  Hypothesis accepted : check_inverse = true.

  Lemma integer_form x : bilinear P x x = IZR d * q x.
  Proof.
    apply andb_prop in accepted as [[L%Nat.leb_le F]%andb_prop _]. rewrite prepared_from_E.
    cbn [prepare integer_P P_over]. rewrite (bilinear_sum _ _ n) by now rewrite map_length.
    unfold quadratic, dot at 1 2. rewrite <- sum_times. apply sum_ext. intros i _.
    rewrite applied_cleared, (rational_lin_dot n) by now apply nth_fits. unfold times, mat.
    change (fun k => vec ?a k) with (vec a). ring.
  Qed.

  Lemma with_inverse x y t : 0 <= IZR e * (t * t * q x + 2 * t * dot n y x) + bilinear bound y y.
  Proof.
    pose proof accepted as [_ H]%andb_prop. set (z := stacked n (fun i => t * x i) y).
    apply (semidefinite_sound _ _ _ z) in H. rewrite !bilinear_add, integer_form in H.
    pose proof (stacked_first y n (fun i => t * x i)) as first.
    rewrite (quadratic_scaled _ _ t x z first) in H. unfold z in H.
    rewrite !bilinear_moved_down, !bilinear_moved_right, !bilinear_identity, (dot_swap n _ y) in H.
    rewrite (dot_ext n y y _ (fun i => t * x i + 0 * x i)), dot_linear, mult_IZR in H;
      [|easy | intros i I; rewrite first by easy; ring].
    cbn [bilinear] in H. apply (Rmult_le_reg_l (IZR d)); [apply positive_real | lra].
  Qed.

  Lemma definite : positive_definite n (ellipsoid_P E).
  Proof.
    intros x flat i I. pose proof (positive_real (inverse_over inverse)).
    pose proof (term_below_sum n (fun i => x i * x i) i ltac:(intros; nra) I) as B.
    fold (dot n x x) in B. cbv beta in B. destruct (Rle_lt_dec (dot n x x) 0); [nra|].
    set (t := - (bilinear bound x x + 1) / (2 * IZR e * dot n x x)).
    assert (IZR e * (2 * t * dot n x x) = - (bilinear bound x x + 1)) by (unfold t; field; lra).
    pose proof (with_inverse x x t). clearbody t.
    assert (0 <= IZR e * (t * t) * - q x) by (apply Rmult_le_pos; nra). lra.
  Qed.

  Lemma form_at_zero x : equal n x (fun _ => 0) -> q x = 0.
  Proof. intros Z. rewrite (quadratic_scaled _ _ 0 x); [ring|]. intros i I. rewrite Z by easy. ring.
  Qed.

  Lemma has_center : in_ellipsoid n E (vec (ellipsoid_c E)).
  Proof. unfold in_ellipsoid. rewrite form_at_zero; [lra|]. intros i _. ring. Qed.

  Lemma ellipsoid_convex : convex_in n (in_ellipsoid n E).
  Proof. apply definite_convex_in, definite. Qed.

  Lemma holds_point_sound x : holds_point x = true <-> in_ellipsoid n E (reals x).
  Proof.
    unfold holds_point, in_ellipsoid. set (offsets := tabulated _ _). rewrite Z.leb_le.
    assert (V : IZR (form_at P (numerators (point_of offsets))) =
      IZR (d * Zpos (common_denominator offsets) * Zpos (common_denominator offsets)) *
      q (fun i => reals x i - vec (ellipsoid_c E) i)).
    { rewrite form_at_sound, integer_form, !mult_IZR, !Rmult_assoc. f_equal.
      rewrite <- Rmult_assoc. apply quadratic_scaled. intros i I. cbn [point_of numerators].
      rewrite zvec_cleared by apply common_denominator_clears, incl_refl. f_equal.
      unfold offsets. rewrite vec_tabulated by easy. apply Q2R_minus. }
    change (denominator (point_of offsets)) with (common_denominator offsets).
    set (unit := (d * _ * _)%Z) in *. assert (0 < IZR unit) by now apply IZR_lt.
    split; [intros B%IZR_le | intros B; apply le_IZR]; nra.
  Qed.

  Lemma keeps_row_sound r x : keeps_row r = true -> in_ellipsoid n E x -> holds r x.
  Proof.
    unfold keeps_row, in_ellipsoid, holds. set (u := fun i => x i - _).
    intros [[L%Nat.leb_le spare%Z.leb_le%IZR_le]%andb_prop B%Z.leb_le%IZR_le]%andb_prop X.
    pose proof (with_inverse u (zvec (normal r)) (- lin (normal r) u)) as H.
    rewrite <- lin_dot, <- form_at_sound in H by easy. distribute.
    rewrite <- lin_position in spare, B.
    pose proof (positive_real (denominator (middle_point ready))) as K.
    set (k := IZR (Zpos (denominator _))) in *. clearbody k. rewrite prepared_from_E in spare, B.
    cbn [prepare middle_point] in spare, B. rewrite position_of in spare, B.
    set (room := IZR (low (offset r)) - lin (normal r) (vec (ellipsoid_c E))).
    assert (U : lin (normal r) u = 1 * lin (normal r) x +
      -1 * lin (normal r) (vec (ellipsoid_c E))).
    { rewrite <- lin_linear. apply lin_ext. intros. unfold u. ring. }
    pose proof (value_between (offset r)). set (v := lin (normal r) u) in *. clearbody v.
    enough (v <= room) by (unfold room in *; lra).
    pose proof (positive_real (inverse_over inverse)).
    assert (0 <= room) by (apply (Rmult_le_reg_l k); unfold room; lra).
    assert (IZR (form_at bound (normal r)) <= IZR e * (room * room))
      by (apply (Rmult_le_reg_l (k * k)); [nra | unfold room; lra]).
    assert (0 <= IZR e * (v * v) * (1 - q u)) by (apply Rmult_le_pos; nra).
    assert (v * v <= room * room) by (apply (Rmult_le_reg_l (IZR e)); lra). clearbody room. nra.
  Qed.

  Lemma step_line_sound A G w i z x : forallb (fits n) A = true ->
    rational_lin (step_line A G w i) (prepend 1 (stacked (length G) z (fun k => x k - reals c k))) =
    times n (mat A) x i + (Q2R (w i) + combined G z i) - reals c i.
  Proof.
    intros F%(nth_fits _ _ i). unfold step_line. set (drift := (_ + w i)%Q).
    change (rational_lin (?v :: ?a) (prepend 1 ?y)) with (Q2R v * 1 + rational_lin a y).
    replace (Q2R (lowest _ _)) with (Q2R drift).
    2: { unfold Q2R at 1. rewrite <- (lowest_value (Qnum drift) (Qden drift)) at 1. field.
         apply Rgt_not_eq, positive_real. }
    unfold drift. rewrite prepared_from_E. cbn [prepare middle_point].
    rewrite rational_lin_stacked, Q2R_plus, Q2R_minus, rational_dot_sound, !(rational_lin_dot n)
      by easy.
    rewrite (dot_ext n _ (vec (nth i A [])) (fun k => x k - reals c k)
      (fun k => 1 * x k + -1 * vec (ellipsoid_c E) k)), dot_linear;
      [|easy | intros k _; unfold reals, vec, column_of; ring].
    unfold times, mat, reals. change (fun k => vec ?a k) with (vec a). ring.
  Qed.

  Lemma multipliers_bound taus : forall f, forallb (Z.leb 0) taus = true ->
    (forall k, (k < length taus)%nat -> f k <= 1) -> lin taus f <= IZR (fold_right Z.add 0%Z taus).
  Proof.
    induction taus as [|t taus IH]; intros f; [simpl; lra|].
    intros [T%Z.leb_le%IZR_le N]%andb_prop B. cbn [lin fold_right length] in *. rewrite plus_IZR.
    specialize (IH (drop f) N ltac:(intros; apply B; lia)). specialize (B O ltac:(lia)). nra.
  Qed.

  Lemma lin_repeat t m : forall f, lin (repeat t m) f = IZR t * sum m f.
  Proof. induction m; intros f; simpl; [|rewrite IHm; unfold drop]; ring. Qed.

  Lemma check_piece_sound A block all w0 proof x w :
    forallb (fits n) A = true -> check_piece A block all w0 proof = true ->
    let u := fun k => x k - reals c k in bilinear block u u <= IZR d ->
    in_piece n (is_round all) w0 (piece_generators all) w ->
    in_ellipsoid n E (fun i => times n (mat A) x i + w i).
  Proof.
    intros F [[L%Nat.eqb_eq signs]%andb_prop H]%andb_prop u X (z & Z & W).
    apply andb_prop in signs as [lambda%Z.leb_le%IZR_le signs].
    set (G := piece_generators all) in *.
    set (for_z := if is_round all then repeat _ _ else _) in *.
    set (spent := if is_round all then hd _ _ else _) in H. set (T := map _ (seq 0 n)) in H.
    assert (B : lin for_z (fun k => z k * z k) <= IZR spent).
    { unfold for_z, spent, small in *. destruct (is_round all).
      - rewrite lin_repeat. enough (0 <= IZR (hd 0%Z (for_generators proof))) by nra.
        apply IZR_le. destruct (for_generators proof); [easy|].
        now apply andb_prop in signs as [?%Z.leb_le _].
      - apply multipliers_bound; [easy | now rewrite L]. }
    clearbody for_z spent. set (all_of := prepend 1 (stacked (length G) z u)).
    apply (semidefinite_sound _ _ _ all_of) in H.
    rewrite !bilinear_add, bilinear_congruent, integer_form in H.
    set (k := common_denominator (concat T)) in *.
    rewrite (quadratic_scaled _ _ (IZR (Zpos k))
      (fun i => times n (mat A) x i + w i - vec (ellipsoid_c E) i)) in H.
    2: { intros i I. unfold k. rewrite applied_cleared. f_equal. unfold T.
         rewrite (nth_indep _ _ (step_line A G w0 O)), map_nth, seq_nth, W
           by (rewrite ?map_length, ?seq_length; easy). now apply step_line_sound. }
    set (entries := scale d _) in H.
    pose proof (bilinear_after_diagonal (add_matrix (for_state proof) block []) u entries
      (prepend 1 z)) as V.
    replace (length entries) with (S (length G)) in V
      by (unfold entries, scale; rewrite map_length; simpl; lia).
    cbv zeta in V. change (stacked (S (length G)) (prepend 1 z) u) with all_of in V.
    rewrite V, bilinear_add in H. unfold entries in H. rewrite lin_scale in H.
    cbn [lin bilinear prepend] in H.
    change (drop _) with (fun k => z k * z k) in H. rewrite Pos2Z.inj_mul in H. clear V. distribute.
    unfold in_ellipsoid. set (value := q _) in *.
    pose proof (positive_real k). pose proof (positive_real (P_over ready)).
    pose proof (positive_real (multipliers_over proof)).
    assert (K : 0 < IZR (Zpos k) * IZR (Zpos k)) by nra.
    apply (Rmult_le_reg_l (IZR d * IZR (Zpos (multipliers_over proof)))); [nra|].
    apply (Rmult_le_reg_l _ _ _ K).
    assert (0 <= IZR (Zpos k) * IZR (Zpos k) * (IZR d * (IZR spent - lin for_z (fun k =>
      z k * z k)) +
      IZR (for_state proof) * (IZR d - bilinear block u u))) by (apply Rmult_le_pos; nra).
    lra.
  Qed.

  Theorem check_pieces_sound A block all proofs W x : check_pieces A block all proofs = true ->
    spanned_by n all W -> let u := fun k => x k - reals c k in bilinear block u u <= IZR d ->
    forall w, W w -> in_ellipsoid n E (fun i => times n (mat A) x i + w i).
  Proof.
    intros [[F L%Nat.eqb_eq]%andb_prop H]%andb_prop spanned u X. rewrite forallb_forall in H.
    apply (spanned (fun w => in_ellipsoid n E (fun i => times n (mat A) x i + w i))).
    - intros v w t z V W' T Z. apply (ellipsoid_convex _ _ t _ V W' T). intros i I.
      rewrite Z by easy. ring.
    - rewrite <- (firsts_of_combine _ _ L). intros ? ([w0 proof] & <- & C%H)%in_map_iff w.
      now apply (check_piece_sound A block all w0 proof).
  Qed.
End One_ellipsoid.
