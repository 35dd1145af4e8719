//! Decides conditions by all the means at hand: the built-in checker, and then a solver.

use super::checker::{Checker, Fuel};
use super::logic::{Answer, Implication};
use super::smtlib::Script;
use super::solver::{SmtSolver, SolverError};
use crate::cfg::{self, Program};

/// The work that any condition may take on the few steps that are nearest to it.
const MAX_LOCAL_FUEL: u64 = 200_000;
/// The work that the other conditions of a program share: a fixed part, and a part for each
/// instruction. A counterexample, which has to satisfy all steps, draws on it.
const MAX_SHARED_FUEL_BASE: u64 = 600_000_000;
const MAX_SHARED_FUEL_PER_INSTRUCTION: u64 = 2_000;
/// The most of that which goes into one condition.
const MAX_CONDITION_FUEL: u64 = 100_000_000;

pub struct Prover<'a> {
    program: &'a Program,
    fuel: Fuel,
    /// What each condition gets before it draws on `fuel`.
    local_fuel: u64,
    solver: Option<&'a SmtSolver>,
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
    SmtSolver(&'static str),
    /// This solver ran out of time.
    Clock(&'static str),
}

impl<'a> Prover<'a> {
    /// A prover with work in proportion to the size of `program`.
    pub fn new(program: &'a Program, solver: Option<&'a SmtSolver>) -> Prover<'a> {
        let size: usize = program.functions.iter().map(|it| cfg::size(&it.graph)).sum();
        let shared = MAX_SHARED_FUEL_BASE + MAX_SHARED_FUEL_PER_INSTRUCTION * size as u64;
        Prover { solver, ..Prover::sharing(program, shared) }
    }

    /// A prover whose conditions share `units` of work, beyond what each has for itself.
    pub fn sharing(program: &'a Program, units: u64) -> Prover<'a> {
        Prover { local_fuel: MAX_LOCAL_FUEL, ..Prover::with_fuel(program, units) }
    }

    /// A prover that does `units` of work in all.
    pub fn with_fuel(program: &'a Program, units: u64) -> Prover<'a> {
        Prover { program, fuel: Fuel::new(units), local_fuel: 0, solver: None, failure: None }
    }

    pub fn fuel_left(&self) -> u64 {
        self.fuel.left()
    }

    pub fn decide(&mut self, checker: &Checker<'_>, claim: &Implication) -> Decision {
        let mut answer = Answer::Unknown;
        if self.local_fuel > 0 {
            answer = checker.decide_locally(claim, &mut Fuel::new(self.local_fuel));
        }
        if answer == Answer::Unknown {
            // One hard condition must leave something for the others.
            let share = MAX_CONDITION_FUEL.min(self.fuel.left() / 4);
            answer = self.fuel.lend(share, |fuel| checker.decide(claim, fuel));
        }
        if let (Answer::Unknown, Some(solver), None) = (&answer, self.solver, &self.failure) {
            match solver.decide(Script { program: self.program, logic: checker.logic }, claim) {
                Ok(Some(answer)) => {
                    return Decision { answer, judge: Judge::SmtSolver(solver.name()) };
                }
                Ok(None) => return Decision { answer, judge: Judge::Clock(solver.name()) },
                Err(failure) => self.failure = Some(failure),
            }
        }
        Decision { answer, judge: Judge::Checker }
    }

    /// Asks only the checker, and lets it use at most `units` of work.
    pub fn check_within(
        &mut self,
        units: u64,
        checker: &Checker<'_>,
        claim: &Implication,
    ) -> Answer {
        self.fuel.lend(units, |fuel| checker.decide(claim, fuel))
    }
}
