//! The expressions that have no operator: names, literals, groups, and built-ins that take types.

use chumsky::prelude::*;

use super::declaration::{designators, type_name};
use super::error::Problem;
use super::expression::{add, assignment, expression};
use super::rule::{Input, Lookahead, Parsed, Rule, name, nested, parenthesized, separated, token};
use super::specifiers::starts_specifiers;
use super::statement::block;
use crate::syntax::c::ast::{Designator, ExprId, ExprKind, Operand, TypeName};
use crate::syntax::c::token::Kind;

#[inline]
pub fn primary(input: &mut Input<'_, '_>) -> Parsed<ExprId> {
    let first = input.ahead(0);
    let kind = match first.kind {
        Kind::Name => ExprKind::Name(first.symbol),
        Kind::Number => ExprKind::Number(first.symbol),
        Kind::Character => ExprKind::Character(first.symbol),
        Kind::LogicWord if is_quantifier(input) => return quantified(input),
        Kind::LogicWord if input.state().is_in_logic => match &input.state().names[first.symbol] {
            r"\true" => ExprKind::Truth(true),
            r"\false" => ExprKind::Truth(false),
            _ => ExprKind::Unsupported(
                "ACSL's built-in functions, and quantifiers that bind anything but one integer,",
            ),
        },
        Kind::Text => return input.parse(text()),
        Kind::OpenParen => return group(input),
        Kind::Generic
        | Kind::Offsetof
        | Kind::VaArg
        | Kind::ConvertVector
        | Kind::TypesCompatible => return built_in(input).map(|kind| add(input, kind, first)),
        _ => return input.fail(Problem::Expected("an expression")),
    };
    input.advance();
    Ok(input.state().add(kind, first.span))
}

/// The preprocessor has left nothing after a quantifier that is not understood.
fn is_quantifier(input: &mut Input<'_, '_>) -> bool {
    let (word, next) = (input.ahead(0).symbol, input.ahead(1).kind);
    next != Kind::Semicolon && matches!(&input.state().names[word], r"\forall" | r"\exists")
}

#[inline(never)]
fn quantified(input: &mut Input<'_, '_>) -> Parsed<ExprId> {
    let (word, ty) = (input.advance(), input.advance());
    let names = input.state().names;
    let (is_universal, is_int) = (&names[word.symbol] == r"\forall", &names[ty.symbol] == "int");
    let name = input.parse(name())?;
    input.expect(Kind::Semicolon)?;
    let body = input.parse(assignment())?;
    Ok(add(input, ExprKind::Quantified { is_universal, is_int, name, body }, word))
}

fn group(input: &mut Input<'_, '_>) -> Parsed<ExprId> {
    let open = input.advance();
    let inner = match [0, 1, 2].map(|distance| input.ahead(distance).kind) {
        [Kind::OpenBrace, ..] => {
            let statements = nested(input, |input| input.parse(block()))?;
            input.state().add(ExprKind::Block(statements), open.span)
        }
        [Kind::Name, Kind::Star, Kind::CloseParen] => return input.fail(Problem::UnknownType),
        _ => input.parse(expression())?,
    };
    let close = input.expect(Kind::CloseParen)?;
    *input.state().span_of(inner) = open.span.to(close.span);
    Ok(inner)
}

/// Strings that follow each other are one.
pub fn text<'a>() -> impl Rule<'a, ExprId> {
    custom(|input: &mut Input<'a, '_>| {
        let (first, mut parts) = (input.ahead(0), vec![]);
        while input.sees(Kind::Text) {
            parts.push(input.advance().symbol);
        }
        match parts.is_empty() {
            true => input.fail(Problem::Expected("a string")),
            false => Ok(add(input, ExprKind::Text(parts.into()), first)),
        }
    })
}

#[inline(never)]
fn built_in(input: &mut Input<'_, '_>) -> Parsed<ExprKind> {
    let comma = token(Kind::Comma);
    match input.advance().kind {
        Kind::Generic => {
            let operands = controlling().then_ignore(comma).then(separated(association()));
            input.parse(parenthesized(operands)).map(Box::new).map(ExprKind::Generic)
        }
        Kind::Offsetof => {
            let operands = type_name().then_ignore(comma).then(name()).then(custom(designators));
            let ((ty, first), mut path) = input.parse(parenthesized(operands))?;
            path.insert(0, Designator::Member(first));
            Ok(ExprKind::OffsetOf(Box::new((ty, path))))
        }
        Kind::TypesCompatible => {
            let operands = type_name().then_ignore(comma).then(type_name());
            let types = input.parse(parenthesized(operands))?;
            Ok(ExprKind::TypesCompatible(Box::new(types.into())))
        }
        keyword => {
            let operands = assignment().then_ignore(comma).then(type_name().map(Box::new));
            let (operand, ty) = input.parse(parenthesized(operands))?;
            Ok(match keyword {
                Kind::VaArg => ExprKind::VaArg(operand, ty),
                _ => ExprKind::Cast(ty, operand),
            })
        }
    }
}

fn controlling<'a>() -> impl Rule<'a, Operand> {
    custom(|input: &mut Input<'a, '_>| match starts_specifiers(input, 0) {
        true => input.parse(type_name()).map(Box::new).map(Operand::Type),
        false => input.parse(assignment()).map(Operand::Expression),
    })
}

fn association<'a>() -> impl Rule<'a, (Option<TypeName>, ExprId)> {
    let label = custom(|input: &mut Input<'a, '_>| {
        (!input.accept(Kind::Default)).then(|| input.parse(type_name())).transpose()
    });
    label.then_ignore(token(Kind::Colon)).then(assignment())
}
