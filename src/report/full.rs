//! The report for people: findings drawn on the source and, for one file, all that was learned.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use super::{Drawing, FileResult, Form, Palette, Replay, Tone, Totals};
use super::{concise, last_line, listing, outcome, plural, printable, trace};
use crate::analysis::Verdict;
use crate::diagnostic::Severity;
use crate::facade::{Analysis, Program, ReadError};
use crate::proof::Certification;

/// The most diagnostics that are drawn for one file. The others get a line each.
const MAX_DRAWINGS: usize = 100;

pub struct Full {
    pub palette: Palette,
    /// The columns of the terminal.
    pub width: usize,
    pub replay: Replay,
    /// Whether there is one file, for which the annotated program and more are shown.
    pub is_detailed: bool,
    /// Whether to show the iterations.
    pub trace: bool,
}

impl Form for Full {
    fn file(&self, out: &mut dyn Write, result: FileResult<'_>) -> io::Result<()> {
        let FileResult::Analyzed(analysis) = result else { return Ok(()) };
        if self.is_detailed {
            self.write_program(out, analysis)?;
        }
        if self.trace {
            self.write_trace(out, analysis)?;
        }
        if self.is_detailed {
            self.write_procedures(out, analysis)?;
            self.write_array_invariants(out, analysis)?;
            self.write_dead_code(out, analysis)?;
            if !analysis.diagnostics().is_empty() {
                self.write_heading(out, "Findings")?;
            }
        }
        write_diagnostics(out, result, self.palette, &self.replay)?;
        if self.is_detailed {
            self.write_summary(out, analysis)
        } else {
            self.write_settings(out, analysis)
        }
    }

    fn close(&self, out: &mut dyn Write, totals: &Totals) -> io::Result<()> {
        let palette = self.palette;
        if self.is_detailed || (totals.analyzed == 0 && totals.refused == 1) {
            return Ok(());
        }
        let nothing = || palette.paint(Tone::Good, "no findings").to_string();
        let findings = totals.findings(palette).unwrap_or_else(nothing);
        write!(out, "Analyzed {}: {findings}.", plural(totals.analyzed, "file"))?;
        if totals.baselined > 0 {
            write!(out, " The baseline holds {}.", plural(totals.baselined, "finding"))?;
        }
        if totals.certified + totals.uncertified > 0 {
            let files = plural(totals.certified + totals.uncertified, "file");
            write!(out, " Certified: {} of {files}.", totals.certified)?;
        }
        if totals.refused > 0 {
            let refused = format!("{} could not be analyzed.", plural(totals.refused, "file"));
            write!(out, " {}", palette.paint(Tone::Severity(Severity::Error), refused))?;
        }
        if totals.checks() > 0 {
            write!(out, "\nChecks: {}.", totals.verdicts(palette))?;
        }
        if !totals.proved_by.is_empty() {
            write!(out, " Proofs: {}.", totals.proofs())?;
        }
        writeln!(out)?;
        totals.omissions().iter().try_for_each(|sentence| writeln!(out, "{sentence}"))
    }
}

impl Full {
    fn write_heading(&self, out: &mut dyn Write, title: &str) -> io::Result<()> {
        let rule = "─".repeat(self.width.min(80).saturating_sub(title.chars().count() + 4).max(2));
        let faint = |text| self.palette.paint(Tone::Faint, text);
        writeln!(
            out,
            "{} {} {}",
            faint("──"),
            self.palette.paint(Tone::Strong, title),
            faint(&rule)
        )
    }

    fn write_program(&self, out: &mut dyn Write, analysis: &Analysis<'_>) -> io::Result<()> {
        for unit in analysis.program().source().units() {
            self.write_heading(out, &printable(&unit.path().to_string_lossy()))?;
            listing::write(out, analysis, unit, self.palette)?;
            writeln!(out)?;
        }
        Ok(())
    }

    fn write_trace(&self, out: &mut dyn Write, analysis: &Analysis<'_>) -> io::Result<()> {
        let path = analysis.program().source().main().path().to_string_lossy();
        self.write_heading(out, &format!("Iterations in {}", printable(&path)))?;
        if analysis.trace().is_empty() {
            writeln!(out, "No loop is reached.")?;
        } else {
            trace::table(analysis).write(out, self.palette, self.width)?;
        }
        writeln!(out)
    }

