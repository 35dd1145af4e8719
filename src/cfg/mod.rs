//! The control-flow graph that both languages are lowered to.
//!
//! Instructions speak of mathematical integers only. Lowering spells out all that a language adds:
//! wrap-around, truncated subtraction, short circuits, and a check before each partial operation.

mod access;
pub mod acsl;
mod builder;
pub mod c;
pub mod callers;
mod calls;
mod footprints;
mod graph;
mod guards;
pub mod imp;
mod integers;
mod memory;
mod object;
mod order;
mod primitive;
mod program;
mod scope;
mod show;
mod sink;
mod slice;
mod temporaries;
mod threading;

pub use access::{Access, Accesses, Encounter};
pub use builder::{Bookmark, Builder, Fragment};
pub use calls::{called_from, callees, calls_in, groups, recursions, size};
pub use footprints::{Footprint, Footprints, has_end};
pub use graph::*;
pub use integers::without_memory;
pub use memory::*;
pub use object::*;
pub use order::{Loop, Wto};
pub use primitive::*;
pub use program::*;
pub use scope::Scopes;
pub use show::Printer;
pub use sink::with_wraps_behind_tests;
pub use slice::{Criterion, dropped_at_entry, slice};
pub use temporaries::without_dead_temporaries;
