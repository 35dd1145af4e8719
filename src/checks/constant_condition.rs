use rustc_hash::FxHashSet;

use super::regions::Cause;
use super::wording::one_sided_test;
use super::{Context, Judges, Rule, endless_loop};
use crate::cfg::{Mark, StatementId};
use crate::diagnostic::Diagnostic;
use crate::options::Level;

pub const RULE: Rule = Rule {
    name: "constant-condition",
    default_level: Level::Warning,
    summary: "A test that always has the same outcome",
    explanation: "\
Reports the condition of an `if` or a loop that has the same value each time that it is evaluated.

    x := rand(1, 10);
    if x > 0 then y := 1 end    // `x > 0` is always true: x is in [1, 10]

Either the test is not needed, or it is not the one that was meant. A literal such as `true` or `1`
is no finding, and neither is a test that is already the reason for dead code or an endless loop.

In C, a null test of an array's address is a finding. Unless you set this rule's level, any other null
test is taken as a precaution, and a test with `sizeof` as meant for several targets.",
    find,
    judges: Judges::Places(one_sided_tests),
};

fn find(context: &Context<'_>) -> Vec<Diagnostic> {
    let Context { program, evidence, dead, .. } = *context;
    let blamed = dead
        .iter()
        .filter_map(|region| if let Cause::Test(id) = region.cause { Some(id) } else { None });
    let blamed: FxHashSet<StatementId> = blamed.collect();
    let report = |id: StatementId| {
        let test = program.cfg[id].test.filter(|test| !test.is_literal)?;
        let [can_fail, can_hold] =
            [false, true].map(|outcome| evidence.reaches(Mark::Outcome(id, outcome)));
        let is_new =
            can_fail != can_hold && !blamed.contains(&id) && !endless_loop::is_endless(context, id);
        let is_meant = || context.is_selective(RULE.name) && context.is_precaution(id);
        (is_new && !is_meant()).then(|| {
            Diagnostic::error(RULE.name, test.span, one_sided_test(program, evidence, id, can_fail))
        })
    };
    program.cfg.statement_ids().filter_map(report).collect()
}

/// The tests that lack an outcome, those that another rule reports too.
fn one_sided_tests(context: &Context<'_>) -> Vec<u32> {
    let cfg = context.program.cfg;
    let lacks_outcome = |&id: &StatementId| {
        [false, true].iter().any(|&it| !context.evidence.reaches(Mark::Outcome(id, it)))
    };
    let tests = cfg.statement_ids().filter(|&id| cfg[id].test.is_some_and(|it| !it.is_literal));
    tests.filter(lacks_outcome).filter_map(|id| Some(cfg[id].test?.span.start)).collect()
}
