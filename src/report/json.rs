//! The JSON document that scripts rely on: a field keeps its name and meaning.
//!
//! Lists are written as they are computed, one item on a line.

use std::borrow::Cow;
use std::io::{self, Write};

use impcheck_domains::{Int, Interval};
use serde::{Serialize, Serializer};

use super::{FileResult, Form, Replay, Totals, to_json};
use crate::analysis::{CheckResult, Verdict};
use crate::cfg::CheckKind;
use crate::checks::DeadRegion;
use crate::diagnostic::{Diagnostic, Severity};
use crate::facade::{Analysis, Point, Program};
use crate::source::{Source, Span};
use crate::termination::{Outcome, Termination};

pub struct Json {
    /// Whether to list `points` and `exit`.
    pub invariants: bool,
    /// Whether to list `trace`.
    pub trace: bool,
    pub replay: Replay,
}

impl Form for Json {
    fn open(&self, out: &mut dyn Write) -> io::Result<()> {
        write!(out, "{{\"version\":1,\"files\":[")
    }

    fn file(&self, out: &mut dyn Write, result: FileResult<'_>) -> io::Result<()> {
        let source = result.source();
        write!(out, "\n {{\"path\":{}", to_json(&source.main().path().to_string_lossy())?)?;
        match result {
            FileResult::Analyzed(analysis) => self.write_verdicts(out, analysis)?,
            FileResult::Refused(_) => write!(out, r#","status":"error","checks":[],"dead":[]"#)?,
        }
        let diagnostics = result.diagnostics().iter().map(|each| Finding::new(source, each));
        write_list(out, "diagnostics", diagnostics)?;
        if let FileResult::Analyzed(analysis) = result {
            self.write_invariants(out, analysis)?;
        }
        write!(out, "}}")
    }

    fn separator(&self) -> &'static str {
        ","
    }

    fn close(&self, out: &mut dyn Write, totals: &Totals) -> io::Result<()> {
        writeln!(out, "],\n \"summary\":{}}}", serde_json::to_string(totals)?)
    }

    fn shows_refusals(&self) -> bool {
        true
    }
}

impl Json {
    fn write_verdicts(&self, out: &mut dyn Write, analysis: &Analysis<'_>) -> io::Result<()> {
        let program = analysis.program();
        let source = program.source();
        write_field(out, "status", &"analyzed")?;
        write_field(out, "language", &program.language())?;
        if let Some(settings) = program.settings() {
            write_field(out, "settings", &settings)?;
        }
        write_field(out, "setups", &analysis.setups())?;
        if let Some(certification) = analysis.certification() {
            write_field(out, "certified", &certification.is_complete())?;
            write_field(out, "certification", certification)?;
        }
        let checks =
            analysis.checks().iter().map(|check| Check::new(analysis, check, &self.replay));
        write_list(out, "checks", checks)?;
        if !program.cfg().skipped.is_empty() {
            let skipped = program.cfg().skipped.iter().map(|it| Skipped {
                function: &it.name,
                place: Place::new(source, it.span),
                reason: &it.reason,
            });
            write_list(out, "skipped", skipped)?;
        }
        write_list(out, "dead", analysis.dead().iter().map(|region| Dead::new(source, region)))
    }

    fn write_invariants(&self, out: &mut dyn Write, analysis: &Analysis<'_>) -> io::Result<()> {
        let source = analysis.program().source();
        if self.invariants {
            let place = |point: &Point<'_>| Some(Place::new(source, point.span()));
            let points = analysis.points().map(|point| State { place: place(&point), point });
            write_list(out, "points", points)?;
            let exit = to_json(&State { place: None, point: analysis.exit() })?;
            write!(out, ",\n  \"exit\":{exit}")?;
            write_procedures(out, analysis)?;
            if analysis.array_invariants().next().is_some() {
                let entry = |(span, invariant)| ArrayInvariant {
                    place: Place::new(source, span),
                    invariant,
                };
                write_list(out, "array_invariants", analysis.array_invariants().map(entry))?;
            }
        }
        if self.trace {
            let steps = analysis.trace().iter().map(|step| Step {
                place: Place::new(source, step.span),
                setup: &step.setup,
                phase: step.phase.to_string(),
                invariant: &step.invariant,
            });
            write_list(out, "trace", steps)?;
        }
        Ok(())
    }
}

