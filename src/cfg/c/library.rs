//! The functions that mean something without a body: those of verification, and of the C library.

use impcheck_domains::IntType;

use super::types::Type;
use crate::syntax::c::ast::BaseType;
use crate::syntax::c::target::{
    BOOL, CHAR, INT, LONG, UNSIGNED, UNSIGNED_LONG, signed, standard_type, unsigned,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    Assert,
    /// Asserts that it is not reached.
    Fail,
    Assume,
    Exit,
    Absolute,
    /// Gives its first argument.
    Expect,
    /// Gives an input, between these bounds if there are any.
    Input(Option<(i32, i32)>),
    /// Changes nothing that is tracked, not even an array that it is given. Its result is not
    /// modelled.
    Harmless,
    /// `memset`.
    Fill,
    /// Writes to the array that it is given first, and only reads any others.
    Copy,
    /// Stores an input in each variable whose address it is given.
    Scan,
    Refused(&'static str),
}

impl Meaning {
    /// Whether this is the meaning even if the program gives the function a body. Benchmarks define
    /// these in many ways, such as an endless loop at a label `ERROR`.
    pub fn overrides_body(self) -> bool {
        matches!(self, Meaning::Assert | Meaning::Fail)
    }
}

/// What a function means, and the type of its result unless the program declares another.
pub fn function(name: &str) -> Option<(Meaning, Type)> {
    let integer = Type::Integer;
    let double = Type::Float { bytes: 8 };
    if let Some(suffix) = name.strip_prefix("__VERIFIER_nondet_") {
        return Some((Meaning::Input(None), nondet_type(suffix)?));
    }
    Some(match name.strip_prefix("__builtin_").unwrap_or(name) {
        "assert" | "__VERIFIER_assert" | "__CPROVER_assert" => (Meaning::Assert, Type::Void),
        "reach_error" | "__VERIFIER_error" | "__assert_fail" | "__assert_rtn" => {
            (Meaning::Fail, Type::Void)
        }
        "unreachable" if name != "unreachable" => (Meaning::Fail, Type::Void),
        "assume" | "__VERIFIER_assume" | "__CPROVER_assume" | "assume_abort_if_not" => {
            (Meaning::Assume, Type::Void)
        }
        "exit" | "_Exit" | "_exit" | "quick_exit" | "abort" => (Meaning::Exit, Type::Void),
        "trap" if name != "trap" => (Meaning::Exit, Type::Void),
        "expect" if name != "expect" => (Meaning::Expect, integer(LONG)),
        "abs" => (Meaning::Absolute, integer(INT)),
        "labs" | "llabs" | "imaxabs" => (Meaning::Absolute, integer(LONG)),
        "rand" => (Meaning::Input(Some((0, i32::MAX))), integer(INT)),
        "random" | "lrand48" => (Meaning::Input(Some((0, i32::MAX))), integer(LONG)),
        "getchar" | "getc" | "fgetc" => (Meaning::Input(Some((-1, 255))), integer(INT)),
        "atoi" => (Meaning::Input(None), integer(INT)),
        "atol" | "atoll" | "strtol" | "strtoll" | "strtoimax" | "time" | "clock" | "read"
        | "write" | "ftell" => (Meaning::Input(None), integer(LONG)),
        "strtoul" | "strtoull" | "strtoumax" | "fread" => {
            (Meaning::Input(None), integer(UNSIGNED_LONG))
        }
        "sleep" | "alarm" => (Meaning::Input(None), integer(UNSIGNED)),
        "memset" => (Meaning::Fill, Type::Pointer),
        "memcpy" | "memmove" | "strcpy" | "strncpy" | "strcat" | "strncat" => {
            (Meaning::Copy, Type::Pointer)
        }
        "sprintf" | "snprintf" => (Meaning::Copy, integer(INT)),
        "scanf" | "fscanf" | "sscanf" => (Meaning::Scan, integer(INT)),
        "printf" | "fprintf" | "puts" | "fputs" | "putchar" | "putc" | "fputc" | "fflush"
        | "strcmp" | "strncmp" | "memcmp" | "isalnum" | "isalpha" | "iscntrl" | "isdigit"
        | "isgraph" | "islower" | "isprint" | "ispunct" | "isspace" | "isupper" | "isxdigit"
        | "tolower" | "toupper" | "isnan" | "isinf" | "isfinite" => {
            (Meaning::Harmless, integer(INT))
        }
        "strlen" | "strnlen" | "strspn" | "strcspn" | "fwrite" => {
            (Meaning::Harmless, integer(UNSIGNED_LONG))
        }
        "lround" | "llround" | "lrint" | "llrint" => (Meaning::Harmless, integer(LONG)),
        "perror" | "srand" | "srandom" => (Meaning::Harmless, Type::Void),
        "bswap32" if name != "bswap32" => (Meaning::Harmless, integer(UNSIGNED)),
        "bswap64" if name != "bswap64" => (Meaning::Harmless, integer(UNSIGNED_LONG)),
        "malloc" | "calloc" | "realloc" | "alloca" | "fopen" | "getenv" | "strerror" => {
            (Meaning::Input(None), Type::Pointer)
        }
        "pthread_create" | "thrd_create" | "fork" => (Meaning::Refused("threads"), Type::Void),
        "setjmp" | "_setjmp" | "longjmp" => (Meaning::Refused("non-local jumps"), Type::Void),
        "va_start" => (Meaning::Refused("variable argument lists"), Type::Void),
        other if is_mathematical(other) => (Meaning::Harmless, double),
        other if other.strip_suffix('f').is_some_and(is_mathematical) => {
            (Meaning::Harmless, Type::Float { bytes: 4 })
        }
        other if other.strip_suffix('l').is_some_and(is_mathematical) => {
            (Meaning::Harmless, Type::Float { bytes: 16 })
        }
        _ => return None,
    })
}

fn is_mathematical(name: &str) -> bool {
    matches!(
        name,
        "acos"
            | "acosh"
            | "asin"
            | "asinh"
            | "atan"
            | "atan2"
            | "atanh"
            | "atof"
            | "cbrt"
            | "ceil"
            | "copysign"
            | "cos"
            | "cosh"
            | "difftime"
            | "drand48"
            | "erf"
            | "erfc"
            | "exp"
            | "exp2"
            | "expm1"
            | "fabs"
            | "fdim"
            | "floor"
            | "fma"
            | "fmax"
            | "fmin"
            | "fmod"
            | "hypot"
            | "ldexp"
            | "lgamma"
            | "log"
            | "log10"
            | "log1p"
            | "log2"
            | "nearbyint"
            | "pow"
            | "remainder"
            | "rint"
            | "round"
            | "sin"
            | "sinh"
            | "sqrt"
            | "strtod"
            | "tan"
            | "tanh"
            | "tgamma"
            | "trunc"
    )
}

fn nondet_type(suffix: &str) -> Option<Type> {
    let ty: IntType = match suffix {
        "bool" | "_Bool" => BOOL,
        "char" => CHAR,
        "uchar" | "u8" => unsigned(8),
        "short" => signed(16),
        "ushort" | "u16" => unsigned(16),
        "int" => INT,
        "uint" | "unsigned" | "u32" => UNSIGNED,
        "long" | "longlong" => LONG,
        "ulong" | "ulonglong" | "u64" => UNSIGNED_LONG,
        "int128" => signed(128),
        "uint128" => unsigned(128),
        "float" => return Some(Type::Float { bytes: 4 }),
        "double" => return Some(Type::Float { bytes: 8 }),
        "pointer" | "pchar" => return Some(Type::Pointer),
        _ => match standard_type(suffix)? {
            BaseType::Integer(ty) => ty,
            _ => return None,
        },
    };
    Some(Type::Integer(ty))
}
