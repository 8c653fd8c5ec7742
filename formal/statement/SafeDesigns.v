(** What a certificate with a design proves in the end. Each premise is the conclusion of a theorem
    in Theorems.v: that the design reduces to the problem, and that the claim is true. *)

From ExactRPI Require Export Theorems.

(** Every run that starts in the region meets the limits for ever. *)
Definition starts_safely (d : design) (region : vector -> Prop) :=
  forall s last, fresh_run d s last -> region (state_before d (s O)) -> within_limits d (s last).

Section Plain.
  Variables (p : problem) (d : design).
  Hypothesis reduced : true_of_design p d.

  Theorem design_in_M : keeps_limits d (M (system_of p)).
  Proof. apply reduced; [apply M_convex | apply M_admissible | apply M_invariant]. Qed.

  Theorem design_from_region region :
    true_of_region p region true -> starts_safely d (in_polyhedron (states p) region).
  Proof. intros [_ inside] s last run X%inside. now apply design_in_M. Qed.

  (** A set that is written out: with three verdicts of yes, rounded, or with a gap. *)
  Theorem design_in_set form :
    safe (system_of p) (in_shape (states p) form) -> keeps_limits d (in_shape (states p) form).
  Proof. intros (_ & ? & ?). apply reduced; auto using shape_convex. Qed.

  Theorem design_in_ellipsoid E :
    true_of_ellipsoid p E (Some true) (Some true) -> keeps_limits d (in_ellipsoid (states p) E).
  Proof. intros (? & _ & ? & ?). apply reduced; auto using definite_convex. Qed.
End Plain.

Section Switching.
  Variables (p : switching_problem) (d : design) (places : list (Z * memory)).
  Hypothesis reduced : true_of_switching_design p d places.
  Let sys := switching_system p.

  Theorem switching_design_in_M : keeps_limits_at_nodes d places (M sys).
  Proof.
    apply reduced;
      [apply switching_M_convex | intros v _ x; apply M_admissible | apply M_invariant].
  Qed.

  Theorem switching_design_from_region region :
    true_of_switching_region p region true -> starts_safely d (in_polyhedron (dimension p) region).
  Proof.
    intros [_ inside] s last [run (v & I & V)%(proj1 reduced)] X%(inside v V).
    apply switching_design_in_M; eauto.
  Qed.

  (** The sets are polyhedra or shapes. *)
  Theorem switching_design_in_set {T} (as_shape : T -> shape) sets :
    let S := in_each (fun set => in_shape (dimension p) (as_shape set)) sets in
    safe_at_nodes (nodes_of p) (allowed sys) (invariant sys) S -> keeps_limits_at_nodes d places S.
  Proof.
    intros S (_ & ? & ?). apply reduced; unfold S; auto using in_each_convex, shape_convex.
    
  Qed.

  Theorem switching_design_in_ellipsoid E :
    true_of_switching_ellipsoid p E (Some true) (Some true) ->
    keeps_limits d (in_ellipsoid (dimension p) E).
  Proof.
    intros (definite%definite_convex & _ & admitted & closed) s last
      [run (v & I & _)%(proj1 reduced)] X.
    destruct (proj2 reduced (fun s => in_ellipsoid (dimension p) E (snd s)) (fun _ => definite)
      (fun v _ x => admitted (v, x)) closed s last run) as (? & ? & _ & ?); eauto.
  Qed.
End Switching.

Section Inputs.
  Variables (p : control_problem) (d : design).
  Hypothesis reduced : true_of_control_design p d.
  Let n := states (plant p).

  (** A safe starting region lies in C. *)
  Theorem design_in_C : can_keep_limits p d (C p).
  Proof. apply reduced; [apply C_convex | apply C_admissible | apply C_invariant]. Qed.

  Theorem control_design_in_set form : let S := in_shape n form in
    subset S (in_polyhedron n (X (plant p))) -> control_invariant p S -> can_keep_limits p d S.
  Proof. apply reduced, shape_convex. Qed.

  (** The first input of every plan is one that steers into the set. *)
  Theorem design_with_plans later P : true_of_plans p later P ->
    can_keep_limits p d (has_plan p later P) /\
    subset (in_polyhedron (n + inputs p + later) P) (steers p (has_plan p later P)).
  Proof. intros (_ & ? & ? & steering). split; [apply reduced; auto using plans_convex | easy]. Qed.
End Inputs.
