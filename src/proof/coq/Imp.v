(** IMP: its natural semantics, its Hoare rules, and their soundness.

    To trust the theorem at the end of this file, read the sections Syntax and Semantics and the
    program. Coq checks the rest. *)

Require Import ZArith List Bool Lia.
Import ListNotations.
Open Scope Z_scope.
Unset Lia Cache.
Unset Nia Cache.

(** * Syntax *)

Inductive rounding := Truncate | Floor | Euclid.

Inductive operator :=
| Add | Sub | Mul
| Monus                    (* subtraction of naturals: 0 - 1 is 0 *)
| StrictSub                (* subtraction of strict naturals: 0 - 1 is an error *)
| Div (r : rounding) | Rem (r : rounding)
| Any (low high : bool).   (* any number; each flag says whether that operand bounds it *)

Inductive relation := Eq | Ne | Lt | Le | Gt | Ge.

Inductive number := Num (n : Z) | Var (x : nat) | Bin (op : operator) (a b : number).

Inductive test :=
| Bool (v : bool) | Compare (r : relation) (a b : number)
| Not (p : test) | And (p q : test) | Or (p q : test).

(** A [hint] guides the proof, and has no effect on a run. *)
Inductive command :=
| Skip | Break | Continue | Halt
| Assign (x : nat) (a : number) | Output (a : number)
| Assert (p : test) | Assume (p : test)
| Seq (c d : command) | If (p : test) (c d : command)
| Loop (hint : test) (body step : command)
| Summary (hint : test) (c : command).

Infix ";;" := Seq (at level 80, right associativity).

(** The written [invariant] is asserted before each evaluation of [p]. *)
Definition While (hint invariant p : test) (body step : command) :=
  Loop hint (Assert invariant ;; If p body Break) step.

(** * Semantics *)

(** The value of each variable, by its number. *)
Definition state := list Z.

Fixpoint set (s : state) (x : nat) (v : Z) : state :=
  match s, x with
  | [], _ => []
  | _ :: rest, O => v :: rest
  | first :: rest, S x => first :: set rest x v
  end.

Definition compute (op : operator) (m n : Z) : Z :=
  match op with
  | Add => m + n | Sub | StrictSub => m - n | Mul => m * n
  | Monus => Z.max (m - n) 0
  | Div Truncate => Z.quot m n | Rem Truncate => Z.rem m n
  | Div Floor => m / n | Rem Floor => m mod n
  | Div Euclid => Z.sgn n * (m / Z.abs n) | Rem Euclid => m mod Z.abs n
  | Any _ _ => 0
  end.

Definition gives (op : operator) (m n v : Z) : Prop :=
  match op with
  | Any low high => (if low then m <= v else True) /\ (if high then v <= n else True)
  | _ => v = compute op m n
  end.

Definition allows (op : operator) (m n : Z) : Prop :=
  match op with Div _ | Rem _ => n <> 0 | StrictSub => n <= m | _ => True end.

(** [relates r true m n] says that [m r n] is true, and [relates r false m n] that it is false. *)
Definition relates (r : relation) (v : bool) (m n : Z) : Prop :=
  match r, v with
  | Eq, true | Ne, false => m = n
  | Ne, true | Eq, false => m < n \/ n < m
  | Lt, true | Ge, false => m < n
  | Le, true | Gt, false => m <= n
  | Gt, true | Le, false => n < m
  | Ge, true | Lt, false => n <= m
  end.

(** [None] is a run-time error. *)
Inductive yields (s : state) : number -> option Z -> Prop :=
| YNum n : yields s (Num n) (Some n)
| YVar x : yields s (Var x) (Some (nth x s 0))
| YBin op a b m n v :
    yields s a (Some m) -> yields s b (Some n) -> allows op m n -> gives op m n v ->
    yields s (Bin op a b) (Some v)
| YError op a b m n :
    yields s a (Some m) -> yields s b (Some n) -> ~ allows op m n -> yields s (Bin op a b) None
| YLeft op a b : yields s a None -> yields s (Bin op a b) None
| YRight op a b m : yields s a (Some m) -> yields s b None -> yields s (Bin op a b) None.

Inductive decides (s : state) : test -> option bool -> Prop :=
| DBool v : decides s (Bool v) (Some v)
| DCompare r a b m n v :
    yields s a (Some m) -> yields s b (Some n) -> relates r v m n ->
    decides s (Compare r a b) (Some v)
