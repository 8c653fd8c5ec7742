(** The states that can be steered into a target in a given number of steps. *)

From ExactRPI Require Export CheckInputs.

(** A chain runs from the first set through the middle ones to the last. Each link has a proof. *)
Fixpoint check_chain {E} (link : list row -> list row -> E -> bool)
    first middle last (proofs : list E) :=
  match middle, proofs with
  | [], [e] => link first last e
  | next :: rest, e :: others => link first next e && check_chain link next rest last others
  | _, _ => false
  end.

Lemma check_chain_sound {E} (link : _ -> _ -> E -> bool) (P : nat -> list row -> Prop) last :
  (forall T U e k, link T U e = true -> P k T -> P (S k) U) ->
  forall middle proofs first k, check_chain link first middle last proofs = true -> P k first ->
    P (length proofs + k)%nat last.
Proof.
  intros next. induction middle as [|U rest IH]; intros [|e others] first k H X; try discriminate.
  - destruct others; [|easy]. simpl in *. eauto.
  - apply andb_prop in H as [L H]. simpl. rewrite <- Nat.add_succ_r. eauto.
Qed.

Record controllable_evidence := {
  between_sets : list polyhedron;
  steerable_links : option (list (inclusion_proof * step_proof));
  exhaustive_links : option (list inclusion_proof);
  point_in_set : option point;
  no_point : option combination_of_rows;
  needed_points : option (list point);
  (* The middle and the last set of another chain, and the latter's inclusion for the gap. *)
  bounding : option (list polyhedron * polyhedron * inclusion_proof) }.

Section Checking.
  Variables (s : setup) (steps : nat) (e : controllable_evidence) (target : list row).

  Definition steerable_link (T U : list row) (proof : inclusion_proof * step_proof) :=
    check_inclusion U (roots (model_of s)) (fst proof) && check_step s U T (snd proof).

  Definition exhaustive_link (T U : list row) (proof : inclusion_proof) :=
    all_fit (size s) (roots (model_of s)) && all_fit (size s) U &&
    given (steering s T) (fun pairs => check_inclusion (roots (model_of s) ++ pairs) U proof).

  Definition check_links {E} link (proofs : option (list E)) (middle : list polyhedron)
      (last : list row) :=
    given proofs (fun proofs => (length proofs =? steps)%nat &&
    given (map_all (fun P => set_rows s [P]) middle)
      (fun sets => check_chain link target sets last proofs)).

  Definition check_exhaustive := check_links exhaustive_link (exhaustive_links e).

  Definition check_accuracy (rows : list row) (how_close : accuracy) :=
    match how_close with
    | NotClaimed => true
    | Exactly => check_exhaustive (between_sets e) rows
    | Within center gap =>
        (0 <=? Qnum gap)%Z && inside 0 (point_of center) rows &&
        given (bounding e) (fun '(middle, last, proof) => given (set_rows s [last]) (fun bound =>
          check_exhaustive middle bound &&
            check_inclusion bound (map (stretch (point_of center) gap) (of_node 0 rows)) proof))
    end.

  Definition check_reach (c : controllable_claim) :=
    match c with
    | Reaches P how_close count => given (set_rows s [P]) (fun rows =>
        given (point_in_set e) (fun x => inside 0 x rows) &&
        check_links steerable_link (steerable_links e) (between_sets e) rows &&
        match count with
        | Some f => given (needed_points e) (irredundant (size s) rows) &&
            (f =? length (of_node 0 rows))%nat
        | None => true
        end && check_accuracy rows how_close)
    | NothingReaches P => given (set_rows s [P]) (fun rows =>
        check_exhaustive (between_sets e) rows && given (no_point e) (check_void rows 0))
    end.
End Checking.

Definition check_controllable (p : control_problem) (h : hint) (target : polyhedron) (steps : nat)
                              (c : controllable_claim) (e : controllable_evidence) : bool :=
  given (control_setup p h)
    (fun s => given (set_rows s [target]) (fun rows => check_reach s steps e rows c)).

