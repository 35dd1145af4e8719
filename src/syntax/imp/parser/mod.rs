//! The grammar, over tokens whose roles are settled.
//!
//! One token chooses each rule, and a rule that has started never fails: it reports what is
//! missing and goes on. So nothing is parsed twice, and one run finds many mistakes.
//!
//! Names are left for [`super::typing`] to resolve.

mod control;
mod expression;
mod mistake;
mod statement;

use std::cell::{Cell, RefCell};

use chumsky::prelude::*;
use impcheck_domains::Var;

use super::ast::{Block, Expr, Name};
use super::closing::Closing;
use super::lexer::Tokens;
use super::token::{Kind, Token};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::MAX_NESTING;
use mistake::{Mistake, Problem};

/// What stands for each variable until names are resolved.
const UNRESOLVED: Var = Var(u32::MAX);

/// A program whose names and types have not been checked. Where there are errors, an expression
/// with an empty span stands for each that is missing.
pub struct Parsed {
    pub body: Block,
    pub definitions: Vec<Definition>,
    pub errors: Vec<Diagnostic>,
}

/// A predicate as it is written.
pub struct Definition {
    pub name: Span,
    pub parameters: Vec<Name>,
    pub body: Expr,
    pub span: Span,
}

pub fn parse(tokens: &Tokens<'_>) -> Parsed {
    let grammar = Grammar {
        tokens,
        closing: Closing::of(tokens),
        depth: Cell::new(0),
        definitions: RefCell::default(),
    };
    let (body, mistakes) = grammar.program().parse(&tokens.list).into_output_errors();
    Parsed {
        body: body.unwrap_or_default(),
        definitions: grammar.definitions.take(),
        errors: mistake::describe(tokens, mistakes),
    }
}

type Input<'a> = &'a [Token];
type Extra = extra::Err<Mistake>;
type Rule<'a, T> = Boxed<'a, 'a, Input<'a>, T, Extra>;

trait Parse<'a, T>: Parser<'a, Input<'a>, T, Extra> + Clone + 'a {}
impl<'a, T, P: Parser<'a, Input<'a>, T, Extra> + Clone + 'a> Parse<'a, T> for P {}

/// What the rules share while one file is parsed.
struct Grammar<'a> {
    tokens: &'a Tokens<'a>,
    closing: Closing,
    depth: Cell<usize>,
    definitions: RefCell<Vec<Definition>>,
}

impl<'a> Grammar<'a> {
    /// The text of a range of tokens. An empty range lies at the end of the token before it.
    fn span(&self, tokens: SimpleSpan) -> Span {
        let end = tokens.end.checked_sub(1).map_or(0, |last| self.tokens.list[last].span.end);
        let is_empty = tokens.start == tokens.end;
        Span { start: if is_empty { end } else { self.tokens.list[tokens.start].span.start }, end }
    }

    /// `rule`, one level deeper. Past the limit on nesting, the rest of the file is skipped.
    fn nested<T: 'a>(&'a self, rule: impl Parse<'a, T>, fallback: fn() -> T) -> Rule<'a, T> {
        custom(move |input| {
            if self.depth.get() > MAX_NESTING {
                input.emit(Mistake { at: *input.cursor().inner(), problem: Problem::TooDeep });
                while input.next_ref().is_some() {}
                return Ok(fallback());
            }
            self.depth.update(|depth| depth + 1);
            let result = input.parse(&rule);
            self.depth.update(|depth| depth - 1);
            result
        })
        .boxed()
    }
}

fn token<'a>(kind: Kind) -> impl Parse<'a, Token> + Copy {
    token_if(move |found| found == kind)
}

fn token_if<'a>(is_wanted: impl Fn(Kind) -> bool + Copy + 'a) -> impl Parse<'a, Token> + Copy {
    chumsky::primitive::select(move |token: Token, _| is_wanted(token.kind).then_some(token))
}

/// Takes nothing, and succeeds if the tokens from here on pass `test`.
fn ahead<'a>(test: impl Fn(&[Token]) -> bool + Copy + 'a) -> impl Parse<'a, ()> + Copy {
    custom(move |input| {
        let here = input.cursor();
        let failure = Mistake { at: *here.inner(), problem: Problem::Unexpected };
        test(input.slice_from(&here..)).then_some(()).ok_or(failure)
    })
}

/// `rule`, or else an error that says what was expected, and nothing.
fn required<'a, T: 'a>(rule: impl Parse<'a, T>, what: &'static str) -> impl Parse<'a, Option<T>> {
    rule.map(Some)
        .labelled(Problem::Expected(what))
        .recover_with(via_parser(empty().map(|()| None)))
}

/// `rule`, and then the token that closes what its first token opens.
fn closed_by<'a, T: 'a>(
    rule: impl Parse<'a, T>,
    closes: impl Fn(Kind) -> bool + Copy + 'a,
) -> impl Parse<'a, T> {
    rule.then(token_if(closes).or_not()).validate(|(value, closer), extra, errors| {
        if closer.is_none() {
            let tokens: SimpleSpan = extra.span();
            errors.emit(Mistake { at: tokens.end, problem: Problem::Unclosed(tokens.start) });
        }
        value
    })
}

/// `rule` between a pair of brackets.
fn between<'a, T: 'a>(open: Kind, rule: impl Parse<'a, T>, close: Kind) -> impl Parse<'a, T> {
    closed_by(token(open).ignore_then(rule), move |kind| kind == close)
}

/// One or more of `item`, which must not fail, with commas between them.
fn list<'a, T: 'a>(item: impl Parse<'a, T>) -> impl Parse<'a, Vec<T>> {
    let later = token(Kind::Comma).ignore_then(item.clone()).repeated();
    item.map(|first| vec![first]).foldl(later, |mut items, next| {
        items.push(next);
        items
    })
}
