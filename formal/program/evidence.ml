(* The certificate's proof and hints. The theorems hold for any evidence, so a fault in this file
   can only make the program reject a valid certificate,
   or accept a true claim that is badly argued. *)

module Big = Z
open Proved
open Json
open Forms

(* An entry that the claim may not need. The proved check rejects if it needs one that is None. *)
let optional read key proof = try Some (read (proof // key)) with Malformed _ -> None

let integer = function
  | Int v -> v
  | Text text ->
      let start = if String.starts_with ~prefix:"-" text then 3 else 2 in
      let length = String.length text - start in
      expect (length > 0 && String.sub text (start - 2) 2 = "0x") "expected an integer";
      let digits = String.sub text start length in
      expect (String.for_all is_hex digits) "expected an integer";
      let size = Big.of_string_base 16 digits in
      if start = 3 then Big.neg size else size
  | _ -> malformed "expected an integer"

let position value = between 0 (max_int - 1) value
let small value = nat (between 0 1_000_000 value)
let row_number value = Big.of_int (position value + 1)

let point (p : Problem.t) value =
  let numbers = list ~length:(p.n + 1) integer value in
  expect (Big.sign (List.hd numbers) > 0) "a point's denominator is not positive";
  { denominator = List.hd numbers; numerators = List.tl numbers }

let each p read value =
  let placed v = Option.map (fun entry -> (Big.of_int v, entry)) in
  List.filter_map Fun.id (List.mapi placed (Claim.per_node p read value))

let points p = each p (point p)
let node_of (p : Problem.t) entry =
  Big.of_int (if p.switches then between 0 (p.node_count - 1) (entry // "node") else 0)
let weighted cover = zip (list row_number (cover // "from")) (list integer (cover // "weights"))
let combination cover = (integer (cover // "scale"), weighted cover)

let box p width number entry =
  let exponent value = Big.of_int (between (-1_048_576) 1_048_575 value) in
  { box_number = Big.of_int number; box_at = node_of p entry;
    exponents = list ~length:width exponent (entry // "exponents");
    sides = list combination (entry // "covers") }

let cover_kind (p : Problem.t) cover =
  match cover // "box" with
  | Null -> Exact
  | Text "empty" when p.version > 1 -> Contradiction
  | value -> Short (Big.of_int (position value))

let derivation p width proof =
  let cover entry =
    let cover_scale, terms = combination entry in
    { covered = row_number (entry // "row"); kind = cover_kind p entry; cover_scale; terms }
  in
  { boxes = List.mapi (box p width) (items (proof // "boxes"));
    covers = list cover (proof // "covers") }

let wide_inclusion (p : Problem.t) width proof =
  if has "empty" proof && not p.switches then ByContradiction (combination (proof // "empty"))
  else ByCovers (derivation p width proof)

let inclusion (p : Problem.t) = wide_inclusion p p.n
let pair_width (p : Problem.t) = p.n + p.input_count

let law (p : Problem.t) value =
  let numbers = list ~length:(p.n + 2) integer value in
  expect (Big.sign (List.hd numbers) > 0) "a law's denominator is not positive";
  { law_denominator = List.hd numbers; law_offset = List.nth numbers 1;
    law_gain = List.tl (List.tl numbers) }

let step (p : Problem.t) proof =
  if p.input_count = 0 then Steered { eliminations = []; last_inclusion = inclusion p proof }
  else if has "empty" proof then NothingToSteer (combination (proof // "empty"))
  else if p.version > 2 && has "feedback" proof then
    let laws = list ~length:p.input_count (law p) (proof // "feedback") in
    ByFeedback (List.rev laws, inclusion p (proof // "inclusion"))
  else
    let rounds = items ~length:p.input_count (proof // "eliminations") in
    Steered { eliminations = List.mapi (fun k -> derivation p (pair_width p - k)) rounds;
              last_inclusion = inclusion p (proof // "inclusion") }

let hint p ~used w hints =
  let maximiser entry = (point p (entry // "point"), weighted entry) in
  match w with
  | Polyhedron (Halfspaces _) ->
      { maximisers = list maximiser (hints // "maximisers"); grain_bits = None }
  | Ball (_, _, Two) ->
      let bits = Big.of_int (between 1 4096 (hints // "bits")) in
      { maximisers = []; grain_bits = (if used then Some bits else None) }
  | _ -> { maximisers = []; grain_bits = None }

let mode_hints p graph problem hints =
  let given =
    match find "W" problem with
    | Some (List all) -> items ~length:(List.length all) hints
    | _ -> map_list (fun _ -> hints) graph.modes
  in
  let used = List.sort_uniq Stdlib.compare (map_list (fun (_, k) -> int_of_nat k) graph.edges) in
  let for_mode k (mode, entry) = hint p ~used:(List.mem k used) mode.mode_W entry in
  List.mapi for_mode (zip graph.modes given)

let run (p : Problem.t) claim proof =
  let facets entry =
    let rows = list row_number (entry // "rows") in
    let points = list (nullable (point p)) (entry // "points") in
    { listing = zip rows points; reduction = derivation p p.n entry }
  in
  if p.version > 1 && has "trim" proof then
    ignore (list (between 0 999_999) (proof // "trim" // "whole"));
  let refutes = claim.status = Empty || (p.switches && has "empty" proof) in
  { expanded = list row_number (proof // "expanded");
    closure = derivation p p.n (proof // "closure");
    contradictions = (if refutes then each p combination (proof // "empty") else []);
    inner_points = optional (points p) "nonempty" proof;
    index_points = optional (points p) "index" proof;
    facet_proof = optional facets "facets" proof }

let common p proof =
  { common_point = optional (point p) "common" proof;
    common_cover = optional combination "common" proof }

let safety p proof =
  { safe_points = points p (proof // "nonempty");
    admissibility = inclusion p (proof // "admissible");
    steering_proof = step p (proof // "invariant") }

let outer_steps p proof =
  let boxes = ref (-1) in
  let outer_step entry =
    if has "parent" entry then ChildOf (row_number (entry // "parent"), small (entry // "child"))
    else if has "exponents" entry then (incr boxes; NewBox (box p (pair_width p) !boxes entry))
    else
      let whole value = { qnum = integer value; qden = Big.one } in
      let backwards = List.rev (list ~length:(pair_width p + 1) whole (entry // "row")) in
      let line = (List.rev (List.tl backwards), List.hd backwards) in
      NewRow (node_of p entry, line, cover_kind p entry, combination entry)
  in
  list outer_step (proof // "outer")

let outer p proof =
  { outer_steps = outer_steps p proof; reaching = wide_inclusion p (pair_width p) (proof // "gap") }

let bracket p proof =
  let attempt read = try Some (read p proof) with Malformed _ -> None in
  { safety = attempt safety; outer_proof = attempt outer;
    facet_points = optional (list (point p)) "facets" proof }

let rounded (p : Problem.t) proof =
  let later = function Null when p.version > 1 -> None | reading -> Some (safety p reading) in
  match items (proof // "readings") with
  | first :: others -> ForRounded (safety p first, map_list later others)
  | [] -> malformed "there is no reading"

let as_run (p : Problem.t) claim proof =
  match claim // "kind" with
  | Text "bracket" when p.version > 1 -> BracketRun (Claim.bracket p claim, bracket p proof)
  | _ ->
      let about = Claim.about_M p claim in
      let by_node =
        if p.switches then Some (Claim.about_switching_M p claim, common p proof) else None
      in
      TreeRun (about, run p about proof, by_node)

let embedded_run p proof =
  match find "run" proof with
  | None | Some Null -> NoRun
  | Some entry -> as_run p (entry // "claim") (entry // "proof")

(* A rounded set, as it is written, is a safe set without a center or a gap. *)
let rounded_as_run p claim proof =
  let parts = Claim.polyhedra p (claim // "set") in
  let safety = Some (safety p (List.hd (items (proof // "readings")))) in
  BracketRun
    ( NodeBracket (parts, map_list (fun _ -> None) parts, None, false, None),
      { safety; outer_proof = None; facet_points = None } )

let region (p : Problem.t) verdict claim proof =
  let own = proof // "initial" in
  let run () =
    match claim // "kind" with
    | Text "rounded" -> rounded_as_run p claim proof
    | Text ("plans" | "ellipsoid") -> NoRun
    | _ -> as_run p claim proof
  in
  let argument =
    if verdict then InSafeSet (run (), inclusion p (own // "inclusion"))
    else if has "outer" own then BeyondOuter (outer_steps p own)
    else BeyondRun (run ())
  in
  { starts = points p (own // "point"); argument }

let basis (p : Problem.t) entry =
  let rows = list ~length:p.n row_number (entry // "rows") in
  (small (entry // "vertex"), List.sort Big.compare rows)

(* The points of a set as it is written, and those after rounding to each precision. *)
let set_points p claim proof =
  let of_reading reading = Option.value (optional (points p) "nonempty" reading) ~default:[] in
  match claim with
  | NodeRounded (_, precisions) ->
      let readings = items (proof // "readings") in
      let written = of_reading (List.hd readings) and later = zip precisions (List.tl readings) in
      (written, fun bits -> match List.assoc bits later with Null -> written | r -> of_reading r)
  | _ -> (of_reading proof, fun _ -> [])

let verdicts (p : Problem.t) ~embedded form proof =
  let by_vertices = has_keys [ "vertices" ] form in
  let around () =
    { around = polyhedron p.n (proof // "halfspaces");
      bases = Option.map (list (basis p)) (find "hull" proof) }
  in
  let witness value = if by_vertices then AtVertex (small value) else AtPoints (points p value) in
  let close widths =
    let at_node (v, all) = map_list (fun x -> (v, x)) all in
    { widths = List.concat_map at_node (each p (list (point p)) widths);
      excess = optional (inclusion p) "excess" proof; deficit = inclusion p (proof // "deficit") }
  in
  ForVerdicts
    { for_vertices = (if by_vertices then Some (around ()) else None); embedded;
      nonempty_by = optional witness "nonempty" proof;
      empty_by = optional (each p combination) "empty" proof;
      admissible_by = optional (inclusion p) "admissible" proof;
      inadmissible_by = optional witness "admissible" proof;
      invariant_by = optional (step p) "invariant" proof;
      escaping_by = optional witness "invariant" proof;
      stuck_by = optional weighted "stuck" proof;
      maximal_by = optional (inclusion p) "maximal" proof;
      missed = optional (points p) "maximal" proof;
      close_by = optional close "widths" proof }

let controllable (p : Problem.t) proof =
  let steerable link = (inclusion p (link // "admissible"), step p (link // "steered")) in
  let exhaustive link = wide_inclusion p (pair_width p) (link // "maximal") in
  let bounding sets =
    match List.rev (list (polyhedron p.n) sets) with
    | last :: others -> ((List.rev others, last), inclusion p (proof // "gap"))
    | [] -> malformed "there is no bound"
  in
  { between_sets = list (polyhedron p.n) (proof // "sets");
    steerable_links = optional (list steerable) "steps" proof;
    exhaustive_links = optional (list exhaustive) "steps" proof;
    point_in_set = optional (point p) "nonempty" proof;
    no_point = optional combination "empty" proof;
    needed_points = optional (list (point p)) "facets" proof;
    bounding = optional bounding "bounds" proof }

let runaway p proof =
  let own = proof // "runaway" in
  { limit = small (own // "row"); by_matrix = small (own // "matrix");
    retreat = number (own // "retreat");
    retreat_proof = wide_inclusion p (pair_width p) (own // "inclusion") }

let plans (p : Problem.t) later proof =
  let width = pair_width p + later and rule = proof // "next" in
  let divisor = integer (rule // "divisor") in
  expect (Big.sign divisor > 0) "the divisor is not positive";
  let lines = list ~length:(width - p.n) (list ~length:(1 + p.n + width) integer) (rule // "lines") in
  let columns wanted = List.map (List.filteri (fun k _ -> wanted k)) lines in
  { divisor; constants = List.map List.hd lines;
    by_successor = columns (fun k -> 0 < k && k <= p.n); by_plan = columns (fun k -> k > p.n);
    pushes = list number (rule // "pushes");
    some_plan = point { p with n = width } (proof // "nonempty");
    allowed_plans = wide_inclusion p width (proof // "admissible");
    next_plans = wide_inclusion p width (proof // "invariant") }

let tube p proof =
  { tube_point = point p (proof // "nonempty"); tube_step = step p (proof // "invariant");
    room = inclusion p (proof // "tightened") }
