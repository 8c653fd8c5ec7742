(** An accepted enclosure holds every solution of every plant in the ranges. *)

From ExactRPI Require Export SamplingCheck.
From ExactRPI Require Import VaryingSteps.

Lemma integrals_together T (w : R -> vector) q :
  (forall k, (k < q)%nat -> exists F, has_rate T F (fun t => w t k)) ->
  exists F : R -> vector, forall k, (k < q)%nat -> has_rate T (fun t => F t k) (fun t => w t k).
Proof.
  induction q; intros H; [exists w; lia|]. destruct IHq as [F old], (H q) as [G new]; auto.
  exists (fun t k => if (k <? q)%nat then F t k else G t). intros k K.
  destruct (Nat.ltb_spec k q); [now apply old | now replace k with q by lia].
Qed.

Lemma hull_of_more {I} (few many : list (I -> R)) c : incl few many -> hull few c -> hull many c.
Proof. intros sub. induction 1; [apply corner | apply between]; auto. Qed.

Lemma last_is_nth {T} (items : list T) d : last items d = nth (length items - 1) items d.
Proof.
  induction items as [|a [|b rest] IH]; try easy. simpl in *. now rewrite Nat.sub_0_r in IH.
Qed.

Lemma combine_with_map {S T} (f : S -> T) items :
  combine items (map f items) = map (fun i => (i, f i)) items.
Proof. induction items; simpl; congruence. Qed.

