//! Chooses which set-ups to run on a program, and puts their results together.

mod auto;
mod contracts;
mod evidence;
mod induction;
mod inquiry;
mod method;
mod stage;
mod trace;

pub use evidence::{CheckResult, Evidence, Verdict};
pub use inquiry::Inquiry;
pub use method::Method;
pub use trace::Iteration;
