//! How precise the value domains are. That they are sound is for the laws.

use impcheck_domains::Relation::{Eq, Ge, Gt, Le, Lt, Ne};
use impcheck_domains::Rounding::{Euclid, Floor, Truncate};
use impcheck_domains::*;

const X: Var = Var(0);
const Y: Var = Var(1);
const BYTE: IntType = IntType { bits: 8, signed: false };

fn x() -> Expr {
    X.into()
}

fn on_x(op: Op, right: i64) -> Expr {
    Expr::binary(op, x(), right.into())
}

fn within(var: Var, low: i64, high: i64) -> Cond {
    Interval::between(low, high).describe(var)
}

fn remainder_is(dividend: Expr, modulus: i64, remainder: i64) -> Cond {
    Cond::compare(Expr::binary(Op::Rem(Truncate), dividend, modulus.into()), Eq, remainder)
}

fn assuming(domain: &str, facts: impl IntoIterator<Item = Cond>) -> AnyDomain {
    let mut state = by_name(domain).unwrap();
    facts.into_iter().for_each(|fact| state.assume(&fact, true));
    state
}

fn small_intervals() -> impl Iterator<Item = (Interval, Vec<Int>)> + Clone {
    let ends = (-5..=5).flat_map(|low| (low..=5).map(move |high| (low, high)));
    ends.map(|(low, high)| (Interval::between(low, high), (low..=high).map(Int::new).collect()))
}

fn hull(values: impl Iterator<Item = Int>) -> Interval {
    values.fold(Interval::EMPTY, |hull, value| hull.hull(&Interval::singleton(value)))
}

#[test]
fn interval_arithmetic_gives_the_least_interval() {
    let always = [Op::Add, Op::Sub, Op::Mul, Op::Min, Op::Max, Op::Shl, Op::Shr];
    let always = always.into_iter().chain([Truncate, Floor, Euclid].map(Op::Div));
    let on_constants =
        [Op::And, Op::Or, Op::Xor, Op::Rem(Truncate), Op::Rem(Floor), Op::Rem(Euclid)];
    for (a, xs) in small_intervals() {
        for (b, ys) in small_intervals() {
            let on_constants = on_constants.into_iter().filter(|_| xs.len() * ys.len() == 1);
            for op in always.clone().chain(on_constants) {
                let results = xs.iter().flat_map(|x| ys.iter().filter_map(|y| op.apply(x, y)));
                assert_eq!(a.apply(op, &b), hull(results), "{op:?} on {a} and {b}");
            }
        }
        for ty in [false, true].map(|signed| IntType { bits: 3, signed }) {
            assert_eq!(a.wrap(ty), hull(xs.iter().map(|x| ty.wrap(x))), "{a} into {ty:?}");
        }
    }
}

#[test]
fn masks_and_remainders_are_bounded() {
    let (bytes, natural) = (BYTE.range(), Interval::at_least(0));
    assert_eq!(Interval::ALL.apply(Op::And, &Interval::between(255, 255)), bytes);
    assert_eq!(bytes.apply(Op::Or, &Interval::between(16, 31)), Interval::between(16, 255));
    assert_eq!(bytes.apply(Op::Xor, &bytes), bytes);
    assert_eq!(natural.apply(Op::Rem(Truncate), &bytes), Interval::between(0, 254));
    assert_eq!(bytes.apply(Op::Rem(Floor), &natural), bytes);
}

#[test]
fn squarings_stay_small_in_every_domain() {
    for name in names().chain(["interval+congruence"]) {
        let mut state = assuming(name, [Cond::compare(X, Eq, 3)]);
        for _ in 0..200 {
            state.assign(X, &(x() * X));
            assert!(!state.bounds(&x()).low().is_some_and(Int::is_oversized), "{name}");
        }
    }
}

#[test]
fn widening_stops_at_thresholds() {
    let thresholds = [-7, 10, 100].map(Int::new);
    let widen =
        |low, high| Interval::between(0, 1).widen(&Interval::between(low, high), &thresholds);
    assert_eq!(widen(0, 10), Interval::between(0, 10));
    assert_eq!(widen(-1, 11), Interval::between(-7, 100));
    assert_eq!(widen(-8, 1), Interval::at_most(1));
}

