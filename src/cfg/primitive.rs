//! Operations that integer expressions cannot state: floating point, bit counts, formatting.

use impcheck_domains::{Expr, Int, IntType, Interval, Var};

use super::CheckId;
pub use crate::target::FloatFormat;

/// Gives `targets` the results of a primitive. To a domain that does not know it, they are arbitrary.
#[derive(Clone, Debug)]
pub struct Computation {
    pub targets: Vec<Var>,
    pub primitive: Primitive,
    /// A pointer takes three.
    pub arguments: Vec<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    /// On two floats, rounded to nearest.
    Float(FloatOp, FloatFormat),
    /// From an integer to the nearest float.
    FromInteger(FloatFormat),
    /// From a float to an integer, towards zero. A `conversion` check comes first.
    ToInteger(FloatFormat),
    Resize {
        from: FloatFormat,
        to: FloatFormat,
    },
    /// The function of `<math.h>` with this name, such as `sqrt`, whose floats have this format.
    /// It is one of [`MATH_FUNCTIONS`]. `frexp` gives its exponent as a second result.
    Math(&'static str, FloatFormat),
    /// On an unsigned integer of this many bits.
    Bits(BitOp, u8),
    /// As `vsnprintf`. The arguments are a destination, its length (0 to write nothing), a format,
    /// and a pointer to [slots](super::SLOT_BYTES). The result is the length of the whole text. The
    /// destination has been checked; the format and what it reads have not. With `prints`, the text
    /// is also the program's output. There are no `checks` if lowering has seen that none can fail.
    Format {
        prints: bool,
        checks: Option<FormatChecks>,
    },
    /// Adds bytes to the program's output. The arguments are a pointer and a checked length.
    Print,
    /// As `strtol`. The arguments are a pointer, the number of bytes that its object has from there
    /// on, and a base. The results are the value, cut off at ±2^64, and the number of bytes used,
    /// which is 0 if there is no number. The byte after those has yet to be checked.
    ParseInteger,
    /// As `strtod`. Like [`Primitive::ParseInteger`] with no base, and with a third result: 1 if the
    /// number is too large or too small for the format, and else 0.
    ParseFloat(FloatFormat),
}

/// The names that [`Primitive::Math`] takes.
#[rustfmt::skip]
pub const MATH_FUNCTIONS: &[&str] = &[
    "acos", "acosh", "asin", "asinh", "atan", "atan2", "atanh", "cbrt", "ceil", "copysign", "cos",
    "cosh", "erf", "erfc", "exp", "exp10", "exp2", "expm1", "fabs", "fdim", "floor", "fma", "fmax",
    "fmin", "fmod", "frexp", "hypot", "ldexp", "lgamma", "log", "log10", "log1p", "log2", "logb",
    "nearbyint", "nextafter", "pow", "remainder", "rint", "round", "scalbn", "sin", "sinh", "sqrt",
    "tan", "tanh", "tgamma", "trunc",
];

/// The checks that formatting can fail, by kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FormatChecks {
    /// A conversion has no argument of its type.
    pub pointer: CheckId,
    pub null: CheckId,
    pub bounds: CheckId,
    pub lifetime: CheckId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FloatOp {
    Add,
    Sub,
    Mul,
    Div,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BitOp {
    CountOnes,
    /// The width, for 0.
    LeadingZeros,
    /// The width, for 0.
    TrailingZeros,
    SwapBytes,
}

/// A variable holds a float as its rank: an integer that grows with the value. So an interval of
/// integers is an interval of floats, a comparison is a condition on integers, and negation is
/// `-1 - rank`. Zero has the rank 0 and negative zero -1, and the NaNs lie beyond the infinities.
impl FloatFormat {
    /// The type that holds the ranks. It is as wide as the float's bits in memory.
    pub fn rank_type(self) -> IntType {
        let bits = match self {
            FloatFormat::Single => 32,
            FloatFormat::Double => 64,
            FloatFormat::Extended => 80,
            FloatFormat::Quad => 128,
        };
        IntType { bits, signed: true }
    }

    /// The rank of the float with these bits: those after the sign, complemented if it is set.
    pub fn rank(self, bits: u128) -> i128 {
        let sign = 1 << (self.rank_type().bits - 1);
        let magnitude = (bits & (sign - 1)) as i128;
        if bits & sign == 0 { magnitude } else { !magnitude }
    }

    /// The bits of the float with this rank.
    pub fn bits(self, rank: i128) -> u128 {
        if rank >= 0 { rank as u128 } else { !rank as u128 | 1 << (self.rank_type().bits - 1) }
    }

    /// The rank of positive infinity.
    pub fn infinity(self) -> i128 {
        match self {
            FloatFormat::Single => 0xff << 23,
            FloatFormat::Double => 0x7ff << 52,
            FloatFormat::Extended => 0xffff << 63,
            FloatFormat::Quad => 0x7fff << 112,
        }
    }

    /// The ranks of all values but the NaNs.
    pub fn numbers(self) -> Interval {
        Interval::between(Int::from(!self.infinity()), Int::from(self.infinity()))
    }
}
