(** Checks that may fail, and the tactics that take a successful one apart. *)

From Coq Require Export Bool ZArith Lia Lra.
From ExactRPI Require Export StatementSwitching.

Notation "'let?' x := e 'in' rest" := (match e with Some x => rest | None => None end)
  (at level 200, x pattern, right associativity).
Notation "'require' b 'in' rest" := (if b then rest else None) (at level 200, right associativity).

Definition passes {T} (result : option T) := match result with Some _ => true | None => false end.

(** Whether the evidence is there and meets the test. *)
Definition given {T} (evidence : option T) (test : T -> bool) :=
  match evidence with Some e => test e | None => false end.

(** The test for a verdict of yes, or that for no. Only the one that is needed is run. *)
Definition by_verdict (verdict : option bool) (yes no : unit -> bool) :=
  match verdict with Some true => yes tt | Some false => no tt | None => true end.

Definition is_nil {T} (items : list T) := match items with [] => true | _ => false end.
Definition is_among (values : list Z) (v : Z) := existsb (Z.eqb v) values.

Fixpoint map_all {S T} (f : S -> option T) (items : list S) : option (list T) :=
  match items with
  | [] => Some []
  | item :: rest => let? first := f item in let? others := map_all f rest in Some (first :: others)
  end.

Lemma passes_true {T} (result : option T) : passes result = true -> exists v, result = Some v.
Proof. destruct result; [eauto | discriminate]. Qed.

Lemma given_true {T} (evidence : option T) test :
  given evidence test = true -> exists e, evidence = Some e /\ test e = true.
Proof. destruct evidence; [eauto | discriminate]. Qed.

Lemma is_among_true values v : is_among values v = true <-> In v values.
Proof.
  unfold is_among. rewrite existsb_exists. split; [now intros (u & I & ->%Z.eqb_eq)|].
  exists v. now rewrite Z.eqb_refl.
Qed.

(** [next H as x E] passes one [let?] of H, and [passed H as E] one [require]. *)
Tactic Notation "next" hyp(H) "as" simple_intropattern(x) ident(E) :=
  cbv zeta in H;
  match type of H with match ?e with _ => _ end = _ =>
    destruct e as [x|] eqn:E; [|discriminate H] end.
Tactic Notation "passed" hyp(H) "as" ident(E) :=
  cbv zeta in H;
  match type of H with (if ?b then _ else _) = _ => destruct b eqn:E; [|discriminate H] end.

(** Turn the outcomes of tests into propositions. *)
Ltac tests := repeat match goal with
  | H : _ && _ = true |- _ => apply andb_prop in H; destruct H
  | H : (_ <=? _)%Z = true |- _ => apply Z.leb_le in H
  | H : (_ <? _)%Z = true |- _ => apply Z.ltb_lt in H
  | H : (_ =? _)%Z = true |- _ => apply Z.eqb_eq in H
  | H : (_ <=? _)%nat = true |- _ => apply Nat.leb_le in H
  | H : (_ =? _)%nat = true |- _ => apply Nat.eqb_eq in H
  | H : forallb _ _ = true |- _ => rewrite forallb_forall in H
  end.

(** Move IZR, which takes an integer to its real number, inside sums and products. *)
Ltac distribute := repeat first
  [rewrite plus_IZR in * | rewrite minus_IZR in * | rewrite mult_IZR in * | rewrite opp_IZR in *].

Lemma map_all_sound {S T} (f : S -> option T) items results :
  map_all f items = Some results -> Forall2 (fun i r => f i = Some r) items results.
Proof.
  revert results; induction items; simpl; intros results H.
  - now injection H as <-.
  - next H as first E. next H as others F. injection H as <-. auto.
Qed.

Lemma Forall2_left {S T} (P : S -> T -> Prop) l m a :
  Forall2 P l m -> In a l -> exists b, In b m /\ P a b.
Proof.
  induction 1; simpl; [tauto|]. intros [<-|I]; [eauto|]. destruct (IHForall2 I) as (b&?&?); eauto.
Qed.

Lemma Forall2_right {S T} (P : S -> T -> Prop) l m b :
  Forall2 P l m -> In b m -> exists a, In a l /\ P a b.
Proof.
  induction 1; simpl; [tauto|]. intros [<-|I]; [eauto|]. destruct (IHForall2 I) as (a&?&?); eauto.
Qed.

Lemma firsts_of_combine {S T} (l : list S) : forall m :
  list T, length l = length m -> map fst (combine l m) = l.
Proof. induction l; intros [|] H; simpl in *; try easy. f_equal. auto. Qed.

Lemma in_combine_some {S T} (s : S) (l : list S) : forall k : list T,
  length l = length k -> In s l -> exists t, In (s, t) (combine l k).
Proof.
  induction l; intros [|t k] L; try easy. injection L as L.
  intros [->|[u ?]%(IHl k L)]; simpl; eauto.
Qed.

Lemma Rabs_between x b : Rabs x <= b <-> - b <= x <= b.
Proof. unfold Rabs; destruct (Rcase_abs x); lra. Qed.
