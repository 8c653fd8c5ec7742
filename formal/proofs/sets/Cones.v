(** Cones without a boundary cover all directions. A cone is a list of walls r, and holds the
    directions c with r.c >= 0 for each. The proof walks to c from a point inside one cone, along a
    line that is so chosen that it never meets two walls of a cone at once. *)

From ExactRPI Require Export Inheritance.

Definition nudged (p y : vector) (t : R) : vector := fun k => 1 * p k + t * y k.
Definition is_open (P : vector -> Prop) :=
  forall p y, P p -> just_after 0 (fun t => P (nudged p y t)).
Definition is_dense (P : vector -> Prop) :=
  forall p, exists y, just_after 0 (fun t => P (nudged p y t)).

Lemma just_after_always (P : R -> Prop) : (forall t, 0 < t -> P t) -> just_after 0 P.
Proof. intros H. exists 1. split; [lra | now intros t [?%H _]]. Qed.

Lemma just_after_both P Q : just_after 0 P -> just_after 0 Q -> just_after 0 (fun t => P t /\ Q t).
Proof.
  intros (e & ? & HP) (f & ? & HQ). exists (Rmin e f). split; [now apply Rmin_pos|].
  pose proof (Rmin_l e f). pose proof (Rmin_r e f). intros t ?. split; [apply HP | apply HQ]; lra.
Qed.

Lemma stays_positive a b : 0 < a -> just_after 0 (fun t => 0 < a + t * b).
Proof.
  intros A. destruct (Rle_dec 0 b); [apply just_after_always; intros; nra|].
  assert (exists e, e * b = - a / 2) as [e E] by (exists (- a / 2 / b); field; lra). exists e.
  split; [nra | intros; nra].
Qed.

Lemma stays_nonzero a b : a <> 0 -> just_after 0 (fun t => a + t * b <> 0).
Proof.
  intros [N|P]%Rdichotomy;
    [apply just_after_weaken with (2 := stays_positive (- a) (- b) ltac:(lra))
                           | apply just_after_weaken with (2 := stays_positive a b P)]; intros; lra.
Qed.

Lemma generic_point {I} (P : I -> vector -> Prop) items :
  (forall i, In i items -> is_open (P i) /\ is_dense (P i)) ->
  forall (A : vector -> Prop) p, is_open A -> A p -> exists q, A q /\ forall i, In i items -> P i q.
Proof.
  induction items as [|i rest IH]; intros H A p open start; [now exists p|].
  destruct (H i (in_eq _ _)) as [open_i dense], (dense p) as [y near].
  destruct (just_after_both _ _ (open p y start) near) as (e & E & both).
  destruct (IH (fun j J => H j (in_cons _ _ _ J)) (fun q => A q /\ P i q) (nudged p y e))
    as (q & [? ?] & ?).
  - intros q z [? ?]. apply just_after_both; auto.
  - apply both. lra.
  - exists q. split; [easy|]. intros j [<-|]; auto.
Qed.

Definition cone := list (list Z).
Definition wall_eq_dec := list_eq_dec Z.eq_dec.

(** Each wall has a direction that lies in it and not in another. *)
Definition independent (K : cone) :=
  forall r r', In r K -> In r' K -> r' <> r -> exists a, lin r a = 0 /\ lin r' a <> 0.

