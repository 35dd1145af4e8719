//! The reduced product of intervals and congruences (Granger, "Static analysis of arithmetical
//! congruences", 1989).
//!
//! Every value is reduced: its finite bounds are members, and if one part is empty or a constant,
//! so is the other. Reduction follows each operation within an expression, and widening too. That
//! still ends, because a congruence grows only finitely often and then fixes how bounds are rounded.

use std::fmt;

use crate::{Cond, Congruence, Int, IntType, Interval, Lattice, Op, Rounding, Value, Var};

/// Evenly spaced integers: those in both an interval and a congruence.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Strided {
    interval: Interval,
    congruence: Congruence,
}

impl Strided {
    /// The integers in both.
    #[inline]
    pub fn new(interval: Interval, congruence: Congruence) -> Strided {
        let interval =
            if congruence == Congruence::ALL { interval } else { congruence.tighten(&interval) };
        let congruence = match interval.as_singleton() {
            Some(value) => Congruence::constant(value),
            None if interval.is_bottom() => Congruence::EMPTY,
            None => congruence,
        };
        Strided { interval, congruence }
    }

    /// The least interval that holds the members.
    #[inline]
    pub fn interval(&self) -> &Interval {
        &self.interval
    }

    /// The least congruence that holds the members.
    #[inline]
    pub fn congruence(&self) -> &Congruence {
        &self.congruence
    }

    #[inline]
    fn is_constant(&self) -> bool {
        self.congruence.modulus().is_zero()
    }

    fn is_natural(&self) -> bool {
        self.interval.low().is_some_and(|low| !low.is_negative())
    }

    /// `op`, in the form that congruences know best, for this left operand.
    #[inline]
    fn simplified(&self, op: Op) -> Op {
        match op {
            Op::Div(Rounding::Truncate) if self.is_natural() => Op::Div(Rounding::Euclid),
            Op::Rem(Rounding::Truncate) if self.is_natural() => Op::Rem(Rounding::Euclid),
            _ => op,
        }
    }

    /// What wrapping into `ty` adds, if that is the same for every member.
    fn wrap_shift(&self, ty: IntType) -> Option<Strided> {
        let (low, high) = self.interval.low().zip(self.interval.high())?;
        let shift = ty.wrap(low) - low;
        ty.contains(&(high + &shift)).then(|| Strided::constant(&shift))
    }
}

impl Lattice for Strided {
    #[inline]
    fn is_bottom(&self) -> bool {
        self.congruence.is_bottom()
    }

    #[inline]
    fn leq(&self, other: &Strided) -> bool {
        self.interval.leq(&other.interval) && self.congruence.leq(&other.congruence)
    }

    #[inline]
    fn join_with(&mut self, other: &Strided) {
        if self == other {
            return;
        }
        self.interval.join_with(&other.interval);
        self.congruence.join_with(&other.congruence);
    }
}

impl Value for Strided {
    #[inline]
    fn top() -> Strided {
        Strided { interval: Interval::ALL, congruence: Congruence::ALL }
    }

    #[inline]
    fn is_top(&self) -> bool {
        self.interval.is_top() && self.congruence == Congruence::ALL
    }

    #[inline]
    fn constant(value: &Int) -> Strided {
        Strided { interval: Interval::constant(value), congruence: Congruence::constant(value) }
    }

    fn meet(&self, other: &Strided) -> Strided {
        Strided::new(self.interval.meet(&other.interval), self.congruence.meet(&other.congruence))
    }

    #[inline]
    fn restrict(&self, range: &Interval) -> Strided {
        if self.interval.leq(range) {
            return self.clone();
        }
        Strided::new(self.interval.meet(range), self.congruence.clone())
    }

    #[inline]
    fn to_interval(&self) -> Interval {
        self.interval.clone()
    }

    #[inline]
    fn to_strided(&self) -> Strided {
        self.clone()
    }

    #[inline]
    fn from_strided(values: &Strided) -> Strided {
        values.clone()
    }

    fn describe(&self, var: Var) -> Cond {
        let has_gaps = *self.congruence.modulus() > Int::ONE;
        let gaps = has_gaps.then(|| self.congruence.describe_given(var, self.is_natural()));
        Cond::all([self.interval.describe(var)].into_iter().chain(gaps))
    }

    fn widen(&self, next: &Strided, thresholds: &[Int]) -> Strided {
        Strided::new(
            self.interval.widen(&next.interval, thresholds),
            self.congruence.widen(&next.congruence, thresholds),
        )
    }

    #[inline]
    fn apply(&self, op: Op, right: &Strided) -> Strided {
        let interval = self.interval.apply(op, &right.interval);
        if let Some(value) = interval.as_singleton()
            && self.is_constant()
            && right.is_constant()
        {
            return Strided { congruence: Congruence::constant(value), interval };
        }
        Strided::new(interval, self.congruence.apply(self.simplified(op), &right.congruence))
    }

    #[inline]
    fn wrap(&self, ty: IntType) -> Strided {
        if self.interval.fits(ty) {
            return self.clone();
        }
        match self.wrap_shift(ty) {
            Some(shift) => self.apply(Op::Add, &shift),
            None => Strided::new(ty.range(), self.congruence.wrap(ty)),
        }
    }

    fn refine_operands(&self, op: Op, left: &Strided, right: &Strided) -> [Strided; 2] {
        let [a, b] = self.interval.refine_operands(op, &left.interval, &right.interval);
        let [c, d] = self.congruence.refine_operands(op, &left.congruence, &right.congruence);
        [Strided::new(a, c), Strided::new(b, d)]
    }

    fn refine_wrapped(&self, ty: IntType, operand: &Strided) -> Strided {
        match operand.wrap_shift(ty) {
            Some(shift) => operand.meet(&self.apply(Op::Sub, &shift)),
            None => Strided::new(
                self.interval.refine_wrapped(ty, &operand.interval),
                self.congruence.refine_wrapped(ty, &operand.congruence),
            ),
        }
    }
}

impl fmt::Debug for Strided {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:?} in {:?}", self.interval, self.congruence)
    }
}