Section Sound.
  Variables (p : sampled_plant) (e : sampling_evidence).
  Let n := x_count p.
  Let m := u_count p.
  Let q := w_count p.
  Let T := Q2R (period p).
  Let E := equation_of p e.
  Let unit := IZR (flow_unit e).

  Variables (mix : (nat -> R) -> R) (u : vector) (w x : R -> vector).
  Hypothesis plant_checked : check_plant p e = true.
  Hypothesis points_counted : length (step_points e) = step_count e.
  Hypothesis points_checked :
    forall points, In points (step_points e) ->
      points_fit (grid_pieces e) n (point_width p e) points = true.
  Hypothesis valid : valid_equation E mix.
  Hypothesis follows : follows_Z p e mix u w x.
  Hypothesis w_small :
    forall v k, in_shape q (w_set p) v -> (k < q)%nat -> Rabs (v k) <= vec (w_sizes p) k.
  Hypothesis start_small : forall k most, nth_error (xu_magnitudes p) k = Some (Some most) ->
    Rabs (centered p (x 0) u k) <= Q2R most.

  Let U : 0 < unit := IZR_lt _ _ (unit_positive _ _ valid).
  Let Y := wide_y p e (x 0) u.
  Let b ws := bound_on (all_magnitudes p e) (Y ws).
  Let all_in_W (ws : nat -> vector) :=
    forall i, (i < step_count e)%nat -> in_shape q (w_set p) (ws i).
  Let images_of ws := images p e (with_copies p e (centered p (x 0) u) ws).

  Lemma bound_on_holds ws : all_in_W ws -> sized (Y ws) (b ws).
  Proof.
    intros inside k. unfold b, bound_on, all_magnitudes. rewrite nth_map_seq.
    unfold Y, wide_y, lifted, point_width. fold n m q. by_position.
    - destruct (nth k (xu_magnitudes p) None) as [most|] eqn:known; [|lra]. apply start_small.
      rewrite <- nth_default_eq in known. unfold nth_default in known.
      destruct (nth_error _ k); congruence.
    - assert (q <> O) by nia. apply w_small; [|now apply Nat.mod_upper_bound].
      apply inside, Nat.div_lt_upper_bound; lia.
    - rewrite Rabs_R1, RMicromega.Q2R_1. lra.
    - rewrite Rabs_R0, RMicromega.Q2R_0. lra.
  Qed.

  Lemma bound_on_copy ws i k : (i < step_count e)%nat -> (k < q)%nat ->
    b ws (n + m + i * q + k)%nat = vec (w_sizes p) k.
  Proof.
    intros I K. unfold b, bound_on, all_magnitudes, point_width. rewrite nth_map_seq. fold n m q.
    by_position; try nia. now rewrite <- (Nat.mod_unique _ _ i k K) by lia.
  Qed.

  Lemma near_points ws F i z :
    all_in_W ws -> (i < step_count e)%nat -> carries_x p E mix F (Y ws) z u ->
    exists c, hull (images_of ws (nth i (step_points e) [])) c /\ forall k, (k < n)%nat ->
      Rabs (unit * (centered p z u k - c k)) <= apply (error_at_step p e F i) (b ws) k.
  Proof.
    intros inside I C. replace (images_of ws _) with (images p e (Y ws) (nth i (step_points e) [])).
    - apply stand_ins_sound with (mix := mix);
        [apply valid | apply points_checked, nth_In; lia | easy | now apply bound_on_holds].
    - apply map_ext. intros P. extensionality k. apply sum_ext. intros l L. f_equal.
      unfold Y, wide_y, lifted, with_copies, point_width in *. now by_position.
  Qed.

  Lemma in_whole_units v radius : Rabs (unit * v) <= unit * radius -> Rabs v <= radius.
  Proof. rewrite Rabs_mult, (Rabs_pos_eq unit) by lra. now apply Rmult_le_reg_l. Qed.

  Lemma near_last_points ws F : all_in_W ws -> carries_x p E mix F (Y ws) (x T) u ->
    radii_cover p e (end_radii e) [error_at_step p e F (step_count e - 1)] = true ->
    near_hull p (end_radii e) (images_of ws (last (step_points e) [])) (centered p (x T) u).
  Proof.
    intros inside C covered. rewrite last_is_nth, points_counted.
    destruct (near_points ws F (step_count e - 1) (x T)) as (c & ? & close); try easy.
    - pose proof (step_count_positive p e plant_checked). lia.
    - exists c. split; [easy|]. intros k K. apply in_whole_units.
      eapply Rle_trans; [now apply close|].
      eapply check_radii_sound; [exact covered | apply in_eq | easy].
  Qed.

  Lemma constant_w_sound : check_constant_w p e E = true ->
    in_shape q (w_set p) (w 0) -> (forall t, w t = w 0) ->
    near_hull p (end_radii e) (images_of (fun _ => w 0) (last (step_points e) []))
      (centered p (x T) u).
  Proof.
    intros [one%Nat.eqb_eq covered]%andb_prop inside constant.
    eapply near_last_points; [now intros ? ? | | rewrite one; exact covered].
    assert (whole : 0 + tau p e * 2 ^ halvings e = T)
      by (unfold T; rewrite (period_in_steps p e plant_checked), one; simpl; ring).
    set (y s := lifted p q (x (0 + tau p e * s)) u (w 0)).
    replace (Y _) with (y 0).
    - intros k K. unfold carries_entry. replace (centered p (x T) u k) with (y (2 ^ halvings e) k)
        by (unfold y, lifted; rewrite whole; now by_position).
      apply (carries_squared E mix valid); [|intros; apply lifted_ends]. intros i.
      rate_from (follows 0 (2 ^ halvings e) (w 0) ltac:(lra) (Req_le _ _ whole) i); [easy|].
      now rewrite constant.
    - extensionality k. unfold y, Y, wide_y, lifted. rewrite one, Nat.mul_1_l, Rmult_0_r, Rplus_0_r.
      fold q. by_position; now rewrite ?Nat.mod_small.
  Qed.

  Lemma varying_w_sound box :
    finite_bounds q (w_set p) = Some box -> check_varying_w p e E box = true ->
    disturbance q (w_set p) true T w -> exists ws, all_in_W ws /\
    near_hull p (end_radii e) (images_of ws (last (step_points e) [])) (centered p (x T) u) /\
    forall t, 0 <= t <= T -> near_hull p (between_radii e)
      (centered p (x 0) u :: images_of ws (concat (step_points e))) (centered p (x t) u).
  Proof.
    destruct box as [lower upper].
    intros is_box checked [in_W [integral integrates]%integrals_together].
    pose proof (fun v => finite_bounds_sound p _ _ _ v is_box) as same_set.
    assert (in_box : forall t, 0 <= t <= T -> between_bounds p lower upper (w t))
      by (intros; now apply same_set, in_W).
    unfold check_varying_w in checked. cbv zeta in checked. cbn [fst snd] in checked.
    rewrite (later_steps_listed p e E _ _ (step_count e) O), combine_with_map, !map_map in checked.
    set (flow_to := after_steps _ _ _ _ _) in checked. set (off_line := bulge _ _ _) in checked.
    apply andb_prop in checked as [[not_halved%Nat.eqb_eq at_end]%andb_prop within].
    pose proof (step_count_positive p e plant_checked) as some.
    rewrite nth_map_seq, (proj2 (Nat.ltb_lt _ _)) in at_end by lia.
    replace (S (step_count e - 1)) with (step_count e) in at_end by lia.
    set (ws := step_mean p e integral). set (at_time i s := centered p (x (step_time p e i s)) u).
    assert (inside : all_in_W ws) by (intros i I; eapply same_set, mean_in_box; eassumption).
    assert (carried : forall i, (i <= step_count e)%nat ->
      carries_x p E mix (flow_to i) (Y ws) (x (step_time p e i 0)) u)
      by (intros; eapply carries_steps; eassumption).
    assert (whole : T = step_time p e (step_count e) 0).
    { unfold T, step_time. rewrite (period_in_steps p e plant_checked), not_halved. simpl. ring. }
    exists ws. split; [easy | split].
    { eapply near_last_points; [easy | rewrite whole; now apply carried | exact at_end]. }
    set (corners := _ :: images_of ws _).
    set (near_end z := exists c, hull corners c /\ forall k, (k < n)%nat ->
      Rabs (unit * (z k - c k)) <= unit * vec (between_radii e) k - apply off_line (b ws) k).
    assert (ends : forall i, (i < step_count e)%nat -> near_end (at_time (S i) 0)).
    { intros i I. destruct (near_points ws _ i _ inside I (carried (S i) I)) as (c & C & close).
      exists c. split; [eapply hull_of_more, C; apply incl_tl, incl_map, incl_nth_concat|].
      intros k K.
      eapply (check_radii_sound _ _ _ _ _ _ (Y ws) k) in within;
        [|apply in_map_iff; exists i; split; [reflexivity | apply in_seq; lia] | easy].
      rewrite apply_add in within. specialize (close k K). unfold at_time, b, unit in *. lra. }
    assert (starts : forall i, (i < step_count e)%nat -> near_end (at_time i 0)).
    { intros [|i] I; [|apply ends; lia]. exists (centered p (x 0) u). split; [apply corner, in_eq|].
      destruct (ends O I) as (c & _ & close). intros k K. refine (Rle_trans _ _ _ _ (close k K)).
      unfold at_time at 1. replace (step_time p e 0 0) with 0 by (unfold step_time; simpl; ring).
      rewrite Rminus_eq_0, Rmult_0_r, Rabs_R0. apply Rabs_pos. }
    intros t range. pose proof (tau_positive p e plant_checked).
    destruct (piece_of (step_count e) (t / tau p e)) as (i & s & I & S & place); [easy | |].
    { rewrite whole in range. unfold step_time in range.
      split; apply (Rmult_le_reg_l (tau p e)); try easy; field_simplify; lra. }
    replace t with (step_time p e i s)
      by (unfold step_time; rewrite <- Rmult_plus_distr_l, <- place; field; lra).
    destruct (starts i I) as (c0 & ? & close0), (ends i I) as (c1 & ? & close1).
    exists (fun k => s * c1 k + (1 - s) * c0 k). split; [now apply between|]. intros k K.
    assert (off : Rabs (unit * off_chord (fun s => at_time i s k) s) <= apply off_line (b ws) k).
    { eapply (within_bulge p e lower upper mix u w x integral); try eassumption.
      - now apply bound_on_holds.
      - apply in_map_iff. exists i. split; [easy | apply in_seq; lia].
      - intros t' l ? ?. fold n m q. rewrite bound_on_copy by easy. auto. }
    pose proof (close0 k K) as low%(size_of_multiple (1 - s)); [|lra].
    pose proof (close1 k K) as high%(size_of_multiple s); [|lra].
    apply in_whole_units. unfold off_chord, at_time in *. rewrite step_time_next in high.
    rewrite Rabs_between in *. lra.
  Qed.
End Sound.

Theorem check_sampling_sound p e : check_sampling p e = true -> true_of_sampling p e.
Proof.
  unfold check_sampling. cbv zeta.
  intros [[[[plant _]%andb_prop counted%Nat.eqb_eq]%andb_prop fit]%andb_prop
    [grows checked]%andb_prop]%andb_prop.
  rewrite forallb_forall in fit. split.
  - split; [now apply (period_positive p e)|]. split; [now apply (step_count_positive p e)|].
    split.
    { intros constant. rewrite constant in checked. unfold check_constant_w in checked. now tests. }
    split; [easy | split].
    + destruct (w_varies p); [apply given_true in checked as (box & _ & checked)|];
        unfold check_varying_w, check_constant_w, radii_cover, check_radii in checked;
          cbv zeta in checked; now tests.
    + intros P (points & shapes%fit & I)%in_concat. unfold points_fit in shapes. tests.
      auto using has_shape_true.
  - intros ABEf u w x w_small ranges disturbs solves start_small.
    destruct (solution_follows_Z p e plant ABEf u w x) as (mix & valid & follows); try easy.
    destruct (w_varies p).
    + apply given_true in checked as (box & is_box & checked).
      destruct (varying_w_sound p e mix u w x) with (box := box) as (ws & ? & ? & ?); try easy.
      now exists ws.
    + destruct disturbs as [inside constant]. pose proof (period_positive p e plant).
      specialize (inside 0 ltac:(lra)). exists (fun _ => w 0). repeat split; try easy.
      now apply (constant_w_sound p e mix).
Qed.
