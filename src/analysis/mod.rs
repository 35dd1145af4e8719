//! Chooses which configurations to run on a program, and puts their results together.

mod analyzer;
mod auto;
mod callers;
mod cells;
mod conflicts;
mod evidence;
mod functions;
mod induction;
mod losses;
mod method;
mod region;
mod relations;
mod runner;
mod stage;
mod statics;
mod trace;
mod whole;

pub use evidence::{CheckResult, Evidence, Verdict};
pub use method::Method;
pub use trace::Iteration;
