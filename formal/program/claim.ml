(* The certificate's claim, as a value of the statement files. *)

module Big = Z
open Proved
open Json
open Forms

let keys_are names claim = expect (has_keys ("kind" :: names) claim) "the claim has the wrong keys"
let count value = nat (between 0 1_000_000 value)
let verdict claim name = nullable boolean (claim // name)
let is_null = function Null -> true | _ -> false
let all_null claim names =
  expect (List.for_all (fun name -> is_null (claim // name)) names) "the claim says too much"

(* With switching, a value is a list with an entry or null for each node. *)
let per_node (p : Problem.t) read value =
  if p.switches then list ~length:p.node_count (nullable read) value else [ Some (read value) ]

let nothing = Halfspaces [ ([], { qnum = Big.minus_one; qden = Big.one }) ]

let node_sets (p : Problem.t) form =
  if p.switches then expect (has_keys [ "nodes" ] form) "a set has unknown keys";
  per_node p (polyhedron p.n) (if p.switches then form // "nodes" else form)

let polyhedra p form = map_list (Option.value ~default:nothing) (node_sets p form)

let shapes (p : Problem.t) form =
  if p.switches then map_list (fun part -> Polyhedron part) (polyhedra p form)
  else [ vertices_or_polyhedron p.n form ]

let set_sha256 (p : Problem.t) form =
  let part = function Some set -> Written.polyhedron set | None -> Null in
  Written.sha256
    (if p.switches then Object [ ("nodes", Written.all part (node_sets p form)) ]
     else Written.shape (vertices_or_polyhedron p.n form))

let about_M (p : Problem.t) claim =
  let for_graph = if p.switches then [ "nonempty"; "node_facets"; "common" ] else [] in
  keys_are ([ "status"; "steps"; "index"; "facets" ] @ for_graph) claim;
  let status =
    match (claim // "kind", claim // "status") with
    | Text "mrpi", Text "determined" -> Determined
    | Text "mrpi", Text "empty" -> Empty
    | Text "mrpi", Text "undetermined" -> Undetermined
    | _ -> malformed "the claim has an unknown kind or status"
  in
  { status; steps = nat (between 0 20_000 (claim // "steps"));
    index = nullable count (claim // "index"); facets = nullable count (claim // "facets") }

let about_switching_M p claim =
  { overall = about_M p claim; nonempty_at = per_node p boolean (claim // "nonempty");
    facets_at = nullable (per_node p count) (claim // "node_facets");
    common = verdict claim "common" }

let verdicts p claim =
  keys_are [ "set"; "nonempty"; "admissible"; "invariant"; "maximal"; "close" ] claim;
  NodeVerdicts
    ( shapes p (claim // "set"), verdict claim "nonempty", verdict claim "admissible",
      verdict claim "invariant", verdict claim "maximal", nullable number (claim // "close") )

let rounded (p : Problem.t) claim =
  keys_are [ "set"; "binary" ] claim;
  expect (p.switches || has_keys [ "H"; "h" ] (claim // "set")) "a rounded set must have H and h";
  let precisions =
    match list (between 24 53) (claim // "binary") with
    | [] -> []
    | [ 24 ] -> [ Single ]
    | [ 53 ] -> [ Double ]
    | [ 24; 53 ] -> [ Single; Double ]
    | [ 53; 24 ] -> [ Double; Single ]
    | _ -> malformed "the precisions are not 24 and 53"
  in
  NodeRounded (polyhedra p (claim // "set"), precisions)

let bracket (p : Problem.t) claim =
  keys_are [ "status"; "set"; "center"; "gap"; "facets" ] claim;
  match claim // "status" with
  | Text "empty" -> all_null claim [ "set"; "center"; "gap"; "facets" ]; NodeNoSafeState
  | Text "undetermined" ->
      all_null claim [ "center"; "gap"; "facets" ];
      NodeOuterBound (polyhedra p (claim // "set"))
  | Text (("bracketed" | "determined") as status) ->
      NodeBracket
        ( polyhedra p (claim // "set"), per_node p (vector p.n) (claim // "center"),
          nullable number (claim // "gap"), status = "determined",
          nullable count (claim // "facets") )
  | _ -> malformed "the claim has an unknown status"

(* Without switching, each of the lists above has one entry. *)
let without_nodes = function
  | NodeVerdicts ([ set ], nonempty, admissible, invariant, maximal, close) ->
      Verdicts (set, nonempty, admissible, invariant, maximal, close)
  | NodeRounded ([ set ], precisions) -> Rounded (set, precisions)
  | NodeBracket ([ set ], [ Some center ], gap, determined, facets) ->
      Bracket (set, center, gap, determined, facets)
  | NodeNoSafeState -> NoSafeState
  | NodeOuterBound [ set ] -> OuterBound set
  | _ -> malformed "the claim is about several nodes"

let controllable (p : Problem.t) claim =
  keys_are [ "nonempty"; "set"; "target"; "steps"; "center"; "gap"; "facets" ] claim;
  let set = polyhedron p.n (claim // "set") in
  let accuracy () =
    match claim // "gap" with
    | Null -> all_null claim [ "center" ]; NotClaimed
    | Text "0" -> all_null claim [ "center" ]; Exactly
    | gap -> Within (vector p.n (claim // "center"), number gap)
  in
  let said =
    if boolean (claim // "nonempty") then
      Reaches (set, accuracy (), nullable count (claim // "facets"))
    else (all_null claim [ "center"; "gap"; "facets" ]; NothingReaches set)
  in
  (polyhedron p.n (claim // "target"), nat (between 1 20_000 (claim // "steps")), said)

(* The number of entries of a plan after its input, and the polyhedron of the plans. *)
let plans (p : Problem.t) claim =
  keys_are [ "set"; "later" ] claim;
  let later = between 0 200 (claim // "later") in
  (later, polyhedron (p.n + p.input_count + later) (claim // "set"))

let symmetric n value =
  let lines = matrix n n value in
  let entries = Array.of_list (map_list Array.of_list lines) in
  let mirrored i =
    Array.iteri (fun k v -> expect (v = entries.(k).(i)) "a matrix is not symmetric")
  in
  Array.iteri mirrored entries;
  lines

(* The ellipsoid, and the verdicts on whether it is admissible and invariant. *)
let ellipsoid (p : Problem.t) claim =
  keys_are [ "P"; "center"; "admissible"; "invariant" ] claim;
  ( { ellipsoid_P = symmetric p.n (claim // "P"); ellipsoid_c = vector p.n (claim // "center") },
    verdict claim "admissible", verdict claim "invariant" )

let ellipsoid_sha256 e =
  Written.sha256
    (Object [ ("P", Written.matrix e.ellipsoid_P); ("center", Written.vector e.ellipsoid_c) ])

let tube (p : Problem.t) claim =
  keys_are [ "set"; "drift"; "tightened"; "rate_upper" ] claim;
  ( polyhedron p.n (claim // "set"), vector p.n (claim // "drift"),
    list number (claim // "tightened"), nullable number (claim // "rate_upper") )

(* The verdict on the starting region, if the claim has one, and the rest of the claim. *)
let split_initial (p : Problem.t) = function
  | Object entries as claim when p.version > 2 && has "initial" claim ->
      (Some (verdict claim "initial"), Object (List.remove_assoc "initial" entries))
  | claim -> (None, claim)

(* The theorems do not cover an analysis, but one that is malformed is still rejected. *)
let check_analysis_form claim =
  let names = [ "stable"; "nonempty"; "finitely_determined"; "origin" ] in
  let rates = [ "rate_lower"; "rate_upper" ] in
  keys_are (names @ rates) claim;
  List.iter (fun name -> ignore (verdict claim name)) names;
  List.iter (fun name -> ignore (nullable number (claim // name))) rates
