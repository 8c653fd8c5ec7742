(** The listed rows describe M at the nonempty nodes, and none of them can be left out. *)

From ExactRPI Require Export Descriptions.

(** Each listed row comes with its point, or with None if it inherits from a child. *)
Record facet_evidence := { listing : list (id * option point); reduction : derivation }.

Definition parents_of (t : table) (numbers : list id) :=
  flat_map (fun i => match parent (get t i) with Some p => [p] | None => [] end) numbers.

Definition check_facets (n : nat) (T : tree) (inhabited : list Z) (e : facet_evidence) :
  option (list row) :=
  let listed := map fst (listing e) in
  let targets := filter (fun i => is_among inhabited (node (get (rows T) i))) (kept T) in
  require is_nil (without targets listed) && distinct listed && all_fit n (rows_at T listed) in
  let? tied := derive (rows T) false listed targets (reduction e) in
  let inheriting := set_of (parents_of (rows T) (without (tied ++ ties T) listed)) in
  require forallb (fun '(i, p) => passes p || member inheriting i) (listing e) in
  require check_points n (rows T) (listing e) in
  Some (rows_at T listed).

Lemma without_nothing others all : is_nil (without others all) = true -> incl all others.
Proof.
  intros H i I. destruct (in_dec Pos.eq_dec i others) as [|N]; [easy|].
  pose proof (proj2 (in_without others all i) (conj I N)). now destruct (without others all).
Qed.

Lemma deepest_first (measure : id -> Z) (P : id -> Prop) (listed : list id) :
  (forall i, In i listed -> (forall j, In j listed -> (measure i < measure j)%Z -> P j) -> P i) ->
  forall i, In i listed -> P i.
Proof.
  intros H. assert (exists top, forall i, In i listed -> (measure i <= top)%Z) as [top B].
  { clear. induction listed as [|j rest [top B]]; [now exists 0%Z|].
    exists (Z.max top (measure j)). intros i [->|?%B]; lia. }
  intros i. induction i as [i IH] using (induction_ltof1 _ (fun i => Z.to_nat (top - measure i))).
  intros I. apply H; [easy|]. intros j J L. apply IH; [|easy]. unfold ltof. specialize (B j J). lia.
Qed.

Theorem check_facets_sound sys m n T inhabited e listed_rows :
  faithful sys m -> valid_tree sys m T -> unexpanded T = [] ->
  (forall v, In v inhabited -> nonempty (at_node v (M sys))) ->
  check_facets n T inhabited e = Some listed_rows ->
  subset (M sys) (region listed_rows) /\ forall v, In v inhabited ->
    same (at_node v (M sys)) (at_node v (region listed_rows)) /\
    has_facets n (at_node v (M sys)) (length (of_node v listed_rows)).
Proof.
  unfold check_facets. intros true_model valid closed points H. passed H as form.
  next H as tied derivable. passed H as explained. passed H as shown. injection H as <-.
  set (listed := map fst (listing e)) in *.
  apply andb_prop in form as [[among%without_nothing unique%distinct_sound]%andb_prop fit].
  assert (placed : forall i, In i listed -> In i (kept T) /\ In (node (get (rows T) i)) inhabited)
    by now intros i [? ?%is_among_true]%among%filter_In.
  assert (kept_derived : forall i, In i (kept T) -> In (node (get (rows T) i)) inhabited ->
                                   derived (rows T) false tied listed i).
  { intros i I N%is_among_true. now apply (derive_sound _ _ _ _ _ _ derivable), filter_In. }
  assert (outer : subset (M sys) (region (rows_at T listed))).
  { intros s H%(M_within_kept _ _ true_model _ valid). rewrite region_rows_at in *.
    intros i [? _]%placed. auto. }
  split; [easy|]. intros v V.
  assert (E : same (at_node v (M sys)) (at_node v (region (rows_at T listed)))).
  { intros x. split; [apply outer|]. unfold at_node.
    rewrite (kept_describe_M _ _ true_model _ valid closed _), !region_rows_at.
    intros H i I N. eapply derived_satisfied; [apply kept_derived; [|rewrite N] | |]; auto. }
  split; [easy|]. apply needed_facets; auto.
  apply (deepest_first (fun i => depth (get (rows T) i))).
  intros p ([? [point|]] & [= ->] & I)%in_map_iff IH; [eapply check_points_sound; eauto|].
  tests. apply explained, member_set_of, in_flat_map in I as (r & [R untied]%in_without & P).
  destruct (parent (get (rows T) r)) as [q|] eqn:Q; [destruct P as [->|[]] | easy].
  rewrite in_app_iff in untied. destruct (placed r R) as [K N].
  apply (parent_needed sys m T listed tied true_model valid closed (fun i I =>
    proj1 (placed i I)) r); auto.
  - intros i J same_node. apply kept_derived; congruence.
  - apply IH; [easy|]. apply (parent_shallower sys m); auto. now apply (kept_exist _ _ _ valid).
Qed.
