//! Guesses on single numbers: the counters of a loop, and what it accumulates.

use impcheck_domains::{Cond, Expr, Int, Relation, Var};

use super::prelude::Prelude;
use super::{Guesser, is_multiple};
use crate::arrays::terms::{Term, Time, normal};

impl Guesser<'_> {
    pub(super) fn bound_counters(&mut self) {
        let body = self.body;
        for counter in &body.counters {
            let (var, start) = (counter.var, counter.start.clone());
            self.offer(Cond::compare(
                var,
                if counter.step.is_positive() { Relation::Ge } else { Relation::Le },
                start.clone(),
            ));
            if counter.is_steady && counter.step.abs() != Int::ONE {
                self.offer(is_multiple(Expr::from(var) - start.clone(), &counter.step));
            }
            // No counter has made more moves than there have been rounds.
            if let Some(clock) = self.clock().filter(|clock| clock.var != var) {
                let scale = Int::new(clock.step.sign() as i64 * counter.step.sign() as i64);
                let moves = (Expr::from(var) - start) * (&clock.step * &scale);
                let rounds =
                    (Expr::from(clock.var) - clock.start.clone()) * (&counter.step * &scale);
                self.offer(Cond::compare(
                    normal(&moves),
                    if counter.is_steady { Relation::Eq } else { Relation::Le },
                    normal(&rounds),
                ));
            }
        }
        let passed = body.rounds.first().into_iter().flat_map(|round| &round.passed);
        body.shared.iter().chain(passed).for_each(|cond| self.recall_test(cond));
    }

    /// What is left of a test on counters after a round that has passed it.
    fn recall_test(&mut self, cond: &Cond) {
        let Cond::Compare(relation, sides) = cond else { return };
        let changing = self.terms.parts(cond).into_iter().filter(|&part| self.changes(part));
        let counters: Option<Vec<_>> =
            changing.map(|part| self.body.counters.iter().find(|it| it.var == part)).collect();
        let Some(counters) =
            counters.filter(|all| !all.is_empty() && self.indexing(self.body, cond).is_none())
        else {
            return;
        };
        let compare = |relation| Cond::Compare(relation, sides.clone());
        match relation {
            Relation::Ne => {
                _ = self.offer(compare(Relation::Le)) | self.offer(compare(Relation::Ge))
            }
            _ if counters.iter().all(|counter| counter.is_steady) => {
                let undo = |cond: Cond, it: &&super::Counter| {
                    self.terms.replace(
                        &cond,
                        it.var,
                        &normal(&(Expr::from(it.var) - it.step.clone())),
                    )
                };
                let earlier = counters.iter().fold(cond.clone(), undo);
                self.offer(earlier);
            }
            Relation::Lt => _ = self.offer(compare(Relation::Le)),
            Relation::Gt => _ = self.offer(compare(Relation::Ge)),
            _ => {
                _ = self.offer(Cond::compare(
                    sides[0].clone(),
                    *relation,
                    sides[1].clone() + if *relation == Relation::Le { 1 } else { -1 },
                ))
            }
        }
    }

    /// Looks for a closed form of each number that one round hands to the next.
    pub(super) fn describe_accumulators(&mut self) {
        let (body, prelude) = (self.body, Prelude::of_loop(self.model, self.this));
        let is_steady = |var: Var| body.counters.iter().any(|it| it.var == var && it.is_steady);
        let mut accumulators = vec![];
        for &var in
            body.inputs.iter().filter(|&&var| self.this.vars.contains(&var) && !is_steady(var))
        {
            let start = prelude
                .value(var, self.terms)
                .unwrap_or_else(|| self.terms.var(Term::Entry(var)).into());
            accumulators.push((var, start));
        }
        for (array, index) in self.fixed_cells() {
            let cell = self.terms.cell(array, &index, Time::Now);
            if self.changes(cell) && body.accesses.contains(&(array, index.clone(), false)) {
                let start = prelude.stored(array, &index, self.terms);
                accumulators.push((
                    cell,
                    start.unwrap_or_else(|| self.terms.cell(array, &index, Time::Entry).into()),
                ));
            }
        }
        accumulators.iter().for_each(|(var, start)| self.fit_number(*var, start));
    }
}
