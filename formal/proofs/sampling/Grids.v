(** The plant's ranges, cut into pieces, and multi-affine interpolation within one cell.
    The grid's points are numbered with the first range changing slowest. *)

From ExactRPI Require Export IntMatrices.

Fixpoint grid_size (pieces : list nat) : nat :=
  match pieces with [] => 1 | k :: rest => S k * grid_size rest end.

(** [mix f] interpolates the values [f j] at some place in some cell. *)
Inductive interpolates : list nat -> ((nat -> R) -> R) -> Prop :=
| at_point : interpolates [] (fun f => f O)
| along_range k rest mix i t : interpolates rest mix -> (i < k)%nat -> 0 <= t <= 1 ->
    interpolates (k :: rest) (fun f => (1 - t) * mix (fun j => f (i * grid_size rest + j)%nat) +
                                       t * mix (fun j => f (S i * grid_size rest + j)%nat)).

(** The points that have a next neighbour along range a, and how much higher its number is. *)
Fixpoint lower_ends (pieces : list nat) (a : nat) : list nat :=
  match pieces, a with
  | [], _ => []
  | k :: rest, O => seq 0 (k * grid_size rest)
  | k :: rest, S b =>
      flat_map (fun i => map (Nat.add (i * grid_size rest)) (lower_ends rest b)) (seq 0 (S k))
  end.
Definition stride (pieces : list nat) (a : nat) := grid_size (skipn (S a) pieces).

Section One_cell.
  Context {pieces : list nat} {mix : (nat -> R) -> R} (cell : interpolates pieces mix).

  Lemma mix_le : forall f g, (forall j, (j < grid_size pieces)%nat -> f j <= g j) -> mix f <= mix g.
  Proof.
    induction cell as [|k rest mix' i t ? IH]; intros f g less; [apply less; simpl; lia|].
    apply Rplus_le_compat; (apply Rmult_le_compat_l; [lra|]); apply IH; auto;
      intros; apply less; simpl; nia.
  Qed.

  Lemma mix_ext f g : (forall j, (j < grid_size pieces)%nat -> f j = g j) -> mix f = mix g.
  Proof. intros E. apply Rle_antisym; apply mix_le; intros j J; rewrite (E j J); lra. Qed.

  Lemma mix_constant c : mix (fun _ => c) = c.
  Proof. induction cell as [|k rest mix' i t ? IH]; [|rewrite IH by easy]; ring. Qed.

  Lemma mix_linear a b : forall f g, mix (fun j => a * f j + b * g j) = a * mix f + b * mix g.
  Proof. induction cell as [|k rest mix' i t ? IH]; intros; [|rewrite !IH by easy]; ring. Qed.

  Lemma mix_sum a b f g h : (forall j, (j < grid_size pieces)%nat -> h j = a * f j + b * g j) ->
    mix h = a * mix f + b * mix g.
  Proof. intros E. rewrite <- mix_linear. now apply mix_ext. Qed.

  Lemma mix_plus f g : mix (fun j => f j + g j) = mix f + mix g.
  Proof. rewrite (mix_sum 1 1 f g); intros; ring. Qed.

  Lemma mix_minus f g : mix (fun j => f j - g j) = mix f - mix g.
  Proof. rewrite (mix_sum 1 (-1) f g); intros; ring. Qed.

  Lemma mix_times a f : mix (fun j => a * f j) = a * mix f.
  Proof. rewrite (mix_sum a 0 f f); intros; ring. Qed.

  Lemma mix_sized f c :
    (forall j, (j < grid_size pieces)%nat -> Rabs (f j) <= c) -> Rabs (mix f) <= c.
  Proof.
    intros H. apply Rabs_between.
    split; [rewrite <- (mix_constant (- c)) | rewrite <- (mix_constant c)];
      apply mix_le; now intros j ?%H%Rabs_between.
  Qed.

  Lemma mix_lin a : forall v : nat -> vector,
    lin a (fun k => mix (fun j => v j k)) = mix (fun j => lin a (v j)).
  Proof.
    induction a; intros v; simpl; [now rewrite mix_constant|].
    rewrite mix_plus, mix_times, <- IHa. reflexivity.
  Qed.

  Lemma mix_in_hull corners : forall v : nat -> vector,
    (forall j, (j < grid_size pieces)%nat -> In (v j) corners) ->
    hull corners (fun i => mix (fun j => v j i)).
  Proof.
    induction cell as [|k rest mix' i t ? IH]; intros v H'; [apply corner, (H' O); simpl; lia|].
    set (part i l := mix' (fun j => v (i * grid_size rest + j)%nat l)).
    replace (fun l => _) with (fun l => t * part (S i) l + (1 - t) * part i l)
      by (extensionality l; unfold part; ring).
    apply between; [| |easy]; apply IH; auto; intros; apply H'; simpl; nia.
  Qed.

  Lemma mix_rates T : forall f f' : nat -> R -> R, (forall j, has_rate T (f j) (f' j)) ->
    has_rate T (fun t => mix (fun j => f j t)) (fun t => mix (fun j => f' j t)).
  Proof.
    induction cell as [|k rest mix' i t inner IH]; intros f f' F; [apply F|].
    refine (rate_plus (rate_times _ (IH inner _ _ _)) (rate_times _ (IH inner _ _ _))); intros j;
      apply F.
  Qed.
End One_cell.

(** Think of [B j l] as the product of a left factor at j and a right factor at l. Along one range,
    the product of the interpolations differs from the interpolation of the products by t (1 - t)
    times the product of the changes. *)
Lemma mix_product {pieces mix} : interpolates pieces mix -> forall (B : nat -> nat -> R) C,
  (forall a j l, (a < length pieces)%nat -> In j (lower_ends pieces a) ->
    In l (lower_ends pieces a) ->
     let s := stride pieces a in
     Rabs (B (s + j)%nat (s + l)%nat - B (s + j)%nat l - B j (s + l)%nat + B j l) <= C a) ->
  Rabs (mix (fun j => mix (B j)) - mix (fun j => B j j)) <= sum (length pieces) C / 4.
Proof.
  induction 1 as [|k rest mix i t cell IH I range]; intros B C changes; [simpl; sizes|].
  set (c := grid_size rest).
  set (both u v := mix (fun j => mix (fun l => B (u * c + j)%nat (v * c + l)%nat))).
  assert (same : forall u, (u <= k)%nat ->
    Rabs (both u u - mix (fun j => B (u * c + j) (u * c + j))%nat) <=
    sum (length rest) (fun a => C (S a)) / 4).
  { intros u U. apply (IH (fun j l => B (u * c + j) (u * c + l))%nat). intros a j l ? J L s.
    rewrite !(Nat.add_shuffle3 _ s).
    apply (changes (S a)); [simpl; lia | |]; apply in_flat_map; exists u;
      (split; [apply in_seq; lia | now apply in_map]). }
  assert (across : Rabs (both (S i) (S i) - both (S i) i - both i (S i) + both i i) <= C O).
  { unfold both. rewrite <- !(mix_minus cell), <- (mix_plus cell). apply (mix_sized cell).
    intros j J. rewrite <- !(mix_minus cell), <- (mix_plus cell). apply (mix_sized cell).
    intros l L. cbn [Nat.mul]. rewrite <- !Nat.add_assoc.
    apply (changes O); [simpl; lia | |]; apply in_seq; fold c in J, L |- *; nia. }
  rewrite !(mix_linear cell). fold (both i i) (both i (S i)) (both (S i) i) (both (S i) (S i)).
  apply (size_of_product (t * (1 - t)) _ (1 / 4)) in across;
    [|apply Rabs_between; pose proof (Rle_0_sqr (t - 1 / 2)); unfold Rsqr in *; nra].
  pose proof (same i ltac:(lia)) as low%(size_of_multiple (1 - t)); [|lra].
  pose proof (same (S i) I) as high%(size_of_multiple t); [|lra].
  cbn [length sum]. rewrite Rabs_between in *. lra.
Qed.
