(** Obligation 35: a point plus generators lies in the problem's W. Each entry of that sum is an
    affine form in the factors t, which is a list with the constant first. *)

From ExactRPI Require Export Zonotopes.

(** A [Combined] proof has such a form for each of W's generators or vertices, with [None] for a
    coefficient that is not listed. *)
Inductive containment_proof :=
| ByLines
| Split (generator : nat) (low_end high_end : containment_proof)
| Combined (generator_count : nat) (factors : list (list (option Q))).

Definition greatest (form : list Q) := qadd (hd 0%Q form) (qnorm1 (tl form)).
Definition smallest (form : list Q) := qadd (hd 0%Q form) (- qnorm1 (tl form)).
Definition as_numbers :=
  map (fun entry : option Q => match entry with Some q => q | None => 0%Q end).
Definition square (q : Q) := qmul q q.
Definition total_of (numbers : list Q) := fold_right qadd 0%Q numbers.

(** The form with factor k fixed at the sign. *)
Definition fixed_at (k : nat) (sign : Q) (form : list Q) :=
  qadd_multiple (nth (S k) form 0%Q) (sign :: axis k (-1)) form.

Fixpoint by_entry (n : nat) (lines : list (list Q)) : list (list Q) :=
  match n with O => [] | S k => map (hd 0%Q) lines :: by_entry k (map (@tl Q) lines) end.

(** Whether just one coefficient is listed, and is among the first [round]. *)
Fixpoint follows_one (round : nat) (coefficients : list (option Q)) :=
  match round, coefficients with
  | S k, None :: rest => follows_one k rest
  | S _, Some _ :: rest => negb (existsb passes rest)
  | _, _ => false
  end.

(** The forms' squares sum to at most a constant plus a linear form in the squared round factors. *)
Definition add_square (round : nat) (form : list (option Q)) (bound : Q * list Q) :=
  if negb (passes (hd None form)) && follows_one round (tl form)
  then (fst bound, qadd_multiple 1 (map square (as_numbers (tl form))) (snd bound))
  else (qadd (square (qnorm1 (as_numbers form))) (fst bound), snd bound).

Definition in_ball (round : nat) (p : norm) (factors : list (list (option Q))) :=
  let sizes := map qnorm1 (map as_numbers factors) in
  match p with
  | One => Qle_bool (total_of sizes) 1
  | Infinity => forallb (fun size => Qle_bool size 1) sizes
  | Two => let bound := fold_right (add_square round) (0%Q, []) factors in
           Qle_bool (qadd (fold_right qmax 0%Q (snd bound)) (fst bound)) 1
  end.

Section Containment.
  Variables (n count : nat) (W : shape).

  Definition gives (center : list Q) (basis factors forms : list (list Q)) :=
    every_below n (fun i => qsame (nth i forms [])
      (qadd_multiple 1 [nth i center 0%Q] (qproduct (nth i basis []) factors))).

  Fixpoint check_containment (round : nat) (forms : list (list Q)) (proof : containment_proof) :=
    match W, proof with
    | Polyhedron P, ByLines =>
        forallb (fun '(a, b) => fits n a && Qle_bool (greatest (qproduct a forms)) b) (lines_of P)
    | Polyhedron _, _ | _, ByLines => false
    | _, Split k low high => (k <? count)%nat &&
        check_containment 0 (map (fixed_at k (-1)) forms) low &&
        check_containment 0 (map (fixed_at k 1) forms) high
    | Vertices points, Combined listed factors =>
        let weights := map as_numbers factors in
        (listed =? count)%nat && fits (length points) factors && negb (is_nil points) &&
        gives [] (by_entry n points) weights forms &&
        qsame (qproduct (map (fun _ => 1%Q) points) weights) [1%Q] &&
        forallb (fun weight => Qle_bool 0 (smallest weight)) weights
    | Ball center G p, Combined listed factors =>
        let m := length (hd [] G) in
        (listed =? count)%nat && fits m factors &&
        gives center (map (firstn m) G) (map as_numbers factors) forms && in_ball round p factors
    end.
End Containment.
