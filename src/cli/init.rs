//! `impcheck init`.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::detect::Detected;
use super::{Error, Status, Terminal};
use crate::config::{FILE_NAME, TEMPLATE};
use crate::files;
use crate::report::{plural, printable};

#[derive(clap::Args)]
pub struct Args {
    /// The folder to write it in [default: the current one]
    folder: Option<PathBuf>,
    /// Fill in the folders of headers and the macros that the folder's C files need
    #[arg(long)]
    detect: bool,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
}

pub fn run(args: Args, out: &mut Terminal) -> Result<Status, Error> {
    let path = args.folder.clone().unwrap_or_default().join(FILE_NAME);
    let name = path.to_string_lossy();
    if !args.force && path.symlink_metadata().is_ok() {
        return Err(Error::usage(format!("{name} exists already; --force replaces it")));
    }
    let folder = args.folder.as_deref().unwrap_or(Path::new("."));
    let detected = args.detect.then(|| Detected::of(folder, out)).transpose()?;
    let text = detected.as_ref().map_or_else(|| TEMPLATE.to_owned(), Detected::configuration);
    files::write_atomically(&path, text.as_bytes())
        .map_err(|error| Error::usage(files::write_failure(&path, &error)))?;
    writeln!(out, "Wrote {}", printable(&name))?;
    if let Some(detected) = detected {
        describe(&detected).iter().try_for_each(|line| writeln!(out, "  {}", printable(line)))?;
    }
    Ok(Status::Clean)
}

fn describe(detected: &Detected) -> Vec<String> {
    let Detected { database, include_paths, defines, unreadable, readable } = detected;
    let keys = [
        ("compile-commands", database.as_slice()),
        ("include-paths", include_paths),
        ("defines", defines),
    ];
    let set = keys.into_iter().filter(|(_, values)| !values.is_empty());
    let mut lines: Vec<_> =
        set.map(|(key, values)| format!("{key}: {}", values.join(", "))).collect();
    lines.extend(unreadable.iter().map(|(path, cause)| format!("excluded {path}: {cause}")));
    lines.push(format!("{} can be read", plural(*readable, "file")));
    lines
}
