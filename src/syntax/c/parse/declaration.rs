//! Declarators, initializers, declarations and the definitions of functions.

use chumsky::prelude::*;

use super::error::Problem;
use super::expression::assignment;
use super::rule::{
    Input, Lookahead, Parsed, Rule, after, list, name, nested, optional_before, parenthesized,
    token,
};
use super::specifiers::{specifiers, starts_specifiers};
use super::statement::block;
use crate::syntax::c::ast::{
    BaseType, Declaration, Declarator, Derivation, Element, ExprKind, Function, Initializer, Item,
    Specifiers, Storage, TypeName,
};
use crate::syntax::c::token::Kind;

/// What can stand outside a function. Some of that declares nothing.
pub fn item<'a>() -> impl Rule<'a, Option<Item>> {
    custom(|input: &mut Input<'a, '_>| {
        match input.ahead(0).kind {
            Kind::Semicolon => return input.parse(token(Kind::Semicolon).map(|_| None)),
            Kind::StaticAssert => return input.parse(static_assertion().map(|()| None)),
            Kind::Name => {}
            _ if starts_specifiers(input, 0) => {}
            _ => return input.fail(Problem::Expected("a declaration")),
        }
        let specifiers = input.parse(specifiers())?;
        let first = first_declarator(input)?;
        Ok(Some(match first {
            Some(declarator) if starts_body(input, &declarator) => {
                Item::Function(function(input, specifiers, declarator)?)
            }
            _ => Item::Declaration(rest_of_declaration(input, specifiers, first)?),
        }))
    })
}

pub fn declaration<'a>() -> impl Rule<'a, Declaration> {
    custom(|input: &mut Input<'a, '_>| {
        let specifiers = input.parse(specifiers())?;
        let first = first_declarator(input)?;
        if input.sees(Kind::OpenBrace) && first.as_ref().is_some_and(is_function) {
            return input.fail(Problem::Invalid(
                "nested functions are not supported; is a `}` missing before this function?",
            ));
        }
        input.state().has_extern_in_block |= specifiers.storage == Storage::Extern;
        rest_of_declaration(input, specifiers, first)
    })
}

/// `_Static_assert(…);`, which is the compiler's business.
pub fn static_assertion<'a>() -> impl Rule<'a, ()> {
    let operands = parenthesized(assignment().then(after(Kind::Comma, assignment())));
    operands.delimited_by(token(Kind::StaticAssert), token(Kind::Semicolon)).ignored()
}

pub fn type_name<'a>() -> impl Rule<'a, TypeName> {
    custom(|input: &mut Input<'a, '_>| {
        let specifiers = input.parse(specifiers())?;
        Ok(TypeName { specifiers, declarator: declarator(input, false)? })
    })
}

fn first_declarator(input: &mut Input<'_, '_>) -> Parsed<Option<Declarator>> {
    (!input.sees(Kind::Semicolon)).then(|| declarator(input, true)).transpose()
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
        next = input.accept(Kind::Comma).then(|| declarator(input, true)).transpose()?;
    }
    input.parse(token(Kind::Semicolon))?;
    Ok(Declaration { specifiers, declarators })
}

fn is_function(declarator: &Declarator) -> bool {
    matches!(declarator.derivations.first(), Some(Derivation::Function { .. }))
}

fn is_untyped(parameter: &TypeName) -> bool {
    matches!(parameter.specifiers.base, BaseType::Implicit)
}

fn starts_body(input: &mut Input<'_, '_>, declarator: &Declarator) -> bool {
    let Some(Derivation::Function { parameters, .. }) = declarator.derivations.first() else {
        return false;
    };
    let is_old_style = parameters.first().is_some_and(is_untyped);
    input.sees(Kind::OpenBrace) || (is_old_style && starts_specifiers(input, 0))
}

fn function(
    input: &mut Input<'_, '_>,
    specifiers: Specifiers,
    mut declarator: Declarator,
) -> Parsed<Function> {
    let scope = input.state().open_scope();
    if let Some(Derivation::Function { parameters, .. }) = declarator.derivations.first_mut() {
        while !input.sees(Kind::OpenBrace) {
            old_style_parameters(input, parameters)?;
        }
        for name in parameters.iter().filter_map(|each| each.declarator.name) {
            input.state().declare(name.symbol, false);
        }
    }
    let body = input.parse(block());
    input.state().close_scope(scope);
    let has_labels = std::mem::take(&mut input.state().has_labels);
    Ok(Function { specifiers, declarator, body: body?, has_labels })
}

