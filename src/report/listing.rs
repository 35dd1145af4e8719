//! The annotated program for a terminal: annotations in colour, and the user's own line numbers.

use std::fmt::Write as _;
use std::io::{self, Write};

use super::annotated::insertions;
use super::{Palette, Tone, printable};
use crate::facade::Analysis;
use crate::source::SourceFile;

pub(super) fn write(
    out: &mut dyn Write,
    analysis: &Analysis<'_>,
    unit: &SourceFile,
    palette: Palette,
) -> io::Result<()> {
    let source = analysis.program().source();
    let original = unit.text();
    let digits = source.line(unit.start() + original.trim_end().len() as u32).to_string().len();
    let mut listing = Listing { out, palette, digits, number: 1, line: Line::default() };
    let mut copied = 0;
    for insertion in insertions(analysis, unit) {
        listing.add(&original[copied..insertion.offset], Tone::Normal)?;
        listing.add(&insertion.text, Tone::Invariant)?;
        copied = insertion.offset;
    }
    listing.add(&original[copied..], Tone::Normal)?;
    if listing.line.text.is_empty() { Ok(()) } else { listing.end_line() }
}

struct Listing<'a> {
    out: &'a mut dyn Write,
    palette: Palette,
    digits: usize,
    /// The line of the user's file that has been reached.
    number: u32,
    line: Line,
}

/// The line that is being put together.
#[derive(Default)]
struct Line {
    text: String,
    has_program: bool,
    has_annotation: bool,
}

impl Listing<'_> {
    /// Adds the user's text if `tone` is normal, and else an annotation.
    fn add(&mut self, text: &str, tone: Tone) -> io::Result<()> {
        let is_program = tone == Tone::Normal;
        for (index, part) in text.replace("\r\n", "\n").split(['\n', '\r']).enumerate() {
            if index > 0 {
                self.end_line()?;
                self.number += u32::from(is_program);
            }
            let is_blank = part.trim().is_empty();
            let tone = if is_blank { Tone::Normal } else { tone };
            _ = write!(self.line.text, "{}", self.palette.paint(tone, printable(part)));
            self.line.has_program |= is_program && !is_blank;
            self.line.has_annotation |= !is_program && !is_blank;
        }
        Ok(())
    }

    fn end_line(&mut self) -> io::Result<()> {
        let Line { text, has_program, has_annotation } = std::mem::take(&mut self.line);
        let is_added = has_annotation && !has_program;
        let number = if is_added { String::new() } else { self.number.to_string() };
        let margin = format!("{number:>0$} │", self.digits);
        let space = if text.is_empty() { "" } else { " " };
        writeln!(self.out, "{}{space}{text}", self.palette.paint(Tone::Faint, margin))
    }
}
