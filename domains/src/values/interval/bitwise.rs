//! Bitwise operations on intervals.
//!
//! The members of an interval with one sign share their leading bits, and the bits after those are
//! taken as unknown.

use crate::{Int, Interval, Lattice, Op};

pub(super) fn and(left: &Interval, right: &Interval) -> Interval {
    by_sign_bit(left, right, |a, b| {
        let by_order = match (is_negative(a), is_negative(b)) {
            (false, false) => down_to_zero(a).intersection(&down_to_zero(b)),
            (false, true) => down_to_zero(a),
            (true, false) => down_to_zero(b),
            (true, true) => {
                let sum = a.apply(Op::Add, b);
                Interval::new(sum.low().map(|low| low + 1), a.high().min(b.high()).cloned())
            }
        };
        let Some((a, b)) = Bits::of(a).zip(Bits::of(b)) else { return by_order };
        by_order.intersection(&Interval::between(&a.set & &b.set, a.possible() & b.possible()))
    })
}

pub(super) fn or(left: &Interval, right: &Interval) -> Interval {
    complement(&and(&complement(left), &complement(right)))
}

pub(super) fn xor(left: &Interval, right: &Interval) -> Interval {
    by_sign_bit(left, right, |a, b| match Bits::of(a).zip(Bits::of(b)) {
        Some((a, b)) => {
            let greatest = (a.set ^ b.set) | &a.unknown | &b.unknown;
            Interval::between(&greatest - (a.unknown | b.unknown), greatest)
        }
        None if is_negative(a) == is_negative(b) => Interval::at_least(0),
        None => Interval::at_most(-1),
    })
}

/// The hull of what `each` gives for the parts of the operands in which the sign bit is fixed.
fn by_sign_bit(
    left: &Interval,
    right: &Interval,
    each: impl Fn(&Interval, &Interval) -> Interval,
) -> Interval {
    let parts = |whole: &Interval| {
        let parts =
            [Interval::at_most(-1), Interval::at_least(0)].map(|it| whole.intersection(&it));
        parts.into_iter().filter(|part| !part.is_bottom())
    };
    let mut hull = Interval::EMPTY;
    for a in parts(left) {
        parts(right).for_each(|b| hull.join_with(&each(&a, &b)));
    }
    hull
}

fn complement(interval: &Interval) -> Interval {
    Interval::singleton(Int::MINUS_ONE).apply(Op::Sub, interval)
}

fn is_negative(interval: &Interval) -> bool {
    interval.high().is_some_and(Int::is_negative)
}

fn down_to_zero(interval: &Interval) -> Interval {
    Interval::new(Some(Int::ZERO), interval.high().cloned())
}

/// What is known of the bits of the members of an interval.
struct Bits {
    set: Int,
    unknown: Int,
}

impl Bits {
    /// The members of `interval` have one sign bit.
    fn of(interval: &Interval) -> Option<Bits> {
        let (low, high) = interval.low().zip(interval.high())?;
        let unknown = Int::power_of_two(u32::try_from((low ^ high).bits()).ok()?) - 1;
        Some(Bits { set: (low | &unknown) - &unknown, unknown })
    }

    fn possible(&self) -> Int {
        &self.set | &self.unknown
    }
}