/// Reads the `int a, b;` of `f(a, b) int a, b; {…}`, and gives those parameters their types.
fn old_style_parameters(input: &mut Input<'_, '_>, parameters: &mut [TypeName]) -> Parsed<()> {
    let start = input.save();
    let mut specifiers_read = input.parse(specifiers())?;
    loop {
        let declarator = declarator(input, true)?;
        let symbol = |declarator: &Declarator| declarator.name.map(|name| name.symbol);
        let Some(parameter) =
            parameters.iter_mut().find(|each| symbol(&each.declarator) == symbol(&declarator))
        else {
            return input.fail(Problem::Invalid("this declares no parameter of the function"));
        };
        *parameter = TypeName { specifiers: specifiers_read, declarator };
        if !input.accept(Kind::Comma) {
            return input.parse(token(Kind::Semicolon).ignored());
        }
        // Each parameter owns its specifiers, so they are read again.
        let next = input.save();
        input.rewind(start.clone());
        specifiers_read = input.parse(specifiers())?;
        input.rewind(next);
    }
}

fn declarator(input: &mut Input<'_, '_>, needs_name: bool) -> Parsed<Declarator> {
    nested(input, |input| {
        let mut pointers = 0;
        while input.accept(Kind::Star) {
            pointers += 1;
            skip_qualifiers(input);
        }
        let opens_parameters = !needs_name
            && (matches!(input.ahead(1).kind, Kind::CloseParen) || starts_specifiers(input, 1));
        let mut found = match input.ahead(0).kind {
            Kind::OpenParen if !opens_parameters => {
                input.parse(parenthesized(custom(|input| declarator(input, needs_name))))?
            }
            kind if kind == Kind::Name || needs_name => {
                Declarator { name: Some(input.parse(name())?), ..Declarator::default() }
            }
            _ => Declarator::default(),
        };
        suffixes(input, &mut found)?;
        found.derivations.extend((0..pointers).map(|_| Derivation::Pointer));
        Ok(found)
    })
}

fn skip_qualifiers(input: &mut Input<'_, '_>) {
    use Kind::{Atomic, Const, Hint, NoReturn, Static, Volatile};
    while matches!(input.ahead(0).kind, Const | Volatile | Hint | Static | Atomic | NoReturn) {
        input.advance();
    }
}

fn suffixes(input: &mut Input<'_, '_>, declarator: &mut Declarator) -> Parsed<()> {
    loop {
        let next = input.ahead(0);
        if input.accept(Kind::OpenBracket) {
            skip_qualifiers(input);
            if input.ahead(1).kind == Kind::CloseBracket {
                input.accept(Kind::Star);
            }
            let length = input.parse(optional_before(Kind::CloseBracket, assignment()))?;
            declarator.derivations.push(Derivation::Array(length));
        } else if input.accept(Kind::OpenParen) {
            let parameters = input.parse(list(Kind::CloseParen, custom(parameter)))?;
            let last = input.position() - 2;
            let is_open = parameters.is_empty() || input.state().token(last).kind == Kind::Ellipsis;
            let parameters = parameters.into_iter().flatten().collect();
            declarator.derivations.push(Derivation::Function { parameters, is_open });
        } else if input.accept(Kind::Mode) {
            declarator.bits = input.state().names[next.symbol].parse().ok();
        } else if input.accept(Kind::NoReturn) {
            declarator.never_returns = true;
        } else if input.accept(Kind::Asm) {
            declarator.is_renamed = true;
        } else {
            return Ok(());
        }
    }
}

/// A parameter, or nothing for `void` and for `...`.
fn parameter(input: &mut Input<'_, '_>) -> Parsed<Option<TypeName>> {
    let is_void = input.sees(Kind::Void) && input.ahead(1).kind == Kind::CloseParen;
    if is_void || input.sees(Kind::Ellipsis) {
        input.advance();
        return Ok(None);
    }
    if !input.sees(Kind::Name) && !starts_specifiers(input, 0) {
        return input.fail(Problem::Expected("a parameter"));
    }
    input.parse(type_name()).map(Some)
}

fn initializer(input: &mut Input<'_, '_>) -> Parsed<Initializer> {
    let first = input.ahead(0);
    if !input.accept(Kind::OpenBrace) {
        return input.parse(assignment()).map(Initializer::Value);
    }
    let elements = nested(input, |input| input.parse(list(Kind::CloseBrace, custom(element))))?;
    Ok(Initializer::List(elements, input.span_from_token(first)))
}

fn element(input: &mut Input<'_, '_>) -> Parsed<Element> {
    let mut designators = vec![];
    loop {
        let first = input.ahead(0);
        let features = if input.accept(Kind::Dot) {
            input.parse(name())?;
            "structs and unions"
        } else if input.accept(Kind::OpenBracket) {
            let indices = assignment().then(after(Kind::Ellipsis, assignment()));
            if let (index, None) = input.parse(indices.then_ignore(token(Kind::CloseBracket)))? {
                designators.push(index);
                continue;
            }
            "ranges in initializers"
        } else {
            break;
        };
        let span = input.span_from_token(first);
        designators.push(input.state().add(ExprKind::Unsupported(features), span));
    }
    if !designators.is_empty() {
        input.parse(token(Kind::Assign))?;
    }
    Ok(Element { designators, initializer: initializer(input)? })
}
