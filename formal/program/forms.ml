(* Numbers, polyhedra and shapes: from JSON to the types of Statement.v, and back for SHA-256. *)

module Big = Z
module Ratio = Q
open Proved
open Json

let rec nat_onto rest count = if count = 0 then rest else nat_onto (S rest) (count - 1)
let nat = nat_onto O
let rec int_onto count = function O -> count | S rest -> int_onto (count + 1) rest
let int_of_nat = int_onto 0

(* The grammar is -?digits(.digits)?(e-?digits)?(/digits)?, with no 0 just after the slash. *)
let number value =
  let text = match value with Text text -> text | _ -> malformed "expected a number as text" in
  expect (String.length text <= 100_000) "a number has too many digits";
  let at = ref 0 in
  let accept c = !at < String.length text && text.[!at] = c && (incr at; true) in
  let digits () =
    let start = !at in
    while !at < String.length text && is_digit text.[!at] do incr at done;
    expect (!at > start) "expected a number as text";
    String.sub text start (!at - start)
  in
  let signed () = if accept '-' then "-" ^ digits () else digits () in
  let whole = signed () in
  let decimals = if accept '.' then digits () else "" in
  let exponent = Big.of_string (if accept 'e' then signed () else "0") in
  let divisor = if accept '/' then digits () else "1" in
  expect (!at = String.length text && divisor.[0] <> '0') "expected a number as text";
  expect (Big.leq (Big.abs exponent) (Big.of_int 10_000)) "a number has too large an exponent";
  let power = Big.to_int exponent - String.length decimals in
  let times_ten v k = Big.mul (Big.of_string v) (Big.pow (Big.of_int 10) (Stdlib.max k 0)) in
  let q = Ratio.make (times_ten (whole ^ decimals) power) (times_ten divisor (-power)) in
  { qnum = Ratio.num q; qden = Ratio.den q }

let vector n = list ~length:n number
let matrix lines width = list ~length:lines (vector width)

let polyhedron n form =
  if has_keys [ "H"; "h" ] form then
    Halfspaces (zip (list (vector n) (form // "H")) (list number (form // "h")))
  else (
    expect (has_keys [ "lower"; "upper" ] form) "a set has unknown keys";
    let bound absent = function Text text when text = absent -> None | v -> Some (number v) in
    Bounds (list ~length:n (bound "-inf") (form // "lower"),
      list ~length:n (bound "inf") (form // "upper")))

let vertices_or_polyhedron n form =
  if has_keys [ "vertices" ] form then Vertices (list (vector n) (form // "vertices"))
  else Polyhedron (polyhedron n form)

(* The theorems do not cover a ball whose p is other than 1, 2 or infinity. *)
type disturbance = Covered of shape | Other_ball of q list * q list list * q

let disturbance n form =
  if has_keys [ "center"; "generators"; "p" ] form then (
    let lines = items ~length:n (form // "generators") in
    let g = map_list (vector (List.length (items (List.hd lines)))) lines in
    let c = vector n (form // "center") in
    match form // "p" with
    | Text "inf" -> Covered (Ball (c, g, Infinity))
    | text ->
        let p = number text in
        let is value = Big.equal p.qnum (Big.of_int value) && Big.equal p.qden Big.one in
        expect (Big.geq p.qnum p.qden) "p is below 1";
        if is 1 then Covered (Ball (c, g, One))
        else if is 2 then Covered (Ball (c, g, Two))
        else Other_ball (c, g, p))
  else Covered (vertices_or_polyhedron n form)

(* What was read, written as the specification does for its SHA-256. *)
module Written = struct
  let number q = Text (Big.format "%x" q.qnum ^ "/" ^ Big.format "%x" q.qden)
  let all f values = List (map_list f values)
  let vector = all number
  let matrix = all vector

  let polyhedron = function
    | Halfspaces rows ->
        Object [ ("H", matrix (map_list fst rows)); ("h", vector (map_list snd rows)) ]
    | Bounds (lower, upper) ->
        let bound absent = function Some q -> number q | None -> Text absent in
        Object [ ("lower", all (bound "-inf") lower); ("upper", all (bound "inf") upper) ]

  let ball c g p = Object [ ("center", vector c); ("generators", matrix g); ("p", p) ]

  let shape = function
    | Polyhedron p -> polyhedron p
    | Vertices points -> Object [ ("vertices", matrix points) ]
    | Ball (c, g, p) ->
        ball c g (Text (match p with One -> "1/1" | Two -> "2/1" | Infinity -> "inf"))

  let disturbance = function Covered s -> shape s | Other_ball (c, g, p) -> ball c g (number p)
  let sha256 value = Sha256.hexadecimal (to_string value)
end
