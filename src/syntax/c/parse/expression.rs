//! Expressions. Binary operators are parsed by precedence climbing, with one look-up for each.

use chumsky::prelude::*;
use impcheck_domains::{Op, Relation, Rounding};

use super::declaration::type_name;
use super::error::{Error, Problem};
use super::rule::{
    Input, Lookahead, Parsed, Rule, list, name, nested, optional_before, parenthesized,
    skipped_group, token,
};
use super::specifiers::starts_specifiers;
use super::statement::block;
use crate::syntax::c::ast::{BaseType, Binary, ExprId, ExprKind, Specifiers, TypeName, Unary};
use crate::syntax::c::literal;
use crate::syntax::c::target::INT;
use crate::syntax::c::token::{Kind, Token};

/// How tightly an operator binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Comma,
    Assignment,
    Conditional,
    Equivalence,
    Implication,
    Or,
    ExclusiveOr,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Equality,
    Order,
    Shift,
    Sum,
    Product,
}

#[derive(Clone, Copy)]
enum Infix {
    Binary(Binary),
    Assign(Option<Op>),
    Conditional,
    Implies,
    /// Compares the truth of the operands.
    Truths(Relation),
}

pub fn expression<'a>() -> impl Rule<'a, ExprId> {
    custom(|input: &mut Input<'a, '_>| tighter_than(input, None))
}

/// An expression with no comma outside brackets.
pub fn assignment<'a>() -> impl Rule<'a, ExprId> {
    custom(|input: &mut Input<'a, '_>| tighter_than(input, Some(Level::Comma)))
}

#[inline]
fn infix(kind: Kind, is_in_logic: bool) -> Option<(Level, Infix)> {
    let arithmetic = |level, op| (level, Infix::Binary(Binary::Arithmetic(op)));
    let compare = |level, relation| (level, Infix::Binary(Binary::Compare(relation)));
    let assign = |op| (Level::Assignment, Infix::Assign(Some(op)));
    let equality = if is_in_logic { Level::Order } else { Level::Equality };
    Some(match kind {
        Kind::Star => arithmetic(Level::Product, Op::Mul),
        Kind::Slash => arithmetic(Level::Product, Op::Div(Rounding::Truncate)),
        Kind::Percent => arithmetic(Level::Product, Op::Rem(Rounding::Truncate)),
        Kind::Plus => arithmetic(Level::Sum, Op::Add),
        Kind::Minus => arithmetic(Level::Sum, Op::Sub),
        Kind::ShiftLeft => arithmetic(Level::Shift, Op::Shl),
        Kind::ShiftRight => arithmetic(Level::Shift, Op::Shr),
        Kind::Less => compare(Level::Order, Relation::Lt),
        Kind::LessEqual => compare(Level::Order, Relation::Le),
        Kind::Greater => compare(Level::Order, Relation::Gt),
        Kind::GreaterEqual => compare(Level::Order, Relation::Ge),
        Kind::Equal => compare(equality, Relation::Eq),
        Kind::NotEqual => compare(equality, Relation::Ne),
        Kind::Ampersand => arithmetic(Level::BitAnd, Op::And),
        Kind::Caret => arithmetic(Level::BitXor, Op::Xor),
        Kind::Bar => arithmetic(Level::BitOr, Op::Or),
        Kind::AndAnd => (Level::And, Infix::Binary(Binary::And)),
        Kind::OrOr => (Level::Or, Infix::Binary(Binary::Or)),
        Kind::ExclusiveOr if is_in_logic => (Level::ExclusiveOr, Infix::Truths(Relation::Ne)),
        Kind::Implies if is_in_logic => (Level::Implication, Infix::Implies),
        Kind::Equivalent if is_in_logic => (Level::Equivalence, Infix::Truths(Relation::Eq)),
        Kind::Question => (Level::Conditional, Infix::Conditional),
        Kind::Assign => (Level::Assignment, Infix::Assign(None)),
        Kind::StarAssign => assign(Op::Mul),
        Kind::SlashAssign => assign(Op::Div(Rounding::Truncate)),
        Kind::PercentAssign => assign(Op::Rem(Rounding::Truncate)),
        Kind::PlusAssign => assign(Op::Add),
        Kind::MinusAssign => assign(Op::Sub),
        Kind::ShiftLeftAssign => assign(Op::Shl),
        Kind::ShiftRightAssign => assign(Op::Shr),
        Kind::AmpersandAssign => assign(Op::And),
        Kind::CaretAssign => assign(Op::Xor),
        Kind::BarAssign => assign(Op::Or),
        Kind::Comma => (Level::Comma, Infix::Binary(Binary::Comma)),
        _ => return None,
    })
}

