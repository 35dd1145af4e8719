//! Checks the expectations that are written in the programs of `corpus/`, whose README has the
//! markers.

use std::path::{Path, PathBuf};

use impcheck::domains::{Int, Interval, Lattice};
use impcheck::{
    Analysis, Ending, Options, Point, Program, ReadOptions, RunOptions, Severity, Source, Verdict,
};
use rayon::prelude::*;

use crate::{annotated_imp, random_imp, soundness};

/// The programs in one folder of the corpus, sorted.
pub fn programs(folder: &str) -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(folder);
    let entries = std::fs::read_dir(folder).into_iter().flatten();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|it| it == "imp" || it == "c"));
    paths.sort();
    paths
}

fn read(path: &Path) -> Program {
    let source = Source::new(path, std::fs::read_to_string(path).unwrap());
    Program::read(source, &ReadOptions::default()).unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn the_expectations_hold() {
    assert!(programs("imp").len() >= 40);
    let paths = [programs("imp"), programs("c")].concat();
    let pool = rayon::ThreadPoolBuilder::new().stack_size(impcheck::STACK_BYTES).build().unwrap();
    let faults: Vec<String> =
        pool.install(|| paths.par_iter().flat_map(|it| check_file(it)).collect());
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
fn annotating_keeps_the_meaning_of_each_imp_program() {
    for path in programs("imp") {
        annotated_imp::check_round_trip(&std::fs::read_to_string(path).unwrap(), "polyhedra", 0);
    }
}

/// One expectation, about the line that it stands on.
struct Marker<'a> {
    line: u32,
    text: &'a str,
    /// The words before any `by DOMAIN`.
    words: Vec<&'a str>,
    domain: &'a str,
}

impl Marker<'_> {
    fn is_about_soundness(&self) -> bool {
        matches!(self.words[..], ["fails" | "live"])
    }

    fn expects_finding(&self) -> bool {
        matches!(self.words[..], ["finds", _] | ["fails" | "violated" | "dead"])
    }
}

fn markers(text: &str) -> Vec<Marker<'_>> {
    let mut markers = vec![];
    for (line, content) in (1..).zip(text.lines()) {
        let Some((_, list)) = content.split_once("expect:") else { continue };
        let mut is_in_range = false;
        let is_separator = |character| {
            is_in_range = character == '[' || (is_in_range && character != ']');
            character == ',' && !is_in_range
        };
        for text in list.trim_end_matches([' ', '*', ')', '/']).split(is_separator).map(str::trim) {
            let (claim, domain) = text.split_once(" by ").unwrap_or((text, "auto"));
            let words = claim.split([' ', '[', ']', ',', '=']).filter(|it| !it.is_empty());
            markers.push(Marker { line, text, words: words.collect(), domain });
        }
    }
    markers
}

/// What is wrong with the results for one program.
fn check_file(path: &Path) -> Vec<String> {
    let program = read(path);
    let markers = markers(program.source().main().text());
    assert!(!markers.is_empty(), "{} expects nothing", path.display());
    let mut domains = vec!["auto", "interval"];
    domains.extend(markers.iter().map(|marker| marker.domain));
    if markers.iter().any(Marker::is_about_soundness) {
        domains.extend(impcheck::domains::names().map(|name| -> &str { name }));
    }
    domains.sort_unstable();
    domains.dedup();

    let mut faults = vec![];
    let analyses: Vec<_> = domains.iter().map(|domain| analyze(&program, domain)).collect();
    for (domain, analysis) in domains.iter().zip(&analyses) {
        let context = format!("{} with {domain}", path.display());
        soundness::check_counterexamples(analysis, &context);
        if program.settings().is_some() {
            (0..3).for_each(|seed| {
                _ = soundness::check_run(analysis, &random_imp::run_options(seed), &context)
            });
        }
        for marker in markers.iter().filter(|it| it.domain == *domain || it.is_about_soundness()) {
            if let Err(found) = check_marker(marker, analysis, &markers) {
                let kind = if marker.is_about_soundness() { "UNSOUND" } else { "unmet" };
                faults.push(format!(
                    "{kind}: {context}, line {}: `{}`: {found}",
                    marker.line, marker.text
                ));
            }
        }
    }
    let with = |name| &analyses[domains.iter().position(|domain| *domain == name).unwrap()];
    if !proves_as_much(with("auto"), with("interval")) {
        faults.push(format!("{}: auto proves less than interval", path.display()));
    }
    faults
}