| DLeft r a b : yields s a None -> decides s (Compare r a b) None
| DRight r a b m : yields s a (Some m) -> yields s b None -> decides s (Compare r a b) None
| DNot p o : decides s p o -> decides s (Not p) (option_map negb o)
| DAnd p q o : decides s p (Some true) -> decides s q o -> decides s (And p q) o
| DAndStop p q o : decides s p o -> o <> Some true -> decides s (And p q) o
| DOr p q o : decides s p (Some false) -> decides s q o -> decides s (Or p q) o
| DOrStop p q o : decides s p o -> o <> Some false -> decides s (Or p q) o.

Inductive exit := Normal | Broke | Continued | Halted.

(** [Failed]: an assertion or annotation was false, or there was a run-time error. *)
Inductive outcome := Done (e : exit) (s : state) | Failed.

Definition is_abrupt (o : outcome) : Prop :=
  match o with Done Normal _ => False | _ => True end.

(** A run that a false assumption blocks has no outcome, like one that never ends. *)
Inductive runs : command -> state -> outcome -> Prop :=
| RSkip s : runs Skip s (Done Normal s)
| RBreak s : runs Break s (Done Broke s)
| RContinue s : runs Continue s (Done Continued s)
| RHalt s : runs Halt s (Done Halted s)
| RAssign x a s v : yields s a (Some v) -> runs (Assign x a) s (Done Normal (set s x v))
| RAssignError x a s : yields s a None -> runs (Assign x a) s Failed
| ROutput a s v : yields s a (Some v) -> runs (Output a) s (Done Normal s)
| ROutputError a s : yields s a None -> runs (Output a) s Failed
| RAssert p s : decides s p (Some true) -> runs (Assert p) s (Done Normal s)
| RAssertFalse p s : decides s p (Some false) -> runs (Assert p) s Failed
| RAssertError p s : decides s p None -> runs (Assert p) s Failed
| RAssume p s : decides s p (Some true) -> runs (Assume p) s (Done Normal s)
| RAssumeError p s : decides s p None -> runs (Assume p) s Failed
| RSeq c d s t o : runs c s (Done Normal t) -> runs d t o -> runs (c ;; d) s o
| RSeqAbrupt c d s o : runs c s o -> is_abrupt o -> runs (c ;; d) s o
| RThen p c d s o : decides s p (Some true) -> runs c s o -> runs (If p c d) s o
| RElse p c d s o : decides s p (Some false) -> runs d s o -> runs (If p c d) s o
| RIfError p c d s : decides s p None -> runs (If p c d) s Failed
| RLoop h c d s e t u o :
    runs c s (Done e t) -> e = Normal \/ e = Continued -> runs d t (Done Normal u) ->
    runs (Loop h c d) u o -> runs (Loop h c d) s o
| RLoopStep h c d s e t o :
    runs c s (Done e t) -> e = Normal \/ e = Continued -> runs d t o -> is_abrupt o ->
    runs (Loop h c d) s o
| RLoopBreak h c d s t : runs c s (Done Broke t) -> runs (Loop h c d) s (Done Normal t)
| RLoopHalt h c d s t : runs c s (Done Halted t) -> runs (Loop h c d) s (Done Halted t)
| RLoopFail h c d s : runs c s Failed -> runs (Loop h c d) s Failed
| RSummary h c s o : runs c s o -> runs (Summary h c) s o.

(** * Expressions as propositions *)

(** [K] holds of each value of [a], or of some value. *)
Fixpoint each (s : state) (a : number) (K : Z -> Prop) : Prop :=
  match a with
  | Num n => K n
  | Var x => K (nth x s 0)
  | Bin op a b => each s a (fun m => each s b (fun n =>
      match op with Any _ _ => forall v, gives op m n v -> K v | _ => K (compute op m n) end))
  end.

Fixpoint some (s : state) (a : number) (K : Z -> Prop) : Prop :=
  match a with
  | Num n => K n
  | Var x => K (nth x s 0)
  | Bin op a b => some s a (fun m => some s b (fun n =>
      match op with Any _ _ => exists v, gives op m n v /\ K v | _ => K (compute op m n) end))
  end.

Definition is_partial (op : operator) : bool :=
  match op with Div _ | Rem _ | StrictSub => true | _ => false end.

