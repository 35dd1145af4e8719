//! The values of expressions and conditions.

use impcheck_domains::{Cond, Expr, Int};

use super::{Environment, Machine, Stop};
use crate::semantics::outcome::{BITS_PER_STEP, MAX_NUMBER_BITS};

impl<E: Environment> Machine<'_, E> {
    #[inline]
    pub(super) fn evaluate(&mut self, expr: &Expr) -> Result<Int, Stop> {
        match expr {
            Expr::Const(value) => Ok(value.clone()),
            Expr::Var(var) => self.read(*var),
            _ => self.evaluate_operation(expr),
        }
    }

    fn evaluate_operation(&mut self, expr: &Expr) -> Result<Int, Stop> {
        match expr {
            Expr::Binary(op, operands) => {
                let (left, right) = (self.evaluate(&operands[0])?, self.evaluate(&operands[1])?);
                let value = op.apply(&left, &right).ok_or(Stop::Blocked)?;
                if left.to_i64().is_none() || right.to_i64().is_none() {
                    if value.bits() > MAX_NUMBER_BITS {
                        return Err(Stop::TooLarge);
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
