//! Concrete execution: the reference that the analyzer is held to.

mod machine;
mod outcome;
mod run;
mod tree;

pub use machine::{Environment, Machine, Stop, nearest};
pub use outcome::{Ending, Outcome, RunOptions};
pub use run::{Script, run};
pub use tree::{Semantics, Trace, TraceFormat, calculate, compile, run_tree};
