(** With switching, a claim about a set says only that it is nonempty at some node. Since the
    system may start at any node, a set is safe to use only if it is nonempty at all of them. *)

From ExactRPI Require Export StatementSwitching.

Definition inhabited_everywhere nodes S := everywhere nodes (fun v => nonempty (at_node v S)).

Definition nonempty_at_every_node (p : switching_problem) (c : switching_set_claim) :=
  let n := dimension p in
  let inhabited P := inhabited_everywhere (nodes_of p) (in_each (in_polyhedron n) P) in
  match c with
  | NodeVerdicts forms _ _ _ _ _ => inhabited_everywhere (nodes_of p) (in_each (in_shape n) forms)
  | NodeBracket P _ _ _ _ => inhabited P
  | NodeRounded P precisions => inhabited P /\ forall bits, In bits precisions ->
      exists f, Forall (rounds bits f) P /\ inhabited (map (with_numbers f) P)
  | NodeNoSafeState | NodeOuterBound _ => False
  end.
