//! Unbounded integers that cost a machine word while they are small.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::{Add, AddAssign, BitAnd, BitOr, BitXor, Mul, Neg, Sub, SubAssign};
use std::str::FromStr;
use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive};

/// A mathematical integer. No operation wraps, and a copy never allocates.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Int(Repr);

/// `Big` never holds a value that fits `Small`, so equal numbers have equal representations.
#[derive(Clone, Eq)]
enum Repr {
    Small(i64),
    Big(Arc<BigInt>),
}

/// Unlike a derived one, this is small enough to be inlined.
impl PartialEq for Repr {
    #[inline]
    fn eq(&self, other: &Repr) -> bool {
        match (self, other) {
            (Repr::Small(a), Repr::Small(b)) => a == b,
            _ => self.cmp_big(other).is_eq(),
        }
    }
}

impl Hash for Repr {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Repr::Small(value) => value.hash(state),
            Repr::Big(value) => value.hash(state),
        }
    }
}

impl Repr {
    #[cold]
    fn cmp_big(&self, other: &Repr) -> Ordering {
        match (self, other) {
            (Repr::Small(a), Repr::Small(b)) => a.cmp(b),
            (Repr::Big(a), Repr::Big(b)) => a.cmp(b),
            (Repr::Big(a), Repr::Small(_)) => a.as_ref().cmp(&BigInt::ZERO),
            (Repr::Small(_), Repr::Big(b)) => BigInt::ZERO.cmp(b),
        }
    }
}

/// How a quotient is rounded. In each case `a == b * quotient + remainder`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Rounding {
    /// Towards zero, as in C: the remainder has the sign of the dividend.
    #[default]
    Truncate,
    /// Downwards: the remainder has the sign of the divisor.
    Floor,
    /// So that the remainder is never negative.
    Euclid,
}

impl Int {
    /// 0
    pub const ZERO: Int = Int::new(0);
    /// 1
    pub const ONE: Int = Int::new(1);
    /// -1
    pub const MINUS_ONE: Int = Int::new(-1);
    /// The size of the largest computed numbers that domains keep exactly. Past it they lose
    /// precision, so that a chain of squarings stays cheap.
    pub const MAX_TRACKED_BITS: u32 = 512;

    /// The integer `value`.
    pub const fn new(value: i64) -> Int {
        Int(Repr::Small(value))
    }

    /// 2 to the power `exponent`.
    pub fn power_of_two(exponent: u32) -> Int {
        if exponent < 63 {
            Int::new(1 << exponent)
        } else {
            Int::shrink(BigInt::from(1) << exponent)
        }
    }

    /// Reads digits in the given base, after an optional sign.
    pub fn from_digits(digits: &str, radix: u32) -> Option<Int> {
        match i64::from_str_radix(digits, radix) {
            Ok(small) => Some(Int::new(small)),
            Err(_) if digits.contains('_') => None,
            Err(_) => BigInt::parse_bytes(digits.as_bytes(), radix).map(Int::shrink),
        }
    }

    /// The value, if it fits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Repr::Small(value) => Some(value),
            Repr::Big(_) => None,
        }
    }

    /// The value, if it fits.
    #[inline]
    pub fn to_i128(&self) -> Option<i128> {
        match &self.0 {
            Repr::Small(value) => Some((*value).into()),
            Repr::Big(value) => value.to_i128(),
        }
    }

    /// Whether this is 0.
    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0))
    }

    /// Whether this is below 0.
    #[inline]
    pub fn is_negative(&self) -> bool {
        self.sign() == Ordering::Less
    }

    /// Whether this is above 0.
    #[inline]
    pub fn is_positive(&self) -> bool {
        self.sign() == Ordering::Greater
    }

    /// How this compares with 0.
    #[inline]
    pub fn sign(&self) -> Ordering {
        match &self.0 {
            Repr::Small(value) => value.cmp(&0),
            Repr::Big(value) if value.is_negative() => Ordering::Less,
            Repr::Big(_) => Ordering::Greater,
        }
    }

    /// The magnitude.
    pub fn abs(&self) -> Int {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// The number of binary digits in the magnitude.
    #[inline]
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Repr::Small(value) => u64::from(64 - value.unsigned_abs().leading_zeros()),
            Repr::Big(value) => value.bits(),
        }
    }

    /// Whether this has more than [`Int::MAX_TRACKED_BITS`] bits.
    #[inline]
    pub fn is_oversized(&self) -> bool {
        matches!(&self.0, Repr::Big(value) if value.bits() > Int::MAX_TRACKED_BITS.into())
    }

    /// The square root of the magnitude, rounded down.
    pub(crate) fn sqrt(&self) -> Int {
        match &self.0 {
            Repr::Small(value) => Int::from(value.unsigned_abs().isqrt()),
            Repr::Big(value) => Int::shrink(value.abs().sqrt()),
        }
    }

    /// The greatest common divisor, which is never negative; `gcd(0, 0)` is 0.
    pub fn gcd(&self, other: &Int) -> Int {
        match (&self.0, &other.0) {
            (Repr::Small(a), Repr::Small(b)) => Int::from(a.unsigned_abs().gcd(&b.unsigned_abs())),
            _ => self.slow(other, |a, b| a.gcd(b)),
        }
    }

    /// The quotient and the remainder, or `None` if `divisor` is 0.
    #[inline]
    pub fn div_rem(&self, divisor: &Int, rounding: Rounding) -> Option<(Int, Int)> {
        let (quotient, remainder) = match (&self.0, &divisor.0) {
            (_, Repr::Small(0)) => return None,
            (_, Repr::Small(-1)) => (-self, Int::ZERO),
            (Repr::Small(a), Repr::Small(b)) => (Int::new(a / b), Int::new(a % b)),
            _ => (self.slow(divisor, |a, b| a / b), self.slow(divisor, |a, b| a % b)),
        };
        let has_wrong_sign = match rounding {
            Rounding::Truncate => false,
            Rounding::Floor => remainder.sign() == divisor.sign().reverse(),
            Rounding::Euclid => remainder.is_negative(),
        };
        Some(if !has_wrong_sign {
            (quotient, remainder)
        } else if remainder.sign() == divisor.sign() {
            (quotient + 1, remainder - divisor)
        } else {
            (quotient - 1, remainder + divisor)
        })
    }

    /// The quotient rounded down. Panics if `divisor` is 0.
    pub fn div_floor(&self, divisor: &Int) -> Int {
        self.div_rem(divisor, Rounding::Floor).expect("the divisor is not zero").0
    }

    /// The quotient rounded up. Panics if `divisor` is 0.
    pub fn div_ceil(&self, divisor: &Int) -> Int {
        -(-self).div_floor(divisor)
    }

    /// The remainder in `0..|modulus|`; modulo 0, the number itself.
    pub fn modulo(&self, modulus: &Int) -> Int {
        self.div_rem(modulus, Rounding::Euclid).map_or_else(|| self.clone(), |(_, rest)| rest)
    }

    fn shrink(value: BigInt) -> Int {
        value.to_i64().map_or_else(|| Int(Repr::Big(Arc::new(value))), Int::new)
    }

    fn with_big<T>(&self, read: impl FnOnce(&BigInt) -> T) -> T {
        match &self.0 {
            Repr::Small(value) => read(&BigInt::from(*value)),
            Repr::Big(value) => read(value),
        }
    }

    #[cold]
    fn slow(&self, other: &Int, operation: fn(&BigInt, &BigInt) -> BigInt) -> Int {
        Int::shrink(self.with_big(|a| other.with_big(|b| operation(a, b))))
    }
}

