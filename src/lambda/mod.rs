//! The untyped lambda calculus, after chapter 9 of Arusoaie's lecture notes. This module uses
//! nothing else in the crate.

mod parse;
mod reduce;
mod term;
#[cfg(test)]
mod tests;

pub use parse::is_name;
pub use reduce::{Conclusion, Step, Strategy, reduce};
pub use term::Term;

/// The most variables, abstractions and applications in one term.
pub const MAX_SIZE: usize = 50_000;

/// The deepest nesting in one term. All recursion is on this depth.
pub const MAX_DEPTH: usize = 2_000;
