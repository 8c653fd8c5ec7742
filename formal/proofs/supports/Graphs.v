(** From a problem to the integer model that the checks use. Every problem is taken as a graph. *)

From ExactRPI Require Export Modes Tree.

(** The rows of a polyhedron at each node. *)
Definition rows_at_nodes (n : nat) (grain : positive) (parts : list polyhedron) :
  option (list row) :=
  let? lists := map_all (fun part => rows_of n grain (fst part) (snd part)) (numbered parts) in
  Some (concat lists).

Lemma rows_at_nodes_roots n grain parts rows r :
  rows_at_nodes n grain parts = Some rows -> In r rows -> is_root (node r) r.
Proof.
  unfold rows_at_nodes. intros H. next H as lists L. injection H as <-.
  intros (part & P & I)%in_concat.
  destruct (Forall2_right _ _ _ _ (map_all_sound _ _ _ L) P) as (? & _ & R).
  now destruct (rows_of_roots _ _ _ _ _ _ R I).
Qed.

Lemma rows_at_nodes_sound n grain parts rows :
  rows_at_nodes n grain parts = Some rows -> same (in_each (in_polyhedron n) parts) (region rows).
Proof.
  unfold rows_at_nodes. intros H. next H as lists L. injection H as <-. apply map_all_sound in L.
  split.
  - intros H r (part & P & I)%in_concat N. destruct (Forall2_right _ _ _ _ L P) as ([v S] & J & R).
    destruct (rows_of_roots _ _ _ _ _ _ R I) as [V _]. revert r I N V.
    intros r I N V. apply (rows_of_sound _ _ _ _ _ _ R); [|easy].
    apply (H v); simpl in *; congruence.
  - intros H v S I V. destruct (Forall2_left _ _ _ _ L I) as (part & P & R).
    apply (rows_of_sound _ _ _ _ _ _ R). intros r J. apply H; [apply in_concat; eauto|].
    destruct (rows_of_roots _ _ _ _ _ _ R J) as [-> _]. easy.
Qed.

