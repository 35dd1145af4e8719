//! Reads a term.
//!
//! ```text
//! term ::= atom+                      application groups to the left
//! atom ::= name | ( term ) | λ name+ . term      a body reaches as far right as it can
//! ```

use std::str::FromStr;

use super::term::{Name, Term};
use super::{MAX_DEPTH, MAX_SIZE};

/// The text is not a term.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("column {column}: {message}")]
pub struct ParseError {
    /// Counts characters, from 1.
    pub column: usize,
    pub message: String,
}

impl FromStr for Term {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Term, ParseError> {
        let mut parser = Parser { text, rest: text.trim_start() };
        let term = parser.term(0)?;
        if parser.rest.is_empty() { Ok(term) } else { Err(parser.expected("the end of the term")) }
    }
}

/// Whether `text` can be the name of a variable.
pub fn is_name(text: &str) -> bool {
    !text.is_empty() && text != "lambda" && text.chars().all(is_in_name)
}

fn is_in_name(each: char) -> bool {
    each != 'λ' && (each.is_alphanumeric() || matches!(each, '_' | '\'' | '′'))
}

struct Parser<'a> {
    text: &'a str,
    /// Never starts with a space.
    rest: &'a str,
}

impl<'a> Parser<'a> {
    fn term(&mut self, depth: usize) -> Result<Term, ParseError> {
        if depth > MAX_DEPTH {
            return Err(self.too_large());
        }
        let mut term = self.atom(depth)?.ok_or_else(|| self.expected("a term"))?;
        while let Some(argument) = self.atom(depth)? {
            term = self.within_limits(Term::application(term, argument))?;
        }
        Ok(term)
    }

    fn atom(&mut self, depth: usize) -> Result<Option<Term>, ParseError> {
        if self.eat("(") {
            let inner = self.term(depth + 1)?;
            if self.eat(")") { Ok(Some(inner)) } else { Err(self.expected("`)`")) }
        } else if self.eat("λ") || self.eat("\\") || self.word() == "lambda" && self.eat("lambda")
        {
            self.abstraction(depth).map(Some)
        } else {
            Ok(self.name().map(Term::variable))
        }
    }

    fn abstraction(&mut self, depth: usize) -> Result<Term, ParseError> {
        let parameters: Vec<Name> = std::iter::from_fn(|| self.name()).collect();
        if parameters.is_empty() {
            return Err(self.expected("the name of a parameter"));
        }
        if ![".", "->", "→"].iter().any(|dot| self.eat(dot)) {
            return Err(self.expected("`.`"));
        }
        let body = self.term(depth + 1)?;
        let wrap = |body, parameter| self.within_limits(Term::abstraction(parameter, body));
        parameters.into_iter().rev().try_fold(body, wrap)
    }

    fn name(&mut self) -> Option<Name> {
        let word = self.word();
        (is_name(word) && self.eat(word)).then(|| word.into())
    }

    fn word(&self) -> &'a str {
        self.rest.split(|each| !is_in_name(each)).next().unwrap_or_default()
    }

    fn eat(&mut self, token: &str) -> bool {
        let later = self.rest.strip_prefix(token);
        self.rest = later.map_or(self.rest, str::trim_start);
        later.is_some()
    }

    fn within_limits(&self, term: Term) -> Result<Term, ParseError> {
        if term.is_too_large() { Err(self.too_large()) } else { Ok(term) }
    }

    fn too_large(&self) -> ParseError {
        self.error(format!("a term may have {MAX_SIZE} parts, nested {MAX_DEPTH} deep"))
    }

    fn expected(&self, wanted: &str) -> ParseError {
        self.error(match self.rest.chars().next() {
            Some(found) => format!("expected {wanted}, found `{}`", found.escape_debug()),
            None => format!("expected {wanted}, found the end"),
        })
    }

    fn error(&self, message: String) -> ParseError {
        let read = &self.text[..self.text.len() - self.rest.len()];
        ParseError { column: read.chars().count() + 1, message }
    }
}
