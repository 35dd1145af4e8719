//! The lift of a [`Shape`] to a [`Domain`], on independent groups of variables (Halbwachs, Merchat
//! and Gonnord, "Some ways to reduce the space dimension in polyhedra computations", 2006; Singh,
//! Püschel and Vechev, "Fast polyhedra abstract domain", 2017).
//!
//! A state is the intersection of an interval and a congruence for each variable with some *packs*.
//! A pack is a shape on two or more variables, which its constraints link. No variable is in two
//! packs, and bottom has none.
//!
//! The papers keep every bound in the shapes. Here a *remote* bound, such as the limit of a machine
//! type, stays in its interval until a query needs it: n such ranges would give a polyhedron 2^n
//! vertices. Packs are also limited in size, and lose the links that matter least to stay so.

mod describe;
mod join;
mod linearize;
mod pack;
mod query;
mod reduce;
#[cfg(test)]
mod tests;
mod transfer;
mod widen;

use std::fmt;
use std::rc::Rc;

use self::pack::Pack;
use crate::var_map::VarMap;
use crate::{
    Cond, Constraint, Domain, Env, Expr, Hints, Int, Interval, Lattice, Relation, Shape, Strided,
    Value, Var,
};

/// A bound is remote if it leaves room for numbers of this many bits.
const REMOTE_BITS: u64 = 30;

/// States in which shapes of type `S` relate the variables. The default is the set of all states.
///
/// A copy is free, and an operation costs what the packs that it touches cost.
#[derive(Clone, Default)]
pub struct Relational<S> {
    values: Env<Strided>,
    /// The pack of each variable that has one.
    packs: VarMap<Rc<Pack<S>>>,
    /// How many widenings in a row made this state.
    widenings: u32,
}

/// Whether `slack`, by which 0 satisfies a bound, makes that bound remote.
fn is_remote(slack: &Int) -> bool {
    slack.bits() >= REMOTE_BITS && slack.is_positive()
}

/// `range` without its remote bounds. A constant stays one, however large.
fn near(range: &Interval) -> Interval {
    if range.as_singleton().is_some() {
        return range.clone();
    }
    let low = range.low().filter(|&low| !is_remote(&-low));
    let high = range.high().filter(|high| !is_remote(high));
    Interval::new(low.cloned(), high.cloned())
}

/// Whether two values differ by more than remote bounds.
fn differ_nearby(a: &Strided, b: &Strided) -> bool {
    a != b && (a.congruence() != b.congruence() || near(a.interval()) != near(b.interval()))
}

/// The constraints that keep `var` in `range`, but for remote bounds.
fn near_bounds(var: Var, range: &Interval) -> impl Iterator<Item = Constraint> + use<> {
    Constraint::within(&var.into(), &near(range))
}

impl<S: Shape> Relational<S> {
    fn interval(&self, var: Var) -> Interval {
        self.values.get(var).to_interval()
    }

    /// Ends a transfer function.
    fn finish(&mut self) {
        self.widenings = 0;
        if self.is_bottom() {
            self.set_bottom();
        }
    }
}

impl<S: Shape> Lattice for Relational<S> {
    fn is_bottom(&self) -> bool {
        self.values.is_bottom()
    }

    fn leq(&self, other: &Self) -> bool {
        self.is_bottom()
            || (!other.is_bottom() && self.has_values_of(other) && self.has_relations_of(other))
    }

    fn join_with(&mut self, other: &Self) {
        if self.is_bottom() {
            self.clone_from(other);
        } else if !other.is_bottom() {
            *self = self.hull(other);
        }
    }
}

impl<S: Shape> Domain for Relational<S> {
    fn set_bottom(&mut self) {
        self.values.set_bottom();
        self.packs = VarMap::default();
    }

    fn assign(&mut self, var: Var, value: &Expr) {
        self.by_cases(value, |state, case| state.assign_case(var, value, case));
    }

    fn assume_relation(&mut self, left: &Expr, relation: Relation, right: &Expr) {
        let difference = left.clone() - right.clone();
        self.by_cases(&difference, |state, case| state.assume_case(left, relation, right, case));
    }

    /// Remote limits go to the intervals alone. They are mostly assumptions that nothing
    /// overflowed, and would link the operands of every sum.
    fn assume_range(&mut self, value: &Expr, range: &Interval) {
        let limits = near(range);
        if let Some(low) = limits.low() {
            self.assume_relation(value, Relation::Ge, &low.clone().into());
        }
        if let Some(high) = limits.high() {
            self.assume_relation(value, Relation::Le, &high.clone().into());
        }
        self.refine_values(value, |values| values.assume_range(value, range));
        self.finish();
    }

    fn forget(&mut self, var: Var) {
        self.assign_range(var, &Interval::ALL);
    }

    fn assign_range(&mut self, var: Var, range: &Interval) {
        self.detach(var);
        self.values.assign_range(var, range);
        self.finish();
    }

    fn widen_with(&mut self, next: &Self, hints: &dyn Hints) {
        *self = self.widened(next, hints, &[]);
    }

    fn widen_up_to(&mut self, next: &Self, hints: &dyn Hints) {
        *self = self.widened(next, hints, hints.candidates());
    }

    fn bounds(&self, value: &Expr) -> Interval {
        self.range_of_expr(value)
    }

    fn strided_bounds(&self, value: &Expr) -> Strided {
        let (values, mut is_related) = (self.values.strided_bounds(value), false);
        value.for_each_var(&mut |var| is_related |= self.packs.get(var).is_some());
        if is_related { values.restrict(&self.range_of_expr(value)) } else { values }
    }

    fn assign_strided(&mut self, var: Var, values: &Strided) {
        self.detach(var);
        self.values.assign_strided(var, values);
        self.finish();
    }

    fn entails(&self, cond: &Cond) -> bool {
        let fits = matches!(cond, Cond::Fits(ty, value) if self.values.bounds(value).fits(*ty));
        fits || crate::domain::entails_by_refutation(self, cond)
    }

    fn describe(&self, vars: &[Var]) -> Cond {
        if self.is_bottom() { Cond::Bool(false) } else { self.conjunction_on(vars) }
    }

    fn is_relational(&self) -> bool {
        true
    }
}

impl<S: Shape> fmt::Debug for Relational<S> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut relations = Vec::new();
        self.packs.for_each(|var, pack| {
            if pack.vars[0] == var {
                relations.push(format!("{:?} {:?}", pack.constraints, pack.multiples));
            }
        });
        write!(out, "{:?} {relations:?}", self.values)
    }
}
