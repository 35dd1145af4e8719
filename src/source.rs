//! The decoded text of a program, and places in it.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::{Path, PathBuf};

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The first byte.
    pub start: u32,
    /// The byte after the last.
    pub end: u32,
}

impl Span {
    /// The smallest span that covers both.
    pub fn to(self, other: Span) -> Span {
        Span { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    /// Whether `inner` lies within this span.
    pub fn contains(self, inner: Span) -> bool {
        self.start <= inner.start && inner.end <= self.end
    }
}

impl From<Range<usize>> for Span {
    fn from(range: Range<usize>) -> Span {
        Span { start: range.start as u32, end: range.end as u32 }
    }
}

/// A line and a column, both counted from 1. Columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    /// The line.
    pub line: u32,
    /// The column.
    pub column: u32,
}

/// One file of a program.
#[derive(Clone, Debug)]
pub struct SourceFile {
    path: PathBuf,
    text: String,
    start: u32,
    line_starts: Vec<u32>,
    /// The offsets of the bytes that continue a character, so that a column costs a search and not
    /// a scan, however long the line is.
    continuations: Vec<u32>,
    included_at: Option<Span>,
}

impl SourceFile {
    fn new(path: PathBuf, text: String, start: u32) -> SourceFile {
        let bytes = text.as_bytes();
        let ends_line = |&at: &usize| {
            bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'))
        };
        let later_lines = (0..bytes.len()).filter(ends_line).map(|at| at as u32 + 1);
        let line_starts = std::iter::once(0).chain(later_lines).collect();
        let mixed = if text.is_ascii() { 0..0 } else { 0..bytes.len() };
        let continuations =
            mixed.filter(|&at| !text.is_char_boundary(at)).map(|at| at as u32).collect();
        SourceFile { path, text, start, line_starts, continuations, included_at: None }
    }

    /// The name under which the file was opened.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The whole text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The offset, in its [`Source`], of this file's first byte.
    pub fn start(&self) -> u32 {
        self.start
    }

    /// The name of this file in the first `#include` that read it.
    pub(crate) fn included_at(&self) -> Option<Span> {
        self.included_at
    }

    /// The bytes of [`Self::text`] on `line`, counted from 1, without the line ending.
    pub(crate) fn line_range(&self, line: u32) -> Range<usize> {
        let start = self.line_starts[line as usize - 1] as usize;
        let end = self.line_starts.get(line as usize).map_or(self.text.len(), |&end| end as usize);
        start..start + self.text[start..end].trim_end_matches(['\n', '\r']).len()
    }

    /// The bytes of [`Self::text`] that `span` covers, cut off at the end of the file.
    pub fn range(&self, span: Span) -> Range<usize> {
        let local = |at: u32| self.text.floor_char_boundary(at.saturating_sub(self.start) as usize);
        local(span.start)..local(span.end.max(span.start))
    }
}

/// A program's main file and the files that it includes, laid end to end so that a [`Span`] names
/// a place in any of them. The main file starts at offset 0.
#[derive(Clone, Debug)]
pub struct Source {
    files: Vec<SourceFile>,
    /// How many of the first files are translation units.
    units: usize,
    missed: BTreeSet<PathBuf>,
}

impl Source {
    /// A program that consists of `text`.
    pub fn new(path: impl Into<PathBuf>, text: impl Into<String>) -> Source {
        let files = vec![SourceFile::new(path.into(), text.into(), 0)];
        Source { files, units: 1, missed: BTreeSet::new() }
    }

    /// Adds a file that the `#include` of the name at `span` reads.
    pub(crate) fn add_header(
        &mut self,
        path: PathBuf,
        text: String,
        span: Option<Span>,
    ) -> &SourceFile {
        self.add_file(path, text);
        let file = self.files.last_mut().expect("one was just added");
        file.included_at = span;
        file
    }

    /// The paths at which a header was looked for in vain.
    pub(crate) fn missed(&self) -> impl Iterator<Item = &Path> {
        self.missed.iter().map(PathBuf::as_path)
    }

    pub(crate) fn note_missed(&mut self, path: PathBuf) {
        self.missed.insert(path);
    }

    /// Adds a file after the others.
    pub(crate) fn add_file(&mut self, path: PathBuf, text: String) -> &SourceFile {
        let last = &self.files[self.files.len() - 1];
        let start = last.start + last.text.len() as u32 + 1;
        self.files.push(SourceFile::new(path, text, start));
        &self.files[self.files.len() - 1]
    }

    /// Adds a file that is linked with the main one. This comes before any is included.
    pub(crate) fn add_unit(&mut self, path: PathBuf, text: String) {
        self.add_file(path, text);
        self.units = self.files.len();
    }

    /// The main file, and those that are linked with it.
    pub(crate) fn units(&self) -> &[SourceFile] {
        &self.files[..self.units]
    }

    /// The file that the user named.
    pub fn main(&self) -> &SourceFile {
        &self.files[0]
    }

    /// The files other than the main one.
    pub(crate) fn included(&self) -> &[SourceFile] {
        &self.files[1..]
    }

    /// The file that holds `offset`.
    pub fn file_at(&self, offset: u32) -> &SourceFile {
        &self.files[self.files.partition_point(|file| file.start <= offset) - 1]
    }

    /// The text of `span`.
    pub fn text(&self, span: Span) -> &str {
        let file = self.file_at(span.start);
        &file.text[file.range(span)]
    }

    /// The line of `offset` in its file.
    pub fn line(&self, offset: u32) -> u32 {
        let file = self.file_at(offset);
        file.line_starts.partition_point(|&start| start <= offset - file.start) as u32
    }

    /// The line and column of `offset` in its file.
    pub fn position(&self, offset: u32) -> Position {
        let file = self.file_at(offset);
        let line = self.line(offset);
        let start = file.start + file.line_starts[line as usize - 1];
        let before = file.range(Span { start, end: offset });
        let characters = |at| at - file.continuations.partition_point(|&each| (each as usize) < at);
        Position { line, column: (characters(before.end) - characters(before.start)) as u32 + 1 }
    }
}

/// Whether `path` is named as the headers of C are.
pub fn is_header(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("h"))
}
