//! Floating-point constants, computed in software so that the host does not matter.

use std::cmp::Ordering;

use impcheck_domains::{Int, IntType, Op};
use rustc_apfloat::ieee::{Double, Quad, Single, X87DoubleExtended};
use rustc_apfloat::{Float as _, FloatConvert};

use crate::target::FloatFormat;

#[derive(Clone, Copy, Debug)]
pub struct Float {
    pub format: FloatFormat,
    pub bits: u128,
}

/// Evaluates `$body` with `$F` as the type of the numbers in `$format`.
macro_rules! in_format {
    ($format:expr, $F:ident => $body:expr) => {
        match $format {
            FloatFormat::Single => in_format!(@ $F = Single, $body),
            FloatFormat::Double => in_format!(@ $F = Double, $body),
            FloatFormat::Extended => in_format!(@ $F = X87DoubleExtended, $body),
            FloatFormat::Quad => in_format!(@ $F = Quad, $body),
        }
    };
    (@ $F:ident = $ty:ty, $body:expr) => {{
        type $F = $ty;
        $body
    }};
}

impl Float {
    /// Reads decimal or hexadecimal digits with no suffix, or `inf` or `nan`.
    pub fn parse(text: &str, format: FloatFormat) -> Option<Float> {
        let quickly = match format {
            FloatFormat::Single => text.parse().ok().map(|it: f32| it.to_bits().into()),
            FloatFormat::Double => text.parse().ok().map(|it: f64| it.to_bits().into()),
            FloatFormat::Extended | FloatFormat::Quad => None,
        };
        let slowly = || in_format!(format, F => text.parse().ok().map(F::to_bits));
        quickly.or_else(slowly).map(|bits| Float { format, bits })
    }

    pub fn from_integer(value: &Int, format: FloatFormat) -> Float {
        Float::parse(&value.to_string(), format).expect("an integer is a decimal number")
    }

    /// Rounds towards zero. As in gcc, a number that is out of range gives the nearest value.
    pub fn to_integer(self, ty: IntType) -> Int {
        let magnitude = self.widened().abs().to_u128(128).value.to_string();
        let magnitude = Int::from_digits(&magnitude, 10).expect("these are digits");
        let value = if self.widened().is_negative() { -magnitude } else { magnitude };
        value.clamp(ty.min(), ty.max())
    }

    pub fn resized(self, format: FloatFormat) -> Float {
        let bits = in_format!(format, F => F::to_bits(self.widened().convert(&mut false).value));
        Float { format, bits }
    }

    pub fn negated(self) -> Float {
        Float { bits: in_format!(self.format, F => (-F::from_bits(self.bits)).to_bits()), ..self }
    }

    /// One of the four basic operations, on numbers of one format.
    pub fn apply(self, op: Op, other: Float) -> Float {
        let bits = in_format!(self.format, F => {
            let (a, b) = (F::from_bits(self.bits), F::from_bits(other.bits));
            let result = match op {
                Op::Add => a + b,
                Op::Sub => a - b,
                Op::Mul => a * b,
                _ => a / b,
            };
            result.value.to_bits()
        });
        Float { bits, ..self }
    }

    pub fn compare(self, other: Float) -> Option<Ordering> {
        self.widened().partial_cmp(&other.widened())
    }

    pub fn is_zero(self) -> bool {
        self.widened().is_zero()
    }

    /// Every format fits in this one.
    fn widened(self) -> Quad {
        in_format!(self.format, F => F::from_bits(self.bits).convert(&mut false).value)
    }
}
