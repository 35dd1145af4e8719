//! Integer arithmetic, with its wrap-around and its checks. The library checks only divisors.

use impcheck_domains::{Cond, Expr, Int, Interval, Lattice, Op, Relation};

use super::{Emitter, Site};
use crate::cfg::CheckKind;
use crate::cfg::c::value::{Number, UNBOUNDED, comparison, congruent, fold};

/// A value with more operations gets a variable, since each check on it would repeat them all.
const MAX_OPERATIONS: usize = 24;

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

impl Emitter {
    /// Works in the type of `left`. The site's subject is the right operand.
    pub fn arithmetic(&mut self, op: Op, left: Number, right: Number, site: Site) -> Number {
        let result = match op {
            Op::Shl | Op::Shr if self.is_in_library() => self.exact(op, left, right, site),
            Op::Shl | Op::Shr => self.shift(op, left, right, site),
            Op::Div(rounding) | Op::Rem(rounding) => {
                if right.expr.as_const().is_none_or(Int::is_zero) {
                    let is_nonzero = comparison(right.expr.clone(), Relation::Ne, 0);
                    self.check(CheckKind::DivisionByZero, site, is_nonzero);
                }
                // A remainder is undefined where the quotient is.
                if op == Op::Rem(rounding) && right.range.contains(&Int::MINUS_ONE) {
                    self.exact(Op::Div(rounding), left.clone(), right.clone(), site);
                }
                self.exact(op, left, right, site)
            }
            _ => self.exact(op, left, right, site),
        };
        self.shortened(result)
    }

    pub fn shortened(&mut self, number: Number) -> Number {
        match room_after(&number.expr, MAX_OPERATIONS) {
            Some(_) => number,
            None => self.snapshot(number),
        }
    }

    fn shift(&mut self, op: Op, mut left: Number, amount: Number, site: Site) -> Number {
        let width = Int::from(u32::from(left.ty.bits));
        let allowed = Interval::between(0, &width - 1);
        if amount.expr.as_const().is_none_or(|amount| !allowed.contains(amount)) {
            let is_allowed = Cond::all([
                comparison(amount.expr.clone(), Relation::Ge, 0),
                comparison(amount.expr.clone(), Relation::Lt, width),
            ]);
            self.check(CheckKind::Shift, site, is_allowed);
        }
        let amount = Number { range: amount.range.intersection(&allowed), ..amount };
        let naturals = Interval::at_least(0);
        if op == Op::Shl && left.ty != UNBOUNDED && !left.range.leq(&naturals) {
            self.check(CheckKind::Shift, site, comparison(left.expr.clone(), Relation::Ge, 0));
            left = left.within(&naturals);
        }
        match amount.range.as_singleton().and_then(|amount| Op::Shl.apply(&Int::ONE, amount)) {
            Some(factor) if op == Op::Shl => {
                self.exact(Op::Mul, left, Number::exactly(factor), site)
            }
            _ => self.exact(op, left, amount, site),
        }
    }

    /// The mathematical result, wrapped if the type of `left` is unsigned, and else checked.
    fn exact(&mut self, op: Op, left: Number, right: Number, site: Site) -> Number {
        let (ty, range) = (left.ty, left.range.apply(op, &right.range));
        if range.is_bottom() {
            // A check has failed for certain, so the value is never used.
            return Number::variable(self.local(None, ty.range()), ty);
        }
        if ty == UNBOUNDED || range.fits(ty) {
            let expr = fold(op, left.expr, right.expr);
            let range = expr.as_const().cloned().map_or(range, Interval::singleton);
            return Number { expr, ty, range };
        }
        if !ty.signed || self.is_in_library() {
            let is_modular = matches!(op, Op::Add | Op::Sub | Op::Mul);
            let operand = |it: Number| if is_modular { congruent(it.expr, ty) } else { it.expr };
            return Number { expr: fold(op, operand(left), operand(right)), ty, range }.wrapped(ty);
        }
        let expr = fold(op, left.expr, right.expr);
        if !expr.as_const().is_some_and(|value| ty.contains(value)) {
            self.check(CheckKind::Overflow, site.span.into(), Cond::fits(expr.clone(), ty));
        }
        match expr {
            Expr::Const(value) => Number::constant(ty.wrap(&value), ty),
            expr => Number { expr, ty, range: ty.range() }.within(&range),
        }
    }
}
