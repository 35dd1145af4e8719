//! `impcheck convert`.

use std::io::Write;

use super::{Error, ProgramArgs, Status, Terminal};
use crate::transform::{Format, convert};

#[derive(clap::Args)]
pub struct Args {
    /// The notation to print
    #[arg(long, value_name = "NOTATION")]
    to: Format,
    #[command(flatten)]
    program: ProgramArgs,
}

pub fn run(args: Args, out: &mut Terminal) -> Result<Status, Error> {
    let (program, _) = args.program.load()?;
    let tree = program.imp().ok_or_else(|| Error::needs_imp("convert", &program))?;
    let text = convert(tree, program.source(), args.to).map_err(Error::usage)?;
    out.write_all(text.as_bytes())?;
    Ok(Status::Clean)
}
