Require Import ZArith String List.
Import ListNotations.
Local Open Scope string_scope.
Local Open Scope Z_scope.

Inductive aexp : Type :=
  | ANum (n : Z)
  | AId (x : string)
  | AAny (low high : option aexp)
  | ANeg (a : aexp)
  | APlus (a1 a2 : aexp)
  | AMinus (a1 a2 : aexp)
  | AMult (a1 a2 : aexp)
  | ADiv (a1 a2 : aexp)
  | AMod (a1 a2 : aexp)
  (* An undefined function, in an annotation. *)
  | AApply (name : string) (arguments : list aexp).

Inductive bexp : Type :=
  | BTrue
  | BFalse
  | BEq (a1 a2 : aexp)
  | BNeq (a1 a2 : aexp)
  | BLt (a1 a2 : aexp)
  | BLe (a1 a2 : aexp)
  | BGt (a1 a2 : aexp)
  | BGe (a1 a2 : aexp)
  | BNot (b : bexp)
  | BAnd (b1 b2 : bexp)
  | BOr (b1 b2 : bexp)
  | BImplies (b1 b2 : bexp)
  | BHolds (predicate : string) (arguments : list aexp)
  (* A claim that uses an undefined predicate. A run passes over it. *)
  | BUnknown (b : bexp).

Inductive com : Type :=
  | CSkip
  | CAsgn (x : string) (a : aexp)
  | CSeq (c1 c2 : com)
  | CIf (b : bexp) (c1 c2 : com)
  | CWhile (b : bexp) (c : com)
  (* The invariants are asserted before each test. The step runs after the body or a CContinue. *)
  | CLoop (invariants : list bexp) (b : bexp) (body step : com)
  | CBreak
  | CContinue
  | CHalt
  | CHavoc (x : string)
  | CAssert (b : bexp)
  | CAssume (b : bexp)
  | CPrint (values : list aexp)
  | CPrintAll.

Inductive definition : Type :=
  | Predicate (name : string) (parameters : list string) (body : bexp).
