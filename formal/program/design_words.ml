(* The design as it was read, in the same lines as the Python checker prints. *)

module Big = Z
module Ratio = Q
open Proved
open Printf

let most_shown = 16 (* Of the matrices in a list. *)
let indented = Json.map_list (( ^ ) "  ")
let provided condition lines = if condition then lines () else []
let commas = String.concat ", "

(* A number with all of its digits. *)
let decimal { qnum; qden } =
  let rec with_places places top =
    if places > 40 then Ratio.to_string (Ratio.make qnum qden)
    else if not (Big.divisible top qden) then with_places (places + 1) (Big.mul top (Big.of_int 10))
    else
      let digits = Big.to_string (Big.div (Big.abs top) qden) in
      let digits = String.make (Stdlib.max 0 (places + 1 - String.length digits)) '0' ^ digits in
      let point = String.length digits - places in
      (if Big.sign top < 0 then "-" else "")
      ^ String.sub digits 0 point
      ^ if places = 0 then "" else "." ^ String.sub digits point places
  in
  if Stdlib.max (Big.numbits qnum) (Big.numbits qden) > 4096 then "(a long number)"
  else with_places 0 qnum

(* The sum of the factors times the names. A factor after the last name is a constant. *)
let expression factors names =
  let names = Array.of_list names in
  let term k factor =
    let number = decimal { factor with qnum = Big.abs factor.qnum } in
    let size =
      if k >= Array.length names then number
      else if number = "1" then names.(k)
      else number ^ "*" ^ names.(k)
    in
    provided (Big.sign factor.qnum <> 0) (fun () -> [ (Big.sign factor.qnum < 0, size) ])
  in
  let later (negative, size) = (if negative then " - " else " + ") ^ size in
  match List.concat (List.mapi term factors) with
  | [] -> "0"
  | (negative, size) :: rest ->
      String.concat "" ((if negative then "-" else "") :: size :: List.map later rest)

