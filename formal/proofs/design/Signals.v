(** Linear forms on all the signals of a sample: (z, v, 1, ws, rest). Here z is (x, c, g), ws has a
    w for each step, and the rest are errors. The part after z and the constant are unknown. *)

From ExactRPI Require Export ContainmentProof KnownLines.

Record layout :=
  { z_width : nat; v_width : nat; ws_width : nat; v_set : zonotope; ws_set : zonotope }.

Section One_layout.
  Variable lay : layout.
  Notation width := (z_width lay). Notation r := (v_width lay). Notation copies := (ws_width lay).

  Definition signals (z v ws rest : vector) :=
    join width z (join r v (prepend 1 (join copies ws rest))).

  Definition constant_of (form : list Q) := hd 0%Q (skipn r (skipn width form)).

  (** The generators come in the order ws, v, rest. *)
  Definition unknowns (errors : zonotope) :=
    pair_set copies (ws_set lay) (pair_set r (v_set lay) errors).
  Definition on_unknowns (form : list Q) :=
    let on_v := skipn width form in let on_ws := tl (skipn r on_v) in
    padded copies on_ws ++ padded r on_v ++ skipn copies on_ws.

  (** A line on z under which the form is at most b, whatever v and ws are. *)
  Definition line_for (form : list Q) (b : Q) : list Q * Q :=
    let worst := most (copies + (r + 0)) (unknowns no_generators) (on_unknowns form) in
    (firstn width form, qadd b (- qadd (constant_of form) worst)).

  (** The n forms are A z plus a point of W. There are k errors. *)
  Definition check_step_forms (n k : nat) (errors : zonotope) (A : list (list Q)) (W : shape)
      (forms : list (list Q)) (proofs : list containment_proof) :=
    let Z := unknowns errors in
    let parts := listed_by n (fun i =>
      let form := nth i forms [] in let a := on_unknowns form in
      (constant_of form, firstn (copies + (r + k)) a, on_factors Z a)) in
    every_below n (fun i => qsame (firstn width (nth i forms [])) (firstn width (nth i A []))) &&
    (length (base_points Z) =? length proofs)%nat &&
    forallb (fun '(point, proof) =>
      check_containment n (factor_count Z) W (round_count Z)
        (map (fun '(constant, a, spread) => qadd constant (qdot a point) :: spread) parts) proof)
      (combine (base_points Z) proofs).

  Variables z v ws : vector.

  Lemma form_in_parts k rest form : qlin form (signals z v ws (only_first k rest)) =
    qlin (firstn width form) z + Q2R (constant_of form) +
    dot (copies + (r + k)) (vec (on_unknowns form)) (join copies ws (join r v rest)).
  Proof.
    unfold signals, constant_of, on_unknowns.
    rewrite !dot_padded, 2 qlin_join, qlin_prepend, qlin_join, <- dot_only_first, <- dot_qlin. ring.
  Qed.

  Hypotheses (V : spanned r (v_set lay) v) (Ws : spanned copies (ws_set lay) ws).

  Lemma line_for_sound form b :
    line_holds z (line_for form b) -> qlin form (signals z v ws (fun _ => 0)) <= Q2R b.
  Proof.
    unfold line_holds, line_for. cbn [fst snd]. values. intros H.
    pose proof (form_in_parts 0 z form) as E. unfold only_first in E. rewrite join_none in E.
    pose proof (most_sound _ _ (on_unknowns form) _
      (pair_set_sound _ _ _ _ _ _ Ws (pair_set_sound _ _ _ _ _ _ V (no_generators_sound z)))).
    unfold unknowns in H. lra.
  Qed.

  Lemma check_step_forms_sound n k errors A W forms proofs rest K :
    check_step_forms n k errors A W forms proofs = true -> spanned k errors rest -> convex_in n K ->
    (forall w, in_shape n W w -> K (fun i => times width (mat A) z i + w i)) ->
    K (forms_at forms (signals z v ws (only_first k rest))).
  Proof.
    intros [[matrix L%Nat.eqb_eq]%andb_prop inside]%andb_prop Rest C successors.
    destruct (pair_set_sound _ _ _ _ _ _ Ws (pair_set_sound _ _ _ _ _ _ V Rest))
      as (p & t & P & T & E).
    fold (unknowns errors) in P, T, E. set (Z := unknowns errors) in *.
    set (factors := only_first (factor_count Z) t).
    set (a i := on_unknowns (nth i forms [])).
    set (pushed p i := Q2R (constant_of (nth i forms [])) + dot (copies + (r + k)) (vec (a i)) p +
                       qlin (on_factors Z (a i)) factors).
    pose proof (convex_in_moved _ _ (times width (mat A) z) C) as C'.
    apply (convex_equal n K _ (fun i => times width (mat A) z i + pushed p i) C).
    - apply (hull_inside n _ pushed _ p C' P); [unfold pushed; is_affine|].
      intros ? (point & <- & [proof I]%(in_combine_some _ _ _ L))%in_map_iff.
      rewrite forallb_forall in inside. apply inside in I.
      apply (check_containment_sound _ _ _ _ factors C' successors (allowed_bounded _ _ T)) in I.
      + apply (convex_equal n _ _ _ C' I). intros i N. unfold forms_at.
        rewrite map_listed, nth_listed, qlin_prepend by easy.
        cbn [hd tl]. values. unfold pushed, a. rewrite dot_qlin. ring.
      + destruct T as (_ & fewer & round). erewrite sum_ext; [exact round|].
        intros i N. unfold squared, factors. by_blocks.
    - intros i N. unfold forms_at at 1. rewrite form_in_parts, E, (dot_only_first (factor_count Z)).
      rewrite (qlin_same _ _ _ (every_below_true _ _ i matrix N)), <- dot_qlin.
      change (times width (mat A) z i) with (dot width (vec (nth i A [])) z).
      unfold pushed, a, factors. ring.
  Qed.
End One_layout.
