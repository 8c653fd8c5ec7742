(* The certificate's design, as a value of StatementDesign.v, and its SHA-256. *)

module Big = Z
open Proved
open Json
open Forms

type t = { design : design; nominal : nominal_inputs option }

let size_names = [ "plant"; "controller"; "free"; "outside"; "input"; "disturbance" ]
let sizes d = List.map int_of_nat [ d.n_x; d.n_c; d.n_g; d.n_v; d.n_u; d.n_w ]
let max_nodes = 4096

let set n form =
  expect (n > 0 || not (has "generators" form)) "a ball of the design has no entries";
  match disturbance n form with
  | Covered shape -> shape
  | Other_ball _ -> malformed "a ball of the design has a p other than 1, 2 or infinity"

let rule mode_count form =
  let count low key = Big.of_int (between low max_nodes (form // key)) in
  let edge value =
    let node value = Big.of_int (between 0 (max_nodes - 1) value) in
    match items value with
    | [ start; stop; mode ] -> ((node start, node stop), nat (between 0 (mode_count - 1) mode))
    | _ -> malformed "an edge is not [from, to, mode]"
  in
  match keys form with
  | [ "edges" ] -> Edges (list edge (form // "edges"))
  | [ "dwell" ] -> Dwell (count 1 "dwell")
  | [ "burst" ] when mode_count = 2 -> Burst (count 0 "burst")
  | [ "misses"; "window" ] when mode_count = 2 -> Window (count 0 "misses", count 1 "window")
  | _ -> malformed "the design's rule is unknown, or is not for this number of modes"

let read form =
  let wanted =
    [ "between_samples"; "modes"; "nominal"; "outside"; "rule"; "sample_time"; "sizes" ]
  in
  expect (List.filter (( <> ) "names") (keys form) = wanted) "the design has the wrong keys";
  expect (has_keys size_names (form // "sizes")) "the design has the wrong sizes";
  let size low key = between low 400 (form // "sizes" // key) in
  let n = size 1 "plant" and c = size 0 "controller" and g = size 0 "free" in
  let r = size 0 "outside" and m = size 0 "input" and q = size 0 "disturbance" in
  let mode form =
    expect (has_keys [ "plant"; "laws"; "W"; "limits" ] form) "a mode has the wrong keys";
    match polyhedron (n + c + m + c + q) (form // "limits") with
    | Bounds _ -> malformed "the limits are not {H, h}"
    | Halfspaces limits ->
        { plant_matrices = list (matrix n (n + m + q + 1)) (form // "plant");
          laws = list (matrix (m + c) (n + c + g + r + 1)) (form // "laws");
          design_W = set q (form // "W"); limits }
  in
  let nominal form =
    expect (has_keys [ "B"; "H" ] form) "`nominal` has the wrong keys";
    { nominal_B = matrix (n + c) g (form // "B"); nominal_H = list (vector g) (form // "H") }
  in
  let design_modes = list mode (form // "modes") in
  { design =
      { n_x = nat n; n_c = nat c; n_g = nat g; n_v = nat r; n_u = nat m; n_w = nat q;
        sample_time = nullable number (form // "sample_time");
        between_samples = boolean (form // "between_samples");
        design_V = set r (form // "outside"); design_modes;
        design_rule = rule (List.length design_modes) (form // "rule") };
    nominal = nullable nominal (form // "nominal") }

let sha256 { design = d; nominal } =
  let open Written in
  let small count = Int (Big.of_int count) in
  let or_null write = Option.fold ~none:Null ~some:write in
  let mode m =
    Object
      [ ("plant", all matrix m.plant_matrices); ("laws", all matrix m.laws);
        ("W", shape m.design_W); ("limits", polyhedron (Halfspaces m.limits)) ]
  in
  let edge ((start, stop), mode) = List [ Int start; Int stop; small (int_of_nat mode) ] in
  let rule =
    match d.design_rule with
    | Edges edges -> [ ("edges", all edge edges) ]
    | Dwell time -> [ ("dwell", Int time) ]
    | Burst longest -> [ ("burst", Int longest) ]
    | Window (misses, window) -> [ ("misses", Int misses); ("window", Int window) ]
  in
  let inputs given = Object [ ("B", matrix given.nominal_B); ("H", matrix given.nominal_H) ] in
  sha256
    (Object
       [ ("sizes", Object (List.combine size_names (List.map small (sizes d))));
         ("sample_time", or_null number d.sample_time);
         ("between_samples", Bool d.between_samples); ("outside", shape d.design_V);
         ("modes", all mode d.design_modes); ("rule", Object rule);
         ("nominal", or_null inputs nominal) ])
