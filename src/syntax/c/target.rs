//! The types of gcc on x86-64. Types of one width and sign behave alike, and are not told apart.

use impcheck_domains::IntType;

use super::ast::BaseType;

pub const BOOL: IntType = unsigned(1);
pub const CHAR: IntType = signed(8);
pub const INT: IntType = signed(32);
pub const UNSIGNED: IntType = unsigned(32);
pub const LONG: IntType = signed(64);
pub const UNSIGNED_LONG: IntType = unsigned(64);

pub const fn signed(bits: u8) -> IntType {
    IntType { bits, signed: true }
}

pub const fn unsigned(bits: u8) -> IntType {
    IntType { bits, signed: false }
}

/// The type that the standard headers give this name. A program may give it another meaning.
pub fn standard_type(name: &str) -> Option<BaseType> {
    let integer = match name {
        "bool" => BOOL,
        "int8_t" | "int_least8_t" | "int_fast8_t" => signed(8),
        "uint8_t" | "uint_least8_t" | "uint_fast8_t" => unsigned(8),
        "int16_t" | "int_least16_t" => signed(16),
        "uint16_t" | "uint_least16_t" | "char16_t" => unsigned(16),
        "int32_t" | "int_least32_t" | "wchar_t" | "sig_atomic_t" | "pid_t" => INT,
        "uint32_t" | "uint_least32_t" | "char32_t" | "wint_t" => UNSIGNED,
        "int64_t" | "int_least64_t" | "int_fast16_t" | "int_fast32_t" | "int_fast64_t"
        | "intmax_t" | "intptr_t" | "ptrdiff_t" | "ssize_t" | "off_t" | "time_t" | "clock_t" => {
            LONG
        }
        "uint64_t" | "uint_least64_t" | "uint_fast16_t" | "uint_fast32_t" | "uint_fast64_t"
        | "uintmax_t" | "uintptr_t" | "size_t" => UNSIGNED_LONG,
        "__int128_t" => signed(128),
        "__uint128_t" => unsigned(128),
        "float_t" | "_Float32" => return Some(BaseType::Float { bytes: 4 }),
        "double_t" | "_Float64" | "_Float32x" => return Some(BaseType::Float { bytes: 8 }),
        "_Float128" | "_Float64x" | "__float128" => return Some(BaseType::Float { bytes: 16 }),
        "FILE" | "div_t" | "ldiv_t" => return Some(BaseType::Unsupported("structs")),
        "va_list" | "__builtin_va_list" => {
            return Some(BaseType::Unsupported("variable argument lists"));
        }
        _ => return None,
    };
    Some(BaseType::Integer(integer))
}
