//! Draws a diagnostic on its lines of source, with ariadne.
//!
//! ariadne is given an excerpt that holds only the marked lines, so that a drawing costs the same
//! in a file of any size. A remark that is far away, or on a very long line, becomes a footnote.

use std::io::{self, Write};
use std::ops::Range;

use ariadne::{Color, Config, Label, LabelAttach, Report, ReportKind};

use super::{Palette, Tone, concise, printable};
use crate::diagnostic::{Diagnostic, Severity};
use crate::source::{Source, Span};

/// The longest line that is drawn, in bytes.
const MAX_LINE_BYTES: usize = 400;

/// How far from the start of a diagnostic a line may be and still be drawn.
const MAX_LINE_DISTANCE: u32 = 500;

/// Draws diagnostics about one program.
#[derive(Clone, Copy)]
pub struct Drawing<'a> {
    source: &'a Source,
    palette: Palette,
}

/// A remark on a span that can be drawn.
struct Mark<'a> {
    span: Span,
    text: &'a str,
    is_primary: bool,
}

/// Consecutive lines, of which those that no mark starts or ends on are left blank.
struct Excerpt {
    text: String,
    first_line: u32,
    /// For each line, the number of characters before it.
    line_offsets: Vec<usize>,
}

impl<'a> Drawing<'a> {
    pub fn new(source: &'a Source, palette: Palette) -> Drawing<'a> {
        Drawing { source, palette }
    }

    /// Draws `diagnostic`, and leaves an empty line after it.
    pub fn write(&self, out: &mut dyn Write, diagnostic: &Diagnostic) -> io::Result<()> {
        let Diagnostic { severity, rule, span, message, labels, help } = diagnostic;
        let own = labels.iter().position(|(place, _)| place == span);
        let primary = own.is_none().then_some((*span, "here"));
        let remarks = labels.iter().map(|(place, text)| (*place, text.as_str())).chain(primary);

        let is_drawn = self.drawable(*span, *span).is_some();
        let (mut marks, mut footnotes) = (vec![], vec![]);
        for (place, text) in remarks {
            let is_primary = place == *span;
            match self.drawable(place, *span).filter(|_| is_drawn) {
                Some(span) => marks.push(Mark { span, text, is_primary }),
                None if is_primary && own.is_none() => {}
                None => footnotes.push(format!("{}: {text}", concise::place(self.source, place))),
            }
        }
        if is_drawn {
            let kind = self.palette.paint(Tone::Severity(*severity), format!("{severity}[{rule}]"));
            writeln!(out, "{kind}: {}", self.palette.paint(Tone::Strong, printable(message)))?;
            self.draw(out, diagnostic, marks, footnotes)?;
        } else {
            concise::write_line(out, self.source, diagnostic, self.palette)?;
            let help = help.iter().flat_map(|help| help.lines());
            for line in footnotes.iter().map(String::as_str).chain(help) {
                writeln!(out, "  {}", printable(line))?;
            }
        }
        writeln!(out)
    }

    /// The part of `span` that can be drawn beside `primary`.
    fn drawable(&self, span: Span, primary: Span) -> Option<Span> {
        let file = self.source.file_at(primary.start);
        let fits = |line: u32| {
            line.abs_diff(self.source.line(primary.start)) <= MAX_LINE_DISTANCE
                && file.line_range(line).len() <= MAX_LINE_BYTES
        };
        if file.text().is_empty() || self.source.file_at(span.start).start() != file.start() {
            return None;
        }
        let span = match file.range(span) {
            // Nothing can be underlined at the end of the file, so mark its last character.
            range if range.start == file.text().len() => {
                let last = file.text().trim_end().char_indices().next_back()?;
                Span::from(last.0..last.0 + last.1.len_utf8())
            }
            range => Span::from(range),
        };
        let span = Span { start: file.start() + span.start, end: file.start() + span.end };
        let [first, last] = self.end_lines(span);
        let first_line_end = (file.start() + file.line_range(first).end as u32).max(span.start);
        let end = if fits(last) { span.end } else { first_line_end };
        fits(first).then_some(Span { end, ..span })
    }

    fn end_lines(&self, span: Span) -> [u32; 2] {
        [span.start, span.end.saturating_sub(1).max(span.start)].map(|at| self.source.line(at))
    }

    fn draw(
        &self,
        out: &mut dyn Write,
        diagnostic: &Diagnostic,
        mut marks: Vec<Mark<'_>>,
        footnotes: Vec<String>,
    ) -> io::Result<()> {
        marks
            .sort_by_key(|mark| (self.end_lines(mark.span)[1], std::cmp::Reverse(mark.span.start)));
        let excerpt = self.excerpt(&marks);
        let path = self.source.file_at(diagnostic.span.start).path().to_string_lossy();
        let name = printable(&path);
        let locate = |span| (&*name, self.characters(&excerpt, span));
        let color = match diagnostic.severity {
            Severity::Error => Color::Red,
            Severity::Warning => Color::Yellow,
            Severity::Note => Color::Blue,
        };
        let labels = marks.iter().map(|mark| {
            let label = Label::new(locate(mark.span)).with_message(printable(mark.text));
            label.with_color(if mark.is_primary { color } else { Color::Cyan })
        });
        let primary = marks.iter().find(|mark| mark.is_primary).unwrap_or(&marks[0]);
        let help = diagnostic
            .help
            .iter()
            .map(|help| help.lines().map(printable).collect::<Vec<_>>().join("\n"));
        let config = Config::new().with_color(self.palette == Palette::Colored);
        let mut report = Report::build(ReportKind::Error, locate(primary.span))
            .with_config(config.with_label_attach(LabelAttach::Start))
            .with_labels(labels);
        report.with_helps(help);
        report.with_notes(footnotes.iter().map(|note| printable(note)));

        let lines = ariadne::Source::from(excerpt.text.as_str());
        let lines = lines.with_display_line_offset(excerpt.first_line as usize - 1);
        let mut drawn = Vec::new();
        report.finish().write((&*name, lines), &mut drawn)?;
        // The first line is ariadne's heading, in place of which ours stands.
        let drawn = String::from_utf8_lossy(&drawn);
        drawn.lines().skip(1).try_for_each(|line| writeln!(out, "{}", line.trim_end()))
    }

    fn excerpt(&self, marks: &[Mark<'_>]) -> Excerpt {
        let file = self.source.file_at(marks[0].span.start);
        let mut shown: Vec<u32> = marks.iter().flat_map(|mark| self.end_lines(mark.span)).collect();
        shown.sort_unstable();
        let first_line = shown[0];
        let (mut text, mut line_offsets, mut offset) = (String::new(), vec![], 0);
        for line in first_line..=shown[shown.len() - 1] {
            let range = if shown.contains(&line) { file.line_range(line) } else { 0..0 };
            let line = printable(&file.text()[range]);
            line_offsets.push(offset);
            offset += line.chars().count() + 1;
            text.extend([&*line, "\n"]);
        }
        Excerpt { text, first_line, line_offsets }
    }

    /// The characters of `excerpt` that stand for `span`; at least one.
    fn characters(&self, excerpt: &Excerpt, span: Span) -> Range<usize> {
        let file = self.source.file_at(span.start);
        let index = |offset: u32| {
            let line = self.source.line(offset);
            let within = offset.min(file.start() + file.line_range(line).end as u32);
            let column = self.source.position(within).column;
            excerpt.line_offsets[(line - excerpt.first_line) as usize] + column as usize - 1
        };
        index(span.start)..index(span.end.saturating_sub(1).max(span.start)) + 1
    }
}
