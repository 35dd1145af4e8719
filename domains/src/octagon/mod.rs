//! Octagons: conjunctions of `±x ± y <= c` (Miné, "The octagon abstract domain", 2006).
//!
//! The matrix is always tightly closed (Bagnara, Hill and Zaffanella, "An improved tight closure
//! algorithm for integer octagonal constraints", 2008), so each entry is reached at an integer
//! point. The paper's octagons stay unclosed for the sake of widening; here widening is the
//! business of [`Relational`](crate::Relational), which works on the irredundant constraints.
//!
//! Arithmetic is exact, in 128 bits. A constraint with a number of more than 100 bits is dropped.

mod closure;
mod matrix;
mod reduce;
mod sum;

use std::fmt;

use smallvec::SmallVec;

use self::closure::{Bound, INFINITY, add};
use self::matrix::{Edge, Matrix, Node, opposite};
use self::sum::Sum;
use crate::{Constraint, Int, Interval, Lattice, LinearForm, Op, Shape, Var};

const MAX_BITS: u64 = 100;
/// A constraint with more terms than this bounds its variables, but not their pairs.
const MAX_TERMS_FOR_PAIRS: usize = 6;

/// Bounds on a few variables, and on the sum and the difference of each two.
///
/// [`Relational<Octagon>`](crate::Relational) is the domain.
#[derive(Clone, Default)]
pub struct Octagon {
    /// In ascending order. The one at position `k` is node `2 * k`, and its negation the next node.
    vars: SmallVec<[Var; 8]>,
    matrix: Matrix,
    is_bottom: bool,
}

fn to_bound(number: &Int) -> Option<Bound> {
    number.to_i128().filter(|_| number.bits() <= MAX_BITS)
}

impl Octagon {
    fn node(&self, var: Var) -> Option<Node> {
        self.vars.binary_search(&var).ok().map(|position| 2 * position)
    }

    /// The same constraints on `vars`, which are sorted.
    fn on(&self, vars: SmallVec<[Var; 8]>) -> Octagon {
        let sources = vars.iter().map(|&var| self.node(var));
        let sources = sources.flat_map(|node| [node, node.map(opposite)]);
        let matrix = self.matrix.select(&sources.collect::<SmallVec<[_; 16]>>());
        Octagon { vars, matrix, is_bottom: self.is_bottom }
    }

    fn include(&mut self, vars: impl Iterator<Item = Var>) {
        let mut all: SmallVec<[Var; 8]> = vars.filter(|var| self.node(*var).is_none()).collect();
        if !all.is_empty() {
            all.extend_from_slice(&self.vars);
            all.sort_unstable();
            all.dedup();
            *self = self.on(all);
        }
    }

    /// The terms of `form`, unless one has an unconstrained variable or too large a coefficient.
    fn sum(&self, form: &LinearForm) -> Option<Sum> {
        let term = |(var, factor): &(Var, Int)| Some((self.node(*var)?, to_bound(factor)?));
        form.terms().iter().try_fold(Sum::default(), |sum, each| {
            term(each).map(|(node, factor)| sum.plus(node, factor))
        })
    }

    /// `form` as a sum and a constant.
    fn affine(&self, form: &LinearForm) -> Option<(Sum, Bound)> {
        self.sum(form).zip(to_bound(form.constant()))
    }

    fn add_edges(&mut self, mut edges: Vec<Edge>) {
        // A bound on one variable is stored doubled, and so has one bit more.
        edges.retain(|edge| edge.bound.unsigned_abs() >> (MAX_BITS + 1) == 0);
        self.is_bottom = self.is_bottom || !self.matrix.add_edges(&edges);
    }

    /// The octagonal consequences of `sum + constant >= 0`. For any `part` of the sum, that bounds
    /// `-part` by the most that the rest can be.
    fn consequences(&self, sum: &Sum, constant: Bound, edges: &mut Vec<Edge>) {
        let most = |rest: Sum, factor: Bound| match add(rest.upper(&self.matrix), constant) {
            INFINITY => INFINITY,
            most => most.div_euclid(factor),
        };
        let terms = sum.terms();
        for (at, &(a, a_factor)) in terms.iter().enumerate() {
            let rest = sum.clone().plus(a, -a_factor);
            edges.push(Edge::unary(opposite(a), most(rest, a_factor)));
            for &(b, b_factor) in terms[..at].iter().filter(|_| terms.len() <= MAX_TERMS_FOR_PAIRS)
            {
                for factor in [a_factor, b_factor].into_iter().skip((a_factor == b_factor).into()) {
                    let rest = sum.clone().plus(a, -factor).plus(b, -factor);
                    edges.push(Edge { from: opposite(a), to: b, bound: most(rest, factor) });
                }
            }
        }
    }