    fn write_procedures(&self, out: &mut dyn Write, analysis: &Analysis<'_>) -> io::Result<()> {
        let summaries = analysis.summaries();
        if summaries.is_empty() {
            return Ok(());
        }
        self.write_heading(out, "Procedures")?;
        for summary in summaries {
            let mut heading = format!("{}({})", summary.name, summary.parameters.join(", "));
            if !summary.results.is_empty() {
                heading += &format!(" returns ({})", summary.results.join(", "));
            }
            writeln!(out, "{}", self.palette.paint(Tone::Strong, printable(&heading)))?;
            let Some(pre) = summary.pre else {
                writeln!(out, "  is never called")?;
                continue;
            };
            writeln!(out, "  is called with {}", printable(&pre))?;
            match summary.post {
                Some(post) => writeln!(out, "  returns with   {}", printable(&post))?,
                None => writeln!(out, "  never returns")?,
            }
        }
        writeln!(out)
    }

    fn write_array_invariants(
        &self,
        out: &mut dyn Write,
        analysis: &Analysis<'_>,
    ) -> io::Result<()> {
        if analysis.array_invariants().next().is_none() {
            return Ok(());
        }
        self.write_heading(out, "Invariants on arrays")?;
        for (span, invariant) in analysis.array_invariants() {
            let place = format!("line {}", analysis.program().source().line(span.start));
            writeln!(out, "{}: {}", self.palette.paint(Tone::Strong, place), printable(invariant))?;
        }
        writeln!(out)
    }

    fn write_dead_code(&self, out: &mut dyn Write, analysis: &Analysis<'_>) -> io::Result<()> {
        if analysis.dead().is_empty() {
            return Ok(());
        }
        self.write_heading(out, "Dead code")?;
        let source = analysis.program().source();
        for region in analysis.dead() {
            let place = match (source.line(region.span.start), last_line(source, region.span)) {
                (first, last) if first == last => format!("line {first}"),
                (first, last) => format!("lines {first}-{last}"),
            };
            let file = source.file_at(region.span.start);
            let place = match file.start() {
                0 => place,
                _ => format!("{}, {place}", printable(&file.path().to_string_lossy())),
            };
            let place = self.palette.paint(Tone::Strong, place);
            writeln!(out, "{place}: {}", printable(&region.reason))?;
        }
        writeln!(out)
    }

    /// Says under the findings of an IMP program what it was taken to mean.
    fn write_settings(&self, out: &mut dyn Write, analysis: &Analysis<'_>) -> io::Result<()> {
        let program = analysis.program();
        if program.settings().is_none() || analysis.diagnostics().is_empty() {
            return Ok(());
        }
        let path = program.source().main().path().to_string_lossy();
        let remark = format!("{} was read as {}.", printable(&path), language(program));
        writeln!(out, "{}\n", self.palette.paint(Tone::Faint, remark))
    }

    fn write_summary(&self, out: &mut dyn Write, analysis: &Analysis<'_>) -> io::Result<()> {
        let totals = Totals::of(FileResult::Analyzed(analysis));
        let none = || self.palette.paint(Tone::Good, "none").to_string();
        let dead = (totals.dead_regions > 0).then(|| plural(totals.dead_regions, "region"));
        let rows = [
            ("language", language(analysis.program())),
            ("set-ups", setups(analysis)),
            ("checks", totals.verdicts(self.palette)),
            ("dead code", dead.unwrap_or_else(none)),
            ("findings", totals.findings(self.palette).unwrap_or_else(none)),
        ];
        self.write_heading(out, "Summary")?;
        let certified = analysis.certification().map(|it| ("certified", certified(it)));
        let omissions = totals.omissions().into_iter().map(|sentence| ("", sentence));
        let assumed = assumptions(analysis).map(|sentences| ("assumes", sentences));
        rows.into_iter().chain(assumed).chain(omissions).chain(certified).try_for_each(
            |(name, value)| {
                writeln!(out, "{} {value}", self.palette.paint(Tone::Faint, format!("{name:10}")))
            },
        )
    }
}

/// The language, with the settings in force.
fn language(program: &Program) -> String {
    program.settings().map_or("C".to_owned(), |it| format!("IMP ({})", outcome::describe(it)))
}

