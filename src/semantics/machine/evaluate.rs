//! The values of expressions and conditions.

use impcheck_domains::{Cond, Expr, Int};

use super::{Limit, Machine, Stop};
use crate::cfg::Pointer;
use crate::semantics::outcome::{BITS_PER_STEP, MAX_NUMBER_BITS};
use crate::semantics::primitive::low_bits;

impl Machine<'_> {
    #[inline]
    pub(super) fn evaluate(&mut self, expr: &Expr) -> Result<Int, Stop> {
        match expr {
            Expr::Const(value) => Ok(value.clone()),
            Expr::Var(var) => self.read(*var),
            _ => self.evaluate_operation(expr),
        }
    }

    /// The value of an operand that the graph keeps within 64 bits, such as a size or an offset.
    #[inline]
    pub(super) fn evaluate_small(&mut self, expr: &Expr) -> Result<i64, Stop> {
        Ok(low_bits(&self.evaluate(expr)?) as i64)
    }

    pub(super) fn evaluate_pointer(&mut self, pointer: &Pointer) -> Result<Pointer<i64>, Stop> {
        let [object, offset, size] = pointer.0.each_ref().map(|part| self.evaluate_small(part));
        Ok(Pointer([object?, offset?, size?]))
    }

    fn evaluate_operation(&mut self, expr: &Expr) -> Result<Int, Stop> {
        match expr {
            Expr::Binary(op, operands) => {
                let (left, right) = (self.evaluate(&operands[0])?, self.evaluate(&operands[1])?);
                let value = op.apply(&left, &right).ok_or(Stop::Blocked)?;
                if left.to_i64().is_none() || right.to_i64().is_none() {
                    if value.bits() > MAX_NUMBER_BITS {
                        return Err(self.exceed(Limit::Number));
                    }
                    self.spend(left.bits().max(right.bits()) / BITS_PER_STEP)?;
                }
                Ok(value)
            }
            Expr::Wrap(ty, operand) => Ok(ty.wrap(&self.evaluate(operand)?)),
            Expr::Const(_) | Expr::Var(_) => self.evaluate(expr),
        }
    }

    pub(super) fn test(&mut self, cond: &Cond) -> Result<bool, Stop> {
        Ok(match cond {
            Cond::Bool(value) => *value,
            Cond::Compare(relation, sides) => {
                relation.holds(&self.evaluate(&sides[0])?, &self.evaluate(&sides[1])?)
            }
            Cond::Fits(ty, value) => ty.contains(&self.evaluate(value)?),
            Cond::Not(inner) => !self.test(inner)?,
            Cond::All(parts) | Cond::Any(parts) => {
                let neutral = matches!(cond, Cond::All(_));
                for part in parts.iter() {
                    if self.test(part)? != neutral {
                        return Ok(!neutral);
                    }
                }
                neutral
            }
        })
    }
}
