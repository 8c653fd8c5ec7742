(** The theorem about designs is not empty. The plant is dx/dt = u + w with |w| <= 1/4. Every
    second, the controller sets u = -x/2. Coq runs the check, and concludes that from |x| <= 7/8
    the limits |x| <= 1 and |u| <= 1/2 hold at all times. It also shows a run that never ends. *)

From ExactRPI Require Import SafeDesigns Example.

Definition only_mode := {|
  plant_matrices := [[[0; 1; 1; 0]]];
  laws := [[[-1 # 2; 0]]];
  design_W := Polyhedron (interval (-1 # 4) (1 # 4));
  limits := [([1; 0; 0], 1); ([-1; 0; 0], 1); ([0; 1; 0], 1 # 2); ([0; -1; 0], 1 # 2)] |}%Q.
Definition integrator := {|
  n_x := 1; n_c := 0; n_g := 0; n_v := 0; n_u := 1; n_w := 1;
  sample_time := Some 1%Q; between_samples := true; design_V := Polyhedron (Bounds [] []);
  design_modes := [only_mode]; design_rule := Edges [(0%Z, 0%Z, O)] |}.

Definition closed_loop (bound : Q) : problem :=
  {| states := 1; A := [[[1 # 2]]]; X := interval (- bound) bound; W := design_W only_mode |}.

Definition integrator_flow := {|
  grid_pieces := []; step_count := 1; halvings := 0; taylor_order := 1; flow_unit := 8;
  growth := [[1; 1; 1; 0]; [0; 1; 0; 0]; [0; 0; 1; 0]; [0; 0; 0; 1]]%Q;
  step_points := [[[[1; 1; 1; 0]]]]%Q; end_radii := [0%Q]; between_radii := [1 # 8] |}.
Definition integrator_evidence := {|
  memory_places := [(0%Z, [0%Z])];
  mode_proofs := [Some {| mode_center := [0; 0]%Q; mode_magnitudes := [None; None];
                          mode_sampling := Some integrator_flow; middle_matrix := None;
                          step_cases := [(O, [ByLines])] |}];
  derived_lines := [[[(1%positive, 1 # 2)]; [(2%positive, 1 # 2)]]] |}.

Example integrator_is_accepted :
  check_design (closed_loop (7 # 8)) integrator integrator_evidence = true.
Proof. vm_compute. reflexivity. Qed.

Example no_room_between_samples_is_rejected :
  check_design (closed_loop 1) integrator integrator_evidence = false.
Proof. vm_compute. reflexivity. Qed.

Lemma in_interval low high x :
  in_polyhedron 1 (interval low high) x <-> Q2R low <= x O <= Q2R high.
Proof.
  split; [intros [L U]; split; [now apply L | now apply U]|].
  intros H. split; intros [|[|]] b [= <-]; easy.
Qed.

Theorem integrator_meets_its_limits s last :
  fresh_run integrator s last -> -7 / 8 <= x_at (s O) 0 O <= 7 / 8 ->
  within_limits integrator (s last).
Proof.
  intros run start.
  apply (designs _ _ _ integrator_is_accepted (in_polyhedron 1 (interval (-7 # 8) (7 # 8))));
    [apply polyhedron_convex | now intros x | | easy | now apply in_interval].
  intros x y X%in_interval (A & w & ->%hull_of_one & Hw%in_interval & E). apply in_interval.
  rewrite E by auto. unfold times, dot, mat, vec, Q2R in *. cbn in *. lra.
Qed.

(** * A run from x = 7/8, with w = 1/4 *)

Fixpoint x_k (k : nat) := match k with O => 7 / 8 | S j => x_k j / 2 + 1 / 4 end.
Definition pushed (k : nat) := {|
  memory_before := [0%Z]; acting := only_mode; memory_after := [0%Z];
  law_of := mat [[-1 # 2; 0]]%Q; c_of := fun _ => 0; g_of := fun _ => 0; v_of := fun _ => 0;
  x_at := fun t _ => x_k k + (1 / 4 - x_k k / 2) * t; w_at := fun _ _ => 1 / 4 |}.

Lemma rate_of_a_line T a b rate : (forall t, rate t = b) -> has_rate T (fun t => a + b * t) rate.
Proof.
  intros E t eps _ positive. pose proof (Rabs_pos b). exists (eps / (Rabs b + 1)).
  assert (eps / (Rabs b + 1) * (Rabs b + 1) = eps) by (field; lra). split; [nra|]. intros s _ near.
  rewrite E. replace (a + b * s - (a + b * t)) with (b * (s - t)) by ring.
  rewrite (Rminus_diag_eq _ _ eq_refl), Rabs_mult, Rabs_R0. pose proof (Rabs_pos (s - t)).
  split; intros; nra.
Qed.

Theorem integrator_has_a_run last : fresh_run integrator pushed last.
Proof.
  split; [split; intros k _ | now left].
  - split; [exists O; cbn; auto|]. split; [apply corner; now left|].
    split; [split; now intros [|]|].
    exists (mat [[0; 1; 1; 0]]%Q). split; [exists (fun _ => 0); split; [intros; lra | easy]|].
    split; [split|].
    + intros t _. apply in_interval. unfold Q2R. cbn. lra.
    + intros i _. exists (fun t => 0 + 1 / 4 * t). now apply rate_of_a_line.
    + intros [|i] I; [|cbn in I; lia]. apply rate_of_a_line. intros t. cbn. unfold vec, Q2R. cbn.
      lra.
  - split; [easy|]. intros [|i] I; [|cbn in I; lia]. cbn. unfold Q2R. cbn. lra.
Qed.
