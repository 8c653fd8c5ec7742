(* Strict JSON in UTF-8, with integers of any size, no floats and no repeated keys. *)

type t =
  | Null
  | Bool of bool
  | Int of Z.t
  | Text of string
  | List of t list
  | Object of (string * t) list

exception Malformed of string

let malformed message = raise (Malformed message)
let expect condition message = if not condition then malformed message
let is_digit c = c >= '0' && c <= '9'
let is_hex c = is_digit c || (c >= 'a' && c <= 'f')

let parse data =
  let start = String.sub data 0 (min 4 (String.length data)) in
  expect (not (String.contains start '\000')) "the file is not text in UTF-8";
  let at = ref (if String.starts_with ~prefix:"\xef\xbb\xbf" data then 3 else 0) in
  let peek () = if !at < String.length data then data.[!at] else '\000' in
  let next () = let c = peek () in incr at; c in
  let fail () = malformed (Printf.sprintf "bad JSON near byte %d" !at) in
  let rec blank () = match peek () with ' ' | '\t' | '\n' | '\r' -> incr at; blank () | _ -> () in
  let word letters value = String.iter (fun c -> if next () <> c then fail ()) letters; value in
  let accept c = blank (); peek () = c && word (String.make 1 c) true in
  let integer () =
    let start = !at in
    if peek () = '-' then incr at;
    let first = !at in
    if not (is_digit (peek ())) then fail ();
    if next () <> '0' then while is_digit (peek ()) do incr at done;
    expect (not (String.contains ".eE" (peek ()))) "it has a floating-point number";
    expect (!at - first <= 4300) "a decimal integer is too long";
    let digits = String.sub data start (!at - start) in
    Int (if !at - first <= 18 then Z.of_int (int_of_string digits) else Z.of_string digits)
  in
  let code_unit () =
    let digits = String.lowercase_ascii (String.init 4 (fun _ -> next ())) in
    if not (String.for_all is_hex digits) then fail ();
    int_of_string ("0x" ^ digits)
  in
  let code_point () =
    let first = code_unit () in
    let after = !at in
    let second = if next () = '\\' && next () = 'u' then code_unit () else 0 in
    if first lsr 10 = 0x36 && second lsr 10 = 0x37 then
      0x10000 + ((first land 0x3ff) lsl 10) + (second land 0x3ff)
    else (at := after; first)
  in
  let escape out =
    match next () with
    | ('"' | '\\' | '/') as c -> Buffer.add_char out c
    | 'b' -> Buffer.add_char out '\b'
    | 'f' -> Buffer.add_char out '\012'
    | 'n' -> Buffer.add_char out '\n'
    | 'r' -> Buffer.add_char out '\r'
    | 't' -> Buffer.add_char out '\t'
    | 'u' ->
        (* Half of a surrogate pair is kept as bytes that no other text gives. *)
        let code = code_point () in
        if Uchar.is_valid code then Buffer.add_utf_8_uchar out (Uchar.of_int code)
        else Printf.bprintf out "\xff%x" code
    | _ -> fail ()
  in
  let multibyte out first =
    let follow low high =
      let c = next () in
      if c < low || c > high then fail ();
      Buffer.add_char out c
    in
    let any () = follow '\x80' '\xbf' in
    Buffer.add_char out first;
    match first with
    | '\xc2' .. '\xdf' -> any ()
    | '\xe0' -> follow '\xa0' '\xbf'; any ()
    | '\xe1' .. '\xef' -> any (); any ()
    | '\xf0' -> follow '\x90' '\xbf'; any (); any ()
    | '\xf1' .. '\xf3' -> any (); any (); any ()
    | '\xf4' -> follow '\x80' '\x8f'; any (); any ()
    | _ -> fail ()
  in
  let rec text out =
    match next () with
    | '"' -> Buffer.contents out
    | '\\' -> escape out; text out
    | '\000' .. '\031' -> fail ()
    | '\032' .. '\127' as c -> Buffer.add_char out c; text out
    | c -> multibyte out c; text out
  in
  let sequence item closing =
    let rec more items =
      let items = item () :: items in
      if accept ',' then more items else if accept closing then List.rev items else fail ()
    in
    if accept closing then [] else more []
  in
  let rec value depth () =
    expect (depth < 1000) "the certificate is nested too deeply";
    blank ();
    match peek () with
    | '"' -> incr at; Text (text (Buffer.create 32))
    | '[' -> incr at; List (sequence (value (depth + 1)) ']')
    | '{' ->
        incr at;
        let pairs = sequence (pair (depth + 1)) '}' in
        let keys = List.sort_uniq String.compare (List.rev_map fst pairs) in
        expect (List.compare_lengths keys pairs = 0) "a JSON key is repeated";
        Object pairs
    | 'n' -> word "null" Null
    | 't' -> word "true" (Bool true)
    | 'f' -> word "false" (Bool false)
    | _ -> integer ()
  and pair depth () =
    if not (accept '"') then fail ();
    let key = text (Buffer.create 16) in
    if not (accept ':') then fail ();
    (key, value depth ())
  in
  let document = value 0 () in
  blank ();
  if !at <> String.length data then fail ();
  document

(* Compact text with sorted keys. It is used only for text that needs no escapes. *)
let to_string value =
  let out = Buffer.create 1024 in
  let rec write = function
    | Null -> Buffer.add_string out "null"
    | Bool b -> Buffer.add_string out (string_of_bool b)
    | Int v -> Buffer.add_string out (Z.to_string v)
    | Text s -> Printf.bprintf out "\"%s\"" s
    | List items -> enclosed '[' ']' write items
    | Object pairs ->
        let pair (key, v) = Printf.bprintf out "\"%s\":" key; write v in
        enclosed '{' '}' pair (List.sort (fun (a, _) (b, _) -> String.compare a b) pairs)
  and enclosed : 'a. char -> char -> ('a -> unit) -> 'a list -> unit =
   fun opening closing item items ->
    Buffer.add_char out opening;
    List.iteri (fun i v -> if i > 0 then Buffer.add_char out ','; item v) items;
    Buffer.add_char out closing
  in
  write value;
  Buffer.contents out

(* Taking values apart. *)

let pairs = function Object pairs -> pairs | _ -> malformed "expected an object"
let keys value = List.sort String.compare (List.map fst (pairs value))
let has_keys names value = keys value = List.sort String.compare names
let find key value = List.assoc_opt key (pairs value)
let has key value = Option.is_some (find key value)

let ( // ) value key =
  match find key value with Some v -> v | None -> malformed ("the key " ^ key ^ " is missing")

let items ?length = function
  | List items ->
      let fits = match length with Some n -> List.compare_length_with items n = 0 | None -> true in
      expect fits "a list has the wrong length";
      items
  | _ -> malformed "expected a list"

let map_list f items = List.rev (List.rev_map f items)
let list ?length f value = map_list f (items ?length value)
let nullable f = function Null -> None | value -> Some (f value)
let boolean = function Bool b -> b | _ -> malformed "expected true or false"

let between low high = function
  | Int v when Z.geq v (Z.of_int low) && Z.leq v (Z.of_int high) -> Z.to_int v
  | _ -> malformed (Printf.sprintf "expected an integer from %d to %d" low high)

let zip first second =
  expect (List.compare_lengths first second = 0) "two lists differ in length";
  List.rev (List.rev_map2 (fun a b -> (a, b)) first second)
