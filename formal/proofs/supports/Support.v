(** The support function h_W(a) = max {a.w : w in W} of a box, of vertices and of a ball. *)

From ExactRPI Require Export DualNorms Polyhedra.

(** The number (whole + sqrt radicand) / over. *)
Record reach := { over : positive; whole : Z; radicand : Z }.
Definition reach_value (h : reach) :=
  (IZR (whole h) + sqrt (IZR (radicand h))) / IZR (Zpos (over h)).

Definition support := list Z -> option reach.
Definition supports (n : nat) (W : shape) (h_W : support) := forall a h,
  (length a <= n)%nat -> h_W a = Some h -> is_maximum (in_shape n W) a (reach_value h).

Definition rational_reach (top : Z) (d : positive) : reach :=
  let q := lowest top d in {| over := Qden q; whole := Qnum q; radicand := 0 |}.

Lemma rational_reach_value top d h :
  IZR top = IZR (Zpos d) * h -> reach_value (rational_reach top d) = h.
Proof.
  intros E. unfold reach_value, rational_reach. cbn [over whole radicand].
  rewrite sqrt_0, Rplus_0_r. pose proof (lowest_value top d) as V. pose proof (positive_real d).
  change (Q2R (lowest top d) = h). nra.
Qed.

(** * A box *)

Fixpoint best_corner (a lower upper : list Z) : list Z :=
  match lower, upper with
  | l :: lower', u :: upper' =>
      (if (0 <? hd 0 a)%Z then u else l) :: best_corner (tl a) lower' upper'
  | _, _ => []
  end.

Definition box_support (n : nat) (lower upper : list (option Q)) : option support :=
  let? lower := map_all (fun b => b) lower in
  let? upper := map_all (fun b => b) upper in
  require (length lower =? n)%nat && (length upper =? n)%nat in
  require forallb (fun i => Qle_bool (nth i lower 0%Q) (nth i upper 0%Q)) (seq 0 n) in
  let d := common_denominator (lower ++ upper) in
  let sides := (cleared d lower, cleared d upper) in
  Some (fun a => Some (rational_reach (zdot a (best_corner a (fst sides) (snd sides))) d)).

Lemma best_corner_entry i : forall a lower upper, length lower = length upper ->
  zvec (best_corner a lower upper) i = if (0 <? nth i a 0)%Z then zvec upper i else zvec lower i.
Proof.
  unfold zvec. induction i; intros a [|l lower] [|u upper] L; try discriminate; simpl.
  - now destruct (_ <? _)%Z.
  - destruct a; simpl; now try destruct (_ <? _)%Z.
  - now destruct (_ <? _)%Z.
  - rewrite IHi by now injection L. destruct a; [now destruct i | easy].
Qed.

Lemma lin_termwise a : forall x y,
  (forall i, (i < length a)%nat -> zvec a i * x i <= zvec a i * y i) -> lin a x <= lin a y.
Proof.
  induction a; simpl; intros x y H; [lra|].
  apply Rplus_le_compat; [apply (H O) | apply IHa; intros i ?; apply (H (S i))]; lia.
Qed.

Lemma finite_bounds bounds (numbers : list Q) : map_all (fun b => b) bounds = Some numbers ->
  forall i b, nth_error bounds i = Some (Some b) <->
    (i < length numbers)%nat /\ nth i numbers 0%Q = b.
Proof.
  intros H%map_all_sound. induction H as [|? q ? ? -> _ IH]; intros [|i] b; simpl; rewrite ?IH;
    intuition (try congruence; lia).
Qed.

Lemma box_support_sound n lower upper h_W :
  box_support n lower upper = Some h_W -> supports n (Polyhedron (Bounds lower upper)) h_W.
Proof.
  unfold box_support. intros H. next H as l Lo. next H as u Up. passed H as sizes.
  passed H as ordered. injection H as <-. intros a h L [= <-]. apply andb_prop in sizes as [Ll Lu].
  tests. set (d := common_denominator _).
  set (w := fun i => if (0 <? nth i a 0)%Z then vec u i else vec l i).
  pose proof (finite_bounds _ _ Lo) as Fl. pose proof (finite_bounds _ _ Up) as Fu.
  rewrite Ll, Lu in *. assert (O : forall i, (i < n)%nat -> vec l i <= w i <= vec u i).
  { intros i I. assert (vec l i <= vec u i) by (apply Qle_Rle, Qle_bool_iff, ordered, in_seq; lia).
    unfold w. destruct (_ <? _)%Z; lra. }
  rewrite (rational_reach_value _ _ (lin a w)).
  - split.
    + intros x [lo up]. apply lin_termwise. intros i I. unfold w, zvec.
      assert (vec l i <= x i) by (apply lo, Fl; split; [lia | easy]).
      assert (x i <= vec u i) by (apply up, Fu; split; [lia | easy]).
      destruct (Z.ltb_spec 0 (nth i a 0%Z)) as [S%IZR_lt|S%IZR_le]; nra.
    + exists w. repeat split; intros i b; [intros [I <-]%Fl | intros [I <-]%Fu]; now apply O.
  - rewrite <- lin_zdot, <- lin_times. apply lin_ext. intros i _.
    rewrite best_corner_entry by (unfold cleared; rewrite !map_length; lia).
    rewrite !zvec_cleared by (apply common_denominator_clears; auto with datatypes).
    unfold w. now destruct (_ <? _)%Z.
Qed.

(** * Vertices *)

Definition vertex_support (points : list (list Q)) : option support :=
  let d := common_denominator (concat points) in
  match map (cleared d) points with
  | [] => None
  | first :: others =>
      Some (fun a =>
        Some (rational_reach (fold_right Z.max (zdot a first) (map (zdot a) others)) d))
  end.

