//! Concrete execution: the reference that the analyzer is held to.

mod failure;
mod first_values;
mod machine;
mod memory;
mod outcome;
pub mod primitive;
mod run;
mod tree;

pub use failure::{Failure, Limit};
pub use first_values::with_first_values;
pub use machine::{Environment, Machine, Observer, Registers, Stop, nearest};
pub use outcome::{Details, Ending, Outcome, RunOptions};
pub use run::{Script, run};
pub use tree::{Semantics, Trace, TraceFormat, calculate, compile, run_tree};
