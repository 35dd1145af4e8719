//! `impcheck check`.

use super::flags::PathArgs;
use super::reproducers::Reproducers;
use super::session::{Session, VerdictArgs};
use super::{Error, Status, Terminal};
use crate::report::{Concise, Form, Full, Github, Json, Sarif};

#[derive(clap::Args)]
pub struct Args {
    /// What to print
    #[arg(long, value_name = "NAME", default_value = "full")]
    format: Format,
    /// Write to this folder, for each violated check in C, a C file that makes it fail
    #[arg(long, value_name = "FOLDER")]
    reproducers: Option<std::path::PathBuf>,
    #[command(flatten)]
    verdict: VerdictArgs,
    #[command(flatten)]
    programs: PathArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// Each finding drawn on its source, and a summary
    Full,
    /// A line for each finding
    Concise,
    /// Checks, dead code and findings, for scripts
    Json,
    /// SARIF 2.1.0
    Sarif,
    /// GitHub Actions annotations
    Github,
}

pub fn run(
    Args { format, reproducers, verdict, programs }: Args,
    out: &mut Terminal,
) -> Result<Status, Error> {
    let inputs = programs.find()?;
    let (palette, replay, trace) = (out.palette, programs.replay(), false);
    let form: &dyn Form = match format {
        Format::Full => &Full { palette, width: out.width(), replay, is_detailed: false, trace },
        Format::Concise => &Concise(palette),
        Format::Json => &Json { invariants: false, trace, replay },
        Format::Sarif => &Sarif(replay),
        Format::Github => &Github(replay),
    };
    let jobs = programs.common.jobs;
    Session {
        inputs: &inputs,
        form,
        jobs,
        invariants: false,
        trace,
        certify: false,
        solver: None,
        out_dir: None,
        reproducers: reproducers.as_deref().map(Reproducers::prepare).transpose()?,
        verdict,
    }
    .run(out)
}
