//! The machines that C is read for: what gcc makes of each type on them.
//!
//! All are little-endian, with bytes of 8 bits and integers in two's complement. Bit-fields fill a
//! byte from its lowest bit, and a plain `int` bit-field is signed.

use impcheck_domains::IntType;
use serde::{Deserialize, Serialize};

/// The machine that a C program is written for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Architecture {
    /// 64-bit x86, with Linux
    #[default]
    #[value(name = "x86_64")]
    X86_64,
    /// 32-bit x86, with Linux
    I686,
    /// 64-bit Arm, with Linux: `char` is unsigned
    Aarch64,
    /// 32-bit Arm, with Linux: `char` is unsigned
    Arm,
    /// 8-bit AVR: `int` has 16 bits, and `double` has 32
    Avr,
}

impl Architecture {
    pub(crate) fn target(self) -> &'static Target {
        match self {
            Architecture::X86_64 => &X86_64,
            Architecture::I686 => &I686,
            Architecture::Aarch64 => &AARCH64,
            Architecture::Arm => &ARM,
            Architecture::Avr => &AVR,
        }
    }
}

/// The sizes of C's integer types, in the order of their conversion ranks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Rank {
    Char,
    Short,
    Int,
    Long,
    LongLong,
    Int128,
}

/// One of C's signed or unsigned integer types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Integer {
    pub rank: Rank,
    pub is_signed: bool,
}

impl Rank {
    pub const fn signed(self) -> Integer {
        Integer { rank: self, is_signed: true }
    }

    pub const fn unsigned(self) -> Integer {
        Integer { rank: self, is_signed: false }
    }
}

/// How a floating-point number is encoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum FloatFormat {
    /// IEEE 754's binary32.
    Single,
    /// IEEE 754's binary64.
    Double,
    /// The x87's 80 bits, followed by padding.
    Extended,
    /// IEEE 754's binary128.
    Quad,
}

/// The room that a type takes, in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    pub size: u64,
    /// As a member of a struct, and for `_Alignof`.
    pub align: u64,
    /// As a variable, and for `__alignof__`.
    pub preferred_align: u64,
}

/// What `va_list` is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VaList {
    Pointer,
    /// A struct of this size, aligned as a pointer.
    Struct(u64),
    /// An array of one such struct, so that it is passed by reference.
    Array(u64),
}

/// All that C leaves to the implementation, and that differs between our machines.
#[derive(Debug, PartialEq, Eq)]
pub struct Target {
    pub architecture: Architecture,
    pub is_char_signed: bool,
    int_size: u64,
    long_size: u64,
    pointer_size: u64,
    /// A scalar is aligned to its size, or to this if that is less.
    max_scalar_align: u64,
    /// What a bare `aligned` attribute asks for.
    pub biggest_align: u64,
    pub has_int128: bool,
    /// The format of `double`. That of `float` is always [`FloatFormat::Single`].
    pub double: FloatFormat,
    pub long_double: FloatFormat,
    pub size_t: Integer,
    /// Also `intptr_t` and `ssize_t`.
    pub ptrdiff_t: Integer,
    pub wchar_t: Integer,
    pub wint_t: Integer,
    pub char16_t: Integer,
    pub char32_t: Integer,
    /// Also `int64_t`.
    pub intmax_t: Integer,
    /// Whether a bit-field with no name, even of width 0, aligns its struct as a named one does.
    pub unnamed_bit_fields_align: bool,
    /// Whether a bit-field always follows the one before it directly, as in a packed struct.
    pub bit_fields_are_packed: bool,
    pub va_list: VaList,
    /// The macros that name the machine, each as the text of a `#define`. The preprocessor derives
    /// the others from the fields above.
    pub macros: &'static [&'static str],
}

impl Target {
    pub fn integer(&self, rank: Rank) -> Layout {
        self.scalar(match rank {
            Rank::Char => 1,
            Rank::Short => 2,
            Rank::Int => self.int_size,
            Rank::Long => self.long_size,
            Rank::LongLong => 8,
            Rank::Int128 => 16,
        })
    }

    /// The values of an integer type.
    pub fn int_type(&self, integer: Integer) -> IntType {
        IntType { bits: 8 * self.integer(integer.rank).size as u8, signed: integer.is_signed }
    }

