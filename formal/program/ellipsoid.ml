(* The proof of a claim about an ellipsoid. As in evidence.ml, nothing here has to be trusted. *)

module Big = Z
open Proved
open Json
open Forms

(* Fractions as integers over their common denominator. *)
let over numbers =
  let d = common_denominator numbers in
  (d, cleared d numbers)

let squares order entry =
  let line value =
    let numbers = list Evidence.integer value in
    expect (List.length numbers <= order) "a line of the squares is too long";
    List.init (order - List.length numbers) (fun _ -> Big.zero) @ numbers
  in
  let squares_over, weights = over (list number (entry // "weights")) in
  { squares_over; square_terms = zip weights (list line (entry // "lines")) }

let inverse (p : Problem.t) proof =
  let own = proof // "inverse" in
  let bound = Claim.symmetric p.n (own // "bound") in
  let inverse_over = common_denominator (List.concat bound) in
  { inverse_bound = map_list (cleared inverse_over) bound; inverse_over;
    inverse_squares = squares (2 * p.n) (own // "squares") }

let fractions (p : Problem.t) value =
  let x = Evidence.point p value in
  map_list (fun qnum -> { qnum; qden = x.denominator }) x.numerators

let generator_count = function Ball (_, line :: _, _) -> List.length line | _ -> 0

(* The corners of a set are too many to list unless the proof has a piece for each. *)
let expect_corners pieces set =
  let count =
    match set with
    | Polyhedron (Bounds (lower, upper)) ->
        List.length (List.filter (fun (l, u) -> l <> u) (zip lower upper))
    | Ball (_, _, (Two | Infinity)) -> generator_count set
    | _ -> 0
  in
  expect (count < 30 && 1 lsl count <= pieces) "a corner has no piece"

let surrounding (p : Problem.t) entry =
  match vertices_or_polyhedron p.n (entry // "within") with
  | Vertices points -> InHull (points, list (Evidence.basis p) (entry // "hull"))
  | Polyhedron (Bounds (lower, upper)) ->
      InBox (lower, upper, Evidence.inclusion p (entry // "inclusion"))
  | _ -> malformed "a set lies within a box or vertices"

(* [w] is the W of a step, or None for the starting region. *)
let image (p : Problem.t) w entry =
  let taken =
    match entry // "by" with
    | Text "points" -> ByPoints
    | Text "generators" -> ByGenerators
    | Text "ball" -> ByBall
    | _ -> malformed "a set is taken by points, by generators or as a ball"
  in
  let piece value =
    let multipliers_over, all = over (list number (value // "multipliers")) in
    let for_generators, for_state, states =
      match (w, List.rev all) with
      | None, _ -> (all, Big.zero, 0)
      | Some _, last :: others -> (List.rev others, last, p.n)
      | Some _, [] -> malformed "the state has no multiplier"
    in
    let count = List.length for_generators in
    expect (taken <> ByBall || count = 1) "a ball has one multiplier";
    let count = match (taken, w) with ByBall, Some w -> generator_count w | _ -> count in
    { multipliers_over; for_generators; for_state;
      piece_squares = squares (1 + count + states) value }
  in
  let replaced_by =
    match w with None | Some (Polyhedron (Halfspaces _)) -> Some (surrounding p entry) | _ -> None
  in
  let piece_proofs = list piece (entry // "pieces") in
  let set =
    match replaced_by with Some (InBox (l, u, _)) -> Some (Polyhedron (Bounds (l, u))) | _ -> w
  in
  if taken = ByPoints then Option.iter (expect_corners (List.length piece_proofs)) set;
  { replaced_by; taken; piece_proofs }

let evidence (p : Problem.t) (graph : switching_problem) proof =
  (* For each matrix of A: its mode, its position in that mode, and its W. *)
  let places =
    let of_mode k mode = List.mapi (fun j _ -> (k, j, mode.mode_W)) mode.mode_matrices in
    List.concat (List.mapi of_mode graph.modes)
  in
  let entries = lazy (zip places (items (proof // "invariant"))) in
  let image_proofs k j =
    let wanted ((mode, matrix, _), _) = mode = int_of_nat k && matrix = int_of_nat j in
    Option.map (fun ((_, _, w), entry) -> image p (Some w) entry)
      (List.find_opt wanted (Lazy.force entries))
  in
  let escape own =
    let k, j, w = List.nth places (between 0 (List.length places - 1) (own // "matrix")) in
    let escape_w =
      match w with
      | Vertices _ -> ByPosition (Evidence.small (own // "w"))
      | Polyhedron _ -> ByNumbers (fractions p (own // "w"))
      | Ball _ -> ByNumbers (fractions { p with n = generator_count w } (own // "w"))
    in
    { escape_mode = nat k; escape_matrix = nat j; escape_start = fractions p (own // "point");
      escape_w }
  in
  { inverse_proof = inverse p proof; image_proofs;
    point_beyond = Evidence.optional (fractions p) "admissible" proof;
    escape_proof = Evidence.optional escape "invariant" proof }
