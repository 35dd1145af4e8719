//! The names that mean something without a body.

use crate::cfg::MATH_FUNCTIONS;
use crate::syntax::c::typed::Function;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    Assert,
    /// Asserts that it is not reached.
    Fail,
    Assume,
    /// Ends the run.
    Trap,
    /// Gives an input, and does nothing else.
    Input,
    Absolute,
    Bits(Bits),
    /// One of [`MATH_FUNCTIONS`], in any format.
    Math(&'static str),
    /// `printf` and its kin, and whether the arguments come as a `va_list`.
    Print(Sink, bool),
    Scan(Source),
    /// One of the [`BUILTINS`].
    Builtin(&'static str),
}

/// gcc's functions on bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bits {
    CountOnes,
    Parity,
    LeadingZeros,
    TrailingZeros,
    FirstSet,
    RedundantSigns,
    SwapBytes,
}

/// Where formatted text goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sink {
    Output,
    Stream,
    Descriptor,
    Buffer,
    /// A buffer and its size.
    Bounded,
}

/// Where scanned text comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Input,
    Stream,
    Text,
}

/// What our C library builds on. Each name follows `__impcheck_`, and is described where the library
/// declares it.
#[rustfmt::skip]
const BUILTINS: &[&str] = &[
    "allocate", "allocate_zeroed", "assume", "byte", "check_disjoint", "check_free", "check_null",
    "check_read", "check_string", "check_write", "check_write_string", "copy", "exit", "fill",
    "fill_input", "fill_untracked", "find", "halt", "input", "is_used", "match", "may_allocate",
    "parse", "print", "print_byte", "release", "room", "set_byte", "sign_bit", "truth", "unlisted",
    "untracked",
];

impl Source {
    pub fn format_position(self) -> usize {
        usize::from(self != Source::Input)
    }
}

impl Meaning {
    /// What a call of `function` means, unless its body says or nothing does.
    pub fn of(function: &Function) -> Option<Meaning> {
        match &*function.name {
            // Benchmarks define these in many ways, such as an endless loop at a label `ERROR`.
            "assert" | "__VERIFIER_assert" | "__CPROVER_assert" => Some(Meaning::Assert),
            "reach_error" | "__VERIFIER_error" | "__assert_fail" | "__assert_rtn" => {
                Some(Meaning::Fail)
            }
            _ if function.body.is_some() || !function.is_used => None,
            name => Meaning::of_builtin(name)
                .or_else(|| Meaning::of_standard(name.strip_prefix("__builtin_").unwrap_or(name))),
        }
    }

    fn of_builtin(name: &str) -> Option<Meaning> {
        if let Some(name) = name.strip_prefix("__impcheck_") {
            let stem = name.split("__").next();
            return BUILTINS
                .iter()
                .find(|&&each| Some(each) == stem)
                .map(|it| Meaning::Builtin(it));
        }
        if name.starts_with("__VERIFIER_nondet_") {
            return Some(Meaning::Input);
        }
        Some(match name.strip_prefix("__builtin_")? {
            "unreachable" => Meaning::Fail,
            "trap" => Meaning::Trap,
            name => Meaning::Bits(match name.trim_end_matches('l') {
                "popcount" => Bits::CountOnes,
                "parity" => Bits::Parity,
                "clz" => Bits::LeadingZeros,
                "ctz" => Bits::TrailingZeros,
                "clrsb" => Bits::RedundantSigns,
                "bswap16" | "bswap32" | "bswap64" | "bswap128" => Bits::SwapBytes,
                _ => return None,
            }),
        })
    }

    fn of_standard(name: &str) -> Option<Meaning> {
        if let Some(prefix) = name.strip_suffix("printf") {
            let sink = match prefix.strip_prefix('v').unwrap_or(prefix) {
                "" => Sink::Output,
                "f" => Sink::Stream,
                "d" => Sink::Descriptor,
                "s" => Sink::Buffer,
                "sn" => Sink::Bounded,
                _ => return None,
            };
            return Some(Meaning::Print(sink, prefix.starts_with('v')));
        }
        Some(match name {
            "assume" | "__VERIFIER_assume" | "__CPROVER_assume" | "assume_abort_if_not" => {
                Meaning::Assume
            }
            "abs" | "labs" | "llabs" | "imaxabs" => Meaning::Absolute,
            "ffs" | "ffsl" | "ffsll" => Meaning::Bits(Bits::FirstSet),
            "alloca" => Meaning::Builtin("alloca"),
            "scanf" => Meaning::Scan(Source::Input),
            "fscanf" => Meaning::Scan(Source::Stream),
            "sscanf" => Meaning::Scan(Source::Text),
            _ => {
                let is_it = |it: &&&str| matches!(name.strip_prefix(**it), Some("" | "f" | "l"));
                Meaning::Math(MATH_FUNCTIONS.iter().find(is_it)?)
            }
        })
    }
}
