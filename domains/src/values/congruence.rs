//! Congruences (Granger, "Static analysis of arithmetical congruences", 1989).
//!
//! The modulus is never negative. Modulo 0 the residue is the one member; otherwise it lies in
//! `0..modulus`. Beyond the paper, bitwise operations and wrap-around keep the known low bits, and
//! a result with an [oversized](Int::is_oversized) number becomes all integers.

use std::fmt;

use crate::{Cond, Expr, Int, IntType, Interval, Lattice, Op, Relation, Rounding, Value, Var};

/// The integers that leave one remainder when divided by a modulus.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Congruence(Option<Class>);

#[derive(Clone, PartialEq, Eq, Hash)]
struct Class {
    modulus: Int,
    residue: Int,
}

impl Congruence {
    /// All integers.
    pub const ALL: Congruence = Congruence(Some(Class { modulus: Int::ONE, residue: Int::ZERO }));
    /// No integer.
    pub const EMPTY: Congruence = Congruence(None);

    /// The integers `modulus * k + residue`, for every integer `k`.
    #[inline]
    pub fn new(modulus: Int, residue: Int) -> Congruence {
        if modulus == Int::ONE {
            return Congruence::ALL;
        }
        Congruence(Some(Class { residue: residue.modulo(&modulus), modulus: modulus.abs() }))
    }

    /// The distance between neighbouring members, or 0 if there is at most one.
    #[inline]
    pub fn modulus(&self) -> &Int {
        self.0.as_ref().map_or(const { &Int::ZERO }, |class| &class.modulus)
    }

    /// The only member, or else the least one that is not negative; 0 if there is none.
    #[inline]
    pub fn residue(&self) -> &Int {
        self.0.as_ref().map_or(const { &Int::ZERO }, |class| &class.residue)
    }

    /// Whether `value` is a member.
    #[inline]
    pub fn contains(&self, value: &Int) -> bool {
        self.0.as_ref().is_some_and(|class| value.modulo(&class.modulus) == class.residue)
    }

    /// The least interval that holds the members in `range`.
    #[inline]
    pub fn tighten(&self, range: &Interval) -> Interval {
        let Some(Class { modulus, residue }) = &self.0 else { return Interval::EMPTY };
        if modulus.bits() <= 1 {
            return range.intersection(&self.to_interval());
        }
        Interval::new(
            range.low().map(|low| low + (residue - low).modulo(modulus)),
            range.high().map(|high| high - (high - residue).modulo(modulus)),
        )
    }

    /// As [`Value::describe`], but shorter if `var` is known not to be negative. Either form means
    /// the same under every [`Rounding`].
    pub(crate) fn describe_given(&self, var: Var, is_natural: bool) -> Cond {
        let (modulus, residue) = (self.modulus(), self.residue());
        if modulus.bits() <= 1 {
            return self.to_interval().describe(var);
        }
        let (dividend, remainder) = if is_natural || residue.is_zero() {
            (Expr::Var(var), residue.clone())
        } else {
            (Expr::Var(var) + (modulus - residue), Int::ZERO)
        };
        let rest = Expr::binary(Op::Rem(Rounding::Truncate), dividend, modulus.clone().into());
        Cond::compare(rest, Relation::Eq, remainder)
    }

    fn as_const(&self) -> Option<&Int> {
        self.0.as_ref().filter(|class| class.modulus.is_zero()).map(|class| &class.residue)
    }

    /// The members, with any multiple of `step` added.
    fn loosened(&self, step: &Int) -> Congruence {
        match &self.0 {
            Some(class) => Congruence::new(class.modulus.gcd(step), class.residue.clone()),
            None => Congruence::EMPTY,
        }
    }

    /// The greatest number that divides every member.
    fn divisor(&self) -> Int {
        self.modulus().gcd(self.residue())
    }

