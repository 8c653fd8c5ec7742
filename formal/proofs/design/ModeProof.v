(** Where a mode's lines hold, its limits hold, and its step is a mixture of the problem's steps.
    All is affine in the law and in the point, so their corners suffice. *)

From ExactRPI Require Export ModeForms.

Section One_sample.
  Variables (d : design) (e : mode_evidence) (V W : zonotope) (s : sample).
  Notation n := (n_x d). Notation c := (n_c d). Notation m := (n_u d). Notation q := (n_w d).
  Notation width := (n + c + n_g d)%nat. Notation center := (mode_center e).
  Notation mode := (acting s). Notation z := (state_and_g d s).
  Notation y L := (deviation_by d e s L).

  Hypothesis outside_signal : spanned (n_v d) V (v_of s).
  Hypothesis mixed_law : hull (map mat (laws mode)) (law_of s).

  Ltac affine_in_law := unfold image_of, deviation_by, deviation, command_by; is_affine.

  Lemma magnitudes_hold L : length (mode_magnitudes e) = (n + m)%nat ->
    (forall l, In l (magnitude_lines d e V W L) -> line_holds z l) ->
    within_magnitudes (mode_magnitudes e) (y (mat L)).
  Proof.
    intros count H k b E.
    assert (K : (k < n + m)%nat) by (rewrite <- count; apply nth_error_Some; congruence).
    set (form := deviation_form d e L k).
    assert (B : forall f, In f [form; map (qmul (-1)) form] ->
                qlin f (at_sample d V W s 0 z (fun _ => 0)) <= Q2R b).
    { intros f F. apply line_for_sound; [easy | apply no_generators_sound|]. apply H, in_concat.
      eexists. split; [apply (in_listed _ _ k K)|]. cbv beta. rewrite (nth_error_nth _ _ _ E).
      exact (in_map (fun f => line_for _ f b) _ _ F). }
    pose proof (B _ (or_introl eq_refl)) as up.
    pose proof (B _ (or_intror (or_introl eq_refl))) as down.
    values. unfold form in *. rewrite deviation_form_value in *. apply Rabs_between. lra.
  Qed.

  Hypothesis small :
    forall L, In L (laws mode) -> within_magnitudes (mode_magnitudes e) (y (mat L)).

  Lemma mixed_magnitudes : within_magnitudes (mode_magnitudes e) (y (law_of s)).
  Proof.
    intros k b E. apply Rabs_between.
    enough (y (law_of s) k <= Q2R b /\ 0 - y (law_of s) k <= Q2R b) by lra.
    split; [apply (hull_at_most (fun L => y L k) _ _ _ mixed_law)
           | apply (hull_at_most (fun L => 0 - y L k) _ _ _ mixed_law)]; try now affine_in_law.
    all: intros ? (L & <- & I)%in_map_iff; pose proof (small L I k b E) as B%Rabs_between; lra.
  Qed.

  Variable pp : plant_points.
  Hypothesis follows : follows_points d W center pp s.
  Notation steps := (copy_count pp).

  Lemma limits_hold :
    (forall L l, In L (laws mode) -> In l (limit_lines d mode e V W pp L) -> line_holds z l) ->
    within_limits d s.
  Proof.
    destruct follows as (ws & Ws & _ & passing). intros H t range a b I.
    destruct (passing t range) as (w & x & error & X & Error & E).
    set (value x L := dot n (vec a) (fun i => vec center i + x i) +
                      dot (c + (m + c)) (vec (skipn n a)) (join c (c_of s) (command_by d s L))).
    enough (B : value x (law_of s) <= Q2R (room_left d W pp a b)).
    { rewrite dot_join, (dot_join n), (dot_equal _ _ _ _ E), dot_plus.
      pose proof (most_sound _ _ (skipn (n + (c + (m + c))) a) _ w).
      pose proof (most_sound _ _ a _ Error). unfold room_left, value in B. values.
      change (command d s) with (command_by d s (law_of s)). lra. }
    assert (corners : forall L forms, In L (laws mode) -> In forms (watched_states d e pp L) ->
      qlin (qadd_multiple 1 (qproduct (skipn n a) (held_forms d L)) (qproduct a forms))
           (at_sample d V W s steps ws (fun _ => 0)) <= Q2R (room_left d W pp a b)).
    { intros L forms J F. apply line_for_sound; try easy. apply (H L _ J), in_flat_map.
      exists (a, b). split; [easy|]. apply in_map_iff. eauto. }
    apply (hull_at_most (fun x => value x (law_of s)) _ _ _ X); [unfold value; is_affine|].
    intros ? [<- | (point & <- & P)%in_map_iff].
    - apply (hull_at_most (fun L => value (y L) L) _ _ _ mixed_law); [unfold value; affine_in_law|].
      intros ? (L & <- & J)%in_map_iff. specialize (corners L _ J (in_eq _ _)).
      rewrite qlin_add_multiple, held_forms_value, (start_value _ e _ _ _ L), one_value in corners.
      unfold value. lra.
    - apply (hull_at_most (fun L => value (image_of d steps (y L) ws point) L) _ _ _ mixed_law);
        [unfold value; affine_in_law|].
      intros ? (L & <- & J)%in_map_iff. specialize (corners L _ J (or_intror (in_map _ _ _ P))).
      rewrite qlin_add_multiple, held_forms_value, passing_value, one_value in corners.
      unfold value. lra.
  Qed.

  (** K holds each successor by a matrix that one of the cases names. *)
  Definition has_successors (targets : list (list (list Q) * shape)) (K : vector -> Prop) :=
    forall j A problem_W w, In j (map fst (step_cases e)) ->
    nth_error targets j = Some (A, problem_W) -> in_shape (n + c) problem_W w ->
    K (fun i => times width (mat A) z i + w i).

  Lemma step_is_mixture targets K : check_cases d mode e V W targets pp = true ->
    convex_in (n + c) K -> has_successors targets K -> K (state_after d s).
  Proof.
    destruct follows as (ws & Ws & (x & error & X & Error & E) & _).
    intros [count%Nat.eqb_eq cases]%andb_prop C successors. rewrite forallb_forall in cases.
    set (next x L := join n (fun i => vec center i + x i + error i)
                            (fun i => command_by d s L (m + i)%nat)).
    apply (convex_equal _ _ _ (next x (law_of s)) C);
      [|intros i _; unfold state_after, next; by_blocks; now apply E].
    apply (hull_inside _ _ (fun x => next x (law_of s)) _ _ C X); [unfold next; is_affine|].
    intros ? (point & <- & P)%in_map_iff.
    apply (hull_inside _ _ (fun L => next (image_of d steps (y L) ws point) L) _ _ C mixed_law);
      [unfold next; affine_in_law|].
    intros ? (L & <- & J)%in_map_iff.
    destruct (in_combine_some _ _ _ count (in_prod _ _ _ _ P J)) as [[j proofs] I].
    pose proof (cases _ I) as [B ([A problem_W] & target & checked)%given_true]%andb_prop.
    eapply (convex_equal _ _ _ _ C); [|apply (next_forms_value d e V W), B].
    apply (check_step_forms_sound (with_steps d V W steps) z _ _ outside_signal Ws
             _ _ _ _ _ _ _ _ K checked); [|easy|].
    - apply pair_set_sound; [apply where_bounded_spanned | easy].
      unfold mismatch_bounds. destruct (middle_matrix e); [auto | now intros [|]].
    - intros w. apply (successors j); [|easy]. exact (in_map fst _ _ (in_combine_r _ _ _ _ I)).
  Qed.
