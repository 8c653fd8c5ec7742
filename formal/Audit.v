(** Print the axioms that the theorems rest on. `make audit` compares them with axioms.txt. *)

From ExactRPI Require SafeDesigns Example ExampleDesign.

(** The import ends with the module, so that each axiom is printed with its library. *)
Module Audited.
  Import SafeDesigns Example ExampleDesign.
  Definition all_theorems :=
    (claims_about_M, claims_about_sets, switching_claims_about_M, switching_claims_about_sets,
     control_claims_about_sets, controllable_sets, tubes, starting_regions,
     switching_starting_regions, control_starting_regions, runaways, runaway_starting_regions,
     planned_sets, sets_at_every_node, ellipsoids, switching_ellipsoids, planned_regions,
     regions_in_ellipsoids, safe_sets, rounding_is_unique, M_is_maximal, M_of_the_example,
     designs, switching_designs, control_designs, tube_designs, design_in_M, design_from_region,
     design_in_set, design_in_ellipsoid, switching_design_in_M, switching_design_from_region,
     @switching_design_in_set, switching_design_in_ellipsoid, design_in_C, control_design_in_set,
     design_with_plans, integrator_meets_its_limits, integrator_has_a_run).
End Audited.

Print Assumptions Audited.all_theorems.
