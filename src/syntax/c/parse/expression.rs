//! Expressions. Binary operators are parsed by precedence climbing, with one look-up for each.

use chumsky::prelude::*;
use impcheck_domains::{Op, Relation, Rounding};

use super::declaration::{initializer, type_name};
use super::error::Problem;
use super::primary::primary;
use super::rule::{
    Input, Lookahead, Parsed, Rule, list, name, nested, optional_before, parenthesized, token,
};
use super::specifiers::starts_specifiers;
use crate::syntax::c::ast::{Binary, ExprId, ExprKind, Measure, Operand, TypeName, Unary};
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
pub fn add(input: &mut Input<'_, '_>, kind: ExprKind, first: Token) -> ExprId {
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
        Kind::Ampersand => ExprKind::Unary(Unary::Address, operand(input)?),
        Kind::AndAnd => ExprKind::LabelAddress(input.parse(token(first.kind).ignore_then(name()))?),
        Kind::ComplexPart => ExprKind::Unary(Unary::ComplexPart, operand(input)?),
        Kind::PlusPlus => {
            ExprKind::Step { op: Op::Add, target: operand(input)?, is_postfix: false }
        }
        Kind::MinusMinus => {
            ExprKind::Step { op: Op::Sub, target: operand(input)?, is_postfix: false }
        }
        Kind::Sizeof => ExprKind::Measure(Measure::Size, measured(input)?),
        Kind::Alignof => ExprKind::Measure(Measure::Alignment, measured(input)?),
        Kind::PreferredAlignof => ExprKind::Measure(Measure::PreferredAlignment, measured(input)?),
        Kind::OpenParen if starts_specifiers(input, 1) => {
            let ty = Box::new(input.parse(parenthesized(type_name()))?);
            if input.sees(Kind::OpenBrace) {
                return compound_literal(input, *ty, first);
            }
            ExprKind::Cast(ty, nested(input, prefixed)?)
        }
        _ => return primary(input).and_then(|target| postfixed(input, target, first)),
    };
    Ok(add(input, kind, first))
}

/// Skips a prefix operator, and reads its operand.
fn operand(input: &mut Input<'_, '_>) -> Parsed<ExprId> {
    input.advance();
    nested(input, prefixed)
}

/// Reads what follows the type in `(type){…}`.
fn compound_literal(input: &mut Input<'_, '_>, ty: TypeName, first: Token) -> Parsed<ExprId> {
    let kind = ExprKind::Literal(Box::new((ty, initializer(input)?)));
    let literal = add(input, kind, first);
    postfixed(input, literal, first)
}

/// Skips `sizeof` or the like, and reads its operand.
fn measured(input: &mut Input<'_, '_>) -> Parsed<Operand> {
    let open = input.ahead(1);
    if open.kind != Kind::OpenParen || !starts_specifiers(input, 2) {
        return operand(input).map(Operand::Expression);
    }
    input.advance();
    let ty = Box::new(input.parse(parenthesized(type_name()))?);
    match input.sees(Kind::OpenBrace) {
        true => compound_literal(input, *ty, open).map(Operand::Expression),
        false => Ok(Operand::Type(ty)),
    }
}

pub fn type_or_expression<'a>() -> impl Rule<'a, Operand> {
    custom(|input: &mut Input<'a, '_>| match starts_specifiers(input, 0) {
        true => input.parse(type_name()).map(Box::new).map(Operand::Type),
        false => input.parse(expression()).map(Operand::Expression),
    })
}

/// Applies the operators that follow `target`, which starts at `first`.
#[inline]
fn postfixed(input: &mut Input<'_, '_>, mut target: ExprId, first: Token) -> Parsed<ExprId> {
    while let Kind::OpenParen
    | Kind::OpenBracket
    | Kind::Dot
    | Kind::Arrow
    | Kind::PlusPlus
    | Kind::MinusMinus = input.ahead(0).kind
    {
        deepen(input)?;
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
                let member = input.parse(token(sign).ignore_then(name()))?;
                if sign == Kind::Arrow {
                    target = add(input, ExprKind::Unary(Unary::Dereference, target), first);
                }
                ExprKind::Member(target, member)
            }
            sign => {
                input.advance();
                let op = if sign == Kind::PlusPlus { Op::Add } else { Op::Sub };
                ExprKind::Step { op, target, is_postfix: true }
            }
        };
        target = add(input, kind, first);
    }
    Ok(target)
}
