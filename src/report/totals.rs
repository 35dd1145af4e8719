//! Counts of what was found, for summaries and the exit status.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::AddAssign;

use serde::Serialize;

use super::{FileResult, Palette, Tone, plural};
use crate::analysis::{CheckResult, Verdict};
use crate::checks::HiddenViolation;
use crate::diagnostic::{Diagnostic, Severity};
use crate::facade::{Analysis, Outline};
use crate::source::Span;

#[derive(Clone, Debug, Default, Serialize)]
pub struct Totals {
    pub analyzed: usize,
    pub refused: usize,
    pub proved: usize,
    pub unreachable: usize,
    pub unknown: usize,
    pub violated: usize,
    /// The unknown checks that only `--strict` makes findings.
    pub doubts: usize,
    /// The violated checks that no finding shows, by what hides them.
    #[serde(skip)]
    pub hidden: BTreeMap<HiddenViolation, usize>,
    pub dead_regions: usize,
    pub errors: usize,
    pub warnings: usize,
    pub notes: usize,
    /// The findings that a baseline holds, which are not counted above.
    pub baselined: usize,
    #[serde(skip)]
    pub internal_errors: usize,
    /// The files that `--certify` confirmed in full, and the others that it examined.
    #[serde(skip)]
    pub certified: usize,
    #[serde(skip)]
    pub uncertified: usize,
    /// The number of checks that each set-up proved.
    pub proved_by: BTreeMap<String, usize>,
}

impl Totals {
    pub fn of(result: FileResult<'_>) -> Totals {
        let FileResult::Analyzed(analysis) = result else {
            return Totals { refused: 1, ..Totals::default() };
        };
        let mut totals =
            Totals { analyzed: 1, dead_regions: analysis.dead().len(), ..Totals::default() };
        totals.doubts = analysis.doubts();
        for &hidden in analysis.hidden_violations() {
            *totals.hidden.entry(hidden).or_insert(0) += 1;
        }
        match analysis.certification() {
            Some(certification) if certification.is_complete() => totals.certified = 1,
            Some(_) => totals.uncertified = 1,
            None => {}
        }
        let mut proved_by = BTreeMap::new();
        for check in analysis.checks() {
            if let (Verdict::Proved, Some(setup)) = (&check.verdict, &check.proved_by) {
                *proved_by.entry(setup).or_insert(0) += 1;
            }
            totals.count_check(check);
        }
        totals.proved_by =
            proved_by.into_iter().map(|(name, count)| (name.clone(), count)).collect();
        analysis.diagnostics().iter().for_each(|each| totals.count_diagnostic(each));
        totals
    }

    /// The counts for each function of `outline`.
    pub fn by_function(analysis: &Analysis<'_>, outline: &Outline<'_>) -> Vec<Totals> {
        let mut all = vec![Totals::default(); outline.functions.len()];
        let mut count = |span: Span, add: &dyn Fn(&mut Totals)| {
            outline.position_of(span.start).into_iter().for_each(|at| add(&mut all[at]));
        };
        analysis.checks().iter().for_each(|it| count(it.span, &|to| to.count_check(it)));
        analysis.diagnostics().iter().for_each(|it| count(it.span, &|to| to.count_diagnostic(it)));
        analysis.dead().iter().for_each(|it| count(it.span, &|to| to.dead_regions += 1));
        all
    }

    fn count_check(&mut self, check: &CheckResult) {
        *match check.verdict {
            Verdict::Proved => &mut self.proved,
            Verdict::Unreachable => &mut self.unreachable,
            Verdict::Unknown => &mut self.unknown,
            Verdict::Violated { .. } => &mut self.violated,
        } += 1;
    }

    fn count_diagnostic(&mut self, diagnostic: &Diagnostic) {
        self.internal_errors += usize::from(diagnostic.is_internal_error());
        *match diagnostic.severity {
            Severity::Error => &mut self.errors,
            Severity::Warning => &mut self.warnings,
            Severity::Note => &mut self.notes,
        } += 1;
    }