(** Hints for one mode's W: the maximisers for half-spaces, and the bits for an ellipsoid. *)
Record hint := { maximisers : list maximiser; grain_bits : option Z }.

Definition with_hints (all : list mode) (hints : list hint) : list (mode * hint) :=
  combine all hints.

Definition grain_of (hinted : list (mode * hint)) : positive :=
  Z.to_pos (fold_right (fun '(m, h) grain =>
    match mode_W m, grain_bits h with
    | Ball c G _, Some bits => Z.lcm grain (Z.shiftl (Zpos (ball_denominator c G)) bits)
    | _, _ => grain
    end) 1%Z hinted).

Definition all_numbers (all : list mode) : list Q :=
  flat_map (fun m => concat (concat (mode_matrices m))) all.

Definition graph_children n (moves : list (Z * (Z * Z * integer_mode))) (i : id) (r : row) :
  option (list row) :=
  let? lists := map_all (fun '(e, (from, to, m)) =>
    if (to =? node r)%Z then mode_children n m e from i r else Some []) moves in
  Some (concat lists).

Record setup := {
  size : nat;                    (* the number of states *)
  all_nodes : list Z;
  grain : positive;
  model_of : model;
  input_count : option nat;      (* None without control inputs *)
  pair_rows : list row }.        (* the rows of XU *)

Definition setup_of (p : switching_problem) (width : nat) (hints : list hint) : option setup :=
  let n := dimension p in
  let hinted := with_hints (modes p) hints in
  let D := common_denominator (all_numbers (modes p)) in
  let? ready := map_all (fun '(m, h) =>
    integer_mode_of n width D (mode_matrices m) (mode_W m) (maximisers h)) hinted in
  let? moves := map_all (fun '(from, to, k) =>
    let? m := nth_error ready k in Some (from, to, m)) (edges p) in
  let? X := rows_at_nodes n (grain_of hinted) (constraints p) in
  Some {| size := n; all_nodes := nodes_of p; grain := grain_of hinted;
          input_count := None; pair_rows := [];
          model_of := {| roots := X; children := graph_children n (numbered moves) |} |}.

(** With width = dimension p, this is [switching_system p]. *)
Definition wide_system (p : switching_problem) (width : nat) : system state := {|
  step := fun s s' => exists k m,
    In (fst s, fst s', k) (edges p) /\ nth_error (modes p) k = Some m /\
    wide_successor (dimension p) width (mode_matrices m) (mode_W m) (snd s) (snd s');
  allowed := in_each (in_polyhedron (dimension p)) (constraints p) |}.

Lemma hinted_mode {T} (P : mode * hint -> T -> Prop) k : forall all hints ready m,
  Forall2 P (with_hints all hints) ready -> nth_error ready k = Some m ->
  exists original h, nth_error all k = Some original /\ P (original, h) m.
Proof.
  induction k; intros [|first all] [|h hints] ready m H E; inversion H; subst; simpl in *;
    try discriminate.
  - injection E as <-. eauto.
  - eauto.
Qed.

Lemma in_numbered {T} (entries : list T) entry :
  In entry entries -> exists k, In (k, entry) (numbered entries).
Proof.
  unfold numbered. generalize O. induction entries as [|first rest IH]; simpl; [easy|].
  intros start [->|I]; [|destruct (IH (S start) I)]; eauto.
Qed.

Lemma setup_of_sound p width hints s : setup_of p width hints = Some s ->
  size s = dimension p /\ all_nodes s = nodes_of p /\ input_count s = None /\ pair_rows s = [] /\
  faithful (wide_system p width) (model_of s).
Proof.
  unfold setup_of. intros H. next H as ready Ms. next H as moves Es. next H as X Xs.
  injection H as <-. do 4 (split; [easy|]). apply map_all_sound in Ms, Es.
  set (D := common_denominator _) in Ms. split; cbn [model_of roots children].
  - intros r I. now destruct (rows_at_nodes_roots _ _ _ _ _ Xs I).
  - apply (rows_at_nodes_sound _ _ _ _ Xs).
  - unfold graph_children. intros i r new H. next H as lists Cs. injection H as <-.
    apply map_all_sound in Cs.
    assert (mode_at : forall k m, nth_error ready k = Some m ->
      exists o h, nth_error (modes p) k = Some o /\
      integer_mode_of (dimension p) width D (mode_matrices o) (mode_W o) h = Some m /\
      clears D (concat (concat (mode_matrices o)))).
    { intros k m E. destruct (hinted_mode _ _ _ _ _ _ Ms E) as (o & h & O & ?).
      exists o, (maximisers h).
      repeat split; auto. apply common_denominator_clears. intros q I. apply in_flat_map.
      eauto using nth_error_In. }
    assert (origin : forall c, In c (concat lists) ->
      exists e from k m part, In (from, node r, k) (edges p) /\ nth_error ready k = Some m /\
      mode_children (dimension p) m e from i r = Some part /\ In c part).
    { intros c (part & P & I)%in_concat.
      destruct (Forall2_right _ _ _ _ Cs P) as ([e [[from to] m]] & J%in_combine_r & C).
      destruct (Z.eqb_spec to (node r)) as [->|]; [|now injection C as <-].
      destruct (Forall2_right _ _ _ _ Es J) as ([[u v] k] & K & E). next E as m' F.
      injection E as -> -> ->. exists e. eauto 9. }
    split.
    + intros c (e & from & k & m & part & _ & _ & C & I)%origin.
      now destruct (mode_children_labels _ _ _ _ _ _ _ _ C I).
    + intros s s' H (k & o & K & O & first) N.
      destruct (Forall2_left _ _ _ _ Es K) as (move & J & E).
      next E as m F. injection E as <-. apply in_numbered in J as [e J].
      destruct (Forall2_left _ _ _ _ Cs J) as (part & P & C). cbn beta iota in C.
      rewrite N, Z.eqb_refl in C. destruct (mode_at _ _ F) as (o' & h & O' & built & common).
      assert (o' = o) as -> by congruence. revert first. eapply children_suffice; eauto.
      intros c I.
      apply H; [apply in_concat; eauto | now destruct (mode_children_labels _ _ _ _ _ _ _ _ C I)].
    + intros c s (e & from & k & m & part & K & F & C & I)%origin [N broken].
      destruct (mode_at _ _ F) as (o & h & O & built & common).
      destruct (mode_children_labels _ _ _ _ _ _ _ _ C I) as [V _].
      destruct (children_needed _ _ _ _ _ _ _ _ _ _ _ _ built common C c _ I broken) as (y & ? & ?).
      exists (node r, y). split; [|easy]. exists k, o. now rewrite <- N, V.
Qed.
