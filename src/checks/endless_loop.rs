use super::wording::one_sided_test;
use super::{Context, Rule};
use crate::cfg::{Mark, Program, StatementId, StatementKind};
use crate::diagnostic::Diagnostic;
use crate::options::Level;

pub const RULE: Rule = Rule {
    name: "infinite-loop",
    default_level: Level::Warning,
    summary: "A loop that never exits",
    explanation: "\
Reports a loop whose condition is always true, and in which no `break`, `return`, `goto` or `halt`
can be reached.

    i := 0;
    while i >= 0 do i := i + 1 done    // `i >= 0` is always true: i is in [0, +inf)

`while true` with a `break` that can be reached is no finding. Where a loop is meant to run for
ever, as in a controller, put `// impcheck: allow(infinite-loop)` before it.",
    find,
};

fn find(context: &Context<'_>) -> Vec<Diagnostic> {
    let Context { program, evidence, .. } = *context;
    let report = |id: StatementId| {
        let statement = &program.cfg()[id];
        let place = statement.test.map_or(statement.span, |test| test.span);
        let reason = match statement.test {
            Some(test) if !test.is_literal => one_sided_test(program, evidence, id, false),
            _ => "nothing in it leaves".to_owned(),
        };
        let head = crate::source::Span { start: statement.span.start, end: place.end };
        let place = if place.start < first_inner_start(program.cfg(), id) { head } else { place };
        Diagnostic::error(RULE.name, place, format!("this loop never exits: {reason}"))
    };
    program.cfg().statement_ids().filter(|&id| is_endless(context, id)).map(report).collect()
}

/// Where the body begins, which is before the test in `do … while`.
fn first_inner_start(cfg: &Program, id: StatementId) -> u32 {
    cfg.statements_inside(id).next().map_or(u32::MAX, |inner| cfg[inner].span.start)
}

pub fn is_endless(context: &Context<'_>, id: StatementId) -> bool {
    let (cfg, evidence) = (context.program.cfg(), context.evidence);
    let leaves = |inner: StatementId| match cfg[inner].kind {
        StatementKind::Break => broken_by(cfg, inner) == Some(id),
        kind => matches!(kind, StatementKind::Leave | StatementKind::MayHalt),
    };
    cfg[id].kind == StatementKind::Loop
        && evidence.reaches(Mark::Outcome(id, true))
        && !evidence.reaches(Mark::Outcome(id, false))
        && !cfg
            .statements_inside(id)
            .any(|inner| leaves(inner) && evidence.reaches(Mark::Before(inner)))
}

fn broken_by(cfg: &Program, statement: StatementId) -> Option<StatementId> {
    let mut enclosing = std::iter::successors(cfg[statement].parent, |&id| cfg[id].parent);
    enclosing.find(|&id| matches!(cfg[id].kind, StatementKind::Loop | StatementKind::Switch))
}
