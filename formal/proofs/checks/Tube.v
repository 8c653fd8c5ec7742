(** A tube: the error stays in it, and the tightened constraints leave room for it. *)

From ExactRPI Require Export StatementTube CheckPlain.

Record tube_evidence := { tube_point : point; tube_step : step_proof; room : inclusion_proof }.

Definition check_tube (p : problem) (h : hint) (tube : polyhedron) (drift offsets : list Q)
    (e : tube_evidence) :=
  let? s := switching_setup (as_graph p) [h] in
  let? rows := set_rows s [tube] in
  let lines := combine (lines_of (X p)) offsets in
  let? margins := set_rows s [Halfspaces (map (fun '(a, b, t) => (a, b - t)%Q) lines)] in
  require (length (lines_of (X p)) =? length offsets)%nat &&
    forallb (fun line => fits (states p) (fst line)) (lines_of (X p)) in
  require inside 0 (tube_point e) rows && check_inclusion rows margins (room e) in
  require check_step s rows (map (fun r => moved r (value_at r (point_of drift))) rows)
    (tube_step e) in
  Some (Halfspaces (map (fun '(a, _, t) => (a, t)) lines)).

Lemma normals_with_offsets (lines : list (list Q * Q)) : forall offsets : list Q,
  map (fun '(a, _, t) => (a, t)) (combine lines offsets) = combine (map fst lines) offsets.
Proof. induction lines as [|[a b] lines IH]; intros [|t offsets]; simpl; now rewrite ?IH. Qed.

Theorem check_tube_sound p h tube drift offsets e tightened :
  check_tube p h tube drift offsets e = Some tightened ->
  true_of_tube p tube drift offsets tightened.
Proof.
  unfold check_tube. intros H. next H as s S. next H as rows R. next H as margins G.
  passed H as sizes. passed H as placed. passed H as closed. injection H as <-.
  apply switching_setting in S as (N & _ & valid).
  assert (single : forall P all x, set_rows s [P] = Some all -> in_polyhedron (states p) P x <->
    region all (0%Z, x)).
  { intros P all x E. rewrite <- (rows_at_nodes_sound _ _ _ _ E _), in_single, N. simpl. tauto. }
  apply andb_prop in sizes as [L%Nat.eqb_eq F], placed
    as [inner%inside_sound spare%check_inclusion_sound].
  apply (check_step_sound _ _ (true_model _ _ _ _ valid) _ _ _ _ _ valid) in closed.
  split; [easy | split; [|split; [|split]]].
  - f_equal. apply normals_with_offsets.
  - eexists. apply (single _ _ _ R), inner.
  - intros x y X%(single _ _ _ R)%closed first. apply (single _ _ _ R). intros r I V.
    assert (Y : holds (moved r (value_at r (point_of drift))) y).
    { apply (pre_successors _ _ _ _ N X (0%Z, y));
        [now apply plain_step | now apply (in_map (fun r => moved r (value_at r (point_of drift))))
        | easy]. }
    rewrite moved_holds, value_at_sound, position_of in Y. unfold holds. cbn [snd].
    rewrite (lin_ext _ _ (fun i => 1 * y i + -1 * vec drift i)), lin_linear by (intros; ring). lra.
  - intros z x Z X%(single _ _ _ R)%spare%(single _ _ _ G). tests.
    apply lines_of_sound; [intros line I; now apply Nat.leb_le, F|].
    rewrite <- (firsts_of_combine _ _ L). intros ? ([[a b] t] & <- & I)%in_map_iff.
    specialize (Z a t (in_map _ _ _ I)). specialize (X a (b - t)%Q (in_map _ _ _ I)).
    rewrite Q2R_minus in X. cbn [fst snd]. unfold dot in *.
    rewrite (sum_ext _ _ (fun i => 1 * (vec a i * z i) + 1 * (vec a i * x i))), sum_linear
      by (intros i _; ring). lra.
Qed.
