//! Concrete execution: the reference that the analyzer is held to.

mod outcome;

pub use outcome::{Ending, Outcome, RunOptions};
