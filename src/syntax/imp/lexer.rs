//! From text to tokens, each with the one role that it has in its place.

use logos::Logos;
use rustc_hash::FxHashSet;

use super::token::{Kind, LINE_BREAKS, Nesting, QUOTES, Token};
use super::{Dialect, arrays, brackets, headings, labels, words};
use crate::source::Span;

/// The text of a program as the parser sees it.
pub struct Tokens<'a> {
    pub text: &'a str,
    /// The last one, and no other, is [`Kind::EndOfFile`].
    pub list: Vec<Token>,
    pub comments: Vec<Span>,
    pub dialect: Dialect,
    /// The names of the procedures that the file defines, as they are spelled.
    pub procedures: FxHashSet<&'a str>,
}

impl<'a> Tokens<'a> {
    /// Any `dialect` but the core is only a request to look for the others.
    pub fn new(text: &'a str, dialect: Dialect) -> Tokens<'a> {
        let mut tokens = Tokens::scan(text, Nesting::Flat);
        if dialect != Dialect::Core {
            tokens = tokens.with_nested_comments();
            tokens.dialect = Dialect::Extended;
        }
        tokens.drop_coq_wrapping();
        if dialect != Dialect::Core {
            headings::find_procedures(&mut tokens);
            labels::find_labels(&mut tokens);
            arrays::find_arrays(&mut tokens);
            arrays::find_quantifiers(&mut tokens);
        }
        words::find_keywords(&mut tokens);
        brackets::find_annotations(&mut tokens);
        brackets::find_calls(&mut tokens);
        tokens
    }

    fn scan(text: &'a str, nesting: Nesting) -> Tokens<'a> {
        let (mut list, mut comments) = (Vec::with_capacity(text.len() / 4), vec![]);
        let mut starts_line = true;
        for (kind, range) in Kind::lexer_with_extras(text, nesting).spanned() {
            match kind.unwrap_or(Kind::Invalid) {
                Kind::LineBreak => starts_line = true,
                Kind::Comment => {
                    starts_line |= text[range.clone()].contains(LINE_BREAKS);
                    comments.push(range.into());
                }
                kind => {
                    list.push(Token { kind, starts_line, span: range.into() });
                    starts_line = false;
                }
            }
        }
        let end = list.last().map_or(0, |last| last.span.end);
        list.push(Token {
            kind: Kind::EndOfFile,
            starts_line: true,
            span: Span { start: end, end },
        });
        Tokens { text, list, comments, dialect: Dialect::Core, procedures: FxHashSet::default() }
    }

    /// Lets `/* … */` nest, if each comment is then closed.
    fn with_nested_comments(self) -> Tokens<'a> {
        let opens_another = |text: &str| text.starts_with("/*") && text[2..].contains("/*");
        if !self.comments.iter().any(|&comment| opens_another(self.slice(comment))) {
            return self;
        }
        let nested = Tokens::scan(self.text, Nesting::Nested);
        let is_unclosed = |token: &Token| nested.slice(token.span).starts_with("/*");
        if nested.list.iter().any(is_unclosed) { self } else { nested }
    }

    /// Leaves the program of `Definition name : com := (program)%imp.`, or of `Check program.`
    fn drop_coq_wrapping(&mut self) {
        let last = |tokens: &Tokens<'_>, back: usize| tokens.list.len().wrapping_sub(1 + back);
        if self.kind(last(self, 1)) == Kind::Period {
            self.list.remove(last(self, 1));
        }
        if self.kind(last(self, 3)) == Kind::CloseParen
            && self.kind(last(self, 2)) == Kind::Modulo
            && matches!(self.spelling(last(self, 1)), "imp" | "com")
        {
            self.list.drain(last(self, 2)..last(self, 0));
        }
        if matches!(self.spelling(0), "Definition" | "Example")
            && self.kind(1) == Kind::Name
            && let Some(end) = self.list.iter().position(|token| token.kind == Kind::Assign)
        {
            self.list.drain(..=end);
        }
        if matches!(self.spelling(0), "Check" | "Compute")
            && matches!(self.kind(1), Kind::Name | Kind::OpenParen | Kind::OpenQuote)
            && self.text[self.list[0].span.end as usize..].starts_with(char::is_whitespace)
        {
            self.list.remove(0);
        }
    }

    /// The kind of a token; [`Kind::EndOfFile`] if there is none at `index`.
    pub fn kind(&self, index: usize) -> Kind {
        self.list.get(index).map_or(Kind::EndOfFile, |token| token.kind)
    }

    /// The kind of the token before `index`.
    pub fn kind_before(&self, index: usize) -> Kind {
        self.kind(index.wrapping_sub(1))
    }

    pub fn spelling(&self, index: usize) -> &'a str {
        self.slice(self.list[index].span)
    }

    /// Whether the token at `index` is one of `words`, in any case.
    pub fn is_word(&self, index: usize, words: &[&str]) -> bool {
        index < self.list.len()
            && words.iter().any(|word| word.eq_ignore_ascii_case(self.spelling(index)))
    }

    pub fn slice(&self, span: Span) -> &'a str {
        &self.text[span.start as usize..span.end as usize]
    }

    /// The name at `span`, without its quotation marks.
    pub fn name(&self, span: Span) -> &'a str {
        self.slice(span).trim_matches(QUOTES)
    }

    /// The index of the first token that starts at `offset` or later.
    pub fn index_at(&self, offset: u32) -> usize {
        self.list.partition_point(|token| token.span.start < offset).min(self.list.len() - 1)
    }

    /// Whether neither a `;` nor a line break lies between two tokens.
    pub fn share_statement(&self, one: usize, other: usize) -> bool {
        let mut pairs = self.list[one.min(other)..=one.max(other)].windows(2);
        pairs.all(|pair| pair[0].kind != Kind::Semicolon && !pair[1].starts_line)
    }

    /// Makes one token of the two at `index`. [`Self::close_gaps`] must follow.
    pub fn merge(&mut self, index: usize, kind: Kind) {
        let (first, second) = (self.list[index], self.list[index + 1]);
        self.list[index + 1] = Token { kind, span: first.span.to(second.span), ..first };
        self.list[index].kind = Kind::Comment;
    }

    /// Removes what [`Self::merge`] left behind.
    pub fn close_gaps(&mut self) {
        self.list.retain(|token| token.kind != Kind::Comment);
    }

    /// The column, from 0, at which the token at `index` is displayed.
    pub fn column(&self, index: usize) -> usize {
        const TAB_WIDTH: usize = 8;
        let before = &self.text[..self.list[index].span.start as usize];
        let line = before.rsplit(LINE_BREAKS).next().unwrap_or_default();
        line.chars().fold(0, |column, character| match character {
            '\t' => (column / TAB_WIDTH + 1) * TAB_WIDTH,
            _ => column + 1,
        })
    }

    /// The column of the first token on the line of the token at `index`.
    pub fn indentation(&self, index: usize) -> usize {
        self.column(self.list[..=index].iter().rposition(|token| token.starts_line).unwrap_or(0))
    }
}
