//! The built-in checker of verification conditions.
//!
//! It decides linear integer arithmetic with case splits and divisibility, proves polynomial
//! identities and simple facts about products, and says unknown otherwise. Of the domains it uses
//! only the numbers and the syntax of expressions, so a fault in a domain cannot recur here.

mod arithmetic;
mod bounds;
mod cells;
mod clauses;
mod encode;
mod estimates;
mod fuel;
mod lemmas;
mod monomials;
mod omega;
mod range;
mod ratio;
mod rational;
mod relevance;
mod search;
mod simplex;
mod sum;
#[cfg(test)]
mod tests;

use std::cell::OnceCell;

use self::estimates::Estimates;
pub use self::fuel::{Fuel, OutOfFuel};
pub use self::rational::LinearProgram;
use self::relevance::Relevance;
use super::logic::{Answer, Cone, Implication, Logic};

/// The number of paths in the first cone that is tried, and its growth from one try to the next.
const FIRST_REACH: usize = 12;
const GROWTH: usize = 8;
/// A cone of more paths than this is tried only after a smaller one.
const MAX_SHORT_REACH: usize = 150;
/// The work that one cone may take, and the part of it that may follow the first lemma.
const MAX_CONE_FUEL: u64 = 50_000_000;
const MAX_LEMMA_FUEL: u64 = 1_500_000;
const MAX_ROUNDS: usize = 60;

/// Decides claims in one [`Logic`].
pub struct Checker<'a> {
    pub logic: &'a Logic,
    estimates: Estimates<'a>,
    relevance: OnceCell<Relevance>,
}

impl<'a> Checker<'a> {
    pub fn new(logic: &'a Logic) -> Checker<'a> {
        Checker { logic, estimates: Estimates::new(logic), relevance: OnceCell::new() }
    }

    /// Tries only a few steps: the latest, and then those that share symbols with the claim. So its
    /// cost does not depend on the size of the logic.
    pub fn decide_locally(&self, claim: &Implication, fuel: &mut Fuel) -> Answer {
        if self.estimates.prove(claim) {
            return Answer::Valid;
        }
        let cone = self.logic.cone([claim], FIRST_REACH);
        let first =
            fuel.lend(fuel.left() / 2, |fuel| decide_within(self.logic, claim, &cone, fuel));
        match first.unwrap_or(Answer::Unknown) {
            Answer::Unknown if !cone.is_whole => {
                let relevance = self.relevance.get_or_init(|| Relevance::new(self.logic));
                let cone = relevance.cone(self.logic, claim);
                decide_within(self.logic, claim, &cone, fuel).unwrap_or(Answer::Unknown)
            }
            answer => answer,
        }
    }

    /// Looks back over the latest `reach` paths, and no further.
    pub fn decide_near(&self, claim: &Implication, reach: usize, fuel: &mut Fuel) -> Answer {
        let is_shown = if reach > MAX_SHORT_REACH {
            fuel.lend(fuel.left() / 2, |fuel| self.decide_locally(claim, fuel)) == Answer::Valid
        } else {
            self.estimates.prove(claim)
        };
        if is_shown {
            return Answer::Valid;
        }
        let cone = self.logic.cone([claim], reach);
        decide_within(self.logic, claim, &cone, fuel).unwrap_or(Answer::Unknown)
    }

    /// Most claims follow from bounds or from the last few statements, so the search looks back only
    /// as far as it must.
    pub fn decide(&self, claim: &Implication, fuel: &mut Fuel) -> Answer {
        if self.estimates.prove(claim) {
            return Answer::Valid;
        }
        let mut reach = FIRST_REACH;
        while !fuel.is_spent() {
            let cone = self.logic.cone([claim], reach);
            match fuel.lend(MAX_CONE_FUEL, |fuel| decide_within(self.logic, claim, &cone, fuel)) {
                Ok(Answer::Unknown) | Err(OutOfFuel) if !cone.is_whole => reach *= GROWTH,
                answer => return answer.unwrap_or(Answer::Unknown),
            }
        }
        Answer::Unknown
    }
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
    fuel.lend(if cone.is_whole { MAX_LEMMA_FUEL } else { MAX_LEMMA_FUEL / 8 }, |fuel| {
        for _ in 0..MAX_ROUNDS {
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
