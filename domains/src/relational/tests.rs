//! What the relational lift should find, on polyhedra.

use crate::{
    Cond, Domain, Expr, Hints, Int, IntType, Interval, Lattice, NoHints, Op, Polyhedron,
    Relation::{self, Eq, Ge, Gt, Le, Lt, Ne},
    Relational, Rounding, Shape, Var, work,
};

type State = Relational<Polyhedron>;

const X: Var = Var(0);
const Y: Var = Var(1);
const Z: Var = Var(2);
const INT: IntType = IntType { bits: 32, signed: true };
const UNSIGNED: IntType = IntType { bits: 32, signed: false };

fn var(var: Var) -> Expr {
    var.into()
}

fn is(left: impl Into<Expr>, relation: Relation, right: impl Into<Expr>) -> Cond {
    Cond::compare(left, relation, right)
}

fn apply(left: impl Into<Expr>, op: Op, right: impl Into<Expr>) -> Expr {
    Expr::binary(op, left.into(), right.into())
}

fn state(facts: impl IntoIterator<Item = Cond>) -> State {
    let mut state = State::default();
    state.assume(&Cond::all(facts), true);
    state
}

fn joined(mut a: State, b: &State) -> State {
    a.join_with(b);
    a
}

/// The invariant of `while (guard) body`, by widening alone.
fn invariant(entry: State, guard: &Cond, body: &[(Var, Expr)], hints: &dyn Hints) -> State {
    let mut head = entry;
    loop {
        let mut next = head.clone();
        next.assume(guard, true);
        body.iter().for_each(|(target, value)| next.assign(*target, value));
        if next.leq(&head) {
            return head;
        }
        head.widen_up_to(&joined(head.clone(), &next), hints);
    }
}

#[test]
fn a_loop_keeps_its_stable_relations() {
    let entry = state([is(X, Eq, 0), is(Y, Eq, 0), is(Z, Ge, 0)]);
    let head = invariant(entry, &is(X, Lt, Z), &[(X, var(X) + 1), (Y, var(Y) + 2)], &NoHints);
    let expected = [is(Y, Eq, Expr::from(2) * X), is(0, Le, X), is(X, Le, Z)];
    assert_eq!(head.describe(&[X, Y, Z]), Cond::all(expected));
}

#[test]
fn widening_keeps_thresholds_and_candidates() {
    struct Suggestions([Int; 1], [Cond; 1]);
    impl Hints for Suggestions {
        fn thresholds(&self, _: Var) -> &[Int] {
            &self.0
        }
        fn candidates(&self) -> &[Cond] {
            &self.1
        }
    }
    let hints = Suggestions([50.into()], [is(Y, Le, var(Z) + 200)]);
    let entry = state([is(X, Eq, 0), is(Y, Eq, Z)]);
    let head = invariant(entry, &is(X, Ne, 50), &[(X, var(X) + 1)], &hints);
    assert_eq!(head.bounds(&var(X)), Interval::between(0, 50));
    let head = invariant(head, &is(Y, Lt, var(Z) + 200), &[(Y, var(Y) + 1)], &hints);
    assert!(head.entails(&hints.1[0]));
}

#[test]
fn widening_ends_on_points_that_keep_turning() {
    let point = |n: i64| state([is(X, Eq, n), is(Y, Eq, n * n), is(Z, Eq, n * n * n % 1009)]);
    let (mut head, mut steps) = (point(0), 0);
    for next in (1..500).map(|n| point(if n % 2 == 0 { n } else { -n })) {
        if !next.leq(&head) {
            head.widen_with(&joined(head.clone(), &next), &NoHints);
            assert!(next.leq(&head));
            steps += 1;
        }
    }
    assert!(steps < 20, "{steps} steps");
}

#[test]
fn packs_split_when_nothing_links_them() {
    let mut chain = state([is(X, Le, Y), is(Y, Le, Z)]);
    assert_eq!(chain.packs_of(&[X, Y, Z]).len(), 1);
    chain.assume(&is(Y, Eq, 5), true);
    assert!(chain.packs_of(&[X, Y, Z]).is_empty());
    assert_eq!(chain.bounds(&var(Z)), Interval::at_least(5));
}

