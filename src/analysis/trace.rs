//! A record of the steps by which the invariants of loops were found.

use impcheck_domains::{AnyDomain, Domain, work};

use crate::cfg::{Loop, Mark, Program, Scopes, StatementId, StatementKind};
use crate::engine::{Body, Phase};
use crate::source::Span;

/// A trace ends after this many steps of each configuration.
const MAX_ITERATIONS: usize = 10_000;

/// One step at one loop.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Iteration {
    /// The loop.
    pub span: Span,
    /// The configuration that took the step.
    pub setup: String,
    /// What the step did.
    pub phase: Phase,
    /// The state at the head of the loop afterwards.
    pub invariant: String,
}

pub struct Recorder<'a> {
    program: &'a Program,
    scopes: Scopes<'a>,
}

impl<'a> Recorder<'a> {
    pub fn new(program: &'a Program) -> Recorder<'a> {
        Recorder { program, scopes: Scopes::new(program) }
    }

    /// Adds a step of the configuration called `name` to `trace`.
    pub fn record(
        &self,
        name: &str,
        (body, this): (&Body, &Loop),
        phase: Phase,
        state: &AnyDomain,
        trace: &mut Vec<Iteration>,
    ) {
        let Some(statement) =
            self.statement_of(body, this).filter(|_| trace.len() < MAX_ITERATIONS)
        else {
            return;
        };
        let vars = self.scopes.relevant(statement);
        trace.push(Iteration {
            span: self.program[statement].span,
            setup: name.to_owned(),
            phase,
            invariant: self.program.show(&work::unmetered(|| state.describe(&vars))),
        });
    }

    /// The statement that makes this loop; for one that `goto` makes, its first statement.
    fn statement_of(&self, body: &Body, this: &Loop) -> Option<StatementId> {
        let Body { graph, order, .. } = body;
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