Section Soundness.
  Variables (p : control_problem) (h : hint) (s : setup) (goal : vector -> Prop)
    (target : list row).
  Hypothesis built : control_setup p h = Some s.
  Hypothesis target_rows : same (at_node 0 (region target)) goal.
  Let valid := control_setting p h s built.
  Let model := true_model _ _ _ _ valid.

  Lemma set_rows_single P rows : set_rows s [P] = Some rows ->
      same (at_node 0 (region rows)) (in_polyhedron (states (plant p)) P).
  Proof.
    intros R%rows_at_nodes_sound x. destruct (control_facts _ _ _ built) as [<- _].
    rewrite <- (at_only_node (in_polyhedron (size s)) P x). symmetry. apply R.
  Qed.

  Lemma check_links_sound {E} (link : _ -> _ -> E -> bool)
      (P : nat -> list row -> Prop) steps proofs middle last :
    check_links s steps target link proofs middle last = true ->
    (forall T U e k, link T U e = true -> P k T -> P (S k) U) -> P O target -> P steps last.
  Proof.
    intros (all & _ & [<-%Nat.eqb_eq (sets & _ & H)%given_true]%andb_prop)%given_true next first.
    rewrite <- (Nat.add_0_r (length all)). eapply check_chain_sound; eauto.
  Qed.

  Lemma steerable_chain steps proofs middle last :
    check_links s steps target (steerable_link s) proofs middle last = true ->
    subset (at_node 0 (region last)) (controllable p goal steps).
  Proof.
    intros H.
    apply (check_links_sound _ (fun k U =>
      subset (at_node 0 (region U)) (controllable p goal k)) _ _ _ _ H);
      [|intros x; apply target_rows].
    intros T U e k [inner%check_inclusion_sound
      steered%(check_step_sound _ _ model _ _ _ _ _ valid)]%andb_prop IH x X. split.
    - now apply control_allowed, (roots_allowed _ _ model), inner.
    - apply (steerable_monotone _ _ _ IH).
      now apply (pre_steerable _ _ _ built _ (0%Z, x)); [apply steered|].
  Qed.

  Lemma exhaustive_chain steps e middle last :
    check_exhaustive s steps e target middle last = true ->
    subset (controllable p goal steps) (at_node 0 (region last)).
  Proof.
    intros H.
    apply (check_links_sound _ (fun k U =>
      subset (controllable p goal k) (at_node 0 (region U))) _ _ _ _ H);
      [|intros x; apply target_rows].
    intros T U proof k [[FX FU]%andb_prop
      (pairs & S & I%check_inclusion_sound)%given_true]%andb_prop IH x [X steered].
    apply control_allowed, (roots_allowed _ _ model) in X.
    apply (steerable_monotone _ _ _ IH) in steered.
    destruct (proj2 (pre_steerable _ _ _ built (region T) (0%Z, x)) (fun _ => steered))
      as (z & E & Z%(steering_sound _ _ model _ _ S)).
    intros r R. apply (satisfies_agrees (size s) _ z); eauto using all_fit_length. apply I; [|easy].
    apply region_app. split; [|easy]. intros q Q.
    apply (satisfies_agrees (size s) (0%Z, x)); eauto using all_fit_length.
  Qed.
End Soundness.

Theorem check_controllable_sound p h target steps c e :
  check_controllable p h target steps c e = true -> true_of_controllable p target steps c.
Proof.
  intros (s & built & (first & T%(set_rows_single _ _ _ built) & H)%given_true)%given_true.
  pose proof (exhaustive_chain _ _ _ _ _ built T) as exhaustive.
  destruct c as [P how_close count|P];
    apply given_true in H as (rows & R%(set_rows_single _ _ _ built) & H).
  - rewrite !andb_true_iff in H.
    destruct H as [[[(x & _ & X%inside_sound%R)%given_true steered] counted] near].
    split; [now exists (position x) | split; [|split]].
    + intros y Y%R. now apply (steerable_chain _ _ _ _ _ built T _ _ _ _ steered).
    + intros f ->. apply andb_prop in counted as [(points & _ & I)%given_true ->%Nat.eqb_eq].
      destruct (control_facts _ _ _ built) as [N _]. rewrite N in I.
      apply (irredundant_sound _ _ _ _ _ I). intros y. symmetry. apply R.
    + destruct how_close as [| |center gap];
        [easy | intros y Y; now apply R, (exhaustive _ _ _ _ near) |].
      apply andb_prop in near
        as [[G%Z.leb_le%nonnegative_rational centered%inside_sound]%andb_prop near].
      apply given_true in near
        as ([[middle last] proof] & _ &
        (bound & _ & [K I%check_inclusion_sound]%andb_prop)%given_true).
      split; [rewrite <- position_of; now apply R|]. intros y Y%(exhaustive _ _ _ _ K)%I.
      apply (stretch_all (states (plant p))) in Y; [|easy]. revert y Y. apply stretched_monotone.
      intros z. apply R.
  - apply andb_prop in H as [K (cover & _ & void)%given_true].
    split; [intros [x X%R] | intros [x X%(exhaustive _ _ _ _ K)]];
      exact (check_void_sound _ _ _ _ void X).
Qed.
