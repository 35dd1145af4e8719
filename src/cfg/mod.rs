//! The control-flow graph that both languages are lowered to.
//!
//! Instructions speak of mathematical integers only. Lowering spells out all that a language adds:
//! wrap-around, truncated subtraction, short circuits, and a check before each partial operation.

mod access;
mod builder;
mod calls;
mod graph;
mod inline;
mod order;
mod program;
mod scope;
mod show;

pub use access::{Access, Accesses, Encounter};
pub use builder::Builder;
pub use calls::callees;
pub use graph::*;
pub use inline::{Flat, size};
pub use order::{Loop, Order};
pub use program::*;
pub use scope::Scopes;
