(** A flow is a matrix for each grid point, with one matrix that bounds the error. *)

From ExactRPI Require Export Grids.

Record flow := { flow_values : list matrix; flow_error : matrix }.
Definition at_grid_point (F : flow) (j : nat) := nth j (flow_values F) [].
Definition largest_value (F : flow) := largest_sizes (flow_values F).
Definition largest_result (F : flow) := entrywise Z.add (largest_value F) (flow_error F).
Definition with_error (F : flow) (more : matrix) :=
  {| flow_values := flow_values F; flow_error := entrywise Z.add (flow_error F) more |}.

Section One_grid.
  Variable pieces : list nat.

  Definition on_grid (f : nat -> matrix) := map f (seq 0 (grid_size pieces)).

  Definition largest_change (F : flow) (a : nat) : matrix :=
    let s := stride pieces a in
    largest_sizes (map (fun j => entrywise Z.sub (at_grid_point F (s + j)) (at_grid_point F j))
                       (lower_ends pieces a)).

  Definition product_of_changes (L F : flow) (ranges : list nat) : matrix :=
    fold_right (fun a => entrywise Z.add (multiply (largest_change L a) (largest_change F a)))
               [] ranges.

  Definition inexact_entries (d : Z) (exact : list matrix) :=
    largest_sizes (map (each_entry (fun v => if v mod d =? 0 then 0 else 1)%Z) exact).

  (** F, followed by L / d. *)
  Definition flow_after (d : Z) (L F : flow) : flow :=
    let exact := on_grid (fun j => multiply (at_grid_point L j) (at_grid_point F j)) in
    let carried := entrywise Z.add (multiply (largest_value L) (flow_error F))
                                   (multiply (flow_error L) (largest_result F)) in
    let fourfold := entrywise Z.add (each_entry (Z.mul 4) carried)
                                    (product_of_changes L F (seq 0 (length pieces))) in
    {| flow_values := map (each_entry (fun v => v / d)%Z) exact;
       flow_error := entrywise Z.add (rounded_up fourfold (4 * d)) (inexact_entries d exact) |}.

  Lemma nth_on_grid f j : (j < grid_size pieces)%nat -> nth j (on_grid f) [] = f j.
  Proof. intros J%Nat.ltb_lt. unfold on_grid. now rewrite nth_map_seq, J. Qed.

  Lemma on_grid_length f : length (on_grid f) = grid_size pieces.
  Proof. unfold on_grid. now rewrite map_length, seq_length. Qed.
End One_grid.

Lemma apply_rounded_down d exact j x b i : (0 < d)%Z -> sized x b ->
  Rabs (apply (nth j exact []) x i -
        IZR d * apply (each_entry (fun v => v / d)%Z (nth j exact [])) x i)
  <= IZR d * apply (inexact_entries d exact) b i.
Proof.
  intros D X. rewrite <- !apply_scaled, <- apply_sub. apply apply_sized; [|easy]. intros k.
  unfold inexact_entries. set (flags := each_entry (fun v => if v mod d =? 0 then 0 else 1)%Z).
  pose proof (entry_largest (map flags exact) i k j) as flag.
  rewrite (nth_map_to _ []) in flag by easy. unfold flags at 1 in flag.
  rewrite entry_each in flag by easy. rewrite entry_scaled.
  apply (Rmult_le_compat_l (IZR d)) in flag; [|apply IZR_le; lia]. refine (Rle_trans _ _ _ _ flag).
  rewrite entry_sub, entry_scaled, entry_each by easy. unfold entry, zvec.
  set (v := nth k _ _). rewrite <- mult_IZR, <- minus_IZR, <- !abs_IZR, <- mult_IZR. apply IZR_le.
  rewrite <- Z.mod_eq by lia. pose proof (Z.mod_pos_bound v d D).
  destruct (Z.eqb_spec (v mod d) 0); lia.
Qed.

