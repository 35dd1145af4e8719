//! The `impcheck` command: a file for each subcommand, over a few shared parts.

mod analyze;
mod baseline;
mod batch;
mod check;
mod compare;
mod compile;
mod completions;
mod convert;
mod detect;
mod flags;
mod includers;
mod init;
mod inputs;
mod lambda;
mod ledger;
mod lsp;
mod man;
mod out_dir;
mod reproducers;
mod rule;
mod run;
mod search;
mod session;
mod simplify;
mod terminal;
mod verify;

use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

use clap::builder::styling::{AnsiColor, Styles};
use clap::{ColorChoice, Parser};

use self::flags::ProgramArgs;
use self::terminal::Terminal;
use crate::config::ConfigError;
use crate::facade::ReadError;
use crate::panics;

const HELP_STYLES: Styles = Styles::styled()
    .header(AnsiColor::Green.on_default().bold())
    .usage(AnsiColor::Green.on_default().bold())
    .literal(AnsiColor::Cyan.on_default().bold())
    .placeholder(AnsiColor::Cyan.on_default());

const EXIT_STATUS: &str = "Exit status: 0 if all is clean; 1 for findings, a failed run or a \
    missing proof;\n2 for bad usage, a bad configuration, or a file that could not be analyzed.";

#[derive(Parser)]
#[command(name = "impcheck", version, about, after_help = EXIT_STATUS, styles = HELP_STYLES)]
#[command(max_term_width = 100, args_override_self = true)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// When to use colours. With auto, NO_COLOR turns them off
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", display_order = 900)]
    color: ColorChoice,
}

// Building the arguments of every subcommand would take longer than a small analysis. A doc
// comment on a struct of deferred arguments would replace the description that is given here.
#[derive(clap::Subcommand)]
#[command(defer = true)]
enum Command {
    /// Show what holds at each statement, the dead code and the findings
    Analyze(analyze::Args),
    /// Report findings only, as a linter
    Check(check::Args),
    /// Put several domains side by side
    Compare(compare::Args),
    /// Run a program
    Run(run::Args),
    /// Prove the annotations and assertions of a program
    Verify(verify::Args),
    /// Remove dead code from an IMP program, and fold its constants
    Simplify(simplify::Args),
    /// Print an IMP program in another notation, as a Coq term, or as Prolog
    Convert(convert::Args),
    /// Print an IMP program as code for a stack machine
    Compile(compile::Args),
    /// Reduce a term of the untyped lambda calculus
    Lambda(lambda::Args),
    /// Serve an editor as a language server, on standard input and output
    Lsp(lsp::Args),
    /// Explain a rule, or list them all
    Rule(rule::Args),
    /// Write a commented analyzer.toml
    Init(init::Args),
    /// Print a script that makes a shell complete impcheck's arguments
    Completions(completions::Args),
    /// Print the man page
    Man(man::Args),
}

impl Command {
    fn run(self, out: &mut Terminal) -> Result<Status, Error> {
        match self {
            Command::Analyze(args) => analyze::run(args, out),
            Command::Check(args) => check::run(args, out),
            Command::Compare(args) => compare::run(args, out),
            Command::Run(args) => run::run(args, out),
            Command::Verify(args) => verify::run(args, out),
            Command::Simplify(args) => simplify::run(args, out),
            Command::Convert(args) => convert::run(args, out),
            Command::Compile(args) => compile::run(args, out),
            Command::Lambda(args) => lambda::run(args, out),
            Command::Lsp(args) => lsp::run(args, out),
            Command::Rule(args) => rule::run(args, out),
            Command::Init(args) => init::run(args, out),
            Command::Completions(args) => completions::run(args, out),
            Command::Man(args) => man::run(args, out),
        }
    }
}

/// The exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Clean = 0,
    Findings = 1,
    Trouble = 2,
}

impl Status {
    /// This status once its report is `written`. A reader that leaves early does not change it.
    fn after(self, written: io::Result<()>) -> Result<Status, Error> {
        match written {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
            _ => Ok(self),
        }
    }
}

/// Why a subcommand could not do its work.
#[derive(Debug)]
enum Error {
    /// What the user asked for cannot be done.
    Usage(String),
    /// A program or a configuration could not be read.
    Unreadable(ReadError),
    /// Standard output could not be written.
    Output(io::Error),
}

impl Error {
    fn usage(message: impl ToString) -> Error {
        Error::Usage(message.to_string())
    }

    /// A C program was given to `feature`.
    fn needs_imp(feature: &str, program: &crate::Program) -> Error {
        let path = program.source().main().path().display();
        Error::usage(format!("{feature} works on IMP only, and {path} is read as C"))
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Error {
        Error::Output(error)
    }
}

impl From<ReadError> for Error {
    fn from(error: ReadError) -> Error {
        Error::Unreadable(error)
    }
}

impl From<impcheck_domains::UnknownDomain> for Error {
    fn from(error: impcheck_domains::UnknownDomain) -> Error {
        Error::usage(error)
    }
}

impl From<ConfigError> for Error {
    fn from(error: ConfigError) -> Error {
        match error {
            ConfigError::File(error) => Error::Unreadable(error),
            ConfigError::Flags(message) => Error::Usage(message),
        }
    }
}

/// Does what the arguments of the process ask.
pub fn main() -> ExitCode {
    let Cli { command, color } = Cli::parse_from(flags::arguments());
    let mut out = Terminal::new(color);
    panics::hold_messages();
    let ended = std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(crate::STACK_BYTES);
        let work = || panics::catch(|| command.run(&mut out)).map_err(Error::Usage)?;
        match thread.spawn_scoped(scope, work) {
            Ok(thread) => thread.join().unwrap_or(Ok(Status::Trouble)),
            Err(error) => Err(Error::usage(format!("cannot start a thread: {error}"))),
        }
    });
    let status = ended.unwrap_or_else(|error| explain(error, &mut out));
    let flushed = out.flush().map_or_else(|error| explain(error.into(), &mut out), |()| status);
    ExitCode::from(status.max(flushed) as u8)
}

fn explain(error: Error, out: &mut Terminal) -> Status {
    match error {
        // The reader has seen all that it wants.
        Error::Output(error) if error.kind() == ErrorKind::BrokenPipe => return Status::Clean,
        Error::Output(error) => {
            out.abandon();
            out.error(format!("cannot write the output: {error}"));
        }
        Error::Usage(message) => out.error(message),
        Error::Unreadable(error) => out.draw_errors(&error),
    }
    Status::Trouble
}
