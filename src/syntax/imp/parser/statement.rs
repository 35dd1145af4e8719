//! Statements that hold no others, annotations and declarations.

use chumsky::prelude::*;
use impcheck_domains::Int;

use super::expression::operation;
use super::{Definition, Grammar, Parse, Rule, UNRESOLVED};
use super::{ahead, between, list, required, token, token_if};
use crate::source::Span;
use crate::syntax::imp::ast::{Expr, ExprKind, Name, Statement, StatementKind};
use crate::syntax::imp::token::{Kind, Token};

impl<'a> Grammar<'a> {
    pub(super) fn placed(&'a self, rule: impl Parse<'a, StatementKind>) -> Rule<'a, Statement> {
        rule.map_with(|kind, extra| Statement {
            kind,
            span: self.span(extra.span()),
            is_in_head: false,
        })
        .boxed()
    }

    pub(super) fn simple_statement(&'a self, expression: &Rule<'a, Expr>) -> Rule<'a, Statement> {
        let word = chumsky::primitive::select(|word: Token, _| match word.kind {
            Kind::Skip => Some(StatementKind::Skip),
            Kind::Break => Some(StatementKind::Break),
            Kind::Continue => Some(StatementKind::Continue),
            Kind::Halt => Some(StatementKind::Halt),
            Kind::PrintAll => Some(StatementKind::PrintAll),
            _ => None,
        });
        let no_arguments = ahead(|rest| matches!(kinds(rest), [Kind::OpenParen, Kind::CloseParen]))
            .then(any().then(any()));
        let names = between(Kind::OpenParen, names(), Kind::CloseParen).or(names());
        let listed = between(Kind::OpenParen, list(expression.clone()), Kind::CloseParen);
        let printed = ahead(opens_list).ignore_then(listed).or(list(expression.clone()));
        self.placed(choice((
            self.assignment(expression),
            token(Kind::Assert).ignore_then(expression.clone()).map(StatementKind::Assert).boxed(),
            token(Kind::Assume).ignore_then(expression.clone()).map(StatementKind::Assume).boxed(),
            word.then_ignore(no_arguments.or_not()).boxed(),
            token(Kind::Havoc).ignore_then(names).map(StatementKind::Havoc).boxed(),
            token(Kind::Print).ignore_then(printed).map(StatementKind::Print).boxed(),
            declaration(expression),
        )))
    }

    /// `x := e`, `x <- e`, `x += e`, `x++` and `++x`.
    fn assignment(&'a self, expression: &Rule<'a, Expr>) -> Rule<'a, StatementKind> {
        let pair = |wanted| ahead(move |rest| kinds(rest) == wanted).ignore_then(any().then(any()));
        let step = pair([Kind::Plus; 2]).or(pair([Kind::Minus; 2])).map(
            |(first, sign): (Token, Token)| (sign.kind, number_at(1, first.span.to(sign.span))),
        );
        let operator = token_if(|kind| kind == Kind::Equals || kind.is_assignment())
            .map(|operator| operator.kind)
            .or(pair([Kind::Less, Kind::Minus]).to(Kind::Assign));
        let change = operator.then(expression.clone()).or(step);
        let postfix = name()
            .then(required(change, "`:=` or `=`"))
            .map(|(name, change)| change.map(|it| (it, name)));
        let prefix =
            step.then(required(name(), "a name")).map(|(change, name)| Some((change, name?)));
        postfix
            .or(prefix)
            .map_with(|parts, extra| match parts {
                None => StatementKind::Skip,
                Some(((Kind::Assign | Kind::Equals, value), name)) => {
                    StatementKind::Assign(name, value)
                }
                Some(((operator, value), name)) => {
                    let old = Expr { kind: ExprKind::Var(UNRESOLVED), span: name.span };
                    let kind = operation(operator, [old, value]);
                    StatementKind::Assign(name, Expr { kind, span: self.span(extra.span()) })
                }
            })
            .boxed()
    }

    /// `[ P ]`, `{ P }` or `{{ P }}`, and the `->>` that may lead to the next.
    pub(super) fn annotation(&'a self, expression: &Rule<'a, Expr>) -> Rule<'a, Statement> {
        let next = token_if(|kind| matches!(kind, Kind::OpenBracket | Kind::OpenClaim)).rewind();
        let link = token(Kind::Consequence).then(required(next, "an annotation"));
        self.placed(claim(expression).map(StatementKind::Annotation))
            .then_ignore(link.or_not())
            .boxed()
    }

    /// `predicate p(x, y) := P`, which is put aside.
    pub(super) fn definition(&'a self, expression: &Rule<'a, Expr>) -> Rule<'a, ()> {
        let name = token_if(|kind| matches!(kind, Kind::Name | Kind::Callee));
        let none = token(Kind::CloseParen).rewind().map(|_| vec![]);
        let parameters = between(Kind::OpenParen, none.or(names()), Kind::CloseParen).or_not();
        token(Kind::Predicate)
            .ignore_then(required(name, "the predicate's name"))
            .then(parameters)
            .then_ignore(required(token_if(is_plain_assignment), "`:=`"))
            .then(expression.clone())
            .validate(|((name, parameters), body), extra, _| {
                let (parameters, span) = (parameters.unwrap_or_default(), self.span(extra.span()));
                let definition =
                    name.map(|name| Definition { name: name.span, parameters, body, span });
                self.definitions.borrow_mut().extend(definition);
            })
            .boxed()
    }

    /// Bertot's `variables x 0 y 1 9 in`: a value or a range for each.
    pub(super) fn variables(&'a self) -> Rule<'a, Statement> {
        let negative = token(Kind::Minus).then(self.number()).map(|(sign, digits)| Expr {
            span: sign.span.to(digits.span),
            kind: ExprKind::Negate(Box::new(digits)),
        });
        let number = self.number().or(negative).boxed();
        let bound = |is_low| self.infinity(is_low).map(|()| None).or(number.clone().map(Some));
        let value =
            bound(true).then(bound(false).or_not()).map_with(|bounds, extra| match bounds {
                (Some(value), None) => value,
                (low, high) => Expr {
                    kind: ExprKind::Any(Box::new([low, high.flatten()])),
                    span: self.span(extra.span()),
                },
            });
        let variable = name()
            .then(required(value, "a value or two bounds"))
            .then_ignore(token_if(|kind| matches!(kind, Kind::Comma | Kind::Semicolon)).or_not())
            .map(|(name, value)| (name, value.unwrap_or_else(|| number_at(0, name.span))));
        self.placed(
            token(Kind::Variables)
                .ignore_then(variable.repeated().collect())
                .then_ignore(required(token(Kind::In), "a variable or `in`"))
                .map(StatementKind::Declare),
        )
    }
}

