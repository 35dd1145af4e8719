//! The values that an operation can give on two intervals.

use super::bitwise;
use crate::{Int, IntType, Interval, Lattice, Op, Rounding};

impl Interval {
    /// An interval that holds `a op b` for each member `a` of this and `b` of `right`.
    #[inline]
    pub fn apply(&self, op: Op, right: &Interval) -> Interval {
        if self.is_bottom() || right.is_bottom() {
            return Interval::EMPTY;
        }
        let result = match op {
            Op::Add => Interval {
                low: self.low().zip(right.low()).map(|(a, b)| a + b),
                high: self.high().zip(right.high()).map(|(a, b)| a + b),
            },
            Op::Sub => Interval {
                low: self.low().zip(right.high()).map(|(a, b)| a - b),
                high: self.high().zip(right.low()).map(|(a, b)| a - b),
            },
            _ => nonlinear(self, op, right),
        };
        result.rounded()
    }

    /// An interval that holds each member wrapped into `ty`; the least such interval.
    #[inline]
    pub fn wrap(&self, ty: IntType) -> Interval {
        if self.fits(ty) {
            return self.clone();
        }
        if let Some((low, high)) = self.low().zip(self.high()) {
            let shift = ty.wrap(low) - low;
            let shifted = Interval::between(low + &shift, high + &shift);
            if shifted.fits(ty) {
                return shifted;
            }
        }
        ty.range()
    }

    /// The negation of each member.
    pub fn negated(&self) -> Interval {
        Interval::new(self.high().map(|high| -high), self.low().map(|low| -low))
    }

    /// The hull of what `each` gives for the negative members and for the positive ones.
    pub(super) fn by_sign(&self, each: impl Fn(&Interval) -> Interval) -> Interval {
        if !self.contains(&Int::ZERO) {
            return if self.is_bottom() { Interval::EMPTY } else { each(self) };
        }
        let parts = self.split_at(&Int::ZERO);
        let parts = parts.iter().filter(|part| !part.is_bottom());
        parts.fold(Interval::EMPTY, |hull, part| hull.hull(&each(part)))
    }

    /// The factors by which a shift by one of these amounts scales.
    pub(crate) fn powers_of_two(&self) -> Interval {
        let amounts = self.intersection(&Interval::between(0, Op::MAX_SHIFT));
        let power = |amount| Op::Shl.apply(&Int::ONE, amount);
        Interval::new(amounts.low().and_then(power), amounts.high().and_then(power))
    }

    #[inline]
    fn rounded(self) -> Interval {
        let is_oversized = |end: Option<&Int>| end.is_some_and(Int::is_oversized);
        if is_oversized(self.low()) || is_oversized(self.high()) {
            return self.rounded_outward();
        }
        self
    }

    #[cold]
    fn rounded_outward(self) -> Interval {
        let limit = Int::power_of_two(Int::MAX_TRACKED_BITS) - 1;
        let floor = -&limit;
        Interval {
            low: self.low.filter(|low| *low >= floor).map(|low| low.min(limit.clone())),
            high: self.high.filter(|high| *high <= limit).map(|high| high.max(floor)),
        }
    }

    fn ends(&self) -> [End; 2] {
        [
            self.low.clone().map_or(End::MinusInfinity, End::Finite),
            self.high.clone().map_or(End::PlusInfinity, End::Finite),
        ]
    }
}

/// Neither operand is empty.
fn nonlinear(left: &Interval, op: Op, right: &Interval) -> Interval {
    match op {
        Op::Add | Op::Sub => left.apply(op, right),
        Op::Mul => corners(left, right, End::times),
        Op::Div(rounding) => right.by_sign(|divisor| quotient(left, divisor, rounding)),
        Op::Rem(rounding) => right.by_sign(|divisor| remainder(left, divisor, rounding)),
        Op::Min => corners(left, right, |a, b| a.min(b).clone()),
        Op::Max => corners(left, right, |a, b| a.max(b).clone()),
        Op::And => bitwise::and(left, right),
        Op::Or => bitwise::or(left, right),
        Op::Xor => bitwise::xor(left, right),
        Op::Shl => left.apply(Op::Mul, &right.powers_of_two()),
        Op::Shr => left.apply(Op::Div(Rounding::Floor), &right.powers_of_two()),
    }
}

/// The members of `divisor` all have one sign.
fn quotient(dividend: &Interval, divisor: &Interval, rounding: Rounding) -> Interval {
    corners(dividend, divisor, |a, b| a.over(b, rounding))
}

/// The members of `divisor` all have one sign.
fn remainder(dividend: &Interval, divisor: &Interval, rounding: Rounding) -> Interval {
    let divides_by_negative = divisor.high().is_some_and(Int::is_negative);
    let largest = if divides_by_negative { divisor.low() } else { divisor.high() };
    let largest = largest.map(|divisor| divisor.abs() - 1);
    let smaller_than_divisor = Interval::new(largest.as_ref().map(|limit| -limit), largest);

    let towards_zero = dividend.clone().hull(&Interval::singleton(Int::ZERO));
    let signs = match rounding {
        Rounding::Truncate => Interval::ALL,
        Rounding::Floor if divides_by_negative => Interval::at_most(0),
        Rounding::Floor | Rounding::Euclid => Interval::at_least(0),
    };
    let general = if dividend.leq(&signs) { towards_zero } else { signs };
    let general = general.intersection(&smaller_than_divisor);

    let quotient = quotient(dividend, divisor, rounding);
    general.intersection(&dividend.apply(Op::Sub, &quotient.apply(Op::Mul, divisor)))
}

/// The range of a function that is monotonic in each operand while the other is fixed.
fn corners(left: &Interval, right: &Interval, function: impl Fn(&End, &End) -> End) -> Interval {
    let ([a, b], [c, d]) = (left.ends(), right.ends());
    let values = [function(&a, &c), function(&a, &d), function(&b, &c), function(&b, &d)];
    Interval {
        low: values.iter().min().and_then(End::finite),
        high: values.iter().max().and_then(End::finite),
    }
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum End {
    MinusInfinity,
    Finite(Int),
    PlusInfinity,
}

impl End {
    const ZERO: End = End::Finite(Int::ZERO);

    fn finite(&self) -> Option<Int> {
        if let End::Finite(value) = self { Some(value.clone()) } else { None }
    }

    fn times(&self, other: &End) -> End {
        match (self, other) {
            (End::Finite(a), End::Finite(b)) => End::Finite(a * b),
            _ if *self == End::ZERO || *other == End::ZERO => End::ZERO,
            _ if (*self > End::ZERO) == (*other > End::ZERO) => End::PlusInfinity,
            _ => End::MinusInfinity,
        }
    }

    /// `divisor` is not 0. Any divisor larger than the dividend stands for an infinite one.
    fn over(&self, divisor: &End, rounding: Rounding) -> End {
        let End::Finite(dividend) = self else { return self.times(divisor) };
        let divisor = match divisor {
            End::MinusInfinity => -dividend.abs() - 1,
            End::Finite(divisor) => divisor.clone(),
            End::PlusInfinity => dividend.abs() + 1,
        };
        End::Finite(dividend.div_rem(&divisor, rounding).expect("the divisor is not zero").0)
    }
}
