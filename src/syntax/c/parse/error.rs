//! Syntax errors: small while parsing, and put into words afterwards.

use chumsky::error::LabelError;
use chumsky::span::SimpleSpan;
use chumsky::util::MaybeRef;

use super::state::State;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::MAX_NESTING;
use crate::syntax::c::token::{Kind, Token};

#[derive(Clone, Copy, Debug)]
pub struct Error {
    /// The position of the token that is at fault.
    pub at: usize,
    pub problem: Problem,
}

#[derive(Clone, Copy, Debug)]
pub enum Problem {
    Missing(Kind),
    /// What should have come, such as "an expression".
    Expected(&'static str),
    /// The whole message.
    Invalid(&'static str),
    UnknownType,
    /// A word that stands where only a keyword can.
    Foreign,
    Unclosed,
    TooDeep,
}

impl<'a> chumsky::error::Error<'a, &'a [Token]> for Error {
    fn merge(self, other: Error) -> Error {
        if other.at >= self.at { other } else { self }
    }
}

impl<'a, Label> LabelError<'a, &'a [Token], Label> for Error {
    fn expected_found<Labels: IntoIterator<Item = Label>>(
        _: Labels,
        _: Option<MaybeRef<'a, Token>>,
        span: SimpleSpan,
    ) -> Error {
        Error { at: span.start, problem: Problem::Expected("something else") }
    }
}

/// Keywords of compilers for small machines that do not start with an underscore.
const VENDOR_WORDS: [&str; 14] = [
    "bdata",
    "far",
    "huge",
    "idata",
    "interrupt",
    "near",
    "pdata",
    "PROGMEM",
    "reentrant",
    "rom",
    "sbit",
    "sfr",
    "sfr16",
    "xdata",
];

impl Error {
    /// The keyword of another compiler that has caused this, if there seems to be one.
    fn foreign_word(&self, state: &State<'_>) -> Option<Token> {
        let is_foreign = |token: &Token| {
            let spelling = &state.names[token.symbol];
            token.kind == Kind::Name
                && !state.is_type_name(*token)
                && (spelling.starts_with('_') || VENDOR_WORDS.contains(&spelling))
        };
        let found = state.token(self.at);
        match self.problem {
            Problem::Foreign => Some(found),
            Problem::UnknownType => Some(found).filter(is_foreign),
            Problem::Missing(_) if !found.starts_line => {
                let before = state.token(self.at.saturating_sub(1));
                let takes_it_for_a_name = found.kind.is_word() || found.kind == Kind::Star;
                let suspects = [takes_it_for_a_name.then_some(before), Some(found)];
                suspects.into_iter().flatten().find(is_foreign)
            }
            _ => None,
        }
    }

    pub fn explain(&self, state: &State<'_>) -> Diagnostic {
        let found = state.token(self.at);
        let spelling: String = state.names.spell(found).chars().take(40).collect();
        let error = |message: String| Diagnostic::error("syntax", found.span, message);
        if let Some(word) = self.foreign_word(state) {
            let name = &state.names[word.symbol];
            let define = if state.token(self.at + 1).kind == Kind::OpenParen && word == found {
                format!("'-D{name}(...)='")
            } else {
                format!("-D{name}=")
            };
            let message = format!(
                "`{name}` is not a keyword or a type here; if it belongs to another compiler, \
                 define it with `-D`, as in `{define}`"
            );
            return Diagnostic::error("syntax", word.span, message);
        }
        let expected = match self.problem {
            Problem::Missing(Kind::While) => "`while`".to_owned(),
            Problem::Missing(kind) => {
                kind.punctuation().map_or("an operator".to_owned(), |text| format!("`{text}`"))
            }
            Problem::Expected(what) => what.to_owned(),
            Problem::Invalid(message) => return error(message.to_owned()),
            Problem::UnknownType | Problem::Foreign => {
                return error(format!("`{spelling}` is not the name of a type"));
            }
            Problem::Unclosed => return error(format!("this `{spelling}` is never closed")),
            Problem::TooDeep => {
                return error(format!("this is nested more than {MAX_NESTING} levels deep"));
            }
        };
        let message = match found.kind {
            Kind::Stray if spelling.starts_with("/*") => {
                let span = Span { end: found.span.start + 2, ..found.span };
                return Diagnostic::error("syntax", span, "this comment is never closed");
            }
            Kind::Stray if spelling.starts_with(['"', '\'']) => {
                return error("this quotation mark is not closed on its line".to_owned());
            }
            Kind::Stray if spelling == "@" => {
                let message = "`@` cannot stand in C; if it gives another compiler an address, \
                               put it in a macro, and define that with `-D`";
                return error(message.to_owned());
            }
            Kind::Stray => {
                return error(format!("`{}` cannot stand in C", spelling.escape_debug()));
            }
            Kind::LogicAssert => {
                return error("an assertion must stand where a statement can".into());
            }
            Kind::End => format!("expected {expected}, but the text ends"),
            _ => format!("expected {expected}, found `{spelling}`"),
        };
        // What is missing at the end of a line belongs to that line.
        let is_missing = matches!(self.problem, Problem::Missing(_)) && found.starts_line;
        match self.at.checked_sub(1).filter(|_| is_missing || found.kind == Kind::End) {
            Some(previous) => Diagnostic::error("syntax", state.token(previous).span, message),
            None => error(message),
        }
    }
}
