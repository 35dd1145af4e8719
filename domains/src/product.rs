//! The reduced product of any two domains (Cousot and Cousot, "Systematic design of program
//! analysis frameworks", 1979).
//!
//! If one part is empty, so is the other. The paper's reduction is the best one; here each part
//! assumes what the other can say about the variables that a step touched, which needs no code for
//! particular pairs (Granger, "Improving the results of static analyses of programs by local
//! decreasing iterations", 1992). Widening is not followed by reduction, which could undo it.

use smallvec::SmallVec;

use crate::{Cond, Domain, Expr, Hints, Interval, Lattice, Relation, Strided, Value, Var};

/// The states that lie in two domains at once. Descriptions read best if `A` is the more precise.
#[derive(Clone, Debug, Default)]
pub struct Product<A, B>(A, B);

impl<A: Domain, B: Domain> Product<A, B> {
    /// The states in both.
    pub fn new(first: A, second: B) -> Self {
        let mut product = Product(first, second);
        product.reduce(&[]);
        product
    }

    /// `vars` are sorted.
    fn reduce(&mut self, vars: &[Var]) {
        self.0.assume(&self.1.describe(vars), true);
        self.1.assume(&self.0.describe(vars), true);
        if self.0.is_bottom() || self.1.is_bottom() {
            self.set_bottom();
        }
    }

    fn reduce_on(&mut self, exprs: &[&Expr]) {
        let mut vars = SmallVec::<[Var; 8]>::new();
        exprs.iter().for_each(|expr| expr.for_each_var(&mut |var| vars.push(var)));
        vars.sort_unstable();
        vars.dedup();
        self.reduce(&vars);
    }
}

impl<A: Domain, B: Domain> Lattice for Product<A, B> {
    fn is_bottom(&self) -> bool {
        self.0.is_bottom()
    }

    fn leq(&self, other: &Self) -> bool {
        self.0.leq(&other.0) && self.1.leq(&other.1)
    }

    fn join_with(&mut self, other: &Self) {
        self.0.join_with(&other.0);
        self.1.join_with(&other.1);
    }
}

impl<A: Domain, B: Domain> Domain for Product<A, B> {
    fn set_bottom(&mut self) {
        self.0.set_bottom();
        self.1.set_bottom();
    }

    fn assign(&mut self, var: Var, value: &Expr) {
        self.0.assign(var, value);
        self.1.assign(var, value);
        self.reduce(&[var]);
    }

    fn assume_relation(&mut self, left: &Expr, relation: Relation, right: &Expr) {
        self.0.assume_relation(left, relation, right);
        self.1.assume_relation(left, relation, right);
        self.reduce_on(&[left, right]);
    }

    fn assume_range(&mut self, value: &Expr, range: &Interval) {
        self.0.assume_range(value, range);
        self.1.assume_range(value, range);
        self.reduce_on(&[value]);
    }

    fn forget(&mut self, var: Var) {
        self.0.forget(var);
        self.1.forget(var);
    }

    fn widen_with(&mut self, next: &Self, hints: &dyn Hints) {
        self.0.widen_with(&next.0, hints);
        self.1.widen_with(&next.1, hints);
    }

    fn widen_up_to(&mut self, next: &Self, hints: &dyn Hints) {
        self.0.widen_up_to(&next.0, hints);
        self.1.widen_up_to(&next.1, hints);
    }

    fn narrow_with(&mut self, next: &Self) {
        self.0.narrow_with(&next.0);
        self.1.narrow_with(&next.1);
    }

    fn bounds(&self, value: &Expr) -> Interval {
        self.0.bounds(value).intersection(&self.1.bounds(value))
    }

    fn strided_bounds(&self, value: &Expr) -> Strided {
        self.0.strided_bounds(value).meet(&self.1.strided_bounds(value))
    }

    fn describe(&self, vars: &[Var]) -> Cond {
        let second = self.1.describe(vars);
        let news = second.conjuncts().iter().filter(|part| !self.0.entails(part));
        Cond::all([self.0.describe(vars)].into_iter().chain(news.cloned()))
    }

    fn is_relational(&self) -> bool {
        self.0.is_relational() || self.1.is_relational()
    }
}
