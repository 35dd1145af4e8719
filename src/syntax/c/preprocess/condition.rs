//! The conditions of `#if`, in which every number has 64 bits (C17, 6.10.1).
//!
//! Where C leaves a result undefined, this gives gcc's: overflow wraps, and a negative shift goes
//! the other way.

use super::expand::Place;
use super::{Result, Translation, error};
use crate::source::Span;
use crate::syntax::MAX_NESTING;
use crate::syntax::c::names::Names;
use crate::syntax::c::token::{Kind, Token};
use crate::target::Target;

#[derive(Clone, Copy)]
struct Value {
    bits: u64,
    is_unsigned: bool,
}

impl Value {
    fn signed(value: impl Into<i64>) -> Value {
        Value { bits: value.into().cast_unsigned(), is_unsigned: false }
    }

    /// The number that it is in the signed or the unsigned type.
    fn read_as(self, is_unsigned: bool) -> i128 {
        if is_unsigned { self.bits.into() } else { self.bits.cast_signed().into() }
    }
}

/// A parser that computes as it reads.
struct Evaluator<'a> {
    rest: &'a [Token],
    /// The last token that was read.
    last: Span,
    names: &'a Names,
    target: &'a Target,
    depth: usize,
}

impl Translation<'_> {
    pub(super) fn condition(&mut self, operands: &[Token], span: Span) -> Result<bool> {
        let rest = &self.expand_line(operands, Place::Condition, span)?;
        let target = self.options.target.target();
        let mut evaluator = Evaluator { rest, last: span, names: self.names, target, depth: 0 };
        let value = evaluator.expression(0, true)?;
        match evaluator.rest.is_empty() {
            true => Ok(value.bits != 0),
            false => Err(evaluator.expected("an operator")),
        }
    }
}

/// How tightly an infix operator binds.
fn precedence(kind: Kind) -> Option<u8> {
    Some(match kind {
        Kind::Comma => 0,
        Kind::Question => 1,
        Kind::OrOr => 2,
        Kind::AndAnd => 3,
        Kind::Bar => 4,
        Kind::Caret => 5,
        Kind::Ampersand => 6,
        Kind::Equal | Kind::NotEqual => 7,
        Kind::Less | Kind::LessEqual | Kind::Greater | Kind::GreaterEqual => 8,
        Kind::ShiftLeft | Kind::ShiftRight => 9,
        Kind::Plus | Kind::Minus => 10,
        Kind::Star | Kind::Slash | Kind::Percent => 11,
        _ => return None,
    })
}

const PREFIX_PRECEDENCE: u8 = 12;

