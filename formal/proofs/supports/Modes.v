(** The children (a A_j, b - h_W(a)) of a row hold exactly where all successors satisfy it. *)

From ExactRPI Require Export Maximisers.

(** The matrices times D, and the support function of W. *)
Record integer_mode := { D : positive; integer_matrices : list (list (list Z)); h_W : support }.

(** The successors of Statement.v, for matrices that have [width] columns. *)
Definition wide_successor n width matrices W (x y : vector) :=
  exists A w, hull (map mat matrices) A /\ in_shape n W w /\
    equal n y (fun i => times width A x i + w i).

Definition integer_mode_of n width (D : positive) (matrices : list (list (list Q))) W hints :=
  require forallb (forallb (fits width)) matrices in
  let? h := support_of n W hints in
  Some {| D := D; integer_matrices := map (map (cleared D)) matrices; h_W := h |}.

(** The children of row number i by edge number e, which starts at node v. *)
Definition mode_children (n : nat) (m : integer_mode) (e v : Z) (i : id) (r : row) :
  option (list row) :=
  require fits n (normal r) in
  let? h := h_W m (normal r) in
  let a := if (Zpos (over h) =? 1)%Z then normal r else scale (Zpos (over h)) (normal r) in
  let b := reduce (D m) (over h) (offset r) (whole h) (radicand h) in
  Some (map (fun A => {| node := v; normal := product a A; offset := b;
                         depth := depth r + 1; parent := Some i; edge := e |})
                           (integer_matrices m)).

Lemma mode_children_labels n m e v i r children c : mode_children n m e v i r = Some children ->
  In c children -> node c = v /\ depth c = (depth r + 1)%Z /\ parent c = Some i.
Proof.
  unfold mode_children. intros H. passed H as F. next H as h E. injection H as <-.
  now intros (A & <- & _)%in_map_iff.
Qed.

Lemma hull_of_matrices n a x h corners : (forall A, In A corners -> lin a (times n A x) <= h) ->
  forall A, hull corners A -> lin a (times n A x) <= h.
Proof.
  intros H A. induction 1 as [|p q t _ P _ Q T]; [auto|].
  rewrite (lin_ext a _ (fun i => t * times n p x i + (1 - t) * times n q x i)), lin_linear; [nra|].
  intros i _. unfold times, dot. rewrite <- sum_linear. apply sum_ext. intros k _. ring.
Qed.

Section One_mode.
  Variables (n width : nat) (d : positive) (matrices : list (list (list Q))) (W : shape).
  Variables (hints : list maximiser) (m : integer_mode) (e v : Z) (i : id) (r : row)
    (children : list row).
  Hypothesis built : integer_mode_of n width d matrices W hints = Some m.
  Hypothesis common : clears d (concat (concat matrices)).
  Hypothesis expanded : mode_children n m e v i r = Some children.

  Lemma children_meaning : (length (normal r) <= n)%nat /\
    exists h child, is_maximum (in_shape n W) (normal r) h /\ children = map child matrices /\
      forall A x, In A matrices ->
        holds (child A) x <-> lin (normal r) (times width (mat A) x) + h <= value (offset r).
  Proof.
    unfold integer_mode_of in built. passed built as sizes. next built as f F.
    injection built as <-. unfold mode_children in expanded. passed expanded as L.
    next expanded as h E. cbn [D integer_matrices h_W] in *. rewrite map_map in expanded.
    apply Nat.leb_le in L. set (a := if (_ =? _)%Z then _ else _) in expanded.
    assert (scaled : forall x, lin a x = IZR (Zpos (over h)) * lin (normal r) x).
    { intros x. unfold a.
      destruct (Z.eqb_spec (Zpos (over h)) 1) as [->|]; [ring | apply lin_scale]. }
    clearbody a. injection expanded as <-. split; [easy|]. exists (reach_value h). eexists.
    split; [now apply (support_of_sound _ _ _ _ F) | split; [reflexivity|]].
    intros A x I. unfold holds. cbn [normal offset]. rewrite forallb_forall in sizes.
    rewrite reduce_value, (lin_product_cleared d A width), scaled; auto.
    - pose proof (positive_real d). pose proof (positive_real (over h)).
      assert (V : IZR (whole h) = IZR (Zpos (over h)) * reach_value h - sqrt (IZR (radicand h)))
        by (unfold reach_value; field; lra).
      assert (0 < IZR (Zpos d) * IZR (Zpos (over h))) by nra. rewrite V. split; nra.
    - intros q (line & J & K)%in_concat. apply common, in_concat. exists line.
      split; [apply in_concat|]; eauto.
  Qed.

  Lemma children_suffice x y : all_hold children x -> wide_successor n width matrices W x y ->
    holds r y.
  Proof.
    destruct children_meaning as (L & h & child & [B _] & -> & meaning).
    intros H (A & w & HA & Hw%B & E). unfold holds. rewrite (lin_equal n _ _ _ L E), lin_plus.
    enough (lin (normal r) (times width A x) <= value (offset r) - h) by lra.
    revert HA. apply hull_of_matrices. intros ? (vertex & <- & I)%in_map_iff.
    pose proof (H _ (in_map child _ _ I)) as C. apply meaning in C; [lra | easy].
  Qed.

  Lemma children_needed c x : In c children -> ~ holds c x ->
    exists y, wide_successor n width matrices W x y /\ ~ holds r y.
  Proof.
    destruct children_meaning as (L & h & child & (_ & w & Hw & top) & -> & meaning).
    intros (A & <- & I)%in_map_iff broken. rewrite meaning in broken by easy.
    exists (fun k => times width (mat A) x k + w k). split.
    - exists (mat A), w. repeat split; auto. now apply corner, in_map.
    - unfold holds. now rewrite lin_plus, top.
  Qed.
End One_mode.
