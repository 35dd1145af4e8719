//! Integer expressions: the one language in which programs speak to domains.

use std::ops::{Add, Mul, Neg, Sub};
use std::sync::Arc;

use crate::{Int, Interval, Rounding};

/// A variable, as a small dense index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

impl Var {
    /// The position of this variable in a table.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An operation on mathematical integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// `a + b`
    Add,
    /// `a - b`
    Sub,
    /// `a * b`
    Mul,
    /// `a / b`; has no value if `b` is 0.
    Div(Rounding),
    /// `a % b`; has no value if `b` is 0.
    Rem(Rounding),
    /// The smaller operand.
    Min,
    /// The larger operand.
    Max,
    /// Bitwise and, in two's complement of unbounded width.
    And,
    /// Bitwise or.
    Or,
    /// Bitwise exclusive or.
    Xor,
    /// `a * 2^b`; has no value unless `b` is in `0..=MAX_SHIFT`.
    Shl,
    /// `a / 2^b` rounded down; has no value unless `b` is in `0..=MAX_SHIFT`.
    Shr,
}

impl Op {
    /// The largest amount by which a shift has a value.
    pub const MAX_SHIFT: u32 = 255;

    /// The result on two numbers, if there is one.
    #[inline]
    pub fn apply(self, a: &Int, b: &Int) -> Option<Int> {
        let scale = || {
            let amount = u32::try_from(b.to_i64()?).ok()?;
            (amount <= Op::MAX_SHIFT).then(|| Int::power_of_two(amount))
        };
        Some(match self {
            Op::Add => a + b,
            Op::Sub => a - b,
            Op::Mul => a * b,
            Op::Div(rounding) => a.div_rem(b, rounding)?.0,
            Op::Rem(rounding) => a.div_rem(b, rounding)?.1,
            Op::Min => a.min(b).clone(),
            Op::Max => a.max(b).clone(),
            Op::And => a & b,
            Op::Or => a | b,
            Op::Xor => a ^ b,
            Op::Shl => a * scale()?,
            Op::Shr => a.div_floor(&scale()?),
        })
    }
}

/// The values of a two's-complement machine integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct IntType {
    /// The width, at least 1.
    pub bits: u8,
    /// Whether half of the values are negative.
    pub signed: bool,
}

impl IntType {
    /// The number of values.
    pub fn modulus(self) -> Int {
        Int::power_of_two(self.bits.into())
    }

    /// The least value.
    #[inline]
    pub fn min(self) -> Int {
        if self.signed { Int::MINUS_ONE - self.max() } else { Int::ZERO }
    }

    /// The greatest value.
    #[inline]
    pub fn max(self) -> Int {
        match u32::from(self.bits) - u32::from(self.signed) {
            magnitude @ 0..=63 => Int::new(i64::MAX >> (63 - magnitude)),
            magnitude => Int::power_of_two(magnitude) - 1,
        }
    }

    /// All the values.
    #[inline]
    pub fn range(self) -> Interval {
        Interval::between(self.min(), self.max())
    }

    /// Whether `value` is a value of this type.
    #[inline]
    pub fn contains(self, value: &Int) -> bool {
        let Some(small) = value.to_i64() else {
            return self.min() <= *value && *value <= self.max();
        };
        let excess = small >> (self.bits - u8::from(self.signed)).min(63);
        excess == 0 || (self.signed && excess == -1)
    }

    /// The value of this type that is congruent to `value`.
    pub fn wrap(self, value: &Int) -> Int {
        if self.contains(value) {
            return value.clone();
        }
        (value - self.min()).modulo(&self.modulus()) + self.min()
    }
}

/// An expression with no side effect. Copies share their operands.
///
/// In a state where an expression has no value, such as a division by zero, execution stops: a
/// domain may drop that state.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    /// A number.
    Const(Int),
    /// The value of a variable.
    Var(Var),
    /// An operation on two operands.
    Binary(Op, Arc<[Expr; 2]>),
    /// The operand, wrapped around into the range of a type.
    Wrap(IntType, Arc<Expr>),
}

impl Expr {
    /// `left op right`, exactly as given.
    pub fn binary(op: Op, left: Expr, right: Expr) -> Expr {
        Expr::Binary(op, Arc::new([left, right]))
    }

