//! Statements that hold no others, and annotations.

use chumsky::prelude::*;
use impcheck_domains::Int;

use super::expression::operation;
use super::rule::*;
use super::{Grammar, UNRESOLVED};
use crate::source::Span;
use crate::syntax::imp::Dialect;
use crate::syntax::imp::ast::{
    Element, Expr, ExprKind, Name, ProcedureCall, Statement, StatementKind,
};
use crate::syntax::imp::brackets::starts_with_annotation;
use crate::syntax::imp::token::{Kind, Token};

impl<'a> Grammar<'a> {
    pub(super) fn placed(&'a self, rule: Rule<'a, StatementKind>) -> Rule<'a, Statement> {
        rule.map_with(|kind, extra| Statement::new(kind, self.span(extra.span()))).rule()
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
        let no_arguments = token(Kind::OpenParen).then(token(Kind::CloseParen));
        let claim = |word, make: fn(Expr) -> StatementKind| {
            after(word, expression.clone()).map(make).rule()
        };
        let names = first_of(vec![parenthesized(names()), names()]);
        let values = list(expression.clone());
        let printed =
            first_of(vec![when(ahead(opens_list), parenthesized(values.clone())), values]);
        let plain = first_of(vec![
            self.call(expression),
            self.assignment(expression),
            claim(Kind::Assert, StatementKind::Assert),
            claim(Kind::Assume, StatementKind::Assume),
            word.then_ignore(no_arguments.or_not()).rule(),
            after(Kind::Havoc, names).map(StatementKind::Havoc).rule(),
            after(Kind::Print, printed).map(StatementKind::Print).rule(),
            self.declaration(expression),
            self.exit(expression),
        ]);
        let labelled =
            required(plain.clone(), "a statement").map(|it| it.unwrap_or(StatementKind::Skip));
        self.placed(first_of(vec![
            plain,
            between(Kind::OpenLabel, labelled.rule(), &[Kind::CloseLabel]),
        ]))
    }

    /// `f(a)`, `call f(a)` or `(x, y) := f(a)`. With one name, `x := f(a)` is an assignment.
    fn call(&'a self, expression: &Rule<'a, Expr>) -> Rule<'a, StatementKind> {
        let called = token_if(|kind| matches!(kind, Kind::Callee | Kind::Name))
            .ignore_then(tuple(list(expression.clone())).or_not())
            .map_with(|arguments, extra| {
                let (arguments, span) = (arguments.unwrap_or_default(), self.span(extra.span()));
                Box::new(ProcedureCall {
                    procedure: usize::MAX,
                    arguments,
                    span,
                    is_entry: false,
                    nesting: 0,
                })
            });
        let called = required(called.rule(), "the name of a procedure");
        let targets = first_of(vec![tuple(names()), names()]).then_ignore(any()).rule();
        first_of(vec![
            token(Kind::Call)
                .ignored()
                .or(token(Kind::Callee).rewind().ignored())
                .map(|()| vec![])
                .rule(),
            when(ahead(opens_targets), targets),
        ])
        .then(called)
        .map(|(targets, call)| {
            call.map_or(StatementKind::Skip, |it| StatementKind::Call(targets, it))
        })
        .rule()
    }

    /// `return e`; or `fail` and `error e`, which assert that they are not reached.
    fn exit(&'a self, expression: &Rule<'a, Expr>) -> Rule<'a, StatementKind> {
        let has_operand = ahead(|rest| {
            rest.first().is_some_and(|next| {
                next.kind.fits_expression()
                    && next.kind != Kind::CloseParen
                    && !starts_with_annotation(rest)
                    && (!next.starts_line || self.tokens.dialect == Dialect::Tip)
            })
        });
        token_if(|kind| matches!(kind, Kind::Return | Kind::Fail))
            .then(when(has_operand, expression.clone()).or_not())
            .map_with(|(word, value), extra| match word.kind {
                Kind::Return => {
                    let result = Name { var: UNRESOLVED, span: word.span };
                    StatementKind::Return(value.map(|value| (result, value)))
                }
                _ => StatementKind::Assert(Expr {
                    kind: ExprKind::Bool(false),
                    span: self.span(extra.span()),
                }),
            })
            .rule()
    }

    /// `int x, y = 1`, where `x` starts at 0. With a type, as in `var x: int`, or in TIP, it is unset.
    fn declaration(&'a self, expression: &Rule<'a, Expr>) -> Rule<'a, StatementKind> {
        let type_mark = when(ahead(|_| self.tokens.dialect != Dialect::Core), self.type_mark());
        let value = token_if(is_plain_assignment).ignore_then(expression.clone());
        let variable =
            required(name().rule(), "a name").then(type_mark.or_not()).then(value.or_not());
        // `int a[]` only says that `a` is an array.
        let array = after(
            Kind::Array,
            token(Kind::OpenParen)
                .then(expect(Kind::CloseParen, "`]`, as an array has no length"))
                .rule(),
        );
        let variable = first_of(vec![array.map(|_| ((None, None), None)).rule(), variable.rule()]);
        after(Kind::Declare, list(variable))
            .validate(|variables, extra, _| {
                let starts_unset = self.tokens.dialect == Dialect::Tip
                    || variables.iter().any(|((_, type_mark), _)| type_mark.is_some());
                let mut assigned = vec![];
                for ((name, _), value) in variables {
                    match (name, value) {
                        (None, _) => {}
                        (Some(name), Some(value)) => assigned.push((name, value)),
                        (Some(name), None) if starts_unset => {
                            extra.state().parsed.declared.push(name.span)
                        }
                        (Some(name), None) => assigned.push((name, number_at(0, name.span))),
                    }
                }
                StatementKind::Declare(assigned)
            })
            .rule()
    }

    /// `x := e`, `x <- e`, `x += e`, `x++` and `++x`, and the same with `a[i]` for `x`.
    fn assignment(&'a self, expression: &Rule<'a, Expr>) -> Rule<'a, StatementKind> {
        let doubled = |kind| token(kind).then(token(kind));
        let step = doubled(Kind::Plus)
            .or(doubled(Kind::Minus))
            .map(|(first, sign)| (sign.kind, number_at(1, first.span.to(sign.span))))
            .rule();
        let operator = token_if(|kind| kind == Kind::Equals || kind.is_assignment())
            .map(|operator| operator.kind)
            .or(token(Kind::Less).then(token(Kind::Minus)).to(Kind::Assign));
        let change = first_of(vec![operator.then(expression.clone()).rule(), step.clone()]);
        let variable = name().map(|name| Expr { kind: ExprKind::Var(name.var), span: name.span });
        let element =
            after(Kind::Array, parenthesized(expression.clone())).map_with(|index, extra| {
                let span = self.span(extra.span());
                Expr { kind: ExprKind::Element(Box::new(Element { array: 0, index, span })), span }
            });
        let target = first_of(vec![variable.rule(), element.rule()]);
        let postfix = target
            .clone()
            .then(required(change, "`:=` or `=`"))
            .map(|(target, change)| change.map(|it| (it, target)));
        let prefix =
            step.then(required(target, "a name")).map(|(change, target)| Some((change, target?)));
        let whole = postfix.or(prefix).map_with(|parts, extra| {
            let Some(((operator, mut value), target)) = parts else { return StatementKind::Skip };
            if !is_plain_assignment(operator) {
                value = Expr {
                    kind: operation(operator, [target.clone(), value]),
                    span: self.span(extra.span()),
                };
            }
            match target.kind {
                ExprKind::Element(element) => StatementKind::Store(element, value),
                _ => StatementKind::Assign(Name { var: UNRESOLVED, span: target.span }, value),
            }
        });
        whole.rule()
    }

    /// `[ P ]`, `{ P }` or `{{ P }}`, and the `->>` that may lead to the next.
    pub(super) fn annotation(&'a self, expression: &Rule<'a, Expr>) -> Rule<'a, Statement> {
        let next = token_if(|kind| matches!(kind, Kind::OpenBracket | Kind::OpenClaim)).rewind();
        let link = after(Kind::Consequence, required(next.rule(), "an annotation"));
        self.placed(claim(expression).map(StatementKind::Annotation).rule())
            .then_ignore(link.or_not())
            .rule()
    }

    /// Bertot's `variables x 0 y 1 9 in`: a value or a range for each.
    pub(super) fn variables(&'a self) -> Rule<'a, Statement> {
        let negative = token(Kind::Minus).then(self.number()).map(|(sign, digits)| Expr {
            span: sign.span.to(digits.span),
            kind: ExprKind::Negate(Box::new(digits)),
        });
        let number = self.number().or(negative).rule();
        let bound =
            |is_low| self.infinity(is_low).map(|()| None).or(number.clone().map(Some)).rule();
        let value =
            bound(true).then(bound(false).or_not()).map_with(|bounds, extra| match bounds {
                (Some(value), None) => value,
                (low, high) => Expr {
                    kind: ExprKind::Any(Box::new([low, high.flatten()])),
                    span: self.span(extra.span()),
                },
            });
        let variable = name()
            .then(required(value.rule(), "a value or two bounds"))
            .then_ignore(token_if(|kind| matches!(kind, Kind::Comma | Kind::Semicolon)).or_not())
            .map(|(name, value)| (name, value.unwrap_or_else(|| number_at(0, name.span))));
        self.placed(
            after(Kind::Variables, many(variable.rule()))
                .then_ignore(expect(Kind::In, "a variable or `in`"))
                .map(StatementKind::Declare)
                .rule(),
        )
    }
}

