(** The offset of a row: a real number, known as a formula and enclosed between two integers.
    With a polyhedral W the two integers are equal. *)

From Coq Require Export R_sqrt.
From ExactRPI Require Export Basics.

Inductive formula :=
| Integer (b : Z)
| Reduced (D d : Z) (b : formula) (c q : Z).

Fixpoint evaluate (f : formula) : R :=
  match f with
  | Integer b => IZR b
  | Reduced D d b c q => IZR D * (IZR d * evaluate b - IZR c - sqrt (IZR q))
  end.

Record enclosure := {
  low : Z; high : Z; definition : formula;
  enclosed : IZR low <= evaluate definition <= IZR high }.

Definition value (b : enclosure) : R := evaluate (definition b).

Lemma value_between b : IZR (low b) <= value b <= IZR (high b).
Proof. apply enclosed. Qed.

Lemma integer_enclosed b : IZR b <= evaluate (Integer b) <= IZR b.
Proof. simpl; lra. Qed.

Definition exactly (b : Z) := Build_enclosure b b (Integer b) (integer_enclosed b).

Definition root_above (q : Z) : Z := let r := Z.sqrt q in if (r * r <? q)%Z then r + 1 else r.

Lemma root_between q : IZR (Z.sqrt q) <= sqrt (IZR q) <= IZR (root_above q).
Proof.
  unfold root_above. destruct (Z.lt_ge_cases q 0) as [N|P].
  - rewrite Z.sqrt_neg, sqrt_neg_0 by (try apply IZR_le; lia).
    destruct (_ <? _)%Z; simpl; lra.
  - pose proof (Z.sqrt_spec q P) as S. pose proof (Z.sqrt_nonneg q). cbv zeta in *.
    assert (square : forall r, (0 <= r)%Z -> IZR r = sqrt (IZR (r * r))).
    { intros. rewrite mult_IZR, sqrt_square; auto using IZR_le. }
    split; [rewrite square at 1 by lia | destruct (Z.ltb_spec (Z.sqrt q * Z.sqrt q) q)].
    + apply sqrt_le_1_alt, IZR_le; lia.
    + rewrite (square (_ + 1)%Z) by lia. apply sqrt_le_1_alt, IZR_le; lia.
    + rewrite (square (Z.sqrt q)) by lia. apply sqrt_le_1_alt, IZR_le; lia.
Qed.

Lemma reduced_enclosed (D d : positive) b c q :
  IZR (Zpos D * (Zpos d * low b - c - root_above q))
  <= evaluate (Reduced (Zpos D) (Zpos d) (definition b) c q)
  <= IZR (Zpos D * (Zpos d * high b - c - Z.sqrt q)).
Proof.
  cbn [evaluate]. distribute. pose proof (enclosed b). pose proof (root_between q).
  assert (0 < IZR (Zpos D) /\ 0 < IZR (Zpos d)) as [] by now split; apply IZR_lt.
  split; apply Rmult_le_compat_l; nra.
Qed.

(** D (d b - c - sqrt q). A rational offset stays one integer, and keeps no history. *)
Definition reduce (D d : positive) (b : enclosure) (c q : Z) : enclosure :=
  if (q =? 0)%Z && (low b =? high b)%Z then exactly (Zpos D * (Zpos d * low b - c))
  else Build_enclosure _ _ _ (reduced_enclosed D d b c q).

Lemma reduce_value D d b c q :
  value (reduce D d b c q) = IZR (Zpos D) * (IZR (Zpos d) * value b - IZR c - sqrt (IZR q)).
Proof.
  unfold reduce. destruct (_ && _) eqn:E; [|reflexivity]. apply andb_prop in E as [Q E]. tests.
  pose proof (value_between b) as B. rewrite <- E in B. replace (value b) with (IZR (low b)) by lra.
  cbn [value exactly definition evaluate]. rewrite Q, sqrt_0. distribute. ring.
Qed.

Fixpoint same_formula (f g : formula) : bool :=
  match f, g with
  | Integer b, Integer b' => b =? b'
  | Reduced D d b c q, Reduced D' d' b' c' q' =>
      (D =? D') && (d =? d') && (c =? c') && (q =? q') && same_formula b b'
  | _, _ => false
  end%Z.

Lemma same_formula_sound f : forall g, same_formula f g = true -> f = g.
Proof. induction f; intros [] H; simpl in H; try discriminate; tests; f_equal; auto. Qed.