fn analyze<'a>(program: &'a Program, domain: &str) -> Analysis<'a> {
    let mut options = Options::default();
    options.domain = domain.to_owned();
    options.counterexamples = domain == "auto";
    program.analyze(&options).unwrap()
}

fn is_proved(verdict: &Verdict) -> bool {
    matches!(verdict, Verdict::Proved | Verdict::Unreachable)
}

fn proves_as_much(strong: &Analysis<'_>, weak: &Analysis<'_>) -> bool {
    let mut checks = strong.checks().iter().zip(weak.checks());
    checks.all(|(strong, weak)| is_proved(&strong.verdict) || !is_proved(&weak.verdict))
        && strong
            .points()
            .zip(weak.points())
            .all(|(strong, weak)| weak.is_reachable() || !strong.is_reachable())
}

/// If the marker does not hold, gives what was found instead.
fn check_marker(
    marker: &Marker<'_>,
    analysis: &Analysis<'_>,
    all: &[Marker<'_>],
) -> Result<(), String> {
    let line = |span: impcheck::Span| analysis.program().source().line(span.start);
    let checks = analysis.checks().iter().filter(|check| line(check.span) == marker.line);
    let verdicts: Vec<&Verdict> = checks.map(|check| &check.verdict).collect();
    let points: Vec<_> =
        analysis.points().filter(|point| line(point.span()) == marker.line).collect();
    let findings = analysis.diagnostics().iter().map(|it| (line(it.span), it));
    let require =
        |holds: bool| holds.then_some(()).ok_or_else(|| format!("the verdicts are {verdicts:?}"));
    let reachable = || points.iter().map(Point::is_reachable);
    match marker.words[..] {
        ["fails"] => require(!verdicts.iter().all(|it| is_proved(it))),
        ["proved"] => require(!verdicts.is_empty() && verdicts.iter().all(|it| is_proved(it))),
        ["violated"] => require(verdicts.iter().any(|it| matches!(it, Verdict::Violated { .. }))),
        ["live"] => (reachable().max() == Some(true) && reachable().all(|it| it))
            .then_some(())
            .ok_or("it is dead".into()),
        ["dead"] => reachable().any(|it| !it).then_some(()).ok_or("it may run".into()),
        ["finds", rule] => {
            let rules: Vec<_> =
                findings.filter(|it| it.0 == marker.line).map(|it| it.1.rule).collect();
            rules.contains(&rule).then_some(()).ok_or(format!("the findings are {rules:?}"))
        }
        ["clean"] => {
            let is_expected = |line| all.iter().any(|it| it.line == line && it.expects_finding());
            let mut others =
                findings.filter(|(line, it)| it.severity > Severity::Note && !is_expected(*line));
            others.next().map_or(Ok(()), |(line, it)| Err(format!("line {line}: {}", it.message)))
        }
        [name, "in", low, high] => {
            check_bounds(points.first().ok_or("no statement starts here")?, name, [low, high])
        }
        ["at", "exit", name, "in", low, high] => check_bounds(&analysis.exit(), name, [low, high]),
        ["run", ref rest @ ..] => check_run(analysis.program(), rest, marker.line),
        _ => Err("there is no such marker".to_owned()),
    }
}

fn check_bounds(point: &Point<'_>, name: &str, bounds: [&str; 2]) -> Result<(), String> {
    let [low, high] = bounds.map(|it| (!it.ends_with("oo")).then(|| it.parse::<Int>().unwrap()));
    let found = point.bounds().into_iter().find(|it| it.0 == name).map_or(Interval::ALL, |it| it.1);
    found.leq(&Interval::new(low, high)).then_some(()).ok_or(format!("it is in {found}"))
}

/// `words` are the inputs, and then `fails`, or `gives` with names and values.
fn check_run(program: &Program, words: &[&str], line: u32) -> Result<(), String> {
    let mut options = RunOptions::default();
    options.inputs = words.iter().map_while(|word| word.parse().ok()).collect();
    let outcome = program.run(&options);
    let has = |pair: &[&str]| {
        outcome.state.iter().any(|(name, value)| [name, &value.to_string()] == pair)
    };
    let holds = match (&words[options.inputs.len()..], outcome.ending) {
        (["fails"], Ending::Failed(_, span)) => program.source().line(span.start) == line,
        (["gives", state @ ..], Ending::Finished) => state.chunks(2).all(has),
        _ => false,
    };
    holds.then_some(()).ok_or(format!("{outcome:?}"))
}
