//! Every domain keeps the laws, and the laws catch a domain that does not.

use std::cell::Cell;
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

#[derive(Clone, Copy, PartialEq)]
enum Fault {
    FloorsDivision,
    NeverWidens,
    IgnoresWrap,
    DescribesLoosely,
    RefinesProductAsSum,
    SaturatesAt64Bits,
    Absent,
}
use Fault::*;

thread_local! {
    /// The mistake of [`Faulty`]. As a type parameter, it would compile a domain for each.
    static FAULT: Cell<Fault> = const { Cell::new(Absent) };
}

/// Intervals with one mistake.
#[derive(Clone, Debug, PartialEq)]
struct Faulty(Interval);

impl Lattice for Faulty {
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

impl Value for Faulty {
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
        match FAULT.get() {
            DescribesLoosely => Interval::new(self.0.low().cloned(), None).describe(var),
            _ => self.0.describe(var),
        }
    }

    fn widen(&self, next: &Self, thresholds: &[Int]) -> Self {
        if FAULT.get() == NeverWidens {
            next.clone()
        } else {
            Faulty(self.0.widen(&next.0, thresholds))
        }
    }

    fn apply(&self, op: Op, right: &Self) -> Self {
        Faulty(match (FAULT.get(), op) {
            (FloorsDivision, Op::Div(_)) => self.0.apply(Op::Div(Rounding::Floor), &right.0),
            (SaturatesAt64Bits, Op::Add) => {
                self.0.apply(op, &right.0).apply(Op::Min, &Interval::singleton(i64::MAX.into()))
            }
            _ => self.0.apply(op, &right.0),
        })
    }

    fn wrap(&self, ty: IntType) -> Self {
        if FAULT.get() == IgnoresWrap {
            self.restrict(&ty.range())
        } else {
            Faulty(self.0.wrap(ty))
        }
    }

    fn refine_operands(&self, op: Op, left: &Self, right: &Self) -> [Self; 2] {
        let op = if FAULT.get() == RefinesProductAsSum && op == Op::Mul { Op::Add } else { op };
        self.0.refine_operands(op, &left.0, &right.0).map(Faulty)
    }
}

fn broken_law(fault: Fault) -> Option<String> {
    FAULT.set(fault);
    check_domain(&Env::<Faulty>::default(), SEEDS).err().map(|it| it.law().to_owned())
}

#[test]
fn random_runs_catch_each_mistake() {
    assert!(broken_law(FloorsDivision).is_some());
    assert!(broken_law(IgnoresWrap).is_some());
    assert!(broken_law(DescribesLoosely).is_some());
    assert!(broken_law(RefinesProductAsSum).is_some());
    assert!(broken_law(SaturatesAt64Bits).is_some());
    assert_eq!(broken_law(NeverWidens).unwrap(), "widening ends");
    assert_eq!(broken_law(Absent), None, "with no mistake, the laws hold");
}

#[test]
fn small_values_name_the_mistake() {
    let law = |fault| {
        FAULT.set(fault);
        check_value::<Faulty>().unwrap_err().law().to_owned()
    };
    assert_eq!(law(FloorsDivision), "arithmetic is sound");
    assert_eq!(law(IgnoresWrap), "wrapping is sound");
    assert_eq!(law(RefinesProductAsSum), "refinement is sound");
}
