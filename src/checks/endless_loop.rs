use super::failure::with_inputs;
use super::wording::{one_sided_test, quote};
use super::{Context, Judges, Rule};
use crate::analysis::Verdict;
use crate::cfg::{Mark, Program, Statement, StatementId, StatementKind};
use crate::diagnostic::Diagnostic;
use crate::engine::Arrival;
use crate::options::{Language, Level};
use crate::termination::{Stall, stalls};

const MAX_VALUES_SHOWN: usize = 8;

pub const RULE: Rule = Rule {
    name: "infinite-loop",
    default_level: Level::Warning,
    summary: "A loop that never exits",
    explanation: "\
Reports a loop whose condition is true after each iteration, and in which no `break`, `return`,
`goto` or `halt` can be reached.

    i := 0;
    while i < n do s := s + i done    // never exits once it is entered

In C it also reports a loop in which a run was seen to go round and change nothing.

    while (low < high) { mid = (low + high) / 2; low = mid; }

`while true` with a `break` that can be reached is no finding. Nor is C's `while (1)` or `for (;;)`,
unless you set this rule's level. Where another loop is meant to run for ever, put
`// impcheck: allow(infinite-loop)` before it.",
    find,
    judges: Judges::Places(degenerate_loops),
};

fn find(context: &Context<'_>) -> Vec<Diagnostic> {
    let Context { program, evidence, .. } = *context;
    let report = |id: StatementId| {
        let test = program.cfg[id].test?;
        let message = if evidence.reaches(Mark::Outcome(id, false)) {
            format!(
                "this loop never exits once it is entered: {} stays true",
                quote(program, test.span)
            )
        } else if test.is_literal {
            "this loop never exits: nothing in it leaves".to_owned()
        } else {
            format!("this loop never exits: {}", one_sided_test(program, evidence, id, false))
        };
        Some(Diagnostic::error(RULE.name, test.span, message).with_label(test.span, "stays true"))
    };
    let is_meant =
        |id: StatementId| context.is_selective(RULE.name) && is_literal(&program.cfg[id]);
    let loops = program.cfg.statement_ids().filter(|&id| !is_meant(id) && is_endless(context, id));
    let mut findings: Vec<_> =
        loops.filter(|&id| !is_seen_to_fail(context, id)).filter_map(report).collect();
    // The rule `termination` reports the same runs.
    if program.cfg.language == Language::C
        && context.options.counterexamples
        && !context.options.termination
    {
        let is_open = |id| {
            !is_literal(&program.cfg[id])
                && evidence.reaches(Mark::Outcome(id, true))
                && !is_endless(context, id)
        };
        findings.extend(
            stalls(program.cfg, is_open).iter().filter_map(|it| report_stall(program.cfg, it)),
        );
    }
    findings
}

fn report_stall(cfg: &Program, Stall { statement, inputs, state }: &Stall) -> Option<Diagnostic> {
    let span = cfg[*statement].test?.span;
    let values = state
        .iter()
        .take(MAX_VALUES_SHOWN)
        .map(|(var, value)| format!("{} = {value}", cfg.show_var(*var)));
    let label = match Vec::from_iter(values).join(", ") {
        values if values.is_empty() => "stays true".to_owned(),
        values => format!("stays true with {values}"),
    };
    let message = format!(
        "this loop can go round and change nothing, and then never exits{}",
        with_inputs(inputs)
    );
    Some(Diagnostic::error(RULE.name, span, message).with_label(span, label))
}

/// Whether the test of a loop is constant on purpose.
pub fn is_literal(statement: &Statement) -> bool {
    statement.test.is_none_or(|test| test.is_literal)
}

/// A check that fails ends the run, which is then the better reason why the test is never false.
pub fn is_seen_to_fail(context: &Context<'_>, id: StatementId) -> bool {
    let span = context.program.cfg[id].span;
    let first = context.checks.partition_point(|(_, check)| check.span.start < span.start);
    let inside = context.checks[first..].iter().map(|(_, check)| check);
    inside
        .take_while(|check| check.span.start < span.end)
        .any(|check| matches!(check.verdict, Verdict::Violated { .. }))
}

pub fn is_endless(context: &Context<'_>, id: StatementId) -> bool {
    let (cfg, evidence) = (context.program.cfg, context.evidence);
    let leaves = |inner: StatementId| match cfg[inner].kind {
        StatementKind::Break => broken_by(cfg, inner) == Some(id),
        kind => kind == StatementKind::Leave || cfg[inner].may_leave,
    };
    let is_reached = |inner| {
        evidence.reaches(Mark::Before(inner))
            || (cfg[inner].kind == StatementKind::Loop && evidence.reaches(Mark::Enter(inner)))
    };
    cfg[id].kind == StatementKind::Loop
        && !cfg[id].may_leave
        && evidence.reaches(Mark::Outcome(id, true))
        && (!evidence.reaches(Mark::Outcome(id, false))
            || evidence.is_true_on(Arrival::AfterIteration, id))
        && !cfg.statements_inside(id).any(|inner| leaves(inner) && is_reached(inner))
}

fn broken_by(cfg: &Program, statement: StatementId) -> Option<StatementId> {
    let mut enclosing = std::iter::successors(cfg[statement].parent, |&id| cfg[id].parent);
    enclosing.find(|&id| matches!(cfg[id].kind, StatementKind::Loop | StatementKind::Switch))
}

/// The tests of the loops that never exit or are never entered, whether they are findings or not. In
/// C, a run may get stuck in any loop.
fn degenerate_loops(context: &Context<'_>) -> Vec<u32> {
    let cfg = context.program.cfg;
    let is_never_entered = |id: StatementId| {
        cfg[id].kind == StatementKind::Loop && !context.evidence.reaches(Mark::Outcome(id, true))
    };
    let may_stall =
        |id: StatementId| cfg.language == Language::C && cfg[id].kind == StatementKind::Loop;
    let loops = cfg
        .statement_ids()
        .filter(|&id| may_stall(id) || is_endless(context, id) || is_never_entered(id));
    loops.filter_map(|id| Some(cfg[id].test?.span.start)).collect()
}
