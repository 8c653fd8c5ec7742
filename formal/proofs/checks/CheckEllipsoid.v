(** The verdicts on an ellipsoid, and a starting region that lies in one. *)

From ExactRPI Require Export Images CheckRegion.

Record image_evidence :=
  { replaced_by : option surrounding; taken : taken_by; piece_proofs : list piece_evidence }.

(** A point of W: itself, the position of a vertex, or its z in c + G z. *)
Inductive member_evidence := ByNumbers (numbers : list Q) | ByPosition (k : nat).

Record escape_evidence :=
  { escape_mode : nat; escape_matrix : nat; escape_start : list Q; escape_w : member_evidence }.

Record ellipsoid_evidence := {
  inverse_proof : inverse_evidence;
  point_beyond : option (list Q);
  image_proofs : nat -> nat -> option image_evidence;           (* by mode, and then by matrix *)
  escape_proof : option escape_evidence }.

(** * Points of W *)

Fixpoint rational_sum (m : nat) (f : column) : Q :=
  match m with O => 0 | S k => f O + rational_sum k (fun i => f (S i)) end%Q.

Definition in_rational_ball (m : nat) (p : norm) (z : list Q) :=
  match p with
  | One => Qle_bool (rational_sum m (fun k => size_of (column_of z k))) 1
  | Two => Qle_bool (rational_sum m (fun k => column_of z k * column_of z k)%Q) 1
  | Infinity => forallb (fun v => Qle_bool (size_of v) 1) (0%Q :: z)
  end.

Definition member_of (n : nat) (W : shape) (e : member_evidence) : option column :=
  match W, e with
  | Polyhedron P, ByNumbers w =>
      require given (rows_at_nodes n 1 [P]) (inside 0 (point_of w)) in Some (column_of w)
  | Vertices points, ByPosition k => option_map column_of (nth_error points k)
  | Ball c G p, ByNumbers z =>
      let m := length (hd [] G) in
      require forallb (fits m) G && in_rational_ball m p z in
      Some (fun i => column_of c i + rational_dot (nth i G []) (point_of z))%Q
  | _, _ => None
  end.

Lemma rational_sum_sound m : forall f, Q2R (rational_sum m f) = sum m (reals f).
Proof. induction m; intros f; simpl; [unfold Q2R; simpl; lra | now rewrite Q2R_plus, IHm]. Qed.

Lemma in_rational_ball_sound m p z : in_rational_ball m p z = true -> in_unit_ball m p (vec z).
Proof.
  assert (one : forall v, Qle_bool v 1 = true -> Q2R v <= 1).
  { intros v B%Qle_bool_iff%Qle_Rle. unfold Q2R at 2 in B. simpl in B. lra. }
  destruct p; cbn [in_rational_ball in_unit_ball].
  1, 2: intros B%one; rewrite rational_sum_sound in B; erewrite sum_ext; [exact B|]; intros k _;
    symmetry.
  - apply size_of_value.
  - apply Q2R_mult.
  - intros B k. rewrite forallb_forall in B. unfold vec. rewrite <- size_of_value. apply one, B.
    destruct (nth_in_or_default k z 0%Q); simpl; auto.
Qed.

Lemma member_of_sound n W e w : member_of n W e = Some w -> in_shape n W (reals w).
Proof.
  destruct W as [P|points|c G p], e as [z|k]; cbn [member_of]; try discriminate; intros H.
  - passed H as C. injection H as <-. apply given_true in C as (rows & R & I%inside_sound).
    rewrite position_of in I. now apply (one_node_rows _ _ _ _ _ R).
  - destruct (nth_error points k) as [v|] eqn:V; [|easy]. injection H as <-. exists (vec v).
    split; [eapply corner, in_map, nth_error_In, V | easy].
  - passed H as C. injection H as <-. apply andb_prop in C as [F Z%in_rational_ball_sound].
    exists (vec z). split; [easy|]. intros i _. unfold reals.
    now rewrite Q2R_plus, rational_dot_sound, (rational_lin_dot _ _ _ (nth_fits _ _ i F)).
Qed.

(** * The verdicts *)

