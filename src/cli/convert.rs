//! `impcheck convert`.

use std::io::Write;

use super::{Error, ProgramArgs, Status, Terminal};
use crate::transform::{Conversion, ConvertError};

#[derive(clap::Args)]
#[command(mut_args = super::run::hide_if_unused)]
pub struct Args {
    /// The notation to print
    #[arg(long, value_name = "NOTATION")]
    to: Conversion,
    #[command(flatten)]
    program: ProgramArgs,
}

pub fn run(args: Args, out: &mut Terminal) -> Result<Status, Error> {
    let (program, _) = args.program.load()?;
    let text = program.convert(args.to).map_err(|error| match error {
        ConvertError::NotImp => Error::needs_imp("convert", &program),
        other => Error::usage(other),
    })?;
    out.write_all(text.as_bytes())?;
    Ok(Status::Clean)
}
