//! One complete analysis: a domain and a way to iterate, run to a checked result.

use impcheck_domains::{AnyDomain, Partitioned};

use super::conjectures::Guesses;
use super::fixpoint::{Fixpoint, Invariants, Tracer};
use super::hints::HintSource;
use super::replay::replay;
use super::{Failure, Survey, System};
use crate::options::Widening;

/// A domain and a way to iterate in it.
#[derive(Clone)]
pub struct Setup {
    pub name: String,
    /// The set of all states.
    pub top: AnyDomain,
    pub widening: Widening,
    pub guesses: Guesses,
}

/// What to analyze, and what to keep.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub system: System<'a>,
    pub statement_count: usize,
    pub check_count: usize,
    /// Whether to keep the states before each statement.
    pub keep_states: bool,
    /// The reading of the work meter at which to give up.
    pub deadline: u64,
}

/// Invariants that have been confirmed, and what follows from them.
pub struct Solution {
    top: AnyDomain,
    pub invariants: Invariants<AnyDomain>,
    pub survey: Survey,
}

impl Setup {
    pub fn solve(
        &self,
        task: Task<'_>,
        trace: &mut Tracer<'_, AnyDomain>,
    ) -> Result<Solution, Failure> {
        let Task { system, deadline, .. } = task;
        let conjecture = |index| self.guesses.for_loop(system, index);
        let hints = HintSource::new(system, self.widening.thresholds, &conjecture);
        let fixpoint =
            Fixpoint { system, top: &self.top, widening: self.widening, hints: &hints, deadline };
        self.confirm(task, fixpoint.solve(trace)?)
    }

    /// The last resort, which takes one pass: nothing is known at the head of any loop.
    pub fn solve_trivially(&self, task: Task<'_>) -> Solution {
        let invariants = vec![Some(self.top.clone()); task.system.order.loops.len()];
        self.confirm(Task { deadline: u64::MAX, ..task }, invariants)
            .expect("every state lies in top")
    }

    fn confirm(
        &self,
        task: Task<'_>,
        invariants: Invariants<AnyDomain>,
    ) -> Result<Solution, Failure> {
        let mut survey = Survey::new(task.statement_count, task.check_count, task.keep_states);
        replay(task.system, &self.top, &invariants, task.deadline, &mut survey)?;
        Ok(Solution { top: self.top.clone(), invariants, survey })
    }
}

impl Solution {
    /// Decides the checks again from the same invariants, with the paths between loop heads kept
    /// apart. That takes one pass, and proves what only a join just before a check had blurred.
    pub fn retrace(&mut self, task: Task<'_>) -> Result<(), Failure> {
        let lift = |state: &AnyDomain| AnyDomain::new(Partitioned::new(state.clone()));
        let invariants: Vec<_> = self.invariants.iter().map(|it| it.as_ref().map(lift)).collect();
        let mut finer = Survey::new(task.statement_count, task.check_count, false);
        replay(task.system, &lift(&self.top), &invariants, task.deadline, &mut finer)?;
        for (facts, finer) in self.survey.checks.iter_mut().zip(finer.checks) {
            facts.may_pass &= finer.may_pass;
            facts.may_fail &= finer.may_fail;
        }
        Ok(())
    }
}
