//! Structs, unions and enums.

use chumsky::prelude::*;

use super::declaration::{sees_static_assertion, static_assertion};
use super::declarator::{Naming, declarator};
use super::error::Problem;
use super::expression::assignment;
use super::rule::{Input, Lookahead, Parsed, after, list, name, separated, until};
use super::specifiers::{attributes, specifiers, starts_specifiers};
use crate::syntax::c::ast::{Attribute, Declarator, Enum, ExprId, Member, Name, Record};
use crate::syntax::c::token::Kind;

/// Skips the keyword, and reads the attributes and the tag after it.
fn head(input: &mut Input<'_, '_>) -> Parsed<(Vec<Attribute>, Option<Name>)> {
    input.advance();
    let mut found = vec![];
    attributes(input, &mut found)?;
    match input.ahead(0).kind {
        Kind::Name => Ok((found, Some(input.parse(name())?))),
        Kind::OpenBrace | Kind::Colon => Ok((found, None)),
        _ => input.fail(Problem::Expected("a tag or `{`")),
    }
}

pub fn record(input: &mut Input<'_, '_>) -> Parsed<Box<Record>> {
    let is_union = input.sees(Kind::Union);
    let (mut found, tag) = head(input)?;
    let stands_alone = input.sees(Kind::Semicolon);
    let members = input.parse(after(Kind::OpenBrace, until(Kind::CloseBrace, custom(member))))?;
    let end = input.position() - 1;
    if members.is_some() {
        input.state().defined_tags.extend(tag.map(|tag| tag.symbol));
        trailing_attributes(input, &mut found)?;
    }
    Ok(Box::new(Record {
        is_union,
        tag,
        members: members.map(|members| members.into_iter().flatten().collect()),
        stands_alone,
        attributes: found,
        packing: input.state().packing_at(end),
    }))
}

/// Those that follow the `}` belong to the type, but `_Alignas` belongs to what is declared.
fn trailing_attributes(input: &mut Input<'_, '_>, found: &mut Vec<Attribute>) -> Parsed<()> {
    if input.sees(Kind::Attribute) { attributes(input, found) } else { Ok(()) }
}

fn member(input: &mut Input<'_, '_>) -> Parsed<Option<Member>> {
    if input.accept(Kind::Semicolon) {
        return Ok(None);
    }
    if sees_static_assertion(input) {
        return input.parse(static_assertion()).map(Member::StaticAssert).map(Some);
    }
    if !starts_specifiers(input, 0) && !input.sees(Kind::Name) {
        return input.fail(Problem::Expected("a member or `}`"));
    }
    let specifiers = input.parse(specifiers())?;
    let has_fields = !input.sees(Kind::Semicolon) && !input.sees(Kind::CloseBrace);
    let fields = if has_fields { input.parse(separated(custom(field)))? } else { vec![] };
    if !input.sees(Kind::CloseBrace) {
        input.expect(Kind::Semicolon)?;
    }
    Ok(Some(Member::Fields(specifiers, fields)))
}

fn field(input: &mut Input<'_, '_>) -> Parsed<(Declarator, Option<ExprId>)> {
    let mut declarator = match input.sees(Kind::Colon) {
        true => Declarator::default(),
        false => declarator(input, Naming::Required)?,
    };
    let width = input.parse(after(Kind::Colon, assignment()))?;
    attributes(input, &mut declarator.attributes)?;
    Ok((declarator, width))
}

pub fn enumeration(input: &mut Input<'_, '_>) -> Parsed<Box<Enum>> {
    let (mut found, tag) = head(input)?;
    // In `enum e : 3;` the colon starts the width of a bit-field.
    let has_base = starts_specifiers(input, 1) && input.accept(Kind::Colon);
    let base = has_base.then(|| input.parse(specifiers())).transpose()?;
    let enumerators = after(Kind::OpenBrace, list(Kind::CloseBrace, custom(enumerator)));
    let enumerators = input.parse(enumerators)?;
    if enumerators.is_some() {
        trailing_attributes(input, &mut found)?;
    }
    Ok(Box::new(Enum { tag, base, enumerators, attributes: found }))
}

fn enumerator(input: &mut Input<'_, '_>) -> Parsed<(Name, Option<ExprId>)> {
    let (name, value) = input.parse(name().then(after(Kind::Assign, assignment())))?;
    input.state().declare(name.symbol, false);
    Ok((name, value))
}
