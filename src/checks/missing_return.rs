use super::{Context, Judges, Rule};
use crate::cfg::CheckKind;
use crate::diagnostic::Diagnostic;
use crate::options::{Language, Level};

pub const RULE: Rule = Rule {
    name: "missing-return",
    default_level: Level::Warning,
    summary: "A function that can end with no value, although a caller uses one",
    explanation: "\
In C, reports a function that can come to its closing brace, or to a bare `return`, if some call uses
its result. That result is then any value.

    int sign(int x) { if (x > 0) return 1; if (x < 0) return -1; }    // nothing for 0

It is no finding if the analysis shows that no run gets there.",
    find,
    judges: Judges::Checks(&[CheckKind::Unset]),
};

fn find(context: &Context<'_>) -> Vec<Diagnostic> {
    let cfg = context.program.cfg;
    let places = cfg
        .check_ids()
        .filter(|&id| cfg.language == Language::C && cfg[id].kind == CheckKind::Unset);
    let report = |id| {
        let crate::cfg::Check { span, subject, .. } = cfg[id];
        let name = context.program.source.text(subject);
        let message = format!("`{name}` can end with no value, and a caller uses its result");
        Diagnostic::error(RULE.name, span, message).with_label(span, "a path here returns nothing")
    };
    places.filter(|&id| context.evidence.may_pass(id)).map(report).collect()
}
