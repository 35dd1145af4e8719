//! What goes into a run and what comes out, whichever semantics runs it.

use impcheck_domains::Int;

use super::{Failure, Limit};
use crate::cfg::CheckKind;
use crate::diagnostic::Diagnostic;
use crate::source::Span;

/// The size of the largest number that a run computes, in bits.
pub const MAX_NUMBER_BITS: u64 = 1 << 20;
/// The most that a run prints.
pub const MAX_OUTPUT_BYTES: usize = 1 << 26;
/// An operation takes a further step for each this many bits in its larger operand.
pub const BITS_PER_STEP: u64 = 256;

/// The inputs and limits of a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunOptions {
    /// Values for variables that would otherwise start unset, by name.
    pub set: Vec<(String, Int)>,
    /// The arbitrary choices, in order. A value that is not allowed blocks the run. When none is
    /// left, each choice is the allowed value nearest to zero.
    pub inputs: Vec<Int>,
    /// The most steps to take.
    pub fuel: u64,
    /// The allocations that fail, counted from 1.
    pub failed_allocations: Vec<u64>,
}

impl Default for RunOptions {
    fn default() -> RunOptions {
        RunOptions { set: vec![], inputs: vec![], fuel: 100_000_000, failed_allocations: vec![] }
    }
}

/// Why a run stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// It reached the end.
    Finished,
    /// The check at this place failed.
    Failed(CheckKind, Span),
    /// An assumption was false, or an input was not allowed.
    Blocked,
    /// It took all its steps.
    OutOfFuel,
    /// A number, the depth of calls, the memory or the output grew past its limit.
    TooLarge,
}

/// The result of a run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// Why it stopped.
    pub ending: Ending,
    /// The variables that had a value when it stopped, sorted by name.
    pub state: Vec<(String, Int)>,
    /// What it printed, one entry for each line.
    pub output: Vec<String>,
    /// The number of choices that were made after the inputs ran out.
    pub defaulted_choices: u64,
    /// What a C program that finished has returned from `main`, or given to `exit`.
    pub exit_code: Option<Int>,
    pub(crate) details: Details,
}

/// What is reported of a run, mostly of a C program, beyond its ending.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Details {
    pub failure: Option<Failure>,
    pub limit: Option<Limit>,
    /// The floats of the final state, in decimal, sorted by name.
    pub floats: Vec<(String, String)>,
    /// The first use of an unset value, and the leaks.
    pub notes: Vec<Diagnostic>,
}

impl Details {
    /// Of a run that `call` has taken past the limit on the depth of calls.
    pub fn too_deep_at(call: Span) -> Details {
        Details { limit: Some(Limit::Depth(call)), ..Details::default() }
    }
}
