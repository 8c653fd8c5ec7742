(** Obligation 34: the check that points and radii enclose a sampled continuous plant. *)

From ExactRPI Require Export SamplingClaim.
From ExactRPI Require Import VaryingSteps.

Definition finite_bounds (q : nat) (W : shape) : option (list Q * list Q) :=
  match W with
  | Polyhedron (Bounds lower upper) =>
      let? lows := map_all (fun b => b) lower in
      let? highs := map_all (fun b => b) upper in
      require (length lows =? q)%nat && (length highs =? q)%nat in Some (lows, highs)
  | _ => None
  end.

Section Check.
  Variables (p : sampled_plant) (e : sampling_evidence).
  Let n := x_count p.
  Let m := u_count p.
  Let q := w_count p.

  (** A bound on each entry of the wide y. *)
  Definition all_magnitudes : list (option Q) :=
    map (fun k => if (k <? n + m)%nat then nth k (xu_magnitudes p) None
                  else if (k - (n + m) <? step_count e * q)%nat
                       then Some (nth ((k - (n + m)) mod q) (w_sizes p) 0%Q) else Some 1%Q)
        (seq 0 (point_width p e)).

  Definition error_at_step (F : flow) (i : nat) :=
    stand_in_error (grid_pieces e) n (flow_unit e) F (nth i (step_points e) []).
  Definition radii_cover := check_radii n (flow_unit e) all_magnitudes.

  Definition check_constant_w (E : equation) :=
    (step_count e =? 1)%nat &&
    radii_cover (end_radii e)
      [error_at_step (squared_flow E (halvings e) (taylor_flow E (taylor_order e))) 0].

  Definition check_varying_w (E : equation) (box : list Q * list Q) :=
    let r := half_widths p e E (fst box) (snd box) in
    let found := later_steps p e E (taylor_flow E (taylor_order e)) (variation_error E r)
                             (step_count e) 0 (no_step p E) in
    let errors :=
      map (fun '(i, (_, F)) => error_at_step F i) (combine (seq 0 (step_count e)) found) in
    let off_line := bulge E r (map fst found) in
    (halvings e =? 0)%nat && radii_cover (end_radii e) [nth (step_count e - 1) errors []] &&
    radii_cover (between_radii e) (map (fun D => entrywise Z.add D off_line) errors).

  Definition check_sampling : bool :=
    check_plant p e && (length (xu_magnitudes p) =? n + m)%nat &&
    (length (step_points e) =? step_count e)%nat &&
    forallb (points_fit (grid_pieces e) n (point_width p e)) (step_points e) &&
    let E := equation_of p e in
    check_growth E &&
    if w_varies p
      then given (finite_bounds q (w_set p)) (check_varying_w E) else check_constant_w E.
End Check.

Lemma map_all_finite (bounds : list (option Q)) values :
  map_all (fun b => b) bounds = Some values -> bounds = map Some values.
Proof. intros H%map_all_sound. induction H; simpl; congruence. Qed.

Lemma finite_bounds_sound p W lower upper v : finite_bounds (w_count p) W = Some (lower, upper) ->
  in_shape (w_count p) W v <-> between_bounds p lower upper v.
Proof.
  destruct W as [[|low high]| |]; try easy. cbn [finite_bounds]. intros H.
  next H as lows L. next H as highs K. passed H as lengths. injection H as -> ->. tests.
  apply map_all_finite in L as ->, K as ->.
  assert (listed : forall (all : list Q) k b,
    nth_error (map Some all) k = Some (Some b) <-> (k < length all)%nat /\ nth k all 0%Q = b).
  { induction all; intros [|k] b; simpl; rewrite ?IHall; intuition (lia || congruence). }
  split.
  - intros [above below] k K. split; [apply above | apply below]; apply listed; split; lia || easy.
  - intros inside. split; intros k b [K <-]%listed; apply inside; lia.
Qed.
