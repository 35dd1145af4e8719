//! The pieces that messages share: quotations, and the values that matter.

use impcheck_domains::{AnyDomain, Cond, Constraint, Domain, Interval, Var};

use super::ProgramView;
use crate::analysis::Evidence;
use crate::cfg::{self, Mark, StatementId};
use crate::options::Language;
use crate::source::Span;

const MAX_QUOTE_LENGTH: usize = 60;
/// How many ranges a message gives, and how many relations.
const MAX_FACTS: usize = 4;

/// The text of `span` on one line, in backticks, cut short if it is long.
pub fn quote(program: &ProgramView<'_>, span: Span) -> String {
    let words = program.source.text(span).split_whitespace();
    let mut letters = words.flat_map(|word| std::iter::once(' ').chain(word.chars())).skip(1);
    let shown: String = letters.by_ref().take(MAX_QUOTE_LENGTH).collect();
    format!("`{shown}{}`", if letters.next().is_some() { "…" } else { "" })
}

/// "`x < 0` is never true: x is in [1, 10]", for a test that never has `outcome`.
pub fn one_sided_test(
    program: &ProgramView<'_>,
    evidence: &Evidence,
    id: StatementId,
    outcome: bool,
) -> String {
    let statement = &program.cfg[id];
    let span = statement.test.map_or(statement.span, |test| test.span);
    let test = quote(program, span);
    let mut states = evidence.states(Mark::Outcome(id, !outcome));
    let facts =
        states.next().map(|(_, state)| values_at(program, span, state, &statement.mentions));
    format!(
        "{test} is {}{}",
        if outcome { "never true" } else { "always true" },
        facts.unwrap_or_default()
    )
}

/// ": x is in [1, 10], y is 3, x <= z", or nothing if `state` knows nothing of `vars`. The state is
/// the one after the expression at `span`, which needs saying if that has an `x++`.
pub fn values_at(program: &ProgramView<'_>, span: Span, state: &AnyDomain, vars: &[Var]) -> String {
    let (text, facts) = (program.source.text(span), facts(program.cfg, state, vars));
    let has_step =
        program.cfg.language == Language::C && (text.contains("++") || text.contains("--"));
    match facts.is_empty() {
        true => String::new(),
        false => format!(": {}{}", if has_step { "after it, " } else { "" }, facts.join(", ")),
    }
}

fn facts(program: &cfg::Program, state: &AnyDomain, vars: &[Var]) -> Vec<String> {
    let mut named: Vec<Var> = vec![];
    for &var in vars {
        if program.name(var).is_some() && !named.contains(&var) {
            named.push(var);
        }
    }
    let mut facts: Vec<String> =
        named.iter().filter_map(|&var| range_of(program, state, var)).collect();
    named.sort_unstable();
    let is_more_than_a_bound = |part: &&Cond| {
        matches!(part, Cond::Compare(..))
            && Constraint::of(part).is_none_or(|it| it.form().terms().len() > 1)
    };
    let known = state.describe(&named);
    let relations = known.conjuncts().iter().filter(is_more_than_a_bound);
    facts.truncate(MAX_FACTS);
    facts.extend(relations.take(MAX_FACTS).map(|relation| program.show(relation)));
    facts
}

fn range_of(program: &cfg::Program, state: &AnyDomain, var: Var) -> Option<String> {
    let range = state.bounds(&var.into()).intersection(&program[var].range);
    (range != Interval::ALL).then(|| format!("{} {}", program.show_var(var), is_in(&range)))
}

/// "is 3", or "is in [1, 10]".
fn is_in(range: &Interval) -> String {
    range.as_singleton().map_or_else(|| format!("is in {range}"), |value| format!("is {value}"))
}
