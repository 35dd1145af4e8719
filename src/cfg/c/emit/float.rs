//! Floating-point operations, on ranks: see [`FloatFormat::rank`].
//!
//! Constant `float`s and `double`s are folded, as in `(int)(0.25 * 32768)`. Their arithmetic is the
//! same on every host, apart from NaNs.

use impcheck_domains::{Cond, Expr, Int, IntType, Op, Relation};

use super::{Emitter, Lifetime, Site};
use crate::cfg::c::value::{Float, Number, Shape, comparison, fold, is_between};
use crate::cfg::{CheckKind, FloatFormat, FloatOp, Primitive};

impl Float {
    pub fn from_bits(bits: u128, format: FloatFormat) -> Float {
        Float { rank: Int::from(format.rank(bits)).into(), format }
    }

    /// The value, if it is a constant that the host can compute with.
    pub fn as_constant(&self) -> Option<f64> {
        let bits = self.format.bits(self.rank.as_const()?.to_i128()?);
        let value = match self.format {
            FloatFormat::Single => f32::from_bits(bits as u32).into(),
            FloatFormat::Double => f64::from_bits(bits as u64),
            FloatFormat::Extended | FloatFormat::Quad => return None,
        };
        (!value.is_nan()).then_some(value)
    }

    /// A `double` has so many digits that rounding a result twice does a `float` no harm.
    fn rounded(value: f64, format: FloatFormat) -> Option<Float> {
        let bits = match format {
            _ if value.is_nan() => return None,
            FloatFormat::Single => (value as f32).to_bits().into(),
            FloatFormat::Double => value.to_bits().into(),
            FloatFormat::Extended | FloatFormat::Quad => return None,
        };
        Some(Float::from_bits(bits, format))
    }

    pub fn negated(self) -> Float {
        Float { rank: fold(Op::Sub, (-1).into(), self.rank), ..self }
    }

    /// The digits after the binary point.
    pub fn fraction_bits(format: FloatFormat) -> u32 {
        match format {
            FloatFormat::Single => 23,
            FloatFormat::Double => 52,
            FloatFormat::Extended => 63,
            FloatFormat::Quad => 112,
        }
    }
}

/// The rank of 2 to the power of `exponent`, which is at most 128.
fn rank_of_power(format: FloatFormat, exponent: u32) -> i128 {
    let (exponent, fraction) = (i128::from(exponent), Float::fraction_bits(format));
    match format {
        FloatFormat::Single => (127 + exponent) << fraction,
        FloatFormat::Double => (1023 + exponent) << fraction,
        // The leading digit is stored.
        FloatFormat::Extended => (2 * (16383 + exponent) + 1) << fraction,
        FloatFormat::Quad => (16383 + exponent) << fraction,
    }
}

/// The two zeros are equal, and a NaN is unordered.
pub fn compare_floats(left: Float, relation: Relation, right: Float) -> Cond {
    use Relation::{Eq, Ge, Gt, Le, Lt, Ne};
    let infinity = left.format.infinity();
    let (least, greatest) = (Int::from(!infinity), Int::from(infinity));
    let (a, b) = (&left.rank, &right.rank);
    let compare = |a: &Expr, relation, b: Expr| comparison(a.clone(), relation, b);
    let order = match relation {
        Ne => return !compare_floats(left, Eq, right),
        Gt | Ge => return compare_floats(right, relation.flipped(), left),
        // Against a constant, each is a range of ranks.
        Lt if *b == Expr::from(0) => compare(a, Lt, (-1).into()),
        Lt if *a == Expr::from(-1) => compare(b, Gt, 0.into()),
        Le if *b == Expr::from(-1) => compare(a, Le, 0.into()),
        Le if *a == Expr::from(0) => compare(b, Ge, (-1).into()),
        Eq if is_between(b, -1, 0) == Cond::Bool(true) => return is_between(a, -1, 0),
        Eq if is_between(a, -1, 0) == Cond::Bool(true) => return is_between(b, -1, 0),
        Lt => Cond::all([
            compare(a, Lt, b.clone()),
            Cond::any([compare(a, Ne, (-1).into()), compare(b, Ne, 0.into())]),
        ]),
        Le | Eq => Cond::any([
            compare(a, relation, b.clone()),
            Cond::all([is_between(a, -1, 0), is_between(b, -1, 0)]),
        ]),
    };
    Cond::all([order, compare(a, Ge, least.into()), compare(b, Le, greatest.into())])
}

/// Whether the integer part of `float` is a value of `ty`.
fn fits(float: &Float, ty: IntType) -> Cond {
    let (format, magnitude) = (float.format, u32::from(ty.bits) - u32::from(ty.signed));
    let limit = rank_of_power(format, magnitude);
    let first_below = match Float::fraction_bits(format).checked_sub(magnitude) {
        _ if !ty.signed => rank_of_power(format, 0),
        Some(spare_bits) => limit + (1 << spare_bits),
        None => limit + 1,
    };
    is_between(&float.rank, Int::from(!first_below + 1), Int::from(limit - 1))
}

