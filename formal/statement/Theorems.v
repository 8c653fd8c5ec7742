(** The theorems: whatever a check accepts is true. The hints and the evidence are arbitrary, so
    nothing about them has to be trusted. *)

From ExactRPI Require Export Controllable Tube Plans.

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

Theorem control_claims_about_sets : forall p hint claim evidence,
  check_control_set p hint claim evidence = true -> true_of_control_set p claim.
Proof. exact check_control_set_sound. Qed.

Theorem controllable_sets : forall p hint target steps claim evidence,
  check_controllable p hint target steps claim evidence = true ->
    true_of_controllable p target steps claim.
Proof. exact check_controllable_sound. Qed.

Theorem tubes : forall p hint tube drift offsets evidence tightened,
  check_tube p hint tube drift offsets evidence = Some tightened ->
    true_of_tube p tube drift tightened.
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
