//! What the analysis has proved, by place in the text.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::Verdict;
use crate::cfg::{CheckKind, Instruction, Mark, StatementId};
use crate::facade::{Analysis, Point};
use crate::source::Span;
use crate::syntax::imp::ast::{Statement, StatementKind};

pub struct Facts<'a> {
    analysis: &'a Analysis<'a>,
    statements: FxHashMap<Span, StatementId>,
    /// The operations that may fail, and the reads that may find their variable unset.
    effects: FxHashSet<Span>,
}

impl<'a> Facts<'a> {
    pub fn new(analysis: &'a Analysis<'a>) -> Facts<'a> {
        let cfg = analysis.program().cfg();
        let open_checks = analysis.checks().iter().filter(|check| {
            check.kind != CheckKind::Assertion
                && !matches!(check.verdict, Verdict::Proved | Verdict::Unreachable)
        });
        let first_reads = cfg.instructions().filter_map(|instruction| match instruction {
            Instruction::Read { span, .. } => Some(*span),
            _ => None,
        });
        Facts {
            analysis,
            statements: cfg.statement_ids().map(|id| (cfg[id].span, id)).collect(),
            effects: open_checks.map(|check| check.span).chain(first_reads).collect(),
        }
    }

    /// Whether the variable or the operator of the expression at `span` may take an input or fail.
    pub fn has_effect(&self, span: Span) -> bool {
        self.effects.contains(&span)
    }

    /// What holds before a statement, or at each test of a loop.
    pub fn before(&self, statement: Span) -> Option<Point<'a>> {
        self.statements.get(&statement).map(|&id| self.analysis.point(Mark::Before(id)))
    }

    /// Whether no run starts `statement`. Nothing is known of annotations.
    pub fn is_dead(&self, statement: &Statement) -> bool {
        match &statement.kind {
            StatementKind::Block(group) => {
                group.statements.first().is_some_and(|it| self.is_dead(it))
            }
            StatementKind::Loop(_) => self.never(statement.span, Mark::Enter),
            _ => self.never(statement.span, Mark::Before),
        }
    }

    /// Whether the test of the statement at `span` never has this outcome.
    pub fn rules_out(&self, span: Span, outcome: bool) -> bool {
        self.never(span, |id| Mark::Outcome(id, outcome))
    }

    fn never(&self, span: Span, mark: impl Fn(StatementId) -> Mark) -> bool {
        self.statements.get(&span).is_some_and(|&id| !self.analysis.reaches(mark(id)))
    }
}
