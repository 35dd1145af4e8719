//! The macros that gcc defines before it reads a file.

use std::fmt::{Display, Write};
use std::sync::OnceLock;

use crate::target::{Architecture, FloatFormat, Integer, Rank, Target};

/// Their `#define`s, laid out as a built-in header is.
pub fn text(architecture: Architecture) -> &'static str {
    static TEXTS: [OnceLock<String>; 5] = [const { OnceLock::new() }; 5];
    TEXTS[architecture as usize].get_or_init(|| {
        let mut out =
            Writer { text: String::with_capacity(12 << 10), target: architecture.target() };
        out.machine();
        out.integers();
        out.floats();
        out.text
            + include_str!("headers/bits/predefined.h")
            + include_str!("headers/bits/builtins.h")
    })
}

struct Writer {
    text: String,
    target: &'static Target,
}

impl Writer {
    /// Defines the macro whose name has `stem` in place of the `*` of `pattern`.
    fn define(&mut self, pattern: &str, stem: &str, value: impl Display) {
        let (before, after) = pattern.split_once('*').unwrap_or((pattern, ""));
        self.text.extend(["#define ", before, stem, after, " "]);
        let _ = writeln!(self.text, "{value}");
    }

    fn machine(&mut self) {
        let target = self.target;
        self.text.extend(target.macros.iter().flat_map(|&it| ["#define ", it, "\n"]));
        self.define("__BIGGEST_ALIGNMENT__", "", target.biggest_align);
        self.define("__SIZEOF_POINTER__", "", target.pointer().size);
        for (name, holds) in [
            ("__CHAR_UNSIGNED__", !target.is_char_signed),
            ("__LP64__", target.pointer().size == 8),
            ("_LP64", target.pointer().size == 8),
        ] {
            if holds {
                self.define(name, "", 1);
            }
        }
        if target.has_int128 {
            self.define("__SIZEOF_INT128__", "", 16);
        }
    }

    fn integers(&mut self) {
        let target = self.target;
        for (stem, size_stem, integer) in [
            ("SCHAR", None, Rank::Char.signed()),
            ("SHRT", Some("SHORT"), Rank::Short.signed()),
            ("INT", Some("INT"), Rank::Int.signed()),
            ("LONG", Some("LONG"), Rank::Long.signed()),
            ("LONG_LONG", Some("LONG_LONG"), Rank::LongLong.signed()),
            ("SIZE", Some("SIZE_T"), target.size_t),
            ("PTRDIFF", Some("PTRDIFF_T"), target.ptrdiff_t),
            ("WCHAR", Some("WCHAR_T"), target.wchar_t),
            ("WINT", Some("WINT_T"), target.wint_t),
            ("SIG_ATOMIC", None, Rank::Int.signed()),
        ] {
            self.maximum(stem, integer);
            self.define("__*_WIDTH__", stem, target.int_type(integer).bits);
            if let Some(stem) = size_stem {
                self.define("__SIZEOF_*__", stem, target.integer(integer.rank).size);
            }
        }
        for (stem, integer) in [
            ("SIZE", target.size_t),
            ("PTRDIFF", target.ptrdiff_t),
            ("CHAR16", target.char16_t),
            ("CHAR32", target.char32_t),
        ] {
            self.define("__*_TYPE__", stem, spelling(integer));
        }
        for (stem, integer) in
            [("WCHAR", target.wchar_t), ("WINT", target.wint_t), ("SIG_ATOMIC", Rank::Int.signed())]
        {
            self.define("__*_TYPE__", stem, spelling(integer));
            match integer.is_signed {
                true => self.define("__*_MIN__", stem, format_args!("(-__{stem}_MAX__ - 1)")),
                false => self.define("__*_MIN__", stem, "0U"),
            }
        }
        for bits in [8, 16, 32, 64] {
            let ranks = [Rank::Char, Rank::Int, Rank::Short, Rank::Long, Rank::LongLong];
            let exact = ranks.into_iter().find(|rank| target.int_type(rank.signed()).bits == bits);
            let exact = exact.expect("each target has the four widths");
            let fast = if bits == 8 { exact } else { exact.max(target.ptrdiff_t.rank) };
            self.pair(&format!("UINT{bits}"), exact, true);
            self.pair(&format!("UINT_LEAST{bits}"), exact, false);
            self.pair(&format!("UINT_FAST{bits}"), fast, false);
        }
        self.pair("UINTMAX", target.intmax_t.rank, true);
        self.pair("UINTPTR", target.ptrdiff_t.rank, false);
    }

