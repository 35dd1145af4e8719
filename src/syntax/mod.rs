//! From bytes to syntax trees.

pub mod c;
mod decode;
pub mod imp;
pub mod print;

pub use decode::{DecodeError, Encoding, decode};

/// The deepest nesting of statements, brackets and operators that a front end accepts. Every
/// later stage recurses on this depth, and on nothing else that the input controls.
pub const MAX_NESTING: usize = 2_000;

/// The size of the largest program that is read, in bytes.
pub const MAX_SOURCE_BYTES: usize = 128 << 20;