let is_plain_word text =
  let is_letter c = (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') in
  let is_allowed c = is_letter c || Json.is_digit c || c = '_' || c = ' ' in
  text <> "" && String.length text <= 40 && is_letter text.[0] && String.for_all is_allowed text
  && (not (List.mem "" (String.split_on_char ' ' text)))
  && not (String.starts_with ~prefix:"next " text)

(* The labels, if they are plain words that cannot be confused, and otherwise letters. *)
let signal_names d labels =
  let numbered letter count = List.init count (fun k -> sprintf "%s%d" letter (k + 1)) in
  let sizes = Design.sizes d in
  let letters = List.concat (List.map2 numbered [ "x"; "c"; "g"; "v"; "u"; "w" ] sizes) in
  let name own = function Json.Text label when is_plain_word label -> label | _ -> own in
  let names =
    match labels with
    | Some (Json.List labels) when List.compare_lengths labels letters = 0 ->
        List.map2 name letters labels
    | _ -> letters
  in
  let distinct = List.compare_lengths (List.sort_uniq String.compare names) names = 0 in
  Array.of_list (Problem.share_out sizes (if distinct then names else letters))

let set_in_words shape names =
  let vector numbers = sprintf "(%s)" (commas (List.map decimal numbers)) in
  let signal = sprintf "(%s)" (commas names) in
  match shape with
  | Polyhedron (Bounds (lower, upper)) ->
      let bound side = decimal (Option.get side) in
      let range name (low, high) = sprintf "%s <= %s <= %s" (bound low) name (bound high) in
      List.map2 range names (List.combine lower upper)
  | Vertices points ->
      [ sprintf "%s is in the hull of %s" signal (commas (List.map vector points)) ]
  | Ball (center, lines, p) ->
      let term k column = sprintf " + t%d*%s" (k + 1) (vector column) in
      let terms = List.mapi term (by_entry (Forms.nat (List.length (List.hd lines))) lines) in
      let p = match p with One -> "1" | Two -> "2" | Infinity -> "inf" in
      [ sprintf "%s = %s%s, where the %s-norm of t is at most 1" signal (vector center)
          (String.concat "" terms) p ]
  | Polyhedron (Halfspaces _) -> invalid_arg "the proved check accepts no such design"

(* The first matrix as equations, and of the others the equations that differ from its. *)
let matrices_in_words title matrices left right =
  let count = List.length matrices in
  let in_words j matrix =
    let which = if count > 1 then sprintf " %d of %d" (j + 1) count else "" in
    let equation name (line, first) =
      provided (j = 0 || line <> first) (fun () ->
          [ sprintf "  %s = %s" name (expression line right) ])
    in
    sprintf "%s%s%s:" title which (if j > 0 then ", where it differs from the first" else "")
    :: List.concat (List.map2 equation left (List.combine matrix (List.hd matrices)))
  in
  List.concat (List.mapi in_words (List.filteri (fun j _ -> j < most_shown) matrices))
  @ provided (count > most_shown) (fun () -> [ "The others are in the file." ])

(* How one matrix is chosen from the list, if there are several. *)
let choice subject ~interpolated matrices =
  let count = List.length matrices in
  let among =
    if interpolated then sprintf "multi-affine interpolation of these %d corners" count
    else sprintf "mixture of these %d" count
  in
  provided (count > 1) (fun () ->
      [ sprintf "The %s is any %s, chosen anew at each sample." subject among ])

let timing d =
  match d.sample_time with
  | None -> [ "The plant is discrete." ]
  | Some period ->
      [ sprintf "The plant is sampled every %s, and its input is held." (decimal period);
        (if d.between_samples then
           "The disturbance may vary within a sample, and the limits apply at all times."
         else "The disturbance is constant over a sample, and the limits apply at the samples.") ]

let rule d =
  let count = Big.to_string in
  match (d.design_rule, d.design_modes) with
  | Edges [ ((start, stop), O) ], [ _ ] when Big.sign start = 0 && Big.sign stop = 0 -> []
  | Edges edges, _ ->
      let edge ((u, v), k) = sprintf "[%s, %s, %d]" (count u) (count v) (Forms.int_of_nat k) in
      let listed = commas (Json.map_list edge edges) in
      [ sprintf "The modes follow these edges [from, to, mode], starting at 0: [%s]" listed ]
  | Dwell time, _ -> [ sprintf "Each mode, once entered, lasts at least %s samples." (count time) ]
  | Burst longest, _ -> [ sprintf "Mode 1 occurs at most %s times in a row." (count longest) ]
  | Window (misses, window), _ ->
      [ sprintf "Mode 1 occurs at most %s times in any %s samples." (count misses) (count window) ]

let lines ({ design = d; nominal } : Design.t) labels =
  let names = signal_names d labels and next = List.map (( ^ ) "next ") in
  let x = names.(0) and c = names.(1) and g = names.(2) in
  let v = names.(3) and u = names.(4) and w = names.(5) in
  let following = if d.sample_time = None then next x else List.map (( ^ ) "d/dt ") x in
  let limit (a, b) = sprintf "  %s <= %s" (expression a (x @ c @ u @ next c @ w)) (decimal b) in
  let own mode =
    choice "plant" ~interpolated:(d.sample_time <> None) mode.plant_matrices
    @ matrices_in_words "Plant" mode.plant_matrices following (x @ u @ w)
    @ provided (u @ c <> []) (fun () ->
          choice "controller" ~interpolated:false mode.laws
          @ matrices_in_words "Controller" mode.laws (u @ next c) (x @ c @ g @ v))
    @ provided (w <> []) (fun () -> "Disturbance:" :: indented (set_in_words mode.design_W w))
    @ (if mode.limits = [] then "There are no limits." else "Limits:")
      :: Json.map_list limit mode.limits
  in
  let numbered k mode = sprintf "Mode %d:" k :: indented (own mode) in
  let planned given =
    let adds target matrix left =
      matrices_in_words ("What the plan adds to " ^ target) [ matrix ] left g
    in
    let line k _ = sprintf "line %d" (k + 1) in
    adds "the nominal system" given.nominal_B (next (x @ c))
    @ adds "each line of X" given.nominal_H (List.mapi line given.nominal_H)
  in
  "The design, as it was read:"
  :: indented
       (timing d @ rule d
       @ provided (g <> []) (fun () -> [ "Chosen freely at each sample: " ^ commas g ])
       @ provided (v <> []) (fun () -> "Outside signals:" :: indented (set_in_words d.design_V v))
       @ (match d.design_modes with
         | [ mode ] -> own mode
         | modes -> List.concat (List.mapi numbered modes))
       @ provided (g <> []) (fun () -> Option.fold ~none:[] ~some:planned nominal))