    /// Describes an unsigned type of `<stdint.h>` and its signed twin.
    fn pair(&mut self, unsigned_stem: &str, rank: Rank, has_constants: bool) {
        let signed_stem = &unsigned_stem[1..];
        for (stem, integer) in [(signed_stem, rank.signed()), (unsigned_stem, rank.unsigned())] {
            self.define("__*_TYPE__", stem, spelling(integer));
            self.maximum(stem, integer);
            match suffix(integer) {
                _ if !has_constants => {}
                "" => self.define("__*_C(c)", stem, "c"),
                suffix => self.define("__*_C(c)", stem, format_args!("c ## {suffix}")),
            }
        }
        if !has_constants || signed_stem == "INTMAX" {
            self.define("__*_WIDTH__", signed_stem, self.target.int_type(rank.signed()).bits);
        }
    }

    fn maximum(&mut self, stem: &str, integer: Integer) {
        let bits = self.target.int_type(integer).bits - u8::from(integer.is_signed);
        let value = u64::MAX >> (64 - bits);
        self.define("__*_MAX__", stem, format_args!("{value:#x}{}", suffix(integer)));
    }

    fn floats(&mut self) {
        let target = self.target;
        for (stem, size_stem, suffix, format) in [
            ("FLT", "FLOAT", "F", FloatFormat::Single),
            ("DBL", "DOUBLE", "", target.double),
            ("LDBL", "LONG_DOUBLE", "L", target.long_double),
        ] {
            // The bits of precision, the greatest exponent, and what follows from them in decimal.
            let (bits, exponent, digits, decimal_digits, decimal_exponent) = match format {
                FloatFormat::Single => (24, 128, 6, 9, 38),
                FloatFormat::Double => (53, 1024, 15, 17, 308),
                FloatFormat::Extended => (64, 16384, 18, 21, 4932),
                FloatFormat::Quad => (113, 16384, 33, 36, 4932),
            };
            self.define("__SIZEOF_*__", size_stem, target.float(format).size);
            self.define("__*_MANT_DIG__", stem, bits);
            self.define("__*_DIG__", stem, digits);
            self.define("__*_DECIMAL_DIG__", stem, decimal_digits);
            self.define("__*_MAX_EXP__", stem, exponent);
            self.define("__*_MAX_10_EXP__", stem, decimal_exponent);
            self.define("__*_MIN_EXP__", stem, format_args!("({})", 3 - exponent));
            self.define("__*_MIN_10_EXP__", stem, format_args!("({})", 1 - decimal_exponent));
            let ones = "f".repeat(bits as usize / 4) + if bits % 4 == 1 { "8" } else { "" };
            for pattern in ["__*_MAX__", "__*_NORM_MAX__"] {
                self.define(pattern, stem, format_args!("0x0.{ones}p{exponent}{suffix}"));
            }
            for (pattern, power) in [
                ("__*_EPSILON__", 1 - bits),
                ("__*_MIN__", 2 - exponent),
                ("__*_DENORM_MIN__", 3 - exponent - bits),
            ] {
                self.define(pattern, stem, format_args!("0x1p{power}{suffix}"));
            }
            for pattern in ["__*_HAS_DENORM__", "__*_HAS_INFINITY__", "__*_HAS_QUIET_NAN__"] {
                self.define(pattern, stem, 1);
            }
        }
    }
}

fn spelling(integer: Integer) -> &'static str {
    let [unsigned, signed] = match integer.rank {
        Rank::Char => ["unsigned char", "signed char"],
        Rank::Short => ["short unsigned int", "short int"],
        Rank::Int => ["unsigned int", "int"],
        Rank::Long => ["long unsigned int", "long int"],
        Rank::LongLong | Rank::Int128 => ["long long unsigned int", "long long int"],
    };
    if integer.is_signed { signed } else { unsigned }
}

/// The suffix of a constant that has this type, once it is promoted.
fn suffix(integer: Integer) -> &'static str {
    let [unsigned, signed] = match integer.rank {
        Rank::Char | Rank::Short => ["", ""],
        Rank::Int => ["U", ""],
        Rank::Long => ["UL", "L"],
        Rank::LongLong | Rank::Int128 => ["ULL", "LL"],
    };
    if integer.is_signed { signed } else { unsigned }
}