    pub fn float(&self, format: FloatFormat) -> Layout {
        match format {
            FloatFormat::Single => self.scalar(4),
            FloatFormat::Double => self.scalar(8),
            FloatFormat::Extended if self.pointer_size == 4 => {
                Layout { size: 12, ..self.scalar(4) }
            }
            FloatFormat::Extended | FloatFormat::Quad => {
                Layout { align: self.biggest_align, ..self.scalar(16) }
            }
        }
    }

    pub fn pointer(&self) -> Layout {
        self.scalar(self.pointer_size)
    }

    fn scalar(&self, size: u64) -> Layout {
        let (align, preferred_align) =
            (size.min(self.max_scalar_align), size.min(self.biggest_align));
        Layout { size, align, preferred_align }
    }
}

const X86_64: Target = Target {
    architecture: Architecture::X86_64,
    is_char_signed: true,
    int_size: 4,
    long_size: 8,
    pointer_size: 8,
    max_scalar_align: 16,
    biggest_align: 16,
    has_int128: true,
    double: FloatFormat::Double,
    long_double: FloatFormat::Extended,
    size_t: Rank::Long.unsigned(),
    ptrdiff_t: Rank::Long.signed(),
    wchar_t: Rank::Int.signed(),
    wint_t: Rank::Int.unsigned(),
    char16_t: Rank::Short.unsigned(),
    char32_t: Rank::Int.unsigned(),
    intmax_t: Rank::Long.signed(),
    unnamed_bit_fields_align: false,
    bit_fields_are_packed: false,
    va_list: VaList::Array(24),
    macros: &[
        "__x86_64__ 1",
        "__x86_64 1",
        "__amd64__ 1",
        "__amd64 1",
        "__MMX__ 1",
        "__SSE__ 1",
        "__SSE2__ 1",
        "__SSE_MATH__ 1",
        "__SSE2_MATH__ 1",
    ],
};

const I686: Target = Target {
    architecture: Architecture::I686,
    long_size: 4,
    pointer_size: 4,
    max_scalar_align: 4,
    has_int128: false,
    size_t: Rank::Int.unsigned(),
    ptrdiff_t: Rank::Int.signed(),
    wchar_t: Rank::Long.signed(),
    intmax_t: Rank::LongLong.signed(),
    va_list: VaList::Pointer,
    macros: &[
        "__i386__ 1",
        "__i386 1",
        "i386 1",
        "__i686__ 1",
        "__i686 1",
        "__ILP32__ 1",
        "_ILP32 1",
    ],
    ..X86_64
};

const AARCH64: Target = Target {
    architecture: Architecture::Aarch64,
    is_char_signed: false,
    long_double: FloatFormat::Quad,
    wchar_t: Rank::Int.unsigned(),
    unnamed_bit_fields_align: true,
    va_list: VaList::Struct(32),
    macros: &["__aarch64__ 1", "__AARCH64EL__ 1", "__ARM_ARCH 8", "__ARM_64BIT_STATE 1"],
    ..X86_64
};

const ARM: Target = Target {
    architecture: Architecture::Arm,
    is_char_signed: false,
    max_scalar_align: 8,
    biggest_align: 8,
    long_double: FloatFormat::Double,
    wchar_t: Rank::Int.unsigned(),
    unnamed_bit_fields_align: true,
    va_list: VaList::Struct(4),
    macros: &["__arm__ 1", "__ARMEL__ 1", "__ARM_EABI__ 1", "__ARM_ARCH 7", "__ARM_32BIT_STATE 1"],
    ..I686
};

const AVR: Target = Target {
    architecture: Architecture::Avr,
    int_size: 2,
    pointer_size: 2,
    max_scalar_align: 1,
    biggest_align: 1,
    double: FloatFormat::Single,
    long_double: FloatFormat::Single,
    wchar_t: Rank::Int.signed(),
    wint_t: Rank::Int.signed(),
    char16_t: Rank::Int.unsigned(),
    char32_t: Rank::Long.unsigned(),
    bit_fields_are_packed: true,
    macros: &["__AVR__ 1", "__AVR 1", "AVR 1"],
    ..I686
};
