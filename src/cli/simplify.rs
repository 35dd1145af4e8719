//! `impcheck simplify`.

use std::io::{self, Write};
use std::path::Path;

use encoding_rs::WINDOWS_1252;

use super::{Error, ProgramArgs, Status, Terminal};
use crate::files;
use crate::options::Options;
use crate::report::write_diff;
use crate::syntax::decode;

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
    let options =
        Options { invariants: true, counterexamples: false, ..input.config.options.clone() };
    let old = program.source().main().text();
    let new = program.analyze(&options)?.simplified().ok_or_else(needs_imp)?;

    if args.write && new != old {
        let failure = |error| Error::usage(files::write_failure(&input.path, &error));
        replace(&input.path, old, &new).map_err(failure)?;
    }
    if args.diff {
        write_diff(out, &input.path.to_string_lossy(), old, &new)?;
    } else if !args.write {
        out.write_all(new.as_bytes())?;
    }
    Ok(Status::Clean)
}

/// Saves `new` in the encoding in which the file holds `old`.
fn replace(path: &Path, old: &str, new: &str) -> io::Result<()> {
    if !path.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    let bytes = std::fs::read(path)?;
    let (_, new_bytes) = std::iter::zip(encodings(old), encodings(new))
        .find(|(old_bytes, _)| *old_bytes == bytes)
        .ok_or_else(|| io::Error::other("it has changed since it was read"))?;
    if decode(&new_bytes).as_deref() != Ok(new) {
        return Err(io::Error::other("its encoding would be misread; save it as UTF-8"));
    }
    files::write_atomically(path, &new_bytes)
}

/// `text` in each form that [`decode`] reads.
fn encodings(text: &str) -> impl Iterator<Item = Vec<u8>> {
    let encoders: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.into(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| WINDOWS_1252.encode(text).0.into(),
    ];
    let marked =
        move |mark| encoders.into_iter().map(move |encode| encode(&format!("{mark}{text}")));
    ["", "\u{FEFF}"].into_iter().flat_map(marked)
}
