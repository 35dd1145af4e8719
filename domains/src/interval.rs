//! Intervals of integers (Cousot and Cousot, 1977).

use std::fmt;

use crate::{Int, Lattice};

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
    #[inline]
    pub fn new(low: Option<Int>, high: Option<Int>) -> Interval {
        let interval = Interval { low, high };
        if interval.is_bottom() { Interval::EMPTY } else { interval }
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
            self.low = self.low().min(other.low()).cloned();
            self.high = self.high().zip(other.high()).map(|(a, b)| a.max(b).clone());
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
