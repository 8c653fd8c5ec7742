(** What it means that a design reduces to a problem: the problem's convex safe sets are safe for
    the design. Nothing else carries over, in particular not maximality or emptiness. *)

From ExactRPI Require Export StatementDesign StatementTube StatementSwitching StatementInputs.

Definition convex (S : vector -> Prop) :=
  forall x y t, S x -> S y -> 0 <= t <= 1 -> S (fun i => t * x i + (1 - t) * y i).

Definition true_of_design (p : problem) (d : design) :=
  forall S, convex S -> admissible (system_of p) S -> invariant (system_of p) S -> keeps_limits d S.

(** * With switching, [places] gives memories their nodes, and the set is that of the node. *)

Definition keeps_limits_at_nodes (d : design) (places : list (Z * memory)) (S : state -> Prop) :=
  let inside past x := exists v, In (v, past) places /\ S (v, x) in
  forall s last, loop_run d s last -> inside (memory_before (s O)) (state_before d (s O)) ->
  within_limits d (s last) /\ inside (memory_after (s last)) (state_after d (s last)).

Definition true_of_switching_design (p : switching_problem) (d : design) places :=
  let sys := switching_system p in
  (forall past, In past (fresh_memories d) -> exists v, In (v, past) places /\ In v (nodes_of p)) /\
  forall S, (forall v, convex (at_node v S)) -> within (nodes_of p) S (allowed sys) ->
            invariant sys S -> keeps_limits_at_nodes d places S.

(** * With free inputs, any g will do that the problem allows and that steers into the set. *)

Definition steers (p : control_problem) (S : vector -> Prop) (z : vector) :=
  in_polyhedron (states (plant p) + inputs p) (XU p) z /\
  forall y, controlled_successor p z y -> S y.

Definition can_keep_limits (p : control_problem) (d : design) (S : vector -> Prop) :=
  (forall x, S x -> exists z, equal (n_x d + n_c d) x z /\ steers p S z) /\
  forall s last, fresh_run d s last -> S (state_before d (s O)) ->
    (forall k, (k <= last)%nat -> steers p S (state_and_g d (s k))) ->
    within_limits d (s last) /\ S (state_after d (s last)).

Definition true_of_control_design (p : control_problem) (d : design) :=
  forall S, convex S -> subset S (in_polyhedron (states (plant p)) (X (plant p))) ->
            control_invariant p S -> can_keep_limits p d S.

(** * With a tube, a planner chooses g for the nominal system z+ = A z + B g + drift. *)

(** [nominal_H] has the coefficients of g for each line of X. *)
Record nominal_inputs := { nominal_B : list (list Q); nominal_H : list (list Q) }.

Definition true_of_tube_design (p : problem) (d : design) (nominal : nominal_inputs)
    (tube : polyhedron) (drift offsets : list Q) :=
  let n := states p in
  let error_in_tube x z := in_polyhedron n tube (fun i => x i - z i) in
  let planned z g z' :=
    equal n z' (fun i => times n (mat (hd [] (A p))) z i +
                         times (n_g d) (mat (nominal_B nominal)) g i + vec drift i) /\
    forall a b h offset,
      In (a, b, h, offset) (combine (combine (lines_of (X p)) (nominal_H nominal)) offsets) ->
      dot n (vec a) z + dot (n_g d) (vec h) g <= Q2R offset in
  forall s z last, fresh_run d s last -> error_in_tube (state_before d (s O)) (z O) ->
    (forall k, (k <= last)%nat -> planned (z k) (g_of (s k)) (z (S k))) ->
    within_limits d (s last) /\ error_in_tube (state_after d (s last)) (z (S last)).
