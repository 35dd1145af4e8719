//! ACSL comments. Each `assert` clause becomes a statement; all other clauses are left out.

use super::expand::Place;
use super::reader::Reader;
use super::text::Text;
use super::{Result, Translation, error};
use crate::source::Span;
use crate::syntax::c::token::{Kind, Origin, Token};

impl Translation<'_> {
    /// Reads a comment that starts with `//@` or `/*@`.
    pub(super) fn annotation(&mut self, span: Span) -> Result<()> {
        let comment = self.source.text(span);
        let inner = comment.strip_prefix("/*").and_then(|rest| rest.strip_suffix("*/"));
        // An `@` counts as a space, so that it can start each line.
        let text = Text::new(&inner.unwrap_or(&comment[2..]).replace('@', " "), span.start + 2);
        let mut reader = Reader::new(&text);
        loop {
            let first = reader.next(self.names);
            if first.kind == Kind::End {
                return Ok(());
            }
            let (clause, last) = self.clause(&mut reader);
            if &self.names[first.symbol] == "assert" {
                self.assertion(first, &clause, last)?;
            } else if &self.names[first.symbol] == "ghost" {
                return Err(crate::syntax::c::unsupported(first.span, "ghost statements"));
            }
        }
    }

    /// Refuses an ACSL comment among the arguments of a macro, if something would be lost with it.
    pub(super) fn refuse_assertion(&self, comment: Token) -> Result<()> {
        match self.source.text(comment.span).contains("assert") {
            true => {
                Err(error(comment.span, "an assertion cannot stand in the argument of a macro"))
            }
            false => Ok(()),
        }
    }

    /// The tokens up to the end of a clause, and the one that ends it.
    fn clause(&mut self, reader: &mut Reader<'_>) -> (Vec<Token>, Token) {
        let mut tokens = vec![];
        // Each of these has a semicolon of its own.
        let mut binders = 0;
        loop {
            let token = reader.next(self.names);
            match (token.kind, &self.names[token.symbol]) {
                (Kind::Semicolon, _) if binders > 0 => binders -= 1,
                (Kind::Semicolon | Kind::End, _) => return (tokens, token),
                (_, r"\forall" | r"\exists" | r"\let" | r"\lambda") => binders += 1,
                _ => {}
            }
            tokens.push(token);
        }
    }

    fn assertion(&mut self, keyword: Token, mut condition: &[Token], last: Token) -> Result<()> {
        while let [name, colon, rest @ ..] = condition
            && matches!((name.kind, colon.kind), (Kind::Name | Kind::Text, Kind::Colon))
        {
            condition = rest;
        }
        let mut condition =
            self.expand_line(condition, Place::Directive, keyword.span.to(last.span))?;
        // The parser takes a lone word of ACSL for a condition that is not understood.
        let is_foreign = |&at: &usize| {
            let word = |ahead: usize| condition.get(at + ahead).map(|it| &self.names[it.symbol]);
            let binds_one = matches!(word(1), Some("integer" | "int"))
                && condition.get(at + 3).is_some_and(|it| it.kind == Kind::Semicolon);
            condition[at].kind == Kind::LogicWord
                && !matches!(word(0), Some(r"\true" | r"\false"))
                && !(matches!(word(0), Some(r"\forall" | r"\exists")) && binds_one)
        };
        if let Some(word) = (0..condition.len()).find(is_foreign).map(|at| condition[at]) {
            let span = condition.iter().fold(word.span, |all, token| all.to(token.span));
            condition = vec![Token { span, ..word }];
        }
        self.output.tokens.push(Token { kind: Kind::LogicAssert, ..keyword });
        self.output
            .tokens
            .extend(condition.iter().map(|&token| Token { origin: Origin::Written, ..token }));
        self.output.tokens.push(Token { kind: Kind::Semicolon, ..last });
        Ok(())
    }
}
