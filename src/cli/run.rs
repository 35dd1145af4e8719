//! `impcheck run`.

use std::io::Write;
use std::path::Path;

use impcheck_domains::{Int, Var};

use super::{Error, ProgramArgs, Status, Terminal};
use crate::config::{ANALYSIS_HEADING, unknown};
use crate::diagnostic::Severity;
use crate::facade::Program;
use crate::files;
use crate::report::{outcome, plural};
use crate::semantics::{Ending, Outcome, RunOptions, Semantics, TraceFormat, run_tree};

/// The most inputs that a list may stand for.
const MAX_INPUTS: usize = 20_000_000;

#[derive(clap::Args)]
#[command(mut_args = hide_if_unused)]
pub struct Args {
    /// Give a variable its first value
    #[arg(long, value_name = "NAME=VALUE", value_delimiter = ',', value_parser = parse_setting)]
    set: Vec<(String, Int)>,
    /// The arbitrary choices in order, such as 3,-7; 1*50 repeats a value, and @FILE reads the list
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    inputs: Vec<String>,
    /// The most steps to take
    #[arg(long, value_name = "N", default_value_t = RunOptions::default().fuel)]
    fuel: u64,
    /// Make these allocations of a C program fail, counting from 1
    #[arg(long, value_name = "N,…", value_delimiter = ',', value_parser = clap::value_parser!(u64).range(1..))]
    fail_allocation: Vec<u64>,
    /// Show what a C program prints
    #[arg(long)]
    show_output: bool,
    /// Run an IMP program by these rules, instead of on its control-flow graph
    #[arg(long, value_name = "NAME")]
    semantics: Option<Semantics>,
    /// Show the working of the semantics, by default big-step
    #[arg(long)]
    trace: bool,
    /// What to print
    #[arg(long, value_name = "NAME", default_value = "full")]
    format: Format,
    #[command(flatten)]
    program: ProgramArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// What the program prints, how it ends, and its final state
    Full,
    /// The same, for scripts
    Json,
    /// Only the big-step derivation, as a LaTeX document
    Latex,
}

/// A run takes the flags of an analysis, so that scripts can pass one set to every subcommand, but
/// has no use for them.
pub fn hide_if_unused(flag: clap::Arg) -> clap::Arg {
    let is_unused = flag.get_help_heading() == Some(ANALYSIS_HEADING);
    flag.hide(is_unused)
}

pub fn run(mut args: Args, out: &mut Terminal) -> Result<Status, Error> {
    args.program.keep_output(args.show_output);
    let (program, _) = args.program.load()?;
    let options = RunOptions {
        inputs: read_inputs(&args.inputs)?,
        set: args.set.clone(),
        fuel: args.fuel,
        failed_allocations: args.fail_allocation.clone(),
    };
    refuse_unknown_variables(&program, &options)?;
    let (outcome, trace) = execute(&program, &options, &args)?;

    let palette = out.palette;
    let written = match args.format {
        Format::Full => out
            .write_all(trace.as_bytes())
            .and_then(|()| outcome::write_text(out, &program, &outcome, palette)),
        Format::Json => outcome::write_json(out, &program, &outcome, &trace),
        Format::Latex => out.write_all(trace.as_bytes()),
    };
    if args.format != Format::Json {
        outcome::notes(&program, &outcome).for_each(|note| out.tell(Severity::Note, note));
    }
    if args.format != Format::Json && outcome.defaulted_choices > 0 {
        let choices = plural(outcome.defaulted_choices as usize, "arbitrary choice");
        let advice = "give values with --inputs or --set";
        out.tell(Severity::Note, format!("{choices} took the value nearest to 0; {advice}"));
    }
    match outcome.ending {
        Ending::Finished | Ending::Blocked => Status::Clean.after(written),
        _ => Status::Findings.after(written),
    }
}

/// The outcome, and the trace if one was asked for.
fn execute(
    program: &Program,
    options: &RunOptions,
    args: &Args,
) -> Result<(Outcome, String), Error> {
    let trace = match (args.format, args.semantics) {
        (Format::Latex, None | Some(Semantics::BigStep)) => Some(TraceFormat::Latex),
        (Format::Latex, _) => {
            return Err(Error::usage("--format latex needs --semantics big-step"));
        }
        _ => args.trace.then_some(TraceFormat::Text),
    };
    let Some(semantics) = args.semantics.or(trace.map(|_| Semantics::BigStep)) else {
        return Ok((program.run(options), String::new()));
    };
    let feature = if args.semantics.is_some() { "--semantics" } else { "a trace" };
    let tree = program.imp().ok_or_else(|| Error::needs_imp(feature, program))?;
    Ok(run_tree(tree, semantics, options, trace))
}

fn parse_setting(text: &str) -> Result<(String, Int), String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE, as in x=3")?;
    Ok((name.trim().to_owned(), value.trim().parse().map_err(|error| format!("{error}"))?))
}

fn refuse_unknown_variables(program: &Program, options: &RunOptions) -> Result<(), Error> {
    let cfg = program.cfg();
    let known: Vec<&str> = match program.imp() {
        Some(tree) => tree.own_variables().map(|var| &*tree.names[var.index()]).collect(),
        None => (0..cfg.variables.len() as u32).filter_map(|index| cfg.name(Var(index))).collect(),
    };
    let names = || known.iter().copied();
    match options.set.iter().find(|(name, _)| names().all(|known| known != name)) {
        Some((name, _)) => {
            Err(Error::usage(format!("--set: {}", unknown("variable", name, names()))))
        }
        None => Ok(()),
    }
}

fn read_inputs(lists: &[String]) -> Result<Vec<Int>, Error> {
    let mut inputs = vec![];
    for list in lists {
        let added = match list.strip_prefix('@') {
            Some(path) => {
                add_inputs(files::read_source(Path::new(path))?.main().text(), &mut inputs)
            }
            None => add_inputs(list, &mut inputs),
        };
        added.map_err(|message| Error::usage(format!("--inputs: {message}")))?;
    }
    Ok(inputs)
}

/// Takes integers between commas or spaces, and so also the JSON array of a violated check.
fn add_inputs(list: &str, inputs: &mut Vec<Int>) -> Result<(), String> {
    let items = list.split(|each: char| each.is_whitespace() || ",[]\"".contains(each));
    for item in items.filter(|item| !item.is_empty()) {
        let (value, count) = item.split_once('*').unwrap_or((item, "1"));
        let value: Int = value.parse().map_err(|error| format!("{error}"))?;
        let count: usize = count.parse().map_err(|_| format!("`{count}` is not a count"))?;
        if count > MAX_INPUTS - inputs.len() {
            return Err(format!("there are more than {MAX_INPUTS} inputs"));
        }
        inputs.extend(std::iter::repeat_n(value, count));
    }
    Ok(())
}
