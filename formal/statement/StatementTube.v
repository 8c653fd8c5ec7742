(** What a tube means. The nominal state follows z+ = A z + drift, so the error e = x - z follows
    e+ = A e + w - drift. The check returns the tightened constraints, with the claim's offsets. *)

From ExactRPI Require Export Statement.

Definition true_of_tube (p : problem) (tube : polyhedron) (drift : list Q)
    (tightened : polyhedron) :=
  let Z := in_polyhedron (states p) tube in
  nonempty Z /\
  (forall e y, Z e -> step (system_of p) e y -> Z (fun i => y i - vec drift i)) /\
  forall z e, in_polyhedron (states p) tightened z -> Z e ->
    allowed (system_of p) (fun i => z i + e i).
