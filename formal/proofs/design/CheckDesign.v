(** The checks of a design for a plain problem, with switching, and with free inputs. *)

From ExactRPI Require Export CheckReduction.

Definition is_narrow (n : nat) (P : polyhedron) := forallb (fun l => fits n (fst l)) (lines_of P).

Definition check_switching_design (p : switching_problem) (d : design) (e : reduction_evidence) :=
  (n_g d =? 0)%nat && forallb (is_narrow (dimension p)) (constraints p) && check_reduction d p e.

Definition check_design (p : problem) (d : design) (e : reduction_evidence) :=
  check_switching_design (as_graph p) d e.

Definition check_control_design (p : control_problem) (d : design) (e : reduction_evidence) :=
  let n := states (plant p) in
  let lines := Halfspaces (lines_of (X (plant p)) ++ lines_of (XU p)) in
  (n_g d =? inputs p)%nat && is_narrow n (X (plant p)) && is_narrow (n + inputs p) (XU p) &&
  check_reduction d (one_node n (joined p) lines (W (plant p))) e.

Lemma narrow_lines n P x z : is_narrow n P = true -> in_polyhedron n P x -> equal n z x ->
  Forall (line_holds z) (lines_of P).
Proof.
  unfold is_narrow. intros N X E. tests.
  assert (short : forall l, In l (lines_of P) -> (length (fst l) <= n)%nat)
    by now intros l ?%N%Nat.leb_le.
  apply Forall_forall. intros l I. unfold line_holds.
  rewrite <- (dot_short n), (dot_equal _ _ _ _ E) by auto. now apply (lines_of_sound n P).
Qed.

Lemma inputs_follow d s : equal (n_x d + n_c d) (state_and_g d s) (state_before d s).
Proof. intros i. apply join_first. Qed.

(** Induction along a run. The set may change from sample to sample. *)
Lemma along_run d (inside : nat -> memory -> vector -> Prop) s last : loop_run d s last ->
  inside O (memory_before (s O)) (state_before d (s O)) ->
  (forall k, (k <= last)%nat -> can_happen d (s k) ->
     inside k (memory_before (s k)) (state_before d (s k)) -> within_limits d (s k) /\
     forall y, equal (n_x d + n_c d) y (state_after d (s k)) ->
     inside (S k) (memory_after (s k)) y) ->
  within_limits d (s last) /\ inside (S last) (memory_after (s last)) (state_after d (s last)).
Proof.
  intros [can linked] start each.
  assert (H : forall k, (k <= last)%nat -> inside k (memory_before (s k)) (state_before d (s k))).
  { induction k; intros K; [easy|]. destruct (linked k K) as [-> E]. apply each; auto with arith. }
  destruct (each last) as [met next]; auto. split; [easy | now apply next].
Qed.

Theorem check_switching_design_sound p d e :
  check_switching_design p d e = true -> true_of_switching_design p d (memory_places e).
Proof.
  intros [[G%Nat.eqb_eq narrow]%andb_prop [N starts nodes reduced]%check_reduction_sound]%andb_prop.
  split; [intros past [v ?]%starts; eauto|]. intros S C admitted closed s last run start.
  apply (along_run d (fun _ past x => exists v, In (v, past) (memory_places e) /\ S (v, x))); auto.
  intros k _ can (v & I & X). destruct (reduced _ _ can I) as (met & v' & I' & mixed).
  - intros P J. rewrite forallb_forall in narrow.
    pose proof (narrow _ (in_combine_r _ _ _ _ J)) as short.
    apply (narrow_lines _ _ (state_before d (s k)) _ short); [|rewrite N; apply inputs_follow].
    exact (admitted v (nodes _ _ I) _ X v P J eq_refl).
  - split; [easy|]. intros y E. exists v'. split; [easy|]. revert y E. apply (mixed _ (C v')).
    intros y (j & mode & edge & found & A & w & H & Hw & E). apply (closed _ _ X).
    exists j, mode. do 2 (split; [easy|]). exists A, w. do 2 (split; [easy|]). intros i J.
    rewrite (E i J), G, Nat.add_0_r, N. f_equal. apply dot_equal, inputs_follow.
Qed.

Theorem check_design_sound p d e : check_design p d e = true -> true_of_design p d.
Proof.
  intros [starts safe]%check_switching_design_sound S C admitted closed s last [run fresh] X.
  destruct (starts _ fresh) as (v & I & _).
  destruct (safe (fun state => S (snd state)) (fun _ => C)) with (s := s) (last := last)
    as (met & ? & _ & Y); eauto.
  - intros u _ x H. apply in_single. intros _. now apply admitted.
  - intros x y H (_ & _ & moves)%plain_step. eauto.
Qed.

(** With one node, and a convex set for each sample. *)
Lemma along_run_at_one_node d n matrices lines W e (S : nat -> vector -> Prop) s last :
  check_reduction d (one_node n matrices (Halfspaces lines) W) e = true ->
  fresh_run d s last -> (forall k, convex (S k)) -> S O (state_before d (s O)) ->
  (forall k, (k <= last)%nat -> S k (state_before d (s k)) ->
     Forall (line_holds (state_and_g d (s k))) lines /\
     subset (wide_successor n (n + n_g d) matrices W (state_and_g d (s k))) (S (1 + k)%nat)) ->
  within_limits d (s last) /\ S (1 + last)%nat (state_after d (s last)).
Proof.
  intros [N starts _ reduced]%check_reduction_sound [run fresh%starts] C start each. cbn in N.
  set (placed past := exists v, In (v, past) (memory_places e)).
  destruct (along_run d (fun k past x => placed past /\ S k x) s last) as (met & _ & Y); auto.
  intros k K can [[v I] [hold closed]%(each k K)].
  destruct (reduced _ _ can I) as (met & v' & I' & mixed); [now intros P [[= _ <-]|[]]|].
  split; [easy|]. intros y E. split; [now exists v'|]. revert y E. apply (mixed _ (C _)).
  intros y (_ & _ & moves)%one_node_step. apply closed. now rewrite N at 2.
Qed.

Theorem check_control_design_sound p d e :
  check_control_design p d e = true -> true_of_control_design p d.
Proof.
  intros [[[G%Nat.eqb_eq narrow]%andb_prop narrow_pairs]%andb_prop checked]%andb_prop.
  intros S C admitted closed.
  pose proof (same_dimension _ _ _ (check_reduction_sound _ _ _ checked)) as N. cbn in N.
  split; [rewrite <- N; exact closed|]. intros s last run start steered.
  apply (along_run_at_one_node _ _ _ _ _ _ (fun _ => S) _ _ checked); auto.
  intros k [pair into]%steered X%admitted. rewrite G. split; [apply Forall_app; split | exact into].
  - apply (narrow_lines _ _ _ _ narrow X). rewrite N. apply inputs_follow.
  - now apply (narrow_lines _ _ _ _ narrow_pairs pair).
Qed.
