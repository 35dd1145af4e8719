//! `impcheck init`.

use std::io::Write;
use std::path::PathBuf;

use super::{Error, Status, Terminal};
use crate::config::{FILE_NAME, TEMPLATE};
use crate::files;
use crate::report::printable;

#[derive(clap::Args)]
pub struct Args {
    /// The folder to write it in [default: the current one]
    folder: Option<PathBuf>,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
}

pub fn run(args: Args, out: &mut Terminal) -> Result<Status, Error> {
    let path = args.folder.unwrap_or_default().join(FILE_NAME);
    let name = path.to_string_lossy();
    if !args.force && path.symlink_metadata().is_ok() {
        return Err(Error::usage(format!("{name} exists already; --force replaces it")));
    }
    files::write_atomically(&path, TEMPLATE.as_bytes())
        .map_err(|error| Error::usage(files::write_failure(&path, &error)))?;
    writeln!(out, "Wrote {}", printable(&name))?;
    Ok(Status::Clean)
}
