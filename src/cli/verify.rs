//! `impcheck verify`.

use std::io::Write;
use std::time::Duration;

use super::{Error, ProgramArgs, Status, Terminal};
use crate::diagnostic::{Diagnostic, Severity};
use crate::facade::{Inference, Program, ReadError, Request, Verification};
use crate::options::Options;
use crate::proof::{SmtSolver, SolverName, coq};
use crate::report::verification::Report;

#[derive(clap::Args)]
pub struct Args {
    /// Use only the written invariants
    #[arg(long)]
    no_infer: bool,
    /// Prove only the annotations, and assume the assertions and run-time checks
    #[arg(long)]
    annotations_only: bool,
    /// Print each condition as a formula
    #[arg(long)]
    show_conditions: bool,
    /// Print the proof for another tool to check, instead of a report
    #[arg(long, value_name = "LANGUAGE", conflicts_with_all = ["format", "show_conditions"])]
    emit: Option<Target>,
    /// What to print
    #[arg(long, value_name = "NAME", default_value = "full")]
    format: Format,
    #[command(flatten)]
    solver: SolverArgs,
    #[command(flatten)]
    program: ProgramArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Target {
    /// The conditions in SMT-LIB 2: each is valid if a solver says unsat
    Smtlib,
    /// IMP's semantics, the Hoare rules and a theorem about this program, in one Coq file
    Coq,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// Each condition with its status, and values for those that are invalid
    Full,
    /// The same, for scripts
    Json,
}

#[derive(clap::Args)]
pub struct SolverArgs {
    /// Ask this solver, from PATH, about what the built-in checker cannot decide
    #[arg(long, value_name = "NAME")]
    solver: Option<SolverName>,
    /// The time that the solver gets for each condition
    #[arg(long, value_name = "SECONDS", default_value = "10", requires = "solver", value_parser = parse_seconds)]
    solver_timeout: Duration,
}

impl SolverArgs {
    pub fn find(&self) -> Result<Option<SmtSolver>, Error> {
        self.solver
            .map(|name| SmtSolver::find(name, self.solver_timeout))
            .transpose()
            .map_err(Error::usage)
    }
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|it| !it.is_zero()).ok_or("expected a positive number of seconds")
}

pub fn run(args: Args, out: &mut Terminal) -> Result<Status, Error> {
    let (program, config) = args.program.load()?;
    let is_coq = args.emit == Some(Target::Coq);
    if args.emit.is_some() && config.options.termination {
        return Err(Error::usage(
            "--emit states partial correctness, so it cannot go with --termination",
        ));
    }
    let solver = args.solver.find()?;
    let options = Options { invariants: is_coq, exact_runs: false, ..config.options.clone() };
    let mut inference = if args.no_infer { Inference::Never } else { Inference::AsNeeded };
    if is_coq && coq::needs_hints(tree_for_coq(&program, &args)?) && !args.no_infer {
        inference = Inference::Always;
    }
    let verification = program.verify(Request {
        inference,
        annotations_only: args.annotations_only,
        options: &options,
        solver: solver.as_ref(),
    })?;
    let status = match args.emit {
        Some(target) => emit(target, &verification, &args, out)?,
        None => report(&verification, &args, out)?,
    };
    verification.proof.solver_failure.map_or(Ok(status), |failure| Err(Error::usage(failure)))
}

fn tree_for_coq<'a>(
    program: &'a Program,
    args: &Args,
) -> Result<&'a crate::syntax::imp::ast::Program, Error> {
    if args.annotations_only {
        return Err(Error::usage(
            "--emit coq proves every check, so it cannot go with --annotations-only",
        ));
    }
    program.imp().ok_or_else(|| {
        Error::usage("--emit coq needs an IMP program; for C there is --emit smtlib")
    })
}

fn report(
    verification: &Verification<'_>,
    args: &Args,
    out: &mut Terminal,
) -> Result<Status, Error> {
    let report = Report {
        verification,
        palette: out.palette,
        replay: args.program.replay(),
        shows_formulas: args.show_conditions,
    };
    let status = if verification.is_proved() { Status::Clean } else { Status::Findings };
    status.after(match args.format {
        Format::Full => report.write_text(out),
        Format::Json => report.write_json(out),
    })
}

/// The other tool is the judge, so this succeeds whatever the built-in checker made of the proof.
fn emit(
    target: Target,
    verification: &Verification<'_>,
    args: &Args,
    out: &mut Terminal,
) -> Result<Status, Error> {
    let program = verification.program;
    match target {
        Target::Smtlib => write!(out, "{}", verification.proof.smtlib(program.source()))?,
        Target::Coq => {
            let text =
                verification.coq(tree_for_coq(program, args)?).map_err(|error| ReadError {
                    source: program.source().clone(),
                    diagnostics: vec![Diagnostic::error("coq", error.span(), error.to_string())],
                })?;
            out.write_all(text.as_bytes())?;
        }
    }
    if !verification.is_proved() {
        out.tell(
            Severity::Note,
            "not every condition is proved; without --emit, verify says which",
        );
    }
    Ok(Status::Clean)
}
