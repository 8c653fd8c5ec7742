(** What a claim means with control inputs: x+ = A x + B u + w, with the pair (x, u) in XU.
    A pair is one vector z, whose first n entries are x and whose next m entries are u. *)

From ExactRPI Require Export StatementSets.

Record control_problem :=
  { plant : problem; inputs : nat; B : list (list (list Q)); XU : polyhedron }.

(** The matrices [A_j B_j]. *)
Definition side_by_side (A B : list (list Q)) := map (fun '(a, b) => a ++ b) (combine A B).
Definition joined (p : control_problem) :=
  map (fun '(A, B) => side_by_side A B) (combine (A (plant p)) (B p)).

Section One_problem.
  Variable p : control_problem.
  Let n := states (plant p).
  Let width := (n + inputs p)%nat.
  Let in_X := in_polyhedron n (X (plant p)).

  (** y = [A B] z + w, for some [A B] in the convex hull and some w in W. *)
  Definition controlled_successor (z y : vector) :=
    exists AB w, hull (map mat (joined p)) AB /\ in_shape n (W (plant p)) w /\
                 equal n y (fun i => times width AB z i + w i).

  (** One allowed input takes x into T, whatever the matrix and the disturbance. *)
  Definition steerable (T : vector -> Prop) (x : vector) :=
    exists z, equal n x z /\ in_polyhedron width (XU p) z /\
              forall y, controlled_successor z y -> T y.

  Definition control_invariant (S : vector -> Prop) := subset S (steerable S).

  (** The maximal control-invariant set is the union of all those inside X. *)
  Definition C (x : vector) := exists S, subset S in_X /\ control_invariant S /\ S x.

  Definition true_of_control_set : set_claim -> Prop := set_claim_holds n in_X C control_invariant.

  (** The states that can be steered into the target in exactly k steps, within the constraints. *)
  Fixpoint controllable (target : vector -> Prop) (k : nat) (x : vector) :=
    match k with O => target x | S k' => in_X x /\ steerable (controllable target k') x end.

  Inductive accuracy := NotClaimed | Exactly | Within (center : list Q) (gap : Q).
  Inductive controllable_claim :=
  | Reaches (S : polyhedron) (how_close : accuracy) (facets : option nat)
  | NothingReaches (S : polyhedron).

  Definition true_of_controllable (target : polyhedron) (steps : nat) (c : controllable_claim) :=
    let K := controllable (in_polyhedron n target) steps in
    match c with
    | Reaches P how_close count =>
        let S := in_polyhedron n P in
        nonempty S /\ subset S K /\ if_claimed count (has_facets n S) /\
        match how_close with
        | NotClaimed => True
        | Exactly => subset K S
        | Within center gap => S (vec center) /\ subset K (stretched n center gap S)
        end
    | NothingReaches P => ~ nonempty (in_polyhedron n P) /\ ~ nonempty K
    end.
End One_problem.