(** K' lies on the other side of the wall r of K. *)
Definition adjoins (K : cone) (r : list Z) (K' : cone) := forall s, In s K' ->
  (exists k, 0 < k /\ forall q, lin s q = - k * lin r q) \/
  forall q, lin r q = 0 -> (forall r', In r' K -> r' <> r -> 0 < lin r' q) -> 0 < lin s q.

Section Walk.
  Variables (cones : list cone) (c : vector).
  Hypothesis no_boundary :
    forall K r, In K cones -> In r K -> exists K', In K' cones /\ adjoins K r K'.

  Definition apart (r r' : list Z) (p : vector) :=
    r' <> r -> lin r c < 0 -> lin r c * lin r' p - lin r' c * lin r p <> 0.

  Section From_a_generic_point.
    Variable p : vector.
    Hypothesis generic : forall K r r', In K cones -> In r K -> In r' K -> apart r r' p.

    Definition height (r : list Z) (u : R) := (1 - u) * lin r p + u * lin r c.
    Definition entered (K : cone) (u : R) :=
      forall r, In r K -> 0 < height r u \/ (height r u = 0 /\ 0 < lin r c).

    Lemma height_later r u v : height r v * (1 - u) = (1 - v) * height r u + (v - u) * lin r c.
    Proof. unfold height. ring. Qed.

    Lemma first_exit u K : u < 1 -> entered K u -> (forall r, In r K -> 0 <= lin r c) \/
      exists r v, In r K /\ lin r c < 0 /\ u < v < 1 /\ height r v = 0 /\ forall r', In r' K ->
        0 <= height r' v.
    Proof.
      intros U. induction K as [|r K IH]; intros E; [now left|].
      pose proof (E r (in_eq _ _)) as here.
      assert (before : forall r' v w, In r' (r :: K) -> u < v <= w -> 0 <= height r' w ->
        0 <= height r' v).
      { intros r' v w I%E ? ?. assert (0 <= height r' u) by lra.
        assert (height r' v * (w - u) = (w - v) * height r' u + (v - u) * height r' w)
          by (unfold height; ring). nra. }
      assert (at_end : forall r', height r' 1 = lin r' c) by (intros; unfold height; ring).
      specialize (IH (fun r' I => E r' (in_cons _ _ _ I))).
      destruct (Rle_dec 0 (lin r c)) as [stays|leaves].
      - destruct IH as [all|(r' & v & ? & ? & ? & ? & all)]; [left; intros ? [<-|]; auto | right].
        exists r', v. repeat split; auto using in_cons; try lra. intros ? [<-|]; [|auto].
        apply (before r v 1); [apply in_eq | lra | now rewrite at_end].
      - right. assert (exists v, u < v < 1 /\ height r v = 0) as (v & V & zero).
        { assert (0 < height r u) by lra.
          assert (exists w, w * (height r u - lin r c) = height r u) as [w W]
            by (exists (height r u / (height r u - lin r c)); field; lra).
          assert (0 < w < 1) by nra. exists (u + w * (1 - u)). split; [nra|].
          transitivity (height r u - w * (height r u - lin r c)); [unfold height; ring | lra]. }
        assert (own : forall w, v <= w -> (forall r', In r' K -> 0 <= height r' w) ->
          exists r0 v0, In r0 (r :: K) /\ lin r0 c < 0 /\ u < v0 < 1 /\ height r0 v0 = 0 /\
            forall r', In r' (r :: K) -> 0 <= height r' v0).
        { intros w W all. exists r, v. repeat split; auto using in_eq; try lra.
          intros r' [<-|I]; [lra|].
          apply (before r' v w); auto using in_cons. lra. }
        destruct IH as [all|(r' & w & ? & ? & ? & ? & all)];
          [apply (own 1); [lra | intros; rewrite at_end; auto]|].
        destruct (Rle_dec v w); [now apply (own w)|]. exists r', w.
        repeat split; auto using in_cons; try lra. intros ? [<-|]; [|auto].
        apply (before r w v); [apply in_eq | lra | lra].
    Qed.

    (** [ahead] has the cones that the walk can still enter. None is entered twice. *)
    Lemma walk_ends fuel : forall ahead K u, (length ahead < fuel)%nat -> u < 1 -> In K cones ->
      entered K u ->
      (forall K' v, In K' cones -> u <= v < 1 -> entered K' v -> In K' ahead) ->
      exists last, In last cones /\ forall r, In r last -> 0 <= lin r c.
    Proof.
      induction fuel as [|fuel IH]; intros ahead K u L U I E later; [lia|].
      destruct (first_exit u K U E) as [|(r & v & R & leaves & V & zero & others)]; [eauto|].
      destruct (no_boundary K r I R) as (K' & I' & next).
      apply (IH (remove (list_eq_dec wall_eq_dec) K ahead) K' v); try easy.
      - enough (In K ahead) as J%(remove_length_lt (list_eq_dec wall_eq_dec))
          by (unfold cone in *; lia). apply (later K u); auto; lra.
      - intros s [(k & ? & opposite)|shared]%next.
        + right. unfold height in *. rewrite !opposite.
          split; [transitivity (- k * 0); [rewrite <- zero|]; ring | nra].
        + left. unfold height. rewrite <- lin_linear. apply shared; [now rewrite lin_linear|].
          intros r' R' other. rewrite lin_linear. fold (height r' v).
          destruct (others r' R') as [|tie]; [easy|]. destruct (generic K r r' I R R' other leaves).
          apply Rmult_eq_reg_l with (1 - v); [|lra].
          transitivity (lin r c * height r' v - lin r' c * height r v);
            [unfold height | rewrite <- tie, zero]; ring.
      - intros next_cone w J W entering. apply in_in_remove; [|apply (later _ w); auto; lra].
        intros ->. pose proof (height_later r v w) as H. rewrite zero in H.
        destruct (entering r R); nra.
    Qed.
  End From_a_generic_point.

  Theorem cones_cover first start : (forall K, In K cones -> independent K) ->
    In first cones -> (forall r, In r first -> 0 < lin r start) ->
    exists K, In K cones /\ forall r, In r K -> 0 <= lin r c.
  Proof.
    intros walls I inner.
    destruct (generic_point (fun pair =>
      apart (fst pair) (snd pair)) (flat_map (fun K => list_prod K K) cones))
      with (A := fun p => forall r, In r first -> 0 < lin r p) (p := start) as (p & P & generic);
        [| |easy|].
    - intros [r r'] (K & J & [R R']%in_prod_iff)%in_flat_map. unfold apart. cbn [fst snd].
      set (g := fun p => lin r c * lin r' p - lin r' c * lin r p).
      assert (G : forall p y t, g (nudged p y t) = g p + t * g y)
        by (intros; unfold g, nudged; rewrite !lin_linear; ring).
      destruct (wall_eq_dec r' r) as [|other], (Rlt_dec (lin r c) 0) as [leaves|];
        try (split; [intros p y _ | intros p; exists p]; apply just_after_always; tauto).
      assert (keeps : forall p y, g p <> 0 ->
        just_after 0 (fun t => r' <> r -> lin r c < 0 -> g (nudged p y t) <> 0)).
      { intros p y N. apply just_after_weaken with (2 := stays_nonzero _ (g y) N). intros.
        now rewrite G. }
      split; [intros p y H; now apply keeps, H|]. intros p.
      destruct (walls K J r r' R R' other) as (a & Z & N). exists a.
      destruct (Req_dec (g p) 0) as [zero|]; [|now apply keeps]. apply just_after_always.
      intros t T _ _. change (g (nudged p a t) <> 0). rewrite G, zero. unfold g.
      rewrite Z, Rmult_0_r, Rminus_0_r, Rplus_0_l.
      repeat apply Rmult_integral_contrapositive_currified; lra.
    - intros p y H. apply (just_after_all 0 (fun r t => 0 < lin r (nudged p y t))). intros r R.
      apply just_after_weaken with (2 := stays_positive _ (lin r y) (H r R)). intros t.
      unfold nudged. rewrite lin_linear. lra.
    - apply (walk_ends p) with (fuel := S (length cones)) (ahead := cones) (K := first) (u := 0);
        auto; try lra.
      + intros K r r' J R R'. apply (generic (r, r')), in_flat_map. eauto using in_prod.
      + intros r R%P. left. unfold height. lra.
  Qed.
End Walk.
