//! The values and types of numbers, characters and strings.

use std::borrow::Cow;

use impcheck_domains::Int;

use super::{Result, Typer, error};
use crate::source::Span;
use crate::syntax::c::ast::Basic;
use crate::syntax::c::float::Float;
use crate::syntax::c::literal::{self, Number};
use crate::syntax::c::names::Symbol;
use crate::syntax::c::predefined::PredefinedType;
use crate::syntax::c::typed::{
    BytesId, ExprId, ExprKind, FloatId, Initializer, Length, ObjectId, Part, Storage, Type,
    TypeKind, push,
};
use crate::target::{Integer, Rank};

const UNKNOWN_SUFFIX: &str = "this number has an unknown suffix";

/// The content of a string.
pub struct Text {
    pub element: Type,
    /// With the final zero.
    pub bytes: Vec<u8>,
}

impl Typer<'_> {
    pub(super) fn number(&mut self, symbol: Symbol, span: Span) -> Result<ExprId> {
        let spelling = match &self.names[symbol] {
            spelling if spelling.contains('\'') => Cow::Owned(spelling.replace('\'', "")),
            spelling => Cow::Borrowed(spelling),
        };
        match literal::number(&spelling).map_err(|message| error(span, message))? {
            Number::Integer { suffix, .. } | Number::Float { suffix, .. }
                if suffix.contains(['i', 'I', 'j', 'J']) =>
            {
                let ty = self.unknown_type("complex numbers");
                self.unmodelled("complex numbers", &[], ty, span)
            }
            Number::Integer { value, is_decimal, suffix } => {
                let ty = self.integer_type(value, is_decimal, suffix);
                Ok(self.integer(value, ty.ok_or_else(|| error(span, UNKNOWN_SUFFIX))?, span))
            }
            Number::Float { digits, suffix } => {
                let ty =
                    self.float_with_suffix(suffix).ok_or_else(|| error(span, UNKNOWN_SUFFIX))?;
                self.float_literal(digits, ty, span)
            }
        }
    }

    /// The first type that the suffix allows and that holds `value`.
    fn integer_type(&mut self, value: u64, is_decimal: bool, suffix: &str) -> Option<Type> {
        let length = suffix.strip_prefix(['u', 'U']).or_else(|| suffix.strip_suffix(['u', 'U']));
        let (is_unsigned, bits) = (length.is_some(), u64::BITS - value.leading_zeros());
        let ranks: &[Rank] = match length.unwrap_or(suffix) {
            "" => &[Rank::Int, Rank::Long, Rank::LongLong],
            "l" | "L" => &[Rank::Long, Rank::LongLong],
            "ll" | "LL" => &[Rank::LongLong],
            "wb" | "WB" => {
                let bits = bits.max(1) + u32::from(!is_unsigned);
                return Some(self.bit_precise(bits.into(), !is_unsigned));
            }
            _ => return None,
        };
        let suits = |it: &Integer| {
            let is_allowed = if it.is_signed { !is_unsigned } else { is_unsigned || !is_decimal };
            is_allowed && bits + u32::from(it.is_signed) <= self.target.int_type(*it).bits.into()
        };
        let widest =
            if self.target.has_int128 { Rank::Int128.signed() } else { Rank::LongLong.unsigned() };
        let found = ranks.iter().flat_map(|rank| [rank.signed(), rank.unsigned()]).find(suits);
        Some(Type::standard(found.unwrap_or(widest)))
    }

    pub(super) fn float_with_suffix(&mut self, suffix: &str) -> Option<Type> {
        let name = match suffix {
            "" | "d" | "D" => return Some(self.basic_type(Basic::Double)),
            "f" | "F" => return Some(self.basic_type(Basic::Float)),
            "l" | "L" => return Some(self.basic_type(Basic::LongDouble)),
            "q" | "Q" => "__float128".into(),
            "w" | "W" => "__float80".into(),
            "df" | "DF" => "_Decimal32".into(),
            "dd" | "DD" => "_Decimal64".into(),
            "dl" | "DL" => "_Decimal128".into(),
            _ => format!("_Float{}", suffix.strip_prefix(['f', 'F'])?),
        };
        PredefinedType::named(&name).map(|predefined| self.predefined_type(predefined))
    }

    pub(super) fn float_literal(&mut self, digits: &str, ty: Type, span: Span) -> Result<ExprId> {
        let TypeKind::Float(format, _) = self.program.types[ty] else {
            return self.unmodelled("half-precision and decimal floats", &[], ty, span);
        };
        let value =
            Float::parse(digits, format).ok_or_else(|| error(span, "this is not a number"))?;
        Ok(self.float(value, ty, span))
    }

    pub(super) fn float(&mut self, value: Float, ty: Type, span: Span) -> ExprId {
        let bits = FloatId(push(&mut self.program.pools.floats, value.bits));
        self.program.add(ExprKind::Float(bits), ty, span)
    }

    /// The type of the characters that have this prefix, and its size.
    fn character_type(&self, prefix: &str) -> (Type, u64) {
        let integer = match prefix {
            "L" => self.target.wchar_t,
            "u" => self.target.char16_t,
            "U" => self.target.char32_t,
            _ => return (Type::CHAR, 1),
        };
        (Type::standard(integer), self.target.integer(integer.rank).size)
    }

    pub(super) fn character(&mut self, symbol: Symbol, span: Span) -> Result<ExprId> {
        let (spelling, prefix) = (&self.names[symbol], literal::prefix(&self.names[symbol]));
        let (element, size) = self.character_type(prefix);
        let units = literal::units(spelling, size).map_err(|message| error(span, message))?;
        let byte = Type::standard(Rank::Char.unsigned());
        let (value, stored_as, ty) = match (prefix, &units[..]) {
            ("", &[unit]) => (unit, Type::CHAR, Type::INT),
            ("", _) => {
                (units.iter().fold(0, |all, unit| all << 8 | unit & 0xFF), Type::INT, Type::INT)
            }
            ("u8", &[unit]) => (unit, byte, byte),
            ("L" | "u" | "U", &[.., unit]) => (unit, element, element),
            _ => return Err(error(span, "this constant holds more than one byte")),
        };
        let values = self.program.types.int_type(stored_as).expect("a character is an integer");
        Ok(self.integer(values.wrap(&Int::from(value)), ty, span))
    }

    /// The type of the characters of strings that follow each other, and its size.
    pub(super) fn text_element(&self, parts: &[Symbol]) -> (Type, u64) {
        let prefix = parts.iter().map(|&part| literal::prefix(&self.names[part])).max();
        self.character_type(prefix.unwrap_or_default())
    }

    pub(super) fn text(&self, parts: &[Symbol], span: Span) -> Result<Text> {
        let ((element, size), mut bytes) = (self.text_element(parts), vec![]);
        for &part in parts {
            let units =
                literal::units(&self.names[part], size).map_err(|message| error(span, message))?;
            bytes.extend(
                units.iter().flat_map(|unit| unit.to_le_bytes().into_iter().take(size as usize)),
            );
        }
        bytes.resize(bytes.len() + size as usize, 0);
        Ok(Text { element, bytes })
    }

    /// An [`ExprKind::Bytes`].
    pub(super) fn bytes(&mut self, Text { element, bytes }: Text, span: Span) -> ExprId {
        let size = self.program.types.fixed_size(element).expect("a character has a size");
        let ty = self.program.types.array_of(element, Length::Fixed(bytes.len() as u64 / size));
        let bytes = BytesId(push(&mut self.program.pools.bytes, bytes.into()));
        self.program.add(ExprKind::Bytes(bytes), ty, span)
    }

    pub(super) fn text_object(&mut self, text: Text, span: Span) -> ObjectId {
        let value = self.bytes(text, span);
        let object = self.add_object(None, self.type_of(value), Storage::Text, span);
        let part = Part { bit_offset: 0, is_bit_field: false, value };
        self.program[object].initializer = Initializer::Parts([part].into());
        object
    }
}
