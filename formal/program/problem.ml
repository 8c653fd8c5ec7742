(* The certificate's problem, as a value of the statement files. *)

module Big = Z
open Proved
open Json
open Forms

type system = Plain of problem | Switching of switching_problem | Control of control_problem

type t = {
  system : system option;  (* None if some W is a ball that the theorems do not cover. *)
  region : polyhedron option;  (* The starting region. *)
  sha256 : string;
  version : int;
  n : int;
  input_count : int;
  node_count : int;
  switches : bool;
}

(* X and W are given once for all nodes or modes, or as a list with one for each. *)
let one_or_each ~switches count read write = function
  | List _ as forms when switches ->
      let each = list ~length:count read forms in
      (each, Written.all write each)
  | form ->
      let one = read form in
      (List.init count (fun _ -> one), write one)

let read_graph matrix_count graph =
  let names = List.filter (( <> ) "names") (keys graph) in
  expect (names = [ "edges"; "modes" ]) "the graph has unknown keys";
  let counts = list (between 1 matrix_count) (graph // "modes") in
  expect (List.fold_left ( + ) 0 counts = matrix_count) "the modes do not share out the matrices";
  let edge value =
    match items value with
    | [ start; stop; mode ] ->
        (between 0 4095 start, between 0 4095 stop, between 0 (List.length counts - 1) mode)
    | _ -> malformed "an edge is not [from, to, mode]"
  in
  let edges = list edge (graph // "edges") in
  expect (edges <> []) "the graph has no edge";
  let nodes = 1 + List.fold_left (fun top (u, v, _) -> Stdlib.max top (Stdlib.max u v)) 0 edges in
  let starts = List.sort_uniq Stdlib.compare (map_list (fun (u, _, _) -> u) edges) in
  expect (List.length starts = nodes) "a node has no way out";
  (counts, edges, nodes)

let rec share_out counts matrices =
  match counts with
  | [] -> []
  | count :: rest ->
      List.filteri (fun j _ -> j < count) matrices
      :: share_out rest (List.filteri (fun j _ -> j >= count) matrices)

let first_length what value =
  match items value with
  | first :: _ -> List.length (items first)
  | [] -> malformed (what ^ " is empty")

let read version problem =
  let controlled = has "B" problem and switches = has "switching" problem in
  let newer =
    if version = 1 then [] else if controlled then [ "B"; "XU"; "inputs" ] else [ "switching" ]
  in
  let newer = if version > 2 then "initial" :: newer else newer in
  let allowed = [ "A"; "X"; "W"; "name"; "states"; "units"; "constraints" ] @ newer in
  expect (List.for_all (fun key -> List.mem key allowed) (keys problem))
    "the problem has unknown keys";
  let n = first_length "A" (problem // "A") and s = List.length (items (problem // "A")) in
  expect (0 < n && n <= 200 && s <= 4096) "A has a size beyond the limits";
  let a = list (matrix n n) (problem // "A") in
  let counts, edges, nodes =
    if switches then read_graph s (problem // "switching") else ([ s ], [], 1)
  in
  let xs, written_x =
    one_or_each ~switches nodes (polyhedron n) Written.polyhedron (problem // "X")
  in
  let origin = Object [ ("vertices", List [ List (List.init n (fun _ -> Text "0")) ]) ] in
  let ws, written_w =
    one_or_each ~switches (List.length counts) (disturbance n) Written.disturbance
      (Option.value (find "W" problem) ~default:origin)
  in
  let shapes = List.filter_map (function Covered w -> Some w | Other_ball _ -> None) ws in
  let plain () = { states = nat n; a; x = List.hd xs; w = List.hd shapes } in
  let m, written_rest, build =
    if controlled then (
      let m = first_length "B" (List.hd (items ~length:s (problem // "B"))) in
      expect (0 < m && m <= 200) "B has a size beyond the limits";
      let b = list (matrix n m) (problem // "B") and xU = polyhedron (n + m) (problem // "XU") in
      let written = [ ("B", Written.all Written.matrix b); ("XU", Written.polyhedron xU) ] in
      (m, written, fun () -> Control { plant = plain (); inputs = nat m; b; xU }))
    else if switches then
      let integers = Written.all (fun v -> Int (Big.of_int v)) in
      let written_edges = Written.all (fun (u, v, k) -> integers [ u; v; k ]) edges in
      let written =
        [ ("switching", Object [ ("edges", written_edges); ("modes", integers counts) ]) ]
      in
      let mode mode_matrices mode_W = { mode_matrices; mode_W } in
      let edges = map_list (fun (u, v, k) -> ((Big.of_int u, Big.of_int v), nat k)) edges in
      let modes () = List.map2 mode (share_out counts a) shapes in
      let graph () = Switching { dimension = nat n; modes = modes (); edges; constraints = xs } in
      (0, written, graph)
    else (0, [], fun () -> Plain (plain ()))
  in
  let written = [ ("A", Written.all Written.matrix a); ("X", written_x) ] @ written_rest in
  let written = if has "W" problem then ("W", written_w) :: written else written in
  let region = Option.map (polyhedron n) (find "initial" problem) in
  let written =
    match region with Some set -> ("initial", Written.polyhedron set) :: written | None -> written
  in
  {
    system = (if List.compare_lengths shapes ws = 0 then Some (build ()) else None);
    sha256 = Written.sha256 (Object written);
    region; version; n; input_count = m; node_count = nodes; switches;
  }

(* A tube's nominal problem. The proved check leaves out the zeros at the end of a normal. *)
let nominal_sha256 plant tightened drift =
  let zero = { qnum = Big.zero; qden = Big.one } in
  let padded (a, t) =
    (a @ List.init (int_of_nat plant.states - List.length a) (fun _ -> zero), t)
  in
  let x = match tightened with Halfspaces rows -> Halfspaces (map_list padded rows) | box -> box in
  let drifts = List.exists (fun q -> Big.sign q.qnum <> 0) drift in
  let w = if drifts then [ ("W", Written.shape (Vertices [ drift ])) ] else [] in
  Written.sha256
    (Object ([ ("A", Written.all Written.matrix plant.a); ("X", Written.polyhedron x) ] @ w))
