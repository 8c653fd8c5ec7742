(** What an accepted claim about M means, and what a safe set is. Theorems.v says that the check
    accepts nothing else, and Coq checks the proof of that, so the proof need not be read.

    R is the real numbers, Q the rationals, and nat is 0, 1, 2, ..., where O is 0 and [S k] is
    k + 1. [f x] is f(x). A set is a property [T -> Prop], so [M x] says that x is in M.
    /\ is "and", \/ is "or", ~ is "not", and -> is "implies". *)

From Coq Require Export QArith Rbase Rfunctions List.
Export ListNotations.
Open Scope R_scope.

(** * Vectors and sets. In dimension n, only the entries 0, ..., n - 1 of a vector matter. *)

Definition vector := nat -> R.
Fixpoint sum (n : nat) (f : nat -> R) : R :=                       (* f 0 + ... + f (n - 1) *)
  match n with O => 0 | S m => f O + sum m (fun i => f (S i)) end.
Definition dot n (a x : vector) := sum n (fun i => a i * x i).
Definition equal n (x y : vector) := forall i, (i < n)%nat -> x i = y i.
Definition vec (numbers : list Q) : vector := fun i => Q2R (nth i numbers 0%Q).
Definition mat (lines : list (list Q)) : nat * nat -> R := fun '(i, k) => vec (nth i lines []) k.
Definition times n (A : nat * nat -> R) x : vector := fun i => dot n (fun k => A (i, k)) x.

Definition subset {T} (S1 S2 : T -> Prop) := forall x, S1 x -> S2 x.
Definition same {T} (S1 S2 : T -> Prop) := forall x, S1 x <-> S2 x.
Definition nonempty {T} (S : T -> Prop) := exists x, S x.

(** The convex hull is the least set with the corners, and the segment between any two members. *)
Inductive hull {I} (corners : list (I -> R)) : (I -> R) -> Prop :=
| corner p : In p corners -> hull corners p
| between p q t : hull corners p -> hull corners q -> 0 <= t <= 1 ->
                  hull corners (fun i => t * p i + (1 - t) * q i).

(** * The problem, in the forms that a certificate has. A bound [None] is infinite. *)

Inductive polyhedron :=
| Halfspaces (rows : list (list Q * Q))
| Bounds (lower upper : list (option Q)).
Inductive norm := One | Two | Infinity.
Inductive shape :=
| Polyhedron (P : polyhedron)
| Vertices (points : list (list Q))
| Ball (center : list Q) (generators : list (list Q)) (p : norm).
Record problem := { states : nat; A : list (list (list Q)); X : polyhedron; W : shape }.

Definition in_polyhedron n (P : polyhedron) (x : vector) :=
  match P with
  | Halfspaces rows => forall a b, In (a, b) rows -> dot n (vec a) x <= Q2R b
  | Bounds lower upper => (forall i b, nth_error lower i = Some (Some b) -> Q2R b <= x i) /\
                          (forall i b, nth_error upper i = Some (Some b) -> x i <= Q2R b)
  end.
Definition in_unit_ball m (p : norm) (z : vector) :=
  match p with
  | One => sum m (fun k => Rabs (z k)) <= 1
  | Two => sum m (fun k => z k * z k) <= 1
  | Infinity => forall k, Rabs (z k) <= 1
  end.
Definition in_shape n (S : shape) (x : vector) :=
  match S with
  | Polyhedron P => in_polyhedron n P x
  | Vertices points => exists y, hull (map vec points) y /\ equal n x y
  | Ball c G p => let m := length (hd [] G) in                     (* x = c + G z *)
      exists z, in_unit_ball m p z /\ equal n x (fun i => vec c i + times m (mat G) z i)
  end.

(** y = A x + w, for some A in the convex hull of the matrices and some w in W. *)
Definition successor n matrices W (x y : vector) :=
  exists A w, hull (map mat matrices) A /\ in_shape n W w /\
              equal n y (fun i => times n A x i + w i).

(** * Trajectories, the iterates X_k and the maximal robust positively invariant set M *)

Record system (state : Type) := { step : state -> state -> Prop; allowed : state -> Prop }.
Arguments step {state}. Arguments allowed {state}.

Definition system_of (p : problem) : system vector :=
  {| step := successor (states p) (A p) (W p); allowed := in_polyhedron (states p) (X p) |}.

Section Sets_of_a_system.
  Context {state : Type} (sys : system state).
  Definition trajectory (x : nat -> state) (k : nat) :=            (* x 0, ..., x k *)
    forall t, (t < k)%nat -> step sys (x t) (x (S t)).
  Definition X_ (k : nat) (start : state) :=                       (* safe for k steps *)
    forall x t, x O = start -> (t <= k)%nat -> trajectory x t -> allowed sys (x t).
  Definition M (start : state) := forall k, X_ k start.            (* safe for ever *)
  Definition has_index (k : nat) :=                                (* the least k with M = X_k *)
    same M (X_ k) /\ forall j, (j < k)%nat -> exists x, X_ j x /\ ~ M x.
  Definition admissible (S : state -> Prop) := subset S (allowed sys).
  Definition invariant (S : state -> Prop) := forall x y, S x -> step sys x y -> S y.
  Definition safe (S : state -> Prop) := nonempty S /\ admissible S /\ invariant S.
End Sets_of_a_system.

(** * Claims about M *)

Definition in_all n (H : list (vector * R)) x := forall a b, In (a, b) H -> dot n a x <= b.
(** S is the intersection of [count] half-spaces a.x <= b, none of which can be left out. *)
Definition has_facets n (S : vector -> Prop) (count : nat) :=
  exists H, length H = count /\ same S (in_all n H) /\
  forall H1 a b H2, H = H1 ++ (a, b) :: H2 -> exists x, in_all n (H1 ++ H2) x /\ b < dot n a x.

(** The check returns the rows of X_k twice, with their offsets rounded down and rounded up.
    The two are equal unless W is an ellipsoid. *)
Definition encloses n (rows : polyhedron * polyhedron) (S : vector -> Prop) :=
  subset (in_polyhedron n (fst rows)) S /\ subset S (in_polyhedron n (snd rows)).

(** A value [None] is not claimed. *)
Definition if_claimed {T} (value : option T) (P : T -> Prop) := forall v, value = Some v -> P v.
Inductive outcome := Determined | Empty | Undetermined.
Record claim := { status : outcome; steps : nat; index : option nat; facets : option nat }.

Definition true_of_M (p : problem) (c : claim) (rows : polyhedron * polyhedron) :=
  let sys := system_of p in
  encloses (states p) rows (X_ sys (steps c)) /\
  match status c with
  | Determined => same (M sys) (X_ sys (steps c)) /\ safe sys (M sys)
  | Empty => ~ nonempty (X_ sys (steps c)) /\ ~ nonempty (M sys)
  | Undetermined => subset (M sys) (X_ sys (steps c))
  end /\
  if_claimed (index c) (has_index sys) /\
  if_claimed (facets c) (has_facets (states p) (M sys)).
