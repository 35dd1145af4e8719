//! `impcheck compile`.

use std::io::Write;

use super::{Error, ProgramArgs, Status, Terminal};
use crate::semantics::compile;

#[derive(clap::Args)]
#[command(mut_args = super::run::hide_if_unused)]
pub struct Args {
    #[command(flatten)]
    program: ProgramArgs,
}

pub fn run(args: Args, out: &mut Terminal) -> Result<Status, Error> {
    let (program, _) = args.program.load()?;
    let tree = program.imp().ok_or_else(|| Error::needs_imp("compile", &program))?;
    write!(out, "{}", compile(tree))?;
    Ok(Status::Clean)
}
