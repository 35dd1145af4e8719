//! Concrete execution: the reference that the analyzer is held to.

mod failure;
mod first_values;
mod machine;
mod memory;
mod outcome;
pub mod primitive;
mod run;
pub mod series;
mod tree;

pub use failure::{Culprit, Failure, Limit, Pointee};
pub use first_values::with_first_values;
pub use machine::{
    Comparison, Environment, Machine, Observer, Probe, Registers, Stop, Text, nearest,
};
pub use memory::KnownExtent;
pub use outcome::{Details, Ending, Outcome, RunOptions};
pub use run::{Script, run};
pub use tree::{Semantics, Trace, TraceFormat, calculate, compile, run_tree};
