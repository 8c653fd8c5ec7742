(** What a tube means. The nominal state follows z+ = A z + drift, so the error e = x - z follows
    e+ = A e + w - drift. The tightened constraints are X's normals with the claim's offsets. *)

From ExactRPI Require Export Statement.

(** The rows (a, b) of a polyhedron. A box has its finite upper bounds, and then its lower ones. *)
Definition axis (k : nat) (sign : Q) : list Q := repeat 0%Q k ++ [sign].

Fixpoint bound_lines (sign : Q) (k : nat) (bounds : list (option Q)) : list (list Q * Q) :=
  match bounds with
  | [] => []
  | None :: rest => bound_lines sign (S k) rest
  | Some b :: rest => (axis k sign, sign * b)%Q :: bound_lines sign (S k) rest
  end.

Definition lines_of (P : polyhedron) : list (list Q * Q) :=
  match P with
  | Halfspaces rows => rows
  | Bounds lower upper => bound_lines 1 0 upper ++ bound_lines (-1) 0 lower
  end.

Definition true_of_tube (p : problem) (tube : polyhedron) (drift offsets : list Q)
    (tightened : polyhedron) :=
  let Z := in_polyhedron (states p) tube in
  length offsets = length (lines_of (X p)) /\
  tightened = Halfspaces (combine (map fst (lines_of (X p))) offsets) /\
  nonempty Z /\
  (forall e y, Z e -> step (system_of p) e y -> Z (fun i => y i - vec drift i)) /\
  forall z e, in_polyhedron (states p) tightened z -> Z e ->
    allowed (system_of p) (fun i => z i + e i).
