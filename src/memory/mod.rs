//! The abstract meaning of memory: a state for the engine that adds pointers and cells to any numeric
//! domain.
//!
//! ```text
//! MemoryState ─ numbers   the variables, offsets and sizes of pointers among them
//!             └ Store ─ for each pointer variable, its Bases
//!                     └ for each Base, a Region ─ size, life, and Cells ─ runs of CellValue
//! ```
//!
//! `transfer` has the instructions, and `calls` what a callee sees and leaves.

mod address;
mod base;
mod callers;
mod calls;
mod cells;
mod context;
mod copies;
mod describe;
mod focus;
mod footprint;
mod image;
mod links;
mod observe;
mod primitive;
mod record;
mod region;
mod requirements;
mod shared;
mod sorted_map;
mod state;
mod store;
mod transfer;

pub use callers::Provision;
pub use context::Context;
pub use record::{Input, Record, Reliance};
pub use state::MemoryState;
