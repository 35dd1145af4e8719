//! Asks an SMT solver about one condition.

use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus};
use std::time::{Duration, Instant};

use impcheck_domains::{Int, Var};
use rustc_hash::FxHashMap;

use super::logic::{Answer, Implication, Step};
use super::smtlib::Script;

/// The most that is read of a solver's output, and the most that a message quotes.
const MAX_OUTPUT: u64 = 16 << 20;
const MAX_QUOTED: usize = 200;

/// An SMT solver that impcheck can run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum SolverName {
    /// Z3
    Z3,
    /// cvc5
    Cvc5,
}

impl SolverName {
    fn command(self) -> &'static str {
        match self {
            SolverName::Z3 => "z3",
            SolverName::Cvc5 => "cvc5",
        }
    }
}

/// A solver that has been found on `PATH`.
#[derive(Clone, Debug)]
pub struct SmtSolver {
    name: SolverName,
    path: PathBuf,
    time_limit: Duration,
}

/// Why a solver gave no answer.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SolverError {
    /// It is not installed.
    #[error("the solver `{0}` was not found on PATH; install it, or do without `--solver`")]
    Missing(&'static str),
    /// It could not be run, or its output made no sense.
    #[error("the solver `{0}` failed: {1}")]
    Failed(&'static str, String),
}

impl SmtSolver {
    /// Looks for a solver on `PATH`. It will be stopped after `time_limit` on each condition.
    pub fn find(name: SolverName, time_limit: Duration) -> Result<SmtSolver, SolverError> {
        let file = format!("{}{}", name.command(), std::env::consts::EXE_SUFFIX);
        let folders = std::env::var_os("PATH").unwrap_or_default();
        let path = std::env::split_paths(&folders).map(|it| it.join(&file)).find(|it| it.is_file());
        Ok(SmtSolver { name, path: path.ok_or(SolverError::Missing(name.command()))?, time_limit })
    }

    pub(super) fn name(&self) -> &'static str {
        self.name.command()
    }

    /// Gives nothing if the time ran out. The solver's `unsat` is trusted, and its values are not.
    pub(super) fn decide(
        &self,
        script: Script<'_>,
        claim: &Implication,
    ) -> Result<Option<Answer>, SolverError> {
        let cone = script.logic.cone([claim], usize::MAX);
        let mut text = format!("(set-option :produce-models true)\n{}", script.preamble(&cone));
        _ = writeln!(text, "(assert {})\n(check-sat)", script.negation(claim));
        let free = cone.steps.iter().filter(|&&at| matches!(script.logic.step(at), Step::Free(_)));
        let names: Vec<_> = free.map(|&at| script.symbol(Var(at)).to_string()).collect();
        if !names.is_empty() {
            _ = writeln!(text, "(get-value ({}))", names.join(" "));
        }
        let failed = |cause| SolverError::Failed(self.name(), cause);
        let Some((status, output)) = self.run(&text).map_err(|it| failed(it.to_string()))? else {
            return Ok(None);
        };
        match output.lines().next().map(str::trim) {
            Some("unsat") => Ok(Some(Answer::Valid)),
            Some("unknown") => Ok(Some(Answer::Unknown)),
            Some("timeout") => Ok(None),
            Some("sat") => {
                let values = read_values(&output);
                let refutation = script.logic.refute(claim, &cone, |it| values.get(&it).cloned());
                Ok(Some(refutation.map_or(Answer::Unknown, Answer::Invalid)))
            }
            Some(line) => {
                let line: String =
                    line.chars().filter(|it| !it.is_control()).take(MAX_QUOTED).collect();
                Err(failed(format!("it printed `{line}` ({status})")))
            }
            None => Err(failed(format!("it printed nothing ({status})"))),
        }
    }

    /// Talks through files, so that neither side can block the other.
    fn run(&self, script: &str) -> io::Result<Option<(ExitStatus, String)>> {
        let (mut input, output, errors) =
            (tempfile::tempfile()?, tempfile::tempfile()?, tempfile::tempfile()?);
        input.write_all(script.as_bytes())?;
        input.rewind()?;
        let mut command = Command::new(&self.path);
        // The solver's own limit ends it even if this process is killed first.
        let seconds = self.time_limit.as_secs().min(1_000_000) + 2;
        match self.name {
            SolverName::Z3 => command.args(["-smt2", "-in", &format!("-T:{seconds}")]),
            SolverName::Cvc5 => command.args(["--lang=smt2", &format!("--tlimit={seconds}000")]),
        };
        let child =
            command.stdin(input).stdout(output.try_clone()?).stderr(errors.try_clone()?).spawn()?;
        let Some(status) = wait(child, self.time_limit)? else { return Ok(None) };
        Ok(Some((status, format!("{}{}", read(output)?, read(errors)?).trim_start().to_owned())))
    }
}

fn wait(mut child: Child, limit: Duration) -> io::Result<Option<ExitStatus>> {
    let start = Instant::now();
    while start.elapsed() < limit {
        if let Some(status) = child.try_wait()? {
            return Ok(Some(status));
        }
        std::thread::sleep(Duration::from_millis(2));
    }
    child.kill()?;
    child.wait().map(|_| None)
}

fn read(mut file: File) -> io::Result<String> {
    let mut bytes = vec![];
    file.rewind()?;
    file.take(MAX_OUTPUT).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// Reads pairs such as `(x!3 7)` and `(y!4 (- 2))`.
fn read_values(output: &str) -> FxHashMap<Var, Int> {
    let words: Vec<_> = output
        .split(|it: char| it.is_whitespace() || "()".contains(it))
        .filter(|it| !it.is_empty())
        .collect();
    let pair = |at: usize| {
        let symbol = Var(words[at].rsplit_once('!')?.1.parse().ok()?);
        match words[at + 1..] {
            ["-", digits, ..] => Some((symbol, -digits.parse::<Int>().ok()?)),
            [digits, ..] => Some((symbol, digits.parse().ok()?)),
            [] => None,
        }
    };
    (0..words.len()).filter_map(pair).collect()
}
