//! What `analyze` and `check` share: each file is read, analyzed and printed on one thread.

use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::baseline::{Baseline, Findings};
use super::inputs::{Input, Inputs, Reason};
use super::ledger::Ledger;
use super::out_dir::OutDir;
use super::reproducers::Reproducers;
use super::{Error, Status, Terminal, batch, panics};
use crate::diagnostic::Severity;
use crate::facade::{Analysis, Program, ReadError};
use crate::files::{self, file_error};
use crate::options::Options;
use crate::parallel;
use crate::proof::SmtSolver;
use crate::report::{FileResult, Form, Totals};

#[derive(clap::Args)]
pub struct VerdictArgs {
    /// Exit with status 0 even if there are findings
    #[arg(long)]
    exit_zero: bool,
    /// Report only the findings that this file does not hold
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Record the findings in this file, instead of reporting them
    #[arg(long, value_name = "FILE")]
    write_baseline: Option<PathBuf>,
}

pub struct Session<'a> {
    pub inputs: &'a Inputs,
    pub form: &'a dyn Form,
    pub jobs: Option<usize>,
    /// See [`Options::invariants`].
    pub invariants: bool,
    /// See [`Options::trace`].
    pub trace: bool,
    /// See [`Options::certify`].
    pub certify: bool,
    pub solver: Option<SmtSolver>,
    pub out_dir: Option<OutDir>,
    pub reproducers: Option<Reproducers>,
    pub verdict: VerdictArgs,
}

/// What the threads of a session share.
struct Work<'a> {
    session: &'a Session<'a>,
    baselines: FxHashMap<&'a Path, Baseline>,
    ledger: Ledger,
}

/// What is left of a file when its part of the report has been written.
#[derive(Default)]
struct Remainder {
    totals: Totals,
    /// Errors for which the form has no place.
    refusal: Option<ReadError>,
    /// Why its annotated program or a reproducer was not saved.
    unsaved: Option<String>,
    notes: Vec<String>,
    recorded: Findings,
    exit_zero: bool,
}

#[derive(Default)]
struct Tally {
    totals: Totals,
    has_unsaved: bool,
    /// Whether there is a finding in a file whose configuration lets it count.
    has_findings: bool,
    notes: FxHashSet<String>,
    recorded: Findings,
}

impl Session<'_> {
    pub fn run(&self, out: &mut Terminal) -> Result<Status, Error> {
        if self.inputs.list.is_empty() && !self.inputs.folders.is_empty() {
            out.tell(Severity::Warning, "no program was found");
        }
        let work = Work { session: self, baselines: self.baselines()?, ledger: Ledger::default() };
        let mut tally = Tally::default();
        let written = self.verdict.write_baseline.as_deref().map(|file| &work.baselines[file]);
        match work.print(out, &mut tally) {
            // Files may be left, so a baseline would be incomplete.
            Err(Error::Output(error)) if error.kind() == ErrorKind::BrokenPipe => {}
            Err(error) => return Err(error),
            Ok(()) => written.map_or(Ok(()), |baseline| baseline.save(tally.recorded))?,
        }
        Ok(match &tally.totals {
            totals if totals.refused > 0 || totals.internal_errors > 0 => Status::Trouble,
            _ if tally.has_unsaved => Status::Trouble,
            _ if tally.has_findings && !self.verdict.exit_zero => Status::Findings,
            _ => Status::Clean,
        })
    }

    fn baselines(&self) -> Result<FxHashMap<&Path, Baseline>, Error> {
        if let Some(file) = &self.verdict.write_baseline {
            return Ok(FxHashMap::from_iter([(&**file, Baseline::create(file)?)]));
        }
        let files = self.inputs.list.iter().filter_map(|input| self.baseline_of(input));
        let files = FxHashSet::from_iter(files).into_iter();
        files.map(|file| Ok((file, Baseline::load(file)?))).collect()
    }

    fn baseline_of<'b>(&'b self, input: &'b Input) -> Option<&'b Path> {
        let VerdictArgs { baseline, write_baseline, .. } = &self.verdict;
        [write_baseline, baseline, &input.config.baseline].into_iter().find_map(Option::as_deref)
    }
}

