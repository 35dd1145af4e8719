use super::failure::with_inputs;
use super::{Context, Judges, Rule};
use crate::diagnostic::Diagnostic;
use crate::options::Level;
use crate::source::Span;
use crate::termination::{Outcome, Overflow, Termination};

pub const RULE: Rule = Rule {
    name: "termination",
    default_level: Level::Error,
    summary: "A loop or a recursion that is not proved to end",
    explanation: "\
Under `--termination`, reports each loop and each recursion for which no variant was found.

    while x != 0 do x := x - 2 done    // never ends if x is odd or negative

It is an error if a run is known that never ends. The finding then gives its inputs, and a set of
states that it never leaves. Otherwise it is a warning: a `decreases` or `variant` clause may help.

C's signed integers count as unbounded here, so a loop that ends only by overflowing does not end.",
    find: |context| context.termination.iter().filter_map(|it| report(context, it)).collect(),
    judges: Judges::Places(cycles),
};

fn report(context: &Context<'_>, it: &Termination) -> Option<Diagnostic> {
    let cfg = context.program.cfg;
    let (noun, span) =
        (if it.statement.is_some() { "loop" } else { "recursion" }, place(context, it));
    let lasso = match &it.outcome {
        Outcome::Ends { .. } | Outcome::Finishes => return None,
        Outcome::Endless(lasso) => lasso,
        Outcome::Unknown => {
            let finding = Diagnostic::warning(RULE.name, span, format!("this {noun} may not end"));
            return Some(
                finding.with_label(span, "neither a variant nor an endless run was found"),
            );
        }
    };
    let message = format!("this {noun} can go on for ever{}", with_inputs(&lasso.inputs));
    let finding = Diagnostic::error(RULE.name, span, message);
    let finding = finding.with_label(span, format!("never ends from {}", lasso.describe(cfg)));
    let Some(Overflow { span, is_seen }) = lasso.overflow else { return Some(finding) };
    let verb = if is_seen { "overflows" } else { "may overflow" };
    Some(finding.with_label(span, format!("with integers of bounded size, this {verb} first")))
}

/// The test of a loop, if it has one.
fn place(context: &Context<'_>, it: &Termination) -> Span {
    it.statement.and_then(|id| context.program.cfg[id].test).map_or(it.span, |test| test.span)
}

/// The loops and the functions. Without `--termination`, a comment on one of them is still in use.
fn cycles(context: &Context<'_>) -> Vec<u32> {
    let cfg = context.program.cfg;
    let loops = cfg.statements.iter().filter(|it| it.kind == crate::cfg::StatementKind::Loop);
    let places = loops.map(|it| it.span).chain(cfg.functions.iter().filter_map(|it| it.name_span));
    places.chain(context.termination.iter().map(|it| it.span)).map(|it| it.start).collect()
}
