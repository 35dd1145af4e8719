//! `impcheck analyze`.

use std::io::{self, Write};
use std::path::PathBuf;

use super::flags::PathArgs;
use super::out_dir::OutDir;
use super::session::{Session, VerdictArgs};
use super::verify::SolverArgs;
use super::{Error, Status, Terminal};
use crate::report::{Concise, Dot, FileResult, Form, Full, Github, Html, Json, Sarif};

#[derive(clap::Args)]
pub struct Args {
    /// What to print
    #[arg(long, value_name = "NAME", default_value = "full")]
    format: Format,
    /// Write the annotated programs into this folder
    #[arg(long, value_name = "FOLDER")]
    out_dir: Option<PathBuf>,
    /// Show each iteration at each loop, in the formats full and json
    #[arg(long)]
    trace: bool,
    /// Check the invariants and proofs with verification conditions, which trust no domain
    #[arg(long)]
    certify: bool,
    #[command(flatten)]
    verdict: VerdictArgs,
    #[command(flatten)]
    solver: SolverArgs,
    #[command(flatten)]
    programs: PathArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// For one file, the annotated program, the dead code and the findings; for many, the findings
    Full,
    /// The annotated program alone, which is valid input
    Annotated,
    /// A line for each finding
    Concise,
    /// Checks, dead code, findings and invariants, for scripts
    Json,
    /// The findings in SARIF 2.1.0
    Sarif,
    /// The findings as GitHub Actions annotations
    Github,
    /// The control-flow graph with its invariants, for Graphviz
    Dot,
    /// One web page with the source, the graph and the steps of the fixpoint
    Html,
}

pub fn run(args: Args, out: &mut Terminal) -> Result<Status, Error> {
    let Args { format, out_dir, trace, certify, verdict, solver, programs } = args;
    let solver = solver.find()?;
    if solver.is_some() && !certify {
        return Err(Error::usage("--solver needs --certify"));
    }
    if trace && !matches!(format, Format::Full | Format::Json | Format::Html) {
        return Err(Error::usage("--trace needs the format full or json"));
    }
    let trace = trace || format == Format::Html;
    let inputs = programs.find()?;
    if format == Format::Annotated && out_dir.is_none() && inputs.files().count() > 1 {
        return Err(Error::usage("--format annotated prints one program; for many, add --out-dir"));
    }
    let (palette, replay) = (out.palette, programs.replay());
    let is_detailed = inputs.only_file().is_some();
    let form: &dyn Form = match format {
        Format::Full => &Full { palette, width: out.width(), replay, is_detailed, trace },
        Format::Annotated => &Annotated { is_printed: out_dir.is_none() },
        Format::Concise => &Concise(palette),
        Format::Json => &Json { invariants: true, trace, replay },
        Format::Sarif => &Sarif(replay),
        Format::Github => &Github(replay),
        Format::Dot => &Dot,
        Format::Html => &Html(replay),
    };
    let out_dir = out_dir.map(|folder| OutDir::prepare(&folder, &inputs)).transpose()?;
    let jobs = programs.common.jobs;
    Session {
        inputs: &inputs,
        form,
        jobs,
        invariants: true,
        trace,
        certify,
        solver,
        out_dir,
        reproducers: None,
        verdict,
    }
    .run(out)
}

/// The annotated program, unless it goes into a folder.
struct Annotated {
    is_printed: bool,
}

impl Form for Annotated {
    fn file(&self, out: &mut dyn Write, result: FileResult<'_>) -> io::Result<()> {
        match result {
            FileResult::Analyzed(analysis) if self.is_printed => {
                out.write_all(analysis.annotated().as_bytes())
            }
            _ => Ok(()),
        }
    }
}
