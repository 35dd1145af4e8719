//! Intervals of integers (Cousot and Cousot, "Abstract interpretation", 1977).
//!
//! The low bound is at most the high one, except in the one empty interval. Unlike the paper's,
//! this widening tries thresholds before infinity, and a computed bound of more than
//! [`Int::MAX_TRACKED_BITS`] bits is rounded outward.

mod backward;
mod bitwise;
mod forward;

use std::fmt;

use crate::{Cond, Int, IntType, Lattice, Op, Relation, Value, Var};

/// The integers between two bounds, either of which may be infinite.
///
/// The empty interval is always `[1, 0]`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Interval {
    low: Option<Int>,
    high: Option<Int>,
}

impl Interval {
    /// All integers.
    pub const ALL: Interval = Interval { low: None, high: None };
    /// No integer.
    pub const EMPTY: Interval = Interval { low: Some(Int::ONE), high: Some(Int::ZERO) };

    /// The integers from `low` to `high`; `None` is an infinite bound.
    #[inline(always)]
    pub fn new(low: Option<Int>, high: Option<Int>) -> Interval {
        match (&low, &high) {
            (Some(low), Some(high)) if low > high => Interval::EMPTY,
            _ => Interval { low, high },
        }
    }

    /// The integers from `low` to `high`.
    #[inline]
    pub fn between(low: impl Into<Int>, high: impl Into<Int>) -> Interval {
        Interval::new(Some(low.into()), Some(high.into()))
    }

    /// The one integer `value`.
    #[inline]
    pub fn singleton(value: Int) -> Interval {
        Interval { low: Some(value.clone()), high: Some(value) }
    }

    /// The integers from `low` upwards.
    #[inline]
    pub fn at_least(low: impl Into<Int>) -> Interval {
        Interval { low: Some(low.into()), high: None }
    }

    /// The integers from `high` downwards.
    #[inline]
    pub fn at_most(high: impl Into<Int>) -> Interval {
        Interval { low: None, high: Some(high.into()) }
    }

    /// The lower bound, if it is finite.
    #[inline]
    pub fn low(&self) -> Option<&Int> {
        self.low.as_ref()
    }

    /// The upper bound, if it is finite.
    #[inline]
    pub fn high(&self) -> Option<&Int> {
        self.high.as_ref()
    }

    /// The only member, if there is exactly one.
    #[inline]
    pub fn as_singleton(&self) -> Option<&Int> {
        self.low().filter(|_| self.low == self.high)
    }

    /// Whether `value` is a member.
    #[inline]
    pub fn contains(&self, value: &Int) -> bool {
        self.low().is_none_or(|low| low <= value) && self.high().is_none_or(|high| value <= high)
    }

    /// The members of both.
    #[inline]
    pub fn intersection(&self, other: &Interval) -> Interval {
        let high = match (self.high(), other.high()) {
            (Some(a), Some(b)) => Some(a.min(b)),
            (a, b) => a.or(b),
        };
        Interval::new(self.low().max(other.low()).cloned(), high.cloned())
    }

    /// The least interval that holds the members of both.
    #[inline]
    pub fn hull(mut self, other: &Interval) -> Interval {
        self.join_with(other);
        self
    }

    /// Whether every member is a value of `ty`.
    #[inline]
    pub fn fits(&self, ty: IntType) -> bool {
        [self.low(), self.high()].iter().all(|end| end.is_some_and(|end| ty.contains(end)))
            || self.is_bottom()
    }

    /// Moves each bound that `next` exceeds to the nearest of `thresholds`, which are ascending, or
    /// else to infinity.
    pub fn widen(&self, next: &Interval, thresholds: &[Int]) -> Interval {
        if self.is_bottom() || next.is_bottom() {
            return self.clone().hull(next);
        }
        let low = self.low().zip(next.low()).and_then(|(old, new)| {
            let below = || thresholds[..thresholds.partition_point(|each| each <= new)].last();
            if new < old { below() } else { Some(old) }
        });
        let high = self.high().zip(next.high()).and_then(|(old, new)| {
            let above = || thresholds.get(thresholds.partition_point(|each| each < new));
            if new > old { above() } else { Some(old) }
        });
        Interval { low: low.cloned(), high: high.cloned() }
    }