    /// This expression, wrapped into `ty`.
    pub fn wrap(self, ty: IntType) -> Expr {
        Expr::Wrap(ty, Arc::new(self))
    }

    /// The number, if this is a literal.
    #[inline]
    pub fn as_const(&self) -> Option<&Int> {
        if let Expr::Const(value) = self { Some(value) } else { None }
    }

    /// The value, if there is one. Variables are read from left to right.
    pub fn eval(&self, read: &mut impl FnMut(Var) -> Int) -> Option<Int> {
        match self {
            Expr::Const(value) => Some(value.clone()),
            Expr::Var(var) => Some(read(*var)),
            Expr::Binary(op, operands) => {
                op.apply(&operands[0].eval(read)?, &operands[1].eval(read)?)
            }
            Expr::Wrap(ty, operand) => Some(ty.wrap(&operand.eval(read)?)),
        }
    }

    /// Visits each occurrence of a variable, from left to right.
    pub fn for_each_var(&self, visit: &mut impl FnMut(Var)) {
        match self {
            Expr::Const(_) => {}
            Expr::Var(var) => visit(*var),
            Expr::Binary(_, operands) => operands.iter().for_each(|each| each.for_each_var(visit)),
            Expr::Wrap(_, operand) => operand.for_each_var(visit),
        }
    }

    /// Visits this expression and then the parts of its operands, from left to right.
    pub fn for_each_part(&self, visit: &mut impl FnMut(&Expr)) {
        visit(self);
        match self {
            Expr::Const(_) | Expr::Var(_) => {}
            Expr::Binary(_, operands) => operands.iter().for_each(|each| each.for_each_part(visit)),
            Expr::Wrap(_, operand) => operand.for_each_part(visit),
        }
    }

    /// This expression with each variable replaced.
    pub fn substitute(&self, replace: &mut impl FnMut(Var) -> Expr) -> Expr {
        match self {
            Expr::Const(_) => self.clone(),
            Expr::Var(var) => replace(*var),
            Expr::Binary(op, operands) => {
                Expr::binary(*op, operands[0].substitute(replace), operands[1].substitute(replace))
            }
            Expr::Wrap(ty, operand) => operand.substitute(replace).wrap(*ty),
        }
    }

    /// Whether the form of this expression ensures that it has a value in every state.
    pub fn is_total(&self) -> bool {
        match self {
            Expr::Const(_) | Expr::Var(_) => true,
            Expr::Binary(op @ (Op::Div(_) | Op::Rem(_) | Op::Shl | Op::Shr), operands) => {
                let is_safe = |right| op.apply(&Int::ZERO, right).is_some();
                operands[0].is_total() && operands[1].as_const().is_some_and(is_safe)
            }
            Expr::Binary(_, operands) => operands.iter().all(Expr::is_total),
            Expr::Wrap(_, operand) => operand.is_total(),
        }
    }
}

impl From<Int> for Expr {
    fn from(value: Int) -> Expr {
        Expr::Const(value)
    }
}

impl From<i64> for Expr {
    fn from(value: i64) -> Expr {
        Expr::Const(Int::new(value))
    }
}

impl From<Var> for Expr {
    fn from(var: Var) -> Expr {
        Expr::Var(var)
    }
}

impl<Right: Into<Expr>> Add<Right> for Expr {
    type Output = Expr;
    fn add(self, right: Right) -> Expr {
        Expr::binary(Op::Add, self, right.into())
    }
}

impl<Right: Into<Expr>> Sub<Right> for Expr {
    type Output = Expr;
    fn sub(self, right: Right) -> Expr {
        Expr::binary(Op::Sub, self, right.into())
    }
}

impl<Right: Into<Expr>> Mul<Right> for Expr {
    type Output = Expr;
    fn mul(self, right: Right) -> Expr {
        Expr::binary(Op::Mul, self, right.into())
    }
}

impl Neg for Expr {
    type Output = Expr;
    fn neg(self) -> Expr {
        match self {
            Expr::Const(value) => Expr::Const(-value),
            operand => Expr::from(0) - operand,
        }
    }
}
