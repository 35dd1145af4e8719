//! Ranges of integers. They repeat a little of the interval domain on purpose: the checker must not
//! rest on what it checks.

use impcheck_domains::{Int, Interval, Op, Relation, Rounding};

/// Past this size a bound becomes infinite.
const MAX_BITS: u64 = 512;

/// A lower and an upper bound. `None` is infinite.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Range(pub [Option<Int>; 2]);

impl From<&Interval> for Range {
    fn from(interval: &Interval) -> Range {
        Range([interval.low().cloned(), interval.high().cloned()])
    }
}

impl Range {
    pub fn between(low: Int, high: Int) -> Range {
        Range([Some(low), Some(high)])
    }

    pub fn hull(self, other: Range) -> Range {
        let (Range([a_low, a_high]), Range([b_low, b_high])) = (self, other);
        Range([a_low.min(b_low), a_high.zip(b_high).map(|(a, b)| a.max(b))])
    }

    pub fn intersection(self, other: Range) -> Range {
        let (Range([a_low, a_high]), Range([b_low, b_high])) = (self, other);
        Range([a_low.max(b_low), a_high.into_iter().chain(b_high).min()])
    }

    fn width(&self) -> Option<Int> {
        Some(self.0[1].as_ref()? - self.0[0].as_ref()?)
    }

    pub fn is_empty(&self) -> bool {
        self.width().is_some_and(|it| it.is_negative())
    }

    pub fn is_within(&self, other: &Range) -> bool {
        self.clone().hull(other.clone()) == *other
    }

    /// Orders ranges by their infinite ends, and then by width.
    pub fn looseness(&self) -> (usize, Option<Int>) {
        (self.0.iter().filter(|end| end.is_none()).count(), self.width())
    }

    fn is_at_least(&self, least: i64) -> bool {
        self.0[0] >= Some(Int::new(least))
    }

    /// The members that stand in `relation` to some member of `other`.
    pub fn related(self, relation: Relation, other: Range) -> Range {
        let Range([low, high]) = other;
        let allowed = match relation {
            Relation::Eq => [low, high],
            Relation::Le => [None, high],
            Relation::Lt => [None, high.map(|it| it - 1)],
            Relation::Ge => [low, None],
            Relation::Gt => [low.map(|it| it + 1), None],
            Relation::Ne if low != high => [None, None],
            Relation::Ne => [(0, 1), (1, -1)].map(|(end, inwards)| {
                low.clone().filter(|_| self.0[end] == low).map(|it| it + inwards)
            }),
        };
        self.intersection(Range(allowed))
    }

    /// Holds each value that `op` has on members of the two.
    pub fn apply(self, op: Op, other: Range) -> Range {
        let at = |own: usize, its: usize| op.apply(self.0[own].as_ref()?, other.0[its].as_ref()?);
        // For an operation that is monotone in each operand while the other is fixed.
        let corners = || {
            let values = [at(0, 0)?, at(0, 1)?, at(1, 0)?, at(1, 1)?];
            Some(Range([values.iter().min().cloned(), values.into_iter().max()]))
        };
        let (zero, are_natural) = (Some(Int::ZERO), self.is_at_least(0) && other.is_at_least(0));
        let least_high = || self.0[1].iter().chain(&other.0[1]).min().cloned();
        let result = match op {
            Op::Add => Range([at(0, 0), at(1, 1)]),
            Op::Sub => Range([at(0, 1), at(1, 0)]),
            Op::Mul if are_natural => Range([at(0, 0), at(1, 1)]),
            Op::Mul | Op::Shl | Op::Shr => corners().unwrap_or_default(),
            Op::Min => Range([at(0, 0), least_high()]),
            Op::Max => Range([self.0[0].clone().max(other.0[0].clone()), at(1, 1)]),
            Op::Div(_) if other.is_at_least(1) => {
                corners().unwrap_or_else(|| self.clone().hull(Range::between(Int::ZERO, Int::ZERO)))
            }
            Op::Div(_) => self.mirrored(),
            Op::Rem(rounding) => {
                let Range([low, high]) = other.mirrored();
                let is_natural = are_natural
                    || rounding == Rounding::Euclid
                    || (rounding == Rounding::Floor && other.is_at_least(0));
                Range([if is_natural { zero } else { low.map(|it| it + 1) }, high.map(|it| it - 1)])
            }
            Op::And if are_natural => Range([zero, least_high()]),
            Op::And | Op::Or | Op::Xor => Range::default(),
        };
        // An operation that never has a value stops the run, but that is for the search to use.
        if result.is_empty() {
            Range::default()
        } else {
            Range(result.0.map(|end| end.filter(|it| it.bits() <= MAX_BITS)))
        }
    }

    /// The members and their negations.
    fn mirrored(&self) -> Range {
        let [low, high] = self.0.clone().map(|end| end.map(|it| -it));
        self.clone().hull(Range([high, low]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn operations_and_relations_lose_no_member() {
        let ends =
            [None, Some(-3), Some(-1), Some(0), Some(1), Some(4)].map(|end| end.map(Int::new));
        let ranges =
            ends.iter().flat_map(|low| ends.iter().map(|high| Range([low.clone(), high.clone()])));
        let contains = |range: &Range, value: &Int| {
            Range::between(value.clone(), value.clone()).is_within(range)
        };
        let members = ranges
            .flat_map(|range| [-7, -3, -1, 0, 1, 4, 6].map(|it| (range.clone(), Int::new(it))));
        let members: Vec<_> = members.filter(|(range, value)| contains(range, value)).collect();
        let divisions = [Rounding::Truncate, Rounding::Floor, Rounding::Euclid]
            .into_iter()
            .flat_map(|it| [Op::Div(it), Op::Rem(it)]);
        let ops: Vec<_> = divisions
            .chain([Op::Add, Op::Sub, Op::Mul, Op::Min, Op::Max, Op::And, Op::Shl, Op::Shr])
            .collect();
        for ((a, x), (b, y)) in
            members.iter().flat_map(|one| members.iter().map(move |other| (one, other)))
        {
            for op in &ops {
                let range = a.clone().apply(*op, b.clone());
                assert!(
                    op.apply(x, y).is_none_or(|it| contains(&range, &it)),
                    "{op:?} {a:?} {b:?}"
                );
            }
            for relation in
                [Relation::Eq, Relation::Ne, Relation::Lt, Relation::Le, Relation::Gt, Relation::Ge]
            {
                assert!(
                    !relation.holds(x, y) || contains(&a.clone().related(relation, b.clone()), x),
                    "{relation:?} {a:?} {b:?}"
                );
            }
        }
    }
}
