//! The built-in checker of verification conditions.
//!
//! It decides linear integer arithmetic with case splits and divisibility, proves polynomial
//! identities and simple facts about products, and says unknown otherwise. Of the domains it uses
//! only the numbers and the syntax of expressions, so a fault in a domain cannot recur here.

mod arithmetic;
mod clauses;
mod encode;
mod fuel;
mod lemmas;
mod monomials;
mod omega;
mod ranges;
mod ratio;
mod search;
mod simplex;
mod sum;
#[cfg(test)]
mod tests;

pub use self::fuel::Fuel;
use self::fuel::OutOfFuel;
use super::logic::{Answer, Cone, Implication, Logic};

/// The number of paths in the first cone that is tried, and its growth from one try to the next.
const FIRST_REACH: usize = 12;
const GROWTH: usize = 8;
/// The work that one cone may take, and the part of it that may follow the first lemma.
const CONE_FUEL: u64 = 60_000_000;
const LEMMA_FUEL: u64 = 1_500_000;
const MOST_ROUNDS: usize = 60;

/// Decides `claim` if it can.
///
/// Most conditions follow from the last few statements, so it looks back only as far as it must.
pub fn decide(logic: &Logic, claim: &Implication, fuel: &mut Fuel) -> Answer {
    if claim.goal == impcheck_domains::Cond::Bool(true) {
        return Answer::Valid;
    }
    let mut reach = FIRST_REACH;
    while !fuel.is_spent() {
        let cone = logic.cone([claim], reach);
        match fuel.lend(CONE_FUEL, |fuel| decide_within(logic, claim, &cone, fuel)) {
            Ok(Answer::Unknown) | Err(OutOfFuel) if !cone.is_whole => reach *= GROWTH,
            answer => return answer.unwrap_or(Answer::Unknown),
        }
    }
    Answer::Unknown
}

fn decide_within(
    logic: &Logic,
    claim: &Implication,
    cone: &Cone,
    fuel: &mut Fuel,
) -> Result<Answer, OutOfFuel> {
    let mut encoding = encode::Encoding::new(logic, claim, cone, fuel)?;
    if !encoding.arithmetic.search.solve(fuel)? {
        return Ok(Answer::Valid);
    }
    let mut lemmas = lemmas::Lemmas::default();
    fuel.lend(if cone.is_whole { LEMMA_FUEL } else { LEMMA_FUEL / 8 }, |fuel| {
        for _ in 0..MOST_ROUNDS {
            if cone.is_whole
                && let Some(values) = logic.refute(claim, cone, |it| encoding.solution(it))
            {
                return Ok(Answer::Invalid(values));
            }
            if !lemmas.refine(&mut encoding.arithmetic, fuel)? {
                break;
            }
            if !encoding.arithmetic.search.solve(fuel)? {
                return Ok(Answer::Valid);
            }
        }
        Ok(Answer::Unknown)
    })
}