fn tighter_than(input: &mut Input<'_, '_>, floor: Option<Level>) -> Parsed<ExprId> {
    nested(input, |input| {
        let first = input.ahead(0);
        let mut left = prefixed(input)?;
        // In ACSL, `a < b < c` compares `b` twice.
        let mut chained = None;
        let is_in_logic = input.state().is_in_logic;
        while let Some((level, operator)) = infix(input.ahead(0).kind, is_in_logic)
            && Some(level) > floor
        {
            deepen(input)?;
            let sign = input.advance();
            let earlier_chains = input.state().chains;
            let (mut kind, right) = operation(input, left, level, operator)?;
            let is_link = is_in_logic && level == Level::Order;
            let holds_chain = input.state().chains > earlier_chains;
            if let (Some((middle, is_nested)), Infix::Binary(op), true) =
                (chained, operator, is_link)
            {
                input.state().chains += 1;
                // Each level of nesting would double the size.
                let link = match is_nested {
                    true => ExprKind::Unsupported("chains of comparisons inside such chains"),
                    false => ExprKind::Binary(op, middle, right),
                };
                kind = ExprKind::Binary(Binary::And, left, add(input, link, first));
            }
            chained = is_link.then_some((right, holds_chain));
            left = add(input, kind, Token { span: first.span.to(sign.span), ..first });
        }
        Ok(left)
    })
}

/// Reads what follows an infix operator, and gives the operation and its last operand.
#[inline]
fn operation(
    input: &mut Input<'_, '_>,
    left: ExprId,
    level: Level,
    operator: Infix,
) -> Parsed<(ExprKind, ExprId)> {
    let (middle, floor) = match operator {
        Infix::Conditional => {
            (input.parse(optional_before(Kind::Colon, expression()))?, Level::Assignment)
        }
        Infix::Assign(_) => (None, Level::Comma),
        Infix::Implies => (None, Level::Equivalence),
        Infix::Binary(_) | Infix::Truths(_) => (None, level),
    };
    let right = tighter_than(input, Some(floor))?;
    let mut not = |operand| {
        let span = *input.state().span_of(operand);
        input.state().add(ExprKind::Unary(Unary::Not, operand), span)
    };
    let kind = match operator {
        Infix::Binary(op) => ExprKind::Binary(op, left, right),
        Infix::Assign(op) => ExprKind::Assign(op, left, right),
        Infix::Conditional => ExprKind::Conditional(left, middle, right),
        Infix::Implies => ExprKind::Binary(Binary::Or, not(left), right),
        Infix::Truths(relation) => {
            ExprKind::Binary(Binary::Compare(relation), not(left), not(right))
        }
    };
    Ok((kind, right))
}

/// Makes what has been read the operand of a further operator.
#[inline]
fn deepen(input: &mut Input<'_, '_>) -> Parsed<()> {
    input.state().deepest += 1;
    if input.state().is_too_deep() { input.fail(Problem::TooDeep) } else { Ok(()) }
}

/// Adds an expression that reaches from `first` to the last token that was taken.
#[inline]
fn add(input: &mut Input<'_, '_>, kind: ExprKind, first: Token) -> ExprId {
    let span = input.span_from_token(first);
    input.state().add(kind, span)
}

fn prefixed(input: &mut Input<'_, '_>) -> Parsed<ExprId> {
    let first = input.ahead(0);
    let kind = match first.kind {
        Kind::Plus => ExprKind::Unary(Unary::Plus, operand(input)?),
        Kind::Minus => ExprKind::Unary(Unary::Minus, operand(input)?),
        Kind::Tilde => ExprKind::Unary(Unary::Complement, operand(input)?),
        Kind::Bang => ExprKind::Unary(Unary::Not, operand(input)?),
        Kind::Star => ExprKind::Unary(Unary::Dereference, operand(input)?),
        Kind::Ampersand | Kind::AndAnd => ExprKind::Unary(Unary::Address, operand(input)?),
        Kind::PlusPlus => {
            ExprKind::Step { op: Op::Add, target: operand(input)?, is_postfix: false }
        }
        Kind::MinusMinus => {
            ExprKind::Step { op: Op::Sub, target: operand(input)?, is_postfix: false }
        }
        Kind::Sizeof => ExprKind::SizeOf(measured(input)?),
        Kind::Alignof => ExprKind::AlignOf(measured(input)?),
        Kind::OpenParen if starts_specifiers(input, 1) => cast(input)?,
        _ => return postfixed(input),
    };
    Ok(add(input, kind, first))
}

/// Skips a prefix operator, and reads its operand.
fn operand(input: &mut Input<'_, '_>) -> Parsed<ExprId> {
    input.advance();
    nested(input, prefixed)
}

fn cast(input: &mut Input<'_, '_>) -> Parsed<ExprKind> {
    let ty = input.parse(parenthesized(type_name()))?;
    if input.sees(Kind::OpenBrace) {
        input.parse(skipped_group())?;
        return Ok(ExprKind::Unsupported("compound literals"));
    }
    Ok(ExprKind::Cast(Box::new(ty), nested(input, prefixed)?))
}

