(* The evidence that a design reduces to the problem. As with evidence.ml, the theorems hold for
   any evidence, so nothing here has to be trusted. *)

module Big = Z
open Proved
open Json
open Forms

let max_matrices = 4096

(* The most generators or vertices that any of the problem's sets W has. *)
let basis_size (system : Problem.system) =
  let size = function
    | Polyhedron _ -> 0
    | Vertices points -> List.length points
    | Ball (_, generators, _) -> List.length (List.hd generators)
  in
  match system with
  | Plain plant | Control { plant; _ } -> size plant.w
  | Switching graph -> List.fold_left (fun most m -> Stdlib.max most (size m.mode_W)) 0 graph.modes

(* The file has a sparse list for each generator, and the check a line for each position. *)
let factor_lines basis combinations =
  let width = List.length combinations and lines = Array.make basis [||] in
  let enter column previous pair =
    match items pair with
    | [ position; coefficient ] ->
        let i = between (previous + 1) (basis - 1) position in
        if Array.length lines.(i) = 0 then lines.(i) <- Array.make width None;
        lines.(i).(column) <- Some (number coefficient);
        i
    | _ -> malformed "expected a position and a coefficient"
  in
  let last = List.mapi (fun k pairs -> List.fold_left (enter k) (-1) (items pairs)) combinations in
  List.init (1 + List.fold_left Stdlib.max (-1) last) (fun i -> Array.to_list lines.(i))

let rec containment basis = function
  | Null -> ByLines
  | proof when has "ends" proof ->
      let ends = list ~length:2 (containment basis) (proof // "ends") in
      Split (Evidence.small (proof // "generator"), List.hd ends, List.nth ends 1)
  | proof ->
      let generators = items (proof // "generators") in
      let factors = factor_lines basis ((proof // "center") :: generators) in
      Combined (nat (List.length generators), factors)

let sampling d form =
  let n = int_of_nat d.n_x and m = int_of_nat d.n_u and q = int_of_nat d.n_w in
  let pieces = list (between 1 (max_matrices - 1)) (form // "pieces") in
  let with_range count k = Stdlib.min (count * (k + 1)) (max_matrices + 1) in
  expect (List.fold_left with_range 1 pieces <= max_matrices) "the grid has too many points";
  let steps = between 1 1024 (form // "steps") and width = n + m + q + 1 in
  { grid_pieces = List.map nat pieces; step_count = nat steps;
    halvings = nat (between 0 128 (form // "halvings"));
    taylor_order = nat (between 0 256 (form // "order"));
    flow_unit = Evidence.integer (form // "unit"); growth = matrix width width (form // "growth");
    step_points = list (list (matrix n (n + m + (steps * q) + 1))) (form // "points");
    end_radii = vector n (form // "radii");
    between_radii = (if d.between_samples then vector n (form // "between") else []) }

(* A mode that cannot occur needs no evidence. The check rejects if it needs one that is None. *)
let mode d basis form =
  let n = int_of_nat d.n_x and m = int_of_nat d.n_u in
  let case entry =
    (nat (between 0 (max_matrices - 1) (entry // "matrix")),
      list (containment basis) (entry // "within"))
  in
  try
    Some
      { mode_center = vector (n + m) (form // "center");
        mode_magnitudes = list (nullable number) (form // "magnitudes");
        mode_sampling = nullable (sampling d) (form // "sampling");
        middle_matrix = nullable (matrix n (n + m)) (form // "middle");
        step_cases = list case (form // "cases") }
  with Malformed _ -> None

let place d entry =
  match items entry with
  | [ node; memory ] ->
      let past = list (between 0 Design.max_nodes) memory in
      (match (d.design_rule, past) with
      | Dwell _, [ mode; _ ] when mode < List.length d.design_modes -> ()
      | Burst _, [ _ ] | (Edges _ | Window _), _ -> ()
      | _ -> malformed "a memory does not fit the rule");
      (Big.of_int (Evidence.position node), List.map Big.of_int past)
  | _ -> malformed "expected a node and a memory"

let read (p : Problem.t) system d form =
  let memory_places = list (place d) (form // "memories") in
  let distinct = List.sort_uniq (List.compare Big.compare) (map_list snd memory_places) in
  expect (List.compare_lengths distinct memory_places = 0) "a memory is listed twice";
  let sum entry =
    zip (list Evidence.row_number (entry // "from")) (list number (entry // "weights"))
  in
  { memory_places;
    mode_proofs =
      list ~length:(List.length d.design_modes) (mode d (basis_size system)) (form // "modes");
    derived_lines = list ~length:p.node_count (list sum) (form // "derived") }
