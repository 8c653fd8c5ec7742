(** What a claim about a set that is written out means: verdicts, rounded sets and the gap. *)

From ExactRPI Require Export Statement.

(** A verdict is yes, no, or not claimed. *)
Definition answers (verdict : option bool) (P : Prop) :=
  match verdict with Some true => P | Some false => ~ P | None => True end.

(** S1 lies in S2, once each offset of S2 is raised by the tolerance times a width of M. *)
Definition nearly_inside n (tolerance : Q) (M S1 S2 : vector -> Prop) :=
  exists H, same S2 (in_all n H) /\ forall a b, In (a, b) H -> exists width,
    (width = 0 \/ exists p q, M p /\ M q /\ width = dot n a p - dot n a q) /\
    forall x, S1 x -> dot n a x <= b + Q2R tolerance * width.
Definition close_to n tolerance M S :=
  nearly_inside n tolerance M S M /\ nearly_inside n tolerance M M S.

(** The set c + (1 + gap) (S - c). *)
Definition stretched n (c : list Q) (gap : Q) (S : vector -> Prop) (x : vector) :=
  exists y, S y /\ equal n x (fun i => vec c i + (1 + Q2R gap) * (y i - vec c i)).

(** IEEE 754 rounds x to r: to the nearest number with this many bits, and a tie to the even one. *)
Inductive precision := Single | Double.
Definition bits (p : precision) : Z := match p with Single => 24 | Double => 53 end.
Definition largest_exponent (p : precision) : Z := match p with Single => 126 | Double => 1022 end.
Definition rounds_to (p : precision) (x r : R) :=
  (x = 0 /\ r = 0) \/
  exists e m : Z, let unit := powerRZ 2 (e + 1 - bits p) in
    (Z.abs e <= largest_exponent p)%Z /\ powerRZ 2 e <= Rabs x < powerRZ 2 (e + 1) /\
    r = IZR m * unit /\ (Rabs (x - r) < unit / 2 \/ (Rabs (x - r) = unit / 2 /\ Z.Even m)).

Definition numbers_of (P : polyhedron) : list Q :=
  match P with
  | Halfspaces rows => flat_map (fun row => snd row :: fst row) rows
  | Bounds lower upper => flat_map (fun b => match b with Some q => [q] | None => [] end)
      (lower ++ upper)
  end.
Definition with_numbers (f : Q -> Q) (P : polyhedron) : polyhedron :=
  match P with
  | Halfspaces rows => Halfspaces (map (fun row => (map f (fst row), f (snd row))) rows)
  | Bounds lower upper => Bounds (map (option_map f) lower) (map (option_map f) upper)
  end.
Definition rounds (p : precision) (f : Q -> Q) (P : polyhedron) :=
  forall q, In q (numbers_of P) -> rounds_to p (Q2R q) (Q2R (f q)).

Inductive set_claim :=
| Verdicts (S : shape) (nonempty admissible invariant maximal : option bool) (close : option Q)
| Rounded (S : polyhedron) (precisions : list precision)
| Bracket (S : polyhedron) (center : list Q) (gap : option Q) (determined : bool)
    (facets : option nat)
| NoSafeState
| OuterBound (S : polyhedron).

Section Meaning.
  (** These are the plain problem's below, and those of control in StatementInputs.v. *)
  Variables (n : nat) (X M : vector -> Prop) (invariant : (vector -> Prop) -> Prop).
  Let safe S := nonempty S /\ subset S X /\ invariant S.

  Definition set_claim_holds (c : set_claim) :=
    match c with
    | Verdicts form is_nonempty is_admissible is_invariant is_maximal close =>
        let S := in_shape n form in
        answers is_nonempty (nonempty S) /\ answers is_admissible (subset S X) /\
        answers is_invariant (invariant S) /\ answers is_maximal (same S M) /\
        if_claimed close (fun tolerance => close_to n tolerance M S)
    | Rounded P precisions =>
        safe (in_polyhedron n P) /\ forall p, In p precisions ->
        exists f, rounds p f P /\ safe (in_polyhedron n (with_numbers f P))
    | Bracket P center gap determined count =>
        let S := in_polyhedron n P in
        safe S /\ subset S M /\ S (vec center) /\
        if_claimed gap (fun g => subset M (stretched n center g S)) /\
        (determined = true -> same S M) /\ if_claimed count (has_facets n S)
    | NoSafeState => ~ nonempty M
    | OuterBound P => subset M (in_polyhedron n P)
    end.
End Meaning.

Definition true_of_set (p : problem) : set_claim -> Prop :=
  let sys := system_of p in set_claim_holds (states p) (allowed sys) (M sys) (invariant sys).
