//! From a graph to invariants, in any domain.

mod conjectures;
mod fixpoint;
mod hints;
mod memory;
mod replay;
mod setup;
mod survey;
mod thresholds;
mod transfer;

pub use conjectures::{Cases, Guesses};
pub use fixpoint::Phase;
pub use setup::{Setup, Solution, Task};
pub use survey::{Arrival, CheckFacts, Survey};
pub use transfer::System;

/// Why a set-up gave no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// The work meter passed the deadline.
    OutOfBudget,
    /// Some state that reaches a loop's head lies outside what was found for it.
    NotInductive,
}

impl Failure {
    /// What happened to the set-up called `name`, in the user's terms.
    pub fn explain(self, name: &str) -> String {
        match self {
            Failure::OutOfBudget => format!("the budget was spent before `{name}` finished"),
            Failure::NotInductive => {
                format!("the invariants of `{name}` were not confirmed, and are not used")
            }
        }
    }
}
