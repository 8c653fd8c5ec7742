(** The exit status of a claim that is confirmed whole: 0 for yes, 1 for no, 3 for not decided. *)

From ExactRPI Require Export StatementSwitching StatementInputs.
Open Scope Z_scope.

Definition exit_of_M (c : claim) : Z :=
  match status c with Determined => 0 | Empty => 1 | Undetermined => 3 end.

Definition yes (verdict : option bool) := match verdict with Some true => true | _ => false end.
Definition no (verdict : option bool) := match verdict with Some false => true | _ => false end.

Definition exit_of_set (c : switching_set_claim) : Z :=
  match c with
  | NodeVerdicts _ nonempty admissible invariant maximal close =>
      let is_close := match close with Some _ => true | None => false end in
      if (yes admissible && yes invariant || is_close) && (yes nonempty || yes maximal) then 0
      else if no nonempty || no admissible || no invariant then 1 else 3
  | NodeRounded _ _ | NodeBracket _ _ _ _ _ => 0
  | NodeNoSafeState => 1
  | NodeOuterBound _ => 3
  end%bool.

Definition exit_of_controllable (c : controllable_claim) : Z :=
  match c with Reaches _ _ _ => 0 | NothingReaches _ => 1 end.

Definition exit_of_ellipsoid (admissible invariant : option bool) : Z :=
  (if no admissible || no invariant then 1
   else if yes admissible && yes invariant then 0 else 3)%bool.

(** A claim with this exit status, together with its verdict on a starting region. *)
Definition exit_with_region (status : Z) (verdict : option bool) : Z :=
  if (no verdict || (status =? 1))%bool then 1 else if yes verdict then status else 3.
