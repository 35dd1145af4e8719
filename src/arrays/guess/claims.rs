//! Guesses from assertions. What is asserted after a loop, or in it, is often its invariant once the
//! end of the range is replaced by the counter (Gries, "The Science of Programming", 1981).

use impcheck_domains::{Cond, Expr};

use super::body::{Counter, implication};
use super::prelude::Prelude;
use super::{Guesser, given};
use crate::arrays::model::{Model, Step};
use crate::arrays::terms::Terms;

/// The most assertions that one loop takes guesses from.
const MAX_CLAIMS: usize = 16;

/// The conjuncts of all checks, without the temporaries in them, each with its block.
pub fn on_variables(model: &Model, terms: &mut Terms) -> Vec<(usize, Cond)> {
    let mut claims = vec![];
    for (at, block) in model.blocks.iter().enumerate() {
        for (position, step) in block.steps.iter().enumerate() {
            if let Step::Check(_, cond) = step {
                let prelude = Prelude::before(model, at, position);
                let cond =
                    cond.substitute(&mut |var| prelude.value(var, terms).unwrap_or(var.into()));
                claims.extend(cond.conjuncts().iter().map(|part| (at, part.clone())));
            }
        }
    }
    claims
}

impl Guesser<'_> {
    pub(super) fn adopt_claims(&mut self, claims: &[(usize, Cond)]) {
        let (body, head) = (self.body, self.this.blocks.start);
        let own = body.claimed.iter().map(|claim| given(claim, &body.shared));
        let later = claims.iter().filter(|(block, _)| *block >= head).filter(|(block, claim)| {
            // One on the cells that another loop goes through is a claim on a whole segment.
            let other = self
                .model
                .loops
                .iter()
                .rposition(|it| it.blocks.contains(block))
                .filter(|&it| it != self.index);
            other.is_none_or(|it| {
                !self.terms.parts(claim).iter().any(|part| self.model.loops[it].vars.contains(part))
            })
        });
        let claims =
            own.chain(later.map(|(_, claim)| claim.clone())).filter(|claim| self.concerns(claim));
        let claims: Vec<Cond> = claims.take(MAX_CLAIMS).collect();
        claims.iter().for_each(|claim| self.adopt(claim));
        (self.index + 1..self.model.loops.len()).for_each(|other| self.adopt_claims_of(other));
    }

    fn concerns(&self, claim: &Cond) -> bool {
        self.terms.parts(claim).into_iter().any(|part| self.changes(part))
    }

    fn adopt(&mut self, claim: &Cond) {
        self.offer(claim.clone());
        if let Some(clock) = self.clock()
            && let Some(Expr::Var(limit)) = self.limit(self.body, clock)
        {
            let so_far = self.terms.replace(claim, limit, &clock.var.into());
            self.offer(so_far);
        }
    }

    /// Takes guesses from what a later or an inner loop asserts of each cell that it comes to.
    fn adopt_claims_of(&mut self, other: usize) {
        let (own, body) = (self.body, &self.bodies[other]);
        for claim in body.claimed.iter().take(MAX_CLAIMS) {
            let Some(counter) = self.indexing(body, claim) else { continue };
            let is_test = |cond: &&Cond| {
                self.indexing(body, cond).is_none() && self.terms.parts(cond).contains(&counter.var)
            };
            let tests: Vec<Cond> = body.shared.iter().filter(is_test).cloned().collect();
            let of_cell = self.generalized(&given(claim, &tests), counter);
            if let Some(guards) = own.guards.get(&other) {
                // As it is written: for the values that the other counter takes, if its loop is reached.
                let mut segment = self.passed(counter).conjuncts().to_vec();
                segment.retain(|part| !self.terms.parts(part).contains(&counter.var));
                segment.extend(tests.iter().map(|test| self.generalized(test, counter)));
                let is_needed =
                    |guard: &&Cond| !own.shared.contains(guard) && !self.has_unknown(guard);
                let guards: Vec<Cond> = guards.iter().filter(is_needed).cloned().collect();
                self.offer_as_written(Cond::all(segment), implication(&guards, of_cell.clone()));
            }
            if self.concerns(&of_cell) {
                // The code before the loop may have seen to the first cells.
                let is_alike = |it: &&Counter| {
                    it.step.sign() == counter.step.sign() && it.start != counter.start
                };
                for own in own.counters.iter().filter(is_alike) {
                    self.offer_over(
                        self.between(own, counter.start.clone(), own.var.into()),
                        own,
                        of_cell.clone(),
                    );
                }
                own.counters.iter().for_each(|counter| {
                    _ = self.offer_over(self.passed(counter), counter, of_cell.clone())
                });
            }
        }
    }
}
