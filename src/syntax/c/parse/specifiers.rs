//! The words that start a declaration: its storage, qualifiers, attributes and base type.

use chumsky::prelude::*;
use smallvec::SmallVec;

use super::error::{Error, Problem};
use super::expression::{assignment, type_or_expression};
use super::rule::{Input, Lookahead, Parsed, Rule, list, name, nested, parenthesized};
use super::tagged::{enumeration, record};
use crate::syntax::c::MAX_ERRORS;
use crate::syntax::c::ast::{
    Attribute, AttributeKind, BaseType, Basic, ExprId, ExprKind, Measure, Operand, Specifiers,
    Storage,
};
use crate::syntax::c::token::Kind;
use crate::syntax::c::typed::Qualifiers;
use crate::target::{Integer, Rank};

/// Whether the token that is `distance` past the next one can start a declaration.
#[inline]
pub fn starts_specifiers(input: &mut Input<'_, '_>, distance: usize) -> bool {
    use Kind::*;
    let token = input.ahead(distance);
    match token.kind {
        Name => input.state().is_type_name(token),
        Enum | Struct | Union | Typeof | TypeofUnqual | Typedef | Extern | Static | Auto
        | Register | ThreadLocal | Constexpr | Inline | NoReturn | Alignas | Attribute => true,
        kind => is_type_word(kind) || qualifier(kind).is_some(),
    }
}

fn is_type_word(kind: Kind) -> bool {
    use Kind::*;
    matches!(kind, Void | Bool | Float | Double | Complex | Signed | Unsigned)
        || matches!(kind, Char | Short | Int | Long | Int128 | BitInt)
}

pub fn qualifier(kind: Kind) -> Option<Qualifiers> {
    match kind {
        Kind::Const => Some(Qualifiers::CONST),
        Kind::Volatile => Some(Qualifiers::VOLATILE),
        Kind::Restrict => Some(Qualifiers::RESTRICT),
        Kind::Atomic => Some(Qualifiers::ATOMIC),
        _ => None,
    }
}

/// Adds the attributes that come next, if any do, to `found`.
#[inline]
pub fn attributes(input: &mut Input<'_, '_>, found: &mut Vec<Attribute>) -> Parsed<()> {
    while let Kind::Attribute | Kind::NoReturn | Kind::Alignas = input.ahead(0).kind {
        found.push(attribute(input)?);
    }
    Ok(())
}

fn attribute(input: &mut Input<'_, '_>) -> Parsed<Attribute> {
    let word = input.advance();
    let arguments = match word.kind {
        Kind::Attribute => input.parse(list(Kind::CloseParen, assignment()))?,
        Kind::Alignas => vec![match input.parse(parenthesized(type_or_expression()))? {
            Operand::Expression(bytes) => bytes,
            ty => input.state().add(ExprKind::Measure(Measure::Alignment, ty), word.span),
        }],
        _ => vec![],
    };
    let kind = AttributeKind::named(&input.state().names[word.symbol]);
    Ok(Attribute { kind: kind.unwrap_or(AttributeKind::Aligned), span: word.span, arguments })
}

pub fn specifiers<'a>() -> impl Rule<'a, Specifiers> {
    custom(|input: &mut Input<'a, '_>| nested(input, read_specifiers))
}

fn read_specifiers(input: &mut Input<'_, '_>) -> Parsed<Specifiers> {
    let at = input.position();
    let mut found = Specifiers { span: input.ahead(0).span, ..Specifiers::default() };
    let mut words = SmallVec::<[Kind; 8]>::new();
    let (mut is_auto, mut width) = (false, None);
    loop {
        attributes(input, &mut found.attributes)?;
        let next = input.ahead(0);
        let has_base = !matches!(found.base, BaseType::Implicit);
        if words.is_empty() && !has_base && compound_type(input, &mut found)? {
            continue;
        }
        match next.kind {
            Kind::Typedef => found.storage = Storage::Typedef,
            Kind::Extern => found.storage = Storage::Extern,
            Kind::Static => found.storage = Storage::Static,
            Kind::Register => found.storage = Storage::Register,
            Kind::Auto => is_auto = true,
            Kind::Inline => found.is_inline = true,
            Kind::Constexpr => found.is_constexpr = true,
            // With one thread, that is as long as the program.
            Kind::ThreadLocal => {}
            Kind::Name if is_complex_float(input, &words) => words.push(Kind::Double),
            kind if is_type_word(kind) => words.push(kind),
            kind => match qualifier(kind) {
                Some(qualifier) => found.qualifiers = found.qualifiers | qualifier,
                None => break,
            },
        }
        input.advance();
        if next.kind == Kind::BitInt {
            width = Some(input.parse(parenthesized(assignment()))?);
        }
    }
    let invalid = Error { at, problem: Problem::Invalid("these words name no type") };
    found.base = match (found.base, &words[..]) {
        (BaseType::Implicit, []) if is_auto => BaseType::Inferred,
        (base, []) => base,
        (BaseType::Implicit, _) => basic_type(&words, width).ok_or(invalid)?,
        (BaseType::Named(_), [Kind::Complex]) => BaseType::Complex(Basic::Double),
        _ => return Err(invalid),
    };
    Ok(found)
}