(** [K], and no evaluation of [a] is an error. *)
Fixpoint sound (s : state) (a : number) (K : Prop) : Prop :=
  match a with
  | Bin op a b => sound s a (sound s b
      (if is_partial op then each s a (fun m => each s b (allows op m)) /\ K else K))
  | _ => K
  end.

(** With [some]: [p] may have the value [v]. With [each]: it has no other. *)
Fixpoint has (quantify : number -> (Z -> Prop) -> Prop) (p : test) (v : bool) : Prop :=
  match p, v with
  | Bool w, _ => if eqb w v then True else False
  | Compare r a b, _ => quantify a (fun m => quantify b (relates r v m))
  | Not p, _ => has quantify p (negb v)
  | And p q, true | Or p q, false => has quantify p v /\ has quantify q v
  | And p q, false | Or p q, true => has quantify p v \/ has quantify q v
  end.

Definition may (s : state) := has (some s).
Definition must (s : state) := has (each s).

Fixpoint can_fail (a : number) : bool :=
  match a with Bin op a b => is_partial op || can_fail a || can_fail b | _ => false end.

Fixpoint test_can_fail (p : test) : bool :=
  match p with
  | Bool _ => false
  | Compare _ a b => can_fail a || can_fail b
  | Not p => test_can_fail p
  | And p q | Or p q => test_can_fail p || test_can_fail q
  end.

(** No evaluation of [p] is an error. *)
Fixpoint safe (s : state) (p : test) : Prop :=
  if test_can_fail p then
    match p with
    | Bool _ => True
    | Compare _ a b => sound s a (sound s b True)
    | Not p => safe s p
    | And p q => safe s p /\ (may s p true -> safe s q)
    | Or p q => safe s p /\ (may s p false -> safe s q)
    end
  else True.

Ltac invert H := inversion H; subst; clear H.

Lemma each_value s a : forall v K, yields s a (Some v) -> each s a K -> K v.
Proof.
  induction a as [| |op a IHa b IHb]; intros v K Y E; invert Y; auto.
  eapply IHa in E; [|eassumption]. eapply IHb in E; [|eassumption].
  destruct op; auto; unfold gives in *; subst; exact E.
Qed.

Lemma some_value s a : forall v (K : Z -> Prop), yields s a (Some v) -> K v -> some s a K.
Proof.
  induction a as [| |op a IHa b IHb]; intros v K Y E; invert Y; auto.
  eapply IHa; [eassumption|]. eapply IHb; [eassumption|].
  destruct op; eauto; unfold gives in *; subst; exact E.
Qed.

Lemma sound_number s a : forall K, sound s a K -> K /\ ~ yields s a None.
Proof.
  induction a as [| |op a IHa b IHb]; intros K S; try (split; [exact S | inversion 1]).
  apply IHa in S as [S A]. apply IHb in S as [S B].
  split; [destruct (is_partial op); tauto|].
  intros Y. inversion Y as [| | |? ? ? m n M N E| |]; subst; auto. apply E.
  destruct op; try exact I; exact (each_value _ _ _ _ N (each_value _ _ _ _ M (proj1 S))).
Qed.

Lemma may_decide s p o : decides s p o -> forall v, o = Some v -> may s p v.
Proof.
  unfold may. induction 1; intros w E; try discriminate; simpl.
  - invert E. now rewrite eqb_reflx.
  - invert E. eapply some_value; eauto. eapply some_value; eauto.
  - destruct o as [v|]; invert E. rewrite negb_involutive. auto.
  - destruct w; auto.
  - destruct w; auto. contradiction.
  - destruct w; auto.
  - destruct w; auto. contradiction.
Qed.

Lemma must_decide s p o : decides s p o -> forall v, o = Some (negb v) -> ~ must s p v.
Proof.
  unfold must. induction 1 as [|r a b m n v M N R| | |p o| | | |];
    intros w E S; try discriminate; simpl in S.
  - invert E. now destruct w.
  - invert E. apply (each_value _ _ _ _ M), (each_value _ _ _ _ N) in S.
    destruct r, w; simpl in *; lia.
  - apply (IHdecides (negb w)); [|exact S]. destruct o as [[|]|], w; simpl in *; congruence.
  - specialize (IHdecides1 false). specialize (IHdecides2 w). destruct w; tauto.
  - specialize (IHdecides w). destruct w; tauto.
  - specialize (IHdecides1 true). specialize (IHdecides2 w). destruct w; tauto.
  - specialize (IHdecides w). destruct w; tauto.
