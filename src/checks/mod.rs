//! The rules. Each reads the evidence and never changes it.

mod assertion;
mod constant_condition;
mod dead_code;
mod division_by_zero;
mod endless_loop;
mod failure;
mod index;
mod notices;
mod overflow;
mod regions;
mod shift;
mod suppression;
mod underflow;
mod unset_read;
mod unused_assignment;
mod wording;

use std::collections::BTreeMap;

pub use regions::{DeadRegion, dead_regions};
pub use suppression::is_allowed;

use crate::analysis::{CheckResult, Evidence};
use crate::cfg::{self, CheckId};
use crate::diagnostic::{Diagnostic, Severity};
use crate::options::{Level, Settings};
use crate::proof::Certification;
use crate::source::{Source, Span};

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
}

/// Every rule.
pub static RULES: &[Rule] = &[
    dead_code::RULE,
    constant_condition::RULE,
    endless_loop::RULE,
    assertion::RULE,
    division_by_zero::RULE,
    underflow::RULE,
    overflow::RULE,
    overflow::POSSIBLE,
    shift::RULE,
    index::RULE,
    unset_read::RULE,
    unused_assignment::RULE,
    notices::EVALUATION_ORDER,
    notices::INDENTATION,
    notices::REDECLARATION,
    notices::UNDEFINED_PREDICATE,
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
}

/// What a rule may look at.
pub struct Context<'a> {
    pub program: &'a ProgramView<'a>,
    pub evidence: &'a Evidence,
    /// In source order.
    pub checks: Vec<(CheckId, &'a CheckResult)>,
    pub dead: &'a [DeadRegion],
    pub certification: Option<&'a Certification>,
}

/// The findings of all rules that are on, in source order, without those that a comment allows.
pub fn run(context: &Context<'_>, levels: &BTreeMap<String, Level>) -> Vec<Diagnostic> {
    let severity_of = |name: &str| {
        let level = levels.get(name).copied().or(find_rule(name).map(|rule| rule.default_level));
        level.unwrap_or(Level::Error).severity()
    };
    let mut found = context.program.warnings.to_vec();
    for rule in RULES.iter().filter(|rule| severity_of(rule.name).is_some()) {
        found.append(&mut (rule.find)(context));
    }
    suppression::apply(context.program, &mut found, |name| severity_of(name).is_some());
    found.retain_mut(|each| {
        severity_of(each.rule).map(|most| each.severity = each.severity.min(most)).is_some()
    });
    found.sort_by_key(|each| (each.span.start, each.rule));
    found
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
