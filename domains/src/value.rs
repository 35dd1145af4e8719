//! The trait for descriptions of one integer.

use crate::{Cond, Congruence, Int, IntType, Interval, Lattice, Op, Strided, Var};

/// A set of integers, such as an interval or a sign. [`Env`](crate::Env) lifts it to states.
///
/// Each operation may err towards larger sets only. The provided ones compute with intervals:
/// override those in which the domain knows better.
pub trait Value: Lattice + PartialEq {
    /// All integers.
    fn top() -> Self;

    /// The members of both.
    fn meet(&self, other: &Self) -> Self;

    /// The members that lie in `range`; bottom if `range` is empty.
    fn restrict(&self, range: &Interval) -> Self;

    /// An interval that holds every member; empty for bottom.
    fn to_interval(&self) -> Interval;

    /// A total condition that holds exactly when `var` is a member.
    fn describe(&self, var: Var) -> Cond;

    /// Evenly spaced integers that include every member.
    #[inline]
    fn to_strided(&self) -> Strided {
        Strided::new(self.to_interval(), Congruence::ALL)
    }

    /// Includes every member of `values`.
    #[inline]
    fn from_strided(values: &Strided) -> Self {
        Self::top().restrict(values.interval())
    }

    /// Whether this is [`Value::top`].
    #[inline]
    fn is_top(&self) -> bool {
        *self == Self::top()
    }

    /// No integer.
    #[inline]
    fn bottom() -> Self {
        Self::top().restrict(&Interval::EMPTY)
    }

    /// The one integer `value`.
    #[inline]
    fn constant(value: &Int) -> Self {
        Self::top().restrict(&Interval::singleton(value.clone()))
    }

    /// The members but `value`.
    fn exclude(&self, value: &Int) -> Self {
        let [mut below, above] = Interval::ALL.split_at(value).map(|side| self.restrict(&side));
        below.join_with(&above);
        below
    }

    /// Includes `self` and `next`, in such a way that repeated growth ends. `thresholds` are
    /// bounds worth trying, in ascending order.
    ///
    /// The default is the join, which suits a domain with no infinite ascending chain.
    fn widen(&self, next: &Self, _thresholds: &[Int]) -> Self {
        let mut joined = self.clone();
        joined.join_with(next);
        joined
    }

    /// The results of `op` on a member of this and a member of `right`.
    fn apply(&self, op: Op, right: &Self) -> Self {
        Self::top().restrict(&self.to_interval().apply(op, &right.to_interval()))
    }

    /// The members, wrapped into `ty`.
    fn wrap(&self, ty: IntType) -> Self {
        let range = self.to_interval();
        if range.fits(ty) { self.clone() } else { Self::top().restrict(&range.wrap(ty)) }
    }

    /// The members of `left` and of `right` on which `op` can give a member of this.
    fn refine_operands(&self, op: Op, left: &Self, right: &Self) -> [Self; 2] {
        let [a, b] =
            self.to_interval().refine_operands(op, &left.to_interval(), &right.to_interval());
        [left.restrict(&a), right.restrict(&b)]
    }

    /// The members of `operand` that give a member of this when wrapped into `ty`.
    fn refine_wrapped(&self, ty: IntType, operand: &Self) -> Self {
        operand.restrict(&self.to_interval().refine_wrapped(ty, &operand.to_interval()))
    }
}
