//! Bounds on linear forms that need not be octagonal.
//!
//! Miné adds up the intervals of the terms. Here terms are paired off where the matrix knows more
//! of a pair, so `x - y <= 0` and `z <= 5` give `2 * x - 2 * y + z <= 5`.

use smallvec::SmallVec;

use super::closure::{Bound, INFINITY, add};
use super::matrix::{Matrix, Node, opposite};
use crate::work;

/// With more terms than this, only one way to pair off the first is tried.
const MAX_TERMS_FOR_SEARCH: usize = 4;

/// Positive multiples of nodes, at most one for each variable.
#[derive(Clone, Default)]
pub struct Sum(SmallVec<[(Node, Bound); 4]>);

impl Sum {
    pub fn terms(&self) -> &[(Node, Bound)] {
        &self.0
    }

    pub fn is_octagonal(&self) -> bool {
        self.0.len() <= 2 && self.0.iter().all(|term| term.1 == 1)
    }

    /// `self + factor * node`
    pub fn plus(mut self, node: Node, mut factor: Bound) -> Sum {
        if let Some(at) = self.0.iter().position(|term| term.0 / 2 == node / 2) {
            let (old_node, old_factor) = self.0.remove(at);
            factor += if old_node == node { old_factor } else { -old_factor };
        }
        if factor != 0 {
            self.0.push((if factor > 0 { node } else { opposite(node) }, factor.abs()));
        }
        self
    }

    pub fn negated(&self) -> Sum {
        Sum(self.0.iter().map(|&(node, factor)| (opposite(node), factor)).collect())
    }

    /// An upper bound, which is the least one if there are at most two terms with equal factors.
    pub fn upper(&self, matrix: &Matrix) -> Bound {
        work::charge(2 * self.0.len());
        let Some((&(a, a_factor), others)) = self.0.split_first() else { return 0 };
        let with_rest = |factor: Bound, bound: Bound, rest: &dyn Fn() -> Sum| match factor
            .checked_mul(bound)
            .filter(|_| bound != INFINITY)
        {
            Some(product) => add(product, rest().upper(matrix)),
            None => INFINITY,
        };
        let related = others
            .iter()
            .filter(|(b, _)| matrix[(a, opposite(*b))] < matrix.separately(a, opposite(*b)));
        let paired = related.map(|&(b, b_factor)| {
            let factor = a_factor.min(b_factor);
            let rest = || self.clone().plus(a, -factor).plus(b, -factor);
            with_rest(factor, matrix[(a, opposite(b))], &rest)
        });
        let alone = || with_rest(a_factor, matrix.upper(a), &|| Sum(others.into()));
        let mut ways = paired.chain(std::iter::once_with(alone));
        let best = if self.0.len() <= MAX_TERMS_FOR_SEARCH { ways.min() } else { ways.next() };
        best.unwrap_or(INFINITY)
    }
}
