(** Fourier and Motzkin: a variable has a value if no lower bound on it passes an upper bound. *)

From ExactRPI Require Export Rows.

Lemma value_between_bounds (lower upper : list R) :
  (forall l u, In l lower -> In u upper -> l <= u) ->
  exists t, (forall l, In l lower -> l <= t) /\ forall u, In u upper -> t <= u.
Proof.
  induction lower as [|l lower IH]; intros H.
  - clear. induction upper as [|u upper (t & _ & B)]; [now exists 0|]. exists (Rmin t u).
    split; [easy|]. pose proof (Rmin_l t u). intros v [<-|?%B]; [apply Rmin_r | lra].
  - destruct IH as (t & L & U); [auto using in_cons|]. exists (Rmax t l). pose proof (Rmax_l t l).
    split.
    + intros v [<-|?%L]; [apply Rmax_r | lra].
    + intros u I. apply Rmax_lub; auto using in_eq.
Qed.

Definition update (z : vector) (k : nat) (t : R) : vector :=
  fun i => if (i =? k)%nat then t else z i.
Definition coefficient (k : nat) (r : row) : Z := nth k (normal r) 0%Z.

Lemma lin_update k t : forall a z, (length a <= S k)%nat ->
  lin a (update z k t) = lin (firstn k a) z + IZR (nth k a 0%Z) * t.
Proof.
  induction k; intros [|u a] z L; simpl in *; try ring.
  - destruct a; [|simpl in L; lia]. unfold update. simpl. ring.
  - change (drop (update z (S k) t)) with (update (drop z) k t). rewrite IHk by lia. unfold update.
    simpl. ring.
Qed.

Lemma lower_end_enclosed l h : IZR l <= evaluate (Integer l) <= IZR (Z.max l h).
Proof. simpl. split; [lra | apply IZR_le; lia]. Qed.

(** The true offset is at least l, so a row with the offset l asks for enough. *)
Definition new_row (a : list Z) (l h : Z) : row :=
  {| node := 0; normal := a; offset := Build_enclosure _ _ _ (lower_end_enclosed l h);
     depth := 0; parent := None; edge := 0 |}.

Definition shortened (k : nat) (r : row) :=
  new_row (firstn k (normal r)) (low (offset r)) (high (offset r)).

Definition paired (k : nat) (p q : row) : row :=
  let u := (- coefficient k q)%Z in
  let v := coefficient k p in
  new_row (add_multiple u (firstn k (normal p)) (scale v (firstn k (normal q))))
          (u * low (offset p) + v * low (offset q)) (u * high (offset p) + v * high (offset q)).

Definition eliminate (k : nat) (rows : list row) : list row :=
  let upper := filter (fun r => 0 <? coefficient k r)%Z rows in
  let lower := filter (fun r => coefficient k r <? 0)%Z rows in
  map (shortened k) (filter (fun r => coefficient k r =? 0)%Z rows) ++
  flat_map (fun p => map (paired k p) lower) upper.

Theorem eliminate_sound k rows z :
  all_fit (S k) rows = true -> region (eliminate k rows) (0%Z, z) ->
  exists t, all_hold rows (update z k t).
Proof.
  unfold eliminate. intros F [free pairs]%region_app.
  set (upper := filter (fun r => 0 <? _)%Z rows) in *.
  set (lower := filter (fun r => _ <? 0)%Z rows) in *.
  set (room := fun r => IZR (low (offset r)) - lin (firstn k (normal r)) z).
  set (limit := fun r => room r / IZR (coefficient k r)).
  assert (E : forall r, IZR (coefficient k r) <> 0 -> room r = IZR (coefficient k r) * limit r)
    by (intros; unfold limit; now field).
  destruct (value_between_bounds (map limit lower) (map limit upper)) as (t & L & U).
  - intros ? ? (q & <- & Q)%in_map_iff (p & <- & P)%in_map_iff.
    assert (H : holds (paired k p q) z)
      by (apply (pairs (paired k p q)); [apply in_flat_map; eauto using in_map | easy]).
    apply filter_In in P as [_ P%Z.ltb_lt%IZR_lt], Q as [_ Q%Z.ltb_lt%IZR_lt].
    unfold holds, value in H. cbn [paired new_row normal offset definition evaluate] in H.
    rewrite lin_add_multiple, lin_scale in H. distribute.
    assert (S : 0 <= - IZR (coefficient k q) * room p + IZR (coefficient k p) * room q)
      by (unfold room; lra).
    rewrite (E p), (E q) in S by lra.
    assert (0 < - IZR (coefficient k q) * IZR (coefficient k p)) by nra. nra.
  - exists t. intros r I. unfold holds. rewrite lin_update by eauto using all_fit_length.
    fold (coefficient k r). pose proof (value_between (offset r)).
    enough (IZR (coefficient k r) * t <= room r) by (unfold room in *; lra).
    destruct (Z.lt_total (coefficient k r) 0) as [N|[N|N]].
    + assert (limit r <= t) by (apply L, in_map, filter_In; now rewrite Z.ltb_lt).
      apply IZR_lt in N. rewrite E; nra.
    + assert (S : holds (shortened k r) z)
        by (apply (free (shortened k r)); [apply in_map, filter_In; now rewrite Z.eqb_eq | easy]).
      unfold holds, value in S. simpl in S. rewrite N. unfold room. lra.
    + assert (t <= limit r) by (apply U, in_map, filter_In; now rewrite Z.ltb_lt).
      apply IZR_lt in N. rewrite E; nra.
Qed.
