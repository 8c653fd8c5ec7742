(** A given set: its half-spaces, or its vertices with some half-spaces that hold on all of them. *)

From ExactRPI Require Export Hull Safety.

Record given_set := { given_rows : list row; corners : option (list point); complete : bool }.

(** For vertices: the half-spaces, and the bases which show that they hold nothing more. *)
Record vertex_evidence := { around : polyhedron; bases : option (list basis) }.

Inductive witness := AtPoints (points : list placed_point) | AtVertex (k : nat).

Definition as_polyhedron (S : shape) := match S with Polyhedron P => Some P | _ => None end.

Definition hold_at_corners (n : nat) (points : list point) (rows : list row) :=
  all_fit n rows && all_at 0 rows && all_meet n points rows.

Lemma in_single {T} (member : T -> vector -> Prop) S x :
  in_each member [S] x <-> (fst x = 0%Z -> member S (snd x)).
Proof. split; [intros H N; apply (H 0%Z); simpl; auto | intros H v ? [[= <- <-]|[]]; auto]. Qed.

Lemma hold_at_corners_sound n V rows : hold_at_corners n (map point_of V) rows = true ->
  subset (in_each (in_shape n) [Vertices V]) (region rows).
Proof.
  intros [[F N]%andb_prop H]%andb_prop x X r I same_node.
  rewrite (all_at_node _ _ _ N I) in same_node.
  destruct (proj1 (in_single _ _ _) X (eq_sym same_node)) as (y & Y & E). unfold holds.
  rewrite (lin_equal n _ _ _ (all_fit_length _ _ _ F I) E). revert Y. apply hull_below.
  intros ? (p & <- & P%(in_map point_of))%in_map_iff. rewrite <- position_of.
  exact (all_meet_sound _ _ _ _ H P r I).
Qed.

Lemma in_each_polyhedra n forms parts : map_all as_polyhedron forms = Some parts ->
  same (in_each (in_shape n) forms) (in_each (in_polyhedron n) parts).
Proof.
  intros H%map_all_sound. assert (forms = map Polyhedron parts) as ->.
  { induction H as [|[] ? ? ? E]; try discriminate; simpl in *; congruence. }
  assert (N : numbered (map Polyhedron parts) =
    map (fun '(v, P) => (v, Polyhedron P)) (numbered parts)).
  { clear. unfold numbered. rewrite map_length. generalize (map Z.of_nat (seq 0 (length parts))).
    induction parts; intros [|]; simpl; f_equal; auto. }
  intros x. unfold in_each, for_each. rewrite N. split.
  - intros X v P I. exact (X v _ (in_map _ _ _ I)).
  - intros X ? ? ([v P] & [= <- <-] & I)%in_map_iff. exact (X v P I).
Qed.

Section One_setup.
  Variable s : setup.

  Definition read_set (forms : list shape) (e : option vertex_evidence) : option given_set :=
    match map_all as_polyhedron forms, forms, e with
    | Some parts, _, _ =>
        let? rows := set_rows s parts in
        Some {| given_rows := rows; corners := None; complete := true |}
    | None, [Vertices V], Some e =>
        let? rows := set_rows s [around e] in
        let points := map point_of V in
        require hold_at_corners (size s) points rows in
        require match bases e with
                | Some all => check_hull (size s) rows points all
                | None => true
                end in
        Some {| given_rows := rows; corners := Some points; complete := passes (bases e) |}
    | _, _, _ => None
    end.

  Definition points_in (g : given_set) (w : option witness) : option (list placed_point) :=
    match corners g, w with
    | None, Some (AtPoints points) =>
        require members (all_nodes s) points (given_rows g) in Some points
    | Some points, Some (AtVertex k) =>
        let? p := nth_error points k in
        require is_among (all_nodes s) 0 in Some [(0%Z, p)]
    | _, _ => None
    end.

  Definition check_within (g : given_set) (outer : list row) (e : option inclusion_proof) :=
    match corners g with
    | None => given e (check_inclusion (given_rows g) outer)
    | Some points => hold_at_corners (size s) points outer
    end.

  (** A point of the set breaks one of the rows. *)
  Definition check_beyond (g : given_set) (outer : list row) (w : option witness) :=
    given (points_in g w) (fun points => all_outside points outer).

  Record represents (g : given_set) (S : state -> Prop) : Prop := {
    rows_around : subset S (region (given_rows g));
    rows_complete : complete g = true -> subset (region (given_rows g)) S;
    by_corners : match corners g with
      | None => complete g = true
      | Some points => exists V, points = map point_of V /\
          S = in_each (in_shape (size s)) [Vertices V]
      end }.

  Lemma read_set_sound forms e g :
    read_set forms e = Some g -> represents g (in_each (in_shape (size s)) forms).
  Proof.
    unfold read_set. intros H. destruct (map_all _ _) as [parts|] eqn:P.
    - next H as rows R. injection H as <-. apply rows_at_nodes_sound in R.
      apply (in_each_polyhedra (size s)) in P.
      split; cbn [given_rows corners complete]; [intros x X%P%R | intros _ x X%R%P |]; easy.
    - destruct forms as [|[|V|] [|]], e as [e|]; try discriminate. next H as rows R. passed H as C.
      passed H as B. injection H as <-.
      split; cbn [given_rows corners complete]; [now apply hold_at_corners_sound | | eauto].
      destruct (bases e); [|easy]. intros _ x X. apply in_single. intros N.
      apply andb_prop in C as [[_ at_0]%andb_prop _]. apply (check_hull_sound _ _ _ _ (snd x)) in B.
      + now rewrite map_map, (map_ext _ _ position_of) in B.
      + intros r I. apply (X r I). now rewrite (all_at_node _ _ _ at_0 I).
  Qed.

  Variables (g : given_set) (S : state -> Prop).
  Hypothesis valid : represents g S.

  Lemma points_in_sound w points : points_in g w = Some points ->
    exists v p, In (v, p) points /\ In v (all_nodes s) /\ S (v, position p).
  Proof.
    unfold points_in. intros H. pose proof (by_corners _ _ valid) as C.
    destruct (corners g) as [all|], w as [[listed|k]|]; try discriminate.
    - next H as p P. passed H as N. injection H as <-. destruct C as (V & -> & ->).
      apply is_among_true in N. exists 0%Z, p. repeat split; [now left | easy|].
      apply nth_error_In, in_map_iff in P as (vertex & <- & I).
      apply in_single. intros _. exists (vec vertex). rewrite position_of.
      split; [now apply corner, in_map | easy].
    - passed H as inner. injection H as ->. apply members_sound in inner as [(v & p & P) inner].
      destruct (inner v p P). exists v, p. repeat split; auto. now apply (rows_complete _ _ valid).
  Qed.

  Lemma check_within_sound outer e : check_within g outer e = true -> subset S (region outer).
  Proof.
    unfold check_within. pose proof (by_corners _ _ valid) as C. destruct (corners g).
    - destruct C as (V & -> & ->). apply hold_at_corners_sound.
    - intros (proof & _ & I%check_inclusion_sound)%given_true x X.
      now apply I, (rows_around _ _ valid).
  Qed.

  Lemma check_beyond_sound outer w : check_beyond g outer w = true ->
    exists v x, In v (all_nodes s) /\ S (v, x) /\ ~ region outer (v, x).
  Proof.
    intros (points & (v & p & P & V & H)%points_in_sound & O)%given_true. unfold all_outside in O.
    tests. exists v, (position p). repeat split; auto. apply outside_region, (O _ P).
  Qed.
End One_setup.
