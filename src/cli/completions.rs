//! `impcheck completions`.

use std::io::Write;

use clap::CommandFactory;

use super::{Cli, Error, Status, Terminal};

#[derive(clap::Args)]
pub struct Args {
    /// The shell to write it for
    shell: clap_complete::Shell,
}

pub fn run(args: Args, out: &mut Terminal) -> Result<Status, Error> {
    // The generator panics if a write fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), env!("CARGO_PKG_NAME"), &mut script);
    out.write_all(&script)?;
    Ok(Status::Clean)
}
