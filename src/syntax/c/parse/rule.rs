//! Combinators that decide by the next token, and so never backtrack.

use chumsky::input::InputRef;
use chumsky::prelude::*;

use super::error::{Error, Problem};
use super::state::State;
use crate::source::Span;
use crate::syntax::c::ast::Name;
use crate::syntax::c::token::{Kind, Token};

type Extra<'a> = extra::Full<Error, State<'a>, ()>;
pub type Input<'a, 'parse> = InputRef<'a, 'parse, &'a [Token], Extra<'a>>;
pub type Parsed<T> = Result<T, Error>;

/// A parser of tokens that gives a `T`.
pub trait Rule<'a, T>: Parser<'a, &'a [Token], T, Extra<'a>> + Copy {}
impl<'a, T, P: Parser<'a, &'a [Token], T, Extra<'a>> + Copy> Rule<'a, T> for P {}

/// What a rule that is written as a function needs from its input.
pub trait Lookahead {
    fn position(&self) -> usize;

    /// The token that is `distance` past the next one.
    fn ahead(&mut self, distance: usize) -> Token;

    fn advance(&mut self) -> Token;

    /// The span from `start` to the last token that was taken.
    fn span_from_token(&mut self, start: Token) -> Span;

    #[inline]
    fn sees(&mut self, kind: Kind) -> bool {
        self.ahead(0).kind == kind
    }

    /// Takes the next token if it is of this kind.
    #[inline]
    fn accept(&mut self, kind: Kind) -> bool {
        let is_there = self.sees(kind);
        if is_there {
            self.advance();
        }
        is_there
    }

    /// Takes the next token, which must be of this kind.
    #[inline]
    fn expect(&mut self, kind: Kind) -> Parsed<Token> {
        if self.sees(kind) { Ok(self.advance()) } else { self.fail(Problem::Missing(kind)) }
    }

    /// Fails at the next token.
    fn fail<T>(&self, problem: Problem) -> Parsed<T> {
        Err(Error { at: self.position(), problem })
    }
}

impl Lookahead for Input<'_, '_> {
    #[inline]
    fn position(&self) -> usize {
        *self.cursor().inner()
    }

    #[inline]
    fn ahead(&mut self, distance: usize) -> Token {
        let at = self.position() + distance;
        self.state().token(at)
    }

    #[inline]
    fn advance(&mut self) -> Token {
        let token = self.ahead(0);
        self.next_ref();
        token
    }

    #[inline]
    fn span_from_token(&mut self, start: Token) -> Span {
        let last = self.position() - 1;
        start.span.to(self.state().token(last).span)
    }
}

pub fn token<'a>(kind: Kind) -> impl Rule<'a, Token> {
    custom(move |input: &mut Input<'a, '_>| input.expect(kind))
}

pub fn name<'a>() -> impl Rule<'a, Name> {
    custom(|input: &mut Input<'a, '_>| match input.sees(Kind::Name) {
        true => Ok(input.advance()).map(|Token { symbol, span, .. }| Name { symbol, span }),
        false => input.fail(Problem::Expected("a name")),
    })
}

pub fn parenthesized<'a, T>(inner: impl Rule<'a, T>) -> impl Rule<'a, T> {
    inner.delimited_by(token(Kind::OpenParen), token(Kind::CloseParen))
}

/// A token of this kind and then `rule`, or nothing.
pub fn after<'a, T>(kind: Kind, rule: impl Rule<'a, T>) -> impl Rule<'a, Option<T>> {
    custom(move |input: &mut Input<'a, '_>| {
        input.accept(kind).then(|| input.parse(rule)).transpose()
    })
}

/// `rule` or nothing, and then a token of this kind.
pub fn optional_before<'a, T>(kind: Kind, rule: impl Rule<'a, T>) -> impl Rule<'a, Option<T>> {
    custom(move |input: &mut Input<'a, '_>| {
        (!input.sees(kind)).then(|| input.parse(rule)).transpose()
    })
    .then_ignore(token(kind))
}

