//! The words that start a declaration: its storage, qualifiers and base type.

use chumsky::prelude::*;
use impcheck_domains::IntType;

use super::declaration::type_name;
use super::error::{Error, Problem};
use super::expression::{assignment, expression};
use super::rule::{
    Input, Lookahead, Parsed, Rule, after, list, name, nested, parenthesized, skipped_group,
};
use crate::syntax::c::ast::{BaseType, Enumerator, Specifiers, Storage};
use crate::syntax::c::target::BOOL;
use crate::syntax::c::token::Kind;

/// Whether the token that is `distance` past the next one can start a declaration.
#[inline]
pub fn starts_specifiers(input: &mut Input<'_, '_>, distance: usize) -> bool {
    use Kind::*;
    let token = input.ahead(distance);
    match token.kind {
        Name => input.state().is_type_name(token),
        Enum | Struct | Union | Typeof | Typedef | Extern | Static | Const | Volatile | Atomic
        | NoReturn | Hint => true,
        kind => is_type_word(kind),
    }
}

fn is_type_word(kind: Kind) -> bool {
    use Kind::*;
    matches!(
        kind,
        Void | Bool
            | Char
            | Short
            | Int
            | Long
            | Int128
            | Signed
            | Unsigned
            | Float
            | Double
            | Complex
    )
}

pub fn specifiers<'a>() -> impl Rule<'a, Specifiers> {
    custom(|input: &mut Input<'a, '_>| nested(input, read_specifiers))
}

fn read_specifiers(input: &mut Input<'_, '_>) -> Parsed<Specifiers> {
    let at = input.position();
    let mut found = Specifiers::default();
    let mut words = smallvec::SmallVec::<[Kind; 8]>::new();
    let mut is_atomic = false;
    loop {
        let next = input.ahead(0);
        if words.is_empty()
            && matches!(found.base, BaseType::Implicit)
            && let Some(base) = compound_type(input)?
        {
            found.base = base;
            continue;
        }
        match next.kind {
            Kind::Typedef => found.storage = Storage::Typedef,
            Kind::Extern => found.storage = Storage::Extern,
            Kind::Static => found.storage = Storage::Static,
            Kind::Const => found.is_const = true,
            Kind::Volatile => found.is_volatile = true,
            Kind::NoReturn => found.never_returns = true,
            Kind::Atomic => is_atomic = true,
            Kind::Hint => {}
            kind if is_type_word(kind) => words.push(kind),
            _ => break,
        }
        input.advance();
    }
    if is_atomic {
        found.base = BaseType::Unsupported("atomic types");
    } else if !words.is_empty() {
        let base = basic_type(&words).filter(|_| matches!(found.base, BaseType::Implicit));
        found.base =
            base.ok_or(Error { at, problem: Problem::Invalid("these words name no type") })?;
    }
    Ok(found)
}

/// A type that is not made of keywords alone, if one comes next.
fn compound_type(input: &mut Input<'_, '_>) -> Parsed<Option<BaseType>> {
    let next = input.ahead(0);
    Ok(Some(match next.kind {
        Kind::Name if input.state().is_type_name(next) => BaseType::Named(input.parse(name())?),
        Kind::Name if input.ahead(1).kind == Kind::Name => return input.fail(Problem::UnknownType),
        Kind::Struct | Kind::Union => {
            input.advance();
            input.accept(Kind::Name);
            if input.sees(Kind::OpenBrace) {
                input.parse(skipped_group())?;
            }
            BaseType::Unsupported(if next.kind == Kind::Struct { "structs" } else { "unions" })
        }
        Kind::Atomic if input.ahead(1).kind == Kind::OpenParen => {
            input.advance();
            input.parse(skipped_group())?;
            BaseType::Unsupported("atomic types")
        }
        Kind::Enum => {
            input.advance();
            let tag = input.sees(Kind::Name).then(|| input.parse(name())).transpose()?;
            let enumerators = after(Kind::OpenBrace, list(Kind::CloseBrace, enumerator()));
            BaseType::Enum(tag, input.parse(enumerators)?)
        }
        Kind::Typeof => {
            input.advance();
            match starts_specifiers(input, 1) {
                true => BaseType::Like(Box::new(input.parse(parenthesized(type_name()))?)),
                false => BaseType::Of(input.parse(parenthesized(expression()))?),
            }
        }
        _ => return Ok(None),
    }))
}

fn enumerator<'a>() -> impl Rule<'a, Enumerator> {
    name().then(after(Kind::Assign, assignment())).map_with(|(name, value), extra| {
        extra.state().declare(name.symbol, false);
        Enumerator { name, value }
    })
}

/// The type that keywords such as `unsigned long int` name, in any order.
fn basic_type(words: &[Kind]) -> Option<BaseType> {
    let count = |kind| words.iter().filter(|&&word| word == kind).count();
    let (signs, ints) = (count(Kind::Signed) + count(Kind::Unsigned), count(Kind::Int));
    let is_size = |word: &Kind| !matches!(word, Kind::Signed | Kind::Unsigned | Kind::Int);
    let sizes: smallvec::SmallVec<[Kind; 8]> = words.iter().copied().filter(is_size).collect();
    let bits = match (&sizes[..], signs, ints) {
        _ if count(Kind::Complex) > 0 => return Some(BaseType::Unsupported("complex numbers")),
        ([Kind::Void], 0, 0) => return Some(BaseType::Void),
        ([Kind::Bool], 0, 0) => return Some(BaseType::Integer(BOOL)),
        ([Kind::Float], 0, 0) => return Some(BaseType::Float { bytes: 4 }),
        ([Kind::Double], 0, 0) => return Some(BaseType::Float { bytes: 8 }),
        ([Kind::Long, Kind::Double] | [Kind::Double, Kind::Long], 0, 0) => {
            return Some(BaseType::Float { bytes: 16 });
        }
        ([Kind::Char], ..=1, 0) => 8,
        ([Kind::Short], ..=1, ..=1) => 16,
        ([], ..=1, ..=1) => 32,
        ([Kind::Long] | [Kind::Long, Kind::Long], ..=1, ..=1) => 64,
        ([Kind::Int128], ..=1, 0) => 128,
        _ => return None,
    };
    Some(BaseType::Integer(IntType { bits, signed: count(Kind::Unsigned) == 0 }))
}
