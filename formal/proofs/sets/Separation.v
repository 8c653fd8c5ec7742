(** A point lies in the convex hull of some corners if no direction separates it from them. *)

From ExactRPI Require Export Elimination.

Lemma sum_last n : forall f, sum (S n) f = sum n f + f n.
Proof.
  induction n; intros f; [simpl; ring|].
  change (sum (S (S n)) f) with (f O + sum (S n) (fun i => f (S i))). rewrite IHn. simpl. ring.
Qed.

Lemma hull_of_hull (inner outer : list vector) y :
  (forall p, In p inner -> hull outer p) -> hull inner y -> hull outer y.
Proof. intros H. induction 1; auto using between. Qed.

Section One_point.
  Variable x : vector.
  Definition gain n (c p : vector) := sum n (fun i => c i * (p i - x i)).

  (** The point of the segment from q to p whose entry k is that of x. *)
  Definition share k (p q : vector) := (x k - q k) / (p k - q k).
  Definition crossing k (p q : vector) : vector :=
    fun i => share k p q * p i + (1 - share k p q) * q i.

  (** Gordan's alternative. The entries are eliminated one by one, as Fourier and Motzkin do. *)
  Lemma hull_or_direction n : forall corners,
    (exists y, hull corners y /\ equal n x y) \/ exists c, forall p, In p corners ->
      gain n c p <= -1.
  Proof.
    induction n as [|n IH]; intros corners.
    { destruct corners as [|p]; [right; now exists x | left]. exists p.
      split; [apply corner, in_eq | intros i ?; lia]. }
    set (above := filter (fun p => if Rlt_dec (x n) (p n) then true else false) corners).
    set (below := filter (fun p => if Rlt_dec (p n) (x n) then true else false) corners).
    set (level := filter (fun p => if Req_EM_T (p n) (x n) then true else false) corners).
    assert (Above : forall p, In p above <-> In p corners /\ x n < p n)
      by (intros; unfold above; rewrite filter_In; destruct (Rlt_dec _ _); intuition discriminate).
    assert (Below : forall p, In p below <-> In p corners /\ p n < x n)
      by (intros; unfold below; rewrite filter_In; destruct (Rlt_dec _ _); intuition discriminate).
    assert (Level : forall p, In p level <-> In p corners /\ p n = x n)
      by (intros; unfold level; rewrite filter_In; destruct (Req_EM_T _ _); intuition discriminate).
    assert (Share : forall p q : vector, x n < p n -> q n < x n ->
      share n p q * (p n - q n) = x n - q n /\ 0 < share n p q < 1).
    { intros p q ? ?. assert (share n p q * (p n - q n) = x n - q n) by (unfold share; field; lra).
      nra. }
    set (section := level ++ flat_map (fun p => map (crossing n p) below) above).
    assert (inner : forall y, In y section -> hull corners y /\ y n = x n).
    { intros y [[? ?]%Level|(p & [? P]%Above &
        (q & <- & [? Q]%Below)%in_map_iff)%in_flat_map]%in_app_or; [auto using corner|].
      destruct (Share p q P Q). split; [apply between; auto using corner | unfold crossing]; lra. }
    destruct (IH section) as [(y & Y & E)|(c & H)]; [left | right].
    - exists y. split; [revert Y; apply hull_of_hull, inner|]. intros i I.
      destruct (Nat.eq_dec i n) as [->|]; [|apply E; lia].
      clear E. induction Y as [p P%inner|p q t _ <- _ <-]; [easy | ring].
    - set (limit := fun p : vector => (-1 - gain n c p) / (p n - x n)).
      assert (L : forall p : vector, p n <> x n -> gain n c p = -1 - limit p * (p n - x n))
        by (intros; unfold limit; field; lra).
      destruct (value_between_bounds (map limit below) (map limit above)) as (t & lower & upper).
      + intros ? ? (q & <- & Q)%in_map_iff (p & <- & P)%in_map_iff.
        assert (G : gain n c (crossing n p q) <= -1)
          by (apply H, in_or_app; right; apply in_flat_map; eauto using in_map).
        apply Above in P as [_ P]. apply Below in Q as [_ Q]. destruct (Share p q P Q) as [S ?].
        replace (gain n c (crossing n p q))
          with (share n p q * gain n c p + (1 - share n p q) * gain n c q) in G
          by (unfold gain, crossing; rewrite <- sum_linear; apply sum_ext; intros i _; ring).
        rewrite (L p), (L q) in G by lra. set (weight := share n p q * (p n - x n)).
        assert (W : 0 < weight) by (unfold weight; nra).
        assert (V : (1 - share n p q) * (q n - x n) * limit q = - weight * limit q)
          by (f_equal; unfold weight; lra).
        apply Rmult_le_reg_l with weight; [easy|]. unfold weight in *. lra.
      + exists (update c n t). intros p P. unfold gain. rewrite sum_last.
        rewrite (sum_ext n _ (fun i => c i * (p i - x i)))
          by (intros i I; unfold update; destruct (Nat.eqb_spec i n); [lia | easy]).
        fold (gain n c p). unfold update. rewrite Nat.eqb_refl.
        destruct (Rtotal_order (p n) (x n)) as [O|[O|O]].
        * assert (limit p <= t) by now apply lower, in_map, Below. rewrite L; nra.
        * assert (gain n c p <= -1) by (apply H, in_or_app; left; now apply Level). nra.
        * assert (t <= limit p) by now apply upper, in_map, Above. rewrite L; nra.
  Qed.

  Theorem not_separated n corners : (forall c, exists p, In p corners /\ 0 <= gain n c p) ->
    exists y, hull corners y /\ equal n x y.
  Proof.
    intros H. destruct (hull_or_direction n corners) as [|[c S]]; [easy|].
    destruct (H c) as (p & P%S & ?). lra.
  Qed.
End One_point.
