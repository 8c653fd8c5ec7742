(** A discrete plant and a sampled one in the same terms: x is near the hull of some matrices, the
    points, times (the deviation of (x, u) from a center, a w for each step, 1). *)

From ExactRPI Require Export StatementDesign Zonotopes Sampling.

Record plant_points := {
  copy_count : nat;
  last_points : list (list (list Q)); last_radii : list Q;
  passing_points : list (list (list Q)); passing_radii : list Q }.   (* between the samples *)

Section One_mode.
  Variables (d : design) (mode : design_mode) (W : zonotope).
  Variables (center : list Q) (magnitudes : list (option Q)).
  Notation n := (n_x d). Notation m := (n_u d). Notation q := (n_w d).

  Definition discrete_point (matrix : list (list Q)) := listed_by n (fun i =>
    let line := nth i matrix [] in
    let shift := qadd (qdot (firstn (n + m) line) center) (- nth i center 0%Q) in
    qadd_multiple shift (axis (n + m + q) 1) line).

  Definition sizes_of_w :=
    listed_by q (fun k => qmax (most q W (axis k 1)) (most q W (axis k (-1)))).

  Definition as_sampled (T : Q) := {|
    x_count := n; u_count := m; w_count := q; plant_ranges := ranges_of mode; period := T;
    w_set := design_W mode; w_varies := between_samples d; w_sizes := sizes_of_w;
    xu_center := center; xu_magnitudes := magnitudes |}.

  Definition plant_points_of (sampling : option sampling_evidence) : option plant_points :=
    let matrices := plant_matrices mode in
    match sample_time d, sampling with
    | None, None =>
        require negb (between_samples d) in
        Some {| copy_count := 1; last_points := map discrete_point matrices; last_radii := [];
                passing_points := []; passing_radii := [] |}
    | Some T, Some e =>
        require (length matrices =? 2 ^ Nat.log2 (length matrices))%nat in
        require check_sampling (as_sampled T) e in
        Some {| copy_count := step_count e;
                last_points := last (step_points e) []; last_radii := end_radii e;
                passing_points := if between_samples d then concat (step_points e) else [];
                passing_radii := if between_samples d then between_radii e else [] |}
    | _, _ => None
    end.

  Definition deviation (x u : vector) : vector := fun k => join n x u k - vec center k.

  Definition within_magnitudes (y : vector) :=
    forall k b, nth_error magnitudes k = Some (Some b) -> Rabs (y k) <= Q2R b.

  Definition image_of (steps : nat) (y ws : vector) (point : list (list Q)) :=
    times (n + m + steps * q + 1) (mat point) (join (n + m) y (join (steps * q) ws (fun _ => 1))).

  Definition lies_near (radii : list Q) (corners : list vector) (x : vector) :=
    exists y e, hull corners y /\ spanned n (box_around [] radii) e /\
                equal n x (fun i => vec center i + y i + e i).

  Definition follows_points (pp : plant_points) (s : sample) :=
    let y := deviation (x_at s 0) (command d s) in let steps := copy_count pp in
    exists ws, spanned (steps * q) (copies_of q W steps) ws /\
    lies_near (last_radii pp) (map (image_of steps y ws) (last_points pp)) (x_at s (duration d)) /\
    forall t, 0 <= t <= (if between_samples d then duration d else 0) ->
      spanned q W (w_at s t) /\
      lies_near (passing_radii pp) (y :: map (image_of steps y ws) (passing_points pp)) (x_at s t).

  Lemma near_by_radii radii corners x u y : hull corners y ->
    (forall i, (i < n)%nat -> Rabs (deviation x u i - y i) <= vec radii i) ->
    lies_near radii corners x.
  Proof.
    intros Y B. exists y, (fun i => deviation x u i - y i). repeat split; [easy| |].
    - apply box_around_sound. intros i I. rewrite vec_nil, Rminus_0_r. auto.
    - intros i I. unfold deviation. rewrite join_first by easy. ring.
  Qed.

  Lemma near_the_start x u others : lies_near [] (deviation x u :: others) x.
  Proof.
    apply (near_by_radii _ _ x u (deviation x u)); [apply corner; now left|].
    intros i _. rewrite vec_nil. apply Rabs_between. lra.
  Qed.

  Lemma discrete_image x u w matrix i : (i < n)%nat ->
    image_of 1 (deviation x u) w (discrete_point matrix) i =
    times (n + m + q + 1) (mat matrix)
      (join n x (join m u (join q w (fun _ => 1)))) i - vec center i.
  Proof.
    intros I. unfold image_of. rewrite Nat.mul_1_l, !times_forms_at. unfold forms_at.
    rewrite <- (firstn_nil Q (n + m + q + 1)), !map_nth, <- !dot_qlin, !dot_only_first.
    unfold discrete_point. rewrite nth_listed by easy. set (line := nth i matrix []). values.
    rewrite <- dot_qlin, dot_only_first. fold (vec center i).
    set (y := only_first _ (join (n + m) _ _)).
    replace (y (n + m + q)%nat) with 1 by (unfold y; by_blocks).
    rewrite (qlin_ext line (only_first _ (join n _ _))
      (fun k => y k + only_first (n + m) (vec center) k)).
    - rewrite qlin_plus. ring.
    - intros k _. unfold y, deviation. by_blocks; rewrite ?Nat.sub_add_distr; ring.
  Qed.

  Hypothesis described : zonotope_of q (design_W mode) = Some W.

  Lemma sizes_of_w_sound w k :
    in_shape q (design_W mode) w -> (k < q)%nat -> Rabs (w k) <= vec sizes_of_w k.
  Proof.
    intros H%(zonotope_of_sound _ _ _ _ described) K. unfold vec, sizes_of_w.
    rewrite nth_listed by easy.
    destruct (qmax_above (most q W (axis k 1)) (most q W (axis k (-1)))).
    pose proof (most_sound _ _ (axis k 1) _ H) as up.
    pose proof (most_sound _ _ (axis k (-1)) _ H) as down.
    rewrite dot_only_first, qlin_axis in up, down. unfold only_first in up, down.
    rewrite join_first in up, down by easy. values. apply Rabs_between. lra.
  Qed.

  Theorem plant_points_of_sound sampling pp s :
    plant_points_of sampling = Some pp -> acting s = mode ->
    plant_moves d s -> within_magnitudes (deviation (x_at s 0) (command d s)) ->
    follows_points pp s.
  Proof.
    pose proof (fun w => zonotope_of_sound _ _ _ w described) as in_W.
    unfold plant_points_of, plant_moves, follows_points, duration. intros H ->.
    destruct (sample_time d) as [T|], sampling as [e|]; try easy.
    - passed H as corners. passed H as checked. injection H as <-.
      intros (ABEf & ranged & disturbed & solved) small.
      destruct (proj2 (check_sampling_sound _ _ checked) ABEf (command d s) (w_at s) (x_at s)
        sizes_of_w_sound ranged disturbed solved small) as (ws & Ws & (y & Y & near) & passing).
      pose proof (proj1 (proj1 (check_sampling_sound _ _ checked))) as positive. cbn in positive.
      eexists. split; [apply (copies_of_sound _ _ _ ws); auto | split]; cbn -[image_of].
      + exact (near_by_radii _ _ _ _ _ Y near).
      + intros t range. cbn [as_sampled w_varies] in passing.
        split; [apply in_W, disturbed; destruct (between_samples d); lra|].
        destruct (between_samples d); [|replace t with 0 by lra; apply near_the_start].
        destruct (passing eq_refl t range) as (y' & Y' & near').
        exact (near_by_radii _ _ _ _ _ Y' near').
    - passed H as at_samples. injection H as <-. apply negb_true_iff in at_samples as ->.
      intros (ABEf & mixed & w%in_W & moved) _. exists (w_at s 0).
      cbn [copy_count last_points last_radii].
      split; [|split; [|intros t ?; replace t with 0 by lra; split; [easy | apply near_the_start]]].
      + eapply spanned_equal; [now apply (copies_of_sound _ _ _ (fun _ => w_at s 0))|].
        intros k K. now rewrite Nat.mod_small by lia.
      + set (y := join n (x_at s 0) _) in moved.
        set (next ABEf := only_first n (fun i => times (n + m + q + 1) ABEf y i - vec center i)).
        apply (near_by_radii _ _ _ (command d s) (next ABEf)).
        * apply (hull_image next _ _ _ mixed); [unfold next, only_first; is_affine|].
          intros ? (matrix & <- & I)%in_map_iff. apply corner. rewrite map_map. apply in_map_iff.
          exists matrix. split; [|easy]. extensionality i. unfold next.
          destruct (Nat.lt_ge_cases i n); unfold only_first;
            [rewrite join_first by easy; now apply discrete_image | rewrite join_second by easy].
          unfold image_of, times, mat. rewrite nth_overflow; [apply dot_nil|].
          unfold discrete_point, listed_by. now rewrite map_length, seq_length.
        * intros i I. unfold deviation, next, only_first.
          rewrite !join_first, moved, vec_nil by easy.
          apply Rabs_between. lra.
  Qed.
End One_mode.
