//! Syntax errors: cheap while the parser tries its rules, and put into words afterwards.

use chumsky::DefaultExpected;
use chumsky::error::{Error, LabelError};
use chumsky::span::SimpleSpan;
use chumsky::util::MaybeRef;

use super::rule::Input;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::MAX_NESTING;
use crate::syntax::imp::lexer::Tokens;
use crate::syntax::imp::token::{Kind, QUOTES, Token};
use crate::syntax::imp::{MAX_DIGITS, MAX_ERRORS};

#[derive(Clone, Copy, Debug)]
pub struct Mistake {
    /// The index of the token at which it was noticed.
    pub at: usize,
    pub problem: Problem,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Problem {
    Unexpected,
    Expected(&'static str),
    /// What the token with this index opens should have been closed.
    Unclosed(usize),
    /// A closing word or bracket with nothing to close.
    Stray,
    TooDeep,
    TooManyDigits,
}

impl<'a> Error<'a, Input<'a>> for Mistake {
    fn merge(self, later: Mistake) -> Mistake {
        later
    }
}

impl<'a> LabelError<'a, Input<'a>, DefaultExpected<'a, Token>> for Mistake {
    fn expected_found<E>(_: E, _: Option<MaybeRef<'a, Token>>, span: SimpleSpan) -> Mistake {
        Mistake { at: span.start, problem: Problem::Unexpected }
    }
}

impl<'a> LabelError<'a, Input<'a>, Problem> for Mistake {
    fn expected_found<E>(_: E, _: Option<MaybeRef<'a, Token>>, span: SimpleSpan) -> Mistake {
        Mistake { at: span.start, problem: Problem::Unexpected }
    }

    fn label_with(&mut self, problem: Problem) {
        self.problem = problem;
    }
}

/// The mistakes in words, less those that are likely to be echoes of earlier ones.
pub fn describe(tokens: &Tokens<'_>, mut mistakes: Vec<Mistake>) -> Vec<Diagnostic> {
    if let Some(mistake) = mistakes.iter().find(|mistake| mistake.problem == Problem::TooDeep) {
        return vec![mistake.describe(tokens)];
    }
    mistakes.sort_by_key(|mistake| mistake.at);
    let mut kept: Vec<Mistake> = vec![];
    for mistake in mistakes {
        if kept.len() < MAX_ERRORS && !kept.last().is_some_and(|last| mistake.echoes(last, tokens))
        {
            kept.push(mistake);
        }
    }
    kept.iter().map(|mistake| mistake.describe(tokens)).collect()
}

impl Mistake {
    fn echoes(&self, earlier: &Mistake, tokens: &Tokens<'_>) -> bool {
        let is_about_blocks = match self.problem {
            Problem::Stray => true,
            Problem::Unclosed(_) => tokens.kind(self.at).ends_sequence(),
            _ => false,
        };
        // After a mistake, a word that opens a block may have been skipped.
        is_about_blocks || tokens.share_statement(earlier.place(tokens), self.place(tokens))
    }

    /// The token to point at. What is missing at the end of a line belongs to that line.
    fn place(&self, tokens: &Tokens<'_>) -> usize {
        let at = self.at.min(tokens.list.len() - 1);
        let found = tokens.list[at];
        let is_missing = match self.problem {
            Problem::Expected(what) => what != "a statement" || found.kind.ends_sequence(),
            Problem::Unclosed(_) => !found.kind.ends_sequence() || found.kind == Kind::EndOfFile,
            _ => false,
        };
        let is_earlier = is_missing && found.starts_line && found.kind != Kind::Invalid;
        at.saturating_sub(is_earlier.into())
    }