Section One_problem.
  Variables (p : switching_problem) (s : setup) (E : ellipsoid) (ready : prepared).
  Notation n := (dimension p).
  Notation sys := (switching_system p).

  Definition check_image A block (W : shape) (e : image_evidence) :=
    given (match W, replaced_by e with
           | Polyhedron P, Some around => surrounded n (grain s) P around
           | _, _ => Some W
           end) (fun outer =>
    given (pieces_of n outer (taken e)) (fun all =>
      check_pieces n E ready A block all (piece_proofs e))).

  Definition has_edge (k : nat) := existsb (fun '(_, _, used) => used =? k)%nat (edges p).

  Definition check_mode (proofs : nat -> option image_evidence) (m : mode) :=
    forallb (fun j => given (proofs j)
      (check_image (nth j (mode_matrices m) []) (integer_P ready) (mode_W m)))
      (seq 0 (length (mode_matrices m))).

  Definition check_images (proofs : nat -> nat -> option image_evidence) :=
    forallb (fun k => negb (has_edge k) || given (nth_error (modes p) k) (check_mode (proofs k)))
      (seq 0 (length (modes p))).

  Definition check_escape (e : escape_evidence) :=
    given (nth_error (modes p) (escape_mode e)) (fun m =>
    given (nth_error (mode_matrices m) (escape_matrix e)) (fun A =>
    given (member_of n (mode_W m) (escape_w e)) (fun w =>
      let x := point_of (escape_start e) in
      has_edge (escape_mode e) && forallb (fits n) A &&
      holds_point n E ready (column_of (escape_start e)) &&
      negb (holds_point n E ready (fun i => rational_dot (nth i A []) x + w i)%Q)))).

  Definition check_beyond (x : list Q) :=
    holds_point n E ready (column_of x) && existsb (breaks (point_of x)) (roots (model_of s)).

  Definition check_both_verdicts is_admissible is_invariant (e : ellipsoid_evidence) :=
    by_verdict is_admissible
      (fun _ => forallb (keeps_row n ready (inverse_proof e)) (roots (model_of s)))
      (fun _ => given (point_beyond e) check_beyond) &&
    by_verdict is_invariant (fun _ => check_images (image_proofs e))
      (fun _ => given (escape_proof e) check_escape).

  Variable inverse : inverse_evidence.
  Hypothesis prepared_from_E : ready = prepare E.
  Hypothesis accepted : check_inverse n E ready inverse = true.
  Let is_convex := ellipsoid_convex _ _ _ _ prepared_from_E accepted.
  Let decides := holds_point_sound _ _ _ _ prepared_from_E accepted.

  Lemma check_image_sound A block W e x : check_image A block W e = true ->
    let u := fun k => x k - vec (ellipsoid_c E) k in
    bilinear block u u <= IZR (Zpos (P_over ready)) ->
    forall w, in_shape n W w -> in_ellipsoid n E (fun i => times n (mat A) x i + w i).
  Proof.
    intros (outer & O & (all & spanned%pieces_of_sound & H)%given_true)%given_true u X w Hw.
    apply (check_pieces_sound _ _ _ _ prepared_from_E accepted _ _ _ _ _ x H spanned X).
    destruct W, (replaced_by e); try now injection O as <-.
    exact (surrounded_sound _ _ _ _ _ O w Hw).
  Qed.

  Lemma check_images_sound proofs :
    check_images proofs = true -> invariant sys (fun x => in_ellipsoid n E (snd x)).
  Proof.
    unfold check_images. rewrite forallb_forall.
    intros H [u x] [v y] X (k & m & edge & K & A & w & HA & Hw & Y). cbn [fst snd] in *.
    specialize (H k ltac:(apply in_seq; split; [lia | apply nth_error_Some; congruence])).
    replace (has_edge k) with true in H
      by (symmetry; apply existsb_exists; eexists; split; [exact edge | apply Nat.eqb_refl]).
    rewrite K in H. cbn [negb orb given] in H. unfold check_mode in H. rewrite forallb_forall in H.
    refine (convex_equal _ _ _ _ is_convex _ Y). clear Y.
    induction HA as [? (A & <- & (j & J & <-)%(In_nth _ _ []))%in_map_iff|A B t _ first _ second T].
    - destruct (given_true _ _ (H j ltac:(apply in_seq; lia))) as (e & _ & C).
      apply (check_image_sound _ _ _ _ x C); [|easy].
      rewrite (integer_form _ _ _ _ prepared_from_E accepted).
      pose proof (positive_real (P_over ready)). unfold in_ellipsoid in X. nra.
    - apply (is_convex _ _ t _ first second T). intros i _. unfold times.
      rewrite !(dot_swap n _ x), (dot_linear n x t (1 - t) (fun k => A (i, k)) (fun k => B (i, k))).
      ring.
  Qed.

  Lemma check_escape_sound e :
    check_escape e = true -> ~ invariant sys (fun x => in_ellipsoid n E (snd x)).
  Proof.
    intros (m & K & (A & J & (w & Hw%member_of_sound & H)%given_true)%given_true)%given_true closed.
    apply andb_prop in H as [[[edge F]%andb_prop X%decides]%andb_prop Y%negb_true_iff].
    apply existsb_exists in edge as ([[u v] k] & edge & ->%Nat.eqb_eq).
    apply not_true_iff_false in Y. apply Y, decides. set (y := reals _).
    apply (closed (u, vec (escape_start e)) (v, y) X).
    exists (escape_mode e), m. do 2 (split; [easy|]). exists (mat A), (reals w).
    split; [eapply corner, in_map, nth_error_In, J | split; [easy|]]. intros i _. unfold y, reals.
    cbn [snd].
    now rewrite Q2R_plus, rational_dot_sound, (rational_lin_dot _ _ _ (nth_fits _ _ i F)).
  Qed.

  Lemma check_both_verdicts_sound is_admissible is_invariant e : inverse_proof e = inverse ->
    faithful sys (model_of s) -> check_both_verdicts is_admissible is_invariant e = true ->
    true_of_switching_ellipsoid p E is_admissible is_invariant.
  Proof.
    intros same_proof model [first second]%andb_prop. rewrite same_proof in first.
    split; [eapply definite; eauto | split; [intros v; eapply has_center; eauto | split]].
    - destruct is_admissible as [[]|]; [| |easy]; cbn [by_verdict answers] in *.
      + rewrite forallb_forall in first. intros x X. apply (roots_allowed _ _ model).
        intros r R%first _.
        exact (keeps_row_sound _ _ _ _ prepared_from_E accepted _ _ R X).
      + apply given_true in first as (x & _ & [X%decides
          (r & R & B%breaks_sound)%existsb_exists]%andb_prop).
        intros inner. rewrite position_of in B. specialize (inner (node r, vec x) X).
        apply (roots_allowed _ _ model) in inner. exact (B (inner r R eq_refl)).
    - destruct is_invariant as [[]|]; [eapply check_images_sound, second | | easy].
      now apply given_true in second as (? & _ & ?%check_escape_sound).
  Qed.

  Lemma region_image_sound region e : check_image [] [] (Polyhedron region) e = true ->
    subset (in_polyhedron n region) (in_ellipsoid n E).
  Proof.
    intros H w Hw. eapply (convex_equal _ _ _ _ is_convex).
    - exact (check_image_sound _ _ _ _ w H (Rlt_le _ _ (positive_real _)) w Hw).
    - intros i _. unfold times, dot. rewrite sum_zero; [ring|].
      intros k. destruct i, k; unfold mat, vec, Q2R; simpl; ring.
  Qed.
End One_problem.

Definition check_switching_ellipsoid p hints E is_admissible is_invariant e : bool :=
  given (switching_setup p hints) (fun s =>
    let ready := prepare E in
    check_inverse (dimension p) E ready (inverse_proof e) &&
    check_both_verdicts p s E ready is_admissible is_invariant e).

Theorem check_switching_ellipsoid_sound p hints E is_admissible is_invariant e :
  check_switching_ellipsoid p hints E is_admissible is_invariant e = true ->
  true_of_switching_ellipsoid p E is_admissible is_invariant.
Proof.
  intros (s & (_ & _ & valid)%switching_setting & [I H]%andb_prop)%given_true.
  exact (check_both_verdicts_sound _ _ _ _ _ eq_refl I _ _ _ eq_refl (true_model _ _ _ _ valid) H).
Qed.

Definition check_ellipsoid (p : problem) (h : hint) := check_switching_ellipsoid (as_graph p) [h].

Theorem check_ellipsoid_sound p h E is_admissible is_invariant e :
  check_ellipsoid p h E is_admissible is_invariant e = true ->
  true_of_ellipsoid p E is_admissible is_invariant.
Proof.
  intros (D & C & first & second)%check_switching_ellipsoid_sound.
  split; [easy | split; [exact (C 0%Z) | split]].
  - revert first. apply answers_equivalent. split.
    + intros H x X. now apply (at_only_node (in_polyhedron (states p))), H.
    + intros H x X. apply in_single. intros _. now apply H.
  - revert second. apply answers_equivalent. now apply plain_invariant.
Qed.

(** * A starting region *)

Definition check_ellipsoid_region p hints E region points inverse (e : image_evidence) : bool :=
  given (switching_setup p hints) (fun s =>
    let ready := prepare E in
    check_inverse (dimension p) E ready inverse && has_starts s region points &&
    check_image p s E ready [] [] (Polyhedron region) e).

Theorem check_ellipsoid_region_sound p hints E region points inverse e :
  check_ellipsoid_region p hints E region points inverse e = true ->
  region_verdict (dimension p) region true (fun starts =>
    subset starts (in_ellipsoid (dimension p) E)).
Proof.
  intros (s & (N & _)%switching_setting & [[I some%has_starts_sound]%andb_prop
    H]%andb_prop)%given_true.
  rewrite N in some. split; [easy|]. exact (region_image_sound _ _ _ _ _ eq_refl I _ _ H).
Qed.
