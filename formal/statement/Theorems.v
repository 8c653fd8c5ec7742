(** The theorems: whatever a check accepts is true. The hints and the evidence are arbitrary, so
    nothing about them has to be trusted. *)

From ExactRPI Require Export Controllable Tube Plans CheckEllipsoid TubeDesign.

Theorem claims_about_M : forall p hint claim evidence rows,
  check_M p hint claim evidence = Some rows -> true_of_M p claim rows.
Proof. exact check_M_sound. Qed.

Theorem claims_about_sets : forall p hint claim evidence,
  check_set p hint claim evidence = true -> true_of_set p claim.
Proof. exact check_set_sound. Qed.

Theorem switching_claims_about_M : forall p hints claim evidence shared rows,
  check_switching_M p hints claim evidence shared = Some rows -> true_of_switching_M p claim rows.
Proof. exact check_switching_M_sound. Qed.

Theorem switching_claims_about_sets : forall p hints claim evidence,
  check_switching_set p hints claim evidence = true -> true_of_switching_set p claim.
Proof. exact check_switching_set_sound. Qed.

Theorem sets_at_every_node : forall p claim points rounded_points,
  check_every_node p claim points rounded_points = true -> nonempty_at_every_node p claim.
Proof. exact check_every_node_sound. Qed.

Theorem control_claims_about_sets : forall p hint claim evidence,
  check_control_set p hint claim evidence = true -> true_of_control_set p claim.
Proof. exact check_control_set_sound. Qed.

Theorem controllable_sets : forall p hint target steps claim evidence,
  check_controllable p hint target steps claim evidence = true ->
    true_of_controllable p target steps claim.
Proof. exact check_controllable_sound. Qed.

Theorem tubes : forall p hint tube drift offsets evidence tightened,
  check_tube p hint tube drift offsets evidence = Some tightened ->
    true_of_tube p tube drift offsets tightened.
Proof. exact check_tube_sound. Qed.

Theorem starting_regions : forall p hint region verdict evidence,
  check_region p hint region verdict evidence = true -> true_of_region p region verdict.
Proof. exact check_region_sound. Qed.

Theorem switching_starting_regions : forall p hints region verdict evidence,
  check_switching_region p hints region verdict evidence = true ->
    true_of_switching_region p region verdict.
Proof. exact check_switching_region_sound. Qed.

Theorem control_starting_regions : forall p hint region verdict evidence,
  check_control_region p hint region verdict evidence = true ->
    true_of_control_region p region verdict.
Proof. exact check_control_region_sound. Qed.

(** C can also be shown empty by a disturbance that gains on every input. *)
Theorem runaways : forall p hint evidence,
  check_runaway p hint evidence = true -> true_of_control_set p NoSafeState.
Proof. exact check_runaway_sound. Qed.

Theorem runaway_starting_regions : forall p hint region start evidence,
  check_runaway_region p hint region start evidence = true -> true_of_control_region p region false.
Proof. exact check_runaway_region_sound. Qed.

Theorem planned_sets : forall p evidence hint later plans,
  check_plans p evidence hint later plans = true -> true_of_plans p later plans.
Proof. exact check_plans_sound. Qed.

Theorem ellipsoids : forall p hint E admissible invariant evidence,
  check_ellipsoid p hint E admissible invariant evidence = true ->
    true_of_ellipsoid p E admissible invariant.
Proof. exact check_ellipsoid_sound. Qed.

Theorem switching_ellipsoids : forall p hints E admissible invariant evidence,
  check_switching_ellipsoid p hints E admissible invariant evidence = true ->
    true_of_switching_ellipsoid p E admissible invariant.
Proof. exact check_switching_ellipsoid_sound. Qed.

(** A starting region is nonempty, and lies in the states that have a plan, or in an ellipsoid. *)
Theorem planned_regions : forall p hint later plans region points laws evidence,
  check_planned_region p hint later plans region points laws evidence = true ->
    region_verdict (states (plant p)) region true (fun S => subset S (has_plan p later plans)).
Proof. exact check_planned_region_sound. Qed.

Theorem regions_in_ellipsoids : forall p hints E region points inverse evidence,
  check_ellipsoid_region p hints E region points inverse evidence = true ->
    region_verdict (dimension p) region true (fun S => subset S (in_ellipsoid (dimension p) E)).
Proof. exact check_ellipsoid_region_sound. Qed.

(** A design reduces to the problem. SafeDesigns.v joins this with the claims above. *)
Theorem designs : forall p d evidence, check_design p d evidence = true -> true_of_design p d.
Proof. exact check_design_sound. Qed.

Theorem switching_designs : forall p d evidence, check_switching_design p d evidence = true ->
  true_of_switching_design p d (memory_places evidence).
Proof. exact check_switching_design_sound. Qed.

Theorem control_designs : forall p d evidence,
  check_control_design p d evidence = true -> true_of_control_design p d.
Proof. exact check_control_design_sound. Qed.

Theorem tube_designs : forall p hint tube drift offsets evidence tightened d nominal reduction,
  check_tube p hint tube drift offsets evidence = Some tightened ->
  check_tube_design p d nominal reduction = true ->
    true_of_tube_design p d nominal tube drift offsets.
Proof. exact check_tube_design_sound. Qed.

(** For example, a set with the first three verdicts is safe, and so lies in M. *)
Corollary safe_sets : forall p hint form maximal close evidence,
  let yes := Some true in let S := in_shape (states p) form in
  check_set p hint (Verdicts form yes yes yes maximal close) evidence = true ->
  safe (system_of p) S /\ subset S (M (system_of p)).
Proof.
  intros p hint form maximal close evidence yes S (? & ? & ? & _)%claims_about_sets.
  split; [easy | now apply M_greatest].
Qed.

(** A number has only one rounding, so a rounded claim is about the set that a computer holds. *)
Theorem rounding_is_unique : forall p x r r', rounds_to p x r -> rounds_to p x r' -> r = r'.
Proof. exact rounds_to_unique. Qed.

(** M, as defined by trajectories, is the largest invariant set inside X. *)
Theorem M_is_maximal : forall (T : Type) (sys : system T),
  admissible sys (M sys) /\ invariant sys (M sys) /\
  forall S, admissible sys S -> invariant sys S -> subset S (M sys).
Proof. intros. split; [apply M_admissible | split; [apply M_invariant | apply M_greatest]]. Qed.
