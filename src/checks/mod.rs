//! The rules. Each reads the evidence and never changes it.

mod arithmetic;
mod assertion;
mod constant_condition;
mod conversion;
mod dead_code;
mod division_by_zero;
mod endless_loop;
mod failure;
mod index;
mod meant;
mod memory;
mod missing_return;
mod notices;
mod origins;
mod overflow;
mod places;
mod regions;
mod shift;
mod suppression;
mod taint;
mod termination;
mod underflow;
mod unset_paths;
mod unset_read;
mod unused_assignment;
mod wording;

use std::cell::OnceCell;

use rustc_hash::{FxHashMap, FxHashSet};

pub use failure::count_doubts;
pub use regions::{DeadRegion, dead_regions};
pub use suppression::is_allowed;

use crate::analysis::{CheckResult, Evidence, Verdict};
use crate::cfg::{self, CheckId, CheckKind, StatementId};
use crate::diagnostic::{Diagnostic, Severity};
use crate::options::{Language, Level, Options, Settings};
use crate::proof::Certification;
use crate::source::{Source, Span};
use crate::termination::Termination;

/// A kind of finding.
#[derive(Debug)]
#[non_exhaustive]
pub struct Rule {
    /// The name in findings, in the configuration and in `allow` comments.
    pub name: &'static str,
    /// The level, unless the configuration gives another.
    pub default_level: Level,
    /// One line on what it finds.
    pub summary: &'static str,
    /// Its manual page, in Markdown.
    pub explanation: &'static str,
    /// Makes findings. Each gets the rule's level, or its own severity if that is lower.
    find: fn(&Context<'_>) -> Vec<Diagnostic>,
    judges: Judges,
}

impl Rule {
    /// Whether it reports checks of this kind.
    pub(crate) fn judges(&self, kind: CheckKind) -> bool {
        matches!(self.judges, Judges::Checks(kinds) if kinds.contains(&kind))
    }
}

/// What a rule passes judgement on. An `allow` comment that covers such a thing is in use even if it
/// hides nothing, since another version, domain or budget may report it.
#[derive(Debug)]
enum Judges {
    Checks(&'static [CheckKind]),
    /// What starts at these offsets, and dead code, in which the rule finds nothing.
    Places(fn(&Context<'_>) -> Vec<u32>),
    /// The analysis as a whole.
    Everything,
    /// Text, on which precision has no bearing.
    Syntax,
}

/// A violated check that no finding shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct HiddenViolation {
    /// The rule that would show it.
    pub rule: &'static str,
    /// Whether an `allow` comment hides it. If not, the rule is off.
    pub is_allowed: bool,
}

/// Every rule.
pub static RULES: &[Rule] = &[
    dead_code::RULE,
    constant_condition::RULE,
    endless_loop::RULE,
    termination::RULE,
    assertion::RULE,
    division_by_zero::RULE,
    underflow::RULE,
    overflow::RULE,
    overflow::POSSIBLE,
    shift::RULE,
    index::RULE,
    memory::NULL,
    memory::BOUNDS,
    memory::LIFETIME,
    memory::FREE,
    memory::POINTER,
    conversion::RULE,
    memory::UNCHECKED_ALLOCATION,
    memory::LEAK,
    unset_read::RULE,
    missing_return::RULE,
    unused_assignment::RULE,
    notices::EVALUATION_ORDER,
    notices::CONTINUED_COMMENT,
    notices::WARNING_DIRECTIVE,
    notices::INDENTATION,
    notices::REDECLARATION,
    notices::UNDEFINED_PREDICATE,
    notices::SKIPPED_FUNCTION,
    notices::LOST_PRECISION,
    notices::UNCERTIFIED,
    suppression::RULE,
];

/// The rule called `name`.
pub fn find_rule(name: &str) -> Option<&'static Rule> {
    RULES.iter().find(|rule| rule.name == name)
}

/// What the front end made of a program.
pub struct ProgramView<'a> {
    pub source: &'a Source,
    pub cfg: &'a cfg::Program,
    /// `None` for C.
    pub settings: Option<Settings>,
    pub comments: &'a [Span],
    pub warnings: &'a [Diagnostic],
    /// Whether the user has named the one function to start at.
    pub has_chosen_entry: bool,
}

/// What a rule may look at.
pub struct Context<'a> {
    pub program: &'a ProgramView<'a>,
    pub evidence: &'a Evidence,
    /// In source order.
    pub checks: Vec<(CheckId, &'a CheckResult)>,
    pub dead: &'a [DeadRegion],
    /// Empty unless the options ask for it.
    pub termination: &'a [Termination],
    pub certification: Option<&'a Certification>,
    pub options: &'a Options,
    pub cache: Cache,
}

/// What several rules need, computed when the first one does.
#[derive(Default)]
pub struct Cache {
    tainted_checks: OnceCell<Vec<bool>>,
    sites: OnceCell<FxHashMap<CheckId, crate::cfg::CheckSite>>,
    called: OnceCell<FxHashSet<cfg::FunctionId>>,
    guards: OnceCell<FxHashSet<StatementId>>,
    /// The variables whose values depend on the target or the build.
    measures: OnceCell<FxHashSet<impcheck_domains::Var>>,
    /// Whether some check fails whenever it is reached.
    has_barrier: OnceCell<bool>,
    shapes: OnceCell<FxHashMap<CheckId, arithmetic::Shape>>,
}

impl Context<'_> {
    /// Whether `rule` keeps to what a maintainer of C wants to hear. It does until the user sets
    /// its level.
    fn is_selective(&self, rule: &str) -> bool {
        self.program.cfg.language == Language::C && !self.options.rule_levels.contains_key(rule)
    }

