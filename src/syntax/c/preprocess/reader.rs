//! The tokens of one text, one at a time.

use logos::{Lexer, Logos};

use crate::source::Span;
use crate::syntax::c::names::{Names, Symbol};
use crate::syntax::c::token::{Kind, Origin, Token};

pub struct Reader<'a> {
    lexer: Lexer<'a, Kind>,
    /// The offset of the text in its source.
    start: u32,
    is_at_line_start: bool,
    peeked: Option<Token>,
    pub comments: Vec<Span>,
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a str, start: u32) -> Reader<'a> {
        let lexer = Kind::lexer(text);
        Reader { lexer, start, is_at_line_start: true, peeked: None, comments: vec![] }
    }

    /// All the tokens of a text that the user did not write.
    pub fn tokens_of(text: &str, names: &mut Names) -> Vec<Token> {
        let mut reader = Reader::new(text, 0);
        let tokens = std::iter::repeat_with(|| reader.next(names));
        tokens.take_while(|token| token.kind != Kind::End).collect()
    }

    pub fn text(&self, span: Span) -> &'a str {
        &self.lexer.source()[(span.start - self.start) as usize..(span.end - self.start) as usize]
    }

    pub fn peek(&mut self, names: &mut Names) -> Token {
        let token = self.next(names);
        *self.peeked.insert(token)
    }

    /// The next token. The only comments among them are ACSL's, which start with `@`.
    #[inline]
    pub fn next(&mut self, names: &mut Names) -> Token {
        self.peeked.take().unwrap_or_else(|| self.lex(names))
    }

    /// The rest of the line of a directive.
    pub fn rest_of_line(&mut self, names: &mut Names) -> Vec<Token> {
        let mut line = Vec::with_capacity(16);
        loop {
            let token = self.next(names);
            if token.starts_line || token.kind == Kind::End {
                self.peeked = Some(token);
                return line;
            }
            line.extend(Some(token).filter(|token| token.kind != Kind::Comment));
        }
    }

    fn lex(&mut self, names: &mut Names) -> Token {
        let previous_end = self.lexer.span().end;
        loop {
            let kind = self.lexer.next().map_or(Kind::End, |kind| kind.unwrap_or(Kind::Stray));
            let range = self.lexer.span();
            let span =
                Span::from(self.start as usize + range.start..self.start as usize + range.end);
            let symbol = match kind {
                Kind::Newline => {
                    self.is_at_line_start = true;
                    continue;
                }
                Kind::Comment => {
                    self.comments.push(span);
                    if !self.lexer.slice()[2..].starts_with('@') {
                        continue;
                    }
                    Symbol::default()
                }
                _ if kind.punctuation().is_some() => Symbol::default(),
                _ => names.intern(self.lexer.slice()),
            };
            return Token {
                kind,
                symbol,
                span,
                starts_line: std::mem::take(&mut self.is_at_line_start),
                follows_space: range.start > previous_end,
                origin: Origin::Written,
            };
        }
    }
}
