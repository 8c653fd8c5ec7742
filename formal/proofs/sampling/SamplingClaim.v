(** What the enclosure of a sampled continuous plant says (obligation 34). *)

From ExactRPI Require Export StatementContinuous.

Record sampled_plant := {
  x_count : nat; u_count : nat; w_count : nat;
  plant_ranges : ranges;
  period : Q;
  w_set : shape;
  w_varies : bool;
  w_sizes : list Q;                          (* bounds on the size of each entry of w *)
  xu_center : list Q;                        (* the point that x and u are measured from *)
  xu_magnitudes : list (option Q) }.         (* bounds on their distance from it *)

Record sampling_evidence := {
  grid_pieces : list nat; step_count : nat; halvings : nat; taylor_order : nat; flow_unit : Z;
  growth : list (list Q);
  step_points : list (list (list (list Q))); (* for each step, a matrix for each grid point *)
  end_radii : list Q;
  between_radii : list Q }.

Section One_plant.
  Variables (p : sampled_plant) (e : sampling_evidence).
  Let n := x_count p.
  Let m := u_count p.
  Let q := w_count p.
  Let T := Q2R (period p).

  Definition point_width := (n + m + step_count e * q + 1)%nat.

  (** (x, u) less the center. Its first n entries do not depend on u. *)
  Definition centered (x u : vector) : vector := fun k => join n x u k - vec (xu_center p) k.

  (** y is (x, u) less the center, a w for each step, and 1. *)
  Definition with_copies (xu : vector) (ws : nat -> vector) : vector :=
    join (n + m) xu (join (step_count e * q) (fun k => ws (k / q) (k mod q))%nat (fun _ => 1)).

  Definition images (y : vector) := map (fun P => times point_width (mat P) y).

  Definition near_hull (radii : list Q) (corners : list vector) (z : vector) :=
    exists c, hull corners c /\ forall i, (i < n)%nat -> Rabs (z i - c i) <= vec radii i.

  Definition shapes_hold :=
    0 < T /\ (0 < step_count e)%nat /\ (w_varies p = false -> step_count e = 1%nat) /\
    length (step_points e) = step_count e /\ length (end_radii e) = n /\
    forall P, In P (concat (step_points e)) ->
      length P = n /\ forall line, In line P -> length line = point_width.

  Definition true_of_sampling := shapes_hold /\
    forall ABEf u w x,
      (forall v k, in_shape q (w_set p) v -> (k < q)%nat -> Rabs (v k) <= vec (w_sizes p) k) ->
      in_ranges (plant_ranges p) ABEf ->
      disturbance q (w_set p) (w_varies p) T w ->
      solution n m q ABEf T u w x ->
      (forall k most, nth_error (xu_magnitudes p) k = Some (Some most) ->
                      Rabs (centered (x 0) u k) <= Q2R most) ->
      exists ws, (forall i, (i < step_count e)%nat -> in_shape q (w_set p) (ws i)) /\
        let y := with_copies (centered (x 0) u) ws in
        near_hull (end_radii e) (images y (last (step_points e) [])) (centered (x T) u) /\
        (w_varies p = true -> forall t, 0 <= t <= T ->
           near_hull (between_radii e) (centered (x 0) u :: images y (concat (step_points e)))
                     (centered (x t) u)).
End One_plant.
