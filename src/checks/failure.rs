//! What the rules on checks share: each check that is not proved is a finding.

use impcheck_domains::Int;
use rustc_hash::FxHashSet;

use super::Context;
use super::wording::{quote, values_at};
use crate::analysis::Verdict;
use crate::cfg::{Check, CheckId, CheckKind};
use crate::diagnostic::{Diagnostic, Severity};
use crate::engine::Alarm;
use crate::source::Span;

const MAX_INPUTS_SHOWN: usize = 8;
const MAX_CALLS_SHOWN: usize = 8;

/// A check that is not proved.
pub struct Failure<'a> {
    pub check: &'a Check,
    pub id: CheckId,
    pub alarm: Option<&'a Alarm>,
    /// The inputs of a run that fails it.
    pub inputs: Option<&'a [Int]>,
    /// Whether it fails whenever it is reached.
    pub is_certain: bool,
}

/// The predicate of a message on the check's subject, for each degree of certainty.
pub struct Phrases {
    /// What the subject is: "the divisor".
    pub subject: &'static str,
    /// It fails whenever it is reached.
    pub always: &'static str,
    /// A run has failed it.
    pub can: &'static str,
    /// It is not ruled out.
    pub may: &'static str,
}

impl<'a> Context<'a> {
    pub fn failures(&self, kind: CheckKind) -> impl Iterator<Item = Failure<'a>> {
        let of_kind = self.checks.iter().filter(move |(_, result)| result.kind == kind);
        of_kind.filter_map(|&(id, result)| match &result.verdict {
            Verdict::Proved | Verdict::Unreachable => None,
            Verdict::Unknown => self.failure(id, None),
            Verdict::Violated { inputs } => self.failure(id, Some(inputs)),
        })
    }

    /// An opaque check has a notice of its own.
    fn failure(&self, id: CheckId, inputs: Option<&'a [Int]>) -> Option<Failure<'a>> {
        let check = &self.program.cfg[id];
        let (alarm, is_certain) = (self.evidence.alarm(id), !self.evidence.may_pass(id));
        (!check.is_opaque).then_some(Failure { check, id, alarm, inputs, is_certain })
    }

    /// An error if the check is known to fail, and otherwise a warning.
    pub fn report(
        &self,
        rule: &'static str,
        phrases: &Phrases,
        failure: &Failure<'_>,
    ) -> Diagnostic {
        let facts = failure.alarm.map_or_else(String::new, |Alarm { cond, state, .. }| {
            let mut vars = vec![];
            cond.for_each_var(&mut |var| vars.push(var));
            values_at(self.program, failure.check.subject, state, &vars)
        });
        let subject = format!("{}{}", phrases.subject, quote(self.program, failure.check.subject));
        let span = failure.check.span;
        let (severity, predicate, label) = match (failure.is_certain, failure.inputs) {
            (true, _) => {
                (Severity::Error, phrases.always.to_owned(), "fails whenever it is reached")
            }
            (false, Some(inputs)) => {
                (Severity::Error, phrases.can.to_owned() + &with(inputs), "a run fails here")
            }
            (false, None) => {
                (Severity::Warning, phrases.may.to_owned(), "neither proved nor seen to fail")
            }
        };
        let finding = Diagnostic::error(rule, span, format!("{subject} {predicate}{facts}"));
        let mut finding = finding.with_label(span, label);
        finding.labels.extend(self.calls_to(failure.id));
        Diagnostic { severity, ..finding }
    }

    /// Labels for the innermost calls that lead to a check. A recursive call has one.
    fn calls_to(&self, id: CheckId) -> Vec<(Span, String)> {
        let mut seen = FxHashSet::default();
        let calls =
            self.evidence.calls_to(id).filter(|&it| it != Span::default() && seen.insert(it));
        let label = |(depth, span)| {
            let text = if depth == 0 { "in this call" } else { "reached through this call" };
            (span, text.to_owned())
        };
        calls.take(MAX_CALLS_SHOWN).enumerate().map(label).collect()
    }

    /// One finding for each check of `kind` that is not proved.
    pub fn report_all(
        &self,
        rule: &'static str,
        kind: CheckKind,
        phrases: &Phrases,
    ) -> Vec<Diagnostic> {
        self.failures(kind).map(|failure| self.report(rule, phrases, &failure)).collect()
    }
}

fn with(inputs: &[Int]) -> String {
    let shown: Vec<String> = inputs.iter().take(MAX_INPUTS_SHOWN).map(Int::to_string).collect();
    match inputs.len() {
        0 => String::new(),
        1 => format!(" (on the input {})", shown[0]),
        2..=MAX_INPUTS_SHOWN => format!(" (on the inputs {})", shown.join(", ")),
        _ => format!(" (on the inputs {}, …)", shown.join(", ")),
    }
}
