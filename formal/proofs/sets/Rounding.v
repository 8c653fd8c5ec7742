(** Rounding to a binary precision, and sets that stay safe when their numbers are rounded. *)

From ExactRPI Require Export Safety.

Definition power_of_two (e : Z) : Q :=
  if (0 <=? e)%Z then inject_Z (Z.shiftl 1 e) else 1 # Z.to_pos (Z.shiftl 1 (- e)).
Definition less (p q : Q) := negb (Qle_bool q p).
Definition size_of (q : Q) : Q := Z.abs (Qnum q) # Qden q.

(** The conditions of [rounds_to], for q and the result m 2^(e + 1 - bits). *)
Definition is_nearest (p : precision) (q : Q) (e m : Z) :=
  let unit := power_of_two (e + 1 - bits p) in
  let twice_error := (2 * size_of (q - inject_Z m * unit))%Q in
  (Z.abs e <=? largest_exponent p)%Z && Qle_bool (power_of_two e) (size_of q) &&
  less (size_of q) (power_of_two (e + 1)) &&
  (less twice_error unit || Qle_bool twice_error unit && (m mod 2 =? 0)%Z).

Definition nearest (p : precision) (q : Q) : option Q :=
  if (Qnum q =? 0)%Z then Some 0%Q else
  let about := (magnitude (Qnum q) - magnitude (Zpos (Qden q)))%Z in
  let e := if less (size_of q) (power_of_two about) then (about - 1)%Z else about in
  let units := (q * power_of_two (bits p - 1 - e))%Q in
  let below := (Qnum units / Zpos (Qden units))%Z in
  let? m := find (is_nearest p q e) [below; (below + 1)%Z] in
  Some (inject_Z m * power_of_two (e + 1 - bits p))%Q.

Definition round (p : precision) (q : Q) : Q := match nearest p q with Some r => r | None => q end.

Lemma power_of_two_value e : Q2R (power_of_two e) = powerRZ 2 e.
Proof.
  unfold power_of_two. fold (pow2 e). rewrite !Z.shiftl_1_l. destruct (Z.leb_spec 0 e).
  - now rewrite Q2R_integer, pow2_integer.
  - unfold Q2R. cbn [Qnum Qden].
    rewrite Z2Pos.id, <- pow2_integer by (try apply Z.pow_pos_nonneg; lia).
    pose proof (pow2_plus e (- e)) as U. rewrite Z.add_opp_diag_r in U. change (pow2 0) with 1 in U.
    rewrite U. field. apply Rgt_not_eq, pow2_positive.
Qed.

Lemma size_of_value q : Q2R (size_of q) = Rabs (Q2R q).
Proof.
  unfold Q2R. cbn [size_of Qnum Qden]. rewrite Rabs_mult, abs_IZR. f_equal.
  symmetry. apply Rabs_pos_eq, Rlt_le, Rinv_0_lt_compat, positive_real.
Qed.

Lemma at_most_sound p q : Qle_bool p q = true -> Q2R p <= Q2R q.
Proof. now intros H%Qle_bool_iff%Qle_Rle. Qed.

Lemma less_sound p q : less p q = true -> Q2R p < Q2R q.
Proof. intros H%negb_true_iff. apply Qlt_Rlt, Qnot_le_lt. rewrite <- Qle_bool_iff. congruence. Qed.

Lemma nearest_sound p q r : nearest p q = Some r -> rounds_to p (Q2R q) (Q2R r).
Proof.
  unfold nearest. destruct (Z.eqb_spec (Qnum q) 0) as [Z|_].
  - intros [= <-]. left. unfold Q2R. rewrite Z. simpl. lra.
  - cbv zeta.
    generalize (if less (size_of q) (power_of_two (magnitude (Qnum q) - magnitude (Zpos (Qden q))))
      then (magnitude (Qnum q) - magnitude (Zpos (Qden q)) - 1)%Z
        else (magnitude (Qnum q) - magnitude (Zpos (Qden q)))%Z).
    intros e H. next H as m F. injection H as <-. apply find_some in F as [_ F].
    apply andb_prop in F
      as [[[range%Z.leb_le L%at_most_sound]%andb_prop U%less_sound]%andb_prop error].
    rewrite size_of_value, power_of_two_value in L, U. right. exists e, m. cbv zeta.
    rewrite Q2R_mult, Q2R_integer, power_of_two_value. do 3 (split; [easy|]).
    apply orb_prop in error as [E%less_sound|[E%at_most_sound even%Z.eqb_eq]%andb_prop];
      rewrite Q2R_mult, size_of_value, Q2R_minus, Q2R_mult, Q2R_integer, power_of_two_value in E;
      change 2%Q with (inject_Z 2) in E; rewrite Q2R_integer in E; [left; lra|].
    destruct E; [left; lra | right; split; [lra|]]. exists (m / 2)%Z. now apply Z_div_exact_full_2.
Qed.

