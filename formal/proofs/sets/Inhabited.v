(** Points that show a starting region to be nonempty, or a set to be so at every node. *)

From ExactRPI Require Export StatementNodes GivenSets Rounding.

Lemma one_node_rows n grain P rows x :
  rows_at_nodes n grain [P] = Some rows -> in_polyhedron n P x <-> region rows (0%Z, x).
Proof. intros E. rewrite <- (rows_at_nodes_sound _ _ _ _ E _), in_single. simpl. tauto. Qed.

Definition has_starts (s : setup) (region : polyhedron) (points : list placed_point) :=
  negb (is_nil points) && given (rows_at_nodes (size s) 1 [region]) (fun rows =>
    forallb (fun '(_, x) => inside 0 x rows) points).

Lemma has_starts_sound s region points :
  has_starts s region points = true -> nonempty (in_polyhedron (size s) region).
Proof.
  destruct points as [|[v x] rest]; [easy|].
  intros [_ (rows & R & [I%inside_sound _]%andb_prop)%given_true]%andb_prop.
  exists (position x). now apply (one_node_rows _ _ _ _ _ R).
Qed.

Section One_problem.
  Variable p : switching_problem.
  Notation n := (dimension p).

  Definition has_every_node (parts : list polyhedron) (points : list placed_point) :=
    given (rows_at_nodes n 1 parts) (fun rows =>
      forallb (fun v => existsb (fun '(u, x) => (u =? v)%Z &&
      inside v x rows) points) (nodes_of p)).

  (** [written] has points of the set as it is written, and [rounded] those for each precision. *)
  Definition check_every_node (c : switching_set_claim) written (rounded : precision -> _) :=
    match c with
    | NodeVerdicts forms _ _ _ _ _ =>
        given (map_all as_polyhedron forms) (fun parts => has_every_node parts written)
    | NodeBracket parts _ _ _ _ => has_every_node parts written
    | NodeRounded parts precisions => has_every_node parts written && forallb (fun bits =>
        forallb (fun q => passes (nearest bits q)) (flat_map numbers_of parts) &&
        has_every_node (map (with_numbers (round bits)) parts) (rounded bits)) precisions
    | _ => false
    end.

  Lemma has_every_node_sound parts points : has_every_node parts points = true ->
    inhabited_everywhere (nodes_of p) (in_each (in_polyhedron n) parts).
  Proof.
    intros (rows & R%rows_at_nodes_sound & H)%given_true. rewrite forallb_forall in H.
    intros v ([u x] & _ & [_ I%inside_sound%R]%andb_prop)%H%existsb_exists. now exists (position x).
  Qed.

  Theorem check_every_node_sound c written rounded :
    check_every_node c written rounded = true -> nonempty_at_every_node p c.
  Proof.
    destruct c; try discriminate; [| |apply has_every_node_sound].
    - intros (parts & E%(in_each_polyhedra n) & H%has_every_node_sound)%given_true v [x X%E]%H.
      now exists x.
    - intros [first%has_every_node_sound H]%andb_prop. split; [easy|]. rewrite forallb_forall in H.
      intros bits [N later%has_every_node_sound]%H%andb_prop. exists (round bits). split; [|easy].
      tests. apply Forall_forall. intros P I q J.
      destruct (passes_true (nearest bits q)) as [r R]; [apply N, in_flat_map; eauto|].
      unfold round. rewrite R. now apply nearest_sound.
  Qed.
End One_problem.
