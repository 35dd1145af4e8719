//! Places annotations so that the user's lines stay as they are.

use crate::report::annotated::Insertion;
use crate::source::Span;
use crate::syntax::imp::{Kind, LINE_BREAKS, Tokens};

/// A longer annotation on a line of its own is broken between its conjuncts.
const WIDTH: usize = 100;

pub struct Layout<'a> {
    tokens: &'a Tokens<'a>,
    newline: &'static str,
    pub insertions: Vec<Insertion>,
}

impl<'a> Layout<'a> {
    pub fn new(tokens: &'a Tokens<'a>) -> Layout<'a> {
        let first_break = tokens.text.find(['\n', '\r']).map_or("", |at| &tokens.text[at..]);
        let newline = ["\r\n", "\r"].into_iter().find(|it| first_break.starts_with(it));
        Layout { tokens, newline: newline.unwrap_or("\n"), insertions: vec![] }
    }

    pub fn at_start(&mut self, line: String) {
        self.insert(0, line + self.newline);
    }

    /// Above the token at `index` if it starts a line, and otherwise beside it.
    pub fn before(&mut self, index: usize, pieces: Vec<String>) {
        let offset = self.tokens.list[index].span.start as usize;
        let text = match self.margin(offset) {
            Some(margin) => format!("{}{}{margin}", self.wrap(pieces, margin), self.newline),
            None if self.tokens.text[..offset].ends_with([' ', '(']) => pieces.concat() + " ",
            None => format!(" {} ", pieces.concat()),
        };
        self.insert(offset, text);
    }

    /// Whether only white space comes before the token at `index` on its line.
    pub fn opens_line(&self, index: usize) -> bool {
        self.margin(self.tokens.list[index].span.start as usize).is_some()
    }

    /// Directly after the token at `index`.
    pub fn behind(&mut self, index: usize, text: String) {
        let offset = self.tokens.list[index].span.end as usize;
        let gap =
            if self.tokens.text[offset..].starts_with(char::is_whitespace) { "" } else { " " };
        self.insert(offset, format!(" {text}{gap}"));
    }

    /// Below `statement` if only separators and comments follow on its line, and otherwise beside it.
    pub fn after(&mut self, statement: Span, pieces: Vec<String>) {
        let mut next = self.tokens.index_at(statement.end);
        while self.tokens.kind(next) == Kind::Semicolon {
            next += 1;
        }
        match self.end_of_line(self.tokens.list[next - 1].span.end as usize) {
            Some(offset) => {
                let before = &self.tokens.text[..statement.start as usize];
                let line = before.rsplit(LINE_BREAKS).next().unwrap_or_default();
                let margin = &line[..line.len() - line.trim_start().len()];
                self.insert(
                    offset,
                    format!("{}{margin}{}", self.newline, self.wrap(pieces, margin)),
                );
            }
            None => self.insert(
                self.tokens.list[next - 1].span.end as usize,
                format!(" {}", pieces.concat()),
            ),
        }
    }

    /// The white space before `offset`, if its line has nothing else there.
    fn margin(&self, offset: usize) -> Option<&'a str> {
        let before = &self.tokens.text[..offset];
        let rest = before.trim_end_matches(is_blank);
        (rest.is_empty() || rest.ends_with(LINE_BREAKS)).then(|| &before[rest.len()..])
    }

    /// The end of the line of `offset`, if only white space and comments lie between.
    fn end_of_line(&self, mut offset: usize) -> Option<usize> {
        let Tokens { text, comments, .. } = self.tokens;
        loop {
            let rest = text[offset..].trim_start_matches(is_blank);
            offset = text.len() - rest.len();
            if rest.is_empty() || rest.starts_with(LINE_BREAKS) {
                return Some(offset);
            }
            let comment = comments.binary_search_by_key(&offset, |it| it.start as usize).ok()?;
            offset = comments[comment].end as usize;
        }
    }

    fn wrap(&self, pieces: Vec<String>, margin: &str) -> String {
        let (mut text, mut column) = (String::new(), margin.len());
        for piece in pieces {
            if !text.is_empty() && column + piece.len() > WIDTH {
                text.truncate(text.trim_end().len());
                text.extend([self.newline, margin, "  "]);
                column = margin.len() + 2;
            }
            text += &piece;
            column += piece.len();
        }
        text
    }

    fn insert(&mut self, offset: usize, text: String) {
        self.insertions.push(Insertion { offset, text });
    }
}

fn is_blank(character: char) -> bool {
    character.is_whitespace() && !LINE_BREAKS.contains(&character)
}
