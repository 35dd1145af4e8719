//! The names of types that gcc knows with no header. A program may give them other meanings.

use crate::target::FloatFormat;

#[derive(Clone, Copy)]
pub enum PredefinedType {
    Int128 {
        is_signed: bool,
    },
    /// With a number that no other floating type has.
    Float(FloatFormat, u8),
    /// `_Float64x`, which has the format of `long double`.
    ExtendedFloat,
    /// A floating type that is not modelled, by its size.
    OtherFloat(u64),
    VaList,
}

impl PredefinedType {
    pub fn named(name: &str) -> Option<PredefinedType> {
        use PredefinedType::{ExtendedFloat, Float, Int128, OtherFloat, VaList};
        Some(match name.strip_prefix('_')? {
            "_int128_t" => Int128 { is_signed: true },
            "_uint128_t" => Int128 { is_signed: false },
            "_float80" => Float(FloatFormat::Extended, 2),
            "Float32" => Float(FloatFormat::Single, 3),
            "Float64" => Float(FloatFormat::Double, 4),
            "Float32x" => Float(FloatFormat::Double, 5),
            "Float128" | "_float128" => Float(FloatFormat::Quad, 6),
            "Float64x" => ExtendedFloat,
            "Float16" | "_fp16" | "_bf16" => OtherFloat(2),
            "Decimal32" => OtherFloat(4),
            "Decimal64" => OtherFloat(8),
            "Decimal128" => OtherFloat(16),
            "_builtin_va_list" => VaList,
            _ => return None,
        })
    }
}
