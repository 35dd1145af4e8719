//! Numeric abstract domains over unbounded integers.

mod any;
mod cond;
mod domain;
mod env;
mod expr;
mod int;
pub mod laws;
mod linear;
mod octagon;
mod partitioned;
mod polyhedron;
mod product;
mod registry;
mod relational;
mod shape;
mod value;
mod values;
mod var_map;
pub mod work;

pub use any::AnyDomain;
pub use cond::{Cond, Relation};
pub use domain::{Domain, Hints, Lattice, NoHints};
pub use env::Env;
pub use expr::{Expr, IntType, Op, Var};
pub use int::{Int, ParseIntError, Rounding};
pub use linear::{Constraint, LinearForm};
pub use octagon::Octagon;
pub use partitioned::Partitioned;
pub use polyhedron::Polyhedron;
pub use product::Product;
pub use registry::{UnknownDomain, by_name, names};
pub use relational::Relational;
pub use shape::Shape;
pub use value::Value;
pub use values::{Congruence, Constant, Interval, Sign, Strided};
