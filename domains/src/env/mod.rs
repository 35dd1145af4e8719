//! States that describe each variable on its own: the lift of a [`Value`] to a [`Domain`]
//! (Cousot, "The calculational design of a generic abstract interpreter", 1999).
//!
//! No entry is top or bottom: an unconstrained variable has no entry, and the empty set has none
//! at all. Unlike the paper, a guard is propagated once, not to a local fixpoint.

mod guard;
mod table;

use std::fmt;

use self::table::Table;
use crate::{Cond, Domain, Expr, Hints, Int, Interval, Lattice, Op, Relation, Strided, Value, Var};

/// A value of `V` for each variable. The default is the set of all states.
///
/// A copy is free, and an operation on two states costs what differs between them.
#[derive(Clone)]
pub struct Env<V> {
    values: Table<V>,
    is_bottom: bool,
}

impl<V> Default for Env<V> {
    fn default() -> Self {
        Env { values: Table::default(), is_bottom: false }
    }
}

impl<V: Value> Env<V> {
    /// The values of `var`.
    #[inline]
    pub fn get(&self, var: Var) -> V {
        match self.values.get(var) {
            Some(value) => value.clone(),
            None if self.is_bottom => V::bottom(),
            None => V::top(),
        }
    }

    /// Lets `var` take any member of `value`.
    #[inline(always)]
    pub fn set(&mut self, var: Var, value: V) {
        if value.is_bottom() {
            return self.set_bottom();
        }
        if !self.is_bottom {
            self.values.set(var, (!value.is_top()).then_some(value));
        }
    }

    /// The values of `expr`.
    #[inline]
    pub fn eval(&self, expr: &Expr) -> V {
        match expr {
            Expr::Const(value) => V::constant(value),
            Expr::Var(var) => self.get(*var),
            _ => self.eval_compound(expr),
        }
    }

    /// Visits, in no fixed order, the variables whose values differ in `other`. Neither state is
    /// bottom.
    pub fn for_each_difference(&self, other: &Self, mut visit: impl FnMut(Var)) {
        self.values.all_differences(&other.values, |var, _, _| {
            visit(var);
            true
        });
    }

    /// Shows `read` the values of `expr`, which for a variable saves a copy.
    #[inline(always)]
    fn with_value<T>(&self, expr: &Expr, read: impl FnOnce(&V) -> T) -> T {
        let computed;
        read(match expr {
            Expr::Var(var) if let Some(value) = self.values.get(*var) => value,
            _ => {
                computed = self.eval(expr);
                &computed
            }
        })
    }

    fn eval_compound(&self, expr: &Expr) -> V {
        match expr {
            Expr::Binary(op, operands) => self.with_value(&operands[0], |left| {
                self.with_value(&operands[1], |right| apply(*op, operands, left, right))
            }),
            Expr::Wrap(ty, operand) => self.with_value(operand, |value| value.wrap(*ty)),
            _ => self.eval(expr),
        }
    }

    /// Whether `cond` is seen to evaluate to `truth`, if to anything, without refining a variable.
    fn evidently(&self, cond: &Cond, truth: bool) -> bool {
        match (cond, truth) {
            (Cond::Bool(value), _) => *value == truth,
            (Cond::Compare(relation, sides), _) => {
                let relation = if truth { *relation } else { relation.negated() };
                always_holds(&self.bounds(&sides[0]), relation, &self.bounds(&sides[1]))
            }
            (Cond::Fits(ty, value), _) => truth && self.bounds(value).fits(*ty),
            (Cond::Not(inner), _) => self.evidently(inner, !truth),
            (Cond::All(parts), true) | (Cond::Any(parts), false) => {
                parts.iter().all(|part| self.evidently(part, truth))
            }
            (Cond::All(parts), false) | (Cond::Any(parts), true) => {
                parts.iter().any(|part| self.evidently(part, truth))
            }
        }
    }

    /// Replaces each value that differs from its counterpart in `other` by a larger one.
    fn grow(&mut self, other: &Self, grow: impl Fn(Var, &V, &V) -> V) {
        if self.is_bottom {
            self.clone_from(other);
        } else if !other.is_bottom {
            let entry = |var, a: &V, b: &V| Some(grow(var, a, b)).filter(|it| !it.is_top());
            self.values.intersect_with(&other.values, entry);
        }
    }
}

