(** A design, and what it means that it meets its limits for ever. The plant has the state x, the
    input u and the disturbance w. The controller has the state c. It also sees the free inputs g,
    and a signal v from outside, which holds the noise and a free reference. *)

From ExactRPI Require Export StatementContinuous.

Record design_mode := {
  plant_matrices : list (list (list Q));                           (* [A B E f] *)
  laws : list (list (list Q));
  design_W : shape;
  limits : list (list Q * Q) }.                                    (* on (x, c, u, c+, w) *)
Inductive switching_rule :=
| Edges (graph : list (Z * Z * nat))                               (* from, to, mode *)
| Dwell (time : Z) | Burst (longest : Z) | Window (misses window : Z).
Record design := {
  n_x : nat; n_c : nat; n_g : nat; n_v : nat; n_u : nat; n_w : nat;
  sample_time : option Q;                                          (* None for a discrete plant *)
  between_samples : bool;
  design_V : shape;
  design_modes : list design_mode;
  design_rule : switching_rule }.

(** * Which modes may follow each other *)

(** What the rule keeps of the past: [node], or [mode; steps it has run], or [misses in a row], or
    the ages of the misses in the window. Mode 1 is the miss. *)
Definition memory := list Z.

Definition fresh_memories (d : design) : list memory :=
  match design_rule d with
  | Edges _ | Burst _ => [[0]]
  | Dwell time => map (fun k => [Z.of_nat k; time]) (seq 0 (length (design_modes d)))
  | Window _ _ => [[]]
  end%Z.

(** Each mode that may act next, with the memory after it. *)
Definition may_follow (d : design) (past : memory) : list (nat * memory) :=
  match design_rule d, past with
  | Edges graph, [node] =>
      flat_map (fun '(from, to, k) => if from =? node then [(k, [to])] else []) graph
  | Dwell time, [mode; age] =>
      flat_map (fun k => if Z.of_nat k =? mode then [(k, [mode; Z.min (age + 1) time])]
                         else if time <=? age then [(k, [Z.of_nat k; 1])] else [])
               (seq 0 (length (design_modes d)))
  | Burst longest, [count] => (O, [0]) :: if count <? longest then [(1%nat, [count + 1])] else []
  | Window misses window, ages =>
      let older ages := filter (fun age => age <? window) (map Z.succ ages) in
      (O, older ages) ::
      if Z.of_nat (length ages) <? misses then [(1%nat, older (0 :: ages))] else []
  | _, _ => []
  end%Z.

(** * The loop *)

(** A list of 2^p matrices holds the corners of p ranges, of which the first changes slowest. *)
Fixpoint as_ranges (p : nat) (matrices : list (list (list Q))) : ranges :=
  match p with
  | O => Corner (hd [] matrices)
  | S k => Range (as_ranges k (firstn (2 ^ k) matrices)) (as_ranges k (skipn (2 ^ k) matrices))
  end.
Definition ranges_of (mode : design_mode) :=
  as_ranges (Nat.log2 (length (plant_matrices mode))) (plant_matrices mode).

(** All that happens in one sample. Its time runs from 0 to T, and a discrete plant has T = 1. *)
Record sample := {
  memory_before : memory; acting : design_mode; memory_after : memory;
  law_of : nat * nat -> R; c_of : vector; g_of : vector; v_of : vector;
  x_at : R -> vector; w_at : R -> vector }.

Section One_design.
  Variable d : design.
  Let n := n_x d. Let c := n_c d. Let m := n_u d. Let q := n_w d.
  Definition duration := match sample_time d with Some T => Q2R T | None => 1 end.

  Definition state_before s := join n (x_at s 0) (c_of s).                          (* (x, c) *)
  Definition state_and_g s := join (n + c) (state_before s) (g_of s).               (* (x, c, g) *)
  (** (u, c+) = L (x, c, g, v, 1) *)
  Definition command s := let width := (n + c + n_g d)%nat in
    times (width + n_v d + 1) (law_of s)
          (join width (state_and_g s) (join (n_v d) (v_of s) (fun _ => 1))).
  Definition state_after s := join n (x_at s duration) (fun i => command s (m + i)%nat).

  (** A x + B u + E w + f is the next x of a discrete plant, and dx/dt of a continuous one. *)
  Definition plant_moves s :=
    match sample_time d with
    | None => exists ABEf, hull (map mat (plant_matrices (acting s))) ABEf /\
        in_shape q (design_W (acting s)) (w_at s 0) /\
        equal n (x_at s 1) (times (n + m + q + 1) ABEf
          (join n (x_at s 0) (join m (command s) (join q (w_at s 0) (fun _ => 1)))))
    | Some T => exists ABEf, in_ranges (ranges_of (acting s)) ABEf /\
        disturbance q (design_W (acting s)) (between_samples d) (Q2R T) (w_at s) /\
        solution n m q ABEf (Q2R T) (command s) (w_at s) (x_at s)
    end.

  Definition can_happen s :=
    (exists k, In (k, memory_after s) (may_follow d (memory_before s)) /\
               nth_error (design_modes d) k = Some (acting s)) /\
    hull (map mat (laws (acting s))) (law_of s) /\ in_shape (n_v d) (design_V d) (v_of s) /\
    plant_moves s.

  Definition within_limits s := forall t, 0 <= t <= (if between_samples d then duration else 0) ->
    in_polyhedron (n + (c + (m + c)) + q) (Halfspaces (limits (acting s)))
      (join (n + (c + (m + c))) (join n (x_at s t) (join c (c_of s) (command s))) (w_at s t)).

  (** The samples 0, ..., last. The mode, the plant, the law, v and w may all change at each. *)
  Definition loop_run (s : nat -> sample) (last : nat) :=
    (forall k, (k <= last)%nat -> can_happen (s k)) /\
    forall k, (k < last)%nat -> memory_before (s (S k)) = memory_after (s k) /\
                                equal (n + c) (state_before (s (S k))) (state_after (s k)).

  Definition fresh_run s last := loop_run s last /\ In (memory_before (s O)) (fresh_memories d).

  (** Every run that starts in S meets the limits for ever, and is in S at every sample. *)
  Definition keeps_limits (S : vector -> Prop) :=
    forall s last, fresh_run s last -> S (state_before (s O)) ->
    within_limits (s last) /\ S (state_after (s last)).
End One_design.
