//! `// impcheck: allow(RULE, …)` and `// impcheck: allow-file(RULE, …)`.

use rustc_hash::FxHashMap;

use super::ProgramView;
use super::{Context, Judges, RULES, Rule, find_rule};
use crate::cfg::Mark;
use crate::diagnostic::Diagnostic;
use crate::options::Level;
use crate::source::Span;

pub const RULE: Rule = Rule {
    name: "unused-suppression",
    default_level: Level::Warning,
    summary: "An `allow` comment that hides nothing",
    explanation: "\
Reports an `impcheck: allow(RULE)` comment that hides no finding, or that names no rule.

    x := 1;    // impcheck: allow(dead-code)

A comment after code covers its line and the statements that begin there. A comment on a line of
its own covers the whole next statement. `impcheck: allow-file(RULE)` covers the file. Several
rules are separated by commas. A comment on a rule that is turned off is left alone.

So is a comment that covers something which its rule judges, such as a check that is now proved, or
dead code that is taken as meant. A more precise analysis thus never turns a comment into a finding.",
    find: |_| vec![],
    judges: Judges::Syntax,
};

/// One rule that a comment names.
struct Allowance<'a> {
    rule: &'a str,
    comment: Span,
    covers: Span,
}

/// Removes the findings that comments allow, and adds one for each comment that is not in use.
pub fn apply(context: &Context<'_>, findings: &mut Vec<Diagnostic>, is_on: impl Fn(&str) -> bool) {
    let (own, others): (Vec<_>, Vec<_>) =
        allowances(context.program).into_iter().partition(|it| it.rule == RULE.name);
    let mut judged = FxHashMap::default();
    let mut is_in_use = |allowance: &Allowance<'_>| {
        let Some(rule) = find_rule(allowance.rule) else { return false };
        let starts = judged.entry(rule.name).or_insert_with(|| judged_places(context, rule));
        let next = starts.get(starts.partition_point(|&it| it < allowance.covers.start));
        matches!(rule.judges, Judges::Everything)
            || next.is_some_and(|&it| it < allowance.covers.end)
    };
    let unused = hide(findings, &others).filter(|it| is_on(it.rule) && !is_in_use(it));
    findings.extend(unused.map(report));
    hide(findings, &own).for_each(drop);
}

/// Where the things start that `rule` judges, sorted.
fn judged_places(context: &Context<'_>, rule: &Rule) -> Vec<u32> {
    let cfg = context.program.cfg;
    let mut starts: Vec<u32> = match rule.judges {
        Judges::Checks(kinds) => cfg
            .checks
            .iter()
            .filter(|it| kinds.contains(&it.kind))
            .map(|it| it.span.start)
            .collect(),
        Judges::Places(places) => {
            let dead =
                cfg.statement_ids().filter(|&id| !context.evidence.reaches(Mark::Before(id)));
            dead.map(|id| cfg[id].span.start).chain(places(context)).collect()
        }
        Judges::Everything | Judges::Syntax => vec![],
    };
    starts.sort_unstable();
    starts
}

/// Whether a comment allows a finding of `rule` that starts at `offset`.
pub fn is_allowed(program: &ProgramView<'_>, rule: &str, offset: u32) -> bool {
    let is_here = |covers: Span| (covers.start..covers.end).contains(&offset);
    allowances(program).iter().any(|it| it.rule == rule && is_here(it.covers))
}

/// Gives the allowances that hid nothing.
fn hide<'a>(
    findings: &mut Vec<Diagnostic>,
    allowances: &'a [Allowance<'a>],
) -> impl Iterator<Item = &'a Allowance<'a>> + use<'a> {
    let mut places = FxHashMap::<&str, Vec<(u32, usize)>>::default();
    for (index, finding) in findings.iter().enumerate().filter(|_| !allowances.is_empty()) {
        places.entry(finding.rule).or_default().push((finding.span.start, index));
    }
    places.values_mut().for_each(|places| places.sort_unstable());
    let mut is_hidden = vec![false; findings.len()];
    let hides_nothing = |allowance: &&Allowance<'_>| {
        let places = places.get(allowance.rule).map_or(&[][..], Vec::as_slice);
        let [first, end] = [allowance.covers.start, allowance.covers.end]
            .map(|offset| places.partition_point(|&(start, _)| start < offset));
        places[first..end].iter().for_each(|&(_, index)| is_hidden[index] = true);
        first == end
    };
    let unused: Vec<_> = allowances.iter().filter(hides_nothing).collect();
    let mut is_hidden = is_hidden.into_iter();
    findings.retain(|_| is_hidden.next() == Some(false));
    unused.into_iter()
}

fn report(allowance: &Allowance<'_>) -> Diagnostic {
    let Allowance { rule, comment, .. } = *allowance;
    if find_rule(rule).is_some() {
        return Diagnostic::error(
            RULE.name,
            comment,
            format!("there is no `{rule}` finding here to allow"),
        );
    }
    let names = RULES.iter().map(|each| each.name);
    let nearest =
        names.min_by_key(|name| strsim::damerau_levenshtein(name, rule)).unwrap_or_default();
    Diagnostic::error(RULE.name, comment, format!("there is no rule `{rule}`"))
        .with_help(format!("did you mean `{nearest}`?"))
}

fn allowances<'a>(program: &ProgramView<'a>) -> Vec<Allowance<'a>> {
    let directives = program
        .comments
        .iter()
        .filter_map(|&span| Some((span, directive(program.source.text(span))?)));
    let statements = std::cell::LazyCell::new(|| {
        let mut spans: Vec<Span> = program.cfg.statements.iter().map(|it| it.span).collect();
        spans.sort_by_key(|span| span.start);
        spans
    });
    let mut allowances = vec![];
    for (comment, (is_for_file, rules)) in directives {
        let covers = if is_for_file {
            Span { start: 0, end: u32::MAX }
        } else {
            covered(program, &statements, comment)
        };
        allowances.extend(rules.split(',').map(|rule| Allowance {
            rule: rule.trim(),
            comment,
            covers,
        }));
    }
    allowances
}

/// Whether a comment speaks of the whole file, and its list of rules.
fn directive(comment: &str) -> Option<(bool, &str)> {
    let (_, rest) = comment.split_once("impcheck:")?;
    let (word, rest) = rest.split_once('(')?;
    let is_for_file =
        [("allow", false), ("allow-file", true)].into_iter().find(|it| it.0 == word.trim())?.1;
    Some((is_for_file, rest.split_once(')')?.0))
}

/// Where the findings that `comment` allows may start. `statements` are sorted by their starts.
fn covered(program: &ProgramView<'_>, statements: &[Span], comment: Span) -> Span {
    let file = program.source.file_at(comment.start);
    let before = &file.text()[..file.range(comment).start];
    let code = &before[before.rfind(['\n', '\r']).map_or(0, |at| at + 1)..];
    let line = Span { start: comment.start - code.len() as u32, end: comment.end };
    let later =
        statements[statements.partition_point(|span| span.start < line.start)..].iter().copied();
    if code.trim().is_empty() {
        later.take(1).fold(line, Span::to)
    } else {
        later.take_while(|span| span.start < comment.start).fold(line, Span::to)
    }
}
