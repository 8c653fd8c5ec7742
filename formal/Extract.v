(** Extraction of the checks to OCaml. Every directive that the program relies on is here:
    Coq's own two files, which map booleans, options, lists and pairs to OCaml's and integers to
    Zarith's, and three functions that would otherwise work bit by bit. *)

From Coq Require Import Extraction ExtrOcamlBasic ExtrOcamlZBigInt.
From ExactRPI Require Import Theorems ExitStatus.

Extract Constant Z.gcd => "Big_int_Z.gcd_big_int".
Extract Constant Z.sqrt => "Big_int_Z.(fun v -> sqrt_big_int (max_big_int v zero_big_int))".
Extract Constant magnitude => "Bits.magnitude".

Extraction "proved.ml"
  check_M check_set check_switching_M check_switching_set check_control_set check_controllable
  check_tube check_region check_switching_region check_control_region
  check_runaway check_runaway_region check_plans check_planned_region check_every_node
  check_ellipsoid check_switching_ellipsoid check_ellipsoid_region exit_of_ellipsoid
  check_design check_switching_design check_control_design check_tube_design
  exit_of_M exit_of_set exit_of_controllable
  exit_with_region.
