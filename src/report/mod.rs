//! The forms in which results are printed, one file for each.

mod annotated;
mod compare;
mod concise;
mod diff;
mod dot;
mod drawing;
mod flow;
mod full;
mod github;
mod html;
mod json;
mod listing;
pub mod outcome;
mod replay;
pub mod reproducer;
mod sarif;
mod style;
mod table;
mod totals;
mod trace;
pub mod verification;

use std::io::{self, Write};
use std::path::Path;

pub use annotated::{annotated, is_annotated};
pub use compare::{Comparison, Score, write_side_by_side};
pub use concise::Concise;
pub use diff::write_diff;
pub use dot::Dot;
pub use drawing::Drawing;
pub use full::{Full, write_errors};
pub use github::Github;
pub use html::Html;
pub use json::Json;
pub use replay::Replay;
pub use sarif::Sarif;
pub use style::{Palette, Tone, clipped, name_of, plural, printable, printable_lines, to_json};
pub use table::Table;
pub use totals::Totals;

use crate::diagnostic::Diagnostic;
use crate::facade::{Analysis, ReadError};
use crate::source::{Source, Span};

/// What became of one file.
#[derive(Clone, Copy)]
pub enum FileResult<'a> {
    Analyzed(&'a Analysis<'a>),
    Refused(&'a ReadError),
}

impl<'a> FileResult<'a> {
    fn source(self) -> &'a Source {
        match self {
            FileResult::Analyzed(analysis) => analysis.program().source(),
            FileResult::Refused(error) => &error.source,
        }
    }

    fn diagnostics(self) -> &'a [Diagnostic] {
        match self {
            FileResult::Analyzed(analysis) => analysis.diagnostics(),
            FileResult::Refused(error) => &error.diagnostics,
        }
    }
}

/// A way to print the results of many files as one document. Each file's part is written on its
/// own, on any thread, so that nothing but text outlives the file's analysis.
pub trait Form: Sync {
    fn open(&self, _out: &mut dyn Write) -> io::Result<()> {
        Ok(())
    }

    fn file(&self, out: &mut dyn Write, result: FileResult<'_>) -> io::Result<()>;

    /// What stands between two parts that are not empty.
    fn separator(&self) -> &'static str {
        ""
    }

    fn close(&self, _out: &mut dyn Write, _totals: &Totals) -> io::Result<()> {
        Ok(())
    }

    /// Whether this form has a place for a [`FileResult::Refused`]. If not, it is never given one,
    /// and the errors go to standard error.
    fn shows_refusals(&self) -> bool {
        false
    }
}

/// The bytes of `path` as other tools expect them: with `/` between its parts on every system, and
/// with no `.` or `..` among them.
fn slashed(path: &Path) -> Vec<u8> {
    let slash = |&byte: &u8| if std::path::is_separator(byte.into()) { b'/' } else { byte };
    crate::files::direct(path).as_os_str().as_encoded_bytes().iter().map(slash).collect()
}

/// The line of the last character of `span`.
fn last_line(source: &Source, span: Span) -> u32 {
    source.line(span.end.saturating_sub(1).max(span.start))
}
