(* Hand a certificate to the proved check for its kind of problem and claim. *)

module Big = Z
open Proved
open Json

exception Rejected

(* What one proved check confirmed. *)
type finding = {
  theorem : string;
  words : string list;
  exit : int;
  iterate : (polyhedron * polyhedron) list;  (* For a claim about M, the rows of each node. *)
  nominal : string option;  (* For a tube, the SHA-256 of its nominal problem. *)
}

type t = {
  digests : (string * string) list;
  findings : finding list;
  reading : string list;  (* The design, if there is one. *)
  unconfirmed : string option;  (* The part of the claim that no theorem covers. *)
}

let exit_status verdict =
  match (verdict.findings, verdict.unconfirmed) with first :: _, None -> first.exit | _ -> 3

let accepted = function Some rows -> rows | None -> raise Rejected

let finding ?(iterate = []) ?nominal theorem words exit =
  { theorem; words; exit = Big.to_int exit; iterate; nominal }

type input = { p : Problem.t; system : Problem.system; document : Json.t }

let hint { p; document; _ } plant = Evidence.hint p ~used:true plant.w (document // "support")
let hints { p; document; _ } graph =
  Evidence.mode_hints p graph (document // "problem") (document // "support")

let about_M ({ p; _ } as input) claim proof =
  match input.system with
  | Plain plant ->
      let c = Claim.about_M p claim in
      let rows = accepted (check_M plant (hint input plant) c (Evidence.run p c proof)) in
      finding ~iterate:[ rows ] "claims_about_M" (Words.about_M c) (exit_of_M c)
  | Switching graph ->
      let c = Claim.about_switching_M p claim in
      let evidence = Evidence.run p c.overall proof in
      let rows =
        accepted (check_switching_M graph (hints input graph) c evidence (Evidence.common p proof))
      in
      let iterate = List.init p.node_count (fun v -> rows (Big.of_int v)) in
      finding ~iterate "switching_claims_about_M" (Words.about_switching_M c) (exit_of_M c.overall)
  | Control _ -> malformed "a problem with inputs has no claim about M"

let about_set ({ p; _ } as input) c evidence =
  let theorem, confirmed =
    match input.system with
    | Plain plant ->
        ("claims_about_sets", check_set plant (hint input plant) (Claim.without_nodes c) evidence)
    | Switching graph ->
        ("switching_claims_about_sets", check_switching_set graph (hints input graph) c evidence)
    | Control control ->
        ("control_claims_about_sets",
          check_control_set control (hint input control.plant) (Claim.without_nodes c) evidence)
  in
  if not confirmed then raise Rejected;
  finding theorem (Words.about_set p c) (exit_of_set c)

(* With switching, a second theorem may add that the set is nonempty at every node. *)
let about_nodes { p; system; _ } c proof =
  match system with
  | Switching graph ->
      let written, rounded = Evidence.set_points p c proof in
      if check_every_node graph c written rounded then
        [ finding "sets_at_every_node" Words.at_every_node Big.zero ]
      else []
  | _ -> []

let graph_of input =
  match input.system with
  | Plain plant -> (as_graph plant, [ hint input plant ])
  | Switching graph -> (graph, hints input graph)
  | Control _ -> malformed "a problem with inputs has no claim about an ellipsoid"

let about_ellipsoid ({ p; _ } as input) claim proof =
  let e, admissible, invariant = Claim.ellipsoid p claim and graph, hints = graph_of input in
  let evidence = Ellipsoid.evidence p graph proof in
  let theorem, confirmed =
    match input.system with
    | Plain plant ->
        ("ellipsoids", check_ellipsoid plant (hint input plant) e admissible invariant evidence)
    | _ ->
        ("switching_ellipsoids",
          check_switching_ellipsoid graph hints e admissible invariant evidence)
  in
  if not confirmed then raise Rejected;
  finding theorem (Words.about_ellipsoid admissible invariant)
    (exit_of_ellipsoid admissible invariant)

let about_controllable ({ p; _ } as input) control claim proof =
  let target, steps, c = Claim.controllable p claim in
  let evidence = Evidence.controllable p proof in
  if not (check_controllable control (hint input control.plant) target steps c evidence) then
    raise Rejected;
  finding "controllable_sets" (Words.about_controllable steps c) (exit_of_controllable c)

let about_plans ({ p; _ } as input) control claim proof =
  let later, plans = Claim.plans p claim in
  let evidence = Evidence.plans p later proof in
  if not (check_plans control evidence (hint input control.plant) (Forms.nat later) plans) then
    raise Rejected;
  finding "planned_sets" Words.about_plans Big.zero

let about_tube ({ p; _ } as input) plant claim proof =
  let tube, drift, offsets, rate = Claim.tube p claim in
  let tightened =
    accepted (check_tube plant (hint input plant) tube drift offsets (Evidence.tube p proof))
  in
  let nominal = Problem.nominal_sha256 plant tightened drift in
  ([ finding ~nominal "tubes" Words.about_tube Big.zero ],
    Option.map (fun _ -> "the rate of the tube's loop") rate)

(* An analysis may rest on a claim about M and on a safe set, and those can be confirmed. *)
let parts_of_analysis ({ p; _ } as input) proof =
  let run = match find "run" proof with None | Some Null -> [] | Some run -> [ run ] in
  let safe inner =
    let form = inner // "set" and yes = Some true in
    about_set input (NodeVerdicts (Claim.shapes p form, yes, yes, yes, None, None))
      (Evidence.verdicts p ~embedded:NoRun form inner)
  in
  List.map (fun run -> about_M input (run // "claim") (run // "proof")) run
  @ List.map safe (Option.to_list (find "inner" proof))

let is_runaway (p : Problem.t) claim proof =
  p.version > 2 && claim // "kind" = Text "bracket" && has "runaway" proof

let about_runaway ({ p; _ } as input) claim proof =
  match (input.system, Claim.bracket p claim) with
  | Control control, (NodeNoSafeState as c) ->
      if not (check_runaway control (hint input control.plant) (Evidence.runaway p proof)) then
        raise Rejected;
      finding "runaways" (Words.about_set p c) (exit_of_set c)
  | _ -> malformed "a runaway shows only that C is empty"

let about_region ({ p; _ } as input) region claim proof exit verdict =
  let evidence () = Evidence.region p verdict claim proof in
  let theorem, confirmed =
    match input.system with
    | Plain plant ->
        ("starting_regions", check_region plant (hint input plant) region verdict (evidence ()))
    | Switching graph ->
        ("switching_starting_regions",
          check_switching_region graph (hints input graph) region verdict (evidence ()))
    | Control control when is_runaway p claim proof && not (has "outer" (proof // "initial")) ->
        let start = Evidence.point p (proof // "initial" // "point") in
        ("runaway_starting_regions",
          (not verdict) && check_runaway_region control (hint input control.plant) region start
            (Evidence.runaway p proof))
    | Control control ->
        ("control_starting_regions",
          check_control_region control (hint input control.plant) region verdict (evidence ()))
  in
  if not confirmed then raise Rejected;
  finding theorem (Words.about_region p verdict) exit

(* Plans and ellipsoids have no rows in x, so they hold a region by theorems of their own. *)
let region_in_set ({ p; _ } as input) region claim proof exit =
  let own = proof // "initial" in
  let starts = Evidence.points p (own // "point") in
  let theorem, confirmed =
    match input.system with
    | Control control ->
        let later, plans = Claim.plans p claim in
        let laws = list ~length:(p.input_count + later) (Evidence.law p) (own // "plan") in
        ("planned_regions",
          check_planned_region control (hint input control.plant) (Forms.nat later) plans region
            starts (List.rev laws) (Evidence.inclusion p (own // "inclusion")))
    | _ ->
        let e, admissible, invariant = Claim.ellipsoid p claim and graph, hints = graph_of input in
        ("regions_in_ellipsoids",
          yes admissible && yes invariant
          && check_ellipsoid_region graph hints e region starts (Ellipsoid.inverse p proof)
               (Ellipsoid.image p None own))
  in
  if not confirmed then raise Rejected;
  finding theorem Words.region_in_set exit

let confirm_claim ({ p; _ } as input) claim proof =
  let whole finding = ([ finding ], None) in
  let whole_set c evidence =
    let main = about_set input c evidence in
    (main :: about_nodes input c proof, None)
  in
  match (claim // "kind", input.system) with
  | Text "mrpi", _ -> whole (about_M input claim proof)
  | Text "set", _ ->
      let evidence =
        Evidence.verdicts p ~embedded:(Evidence.embedded_run p proof) (claim // "set") proof
      in
      whole_set (Claim.verdicts p claim) evidence
  | Text "rounded", _ -> whole_set (Claim.rounded p claim) (Evidence.rounded p proof)
  | Text "bracket", _ when is_runaway p claim proof -> whole (about_runaway input claim proof)
  | Text "bracket", _ when p.version > 1 ->
      whole_set (Claim.bracket p claim) (ForBracket (Evidence.bracket p proof))
  | Text "controllable", Control control -> whole (about_controllable input control claim proof)
  | Text "plans", Control control when p.version > 2 -> whole (about_plans input control claim proof)
  | Text "ellipsoid", _ when p.version > 2 -> whole (about_ellipsoid input claim proof)
  | Text "tube", Plain plant when p.version > 1 -> about_tube input plant claim proof
  | Text "analysis", (Plain _ | Switching _) ->
      Claim.check_analysis_form claim;
      (parts_of_analysis input proof, Some "the verdicts and rates of an analysis")
  | _ -> malformed "the claim has an unknown kind"

(* The first finding has the exit status of the whole claim. *)
let confirm ({ p; document; _ } as input) =
  let initial, claim = Claim.split_initial p (document // "claim") in
  let proof = document // "proof" in
  match (initial, p.region, claim // "kind", confirm_claim input claim proof) with
  | None, _, _, found -> found
  | ( Some verdict, Some region,
      Text (("mrpi" | "bracket" | "rounded" | "plans" | "ellipsoid") as kind),
      (main :: others, None) ) ->
      let exit = exit_with_region (Big.of_int main.exit) verdict in
      let judge = function
        | true when kind = "plans" || kind = "ellipsoid" ->
            region_in_set input region claim proof exit
        | verdict -> about_region input region claim proof exit verdict
      in
      let first = Option.to_list (Option.map judge verdict) in
      (first @ ({ main with exit = Big.to_int exit } :: others), None)
  | _ -> malformed "the problem has no starting region, or the claim cannot judge one"

(* A tube's theorem has the tube's own check as a further premise, and [confirm] runs that. *)
let about_design { p; system; document } ({ design; nominal } : Design.t) =
  let evidence = Reduction.read p system design (document // "reduction") in
  let theorem, confirmed =
    match (system, nominal, document // "claim" // "kind" = Text "tube") with
    | Plain plant, None, false -> ("designs", check_design plant design evidence)
    | Switching graph, None, false ->
        ("switching_designs", check_switching_design graph design evidence)
    | Control control, None, false ->
        ("control_designs", check_control_design control design evidence)
    | Plain plant, Some nominal, true ->
        ("tube_designs", check_tube_design plant design nominal evidence)
    | _ -> malformed "only a tube's design has `nominal`, and needs it"
  in
  if not confirmed then raise Rejected;
  finding theorem (Words.about_design p design evidence) Big.zero

(* The design comes last, so that the claim decides the exit status. *)
let with_design input form verdict =
  let design = Design.read form in
  let reduces = about_design input design in
  { verdict with
    digests = verdict.digests @ [ ("Design", Design.sha256 design) ];
    findings = verdict.findings @ [ reduces ];
    reading = Design_words.lines design (find "names" form) }

let max_bytes = 1 lsl 27

let on data =
  expect (String.length data <= max_bytes) "the file is too large";
  let document = parse data in
  let format = document // "format" in
  let named = match format // "name" with Text "exactrpi-certificate" -> true | _ -> false in
  expect (named && has_keys [ "name"; "version" ] format) "this is not a certificate";
  let p = Problem.read (between 1 3 (format // "version")) (document // "problem") in
  List.iter (fun key -> ignore (document // key)) [ "support"; "claim"; "proof" ];
  let of_claim =
    match find "later" (document // "claim") with
    | Some later -> { p with n = p.n + p.input_count + between 0 200 later }
    | None -> p
  in
  let digest (title, key) =
    match find key (document // "claim") with
    | None | Some Null -> None
    | Some form -> Some (title, Claim.set_sha256 of_claim form)
  in
  let sets =
    match Claim.split_initial p (document // "claim") with
    | _, claim when find "kind" claim = Some (Text "ellipsoid") ->
        let e, _, _ = Claim.ellipsoid p claim in
        [ ("Set", Claim.ellipsoid_sha256 e) ]
    | _ -> List.filter_map digest [ ("Set", "set"); ("Target", "target") ]
  in
  let digests = ("Problem", p.sha256) :: sets in
  let findings, unconfirmed =
    match p.system with
    | Some system -> confirm { p; system; document }
    | None -> ([], Some "anything about a W that is a ball with p other than 1, 2 or infinity")
  in
  let nominal =
    List.filter_map (fun f -> Option.map (fun sha -> ("Nominal problem", sha)) f.nominal) findings
  in
  let verdict = { digests = digests @ nominal; findings; reading = []; unconfirmed } in
  match (p.system, find "design" document) with
  | Some system, Some form when p.version > 2 -> with_design { p; system; document } form verdict
  | _ -> verdict