    /// The bounds on `target`, alone and with each other node, once it is `sum + constant`.
    fn assigned(&self, target: Node, sum: &Sum, constant: Bound, edges: &mut Vec<Edge>) {
        let most = |sum: &Sum| add(sum.upper(&self.matrix), constant);
        edges.push(Edge::unary(target, most(sum)));
        for to in self.matrix.nodes().filter(|to| to / 2 != target / 2) {
            edges.push(Edge { from: target, to, bound: most(&sum.clone().plus(to, -1)) });
        }
    }
}

impl Lattice for Octagon {
    fn is_bottom(&self) -> bool {
        self.is_bottom
    }

    fn leq(&self, other: &Octagon) -> bool {
        match (self.is_bottom, other.is_bottom) {
            (false, false) if self.vars == other.vars => self.matrix.leq(&other.matrix),
            (false, false) => self.on(other.vars.clone()).leq(other),
            (is_bottom, _) => is_bottom,
        }
    }

    fn join_with(&mut self, other: &Octagon) {
        match (self.is_bottom, other.is_bottom) {
            (_, true) => {}
            (true, _) => self.clone_from(other),
            _ if self.vars == other.vars => self.matrix.join_with(&other.matrix),
            _ => {
                self.project(&|var| other.node(var).is_some());
                self.join_with(&other.on(self.vars.clone()));
            }
        }
    }
}

impl Shape for Octagon {
    const MAX_VARS: usize = 16;

    fn constrain(&mut self, constraints: &[Constraint]) {
        self.include(constraints.iter().flat_map(|each| each.form().vars()));
        // The octagonal ones go first, because what the others yield depends on the octagon.
        for is_octagonal in [true, false] {
            let mut edges = Vec::new();
            for constraint in constraints {
                let Some((sum, constant)) = self.affine(constraint.form()) else { continue };
                if sum.is_octagonal() != is_octagonal {
                    continue;
                }
                self.is_bottom |= sum.terms().is_empty() && constant < 0;
                self.consequences(&sum, constant, &mut edges);
                if constraint.is_equality() {
                    self.consequences(&sum.negated(), -constant, &mut edges);
                }
            }
            self.add_edges(edges);
        }
    }

    fn assign(&mut self, var: Var, value: &LinearForm) {
        if self.is_bottom {
            return;
        }
        self.include(value.vars().chain([var]));
        let target = self.node(var).expect("the variable was just included");
        let Some((sum, constant)) = self.affine(value) else { return self.matrix.forget(target) };
        if let [(source, 1)] = sum.terms() {
            return self.matrix.assign(target, *source, constant);
        }
        let mut edges = Vec::new();
        self.assigned(target, &sum, constant, &mut edges);
        self.assigned(opposite(target), &sum.negated(), -constant, &mut edges);
        self.matrix.forget(target);
        self.add_edges(edges);
    }

    fn project(&mut self, keep: &dyn Fn(Var) -> bool) {
        if !self.vars.iter().all(|var| keep(*var)) {
            *self = self.on(self.vars.iter().copied().filter(|var| keep(*var)).collect());
        }
    }

    fn bounds(&self, form: &LinearForm) -> Interval {
        if self.is_bottom {
            return Interval::EMPTY;
        }
        let Some(sum) = self.sum(form) else { return Interval::ALL };
        let upper = |sum: &Sum| Some(sum.upper(&self.matrix)).filter(|most| *most != INFINITY);
        let low = upper(&sum.negated()).map(|most| -Int::from(most));
        let range = Interval::new(low, upper(&sum).map(Int::from));
        range.apply(Op::Add, &Interval::singleton(form.constant().clone()))
    }

    fn constraints(&self) -> Vec<Constraint> {
        let (mut constraints, free) = self.solved();
        constraints.extend(self.facets(&free));
        constraints
    }

    fn equalities(&self) -> Vec<Constraint> {
        self.solved().0
    }

    fn extend(&mut self, other: &Octagon) {
        self.include(other.vars.iter().copied());
        let other = other.on(self.vars.clone());
        self.matrix.meet_independent(&other.matrix);
    }
}

impl fmt::Debug for Octagon {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_bottom { out.write_str("bottom") } else { self.constraints().fmt(out) }
    }
}
