//! Drops guesses until those that are left are inductive (Houdini), and then decides the checks.

mod passive;
mod query;

use std::collections::BTreeSet;

use impcheck_domains::{Cond, Relation, work};

use self::passive::{Passive, State};
use self::query::{Query, Reach};
use super::guess::Guess;
use super::model::Model;
use super::terms::Terms;
use crate::cfg::CheckId;

/// The checker's work on one question, from the facts nearby and from all.
const MAX_NEAR_FUEL: u64 = 60_000;
const MAX_FUEL: u64 = 1_000_000;

struct Prover<'a> {
    model: &'a Model,
    terms: &'a Terms,
    passive: &'a Passive,
    /// By loop.
    guesses: &'a mut [Vec<Guess>],
    deadline: u64,
}

/// Those of `targets` that never fail. Leaves in `guesses` only invariants.
pub fn checks(
    model: &Model,
    terms: &Terms,
    guesses: &mut [Vec<Guess>],
    targets: &BTreeSet<CheckId>,
    deadline: u64,
) -> BTreeSet<CheckId> {
    let passive = Passive::of(model);
    let mut prover = Prover { model, terms, passive: &passive, guesses, deadline };
    // A nest of loops rests on those before it, and on no later one.
    let mut outermost = 0;
    while let Some(nest) = model.loops.get(outermost) {
        prover.settle(outermost..nest.inner.end);
        outermost = nest.inner.end;
    }
    let mut proved = targets.clone();
    for check in &passive.checks {
        if proved.contains(&check.id)
            && !prover.shows(check.path, check.block, &|query| query.cond(&check.cond))
        {
            proved.remove(&check.id);
        }
    }
    proved
}

impl Prover<'_> {
    fn settle(&mut self, nest: std::ops::Range<usize>) {
        let mut rests_on_dropped = true;
        while std::mem::take(&mut rests_on_dropped) {
            let mut has_kept = false;
            for is_entry in [true, false] {
                for index in nest.clone() {
                    let mut position = 0;
                    while position < self.guesses[index].len() {
                        if self.holds(index, position, is_entry) {
                            // No proof at the entry of the whole nest uses a guess of the nest.
                            has_kept |= !is_entry || index != nest.start;
                            position += 1;
                            continue;
                        }
                        rests_on_dropped |= has_kept;
                        let guess = &mut self.guesses[index][position];
                        if !(is_entry && guess.weaken()) {
                            self.guesses[index].remove(position);
                        }
                    }
                }
            }
        }
    }

    /// Whether a guess holds when its loop is entered, or else after each round.
    fn holds(&self, index: usize, position: usize, is_entry: bool) -> bool {
        let Some(visit) = &self.passive.loops[index] else { return true };
        let (guess, head) = (&self.guesses[index][position], self.model.loops[index].blocks.start);
        let cond = guess.cond();
        let anywhere = |state: &State| {
            self.shows(state.path, head, &|query| {
                let k = query.arbitrary();
                query.instance(&cond, [state, &visit.entry], &k, 0)
            })
        };
        if is_entry {
            return anywhere(&visit.entry);
        }
        let Some(counter) = guess.counter else { return visit.rounds.iter().all(anywhere) };
        // With the counter itself for `k`, polynomials in the two are alike with no search.
        visit.rounds.iter().all(|state| {
            [true, false].into_iter().all(|is_latest| {
                self.shows(state.path, head, &|query| {
                    let latest = query.expr(&visit.head.values[counter.index()]);
                    let k = if is_latest { latest.clone() } else { query.arbitrary() };
                    let is_covered = if is_latest {
                        Cond::Bool(false)
                    } else {
                        Cond::compare(k.clone(), Relation::Eq, latest)
                    };
                    Cond::any([is_covered, query.instance(&cond, [state, &visit.entry], &k, 0)])
                })
            })
        })
    }

    /// Whether `goal` holds at the end of `path`, which is in `block` or leads there.
    fn shows(
        &self,
        path: passive::Path,
        block: usize,
        goal: &dyn Fn(&mut Query<'_>) -> Cond,
    ) -> bool {
        let nest = self.model.loops.iter().position(|it| it.blocks.contains(&block));
        let start =
            nest.and_then(|index| self.passive.loops[index].as_ref()).map(|visit| visit.head.path);
        let attempts = start
            .map(|it| (Reach::Since(it), MAX_NEAR_FUEL))
            .into_iter()
            .chain([(Reach::All, MAX_FUEL)]);
        attempts.take_while(|_| work::spent() < self.deadline).any(|(reach, fuel)| {
            let mut query =
                Query::new(self.model, self.terms, self.passive, self.guesses, path, reach);
            let goal = goal(&mut query);
            query.proves(goal, fuel)
        })
    }
}
