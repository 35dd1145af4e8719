//! The standard widening (Halbwachs, 1979), a little more hopeful.
//!
//! It keeps the old constraints that still hold. While the dimension grows, it also keeps the new
//! ones that touch the old shape; the paper's must replace an old one. The first few steps keep the
//! bounds on differences that have not moved, which need not be faces of either shape.
//!
//! The result is reduced with the widened intervals, which could undo progress for ever. So a
//! state counts its widenings, and after [`PATIENCE`] of them it has no packs: from then on the
//! sequence is that of the intervals and congruences, which ends.

use super::pack::add_facts;
use super::{Relational, near};
use crate::{
    Cond, Constraint, Domain, Hints, Int, Interval, Lattice, LinearForm, Shape, Var, work,
};

/// How many widenings in a row may keep relations.
const PATIENCE: u32 = 48;
/// How many of those may keep bounds on differences.
const HOPEFUL: u32 = 4;

impl<S: Shape> Relational<S> {
    /// The widening by `next`, within those of `candidates` that hold in `next`.
    pub(super) fn widened(&self, next: &Self, hints: &dyn Hints, candidates: &[Cond]) -> Self {
        if self.is_bottom() || next.is_bottom() {
            return if self.is_bottom() { next } else { self }.clone();
        }
        let mut values = self.values.clone();
        values.widen_with(&next.values, hints);
        let widenings = self.widenings.saturating_add(1);
        if widenings <= PATIENCE {
            let mut wider = Relational { values: values.clone(), ..self.clone() };
            for vars in self.differing_blocks(next) {
                self.widen_block(next, &vars, &mut wider);
            }
            candidates.iter().for_each(|candidate| wider.keep_if_held(candidate, next));
            // Rounding may find a constraint that `next` satisfies but cannot be shown to.
            if !next.leq(&wider) {
                wider.join_with(next);
            }
            return Relational { widenings, ..wider };
        }
        if self.widenings == PATIENCE {
            work::record_fallback();
        }
        Relational { values, widenings, ..Relational::default() }
    }

    fn widen_block(&self, next: &Self, vars: &[Var], wider: &mut Self) {
        let (old, new) = (self.shape_on(vars), next.shape_on(vars));
        if old.is_bottom() || new.is_bottom() {
            vars.iter().for_each(|&var| wider.values.set(var, next.values.get(var)));
            return wider.store(vars, new);
        }
        let mut stable = new.equalities();
        let has_grown = stable.len() < old.equalities().len();
        let faces = old.constraints();
        stable.extend(
            faces.iter().flat_map(Constraint::inequalities).filter(|face| next.satisfies(face)),
        );
        if has_grown {
            let touches =
                |face: &Constraint| old.bounds(face.form()).low().is_some_and(Int::is_zero);
            stable.extend(new.constraints().into_iter().filter(touches));
        }
        if self.widenings < HOPEFUL {
            stable.extend(stable_differences(vars, &old, &new));
        }
        let mut shape = S::default();
        // Congruences need no widening: each step that weakens one divides a modulus.
        add_facts(&mut shape, &stable, &new.multiples());
        wider.settle(vars, shape);
    }

    fn keep_if_held(&mut self, candidate: &Cond, next: &Self) {
        match Constraint::of(candidate) {
            Some(constraint) if next.satisfies(&constraint) => self.assume_constraint(&constraint),
            None if next.entails(candidate) => self.assume(candidate, true),
            _ => {}
        }
    }
}

/// The bounds on `x - y` that both shapes have, for each pair of `vars`.
fn stable_differences<S: Shape>(vars: &[Var], old: &S, new: &S) -> Vec<Constraint> {
    let pairs = vars.iter().enumerate().flat_map(|(at, x)| vars[..at].iter().map(move |y| (x, y)));
    let bounds = pairs.flat_map(|(&x, &y)| {
        let difference = LinearForm::from(x).plus_multiple(&Int::MINUS_ONE, &y.into());
        let (before, after) = (near(&old.bounds(&difference)), new.bounds(&difference));
        let low = before.low().filter(|&low| Some(low) == after.low());
        let high = before.high().filter(|&high| Some(high) == after.high());
        Constraint::within(&difference, &Interval::new(low.cloned(), high.cloned()))
    });
    bounds.collect()
}
