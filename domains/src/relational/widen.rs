//! The standard widening (Halbwachs, 1979), which waits while the dimension grows, as that of
//! Bagnara, Hill, Ricci and Zaffanella does ("Precise widening operators for convex polyhedra",
//! 2005).
//!
//! The standard widening keeps the old constraints that still hold, and the new ones that can
//! replace an old one. Once both shapes have the same equalities, the two kinds are the same.
//!
//! The result is reduced with the widened intervals, which could undo progress for ever. So a
//! state counts its widenings, and after [`PATIENCE`] of them it has no packs: from then on the
//! sequence is that of the intervals and congruences, which ends.

use super::Relational;
use super::pack::add_facts;
use crate::{Cond, Constraint, Domain, Hints, Lattice, Shape, Var, work};

/// How many widenings in a row may keep relations.
const PATIENCE: u32 = 48;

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
            if next.leq(&wider) {
                return Relational { widenings, ..wider };
            }
        }
        if self.widenings <= PATIENCE {
            work::record_fallback();
        }
        Relational { values, widenings, ..Relational::default() }
    }

    fn widen_block(&self, next: &Self, vars: &[Var], wider: &mut Self) {
        let (old, new) = (self.shape_on(vars), next.shape_on(vars));
        if old.is_bottom() || new.is_bottom() || new.equalities().len() < old.equalities().len() {
            vars.iter().for_each(|&var| wider.values.set(var, next.values.get(var)));
            return wider.store(vars, new);
        }
        let mut stable = old.constraints();
        stable.retain(|constraint| next.satisfies(constraint));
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
