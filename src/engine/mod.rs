//! From a graph to invariants, in any domain.

mod conjectures;
mod fixpoint;
mod hints;
mod replay;
mod setup;
mod survey;
mod thresholds;
mod transfer;

pub use conjectures::{Cases, Guesses};
pub use fixpoint::{Phase, Tracer};
pub use setup::{Setup, Solution, Task};
pub use survey::Survey;
pub use transfer::System;

/// Why a set-up gave no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// The work meter passed the deadline.
    OutOfBudget,
    /// Some state that reaches a loop's head lies outside what was found for it.
    NotInductive,
}