/// Implements an operator for owned, borrowed and `i64` operands.
macro_rules! operator {
    ($trait:ident, $method:ident, $fast:expr) => {
        impl $trait<&Int> for &Int {
            type Output = Int;
            #[inline]
            fn $method(self, other: &Int) -> Int {
                if let (Repr::Small(a), Repr::Small(b)) = (&self.0, &other.0)
                    && let Some(result) = $fast(*a, *b)
                {
                    return Int::new(result);
                }
                self.slow(other, |a, b| a.$method(b))
            }
        }
        operator!(@forward $trait, $method, Int, Int, |a, b| (&a, &b));
        operator!(@forward $trait, $method, Int, &Int, |a, b| (&a, b));
        operator!(@forward $trait, $method, &Int, Int, |a, b| (a, &b));
        operator!(@forward $trait, $method, Int, i64, |a, b| (&a, &Int::new(b)));
        operator!(@forward $trait, $method, &Int, i64, |a, b| (a, &Int::new(b)));
    };
    (@forward $trait:ident, $method:ident, $left:ty, $right:ty,
     |$a:ident, $b:ident| ($x:expr, $y:expr)) => {
        impl $trait<$right> for $left {
            type Output = Int;
            #[inline]
            fn $method(self, $b: $right) -> Int {
                let $a = self;
                <&Int as $trait<&Int>>::$method($x, $y)
            }
        }
    };
}

operator!(Add, add, i64::checked_add);
operator!(Sub, sub, i64::checked_sub);
operator!(Mul, mul, i64::checked_mul);
operator!(BitAnd, bitand, |a: i64, b: i64| Some(a & b));
operator!(BitOr, bitor, |a: i64, b: i64| Some(a | b));
operator!(BitXor, bitxor, |a: i64, b: i64| Some(a ^ b));

impl AddAssign<&Int> for Int {
    #[inline]
    fn add_assign(&mut self, other: &Int) {
        *self = &*self + other;
    }
}

impl SubAssign<&Int> for Int {
    #[inline]
    fn sub_assign(&mut self, other: &Int) {
        *self = &*self - other;
    }
}

impl Neg for &Int {
    type Output = Int;
    #[inline]
    fn neg(self) -> Int {
        Int::ZERO - self
    }
}

impl Neg for Int {
    type Output = Int;
    #[inline]
    fn neg(self) -> Int {
        -&self
    }
}

impl Ord for Int {
    #[inline]
    fn cmp(&self, other: &Int) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Small(a), Repr::Small(b)) => a.cmp(b),
            (a, b) => a.cmp_big(b),
        }
    }
}

impl PartialOrd for Int {
    #[inline]
    fn partial_cmp(&self, other: &Int) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Default for Int {
    fn default() -> Int {
        Int::ZERO
    }
}

macro_rules! from_primitive {
    ($($primitive:ty),*) => {$(
        impl From<$primitive> for Int {
            #[inline]
            fn from(value: $primitive) -> Int {
                value.to_i64().map_or_else(|| Int::shrink(BigInt::from(value)), Int::new)
            }
        }
    )*};
}

from_primitive!(i32, u32, i64, u64, i128, usize);

/// The text is not a decimal integer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{0}` is not an integer")]
pub struct ParseIntError(String);

impl FromStr for Int {
    type Err = ParseIntError;

    fn from_str(text: &str) -> Result<Int, ParseIntError> {
        Int::from_digits(text, 10).ok_or_else(|| ParseIntError(text.to_owned()))
    }
}

impl fmt::Display for Int {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Small(value) => value.fmt(out),
            Repr::Big(value) => value.fmt(out),
        }
    }
}

impl fmt::Debug for Int {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
