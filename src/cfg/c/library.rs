//! The functions that mean something without a body: those of verification, and of the C library.

use impcheck_domains::IntType;

use super::character::Class;
use super::types::Type;
use crate::cfg::Choice;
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
    /// Writes to the array at this position, and only reads any others.
    Copy(usize),
    /// `printf` and its kin, with the format at this position and the destination before it.
    Print(usize),
    /// Reads a number from a string.
    Parse,
    /// Harmless, with a result from zero to this.
    AtMost(i32),
    /// Moves the alphabet that starts at the first letter to the second.
    ChangeCase(u8, u8),
    /// May change the objects of other files, and gives such a value.
    Unknown(Choice),
    /// Stores an input in each variable whose address it is given, and in the cells of each array.
    /// The format is at this position.
    Scan(usize),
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
    let float = |bytes| Type::Float { bytes };
    if let Some(suffix) = name.strip_prefix("__VERIFIER_nondet_") {
        return Some((Meaning::Input(None), nondet_type(suffix)?));
    }
    if let Some(meaning) = name.strip_prefix("__builtin_").and_then(bit_count) {
        return Some((meaning, integer(INT)));
    }
    if Class::named(name).is_some() {
        return Some((Meaning::Harmless, integer(INT)));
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
        "atoi" => (Meaning::Parse, integer(INT)),
        "atol" | "atoll" | "strtol" | "strtoll" | "strtoimax" => (Meaning::Parse, integer(LONG)),
        "strtoul" | "strtoull" | "strtoumax" => (Meaning::Parse, integer(UNSIGNED_LONG)),
        "strtof" => (Meaning::Parse, float(4)),
        "atof" | "strtod" => (Meaning::Parse, float(8)),
        "time" | "clock" | "ftell" => (Meaning::Input(None), integer(LONG)),
        "read" => (Meaning::Copy(1), integer(LONG)),
        "fread" => (Meaning::Copy(0), integer(UNSIGNED_LONG)),
        "write" => (Meaning::Harmless, integer(LONG)),
        "tolower" => (Meaning::ChangeCase(b'A', b'a'), integer(INT)),
        "toupper" => (Meaning::ChangeCase(b'a', b'A'), integer(INT)),
        "setlocale" | "uselocale" => (Meaning::Refused("locales"), Type::Void),
        "sleep" | "alarm" => (Meaning::Input(None), integer(UNSIGNED)),
        "memset" => (Meaning::Fill, Type::Pointer),
        "memcpy" | "memmove" | "strcpy" | "strncpy" | "strcat" | "strncat" | "fgets" => {
            (Meaning::Copy(0), Type::Pointer)
        }
        "printf" => (Meaning::Print(0), integer(INT)),
        "fprintf" | "dprintf" | "sprintf" => (Meaning::Print(1), integer(INT)),
        "snprintf" => (Meaning::Print(2), integer(INT)),
        "scanf" => (Meaning::Scan(0), integer(INT)),
        "fscanf" | "sscanf" => (Meaning::Scan(1), integer(INT)),
        "puts" | "fputs" | "putchar" | "putc" | "fputc" | "fflush" | "strcmp" | "strncmp"
        | "strcasecmp" | "strncasecmp" | "memcmp" | "isnan" | "isinf" | "isfinite" | "isnormal"
        | "signbit" | "fpclassify" => (Meaning::Harmless, integer(INT)),
        "strchr" | "strrchr" | "strstr" | "strpbrk" | "memchr" => {
            (Meaning::Harmless, Type::Pointer)
        }
        "difftime" | "drand48" => (Meaning::Harmless, float(8)),
        "strlen" | "strnlen" | "strspn" | "strcspn" | "fwrite" => {
            (Meaning::Harmless, integer(UNSIGNED_LONG))
        }
        "lround" | "llround" | "lrint" | "llrint" => (Meaning::Harmless, integer(LONG)),
        "perror" | "srand" | "srandom" => (Meaning::Harmless, Type::Void),
        "bswap16" if name != "bswap16" => (Meaning::Harmless, integer(unsigned(16))),
        "bswap32" if name != "bswap32" => (Meaning::Harmless, integer(UNSIGNED)),
        "bswap64" if name != "bswap64" => (Meaning::Harmless, integer(UNSIGNED_LONG)),
        "malloc" | "calloc" | "realloc" | "alloca" | "fopen" | "getenv" | "strerror" => {
            (Meaning::Input(None), Type::Pointer)
        }
        "pthread_create" | "thrd_create" | "fork" | "vfork" => {
            (Meaning::Refused("threads"), Type::Void)
        }
        "setjmp" | "_setjmp" | "longjmp" => (Meaning::Refused("non-local jumps"), Type::Void),
        "va_start" => (Meaning::Refused("variable argument lists"), Type::Void),
        _ => return None,
    })
}

/// The same for any other function of the standard headers.
pub fn standard_function(name: &str) -> Option<(Meaning, Type)> {
    let float = |bytes| Type::Float { bytes };
    let name = name.strip_prefix("__builtin_").unwrap_or(name);
    let is_real = |suffix| name.strip_suffix(suffix).and_then(listed_result) == Some("real");
    let result = match listed_result(name) {
        Some("real") => return Some((Meaning::Harmless, float(8))),
        None if is_real('f') => return Some((Meaning::Harmless, float(4))),
        None if is_real('l') => return Some((Meaning::Harmless, float(16))),
        None => return None,
        Some("int") => Type::Integer(INT),
        Some("unsigned") => Type::Integer(UNSIGNED),
        Some("long") => Type::Integer(LONG),
        Some("unsigned long") => Type::Integer(UNSIGNED_LONG),
        Some("float") => float(4),
        Some("double") => float(8),
        Some("long double") => float(16),
        Some("pointer") => Type::Pointer,
        Some("void") => Type::Void,
        Some(_) => Type::Unsupported("structs"),
    };
    Some((Meaning::Unknown(Choice::Untracked), result))
}

/// The heading of the line that lists `name`.
fn listed_result(name: &str) -> Option<&'static str> {
    let lines = include_str!("standard.txt").lines().filter(|line| line.contains(name));
    let mut lists = lines.filter_map(|line| line.split_once(": "));
    lists.find(|(_, names)| names.split(' ').any(|each| each == name)).map(|(result, _)| result)
}

/// gcc's functions on bits. Their results are not modelled, but are small.
fn bit_count(name: &str) -> Option<Meaning> {
    let stem = name.trim_end_matches('l');
    let bits = if stem == name { 32 } else { 64 };
    Some(Meaning::AtMost(match stem {
        "popcount" | "ffs" => bits,
        "clz" | "ctz" | "clrsb" => bits - 1,
        "parity" => 1,
        _ => return None,
    }))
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
