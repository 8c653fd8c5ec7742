(** A set that is written out is nonempty, admissible and invariant. *)

From ExactRPI Require Export Steering Runs.

Record safety_evidence :=
  { safe_points : list placed_point; admissibility : inclusion_proof; steering_proof : step_proof }.

Section One_setup.
  Variable s : setup.

  Definition set_rows (parts : list polyhedron) := rows_at_nodes (size s) (grain s) parts.

  Definition check_safe (rows : list row) (e : safety_evidence) :=
    members (all_nodes s) (safe_points e) rows && check_step s rows rows (steering_proof e) &&
    check_inclusion rows (roots (model_of s)) (admissibility e).

  Variables (sys : system state) (maximal : state -> Prop) (is_invariant : (state -> Prop) -> Prop).
  Hypothesis valid : setting s sys maximal is_invariant.

  Lemma check_safe_sound parts rows e : set_rows parts = Some rows -> check_safe rows e = true ->
    let S := in_each (in_polyhedron (size s)) parts in
    safe_at_nodes (all_nodes s) (allowed sys) is_invariant S /\ subset S maximal.
  Proof.
    intros E%rows_at_nodes_sound
      [[[(v & p & P) inner]%members_sound closed]%andb_prop I%check_inclusion_sound]%andb_prop S.
    pose proof (true_model _ _ _ _ valid) as model.
    apply (check_step_sound _ _ model _ _ _ _ _ valid) in closed.
    assert (inside_X : subset S (allowed sys))
      by (intros x H; now apply (roots_allowed _ _ model), I, E).
    assert (staying : subset S (pre s sys S)).
    { intros x H%E%closed. revert x H. apply pre_monotone. intros x. apply E. }
    split; [repeat split | now apply (maximal_greatest _ _ _ _ valid)].
    - destruct (inner v p P) as [V H%E]. exists v. split; [easy | now exists (position p)].
    - intros u _ x. apply inside_X.
    - now apply (invariance _ _ _ _ valid).
  Qed.
End One_setup.