impl Emitter {
    pub fn float_arithmetic(&mut self, op: Op, left: Float, right: Float) -> Float {
        let op = match op {
            Op::Add => FloatOp::Add,
            Op::Sub => FloatOp::Sub,
            Op::Mul => FloatOp::Mul,
            Op::Div(_) => FloatOp::Div,
            _ => unreachable!("{op:?} needs integers"),
        };
        let operation = |(a, b): (f64, f64)| match op {
            FloatOp::Add => a + b,
            FloatOp::Sub => a - b,
            FloatOp::Mul => a * b,
            FloatOp::Div => a / b,
        };
        let (format, folded) = (left.format, left.as_constant().zip(right.as_constant()));
        let operands = vec![left.rank, right.rank];
        self.float_result(folded.map(operation), Primitive::Float(op, format), operands, format)
    }

    pub fn integer_to_float(&mut self, number: Number, format: FloatFormat) -> Float {
        let is_exact = |value: &i64| value.unsigned_abs() < 1 << f64::MANTISSA_DIGITS;
        let folded = number.expr.as_const().and_then(Int::to_i64).filter(is_exact);
        let primitive = Primitive::FromInteger(format);
        self.float_result(folded.map(|value| value as f64), primitive, vec![number.expr], format)
    }

    pub fn resize_float(&mut self, float: Float, to: FloatFormat) -> Float {
        if float.format == to {
            return float;
        }
        let primitive = Primitive::Resize { from: float.format, to };
        self.float_result(float.as_constant(), primitive, vec![float.rank], to)
    }

    pub fn float_to_integer(&mut self, float: Float, ty: IntType, site: Site) -> Number {
        let fits = fits(&float, ty);
        if fits != Cond::Bool(true) {
            self.check(CheckKind::Conversion, site, fits);
        } else if let Some(value) = float.as_constant().filter(|value| value.abs() < 1e30) {
            return Number::constant(value as i128, ty);
        }
        let target = self.temporary(ty.range());
        self.compute(&[target], Primitive::ToInteger(float.format), vec![float.rank]);
        Number::variable(target, ty)
    }

    fn float_result(
        &mut self,
        folded: Option<f64>,
        primitive: Primitive,
        arguments: Vec<Expr>,
        format: FloatFormat,
    ) -> Float {
        folded.and_then(|value| Float::rounded(value, format)).unwrap_or_else(|| {
            let target = self.register(Shape::Float(format), None, Lifetime::Statement).head();
            self.compute(&[target], primitive, arguments);
            Float { rank: target.into(), format }
        })
    }
}

#[cfg(test)]
mod tests {
    use impcheck_domains::Var;

    use super::*;

    fn samples() -> Vec<f64> {
        let powers = [0, 1, 7, 8, 31, 32, 63, 64].map(|exponent| 2f64.powi(exponent));
        let near = |it: f64| [it, it.next_up(), it.next_down(), it + 1.0, (it + 1.0).next_down()];
        let magnitudes = powers.into_iter().flat_map(near);
        let magnitudes = magnitudes.chain([0.0, 5e-324, f64::INFINITY, f64::NAN]);
        magnitudes.flat_map(|it| [it, -it]).collect()
    }

    /// `value` as a constant, and as the variable `var`.
    fn forms(value: f64, var: u32) -> [Float; 2] {
        let constant = Float::from_bits(value.to_bits().into(), FloatFormat::Double);
        [Float { rank: Var(var).into(), ..constant }, constant]
    }

    fn holds(cond: &Cond, values: [f64; 2]) -> bool {
        let rank = |var: Var| FloatFormat::Double.rank(values[var.index()].to_bits().into());
        cond.eval(&mut |var| rank(var).into()).unwrap()
    }

    #[test]
    fn comparisons_of_ranks_agree_with_those_of_floats() {
        use Relation::{Eq, Ge, Gt, Le, Lt, Ne};
        let samples = samples();
        for (&a, &b) in samples.iter().flat_map(|a| samples.iter().map(move |b| (a, b))) {
            let expected =
                [(Eq, a == b), (Ne, a != b), (Lt, a < b), (Le, a <= b), (Gt, a > b), (Ge, a >= b)];
            for (relation, expected) in expected {
                for (left, right) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                    let (left, right) = (forms(a, 0)[left].clone(), forms(b, 1)[right].clone());
                    let cond = compare_floats(left, relation, right);
                    assert_eq!(holds(&cond, [a, b]), expected, "{a} {relation:?} {b}");
                }
            }
        }
    }

    #[test]
    fn a_float_fits_if_its_integer_part_does() {
        for (bits, signed) in [1, 8, 32, 64].into_iter().flat_map(|it| [(it, false), (it, true)]) {
            let ty = IntType { bits, signed };
            for value in samples() {
                let expected = value.is_finite() && ty.contains(&Int::from(value as i128));
                let cond = fits(&forms(value, 0)[0], ty);
                assert_eq!(holds(&cond, [value; 2]), expected, "{value} in {ty:?}");
            }
        }
    }
}
