//! Between offsets in bytes and the lines and columns of the protocol.

use super::protocol::{Position, Range};
use crate::source::{Source, Span};

/// What a column counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    #[default]
    Utf16,
}

impl Encoding {
    pub fn name(self) -> &'static str {
        match self {
            Encoding::Utf8 => "utf-8",
            Encoding::Utf16 => "utf-16",
        }
    }

    fn width(self, text: &str) -> usize {
        match self {
            Encoding::Utf16 if !text.is_ascii() => text.encode_utf16().count(),
            _ => text.len(),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Positions<'a> {
    pub source: &'a Source,
    encoding: Encoding,
}

impl<'a> Positions<'a> {
    pub fn new(source: &'a Source, encoding: Encoding) -> Positions<'a> {
        Positions { source, encoding }
    }

    /// The position of `offset` in its file.
    pub fn position(self, offset: u32) -> Position {
        let (file, line) = (self.source.file_at(offset), self.source.line(offset));
        let start = file.start() + file.line_range(line).start as u32;
        let before = self.source.text(Span { start, end: offset });
        Position { line: line - 1, character: self.encoding.width(before) as u32 }
    }

    pub fn range(self, span: Span) -> Range {
        let file = self.source.file_at(span.start);
        let end = file.start() + file.range(span).end as u32;
        Range { start: self.position(span.start), end: self.position(end) }
    }

    /// The offset in the main file. A position past the end of a line or of the file means that
    /// end, and one inside a character means its start.
    pub fn offset(self, position: Position) -> u32 {
        let text = self.source.main().text();
        if position.line >= self.source.line(text.len() as u32) {
            return text.len() as u32;
        }
        let line = self.source.main().line_range(position.line + 1);
        let mut column = 0;
        let within = text[line.clone()].char_indices().find(|(_, each)| {
            column += self.encoding.width(each.encode_utf8(&mut [0; 4]));
            column > position.character as usize
        });
        within.map_or(line.end, |(at, _)| line.start + at) as u32
    }

    pub fn span(self, range: Range) -> Span {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        Span { start: start.min(end), end: start.max(end) }
    }

    /// Whether `span` is in the document, and not in a header.
    pub fn is_own(self, span: Span) -> bool {
        self.source.file_at(span.start).start() == 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_the_units_of_the_encoding() {
        let at = |line, character| Position { line, character };
        let source = Source::new("a", "a\r\né😀x\rb\n");
        for (encoding, column) in [(Encoding::Utf8, 6), (Encoding::Utf16, 3)] {
            let positions = Positions::new(&source, encoding);
            assert_eq!(positions.position(9), at(1, column));
            assert_eq!(positions.offset(at(1, column)), 9);
            assert_eq!(positions.offset(at(1, column - 1)), 5);
            assert_eq!(positions.offset(at(0, 99)), 1);
            assert_eq!(positions.offset(at(2, 0)), 11);
            assert_eq!(positions.offset(at(u32::MAX, u32::MAX)), 13);
        }
    }
}
