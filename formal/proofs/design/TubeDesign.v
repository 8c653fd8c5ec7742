(** A tube's design reduces to the problem with the matrix [A B], and with g in the lines of X. *)

From ExactRPI Require Export CheckDesign Tube.

Definition check_tube_design (p : problem) (d : design) (nominal : nominal_inputs)
    (e : reduction_evidence) :=
  let n := states p in
  let AB := listed_by n (fun i =>
    padded n (nth i (hd [] (A p)) []) ++ nth i (nominal_B nominal) []) in
  let lines := map (fun '(a, b, h) => (padded n a ++ firstn (n_g d) h, b))
                   (combine (lines_of (X p)) (nominal_H nominal)) in
  (length (A p) =? 1)%nat && (length (nominal_H nominal) =? length (lines_of (X p)))%nat &&
  check_reduction d (one_node n [AB] (Halfspaces lines) (W p)) e.

(** Each line leaves room for the tube, even if no z meets all the tightened lines without g. *)
Lemma tube_margins p h tube drift offsets e tightened x a b offset :
  check_tube p h tube drift offsets e = Some tightened -> in_polyhedron (states p) tube x ->
  In (a, b, offset) (combine (lines_of (X p)) offsets) ->
  dot (states p) (vec a) x <= Q2R b - Q2R offset.
Proof.
  unfold check_tube. intros H inside I. next H as s S. next H as rows R. next H as margins G.
  passed H as sizes. passed H as placed.
  apply andb_prop in placed as [_ spare%check_inclusion_sound].
  apply switching_setting in S as (N & _). apply rows_at_nodes_sound in R, G. rewrite N in R, G.
  assert (X : region margins (0%Z, x)) by now apply spare, R, in_single.
  apply G, in_single in X; [|easy]. rewrite <- Q2R_minus. apply X, in_map_iff.
  now exists (a, b, offset).
Qed.

Lemma with_offset {S T U} (s : S) (t : T) l : forall m (k : list U), length k = length l ->
  In (s, t) (combine l m) ->
  exists u, In (s, t, u) (combine (combine l m) k) /\ In (s, u) (combine l k).
Proof.
  induction l; intros [|? m] [|u k] L; try easy. injection L as L. cbn.
  intros [[= -> ->] | (? & ? & ?)%(IHl m k L)]; eauto.
Qed.

Theorem check_tube_design_sound p hint tube drift offsets evidence tightened d nominal e :
  check_tube p hint tube drift offsets evidence = Some tightened ->
  check_tube_design p d nominal e = true -> true_of_tube_design p d nominal tube drift offsets.
Proof.
  intros is_tube [[one%Nat.eqb_eq _]%andb_prop checked]%andb_prop.
  destruct (check_tube_sound _ _ _ _ _ _ _ is_tube) as (count & _ & _ & closed & _).
  pose proof (same_dimension _ _ _ (check_reduction_sound _ _ _ checked)) as N. cbn in N.
  intros s z last run start planned. set (n := states p) in *.
  apply (along_run_at_one_node _ _ _ _ _ _
    (fun k x => in_polyhedron n tube (fun i => x i - z k i)) _ _ checked); auto.
  { intros k x y t X Y T. pose proof (polyhedron_convex _ _ _ _ t X Y T) as H. cbv beta in H.
    evar (error : vector). replace (fun i => _) with error; subst error; [exact H|].
    extensionality i. ring. }
  intros k [nominal_step tight]%planned error. unfold state_and_g. rewrite <- N.
  set (x := state_before d (s k)) in *.
  assert (apart : forall a, dot n a x = dot n a (fun i => x i - z k i) + dot n a (z k)).
  { intros a. rewrite <- dot_plus. apply dot_equal. intros i _. ring. }
  split.
  - apply Forall_forall. intros ? ([[a b] h] & <- & I)%in_map_iff.
    destruct (with_offset _ _ _ _ _ count I) as (offset & ?%tight & J).
    pose proof (tube_margins _ _ _ _ _ _ _ _ _ _ _ is_tube error J) as room. fold n in room.
    unfold line_holds. cbn [fst snd]. rewrite qlin_padded, <- dot_qlin, apart. lra.
  - intros y (AB & w & only & Hw & E). apply hull_of_one in only as ->.
    replace (fun i => y i - _) with (fun i => (y i - z (1 + k)%nat i + vec drift i) - vec drift i)
      by (extensionality i; ring).
    apply (closed _ _ error). exists (mat (hd [] (A p))), w.
    split; [destruct (A p); [easy | apply corner; now left] | split; [easy|]].
    intros i I. rewrite E, nominal_step by easy. unfold times, mat. rewrite nth_listed by easy.
    rewrite (dot_padded n), apart. fold n. unfold dot. ring.
Qed.
