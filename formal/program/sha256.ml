(* SHA-256 as in FIPS 180-4, on OCaml's 63-bit integers. *)

let mask = 0xffffffff

(* The first 32 bits of the fractional parts of the roots of the first primes. *)
let root_bits degree count =
  let prime = ref Z.one in
  Array.init count (fun _ ->
      prime := Z.nextprime !prime;
      Z.to_int (Z.root (Z.shift_left !prime (32 * degree)) degree) land mask)

let initial = root_bits 2 8
let constants = root_bits 3 64
let rotate v k = ((v lsr k) lor (v lsl (32 - k))) land mask

let compress state data start =
  let w = Array.make 64 0 in
  for t = 0 to 15 do
    w.(t) <- Int32.to_int (Bytes.get_int32_be data (start + (4 * t))) land mask
  done;
  for t = 16 to 63 do
    let u = w.(t - 15) and v = w.(t - 2) in
    let sigma0 = rotate u 7 lxor rotate u 18 lxor (u lsr 3) in
    let sigma1 = rotate v 17 lxor rotate v 19 lxor (v lsr 10) in
    w.(t) <- (w.(t - 16) + sigma0 + w.(t - 7) + sigma1) land mask
  done;
  let rec round t a b c d e f g h =
    if t = 64 then [| a; b; c; d; e; f; g; h |]
    else
      let choice = (e land f) lxor (lnot e land g) in
      let majority = (a land b) lxor (a land c) lxor (b land c) in
      let sum1 = rotate e 6 lxor rotate e 11 lxor rotate e 25 in
      let t1 = h + sum1 + choice + constants.(t) + w.(t) in
      let t2 = (rotate a 2 lxor rotate a 13 lxor rotate a 22) + majority in
      round (t + 1) ((t1 + t2) land mask) a b c ((d + t1) land mask) e f g
  in
  let s = state in
  let mixed = round 0 s.(0) s.(1) s.(2) s.(3) s.(4) s.(5) s.(6) s.(7) in
  Array.map2 (fun u v -> (u + v) land mask) s mixed

let hexadecimal text =
  let length = String.length text in
  let blocks = ((length + 8) / 64) + 1 in
  let data = Bytes.make (64 * blocks) '\000' in
  Bytes.blit_string text 0 data 0 length;
  Bytes.set data length '\x80';
  Bytes.set_int64_be data ((64 * blocks) - 8) (Int64.of_int (8 * length));
  let state = ref initial in
  for block = 0 to blocks - 1 do
    state := compress !state data (64 * block)
  done;
  String.concat "" (List.map (Printf.sprintf "%08x") (Array.to_list !state))