/// A condition in the brackets of an annotation.
pub(super) fn claim<'a>(expression: &Rule<'a, Expr>) -> Rule<'a, Expr> {
    first_of(vec![
        between(Kind::OpenBracket, expression.clone(), &[Kind::CloseBracket]),
        between(Kind::OpenClaim, expression.clone(), &[Kind::CloseClaim]),
    ])
}

/// Whether `(x, y) := f` or `x, y := f` comes first.
fn opens_targets(tokens: &[Token]) -> bool {
    let in_parentheses = kinds(tokens) == [Kind::OpenParen];
    let inside = &tokens[usize::from(in_parentheses)..];
    let count = inside.iter().take_while(|it| matches!(it.kind, Kind::Name | Kind::Comma)).count();
    match kinds(&inside[count..]) {
        [Kind::CloseParen, sign, Kind::Callee] => in_parentheses && is_plain_assignment(sign),
        [sign, Kind::Callee, _] => {
            !in_parentheses
                && kinds(inside) == [Kind::Name, Kind::Comma]
                && is_plain_assignment(sign)
        }
        _ => false,
    }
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

pub(super) fn is_plain_assignment(kind: Kind) -> bool {
    matches!(kind, Kind::Assign | Kind::Equals)
}

pub(super) fn number_at(value: i64, span: Span) -> Expr {
    Expr { kind: ExprKind::Number(Int::new(value)), span }
}

pub(super) fn name<'a>() -> impl Parse<'a, Name> + Copy {
    token(Kind::Name).map(|name| Name { var: UNRESOLVED, span: name.span })
}

pub(super) fn names<'a>() -> Rule<'a, Vec<Name>> {
    list(required(name().rule(), "a name"))
        .map(|names| names.into_iter().flatten().collect())
        .rule()
}
