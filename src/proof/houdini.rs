//! Finds the guesses that can be relied on (Flanagan and Leino's Houdini, 2001).

use std::collections::{BTreeMap, BTreeSet};

use impcheck_domains::{Cond, Interval};
use rustc_hash::FxHashMap;

use super::checker::Checker;
use super::generate::Purpose;
use super::logic::{Answer, Implication, Logic, Path, Step};
use super::outline::{ClauseId, Origin, Outline};
use super::prover::Prover;

/// The most steps of logic that are generated: a fixed part, and this many times those of each unit.
const MAX_STEPS_BASE: usize = 1_000_000;
const MAX_ROUNDS: usize = 12;
/// The most clauses at one place that are compared with each other, and the work for each.
const MAX_COMPARED: usize = 60;
const MAX_COMPARISON_FUEL: u64 = 30_000;

/// Drops guesses until those that are left hold wherever they are required, given each other.
///
/// Gives those that it dropped, in order. One is invalid only if it fails although all that it
/// rests on was assumed.
pub fn keep_inductive(
    outline: &mut Outline<'_>,
    prover: &mut Prover<'_>,
) -> Vec<(ClauseId, Answer)> {
    let mut dropped = vec![];
    if outline.clauses.iter().all(|clause| clause.origin != Origin::Guessed) {
        return dropped;
    }
    // Units are named by their positions here. One waits for the next round if its turn is past.
    let mut waiting: BTreeSet<usize> = (0..outline.units.len()).collect();
    let mut users = vec![vec![]; outline.clauses.len()];
    let (mut is_weakened, mut next) = (vec![false; outline.units.len()], 0);
    let mut is_known = vec![false; outline.units.len()];
    let mut steps_left = MAX_STEPS_BASE;
    while let Some(&unit) = waiting.range(next..).next().or(waiting.first()) {
        waiting.remove(&unit);
        next = unit + 1;
        let mut logic = Logic::default();
        let conditions = outline.conditions(outline.units[unit], &mut logic);
        let steps = logic.positions().len();
        if !std::mem::replace(&mut is_known[unit], true) {
            steps_left += MAX_ROUNDS * steps;
            conditions.assumed.iter().for_each(|&clause| users[clause].push(unit));
        }
        // Past the limit every guess fails, which ends a long chain of failures at once.
        steps_left = steps_left.saturating_sub(steps);
        let checker = Checker::new(&logic);
        let mut objections = BTreeMap::new();
        for (purpose, claim) in &conditions.list {
            if let Purpose::Entry(clause) | Purpose::Exit(clause) = *purpose
                && outline.clauses[clause].origin == Origin::Guessed
                && !objections.contains_key(&clause)
            {
                let answer = if steps_left > 0 {
                    prover.decide(&checker, claim).answer
                } else {
                    Answer::Unknown
                };
                objections.extend((answer != Answer::Valid).then_some((clause, answer)));
            }
        }
        let is_first_try = !is_weakened[unit];
        for (clause, answer) in objections {
            outline.clauses[clause].is_dropped = true;
            dropped.push((clause, if is_first_try { answer } else { Answer::Unknown }));
            for user in std::mem::take(&mut users[clause]) {
                is_weakened[user] = true;
                waiting.insert(user);
            }
        }
    }
    dropped
}

/// Drops each guess that the other clauses at its place imply, from the first on. What is left says
/// the same, and so is inductive if the whole was.
pub fn drop_redundant(outline: &mut Outline<'_>, prover: &mut Prover<'_>) {
    for id in 0..outline.clauses.len() {
        let clause = &outline.clauses[id];
        if clause.origin != Origin::Guessed || clause.is_dropped {
            continue;
        }
        let others = outline.at(clause.instance, clause.place).filter(|&(other, _)| other != id);
        let others: Vec<_> = others.take(MAX_COMPARED).map(|(_, cond)| cond.clone()).collect();
        outline.clauses[id].is_dropped =
            others.len() < MAX_COMPARED && implies(prover, &Cond::all(others), &clause.cond);
    }
}

fn implies(prover: &mut Prover<'_>, premise: &Cond, conclusion: &Cond) -> bool {
    let (mut logic, mut symbols) = (Logic::default(), FxHashMap::default());
    let [premise, goal] = [premise, conclusion].map(|cond| {
        cond.substitute(&mut |var| {
            let fresh = || logic.symbol(None, Step::Free(Interval::ALL));
            (*symbols.entry(var).or_insert_with(fresh)).into()
        })
    });
    let claim = Implication { path: logic.assume(Path::START, premise), goal };
    prover.check_within(MAX_COMPARISON_FUEL, &Checker::new(&logic), &claim) == Answer::Valid
}
