(** Rows cut to 60 bits in the units y_k = x_k / 2^e_k of a box, and the error of doing so. *)

From ExactRPI Require Export Rows.

Definition pow2 (e : Z) : R := powerRZ 2 e.

Lemma pow2_positive e : 0 < pow2 e.
Proof. apply powerRZ_lt. lra. Qed.

Lemma pow2_plus e f : pow2 (e + f) = pow2 e * pow2 f.
Proof. apply powerRZ_add. lra. Qed.

Lemma pow2_integer e : (0 <= e)%Z -> pow2 e = IZR (2 ^ e).
Proof. intros H. rewrite <- (Z2Nat.id e H), <- pow_IZR. symmetry. apply pow_powerRZ. Qed.

Lemma shift_rounds_down v e : IZR (Z.shiftl v e) <= IZR v * pow2 e <= IZR (Z.shiftl v e) + 1.
Proof.
  destruct (Z.le_ge_cases 0 e) as [P|N].
  - rewrite Z.shiftl_mul_pow2, pow2_integer, mult_IZR by easy. lra.
  - rewrite Z.shiftl_div_pow2 by easy. set (d := (2 ^ (- e))%Z).
    assert (D : (0 < d)%Z) by (apply Z.pow_pos_nonneg; lia).
    assert (U : IZR d * pow2 e = 1).
    { unfold d. rewrite <- pow2_integer, <- pow2_plus, Z.add_opp_diag_l by lia. reflexivity. }
    pose proof (Z.mod_pos_bound v d D) as [L%IZR_le H%IZR_lt]. pose proof (pow2_positive e).
    replace (IZR v * pow2 e) with (IZR (v / d) * (IZR d * pow2 e) + IZR (v mod d) * pow2 e).
    + rewrite U. nra.
    + rewrite (Z.div_mod v d) at 3 by lia. distribute. ring.
Qed.

(** The vector y. It is 0 beyond the last exponent. *)
Fixpoint in_units (exponents : list Z) (x : vector) : vector :=
  match exponents with
  | [] => fun _ => 0
  | e :: rest => prepend (x O / pow2 e) (in_units rest (drop x))
  end.

Definition bounded (y : vector) (t : R) := forall k, Rabs (y k) <= t.

Record cut := { cut_normal : list Z; cut_low : Z; cut_high : Z; cut_whole : bool }.

Definition cut_bits := 60%Z.

(** One less than the number of bits. *)
Definition magnitude (v : Z) : Z := Z.log2 (Z.abs v).

Definition longer (length : option Z) (v e : Z) : option Z :=
  if (v =? 0)%Z then length else
  let bits := (magnitude v + 1 + e)%Z in
  Some match length with Some other => Z.max other bits | None => bits end.

Fixpoint longest (a exponents : list Z) (length : option Z) : option Z :=
  match a, exponents with
  | v :: a', e :: exponents' => longest a' exponents' (longer length v e)
  | _, _ => length
  end.

Fixpoint shifted (a exponents : list Z) (s : Z) : list Z :=
  match a, exponents with
  | v :: a', e :: exponents' => Z.shiftl v (e + s) :: shifted a' exponents' s
  | _, _ => []
  end.

(** Any shift would be sound. This one gives the longest entry the wanted number of bits. *)
Definition shift_of (wanted : Z) (exponents : list Z) (r : row) : Z :=
  let offsets := longer (longer None (low (offset r)) 0) (high (offset r)) 0 in
  match longest (normal r) exponents offsets with Some bits => wanted - bits | None => 0 end.

Definition cut_to (wanted : Z) (exponents : list Z) (r : row) : cut :=
  let s := shift_of wanted exponents r in
  {| cut_normal := shifted (normal r) exponents s;
     cut_low := Z.shiftl (low (offset r)) s;
     cut_high := Z.shiftl (high (offset r)) s + 1;
     cut_whole := fits (length exponents) (normal r) |}.

Definition cut_row := cut_to cut_bits.

Lemma shifted_error s t exponents : forall a x,
  (length a <= length exponents)%nat -> 0 <= t -> bounded (in_units exponents x) t ->
  Rabs (pow2 s * lin a x - lin (shifted a exponents s) (in_units exponents x))
  <= INR (length exponents) * t.
Proof.
  induction exponents as [|e exponents IH]; intros [|v a] x L T B; try (simpl in L; lia).
  1, 2: cbn [shifted lin]; rewrite Rmult_0_r, Rminus_0_r, Rabs_R0; apply Rmult_le_pos;
    auto using pos_INR.
  specialize (IH a (drop x) (le_S_n _ _ L) T (fun k => B (S k))). specialize (B O).
  cbn [length]. rewrite S_INR. cbn [shifted lin in_units prepend] in *.
  change (drop (prepend ?v ?y)) with y. set (y := x O / pow2 e) in *.
  replace (x O) with (y * pow2 e) by (unfold y; field; apply Rgt_not_eq, pow2_positive).
  pose proof (shift_rounds_down v (e + s)) as F. rewrite pow2_plus in F.
  rewrite Rabs_between in *. set (lost := IZR v * (pow2 e * pow2 s) - IZR (Z.shiftl v (e + s))).
  assert (- t <= lost * y <= t) by (assert (0 <= lost <= 1) by (unfold lost; lra); nra).
  unfold lost in *. lra.
Qed.

Section One_point.
  Variables (wanted : Z) (exponents : list Z) (x : vector) (t : R) (r : row).
  Let c := cut_to wanted exponents r.
  Hypothesis whole : cut_whole c = true.
  Hypothesis within : bounded (in_units exponents x) t.
  Let error := INR (length exponents) * t.

  Lemma cut_error : - error <= pow2 (shift_of wanted exponents r) * lin (normal r) x
                               - lin (cut_normal c) (in_units exponents x) <= error.
  Proof.
    apply Rabs_between, shifted_error; [now apply Nat.leb_le | | easy].
    eapply Rle_trans; [apply Rabs_pos | apply (within O)].
  Qed.

  Lemma cut_premise : holds r x ->
    lin (cut_normal c) (in_units exponents x) <= IZR (cut_high c) + error.
  Proof.
    unfold holds. intros H. pose proof cut_error. pose proof (value_between (offset r)).
    pose proof (pow2_positive (shift_of wanted exponents r)).
    pose proof (shift_rounds_down (high (offset r)) (shift_of wanted exponents r)).
    cbn [c cut_to cut_high]. distribute. nra.
  Qed.

  Lemma cut_conclusion :
    lin (cut_normal c) (in_units exponents x) + error < IZR (cut_low c) -> holds_strictly r x.
  Proof.
    unfold holds_strictly. cbn [c cut_to cut_low]. intros H.
    pose proof cut_error. pose proof (value_between (offset r)).
    pose proof (pow2_positive (shift_of wanted exponents r)).
    pose proof (shift_rounds_down (low (offset r)) (shift_of wanted exponents r)). nra.
  Qed.
End One_point.