    /// Neither operand is empty, and one of them is not a constant.
    fn apply_to_classes(&self, op: Op, right: &Congruence) -> Congruence {
        let (m, a, n, b) = (self.modulus(), self.residue(), right.modulus(), right.residue());
        let scale =
            || Op::Shl.apply(&Int::ONE, b).map_or(Congruence::EMPTY, |it| Self::constant(&it));
        match op {
            Op::Add => Congruence::new(m.gcd(n), a + b),
            Op::Sub => Congruence::new(m.gcd(n), a - b),
            Op::Mul => Congruence::new((m * n).gcd(&(m * b)).gcd(&(n * a)), a * b),
            Op::Div(rounding) => self.div_rem(right, rounding).0,
            Op::Rem(rounding) => self.div_rem(right, rounding).1,
            Op::Min | Op::Max => Congruence::new(m.gcd(n).gcd(&(a - b)), a.clone()),
            Op::And => self.and(right),
            Op::Or => self.complement().and(&right.complement()).complement(),
            Op::Xor => Congruence::new(lowest_bit(&(m | n)), a ^ b),
            Op::Shl if n.is_zero() => self.apply(Op::Mul, &scale()),
            Op::Shr if n.is_zero() => self.apply(Op::Div(Rounding::Floor), &scale()),
            Op::Shl => Congruence::new(self.divisor(), Int::ZERO),
            Op::Shr => Congruence::ALL,
        }
    }

    fn div_rem(&self, divisor: &Congruence, rounding: Rounding) -> (Congruence, Congruence) {
        let general = (Congruence::ALL, self.loosened(&divisor.divisor()));
        let Some(divisor) = divisor.as_const() else { return general };
        let Some((quotient, remainder)) = self.residue().div_rem(divisor, rounding) else {
            return (Congruence::EMPTY, Congruence::EMPTY);
        };
        // Truncation rounds the negative members the other way.
        let is_uniform = rounding != Rounding::Truncate || remainder.is_zero();
        if is_uniform && self.modulus().modulo(divisor).is_zero() {
            let step = self.modulus().div_floor(divisor);
            return (Congruence::new(step, quotient), Congruence::constant(&remainder));
        }
        general
    }

    fn complement(&self) -> Congruence {
        Congruence::constant(&Int::MINUS_ONE).apply(Op::Sub, self)
    }

    /// A bit of the result is known if it is known in both operands, or known to be 0 in either.
    fn and(&self, right: &Congruence) -> Congruence {
        let unknown = |it: &Congruence| -lowest_bit(it.modulus());
        let (a, b) = (self.residue(), right.residue());
        let unknown = (unknown(self) | unknown(right)) & (unknown(self) | a) & (unknown(right) | b);
        Congruence::new(lowest_bit(&unknown), a & b)
    }

    /// The numbers whose product with `factor` can be a member.
    fn divided_by(&self, factor: &Congruence) -> Congruence {
        match factor.as_const().filter(|factor| !factor.is_zero()) {
            Some(divisor) => {
                let multiples = Congruence::new(divisor.clone(), Int::ZERO);
                multiples.meet(self).apply(Op::Div(Rounding::Floor), factor)
            }
            None => Congruence::ALL,
        }
    }

    /// The numbers that can give a member when and-ed with `mask`.
    fn unmasked(&self, mask: &Congruence) -> Congruence {
        mask.as_const().map_or(Congruence::ALL, |mask| self.loosened(&lowest_bit(&(mask + 1))))
    }
}

/// The greatest power of two that divides `value`, or 0 for 0.
fn lowest_bit(value: &Int) -> Int {
    value & -value
}

/// A number `u` such that `a * u` is congruent to `gcd(a, m)` modulo `m`; both are positive.
fn bezout_coefficient(a: &Int, m: &Int) -> Int {
    let (mut previous, mut current) = ((a.clone(), Int::ONE), (m.clone(), Int::ZERO));
    while let Some((quotient, remainder)) = previous.0.div_rem(&current.0, Rounding::Floor) {
        let next = (remainder, previous.1 - quotient * &current.1);
        previous = std::mem::replace(&mut current, next);
    }
    previous.1
}

impl Lattice for Congruence {
    #[inline]
    fn is_bottom(&self) -> bool {
        self.0.is_none()
    }

