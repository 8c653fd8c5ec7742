(** Facts about X_k and M that hold for any system. *)

From ExactRPI Require Export Basics.

Section Any_system.
  Context {T : Type} (sys : system T).

  Lemma X_allowed k s : X_ sys k s -> allowed sys s.
  Proof. intros H. apply (H (fun _ => s) O); [easy | lia | intros t ?; lia]. Qed.

  Lemma X_0 s : allowed sys s -> X_ sys 0 s.
  Proof. intros H x t <- L _. now replace t with O by lia. Qed.

  Lemma X_step k s s' : X_ sys (S k) s -> step sys s s' -> X_ sys k s'.
  Proof.
    intros H first x t <- L path.
    apply (H (fun t => match t with O => s | S t' => x t' end) (S t)); [easy | lia |].
    intros [|u] U; [easy | apply path; lia].
  Qed.

  Lemma X_next k s : allowed sys s -> (forall s', step sys s s' -> X_ sys k s') -> X_ sys (S k) s.
  Proof.
    intros now later x [|t] <- L path; [easy|].
    apply (later (x 1%nat) (path O (Nat.lt_0_succ _)) (fun t => x (S t))); [easy | lia |].
    intros u U. apply path. lia.
  Qed.

  Lemma X_shrinks j k s : (j <= k)%nat -> X_ sys k s -> X_ sys j s.
  Proof. intros L H x t E U. apply H; [easy | lia]. Qed.

  Lemma M_admissible : admissible sys (M sys).
  Proof. intros s H. apply (X_allowed O), H. Qed.

  Lemma M_invariant : invariant sys (M sys).
  Proof. intros s s' H first k. now apply (X_step k s). Qed.

  Lemma M_greatest S : admissible sys S -> invariant sys S -> subset S (M sys).
  Proof.
    intros inner closed s H k. revert s H. induction k; intros s H; [auto using X_0|].
    apply X_next; eauto.
  Qed.

  Lemma index_by_witness k : same (M sys) (X_ sys k) ->
    (k <> O -> exists s, X_ sys (k - 1) s /\ ~ M sys s) -> has_index sys k.
  Proof.
    intros E witness. split; [easy|]. intros j J. destruct witness as (s & H & N); [lia|].
    exists s. split; [|easy]. revert H. apply X_shrinks. lia.
  Qed.
End Any_system.

(** One system sits inside another, and no step leaves it. *)
Section Embedding.
  Context {T U : Type} (small : system T) (large : system U) (embed : T -> U).
  Hypothesis same_allowed : forall x, allowed small x <-> allowed large (embed x).
  Hypothesis same_steps :
    forall x u, step large (embed x) u <-> exists y, u = embed y /\ step small x y.

  Lemma X_embedded k : forall x, X_ small k x <-> X_ large k (embed x).
  Proof.
    induction k as [|k IH]; intros x; split; intros H;
      pose proof (X_allowed _ _ _ H) as now%same_allowed.
    1, 2: now apply X_0.
    - apply X_next; [easy|]. intros u (y & -> & first)%same_steps. eapply IH, X_step; eauto.
    - apply X_next; [easy|]. intros y first. eapply IH, X_step; [apply H|]. apply same_steps; eauto.
  Qed.

  Lemma M_embedded x : M small x <-> M large (embed x).
  Proof. split; intros H k; apply X_embedded, H. Qed.
End Embedding.
