//! The macros of the standard headers.
//!
//! Their types are in [`crate::syntax::c::target`] and their functions are known to lowering, so
//! the files in `headers/` hold nothing but one-line `#define`s.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

/// A set of the files in [`FILES`], apart from the first, which is always in force.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Headers(u32);

macro_rules! files {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("headers/", $name)))),*] };
}

const FILES: &[(&str, &str)] = files![
    "predefined.h",
    "assert.h",
    "endian.h",
    "errno.h",
    "features.h",
    "inttypes.h",
    "iso646.h",
    "limits.h",
    "math.h",
    "stdbool.h",
    "stddef.h",
    "stdint.h",
    "stdio.h",
    "stdlib.h",
    "time.h",
    "unistd.h"
];

const COMPILERS_OWN: [&str; 7] =
    ["float.h", "iso646.h", "stdalign.h", "stdarg.h", "stdbool.h", "stddef.h", "stdnoreturn.h"];

impl Headers {
    /// What including `name` brings in, or the name of the feature for which it is refused.
    pub fn named(name: &str) -> Option<Result<Headers, &'static str>> {
        let further: &[&str] = match name {
            "pthread.h" | "threads.h" | "stdatomic.h" | "omp.h" => return Some(Err("threads")),
            "setjmp.h" => return Some(Err("non-local jumps")),
            "inttypes.h" => &["stdint.h"],
            "float.h" | "tgmath.h" => &["math.h"],
            "stdlib.h" => &["stddef.h", "endian.h"],
            "sys/types.h" => &["endian.h"],
            "stdio.h" | "string.h" | "strings.h" | "time.h" | "unistd.h" | "wchar.h"
            | "locale.h" | "malloc.h" | "memory.h" => &["stddef.h"],
            "ctype.h" | "stdarg.h" | "stdalign.h" | "stdnoreturn.h" | "signal.h" | "uchar.h"
            | "wctype.h" | "fenv.h" | "fcntl.h" | "alloca.h" | "sys/time.h" => &[],
            _ if FILES[1..].iter().any(|file| file.0 == name) => &[],
            _ => return None,
        };
        let is_from_glibc = !COMPILERS_OWN.contains(&name);
        let is_wanted = |&at: &usize| match FILES[at].0 {
            "features.h" => is_from_glibc,
            file => file == name || further.contains(&file),
        };
        Some(Ok(Headers((0..FILES.len()).filter(is_wanted).map(|at| 1 << at).sum())))
    }

    pub fn with(self, other: Headers) -> Headers {
        Headers(self.0 | other.0)
    }

    fn has(self, file: usize) -> bool {
        file == 0 || self.0 & 1 << file != 0
    }
}

/// What follows `name` in its `#define`, if that is in one of `headers` and not of `except`.
pub fn definition(name: &str, headers: Headers, except: Option<Headers>) -> Option<&'static str> {
    static INDEX: LazyLock<FxHashMap<&str, (usize, &str)>> = LazyLock::new(|| {
        let mut index = FxHashMap::with_capacity_and_hasher(400, Default::default());
        for (file, (_, text)) in FILES.iter().enumerate() {
            for line in text.lines().filter_map(|line| line.strip_prefix("#define ")) {
                let (name, rest) = line.split_at(line.find([' ', '(']).unwrap_or(line.len()));
                index.insert(name, (file, rest));
            }
        }
        index
    });
    let &(file, text) = INDEX.get(name)?;
    (headers.has(file) && !except.is_some_and(|except| except.has(file))).then_some(text)
}

#[cfg(test)]
mod tests {
    use super::super::macros::Macro;
    use super::super::reader::Reader;
    use super::*;
    use crate::syntax::c::names::Names;

    #[test]
    fn each_macro_is_well_formed_and_defined_once() {
        let mut names = Names::new();
        for (file, (_, text)) in FILES.iter().enumerate() {
            for line in text.lines().filter(|line| line.starts_with('#')) {
                let tokens = Reader::tokens_of(line, &mut names);
                let found = definition(&names[tokens[2].symbol], Headers(1 << file), None);
                assert!(found.is_some_and(|rest| line.ends_with(rest)), "{line}");
                assert!(Macro::new(&tokens[3..], &mut names).is_ok(), "{line}");
            }
        }
    }
}
