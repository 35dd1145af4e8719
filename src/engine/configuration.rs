//! One complete analysis: a domain and a way to iterate, run to a confirmed result.

use impcheck_domains::{AnyDomain, Cond, Partitioned, Var};

use super::confirm::confirm;
use super::conjectures::Guesses;
use super::fixpoint::Tracer;
use super::hints::HintSource;
use super::observations::Description;
use super::solver::Solver;
use super::summary::Summaries;
use super::{Failure, Invariant, Observations, State, Summary, System};
use crate::cfg::FunctionId;
use crate::options::Widening;

/// A domain and a way to iterate in it.
#[derive(Clone)]
pub struct Configuration<S = AnyDomain> {
    pub name: String,
    /// The set of all states.
    pub top: S,
    pub widening: Widening,
    pub guesses: Guesses,
    /// Whether short loops are followed pass by pass.
    pub unrolls: bool,
}

/// What to analyze, and what to keep.
pub struct Task<'a> {
    pub system: System<'a>,
    /// The functions to start from, each with a condition that its input meets.
    pub roots: &'a [(FunctionId, Cond)],
    /// Whether to keep the states before each statement.
    pub keep_states: bool,
    /// The reading of the work meter until which each input of a function gets its own summary.
    pub generous_until: u64,
    /// The reading until which loops are unrolled, if the configuration does that.
    pub unroll_until: u64,
    /// The reading at which to give up.
    pub deadline: u64,
}

/// Summaries that have been confirmed, and what follows from them.
pub struct Solution {
    pub(super) top: AnyDomain,
    /// Those of the roots come first.
    pub summaries: Vec<Summary<AnyDomain>>,
    pub root_count: usize,
    pub observations: Observations,
}

impl<S: State> Configuration<S> {
    pub fn solve(&self, task: &Task<'_>, trace: &mut Tracer<'_>) -> Result<Solution, Failure> {
        let hints = HintSource::new(task.system, self.widening.thresholds, self.guesses);
        let mut solver = Solver::new(self, task, &hints, trace);
        let mut roots = vec![];
        for (function, cond) in task.roots {
            let mut input = self.top.at_root(*function);
            input.assume(cond, true);
            if !input.is_bottom() {
                roots.push(solver.solve(*function, input.clone())?);
                let root = &solver.summaries().list[roots[roots.len() - 1]];
                if !input.leq(&root.input) {
                    return Err(Failure::NotInductive);
                }
            }
        }
        confirm(task, &self.top, solver.summaries(), &roots)
    }

    /// The last resort, which takes one pass: nothing is known at any loop, entry or return.
    pub fn solve_trivially(&self, task: &Task<'_>) -> Solution {
        let claims = Summaries::new(task.system.bodies.iter().map(|(&function, body)| {
            let mut summary = Summary::new(function, self.top.clone());
            summary.invariants = vec![Invariant::at_head(self.top.clone()); body.order.loops.len()];
            summary.set_output(self.top.clone(), task.system.interface(function));
            summary
        }));
        let roots: Vec<usize> = task.roots.iter().map(|root| claims.of(root.0)[0]).collect();
        confirm(&Task { deadline: u64::MAX, ..*task }, &self.top, &claims, &roots)
            .expect("every state lies in top")
    }
}

impl Solution {
    /// The number of roots, and the observations on `vars`, as data that can pass between threads.
    pub fn describe(self, vars: &[Var]) -> (usize, Description) {
        (self.root_count, self.observations.describe(vars))
    }

    /// The inverse of [`Self::describe`], but with no summaries.
    pub fn of_description(top: &AnyDomain, (root_count, seen): (usize, Description)) -> Solution {
        let observations = Observations::of_description(top, seen);
        Solution { top: top.clone(), summaries: vec![], root_count, observations }
    }

    /// Decides the checks again from the same invariants, with the paths between loop heads kept
    /// apart. That takes one pass, and proves what only a join just before a check had blurred.
    pub fn split_paths(&self, task: &Task<'_>) -> Result<Observations, Failure> {
        let lift = |state: &AnyDomain| AnyDomain::new(Partitioned::new(state.clone()));
        let claims = Summaries::new(self.summaries.iter().map(|summary| summary.map(lift)));
        let roots: Vec<usize> = (0..self.root_count).collect();
        let task = Task { keep_states: false, ..*task };
        Ok(confirm(&task, &lift(&self.top), &claims, &roots)?.observations)
    }
}
