//! Draws a diagnostic on its lines of source, with ariadne.
//!
//! The first drawing in a file indexes its lines; after that, the cost of a drawing does not depend
//! on the size of the file. A remark that is far away, or on a very long line, becomes a footnote.

use std::cell::RefCell;
use std::io::{self, Write};
use std::ops::Range;

use anstream::StripStream;
use ariadne::{Color, Config, Label, LabelAttach, Report, ReportKind};
use rustc_hash::FxHashMap;

use super::{Palette, Tone, concise, printable, printable_lines};
use crate::diagnostic::{Diagnostic, Severity};
use crate::source::{Source, SourceFile, Span};

/// The longest line that is drawn, in bytes.
const MAX_LINE_BYTES: usize = 400;

/// How far from the start of a diagnostic a line may be and still be drawn.
const MAX_LINE_DISTANCE: u32 = 500;

/// Draws diagnostics about one program.
pub struct Drawing<'a> {
    source: &'a Source,
    palette: Palette,
    /// The files that have been drawn in, by their start.
    sheets: RefCell<FxHashMap<u32, ariadne::Source>>,
}

/// A remark on a span that can be drawn.
struct Mark<'a> {
    span: Span,
    text: &'a str,
    is_primary: bool,
}

impl<'a> Drawing<'a> {
    pub fn new(source: &'a Source, palette: Palette) -> Drawing<'a> {
        Drawing { source, palette, sheets: RefCell::default() }
    }

    /// Draws `diagnostic`, and leaves an empty line after it.
    pub fn write(&self, out: &mut dyn Write, diagnostic: &Diagnostic) -> io::Result<()> {
        let Diagnostic { span, labels, help, .. } = diagnostic;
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
        let file = self.source.file_at(diagnostic.span.start);
        let mut sheets = self.sheets.borrow_mut();
        let sheet = &*sheets.entry(file.start()).or_insert_with(|| self.sheet(file));
        let path = file.path().to_string_lossy();
        let name = printable(&path);
        let locate = |span| (&*name, self.characters(sheet, span));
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
        let kind = format!("{}[{}]", diagnostic.severity, diagnostic.rule);
        let config = Config::new().with_color(self.palette == Palette::Colored);
        let mut report = Report::build(ReportKind::Custom(&kind, color), locate(primary.span))
            .with_message(self.palette.paint(Tone::Strong, printable(&diagnostic.message)))
            .with_config(config.with_label_attach(LabelAttach::Start))
            .with_labels(labels);
        report.with_helps(diagnostic.help.as_deref().map(printable_lines));
        report.with_notes(footnotes.iter().map(|note| printable(note)));

        let (report, cache) = (report.finish(), (&*name, sheet));
        let mut plain = StripStream::new(Vec::new());
        match self.palette {
            Palette::Colored => report.write(cache, out),
            // A heading of a custom kind is coloured whatever the configuration says.
            Palette::Plain => {
                report.write(cache, &mut plain).and_then(|()| out.write_all(&plain.into_inner()))
            }
        }
    }

    /// The lines of `file` as they are drawn; those that are too long are blank.
    fn sheet(&self, file: &SourceFile) -> ariadne::Source {
        let mut text = String::with_capacity(file.text().len() + 1);
        for line in 1..=self.source.line(file.start() + file.text().len() as u32) {
            let line = &file.text()[file.line_range(line)];
            text.extend([&*printable(if line.len() <= MAX_LINE_BYTES { line } else { "" }), "\n"]);
        }
        text.into()
    }

    /// The characters of `sheet` that stand for `span`; at least one.
    fn characters(&self, sheet: &ariadne::Source, span: Span) -> Range<usize> {
        let index = |offset: u32| {
            let at = self.source.position(offset);
            let line = sheet.line(at.line as usize - 1);
            line.map_or(0, |line| line.offset() + (at.column as usize).min(line.len()) - 1)
        };
        index(span.start)..index(span.end.saturating_sub(1).max(span.start)) + 1
    }
}
