//! A record of the steps by which the invariants of loops were found.

use impcheck_domains::{AnyDomain, Domain, work};

use crate::cfg::{Loop, Mark, Program, Scopes, StatementId, StatementKind};
use crate::engine::{Phase, System};
use crate::source::Span;

/// A trace ends after this many steps of each set-up.
const MAX_ITERATIONS: usize = 10_000;

/// One step at one loop.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Iteration {
    /// The loop.
    pub span: Span,
    /// The set-up that took the step.
    pub setup: String,
    /// What the step did.
    pub phase: Phase,
    /// The state at the head of the loop afterwards.
    pub invariant: String,
}

pub struct Recorder<'a> {
    program: &'a Program,
    scopes: Scopes<'a>,
    system: System<'a>,
    setup: &'a str,
}

impl<'a> Recorder<'a> {
    pub fn new(program: &'a Program, system: System<'a>, setup: &'a str) -> Recorder<'a> {
        Recorder { program, scopes: Scopes::new(program), system, setup }
    }

    pub fn record(&self, this: &Loop, phase: Phase, state: &AnyDomain, trace: &mut Vec<Iteration>) {
        let Some(statement) = self.statement_of(this).filter(|_| trace.len() < MAX_ITERATIONS)
        else {
            return;
        };
        let vars = self.scopes.relevant(statement);
        trace.push(Iteration {
            span: self.program[statement].span,
            setup: self.setup.to_owned(),
            phase,
            invariant: self.program.show(&work::unmetered(|| state.describe(&vars))),
        });
    }

    /// The statement that makes this loop; for one that `goto` makes, its first statement.
    fn statement_of(&self, this: &Loop) -> Option<StatementId> {
        let System { graph, order, .. } = self.system;
        let mut blocks = order.blocks[this.blocks.clone()].iter();
        let is_loop = |id: &StatementId| self.program[*id].kind == StatementKind::Loop;
        match blocks.find_map(|&block| graph[block].first_mark())? {
            Mark::Before(id) | Mark::Outcome(id, _) if is_loop(&id) => Some(id),
            Mark::Before(id) | Mark::Enter(id) | Mark::Outcome(id, _) => {
                Some(self.program[id].parent.filter(is_loop).unwrap_or(id))
            }
            Mark::End => None,
        }
    }
}