#[test]
fn the_limits_of_types_decide_queries_but_stay_out_of_shapes() {
    let mut state = State::default();
    [X, Y, Z].into_iter().for_each(|var| state.assign_range(var, &INT.range()));
    state.assume(&Cond::all([is(X, Le, Y), is(Y, Lt, Z)]), true);
    assert_eq!(state.packs_of(&[X])[0].constraints.len(), 2);
    assert!(state.entails(&Cond::fits(var(X) + 1, INT)));
    assert!(!state.entails(&Cond::fits(var(X) + 2, INT)));
}

#[test]
fn division_by_a_constant_is_exact() {
    let mut state = state([is(X, Ge, 0)]);
    state.assign(Y, &apply(X, Op::Div(Rounding::Truncate), 2));
    assert!(state.entails(&is(var(Y) * 2, Le, X)) && state.entails(&is(X, Le, var(Y) * 2 + 1)));
    state.assume(&is(apply(X, Op::Rem(Rounding::Truncate), 2), Eq, 1), true);
    assert!(state.entails(&is(X, Eq, var(Y) * 2 + 1)));
}

#[test]
fn nonlinear_results_are_related_to_their_operands() {
    let before = state([is(X, Ge, 1), is(Y, Ge, 1)]);
    for (op, relation, operand) in [
        (Op::Mul, Ge, Y),
        (Op::Div(Rounding::Floor), Le, X),
        (Op::Rem(Rounding::Truncate), Lt, Y),
        (Op::Min, Le, Y),
        (Op::Max, Ge, X),
        (Op::And, Le, Y),
        (Op::Or, Ge, X),
        (Op::Shr, Le, X),
    ] {
        let mut after = before.clone();
        after.assign(Z, &apply(X, op, Y));
        assert!(after.entails(&is(Z, relation, operand)), "{op:?}");
    }
}

#[test]
fn wrapping_keeps_relations_within_one_period() {
    let mut state = State::default();
    [X, Y].into_iter().for_each(|var| state.assign_range(var, &UNSIGNED.range()));
    let difference = (var(X) - Y).wrap(UNSIGNED);
    assert!(!state.entails(&is(difference.clone(), Le, X)));
    state.assume(&is(X, Lt, Y), true);
    state.assign(Z, &difference);
    assert!(state.entails(&is(var(Z) + Y, Eq, var(X) + UNSIGNED.modulus())));
}

#[test]
fn disequalities_and_congruences_tighten_relations() {
    assert!(state([is(X, Le, Y), is(X, Ne, Y)]).entails(&is(X, Lt, Y)));
    let is_even = |of| is(apply(of, Op::Rem(Rounding::Euclid), 2), Eq, 0);
    assert!(state([is_even(X), is_even(Y), is(X, Lt, Y)]).entails(&is(var(X) + 2, Le, Y)));
    assert!(state([is(X, Eq, var(Y) + 1), is_even(X), is_even(Y)]).is_bottom());
}

#[test]
fn a_long_chain_keeps_its_newest_links() {
    let (before, count) = (work::fallbacks(), 4 * Polyhedron::MAX_VARS as u32);
    let chain = state((0..count).map(|at| is(Var(at + 1), Gt, Var(at))));
    assert!(work::fallbacks() > before);
    assert!(chain.entails(&is(Var(count), Ge, var(Var(count - 5)) + 5)));
}

#[test]
fn a_join_costs_what_differs() {
    let cost = |pairs: u32| {
        let common = state((1..pairs).map(|at| is(Var(2 * at), Le, Var(2 * at + 1))));
        let [a, b] = [0, 1].map(|value| {
            let mut branch = common.clone();
            [X, Y].into_iter().for_each(|var| branch.assign(var, &value.into()));
            branch
        });
        let before = work::spent();
        assert!(joined(a, &b).entails(&is(X, Eq, Y)));
        work::spent() - before
    };
    assert!(cost(2000) < 2 * cost(2));
}