/// Any number of `item`s, and then `closer`. The token before them is the one that opened them.
pub fn until<'a, T>(closer: Kind, item: impl Rule<'a, T>) -> impl Rule<'a, Vec<T>> {
    custom(move |input: &mut Input<'a, '_>| {
        let (start, mut items) = (input.position(), vec![]);
        while !input.accept(closer) {
            if input.sees(Kind::End) {
                if std::mem::take(&mut input.state().recoveries) > 0 {
                    input.emit(Error { at: start - 1, problem: Problem::Unclosed });
                }
                break;
            }
            items.push(input.parse(item)?);
        }
        Ok(items)
    })
}

/// Any number of `item`s with commas between them, and then `closer`. In braces, a comma may
/// follow the last.
pub fn list<'a, T>(closer: Kind, item: impl Rule<'a, T>) -> impl Rule<'a, Vec<T>> {
    custom(move |input: &mut Input<'a, '_>| {
        let mut items = vec![];
        let mut has_more = !input.sees(closer);
        while has_more {
            items.push(input.parse(item)?);
            has_more =
                input.accept(Kind::Comma) && !(closer == Kind::CloseBrace && input.sees(closer));
        }
        Ok(items)
    })
    .then_ignore(token(closer))
}

/// One or more `item`s, with commas between them.
pub fn separated<'a, T>(item: impl Rule<'a, T>) -> impl Rule<'a, Vec<T>> {
    custom(move |input: &mut Input<'a, '_>| {
        let mut items = vec![input.parse(item)?];
        while input.accept(Kind::Comma) {
            items.push(input.parse(item)?);
        }
        Ok(items)
    })
}

/// Runs `rule` one level deeper. Every cycle of rules passes through this.
#[inline]
pub fn nested<'a, 'parse, T>(
    input: &mut Input<'a, 'parse>,
    rule: impl FnOnce(&mut Input<'a, 'parse>) -> Parsed<T>,
) -> Parsed<T> {
    let state = input.state();
    state.depth += 1;
    let deepest_beside = std::mem::replace(&mut state.deepest, state.depth);
    let result = if state.is_too_deep() { input.fail(Problem::TooDeep) } else { rule(input) };
    let state = input.state();
    state.depth -= 1;
    state.deepest = state.deepest.max(deepest_beside);
    result
}

/// Runs `rule` in a scope of its own.
pub fn scoped<'a, T>(rule: impl Rule<'a, T>) -> impl Rule<'a, T> {
    custom(move |input: &mut Input<'a, '_>| {
        let scope = input.state().open_scope();
        let result = input.parse(rule);
        input.state().close_scope(scope);
        result
    })
}

/// If `rule` fails, reports that and goes on after the statement or declaration.
pub fn recovering<'a, T>(rule: impl Rule<'a, T>, stand_in: fn() -> T) -> impl Rule<'a, T> {
    rule.recover_with(via_parser(custom(skip_statement).map(move |()| stand_in())))
}

fn skip_statement(input: &mut Input<'_, '_>) -> Parsed<()> {
    let state = input.state();
    state.recoveries = if state.is_too_deep() { 0 } else { state.recoveries.saturating_sub(1) };
    let gives_up = state.recoveries == 0;
    // Only the first line of a `for` has semicolons that end nothing.
    let (mut braces, mut semicolons) = (0, 0);
    while !input.sees(Kind::End) {
        let kind = input.advance().kind;
        braces += i32::from(kind == Kind::OpenBrace) - i32::from(kind == Kind::CloseBrace);
        let is_over = match kind {
            _ if braces > 0 => false,
            Kind::For => {
                semicolons = 2;
                false
            }
            Kind::Semicolon if semicolons > 0 => {
                semicolons -= 1;
                false
            }
            Kind::Semicolon => !input.sees(Kind::Else),
            Kind::CloseBrace => !matches!(input.ahead(0).kind, Kind::Else | Kind::Semicolon),
            _ => false,
        };
        if !gives_up && (is_over || (braces == 0 && input.sees(Kind::CloseBrace))) {
            return Ok(());
        }
    }
    input.state().recoveries = 0;
    Ok(())
}
