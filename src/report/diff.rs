//! The change from one text to another, as `patch` reads it.

use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;
use std::time::{Duration, Instant};

use similar::DiffTag;
use similar::algorithms::{Capture, Replace, myers};

use super::{printable, slashed};

/// After this long, a diff is finished without looking for the shortest one.
const PATIENCE: Duration = Duration::from_secs(5);
const CONTEXT_LINES: usize = 3;

/// Writes a unified diff of the file at `path`, or nothing if the texts are the same.
pub fn write_diff(out: &mut dyn Write, path: &Path, old: &[u8], new: &[u8]) -> io::Result<()> {
    if old == new {
        return Ok(());
    }
    let [old, new] =
        [old, new].map(|text| Vec::from_iter(text.split_inclusive(|&byte| byte == b'\n')));
    // `similar::TextDiff` would do all this, but brings in the code of every algorithm.
    let (mut changes, deadline) = (Replace::new(Capture::new()), Some(Instant::now() + PATIENCE));
    let Ok(()) =
        myers::diff_deadline(&mut changes, &old, 0..old.len(), &new, 0..new.len(), deadline);

    writeln!(out, "--- {0}\n+++ {0}", name(path))?;
    for hunk in changes.into_inner().into_grouped_ops(CONTEXT_LINES) {
        let (first, last) = (hunk[0], hunk[hunk.len() - 1]);
        let before = place(first.old_range().start..last.old_range().end);
        let after = place(first.new_range().start..last.new_range().end);
        writeln!(out, "@@ -{before} +{after} @@")?;
        for change in hunk {
            if change.tag() == DiffTag::Equal {
                write_lines(out, ' ', &old[change.old_range()])?;
            } else {
                write_lines(out, '-', &old[change.old_range()])?;
                write_lines(out, '+', &new[change.new_range()])?;
            }
        }
    }
    Ok(())
}

/// `path` as `patch` and `git apply` read it: in C's quotes, unless it is plain. They refuse a path
/// from the root, so one in the current folder is made relative.
fn name(path: &Path) -> String {
    let here = std::env::current_dir().unwrap_or_default();
    let bytes = slashed(path.strip_prefix(here).unwrap_or(path));
    let is_plain = |text: &&str| printable(text) == *text && !text.contains([' ', '\t', '"', '\\']);
    if let Some(text) = str::from_utf8(&bytes).ok().filter(is_plain) {
        return text.to_owned();
    }
    let escaped = bytes.iter().map(|&byte| match byte {
        b'"' | b'\\' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    });
    format!("\"{}\"", escaped.collect::<String>())
}

/// An empty range is named by the line before it.
fn place(lines: Range<usize>) -> String {
    format!("{},{}", lines.start + usize::from(!lines.is_empty()), lines.len())
}

fn write_lines(out: &mut dyn Write, sign: char, lines: &[&[u8]]) -> io::Result<()> {
    lines.iter().try_for_each(|line| {
        let end = if line.ends_with(b"\n") { "" } else { "\n\\ No newline at end of file\n" };
        write!(out, "{sign}")?;
        out.write_all(line)?;
        write!(out, "{end}")
    })
}
