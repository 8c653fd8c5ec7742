(** Sets that are convex, and a matter of the first n entries alone. *)

From ExactRPI Require Export Basics.

Definition convex_in n (S : vector -> Prop) := forall x y t z,
  S x -> S y -> 0 <= t <= 1 -> equal n z (fun i => t * x i + (1 - t) * y i) -> S z.

Lemma convex_equal n S x y : convex_in n S -> S y -> equal n x y -> S x.
Proof.
  intros C Y E. apply (C y y 1); [easy | easy | lra |]. intros i I. rewrite E by easy. ring.
Qed.