Qed.

Lemma failing_number s a : yields s a None -> can_fail a = true.
Proof.
  induction a as [| |op a IHa b IHb]; intros Y; invert Y; simpl; rewrite !orb_true_iff; auto.
  destruct op; simpl in *; tauto.
Qed.

Lemma failing_test s p o : decides s p o -> o = None -> test_can_fail p = true.
Proof.
  induction 1; intros E; try discriminate; simpl; rewrite ?orb_true_iff; eauto using failing_number.
  destruct o; [discriminate | auto].
Qed.

Lemma safe_test s p o : decides s p o -> o = None -> ~ safe s p.
Proof.
  intros D. generalize (failing_test _ _ _ D).
  induction D; intros F E S; try discriminate; specialize (F E); simpl in F, S; rewrite F in S;
    try (apply sound_number in S as [S A]; apply sound_number in S; tauto).
  - destruct o; [discriminate | tauto].
  - pose proof (may_decide _ _ _ D1 _ eq_refl). pose proof (failing_test _ _ _ D2). tauto.
  - pose proof (failing_test _ _ _ D). tauto.
  - pose proof (may_decide _ _ _ D1 _ eq_refl). pose proof (failing_test _ _ _ D2). tauto.
  - pose proof (failing_test _ _ _ D). tauto.
Qed.

(** * What a command leaves alone *)

Fixpoint writes (c : command) (x : nat) : bool :=
  match c with
  | Assign y _ => Nat.eqb x y
  | Seq c d | If _ c d | Loop _ c d => writes c x || writes d x
  | Summary _ c => writes c x
  | _ => false
  end.

(** The states differ only in variables that are [free]. *)
Fixpoint alike (free : nat -> bool) (s t : state) : Prop :=
  match s, t with
  | [], [] => True
  | m :: s, n :: t => (free O = true \/ m = n) /\ alike (fun x => free (S x)) s t
  | _, _ => False
  end.

(** [P] holds of each state that is like [s]. *)
Fixpoint every (free : nat -> bool) (s : state) (P : state -> Prop) : Prop :=
  match s with
  | [] => P []
  | m :: s =>
      let rest n := every (fun x => free (S x)) s (fun t => P (n :: t)) in
      if free O then forall n, rest n else rest m
  end.

Lemma alike_itself s : forall free, alike free s s.
Proof. induction s; simpl; auto. Qed.

Lemma alike_set s : forall free t x v, free x = true -> alike free s t -> alike free s (set t x v).
Proof. induction s; intros free [|n t] [|x] v F A; simpl in *; intuition. Qed.

Lemma every_alike s : forall free t P, alike free s t -> every free s P -> P t.
Proof.
  induction s as [|m s IH]; intros free [|n t] P A E; simpl in *; try tauto.
  destruct A as [H A]. apply (IH _ _ (fun t => P (n :: t)) A).
  destruct (free O); [auto | destruct H; [discriminate | subst; auto]].
Qed.

Lemma runs_alike free first c s o : runs c s o ->
  (forall x, writes c x = true -> free x = true) -> alike free first s ->
  match o with Done _ t => alike free first t | Failed => True end.
Proof.
  induction 1; simpl in *; intros W A; auto using alike_set, Nat.eqb_refl;
    assert (forall x, writes c x = true -> free x = true) by auto with bool;
    try assert (forall x, writes d x = true -> free x = true) by auto with bool; tauto.
Qed.

(** * The Hoare rules *)

Definition assertion := state -> Prop.

(** A postcondition has an assertion for each way in which a command can end. *)
Definition post := exit -> assertion.

Definition then_ (P : assertion) (Q : post) : post :=
  fun e => match e with Normal => P | _ => Q e end.

Definition after_body (P : assertion) (Q : post) : post :=
  fun e => match e with Normal | Continued => P | Broke => Q Normal | Halted => Q Halted end.

Inductive hoare : assertion -> command -> post -> Prop :=
| HSkip Q : hoare (Q Normal) Skip Q
| HBreak Q : hoare (Q Broke) Break Q
| HContinue Q : hoare (Q Continued) Continue Q
| HHalt Q : hoare (Q Halted) Halt Q
| HAssign x a (Q : post) :
    hoare (fun s => sound s a (each s a (fun n => forall v, v = n -> Q Normal (set s x v))))
      (Assign x a) Q