End One_sample.

Theorem check_design_mode_sound d e V W targets needed s :
  zonotope_of (n_v d) (design_V d) = Some V -> zonotope_of (n_w d) (design_W (acting s)) = Some W ->
  check_design_mode d (acting s) e V W targets = Some needed -> can_happen d s ->
  (forall l, In l needed -> line_holds (state_and_g d s) l) ->
  within_limits d s /\
  forall K, convex_in (n_x d + n_c d) K -> has_successors d e s targets K -> K (state_after d s).
Proof.
  unfold check_design_mode.
  intros of_V of_W H (_ & mixed & v%(zonotope_of_sound _ _ _ _ of_V) & moves) lines.
  passed H as count. next H as pp points. passed H as cases. injection H as <-.
  apply Nat.eqb_eq in count.
  assert (small : forall L, In L (laws (acting s)) ->
                  within_magnitudes (mode_magnitudes e) (deviation_by d e s (mat L))).
  { intros L I. apply (magnitudes_hold d e V W); auto. intros l J. apply lines, in_flat_map.
    eauto using in_or_app. }
  pose proof (plant_points_of_sound _ _ _ _ _ of_W _ _ s points eq_refl moves
    (mixed_magnitudes _ _ _ mixed small)) as follows.
  split; [|intros K; now apply (step_is_mixture d e V W s v mixed small pp)].
  apply (limits_hold d e V W s v mixed pp follows). intros L l I J. apply lines, in_flat_map.
  eauto using in_or_app.
Qed.
