//! From an IMP program to the text of another that means the same.

mod convert;
mod simplify;
mod spell;
mod term;

pub use convert::{Conversion, ConvertError};
pub use simplify::remove_dead_region;
