//! The irredundant constraints of an octagon (Bagnara, Hill and Zaffanella, "Weakly-relational
//! shapes for numeric abstractions: improved algorithms and proofs of correctness", 2009).
//!
//! Once the equalities are solved, the octagon has full dimension on the variables that are left.
//! There, whatever follows from two other entries is no facet, and all such entries can go at once.

use smallvec::SmallVec;

use super::Octagon;
use super::closure::{INFINITY, add};
use super::matrix::{Node, opposite};
use crate::{Constraint, Int, LinearForm, work};

type Nodes = SmallVec<[Node; 32]>;

impl Octagon {
    /// The equalities, and the nodes of the variables that they leave free.
    pub(super) fn solved(&self) -> (Vec<Constraint>, Nodes) {
        let matrix = &self.matrix;
        matrix.charge_one_pass();
        let (mut equalities, mut free) = (Vec::new(), Nodes::new());
        for node in matrix.nodes().step_by(2) {
            let is_tied = |other: &Node| add(matrix[(node, *other)], matrix[(*other, node)]) == 0;
            match [opposite(node)].into_iter().chain(free.iter().copied()).find(is_tied) {
                Some(other) => equalities.push(Constraint::zero(self.slack(node, other))),
                None => free.extend([node, opposite(node)]),
            }
        }
        (equalities, free)
    }

    /// The inequalities on the nodes `free` that follow from no others.
    pub(super) fn facets(&self, free: &[Node]) -> Vec<Constraint> {
        let mut facets = Vec::new();
        for &from in free {
            // Of an edge and its mirror image, one is enough.
            for &to in free.iter().filter(|&&to| to / 2 < from / 2 || to == opposite(from)) {
                if !self.is_implied(from, to, free) {
                    facets.push(Constraint::non_negative(self.slack(from, to)));
                }
            }
        }
        facets
    }

    fn is_implied(&self, from: Node, to: Node, free: &[Node]) -> bool {
        let matrix = &self.matrix;
        let separately = if to == opposite(from) { INFINITY } else { matrix.separately(from, to) };
        separately <= matrix[(from, to)] || {
            work::charge(free.len());
            let mut others = free.iter().filter(|&&via| via != from && via != to);
            others.any(|&via| add(matrix[(from, via)], matrix[(via, to)]) <= matrix[(from, to)])
        }
    }

    /// By how much `from - to` stays below its bound.
    fn slack(&self, from: Node, to: Node) -> LinearForm {
        let term = |node: Node| (self.vars[node / 2], Int::new([1, -1][node % 2]));
        LinearForm::new([term(to), term(opposite(from))], self.matrix[(from, to)].into())
    }
}
