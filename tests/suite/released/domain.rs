//! A domain from another crate that implements only what the traits first asked for.

use impcheck::domains::{Cond, Domain, Expr, Hints, Interval, Lattice, Relation, Value, Var};
use impcheck::{Options, Program, ReadOptions, Source, Verdict};

/// Knows only whether there is anything at all. It serves as a state and as a value.
#[derive(Clone, Debug, PartialEq)]
struct Inhabited(bool);

impl Lattice for Inhabited {
    fn is_bottom(&self) -> bool {
        !self.0
    }

    fn leq(&self, other: &Inhabited) -> bool {
        self.0 <= other.0
    }

    fn join_with(&mut self, other: &Inhabited) {
        self.0 |= other.0;
    }
}

impl Value for Inhabited {
    fn top() -> Inhabited {
        Inhabited(true)
    }

    fn meet(&self, other: &Inhabited) -> Inhabited {
        Inhabited(self.0 && other.0)
    }

    fn restrict(&self, range: &Interval) -> Inhabited {
        Inhabited(self.0 && !range.is_bottom())
    }

    fn to_interval(&self) -> Interval {
        if self.0 { Interval::ALL } else { Interval::EMPTY }
    }

    fn describe(&self, _: Var) -> Cond {
        Cond::Bool(self.0)
    }
}

impl Domain for Inhabited {
    fn set_bottom(&mut self) {
        self.0 = false;
    }

    fn assign(&mut self, _: Var, _: &Expr) {}

    fn assume_relation(&mut self, _: &Expr, _: Relation, _: &Expr) {}

    fn forget(&mut self, _: Var) {}

    fn widen_with(&mut self, next: &Inhabited, _: &dyn Hints) {
        self.join_with(next);
    }

    fn bounds(&self, _: &Expr) -> Interval {
        self.to_interval()
    }

    fn describe(&self, _: &[Var]) -> Cond {
        Cond::Bool(self.0)
    }
}

#[test]
fn a_client_brings_its_own_domain() {
    let source = Source::new("a.imp", "x := 1; assert x = 1; halt; assert x = 2");
    let program = Program::read(source, &ReadOptions::default()).unwrap();
    let mut options = Options::default();
    options.counterexamples = false;
    let as_values = impcheck::domains::Env::<Inhabited>::default();
    for analysis in
        [program.analyze_with(Inhabited(true), &options), program.analyze_with(as_values, &options)]
    {
        assert_eq!(analysis.setups(), ["custom"]);
        assert_eq!(analysis.checks()[1].verdict, Verdict::Unreachable);
    }
}
