//! The domains that describe one integer at a time.

mod congruence;
mod constant;
mod interval;
mod sign;
mod strided;

pub use congruence::Congruence;
pub use constant::Constant;
pub use interval::Interval;
pub use sign::Sign;
pub use strided::Strided;