fn write_procedures(out: &mut dyn Write, analysis: &Analysis<'_>) -> io::Result<()> {
    let summaries = analysis.summaries();
    if summaries.is_empty() {
        return Ok(());
    }
    let procedures = summaries.iter().map(|summary| Procedure {
        name: summary.name,
        place: Place::new(analysis.program().source(), summary.name_span),
        parameters: &summary.parameters,
        results: &summary.results,
        pre: summary.pre.as_deref().unwrap_or("false"),
        post: summary.post.as_deref().unwrap_or("false"),
    });
    write_list(out, "procedures", procedures)
}

#[derive(Serialize)]
struct ArrayInvariant<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    invariant: &'a str,
}

#[derive(Serialize)]
struct Procedure<'a> {
    name: &'a str,
    #[serde(flatten)]
    place: Place<'a>,
    parameters: &'a [&'a str],
    results: &'a [&'a str],
    pre: &'a str,
    post: &'a str,
}

fn write_field(out: &mut dyn Write, name: &str, value: &impl Serialize) -> io::Result<()> {
    write!(out, ",\"{name}\":{}", to_json(value)?)
}

fn write_list<T: Serialize>(
    out: &mut dyn Write,
    name: &str,
    items: impl Iterator<Item = T>,
) -> io::Result<()> {
    write!(out, ",\n  \"{name}\":[")?;
    for (index, item) in items.enumerate() {
        out.write_all(if index == 0 { b"\n   " } else { b",\n   " })?;
        out.write_all(to_json(&item)?.as_bytes())?;
    }
    write!(out, "]")
}

/// Where something starts.
#[derive(Serialize)]
pub(super) struct Place<'a> {
    /// The included or linked file that holds it, if it is not in the main file.
    #[serde(skip_serializing_if = "Option::is_none")]
    path: Option<Cow<'a, str>>,
    line: u32,
    column: u32,
}

impl<'a> Place<'a> {
    pub(super) fn new(source: &'a Source, span: Span) -> Place<'a> {
        let (file, at) = (source.file_at(span.start), source.position(span.start));
        let path = (file.start() > 0).then(|| file.path().to_string_lossy());
        Place { path, line: at.line, column: at.column }
    }
}

#[derive(Serialize)]
struct Check<'a> {
    kind: CheckKind,
    #[serde(flatten)]
    place: Place<'a>,
    verdict: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    proved_by: Option<&'a str>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    assumes: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    inputs: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    replay: Option<String>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    failed_allocations: &'a [u64],
    #[serde(skip_serializing_if = "Option::is_none")]
    reproducer: Option<Cow<'a, str>>,
    #[serde(flatten)]
    cycle: Option<CycleEvidence>,
}

/// Why a loop or a recursion ends, or why it does not.
#[derive(Serialize)]
struct CycleEvidence {
    #[serde(skip_serializing_if = "Option::is_none")]
    variant: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bound: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    recurrent_set: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    later_input: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    overflow_line: Option<u32>,
}

impl CycleEvidence {
    fn new(program: &Program, it: &Termination) -> CycleEvidence {
        let lasso = if let Outcome::Endless(lasso) = &it.outcome { Some(lasso) } else { None };
        CycleEvidence {
            variant: it.variant(program.cfg()),
            bound: it.bound(program.cfg()),
            recurrent_set: lasso.map(|it| program.cfg().show(&it.recurrent_set)),
            later_input: lasso.and_then(|it| it.later_input.as_ref()).map(Int::to_string),
            overflow_line: lasso
                .and_then(|it| it.overflow)
                .map(|it| program.source().line(it.span.start)),
        }
    }
}

