//! Numeric abstract domains over unbounded integers.

mod cond;
mod domain;
mod expr;
mod int;
mod interval;
mod linear;
mod shape;
pub mod work;

pub use cond::{Cond, Relation};
pub use domain::{Domain, Hints, Lattice, NoHints};
pub use expr::{Expr, IntType, Op, Var};
pub use int::{Int, ParseIntError, Rounding};
pub use interval::Interval;
pub use linear::{Constraint, LinearForm};
pub use shape::Shape;
