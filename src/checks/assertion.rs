use super::failure::Phrases;
use super::{Context, Judges, Rule};
use crate::cfg::CheckKind;
use crate::diagnostic::Diagnostic;
use crate::options::{Language, Level};
use crate::syntax::imp::as_block;

pub const RULE: Rule = Rule {
    name: "assertion",
    default_level: Level::Error,
    summary: "An assertion or annotation that is not proved",
    explanation: "\
Reports each assertion and annotation that is not proved.

    x := rand(0, 10);
    assert(x < 10)    // can fail (on the input 10)

It is an error if a run has failed it, or if it fails whenever it is reached. Otherwise it is a
warning: the assertion may hold for a reason that the analysis did not find. Writing the invariant
of the loop before it often helps, and so can a larger `--budget`.",
    find,
    judges: Judges::Checks(&[CheckKind::Assertion]),
};

const PHRASES: Phrases = Phrases {
    subject: "the assertion ",
    always: "always fails",
    can: "can fail",
    may: "is not proved",
};

fn find(context: &Context<'_>) -> Vec<Diagnostic> {
    let program = context.program;
    let explain = |finding: Diagnostic| {
        let is_imp = program.cfg.language == Language::Imp;
        match is_imp.then(|| as_block(program.source.text(finding.span))).flatten() {
            Some(block) => {
                finding.with_help(format!("this is an annotation; `{block}` would be a block"))
            }
            None => finding,
        }
    };
    context.report_all(RULE.name, CheckKind::Assertion, &PHRASES).into_iter().map(explain).collect()
}