impl<'a> Check<'a> {
    fn new(analysis: &'a Analysis<'_>, check: &'a CheckResult, replay: &Replay) -> Check<'a> {
        let program = analysis.program();
        let cycle =
            analysis.termination(check.span).filter(|_| check.kind == CheckKind::Termination);
        let (verdict, inputs) = match &check.verdict {
            Verdict::Proved => ("proved", None),
            Verdict::Unreachable => ("unreachable", None),
            Verdict::Unknown => ("unknown", None),
            Verdict::Violated { inputs } => ("violated", Some(inputs)),
        };
        Check {
            kind: check.kind,
            place: Place::new(program.source(), check.span),
            verdict,
            proved_by: check.proved_by.as_deref(),
            assumes: &check.assumes,
            inputs: inputs.map(|inputs| inputs.iter().map(Int::to_string).collect()),
            replay: replay.for_check(program, check).filter(|_| cycle.is_none()),
            failed_allocations: &check.failed_allocations,
            reproducer: check.reproducer.as_ref().map(|path| path.to_string_lossy()),
            cycle: cycle.map(|it| CycleEvidence::new(program, it)),
        }
    }
}

#[derive(Serialize)]
struct Skipped<'a> {
    function: &'a str,
    #[serde(flatten)]
    place: Place<'a>,
    reason: &'a str,
}

#[derive(Serialize)]
struct Dead<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    end_line: u32,
    reason: &'a str,
}

impl<'a> Dead<'a> {
    fn new(source: &'a Source, region: &'a DeadRegion) -> Dead<'a> {
        let end_line = super::last_line(source, region.span);
        Dead { place: Place::new(source, region.span), end_line, reason: &region.reason }
    }
}

#[derive(Serialize)]
struct Finding<'a> {
    rule: &'static str,
    severity: Severity,
    #[serde(flatten)]
    place: Place<'a>,
    end_line: u32,
    end_column: u32,
    message: &'a str,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    labels: Vec<Remark<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    help: Option<&'a str>,
}

impl<'a> Finding<'a> {
    fn new(source: &'a Source, diagnostic: &'a Diagnostic) -> Finding<'a> {
        let end = source.position(diagnostic.span.end);
        let labels = diagnostic.labels.iter();
        let labels = labels.map(|(at, message)| Remark { place: Place::new(source, *at), message });
        Finding {
            rule: diagnostic.rule,
            severity: diagnostic.severity,
            place: Place::new(source, diagnostic.span),
            end_line: end.line,
            end_column: end.column,
            message: &diagnostic.message,
            labels: labels.collect(),
            help: diagnostic.help.as_deref(),
        }
    }
}

#[derive(Serialize)]
struct Remark<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    message: &'a str,
}

#[derive(Serialize)]
struct Step<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    setup: &'a str,
    phase: String,
    invariant: &'a str,
}

#[derive(Serialize)]
struct State<'a> {
    #[serde(flatten)]
    place: Option<Place<'a>>,
    #[serde(flatten, serialize_with = "serialize_point")]
    point: Point<'a>,
}

fn serialize_point<S: Serializer>(point: &Point<'_>, out: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Fields<'a> {
        reachable: bool,
        #[serde(serialize_with = "serialize_bounds")]
        bounds: Vec<(&'a str, Interval)>,
        invariant: String,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        memory: Vec<String>,
    }
    let (bounds, invariant) = (point.bounds(), point.invariant());
    Fields { reachable: point.is_reachable(), bounds, invariant, memory: point.memory() }
        .serialize(out)
}

fn serialize_bounds<S: Serializer>(bounds: &[(&str, Interval)], out: S) -> Result<S::Ok, S::Error> {
    let ends = |range: &Interval| [range.low(), range.high()].map(|end| end.map(Int::to_string));
    out.collect_map(bounds.iter().map(|(name, range)| (name, ends(range))))
}
