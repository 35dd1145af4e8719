//! What a reasonable caller passes to the entry points of a library.
//!
//! The analysis assumes this of all callers, and the search for failing calls makes no others. Most
//! of it is a guess from types, names and uses. What the source states replaces the guess.

mod describe;
mod lengths;
mod requires;
mod spell;
mod uses;

use impcheck_domains::{Cond, Int, IntType, Interval, Var};

pub use self::describe::{describe, describe_main};
use super::{FloatFormat, FunctionId};

/// The function that libFuzzer calls.
pub const HARNESS: &str = "LLVMFuzzerTestOneInput";

/// The world around a C program.
#[derive(Clone, Debug, Default)]
pub struct Callers {
    /// In the order in which an input picks one. Empty for a program that starts at `main`.
    pub entries: Vec<Entry>,
    /// What the contract of `main` says, if that has parameters.
    pub main: Option<Entry>,
    /// The structs and unions that the entry points mention.
    pub records: Vec<Record>,
    /// Whether a `static` variable keeps its value from one call to the next.
    pub has_private_state: bool,
    /// What the global variables hold before the first call.
    pub globals: Vec<(Var, Int)>,
    /// What the program uses, and neither it nor the C library defines.
    pub undefined: Vec<Undefined>,
    /// The variables that take the results of functions with no body, with the functions' names.
    pub outside_results: Vec<(Var, String)>,
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub function: FunctionId,
    pub name: String,
    pub parameters: Vec<Declaration>,
    pub result: Declaration,
    pub is_variadic: bool,
    /// Conditions on the integer parameters, in which `Var(n)` is the parameter at position `n`.
    pub requires: Vec<Cond>,
    /// Whether its contract requires more than is described here. Then no call is surely reasonable.
    pub requires_more: bool,
}

/// A parameter, a member, a result or an element.
#[derive(Clone, Debug)]
pub struct Declaration {
    /// Empty if it has none.
    pub name: String,
    /// Its type in C, without qualifiers of its own, if that can stand before a name.
    pub spelling: Option<String>,
    /// 1 for `void`, and 0 if the type is incomplete.
    pub bytes: u64,
    pub kind: Kind,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Void,
    Integer(Integer),
    Float(FloatFormat),
    Pointer(Box<Reference>),
    /// By its position in [`Callers::records`].
    Record(usize),
    Array(Box<Declaration>, u64),
    Function,
    /// A `va_list`, or a type whose values are not modelled.
    Opaque,
}

#[derive(Clone, Debug)]
pub struct Integer {
    pub ty: IntType,
    /// Narrower than the type for a length, which is not negative, and under `--input-range`.
    pub range: Interval,
    /// Whether it counts the elements of a pointer beside it.
    pub is_length: bool,
    /// The constants of an enumeration.
    pub enumerators: Vec<Int>,
}

/// A pointer that the caller provides. It is valid for its type, and may alias the others.
#[derive(Clone, Debug)]
pub struct Reference {
    pub element: Declaration,
    pub extent: Extent,
    /// Whether the source states the extent, so that it is no guess.
    pub is_stated: bool,
    /// Only if the function tests it, and nothing forbids it.
    pub may_be_null: bool,
    /// Whether the elements are `const`.
    pub is_const: bool,
    /// Whether `restrict` or `\separated` keeps it from aliasing.
    pub is_separate: bool,
}

/// How many elements lie at a pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    /// Up to a terminating zero.
    String,
    /// As many as the integer at this position says, among the same parameters or members.
    Counted(usize),
    Fixed(u64),
    /// At least one. An access past that is never a violation.
    Unknown,
}

#[derive(Clone, Debug, Default)]
pub struct Record {
    pub is_union: bool,
    /// Empty if it is incomplete.
    pub members: Vec<Declaration>,
    /// By member, where it starts, in bits.
    pub offsets: Vec<u64>,
    /// By member, whether the program assigns it, and so takes part in setting the record up.
    pub is_written: Vec<bool>,
}

/// A function or an object that another file defines.
#[derive(Clone, Debug)]
pub struct Undefined {
    /// The object, or the function's name with its result.
    pub declaration: Declaration,
    pub is_function: bool,
}

impl Callers {
    /// Whether there is no more to a call than integers.
    pub fn pass_only_integers(&self) -> bool {
        let mut parameters = self.entries.iter().flat_map(|entry| &entry.parameters);
        parameters.all(|parameter| parameter.integer().is_some())
    }
}

impl Entry {
    /// Whether its name says that it starts the life of a record, which a caller does only once.
    pub fn sets_up(&self) -> bool {
        self.has_word(&[
            "init",
            "initialize",
            "initialise",
            "create",
            "new",
            "open",
            "setup",
            "start",
            "starts",
            "begin",
            "make",
            "alloc",
            "mount",
        ])
    }

    /// Whether its name says that it ends one, after which a caller makes no use of it.
    pub fn tears_down(&self) -> bool {
        self.has_word(&[
            "free", "destroy", "close", "end", "deinit", "uninit", "delete", "del", "release",
            "cleanup", "fini", "final", "finish", "dispose", "unmount", "unref", "term", "done",
        ])
    }

    fn has_word(&self, list: &[&str]) -> bool {
        words(&self.name).iter().any(|word| list.contains(&&**word))
    }
}

impl Declaration {
    pub fn integer(&self) -> Option<&Integer> {
        if let Kind::Integer(integer) = &self.kind { Some(integer) } else { None }
    }

    pub fn reference(&self) -> Option<&Reference> {
        if let Kind::Pointer(reference) = &self.kind { Some(reference) } else { None }
    }

    fn reference_mut(&mut self) -> Option<&mut Reference> {
        if let Kind::Pointer(reference) = &mut self.kind { Some(reference) } else { None }
    }

    /// The record that it points to.
    pub fn pointed_record(&self) -> Option<usize> {
        if let Kind::Record(record) = self.reference()?.element.kind { Some(record) } else { None }
    }
}

/// The words of a name such as `srcLen` or `src_len2`, in lower case and without digits.
pub fn words(name: &str) -> Vec<String> {
    let (mut spaced, mut follows_lower) = (String::new(), false);
    for letter in name.chars() {
        if letter.is_uppercase() && follows_lower {
            spaced.push(' ');
        }
        spaced.push(if letter.is_alphabetic() { letter.to_ascii_lowercase() } else { ' ' });
        follows_lower = letter.is_lowercase();
    }
    spaced.split_whitespace().map(str::to_owned).collect()
}
