(** The support function of a W given by half-spaces, from the maximisers that are listed. *)

From ExactRPI Require Export Support Tables.

(** A point of W, and weights on rows that are tight at it. *)
Definition maximiser : Type := point * list (id * Z).

Definition tight (p : point) (r : row) :=
  (high (offset r) * Zpos (denominator p) <=? zdot (normal r) (numerators p))%Z.

Definition direction_of (rows : list row) (t : table) (m : maximiser) : option (list Z * point) :=
  let (p, terms) := m in
  let used := relabel (get t) terms in
  require forallb (meets p) rows && forallb (hasb t) (map fst terms) in
  require nonnegative used && forallb (tight p) (map fst used) in
  Some (coprime (blend normal used), p).

(** The directions are kept in a hash table. Zeros at the end do not change the hash. *)
Definition hash (a : list Z) : id :=
  Z.to_pos (1 + fold_right (fun v h => (v + 1009 * h) mod 1048573) 0 a)%Z.
Definition bucket {T} (m : trie (list T)) (i : id) :=
  match lookup m i with Some l => l | None => [] end.
Definition file_all {T} (entries : list (list Z * T)) :=
  fold_right (fun e m => let i := hash (fst e) in store i (e :: bucket m i) m) nothing entries.

Definition halfspace_support (n : nat) (P : polyhedron) (hints : list maximiser) : option support :=
  let? rows := rows_of n 1 0 P in
  let? entries := map_all (direction_of rows (table_of rows)) hints in
  let filed := file_all entries in
  Some (fun a =>
    let key := coprime a in
    let? (_, p) := find (fun e => same_vector (fst e) key) (bucket filed (hash key)) in
    Some (rational_reach (zdot a (numerators p)) (denominator p))).

Lemma filed_entries {T} (entries : list (list Z * T)) i e :
  In e (bucket (file_all entries) i) -> In e entries.
Proof.
  induction entries as [|first rest IH]; unfold bucket at 1; simpl; [now rewrite lookup_nothing|].
  rewrite lookup_store. destruct (Pos.eq_dec _ _) as [<-|]; simpl; tauto.
Qed.

Lemma direction_of_sound rows m key p : direction_of rows (table_of rows) m = Some (key, p) ->
  all_hold rows (position p) /\ forall w, all_hold rows w -> lin key w <= lin key (position p).
Proof.
  destruct m as [q terms]. unfold direction_of. intros H. passed H as placed. passed H as weights.
  injection H as <- ->. apply andb_prop in placed as [inner known], weights as [N T]. tests.
  split; [intros r I; now apply meets_sound, inner|]. intros w Hw.
  eapply Rmult_le_reg_l; [apply content_positive|]. rewrite <- !lin_coprime, !lin_blend.
  apply real_total_le; [easy|]. intros r I. pose proof (T r I) as S%Z.leb_le%IZR_le.
  rewrite relabel_items in I. apply in_map_iff in I as (i & E & I%known%hasb_true%table_of_only).
  rewrite E in I. apply Hw in I. unfold holds in I. rewrite <- lin_position, mult_IZR in S.
  pose proof (value_between (offset r)). pose proof (positive_real (denominator p)). nra.
Qed.

Lemma halfspace_support_sound n P hints h_W :
  halfspace_support n P hints = Some h_W -> supports n (Polyhedron P) h_W.
Proof.
  unfold halfspace_support. intros H. next H as rows R. next H as entries E. injection H as <-.
  intros a h _ H. next H as [key p] F. injection H as <-.
  apply find_some in F as [I%filed_entries S].
  destruct (Forall2_right _ _ _ _ (map_all_sound _ _ _ E) I)
    as (m & _ & [inner best]%direction_of_sound).
  rewrite (rational_reach_value _ _ (lin a (position p))) by (rewrite <- lin_position; ring). split.
  - intros w Hw. apply (rows_of_sound _ _ _ _ _ w R), best in Hw. simpl in S.
    rewrite !(lin_same_vector _ _ _ S) in Hw. rewrite !(lin_coprime a).
    pose proof (content_positive a). nra.
  - exists (position p). split; [|easy]. now apply (rows_of_sound _ _ _ _ _ _ R).
Qed.

(** * Every form of W *)

Definition support_of (n : nat) (W : shape) (hints : list maximiser) : option support :=
  match W with
  | Polyhedron (Bounds lower upper) => box_support n lower upper
  | Polyhedron P => halfspace_support n P hints
  | Vertices points => vertex_support points
  | Ball c G p => ball_support c G p
  end.

Lemma support_of_sound n W hints h_W : support_of n W hints = Some h_W -> supports n W h_W.
Proof.
  destruct W as [[]| |]; cbn [support_of];
    eauto using box_support_sound, halfspace_support_sound, vertex_support_sound,
      ball_support_sound.
Qed.
