(** The integer rows of a polyhedron, and the proof that they describe it. *)

From ExactRPI Require Export StatementTube Rationals Rows.

(** Coprime integers, times the grain. *)
Definition row_of (grain : positive) (v : Z) (line : list Q * Q) : row :=
  let numbers := snd line :: fst line in
  let integers := scale (Zpos grain) (coprime (cleared (common_denominator numbers) numbers)) in
  root_row v (tl integers) (hd 0%Z integers).

Definition rows_of (n : nat) (grain : positive) (v : Z) (P : polyhedron) : option (list row) :=
  let lines := lines_of P in
  require forallb (fun line => fits n (fst line)) lines in Some (map (row_of grain v) lines).

Lemma in_bound_lines sign line bounds : forall k, In line (bound_lines sign k bounds) <->
  exists i b, nth_error bounds i = Some (Some b) /\ line = (axis (k + i) sign, sign * b)%Q.
Proof.
  induction bounds as [|first rest IH]; intros k.
  - split; [easy|]. now intros ([|] & ? & ? & _).
  - split.
    + intros I. assert (I' : In line (bound_lines sign (S k) rest) \/
        exists b, first = Some b /\ line = (axis k sign, sign * b)%Q)
          by (destruct first; [destruct I|]; eauto).
      destruct I' as [(i & b & ? & ->)%IH | (b & -> & ->)].
      * exists (S i), b. now rewrite Nat.add_succ_r.
      * exists O, b. now rewrite Nat.add_0_r.
    + intros ([|i] & b & E & ->); simpl in E.
      * injection E as ->. rewrite Nat.add_0_r. now left.
      * destruct first; [right|]; apply IH; exists i, b; now rewrite Nat.add_succ_r.
Qed.

Lemma dot_axis sign k : forall n x, (length (axis k sign) <= n)%nat ->
  dot n (vec (axis k sign)) x = Q2R sign * x k.
Proof.
  unfold dot, axis, vec. induction k; intros [|n] x L; simpl in *; try lia.
  - rewrite sum_zero; [ring|]. intros [|]; unfold Q2R; simpl; ring.
  - rewrite (IHk n (fun i => x (S i))) by lia. unfold Q2R at 1. simpl. ring.
Qed.

Lemma lines_of_sound n P x : (forall line, In line (lines_of P) -> (length (fst line) <= n)%nat) ->
  in_polyhedron n P x <-> forall line, In line (lines_of P) ->
    dot n (vec (fst line)) x <= Q2R (snd line).
Proof.
  destruct P as [rows|lower upper]; cbn [lines_of in_polyhedron]; intros L.
  - split; [intros H [a b]; apply H | intros H a b; apply (H (a, b))].
  - assert (signs : Q2R 1 = 1 /\ Q2R (-1) = -1) by (unfold Q2R; simpl; lra).
    destruct signs as [P N]. split.
    + intros [lo up] line I. specialize (L line I).
      apply in_app_or in I as [I|I]; apply in_bound_lines in I as (i & b & E & ->);
        cbn [fst snd plus] in *;
        rewrite dot_axis, Q2R_mult, ?P, ?N by easy; [apply up in E | apply lo in E]; lra.
    + intros H. split; intros i b E.
      * assert (I : In (axis i (-1), -1 * b)%Q (bound_lines 1 0 upper ++ bound_lines (-1) 0 lower))
          by (apply in_or_app; right; apply in_bound_lines; eauto).
        specialize (H _ I). apply L in I. cbn [fst snd] in *.
        rewrite dot_axis, Q2R_mult, N in H by easy. lra.
      * assert (I : In (axis i 1, 1 * b)%Q (bound_lines 1 0 upper ++ bound_lines (-1) 0 lower))
          by (apply in_or_app; left; apply in_bound_lines; eauto).
        specialize (H _ I). apply L in I. cbn [fst snd] in *.
        rewrite dot_axis, Q2R_mult, P in H by easy. lra.
Qed.

Lemma row_of_scaled n grain v line : (length (fst line) <= n)%nat -> exists k, 0 < k /\
  value (offset (row_of grain v line)) = k * Q2R (snd line) /\
  forall x, lin (normal (row_of grain v line)) x = k * dot n (vec (fst line)) x.
Proof.
  destruct line as [a b]. unfold row_of. cbn [fst snd root_row normal offset]. intros L.
  set (d := common_denominator (b :: a)). set (whole := cleared d (b :: a)).
  set (integers := scale _ _). pose proof (content_positive whole) as G.
  set (k := IZR (Zpos grain) * IZR (Zpos d) / IZR (content whole)).
  assert (E : forall t x,
    IZR (hd 0%Z integers) * t + lin (tl integers) x = k * (Q2R b * t + dot n (vec a) x)).
  { intros t x. change (lin integers (prepend t x) = k * dot (S n) (vec (b :: a)) (prepend t x)).
    unfold integers. rewrite lin_scale. apply Rmult_eq_reg_l with (IZR (content whole)); [|lra].
    transitivity (IZR (Zpos grain) * lin whole (prepend t x)); [rewrite (lin_coprime whole); ring|].
    unfold whole at 1. rewrite (lin_cleared _ _ (S n)); [unfold k; field; lra | | simpl; lia].
    apply common_denominator_clears, incl_refl. }
  exists k. repeat split.
  - apply Rdiv_lt_0_compat; [apply Rmult_lt_0_compat; apply positive_real | easy].
  - pose proof (E 1 (fun _ => 0)). pose proof (E 0 (fun _ => 0)).
    cbn [value exactly definition evaluate]. lra.
  - intros x. specialize (E 0 x). lra.
Qed.

Lemma row_of_holds n grain v line x : (length (fst line) <= n)%nat ->
  holds (row_of grain v line) x <-> dot n (vec (fst line)) x <= Q2R (snd line).
Proof.
  intros (k & K & B & N)%(row_of_scaled n grain v). unfold holds. rewrite B, N. split; nra.
Qed.

Definition is_root (v : Z) (r : row) := node r = v /\ depth r = 0%Z /\ parent r = None.

Lemma rows_of_lines n grain v P rows : rows_of n grain v P = Some rows ->
  rows = map (row_of grain v) (lines_of P) /\ forall line, In line (lines_of P) ->
    (length (fst line) <= n)%nat.
Proof.
  unfold rows_of. intros H. passed H as F. injection H as <-. tests. split; [easy|].
  intros line I. now apply Nat.leb_le, F.
Qed.

Lemma rows_of_roots n grain v P rows r :
  rows_of n grain v P = Some rows -> In r rows -> is_root v r.
Proof. intros [-> _]%rows_of_lines (line & <- & _)%in_map_iff. easy. Qed.

Lemma rows_of_sound n grain v P rows x :
  rows_of n grain v P = Some rows -> in_polyhedron n P x <-> all_hold rows x.
Proof.
  intros [-> L]%rows_of_lines. rewrite lines_of_sound by easy. split.
  - intros H r (line & <- & I)%in_map_iff. apply (row_of_holds n); auto.
  - intros H line I. apply (row_of_holds n grain v); auto using in_map.
Qed.
