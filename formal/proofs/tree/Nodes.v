(** What a claim about M says of each node, and of the part that all nodes have in common. *)

From ExactRPI Require Export Runs.

Record common_evidence :=
  { common_point : option point; common_cover : option combination_of_rows }.

Section Claims_about_M.
  Variables (s : setup) (c : switching_claim) (e : common_evidence) (r : run).
  Notation nodes := (all_nodes s).

  Definition check_nonempty_at := forallb (fun '(v, verdict) =>
    match verdict with
    | Some true => is_among (inhabited r) v
    | Some false => is_among (emptied r) v
    | None => negb (is_among (inhabited r) v || is_among (emptied r) v)
    end) (numbered (nonempty_at c)).

  Definition check_facets_at :=
    match facets (overall c), facets_at c with
    | None, None => true
    | Some total, Some counts =>
        let shares := map (fun count => match count with Some f => f | None => O end) counts in
        (total =? list_sum shares)%nat &&
        forallb (fun '(v, count) =>
          match count with
          | Some f => is_among (inhabited r) v && (f =? length (of_node v (run_rows r)))%nat
          | None => is_among (emptied r) v
          end) (numbered counts)
    | _, _ => false
    end.

  Definition check_common_point :=
    match status (overall c) with
    | Determined => given (common_point e) (fun p => forallb (meets p) (run_rows r))
    | _ => false
    end.

  Definition check_nothing_common :=
    existsb (is_among nodes) (emptied r) || given (common_cover e) (fun '(mu, terms) =>
      let t := table_of (run_rows r) in
      forallb (fun i => hasb t i && is_among nodes (node (get t i))) (map fst terms) &&
      contradictory mu (relabel (get t) terms)).

  Definition check_nodes := check_nonempty_at && check_facets_at &&
    by_verdict (common c) (fun _ => check_common_point) (fun _ => check_nothing_common).

  Definition rows_of_iterate :=
    match status (overall c) with Empty => map no_state nodes | _ => run_rows r end.

  Variable sys : system state.
  Hypothesis facts : status_facts s (overall c) sys r.

  Lemma emptied_M v : In v (emptied r) -> ~ nonempty (at_node v (M sys)).
  Proof. intros V%(emptied_nodes _ _ _ _ facts) [x X]. apply V. exists x. apply X. Qed.

  Lemma rows_of_iterate_sound :
    everywhere nodes (fun v =>
      same (at_node v (X_ sys (steps (overall c)))) (at_node v (region rows_of_iterate))).
  Proof.
    unfold rows_of_iterate. pose proof (rows_exact _ _ _ _ facts) as exact.
    pose proof (by_status _ _ _ _ facts) as all. destruct (status (overall c)); try now apply exact.
    intros v V x. split; intros X; exfalso.
    - apply (emptied_nodes _ _ _ _ facts v); [auto | now exists x].
    - apply (no_state_violated (v, x)). now apply X, in_map.
  Qed.

  Lemma check_common_sound :
    by_verdict (common c) (fun _ => check_common_point) (fun _ => check_nothing_common) = true ->
    answers (common c) (exists x, everywhere nodes (fun v => at_node v (M sys) x)).
  Proof.
    destruct (common c) as [[]|]; [| |easy]; cbn [by_verdict answers].
    - unfold check_common_point. pose proof (rows_exact _ _ _ _ facts) as exact.
      pose proof (by_status _ _ _ _ facts) as final.
      destruct (status (overall c)); try discriminate. intros (p & _ & H)%given_true. tests.
      exists (position p). intros v V. apply (proj1 final), (exact ltac:(easy) v V). intros q I _.
      now apply meets_sound, H.
    - intros [(v & E%emptied_M & V%is_among_true)%existsb_exists|([mu terms] & _ &
        [U C]%andb_prop)%given_true]%orb_prop [x X].
      + apply E. exists x. auto.
      + tests. apply (contradictory_sound _ _ x C), rows_of_premises.
        intros j [J%hasb_true%table_of_only V%is_among_true]%U%andb_prop.
        now apply (rows_hold _ _ _ _ facts _ (X _ V)).
  Qed.
End Claims_about_M.
