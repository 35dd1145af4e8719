use impcheck_domains::{Domain, Int, Interval, Var};

use super::arithmetic::{Shape, shapes};
use super::failure::{Failure, Phrases};
use super::{Context, Judges, Rule};
use crate::cfg::CheckKind;
use crate::diagnostic::{Diagnostic, Severity};
use crate::engine::Alarm;
use crate::options::Level;

pub const RULE: Rule = Rule {
    name: "overflow",
    default_level: Level::Error,
    summary: "Signed arithmetic that overflows on ordinary values",
    explanation: "\
In C, reports signed arithmetic whose result may not fit its type. A run stops there.

    int area(unsigned short w, unsigned short h) { return w * h; }    // both are promoted to int

Almost any sum of unconstrained `int`s can overflow, so this rule keeps to the cases with a better
reason: the operation overflows whenever it is reached; or a run overflows it with inputs of at most
16 bits; or the program bounds every operand, and the result still may not fit. On extreme inputs it
reports a negation, digits that accumulate in a loop, and an intermediate result such as the sum in
`(a + b) / 2`. The other cases belong to `possible-overflow`. JSON lists the verdict on every check,
whatever the levels.",
    find: |context| {
        let failures = context.failures(CheckKind::Overflow).filter(|it| is_telling(context, it));
        let report = |failure: Failure<'_>| {
            let help = shape(context, &failure).map(|shape| shape.advice().to_owned());
            let finding = context.report(RULE.name, &PHRASES, &failure);
            Diagnostic { help: help.or(finding.help.clone()), ..finding }
        };
        failures.map(report).collect()
    },
    judges: Judges::Checks(&[CheckKind::Overflow]),
};

pub const POSSIBLE: Rule = Rule {
    name: "possible-overflow",
    default_level: Level::Off,
    summary: "Signed arithmetic that is not ruled out to overflow on extreme values",
    explanation: "\
In C, reports each signed operation that is not proved to fit its type, and that `overflow` passes
over because nothing bounds an operand.

    int add(int a, int b) { return a + b; }

Turn it on to show that a program has no overflow at all. Give the ranges of its inputs in
`analyzer.toml`, or with `__VERIFIER_assume`.",
    find: |context| {
        let is_wanted = |it: &Failure<'_>| context.options.strict || !it.check.is_opaque;
        let failures = context.failures(CheckKind::Overflow).filter(is_wanted);
        let failures = failures.filter(|it| !is_telling(context, it));
        let findings = failures.map(|failure| context.report(POSSIBLE.name, &PHRASES, &failure));
        findings.map(|finding| Diagnostic { severity: Severity::Error, ..finding }).collect()
    },
    judges: Judges::Checks(&[CheckKind::Overflow]),
};

const PHRASES: Phrases =
    Phrases { subject: "", always: "always overflows", can: "can overflow", may: "may overflow" };

const ORDINARY_BITS: u64 = 16;

fn is_telling(context: &Context<'_>, failure: &Failure<'_>) -> bool {
    let has_ordinary_inputs =
        failure.inputs.is_some_and(|inputs| inputs.iter().all(|it| it.bits() <= ORDINARY_BITS));
    let has_bounded_operands = failure.alarm.is_some_and(|Alarm { cond, state, .. }| {
        let mut are_bounded = true;
        cond.for_each_var(&mut |var: Var| {
            are_bounded &= is_bounded(&state.bounds(&var.into()), &context.program.cfg[var].range);
        });
        are_bounded
    });
    failure.is_certain
        || has_ordinary_inputs
        || (has_bounded_operands && !context.is_doubt(RULE.name, failure))
        || shape(context, failure).is_some()
}

/// Whether neither rule reports an unknown check, although `--strict` would.
pub fn is_doubt(context: &Context<'_>, failure: &Failure<'_>) -> bool {
    !context.options.strict && context.is_selective(POSSIBLE.name) && !is_telling(context, failure)
}

/// The shape of an operation that a run has overflowed.
fn shape(context: &Context<'_>, failure: &Failure<'_>) -> Option<Shape> {
    let is_violated = |id| context.evidence.counterexamples.contains_key(&id);
    let all = || shapes(context.program.cfg, is_violated);
    failure.inputs.and_then(|_| context.cache.shapes.get_or_init(all).get(&failure.id).copied())
}

/// Whether a variable is narrow, or stays well away from the limits of its type.
fn is_bounded(range: &Interval, limits: &Interval) -> bool {
    let is_clear = |bound: Option<&Int>, limit: Option<&Int>| {
        bound.is_some_and(|bound| {
            bound.bits() <= ORDINARY_BITS || limit.is_none_or(|limit| bound.abs() * 4 < limit.abs())
        })
    };
    is_clear(range.low(), limits.low()) && is_clear(range.high(), limits.high())
}