/// Skips `sizeof` or the like, and reads a type or an expression that stands for its type.
pub fn measured(input: &mut Input<'_, '_>) -> Parsed<Box<TypeName>> {
    if input.ahead(1).kind == Kind::OpenParen && starts_specifiers(input, 2) {
        input.advance();
        return input.parse(parenthesized(type_name())).map(Box::new);
    }
    let specifiers = Specifiers { base: BaseType::Of(operand(input)?), ..Specifiers::default() };
    Ok(Box::new(TypeName { specifiers, ..TypeName::default() }))
}

#[inline]
fn postfixed(input: &mut Input<'_, '_>) -> Parsed<ExprId> {
    let first = input.ahead(0);
    let mut target = primary(input)?;
    while let Kind::OpenParen
    | Kind::OpenBracket
    | Kind::Dot
    | Kind::Arrow
    | Kind::PlusPlus
    | Kind::MinusMinus = input.ahead(0).kind
    {
        deepen(input)?;
        let step = |op| ExprKind::Step { op, target, is_postfix: true };
        let kind = match input.ahead(0).kind {
            Kind::OpenParen => {
                let arguments =
                    token(Kind::OpenParen).ignore_then(list(Kind::CloseParen, assignment()));
                ExprKind::Call(target, input.parse(arguments)?.into())
            }
            Kind::OpenBracket => {
                let index =
                    expression().delimited_by(token(Kind::OpenBracket), token(Kind::CloseBracket));
                ExprKind::Index(target, input.parse(index)?)
            }
            sign @ (Kind::Dot | Kind::Arrow) => {
                input.parse(token(sign).then(name()))?;
                ExprKind::Unsupported("structs and unions")
            }
            sign => {
                input.advance();
                step(if sign == Kind::PlusPlus { Op::Add } else { Op::Sub })
            }
        };
        target = add(input, kind, first);
    }
    Ok(target)
}

#[inline]
fn primary(input: &mut Input<'_, '_>) -> Parsed<ExprId> {
    let (at, first) = (input.position(), input.ahead(0));
    let names = input.state().names;
    let spelling = || &names[first.symbol];
    let kind = match first.kind {
        Kind::Name if matches!(spelling(), "__builtin_va_arg" | "va_arg") => {
            return refused(input, "variable argument lists");
        }
        Kind::Name if matches!(spelling(), "__builtin_offsetof" | "offsetof") => {
            return refused(input, "structs and unions");
        }
        Kind::Generic => return refused(input, "generic selections"),
        Kind::Name => Ok(ExprKind::Name(first.symbol)),
        Kind::Number => literal::number(spelling()),
        Kind::Character => literal::character(spelling()),
        Kind::LogicWord if input.state().is_in_logic => Ok(match spelling() {
            r"\true" => ExprKind::Integer(1, INT),
            r"\false" => ExprKind::Integer(0, INT),
            _ => ExprKind::Unsupported("ACSL's quantifiers and built-in functions"),
        }),
        Kind::Text => return text(input),
        Kind::OpenParen => return group(input),
        _ => return input.fail(Problem::Expected("an expression")),
    };
    let kind = kind.map_err(|message| Error { at, problem: Problem::Invalid(message) })?;
    input.advance();
    Ok(input.state().add(kind, first.span))
}

/// A word with operands in parentheses that need not be expressions.
fn refused(input: &mut Input<'_, '_>, features: &'static str) -> Parsed<ExprId> {
    let first = input.advance();
    if input.sees(Kind::OpenParen) {
        input.parse(skipped_group())?;
    }
    Ok(add(input, ExprKind::Unsupported(features), first))
}

fn group(input: &mut Input<'_, '_>) -> Parsed<ExprId> {
    let open = input.advance();
    let inner = if input.sees(Kind::OpenBrace) {
        let statements = nested(input, |input| input.parse(block()))?;
        input.state().add(ExprKind::Block(statements), open.span)
    } else {
        input.parse(expression())?
    };
    let close = input.parse(token(Kind::CloseParen))?;
    *input.state().span_of(inner) = open.span.to(close.span);
    Ok(inner)
}

/// Strings that follow each other are one.
fn text(input: &mut Input<'_, '_>) -> Parsed<ExprId> {
    let (first, names) = (input.ahead(0), input.state().names);
    let mut bytes = Some(vec![]);
    while input.sees(Kind::Text) {
        match (literal::text(&names[input.ahead(0).symbol]), &mut bytes) {
            (Err(message), _) => return input.fail(Problem::Invalid(message)),
            (Ok(Some(part)), Some(bytes)) => bytes.extend(part),
            _ => bytes = None,
        }
        input.advance();
    }
    let wide = ExprKind::Unsupported("wide strings");
    Ok(add(input, bytes.map_or(wide, |bytes| ExprKind::Text(bytes.into())), first))
}