impl Work<'_> {
    fn print(&self, out: &mut Terminal, tally: &mut Tally) -> Result<(), Error> {
        let Session { inputs, form, jobs, .. } = *self.session;
        form.open(out)?;
        if inputs.list.len() == 1 {
            // One file's report can be very large, so it is not gathered first.
            let mut remainder = Remainder::default();
            let written = self.process(0, out, &mut remainder);
            tally.add(remainder, out);
            written?;
        } else {
            let mut separator = "";
            let deliver = |out: &mut Terminal, (text, remainder): (Vec<u8>, Remainder)| {
                tally.add(remainder, out);
                if !text.is_empty() {
                    out.write_all(separator.as_bytes())?;
                    separator = form.separator();
                }
                Ok(out.show(&text)?)
            };
            let positions = Vec::from_iter(0..inputs.list.len());
            batch::run(&positions, jobs, out, |&position| self.gather(position), deliver)?;
        }
        Ok(form.close(out, &tally.totals)?)
    }

    /// The part of the report on the input at `position`. Writing to memory cannot fail.
    fn gather(&self, position: usize) -> (Vec<u8>, Remainder) {
        let (mut text, mut remainder) = (Vec::new(), Remainder::default());
        if let Err(fault) = panics::catch(|| self.process(position, &mut text, &mut remainder)) {
            text.clear();
            let error = file_error(&self.session.inputs.list[position].path, fault);
            _ = self.refuse(error, &mut text, &mut remainder);
        }
        self.ledger.close(position);
        (text, remainder)
    }

    fn process(
        &self,
        position: usize,
        out: &mut dyn Write,
        remainder: &mut Remainder,
    ) -> io::Result<()> {
        let Session { inputs, form, invariants, trace, certify, .. } = *self.session;
        let input = &inputs.list[position];
        remainder.exit_zero = input.config.exit_zero;
        let program = match self.read(input, &mut remainder.notes) {
            Ok(Some(program)) => program,
            Ok(None) => return Ok(()),
            Err(error) => return self.refuse(error, out, remainder),
        };
        // Several files keep the threads busy by themselves.
        let threads = if self.session.inputs.list.len() == 1 {
            parallel::threads(self.session.jobs)
        } else {
            1
        };
        let options =
            Options { invariants, trace, certify, threads, ..input.config.options.clone() };
        let solver = self.session.solver.as_ref();
        let analyze = || program.analyze_with_solver(&options, solver).map_err(|it| it.to_string());
        let written = match panics::catch(analyze).flatten() {
            Ok(mut analysis) => {
                let baselined = self.apply_baseline(input, &mut analysis, &mut remainder.recorded);
                if inputs.list.len() > 1 {
                    analysis.withdraw(&self.ledger.enter(position, &analysis));
                }
                let unwritten =
                    self.session.reproducers.as_ref().and_then(|it| it.write(&mut analysis).err());
                let result = FileResult::Analyzed(&analysis);
                remainder.totals = Totals { baselined, ..Totals::of(result) };
                let save = |folder: &OutDir| folder.write(input, &analysis).err();
                remainder.unsaved = self.session.out_dir.as_ref().and_then(save).or(unwritten);
                let written = form.file(out, result);
                self.discard(analysis);
                written
            }
            Err(fault) => self.refuse(file_error(&input.path, fault), out, remainder),
        };
        self.discard(program);
        written
    }

    /// The program, unless it was picked up for the sake of a header and turns out not to be needed.
    fn read(&self, input: &Input, notes: &mut Vec<String>) -> Result<Option<Program>, ReadError> {
        let others = || self.session.inputs.list.partition_point(|it| !it.is_spare_header());
        if input.is_spare_header() && self.ledger.is_included(&input.path, others()) {
            return Ok(None);
        }
        let read = panics::catch(|| input.read()).map_err(|it| file_error(&input.path, it))?;
        let mut pass_over = |why: &str, error: ReadError| {
            let cause = error.to_string();
            let (name, cause) = (input.path.display(), cause.lines().next().unwrap_or_default());
            notes.push(format!("{name} is passed over, since {why}: {cause}"));
            Ok(None)
        };
        match (read, &input.reason) {
            (Err(error), _) if input.is_spare_header() && input.is_file() => {
                pass_over("it is not C by itself", error)
            }
            (Err(error), Reason::Includer(_)) => pass_over("it cannot be read", error),
            (Ok(program), Reason::Includer(headers)) if !includes(&program, headers) => Ok(None),
            (read, _) => {
                let folders = read.iter().flat_map(Program::guessed_folders);
                notes.extend(folders.map(|folder| {
                    let advice = "`impcheck init --detect` puts such folders in a configuration";
                    format!("a header was found with -I {}; {advice}", folder.display())
                }));
                read.map(Some)
            }
        }
    }

    /// Takes the findings out that the baseline holds or is to hold, and counts them.
    fn apply_baseline(
        &self,
        input: &Input,
        analysis: &mut Analysis<'_>,
        recorded: &mut Findings,
    ) -> usize {
        let Some(file) = self.session.baseline_of(input) else { return 0 };
        let baseline = &self.baselines[file];
        if self.session.verdict.write_baseline.is_some() {
            *recorded = baseline.findings_of(analysis);
            return analysis.withdraw(&baseline.known_by(recorded, analysis));
        }
        analysis.withdraw(&baseline.known(analysis))
    }

    fn refuse(
        &self,
        error: ReadError,
        out: &mut dyn Write,
        remainder: &mut Remainder,
    ) -> io::Result<()> {
        remainder.totals = Totals::of(FileResult::Refused(&error));
        if self.session.form.shows_refusals() {
            return self.session.form.file(out, FileResult::Refused(&error));
        }
        remainder.refusal = Some(error);
        Ok(())
    }

    /// After the only file the process ends, which frees its memory faster than dropping does.
    fn discard<T>(&self, large: T) {
        if self.session.inputs.list.len() == 1 {
            std::mem::forget(large);
        }
    }
}

fn includes(program: &Program, headers: &[PathBuf]) -> bool {
    program.source().included().iter().any(|it| headers.contains(&files::resolved(it.path())))
}

impl Tally {
    fn add(&mut self, remainder: Remainder, out: &mut Terminal) {
        self.totals += &remainder.totals;
        self.has_findings |= remainder.totals.has_findings() && !remainder.exit_zero;
        self.recorded.add(remainder.recorded);
        for note in remainder.notes.iter().filter(|&note| self.notes.insert(note.clone())) {
            out.tell(Severity::Note, note);
        }
        if let Some(error) = remainder.refusal {
            out.draw_errors(&error);
        }
        if let Some(message) = remainder.unsaved {
            self.has_unsaved = true;
            out.error(message);
        }
    }
}
