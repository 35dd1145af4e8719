//! The domains that describe one integer at a time.

mod interval;

pub use interval::Interval;
