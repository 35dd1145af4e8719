//! The points of a convex shape that lie on an integer grid, known as Z-polyhedra (Quinton,
//! Rajopadhye and Risset, "On manipulating Z-polyhedra", 1996).
//!
//! A grid holds linear congruences, such as `(x + y) % 2 == 0`. They say what parity tests leave
//! behind, and what wrap-around leaves of an equality: `(x - y) % 2^32 == 0`.
//!
//! Invariant: unless the shape is bottom, it has the same equalities as the grid. The reduction is
//! partial: it moves each face onto the grid, once, and does not look for the hull of the points.

mod grid;
#[cfg(test)]
mod tests;

use self::grid::Grid;
use crate::{
    Congruence, Constraint, Int, Interval, Lattice, LinearForm, Multiple, Shape, Var, work,
};

/// How many bits a number of the grid may have.
const MAX_NUMBER_BITS: u64 = 256;

/// The shape `S` together with linear congruences.
#[derive(Clone, Debug, Default)]
pub struct Gridded<S> {
    shape: S,
    grid: Grid,
}

impl<S: Shape> Gridded<S> {
    fn constrain_grid(&mut self, form: &LinearForm, modulus: &Int) {
        if !self.is_bottom() && !self.grid.constrain(form, modulus) {
            self.shape.constrain(&[Constraint::non_negative(Int::MINUS_ONE.into())]);
        }
    }

    /// Gives the grid the equalities of the shape, and no others.
    fn share_equalities(&mut self) {
        if self.is_bottom() {
            return;
        }
        if self.grid.exceeds(MAX_NUMBER_BITS) {
            work::record_fallback();
            self.grid = Grid::default();
        }
        let equalities = self.shape.equalities();
        equalities.iter().for_each(|each| self.constrain_grid(each.form(), &Int::ZERO));
        if !self.is_bottom() && self.grid.equalities() > equalities.len() {
            let multiples = std::mem::take(&mut self.grid).multiples();
            equalities.iter().for_each(|each| self.constrain_grid(each.form(), &Int::ZERO));
            multiples.iter().for_each(|each| self.constrain_grid(each.form(), each.modulus()));
        }
    }

    fn reduce(&mut self) {
        self.share_equalities();
        if self.is_bottom() {
            return;
        }
        let moved = |face: &Constraint| {
            let class = self.grid.congruence(face.form());
            let is_off_grid = !class.residue().is_zero() && !class.modulus().is_zero();
            is_off_grid.then(|| Constraint::non_negative(face.form().clone() - class.residue()))
        };
        let faces: Vec<_> = self.shape.constraints().iter().filter_map(moved).collect();
        if !faces.is_empty() {
            self.shape.constrain(&faces);
            self.share_equalities();
        }
    }
}

impl<S: Shape> Lattice for Gridded<S> {
    fn is_bottom(&self) -> bool {
        self.shape.is_bottom()
    }

    fn leq(&self, other: &Self) -> bool {
        let holds = |each: &Multiple| each.holds_on(&self.congruence(each.form()));
        self.is_bottom() || (self.shape.leq(&other.shape) && other.multiples().iter().all(holds))
    }

    fn join_with(&mut self, other: &Self) {
        if self.is_bottom() {
            self.clone_from(other);
        } else if !other.is_bottom() {
            self.shape.join_with(&other.shape);
            self.grid.join_with(&other.grid);
            self.share_equalities();
        }
    }
}

impl<S: Shape> Shape for Gridded<S> {
    const MAX_VARS: usize = S::MAX_VARS;
    const HAS_MULTIPLES: bool = true;

    fn constrain(&mut self, constraints: &[Constraint]) {
        self.shape.constrain(constraints);
        self.reduce();
    }

    fn assign(&mut self, var: Var, value: &LinearForm) {
        if !self.is_bottom() {
            self.shape.assign(var, value);
            self.grid.assign(var, value);
            self.share_equalities();
        }
    }

    fn project(&mut self, keep: &dyn Fn(Var) -> bool) {
        if !self.is_bottom() {
            self.shape.project(keep);
            self.grid.project(keep);
            self.share_equalities();
        }
    }

    fn bounds(&self, form: &LinearForm) -> Interval {
        self.congruence(form).tighten(&self.shape.bounds(form))
    }

    fn constraints(&self) -> Vec<Constraint> {
        self.shape.constraints()
    }

    fn equalities(&self) -> Vec<Constraint> {
        self.shape.equalities()
    }

    fn extend(&mut self, other: &Self) {
        self.shape.extend(&other.shape);
        self.grid.extend(&other.grid);
        self.share_equalities();
    }

    fn constrain_multiples(&mut self, multiples: &[Multiple]) {
        multiples.iter().for_each(|each| self.constrain_grid(each.form(), each.modulus()));
        self.reduce();
    }

    fn congruence(&self, form: &LinearForm) -> Congruence {
        if self.is_bottom() { Congruence::EMPTY } else { self.grid.congruence(form) }
    }

    fn multiples(&self) -> Vec<Multiple> {
        let mut multiples = self.grid.multiples();
        if !multiples.is_empty() {
            let mut known = Grid::default();
            for equality in self.shape.equalities() {
                known.constrain(equality.form(), &Int::ZERO);
            }
            multiples.retain(|each| {
                let is_new = !each.holds_on(&known.congruence(each.form()));
                known.constrain(each.form(), each.modulus());
                is_new
            });
        }
        multiples
    }
}
