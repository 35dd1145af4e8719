//! Numeric abstract domains over unbounded integers.
//!
//! A state of a [`Domain`] stands for a set of program states. Assignments and guards, written as
//! [`Expr`] and [`Cond`], transform it, and it may only ever err towards a larger set. This finds
//! the invariant of `i = 0; while (i < 100) i = i + 3;`:
//!
//! ```
//! use impcheck_domains::{Cond, Domain, Expr, Interval, Lattice, NoHints, Relation, Var, by_name};
//!
//! let i = Var(0);
//! let guard = Cond::compare(i, Relation::Lt, 100);
//! let mut entry = by_name("interval+congruence")?;
//! entry.assign(i, &Expr::from(0));
//!
//! let once_more = |head: &impcheck_domains::AnyDomain| {
//!     let mut state = head.clone();
//!     state.assume(&guard, true);
//!     state.assign(i, &(Expr::from(i) + 3));
//!     state.join_with(&entry);
//!     state
//! };
//! let mut head = entry.clone();
//! while !once_more(&head).leq(&head) {
//!     head.widen_with(&once_more(&head), &NoHints);
//! }
//! head.narrow_with(&once_more(&head));
//!
//! head.assume(&guard, false);
//! assert_eq!(head.bounds(&i.into()), Interval::between(102, 102));
//! # Ok::<(), impcheck_domains::UnknownDomain>(())
//! ```
//!
//! | Trait | Describes | Implemented by | Becomes a [`Domain`] through |
//! |---|---|---|---|
//! | [`Value`] | one integer | [`Sign`], [`Constant`], [`Congruence`], [`Interval`], [`Strided`] | [`Env`] |
//! | [`Shape`] | a few related integers | [`Octagon`], [`Polyhedron`] | [`Relational`] |
//!
//! [`Product`] and [`Partitioned`] build on any domains, and [`AnyDomain`] hides a domain's type.
//! [`laws`] tests a new domain against concrete execution. States share their parts through
//! [`Rc`](std::rc::Rc), so each stays on the thread that made it.

mod any;
mod cond;
mod domain;
mod env;
mod expr;
mod gridded;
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
pub use gridded::Gridded;
pub use int::{Int, ParseIntError, Rounding};
pub use linear::{Constraint, LinearForm, Multiple};
pub use octagon::Octagon;
pub use partitioned::Partitioned;
pub use polyhedron::Polyhedron;
pub use product::Product;
pub use registry::{UnknownDomain, by_name, names};
pub use relational::Relational;
pub use shape::Shape;
pub use value::Value;
pub use values::{Congruence, Constant, Interval, Sign, Strided};