/// Such as `2 of 2 checks, 1 of 3 loop invariants`.
fn certified(
    Certification {
        checks, memory_checks, invariants, summaries, unreachable, termination, ..
    }: &Certification,
) -> String {
    let all = [
        (checks, "check"),
        (memory_checks, "memory check"),
        (invariants, "loop invariant"),
        (summaries, "function context"),
        (unreachable, "dead statement"),
        (termination, "termination argument"),
    ];
    let made = all.into_iter().filter(|(tally, _)| tally.claimed > 0);
    let parts: Vec<_> = made
        .map(|(it, noun)| format!("{} of {}", it.certified, plural(it.claimed, noun)))
        .collect();
    if parts.is_empty() { "nothing is claimed".to_owned() } else { parts.join(", ") }
}

/// What some proofs assume of a library's callers.
fn assumptions(analysis: &Analysis<'_>) -> Option<String> {
    const MAX_SHOWN: usize = 6;
    let proofs = analysis.checks().iter().filter(|check| !check.assumes.is_empty());
    let sentences: BTreeSet<&str> =
        proofs.clone().flat_map(|it| &it.assumes).map(String::as_str).collect();
    let more = sentences
        .len()
        .checked_sub(MAX_SHOWN + 1)
        .map(|it| format!("{} more, which JSON lists", it + 1));
    let shown: Vec<_> =
        sentences.iter().take(MAX_SHOWN).map(|it| it.to_string()).chain(more).collect();
    (!shown.is_empty())
        .then(|| format!("for {}: {}", plural(proofs.count(), "proof"), shown.join("; ")))
}

/// The set-ups that contributed, each with what it proved.
fn setups(analysis: &Analysis<'_>) -> String {
    const MAX_LINES: usize = 6;
    let source = analysis.program().source();
    let mut proofs: BTreeMap<&str, Vec<u32>> = BTreeMap::new();
    for check in analysis.checks().iter().filter(|check| matches!(check.verdict, Verdict::Proved)) {
        let setup = check.proved_by.as_deref().unwrap_or_default();
        proofs.entry(setup).or_default().push(source.line(check.span.start));
    }
    let described = analysis.setups().into_iter().map(|setup| {
        let Some(mut lines) = proofs.remove(setup) else { return setup.to_owned() };
        let count = lines.len();
        lines.dedup();
        let list = || lines.iter().map(u32::to_string).collect::<Vec<_>>().join(", ");
        match lines.len() {
            1 => format!("{setup} (proves {count}, on line {})", list()),
            ..=MAX_LINES => format!("{setup} (proves {count}, on lines {})", list()),
            _ => format!("{setup} (proves {count})"),
        }
    });
    described.collect::<Vec<_>>().join(", ")
}

/// Draws why a program or a configuration could not be read.
pub fn write_errors(out: &mut dyn Write, error: &ReadError, palette: Palette) -> io::Result<()> {
    write_diagnostics(out, FileResult::Refused(error), palette, &Replay::default())
}

fn write_diagnostics(
    out: &mut dyn Write,
    result: FileResult<'_>,
    palette: Palette,
    replay: &Replay,
) -> io::Result<()> {
    let all = result.diagnostics();
    let (drawn, listed) = all.split_at(all.len().min(MAX_DRAWINGS));
    let drawing = Drawing::new(result.source(), palette);
    for diagnostic in drawn {
        let mut diagnostic = diagnostic.clone();
        if let Some(command) = replay.for_diagnostic(result, &diagnostic) {
            let advice = diagnostic.help.map_or_else(String::new, |help| format!("\n{help}"));
            diagnostic.help = Some(format!("replay it with: {command}{advice}"));
        }
        drawing.write(out, &diagnostic)?;
    }
    if listed.is_empty() {
        return Ok(());
    }
    let more = format!("Only the first {MAX_DRAWINGS} are drawn. {} more:", listed.len());
    writeln!(out, "{}", palette.paint(Tone::Faint, more))?;
    for diagnostic in listed {
        concise::write_line(out, result.source(), diagnostic, palette)?;
        if let Some(command) = replay.for_diagnostic(result, diagnostic) {
            writeln!(out, "  replay it with: {command}")?;
        }
    }
    writeln!(out)
}
