//! The results for one file, as the page's scripts read them: see `page/data.d.ts`.

use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::analysis::{CheckResult, Verdict};
use crate::cfg::{CheckKind, Mark, StatementKind};
use crate::diagnostic::{Diagnostic, Severity};
use crate::facade::{Analysis, Outline};
use crate::report::{FileResult, Replay, Totals, last_line, printable};
use crate::source::{Source, Span};

/// A span in UTF-16 units of the main file; `None` for one in a header.
type Place = Option<[usize; 2]>;

/// What the overview needs.
#[derive(Serialize)]
pub struct Summary<'a> {
    path: String,
    lines: u32,
    setups: Vec<(&'a str, Totals)>,
    functions: Vec<Function<'a>>,
}

#[derive(Serialize)]
struct Function<'a> {
    name: &'a str,
    /// The file that holds it, unless that is the main one.
    path: Option<String>,
    start: Option<usize>,
    lines: u32,
    /// By set-up.
    totals: Vec<Totals>,
}

impl<'a> Summary<'a> {
    pub fn new(source: &Source, results: &[(&'a str, FileResult<'a>)]) -> Summary<'a> {
        Summary {
            path: printable(&source.main().path().to_string_lossy()).into_owned(),
            lines: last_line(source, (0..source.main().text().len()).into()),
            setups: results.iter().map(|&(name, result)| (name, Totals::of(result))).collect(),
            functions: functions(results).unwrap_or_default(),
        }
    }
}

fn functions<'a>(results: &[(&str, FileResult<'a>)]) -> Option<Vec<Function<'a>>> {
    let analyses = results.iter().map(|&(_, result)| match result {
        FileResult::Analyzed(analysis) => Some(analysis),
        FileResult::Refused(_) => None,
    });
    let analyses: Vec<_> = analyses.collect::<Option<_>>()?;
    let program = analyses.first()?.program();
    let (source, outline) = (program.source(), Outline::new(program));
    let totals: Vec<_> = analyses.iter().map(|it| Totals::by_function(it, &outline)).collect();
    let writer = Writer::new(source);
    let function = |(at, &(span, name)): (usize, &(Span, &'a str))| {
        let (file, place) = (source.file_at(span.start), writer.place(span));
        Function {
            name,
            path: place.is_none().then(|| printable(&file.path().to_string_lossy()).into_owned()),
            start: place.map(|[start, _]| start),
            lines: last_line(source, span) - source.line(span.start) + 1,
            totals: totals.iter().map(|of_setup| of_setup[at].clone()).collect(),
        }
    };
    Some(outline.functions.iter().enumerate().map(function).collect())
}

#[derive(Serialize)]
pub struct Detail<'a> {
    text: &'a str,
    comments: Vec<[usize; 2]>,
    statements: Vec<Place>,
    loops: Vec<u32>,
    results: Vec<Results<'a>>,
    /// Each text once; results name them by their positions.
    texts: Vec<String>,
}

#[derive(Default, Serialize)]
struct Results<'a> {
    /// By statement, and then for the end; `None` where no execution gets.
    invariants: Vec<Option<usize>>,
    /// The outcomes that tests never have.
    untaken: Vec<(u32, bool)>,
    dead: Vec<[usize; 2]>,
    checks: Vec<(Place, CheckKind, usize)>,
    findings: Vec<Finding<'a>>,
    /// The statement, the set-up, the phase and the state of each step.
    steps: Vec<[usize; 4]>,
}

#[derive(Serialize)]
struct Finding<'a> {
    place: Place,
    location: String,
    rule: &'static str,
    severity: Severity,
    message: &'a str,
    help: Option<&'a str>,
    command: Option<String>,
}

impl<'a> Detail<'a> {
    pub fn new(
        first: FileResult<'a>,
        results: &[(&str, FileResult<'a>)],
        replay: &Replay,
    ) -> Detail<'a> {
        let mut writer = Writer::new(first.source());
        let (mut comments, mut statements, mut loops) = Default::default();
        if let FileResult::Analyzed(analysis) = first {
            let (program, cfg) = (analysis.program(), analysis.program().cfg());
            comments = program.comments().iter().filter_map(|&span| writer.place(span)).collect();
            statements = cfg.statements.iter().map(|each| writer.place(each.span)).collect();
            let ids = cfg.statement_ids().filter(|&id| cfg[id].kind == StatementKind::Loop);
            loops = ids.map(|id| id.0).collect();
        }
        let results = results.iter().map(|&(_, result)| writer.results(result, replay)).collect();
        let mut texts = Vec::from_iter(writer.texts);
        texts.sort_unstable_by_key(|&(_, position)| position);
        let texts = texts.into_iter().map(|(text, _)| text).collect();
        Detail { text: first.source().main().text(), comments, statements, loops, results, texts }
    }
}

struct Writer<'a> {
    source: &'a Source,
    /// After each character that is not ASCII: the offset, and by how much it exceeds the units.
    surpluses: Vec<(usize, usize)>,
    texts: FxHashMap<String, usize>,
}