    fn is_tainted(&self, id: CheckId) -> bool {
        self.cache.tainted_checks.get_or_init(|| taint::tainted_checks(self.program.cfg))
            [id.index()]
    }

    /// The most that a finding of the rule `name` may have, unless the rule is off.
    fn severity(&self, name: &str) -> Option<Severity> {
        let usual = || match find_rule(name) {
            Some(Rule { judges: Judges::Checks(_), default_level: Level::Off, .. })
                if self.options.strict =>
            {
                Level::Error
            }
            rule => rule.map_or(Level::Error, |rule| rule.default_level),
        };
        self.options.rule_levels.get(name).copied().unwrap_or_else(usual).severity()
    }
}

/// The findings of all rules that are on, in source order, without those that a comment allows.
pub fn run(context: &Context<'_>) -> Vec<Diagnostic> {
    let severity_of = |name: &str| context.severity(name);
    let mut found = context.program.warnings.to_vec();
    if !context.is_selective(notices::EVALUATION_ORDER.name) {
        let of_order = found.iter_mut().filter(|it| it.rule == notices::EVALUATION_ORDER.name);
        of_order.for_each(|it| it.severity = Severity::Warning);
    }
    for rule in RULES.iter().filter(|rule| severity_of(rule.name).is_some()) {
        found.append(&mut (rule.find)(context));
    }
    // What runs have seen, unless a rule has found it too. That finds every missing return.
    let known: FxHashSet<_> = found.iter().map(|it| (it.rule, it.span)).collect();
    let is_new = |it: &&Diagnostic| {
        it.rule != missing_return::RULE.name && !known.contains(&(it.rule, it.span))
    };
    found.extend(context.evidence.observed.iter().filter(is_new).cloned());
    suppression::apply(context, &mut found, |name| severity_of(name).is_some());
    found.retain_mut(|each| {
        severity_of(each.rule).map(|most| each.severity = each.severity.min(most)).is_some()
    });
    found.sort_by_key(|each| (each.span.start, each.rule));
    found
}

/// The violated checks that are not among the `findings`, which [`run`] gave, by rule.
pub fn hidden_violations(context: &Context<'_>, findings: &[Diagnostic]) -> Vec<HiddenViolation> {
    let checks = context.checks.iter().map(|(_, check)| check);
    let violated: Vec<_> =
        checks.filter(|it| matches!(it.verdict, Verdict::Violated { .. })).collect();
    let shown: FxHashSet<_> = findings.iter().map(|it| (it.rule, it.span)).collect();
    let mut hidden = vec![];
    for rule in RULES {
        let Judges::Checks(kinds) = rule.judges else { continue };
        let judged = violated.iter().filter(|it| kinds.contains(&it.kind)).map(|it| it.span);
        let mut unshown: FxHashSet<_> =
            judged.filter(|&it| !shown.contains(&(rule.name, it))).collect();
        if !unshown.is_empty() {
            let entry = HiddenViolation {
                rule: rule.name,
                is_allowed: context.severity(rule.name).is_some(),
            };
            let found = (rule.find)(context).into_iter();
            hidden.extend(found.filter(|it| unshown.remove(&it.span)).map(|_| entry));
        }
    }
    hidden
}

impl Level {
    fn severity(self) -> Option<Severity> {
        match self {
            Level::Off => None,
            Level::Note => Some(Severity::Note),
            Level::Warning => Some(Severity::Warning),
            Level::Error => Some(Severity::Error),
        }
    }
}
