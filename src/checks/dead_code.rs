use impcheck_domains::Cond;

use super::regions::{Cause, DeadRegion};
use super::{Context, Judges, Rule};
use crate::cfg::{CheckKind, Instruction, Program, StatementId, StatementKind, called_from};
use crate::diagnostic::Diagnostic;
use crate::options::{Language, Level};
use crate::source::Span;

pub const RULE: Rule = Rule {
    name: "dead-code",
    default_level: Level::Warning,
    summary: "Statements that no execution reaches",
    explanation: "\
Reports each run of statements that no execution reaches, once, with the reason.

    x := rand(1, 10);
    if x < 0 then y := 1 end    // `x < 0` is never true: x is in [1, 10]

The finding is certain: code is called dead only if it is dead for all inputs and in every calling
context. A function that is never called is reported once, at its name.

C code that fails on purpose, such as `assert(0)` or `reach_error()`, is meant to be dead. It is
listed in the dead-code report, but it is no finding. Nor is C code that a named constant switches
off, as in `if (DEBUG)` or `if (sizeof(long) == 4)`.

Unless you set this rule's level, it also passes over C's precautions: a `default` that no value
reaches, a null test that never fails, the other cases of `switch (sizeof x)`, and a `return` after
`while (1)`.",
    find,
    judges: Judges::Places(uncalled_functions),
};

fn find(context: &Context<'_>) -> Vec<Diagnostic> {
    let cfg = context.program.cfg;
    let traps = if context.dead.is_empty() { vec![] } else { traps(cfg) };
    let is_switched_off = |region: &DeadRegion| match region.cause {
        Cause::Test(id) | Cause::After(id) => is_configured(context, id),
        _ => false,
    };
    // What such code calls is switched off with it.
    let called = context.dead.iter().any(is_switched_off).then(|| called_from(cfg, cfg.entry));
    let is_only_called_when_on = |region: &DeadRegion| {
        let function = cfg[region.statements.start].function;
        matches!(region.cause, Cause::Uncalled(_))
            && called.as_ref().is_some_and(|all| all.contains(&function))
    };
    let is_intended = |region: &DeadRegion| {
        let next_trap = traps.get(traps.partition_point(|trap| trap.start < region.span.start));
        let mut statements = (region.statements.start.0..region.statements.end.0).map(StatementId);
        if cfg.language == Language::Imp {
            let is_trap = |id: StatementId| traps.binary_search(&cfg[id].span).is_ok();
            return matches!(region.cause, Cause::Test(_)) && statements.any(is_trap);
        }
        is_switched_off(region)
            || is_only_called_when_on(region)
            || next_trap.is_some_and(|trap| trap.start < region.span.end)
            || statements
                .all(|id| matches!(cfg[id].kind, StatementKind::Empty | StatementKind::Break))
    };
    let report = |region: &DeadRegion| {
        let place = if let Cause::Uncalled(name) = region.cause { name } else { region.span };
        let finding = Diagnostic::error(RULE.name, place, format!("dead code: {}", region.reason));
        let finding = finding.with_label(place, "this never runs");
        match region.cause {
            Cause::Test(id) => {
                let outcome = cfg[region.statements.start].arm == Some(true);
                let test = cfg[id].test.map_or(cfg[id].span, |test| test.span);
                finding.with_label(test, if outcome { "never true" } else { "always true" })
            }
            _ => finding,
        }
    };
    let is_wanted = |region: &&DeadRegion| {
        !(is_intended(region) || context.is_selective(RULE.name) && context.is_defensive(region))
    };
    context.dead.iter().filter(is_wanted).map(report).collect()
}

/// Whether this is an `if` whose test is a constant with a name in it, which another build may change.
fn is_configured(context: &Context<'_>, id: StatementId) -> bool {
    let statement = &context.program.cfg[id];
    let is_name = |word: &str| {
        word.starts_with(|first: char| !first.is_ascii_digit()) && !matches!(word, "true" | "false")
    };
    statement.kind == StatementKind::If
        && statement.test.is_some_and(|test| {
            let mut words = context
                .program
                .source
                .text(test.span)
                .split(|it: char| !it.is_alphanumeric() && it != '_');
            test.is_literal && words.any(is_name)
        })
}

/// The assertions of `false`, sorted. In IMP only `fail` and `error` count, which are their own subjects.
fn traps(program: &Program) -> Vec<Span> {
    let mut spans: Vec<Span> = program
        .instructions()
        .filter_map(|instruction| match instruction {
            Instruction::Check(id, Cond::Bool(false)) => Some(&program[*id]),
            _ => None,
        })
        .filter(|check| program.language == Language::C || check.span == check.subject)
        .filter_map(|check| (check.kind == CheckKind::Assertion).then_some(check.span))
        .collect();
    spans.sort_unstable();
    spans
}

/// The names of the functions that are never called.
fn uncalled_functions(context: &Context<'_>) -> Vec<u32> {
    let name = |it: &DeadRegion| {
        if let Cause::Uncalled(name) = it.cause { Some(name.start) } else { None }
    };
    context.dead.iter().filter_map(name).collect()
}
