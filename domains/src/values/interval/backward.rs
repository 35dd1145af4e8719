//! The operands that can give a result in an interval.

use crate::{Int, Interval, Lattice, Op, Rounding, Value};

/// The parts of `left` and `right` on which `op` can give a member of `result`.
#[inline]
pub(super) fn operands(
    result: &Interval,
    op: Op,
    left: &Interval,
    right: &Interval,
) -> [Interval; 2] {
    let shifts = || right.meet(&Interval::between(0, Op::MAX_SHIFT));
    match op {
        Op::Add => {
            [left.meet(&result.apply(Op::Sub, right)), right.meet(&result.apply(Op::Sub, left))]
        }
        Op::Sub => {
            [left.meet(&result.apply(Op::Add, right)), right.meet(&left.apply(Op::Sub, result))]
        }
        Op::Mul => [factor(left, right, result), factor(right, left, result)],
        Op::Div(rounding) => [dividend(left, right, result, rounding), right.exclude(&Int::ZERO)],
        Op::Rem(rounding) => [reduced(left, right, result, rounding), right.exclude(&Int::ZERO)],
        Op::Min | Op::Max => [extremal(op, left, right, result), extremal(op, right, left, result)],
        Op::And | Op::Or => [masked(op, left, right, result), masked(op, right, left, result)],
        Op::Xor => {
            [left.meet(&result.apply(Op::Xor, right)), right.meet(&result.apply(Op::Xor, left))]
        }
        Op::Shl => [factor(left, &right.powers_of_two(), result), shifts()],
        Op::Shr => [dividend(left, &right.powers_of_two(), result, Rounding::Floor), shifts()],
    }
}

/// The least interval with the members of `values` that are congruent to a member of `residues`.
pub(super) fn congruent(values: &Interval, residues: &Interval, modulus: &Int) -> Interval {
    if values.is_bottom() || residues.is_bottom() {
        return Interval::EMPTY;
    }
    let Some((first, last)) = residues.low().zip(residues.high()) else { return values.clone() };
    // How far a bound must move inward, given how far it lies past the start of a run of residues.
    let gap = |past: Int| {
        let past = past.modulo(modulus);
        if past > last - first { modulus.abs() - past } else { Int::ZERO }
    };
    Interval::new(
        values.low().map(|low| low + gap(low - first)),
        values.high().map(|high| high - gap(last - high)),
    )
}

fn factor(this: &Interval, other: &Interval, product: &Interval) -> Interval {
    if product.contains(&Int::ZERO) && other.contains(&Int::ZERO) {
        return this.clone();
    }
    let floor = Op::Div(Rounding::Floor);
    let this = if product.contains(&Int::ZERO) { this.clone() } else { this.exclude(&Int::ZERO) };
    other.by_sign(|other| {
        let rounded_up = product.negated().apply(floor, other).negated();
        this.meet(&rounded_up).meet(&product.apply(floor, other))
    })
}

fn dividend(
    this: &Interval,
    divisor: &Interval,
    quotient: &Interval,
    rounding: Rounding,
) -> Interval {
    divisor.by_sign(|divisor| {
        let multiple = quotient.apply(Op::Mul, divisor);
        let refine = |this: &Interval| {
            this.meet(&multiple.apply(Op::Add, &this.apply(Op::Rem(rounding), divisor)))
        };
        // The first round can settle the sign of the dividend, and so that of the remainder.
        refine(&refine(this))
    })
}

fn reduced(
    this: &Interval,
    divisor: &Interval,
    remainder: &Interval,
    rounding: Rounding,
) -> Interval {
    let mut this = this.clone();
    if rounding == Rounding::Truncate {
        let low = remainder.low().filter(|low| low.is_positive());
        let high = remainder.high().filter(|high| high.is_negative());
        this = this.meet(&Interval::new(low.cloned(), high.cloned()));
    }
    match divisor.as_singleton() {
        Some(modulus) if !modulus.is_zero() => congruent(&this, remainder, modulus),
        _ => this,
    }
}

/// `op` is `Min` or `Max`.
fn extremal(op: Op, this: &Interval, other: &Interval, result: &Interval) -> Interval {
    this.meet(&match op {
        _ if other.meet(result).is_bottom() => result.clone(),
        Op::Min => Interval::new(result.low().cloned(), None),
        _ => Interval::new(None, result.high().cloned()),
    })
}

/// `op` is `And`, which only clears bits, or `Or`, which only sets them.
fn masked(op: Op, this: &Interval, other: &Interval, result: &Interval) -> Interval {
    let is_natural = |interval: &Interval| interval.leq(&Interval::at_least(0));
    match op {
        Op::And if is_natural(this) => this.meet(&Interval::new(result.low().cloned(), None)),
        Op::And if is_natural(other) && !result.contains(&Int::ZERO) => this.exclude(&Int::ZERO),
        Op::Or if is_natural(result) => {
            this.meet(&Interval::new(Some(Int::ZERO), result.high().cloned()))
        }
        _ => this.clone(),
    }
}
