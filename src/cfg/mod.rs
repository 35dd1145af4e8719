//! The control-flow graph that both languages are lowered to.
//!
//! Instructions speak of mathematical integers only. Lowering spells out all that a language adds:
//! wrap-around, truncated subtraction, short circuits, and a check before each partial operation.

mod builder;
mod graph;
mod program;

pub use builder::Builder;
pub use graph::*;
pub use program::*;
