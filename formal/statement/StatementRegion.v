(** What a verdict on a starting region means. M is the set of states from which every trajectory
    stays in X for ever, and C is the set of those that some inputs keep there. *)

From ExactRPI Require Export StatementSwitching StatementInputs.

(** The region has a state. With the verdict yes it lies in the safe states, and with no it does
    not. *)
Definition region_verdict n (region : polyhedron) (verdict : bool)
    (all_safe : (vector -> Prop) -> Prop) :=
  let starts := in_polyhedron n region in
  nonempty starts /\ answers (Some verdict) (all_safe starts).

Definition true_of_region (p : problem) region verdict :=
  region_verdict (states p) region verdict (fun starts => subset starts (M (system_of p))).

(** With switching, the system may start at any node. *)
Definition true_of_switching_region (p : switching_problem) region verdict :=
  region_verdict (dimension p) region verdict (fun starts =>
    everywhere (nodes_of p) (fun v => subset starts (at_node v (M (switching_system p))))).

Definition true_of_control_region (p : control_problem) region verdict :=
  region_verdict (states (plant p)) region verdict (fun starts => subset starts (C p)).
