(** What a claim means with switching. The state is a node of a graph together with a vector.
    Trajectories, X_k, M and invariance are those of Statement.v, for this state. *)

From ExactRPI Require Export StatementSets.

Record mode := { mode_matrices : list (list (list Q)); mode_W : shape }.
Record switching_problem := {
  dimension : nat;
  modes : list mode;
  edges : list (Z * Z * nat);                                      (* from, to, mode *)
  constraints : list polyhedron }.                                 (* X at the nodes 0, 1, ... *)

Definition state : Type := Z * vector.
Definition at_node (v : Z) (S : state -> Prop) : vector -> Prop := fun x => S (v, x).

(** A list has one entry for each node. Numbers that are not nodes play no part. *)
Definition numbered {T} (entries : list T) :=
  combine (map Z.of_nat (seq 0 (length entries))) entries.
Definition for_each {T} (entries : list T) (P : Z -> T -> Prop) :=
  forall v entry, In (v, entry) (numbered entries) -> P v entry.
Definition in_each {T} (member : T -> vector -> Prop) (sets : list T) (s : state) :=
  for_each sets (fun v S => v = fst s -> member S (snd s)).

Definition nodes_of (p : switching_problem) : list Z := map fst (numbered (constraints p)).
Definition switching_system (p : switching_problem) : system state := {|
  step := fun s s' => exists k m,
    In (fst s, fst s', k) (edges p) /\ nth_error (modes p) k = Some m /\
    successor (dimension p) (mode_matrices m) (mode_W m) (snd s) (snd s');
  allowed := in_each (in_polyhedron (dimension p)) (constraints p) |}.

Definition everywhere (nodes : list Z) (P : Z -> Prop) := forall v, In v nodes -> P v.
Definition somewhere (nodes : list Z) (P : Z -> Prop) := exists v, In v nodes /\ P v.

(** * Claims about M *)

Record switching_claim := {
  overall : claim;
  nonempty_at : list (option bool);
  facets_at : option (list (option nat));                          (* None at an empty node *)
  common : option bool }.

Definition true_of_switching_M (p : switching_problem) (c : switching_claim)
                               (rows : Z -> polyhedron * polyhedron) :=
  let sys := switching_system p in let nodes := nodes_of p in let n := dimension p in
  let M_at v := at_node v (M sys) in let X_at k v := at_node v (X_ sys k) in
  let k := steps (overall c) in
  everywhere nodes (fun v => encloses n (rows v) (X_at k v)) /\
  match status (overall c) with
  | Determined => same (M sys) (X_ sys k) /\ somewhere nodes (fun v => nonempty (M_at v))
  | Empty => everywhere nodes (fun v => ~ nonempty (X_at k v) /\ ~ nonempty (M_at v))
  | Undetermined => subset (M sys) (X_ sys k)
  end /\
  if_claimed (index (overall c)) (fun i =>
    everywhere nodes (fun v => same (M_at v) (X_at i v)) /\
    forall j, (j < i)%nat -> somewhere nodes (fun v => exists x, X_at j v x /\ ~ M_at v x)) /\
  for_each (nonempty_at c) (fun v verdict => answers verdict (nonempty (M_at v))) /\
  if_claimed (facets_at c) (fun counts => for_each counts (fun v count =>
    match count with Some f => has_facets n (M_at v) f | None => ~ nonempty (M_at v) end)) /\
  if_claimed (facets (overall c)) (fun total => exists counts, facets_at c = Some counts /\
    total = list_sum (map (fun count => match count with Some f => f | None => O end) counts)) /\
  answers (common c) (exists x, everywhere nodes (fun v => M_at v x)).

(** * Claims about a set that is written out, as in StatementSets.v but node by node *)

Inductive switching_set_claim :=
| NodeVerdicts (S : list shape) (nonempty admissible invariant maximal : option bool)
    (close : option Q)
| NodeRounded (S : list polyhedron) (precisions : list precision)
| NodeBracket (S : list polyhedron) (centers : list (option (list Q))) (gap : option Q)
              (determined : bool) (facets : option nat)
| NodeNoSafeState
| NodeOuterBound (S : list polyhedron).

Section Meaning.
  Variables (n : nat) (nodes : list Z) (X M : state -> Prop) (invariant : (state -> Prop) -> Prop).
  Definition inhabited_somewhere S := somewhere nodes (fun v => nonempty (at_node v S)).
  Definition within S1 S2 := everywhere nodes (fun v => subset (at_node v S1) (at_node v S2)).
  Definition equals S1 S2 := everywhere nodes (fun v => same (at_node v S1) (at_node v S2)).
  Definition safe_at_nodes S := inhabited_somewhere S /\ within S X /\ invariant S.

  Definition switching_set_claim_holds (c : switching_set_claim) :=
    match c with
    | NodeVerdicts forms is_nonempty is_admissible is_invariant is_maximal close =>
        let S := in_each (in_shape n) forms in
        answers is_nonempty (inhabited_somewhere S) /\ answers is_admissible (within S X) /\
        answers is_invariant (invariant S) /\ answers is_maximal (equals S M) /\
        if_claimed close (fun tolerance =>
          everywhere nodes (fun v => close_to n tolerance (at_node v M) (at_node v S)))
    | NodeRounded P precisions =>
        safe_at_nodes (in_each (in_polyhedron n) P) /\ forall p, In p precisions ->
        exists f, Forall (rounds p f) P /\
          safe_at_nodes (in_each (in_polyhedron n) (map (with_numbers f) P))
    | NodeBracket P centers gap determined count =>
        let S := in_each (in_polyhedron n) P in
        safe_at_nodes S /\ within S M /\
        for_each centers (fun v center => if_claimed center (fun c => S (v, vec c))) /\
        if_claimed gap (fun g => for_each centers (fun v center => subset (at_node v M)
          match center with Some c => stretched n c g (at_node v S) | None => at_node v S end)) /\
        (determined = true -> equals S M) /\
        if_claimed count (fun total => exists share, total = list_sum (map share nodes) /\
          everywhere nodes (fun v => has_facets n (at_node v S) (share v)))
    | NodeNoSafeState => ~ inhabited_somewhere M
    | NodeOuterBound P => within M (in_each (in_polyhedron n) P)
    end.
End Meaning.

Definition true_of_switching_set (p : switching_problem) : switching_set_claim -> Prop :=
  let sys := switching_system p in
  switching_set_claim_holds (dimension p) (nodes_of p) (allowed sys) (M sys) (invariant sys).
