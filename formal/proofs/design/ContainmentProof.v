(** What a containment proof shows: every convex set that holds W holds the sum. *)

From ExactRPI Require Export Containment.

Lemma nth_by_entry n : forall lines i, (i < n)%nat ->
  nth i (by_entry n lines) [] = map (fun line => nth i line 0%Q) lines.
Proof.
  induction n; intros lines [|i] I; try lia; cbn [by_entry nth].
  - apply map_ext. now intros [|].
  - rewrite IHn, map_map by lia. apply map_ext. intros [|]; [now destruct i | easy].
Qed.

Lemma qlin_unlisted coefficients : existsb passes coefficients = false ->
  forall x, qlin (as_numbers coefficients) x = 0 /\
  qlin (map square (as_numbers coefficients)) x = 0.
Proof.
  induction coefficients as [|[] rest IH]; try easy. intros H x. destruct (IH H (drop x)) as [A B].
  cbn [as_numbers map qlin]. fold as_numbers. rewrite A, B. unfold square. values. lra.
Qed.

Lemma follows_one_squared round : forall coefficients t, follows_one round coefficients = true ->
  qlin (as_numbers coefficients) t * qlin (as_numbers coefficients) t =
  qlin (map square (as_numbers coefficients)) (only_first round (squared t)).
Proof.
  induction round; intros [|[q|] rest] t H; try easy; cbn [as_numbers map qlin]; fold as_numbers.
  - apply negb_true_iff in H. rewrite (proj1 (qlin_unlisted _ H _)), (proj2 (qlin_unlisted _ H _)).
    unfold square. values. cbn. unfold squared. ring.
  - change (drop (only_first _ _)) with (only_first round (squared (drop t))).
    rewrite <- IHround by easy. unfold square at 1. values. ring.
Qed.

Lemma dot_below_top top round : 0 <= top -> forall a x, (forall q, In q a -> Q2R q <= top) ->
  (forall k, 0 <= x k) -> dot round (vec a) x <= top * sum round x.
Proof.
  intros T. induction round; intros a x below X; [cbn; lra|].
  pose proof (sum_nonnegative (S round) x X). destruct a as [|q a]; [rewrite dot_nil; nra|].
  specialize (IHround a (drop x) (fun p I => below p (or_intror I)) (fun k => X (S k))).
  specialize (below q (in_eq _ _)). specialize (X O).
  change (Q2R q * x O + dot round (vec a) (drop x) <= top * (x O + sum round (drop x))). nra.
Qed.

(** A sum over the values of some forms, of which the missing ones are 0. *)
Lemma sum_over_forms (f : R -> R) x : f 0 = 0 -> (forall v, 0 <= f v) -> forall forms m,
  sum m (fun k => f (forms_at forms x k)) <= fold_right (fun form s => f (qlin form x) + s) 0 forms.
Proof.
  intros origin F. induction forms as [|form forms IH]; intros m.
  - rewrite sum_zero; [cbn; lra | now intros [|]].
  - destruct m; cbn [sum fold_right]; [|apply Rplus_le_compat_l, IH].
    specialize (IH O). specialize (F (qlin form x)). cbn [sum] in IH. lra.
Qed.