| HOutput a (Q : post) : hoare (fun s => sound s a (Q Normal s)) (Output a) Q
| HAssert p (Q : post) :
    hoare (fun s => safe s p /\ must s p true /\ (may s p true -> Q Normal s)) (Assert p) Q
| HAssume p (Q : post) : hoare (fun s => safe s p /\ (may s p true -> Q Normal s)) (Assume p) Q
| HSeq P R Q c d : hoare P c (then_ R Q) -> hoare R d Q -> hoare P (c ;; d) Q
| HIf P R Q p c d : hoare P c Q -> hoare R d Q ->
    hoare (fun s => safe s p /\ (may s p true -> P s) /\ (may s p false -> R s)) (If p c d) Q
| HLoop P R Q h c d : hoare P c (after_body R Q) -> hoare R d (then_ P Q) -> hoare P (Loop h c d) Q
| HSummary P Q h c : hoare P c Q -> hoare P (Summary h c) Q
| HConsequence (P R : assertion) (S Q : post) c :
    hoare R c S -> (forall s, P s -> R s) -> (forall e s, S e s -> Q e s) -> hoare P c Q
| HName (P : assertion) Q c : (forall first, P first -> hoare (eq first) c Q) -> hoare P c Q
| HFrame free first P Q c : hoare P c Q -> (forall x, writes c x = true -> free x = true) ->
    hoare (fun s => P s /\ alike free first s) c (fun e s => Q e s /\ alike free first s).

(** From a state in [P], no run of [c] fails, and each that ends satisfies [Q]. *)
Definition valid (P : assertion) (c : command) (Q : post) : Prop :=
  forall s o, runs c s o -> P s -> match o with Done e t => Q e t | Failed => False end.

Lemma abrupt_skips P Q o : is_abrupt o ->
  match o with Done e t => then_ P Q e t | Failed => False end ->
  match o with Done e t => Q e t | Failed => False end.
Proof. destruct o as [[]|]; simpl; tauto. Qed.

Lemma valid_loop P R Q h c d :
  valid P c (after_body R Q) -> valid R d (then_ P Q) -> valid P (Loop h c d) Q.
Proof.
  intros C D s o Run. remember (Loop h c d) as loop eqn:E.
  induction Run; try discriminate; injection E as -> -> ->; intros Pre;
    try exact (C _ _ Run Pre); apply (C _ _ Run1) in Pre.
  - apply IHRun3; [reflexivity|]. apply (D _ _ Run2). destruct H; subst; exact Pre.
  - apply (abrupt_skips P); [assumption|]. apply (D _ _ Run2). destruct H; subst; exact Pre.
Qed.

(** Draws the conclusion of each evaluation among the hypotheses. *)
Ltac evaluations :=
  repeat match goal with
  | S : sound _ _ _ |- _ => apply sound_number in S as [S ?]
  | D : decides _ _ None |- _ => apply safe_test in D; [|reflexivity]
  | D : decides _ _ (Some ?v) |- _ =>
      pose proof (may_decide _ _ _ D v eq_refl);
      pose proof (must_decide _ _ _ D (negb v) eq_refl); clear D
  end.

Theorem hoare_sound P c Q : hoare P c Q -> valid P c Q.
Proof.
  induction 1 as [| | | | | | | |P R Q c d _ C _ D|P R Q p c d _ C _ D| |P Q h c _ C
                 |P R S Q c _ C Pre Post|P Q c _ C|free first P Q c _ C W];
    [..|eapply valid_loop; eassumption| | | |]; intros s o Run Hs.
  1-8: invert Run; evaluations; simpl in *; try tauto.
  - eapply each_value in Hs; eauto.
  - invert Run.
    + eapply D; [eassumption|]. eapply (C _ (Done Normal _)); eassumption.
    + apply (abrupt_skips R); [assumption|]. eapply C; eassumption.
  - invert Run; evaluations; [eapply C | eapply D |]; try eassumption; tauto.
  - invert Run. eapply C; eassumption.
  - specialize (C _ _ Run (Pre _ Hs)). destruct o; auto.
  - exact (C _ Hs _ _ Run eq_refl).
  - destruct Hs as [Hs A]. specialize (C _ _ Run Hs).
    pose proof (runs_alike _ _ _ _ _ Run W A). destruct o; auto.
Qed.

(** * Weakest preconditions *)

Definition holds (hint : test) : assertion := fun s => may s hint true.

