//! Lets an inner loop start from its last invariant, which saves most of its passes.
//!
//! That loses next to nothing as long as no variable of the loop enters it with a smaller range
//! than before, since a least fixpoint grows with its entry.

use impcheck_domains::{Domain, Expr, Interval, Lattice, Var, work};

/// How one loop was last entered.
#[derive(Clone)]
pub struct WarmStart {
    /// The variables that the loop reads or writes, and the range of each.
    vars: Box<[Var]>,
    ranges: Box<[Interval]>,
}

impl WarmStart {
    pub fn new(vars: Vec<Var>) -> WarmStart {
        WarmStart { ranges: vec![Interval::EMPTY; vars.len()].into(), vars: vars.into() }
    }

    /// Takes note of `entry`, and adds to it the loop's part of `last` unless a range has shrunk.
    pub fn enter<D: Domain>(&mut self, entry: &mut D, last: Option<&D>) {
        work::charge(self.vars.len());
        let mut has_grown = true;
        for (&var, range) in self.vars.iter().zip(&mut self.ranges) {
            has_grown &= std::mem::replace(range, entry.bounds(&Expr::Var(var))).leq(range);
        }
        if let Some(last) = last.filter(|_| has_grown) {
            entry.recall(last, &self.vars);
        }
    }
}