Section Factors.
  Variables (t : vector) (round : nat).
  Hypotheses (small : in_unit_box t) (in_round : sum round (squared t) <= 1).
  Notation value form := (qlin form (prepend 1 t)).

  Lemma form_between form : Q2R (smallest form) <= value form <= Q2R (greatest form).
  Proof.
    unfold smallest, greatest. rewrite qlin_prepend. values.
    pose proof (qlin_norm1 (tl form) t small). lra.
  Qed.

  Lemma form_size form : Rabs (value form) <= Q2R (qnorm1 form).
  Proof.
    apply Rabs_between, qlin_norm1. intros [|k]; [cbn; rewrite Rabs_R1; lra | apply small].
    
  Qed.

  Lemma squares_bounded factors : let bound := fold_right (add_square round) (0%Q, []) factors in
    fold_right (fun form s => value form * value form + s) 0 (map as_numbers factors) <=
    Q2R (fst bound) + dot round (vec (snd bound)) (squared t).
  Proof.
    cbv zeta. rewrite dot_only_first. induction factors as [|form factors IH]; cbn [map fold_right].
    - cbn [fst snd qlin]. values. lra.
    - set (bound := fold_right (add_square round) _ _) in *. unfold add_square.
      destruct (_ && _) eqn:alone; cbn [fst snd].
      + apply andb_prop in alone as [unlisted E%(follows_one_squared _ _ t)].
        replace (value (as_numbers form)) with (qlin (as_numbers (tl form)) t); [values; lra|].
        rewrite qlin_prepend. destruct form as [|[] rest]; try easy;
          cbn [as_numbers map hd tl]; fold as_numbers; values; ring.
      + pose proof (form_size (as_numbers form)) as B%Rabs_between. unfold square. values. nra.
  Qed.

  Lemma in_ball_sound m p factors : in_ball round p factors = true ->
    in_unit_ball m p (forms_at (map as_numbers factors) (prepend 1 t)).
  Proof.
    destruct p; cbn [in_ball in_unit_ball]; intros H.
    - apply qle_true in H. rewrite one_value in H. eapply Rle_trans; [|exact H].
      eapply Rle_trans; [apply (sum_over_forms Rabs); auto using Rabs_R0, Rabs_pos|]. clear H.
      induction (map as_numbers factors); cbn; values; [lra|].
      apply Rplus_le_compat; [apply form_size | easy].
    - apply qle_true in H. values.
      eapply Rle_trans; [apply (sum_over_forms (fun v => v * v)); intros; nra|].
      eapply Rle_trans; [apply squares_bounded|]. set (bound := fold_right _ _ factors) in *.
      pose proof (fold_qmax 0 (snd bound)) as top. pose proof (top _ (in_eq _ _)) as T. values.
      pose proof (dot_below_top _ round T (snd bound) (squared t) (fun q I => top q (or_intror I))
        (fun k => Rle_0_sqr (t k))). nra.
    - intros k. unfold forms_at.
      destruct (nth_in_or_default k (map as_numbers factors) []) as [I | ->].
      + tests. apply (in_map qnorm1), H, qle_true in I. values.
        eapply Rle_trans; [apply form_size | exact I].
      + cbn. rewrite Rabs_R0. lra.
  Qed.

  Lemma gives_sound n center basis factors forms : gives n center basis factors forms = true ->
    equal n (forms_at forms (prepend 1 t))
            (fun i => vec center i + forms_at basis (forms_at factors (prepend 1 t)) i).
  Proof.
    intros H i I. apply (every_below_true _ _ i) in H; [|easy]. unfold forms_at at 1 2.
    rewrite (qlin_same _ _ _ H). values. cbn [qlin prepend]. unfold vec. ring.
  Qed.

  Lemma by_lines_sound n count P forms :
    check_containment n count (Polyhedron P) round forms ByLines = true ->
    in_polyhedron n P (forms_at forms (prepend 1 t)).
  Proof.
    cbn. intros H. tests. apply lines_of_sound; intros [a b] [L%Nat.leb_le B%qle_true]%H%andb_prop;
      [easy|].
    cbn [fst snd]. rewrite dot_short, <- qlin_product by easy.
    pose proof (form_between (qproduct a forms)). lra.
  Qed.

  Lemma combined_sound n count W forms listed factors :
    check_containment n count W round forms (Combined listed factors) = true ->
    in_shape n W (forms_at forms (prepend 1 t)).
  Proof.
    destruct W as [P|points|center G p]; cbn [check_containment in_shape]; [easy| |].
    - intros [[[[_ inhabited]%andb_prop E%gives_sound]%andb_prop balanced]%andb_prop
        positive]%andb_prop.
      assert (exists some, hull (map vec points) some) as [some S]
        by (destruct points; [easy | eexists; apply corner; now left]).
      set (weights := map as_numbers factors) in *.
      destruct (weighted_corners _ _ S points (forms_at weights (prepend 1 t)) (incl_refl _))
        as (y & Y & _ & sums).
      + intros k. unfold forms_at.
        destruct (nth_in_or_default k weights []) as [I | ->]; [|cbn; lra].
        tests. apply positive, qle_true in I. pose proof (form_between (nth k weights [])). values.
        lra.
      + exists y. split; [easy|]. intros i I. rewrite E, vec_nil by easy. unfold forms_at at 1.
        rewrite nth_by_entry, sums, <- qlin_product, (qlin_same _ _ _ balanced) by easy.
        cbn [qlin prepend]. values. ring.
    - intros [[_ E%gives_sound]%andb_prop B]%andb_prop. eexists. split; [apply in_ball_sound, B|].
      now rewrite times_forms_at.
  Qed.
End Factors.

Lemma fixed_at_value k sign forms t i :
  forms_at (map (fixed_at k sign) forms) (prepend 1 t) i =
  forms_at forms (prepend 1 t) i + vec (nth i forms []) (S k) * (Q2R sign - t k).
Proof.
  revert i. unfold forms_at. induction forms as [|form forms IH]; intros [|i]; cbn [map nth];
    try (rewrite vec_nil; cbn; ring); [|apply IH].
  unfold fixed_at, vec. rewrite qlin_add_multiple, (qlin_prepend (sign :: _)). cbn [hd tl]. values.
  ring.
Qed.

Theorem check_containment_sound n count W K t :
  convex_in n K -> subset (in_shape n W) K -> in_unit_box t ->
  forall proof round forms, sum round (squared t) <= 1 ->
  check_containment n count W round forms proof = true -> K (forms_at forms (prepend 1 t)).
Proof.
  intros C inside small. induction proof as [|k low Low high High|]; intros round forms R H.
  - destruct W; try easy. eapply inside, by_lines_sound; eauto.
  - assert (check_containment n count W 0 (map (fixed_at k (-1)) forms) low = true /\
            check_containment n count W 0 (map (fixed_at k 1) forms) high = true) as [L U]
      by (destruct W; cbn [check_containment] in H; now tests).
    apply Low in L; [|cbn; lra]. apply High in U; [|cbn; lra].
    pose proof (small k) as T%Rabs_between. apply (C _ _ ((1 + t k) / 2) _ U L); [lra|].
    intros i _. rewrite !fixed_at_value. values. field.
  - eapply inside, combined_sound; eauto.
Qed.
