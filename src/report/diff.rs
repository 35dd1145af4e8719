//! The change from one text to another, as `patch` reads it.

use std::io::{self, Write};
use std::ops::Range;
use std::time::{Duration, Instant};

use similar::DiffTag;
use similar::algorithms::{Capture, Replace, myers};

/// After this long, a diff is finished without looking for the shortest one.
const PATIENCE: Duration = Duration::from_secs(5);
const CONTEXT_LINES: usize = 3;

/// Writes a unified diff of the file `name`, or nothing if the texts are the same.
pub fn write_diff(out: &mut dyn Write, name: &str, old: &str, new: &str) -> io::Result<()> {
    if old == new {
        return Ok(());
    }
    let [old, new] = [old, new].map(|text| Vec::from_iter(text.split_inclusive('\n')));
    // `similar::TextDiff` would do all this, but brings in the code of every algorithm.
    let (mut changes, deadline) = (Replace::new(Capture::new()), Some(Instant::now() + PATIENCE));
    let Ok(()) =
        myers::diff_deadline(&mut changes, &old, 0..old.len(), &new, 0..new.len(), deadline);

    writeln!(out, "--- {name}\n+++ {name}")?;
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

/// An empty range is named by the line before it.
fn place(lines: Range<usize>) -> String {
    format!("{},{}", lines.start + usize::from(!lines.is_empty()), lines.len())
}

fn write_lines(out: &mut dyn Write, sign: char, lines: &[&str]) -> io::Result<()> {
    lines.iter().try_for_each(|line| {
        let end = if line.ends_with('\n') { "" } else { "\n\\ No newline at end of file\n" };
        write!(out, "{sign}{line}{end}")
    })
}
