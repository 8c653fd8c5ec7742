(** The checks for a problem with control inputs. *)

From ExactRPI Require Export StatementInputs CheckPlain.

Section One_problem.
  Variable p : control_problem.
  Notation n := (states (plant p)).
  Notation width := (n + inputs p)%nat.
  Notation graph := (one_node n (joined p) (X (plant p)) (W (plant p))).

  Definition control_setup (h : hint) : option setup :=
    let? s := setup_of graph width [h] in
    let? pairs := rows_at_nodes width (grain s) [XU p] in
    Some {| size := n; all_nodes := [0%Z]; grain := grain s; model_of := model_of s;
            input_count := Some (inputs p); pair_rows := pairs |}.

  Definition control_system := wide_system graph width.
  Definition C_at_nodes (x : state) := fst x = 0%Z -> C p (snd x).

  Lemma steerable_monotone T U : subset T U -> subset (steerable p T) (steerable p U).
  Proof. intros H x (z & ? & ? & ?). exists z. auto. Qed.

  Lemma C_invariant : control_invariant p (C p).
  Proof.
    intros x (S & inner & closed & X%closed). revert x X. apply steerable_monotone. intros y Y.
    now exists S.
  Qed.

  Lemma control_allowed : same (at_node 0 (allowed control_system)) (in_polyhedron n (X (plant p))).
  Proof. apply (at_only_node (in_polyhedron n)). Qed.

  Variables (h : hint) (s : setup).
  Hypothesis built : control_setup h = Some s.

  Lemma control_facts : size s = n /\ all_nodes s = [0%Z] /\ input_count s = Some (inputs p) /\
    faithful control_system (model_of s) /\ forall z, region (pair_rows s) z <->
      (fst z = 0%Z -> in_polyhedron width (XU p) (snd z)).
  Proof.
    pose proof built as H. unfold control_setup in H. next H as first S. next H as pairs P.
    injection H as <-. do 3 (split; [easy|]). split; [now apply setup_of_sound in S|]. intros z.
    rewrite <- (rows_at_nodes_sound _ _ _ _ P z). apply in_single.
  Qed.

  Lemma pre_steerable T x :
    pre s control_system T x <-> (fst x = 0%Z -> steerable p (at_node 0 T) (snd x)).
  Proof.
    destruct control_facts as (N & _ & _ & _ & pairs). unfold pre, steers_into, agrees. rewrite N.
    split.
    - intros (z & [V E] & Z & into) at_0. rewrite at_0 in V. exists (snd z).
      split; [easy | split; [now apply pairs|]]. intros y Y. now apply into, one_node_step.
    - intros H. destruct (Z.eq_dec (fst x) 0) as [V|V].
      + destruct (H V) as (z & E & Z & into). exists (0%Z, z).
        split; [easy | split; [now apply pairs|]]. intros [v y] (_ & at_0 & Y)%one_node_step.
        simpl in at_0. subst v. now apply into.
      + exists x. split; [easy | split; [now apply pairs|]]. now intros y [? _]%one_node_step.
  Qed.

  Lemma control_invariance S' S : same (at_node 0 S') S -> subset S' (pre s control_system S') <->
    control_invariant p S.
  Proof.
    intros E. split.
    - intros H x X%E%H. rewrite pre_steerable in X.
      apply (steerable_monotone (at_node 0 S')); [intros y; apply E | auto].
    - intros H [v x] X. apply pre_steerable. intros [= ->].
      apply (steerable_monotone S); [intros y; apply E | now apply H, E].
  Qed.

  Lemma same_C : same (at_node 0 C_at_nodes) (C p).
  Proof. unfold at_node, C_at_nodes. intros x. simpl. tauto. Qed.

  Lemma control_setting :
    setting s control_system C_at_nodes (fun S => subset S (pre s control_system S)).
  Proof.
    destruct control_facts as (_ & _ & I & model & _). split; try easy.
    - intros x H. apply in_single. intros (S & inner & _ & X)%H. now apply inner.
    - apply (control_invariance _ _ same_C), C_invariant.
    - intros S inner closed [v x] X [= ->]. exists (at_node 0 S). split; [|split; [|easy]].
      + intros y Y. now apply control_allowed, inner.
      + now apply (control_invariance S).
    - congruence.
    - now intros _ z y [? _]%one_node_step.
  Qed.
End One_problem.

Definition check_control_set (p : control_problem) (h : hint) (c : set_claim) (e : set_evidence) :
  bool :=
  given (control_setup p h) (fun s => check_set_claim s (on_one_node c) e).

Theorem check_control_set_sound p h c e :
  check_control_set p h c e = true -> true_of_control_set p c.
Proof.
  intros (s & built & H)%given_true.
  apply (check_set_claim_sound _ _ _ _ _ _ (control_setting _ _ _ built)) in H.
  destruct (control_facts _ _ _ built) as (N & nodes & _). rewrite N, nodes in H. revert H.
  apply on_one_node_sound;
    [apply control_allowed | apply same_C | apply (control_invariance _ _ _ built)].
Qed.
