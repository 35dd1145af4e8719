//! Lets another layer put one question to the checker: do these facts imply this goal?

use impcheck_domains::{Cond, Expr, Interval, Var, work};

use super::checker::{Checker, Fuel};
use super::hints::FUEL_PER_WORK;
use super::logic::{Answer, Implication, Logic, Path, Step};

#[derive(Default)]
pub struct Sequent {
    logic: Logic,
    facts: Vec<Cond>,
}

impl Sequent {
    pub fn unknown(&mut self, range: Interval) -> Var {
        self.logic.symbol(None, Step::Free(range))
    }

    /// A name for an expression over earlier unknowns.
    pub fn define(&mut self, value: Expr) -> Var {
        self.logic.symbol(None, Step::Define { at: Path::START, value })
    }

    pub fn assume(&mut self, fact: Cond) {
        self.facts.push(fact);
    }

    /// Takes at most `fuel`, and charges what it takes to the work meter.
    pub fn proves(mut self, goal: Cond, fuel: u64) -> bool {
        let claim =
            Implication { path: self.logic.assume(Path::START, Cond::all(self.facts)), goal };
        let mut tank = Fuel::new(fuel);
        let answer = Checker::new(&self.logic).decide(&claim, &mut tank);
        work::charge(((fuel - tank.left()) / FUEL_PER_WORK) as usize);
        answer == Answer::Valid
    }
}