    /// Whether each member is at most each member of `other`; with `strictly`, less.
    #[inline]
    pub(crate) fn precedes(&self, other: &Interval, strictly: bool) -> bool {
        let ends = self.high().zip(other.low());
        ends.is_some_and(|(high, low)| if strictly { high < low } else { high <= low })
    }

    /// The members below `pivot` and the members above it.
    pub(crate) fn split_at(&self, pivot: &Int) -> [Interval; 2] {
        [Interval::at_most(pivot - 1), Interval::at_least(pivot + 1)].map(|side| self.meet(&side))
    }
}

impl Value for Interval {
    #[inline]
    fn top() -> Interval {
        Interval::ALL
    }

    #[inline]
    fn is_top(&self) -> bool {
        self.low.is_none() && self.high.is_none()
    }

    #[inline]
    fn constant(value: &Int) -> Interval {
        Interval::singleton(value.clone())
    }

    #[inline]
    fn meet(&self, other: &Interval) -> Interval {
        self.intersection(other)
    }

    #[inline]
    fn restrict(&self, range: &Interval) -> Interval {
        self.intersection(range)
    }

    #[inline]
    fn to_interval(&self) -> Interval {
        self.clone()
    }

    fn describe(&self, var: Var) -> Cond {
        let compare = |relation, bound: &Int| Cond::compare(var, relation, bound.clone());
        match (self.low(), self.high()) {
            _ if self.is_bottom() => Cond::Bool(false),
            (None, None) => Cond::Bool(true),
            (Some(low), None) => compare(Relation::Ge, low),
            (None, Some(high)) => compare(Relation::Le, high),
            (Some(low), Some(high)) if low == high => compare(Relation::Eq, low),
            (Some(low), Some(high)) => Cond::all([
                Cond::compare(low.clone(), Relation::Le, var),
                compare(Relation::Le, high),
            ]),
        }
    }

    fn widen(&self, next: &Interval, thresholds: &[Int]) -> Interval {
        Interval::widen(self, next, thresholds)
    }

    #[inline]
    fn apply(&self, op: Op, right: &Interval) -> Interval {
        Interval::apply(self, op, right)
    }

    #[inline]
    fn wrap(&self, ty: IntType) -> Interval {
        Interval::wrap(self, ty)
    }

    #[inline]
    fn refine_operands(&self, op: Op, left: &Interval, right: &Interval) -> [Interval; 2] {
        backward::operands(self, op, left, right)
    }

    fn refine_wrapped(&self, ty: IntType, operand: &Interval) -> Interval {
        backward::congruent(operand, &self.meet(&ty.range()), &ty.modulus())
    }
}

impl Lattice for Interval {
    #[inline]
    fn is_bottom(&self) -> bool {
        matches!((&self.low, &self.high), (Some(low), Some(high)) if low > high)
    }

    #[inline]
    fn leq(&self, other: &Interval) -> bool {
        let is_below = |limit| self.high().is_some_and(|high| high <= limit);
        (other.low() <= self.low() && other.high().is_none_or(is_below)) || self.is_bottom()
    }

    #[inline]
    fn join_with(&mut self, other: &Interval) {
        if self.is_bottom() {
            self.clone_from(other);
        } else if !other.is_bottom() {
            if other.low() < self.low() {
                self.low.clone_from(&other.low);
            }
            if self.high().is_some_and(|high| other.high().is_none_or(|other| high < other)) {
                self.high.clone_from(&other.high);
            }
        }
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.low, &self.high) {
            _ if self.is_bottom() => write!(out, "empty"),
            (Some(low), Some(high)) => write!(out, "[{low}, {high}]"),
            (Some(low), None) => write!(out, "[{low}, +inf)"),
            (None, Some(high)) => write!(out, "(-inf, {high}]"),
            (None, None) => write!(out, "(-inf, +inf)"),
        }
    }
}

impl fmt::Debug for Interval {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
