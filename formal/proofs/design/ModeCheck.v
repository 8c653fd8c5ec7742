(** The check of one mode of a design: its steps (obligation 35), and the lines that it needs. *)

From ExactRPI Require Export PlantPoints Signals.

Record mode_evidence := {
  mode_center : list Q;
  mode_magnitudes : list (option Q);
  mode_sampling : option sampling_evidence;
  middle_matrix : option (list (list Q));
  step_cases : list (nat * list containment_proof) }.  (* the problem's matrix, and the proofs *)

(** Whether each coefficient that is not 0 has a bound. *)
Fixpoint has_bounds (coefficients : list Q) (bounds : list (option Q)) :=
  match coefficients with
  | [] => true
  | first :: rest => (passes (hd None bounds) || qnull first) && has_bounds rest (tl bounds)
  end.

Section One_mode.
  Variables (d : design) (mode : design_mode) (e : mode_evidence) (V W : zonotope).
  Notation n := (n_x d). Notation c := (n_c d). Notation m := (n_u d). Notation q := (n_w d).
  Notation r := (n_v d). Notation width := (n + c + n_g d)%nat.

  Definition with_steps (steps : nat) := {|
    z_width := width; v_width := r; ws_width := steps * q;
    v_set := V; ws_set := copies_of q W steps |}.

  (** * Forms on the signals, under the law L *)

  Definition command_form (L : list (list Q)) (k : nat) := firstn (width + r + 1) (nth k L []).

  Definition deviation_form L (k : nat) :=
    qadd_multiple (- nth k (mode_center e) 0%Q) (axis (width + r) 1)
                  (if (k <? n)%nat then axis k 1 else command_form L (k - n)).
  Definition deviation_forms L := listed_by (n + m) (deviation_form L).

  (** Entry i of x from a line of a point, but with [on_xu] for x and u, and with errors. *)
  Definition state_form (steps : nat) deviations (i : nat) (line on_xu on_errors : list Q) :=
    let on_ws := skipn (n + m) line in
    let constant := qadd (nth i (mode_center e) 0%Q) (hd 0%Q (skipn (steps * q) on_ws)) in
    qadd_multiple 1 (qproduct on_xu deviations)
      (padded width [] ++ padded r [] ++ constant :: padded (steps * q) on_ws ++ on_errors).

  (** * Steps. The errors are the deviation, which the mismatch multiplies, and the enclosure's. *)

  Definition used_line (point : list (list Q)) (i : nat) :=
    nth i (match middle_matrix e with Some middle => middle | None => point end) [].
  Definition mismatch point i := qadd_multiple (-1) (used_line point i) (nth i point []).
  Definition mismatch_bounds := if middle_matrix e then mode_magnitudes e else [].

  Definition next_forms (steps : nat) point L :=
    let deviations := deviation_forms L in
    listed_by (n + c) (fun i =>
      if (i <? n)%nat
      then state_form steps deviations i (nth i point []) (used_line point i)
                      (padded (n + m) (mismatch point i) ++ axis i 1)
      else command_form L (m + (i - n))).

  Definition step_errors (pp : plant_points) :=
    pair_set (n + m) (box_around [] (as_numbers mismatch_bounds)) (box_around [] (last_radii pp)).

  (** [targets] has each matrix of the problem with its W. *)
  Definition check_cases (targets : list (list (list Q) * shape)) (pp : plant_points) :=
    let pairs := list_prod (last_points pp) (laws mode) in
    let lay := with_steps (copy_count pp) in
    (length pairs =? length (step_cases e))%nat &&
    forallb (fun '(point, L, (j, proofs)) =>
      every_below n (fun i => has_bounds (firstn (n + m) (mismatch point i)) mismatch_bounds) &&
      given (nth_error targets j) (fun '(A, problem_W) =>
        check_step_forms lay (n + c) (n + m + n) (step_errors pp) A problem_W
                         (next_forms (copy_count pp) point L) proofs))
      (combine pairs (step_cases e)).

  (** * The lines on (x, c, g) that the mode needs *)

  Definition magnitude_lines L := concat (listed_by (n + m) (fun k =>
    match nth k (mode_magnitudes e) None with
    | Some b => let form := deviation_form L k in
                [line_for (with_steps 0) form b; line_for (with_steps 0) (map (qmul (-1)) form) b]
    | None => []
    end)).

  (** x at the start of the sample, and at each point that it passes. *)
  Definition watched_states (pp : plant_points) L :=
    let deviations := deviation_forms L in
    listed_by n (fun i => axis i 1) ::
    map (fun point => listed_by n (fun i =>
           state_form (copy_count pp) deviations i (nth i point []) (nth i point []) []))
        (passing_points pp).

  (** (c, u, c+) *)
  Definition held_forms L := listed_by (c + (m + c)) (fun k =>
    if (k <? c)%nat then axis (n + k) 1 else command_form L (k - c)).

  Definition room_left (pp : plant_points) (a : list Q) (b : Q) :=
    qadd b (- qadd (most q W (skipn (n + (c + (m + c))) a))
                   (most n (box_around [] (passing_radii pp)) a)).

  Definition limit_lines (pp : plant_points) L :=
    let lay := with_steps (copy_count pp) in
    let states := watched_states pp L in let held := held_forms L in
    flat_map (fun '(a, b) =>
      let on_held := qproduct (skipn n a) held in let room := room_left pp a b in
      map (fun x => line_for lay (qadd_multiple 1 on_held (qproduct a x)) room) states)
      (limits mode).

  Definition check_design_mode targets : option (list (list Q * Q)) :=
    require (length (mode_magnitudes e) =? n + m)%nat in
    let? pp := plant_points_of d mode W (mode_center e) (mode_magnitudes e) (mode_sampling e) in
    require check_cases targets pp in
    Some (flat_map (fun L => magnitude_lines L ++ limit_lines pp L) (laws mode)).
End One_mode.
