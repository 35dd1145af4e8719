//! Every domain keeps the laws, and the laws catch a domain that does not.

use std::ops::Range;

use impcheck_domains::laws::{check_domain, check_value};
use impcheck_domains::*;

const SEEDS: Range<u64> = 0..400;

/// For a longer search, set `LAW_RUNS` to the number of runs.
fn seeds() -> Range<u64> {
    std::env::var("LAW_RUNS").map_or(SEEDS, |runs| 0..runs.parse().unwrap())
}

#[test]
fn every_named_domain_keeps_the_laws() {
    for name in names().chain(["interval+congruence"]) {
        check_domain(&by_name(name).unwrap(), seeds()).unwrap_or_else(|it| panic!("{name}: {it}"));
    }
}

#[test]
fn products_keep_the_laws() {
    let pairs =
        names().flat_map(|a| names().filter(move |b| a < *b).map(move |b| [a, b].join("+")));
    for (index, name) in (0..).zip(pairs.chain(["sign+congruence+interval".to_owned()])) {
        let seeds = seeds().skip(index).step_by(16);
        check_domain(&by_name(&name).unwrap(), seeds).unwrap_or_else(|it| panic!("{name}: {it}"));
    }
}

#[test]
fn small_values_keep_the_laws() -> Result<(), laws::Violation> {
    check_value::<Sign>()?;
    check_value::<Constant>()?;
    check_value::<Congruence>()?;
    check_value::<Interval>()?;
    check_value::<Strided>()
}

const FLOORS_DIVISION: u8 = 0;
const NEVER_WIDENS: u8 = 1;
const IGNORES_WRAP: u8 = 2;
const DESCRIBES_LOOSELY: u8 = 3;
const REFINES_PRODUCT_AS_SUM: u8 = 4;
const SATURATES_AT_64_BITS: u8 = 5;

/// Intervals with one mistake.
#[derive(Clone, Debug, PartialEq)]
struct Faulty<const FAULT: u8>(Interval);

impl<const FAULT: u8> Lattice for Faulty<FAULT> {
    fn is_bottom(&self) -> bool {
        self.0.is_bottom()
    }

    fn leq(&self, other: &Self) -> bool {
        self.0.leq(&other.0)
    }

    fn join_with(&mut self, other: &Self) {
        self.0.join_with(&other.0);
    }
}

impl<const FAULT: u8> Value for Faulty<FAULT> {
    fn top() -> Self {
        Faulty(Interval::ALL)
    }

    fn meet(&self, other: &Self) -> Self {
        self.restrict(&other.0)
    }

    fn restrict(&self, range: &Interval) -> Self {
        Faulty(self.0.meet(range))
    }

    fn to_interval(&self) -> Interval {
        self.0.clone()
    }

    fn describe(&self, var: Var) -> Cond {
        match FAULT {
            DESCRIBES_LOOSELY => Interval::new(self.0.low().cloned(), None).describe(var),
            _ => self.0.describe(var),
        }
    }

    fn widen(&self, next: &Self, thresholds: &[Int]) -> Self {
        if FAULT == NEVER_WIDENS { next.clone() } else { Faulty(self.0.widen(&next.0, thresholds)) }
    }

    fn apply(&self, op: Op, right: &Self) -> Self {
        Faulty(match (FAULT, op) {
            (FLOORS_DIVISION, Op::Div(_)) => self.0.apply(Op::Div(Rounding::Floor), &right.0),
            (SATURATES_AT_64_BITS, Op::Add) => {
                self.0.apply(op, &right.0).apply(Op::Min, &Interval::singleton(i64::MAX.into()))
            }
            _ => self.0.apply(op, &right.0),
        })
    }

    fn wrap(&self, ty: IntType) -> Self {
        if FAULT == IGNORES_WRAP { self.restrict(&ty.range()) } else { Faulty(self.0.wrap(ty)) }
    }

    fn refine_operands(&self, op: Op, left: &Self, right: &Self) -> [Self; 2] {
        let op = if FAULT == REFINES_PRODUCT_AS_SUM && op == Op::Mul { Op::Add } else { op };
        self.0.refine_operands(op, &left.0, &right.0).map(Faulty)
    }
}

fn is_caught<const FAULT: u8>() -> bool {
    check_domain(&Env::<Faulty<FAULT>>::default(), SEEDS).is_err()
}

#[test]
fn random_runs_catch_each_mistake() {
    assert!(is_caught::<FLOORS_DIVISION>());
    assert!(is_caught::<IGNORES_WRAP>());
    assert!(is_caught::<DESCRIBES_LOOSELY>());
    assert!(is_caught::<REFINES_PRODUCT_AS_SUM>());
    assert!(is_caught::<SATURATES_AT_64_BITS>());
    let violation = check_domain(&Env::<Faulty<NEVER_WIDENS>>::default(), SEEDS).unwrap_err();
    assert_eq!(violation.law(), "widening ends");
    assert!(!is_caught::<{ u8::MAX }>(), "with no mistake, the laws hold");
}

#[test]
fn small_values_name_the_mistake() {
    let law = |result: Result<(), laws::Violation>| result.unwrap_err().law().to_owned();
    assert_eq!(law(check_value::<Faulty<FLOORS_DIVISION>>()), "arithmetic is sound");
    assert_eq!(law(check_value::<Faulty<IGNORES_WRAP>>()), "wrapping is sound");
    assert_eq!(law(check_value::<Faulty<REFINES_PRODUCT_AS_SUM>>()), "refinement is sound");
}
