(** The states that have a plan are control-invariant if one rule gives each successor a plan. *)

From ExactRPI Require Export StatementPlans Runaway Inhabited.

(** After the step from z to y, the plan's entries are (by_successor y + by_plan z + constants),
    divided by [divisor]. [pushes] bounds, for each row, what the disturbance adds to it. *)
Record plan_evidence := {
  divisor : positive; by_successor : list (list Z); by_plan : list (list Z); constants : list Z;
  pushes : list Q; some_plan : point; allowed_plans : inclusion_proof; next_plans : inclusion_proof }.

Definition followed_by (n : nat) (y v : vector) : vector :=
  fun i => if (i <? n)%nat then y i else v (i - n)%nat.

Lemma lin_followed_by v n : forall a y,
  lin a (followed_by n y v) = lin (firstn n a) y + lin (skipn n a) v.
Proof.
  induction n; intros a y.
  - simpl. rewrite Rplus_0_l. apply lin_ext. intros i _. unfold followed_by. simpl.
    now rewrite Nat.sub_0_r.
  - destruct a; simpl; [ring|].
    change (drop (followed_by (S n) y v)) with (followed_by n (drop y) v). rewrite IHn.
    unfold followed_by. simpl. ring.
Qed.

Section One_problem.
  Variables (p : control_problem) (e : plan_evidence).
  Notation n := (states (plant p)).
  Notation width := (n + inputs p)%nat.
  Notation D := (common_denominator (concat (concat (joined p)))).
  Notation d := (Zpos (divisor e)).

  Definition next_plan (y z : vector) := followed_by n y (fun i => / IZR d *
    (lin (nth i (by_successor e) []) y + lin (nth i (by_plan e) []) z + zvec (constants e) i)).

  Definition on_successor (a : list Z) :=
    add_multiple d (firstn n a) (product (skipn n a) (by_successor e)).
  Definition on_plan (a : list Z) := product (skipn n a) (by_plan e).
  Definition on_nothing (a : list Z) := zdot (skipn n a) (constants e).

  Lemma lin_next_plan a y z : IZR d * lin a (next_plan y z) =
    lin (on_successor a) y + lin (on_plan a) z + IZR (on_nothing a).
  Proof.
    unfold next_plan, on_successor, on_plan, on_nothing.
    rewrite lin_followed_by, lin_times, !lin_plus, lin_add_multiple, !lin_product, <- lin_zdot.
    field. apply Rgt_not_eq, positive_real.
  Qed.

  (** The row holds at the next plan after a step by this matrix, if the push bounds W's part. *)
  Definition shifted_row (r : row) (push : Q) (AB : list (list Q)) :=
    let a := normal r in
    at_most (add_multiple (Zpos D) (on_plan a) (product (on_successor a) (map (cleared D) AB)))
      (inject_Z (Zpos D) * (inject_Z (d * low (offset r) - on_nothing a) - push)).

  Definition bounds_push (s : setup) (r : row) (push : Q) :=
    let a := on_successor (normal r) in
    fits n a && given (children (model_of s) 1%positive (at_most a push)) (inside 0 origin).

  Definition check_plans (h : hint) (later : nat) (P : polyhedron) : bool :=
    given (control_setup p h) (fun s =>
    given (rows_of (width + later) (grain s) 0 P) (fun rows =>
      let pushed := combine rows (pushes e) in
      let shifted := flat_map (fun '(r, push) => map (shifted_row r push) (joined p)) pushed in
      (length rows =? length (pushes e))%nat && all_fit n (roots (model_of s)) &&
      forallb (forallb (fits width)) (joined p) && inside 0 (some_plan e) rows &&
      forallb (fun '(r, push) => bounds_push s r push) pushed &&
      check_inclusion rows (roots (model_of s) ++ pair_rows s) (allowed_plans e) &&
      check_inclusion rows shifted (next_plans e))).

  (** The origin's successors are the disturbances. *)
  Lemma bounds_push_sound s r push AB w : faithful (control_system p) (model_of s) ->
    bounds_push s r push = true -> hull (map mat (joined p)) AB -> in_shape n (W (plant p)) w ->
    lin (on_successor (normal r)) w <= Q2R push.
  Proof.
    intros model [_ (rows & C%(children_exact _ _ model) & I%inside_sound)%given_true]%andb_prop H Hw.
    apply at_most_holds. apply (sufficient _ _ _ _ C _ (0%Z, w) I); [|easy].
    apply one_node_step. do 2 (split; [easy|]). exists AB, w. do 2 (split; [easy|]).
    intros i _. cbn [snd]. unfold times, dot. rewrite sum_zero; [ring|].
    intros [|k]; unfold position, zvec; cbn; unfold Rdiv; ring.
  Qed.

  Lemma shifted_rows_sound r push z AB : forallb (forallb (fits width)) (joined p) = true ->
    (forall corner, In corner (joined p) -> holds (shifted_row r push corner) z) ->
    hull (map mat (joined p)) AB ->
    lin (on_successor (normal r)) (times width AB z) <=
      IZR d * IZR (low (offset r)) - IZR (on_nothing (normal r)) - Q2R push -
      lin (on_plan (normal r)) z.
  Proof.
    intros F H. apply hull_of_matrices. intros ? (c & <- & J)%in_map_iff.
    pose proof (H c J) as B. apply at_most_holds in B. rewrite forallb_forall in F.
    assert (whole : forall k, Q2R (inject_Z k) = IZR k) by (intros; unfold Q2R; simpl; field).
    rewrite lin_add_multiple, (lin_product_cleared _ _ width) in B; [| |now apply F].
    - rewrite Q2R_mult, Q2R_minus, !whole, minus_IZR, mult_IZR in B.
      apply (Rmult_le_reg_l (IZR (Zpos D))); [apply positive_real | lra].
    - apply common_denominator_clears. intros q (line & ? & ?)%in_concat.
      apply in_concat. exists line. split; [apply in_concat; eauto | easy].
  Qed.

  Theorem check_plans_sound h later P : check_plans h later P = true -> true_of_plans p later P.
  Proof.
    intros (s & built & (rows & R & H)%given_true)%given_true. cbv zeta in H.
    apply andb_prop in H as [[H allowed%check_inclusion_sound]%andb_prop next%check_inclusion_sound].
    apply andb_prop in H as [[H start%inside_sound]%andb_prop bounded].
    apply andb_prop in H as [[L%Nat.eqb_eq narrow]%andb_prop F]. rewrite forallb_forall in bounded.
    destruct (control_facts _ _ _ built) as (_ & _ & _ & model & pairs).
    assert (in_rows : forall z, in_polyhedron (width + later) P z -> region rows (0%Z, z)).
    { intros z Z r I _. now apply (rows_of_sound _ _ _ _ _ z R). }
    assert (steers : forall z, in_polyhedron (width + later) P z ->
      in_polyhedron width (XU p) z /\ forall y, controlled_successor p z y -> has_plan p later P y).
    { intros z Z%in_rows. split.
      - apply allowed, region_app in Z as [_ Z]. now apply (proj1 (pairs _) Z).
      - intros y (AB & w & H & Hw & E). exists (next_plan y z). split.
        + intros i I%Nat.ltb_lt. unfold next_plan, followed_by. now rewrite I.
        + apply (rows_of_sound _ _ _ _ _ _ R). intros r I.
          destruct (in_combine_some _ _ _ L I) as [push J]. pose proof (bounded _ J) as B.
          pose proof (bounds_push_sound _ _ _ _ _ model B H Hw).
          apply andb_prop in B as [short%Nat.leb_le _].
          assert (S : forall c, In c (joined p) -> holds (shifted_row r push c) z).
          { intros c K. apply (next _ Z (shifted_row r push c)); [|easy].
            apply in_flat_map. exists (r, push). auto using in_map. }
          pose proof (shifted_rows_sound _ _ _ _ F S H). pose proof (lin_next_plan (normal r) y z) as N.
          rewrite (lin_equal n _ _ _ short E), lin_plus in N.
          eapply Rle_trans; [|apply value_between].
          apply (Rmult_le_reg_l (IZR d)); [apply positive_real | lra]. }
    split; [|split; [|split; [|exact steers]]].
    - do 2 exists (position (some_plan e)). split; [easy|]. apply (rows_of_sound _ _ _ _ _ _ R).
      intros r J. apply (start r J). now destruct (rows_of_roots _ _ _ _ _ _ R J).
    - intros x (z & E & [Z _]%in_rows%allowed%region_app).
      apply control_allowed, (roots_allowed _ _ model). intros q Q.
      apply (satisfies_agrees n (0%Z, x) (0%Z, z)); eauto using all_fit_length. now split.
    - intros x (z & E & Z%steers). now exists z.
  Qed.
End One_problem.

(** At each state of the starting region, the laws give a plan. The last entry's law comes first. *)
Definition check_planned_region p h later P (starts : polyhedron) points laws proof : bool :=
  given (control_setup p h) (fun s =>
  given (rows_at_nodes (size s + inputs p + later) (grain s) [P]) (fun rows =>
  given (rows_at_nodes (size s) (grain s) [starts]) (fun inner =>
  given (substitute_all s rows laws) (fun outer =>
    has_starts s starts points && check_inclusion inner outer proof)))).

Theorem check_planned_region_sound p h later P starts points laws proof :
  check_planned_region p h later P starts points laws proof = true ->
  region_verdict (states (plant p)) starts true (fun S => subset S (has_plan p later P)).
Proof.
  intros (s & built & (rows & R & H)%given_true)%given_true.
  apply given_true in H as (inner & I & (outer & O & H)%given_true).
  apply andb_prop in H as [some%has_starts_sound H%check_inclusion_sound].
  destruct (control_facts _ _ _ built) as (N & _). unfold region_verdict, has_plan. rewrite <- N.
  split; [easy|]. intros x X%(one_node_rows _ _ _ _ _ I)%H.
  destruct (substitute_all_sound _ _ _ _ X _ O) as ([v z] & [V E] & Z). simpl in V. subst v.
  exists z. split; [easy | now apply (one_node_rows _ _ _ _ _ R)].
Qed.
