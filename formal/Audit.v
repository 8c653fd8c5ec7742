(** Print the axioms that the theorems rest on. `make audit` compares them with axioms.txt. *)

From ExactRPI Require Import Theorems Example.

Definition all_theorems :=
  (claims_about_M, claims_about_sets, switching_claims_about_M, switching_claims_about_sets,
   control_claims_about_sets, controllable_sets, tubes, starting_regions,
   switching_starting_regions, control_starting_regions, runaways, runaway_starting_regions,
   planned_sets, sets_at_every_node, ellipsoids, switching_ellipsoids, planned_regions,
   regions_in_ellipsoids, safe_sets, rounding_is_unique, M_is_maximal, M_of_the_example).

Print Assumptions all_theorems.