impl Evaluator<'_> {
    /// Reads an expression whose operators bind at least as tightly as `least`. One that a short
    /// circuit skips is not `live`: only its type matters.
    fn expression(&mut self, least: u8, live: bool) -> Result<Value> {
        if self.depth == MAX_NESTING {
            return Err(error(self.last, "this condition is nested too deeply"));
        }
        self.depth += 1;
        let start = self.rest.first().map_or(self.last, |first| first.span);
        let mut left = self.operand(live)?;
        while let Some(&Token { kind, .. }) = self.rest.first()
            && let Some(level) = precedence(kind).filter(|&level| level >= least)
        {
            self.expect(kind)?;
            let holds = left.bits != 0;
            left = if kind == Kind::Question {
                let yes = self.expression(0, live && holds)?;
                self.expect(Kind::Colon)?;
                let no = self.expression(level, live && !holds)?;
                let is_unsigned = yes.is_unsigned || no.is_unsigned;
                Value { is_unsigned, ..if holds { yes } else { no } }
            } else {
                let is_skipped = kind == if holds { Kind::OrOr } else { Kind::AndAnd };
                let right = self.expression(level + 1, live && !is_skipped)?;
                let value = apply(kind, left, right).or((!live).then_some(left));
                value.ok_or_else(|| error(start.to(self.last), "division by zero in `#if`"))?
            };
        }
        self.depth -= 1;
        Ok(left)
    }

    fn operand(&mut self, live: bool) -> Result<Value> {
        use Kind::{Bang, Character, Minus, Number, OpenParen, Plus, Tilde};
        let starts = |token: &&Token| {
            token.kind.is_word()
                || matches!(
                    token.kind,
                    Number | Character | OpenParen | Plus | Minus | Tilde | Bang
                )
        };
        let &token =
            self.rest.first().filter(starts).ok_or_else(|| self.expected("an expression"))?;
        self.expect(token.kind)?;
        let spelling = self.names.spell(token);
        let invalid = || error(token.span, format!("`{spelling}` is not an integer"));
        match token.kind {
            Number => number(spelling).ok_or_else(invalid),
            Character => character(spelling, self.target).ok_or_else(invalid),
            OpenParen => {
                let value = self.expression(0, live)?;
                self.expect(Kind::CloseParen).map(|()| value)
            }
            Plus | Minus | Tilde | Bang => {
                let value = self.expression(PREFIX_PRECEDENCE, live)?;
                Ok(match token.kind {
                    Minus => Value { bits: value.bits.wrapping_neg(), ..value },
                    Tilde => Value { bits: !value.bits, ..value },
                    Bang => Value::signed(value.bits == 0),
                    _ => value,
                })
            }
            _ if self.rest.first().is_some_and(|next| next.kind == OpenParen) => {
                let unknown = error(token.span, format!("`{spelling}` is not a macro"));
                Err(Box::new(unknown.with_help(format!("define it with `-D '{spelling}(x)=0'`"))))
            }
            _ => Ok(Value::signed(0)),
        }
    }

    fn expect(&mut self, kind: Kind) -> Result<()> {
        match self.rest {
            [next, rest @ ..] if next.kind == kind => {
                (self.last, self.rest) = (next.span, rest);
                Ok(())
            }
            _ => Err(self.expected(&format!("`{}`", kind.punctuation().unwrap_or_default()))),
        }
    }

    fn expected(&self, what: &str) -> Box<crate::diagnostic::Diagnostic> {
        match self.rest.first() {
            Some(&next) => {
                error(next.span, format!("expected {what}, found `{}`", self.names.spell(next)))
            }
            None => error(self.last, format!("expected {what}, but the text ends")),
        }
    }
}

/// `None` for a division by zero.
fn apply(operator: Kind, left: Value, right: Value) -> Option<Value> {
    let is_unsigned = left.is_unsigned || right.is_unsigned;
    let (a, b) = (left.read_as(is_unsigned), right.read_as(is_unsigned));
    let truth = |holds| Some(Value::signed(holds));
    let result = match operator {
        Kind::Comma => return Some(right),
        Kind::OrOr => return truth(a != 0 || b != 0),
        Kind::AndAnd => return truth(a != 0 && b != 0),
        Kind::Equal => return truth(a == b),
        Kind::NotEqual => return truth(a != b),
        Kind::Less => return truth(a < b),
        Kind::LessEqual => return truth(a <= b),
        Kind::Greater => return truth(a > b),
        Kind::GreaterEqual => return truth(a >= b),
        Kind::ShiftLeft => return Some(shift(left, right.read_as(right.is_unsigned))),
        Kind::ShiftRight => return Some(shift(left, -right.read_as(right.is_unsigned))),
        Kind::Bar => a | b,
        Kind::Caret => a ^ b,
        Kind::Ampersand => a & b,
        Kind::Plus => a + b,
        Kind::Minus => a - b,
        Kind::Star => a.wrapping_mul(b),
        Kind::Slash => a.checked_div(b)?,
        _ => a.checked_rem(b)?,
    };
    Some(Value { bits: result as u64, is_unsigned })
}

fn shift(value: Value, leftwards: i128) -> Value {
    let (number, amount) = (value.read_as(value.is_unsigned), leftwards.abs().min(64));
    Value { bits: if leftwards < 0 { number >> amount } else { number << amount } as u64, ..value }
}

