% The natural semantics of IMP as clauses, followed by a program and the query that runs it.
%
%   gprolog --consult-file FILE --entry-goal halt
%
% A state is s(Store, Inputs), where Store is a list of p(Name, Value).
% To run the program again from another state:  run([p(x, 3)], [7, -1]).

run(Given, Inputs) :-
    findall(p(X, 0), (zeroed(Xs), member(X, Xs), \+ memberchk(p(X, _), Given)), Zeros),
    append(Given, Zeros, Store),
    program(Program),
    catch((s_exec(s(Store, Inputs), Program, _, S), Status = finished), stop(Status, S), true),
    write('status: '), write(Status), nl,
    write('state: '), show_store(S).

% s_exec(S, I, Signal, S1): I, started in S, ends in S1 by normal, break, continue or halt.

s_exec(S, I, Signal, S1) :- rule(I, S, Signal, S1), !.

rule(skip, S, normal, S).
rule(assign(X, E), S, normal, S2) :- s_eval(S, E, V, S1), s_update(S1, X, V, S2).
rule(sequence(I1, I2), S, Signal, S2) :- s_exec(S, I1, First, S1), then(First, I2, S1, Signal, S2).
rule(if(B, I1, I2), S, Signal, S2) :-
    s_eval(S, B, V, S1), pick(V, I1, I2, I), s_exec(S1, I, Signal, S2).
rule(while(B, I), S, Signal, S1) :- rule(loop([], B, I, skip), S, Signal, S1).
rule(loop(Invariants, B, I, Step), S, Signal, S3) :-
    assert_all(Invariants, S, S1),
    s_exec(S1, if(B, I, break), Body, S2),
    again(Body, loop(Invariants, B, I, Step), S2, Signal, S3).
rule(break, S, break, S).
rule(continue, S, continue, S).
rule(halt, S, halt, S).
rule(havoc(X), S, normal, S1) :- rule(assign(X, any(none, none)), S, normal, S1).
rule(assert(B), S, normal, S1) :- s_eval(S, B, V, S1), need(V == true, failed(assertion), S1).
rule(assume(B), S, normal, S1) :- s_eval(S, B, V, S1), need(V == true, blocked, S1).
rule(print(Es), S, normal, S1) :- eval_all(Es, [], S, Vs, S1), show(Vs, ' ').
rule(print_all, S, normal, S) :- show_store(S).
rule(part(N), S, Signal, S1) :- part(N, I), rule(I, S, Signal, S1).

then(normal, I, S, Signal, S1) :- !, rule(I, S, Signal, S1).
then(Signal, _, S, Signal, S).

again(break, _, S, normal, S) :- !.
again(halt, _, S, halt, S) :- !.
again(_, Loop, S, Signal, S2) :-
    Loop = loop(_, _, _, Step), s_exec(S, Step, _, S1), rule(Loop, S1, Signal, S2).

assert_all([], S, S).
assert_all([B | Bs], S, S2) :- s_exec(S, assert(B), _, S1), assert_all(Bs, S1, S2).

% s_eval(S, E, V, S1): E has the value V. The state changes only when an input is taken.
% In eval, P holds the parameters of the predicate that E is in.

s_eval(S, E, V, S1) :- eval(E, [], S, V, S1), !.

eval(int(V), _, S, V, S) :- need(integer(V), too_large, S).
eval(var(X), P, S, V, S1) :-
    S = s(Store, _),
    ( memberchk(p(X, V), P) -> S1 = S
    ; memberchk(p(X, V), Store) -> S1 = S
    ; unset(X, S, V, S1)
    ).
eval(any(E1, E2), P, S, V, S3) :-
    eval(E1, P, S, Low, S1), eval(E2, P, S1, High, S2), choose(Low, High, S2, V, S3).
eval(none, _, S, none, S).
eval(some(E), P, S, V, S1) :- eval(E, P, S, V, S1).
eval(neg(E), P, S, V, S1) :- eval(minus(int(0), E), P, S, V, S1).
eval(plus(E1, E2), P, S, V, S1) :-
    eval_all([E1, E2], P, S, [V1, V2], S1), fits(float(V1) + V2, S1), V is V1 + V2.
eval(minus(E1, E2), P, S, V, S1) :-
    eval_all([E1, E2], P, S, [V1, V2], S1), fits(float(V1) - V2, S1),
    Difference is V1 - V2, setting(numbers, Numbers), difference(Numbers, Difference, S1, V).
eval(times(E1, E2), P, S, V, S1) :-
    eval_all([E1, E2], P, S, [V1, V2], S1), fits(float(V1) * V2, S1), V is V1 * V2.
eval(quotient(E1, E2), P, S, V, S1) :-
    eval_all([E1, E2], P, S, [V1, V2], S1), divide(V1, V2, S1, V, _).
eval(remainder(E1, E2), P, S, V, S1) :-
    eval_all([E1, E2], P, S, [V1, V2], S1), divide(V1, V2, S1, _, V).
