//! Proofs that can be checked without trusting the analyzer.
//!
//! ```text
//! graphs + clauses = outline → generate → logic → checker, or smtlib → solver
//! ```
//!
//! `verify` takes the clauses from the annotations, `certify` from an analysis, and `hints` from
//! both. Whatever their source, they are proved before anything rests on them.

mod acsl;
mod certificate;
mod certify;
mod checker;
mod condition;
pub mod coq;
mod generate;
mod guesses;
mod hints;
mod houdini;
mod logic;
mod outline;
mod plan;
mod prover;
mod recurrence;
mod sequent;
mod show;
mod smtlib;
mod solver;
#[cfg(test)]
mod tests;
mod variant;
mod verify;
mod written;

pub use certificate::{Certificate, Summary};
pub use certify::{Certification, Tally, certify};
pub use checker::{Fuel, LinearProgram, OutOfFuel};
pub use condition::{Condition, Counterexample, Kind, Status};
pub use generate::Cycle;
pub use hints::{HintedProof, prove_with_hints};
pub use outline::Place;
pub use prover::Judge;
pub use recurrence::{FedTrap, Trap, Traps};
pub use sequent::Sequent;
pub use solver::{SmtSolver, SolverName};
pub use variant::{Piece, Rounds, Transitions, Variant};
pub use verify::{Proof, VerificationTask};
pub use written::Annotations;
