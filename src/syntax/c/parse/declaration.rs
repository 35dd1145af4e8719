//! Declarations, initializers and the definitions of functions.

use chumsky::prelude::*;

use super::declarator::{Naming, declarator};
use super::error::Problem;
use super::expression::assignment;
use super::rule::{
    Input, Lookahead, Parsed, Rule, after, list, name, nested, parenthesized, token,
};
use super::specifiers::{specifiers, starts_specifiers};
use super::statement::{asm, block};
use crate::syntax::c::ast::{
    Declaration, Declarator, Designator, Element, Function, Initializer, Item, Specifiers,
    StaticAssert, Storage, TypeName,
};
use crate::syntax::c::token::Kind;

/// What can stand outside a function. Some of that declares nothing.
pub fn external<'a>() -> impl Rule<'a, Option<Item>> {
    custom(|input: &mut Input<'a, '_>| match input.ahead(0).kind {
        Kind::Semicolon => input.expect(Kind::Semicolon).map(|_| None),
        Kind::Asm => asm(input).map(|_| None),
        Kind::Name | Kind::StaticAssert | Kind::Star => item(input).map(Some),
        _ if starts_specifiers(input, 0) => item(input).map(Some),
        _ => input.fail(Problem::Expected("a declaration")),
    })
}

#[inline(never)]
pub fn item(input: &mut Input<'_, '_>) -> Parsed<Item> {
    if sees_static_assertion(input) {
        return input.parse(static_assertion()).map(Item::StaticAssert);
    }
    let specifiers = input.parse(specifiers())?;
    Ok(match first_declarator(input)? {
        Some(declarator) if starts_body(input, &declarator) => {
            Item::Function(Box::new(function(input, specifiers, declarator)?))
        }
        first => Item::Declaration(rest_of_declaration(input, specifiers, first)?),
    })
}

/// Where no call can stand, `static_assert` needs no header.
pub fn sees_static_assertion(input: &mut Input<'_, '_>) -> bool {
    let first = input.ahead(0);
    first.kind == Kind::StaticAssert
        || (first.kind == Kind::Name && &input.state().names[first.symbol] == "static_assert")
}

pub fn static_assertion<'a>() -> impl Rule<'a, StaticAssert> {
    parenthesized(assignment().then(after(Kind::Comma, assignment())))
        .delimited_by(any_ref(), token(Kind::Semicolon))
        .map(|(condition, message)| StaticAssert { condition, message })
}

pub fn type_name<'a>() -> impl Rule<'a, TypeName> {
    custom(|input: &mut Input<'a, '_>| {
        if !starts_specifiers(input, 0) {
            let is_name = input.sees(Kind::Name);
            return input.fail(if is_name {
                Problem::UnknownType
            } else {
                Problem::Expected("a type")
            });
        }
        let specifiers = input.parse(specifiers())?;
        Ok(TypeName { specifiers, declarator: declarator(input, Naming::Forbidden)? })
    })
}

fn first_declarator(input: &mut Input<'_, '_>) -> Parsed<Option<Declarator>> {
    (!input.sees(Kind::Semicolon)).then(|| declarator(input, Naming::Required)).transpose()
}

fn rest_of_declaration(
    input: &mut Input<'_, '_>,
    specifiers: Specifiers,
    mut next: Option<Declarator>,
) -> Parsed<Declaration> {
    let mut declarators = Vec::with_capacity(1);
    while let Some(current) = next {
        if let Some(name) = current.name {
            input.state().declare(name.symbol, specifiers.storage == Storage::Typedef);
        }
        declarators.push((current, input.parse(after(Kind::Assign, custom(initializer)))?));
        next =
            input.accept(Kind::Comma).then(|| declarator(input, Naming::Required)).transpose()?;
    }
    input.expect(Kind::Semicolon)?;
    Ok(Declaration { specifiers, declarators })
}

fn starts_body(input: &mut Input<'_, '_>, declarator: &Declarator) -> bool {
    let Some(parameters) = declarator.parameters() else { return false };
    let is_old_style = !parameters.has_prototype && !parameters.list.is_empty();
    input.sees(Kind::OpenBrace) || (is_old_style && starts_specifiers(input, 0))
}

fn function(
    input: &mut Input<'_, '_>,
    specifiers: Specifiers,
    declarator: Declarator,
) -> Parsed<Function> {
    let state = input.state();
    declarator.name.into_iter().for_each(|name| state.declare(name.symbol, false));
    let scope = state.open_scope();
    let parameters = declarator.parameters().into_iter().flat_map(|parameters| &parameters.list);
    for name in parameters.filter_map(|each| each.declarator.name) {
        state.declare(name.symbol, false);
    }
    let enclosing_has_labels = std::mem::take(&mut state.has_labels);
    let parts = input.parse(custom(old_style_parameters).then(block()));
    input.state().close_scope(scope);
    let has_labels = std::mem::replace(&mut input.state().has_labels, enclosing_has_labels);
    let (old_style, body) = parts?;
    Ok(Function { specifiers, declarator, old_style, body, has_labels })
}

fn old_style_parameters(input: &mut Input<'_, '_>) -> Parsed<Vec<Declaration>> {
    let mut declarations = vec![];
    while starts_specifiers(input, 0) {
        let (specifiers, first) = (input.parse(specifiers())?, first_declarator(input)?);
        declarations.push(rest_of_declaration(input, specifiers, first)?);
    }
    Ok(declarations)
}

pub fn initializer(input: &mut Input<'_, '_>) -> Parsed<Initializer> {
    let first = input.ahead(0);
    if !input.accept(Kind::OpenBrace) {
        return input.parse(assignment()).map(Initializer::Value);
    }
    let elements = nested(input, |input| input.parse(list(Kind::CloseBrace, custom(element))))?;
    Ok(Initializer::List(elements.into(), input.span_from_token(first)))
}

/// Old gcc has `member: value`, and `[index] value`.
fn element(input: &mut Input<'_, '_>) -> Parsed<Element> {
    let designators = match input.sees(Kind::Name) && input.ahead(1).kind == Kind::Colon {
        true => vec![Designator::Member(input.parse(name().then_ignore(token(Kind::Colon)))?)],
        false => {
            let designators = designators(input)?;
            match designators[..] {
                [] => {}
                [Designator::Index(..)] => _ = input.accept(Kind::Assign),
                _ => _ = input.expect(Kind::Assign)?,
            }
            designators
        }
    };
    Ok(Element { designators: designators.into(), initializer: initializer(input)? })
}

pub fn designators(input: &mut Input<'_, '_>) -> Parsed<Vec<Designator>> {
    let mut designators = vec![];
    loop {
        designators.push(if input.accept(Kind::Dot) {
            Designator::Member(input.parse(name())?)
        } else if input.accept(Kind::OpenBracket) {
            let indices = assignment().then(after(Kind::Ellipsis, assignment()));
            let (first, last) = input.parse(indices.then_ignore(token(Kind::CloseBracket)))?;
            Designator::Index(first, last)
        } else {
            return Ok(designators);
        });
    }
}