eval(true, _, S, true, S).
eval(false, _, S, false, S).
eval(eq(E1, E2), P, S, V, S1) :- eval_all([E1, E2], P, S, [V1, V2], S1), truth(V1 =:= V2, V).
eval(ne(E1, E2), P, S, V, S1) :- eval_all([E1, E2], P, S, [V1, V2], S1), truth(V1 =\= V2, V).
eval(lt(E1, E2), P, S, V, S1) :- eval_all([E1, E2], P, S, [V1, V2], S1), truth(V1 < V2, V).
eval(le(E1, E2), P, S, V, S1) :- eval_all([E1, E2], P, S, [V1, V2], S1), truth(V1 =< V2, V).
eval(gt(E1, E2), P, S, V, S1) :- eval_all([E1, E2], P, S, [V1, V2], S1), truth(V1 > V2, V).
eval(ge(E1, E2), P, S, V, S1) :- eval_all([E1, E2], P, S, [V1, V2], S1), truth(V1 >= V2, V).
eval(not(B), P, S, V, S1) :- eval(B, P, S, V1, S1), pick(V1, false, true, V).
eval(and(B1, B2), P, S, V, S2) :-
    eval(B1, P, S, V1, S1), pick(V1, B2, false, B), eval(B, P, S1, V, S2).
eval(or(B1, B2), P, S, V, S2) :-
    eval(B1, P, S, V1, S1), pick(V1, true, B2, B), eval(B, P, S1, V, S2).
eval(implies(B1, B2), P, S, V, S1) :- eval(or(not(B1), B2), P, S, V, S1).
eval(holds(Name, Es), P, S, V, S2) :-
    predicates(All), memberchk(predicate(Name, Xs, B), All),
    eval_all(Es, P, S, Vs, S1), bind(Xs, Vs, P1), eval(B, P1, S1, V, S2).
eval(unknown(_), _, S, true, S).

eval_all([], _, S, [], S).
eval_all([E | Es], P, S, [V | Vs], S2) :- eval(E, P, S, V, S1), eval_all(Es, P, S1, Vs, S2).

bind([], [], []).
bind([X | Xs], [V | Vs], [p(X, V) | P]) :- bind(Xs, Vs, P).

pick(true, A, _, A).
pick(false, _, B, B).

truth(Goal, V) :- ( Goal -> V = true ; V = false ).

need(Goal, Status, S) :- ( Goal -> true ; throw(stop(Status, S)) ).

% Numbers. GNU Prolog's integers wrap around, so a run stops before one would.

fits(Estimate, S) :- current_prolog_flag(bounded, Bounded), fits(Bounded, Estimate, S).
fits(false, _, _).
fits(true, Estimate, S) :-
    current_prolog_flag(max_integer, Most), need(abs(Estimate) < 0.99 * Most, too_large, S).

difference(int, V, _, V).
difference(nat, Difference, _, V) :- V is max(Difference, 0).
difference('nat-strict', V, S, V) :- need(V >= 0, failed(underflow), S).

divide(A, B, S, Quotient, Remainder) :-
    need(B =\= 0, failed('division-by-zero'), S),
    setting(division, Division), remainder(Division, A, B, Remainder),
    fits(float(A) - Remainder, S), Quotient is (A - Remainder) // B.

remainder(truncate, A, B, R) :- R is A rem B.
remainder(floor, A, B, R) :- R is A mod B.
remainder(euclid, A, B, R) :- R is A mod abs(B).

% Inputs. When none is left, a choice is the allowed number that is nearest to zero.

unset(X, S, V, S2) :-
    input_ranges(Ranges),
    ( memberchk(range(X, Low, High), Ranges) -> true
    ; need(setting(unset, any), failed(unset), S), Low = none, High = none
    ),
    choose(Low, High, S, V, S1), s_update(S1, X, V, S2).

choose(Low, High, s(Store, Inputs), V, S) :-
    ( Inputs = [V | Later] -> true
    ; Later = [], limit(max, Low, 0, Raised), limit(min, High, Raised, V)
    ),
    S = s(Store, Later),
    need((limit(max, Low, V, V), limit(min, High, V, V)), blocked, S),
    need((setting(numbers, int) ; V >= 0), blocked, S).

limit(_, none, V, V1) :- !, V1 = V.
limit(max, Bound, V, V1) :- V1 is max(Bound, V).
limit(min, Bound, V, V1) :- V1 is min(Bound, V).

% The store.

s_update(s(Store, Inputs), X, V, s(Store1, Inputs)) :- update(Store, X, V, Store1).

update([], X, V, [p(X, V)]).
update([p(Y, W) | T], X, V, [p(Y, W1) | T1]) :-
    ( X == Y -> W1 = V, T1 = T ; W1 = W, update(T, X, V, T1) ).

show_store(s(Store, _)) :- sort(Store, Sorted), show(Sorted, ', ').

show([], _) :- nl.
show([Item | Items], Separator) :-
    ( Item = p(X, V) -> write(X), write(' = '), write(V) ; write(Item) ),
    ( Items == [] -> true ; write(Separator) ),
    show(Items, Separator).