Lemma pow2_monotone e f : (e <= f)%Z -> pow2 e <= pow2 f.
Proof.
  intros L. replace f with (e + (f - e))%Z by lia. rewrite pow2_plus, (pow2_integer (f - e)) by lia.
  assert (1 <= IZR (2 ^ (f - e))) by (apply IZR_le, (Z.pow_le_mono_r 2 0); lia).
  pose proof (pow2_positive e). nra.
Qed.

Lemma rounds_to_unique p x r r' : rounds_to p x r -> rounds_to p x r' -> r = r'.
Proof.
  unfold rounds_to. fold pow2. cbv zeta.
  intros [[X R]|(e & m & _ & E & R & near)] [[X' R']|(e' & m' & _ & E' & R' & near')]; [lra | ..].
  - rewrite X, Rabs_R0 in E'. pose proof (pow2_positive e'). unfold pow2 in *. lra.
  - rewrite X', Rabs_R0 in E. pose proof (pow2_positive e). unfold pow2 in *. lra.
  - assert (e' = e) as ->.
    { pose proof (pow2_monotone (e + 1) e') as up. pose proof (pow2_monotone (e' + 1) e) as down.
      unfold pow2 in *. destruct (Z.lt_total e e') as [L|[|L]]; [|easy|].
      - specialize (up ltac:(lia)). lra.
      - specialize (down ltac:(lia)). lra. }
    pose proof (pow2_positive (e + 1 - bits p)) as U. unfold pow2 in *.
    enough (m = m') by congruence. set (unit := powerRZ 2 (e + 1 - bits p)) in *.
    pose proof (proj1 (Rabs_between (x - r) _) (Rle_refl _)).
    pose proof (proj1 (Rabs_between (x - r') _) (Rle_refl _)).
    assert (apart : -1 < IZR (m - m') < 1 \/ (-1 <= IZR (m - m') <= 1 /\ Z.Even m /\ Z.Even m')).
    { rewrite minus_IZR. destruct near as [|[]], near' as [|[]]; [left; nra .. | right].
      split; [nra | easy]. }
    destruct apart as [[L%lt_IZR G%lt_IZR]|([L%le_IZR G%le_IZR] & [] & [])]; lia.
Qed.

Lemma with_same_numbers P : with_numbers (fun q => q) P = P.
Proof.
  destruct P; simpl; f_equal; (erewrite map_ext; [apply map_id|]); intros []; simpl;
    now rewrite ?map_id.
Qed.

Section One_setup.
  Variable s : setup.

  Definition check_safe_set (parts : list polyhedron) (e : safety_evidence) :=
    given (set_rows s parts) (fun rows => check_safe s rows e).

  (** A precision that changes no number needs no proof of its own. *)
  Definition check_reading (parts : list polyhedron) (p : precision) (e : option safety_evidence) :=
    let numbers := flat_map numbers_of parts in
    match e with
    | None => forallb (fun q => given (nearest p q) (fun r => Qle_bool q r && Qle_bool r q)) numbers
    | Some e => forallb (fun q => passes (nearest p q)) numbers &&
        check_safe_set (map (with_numbers (round p)) parts) e
    end.

  Definition check_rounded parts (precisions : list precision) written
      (readings : list (option safety_evidence)) :=
    (length precisions =? length readings)%nat && check_safe_set parts written &&
    forallb (fun '(p, e) => check_reading parts p e) (combine precisions readings).

  Variables (sys : system state) (maximal : state -> Prop) (is_invariant : (state -> Prop) -> Prop).
  Hypothesis valid : setting s sys maximal is_invariant.

  Lemma check_safe_set_sound parts e : check_safe_set parts e = true ->
    safe_at_nodes (all_nodes s) (allowed sys) is_invariant (in_each (in_polyhedron (size s)) parts).
  Proof. intros (rows & R & H)%given_true. apply (check_safe_sound _ _ _ _ valid _ _ _ R H). Qed.

  Theorem check_rounded_sound parts precisions written readings :
    check_rounded parts precisions written readings = true ->
    switching_set_claim_holds (size s) (all_nodes s)
      (allowed sys) maximal is_invariant (NodeRounded parts precisions).
  Proof.
    intros [[L%Nat.eqb_eq first%check_safe_set_sound]%andb_prop H]%andb_prop. split; [easy|]. tests.
    rewrite <- (firsts_of_combine _ _ L).
    intros ? ([p [e|]] & <- & C%H)%in_map_iff; cbn [check_reading fst] in *.
    - apply andb_prop in C as [N S%check_safe_set_sound]. tests. exists (round p). split; [|easy].
      apply Forall_forall. intros P I q J.
      destruct (passes_true (nearest p q)) as [r R]; [apply N, in_flat_map; eauto|].
      unfold round. rewrite R. now apply nearest_sound.
    - tests. exists (fun q => q). rewrite (map_ext _ _ with_same_numbers), map_id. split; [|easy].
      apply Forall_forall. intros P I q J.
      specialize (C q (proj2 (in_flat_map _ _ _) (ex_intro _ P (conj I J)))).
      apply given_true in C as (r & R%nearest_sound & [?%at_most_sound ?%at_most_sound]%andb_prop).
      now replace (Q2R r) with (Q2R q) in R by lra.
  Qed.
End One_setup.
