//! The combinators that the rules are made of.
//!
//! The compiler makes a copy of each combinator for each type of parser that it is applied to. So
//! these take and give the one type [`Rule`], and exist once for each type of output.

use std::rc::Rc;

use chumsky::extra::SimpleState;
use chumsky::input::InputRef;
use chumsky::prelude::*;

use super::State;
use super::mistake::{Mistake, Problem};
use crate::syntax::MAX_NESTING;
use crate::syntax::imp::token::{Kind, Token};

pub(super) type Input<'a> = &'a [Token];
pub(super) type Extra = extra::Full<Mistake, SimpleState<State>, ()>;
pub(super) type Rule<'a, T> = Boxed<'a, 'a, Input<'a>, T, Extra>;
type Body<'a, T> = dyn Fn(&mut InputRef<'a, '_, Input<'a>, Extra>) -> Result<T, Mistake> + 'a;

pub(super) trait Parse<'a, T: 'a>: Parser<'a, Input<'a>, T, Extra> + Sized + 'a {
    /// Like `boxed`, with half the code: that also compiles a parser for when its output is unused.
    fn rule(self) -> Rule<'a, T> {
        from_body(Rc::new(move |input| input.parse(&self)))
    }
}

impl<'a, T: 'a, P: Parser<'a, Input<'a>, T, Extra> + 'a> Parse<'a, T> for P {}

fn from_body<'a, T: 'a>(body: Rc<Body<'a, T>>) -> Rule<'a, T> {
    custom(move |input| body(input)).boxed()
}

pub(super) fn token<'a>(kind: Kind) -> impl Parse<'a, Token> + Copy {
    chumsky::primitive::select(move |token: Token, _| (token.kind == kind).then_some(token))
}

pub(super) fn token_if<'a>(is_wanted: fn(Kind) -> bool) -> impl Parse<'a, Token> + Copy {
    chumsky::primitive::select(move |token: Token, _| is_wanted(token.kind).then_some(token))
}

/// Takes nothing, and succeeds if the tokens from here on pass `test`.
pub(super) fn ahead<'a>(test: impl Fn(&[Token]) -> bool + 'a) -> Rule<'a, ()> {
    from_body(Rc::new(move |input| {
        let here = input.cursor();
        let failure = Mistake { at: *here.inner(), problem: Problem::Unexpected };
        test(input.slice_from(&here..)).then_some(()).ok_or(failure)
    }))
}

/// The kinds of the first tokens.
pub(super) fn kinds<const N: usize>(tokens: &[Token]) -> [Kind; N] {
    std::array::from_fn(|index| tokens.get(index).map_or(Kind::EndOfFile, |token| token.kind))
}

/// `rule`, if `guard` succeeds before it.
pub(super) fn when<'a, T: 'a>(guard: Rule<'a, ()>, rule: Rule<'a, T>) -> Rule<'a, T> {
    guard.ignore_then(rule).rule()
}

/// `rule`, after a token of this kind.
pub(super) fn after<'a, T: 'a>(kind: Kind, rule: Rule<'a, T>) -> Rule<'a, T> {
    token(kind).ignore_then(rule).rule()
}

/// The first of `rules` that applies.
pub(super) fn first_of<'a, T: 'a>(rules: Vec<Rule<'a, T>>) -> Rule<'a, T> {
    choice(rules).rule()
}

/// `rule` for as long as it applies.
pub(super) fn many<'a, T: 'a>(rule: Rule<'a, T>) -> Rule<'a, Vec<T>> {
    rule.repeated().collect().rule()
}

/// `rule`, or else an error that says what was expected, and nothing.
pub(super) fn required<'a, T: 'a>(rule: Rule<'a, T>, what: &'static str) -> Rule<'a, Option<T>> {
    let nothing = via_parser(empty().map(|()| None));
    rule.map(Some).labelled(Problem::Expected(what)).recover_with(nothing).rule()
}

/// A [`required`] token.
pub(super) fn expect<'a>(kind: Kind, what: &'static str) -> Rule<'a, Option<Token>> {
    required(token(kind).rule(), what)
}

/// `rule`, between an opening token and one of its `closers`.
pub(super) fn between<'a, T: 'a>(
    open: Kind,
    rule: Rule<'a, T>,
    closers: &'static [Kind],
) -> Rule<'a, T> {
    let closer =
        chumsky::primitive::select(|it: Token, _| closers.contains(&it.kind).then_some(()));
    let whole = token(open).ignore_then(rule).then(closer.or_not());
    whole
        .validate(|(value, closer), extra, errors| {
            if closer.is_none() {
                let tokens: SimpleSpan = extra.span();
                errors.emit(Mistake { at: tokens.end, problem: Problem::Unclosed(tokens.start) });
            }
            value
        })
        .rule()
}

pub(super) fn parenthesized<'a, T: 'a>(rule: Rule<'a, T>) -> Rule<'a, T> {
    between(Kind::OpenParen, rule, &[Kind::CloseParen])
}

/// One or more of `item`, which must not fail, with commas between them.
pub(super) fn list<'a, T: 'a>(item: Rule<'a, T>) -> Rule<'a, Vec<T>> {
    item.separated_by(token(Kind::Comma)).at_least(1).collect().rule()
}

/// `( items )`, or `()`.
pub(super) fn tuple<'a, T: 'a>(items: Rule<'a, Vec<T>>) -> Rule<'a, Vec<T>> {
    parenthesized(token(Kind::CloseParen).rewind().map(|_| vec![]).or(items).rule())
}

/// `rule`, one level deeper. Past the limit on nesting, the rest of the file is skipped.
pub(super) fn nested<'a, T: 'a>(rule: Rule<'a, T>, fallback: fn() -> T) -> Rule<'a, T> {
    from_body(Rc::new(move |input| {
        if input.state().depth > MAX_NESTING {
            input.emit(Mistake { at: *input.cursor().inner(), problem: Problem::TooDeep });
            while input.next_ref().is_some() {}
            return Ok(fallback());
        }
        input.state().depth += 1;
        let result = input.parse(&rule);
        input.state().depth -= 1;
        result
    }))
}