Fixpoint wp (c : command) (Q : post) : assertion :=
  match c with
  | Skip => Q Normal | Break => Q Broke | Continue => Q Continued | Halt => Q Halted
  | Assign x a => fun s => sound s a (each s a (fun n => forall v, v = n -> Q Normal (set s x v)))
  | Output a => fun s => sound s a (Q Normal s)
  | Assert p => fun s => safe s p /\ must s p true /\ (may s p true -> Q Normal s)
  | Assume p => fun s => safe s p /\ (may s p true -> Q Normal s)
  | c ;; d => wp c (then_ (wp d Q) Q)
  | If p c d => fun s => safe s p /\ (may s p true -> wp c Q s) /\ (may s p false -> wp d Q s)
  | Loop h body step => fun s => holds h s /\ every (writes c) s (fun t =>
      holds h t -> wp body (after_body (wp step (then_ (holds h) Q)) Q) t)
  | Summary h inner => fun s => wp inner (then_ (holds h) Q) s /\
      every (writes inner) s (fun t => holds h t -> Q Normal t)
  end.

Theorem wp_derivable c : forall Q, hoare (wp c Q) c Q.
Proof.
  induction c as [| | | | | | | | | |h c C d D|h c C]; intros Q;
    [..|apply HName; intros first [H E]|apply HName; intros first [H E]].
  1-10: simpl; econstructor; eauto.
  - set (free := writes (Loop h c d)) in *. set (R := wp d (then_ (holds h) Q)) in *.
    apply HConsequence with (R := fun s => holds h s /\ alike free first s) (S := Q);
      [|intros s <-; auto using alike_itself|auto].
    apply HLoop with (R := fun s => R s /\ alike free first s).
    + eapply HConsequence; [apply (HFrame free first _ _ _ (C (after_body R Q)))|..].
      * unfold free; simpl; auto with bool.
      * intros s [I A]. split; [exact (every_alike _ _ _ _ A E I) | exact A].
      * intros [] s; simpl; tauto.
    + eapply HConsequence; [apply (HFrame free first _ _ _ (D (then_ (holds h) Q)))|..].
      * unfold free; simpl; auto with bool.
      * auto.
      * intros [] s; simpl; tauto.
  - apply HSummary.
    eapply HConsequence; [apply (HFrame (writes c) first _ _ _ (C (then_ (holds h) Q))); auto|..].
    + intros s <-. auto using alike_itself.
    + intros [] s [I A]; try exact I. exact (every_alike _ _ _ _ A E I).
Qed.

Corollary wp_never_fails c s : wp c (fun _ _ => True) s -> ~ runs c s Failed.
Proof. intros W Run. exact (hoare_sound _ _ _ (wp_derivable c _) _ _ Run W). Qed.

(** * Proving the conditions *)

Ltac unpack :=
  repeat match goal with
  | H : True |- _ => clear H
  | H : False |- _ => destruct H
  | H : _ /\ _ |- _ => destruct H
  | H : exists _, _ |- _ => destruct H
  end.

Ltac linear := Z.to_euclidean_division_equations; lia.

(** Proves the goal, or one of its disjuncts, with [finish]. *)
Ltac directly finish :=
  lazymatch goal with
  | |- _ \/ _ => first [left; directly finish | right; directly finish]
  | |- _ /\ _ => split; directly finish
  | |- _ => finish
  end.

Ltac without_cases := repeat match goal with H : _ \/ _ |- _ => clear H end.

(** Splits the latest disjunction, and others only as far as it must. *)
Ltac by_cases finish :=
  first
    [ solve [without_cases; directly finish]
    | lazymatch goal with
      | H : _ \/ _ |- _ => destruct H; unpack; by_cases finish
      | |- _ \/ _ => finish
      end ].

Ltac nonlinear := subst; Z.to_euclidean_division_equations; nia.

Ltac conditions :=
  lazymatch goal with
  | |- True => exact I
  | |- _ /\ _ => split; conditions
  | |- forall _, _ => intro; unpack; conditions
  | |- _ => first [assumption | by_cases linear | by_cases nonlinear]
  end.

Ltac verify :=
  intros; apply wp_never_fails;
  lazy - [Z.add Z.sub Z.mul Z.quot Z.rem Z.div Z.modulo Z.max Z.abs Z.sgn Z.le Z.lt not];
  cbn [Z.abs Z.sgn]; conditions.

(** * The program *)
