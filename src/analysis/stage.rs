//! The confirmed result of one set-up on one graph.

use std::rc::Rc;

use impcheck_domains::{Cond, Domain, Interval, Var};

use crate::cfg::{CheckId, Graph, Mark, Order, Program};
use crate::engine::{CheckFacts, Solution, System};
use crate::proof::{Certificate, Summary};

/// A graph with no calls, and the order in which to solve it.
pub struct Subject {
    pub graph: Graph,
    /// Shared by all the graphs that are derived from one program.
    pub order: Rc<Order>,
    /// For a slice, the checks that it has, sorted.
    pub targets: Option<Vec<CheckId>>,
}

impl Subject {
    pub fn system<'a>(&'a self, ranges: &'a [Interval]) -> System<'a> {
        System { graph: &self.graph, order: &self.order, ranges }
    }
}

pub struct Stage {
    pub setup: String,
    pub subject: Rc<Subject>,
    pub solution: Solution,
}

impl Stage {
    /// What this stage found, unless the check lies outside its slice.
    pub fn facts(&self, id: CheckId) -> Option<CheckFacts> {
        let covers =
            self.subject.targets.as_ref().is_none_or(|targets| targets.binary_search(&id).is_ok());
        covers.then(|| self.solution.survey.checks[id.index()])
    }

    pub fn proves(&self, id: CheckId) -> bool {
        self.facts(id).is_some_and(|facts| !facts.may_fail)
    }

    pub fn certificate<'a>(&'a self, program: &Program, ranges: &'a [Interval]) -> Certificate<'a> {
        let Subject { graph, order, .. } = &*self.subject;
        let Solution { invariants, survey, .. } = &self.solution;
        let vars: Vec<Var> = (0..ranges.len() as u32).map(Var).collect();
        let invariants = order.loops.iter().zip(invariants).map(|(each, state)| {
            (
                order.head(each),
                state.as_ref().map_or(Cond::Bool(false), |state| state.describe(&vars)),
            )
        });
        let marks = program.statement_ids().map(Mark::Before).chain([Mark::End]);
        Certificate {
            setup: &self.setup,
            summaries: vec![Summary {
                function: program.entry,
                graph,
                shadows: vec![],
                pre: Cond::Bool(true),
                post: Cond::Bool(true),
                invariants: invariants.collect(),
                calls: vec![],
                is_inlined: false,
            }],
            roots: 1,
            statics: &[],
            proved: (0..survey.checks.len() as u32)
                .map(CheckId)
                .filter(|&id| self.proves(id))
                .collect(),
            unreachable: marks.filter(|&mark| !survey.reaches(mark)).collect(),
        }
    }
}
