(** Short points that stand in for a flow's matrices, and radii that bound what is left. *)

From ExactRPI Require Export PlantEquation.

Definition floor_units (unit : Z) (v : Q) : Z := (unit * Qnum v / Zpos (Qden v))%Z.
Definition ceiling_units (unit : Z) (v : Q) : Z := (- (- (unit * Qnum v) / Zpos (Qden v)))%Z.

Lemma units_enclose unit v :
  IZR (floor_units unit v) <= IZR unit * Q2R v <= IZR (ceiling_units unit v).
Proof.
  unfold floor_units, ceiling_units, Q2R. assert (D : (0 < Zpos (Qden v))%Z) by easy.
  pose proof (IZR_le _ _ (Z.mul_div_le (unit * Qnum v) _ D)).
  pose proof (IZR_le _ _ (Z.mul_div_le (- (unit * Qnum v)) _ D)). apply IZR_lt in D.
  rewrite !mult_IZR, ?opp_IZR, ?mult_IZR in *.
  split; apply (Rmult_le_reg_l (IZR (Zpos (Qden v)))); try easy; field_simplify; lra.
Qed.

Lemma sum_longer n more : forall f, ends_at n f -> sum (n + more) f = sum n f.
Proof.
  induction n; intros f E; [apply sum_zero; intros; apply E; lia|].
  simpl. f_equal. apply IHn. intros i ?. apply E. lia.
Qed.

Section Stand_ins.
  Variables (pieces : list nat) (n width : nat) (unit : Z).

  (** The flow's error, plus the largest distance of its lines for x from the points. *)
  Definition stand_in_error (F : flow) (points : list (list (list Q))) : matrix :=
    let distances round := on_grid pieces (fun j =>
      entrywise Z.sub (top_lines n (at_grid_point F j))
        (map (map (round unit)) (nth j points []))) in
    entrywise Z.add (flow_error F)
      (largest_sizes (distances floor_units ++ distances ceiling_units)).

  Definition points_fit (points : list (list (list Q))) :=
    (length points =? grid_size pieces)%nat && forallb (has_shape n width) points.

  Lemma entry_rounded (round : Q -> Z) P i k :
    round 0%Q = 0%Z -> entry (map (map round) P) i k = IZR (round (nth k (nth i P []) 0%Q)).
  Proof. intros. unfold entry, zvec. now rewrite (nth_map_to _ []), (nth_map_to _ 0%Q). Qed.

  Lemma close_to_point V P D y b i : has_shape n width P = true -> sized y b ->
    (forall k, Rabs (entry V i k - IZR unit * mat P (i, k)) <= entry D i k) ->
    Rabs (apply V y i - IZR unit * times width (mat P) y i) <= apply D b i.
  Proof.
    intros shape Y close. set (more := (length (nth i V []) + length (nth i D []))%nat).
    unfold times, dot. rewrite !(apply_sum (width + more)),
      <- (sum_longer width more (fun k => mat P _ * _)); try lia.
    - replace (_ - _) with (sum (width + more) (fun k =>
        1 * (entry V i k * y k) + - IZR unit * (mat P (i, k) * y k))) by (rewrite sum_linear; ring).
      apply sum_sized. intros k.
      apply (size_equal _ _ _ _ (size_of_product _ _ _ _ (close k) (Y k))); lra.
    - intros k K. pose proof (has_shape_line _ _ _ i shape). unfold mat, vec.
      rewrite (nth_overflow (nth i P [])), RMicromega.Q2R_0 by lia. ring.
  Qed.

  Theorem stand_ins_sound mix F points y z b :
    interpolates pieces mix -> points_fit points = true ->
    (forall i, (i < n)%nat -> carries_entry mix unit F y z i) -> sized y b ->
    exists c, hull (map (fun P => times width (mat P) y) points) c /\ forall i, (i < n)%nat ->
      Rabs (IZR unit * (z i - c i)) <= apply (stand_in_error F points) b i.
  Proof.
    unfold points_fit. intros cell fit C Y. tests.
    exists (fun i => mix (fun j => times width (mat (nth j points [])) y i)). split.
    - apply (mix_in_hull cell _ (fun j => times width (mat (nth j points [])) y)). intros j J.
      apply (in_map (fun P => times width (mat P) y)), nth_In. lia.
    - intros i I. unfold stand_in_error. rewrite apply_add. set (all := _ ++ _).
      enough (close : Rabs (interpolated mix F y i -
          IZR unit * mix (fun j => times width (mat (nth j points [])) y i))
            <= apply (largest_sizes all) b i)
        by (apply (size_equal _ _ _ _ (size_of_sum _ _ _ _ (C i I b Y) close)); lra).
      unfold interpolated. rewrite <- (mix_times cell), <- (mix_minus cell). apply (mix_sized cell).
      intros j J. apply close_to_point; [apply H0, nth_In; lia | easy |]. intros k.
      pose proof (entry_largest all i k j) as low.
      pose proof (entry_largest all i k (grid_size pieces + j)) as high.
      unfold all at 1 in low. unfold all at 1 in high.
      rewrite app_nth1 in low by now rewrite on_grid_length.
      rewrite app_nth2, on_grid_length, Nat.add_comm, Nat.add_sub in high
        by (rewrite on_grid_length; lia).
      rewrite nth_on_grid, entry_sub, entry_top_lines, entry_rounded in low, high;
        try (easy || unfold floor_units, ceiling_units; simpl; now rewrite Z.mul_0_r).
      pose proof (units_enclose unit (nth k (nth i (nth j points []) []) 0%Q)).
      unfold mat, vec. rewrite Rabs_between in *. lra.
  Qed.

  (** * Radii. A column whose size is [None] must have no error. *)

  Variable magnitudes : list (option Q).

  Definition check_radii (radii : list Q) (errors : list matrix) :=
    let known := map (fun v => match v with Some most => most | None => 0%Q end) magnitudes in
    let d := common_denominator known in
    let weights := cleared d known in
    let unknown := map (fun v => if passes v then 0 else 1)%Z magnitudes in
    (length radii =? n)%nat && forallb (fun D => forallb (fun i =>
      let line := nth i D [] in
      let radius := nth i radii 0%Q in
      (zdot (map Z.abs line) unknown =? 0)%Z &&
      (zdot line weights * Zpos (Qden radius) <=? Qnum radius * Zpos d * unit)%Z) (seq 0 n)) errors.

  (** The magnitudes, with y's own size where there is none. *)
  Definition bound_on (y : vector) : vector :=
    fun k => match nth k magnitudes (Some 0%Q) with Some most => Q2R most | None => Rabs (y k) end.

  Lemma lin_bound_on line : forall y,
    zdot (map Z.abs line) (map (fun v => if passes v then 0 else 1)%Z magnitudes) = 0%Z ->
    lin line (bound_on y) =
    lin line (vec (map (fun v => match v with Some most => most | None => 0%Q end) magnitudes)).
  Proof.
    assert (sign : forall a (all : list (option Q)),
      (0 <= zdot (map Z.abs a) (map (fun v => if passes v then 0 else 1) all))%Z).
    { induction a; intros [|[|] all]; simpl; try specialize (IHa all); lia. }
    unfold bound_on. generalize magnitudes. induction line as [|u line IH]; intros all y H; [easy|].
    destruct all as [|v all]; [apply lin_ext; now intros [|]|].
    specialize (sign line all). cbn [lin]. f_equal.
    - destruct v; [easy|]. simpl in H. replace u with 0%Z by lia. ring.
    - apply (IH all (drop y)). destruct v; simpl in H; lia.
  Qed.

  Theorem check_radii_sound radii errors D y i : check_radii radii errors = true ->
    In D errors -> (i < n)%nat -> apply D (bound_on y) i <= IZR unit * vec radii i.
  Proof.
    intros [_ H]%andb_prop I ?. tests. apply H in I. tests.
    destruct (andb_prop _ _ (I i ltac:(apply in_seq; lia))) as
      [known%Z.eqb_eq small%Z.leb_le%IZR_le].
    unfold apply. rewrite lin_bound_on by easy.
    rewrite !mult_IZR, zdot_cleared in small by apply common_denominator_clears, incl_refl.
    set (d := IZR (Zpos (common_denominator _))) in small. unfold vec at 2, Q2R.
    set (k := IZR (Zpos (Qden _))) in *. assert (0 < d /\ 0 < k) by (split; now apply IZR_lt).
    apply (Rmult_le_reg_l (d * k)); [nra|]. field_simplify; lra.
  Qed.
End Stand_ins.