/// `left op right`, given that those are the values of `operands`.
#[inline]
fn apply<V: Value>(op: Op, operands: &[Expr; 2], left: &V, right: &V) -> V {
    match op {
        Op::Sub | Op::Xor if is_one_variable(operands) => V::constant(&Int::ZERO),
        Op::Mul if is_one_variable(operands) => {
            left.apply(op, right).restrict(&Interval::at_least(0))
        }
        _ => left.apply(op, right),
    }
}

#[inline]
fn is_one_variable(operands: &[Expr; 2]) -> bool {
    matches!(operands, [Expr::Var(a), Expr::Var(b)] if a == b)
}

/// Whether each member of `left` stands in `relation` to each member of `right`.
#[inline]
fn always_holds(left: &Interval, relation: Relation, right: &Interval) -> bool {
    match relation {
        Relation::Eq => left.precedes(right, false) && right.precedes(left, false),
        Relation::Ne => left.precedes(right, true) || right.precedes(left, true),
        Relation::Lt | Relation::Le => left.precedes(right, relation == Relation::Lt),
        Relation::Gt | Relation::Ge => right.precedes(left, relation == Relation::Gt),
    }
}

impl<V: Value> Lattice for Env<V> {
    #[inline]
    fn is_bottom(&self) -> bool {
        self.is_bottom
    }

    fn leq(&self, other: &Self) -> bool {
        let is_within = |_, mine: Option<&V>, theirs: Option<&V>| {
            theirs.is_none_or(|theirs| mine.is_some_and(|mine| mine.leq(theirs)))
        };
        self.is_bottom
            || (!other.is_bottom && self.values.all_differences(&other.values, is_within))
    }

    fn join_with(&mut self, other: &Self) {
        self.grow(other, |_, mine, theirs| {
            let mut joined = mine.clone();
            joined.join_with(theirs);
            joined
        });
    }
}

impl<V: Value> Domain for Env<V> {
    fn set_bottom(&mut self) {
        *self = Env { values: Table::default(), is_bottom: true };
    }

    fn assign(&mut self, var: Var, value: &Expr) {
        self.set(var, self.eval(value));
    }

    fn assume_relation(&mut self, left: &Expr, relation: Relation, right: &Expr) {
        self.guard_relation(left, relation, right);
    }

    fn forget(&mut self, var: Var) {
        self.set(var, V::top());
    }

    fn widen_with(&mut self, next: &Self, hints: &dyn Hints) {
        self.grow(next, |var, old, new| old.widen(new, hints.thresholds(var)));
    }

    fn recall(&mut self, earlier: &Self, vars: &[Var]) {
        for &var in vars {
            let mut value = self.get(var);
            value.join_with(&earlier.get(var));
            self.set(var, value);
        }
    }

    #[inline(always)]
    fn bounds(&self, value: &Expr) -> Interval {
        match value {
            _ if self.is_bottom => Interval::EMPTY,
            Expr::Const(value) => Interval::singleton(value.clone()),
            _ => self.with_value(value, V::to_interval),
        }
    }

    fn strided_bounds(&self, value: &Expr) -> Strided {
        if self.is_bottom { Strided::bottom() } else { self.with_value(value, V::to_strided) }
    }

    fn assign_strided(&mut self, var: Var, values: &Strided) {
        self.set(var, V::from_strided(values));
    }

    fn describe(&self, vars: &[Var]) -> Cond {
        if self.is_bottom {
            return Cond::Bool(false);
        }
        Cond::all(vars.iter().filter_map(|&var| Some(self.values.get(var)?.describe(var))))
    }

    fn assign_range(&mut self, var: Var, range: &Interval) {
        self.set(var, V::top().restrict(range));
    }

    fn assume_range(&mut self, value: &Expr, range: &Interval) {
        self.guard(value, |value| value.restrict(range));
    }

    #[inline]
    fn assume(&mut self, cond: &Cond, truth: bool) {
        match cond {
            Cond::Compare(relation, sides) => {
                let relation = if truth { *relation } else { relation.negated() };
                self.guard_relation(&sides[0], relation, &sides[1]);
            }
            // These build bounds or split the state, which is wasted if nothing is left to learn.
            Cond::Fits(..) | Cond::All(_) | Cond::Any(_) if self.evidently(cond, truth) => {}
            _ => crate::domain::assume_by_cases(self, cond, truth),
        }
    }

    fn entails(&self, cond: &Cond) -> bool {
        self.evidently(cond, true) || crate::domain::entails_by_refutation(self, cond)
    }
}

impl<V: Value> fmt::Debug for Env<V> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_bottom { out.write_str("bottom") } else { self.values.fmt(out) }
    }
}