    #[inline]
    fn leq(&self, other: &Congruence) -> bool {
        self.is_bottom()
            || *other == Congruence::ALL
            || (other.contains(self.residue()) && self.modulus().modulo(other.modulus()).is_zero())
    }

    #[inline]
    fn join_with(&mut self, other: &Congruence) {
        if self.is_bottom() {
            self.clone_from(other);
        } else if !other.leq(self) {
            *self = self.loosened(&other.modulus().gcd(&(self.residue() - other.residue())));
        }
    }
}

impl Value for Congruence {
    #[inline]
    fn top() -> Congruence {
        Congruence::ALL
    }

    #[inline]
    fn constant(value: &Int) -> Congruence {
        Congruence(Some(Class { modulus: Int::ZERO, residue: value.clone() }))
    }

    /// By the Chinese remainder theorem.
    fn meet(&self, other: &Congruence) -> Congruence {
        if self.leq(other) || other.leq(self) {
            return if self.leq(other) { self.clone() } else { other.clone() };
        }
        let (m, n) = (self.modulus(), other.modulus());
        let (gcd, gap) = (m.gcd(n), other.residue() - self.residue());
        if m.is_zero() || n.is_zero() || !gap.modulo(&gcd).is_zero() {
            return Congruence::EMPTY;
        }
        let modulus = m * n.div_floor(&gcd);
        if modulus.is_oversized() {
            return self.clone();
        }
        let steps = bezout_coefficient(m, n) * gap.div_floor(&gcd);
        Congruence::new(modulus, self.residue() + m * steps)
    }

    fn restrict(&self, range: &Interval) -> Congruence {
        let members = self.tighten(range);
        match members.as_singleton() {
            Some(value) => Congruence::constant(value),
            None if members.is_bottom() => Congruence::EMPTY,
            None => self.clone(),
        }
    }

    #[inline]
    fn to_interval(&self) -> Interval {
        match self.as_const() {
            Some(value) => Interval::singleton(value.clone()),
            None if self.is_bottom() => Interval::EMPTY,
            None => Interval::ALL,
        }
    }

    fn describe(&self, var: Var) -> Cond {
        self.describe_given(var, false)
    }

    #[inline]
    fn apply(&self, op: Op, right: &Congruence) -> Congruence {
        let result = match (self.as_const(), right.as_const()) {
            _ if self.is_bottom() || right.is_bottom() => Congruence::EMPTY,
            (Some(a), Some(b)) => {
                op.apply(a, b).map_or(Congruence::EMPTY, |it| Self::constant(&it))
            }
            _ => self.apply_to_classes(op, right),
        };
        let is_oversized = result.modulus().is_oversized() || result.residue().is_oversized();
        if is_oversized { Congruence::ALL } else { result }
    }

    fn wrap(&self, ty: IntType) -> Congruence {
        self.loosened(&ty.modulus()).restrict(&ty.range())
    }

    fn refine_operands(&self, op: Op, left: &Congruence, right: &Congruence) -> [Congruence; 2] {
        let [a, b] = match op {
            Op::Add => [self.apply(Op::Sub, right), self.apply(Op::Sub, left)],
            Op::Sub => [self.apply(Op::Add, right), left.apply(Op::Sub, self)],
            Op::Xor => [self.apply(Op::Xor, right), self.apply(Op::Xor, left)],
            Op::Mul => [self.divided_by(right), self.divided_by(left)],
            Op::And => [self.unmasked(right), self.unmasked(left)],
            Op::Rem(_) => [self.loosened(&right.divisor()), Congruence::ALL],
            _ => [Congruence::ALL, Congruence::ALL],
        };
        [left.meet(&a), right.meet(&b)]
    }

    fn refine_wrapped(&self, ty: IntType, operand: &Congruence) -> Congruence {
        operand.meet(&self.restrict(&ty.range()).loosened(&ty.modulus()))
    }
}

impl fmt::Debug for Congruence {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Some(Class { modulus, residue }) => write!(out, "{modulus}Z + {residue}"),
            None => out.write_str("empty"),
        }
    }
}
