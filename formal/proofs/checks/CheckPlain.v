(** The checks for a plain problem, which is the graph with one node and one edge. *)

From ExactRPI Require Export CheckSwitching.

Definition one_node (n : nat) matrices (X : polyhedron) (W : shape) : switching_problem :=
  {| dimension := n; modes := [{| mode_matrices := matrices; mode_W := W |}];
     edges := [(0%Z, 0%Z, O)]; constraints := [X] |}.
Definition as_graph (p : problem) := one_node (states p) (A p) (X p) (W p).

Lemma one_node_step n width matrices X W s s' :
  step (wide_system (one_node n matrices X W) width) s s' <->
  fst s = 0%Z /\ fst s' = 0%Z /\ wide_successor n width matrices W (snd s) (snd s').
Proof.
  split.
  - intros (k & m & [[= U V <-]|[]] & [= <-] & first). now repeat split.
  - intros (U & V & H). exists O. eexists. rewrite U, V.
    split; [now left | split; [reflexivity | easy]].
Qed.

Section One_problem.
  Variable p : problem.
  Notation graph := (switching_system (as_graph p)).

  Lemma plain_step s s' :
    step graph s s' <-> fst s = 0%Z /\ fst s' = 0%Z /\ step (system_of p) (snd s) (snd s').
  Proof. apply (one_node_step (states p) (states p)). Qed.

  Lemma plain_X k : same (at_node 0 (X_ graph k)) (X_ (system_of p) k).
  Proof.
    intros x. symmetry. apply (X_embedded (system_of p) graph (fun x => (0%Z, x))).
    - intros y. symmetry. apply (at_only_node (in_polyhedron (states p))).
    - intros y [v z]. rewrite plain_step. cbn [fst snd].
      split; [intros (_ & -> & ?); eauto | now intros (? & [= -> ->] & ?)].
  Qed.

  Lemma plain_M : same (at_node 0 (M graph)) (M (system_of p)).
  Proof. intros x. split; intros H k; apply plain_X, H. Qed.

  Lemma plain_invariant S' S :
    same (at_node 0 S') S -> invariant graph S' <-> invariant (system_of p) S.
  Proof.
    intros E. split.
    - intros H x y X%E first. apply E, (H (0%Z, x)); [easy | now apply plain_step].
    - intros H [u x] [v y] X (U & V & first)%plain_step. simpl in U, V. subst u v.
      apply E, (H x); [now apply E | easy].
  Qed.
End One_problem.

Definition check_set (p : problem) (h : hint) (c : set_claim) (e : set_evidence) : bool :=
  check_switching_set (as_graph p) [h] (on_one_node c) e.

Theorem check_set_sound p h c e : check_set p h c e = true -> true_of_set p c.
Proof.
  intros H%check_switching_set_sound. revert H.
  apply on_one_node_sound;
    [apply (at_only_node (in_polyhedron (states p))) | apply plain_M | apply plain_invariant].
Qed.

Definition check_M (p : problem) (h : hint) (c : claim) (e : run_evidence) :
  option (polyhedron * polyhedron) :=
  let at_one := {| overall := c; nonempty_at := []; common := None;
                   facets_at := option_map (fun f => [Some f]) (facets c) |} in
  let? rows :=
    check_switching_M (as_graph p) [h] at_one e {| common_point := None; common_cover := None |} in
  Some (rows 0%Z).

Theorem check_M_sound p h c e rows : check_M p h c e = Some rows -> true_of_M p c rows.
Proof.
  unfold check_M. intros H. next H as all C. injection H as <-.
  apply check_switching_M_sound in C as (enclosed & final & least & _ & counted & _).
  cbn [overall facets_at] in *. change (nodes_of (as_graph p)) with [0%Z] in *.
  rewrite everywhere_single in enclosed. pose proof (plain_M p) as EM. pose proof (plain_X p) as EX.
  split; [|split; [|split]].
  - destruct enclosed as [inner outer]. split; [intros x X%inner%EX | intros x X%EX%outer]; easy.
  - destruct (status c).
    + rewrite somewhere_single in final. destruct final as [E [x X%EM]].
      split; [|split; [now exists x | split; [apply M_admissible | apply M_invariant]]].
      intros y. rewrite <- (EM y), <- (EX _ y). apply E.
    + rewrite everywhere_single in final. destruct final as [no_X no_M].
      split; [intros [x ?%EX]; apply no_X | intros [x ?%EM]; apply no_M]; now exists x.
    + intros x X. apply X.
  - intros i [E earlier]%least. rewrite everywhere_single in E. split.
    + intros y. rewrite <- (EM y), <- (EX _ y). apply E.
    + intros j (x & X%EX & N)%earlier%somewhere_single. exists x. now rewrite <- (EM x).
  - intros f F. rewrite F in counted. apply (has_facets_same _ _ _ _ EM).
    exact (counted _ eq_refl 0%Z (Some f) (or_introl eq_refl)).
Qed.
