//! Decides conditions by all the means at hand, and finds the invariants that can be relied on.

use impcheck_domains::{Cond, Interval};
use rustc_hash::FxHashMap;

use super::checker::{Checker, Fuel};
use super::generate::{Conditions, Invariant, Purpose, Subject};
use super::logic::{Answer, Implication, Logic, Path, Step};
use super::smtlib::Script;
use super::solver::{Solver, SolverError};
use crate::cfg::{self, Program};

/// The checker's work on one program: a fixed part, and a part for each instruction.
const BASE_FUEL: u64 = 600_000_000;
const FUEL_PER_INSTRUCTION: u64 = 50_000;
/// The most that goes into one condition.
const CONDITION_FUEL: u64 = 100_000_000;
/// The most invariants of one loop that are compared with each other, and the work for each.
const MAX_COMPARED: usize = 60;
const COMPARISON_FUEL: u64 = 30_000;

pub struct Prover<'a> {
    program: &'a Program,
    fuel: Fuel,
    solver: Option<&'a Solver>,
    /// Why the solver is no longer asked.
    pub failure: Option<SolverError>,
}

/// An answer, and who had the last word.
#[derive(Clone, Debug)]
pub struct Decision {
    pub answer: Answer,
    pub judge: Judge,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Judge {
    Checker,
    Solver(&'static str),
    /// This solver ran out of time.
    Clock(&'static str),
}

/// The outcome of [`Prover::keep_inductive`].
pub struct Induction {
    pub kept: Vec<Invariant>,
    /// In the order of removal. One is invalid only if it fails even when all were assumed.
    pub dropped: Vec<(Invariant, Answer)>,
    /// The conditions with the kept invariants.
    pub conditions: Conditions,
}

impl<'a> Prover<'a> {
    /// A prover with work in proportion to the size of `program`.
    pub fn new(program: &'a Program, solver: Option<&'a Solver>) -> Prover<'a> {
        let size: usize = program.functions.iter().map(|it| cfg::size(&it.graph)).sum();
        Prover {
            solver,
            ..Prover::with_fuel(program, BASE_FUEL + FUEL_PER_INSTRUCTION * size as u64)
        }
    }

    pub fn with_fuel(program: &'a Program, units: u64) -> Prover<'a> {
        Prover { program, fuel: Fuel::new(units), solver: None, failure: None }
    }

    pub fn fuel_left(&self) -> u64 {
        self.fuel.left()
    }

    pub fn decide(&mut self, checker: &Checker<'_>, claim: &Implication) -> Decision {
        // One hard condition must leave something for the others.
        let share = CONDITION_FUEL.min(self.fuel.left() / 4);
        let answer = self.fuel.lend(share, |fuel| checker.decide(claim, fuel));
        if let (Answer::Unknown, Some(solver), None) = (&answer, self.solver, &self.failure) {
            match solver.decide(Script { program: self.program, logic: checker.logic }, claim) {
                Ok(Some(answer)) => {
                    return Decision { answer, judge: Judge::Solver(solver.name()) };
                }
                Ok(None) => return Decision { answer, judge: Judge::Clock(solver.name()) },
                Err(failure) => self.failure = Some(failure),
            }
        }
        Decision { answer, judge: Judge::Checker }
    }

    /// Leaves out each invariant past the first `given` that the others at its head imply, from the
    /// first on. What is left says the same, and so is inductive if the whole was.
    pub fn without_redundancy(
        &mut self,
        invariants: Vec<Invariant>,
        given: usize,
    ) -> Vec<Invariant> {
        let mut by_head = FxHashMap::<_, Vec<_>>::default();
        invariants
            .iter()
            .enumerate()
            .for_each(|(at, it)| by_head.entry(it.head).or_default().push(at));
        let mut is_kept = vec![true; invariants.len()];
        for (at, Invariant { head, cond }) in invariants.iter().enumerate().skip(given) {
            if by_head[head].len() <= MAX_COMPARED {
                let others = by_head[head].iter().filter(|&&other| other != at && is_kept[other]);
                is_kept[at] =
                    !self.implies(&Cond::all(others.map(|&it| invariants[it].cond.clone())), cond);
            }
        }
        invariants
            .into_iter()
            .zip(is_kept)
            .filter_map(|(it, is_kept)| is_kept.then_some(it))
            .collect()
    }

    fn implies(&mut self, premise: &Cond, conclusion: &Cond) -> bool {
        let (mut logic, mut symbols) = (Logic::default(), FxHashMap::default());
        let [premise, goal] = [premise, conclusion].map(|cond| {
            cond.substitute(&mut |var| {
                (*symbols
                    .entry(var)
                    .or_insert_with(|| logic.symbol(None, Step::Free(Interval::ALL))))
                .into()
            })
        });
        let claim = Implication { path: logic.assume(Path::START, premise), goal };
        self.fuel.lend(COMPARISON_FUEL, |fuel| Checker::new(&logic).decide(&claim, fuel))
            == Answer::Valid
    }

    /// Drops invariants until those that are left hold on entry and are preserved, given each other
    /// (Flanagan and Leino's Houdini, 2001). The first `given` are kept without being examined.
    pub fn keep_inductive(
        &mut self,
        subject: &Subject<'_>,
        mut kept: Vec<Invariant>,
        given: usize,
    ) -> Induction {
        let mut dropped = vec![];
        loop {
            let is_first_round = dropped.is_empty();
            let conditions = subject.conditions(&kept);
            let checker = Checker::new(&conditions.logic);
            let mut objections = vec![None; kept.len()];
            for (purpose, claim) in &conditions.list {
                if let Purpose::Entry(at) | Purpose::Preservation(at) = *purpose
                    && at >= given
                    && objections[at].is_none()
                {
                    objections[at] =
                        Some(self.decide(&checker, claim).answer).filter(|it| *it != Answer::Valid);
                }
            }
            if objections.iter().all(Option::is_none) {
                return Induction { kept, dropped, conditions };
            }
            for (invariant, objection) in std::mem::take(&mut kept).into_iter().zip(objections) {
                match objection {
                    Some(answer) if is_first_round => dropped.push((invariant, answer)),
                    Some(_) => dropped.push((invariant, Answer::Unknown)),
                    None => kept.push(invariant),
                }
            }
        }
    }
}
