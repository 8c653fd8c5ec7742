(** From the problem's rationals to integers. *)

From Coq Require Export Qreals.
From ExactRPI Require Export Vectors.

Definition common_denominator (numbers : list Q) : positive :=
  fold_right (fun q d => Z.to_pos (Z.lcm (Zpos d) (Zpos (Qden q)))) 1%positive numbers.

Definition clears (d : positive) (numbers : list Q) :=
  forall q, In q numbers -> (Zpos (Qden q) | Zpos d)%Z.

(** The numbers times d. *)
Definition cleared (d : positive) (numbers : list Q) : list Z :=
  map (fun q => Qnum q * (Zpos d / Zpos (Qden q)))%Z numbers.

Lemma common_denominator_clears all numbers :
  incl numbers all -> clears (common_denominator all) numbers.
Proof.
  intros sub q I%sub. clear sub. induction all as [|p all IH]; [easy|].
  cbn [common_denominator fold_right]. fold (common_denominator all).
  set (d := Zpos (common_denominator all)) in *.
  pose proof (Z.lcm_nonneg d (Zpos (Qden p))). pose proof (Z.lcm_eq_0 d (Zpos (Qden p))).
  rewrite Z2Pos.id by lia. destruct I as [->|I]; [apply Z.divide_lcm_r|].
  eapply Z.divide_trans; [now apply IH | apply Z.divide_lcm_l].
Qed.

Lemma incl_nth_concat {T} (lines : list (list T)) i : incl (nth i lines []) (concat lines).
Proof.
  intros q I. destruct (nth_in_or_default i lines []) as [L|E]; [|now rewrite E in I].
  apply in_concat. eauto.
Qed.

Lemma incl_concat {T} (lines : list (list T)) line : In line lines -> incl line (concat lines).
Proof. intros L q I. apply in_concat. eauto. Qed.

Lemma zvec_cleared d numbers : clears d numbers ->
  forall i, zvec (cleared d numbers) i = IZR (Zpos d) * vec numbers i.
Proof.
  unfold zvec, vec. induction numbers as [|q numbers IH]; intros C i.
  - destruct i; unfold Q2R; simpl; ring.
  - destruct i; [|apply IH; intros p ?; apply C; now right].
    destruct (C q (in_eq _ _)) as [k E]. cbn [cleared map nth]. rewrite E, Z.div_mul by easy.
    unfold Q2R. distribute. field. now apply not_0_IZR.
Qed.

Lemma lin_cleared d numbers n x : clears d numbers -> (length numbers <= n)%nat ->
  lin (cleared d numbers) x = IZR (Zpos d) * dot n (vec numbers) x.
Proof.
  intros C L. rewrite (lin_dot _ n) by (unfold cleared; now rewrite map_length).
  unfold dot. rewrite <- sum_times. apply sum_ext. intros i _. rewrite zvec_cleared by easy. ring.
Qed.

Lemma zdot_cleared d numbers a : clears d numbers ->
  IZR (zdot a (cleared d numbers)) = IZR (Zpos d) * lin a (vec numbers).
Proof.
  intros C. rewrite <- lin_zdot, <- lin_times. apply lin_ext. intros. now apply zvec_cleared.
Qed.

Lemma lin_product_cleared d lines n a x :
  clears d (concat lines) -> forallb (fits n) lines = true ->
  lin (product a (map (cleared d) lines)) x = IZR (Zpos d) * lin a (times n (mat lines) x).
Proof.
  intros C F. rewrite lin_product, <- lin_times. apply lin_ext. intros i _.
  change (@nil Z) with (cleared d []). rewrite map_nth. apply lin_cleared.
  - intros q I. eapply C, incl_nth_concat, I.
  - destruct (nth_in_or_default i lines []) as [I | ->]; [|simpl; lia]. tests.
    now apply Nat.leb_le, F.
Qed.

(** * Coprime integers *)

Definition content (a : list Z) : Z := Z.max 1 (fold_right Z.gcd 0%Z a).
Definition coprime (a : list Z) : list Z := let g := content a in map (fun v => v / g)%Z a.

Lemma content_positive a : 0 < IZR (content a).
Proof. apply IZR_lt. unfold content. lia. Qed.

Lemma content_coprime a : scale (content a) (coprime a) = a.
Proof.
  assert (D : forall v, In v a -> (fold_right Z.gcd 0%Z a | v)%Z).
  { induction a; [easy|]. intros v [<-|I]; simpl; [apply Z.gcd_divide_l|].
    eapply Z.divide_trans; [apply Z.gcd_divide_r | auto]. }
  unfold scale, coprime. rewrite map_map. rewrite <- (map_id a) at 2. apply map_ext_in. intros v I.
  symmetry. apply Znumtheory.Zdivide_Zdiv_eq; unfold content; [lia|].
  apply Z.max_case; auto using Z.divide_1_l.
Qed.

Lemma lin_coprime a x : lin a x = IZR (content a) * lin (coprime a) x.
Proof. now rewrite <- lin_scale, content_coprime. Qed.

(** The fraction top / d in lowest terms. *)
Definition lowest (top : Z) (d : positive) : Q :=
  let g := Z.gcd top (Zpos d) in (top / g) # Z.to_pos (Zpos d / g).

Lemma lowest_value top d : Q2R (lowest top d) * IZR (Zpos d) = IZR top.
Proof.
  unfold lowest, Q2R. cbn [Qnum Qden]. pose proof (Z.gcd_nonneg top (Zpos d)).
  destruct (Z.gcd_divide_l top (Zpos d)) as [u U], (Z.gcd_divide_r top (Zpos d)) as [v V].
  revert H U V. generalize (Z.gcd top (Zpos d)). intros g G -> V.
  assert (0 < g)%Z by (destruct g; lia).
  assert (0 < v)%Z by (apply (Z.mul_pos_cancel_r v g); lia). rewrite V, !Z.div_mul, Z2Pos.id by lia.
  distribute. field. apply not_0_IZR. lia.
Qed.