/// Whether the next token is the second of `_Complex _Float64` or the like.
fn is_complex_float(input: &mut Input<'_, '_>, words: &[Kind]) -> bool {
    let symbol = input.ahead(0).symbol;
    words == [Kind::Complex] && input.state().names[symbol].starts_with("_Float")
}

/// Reads a type that is not made of keywords alone, or passes over a keyword of another compiler.
/// Gives whether it did either.
fn compound_type(input: &mut Input<'_, '_>, found: &mut Specifiers) -> Parsed<bool> {
    let (next, second) = (input.ahead(0), input.ahead(1).kind);
    found.base = match next.kind {
        Kind::Name if input.state().is_type_name(next) => BaseType::Named(input.parse(name())?),
        Kind::Name if second != Kind::Attribute && starts_specifiers(input, 1) => {
            let at = input.position();
            if input.state().foreign_words.len() < MAX_ERRORS {
                input.state().foreign_words.push(at);
            }
            input.advance();
            return Ok(true);
        }
        Kind::Name if matches!(second, Kind::Name | Kind::Star) => {
            return input.fail(Problem::UnknownType);
        }
        Kind::Struct | Kind::Union => BaseType::Record(record(input)?),
        Kind::Enum => BaseType::Enum(enumeration(input)?),
        Kind::Atomic if second != Kind::OpenParen => return Ok(false),
        Kind::Typeof | Kind::TypeofUnqual | Kind::Atomic => {
            input.advance();
            found.qualifiers = found.qualifiers | qualifier(next.kind).unwrap_or_default();
            let operand = input.parse(parenthesized(type_or_expression()))?;
            BaseType::Of { operand, keeps_qualifiers: next.kind == Kind::Typeof }
        }
        _ => return Ok(false),
    };
    Ok(true)
}

/// The type that keywords such as `unsigned long int` name, in any order.
fn basic_type(words: &[Kind], width: Option<ExprId>) -> Option<BaseType> {
    let count = |kind| words.iter().filter(|&&word| word == kind).count();
    let (signs, ints) = (count(Kind::Signed) + count(Kind::Unsigned), count(Kind::Int));
    let (is_signed, is_complex) = (count(Kind::Unsigned) == 0, count(Kind::Complex) > 0);
    let is_size =
        |word: &Kind| !matches!(word, Kind::Signed | Kind::Unsigned | Kind::Int | Kind::Complex);
    let sizes: SmallVec<[Kind; 8]> = words.iter().copied().filter(is_size).collect();
    let integer = |rank| Basic::Integer(Integer { rank, is_signed });
    let basic = match (&sizes[..], signs, ints) {
        ([Kind::Void], 0, 0) => Basic::Void,
        ([Kind::Bool], 0, 0) => Basic::Bool,
        ([Kind::Char], 0, 0) => Basic::Char,
        ([Kind::Float], 0, 0) => Basic::Float,
        ([Kind::Double] | [], 0, 0) => Basic::Double,
        ([Kind::Long, Kind::Double] | [Kind::Double, Kind::Long], 0, 0) => Basic::LongDouble,
        ([Kind::Char], 1, 0) => integer(Rank::Char),
        ([Kind::Short], ..=1, ..=1) => integer(Rank::Short),
        ([], ..=1, ..=1) => integer(Rank::Int),
        ([Kind::Long], ..=1, ..=1) => integer(Rank::Long),
        ([Kind::Long, Kind::Long], ..=1, ..=1) => integer(Rank::LongLong),
        ([Kind::Int128], ..=1, 0) => integer(Rank::Int128),
        ([Kind::BitInt], ..=1, 0) => return Some(BaseType::BitInt { width: width?, is_signed }),
        _ => return None,
    };
    Some(if is_complex { BaseType::Complex(basic) } else { BaseType::Basic(basic) })
}