#[test]
fn guards_refine_through_whole_expressions() {
    let cases = [
        (Cond::compare(x() + Y, Lt, 10), 0, 6),
        (Cond::compare(X, Ne, 0), 1, 300),
        (Cond::compare(x() * 3 + 1, Gt, 10), 4, 300),
        (Cond::compare(x() * X, Le, 99), 0, 9),
        (Cond::compare(on_x(Op::Div(Truncate), 10), Eq, 4), 40, 49),
        (Cond::compare(on_x(Op::Shr, 4), Eq, 1), 16, 31),
        (remainder_is(x(), 7, 3), 3, 297),
        (Cond::compare(x().wrap(BYTE), Ge, 200), 200, 255),
        (Cond::compare(on_x(Op::Min, 50), Lt, 20), 0, 19),
        (Cond::compare(on_x(Op::Max, 50), Le, 60), 0, 60),
        (Cond::any([Cond::compare(X, Eq, 5), Cond::compare(X, Eq, Y)]), 3, 8),
        (!Cond::fits(x(), BYTE), 256, 300),
    ];
    for (guard, low, high) in cases {
        let state = assuming("interval", [within(X, 0, 300), within(Y, 3, 8), guard.clone()]);
        assert_eq!(state.bounds(&x()), Interval::between(low, high), "{guard:?}");
    }
}

#[test]
fn a_variable_equals_itself_in_every_domain() {
    for name in names() {
        assert!(assuming(name, [Cond::compare(X, Lt, X)]).is_bottom(), "{name}");
        assert!(assuming(name, []).entails(&Cond::compare(x() - X, Eq, 0)), "{name}");
    }
}

#[test]
fn descriptions_read_well() {
    let odd = || !remainder_is(x(), 2, 0);
    let natural = || Cond::compare(X, Ge, 0);
    let cases = [
        ("sign", vec![Cond::compare(X, Ne, 0)], Cond::compare(X, Ne, 0)),
        ("sign", vec![Cond::compare(X, Gt, -1)], natural()),
        ("constant", vec![Cond::compare(x() + 1, Eq, 4)], Cond::compare(X, Eq, 3)),
        ("congruence", vec![odd()], remainder_is(x() + 1, 2, 0)),
        (
            "congruence",
            vec![remainder_is(x(), 4, 0), remainder_is(x(), 6, 2)],
            remainder_is(x() + 4, 12, 0),
        ),
        ("congruence", vec![Cond::compare(on_x(Op::And, 7), Eq, 0)], remainder_is(x(), 8, 0)),
        (
            "congruence+interval",
            vec![within(X, 0, 10), odd()],
            Cond::all([within(X, 1, 9), remainder_is(x(), 2, 1)]),
        ),
        ("sign+interval", vec![within(X, 1, 9)], within(X, 1, 9)),
        (
            "sign+interval",
            vec![within(X, -9, 9), Cond::compare(X, Ne, 0)],
            Cond::all([within(X, -9, 9), Cond::compare(X, Ne, 0)]),
        ),
    ];
    for (name, facts, description) in cases {
        assert_eq!(assuming(name, facts).describe(&[X]), description, "{name}");
    }
}

#[test]
fn congruences_follow_arithmetic() {
    let state = assuming("interval+congruence", [within(X, 0, 1000), remainder_is(x(), 8, 4)]);
    let facts = [
        remainder_is(x() * 3 + 1, 24, 13),
        remainder_is(on_x(Op::Div(Truncate), 4), 2, 1),
        remainder_is(on_x(Op::Or, 1), 8, 5),
        remainder_is(on_x(Op::Shl, 1).wrap(BYTE), 16, 8),
        Cond::compare(on_x(Op::And, 7), Eq, 4),
    ];
    facts.iter().for_each(|fact| assert!(state.entails(fact), "{fact:?}"));
}

#[test]
fn products_know_more_than_their_parts() {
    for name in ["interval+sign", "sign+octagon", "polyhedra+sign"] {
        let state = assuming(name, [Cond::compare(X, Ne, 0), within(X, 0, 1)]);
        assert_eq!(state.bounds(&x()), Interval::between(1, 1), "{name}");
    }
    let facts = [remainder_is(x(), 2, 1), Cond::compare(X, Ge, 0)];
    assert!(assuming("sign+congruence+constant", facts).entails(&Cond::compare(X, Gt, 0)));
}

#[test]
fn an_unknown_name_gets_a_suggestion_and_the_list() {
    let error = by_name("sign+Intervals").unwrap_err();
    assert_eq!((error.name(), error.suggestion()), ("Intervals", Some("interval")));
    assert!(names().all(|name| error.to_string().contains(name)), "{error}");
    assert_eq!(by_name("zones").unwrap_err().suggestion(), None);
    assert_eq!(by_name("sign+").unwrap_err().name(), "sign+");
    assert!(by_name("").is_err() && by_name("sign + sign").is_ok());
}
