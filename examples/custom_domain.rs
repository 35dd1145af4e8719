//! Adds a domain from outside the library, checks it against the laws, and analyzes a program.

use std::collections::BTreeSet;
use std::error::Error;

use impcheck::domains::{Cond, Env, Int, Interval, Lattice, Op, Relation, Value, Var, laws};
use impcheck::{Analysis, Options, Program, ReadOptions, Source};

/// The values of `state` are neither a range nor evenly spaced.
const PROGRAM: &str = "
state = 0;
while (any != 0) {
  if (state == 0) { state = 10; } else { state = 25; }
}
share = 100 / (state - 15);
";

const MAX_MEMBERS: usize = 8;

/// A few integers, or all of them.
#[derive(Clone, Debug, PartialEq)]
enum SmallSet {
    Few(BTreeSet<Int>),
    All,
}

use SmallSet::{All, Few};

impl SmallSet {
    fn of(members: impl IntoIterator<Item = Int>) -> SmallSet {
        let members: BTreeSet<_> = members.into_iter().collect();
        let is_small = members.len() <= MAX_MEMBERS && !members.iter().any(Int::is_oversized);
        if is_small { Few(members) } else { All }
    }
}

impl Lattice for SmallSet {
    fn is_bottom(&self) -> bool {
        matches!(self, Few(members) if members.is_empty())
    }

    fn leq(&self, other: &SmallSet) -> bool {
        match (self, other) {
            (Few(mine), Few(theirs)) => mine.is_subset(theirs),
            _ => *other == All,
        }
    }

    fn join_with(&mut self, other: &SmallSet) {
        *self = match (&*self, other) {
            (Few(mine), Few(theirs)) => SmallSet::of(mine | theirs),
            _ => All,
        };
    }
}

impl Value for SmallSet {
    fn top() -> SmallSet {
        All
    }

    fn meet(&self, other: &SmallSet) -> SmallSet {
        match (self, other) {
            (Few(mine), Few(theirs)) => Few(mine & theirs),
            (All, either) | (either, All) => either.clone(),
        }
    }

    fn restrict(&self, range: &Interval) -> SmallSet {
        match (self, range.low().zip(range.high())) {
            (Few(members), _) => {
                Few(members.iter().filter(|n| range.contains(n)).cloned().collect())
            }
            (All, Some((low, high))) => {
                let upwards = (0..=MAX_MEMBERS).map(|step| low + Int::from(step));
                SmallSet::of(upwards.take_while(|n| n <= high))
            }
            (All, None) => All,
        }
    }

    fn to_interval(&self) -> Interval {
        match self {
            _ if self.is_bottom() => Interval::EMPTY,
            Few(members) => Interval::new(members.first().cloned(), members.last().cloned()),
            All => Interval::ALL,
        }
    }

    fn describe(&self, var: Var) -> Cond {
        let Few(members) = self else { return Cond::Bool(true) };
        Cond::any(members.iter().map(|n| Cond::compare(var, Relation::Eq, n.clone())))
    }

    /// The provided method would go through intervals, and so fill the gaps between members.
    fn apply(&self, op: Op, right: &SmallSet) -> SmallSet {
        let (Few(left), Few(right)) = (self, right) else {
            return All.restrict(&self.to_interval().apply(op, &right.to_interval()));
        };
        SmallSet::of(left.iter().flat_map(|a| right.iter().filter_map(|b| op.apply(a, b))))
    }
}

fn summary(analysis: &Analysis<'_>) -> String {
    format!("division {:?}\n  {}", analysis.checks()[0].verdict, analysis.exit().invariant())
}

fn compare() -> Result<String, Box<dyn Error>> {
    let top = Env::<SmallSet>::default();
    laws::check_value::<SmallSet>()?;
    laws::check_domain(&top, 0..50)?;

    let program = Program::read(Source::new("states.imp", PROGRAM), &ReadOptions::default())?;
    let mut options = Options::default();
    let with_sets = summary(&program.analyze_with(top, &options));
    options.domain = "interval".to_owned();
    let with_intervals = summary(&program.analyze(&options)?);
    Ok(format!("intervals: {with_intervals}\nsmall sets: {with_sets}"))
}

#[cfg_attr(test, allow(dead_code))]
fn main() -> Result<(), Box<dyn Error>> {
    println!("{}", compare()?);
    Ok(())
}

#[test]
fn small_sets_prove_what_intervals_cannot() {
    let output = compare().unwrap();
    assert!(output.contains("intervals: division Unknown"), "{output}");
    assert!(output.contains("small sets: division Proved"), "{output}");
    assert!(output.contains("state == 0 || state == 10 || state == 25"), "{output}");
}
