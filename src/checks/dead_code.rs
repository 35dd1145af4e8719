use impcheck_domains::Cond;

use super::regions::{Cause, DeadRegion};
use super::{Context, Rule};
use crate::cfg::{CheckKind, Instruction, Program, StatementId, StatementKind};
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
listed in the dead-code report, but it is no finding.",
    find,
};

fn find(context: &Context<'_>) -> Vec<Diagnostic> {
    let cfg = context.program.cfg();
    let traps = if context.dead.is_empty() { vec![] } else { traps(cfg) };
    let is_intended = |region: &DeadRegion| {
        let next_trap = traps.get(traps.partition_point(|trap| trap.start < region.span.start));
        let mut statements = (region.statements.start.0..region.statements.end.0).map(StatementId);
        cfg.language == Language::C
            && (next_trap.is_some_and(|trap| trap.start < region.span.end)
                || statements
                    .all(|id| matches!(cfg[id].kind, StatementKind::Empty | StatementKind::Break)))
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
    context.dead.iter().filter(|region| !is_intended(region)).map(report).collect()
}

/// The assertions of `false`, sorted.
fn traps(program: &Program) -> Vec<Span> {
    let mut spans: Vec<Span> = program
        .instructions()
        .filter_map(|instruction| match instruction {
            Instruction::Check(id, Cond::Bool(false)) => Some(&program[*id]),
            _ => None,
        })
        .filter_map(|check| (check.kind == CheckKind::Assertion).then_some(check.span))
        .collect();
    spans.sort_unstable();
    spans
}
