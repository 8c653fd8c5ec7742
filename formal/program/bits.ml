(* The extraction of [magnitude], which is log2 |v| rounded down, and 0 for v = 0. *)
let magnitude v = Z.of_int (Int.max 0 (Z.numbits v - 1))
