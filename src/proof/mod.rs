//! Proofs that can be checked without trusting the analyzer.

mod checker;
mod generate;
mod hints;
mod logic;
mod prover;
mod smtlib;
mod solver;
mod versions;

pub(crate) use hints::{HintedProof, prove_with_hints};
