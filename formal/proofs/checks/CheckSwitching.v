(** The checks for a switching problem. *)

From ExactRPI Require Export SetClaims.

Definition switching_setup (p : switching_problem) (hints : list hint) :=
  setup_of p (dimension p) hints.

Lemma pre_successors p s T x : size s = dimension p -> pre s (switching_system p) T x ->
  forall y, step (switching_system p) x y -> T y.
Proof.
  intros n (z & [N E] & _ & into) y (k & m & I & K & A & w & ? & ? & Y). apply into. rewrite N in I.
  exists k, m. do 2 (split; [easy|]). exists A, w. do 2 (split; [easy|]). intros i J.
  rewrite (Y i J). f_equal. apply sum_ext. intros j L. rewrite E by now rewrite n. reflexivity.
Qed.

Lemma switching_setting p hints s : switching_setup p hints = Some s -> let sys :=
  switching_system p in
  size s = dimension p /\ all_nodes s = nodes_of p /\ setting s sys (M sys) (invariant sys).
Proof.
  intros (n & nodes & autonomous & no_pairs & model)%setup_of_sound sys. do 2 (split; [easy|]).
  assert (E : forall S, invariant sys S <-> subset S (pre s sys S)).
  { intros S. split.
    - intros H x X. exists x. split; [apply agrees_refl | split; [now rewrite no_pairs | eauto]].
    - intros H x y X%H. now apply (pre_successors p s). }
  split; try easy.
  - apply M_admissible.
  - apply E, M_invariant.
  - intros S ? ?%E. now apply M_greatest.
Qed.

Definition check_switching_set (p : switching_problem) (hints : list hint) c (e : set_evidence) :
  bool :=
  given (switching_setup p hints) (fun s => check_set_claim s c e).

Theorem check_switching_set_sound p hints c e :
  check_switching_set p hints c e = true -> true_of_switching_set p c.
Proof.
  intros (s & (n & nodes & valid)%switching_setting & H)%given_true.
  apply (check_set_claim_sound _ _ _ _ _ _ valid) in H. now rewrite n, nodes in H.
Qed.

Definition check_switching_M (p : switching_problem) (hints : list hint) (c : switching_claim)
    (e : run_evidence) (shared : common_evidence) : option (Z -> polyhedron * polyhedron) :=
  let? s := switching_setup p hints in
  let? r := check_run s (overall c) e in
  let rows := rows_of_iterate s c r in
  require check_nodes s c shared r && all_fit (size s) rows in Some (enclosure_at rows).

Theorem check_switching_M_sound p hints c e shared rows :
  check_switching_M p hints c e shared = Some rows -> true_of_switching_M p c rows.
Proof.
  unfold check_switching_M, true_of_switching_M. intros H. next H as s S. next H as r R.
  passed H as C. injection H as <-. apply switching_setting in S as (<- & <- & valid).
  set (sys := switching_system p) in *.
  apply (check_run_sound _ _ _ _ (true_model _ _ _ _ valid)) in R as (_ & facts & least).
  apply andb_prop in C as [[[N F]%andb_prop C]%andb_prop fit]. cbv zeta.
  split; [|split; [|split; [exact least | split; [|split; [|split]]]]].
  - intros v V. apply enclosure_at_sound; [easy | now apply rows_of_iterate_sound].
  - pose proof (by_status _ _ _ _ facts) as final. destruct (status (overall c)).
    + destruct final as [? [v V%(inhabited_nodes _ _ _ _ facts)]]. split; [easy | now exists v].
    + intros v V%final.
      split; [now apply (emptied_nodes _ _ _ _ facts) | now apply (emptied_M _ _ _ _ facts)].
    + intros x X. apply X.
  - unfold check_nonempty_at in N. tests. intros v [[]|] V%N; [| |easy]; apply is_among_true in V.
    + now apply (inhabited_nodes _ _ _ _ facts).
    + now apply (emptied_M _ _ _ _ facts).
  - intros counts E. unfold check_facets_at in F. rewrite E in F.
    pose proof (facet_facts _ _ _ _ facts) as counted.
    destruct (facets (overall c)); [|easy]. apply andb_prop in F as [_ F]. tests. intros v [f|] V%F.
    + apply andb_prop in V as [V%is_among_true ->%Nat.eqb_eq]. now apply counted.
    + now apply (emptied_M _ _ _ _ facts), is_among_true.
  - intros total E. unfold check_facets_at in F. rewrite E in F. destruct (facets_at c); [|easy].
    apply andb_prop in F as [F%Nat.eqb_eq _]. eauto.
  - now apply (check_common_sound _ _ shared r).
Qed.
