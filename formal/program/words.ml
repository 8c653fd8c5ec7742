(* Claims in plain words. Their exact meaning is in the statement files. *)

module Big = Z
module Ratio = Q
open Proved
open Printf

let count = Forms.int_of_nat
let ratio q = Ratio.to_string (Ratio.make q.qnum q.qden)
let if_claimed words value = Option.to_list (Option.map words value)
let answer yes no = if_claimed (fun verdict -> if verdict then yes else no)
let facets subject =
  if_claimed (fun f -> sprintf "%s has an irredundant description with %d rows." subject (count f))

let about_M claim =
  let k = count claim.steps in
  let headline =
    match claim.status with
    | Determined -> sprintf "M = X_%d. It is nonempty, inside X, invariant and maximal." k
    | Empty -> sprintf "M is EMPTY, because X_%d is." k
    | Undetermined ->
        sprintf "only that M lies inside X_%d, an outer bound. Do not use it as a safe set." k
  in
  let index i = sprintf "the determination index is exactly %d." (count i) in
  (headline :: if_claimed index claim.index) @ facets "M" claim.facets

let about_switching_M claim =
  let empty v = function Some false -> [ sprintf "M is EMPTY at node %d." v ] | _ -> [] in
  let share = function Some f -> string_of_int (count f) | None -> "none" in
  let shares all =
    sprintf "the nodes have %s of those rows." (String.concat ", " (List.map share all))
  in
  about_M claim.overall
  @ if_claimed shares claim.facets_at
  @ List.concat (List.mapi empty claim.nonempty_at)
  @ answer "the nodes have a state in common." "the nodes have NO state in common." claim.common

let gap outer g =
  sprintf "%s lies in the set stretched about its center by the factor 1 + %s." outer (ratio g)

let about_set (p : Problem.t) claim =
  let m, invariant = if p.input_count > 0 then ("C", "control-invariant") else ("M", "invariant") in
  let nonempty = if p.switches then "nonempty at some node" else "nonempty" in
  let safe = sprintf "the set is %s, inside X and %s" nonempty invariant in
  let is word = answer (sprintf "the set is %s." word) (sprintf "the set is NOT %s." word) in
  let near t = sprintf "the set is within %s of %s, relative to %s's widths." (ratio t) m m in
  let rounded b = sprintf "it stays so when rounded to %s bits." (Big.to_string (bits b)) in
  match claim with
  | NodeVerdicts (_, has_point, admissible, stays, maximal, close) ->
      answer (sprintf "the set is %s." nonempty) "the set is EMPTY." has_point
      @ is "inside X" admissible @ is invariant stays @ is ("equal to " ^ m) maximal
      @ if_claimed near close
  | NodeRounded (_, precisions) -> (safe ^ ".") :: List.map rounded precisions
  | NodeBracket (_, _, g, determined, rows) ->
      sprintf "%s. It lies in %s." safe m
      :: (if determined then [ sprintf "the set is %s." m ] else if_claimed (gap m) g)
      @ facets "the set" rows
  | NodeNoSafeState -> [ m ^ " is EMPTY." ]
  | NodeOuterBound _ ->
      [ sprintf "only that %s lies inside the set, an outer bound. Do not use it as a safe set." m ]

let about_controllable steps claim =
  let k = sprintf "K, the states that can be steered into the target in %d steps" (count steps) in
  match claim with
  | NothingReaches _ -> [ k ^ ", is EMPTY." ]
  | Reaches (_, accuracy, rows) ->
      let near =
        match accuracy with
        | NotClaimed -> []
        | Exactly -> [ "the set is K." ]
        | Within (_, g) -> [ gap "K" g ]
      in
      (sprintf "the set is nonempty and lies in %s." k :: near) @ facets "the set" rows

let about_region (p : Problem.t) verdict =
  let m = if p.input_count > 0 then "C" else "M" in
  let every, some = if p.switches then (" at every node", " at some node") else ("", "") in
  if verdict then [ sprintf "the starting region lies in %s%s." m every ]
  else [ sprintf "the starting region does NOT lie in %s%s." m some ]

let about_plans =
  [ "the states x for which some (x, u, v) meets the rows form a set that is nonempty, inside X \
     and control-invariant.";
    "each such u is allowed, and keeps the state in that set." ]

let about_ellipsoid admissible invariant =
  let is word = answer (sprintf "the set is %s." word) (sprintf "the set is NOT %s." word) in
  "P is positive definite, so the set is an ellipsoid around its center."
  :: (is "inside X" admissible @ is "invariant" invariant)

let at_every_node = [ "the set is nonempty at every node." ]
let region_in_set = [ "the starting region is nonempty and lies in the set." ]

let about_tube =
  [ "the tube is nonempty and invariant for the error.";
    "a nominal state within the tightened constraints keeps the true state in X." ]

let about_design (p : Problem.t) design evidence =
  let node fresh =
    let is_its (_, past) = List.equal Big.equal past fresh in
    Big.to_string (fst (List.find is_its evidence.memory_places))
  in
  let starts = String.concat ", " (List.map node (fresh_memories design)) in
  "the design reduces to the problem."
  :: (if p.node_count > 1 then [ sprintf "it starts at the problem's nodes [%s]." starts ] else [])
