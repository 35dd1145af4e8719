//! The functions of `<math.h>`. Those that IEEE 754 defines exactly are computed in their format,
//! and the others in `double`, by the `libm` crate.

use rustc_apfloat::{Float, Round};
use smallvec::{SmallVec, smallvec};

use super::float::{self, canonical, is_nan, magnitude, with_soft_type};
use crate::cfg::FloatFormat;

pub fn apply(name: &str, format: FloatFormat, arguments: &[i128]) -> Option<SmallVec<[i128; 2]>> {
    let result = match (name, arguments) {
        ("fabs", &[x]) => return Some(smallvec![magnitude(x)]),
        ("copysign", &[x, sign]) => return Some(smallvec![magnitude(x) ^ sign >> 127]),
        ("frexp", &[x]) => return Some(split(format, x).into()),
        _ if is_approximated(name) => approximate(name, format, arguments)?,
        _ => with_soft_type!(format, Soft => exact::<Soft>(name, format, arguments)?),
    };
    let floats = if matches!(name, "ldexp" | "scalbn") { &arguments[..1] } else { arguments };
    Some(smallvec![canonical(format, result, floats)])
}

pub fn is_exact(name: &str, format: FloatFormat) -> bool {
    !is_approximated(name)
        || name == "sqrt" && matches!(format, FloatFormat::Single | FloatFormat::Double)
}

fn is_approximated(name: &str) -> bool {
    unary(name).is_some() || binary(name).is_some()
}

fn approximate(name: &str, format: FloatFormat, arguments: &[i128]) -> Option<i128> {
    let double = |rank| float::double(float::resize(format, FloatFormat::Double, rank));
    let result = match *arguments {
        [x] => unary(name)?(double(x)),
        [x, y] => binary(name)?(double(x), double(y)),
        _ => return None,
    };
    Some(float::resize(FloatFormat::Double, format, float::double_rank(result)))
}

fn unary(name: &str) -> Option<fn(f64) -> f64> {
    macro_rules! by_name {
        ($($function:ident)*) => {
            match name {
                $(stringify!($function) => Some(libm::$function),)*
                _ => None,
            }
        };
    }
    by_name!(sqrt acos acosh asin asinh atan atanh cbrt cos cosh erf erfc exp exp10 exp2 expm1
        lgamma log log10 log1p log2 sin sinh tan tanh tgamma)
}

fn binary(name: &str) -> Option<fn(f64, f64) -> f64> {
    match name {
        "atan2" => Some(libm::atan2),
        "hypot" => Some(libm::hypot),
        "pow" => Some(libm::pow),
        _ => None,
    }
}

fn exact<Soft: Float>(name: &str, format: FloatFormat, arguments: &[i128]) -> Option<i128> {
    let soft = |rank| Soft::from_bits(format.bits(rank));
    let round = |x, mode| soft(x).round_to_integral(mode).value;
    let result = match (name, arguments) {
        ("ceil", &[x]) => round(x, Round::TowardPositive),
        ("floor", &[x]) => round(x, Round::TowardNegative),
        ("trunc", &[x]) => round(x, Round::TowardZero),
        ("round", &[x]) => round(x, Round::NearestTiesToAway),
        ("rint" | "nearbyint", &[x]) => round(x, Round::NearestTiesToEven),
        ("fmod", &[x, y]) => soft(x).c_fmod(soft(y)).value,
        ("remainder", &[x, y]) => soft(x).ieee_rem(soft(y)).value,
        ("fma", &[x, y, z]) => soft(x).mul_add(soft(y), soft(z)).value,
        ("ldexp" | "scalbn", &[x, n]) => soft(x).scalbn(n.clamp(-1 << 20, 1 << 20) as i32),
        ("fmax" | "fmin", &[x, y] | &[y, x]) if is_nan(format, y) => soft(x),
        ("fmax", &[x, y]) => soft(x.max(y)),
        ("fmin", &[x, y]) => soft(x.min(y)),
        ("fdim", &[x, y]) if soft(x) <= soft(y) => Soft::ZERO,
        ("fdim", &[x, y]) => (soft(x) - soft(y)).value,
        ("logb", &[x]) if soft(x).is_zero() => -Soft::INFINITY,
        ("logb", &[x]) if !soft(x).is_finite() => soft(x).abs(),
        ("logb", &[x]) => Soft::from_i128(soft(x).ilogb().into()).value,
        ("nextafter", &[x, y]) => match soft(x).partial_cmp(&soft(y)) {
            Some(std::cmp::Ordering::Less) => soft(x).next_up().value,
            Some(std::cmp::Ordering::Greater) => soft(x).next_down().value,
            Some(std::cmp::Ordering::Equal) => soft(y),
            None => Soft::NAN,
        },
        _ => return None,
    };
    Some(format.rank(result.to_bits()))
}

/// `frexp`: the fraction, and the exponent.
fn split(format: FloatFormat, rank: i128) -> [i128; 2] {
    if magnitude(rank) >= format.infinity() {
        return [canonical(format, rank, &[rank]), 0];
    }
    let mut exponent = 0;
    let bits = with_soft_type!(format, Soft => {
        Soft::from_bits(format.bits(rank)).frexp(&mut exponent).to_bits()
    });
    [format.rank(bits), exponent.into()]
}
