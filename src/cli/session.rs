//! What `analyze` and `check` share: each file is read, analyzed and printed on one thread.

use std::io::{self, ErrorKind, Write};

use super::inputs::{Input, Inputs};
use super::out_dir::OutDir;
use super::{Error, Status, Terminal, batch, panics};
use crate::diagnostic::Severity;
use crate::facade::ReadError;
use crate::files::file_error;
use crate::options::Options;
use crate::proof::Solver;
use crate::report::{FileResult, Form, Totals};

#[derive(clap::Args)]
pub struct VerdictArgs {
    /// Exit with status 0 even if there are findings
    #[arg(long)]
    exit_zero: bool,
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
    pub solver: Option<Solver>,
    pub out_dir: Option<OutDir>,
    pub verdict: VerdictArgs,
}

/// What is left of a file when its part of the report has been written.
#[derive(Default)]
struct Remainder {
    totals: Totals,
    /// Errors for which the form has no place.
    refusal: Option<ReadError>,
    /// Why its annotated program was not saved.
    unsaved: Option<String>,
    exit_zero: bool,
}

#[derive(Default)]
struct Tally {
    totals: Totals,
    has_unsaved: bool,
    /// Whether there is a finding in a file whose configuration lets it count.
    has_findings: bool,
}

impl Session<'_> {
    pub fn run(&self, out: &mut Terminal) -> Result<Status, Error> {
        if self.inputs.list.is_empty() && !self.inputs.folders.is_empty() {
            out.tell(Severity::Warning, "no program was found");
        }
        let mut tally = Tally::default();
        match self.print(out, &mut tally) {
            Err(Error::Output(error)) if error.kind() == ErrorKind::BrokenPipe => {}
            other => other?,
        }
        Ok(match &tally.totals {
            totals if totals.refused > 0 || tally.has_unsaved => Status::Trouble,
            _ if tally.has_findings && !self.verdict.exit_zero => Status::Findings,
            _ => Status::Clean,
        })
    }

    fn print(&self, out: &mut Terminal, tally: &mut Tally) -> Result<(), Error> {
        self.form.open(out)?;
        if let [input] = &self.inputs.list[..] {
            // One file's report can be very large, so it is not gathered first.
            let mut remainder = Remainder::default();
            let written = self.process(input, out, &mut remainder);
            tally.add(remainder, out);
            written?;
        } else {
            let mut separator = "";
            let deliver = |out: &mut Terminal, (text, remainder): (Vec<u8>, Remainder)| {
                tally.add(remainder, out);
                if !text.is_empty() {
                    out.write_all(separator.as_bytes())?;
                    separator = self.form.separator();
                }
                Ok(out.show(&text)?)
            };
            batch::run(&self.inputs.list, self.jobs, out, |input| self.gather(input), deliver)?;
        }
        Ok(self.form.close(out, &tally.totals)?)
    }

    /// The file's part of the report. Writing to memory cannot fail.
    fn gather(&self, input: &Input) -> (Vec<u8>, Remainder) {
        let (mut text, mut remainder) = (Vec::new(), Remainder::default());
        if let Err(fault) = panics::catch(|| self.process(input, &mut text, &mut remainder)) {
            text.clear();
            _ = self.refuse(file_error(&input.path, fault), &mut text, &mut remainder);
        }
        (text, remainder)
    }

    fn process(
        &self,
        input: &Input,
        out: &mut dyn Write,
        remainder: &mut Remainder,
    ) -> io::Result<()> {
        remainder.exit_zero = input.config.exit_zero;
        let failed = |fault| file_error(&input.path, fault);
        let program = match panics::catch(|| input.read()).map_err(failed).flatten() {
            Ok(program) => program,
            Err(error) => return self.refuse(error, out, remainder),
        };
        let (invariants, trace, certify) = (self.invariants, self.trace, self.certify);
        let options = Options { invariants, trace, certify, ..input.config.options.clone() };
        let solver = self.solver.as_ref();
        let analyze = || program.analyze_with_solver(&options, solver).map_err(|it| it.to_string());
        let written = match panics::catch(analyze).flatten() {
            Ok(analysis) => {
                let result = FileResult::Analyzed(&analysis);
                remainder.totals = Totals::of(result);
                let save = |folder: &OutDir| folder.write(input, &analysis).err();
                remainder.unsaved = self.out_dir.as_ref().and_then(save);
                let written = self.form.file(out, result);
                self.discard(analysis);
                written
            }
            Err(fault) => self.refuse(failed(fault), out, remainder),
        };
        self.discard(program);
        written
    }

    fn refuse(
        &self,
        error: ReadError,
        out: &mut dyn Write,
        remainder: &mut Remainder,
    ) -> io::Result<()> {
        remainder.totals = Totals::of(FileResult::Refused(&error));
        if self.form.shows_refusals() {
            return self.form.file(out, FileResult::Refused(&error));
        }
        remainder.refusal = Some(error);
        Ok(())
    }

    /// After the only file the process ends, which frees its memory faster than dropping does.
    fn discard<T>(&self, large: T) {
        if self.inputs.list.len() == 1 {
            std::mem::forget(large);
        }
    }
}

impl Tally {
    fn add(&mut self, remainder: Remainder, out: &mut Terminal) {
        self.totals += &remainder.totals;
        self.has_findings |= remainder.totals.has_findings() && !remainder.exit_zero;
        if let Some(error) = remainder.refusal {
            out.draw_errors(&error);
        }
        if let Some(message) = remainder.unsaved {
            self.has_unsaved = true;
            out.error(message);
        }
    }
}
