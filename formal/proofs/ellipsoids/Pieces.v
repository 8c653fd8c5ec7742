(** A shape is taken apart into pieces c + G z. A convex set that holds them holds the shape. *)

From ExactRPI Require Export Squares Convexity Inhabited.

Notation column := (nat -> Q).
Definition column_of (numbers : list Q) : column := fun i => nth i numbers 0%Q.
Definition reals (c : column) : vector := fun i => Q2R (c i).

(** G z, for the columns of G. *)
Fixpoint combined (G : list column) (z : vector) (i : nat) : R :=
  match G with [] => 0 | g :: rest => Q2R (g i) * z O + combined rest (drop z) i end.

Definition small (round : bool) (m : nat) (z : vector) :=
  if round then sum m (fun k => z k * z k) <= 1 else forall k, (k < m)%nat -> z k * z k <= 1.

Definition in_piece n (round : bool) (c : column) (G : list column) (x : vector) :=
  exists z, small round (length G) z /\ equal n x (fun i => Q2R (c i) + combined G z i).

Record pieces := { piece_centers : list column; piece_generators : list column; is_round : bool }.

Definition spanned_by n (all : pieces) (T : vector -> Prop) := forall S, convex_in n S ->
  (forall c, In c (piece_centers all) -> subset (in_piece n (is_round all) c
    (piece_generators all)) S) ->
  subset T S.

Definition single_points (centers : list column) :=
  {| piece_centers := centers; piece_generators := []; is_round := false |}.

Lemma by_single_points n centers T :
  (forall S, convex_in n S -> (forall c, In c centers -> S (reals c)) -> subset T S) ->
  spanned_by n (single_points centers) T.
Proof.
  intros H S C inner. apply H; [easy|]. intros c I. apply (inner c I). exists (fun _ => 0).
  split; [easy|]. intros i _. unfold reals. simpl. ring.
Qed.

(** * The corners of c + G z, for the infinity-norm and for the 1-norm *)

Definition forwards (c g : column) : column := fun i => (c i + g i)%Q.
Definition backwards (c g : column) : column := fun i => (c i - g i)%Q.

Fixpoint all_corners (c : column) (G : list column) : list column :=
  match G with
  | [] => [c]
  | g :: rest => all_corners (forwards c g) rest ++ all_corners (backwards c g) rest
  end.

Definition all_tips (c : column) (G : list column) :=
  match G with [] => [c] | _ => flat_map (fun g => [forwards c g; backwards c g]) G end.

Lemma all_corners_sound n S : convex_in n S -> forall G c,
  (forall p, In p (all_corners c G) -> S (reals p)) -> subset (in_piece n false c G) S.