/// A condition in the brackets of an annotation.
pub fn claim<'a>(expression: &Rule<'a, Expr>) -> Rule<'a, Expr> {
    between(Kind::OpenBracket, expression.clone(), Kind::CloseBracket)
        .or(between(Kind::OpenClaim, expression.clone(), Kind::CloseClaim))
        .boxed()
}

fn kinds(tokens: &[Token]) -> [Kind; 2] {
    [0, 1].map(|index| tokens.get(index).map_or(Kind::EndOfFile, |token| token.kind))
}

/// Whether a parenthesis comes first and holds a list, unlike that of `print (a + b) * c`.
fn opens_list(tokens: &[Token]) -> bool {
    let mut depth = 0;
    for token in tokens.iter().take_while(|token| token.kind.fits_expression()) {
        match token.kind {
            Kind::OpenParen | Kind::OpenBracket => depth += 1,
            Kind::CloseParen | Kind::CloseBracket => depth -= 1,
            Kind::Comma if depth == 1 => return tokens[0].kind == Kind::OpenParen,
            _ => {}
        }
        if depth <= 0 {
            break;
        }
    }
    false
}

fn is_plain_assignment(kind: Kind) -> bool {
    matches!(kind, Kind::Assign | Kind::Equals)
}

fn number_at(value: i64, span: Span) -> Expr {
    Expr { kind: ExprKind::Number(Int::new(value)), span }
}

fn name<'a>() -> impl Parse<'a, Name> + Copy {
    token(Kind::Name).map(|name| Name { var: UNRESOLVED, span: name.span })
}

fn names<'a>() -> Rule<'a, Vec<Name>> {
    list(required(name(), "a name")).map(|names| names.into_iter().flatten().collect()).boxed()
}

/// `int x, y = 1`
fn declaration<'a>(expression: &Rule<'a, Expr>) -> Rule<'a, StatementKind> {
    let value = token_if(is_plain_assignment).ignore_then(expression.clone()).or_not();
    let variable = required(name(), "a name").then(value).map(|(name, value)| {
        name.map(|name| (name, value.unwrap_or_else(|| number_at(0, name.span))))
    });
    token(Kind::Declare)
        .ignore_then(list(variable))
        .map(|variables| StatementKind::Declare(variables.into_iter().flatten().collect()))
        .boxed()
}
