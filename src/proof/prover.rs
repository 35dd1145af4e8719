//! Decides conditions by all the means at hand: the built-in checker, and then a solver.

use super::checker::{Checker, Fuel};
use super::logic::{Answer, Implication};
use super::smtlib::Script;
use super::solver::{Solver, SolverError};
use crate::cfg::{self, Program};

/// The checker's work on one program: a fixed part, and a part for each instruction.
const BASE_FUEL: u64 = 600_000_000;
const FUEL_PER_INSTRUCTION: u64 = 50_000;
/// The most that goes into one condition.
const MAX_CONDITION_FUEL: u64 = 100_000_000;
const FUEL_PER_STEP: usize = 20;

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
        let share = MAX_CONDITION_FUEL.min(self.fuel.left() / 4);
        let answer = self.check_within(share, checker, claim);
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

    /// Asks only the checker, and lets it use at most `units` of work.
    pub fn check_within(
        &mut self,
        units: u64,
        checker: &Checker<'_>,
        claim: &Implication,
    ) -> Answer {
        self.fuel.lend(units, |fuel| checker.decide(claim, fuel))
    }

    /// Pays for generating `steps` of logic, and says whether any work is left.
    pub fn charge(&mut self, steps: usize) -> bool {
        self.fuel.burn(FUEL_PER_STEP * steps).is_ok()
    }
}
