(* The command line of the proved checker. *)

module Big = Z
open Printf

let usage =
  "usage: exactrpi-verified CERTIFICATE [--rows]    (- reads standard input)\n\
  \       exactrpi-verified --batch\n\
   Exit status: 0 proven yes, 1 proven no, 2 usage, 3 not decided or incomplete, 4 rejected."

let print_rows node (inner, outer) =
  let integer (q : Proved.q) = Json.Text (Big.to_string q.qnum) in
  let all = Forms.Written.all in
  match (inner, outer) with
  | Proved.Halfspaces low, Proved.Halfspaces high ->
      let offsets = all (fun (_, b) -> integer b) in
      let rows =
        [ ("H", all (fun (a, _) -> all integer a) low); ("low", offsets low);
          ("high", offsets high) ]
      in
      printf "Rows at node %d: %s\n" node (Json.to_string (Object rows))
  | _ -> ()

let print_verdict ~rows (verdict : Verdict.t) =
  print_endline
    (if verdict.unconfirmed = None then "CONFIRMED. The proved checker confirms the whole claim."
     else "INCOMPLETE. The proved checker confirms only what is listed below.");
  List.iter print_endline verdict.reading;
  List.iter (fun (title, digest) -> printf "%s SHA-256: %s\n" title digest) verdict.digests;
  let print_finding (finding : Verdict.finding) =
    printf "Theorem: %s\n" finding.theorem;
    List.iter (printf "Confirmed: %s\n") finding.words;
    if rows then List.iteri print_rows finding.iterate
  in
  List.iter print_finding verdict.findings;
  Option.iter (printf "Not confirmed, because no theorem covers it: %s.\n") verdict.unconfirmed

let check ~rows data =
  let stop status words = print_endline words; status in
  match Verdict.on data with
  | verdict -> print_verdict ~rows verdict; Verdict.exit_status verdict
  | exception Json.Malformed why ->
      stop 4 (sprintf "REJECTED. The certificate is malformed: %s." why)
  | exception Verdict.Rejected -> stop 4 "REJECTED. The proof does not establish the claim."
  | exception Stack_overflow ->
      stop 3 "INCOMPLETE. The stack is too small. Raise it with ulimit -s."
  | exception Out_of_memory -> stop 3 "INCOMPLETE. There is not enough memory."

(* It stops just beyond the largest size, which Verdict.on then rejects. *)
let read_all channel =
  let data = Buffer.create 65536 in
  (try while Buffer.length data <= Verdict.max_bytes do Buffer.add_channel data channel 65536 done
   with End_of_file -> ());
  Buffer.contents data

(* Each certificate follows a line with its length in bytes. Each answer ends with its status. *)
let rec batch () =
  match input_line stdin with
  | exception End_of_file -> 0
  | line ->
      printf "Exit status: %d\n%!"
        (check ~rows:false (really_input_string stdin (int_of_string line)));
      batch ()

let main = function
  | [ "--batch" ] -> batch ()
  | [ ("-h" | "--help") ] -> print_endline usage; 0
  | ([ path ] | [ path; "--rows" ] | [ "--rows"; path ]) as arguments ->
      check ~rows:(List.length arguments = 2)
        (read_all (if path = "-" then stdin else open_in_bin path))
  | _ -> prerr_endline usage; 2

let () =
  (* Long rows fill the heap quickly, and a heap that grows in large steps is swept less often. *)
  Gc.set { (Gc.get ()) with minor_heap_size = 1 lsl 20; major_heap_increment = 1 lsl 25 };
  set_binary_mode_in stdin true;
  let complain why = eprintf "exactrpi-verified: %s\n%s\n" why usage; 2 in
  exit
    (try main (List.tl (Array.to_list Sys.argv)) with
    | Sys_error why -> complain why
    | End_of_file | Failure _ | Invalid_argument _ ->
        complain "the batch is not lengths and certificates in turn")
