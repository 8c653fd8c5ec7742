(** A continuous plant dx/dt = A x + B u + E w + f over one sample, which lasts from 0 to T. *)

From ExactRPI Require Export Statement.

(** The n entries of x, followed by those of y. *)
Definition join n (x y : vector) : vector := fun i => if (i <? n)%nat then x i else y (i - n)%nat.

(** The matrices [A B E f] at the corners of the ranges: the plants at both ends of the first. *)
Inductive ranges := Corner (matrix : list (list Q)) | Range (low high : ranges).
Fixpoint interpolation (plant : ranges) (t : vector) : nat * nat -> R :=   (* range k is at t k *)
  match plant with
  | Corner matrix => mat matrix
  | Range low high => let rest k := t (S k) in
      fun entry => (1 - t O) * interpolation low rest entry + t O * interpolation high rest entry
  end.
Definition in_ranges plant ABEf :=
  exists t, (forall k, 0 <= t k <= 1) /\ ABEf = interpolation plant t.

(** f is continuous on [0, T], and f' is its derivative from the right, which may jump. *)
Definition has_rate (T : R) (f f' : R -> R) :=
  forall t eps, 0 <= t <= T -> 0 < eps -> exists delta, 0 < delta /\
  forall s, 0 <= s <= T -> Rabs (s - t) < delta ->
    Rabs (f s - f t) <= eps /\ (t < s -> Rabs (f s - f t - f' t * (s - t)) <= eps * (s - t)).

(** x has n entries, the input u has m and is held, and w has q. *)
Definition solution n m q ABEf T (u : vector) (w x : R -> vector) :=
  let signals t := join n (x t) (join m u (join q (w t) (fun _ => 1))) in
  forall i, (i < n)%nat ->
    has_rate T (fun t => x t i) (fun t => times (n + m + q + 1) ABEf (signals t) i).

(** w stays in W. If it may vary, it has an integral, as every piecewise continuous one has. *)
Definition disturbance q W (may_vary : bool) T (w : R -> vector) :=
  (forall t, 0 <= t <= T -> in_shape q W (w t)) /\
  if may_vary then forall k, (k < q)%nat -> exists integral, has_rate T integral (fun t => w t k)
  else forall t, w t = w 0.