    pub fn checks(&self) -> usize {
        self.proved + self.unreachable + self.unknown + self.violated
    }

    pub fn has_findings(&self) -> bool {
        self.errors + self.warnings > 0
    }

    /// Such as `3 proved, 1 violated`.
    pub(super) fn verdicts(&self, palette: Palette) -> String {
        let verdicts = [
            (self.proved, "proved", Tone::Good),
            (self.unreachable, "unreachable", Tone::Normal),
            (self.unknown, "unknown", Tone::Severity(Severity::Warning)),
            (self.violated, "violated", Tone::Severity(Severity::Error)),
        ];
        let present = verdicts.into_iter().filter(|(count, ..)| *count > 0);
        let parts = present.map(|(count, name, tone)| (tone, format!("{count} {name}")));
        list(parts, palette).unwrap_or_else(|| "none".to_owned())
    }

    /// A sentence on each kind of check that is not proved and yet is no finding.
    pub(super) fn omissions(&self) -> Vec<String> {
        let subject = |count, kind| match count {
            1 => (format!("1 {kind} check is"), "it"),
            _ => (format!("{count} {kind} checks are"), "them"),
        };
        let violations =
            self.hidden.iter().map(|(&HiddenViolation { rule, is_allowed }, &count)| {
                let (checks, them) = subject(count, "violated");
                match is_allowed {
                    true => format!("{checks} not shown: an `allow({rule})` comment hides {them}."),
                    false => format!("{checks} not shown: --rule {rule}=error shows {them}."),
                }
            });
        let (checks, them) = subject(self.doubts, "unknown");
        let doubts =
            (self.doubts > 0).then(|| format!("{checks} not shown: --strict lists {them}."));
        violations.chain(doubts).collect()
    }

    /// Such as `3 by interval, 1 by octagon`.
    pub(super) fn proofs(&self) -> String {
        let mut proofs = Vec::from_iter(&self.proved_by);
        proofs.sort_by_key(|&(_, count)| Reverse(count));
        let parts = proofs.iter().map(|(setup, count)| format!("{count} by {setup}"));
        parts.collect::<Vec<_>>().join(", ")
    }

    /// Such as `1 error, 2 warnings`; nothing if there is no diagnostic.
    pub(super) fn findings(&self, palette: Palette) -> Option<String> {
        let counts = [
            (self.errors, Severity::Error),
            (self.warnings, Severity::Warning),
            (self.notes, Severity::Note),
        ];
        let present = counts.into_iter().filter(|(count, _)| *count > 0);
        let parts = present.map(|(count, it)| (Tone::Severity(it), plural(count, &it.to_string())));
        list(parts, palette)
    }
}

fn list(parts: impl Iterator<Item = (Tone, String)>, palette: Palette) -> Option<String> {
    let parts: Vec<_> = parts.map(|(tone, text)| palette.paint(tone, text).to_string()).collect();
    (!parts.is_empty()).then(|| parts.join(", "))
}

impl AddAssign<&Totals> for Totals {
    fn add_assign(&mut self, other: &Totals) {
        self.analyzed += other.analyzed;
        self.refused += other.refused;
        self.proved += other.proved;
        self.unreachable += other.unreachable;
        self.unknown += other.unknown;
        self.violated += other.violated;
        self.dead_regions += other.dead_regions;
        self.errors += other.errors;
        self.warnings += other.warnings;
        self.notes += other.notes;
        self.doubts += other.doubts;
        for (hidden, count) in &other.hidden {
            *self.hidden.entry(*hidden).or_insert(0) += count;
        }
        self.baselined += other.baselined;
        self.internal_errors += other.internal_errors;
        self.certified += other.certified;
        self.uncertified += other.uncertified;
        for (setup, count) in &other.proved_by {
            *self.proved_by.entry(setup.clone()).or_insert(0) += count;
        }
    }
}
