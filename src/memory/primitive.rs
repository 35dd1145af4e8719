//! The ranges of the results of primitives, floating-point operations above all.
//!
//! Rounding is monotonic, and so are ranks. So the concrete operation on the ends of the operands'
//! ranges gives the ends of the result's range, with no slack.

use impcheck_domains::{Int, Interval, Lattice};

use crate::cfg::{BitOp, FloatFormat, FloatOp, Primitive};
use crate::semantics::primitive::{self, float};

/// Includes the first result of `primitive` for any arguments in these ranges.
pub fn range_of(primitive: Primitive, arguments: &[Interval]) -> Interval {
    let constants: Option<Vec<Int>> =
        arguments.iter().map(|it| it.as_singleton().cloned()).collect();
    if let Some(constants) = constants.filter(|_| primitive::is_exact(primitive))
        && let Some(results) = primitive::apply(primitive, &constants)
    {
        return Interval::singleton(results[0].clone());
    }
    let range = match (primitive, arguments) {
        (Primitive::Float(op, format), [a, b]) => arithmetic(op, format, a, b),
        (Primitive::FromInteger(_), [value]) => monotonic(primitive, value),
        (Primitive::ToInteger(from), [value]) => {
            monotonic(primitive, &value.intersection(&finite(from)))
        }
        (Primitive::Resize { from, .. }, [value]) if value.leq(&from.numbers()) => {
            monotonic(primitive, value)
        }
        (Primitive::Math(name, format), [value]) => math(name, format, value),
        (Primitive::Bits(op, width), [value]) => bits(op, width, value),
        _ => None,
    };
    range.unwrap_or(Interval::ALL)
}

fn monotonic(primitive: Primitive, value: &Interval) -> Option<Interval> {
    let at = |end: Option<&Int>| primitive::apply(primitive, &[end?.clone()])?.pop();
    Some(Interval::new(at(value.low()), at(value.high()))).filter(|_| !value.is_bottom())
}

fn finite(format: FloatFormat) -> Interval {
    Interval::between(!(format.infinity() - 1), format.infinity() - 1)
}

/// The ranks at the ends of `range`, unless it has a NaN.
fn ends(format: FloatFormat, range: &Interval) -> Option<[i128; 2]> {
    // Between the x87's numbers lie ranks that stand for none.
    let is_dense = format != FloatFormat::Extended;
    Some([range.low()?.to_i128()?, range.high()?.to_i128()?])
        .filter(|_| is_dense && range.leq(&format.numbers()))
}

/// Gives nothing if the result may be a NaN.
fn arithmetic(op: FloatOp, format: FloatFormat, a: &Interval, b: &Interval) -> Option<Interval> {
    let (a, b) = (ends(format, a)?, ends(format, b)?);
    let has_zero = |[low, high]: [i128; 2]| low <= 0 && high >= -1;
    let has_infinity = |ends: [i128; 2]| ends.map(float::magnitude).contains(&format.infinity());
    let has_gap = match op {
        FloatOp::Add | FloatOp::Sub => false,
        FloatOp::Mul => has_zero(a) && has_infinity(b) || has_zero(b) && has_infinity(a),
        FloatOp::Div if has_zero(b) && !has_zero(a) && !(has_infinity(a) && has_infinity(b)) => {
            return Some(format.numbers());
        }
        FloatOp::Div => has_zero(b),
    };
    let corners = a.map(|a| b.map(|b| float::operate(op, format, a, b)));
    let corners = corners.as_flattened();
    let range = Interval::between(*corners.iter().min()?, *corners.iter().max()?);
    (!has_gap && range.leq(&format.numbers())).then_some(range)
}

fn math(name: &'static str, format: FloatFormat, value: &Interval) -> Option<Interval> {
    let primitive = Primitive::Math(name, format);
    let (low, high) = (value.low()?.to_i128()?, value.high()?.to_i128()?);
    let is_number = ends(format, value).is_some();
    let one = float::from_integer(format, &Int::ONE);
    match name {
        "fabs" => {
            let [a, b] = [low, high].map(float::magnitude);
            Some(Interval::between(if low < 0 && high >= 0 { 0 } else { a.min(b) }, a.max(b)))
        }
        "floor" | "ceil" | "trunc" | "round" | "rint" | "nearbyint" if is_number => {
            monotonic(primitive, value)
        }
        "sqrt" if is_number && low >= -1 && primitive::is_exact(primitive) => {
            monotonic(primitive, value)
        }
        "sin" | "cos" | "tanh" | "erf" if is_number && value.leq(&finite(format)) => {
            Some(Interval::between(!one, one))
        }
        "exp" | "exp2" | "cosh" if is_number => Some(Interval::between(0, format.infinity())),
        _ => None,
    }
}

fn bits(op: BitOp, width: u8, value: &Interval) -> Option<Interval> {
    let [low, high] = [value.low()?, value.high()?].map(Int::bits);
    let width = u64::from(width);
    if value.low()?.is_negative() || high > width {
        return None;
    }
    match op {
        BitOp::CountOnes => Some(Interval::between(low.min(1), high)),
        BitOp::LeadingZeros => Some(Interval::between(width - high, width - low)),
        BitOp::TrailingZeros => Some(Interval::between(0, if low == 0 { width } else { high - 1 })),
        BitOp::SwapBytes => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rank(random: &mut fastrand::Rng, format: FloatFormat) -> i128 {
        let one = float::from_integer(format, &Int::ONE);
        let near =
            [0, one, one, format.infinity(), random.i128(0..format.infinity())][random.usize(..5)];
        let magnitude = (near + [-1, 0, 0, 1 << 20][random.usize(..4)]).max(0);
        if random.bool() { magnitude } else { !magnitude }
    }

    #[test]
    fn each_result_lies_in_its_range() {
        let (random, mut bounded) = (&mut fastrand::Rng::with_seed(1), 0);
        for _ in 0..20_000 {
            let format = [FloatFormat::Single, FloatFormat::Double][random.usize(..2)];
            let op = [FloatOp::Add, FloatOp::Sub, FloatOp::Mul, FloatOp::Div][random.usize(..4)];
            let count =
                [BitOp::CountOnes, BitOp::LeadingZeros, BitOp::TrailingZeros][random.usize(..3)];
            let name =
                ["fabs", "floor", "ceil", "round", "sqrt", "sin", "cos", "exp"][random.usize(..8)];
            let (primitive, arity) = match random.u8(..9) {
                0..4 => (Primitive::Float(op, format), 2),
                4 => (Primitive::FromInteger(format), 1),
                5 => (Primitive::ToInteger(format), 1),
                6 => (Primitive::Resize { from: format, to: FloatFormat::Single }, 1),
                7 => (Primitive::Bits(count, 64), 1),
                _ => (Primitive::Math(name, format), 1),
            };
            let mut triples = vec![[0; 3]; arity];
            for triple in &mut triples {
                *triple = [(); 3].map(|()| rank(random, format));
                triple.sort_unstable();
            }
            let ranges: Vec<_> = triples.iter().map(|it| Interval::between(it[0], it[2])).collect();
            let members: Vec<Int> = triples.iter().map(|it| it[random.usize(..3)].into()).collect();
            let range = range_of(primitive, &ranges);
            bounded += usize::from(range != Interval::ALL);
            if let Some(results) = primitive::apply(primitive, &members) {
                assert!(
                    range.contains(&results[0]),
                    "{primitive:?} of {members:?} in {ranges:?}: {range}"
                );
            }
        }
        assert!(bounded > 8_000, "only {bounded} results had bounds");
    }
}
