(** Integer rows as the half-spaces and polyhedra that the statements speak of. *)

From ExactRPI Require Export Rationals Inheritance Screening.

Definition of_node (v : Z) (rows : list row) := filter (fun r => node r =? v)%Z rows.
Definition halfspace_of (r : row) : vector * R := (zvec (normal r), value (offset r)).
Definition halfspaces_at (v : Z) (rows : list row) := map halfspace_of (of_node v rows).

Lemma in_of_node v rows r : In r (of_node v rows) <-> In r rows /\ node r = v.
Proof. unfold of_node. now rewrite filter_In, Z.eqb_eq. Qed.

Lemma halfspaces_at_sound n v rows : all_fit n rows = true ->
  same (at_node v (region rows)) (in_all n (halfspaces_at v rows)).
Proof.
  intros F x. split.
  - intros H a b (r & [= <- <-] & [I N]%in_of_node)%in_map_iff.
    rewrite <- lin_dot by eauto using all_fit_length. now apply (H r).
  - intros H r I N. unfold holds. rewrite (lin_dot _ n) by eauto using all_fit_length.
    apply H, (in_map halfspace_of), in_of_node. auto.
Qed.

Definition polyhedron_of (side : enclosure -> Z) (rows : list row) : polyhedron :=
  Halfspaces (map (fun r => (map inject_Z (normal r), inject_Z (side (offset r)))) rows).
Definition enclosure_at (rows : list row) (v : Z) :=
  (polyhedron_of low (of_node v rows), polyhedron_of high (of_node v rows)).

Lemma Q2R_integer z : Q2R (inject_Z z) = IZR z.
Proof. unfold Q2R. simpl. field. Qed.

Lemma enclosure_at_sound n v rows S : all_fit n rows = true -> same S (at_node v (region rows)) ->
  encloses n (enclosure_at rows v) S.
Proof.
  intros F E.
  assert (V : forall r x, In r rows -> dot n (vec (map inject_Z (normal r))) x = lin (normal r) x).
  { intros r x I. rewrite (lin_dot _ n) by eauto using all_fit_length. apply sum_ext. intros i _.
    unfold vec. change 0%Q with (inject_Z 0). now rewrite map_nth, Q2R_integer. }
  split.
  - intros x H. apply E. intros r I N. pose proof (value_between (offset r)).
    specialize (H _ _ (in_map _ _ r (proj2 (in_of_node v rows r) (conj I N)))).
    rewrite V, Q2R_integer in H by easy. unfold holds. simpl. lra.
  - intros x H%E a b (r & [= <- <-] & [I N]%in_of_node)%in_map_iff. specialize (H r I N).
    rewrite V, Q2R_integer by easy. pose proof (value_between (offset r)). unfold holds in H.
    simpl in H. lra.
Qed.

(** * Rows that are needed *)

Definition points_of (entries : list (id * option point)) :=
  flat_map (fun entry => match snd entry with Some p => [p] | None => [] end) entries.

(** Each point that is there breaks its own row, and satisfies the other rows of its node. *)
Definition check_points (n : nat) (t : table) (entries : list (id * option point)) :=
  let exponents := exponents_around n (points_of entries) in
  let screened := map (fun entry => let r :=
    get t (fst entry) in (fst entry, r, screen_of exponents r)) entries in
  forallb (fun '(i, evidence) =>
    match evidence with
    | None => true
    | Some p =>
        let own := get t i in
        let z := sketch_of exponents p in
        breaks p own && forallb (fun '(j, r, s) =>
          clearly_meets z s || negb (node r =? node own)%Z || (j =? i)%positive || meets p r)
            screened
    end) entries.

Lemma check_points_sound n t entries i p :
  check_points n t entries = true -> In (i, Some p) entries -> needed t (map fst entries) i.
Proof.
  unfold check_points. intros H I. tests. apply H, andb_prop in I as [own others]. tests.
  exists (node (get t i), position p). split; [split; [easy | now apply breaks_sound]|].
  intros j (entry & <- & J)%in_map_iff other N. specialize (others _ (in_map _ _ _ J)).
  cbn beta iota zeta in others.
  rewrite !orb_true_iff, negb_true_iff, Z.eqb_neq, Pos.eqb_eq in others.
  destruct others as [[[?|?]|?]|?]; try easy; eauto using clearly_meets_sound, meets_sound.
Qed.

Lemma needed_facets n t listed v S : NoDup listed -> (forall i, In i listed -> needed t listed i) ->
  all_fit n (map (get t) listed) = true -> same S (at_node v (region (map (get t) listed))) ->
  has_facets n S (length (of_node v (map (get t) listed))).
Proof.
  intros distinct all F E. exists (halfspaces_at v (map (get t) listed)).
  split; [apply map_length | split; [intros x; rewrite (E x); now apply halfspaces_at_sound|]].
  set (here := filter (fun i => node (get t i) =? v)%Z listed).
  assert (H : halfspaces_at v (map (get t) listed) = map (fun i => halfspace_of (get t i)) here).
  { unfold halfspaces_at, here. clear.
    induction listed; simpl; [|destruct (_ =? _)%Z; simpl]; congruence. }
  assert (D : NoDup here) by now apply NoDup_filter.
  assert (J : forall j, In j here ->
    In j listed /\ node (get t j) = v /\ (length (normal (get t j)) <= n)%nat).
  { intros j [J N%Z.eqb_eq]%filter_In. eauto using all_fit_length, in_map. }
  rewrite H. clearbody here. intros H1 a b H2 (before & rest & -> & <- & R)%map_eq_app.
  apply map_eq_cons in R as (i & after & -> & [= <- <-] & <-). apply NoDup_remove_2 in D.
  destruct (J i (in_elt _ _ _)) as (([u x] & [U broken] & others)%all & N & L). exists x. split.
  - rewrite <- map_app. intros a b (j & [= <- <-] & K)%in_map_iff.
    destruct (J j) as (? & ? & ?); [rewrite in_app_iff in *; simpl; tauto|].
    rewrite <- lin_dot by easy. apply (others j); congruence.
  - rewrite <- lin_dot by easy. now apply Rnot_le_lt.
Qed.

(** A set that is written out has a point for each of its rows. *)
Definition irredundant (n : nat) (rows : list row) (points : list point) :=
  (length points =? length rows)%nat && all_fit n rows &&
  check_points n (table_of rows) (combine (count_up (length rows) 1) (map Some points)).

Lemma irredundant_sound n rows points v S : irredundant n rows points = true ->
  same S (at_node v (region rows)) -> has_facets n S (length (of_node v rows)).
Proof.
  intros [[L%Nat.eqb_eq F]%andb_prop P]%andb_prop E. pose proof (append_in_order rows no_rows) as R.
  change (append no_rows rows) with (table_of rows) in R. cbn [fresh no_rows] in R.
  assert (K : map fst (combine (count_up (length rows) 1) (map Some points)) =
    count_up (length rows) 1).
  { apply firsts_of_combine. apply (f_equal (@length _)) in R. rewrite map_length in *.
    congruence. }
  rewrite <- R. apply needed_facets; rewrite ?R; auto using count_up_distinct.
  rewrite <- K. intros ? ([i entry] & <- & I)%in_map_iff.
  destruct (proj1 (in_map_iff _ _ _) (in_combine_r _ _ _ _ I)) as (p & <- & _).
  eapply check_points_sound; eauto.
Qed.
