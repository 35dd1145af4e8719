//! From the graphs of a program to invariants and summaries, in any domain.
//!
//! The [`solver`] searches for them, and is not trusted. [`confirm`] checks what it found, and all
//! results come from that pass.

mod configuration;
mod confirm;
mod conjectures;
mod contexts;
mod fixpoint;
mod hints;
mod interface;
mod invariant;
mod numbers;
mod observations;
mod solver;
mod state;
mod summary;
mod system;
mod thresholds;
mod unrolling;
mod warm_start;

pub use configuration::{Configuration, Solution, Task};
pub use conjectures::Guesses;
pub use fixpoint::Phase;
pub use interface::Interface;
pub use invariant::{Invariant, states_at_heads};
pub use numbers::resume;
pub use observations::{Alarm, Arrival, CheckFacts, Observations};
pub use state::State;
pub use summary::Summary;
pub use system::{Bodies, Body, System};
pub use thresholds::Thresholds;

/// Why a configuration gave no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// The work meter passed the deadline.
    OutOfBudget,
    /// Some state lies outside the invariant or the summary that was found for it.
    NotInductive,
}

impl Failure {
    /// What happened to the configuration called `name`, in the user's terms.
    pub fn explain(self, name: &str) -> String {
        match self {
            Failure::OutOfBudget => format!("the budget was spent before `{name}` finished"),
            Failure::NotInductive => {
                format!("the invariants of `{name}` were not confirmed, and are not used")
            }
        }
    }
}
