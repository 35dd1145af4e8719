//! What lies outside the user's functions: static objects, entry points, and the code that stands
//! for other files, other threads and skipped functions.

mod concurrent;
mod entry;
mod image;
mod outside;
mod reach;
mod skipped;
mod statics;

use std::ops::Range;

pub use self::entry::Start;
use crate::cfg::FunctionId;
use crate::syntax::c::typed;

#[derive(Default)]
pub struct Statics {
    /// The static objects that have a home, in the order in which they got it.
    all: Vec<typed::ObjectId>,
    /// Whether there is no `main`, so that callers are not in the program.
    pub is_library: bool,
    /// A made-up function for what code in other files may do, if there may be anything.
    outside: Option<FunctionId>,
    /// A made-up function that gives each static object any value, once it is needed.
    scramble: Option<FunctionId>,
    /// A made-up function that calls the destructors, if there are any.
    destructors: Option<FunctionId>,
    /// Each skipped function, with the positions of its checks and whether it is `main`.
    pub skipped: Vec<(typed::FunctionId, Range<usize>, bool)>,
}

impl Statics {
    pub fn has_outside(&self) -> bool {
        self.outside.is_some()
    }
}