impl<'a> Writer<'a> {
    fn new(source: &'a Source) -> Writer<'a> {
        let wide = source.main().text().char_indices().filter(|(_, each)| !each.is_ascii());
        let surpluses = wide.scan(0, |surplus, (at, each)| {
            *surplus += each.len_utf8() - each.len_utf16();
            Some((at + each.len_utf8(), *surplus))
        });
        Writer { source, surpluses: surpluses.collect(), texts: FxHashMap::default() }
    }

    fn results(&mut self, result: FileResult<'a>, replay: &Replay) -> Results<'a> {
        let finding = |each| self.finding(each, replay.for_diagnostic(result, each));
        let findings = result.diagnostics().iter().map(finding).collect();
        let FileResult::Analyzed(analysis) = result else {
            return Results { findings, ..Results::default() };
        };
        let cfg = analysis.program().cfg();
        let points = analysis.points().chain([analysis.exit()]);
        let tests = cfg.statement_ids().filter(|&id| cfg[id].test.is_some());
        let outcomes = tests.flat_map(|id| [(id, true), (id, false)]);
        let untaken = outcomes.filter(|&(id, value)| !analysis.reaches(Mark::Outcome(id, value)));
        let checks = analysis.checks().iter();
        Results {
            invariants: points
                .map(|it| it.is_reachable().then(|| self.text(it.description())))
                .collect(),
            untaken: untaken.map(|(id, value)| (id.0, value)).collect(),
            dead: analysis.dead().iter().filter_map(|region| self.place(region.span)).collect(),
            checks: checks
                .map(|it| (self.place(it.span), it.kind, self.text(verdict(it))))
                .collect(),
            findings,
            steps: self.steps(analysis),
        }
    }

    fn steps(&mut self, analysis: &Analysis<'_>) -> Vec<[usize; 4]> {
        let spans = analysis.program().cfg().statements.iter().map(|statement| statement.span);
        let statements: FxHashMap<Span, usize> = spans.zip(0..).collect();
        let steps = analysis.trace().iter().filter_map(|step| {
            let texts = [step.setup.clone(), step.phase.to_string(), step.invariant.clone()];
            let [setup, phase, state] = texts.map(|text| self.text(text));
            Some([*statements.get(&step.span)?, setup, phase, state])
        });
        steps.collect()
    }

    fn finding(&self, diagnostic: &'a Diagnostic, command: Option<String>) -> Finding<'a> {
        let Diagnostic { rule, severity, span, ref message, ref help, .. } = *diagnostic;
        let (place, line) = (self.place(span), self.source.line(span.start));
        let location = match place {
            Some(_) => line.to_string(),
            None => format!("{}:{line}", self.source.file_at(span.start).path().display()),
        };
        Finding { place, location, rule, severity, message, help: help.as_deref(), command }
    }

    fn place(&self, span: Span) -> Place {
        let file = self.source.file_at(span.start);
        let units = |offset: usize| {
            let before = &self.surpluses[..self.surpluses.partition_point(|it| it.0 <= offset)];
            offset - before.last().map_or(0, |it| it.1)
        };
        let bytes = file.range(span);
        (file.start() == 0).then(|| [bytes.start, bytes.end].map(units))
    }

    fn text(&mut self, text: String) -> usize {
        let next = self.texts.len();
        *self.texts.entry(text).or_insert(next)
    }
}

/// The verdict as its first word, and then what backs it.
fn verdict(check: &CheckResult) -> String {
    match (&check.verdict, &check.proved_by) {
        (Verdict::Proved, Some(setup)) => format!("proved by {setup}"),
        (Verdict::Proved, None) => "proved".to_owned(),
        (Verdict::Unreachable, _) => "unreachable".to_owned(),
        (Verdict::Unknown, _) => "unknown".to_owned(),
        (Verdict::Violated { .. }, _) => "violated".to_owned(),
    }
}
