(** A quick test, in machine-sized integers, that shows most rows to hold at a point. *)

From ExactRPI Require Export Cuts DualNorms.

Definition screen_bits := 27%Z.
Definition screen_unit := Z.shiftl 1 screen_bits.

(** Any exponents would be sound. These put all the points into the box. *)
Definition exponents_around (n : nat) (points : list point) : list Z :=
  let sizes p := let d :=
    magnitude (Zpos (denominator p)) in map (fun v => magnitude v - d + 2)%Z (numerators p) in
  match map sizes points with
  | [] => []
  | first :: others =>
      firstn n (fold_left (fun u v => map (fun '(e, f) => Z.max e f) (combine u v)) others first)
  end.

(** 2^27 y, with each entry off by at most 2. *)
Fixpoint sketch (exponents : list Z) (d : positive) (x : list Z) : list Z :=
  match exponents with
  | [] => []
  | e :: rest => (Z.shiftl (hd 0 x) (screen_bits - e) / Zpos d)%Z :: sketch rest d (tl x)
  end.

Definition sketch_of (exponents : list Z) (p : point) : option (list Z) :=
  let z := sketch exponents (denominator p) (numerators p) in
  require (largest z + 2 <=? screen_unit)%Z in Some z.

Record screen := { screen_normal : list Z; threshold : Z }.

Definition screen_of (exponents : list Z) (r : row) : option screen :=
  let c := cut_to screen_bits exponents r in
  require cut_whole c in
  Some {| screen_normal := cut_normal c;
          threshold :=
            screen_unit * (cut_low c - Z.of_nat (length exponents)) - 2 * norm1 (cut_normal c) |}.

Definition clearly_meets (z : option (list Z)) (s : option screen) :=
  match z, s with Some z, Some s => (zdot (screen_normal s) z <? threshold s)%Z | _, _ => false end.

Definition all_meet (n : nat) (points : list point) (rows : list row) :=
  let exponents := exponents_around n points in
  let screened := map (fun r => (r, screen_of exponents r)) rows in
  forallb (fun p =>
    let z := sketch_of exponents p in
    forallb (fun '(r, s) => clearly_meets z s || meets p r) screened) points.

Lemma sketch_error d exponents : forall x y k, (forall i, y i = / IZR (Zpos d) * zvec x i) ->
  Rabs (IZR screen_unit * in_units exponents y k - zvec (sketch exponents d x) k) <= 2.
Proof.
  induction exponents as [|e rest IH]; intros x y k E.
  - apply Rabs_between. destruct k; unfold zvec; simpl in_units; simpl nth; lra.
  - destruct k as [|k];
      [|apply (IH (tl x) (drop y) k); intros i; unfold drop; rewrite E; now destruct x, i].
    cbn [in_units prepend sketch]. rewrite E. unfold zvec. cbn [nth].
    replace (nth 0 x 0%Z) with (hd 0%Z x) by now destruct x. set (v := hd 0%Z x).
    pose proof (shift_rounds_down v (screen_bits - e)) as F. set (u := Z.shiftl v _) in *.
    pose proof (Z.mod_pos_bound u (Zpos d) eq_refl) as [L%IZR_le U%IZR_lt].
    rewrite Z.mod_eq in L, U by easy. assert (1 <= IZR (Zpos d)) by (apply IZR_le; lia).
    pose proof (pow2_positive e). set (t := IZR screen_unit * _).
    assert (T : IZR v * pow2 (screen_bits - e) = t * IZR (Zpos d)).
    { unfold t. replace (IZR screen_unit) with (pow2 (screen_bits - e + e)).
      - rewrite pow2_plus. field. lra.
      - now rewrite Z.sub_add, pow2_integer. }
    rewrite minus_IZR, mult_IZR in L, U. rewrite T in F. apply Rabs_between. nra.
Qed.

Lemma largest_bounds z : forall k, Rabs (zvec z k) <= IZR (largest z).
Proof.
  intros k. unfold zvec. rewrite Rabs_Zabs. apply IZR_le. revert k.
  induction z as [|v z IH]; intros [|k]; simpl; try specialize (IH k); lia.
Qed.

Lemma clearly_meets_sound exponents p r :
  clearly_meets (sketch_of exponents p) (screen_of exponents r) = true -> holds r (position p).
Proof.
  unfold sketch_of, screen_of. destruct (_ <=? _)%Z eqn:small; [|easy].
  destruct (cut_whole _) eqn:whole; [|easy]. cbn [clearly_meets screen_normal threshold].
  intros H%Z.ltb_lt%IZR_lt. apply Z.leb_le, IZR_le in small.
  pose proof (fun k =>
    sketch_error (denominator p) exponents (numerators p) (position p) k (fun _ => eq_refl)) as E.
  assert (U : 0 < IZR screen_unit) by now apply IZR_lt.
  set (z := sketch _ _ _) in *. set (y := in_units exponents (position p)) in *. distribute.
  apply Rlt_le, (cut_conclusion screen_bits exponents _ 1 _ whole); fold y.
  - intros k. specialize (E k). pose proof (largest_bounds z k). rewrite Rabs_between in *. nra.
  - set (a := cut_normal _) in *. pose proof (lin_norm1 a 2 _ E) as S. rewrite Rabs_between in S.
    rewrite (lin_ext a _ (fun k => IZR screen_unit * y k + -1 * zvec z k)), lin_linear,
      lin_zdot in S by (intros; ring).
    rewrite INR_IZR_INZ. nra.
Qed.

Lemma all_meet_sound n points rows p :
  all_meet n points rows = true -> In p points -> all_hold rows (position p).
Proof.
  unfold all_meet. intros H P r I. tests. apply H in P. tests.
  destruct (orb_prop _ _ (P _ (in_map _ _ _ I))); eauto using clearly_meets_sound, meets_sound.
Qed.