fn number(spelling: &str) -> Option<Value> {
    let text = spelling.replace('\'', "");
    let unsuffixed = text.trim_end_matches(['u', 'U', 'l', 'L']);
    let suffix = &text[unsuffixed.len()..];
    let length = suffix.strip_prefix(['u', 'U']).or(suffix.strip_suffix(['u', 'U']));
    let (radix, digits) = match unsuffixed.as_bytes() {
        _ if !matches!(length.unwrap_or(suffix), "" | "l" | "L" | "ll" | "LL") => return None,
        [b'0', b'x' | b'X', _, ..] => (16, &unsuffixed[2..]),
        [b'0', b'b' | b'B', _, ..] => (2, &unsuffixed[2..]),
        [b'0', ..] => (8, unsuffixed),
        _ => (10, unsuffixed),
    };
    let (mut bits, mut fits) = (0u64, true);
    for digit in digits.chars() {
        let wide = u128::from(bits) * u128::from(radix) + u128::from(digit.to_digit(radix)?);
        (bits, fits) = (wide as u64, fits && wide >> 64 == 0);
    }
    Some(Value { bits, is_unsigned: length.is_some() || (fits && bits >> 63 == 1) })
}

fn character(spelling: &str, target: &Target) -> Option<Value> {
    let (prefix, quoted) = spelling.split_once('\'')?;
    let units = code_units(quoted.strip_suffix('\'')?, matches!(prefix, "L" | "u" | "U"))?;
    let width = |integer| u32::from(target.int_type(integer).bits);
    let (value, bits, is_signed) = match (prefix, &units[..]) {
        ("", &[unit]) => (unit, 8, target.is_char_signed),
        ("", _) => {
            let all = units.iter().fold(0, |all, unit| all << 8 | unit & 0xFF);
            (all, width(crate::target::Rank::Int.signed()), true)
        }
        ("L", &[.., unit]) => (unit, width(target.wchar_t), target.wchar_t.is_signed),
        ("u8", &[.., unit]) => (unit, 8, false),
        ("u", &[.., unit]) => (unit, 16, false),
        (_, units) => (*units.last()?, 32, false),
    };
    let high = Value { bits: u64::from(value) << (64 - bits), is_unsigned: !is_signed };
    Some(shift(high, i128::from(bits) - 64))
}

/// The characters of `text` if it `is_wide`, and else its bytes in UTF-8.
fn code_units(mut text: &str, is_wide: bool) -> Option<Vec<u32>> {
    fn take_number(text: &mut &str, radix: u32, most: usize) -> Option<u32> {
        let length = text.chars().take(most).take_while(|each| each.is_digit(radix)).count();
        let digits;
        (digits, *text) = text.split_at(length);
        u64::from_str_radix(digits, radix).ok().map(|number| number as u32)
    }
    let mut units = vec![];
    while !text.is_empty() {
        let escaped = text.strip_prefix('\\');
        let mut chars = escaped.unwrap_or(text).chars();
        let letter = chars.next()?;
        text = chars.as_str();
        let character = match (escaped, letter) {
            (Some(digits), '0'..='7') => {
                text = digits;
                units.push(take_number(&mut text, 8, 3)?);
                continue;
            }
            (Some(_), 'x') => {
                units.push(take_number(&mut text, 16, usize::MAX)?);
                continue;
            }
            (Some(_), 'u') => char::from_u32(take_number(&mut text, 16, 4)?)?,
            (Some(_), 'U') => char::from_u32(take_number(&mut text, 16, 8)?)?,
            (Some(_), 'e' | 'E') => '\x1B',
            (Some(_), _) if let Some(at) = "abtnvfr".find(letter) => char::from(7 + at as u8),
            _ => letter,
        };
        match is_wide {
            true => units.push(character.into()),
            false => units.extend(character.to_string().bytes().map(u32::from)),
        }
    }
    Some(units)
}
