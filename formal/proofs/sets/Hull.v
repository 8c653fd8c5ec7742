(** The half-spaces around a set of vertices hold nothing beyond it.
    The walls of each basis's cone are found by elimination, which is not proved but checked. *)

From ExactRPI Require Export Cones Separation Maximisers.

(** The position of a vertex, and the numbers of n rows in ascending order. *)
Definition basis : Type := nat * list id.

Fixpoint take_pivot (a : list Z) (free : list (list Z)) : option (list Z * list (list Z)) :=
  match free with
  | [] => None
  | u :: rest => if (zdot a u =? 0)%Z then let? (pivot, others) :=
      take_pivot a rest in Some (pivot, u :: others)
                 else Some (u, rest)
  end.

(** Gauss and Jordan without fractions: d > 0 and walls r_k, with a_j.r_k = d if j = k, else 0. *)
Fixpoint dual_basis (normals free done : list (list Z)) (d : Z) : option (Z * list (list Z)) :=
  match normals with
  | [] => Some (Z.abs d, map (scale (d / Z.abs d)) (rev done))
  | a :: rest =>
      let? (u, others) := take_pivot a free in
      let pivot := zdot a u in
      let clear w := map (fun v => v / d)%Z (add_multiple (- zdot a w) u (scale pivot w)) in
      dual_basis rest (map clear others) (u :: map clear done) pivot
  end.

(** A face is a row of the basis, with the wall that lies opposite its normal. *)
Record corner_cone :=
  { apex : point; row_numbers : list id; faces : list (row * list Z); volume : Z }.
Definition walls (K : corner_cone) : cone := map snd (faces K).
Definition same_wall (r r' : list Z) := if wall_eq_dec r r' then true else false.

(** The sum of a_k r_k' over the faces is d times the identity. *)
Definition spans (n : nat) (K : corner_cone) := (0 <? volume K)%Z &&
  forallb (fun i =>
    same_vector (blend (fun r => r) (map (fun '(a, r) => (r, coefficient i a)) (faces K)))
    (face i (volume K)))
          (seq 0 n).

Definition well_formed (n : nat) (K : corner_cone) :=
  spans n K && forallb (fun '(a, r) =>
    fits n (normal a) && fits n r && tight (apex K) a && negb (zdot r (normal a) =? 0)%Z &&
    forallb (fun other => same_wall r other || (zdot other (normal a) =? 0)%Z) (walls K)) (faces K).

Definition cone_of (n : nat) (t : table) (corners : list point) (b : basis) : option corner_cone :=
  let? vertex := nth_error corners (fst b) in
  require forallb (hasb t) (snd b) in
  let rows := map (get t) (snd b) in
  let? (d, found) := dual_basis (map normal rows) (map (fun k => face k 1) (seq 0 n)) [] 1 in
  let K := {| apex := vertex; row_numbers := snd b; faces := combine rows found; volume := d |} in
  require well_formed n K in Some K.

(** Each wall s of K' is the wall r turned round, or is positive on the inside of K's side r. *)
Definition lies_beyond (K : corner_cone) (r : list Z) (K' : corner_cone) :=
  let others := map fst (filter (fun f => negb (same_wall (snd f) r)) (faces K)) in
  forallb (fun s =>
    let values := map (fun a => zdot (normal a) s) others in
    forallb (Z.leb 0) values && existsb (Z.ltb 0) values ||
      same_vector (coprime s) (scale (-1) (coprime r))) (walls K').

Definition ridge (K : corner_cone) (i : id) : list Z :=
  map Zpos (filter (fun j => negb (Zpos j =? Zpos i)%Z) (row_numbers K)).

Definition check_hull (n : nat) (rows : list row) (corners : list point) (bases : list basis) :
  bool :=
  given (map_all (cone_of n (table_of rows) corners) bases) (fun cones =>
    let filed :=
      file_all (flat_map (fun K => map (fun i => (ridge K i, K)) (row_numbers K)) cones) in
    given (hd_error cones) (fun K =>
      let middle := blend normal (map (fun f => (fst f, 1%Z)) (faces K)) in
      forallb (fun r => 0 <? zdot r middle)%Z (walls K)) &&
    forallb (fun K => (length (walls K) =? length (row_numbers K))%nat && forallb (fun '(r, i) =>
      existsb (fun entry => lies_beyond K r (snd entry)) (bucket filed (hash (ridge K i))))
      (combine (walls K) (row_numbers K))) cones).

Definition face_sum (f : row -> list Z -> R) (all : list (row * list Z)) :=
  fold_right (fun '(a, r) s => f a r + s) 0 all.

Lemma face_sum_sign f all : (forall a r, In (a, r) all -> 0 <= f a r) ->
  0 <= face_sum f all /\ forall a r, In (a, r) all -> f a r <= face_sum f all.
Proof.
  induction all as [|[a r] rest IH]; simpl; intros H; [split; [lra | easy]|].
  destruct IH as [P B]; [auto|]. pose proof (H a r (or_introl eq_refl)). split; [lra|].
  intros ? ? [[= <- <-]|?%B]; lra.
Qed.

Lemma same_wall_true r r' : same_wall r r' = true <-> r = r'.
Proof. unfold same_wall. now destruct (wall_eq_dec r r'). Qed.

Section One_cone.
  Variables (n : nat) (K : corner_cone).
  Hypothesis formed : well_formed n K = true.

  Lemma face_facts a r :
    In (a, r) (faces K) -> (length (normal a) <= n)%nat /\ (length r <= n)%nat /\
    tight (apex K) a = true /\ zdot r (normal a) <> 0%Z /\ forall other, In other (walls K) ->
      r <> other -> zdot other (normal a) = 0%Z.
  Proof.
    intros I. pose proof (proj2 (andb_prop _ _ formed)) as H. tests. specialize (H _ I).
    cbn beta iota in H. unfold fits in H.
    rewrite !andb_true_iff, negb_true_iff, Z.eqb_neq, !Nat.leb_le, forallb_forall in H.
    destruct H as [[[[? ?] ?] ?] H]. do 4 (split; [easy|]).
    now intros other [?%same_wall_true|?%Z.eqb_eq]%H%orb_prop.
  Qed.

  Lemma volume_positive : 0 < IZR (volume K).
  Proof. apply IZR_lt, Z.ltb_lt. exact (proj1 (andb_prop _ _ (proj1 (andb_prop _ _ formed)))). Qed.

  Lemma expansion c z :
    IZR (volume K) * dot n c z = face_sum (fun a r => lin r c * lin (normal a) z) (faces K).
  Proof.
    pose proof (proj2 (andb_prop _ _ (proj1 (andb_prop _ _ formed)))) as H. tests.
    transitivity (sum n (fun i =>
      real_total (fun r => lin r c) (map (fun '(a, r) => (r, coefficient i a)) (faces K)) * z i)).
    - unfold dot. rewrite <- sum_times. apply sum_ext. intros i I.
      rewrite <- (lin_blend (fun r => r)), (lin_same_vector _ _ c (H i ltac:(apply in_seq; lia))),
        lin_face. ring.
    - assert (L : forall a r, In (a, r) (faces K) -> (length (normal a) <= n)%nat)
        by apply face_facts.
      clear - L. induction (faces K) as [|[a r] rest IH]; simpl; [apply sum_zero; intros; ring|].
      rewrite <- IH, (lin_dot (normal a) n) by eauto using in_eq, in_cons. unfold dot.
      rewrite <- (Rmult_1_l (sum n (fun i => real_total _ _ * _))), <- sum_linear. apply sum_ext.
      intros i _. unfold zvec, coefficient. ring.
  Qed.

  Lemma walls_independent : independent (walls K).
  Proof.
    intros r ? R ([a r'] & <- & (_ & _ & _ & own & others)%face_facts)%in_map_iff other.
    exists (zvec (normal a)). rewrite !lin_zdot, (others r) by easy.
    split; [easy | now apply not_0_IZR].
  Qed.

  Lemma apex_is_best x c :
    (forall a r, In (a, r) (faces K) -> holds a x) -> (forall r, In r (walls K) -> 0 <= lin r c) ->
    0 <= gain x n c (position (apex K)).
  Proof.
    intros X inner. pose proof volume_positive. apply Rmult_le_reg_l with (IZR (volume K)); [easy|].
    rewrite Rmult_0_r. change (gain x n c _) with (dot n c (fun i => position (apex K) i - x i)).
    rewrite expansion. apply face_sum_sign. intros a r I.
    apply Rmult_le_pos; [apply inner, (in_map snd _ _ I)|].
    rewrite (lin_ext _ _ (fun i => 1 * position (apex K) i + -1 * x i)), lin_linear
      by (intros; ring).
    destruct (face_facts a r I) as (_ & _ & T%Z.leb_le%IZR_le & _). apply X in I. unfold holds in I.
    rewrite <- lin_position, mult_IZR in T. pose proof (value_between (offset a)).
    pose proof (positive_real (denominator (apex K))). nra.
  Qed.
End One_cone.

Lemma lies_beyond_sound n K r K' : well_formed n K = true -> well_formed n K' = true ->
  lies_beyond K r K' = true -> adjoins (walls K) r (walls K').
Proof.
  unfold lies_beyond. intros formed formed' H s S. tests.
  destruct (orb_prop _ _ (H s S)) as [[signs some]%andb_prop|opposite]; [right | left].
  - intros q zero positive.
    apply in_map_iff in S as ([a' s'] & [= ->] & (_ & L & _)%(face_facts _ _ formed')).
    rewrite map_map in signs, some. tests. pose proof (volume_positive _ _ formed).
    apply Rmult_lt_reg_l with (IZR (volume K)); [easy|]. rewrite Rmult_0_r, (lin_dot s n) by easy.
    replace (dot n (zvec s) q) with (dot n q (zvec s)) by (apply sum_ext; intros i _; ring).
    rewrite (expansion _ _ formed).
    apply existsb_exists in some
      as (? & ([a w] & <- & [I other%negb_true_iff]%filter_In)%in_map_iff & P%Z.ltb_lt%IZR_lt).
    eapply Rlt_le_trans; [|apply face_sum_sign with (2 := I)].
    + cbn beta. rewrite lin_zdot. apply Rmult_lt_0_compat; [|easy].
      apply positive; [apply (in_map snd _ _ I)|]. intros E%same_wall_true. simpl in other.
      congruence.
    + intros b u J. destruct (wall_eq_dec u r) as [->|N]; [rewrite zero; lra|].
      apply Rmult_le_pos; [apply Rlt_le, positive; [apply (in_map snd _ _ J) | easy]|].
      rewrite lin_zdot. apply IZR_le, Z.leb_le, signs, in_map_iff. exists (b, u). split; [easy|].
      apply filter_In. split; [easy|]. unfold same_wall. simpl. now destruct (wall_eq_dec u r).
  - pose proof (content_positive s). pose proof (content_positive r).
    exists (IZR (content s) / IZR (content r)). split; [now apply Rdiv_lt_0_compat|]. intros q.
    rewrite (lin_coprime s), (lin_coprime r), (lin_same_vector _ _ q opposite), lin_scale. field.
    lra.
Qed.

Lemma cone_of_sound n rows corners b K : cone_of n (table_of rows) corners b = Some K ->
  well_formed n K = true /\ In (apex K) corners /\ forall a r, In (a, r) (faces K) -> In a rows.
Proof.
  unfold cone_of. intros H. next H as vertex V. passed H as known. next H as [d found] E.
  passed H as formed. injection H as <-. split; [easy | split; [eapply nth_error_In, V|]]. tests.
  now intros a r (i & <- & I%known%hasb_true%table_of_only)%in_combine_l%in_map_iff.
Qed.

Theorem check_hull_sound n rows corners bases x :
  check_hull n rows corners bases = true -> all_hold rows x ->
  exists y, hull (map position corners) y /\ equal n x y.
Proof.
  intros (cones & C%map_all_sound & [(first & F & middle)%given_true closed]%andb_prop)%given_true
    X.
  cbv zeta in middle. tests.
  assert (facts : forall K, In K cones ->
    well_formed n K = true /\ In (apex K) corners /\ forall a r, In (a, r) (faces K) -> In a rows)
    by now intros K (b & _ & ?%cone_of_sound)%(Forall2_right _ _ _ _ C).
  apply not_separated. intros c.
  edestruct (fun H => cones_cover (map walls cones) c H (walls first))
    as (? & (K & <- & I%facts)%in_map_iff & inner).
  - intros ? r (K & <- & I)%in_map_iff R.
    destruct (andb_prop _ _ (closed K I)) as [L%Nat.eqb_eq each]. tests.
    rewrite <- (firsts_of_combine _ _ L) in R. apply in_map_iff in R as ([r' i] & [= ->] & R%each).
    apply existsb_exists in R
      as ([key K'] & (other & J & (j & [= _ ->] & _)%in_map_iff)%filed_entries%in_flat_map &
      beyond).
    exists (walls K'). split; [now apply in_map|].
    apply (lies_beyond_sound n); [now apply facts .. | easy].
  - intros ? (K & <- & [formed _]%facts)%in_map_iff. exact (walls_independent _ _ formed).
  - apply in_map. destruct cones; [easy|]. injection F as ->. apply in_eq.
  - intros r R%middle%Z.ltb_lt%IZR_lt. rewrite <- lin_zdot in R. exact R.
  - destruct I as (formed & V & own). exists (position (apex K)). split; [now apply in_map|].
    apply apex_is_best; eauto.
Qed.