Section One_cell.
  Context {pieces : list nat} {mix : (nat -> R) -> R}.

  Definition interpolated (F : flow) : operator :=
    fun y i => mix (fun j => apply (at_grid_point F j) y i).

  (** F / d takes y to z, up to the error times any bound on y. This is about entry i. *)
  Definition carries_entry (d : Z) (F : flow) (y z : vector) (i : nat) :=
    forall b, sized y b -> Rabs (IZR d * z i - interpolated F y i) <= apply (flow_error F) b i.
  Definition carries d F y z := forall i, carries_entry d F y z i.

  Hypothesis cell : interpolates pieces mix.

  Lemma interpolated_linear F : linear (interpolated F).
  Proof. intros s t x y i. apply (mix_sum cell). intros. apply apply_linear. Qed.

  Lemma interpolated_sized F x b :
    sized x b -> sized (interpolated F x) (apply (largest_value F) b).
  Proof. intros X i. apply (mix_sized cell). intros. now apply apply_largest. Qed.

  Lemma carries_sized d F y z b : carries d F y z -> sized y b ->
    sized (fun i => IZR d * z i) (apply (largest_result F) b).
  Proof.
    intros C Y i. unfold largest_result. rewrite apply_add.
    apply (size_equal _ _ _ _ (size_of_sum _ _ _ _ (interpolated_sized F _ _ Y i) (C i b Y))); lra.
  Qed.

  Lemma carries_with_error d F more y z z' i : carries_entry d F y z i ->
    (forall b, sized y b -> Rabs (IZR d * (z' i - z i)) <= apply more b i) ->
    carries_entry d (with_error F more) y z' i.
  Proof.
    intros C close b Y. cbn [with_error flow_error]. rewrite apply_add.
    change (interpolated (with_error F more)) with (interpolated F).
    apply (size_equal _ _ _ _ (size_of_sum _ _ _ _ (C b Y) (close b Y))); lra.
  Qed.

  Lemma change_sized F a j x b : In j (lower_ends pieces a) -> sized x b ->
    sized (fun i =>
      apply (at_grid_point F (stride pieces a + j)) x i - apply (at_grid_point F j) x i)
          (apply (largest_change pieces F a) b).
  Proof.
    intros J X i. rewrite <- apply_sub. apply apply_largest_member; [|easy].
    apply in_map_iff. now exists j.
  Qed.

  Lemma apply_product_of_changes L F b i count : forall first,
    apply (product_of_changes pieces L F (seq first count)) b i = sum count (fun a =>
      apply (largest_change pieces L (first + a))
        (apply (largest_change pieces F (first + a)) b) i).
  Proof.
    induction count; intros first; [apply apply_nil|]. cbn [seq product_of_changes fold_right sum].
    rewrite apply_add, apply_multiply, Nat.add_0_r. f_equal. etransitivity; [apply IHcount|].
    apply sum_ext. intros a _. now rewrite Nat.add_succ_r.
  Qed.

  Lemma product_of_interpolations L F y b i : sized y b ->
    Rabs (interpolated L (interpolated F y) i -
          mix (fun j => apply (at_grid_point L j) (apply (at_grid_point F j) y) i))
    <= apply (product_of_changes pieces L F (seq 0 (length pieces))) b i / 4.
  Proof.
    intros Y. rewrite apply_product_of_changes.
    set (B j l := apply (at_grid_point L j) (apply (at_grid_point F l) y) i).
    replace (interpolated L _ i) with (mix (fun j => mix (B j)))
      by (apply (mix_ext cell); intros; symmetry; apply (mix_lin cell)).
    apply (mix_product cell B). intros a j l _ J K s.
    eapply size_equal;
      [apply (change_sized L a j _ _ J (change_sized F a l y b K Y) i) | | apply Rle_refl].
    cbv beta. rewrite !(linear_minus (apply_linear _)). unfold B, s. ring.
  Qed.

  Theorem carries_after c d L F y z z' : (0 < c)%Z -> (0 < d)%Z ->
    carries c F y z -> carries d L z z' -> carries c (flow_after pieces d L F) y z'.
  Proof.
    intros C%IZR_lt D first second i b Y. pose proof (IZR_lt _ _ D) as D'.
    pose proof (interpolated_sized L _ _ (fun k => first k b Y) i) as first_error.
    rewrite (linear_minus (interpolated_linear L)),
      (linear_times (interpolated_linear L)) in first_error.
    assert (reach : sized z (fun k => apply (largest_result F) b k / IZR c)).
    { intros k. eapply size_equal.
      - apply (size_of_multiple (/ IZR c)), (carries_sized _ _ _ _ _ first Y k). auto with real.
      - field. lra.
      - lra. }
    pose proof (size_of_multiple (IZR c) _ _ ltac:(lra) (second i _ reach)) as second_error.
    rewrite (linear_over (apply_linear _)) in second_error.
    replace (IZR c * (_ / _)) with (apply (flow_error L) (apply (largest_result F) b) i)
      in second_error by (field; lra).
    pose proof (product_of_interpolations L F y b i Y) as product_error.
    unfold flow_after at 2. cbv zeta. cbn [flow_error]. set (exact := on_grid _ _).
    assert (rounding :
      Rabs (mix (fun j => apply (at_grid_point L j) (apply (at_grid_point F j) y) i) -
                             IZR d * interpolated (flow_after pieces d L F) y i)
                       <= IZR d * apply (inexact_entries d exact) b i).
    { unfold interpolated. rewrite <- (mix_times cell), <- (mix_minus cell). apply (mix_sized cell).
      intros j J. unfold at_grid_point at 3. cbn [flow_after flow_values].
      rewrite (nth_map_to _ []), <- apply_multiply by easy. fold exact.
      replace (multiply _ _) with (nth j exact []) by now apply nth_on_grid.
      now apply apply_rounded_down. }
    rewrite apply_add. set (fourfold := entrywise Z.add (each_entry _ _) _).
    pose proof (apply_rounded_up fourfold (4 * d) b i ltac:(lia) (sized_no_negative _ _ Y)) as up.
    unfold fourfold at 1 in up.
    rewrite apply_add, apply_scaled, apply_add, !apply_multiply, mult_IZR in up.
    rewrite Rabs_between in *. split; apply (Rmult_le_reg_l (IZR d)); lra.
  Qed.
End One_cell.

Arguments interpolated : clear implicits.
Arguments carries_entry : clear implicits.
Arguments carries : clear implicits.