    fn describe(&self, tokens: &Tokens<'_>) -> Diagnostic {
        let place = self.place(tokens);
        let span = tokens.list[place].span;
        let found = quote(tokens, place);
        let expected = |what: &str| match place < self.at {
            true => Diagnostic::error("syntax", span, format!("expected {what} after {found}")),
            false => Diagnostic::error("syntax", span, format!("expected {what}, found {found}")),
        };
        match self.problem {
            Problem::TooDeep => {
                let message = format!("this is nested more than {MAX_NESTING} levels deep");
                Diagnostic::error("limit", span, message)
            }
            Problem::TooManyDigits => {
                let message = format!("this number has more than {MAX_DIGITS} digits");
                Diagnostic::error("limit", span, message)
            }
            _ if matches!(tokens.kind(place), Kind::Invalid | Kind::Label) => invalid_text(tokens, span),
            Problem::Unexpected => Diagnostic::error("syntax", span, format!("unexpected {found}")),
            Problem::Expected(what) => with_advice(expected(what), tokens, place),
            Problem::Unclosed(opener) => unclosed(tokens, opener, self.at, expected),
            Problem::Stray if matches!(tokens.kind(place), Kind::Else | Kind::ElseIf) => {
                Diagnostic::error("syntax", span, format!("this {found} belongs to no `if`"))
                    .with_help("put a branch of several statements in brackets, or close each `if` with `fi` or `end`")
            }
            Problem::Stray if tokens.kind(place) == Kind::Until => {
                Diagnostic::error("syntax", span, format!("this {found} belongs to no `repeat`"))
            }
            Problem::Stray => {
                Diagnostic::error("syntax", span, format!("this {found} closes nothing"))
            }
        }
    }
}

fn quote(tokens: &Tokens<'_>, index: usize) -> String {
    const MAX_BYTES: usize = 40;
    let spelling = tokens.spelling(index);
    match tokens.kind(index) {
        Kind::EndOfFile => "the end of the file".to_owned(),
        _ => format!("`{}`", &spelling[..spelling.floor_char_boundary(MAX_BYTES)]),
    }
}

fn unclosed(
    tokens: &Tokens<'_>,
    opener: usize,
    at: usize,
    expected: impl Fn(&str) -> Diagnostic,
) -> Diagnostic {
    let word = |kind: Kind| {
        let used = |kind| tokens.list.iter().find(|token| token.kind == kind);
        used(kind).or_else(|| used(Kind::End)).map_or("end", |token| tokens.slice(token.span))
    };
    let closer = match (tokens.kind(opener), tokens.spelling(opener)) {
        (Kind::Do, _) => word(Kind::EndLoop),
        (Kind::Then, _) => word(Kind::EndIf),
        (_, "(") => ")",
        (_, "[") => "]",
        (_, "{") => "}",
        (_, "{{") => "}}",
        (_, "<{") => "}>",
        (_, "⦃") => "⦄",
        _ => "end",
    };
    let (span, name) = (tokens.list[opener].span, quote(tokens, opener));
    let error = if tokens.kind(at) == Kind::EndOfFile {
        Diagnostic::error("syntax", span, format!("this {name} has no closing `{closer}`"))
    } else {
        expected(&format!("`{closer}`")).with_label(span, format!("to close this {name}"))
    };
    match tokens.kind(opener) {
        Kind::Do => error.with_help("if one loop in a file has a closing word, all need one"),
        Kind::Then => error.with_help("if one `if` in a file has a closing word, all need one"),
        _ => error,
    }
}

fn invalid_text(tokens: &Tokens<'_>, span: Span) -> Diagnostic {
    let text = tokens.slice(span);
    let first = text.chars().next().unwrap_or_default();
    if text.starts_with("/*") || text.starts_with("(*") {
        let opener = Span { end: span.start + 2, ..span };
        Diagnostic::error("syntax", opener, "this comment is never closed")
    } else if QUOTES.contains(&first) {
        Diagnostic::error("syntax", span, "expected a variable's name between quotation marks")
            .with_help("IMP has no strings")
    } else if first.is_ascii_graphic() {
        Diagnostic::error("syntax", span, format!("the character `{first}` has no meaning in IMP"))
    } else {
        let message = format!("the character U+{:04X} has no meaning in IMP", u32::from(first));
        Diagnostic::error("syntax", span, message)
    }
}

/// Adds help for what people bring from other languages.
fn with_advice(error: Diagnostic, tokens: &Tokens<'_>, at: usize) -> Diagnostic {
    let is_keyword = || Kind::of_keyword(tokens.spelling(at)).is_some_and(|(_, is_core)| is_core);
    let advice = match (tokens.kind_before(at), tokens.kind(at), tokens.kind(at + 1)) {
        (Kind::Number, Kind::Name, next) if !next.is_assignment() => "write a product with `*`",
        (Kind::Name, Kind::Equal, _) => "assign with `:=` or `=`",
        (_, Kind::Assign, _) if !tokens.list[at - at.min(1)].starts_line => {
            "compare with `=` or `==`"
        }
        (_, _, Kind::Assign) if is_keyword() => "this keyword cannot be the name of a variable",
        _ => return error,
    };
    error.with_help(advice)
}
