//! `impcheck man`.

use std::path::PathBuf;

use clap::CommandFactory;

use super::{Cli, Error, Status, Terminal};
use crate::files;

#[derive(clap::Args)]
pub struct Args {
    /// Write this page and one for each subcommand into a folder, such as ~/.local/share/man/man1
    #[arg(long, value_name = "FOLDER")]
    out_dir: Option<PathBuf>,
}

pub fn run(args: Args, out: &mut Terminal) -> Result<Status, Error> {
    let command = Cli::command().disable_help_subcommand(true);
    match args.out_dir {
        None => clap_mangen::Man::new(command).render(out)?,
        Some(folder) => std::fs::create_dir_all(&folder)
            .and_then(|()| clap_mangen::generate_to(command, &folder))
            .map_err(|error| Error::usage(files::write_failure(&folder, &error)))?,
    }
    Ok(Status::Clean)
}
