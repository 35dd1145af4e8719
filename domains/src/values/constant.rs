//! Constant propagation (Kildall, "A unified approach to global program optimization", 1973).
//!
//! Each set has one representation. The arithmetic is that of intervals, so unlike the paper's it
//! knows that `0 * x` is 0, and a guard such as `x + 1 == 3` determines `x`.

use crate::{Cond, Int, Interval, Lattice, Value, Var};

/// One integer, or none, or all.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    /// No integer.
    Impossible,
    /// This integer.
    Known(Int),
    /// All integers.
    Unknown,
}

impl Lattice for Constant {
    fn is_bottom(&self) -> bool {
        *self == Constant::Impossible
    }

    fn leq(&self, other: &Constant) -> bool {
        self.is_bottom() || self == other || *other == Constant::Unknown
    }

    fn join_with(&mut self, other: &Constant) {
        if !other.leq(self) {
            *self = if self.is_bottom() { other.clone() } else { Constant::Unknown };
        }
    }
}

impl Value for Constant {
    fn top() -> Constant {
        Constant::Unknown
    }

    fn meet(&self, other: &Constant) -> Constant {
        self.restrict(&other.to_interval())
    }

    fn restrict(&self, range: &Interval) -> Constant {
        let members = self.to_interval().intersection(range);
        match members.as_singleton() {
            Some(value) => Constant::Known(value.clone()),
            None if members.is_bottom() => Constant::Impossible,
            None => Constant::Unknown,
        }
    }

    fn to_interval(&self) -> Interval {
        match self {
            Constant::Impossible => Interval::EMPTY,
            Constant::Known(value) => Interval::singleton(value.clone()),
            Constant::Unknown => Interval::ALL,
        }
    }

    fn describe(&self, var: Var) -> Cond {
        self.to_interval().describe(var)
    }
}
