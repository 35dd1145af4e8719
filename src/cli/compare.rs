//! `impcheck compare`.

use std::io::{self, Write};
use std::time::Instant;

use super::flags::PathArgs;
use super::inputs::{Input, Inputs, Reason};
use super::{Error, Status, Terminal, batch, panics};
use crate::facade::{Analysis, Program, ReadError};
use crate::files::file_error;
use crate::options::Options;
use crate::report::{Comparison, FileResult, Form, Html, Score, Totals, write_side_by_side};

#[derive(clap::Args)]
pub struct Args {
    /// The domains and set-ups to compare [default: the configuration's `compare`]
    #[arg(long, value_name = "NAME,…", value_delimiter = ',')]
    domains: Vec<String>,
    /// What to print
    #[arg(long, value_name = "NAME", default_value = "full")]
    format: Format,
    /// Give each file its own rows in the table or the CSV
    #[arg(long)]
    per_file: bool,
    #[command(flatten)]
    programs: PathArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// A table of scores; for one file, also the invariants side by side
    Full,
    /// The scores, in all and for each file
    Json,
    /// The table of scores
    Csv,
    /// One web page that switches between the set-ups
    Html,
}

/// How much an analysis keeps.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Depth {
    Verdicts,
    Invariants,
    Steps,
}

pub fn run(args: Args, out: &mut Terminal) -> Result<Status, Error> {
    let mut inputs = args.programs.find()?;
    inputs.list.retain(|input| matches!(input.reason, Reason::Named | Reason::PickedUp(_)));
    inputs.list.retain(|input| !input.is_spare_header());
    let first = inputs.list.first().ok_or_else(|| Error::usage("no program was found"))?;
    let mut setups =
        if args.domains.is_empty() { first.config.compare.clone() } else { args.domains };
    // `--domain` adds to the set-ups, and none is listed twice.
    setups.extend(args.programs.common.choices.setup.domain.clone());
    let mut seen = rustc_hash::FxHashSet::default();
    setups.retain(|name| seen.insert(name.clone()));
    if setups.is_empty() {
        return Err(Error::usage("`compare` in the configuration is empty; give --domains"));
    }
    for name in &setups {
        first.config.options_for(name).map_err(Error::Usage)?;
    }
    if args.format == Format::Html {
        return write_page(&args.programs, &inputs, &setups, out);
    }

    let mut comparison = Comparison { setups: setups.clone(), files: vec![] };
    if let Some(input) = inputs.only_file().filter(|_| args.format == Format::Full) {
        let program = input.read()?;
        let runs = setups.iter().map(|name| analyze(input, &program, name, Depth::Invariants));
        let (analyses, scores): (Vec<_>, Vec<_>) = runs.collect::<Result<_, _>>()?;
        let (palette, width) = (out.palette, out.width());
        write_side_by_side(out, &setups, &analyses, palette, width)?;
        comparison.files.push((input.path.display().to_string(), Ok(scores)));
    } else {
        let work = |input: &Input| (input.path.display().to_string(), score(input, &setups));
        let deliver = |out: &mut Terminal, (path, scores): (_, Result<_, ReadError>)| {
            let scores = scores.inspect_err(|error| out.draw_errors(error));
            let scores = scores.map_err(|error| error.to_string().trim_end().to_owned());
            comparison.files.push((path, scores));
            Ok(())
        };
        batch::run(&inputs.list, args.programs.common.jobs, out, work, deliver)?;
    }

    let (palette, width) = (out.palette, out.width());
    let is_complete = comparison.files.iter().all(|(_, scores)| scores.is_ok());
    let status = if is_complete { Status::Clean } else { Status::Trouble };
    status.after(match args.format {
        Format::Json => comparison.write_json(out),
        Format::Csv => comparison.write_csv(out, args.per_file),
        _ => comparison.table(args.per_file).write(out, palette, width),
    })
}

fn write_page(
    programs: &PathArgs,
    inputs: &Inputs,
    setups: &[String],
    out: &mut Terminal,
) -> Result<Status, Error> {
    let (page, mut status) = (Html(programs.replay()), Status::Clean);
    let work = |input: &Input| {
        let part = panics::catch(|| part_of_page(&page, input, setups));
        part.map_err(|fault| file_error(&input.path, fault))?
    };
    let deliver = |out: &mut Terminal, part: Result<io::Result<Vec<u8>>, ReadError>| match part {
        Ok(text) => Ok(out.write_all(&text?)?),
        Err(error) => {
            status = Status::Trouble;
            out.draw_errors(&error);
            Ok(page.file(out, FileResult::Refused(&error))?)
        }
    };
    page.open(out)?;
    batch::run(&inputs.list, programs.common.jobs, out, work, deliver)?;
    page.close(out, &Totals::default())?;
    Ok(status)
}

fn part_of_page(
    page: &Html,
    input: &Input,
    setups: &[String],
) -> Result<io::Result<Vec<u8>>, ReadError> {
    let program = input.read()?;
    let runs = setups.iter().map(|name| Ok(analyze(input, &program, name, Depth::Steps)?.0));
    let analyses = runs.collect::<Result<Vec<_>, ReadError>>()?;
    let results = setups.iter().map(String::as_str).zip(analyses.iter().map(FileResult::Analyzed));
    let mut text = vec![];
    Ok(page.compared(&mut text, &Vec::from_iter(results)).map(|()| text))
}

fn score(input: &Input, setups: &[String]) -> Result<Vec<Score>, ReadError> {
    let scores = panics::catch(|| {
        let program = input.read()?;
        setups.iter().map(|name| Ok(analyze(input, &program, name, Depth::Verdicts)?.1)).collect()
    });
    scores.map_err(|fault| file_error(&input.path, fault))?
}

fn analyze<'a>(
    input: &Input,
    program: &'a Program,
    setup: &str,
    depth: Depth,
) -> Result<(Analysis<'a>, Score), ReadError> {
    let failed = |message| file_error(&input.path, message);
    let (invariants, trace) = (depth >= Depth::Invariants, depth == Depth::Steps);
    let options = Options {
        invariants,
        trace,
        exact_runs: false,
        ..input.config.options_for(setup).map_err(failed)?
    };
    let start = Instant::now();
    let analysis = program.analyze(&options).map_err(|error| failed(error.to_string()))?;
    let score =
        Score { time: start.elapsed(), totals: Totals::of(FileResult::Analyzed(&analysis)) };
    Ok((analysis, score))
}
