(** What a claim about plans means. The polyhedron P holds vectors (x, u, v): a state, an input,
    and [later] further numbers. The claim is about the states for which some u and v fit. *)

From ExactRPI Require Export StatementInputs.

Definition has_plan (p : control_problem) (later : nat) (P : polyhedron) (x : vector) :=
  let n := states (plant p) in
  exists z, equal n x z /\ in_polyhedron (n + inputs p + later) P z.

(** Those states form a safe set, and the input u of every plan is allowed and leads into it. *)
Definition true_of_plans (p : control_problem) (later : nat) (P : polyhedron) :=
  let n := states (plant p) in
  let S := has_plan p later P in
  nonempty S /\ subset S (in_polyhedron n (X (plant p))) /\ control_invariant p S /\
  forall z, in_polyhedron (n + inputs p + later) P z ->
    in_polyhedron (n + inputs p) (XU p) z /\ forall y, controlled_successor p z y -> S y.
