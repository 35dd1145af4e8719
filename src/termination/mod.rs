//! Decides whether loops and recursions end.
//!
//! All that is done here is search. A variant or a recurrent set counts once the proof checker has
//! accepted it, for the program with unbounded signed integers.

mod bound;
mod farkas;
mod polytope;
mod ranking;
mod recurrence;
mod search;
mod sites;
mod stalls;
mod synthesis;
#[cfg(test)]
mod tests;
mod unbounded;
mod wording;

use impcheck_domains::{Cond, Expr, Int};

pub use self::search::{Request, decide};
pub use self::stalls::{Stall, stalls};
use crate::analysis::{CheckResult, Verdict};
use crate::cfg::{CheckKind, Program, StatementId};
use crate::proof::{Condition, Counterexample, Kind, Status, Variant};
use crate::source::Span;

/// What is known of one loop or recursion. A loop is judged by its own rounds: one that is stuck in an
/// inner loop may still have a variant.
#[derive(Debug)]
pub struct Termination {
    /// The loop, or the name of the recursion's first function.
    pub span: Span,
    /// The loop, or the first statement of one that `goto` makes; `None` for a recursion.
    pub statement: Option<StatementId>,
    pub outcome: Outcome,
    /// The condition of its written variant, if it has one.
    pub written: Option<Condition>,
}

#[derive(Debug)]
pub enum Outcome {
    Ends {
        variant: Variant,
        /// The most times that the body of a loop starts, in the values with which the loop is entered.
        bound: Option<Expr>,
    },
    /// The program has only one run, which has finished.
    Finishes,
    Endless(Lasso),
    Unknown,
}

/// A run that enters a cycle and never leaves it.
#[derive(Debug)]
pub struct Lasso {
    /// They lead to a state in the recurrent set.
    pub inputs: Vec<Int>,
    /// Each further input, if the cycle reads any.
    pub later_input: Option<Int>,
    pub recurrent_set: Cond,
    /// Where the real program, whose integers are bounded, may stop first.
    pub overflow: Option<Overflow>,
}

#[derive(Clone, Copy, Debug)]
pub struct Overflow {
    pub span: Span,
    /// Whether the run was seen to stop there.
    pub is_seen: bool,
}

impl Termination {
    /// As a verification condition. A written variant has to hold, whether or not the cycle ends.
    pub fn condition(self, program: &Program) -> Condition {
        let evidence = self.describe(program);
        let mut condition = Condition::new(Kind::Check(CheckKind::Termination), self.span);
        match (self.outcome, self.written) {
            (Outcome::Endless(lasso), _) => {
                condition.status = Status::Invalid(Counterexample::default());
                condition.inputs = Some(lasso.inputs);
            }
            (_, Some(written)) => condition = written,
            (Outcome::Ends { .. } | Outcome::Finishes, None) => {}
            (Outcome::Unknown, None) => condition.status = Status::Unknown,
        }
        condition.evidence = evidence;
        condition
    }

    pub fn result(&self) -> CheckResult {
        let (verdict, proved_by) = match &self.outcome {
            Outcome::Ends { .. } => (Verdict::Proved, Some("variant".to_owned())),
            Outcome::Finishes => (Verdict::Proved, Some("run".to_owned())),
            Outcome::Endless(lasso) => (Verdict::Violated { inputs: lasso.inputs.clone() }, None),
            Outcome::Unknown => (Verdict::Unknown, None),
        };
        CheckResult {
            kind: CheckKind::Termination,
            span: self.span,
            verdict,
            proved_by,
            assumes: vec![],
            failed_allocations: vec![],
            reproducer: None,
        }
    }
}
