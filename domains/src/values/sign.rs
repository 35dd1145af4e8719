//! The rule of signs (Cousot and Cousot, "Systematic design of program analysis frameworks", 1979).
//!
//! A value is any union of the negative numbers, zero and the positive numbers, one bit for each.
//! In place of the usual tables, an operation runs on each pair of those three as intervals.

use std::fmt;

use crate::{Cond, Int, Interval, Lattice, Op, Relation, Value, Var};

/// The signs that an integer can have: eight sets, with non-zero among them.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Sign(u8);

const NONE: Sign = Sign(0b000);
const NEGATIVE: Sign = Sign(0b001);
const ZERO: Sign = Sign(0b010);
const NON_POSITIVE: Sign = Sign(0b011);
const POSITIVE: Sign = Sign(0b100);
const NON_ZERO: Sign = Sign(0b101);
const NON_NEGATIVE: Sign = Sign(0b110);
const ANY: Sign = Sign(0b111);

impl Sign {
    /// The single signs in this set.
    fn atoms(self) -> impl Iterator<Item = Sign> {
        [NEGATIVE, ZERO, POSITIVE].into_iter().filter(move |atom| atom.leq(&self))
    }

    /// The single signs in this set that `keep` accepts.
    fn filter(self, keep: impl Fn(&Sign) -> bool) -> Sign {
        Sign(self.atoms().filter(keep).map(|atom| atom.0).sum())
    }

    /// How the members compare with 0, unless there are none or they are all integers.
    fn relation(self) -> Option<Relation> {
        match self {
            NEGATIVE => Some(Relation::Lt),
            ZERO => Some(Relation::Eq),
            NON_POSITIVE => Some(Relation::Le),
            POSITIVE => Some(Relation::Gt),
            NON_ZERO => Some(Relation::Ne),
            NON_NEGATIVE => Some(Relation::Ge),
            _ => None,
        }
    }
}

impl Lattice for Sign {
    fn is_bottom(&self) -> bool {
        *self == NONE
    }

    fn leq(&self, other: &Sign) -> bool {
        self.0 & other.0 == self.0
    }

    fn join_with(&mut self, other: &Sign) {
        self.0 |= other.0;
    }
}

impl Value for Sign {
    fn top() -> Sign {
        ANY
    }

    fn meet(&self, other: &Sign) -> Sign {
        Sign(self.0 & other.0)
    }

    fn restrict(&self, range: &Interval) -> Sign {
        self.filter(|atom| !atom.to_interval().intersection(range).is_bottom())
    }

    fn to_interval(&self) -> Interval {
        match *self {
            NONE => Interval::EMPTY,
            NEGATIVE => Interval::at_most(-1),
            ZERO => Interval::singleton(Int::ZERO),
            NON_POSITIVE => Interval::at_most(0),
            POSITIVE => Interval::at_least(1),
            NON_NEGATIVE => Interval::at_least(0),
            _ => Interval::ALL,
        }
    }

    fn describe(&self, var: Var) -> Cond {
        self.relation().map_or(Cond::Bool(*self == ANY), |relation| Cond::compare(var, relation, 0))
    }

    fn apply(&self, op: Op, right: &Sign) -> Sign {
        let mut result = NONE;
        for a in self.atoms().map(|atom| atom.to_interval()) {
            for b in right.atoms() {
                result.join_with(&ANY.restrict(&a.apply(op, &b.to_interval())));
            }
        }
        result
    }

    fn refine_operands(&self, op: Op, left: &Sign, right: &Sign) -> [Sign; 2] {
        let can_give = |a: &Sign, b: &Sign| !a.apply(op, b).meet(self).is_bottom();
        [left.filter(|a| can_give(a, right)), right.filter(|b| can_give(left, b))]
    }
}

impl fmt::Debug for Sign {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.relation() {
            Some(relation) => write!(out, "{} 0", relation.symbol()),
            None => out.write_str(if *self == ANY { "any" } else { "none" }),
        }
    }
}
