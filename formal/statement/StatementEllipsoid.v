(** What a claim about an ellipsoid means. It is the set of x with (x - c)' P (x - c) <= 1. *)

From ExactRPI Require Export StatementSwitching.

Record ellipsoid := { ellipsoid_P : list (list Q); ellipsoid_c : list Q }.

Definition quadratic n (P : list (list Q)) e := dot n e (times n (mat P) e).         (* e' P e *)
Definition positive_definite n P := forall e, quadratic n P e <= 0 -> equal n e (fun _ => 0).
Definition in_ellipsoid n (E : ellipsoid) (x : vector) :=
  quadratic n (ellipsoid_P E) (fun i => x i - vec (ellipsoid_c E) i) <= 1.

Definition true_of_ellipsoid (p : problem) E (is_admissible is_invariant : option bool) :=
  let S := in_ellipsoid (states p) E in
  positive_definite (states p) (ellipsoid_P E) /\ S (vec (ellipsoid_c E)) /\
  answers is_admissible (admissible (system_of p) S) /\
  answers is_invariant (invariant (system_of p) S).

(** With switching, the ellipsoid is the set at every node. *)
Definition true_of_switching_ellipsoid (p : switching_problem) E is_admissible is_invariant :=
  let S (s : state) := in_ellipsoid (dimension p) E (snd s) in
  positive_definite (dimension p) (ellipsoid_P E) /\ (forall v, S (v, vec (ellipsoid_c E))) /\
  answers is_admissible (admissible (switching_system p) S) /\
  answers is_invariant (invariant (switching_system p) S).
