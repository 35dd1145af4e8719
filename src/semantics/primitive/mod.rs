//! The meaning of the primitives that need no memory. No result depends on the host.

mod decimal;
pub mod float;
pub mod format;
mod math;
pub mod parse;

use impcheck_domains::{Int, IntType};
use smallvec::{SmallVec, smallvec};

use crate::cfg::{BitOp, Primitive};

/// The results of `primitive` on these arguments. There are none if it needs memory, or if it has
/// no value there, as when an infinity is converted to an integer.
pub fn apply(primitive: Primitive, arguments: &[Int]) -> Option<SmallVec<[Int; 2]>> {
    let small = |position: usize| arguments.get(position)?.to_i128();
    let result = match primitive {
        Primitive::Float(op, format) => float::operate(op, format, small(0)?, small(1)?).into(),
        Primitive::FromInteger(format) => float::from_integer(format, arguments.first()?).into(),
        Primitive::ToInteger(format) => float::to_integer(format, small(0)?)?,
        Primitive::Resize { from, to } => float::resize(from, to, small(0)?).into(),
        Primitive::Math(name, format) => {
            let arguments =
                arguments.iter().map(Int::to_i128).collect::<Option<SmallVec<[_; 3]>>>();
            return Some(
                math::apply(name, format, &arguments?)?.into_iter().map(Int::from).collect(),
            );
        }
        Primitive::Bits(op, width) => unsigned(count_bits(op, width, low_bits(arguments.first()?))),
        Primitive::Format { .. }
        | Primitive::Print
        | Primitive::ParseInteger
        | Primitive::ParseFloat(_) => return None,
    };
    Some(smallvec![result])
}

/// Whether every C library gives just what [`apply`] gives. For `sin` and its kin, the last bits
/// may differ.
pub fn is_exact(primitive: Primitive) -> bool {
    if let Primitive::Math(name, format) = primitive { math::is_exact(name, format) } else { true }
}

#[inline]
pub fn count_bits(op: BitOp, width: u8, value: u128) -> u128 {
    let unused = 128 - u32::from(width);
    match op {
        BitOp::CountOnes => (value << unused).count_ones().into(),
        BitOp::LeadingZeros => (value << unused).leading_zeros().min(width.into()).into(),
        BitOp::TrailingZeros => value.trailing_zeros().min(width.into()).into(),
        BitOp::SwapBytes => value.swap_bytes() >> unused,
    }
}

/// The lowest 128 bits of `value` in two's complement.
pub fn low_bits(value: &Int) -> u128 {
    let wrapped = || IntType { bits: 128, signed: true }.wrap(value).to_i128();
    value.to_i128().or_else(wrapped).unwrap_or(0) as u128
}

pub fn unsigned(value: u128) -> Int {
    let signed = Int::from(value as i128);
    if signed.is_negative() { signed + Int::power_of_two(128) } else { signed }
}

/// The number of type `ty` whose bits are the lowest of `bits`.
pub fn from_bits(ty: IntType, bits: u128) -> Int {
    let unused = 128 - u32::from(ty.bits);
    if ty.signed {
        ((bits << unused) as i128 >> unused).into()
    } else {
        unsigned(bits << unused >> unused)
    }
}
