//! `impcheck simplify`.

use std::io::{self, Write};
use std::path::Path;

use super::{Error, ProgramArgs, Status, Terminal};
use crate::files;
use crate::options::Options;
use crate::report::{printable_lines, write_diff};
use crate::syntax::{Encoding, decode};

#[derive(clap::Args)]
pub struct Args {
    /// Print the change as a unified diff, instead of the new program
    #[arg(long)]
    diff: bool,
    /// Replace the file, in its own encoding, instead of printing the new program
    #[arg(long)]
    write: bool,
    #[command(flatten)]
    program: ProgramArgs,
}

pub fn run(args: Args, out: &mut Terminal) -> Result<Status, Error> {
    let input = args.program.input()?;
    if args.write && input.is_stdin() {
        return Err(Error::usage("--write needs a file, and not standard input"));
    }
    let program = input.read()?;
    let needs_imp = || Error::needs_imp("simplify", &program);
    program.imp().ok_or_else(needs_imp)?;
    let options = Options {
        invariants: true,
        counterexamples: false,
        exact_runs: false,
        ..input.config.options.clone()
    };
    let old = program.source().main().text();
    let new = program.analyze(&options)?.simplified().ok_or_else(needs_imp)?;

    // What is stored may differ from the text by its encoding and its byte-order mark.
    let is_file = !input.is_stdin() && input.path.is_file();
    let stored = || as_stored(&input.path, old, &new);
    let failure = |error| Error::usage(files::write_failure(&input.path, &error));
    if args.diff && new != old {
        let [old, new] = match out.is_watched {
            false if is_file => stored().map_err(failure)?,
            false => [old, &new].map(Vec::from),
            true => [old, &new].map(|text| printable_lines(text).into()),
        };
        let written = write_diff(out, &input.path, &old, &new);
        Status::Clean.after(written)?;
    }
    if args.write && new != old {
        let written = stored().and_then(|[old, new]| files::overwrite(&input.path, &old, &new));
        written.map_err(failure)?;
    }
    if !args.write && !args.diff {
        out.write_all(new.as_bytes())?;
    }
    Ok(Status::Clean)
}

/// The bytes in which the file holds `old`, and those in which it would hold `new`.
fn as_stored(path: &Path, old: &str, new: &str) -> io::Result<[Vec<u8>; 2]> {
    if !path.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    let bytes = std::fs::read(path)?;
    if decode(&bytes).as_deref() != Ok(old) {
        return Err(io::Error::other("it has changed since it was read"));
    }
    let new_bytes = Encoding::of(&bytes).encode(new).filter(|it| decode(it).as_deref() == Ok(new));
    let misread = || io::Error::other("its encoding would be misread; save it as UTF-8");
    Ok([bytes, new_bytes.ok_or_else(misread)?])
}