Proof.
  intros C. induction G as [|g G IH]; intros c H x (z & Z & E).
  - apply (convex_equal n S x (reals c) C); [apply H, in_eq|]. intros i I. rewrite E by easy.
    unfold reals. simpl. ring.
  - assert (side : forall c', incl (all_corners c' G) (all_corners c (g :: G)) ->
      S (fun i => Q2R (c' i) + combined G (drop z) i)).
    { intros c' I. apply (IH c'); [auto|]. exists (drop z). split; [|easy]. intros k K. apply Z.
      simpl. lia. }
    apply (C _ _ ((1 + z O) / 2) _ (side _ (incl_appl _ (incl_refl _))) (side _ (incl_appr _
      (incl_refl _)))).
    + specialize (Z O (Nat.lt_0_succ _)). nra.
    + intros i I. rewrite E by easy. unfold forwards, backwards. rewrite Q2R_plus, Q2R_minus. simpl.
      field.
Qed.

Lemma towards_tips n S c : convex_in n S -> S (reals c) -> forall G,
  (forall g, In g G -> S (reals (forwards c g)) /\ S (reals (backwards c g))) -> forall z,
  exists y, S y /\ forall i, combined G z i = sum (length G) (fun k =>
    Rabs (z k)) * (y i - Q2R (c i)).
Proof.
  intros C middle. induction G as [|g G IH]; intros H z.
  - exists (reals c). split; [easy|]. intros. simpl. ring.
  - destruct (IH (fun g I => H g (or_intror I)) (drop z)) as (y & Y & E).
    assert (exists p, S p /\ forall i, Q2R (g i) * z O = Rabs (z O) * (p i - Q2R (c i)))
      as (p & P & F).
    { destruct (H g (in_eq _ _)) as [ahead behind]. unfold Rabs.
      destruct (Rcase_abs _); eexists; [split; [exact behind|] | split; [exact ahead|]]; intros i;
        unfold reals, forwards, backwards; rewrite ?Q2R_plus, ?Q2R_minus; ring. }
    cbn [length sum combined].
    change (fun i => Rabs (z (Datatypes.S i))) with (fun k => Rabs (drop z k)).
    set (b := sum _ _) in *. assert (0 <= b) by (apply sum_nonnegative; intros; apply Rabs_pos).
    destruct (Rabs_pos (z O)) as [A|A].
    + set (t := Rabs (z O) / (Rabs (z O) + b)).
      assert (t * (Rabs (z O) + b) = Rabs (z O)) by (unfold t; field; lra).
      exists (fun i => t * p i + (1 - t) * y i). split; [apply (C p y t); try easy; nra|].
      intros i. rewrite E, F. unfold t. field. lra.
    + exists y. split; [easy|]. intros i. rewrite E, F, <- A. ring.
Qed.

Lemma all_tips_sound n S c G z x : convex_in n S ->
  (forall p, In p (all_tips c G) -> S (reals p)) ->
  in_unit_ball (length G) One z -> equal n x (fun i => Q2R (c i) + combined G z i) -> S x.
Proof.
  intros C H Z E.
  assert (tips : forall g, In g G -> S (reals (forwards c g)) /\ S (reals (backwards c g))).
  { intros g I. destruct G; [easy|]. split; apply H, in_flat_map; exists g; simpl; auto. }
  assert (middle : S (reals c)).
  { destruct G as [|g G]; [apply H, in_eq|]. destruct (tips g (in_eq _ _)) as [ahead behind].
    apply (C _ _ (1 / 2) _ ahead behind); [lra|]. intros i _. unfold reals, forwards, backwards.
    rewrite Q2R_plus, Q2R_minus. field. }
  destruct (towards_tips n S c C middle G tips z) as (y & Y & F).
  apply (C _ _ (sum (length G) (fun k => Rabs (z k))) _ Y middle).
  - split; [apply sum_nonnegative; intros; apply Rabs_pos | exact Z].
  - intros i I. rewrite E, F by easy. unfold reals. ring.
Qed.

(** * A box as c + G z *)

Section One_box.
  Variables lower upper : column.
  Definition box_middle : column := fun i => ((lower i + upper i) * (1 # 2))%Q.
  Definition box_axes (coordinates : list nat) : list column :=
    map (fun k i => if (i =? k)%nat then (upper k - lower k) * (1 # 2) else 0)%Q
      (filter (fun k => negb (Qle_bool (upper k) (lower k))) coordinates).

  Lemma box_axes_sound x coordinates : NoDup coordinates ->
    (forall k, In k coordinates -> Q2R (lower k) <= x k <= Q2R (upper k)) ->
    exists z, (forall k, z k * z k <= 1) /\ forall i, combined (box_axes coordinates) z i =
      if in_dec Nat.eq_dec i coordinates then x i - Q2R (box_middle i) else 0.
  Proof.
    assert (half : Q2R (1 # 2) = / 2) by (unfold Q2R; simpl; lra).
    assert (zero : Q2R 0 = 0) by (unfold Q2R; simpl; lra).
    induction 1 as [|k rest new _ IH]; intros B.
    - exists (fun _ => 0). split; [intros; lra | easy].
    - destruct (IH (fun k I => B k (or_intror I))) as (z & Z & E). specialize (B k (in_eq _ _)).
      assert (split_up : forall i, (if in_dec Nat.eq_dec i (k :: rest) then x i - Q2R
        (box_middle i) else 0) =
        (if (i =? k)%nat then x k - (Q2R (lower k) + Q2R (upper k)) / 2 else 0) +
          combined (box_axes rest) z i).
      { intros i. rewrite E. unfold box_middle. rewrite Q2R_mult, Q2R_plus, half.
        destruct (in_dec _ i (k :: rest)) as [I|I], (in_dec _ i rest), (Nat.eqb_spec i k); subst;
          simpl in I; try lra; exfalso; intuition. }
      unfold box_axes. cbn [filter].
      destruct (Qle_bool (upper k) (lower k)) eqn:flat; cbn [negb map];
        fold (box_axes rest).
      + apply Qle_bool_iff, Qle_Rle in flat. exists z. split; [easy|]. intros i. rewrite split_up.
        destruct (i =? k)%nat; lra.
      + assert (Q2R (lower k) < Q2R (upper k)).
        { apply Rnot_le_lt. intros ?%Rle_Qle%Qle_bool_iff. congruence. }
        set (t := (2 * x k - Q2R (lower k) - Q2R (upper k)) / (Q2R (upper k) - Q2R (lower k))).
        assert (t * (Q2R (upper k) - Q2R (lower k)) = 2 * x k - Q2R (lower k) - Q2R (upper k))
          by (unfold t; field; lra).
        clearbody t. exists (prepend t z). split.
        * intros [|j]; [|apply Z]. simpl. assert (-1 <= t <= 1) by (split; nra). nra.
        * intros i. rewrite split_up. cbn [combined prepend]. f_equal.
          destruct (i =? k)%nat; rewrite ?Q2R_mult, ?Q2R_minus, ?half, ?zero; lra.
  Qed.
End One_box.

(** * The pieces of a shape *)

Inductive taken_by := ByPoints | ByGenerators | ByBall.

Definition columns_of (m : nat) (G : list (list Q)) : list column :=
  map (fun k i => nth k (nth i G []) 0%Q) (seq 0 m).

Definition zonotope_pieces (how : taken_by) (c : column) (G : list column) : option pieces :=
  match how with
  | ByPoints => Some (single_points (all_corners c G))
  | ByGenerators => Some {| piece_centers := [c]; piece_generators := G; is_round := false |}
  | ByBall => None
  end.

Definition pieces_of (n : nat) (S : shape) (how : taken_by) : option pieces :=
  match S, how with
  | Vertices points, ByPoints => Some (single_points (map column_of points))
  | Polyhedron (Bounds lower upper), _ =>
      let? l := map_all (fun b => b) lower in
      let? u := map_all (fun b => b) upper in
      let (l', u') := (column_of l, column_of u) in
      require (length l =? n)%nat && (length u =? n)%nat &&
        forallb (fun i => Qle_bool (l' i) (u' i)) (seq 0 n) in
      zonotope_pieces how (box_middle l' u') (box_axes l' u' (seq 0 n))
  | Ball c G p, _ =>
      let generators := columns_of (length (hd [] G)) G in
      match p, how with
      | One, ByPoints => Some (single_points (all_tips (column_of c) generators))
      | (One | Two), ByBall =>
          Some {| piece_centers := [column_of c]; piece_generators := generators; is_round :=
            true |}
      | _, _ => zonotope_pieces how (column_of c) generators
      end
  | _, _ => None
  end.

Lemma zonotope_pieces_sound n how c G all T :
  zonotope_pieces how c G = Some all -> subset T (in_piece n false c G) -> spanned_by n all T.
Proof.
  destruct how; intros [= <-] inner.
  - apply by_single_points. intros S C H x X%inner. now apply (all_corners_sound n S C G c).
  - intros S _ H x X%inner. exact (H c (in_eq _ _) x X).
Qed.

Lemma combined_columns i m : forall (f : nat -> column) z,
  combined (map f (seq 0 m)) z i = sum m (fun k => Q2R (f k i) * z k).
Proof.
  induction m; intros f z; [easy|]. cbn [seq map combined sum].
  now rewrite <- seq_shift, map_map, IHm.
Qed.

Lemma unit_ball_small m p z :
  in_unit_ball m p z -> small false m z /\ (p <> Infinity -> small true m z).
Proof.
  assert (square : forall v, Rabs v <= 1 -> v * v <= Rabs v)
    by (intros v; unfold Rabs; destruct (Rcase_abs v); nra).
  assert (round : small true m z -> small false m z).
  { intros Z k K. eapply Rle_trans; [|exact Z].
    apply (term_below_sum m (fun k => z k * z k)); [intros; nra | easy]. }
  destruct p; intros Z; [| now auto |].
  - enough (small true m z) by auto. eapply Rle_trans; [|exact Z]. apply sum_le. intros k K.
    apply square.
    eapply Rle_trans; [|exact Z].
    apply (term_below_sum m (fun k => Rabs (z k))); auto using Rabs_pos.
  - split; [|easy]. intros k _. eapply Rle_trans; [apply square|]; apply Z.
Qed.

Lemma convex_hull n S points x : convex_in n S ->
  (forall p, In p points -> S p) -> hull points x -> S x.
Proof. intros C H. induction 1 as [|p q t _ P _ Q T]; [auto | now apply (C p q t)]. Qed.

Theorem pieces_of_sound n W how all : pieces_of n W how = Some all ->
  spanned_by n all (in_shape n W).
Proof.
  destruct W as [[rows|lower upper]|points|c G p]; cbn [pieces_of]; [easy|..]; intros H.
  - next H as l Lo. next H as u Up. passed H as sizes. tests.
    apply (zonotope_pieces_sound _ _ _ _ _ _ H).
    intros x [above below].
    destruct (box_axes_sound (column_of l) (column_of u) x _ (seq_NoDup n 0)) as (z & Z & E).
    { intros k K%in_seq.
      split; [apply above, (finite_bounds _ _ Lo) | apply below, (finite_bounds _ _ Up)];
        (split; [lia | easy]). }
    exists z. split; [intros k _; apply Z|]. intros i I. rewrite E.
    destruct (in_dec _ _ _) as [_|[]]; [ring | apply in_seq; lia].
  - destruct how; try discriminate. injection H as <-. apply by_single_points.
    intros S C inner x (y & Y & E). apply (convex_equal n S x y C); [|easy]. revert Y.
    apply (convex_hull n); [easy|].
    intros ? (v & <- & I)%in_map_iff. exact (inner _ (in_map column_of _ _ I)).
  - cbv zeta in H. set (generators := columns_of _ _) in H.
    assert (meaning : forall x, in_shape n (Ball c G p) x ->
      exists z, in_unit_ball (length generators) p z /\
      equal n x (fun i => Q2R (column_of c i) + combined generators z i)).
    { intros x (z & Z & E). exists z. unfold generators, columns_of. rewrite map_length, seq_length.
      split; [easy|]. intros i I. now rewrite combined_columns, E. }
    clearbody generators.
    assert (cube : subset (in_shape n (Ball c G p)) (in_piece n false (column_of c) generators)).
    { intros x (z & [Z _]%unit_ball_small & E)%meaning. now exists z. }
    destruct p, how; try exact (zonotope_pieces_sound _ _ _ _ _ _ H cube); injection H as <-.
    2, 3: intros S _ inner x (z & [_ Z]%unit_ball_small & E)%meaning; apply (inner _ (in_eq _ _));
      exists z; split; [now apply Z | easy].
    apply by_single_points. intros S C inner x (z & Z & E)%meaning. eapply all_tips_sound; eauto.
Qed.

(** * A box or some vertices around a polyhedron *)

Inductive surrounding :=
| InBox (lower upper : list (option Q)) (proof : inclusion_proof)
| InHull (points : list (list Q)) (proof : list basis).

Definition surrounded (n : nat) (grain : positive) (P : polyhedron) (e : surrounding) :
  option shape :=
  let? rows := rows_at_nodes n grain [P] in
  match e with
  | InBox lower upper proof =>
      let? sides := rows_at_nodes n grain [Bounds lower upper] in
      require check_inclusion rows sides proof in Some (Polyhedron (Bounds lower upper))
  | InHull points proof =>
      let tips := map point_of points in
      require all_at 0 rows && forallb (fun v => inside 0 v rows) tips &&
      check_hull n rows tips proof in
      Some (Vertices points)
  end.

Theorem surrounded_sound n grain P e S :
  surrounded n grain P e = Some S -> subset (in_polyhedron n P) (in_shape n S).
Proof.
  unfold surrounded. intros H. next H as rows R. intros x X%(one_node_rows _ _ _ _ _ R). destruct e.
  - next H as sides B. passed H as I. injection H as <-.
    now apply (one_node_rows _ _ _ _ _ B), (check_inclusion_sound _ _ _ I).
  - passed H as C. injection H as <-. apply andb_prop in C as [[at_0 _]%andb_prop C].
    apply (check_hull_sound _ _ _ _ x) in C.
    + now rewrite map_map, (map_ext _ _ position_of) in C.
    + intros r I. apply (X r I), (all_at_node _ _ _ at_0 I).
Qed.
