//! The library's entry points: read a [`Program`], then run, analyze or verify it.
//!
//! This layer puts the ones below it together. Reports, the command and the language server use it.

mod analysis;
mod certification;
mod memory;
mod outline;
mod point;
mod program;
mod summary;
mod verification;

pub use analysis::Analysis;
pub use outline::Outline;
pub use point::Point;
pub use program::{Program, ReadError, State};
pub use verification::{Inference, Request, Verification};
