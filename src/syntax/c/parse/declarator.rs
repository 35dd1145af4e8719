//! Declarators: the name in a declaration, and the pointers, arrays and functions round it.

use chumsky::prelude::*;
use smallvec::SmallVec;

use super::error::Problem;
use super::expression::assignment;
use super::primary::text;
use super::rule::{
    Input, Lookahead, Parsed, list, name, nested, optional_before, parenthesized, scoped,
};
use super::specifiers::{attributes, qualifier, specifiers, starts_specifiers};
use crate::syntax::c::ast::{
    Attribute, AttributeKind, Brackets, Declarator, Derivation, Parameters, TypeName,
};
use crate::syntax::c::token::Kind;
use crate::syntax::c::typed::Qualifiers;

/// Whether a declarator has a name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Naming {
    Required,
    Optional,
    Forbidden,
}

pub fn declarator(input: &mut Input<'_, '_>, naming: Naming) -> Parsed<Declarator> {
    nested(input, |input| {
        let (mut pointers, mut leading) = (SmallVec::<[Qualifiers; 4]>::new(), vec![]);
        attributes(input, &mut leading)?;
        while input.accept(Kind::Star) {
            pointers.push(qualifiers(input, &mut leading)?);
        }
        let mut found = match input.ahead(0).kind {
            Kind::OpenParen if naming == Naming::Required || !opens_parameters(input) => {
                input.parse(parenthesized(custom(|input| declarator(input, naming))))?
            }
            Kind::Name if naming == Naming::Forbidden => Declarator::default(),
            kind if kind == Kind::Name || naming == Naming::Required => {
                Declarator { name: Some(input.parse(name())?), ..Declarator::default() }
            }
            _ => Declarator::default(),
        };
        found.attributes.append(&mut leading);
        suffixes(input, &mut found)?;
        found.derivations.extend(pointers.into_iter().rev().map(Derivation::Pointer));
        Ok(found)
    })
}

/// Whether the `(` that comes next, where a name may be left out, starts a list of parameters.
fn opens_parameters(input: &mut Input<'_, '_>) -> bool {
    match input.ahead(1).kind {
        Kind::CloseParen | Kind::Ellipsis => true,
        Kind::Attribute => false,
        _ => starts_specifiers(input, 1),
    }
}

fn qualifiers(input: &mut Input<'_, '_>, found: &mut Vec<Attribute>) -> Parsed<Qualifiers> {
    let mut all = Qualifiers::NONE;
    loop {
        attributes(input, found)?;
        let Some(next) = qualifier(input.ahead(0).kind) else { return Ok(all) };
        input.advance();
        all = all | next;
    }
}

fn suffixes(input: &mut Input<'_, '_>, declarator: &mut Declarator) -> Parsed<()> {
    loop {
        attributes(input, &mut declarator.attributes)?;
        let span = input.ahead(0).span;
        if input.accept(Kind::OpenBracket) {
            declarator.derivations.push(Derivation::Array(brackets(input)?));
        } else if input.accept(Kind::OpenParen) {
            declarator.derivations.push(Derivation::Function(parameters(input)?));
        } else if input.accept(Kind::Asm) {
            let arguments = vec![input.parse(parenthesized(text()))?];
            let label = Attribute { kind: AttributeKind::AsmLabel, span, arguments };
            declarator.attributes.push(label);
        } else {
            return Ok(());
        }
    }
}

fn brackets(input: &mut Input<'_, '_>) -> Parsed<Brackets> {
    let is_static = input.accept(Kind::Static);
    let qualifiers = qualifiers(input, &mut vec![])?;
    let is_static = is_static || input.accept(Kind::Static);
    // In a prototype, `[*]` says no more than `[]`.
    if input.ahead(1).kind == Kind::CloseBracket {
        input.accept(Kind::Star);
    }
    let length = input.parse(optional_before(Kind::CloseBracket, assignment()))?;
    Ok(Brackets { length, is_static, qualifiers })
}

fn parameters(input: &mut Input<'_, '_>) -> Parsed<Parameters> {
    let has_prototype = match input.ahead(0).kind {
        Kind::CloseParen => false,
        Kind::Name if !starts_specifiers(input, 0) => {
            !matches!(input.ahead(1).kind, Kind::Comma | Kind::CloseParen)
        }
        _ => true,
    };
    let parameter = custom(move |input| parameter(input, has_prototype));
    let list = input.parse(scoped(list(Kind::CloseParen, parameter)))?;
    let is_variadic = matches!(list.last(), Some(None));
    Ok(Parameters { list: list.into_iter().flatten().collect(), is_variadic, has_prototype })
}

/// A parameter, or nothing for `...`.
fn parameter(input: &mut Input<'_, '_>, has_prototype: bool) -> Parsed<Option<TypeName>> {
    if input.ahead(1).kind == Kind::CloseParen && input.accept(Kind::Ellipsis) {
        return Ok(None);
    }
    if !starts_specifiers(input, 0) {
        match (input.ahead(0).kind, input.ahead(1).kind) {
            (Kind::Name, Kind::Comma | Kind::CloseParen) if has_prototype => {
                return input.fail(Problem::UnknownType);
            }
            (Kind::Name, _) => {}
            _ => return input.fail(Problem::Expected("a parameter")),
        }
    }
    let specifiers = input.parse(specifiers())?;
    let declarator = declarator(input, Naming::Optional)?;
    if let Some(name) = declarator.name {
        input.state().declare(name.symbol, false);
    }
    Ok(Some(TypeName { specifiers, declarator }))
}
