//! The arithmetic operators, with their wrap-around and their checks.

use impcheck_domains::{Cond, Expr, Int, IntType, Interval, Lattice, Op, Relation};

use super::float::Float;
use super::order::Event;
use super::types::{common, promoted};
use super::value::{Number, Value, comparison, congruent};
use super::{Lowering, Result};
use crate::cfg::CheckKind;
use crate::source::Span;
use crate::syntax::c::target::{INT, signed};

/// The type of ACSL's unbounded integers. Nothing is wrapped into it or checked against it.
const LOGIC: IntType = signed(u8::MAX);

/// A value with more operations gets a variable, since each check on it would repeat them all.
const MAX_OPERATIONS: usize = 24;

/// Where an operation and its right operand are.
#[derive(Clone, Copy)]
pub struct Site {
    pub whole: Span,
    pub right: Span,
}

/// `left op right`, which is folded if both are constants.
pub fn fold(op: Op, left: Expr, right: Expr) -> Expr {
    let folded = left.as_const().zip(right.as_const()).and_then(|(a, b)| op.apply(a, b));
    folded.map_or_else(|| Expr::binary(op, left, right), Expr::Const)
}

/// What is left of `room` after the operations in `expr`, if they fit.
fn room_after(expr: &Expr, room: usize) -> Option<usize> {
    match expr {
        Expr::Const(_) | Expr::Var(_) => Some(room),
        Expr::Wrap(_, operand) => room_after(operand, room),
        Expr::Binary(_, operands) => {
            room_after(&operands[1], room_after(&operands[0], room.checked_sub(1)?)?)
        }
    }
}

impl Lowering<'_> {
    pub(super) fn check(&mut self, kind: CheckKind, span: Span, subject: Span, cond: Cond) {
        self.effects.record(Event::Check);
        self.builder.check(kind, span, subject, cond);
    }

    /// Converts both to the type in which an operator works on them.
    #[inline]
    pub(super) fn balance(&self, left: Number, right: Number) -> (Number, Number) {
        if self.is_in_logic {
            return (Number { ty: LOGIC, ..left }, Number { ty: LOGIC, ..right });
        }
        if left.ty == right.ty && left.ty.bits >= INT.bits {
            return (left, right);
        }
        let ty = common(left.ty, right.ty);
        (left.wrapped(ty), right.wrapped(ty))
    }

    pub(super) fn operate(
        &mut self,
        op: Op,
        left: Value,
        right: Value,
        site: Site,
    ) -> Result<Value> {
        match (left, right) {
            (Value::Integer(left), Value::Integer(right)) => {
                Ok(Value::Integer(self.arithmetic(op, left, right, site)))
            }
            (left, right) => {
                match (Float::balance(&left, &right).and_then(|(a, b)| a.apply(op, b)), left) {
                    (Some(result), _) => Ok(Value::Float(result)),
                    (None, Value::Integer(_)) => Err(right.misuse(site.right)),
                    (None, left) => Err(left.misuse(site.whole)),
                }
            }
        }
    }

    pub(super) fn arithmetic(&mut self, op: Op, left: Number, right: Number, site: Site) -> Number {
        let result = match op {
            Op::Shl | Op::Shr => self.shift(op, left, right, site),
            _ => self.balanced(op, left, right, site),
        };
        match room_after(&result.expr, MAX_OPERATIONS) {
            Some(_) => result,
            None => self.snapshot(result),
        }
    }

    fn balanced(&mut self, op: Op, left: Number, right: Number, site: Site) -> Number {
        let (left, right) = self.balance(left, right);
        if let Op::Div(rounding) | Op::Rem(rounding) = op {
            if right.expr.as_const().is_none_or(Int::is_zero) {
                let is_nonzero = comparison(right.expr.clone(), Relation::Ne, 0.into());
                self.check(CheckKind::DivisionByZero, site.whole, site.right, is_nonzero);
            }
            // A remainder is undefined where the quotient is.
            if op == Op::Rem(rounding) && right.range.contains(&Int::MINUS_ONE) {
                self.exact(Op::Div(rounding), left.clone(), right.clone(), site);
            }
        }
        self.exact(op, left, right, site)
    }

    fn shift(&mut self, op: Op, left: Number, amount: Number, site: Site) -> Number {
        let ty = if self.is_in_logic { LOGIC } else { promoted(left.ty) };
        let width = Int::from(u32::from(ty.bits));
        let allowed = Interval::between(0, &width - 1);
        if amount.expr.as_const().is_none_or(|amount| !allowed.contains(amount)) {
            let is_allowed = Cond::all([
                comparison(amount.expr.clone(), Relation::Ge, 0.into()),
                comparison(amount.expr.clone(), Relation::Lt, width.into()),
            ]);
            self.check(CheckKind::Shift, site.whole, site.right, is_allowed);
        }
        let amount = Number { range: amount.range.intersection(&allowed), ..amount };
        let mut left = Number { ty, ..left };
        let naturals = Interval::at_least(0);
        if op == Op::Shl && ty != LOGIC && !left.range.leq(&naturals) {
            let is_natural = comparison(left.expr.clone(), Relation::Ge, 0.into());
            self.check(CheckKind::Shift, site.whole, site.right, is_natural);
            left.range = if left.expr.as_const().is_some() {
                left.range
            } else {
                left.range.intersection(&naturals)
            };
        }
        match amount.range.as_singleton().and_then(|amount| Op::Shl.apply(&Int::ONE, amount)) {
            Some(factor) if op == Op::Shl => {
                self.exact(Op::Mul, left, Number::constant(factor, ty), site)
            }
            _ => self.exact(op, left, amount, site),
        }
    }

    /// The mathematical result, wrapped if the type of `left` is unsigned, and else checked.
    fn exact(&mut self, op: Op, left: Number, right: Number, site: Site) -> Number {
        let (ty, range) = (left.ty, left.range.apply(op, &right.range));
        if range.is_bottom() {
            // A check has failed for certain, so the value is never used.
            return Number::variable(self.builder.local(None, ty.range()), ty);
        }
        if ty == LOGIC || range.fits(ty) {
            let expr = fold(op, left.expr, right.expr);
            return Number {
                range: expr.as_const().cloned().map_or(range, Interval::singleton),
                expr,
                ty,
            };
        }
        if !ty.signed {
            let is_modular = matches!(op, Op::Add | Op::Sub | Op::Mul);
            let operand = |it: Number| if is_modular { congruent(it.expr, ty) } else { it.expr };
            return Number { expr: fold(op, operand(left), operand(right)), ty, range }.wrapped(ty);
        }
        let expr = fold(op, left.expr, right.expr);
        if let Expr::Const(value) = &expr {
            if !ty.contains(value) {
                self.check(
                    CheckKind::Overflow,
                    site.whole,
                    site.whole,
                    Cond::fits(expr.clone(), ty),
                );
            }
            // Where no code runs, as in an enum, gcc wraps.
            return Number::constant(ty.wrap(value), ty);
        }
        self.check(CheckKind::Overflow, site.whole, site.whole, Cond::fits(expr.clone(), ty));
        let range = range.intersection(&ty.range());
        Number { expr, ty, range: if range.is_bottom() { ty.range() } else { range } }
    }
}
