//! The traits that a fixpoint engine needs of an abstract state.

use std::fmt::Debug;

use crate::{Cond, Congruence, Expr, Int, Interval, Relation, Strided, Value, Var};

/// Descriptions of sets, ordered by inclusion. Each operation may err towards larger sets only.
pub trait Lattice: Clone + Debug {
    /// Whether the set is known to be empty.
    fn is_bottom(&self) -> bool;

    /// Whether the set is known to lie within `other`.
    fn leq(&self, other: &Self) -> bool;

    /// Grows to include `other`.
    fn join_with(&mut self, other: &Self);
}

/// What the program's text suggests about the invariant of one loop. Hints affect precision only.
pub trait Hints {
    /// The bounds to try for `var` before infinity, in ascending order.
    fn thresholds(&self, _var: Var) -> &[Int] {
        &[]
    }

    /// Total conditions that are worth keeping for as long as they hold.
    fn candidates(&self) -> &[Cond] {
        &[]
    }

    /// Total comparisons that tell the phases of the loop apart.
    fn cases(&self) -> &[Cond] {
        &[]
    }
}

/// Suggests nothing.
#[derive(Clone, Copy, Debug, Default)]
pub struct NoHints;

impl Hints for NoHints {}

/// A set of states, each of which gives every variable an integer.
///
/// A variable that was never mentioned is unconstrained. An analysis starts from the set of all
/// states, and derives every other value from copies of it.
pub trait Domain: Lattice {
    /// Becomes the empty set.
    fn set_bottom(&mut self);

    /// Gives `var` the value of `value`.
    fn assign(&mut self, var: Var, value: &Expr);

    /// Keeps the states in which `left relation right`.
    fn assume_relation(&mut self, left: &Expr, relation: Relation, right: &Expr);

    /// Lets `var` take any value.
    fn forget(&mut self, var: Var);

    /// Grows to include `next`, which includes `self`, in such a way that repeated growth under
    /// the same hints ends. Afterwards `next.leq(self)`.
    fn widen_with(&mut self, next: &Self, hints: &dyn Hints);

    /// An interval that holds every value of `value`.
    fn bounds(&self, value: &Expr) -> Interval;

    /// What is known about `vars`, which are sorted, as a total condition on them alone.
    ///
    /// On all variables it describes the set exactly, so that a proof can be rebuilt from it.
    fn describe(&self, vars: &[Var]) -> Cond;

    /// Whether states can relate variables. An engine then offers candidate invariants, and forgets
    /// temporaries early.
    fn is_relational(&self) -> bool {
        false
    }

    /// Widens, but keeps each of [`Hints::candidates`] that holds in `next`.
    fn widen_up_to(&mut self, next: &Self, hints: &dyn Hints) {
        self.widen_with(next, hints);
        for candidate in hints.candidates() {
            if next.entails(candidate) && !self.entails(candidate) {
                self.assume(candidate, true);
            }
        }
    }

    /// Shrinks towards `next`, which lies within `self`, and still includes it.
    fn narrow_with(&mut self, next: &Self) {
        self.clone_from(next);
    }

    /// May grow to include what `earlier` says of `vars`, at a cost that follows their number. An
    /// engine uses this to start an inner loop from its last invariant, so doing nothing is safe.
    fn recall(&mut self, _earlier: &Self, _vars: &[Var]) {}

    /// Lets `var` take any value in `range`.
    fn assign_range(&mut self, var: Var, range: &Interval) {
        self.forget(var);
        self.assume_range(&Expr::Var(var), range);
    }

    /// As [`Domain::bounds`], with the spacing of the values where that is known.
    fn strided_bounds(&self, value: &Expr) -> Strided {
        Strided::new(self.bounds(value), Congruence::ALL)
    }

    /// Lets `var` take any of `values`.
    fn assign_strided(&mut self, var: Var, values: &Strided) {
        self.assign_range(var, values.interval());
        if *values.congruence().modulus() > Int::ONE {
            self.assume(&values.describe(var), true);
        }
    }

    /// Keeps the states in which `value` lies in `range`.
    fn assume_range(&mut self, value: &Expr, range: &Interval) {
        if let Some(low) = range.low() {
            self.assume_relation(value, Relation::Ge, &Expr::Const(low.clone()));
        }
        if let Some(high) = range.high() {
            self.assume_relation(value, Relation::Le, &Expr::Const(high.clone()));
        }
    }

    /// Keeps the states in which `cond` evaluates to `truth`.
    fn assume(&mut self, cond: &Cond, truth: bool) {
        assume_by_cases(self, cond, truth);
    }

    /// Whether `cond` is known to be false in no state.
    fn entails(&self, cond: &Cond) -> bool {
        entails_by_refutation(self, cond)
    }
}

/// The default of [`Domain::assume`], for overrides to fall back on.
#[inline]
pub(crate) fn assume_by_cases<D: Domain>(state: &mut D, cond: &Cond, truth: bool) {
    if state.is_bottom() {
        return;
    }
    match (cond, truth) {
        (Cond::Bool(value), _) if *value == truth => {}
        (Cond::Bool(_), _) => state.set_bottom(),
        (Cond::Compare(relation, sides), _) => {
            let relation = if truth { *relation } else { relation.negated() };
            state.assume_relation(&sides[0], relation, &sides[1]);
        }
        (Cond::Fits(ty, value), true) => state.assume_range(value, &ty.range()),
        (Cond::Fits(ty, value), false) => {
            let mut above = state.clone();
            above.assume_relation(value, Relation::Gt, &Expr::Const(ty.max()));
            state.assume_relation(value, Relation::Lt, &Expr::Const(ty.min()));
            state.join_with(&above);
        }
        (Cond::Not(inner), _) => state.assume(inner, !truth),
        (Cond::All(parts), true) | (Cond::Any(parts), false) => {
            parts.iter().for_each(|part| state.assume(part, truth));
        }
        (Cond::All(parts), false) | (Cond::Any(parts), true) => {
            let mut undecided = state.clone();
            state.set_bottom();
            for part in parts.iter() {
                let mut decided = undecided.clone();
                decided.assume(part, truth);
                state.join_with(&decided);
                if is_atom(part) {
                    undecided.assume(part, !truth);
                }
            }
        }
    }
}

/// The default of [`Domain::entails`], for overrides to fall back on.
pub(crate) fn entails_by_refutation<D: Domain>(state: &D, cond: &Cond) -> bool {
    if let Cond::All(parts) = cond {
        return parts.iter().all(|part| state.entails(part));
    }
    let mut failing = state.clone();
    failing.assume(cond, false);
    failing.is_bottom()
}

/// Only atoms are assumed both ways: doing so for nested connectives takes exponential time.
fn is_atom(cond: &Cond) -> bool {
    matches!(cond, Cond::Compare(..))
}
