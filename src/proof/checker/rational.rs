//! The checker's simplex, for those who search for a proof. No verdict rests on what it finds.

use impcheck_domains::{Int, LinearForm, Var};

use super::clauses::Literal;
use super::fuel::{Fuel, OutOfFuel};
use super::ratio::Ratio;
use super::simplex::{Bound, Simplex};
use super::sum::{Side, Sum, Unknown};

/// Linear constraints on rational unknowns. A copy goes on from the last solution.
#[derive(Clone, Default)]
pub struct LinearProgram {
    simplex: Simplex,
    is_refuted: bool,
}

impl LinearProgram {
    /// A new unknown. Before the first constraint, they are numbered from 0.
    pub fn unknown(&mut self) -> Var {
        Var(self.simplex.unknown(Int::ZERO.into()).0 as u32)
    }

    /// Requires `form == 0`, or else `form >= 0`.
    pub fn require(&mut self, form: &LinearForm, is_equality: bool) {
        let constant = form.constant();
        let (unknown, side, limit) = match form.terms() {
            [] => {
                return self.is_refuted |=
                    constant.is_negative() || (is_equality && !constant.is_zero());
            }
            [(var, by)] if *by == Int::ONE => (Unknown(var.index()), Side::Lower, -constant),
            [(var, by)] if *by == Int::MINUS_ONE => {
                (Unknown(var.index()), Side::Upper, constant.clone())
            }
            terms => {
                let add = |sum: Sum, (var, by): &(Var, Int)| {
                    sum.combine(&Int::ONE, &Unknown(var.index()).into(), by)
                };
                (
                    self.simplex.define(terms.iter().fold(Sum::default(), add)),
                    Side::Lower,
                    -constant,
                )
            }
        };
        for side in std::iter::once(side).chain(is_equality.then(|| side.opposite())) {
            let bound = Bound { limit: limit.clone(), reason: Literal::TRUE };
            self.is_refuted |= self.simplex.restrict(unknown, side, bound).is_some();
        }
    }

    pub fn is_solvable(&mut self, fuel: &mut Fuel) -> Result<bool, OutOfFuel> {
        fuel.burn(8 * self.simplex.len() + 1)?;
        self.is_refuted = self.is_refuted || self.simplex.check(fuel)?.is_some();
        Ok(!self.is_refuted)
    }

    /// The least positive number whose products with the values of `unknowns` are whole.
    pub fn common_denominator(&self, unknowns: impl Iterator<Item = Var>) -> Int {
        unknowns.fold(Int::ONE, |multiple, var| {
            let own = self.simplex.value(Unknown(var.index())).denominator();
            own.div_floor(&own.gcd(&multiple)) * &multiple
        })
    }

    /// The value of `unknown` in the last solution, times `scale` and rounded down.
    pub fn scaled_value(&self, unknown: Var, scale: &Int) -> Int {
        let value = self.simplex.value(Unknown(unknown.index()));
        Ratio::from(Int::ZERO).plus_scaled(value, scale, &Int::ONE).floor()
    }
}
