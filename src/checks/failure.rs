//! What the rules on checks share: which checks are findings, and how they are worded.
//!
//! A check that is known to fail is a finding. One that is only not proved is a *doubt* where the
//! analysis is likelier to be at fault than the program. Doubts are counted, and `--strict` lists them.

use impcheck_domains::Int;
use rustc_hash::FxHashSet;

use super::wording::{quote, values_at};
use super::{Context, RULES, overflow};
use crate::analysis::Verdict;
use crate::cfg::{Check, CheckId, CheckKind};
use crate::diagnostic::{Diagnostic, Severity};
use crate::engine::Alarm;
use crate::options::Language;
use crate::semantics::series::is_series;
use crate::source::Span;
use crate::trials::CallText;

const MAX_INPUTS_SHOWN: usize = 8;
const MAX_CALLS_SHOWN: usize = 8;

/// A check that is not proved.
pub struct Failure<'a> {
    pub check: &'a Check,
    pub id: CheckId,
    pub alarm: Option<&'a Alarm>,
    /// The inputs of a run that fails it.
    pub inputs: Option<&'a [Int]>,
    /// The allocations that fail in that run.
    pub failed_allocations: &'a [u64],
    /// Whether it fails whenever it is reached.
    pub is_certain: bool,
}

impl Failure<'_> {
    pub fn is_known(&self) -> bool {
        self.is_certain || self.inputs.is_some()
    }

    pub fn needs_failed_allocation(&self) -> bool {
        !self.failed_allocations.is_empty()
    }
}

/// The number of checks that only `--strict` would make findings.
pub fn count_doubts(context: &Context<'_>) -> usize {
    let unknown = context.checks.iter().filter(|(_, result)| result.verdict == Verdict::Unknown);
    let is_doubt = |failure: &Failure<'_>| {
        let kind = failure.check.kind;
        match kind {
            CheckKind::Overflow => overflow::is_doubt(context, failure),
            _ => RULES.iter().find(|rule| rule.judges(kind)).is_some_and(|rule| {
                context.severity(rule.name).is_some() && context.is_doubt(rule.name, failure)
            }),
        }
    };
    unknown.map(|&(id, _)| context.failure(id, None)).filter(is_doubt).count()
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
            Verdict::Unknown => Some(self.failure(id, None)),
            Verdict::Violated { inputs } => Some(self.failure(id, Some(inputs))),
        })
    }

    /// Those of the failures that `rule` reports.
    pub fn shown(&self, rule: &str, kind: CheckKind) -> impl Iterator<Item = Failure<'a>> {
        let mut shown = Vec::from_iter(self.failures(kind).filter(|it| !self.is_doubt(rule, it)));
        if kind.is_of_memory() {
            // A call of the library has many checks in one place.
            shown.sort_by_key(|it| (it.check.span, it.inputs.is_none(), !it.is_certain));
            shown.dedup_by_key(|it| (it.check.span, it.needs_failed_allocation()));
        }
        shown.into_iter()
    }

    pub fn is_doubt(&self, rule: &str, failure: &Failure<'_>) -> bool {
        let Check { kind, is_opaque, .. } = *failure.check;
        let is_about_memory = || {
            kind != CheckKind::Assertion && self.is_selective(rule) && self.is_tainted(failure.id)
        };
        // An opaque check has a notice of its own.
        !self.options.strict
            && !failure.is_known()
            && (is_opaque || kind.is_of_memory() || is_about_memory())
    }

    fn failure(&self, id: CheckId, inputs: Option<&'a [Int]>) -> Failure<'a> {
        let check = &self.program.cfg[id];
        let is_certain = !check.is_opaque && !self.evidence.may_pass(id);
        let (alarm, run) = (self.evidence.alarm(id), self.evidence.counterexamples.get(&id));
        let failed_allocations = run.map_or(&[][..], |run| &run.failed_allocations);
        Failure { check, id, alarm, inputs, failed_allocations, is_certain }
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
        // For memory, a run tells more than ranges do: the object, and where it began and ended.
        let (cfg, run) = (self.program.cfg, self.evidence.counterexamples.get(&failure.id));
        let seen =
            run.and_then(|it| it.failure.as_ref()).filter(|_| failure.check.kind.is_of_memory());
        let facts = seen.and_then(|it| it.describe(cfg)).map_or(facts, |text| format!(": {text}"));
        let subject = format!("{}{}", phrases.subject, quote(self.program, failure.check.subject));
        let span = failure.check.span;
        let (severity, predicate, label) = match (failure.is_certain, failure.inputs) {
            (true, _) => {
                (Severity::Error, phrases.always.to_owned(), "fails whenever it is reached")
            }
            (false, Some(_)) if let Some(calls) = self.failing_calls(failure.id) => {
                (Severity::Error, format!("{} (in `{calls}`)", phrases.can), "a run fails here")
            }
            (false, Some(inputs)) => {
                (Severity::Error, phrases.can.to_owned() + &with_inputs(inputs), "a run fails here")
            }
            (false, None) => {
                (Severity::Warning, phrases.may.to_owned(), "neither proved nor seen to fail")
            }
        };
        let finding = Diagnostic::error(rule, span, format!("{subject} {predicate}{facts}"));
        let mut finding = finding.with_label(span, label);
        if failure.inputs.is_none() {
            finding.help = self.targets_note(failure.id);
        }
        if !failure.is_known() && self.program.cfg.language == Language::C {
            finding.labels.extend(self.origins(failure.id));
        }
        let remarks = seen.map_or_else(|| self.calls_to(failure.id), |it| it.remarks(cfg));
        // The call of an entry point has the place of its name, and tells nothing.
        let is_name = |span| cfg.functions.iter().any(|it| it.name_span == Some(span));
        finding.labels.extend(remarks.into_iter().filter(|&(span, _)| !is_name(span)));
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

    /// The calls of a library that fail a check, as C, if its inputs stand for such calls.
    fn failing_calls(&self, id: CheckId) -> Option<String> {
        let (cfg, run) = (self.program.cfg, self.evidence.counterexamples.get(&id)?);
        is_series(&cfg.callers, &run.inputs).then(|| CallText::brief(cfg, &run.series))
    }

    /// One finding for each check of `kind` that is neither proved nor a doubt.
    pub fn report_all(
        &self,
        rule: &'static str,
        kind: CheckKind,
        phrases: &Phrases,
    ) -> Vec<Diagnostic> {
        self.shown(rule, kind).map(|failure| self.report(rule, phrases, &failure)).collect()
    }
}

pub fn with_inputs(inputs: &[Int]) -> String {
    let shown: Vec<String> = inputs.iter().take(MAX_INPUTS_SHOWN).map(Int::to_string).collect();
    match inputs.len() {
        0 => String::new(),
        1 => format!(" (on the input {})", shown[0]),
        2..=MAX_INPUTS_SHOWN => format!(" (on the inputs {})", shown.join(", ")),
        _ => format!(" (on the inputs {}, …)", shown.join(", ")),
    }
}
