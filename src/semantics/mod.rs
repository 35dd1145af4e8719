//! Concrete execution: the reference that the analyzer is held to.

mod first_values;
mod machine;
mod outcome;
mod run;
mod tree;

pub use first_values::with_first_values;
pub use machine::{Environment, Machine, Stop, nearest};
pub use outcome::{Ending, Outcome, RunOptions};
pub use run::{Script, run};
pub use tree::{Semantics, Trace, TraceFormat, calculate, compile, run_tree};