Lemma hull_below corners a h :
  (forall p, In p corners -> lin a p <= h) -> forall x, hull corners x -> lin a x <= h.
Proof. intros H x. induction 1; [auto|]. rewrite lin_linear. nra. Qed.

Lemma fold_max first others : let top := fold_right Z.max first others in
  In top (first :: others) /\ forall v, In v (first :: others) -> (v <= top)%Z.
Proof.
  induction others as [|u others [I B]]; simpl in *; [intuition lia|]. split.
  - apply Z.max_case; tauto.
  - intros v V. specialize (B v). intuition lia.
Qed.

Lemma vertex_support_sound n points h_W :
  vertex_support points = Some h_W -> supports n (Vertices points) h_W.
Proof.
  unfold vertex_support. set (d := common_denominator _). pose proof (positive_real d).
  assert (C : forall a p, In p points -> IZR (zdot a (cleared d p)) = IZR (Zpos d) * lin a (vec p))
    by (intros; now apply zdot_cleared, common_denominator_clears, incl_concat).
  clearbody d. destruct (map (cleared d) points) as [|first others] eqn:E; [easy|].
  intros [= <-] a h L [= <-]. destruct (fold_max (zdot a first) (map (zdot a) others)) as [I B].
  change (zdot a first :: _) with (map (zdot a) (first :: others)) in *.
  rewrite <- E, map_map in I, B. apply in_map_iff in I as (p & T & I). rewrite <- T in *.
  rewrite (rational_reach_value _ _ _ (C a p I)). split.
  - intros x (y & Y & same). rewrite (lin_equal n a x y) by easy. revert Y. apply hull_below.
    intros ? (q & <- & J)%in_map_iff. pose proof (IZR_le _ _ (B _ (in_map _ _ _ J))) as S.
    rewrite !C in S by easy. nra.
  - exists (vec p). split; [|easy]. exists (vec p). split; [now apply corner, in_map | easy].
Qed.

(** * A ball c + G z *)

Definition ball_denominator (c : list Q) (G : list (list Q)) := common_denominator (c ++ concat G).

(** From a.c and a G, both times d. For an ellipsoid the grain makes them multiples of d. *)
Definition ball_reach (p : norm) (d : positive) (center : Z) (g : list Z) : option reach :=
  match p with
  | One => Some (rational_reach (center + largest g) d)
  | Infinity => Some (rational_reach (center + norm1 g) d)
  | Two =>
      let center' := (center / Zpos d)%Z in
      let g' := map (fun v => v / Zpos d)%Z g in
      require (Zpos d * center' =? center)%Z && same_vector (scale (Zpos d) g') g in
      Some {| over := 1; whole := center'; radicand := zdot g' g' |}
  end.

Definition ball_support (c : list Q) (G : list (list Q)) (p : norm) : option support :=
  let m := length (hd [] G) in
  let d := ball_denominator c G in
  require forallb (fits m) G in
  let data := (cleared d c, map (cleared d) G) in
  Some (fun a => let g :=
    product a (snd data) in require fits m g in ball_reach p d (zdot a (fst data)) g).

Lemma ball_reach_sound m p d center g h : (length g <= m)%nat -> ball_reach p d center g = Some h ->
  is_maximum (in_unit_ball m p) g (IZR (Zpos d) * reach_value h - IZR center).
Proof.
  intros L H. pose proof (positive_real d).
  assert (E : forall v, IZR (Zpos d) * reach_value (rational_reach (center + v) d) - IZR center =
    IZR v).
  { intros v.
    rewrite (rational_reach_value _ _ (IZR (center + v) / IZR (Zpos d))); distribute; field; lra. }
  destruct p; cbn [ball_reach] in H.
  - injection H as <-. rewrite E. now apply dual_of_one.
  - passed H as exact. injection H as <-. apply andb_prop in exact as [C%Z.eqb_eq S].
    set (g' := map _ g) in *. assert (V : forall z, lin g z = IZR (Zpos d) * lin g' z).
    { intros z. now rewrite <- (lin_same_vector _ _ z S), lin_scale. }
    destruct (dual_of_two m g') as (B & z & Z & top); [unfold g'; now rewrite map_length|].
    apply (f_equal IZR) in C. unfold reach_value. cbn [over whole radicand]. distribute. split.
    + intros w I%B. rewrite V. nra.
    + exists z. rewrite V, top. split; [easy | lra].
  - injection H as <-. rewrite E. apply dual_of_infinity.
Qed.

Lemma ball_support_sound n c G p h_W : ball_support c G p = Some h_W -> supports n (Ball c G p) h_W.
Proof.
  unfold ball_support. intros H. passed H as F. injection H as <-. intros a h L H. passed H as M.
  cbn [fst snd] in *. set (m := length (hd [] G)) in *. set (d := ball_denominator c G) in *.
  pose proof (positive_real d).
  apply (ball_reach_sound m) in H as (B & z & Z & top); [|now apply Nat.leb_le].
  assert (clears d c /\ clears d (concat G)) as [Cc CG]
    by (split; apply common_denominator_clears; auto with datatypes).
  rewrite zdot_cleared in B, top by easy. split.
  - intros w (y & Y%B & E). fold m in E. rewrite (lin_equal n a _ _ L E), lin_plus.
    rewrite (lin_product_cleared d G m) in Y by easy. nra.
  - exists (fun i => vec c i + times m (mat G) z i). split; [now exists z|].
    rewrite lin_plus. rewrite (lin_product_cleared d G m) in top by easy. nra.
Qed.
