//! From the offset of a pointer to the positions that an access may have.

use impcheck_domains::{AnyDomain, Domain, Expr, Int, Interval, Op, Strided, Value};
use smallvec::SmallVec;

use super::base::Bases;
use super::cells::{Offsets, Step, gcd};
use crate::cfg::MAX_OBJECT_BYTES;

/// Where an access may be. It is in one of the objects, and lies within it.
pub struct Address {
    pub bases: Bases,
    pub offsets: Offsets,
}

/// The positions, in bits, that `offset` may give to an access of `bits` bits within some object.
///
/// A sum such as `40 * i + 4 * j + 8` keeps both of its strides, so that an access to an array in an
/// array of structs leaves the other fields alone.
pub fn offsets_of(numbers: &AnyDomain, offset: &Expr, bits: u64) -> Option<Offsets> {
    let all = numbers.strided_bounds(offset).restrict(&Interval::between(0, MAX_OBJECT_BYTES));
    let row = row_of(&all)?;
    let is_sum = row.only().is_none() && matches!(offset, Expr::Binary(..) | Expr::Wrap(..));
    Some(is_sum.then(|| grid_of(numbers, offset, bits)).flatten().unwrap_or(row))
}

/// `bytes`, which must be natural numbers of the size of an object, in bits.
pub fn row_of(bytes: &Strided) -> Option<Offsets> {
    let (low, step) = low_and_step(bytes)?;
    Some(Offsets::row(8 * low as u64, 8 * step.stride, step.count))
}

fn low_and_step(values: &Strided) -> Option<(i64, Step)> {
    let small = |bound: Option<&Int>| bound?.to_i64().filter(|it| it.unsigned_abs() < 1 << 52);
    let (low, high) = (small(values.interval().low())?, small(values.interval().high())?);
    let stride = small(Some(values.congruence().modulus()))?.max(1);
    let step = || Step { stride: stride as u64, count: ((high - low) / stride + 1) as u64 };
    (low <= high).then(|| (low, step()))
}

/// Gives nothing unless the terms of `offset` make several steps that keep the accesses apart.
fn grid_of(numbers: &AnyDomain, offset: &Expr, bits: u64) -> Option<Offsets> {
    let mut terms = SmallVec::new();
    collect_terms(numbers, offset, Int::ONE, &mut terms);
    let (mut first, mut steps) = (0, SmallVec::<[Step; 2]>::new());
    for term in &terms {
        let (low, step) = low_and_step(term)?;
        first = i64::checked_add(first, low)
            .filter(|sum| sum.unsigned_abs() <= MAX_OBJECT_BYTES as u64)?;
        steps.extend((step.count > 1).then_some(Step { stride: 8 * step.stride, ..step }));
    }
    steps.sort_by_key(|step| step.stride);
    let mut grid = Offsets::one(8 * u64::try_from(first).ok()?);
    for mut step in steps {
        let inner = grid.last() - grid.first;
        if step.stride < inner + bits && !grid.steps.is_empty() {
            let stride = gcd(step.stride, grid.spacing());
            step = Step { stride, count: (inner + step.stride * (step.count - 1)) / stride + 1 };
            grid.steps.clear();
        }
        grid.steps.insert(0, step);
        if grid.last() > 8 * MAX_OBJECT_BYTES as u64 {
            return None;
        }
    }
    (grid.steps.len() > 1).then_some(grid)
}

/// Adds the values of the terms of `factor * expr`.
fn collect_terms(
    numbers: &AnyDomain,
    expr: &Expr,
    factor: Int,
    terms: &mut SmallVec<[Strided; 4]>,
) {
    match expr {
        Expr::Binary(op @ (Op::Add | Op::Sub), sides) => {
            let second = if *op == Op::Add { factor.clone() } else { -factor.clone() };
            collect_terms(numbers, &sides[0], factor, terms);
            collect_terms(numbers, &sides[1], second, terms);
        }
        Expr::Binary(Op::Mul, sides)
            if let [Expr::Const(scale), it] | [it, Expr::Const(scale)] = &**sides =>
        {
            collect_terms(numbers, it, factor * scale, terms);
        }
        Expr::Wrap(ty, inner) if numbers.bounds(inner).fits(*ty) => {
            collect_terms(numbers, inner, factor, terms);
        }
        _ => terms.push(numbers.strided_bounds(expr).apply(Op::Mul, &Strided::constant(&factor))),
    }
}
