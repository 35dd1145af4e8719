//! IEEE arithmetic on [ranks](FloatFormat::rank), rounded to nearest.
//!
//! The host computes in `f32` and `f64`, on which all hosts agree but for NaNs. Those are made as
//! x86 makes them: the first operand that is one, made quiet, or else the negative quiet one.

use impcheck_domains::Int;
use rustc_apfloat::ieee::Quad;
use rustc_apfloat::{Float, FloatConvert};

use crate::cfg::{FloatFormat, FloatOp};

/// Evaluates `$body` with `$soft` as the type that computes in `$format` in software.
macro_rules! with_soft_type {
    ($format:expr, $soft:ident => $body:expr) => {{
        use rustc_apfloat::ieee;
        with_soft_type!(@each $format, $soft, $body, Single: ieee::Single, Double: ieee::Double,
            Extended: ieee::X87DoubleExtended, Quad: ieee::Quad)
    }};
    (@each $format:expr, $soft:ident, $body:expr, $($name:ident: $type:ty),*) => {
        match $format {
            $(FloatFormat::$name => {
                type $soft = $type;
                $body
            })*
        }
    };
}
pub(super) use with_soft_type;

#[inline]
pub fn single(rank: i128) -> f32 {
    f32::from_bits(FloatFormat::Single.bits(rank) as u32)
}

#[inline]
pub fn double(rank: i128) -> f64 {
    f64::from_bits(FloatFormat::Double.bits(rank) as u64)
}

#[inline]
pub fn single_rank(value: f32) -> i128 {
    FloatFormat::Single.rank(value.to_bits().into())
}

#[inline]
pub fn double_rank(value: f64) -> i128 {
    FloatFormat::Double.rank(value.to_bits().into())
}

/// The rank of the absolute value.
#[inline]
pub fn magnitude(rank: i128) -> i128 {
    rank.max(!rank)
}

#[inline]
pub fn is_nan(format: FloatFormat, rank: i128) -> bool {
    magnitude(rank) > format.infinity()
}

/// The bits of the significand, with the leading one.
pub fn precision(format: FloatFormat) -> u32 {
    with_soft_type!(format, Soft => Soft::PRECISION as u32)
}

/// The positive quiet NaN.
pub fn nan(format: FloatFormat) -> i128 {
    format.infinity() | 1 << (precision(format) - 2)
}

/// `result`, or if that is a NaN, the one that x86 gives for these operands.
pub fn canonical(format: FloatFormat, result: i128, operands: &[i128]) -> i128 {
    if !is_nan(format, result) {
        return result;
    }
    match operands.iter().find(|&&operand| is_nan(format, operand)) {
        Some(&operand) if operand >= 0 => operand | nan(format),
        Some(&operand) => !(!operand | nan(format)),
        None => !nan(format),
    }
}

#[inline]
pub fn operate(op: FloatOp, format: FloatFormat, a: i128, b: i128) -> i128 {
    macro_rules! compute {
        ($a:expr, $b:expr) => {
            match op {
                FloatOp::Add => $a + $b,
                FloatOp::Sub => $a - $b,
                FloatOp::Mul => $a * $b,
                FloatOp::Div => $a / $b,
            }
        };
    }
    match format {
        FloatFormat::Single
            if let it = compute!(single(a), single(b))
                && !it.is_nan() =>
        {
            single_rank(it)
        }
        FloatFormat::Double
            if let it = compute!(double(a), double(b))
                && !it.is_nan() =>
        {
            double_rank(it)
        }
        _ => operate_in_software(op, format, a, b),
    }
}

#[inline(never)]
fn operate_in_software(op: FloatOp, format: FloatFormat, a: i128, b: i128) -> i128 {
    let bits = with_soft_type!(format, Soft => {
        let [a, b] = [a, b].map(|rank| Soft::from_bits(format.bits(rank)));
        let result = match op {
            FloatOp::Add => a + b,
            FloatOp::Sub => a - b,
            FloatOp::Mul => a * b,
            FloatOp::Div => a / b,
        };
        result.value.to_bits()
    });
    canonical(format, format.rank(bits), &[a, b])
}

pub fn from_integer(format: FloatFormat, value: &Int) -> i128 {
    let size = super::low_bits(&value.abs());
    let rank = match (format, u64::try_from(size)) {
        (FloatFormat::Single, Ok(size)) => single_rank(size as f32),
        (FloatFormat::Double, Ok(size)) => double_rank(size as f64),
        _ => format.rank(with_soft_type!(format, Soft => Soft::from_u128(size).value.to_bits())),
    };
    if value.is_negative() { !rank } else { rank }
}

/// Rounds towards zero. An infinity and a NaN have no value.
pub fn to_integer(format: FloatFormat, rank: i128) -> Option<Int> {
    let (significand, exponent) = parts(format, rank)?;
    let size = match u32::try_from(exponent) {
        Ok(exponent) => Int::from(significand) * Int::power_of_two(exponent),
        Err(_) => significand.unbounded_shr(exponent.unsigned_abs()).into(),
    };
    Some(if rank < 0 { -size } else { size })
}

/// For a finite float, `(m, e)` such that its absolute value is `m * 2^e`.
pub fn parts(format: FloatFormat, rank: i128) -> Option<(i128, i32)> {
    let bits = Some(magnitude(rank)).filter(|&bits| bits < format.infinity())?;
    let fraction = precision(format) - 1;
    // Only the x87 stores the leading bit.
    let stored = fraction + u32::from(format == FloatFormat::Extended);
    let biased = (bits >> stored) as i32;
    let significand = bits & ((1 << stored) - 1) | i128::from(biased != 0) << fraction;
    let bias = (format.infinity() >> (stored + 1)) as i32;
    Some((significand, biased.max(1) - bias - fraction as i32))
}

#[inline]
pub fn resize(from: FloatFormat, to: FloatFormat, rank: i128) -> i128 {
    match (from, to) {
        _ if from == to => rank,
        _ if is_nan(from, rank) => resize_in_software(from, to, rank),
        (FloatFormat::Single, FloatFormat::Double) => double_rank(single(rank).into()),
        (FloatFormat::Double, FloatFormat::Single) => single_rank(double(rank) as f32),
        _ => resize_in_software(from, to, rank),
    }
}

/// Goes through the widest format, which holds every value, so it rounds once.
#[inline(never)]
fn resize_in_software(from: FloatFormat, to: FloatFormat, rank: i128) -> i128 {
    let wide: Quad =
        with_soft_type!(from, Soft => Soft::from_bits(from.bits(rank)).convert(&mut false).value);
    to.rank(with_soft_type!(to, Soft => {
        FloatConvert::<Soft>::convert(wide, &mut false).value.to_bits()
    }))
}

/// The float in decimal, with enough digits to tell it from all others.
pub fn show(format: FloatFormat, rank: i128) -> String {
    match format {
        FloatFormat::Single => format!("{:?}", single(rank)),
        FloatFormat::Double => format!("{:?}", double(rank)),
        _ => with_soft_type!(format, Soft => Soft::from_bits(format.bits(rank)).to_string()),
    }
}
