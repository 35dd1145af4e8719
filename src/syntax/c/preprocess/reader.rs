//! The tokens of one text, one at a time.

use logos::{Lexer, Logos};

use super::text::{Splice, Text};
use crate::source::Span;
use crate::syntax::c::names::{Names, Symbol};
use crate::syntax::c::token::{Kind, Origin, Token};

pub struct Reader<'a> {
    lexer: Lexer<'a, Kind>,
    /// The offset of the text in its source.
    start: u32,
    /// The splices that are still to come, and the bytes that those before them took out.
    splices: &'a [Splice],
    removed: u32,
    is_at_line_start: bool,
    peeked: Option<Token>,
    pub comments: Vec<Span>,
    /// The `//` comments that a backslash continues.
    pub continued_comments: Vec<Span>,
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a Text) -> Reader<'a> {
        Reader { start: text.start, splices: &text.splices, ..Reader::plain(&text.spliced) }
    }

    fn plain(text: &'a str) -> Reader<'a> {
        Reader {
            lexer: Kind::lexer(text),
            start: 0,
            splices: &[],
            removed: 0,
            is_at_line_start: true,
            peeked: None,
            comments: vec![],
            continued_comments: vec![],
        }
    }

    /// All the tokens of a text that the user did not write, each with `span`.
    pub fn tokens_of(text: &str, span: Span, names: &mut Names) -> Vec<Token> {
        let mut reader = Reader::plain(text);
        let tokens = std::iter::repeat_with(|| Token { span, ..reader.next(names) });
        tokens.take_while(|token| token.kind != Kind::End).collect()
    }

    pub fn peek(&mut self, names: &mut Names) -> Token {
        let token = self.next(names);
        *self.peeked.insert(token)
    }

    /// The next token. The only comments among them are ACSL's, which start with `@`.
    #[inline]
    pub fn next(&mut self, names: &mut Names) -> Token {
        self.peeked.take().unwrap_or_else(|| {
            let token = self.lex();
            self.spelled(token, names)
        })
    }

    /// The next `#` that starts a directive, or the end.
    pub fn next_directive(&mut self) -> Token {
        loop {
            let token = self.peeked.take().unwrap_or_else(|| self.lex());
            if token.kind == Kind::End || (token.kind == Kind::Hash && token.starts_line) {
                return token;
            }
        }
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

    /// Gives its spelling to the token that was lexed last.
    #[inline]
    fn spelled(&self, token: Token, names: &mut Names) -> Token {
        let spelling = self.lexer.slice();
        let is_usual = |usual: &str| usual.as_bytes()[0] == spelling.as_bytes()[0];
        match token.kind == Kind::Comment || token.kind.punctuation().is_some_and(is_usual) {
            true => token,
            false => Token { symbol: names.intern(spelling), ..token },
        }
    }

    #[inline]
    fn lex(&mut self) -> Token {
        let previous_end = self.lexer.span().end;
        loop {
            let kind = self.lexer.next().map_or(Kind::End, |kind| kind.unwrap_or(Kind::Stray));
            if kind == Kind::Newline {
                self.is_at_line_start = true;
                continue;
            }
            let range = self.lexer.span();
            let start = self.offset_of(range.start as u32);
            let end = self.offset_of(range.end.max(range.start + 1) as u32 - 1);
            let span = Span { start, end: end + u32::from(!range.is_empty()) };
            if kind == Kind::Comment && !self.note_comment(span) {
                continue;
            }
            let starts_line = self.is_at_line_start;
            // To gcc an annotation is a space, so a directive may follow it.
            self.is_at_line_start &= kind == Kind::Comment;
            let (symbol, follows_space) = (Symbol::default(), range.start > previous_end);
            return Token {
                kind,
                symbol,
                span,
                starts_line,
                follows_space,
                origin: Origin::Written,
            };
        }
    }

    /// Gives whether the comment that was lexed last is an annotation.
    fn note_comment(&mut self, span: Span) -> bool {
        let comment = self.lexer.slice();
        self.comments.push(span);
        if comment.starts_with("//") && comment.len() < (span.end - span.start) as usize {
            self.continued_comments.push(span);
        }
        comment[2..].starts_with('@')
    }

    /// Where a byte of the spliced text is in the source. Calls must not go backwards.
    #[inline]
    fn offset_of(&mut self, at: u32) -> u32 {
        while let [splice, rest @ ..] = self.splices
            && splice.at <= at
        {
            (self.removed, self.splices) = (splice.removed, rest);
        }
        self.start + at + self.removed
    }
}
