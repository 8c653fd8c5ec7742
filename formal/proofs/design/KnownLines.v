(** Obligation 36: the lines that are known at a node, and those that they imply. *)

From ExactRPI Require Export Blocks Maximisers.

Notation line := (list Q * Q)%type (only parsing).
Definition line_holds (z : vector) (l : line) := qlin (fst l) z <= Q2R (snd l).

Record known_lines := { next_number : id; by_number : trie line; all_known : list line }.

Definition add_known (k : known_lines) (l : line) := {|
  next_number := Pos.succ (next_number k); by_number := store (next_number k) l (by_number k);
  all_known := l :: all_known k |}.

Fixpoint sum_of_lines (k : known_lines) (terms : list (id * Q)) : option line :=
  match terms with
  | [] => Some ([], 0%Q)
  | (i, w) :: rest =>
      let? (a, b) := lookup (by_number k) i in let? (c, d) := sum_of_lines k rest in
      require Qle_bool 0 w in Some (qadd_multiple w a c, qadd (qmul w b) d)
  end.

Fixpoint with_derived (k : known_lines) (derived : list (list (id * Q))) : option (list line) :=
  match derived with
  | [] => Some (all_known k)
  | terms :: rest =>
      require negb (is_nil terms) in
      let? l := sum_of_lines k terms in with_derived (add_known k l) rest
  end.

(** The test of whether a line follows. It looks only at lines whose normals have the same hash. *)
Definition implication_test (lines : list line) (derived : list (list (id * Q))) :=
  let none := {| next_number := 1; by_number := nothing; all_known := [] |} in
  let? known := with_derived (fold_left add_known lines none) derived in
  let filed := file_all (map (fun l => (map Qnum (fst l), l)) known) in
  Some (fun l : line => forallb qnull (fst l) && Qle_bool 0 (snd l) ||
    existsb (fun '(_, (a, b)) => qsame a (fst l) && Qle_bool b (snd l))
            (bucket filed (hash (map Qnum (fst l))))).

Section At_a_point.
  Variable z : vector.

  Definition all_true (k : known_lines) :=
    Forall (line_holds z) (all_known k) /\
    forall i l, lookup (by_number k) i = Some l -> line_holds z l.

  Lemma add_known_true k l : all_true k -> line_holds z l -> all_true (add_known k l).
  Proof.
    intros [listed numbered] L. split; [now constructor|]. intros i other. cbn.
    rewrite lookup_store.
    destruct (Pos.eq_dec _ _); [now intros [= <-] | apply numbered].
  Qed.

  Lemma sum_of_lines_holds k terms : all_true k ->
    forall l, sum_of_lines k terms = Some l -> line_holds z l.
  Proof.
    intros [_ known]. induction terms as [|[i w] rest IH]; cbn [sum_of_lines]; intros l H.
    - injection H as <-. unfold line_holds. cbn [fst snd qlin]. values. lra.
    - next H as [a b] first. next H as [c d] others. passed H as W. injection H as <-.
      apply known in first. specialize (IH _ eq_refl). apply qle_true in W.
      unfold line_holds in *. cbn [fst snd] in *. values. nra.
  Qed.

  Lemma with_derived_hold derived : forall k known, all_true k ->
    with_derived k derived = Some known -> Forall (line_holds z) known.
  Proof.
    induction derived as [|terms rest IH]; cbn [with_derived]; intros k known K H.
    - injection H as <-. apply K.
    - passed H as used. next H as l L. eauto using add_known_true, sum_of_lines_holds.
  Qed.

  Lemma implication_test_sound lines derived test l : implication_test lines derived = Some test ->
    Forall (line_holds z) lines -> test l = true -> line_holds z l.
  Proof.
    unfold implication_test. intros H given. next H as known D. injection H as <-.
    apply with_derived_hold in D.
    - unfold line_holds.
      intros [[N B%qle_true]%andb_prop | ([key [a b]] & I & H)%existsb_exists]%orb_prop.
      + rewrite qlin_null by easy. now values.
      + apply filed_entries, in_map_iff in I as (? & [= _ ->] & I).
        apply andb_prop in H as [E B%qle_true]. rewrite <- (qlin_same _ _ _ E).
        rewrite Forall_forall in D. now apply (Rle_trans _ _ _ (D _ I)).
    - clear D. set (none := Build_known_lines _ _ _).
      assert (start : all_true none)
        by (split; [constructor | intros i; cbn; now rewrite lookup_nothing]).
      revert start. generalize none. induction given; cbn; auto using add_known_true.
  Qed.
End At_a_point.
