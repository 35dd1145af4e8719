//! Difference-bound matrices on variables and their negations.

use std::ops::{Index, IndexMut, Range};

use smallvec::SmallVec;

use super::closure::{self, Bound, INFINITY, add};
use crate::work;

/// From this many new edges on, closing afresh is cheaper than adding them one by one.
const EDGES_FOR_FULL_CLOSURE: usize = 4;

/// A variable if even, and if odd the negation of the node before.
pub type Node = usize;

#[inline]
pub fn opposite(node: Node) -> Node {
    node ^ 1
}

/// `from - to <= bound`
#[derive(Clone, Copy)]
pub struct Edge {
    pub from: Node,
    pub to: Node,
    pub bound: Bound,
}

impl Edge {
    /// `node <= bound`
    pub fn unary(node: Node, bound: Bound) -> Edge {
        Edge { from: node, to: opposite(node), bound: add(bound, bound) }
    }

    /// The same constraint, on the negations.
    fn mirrored(self) -> Edge {
        Edge { from: opposite(self.to), to: opposite(self.from), ..self }
    }
}

/// The entry at `(a, b)` bounds `a - b`, and equals that of the mirrored edge. Each method keeps
/// the matrix tightly closed, unless it reports that there is no integer point.
#[derive(Clone, Default)]
pub struct Matrix {
    size: usize,
    bounds: Vec<Bound>,
}

impl Matrix {
    pub fn nodes(&self) -> Range<Node> {
        0..self.size
    }

    /// The upper bound of `node` alone.
    #[inline]
    pub fn upper(&self, node: Node) -> Bound {
        match self[(node, opposite(node))] {
            INFINITY => INFINITY,
            twice => twice >> 1,
        }
    }

    /// The bound on `a - b` that follows from the bounds on each.
    #[inline]
    pub fn separately(&self, a: Node, b: Node) -> Bound {
        add(self.upper(a), self.upper(opposite(b)))
    }

    /// A matrix whose nodes are the given ones of this, or else unconstrained.
    pub fn select(&self, sources: &[Option<Node>]) -> Matrix {
        let size = sources.len();
        let mut selected = Matrix { size, bounds: vec![INFINITY; size * size] };
        for (from, row) in sources.iter().enumerate() {
            selected[(from, from)] = 0;
            let Some(row) = *row else { continue };
            for (to, column) in sources.iter().enumerate() {
                selected[(from, to)] = column.map_or(INFINITY, |column| self[(row, column)]);
            }
        }
        selected.charge_one_pass();
        selected
    }

    pub fn leq(&self, other: &Matrix) -> bool {
        self.charge_one_pass();
        self.bounds.iter().zip(&other.bounds).all(|(mine, theirs)| mine <= theirs)
    }

    pub fn join_with(&mut self, other: &Matrix) {
        self.combine(other, Bound::max);
    }

    /// Adds the constraints of `other`, which constrains none of the same nodes.
    pub fn meet_independent(&mut self, other: &Matrix) {
        self.combine(other, Bound::min);
        self.tighten();
    }

    pub fn forget(&mut self, target: Node) {
        for from in [target, opposite(target)] {
            for to in self.nodes().filter(|to| *to != from) {
                self.set(Edge { from, to, bound: INFINITY });
            }
        }
    }

    /// `target = source + offset`
    pub fn assign(&mut self, target: Node, source: Node, offset: Bound) {
        let sides = [(target, source, offset), (opposite(target), opposite(source), -offset)];
        let uppers = sides.map(|(_, source, offset)| add(self.upper(source), offset));
        for to in self.nodes().filter(|to| to / 2 != target / 2) {
            let edges = sides.map(|(from, source, offset)| Edge {
                from,
                to,
                bound: add(self[(source, to)], offset),
            });
            edges.into_iter().for_each(|edge| self.set(edge));
        }
        self.set(Edge::unary(target, uppers[0]));
        self.set(Edge::unary(opposite(target), uppers[1]));
        work::charge(4 * self.size);
    }

    /// Gives `false` if no integer point is left.
    pub fn add_edges(&mut self, edges: &[Edge]) -> bool {
        let is_consistent = match edges.iter().filter(|edge| self.lacks(edge)).count() {
            0 => return true,
            1..EDGES_FOR_FULL_CLOSURE => {
                edges.iter().all(|edge| self.insert(*edge) && self.insert(edge.mirrored()))
            }
            _ => {
                for edge in edges {
                    if self.lacks(edge) {
                        self.set(*edge);
                    }
                }
                work::charge(self.bounds.len() * (2 + self.size / 8));
                closure::close(&mut self.bounds, self.size)
            }
        };
        is_consistent && self.tighten()
    }

    fn lacks(&self, edge: &Edge) -> bool {
        edge.bound < self[(edge.from, edge.to)]
    }

    /// Writes an edge and its mirror image.
    fn set(&mut self, edge: Edge) {
        for Edge { from, to, bound } in [edge, edge.mirrored()] {
            self[(from, to)] = bound;
        }
    }

    /// Adds one edge and the paths through it. Gives `false` if one is a negative cycle.
    fn insert(&mut self, edge: Edge) -> bool {
        if !self.lacks(&edge) {
            return true;
        }
        if add(edge.bound, self[(edge.to, edge.from)]) < 0 {
            return false;
        }
        self.charge_one_pass();
        let onward = &self.bounds[edge.to * self.size..][..self.size];
        let onward = SmallVec::<[Bound; 32]>::from_slice(onward);
        for row in self.bounds.chunks_exact_mut(self.size) {
            let first = add(row[edge.from], edge.bound);
            if first < row[edge.to] {
                closure::shorten(row, first, &onward);
            }
        }
        true
    }

    /// Rounds the bound on each node down to an integer, and passes it on to the pairs. On shortest
    /// paths that gives the tight closure. Gives `false` if a range holds no integer.
    fn tighten(&mut self) -> bool {
        self.charge_one_pass();
        let negated: SmallVec<[Bound; 32]> =
            self.nodes().map(|node| self.upper(opposite(node))).collect();
        for from in self.nodes() {
            let row = &mut self.bounds[from * self.size..][..self.size];
            closure::shorten(row, negated[opposite(from)], &negated);
        }
        self.nodes().all(|node| self[(node, node)] >= 0)
    }

    fn combine(&mut self, other: &Matrix, choose: impl Fn(Bound, Bound) -> Bound) {
        self.charge_one_pass();
        for (mine, theirs) in self.bounds.iter_mut().zip(&other.bounds) {
            *mine = choose(*mine, *theirs);
        }
    }

    pub fn charge_one_pass(&self) {
        work::charge(self.bounds.len() / 2);
    }
}

impl Index<(Node, Node)> for Matrix {
    type Output = Bound;

    #[inline]
    fn index(&self, (from, to): (Node, Node)) -> &Bound {
        &self.bounds[from * self.size + to]
    }
}

impl IndexMut<(Node, Node)> for Matrix {
    #[inline]
    fn index_mut(&mut self, (from, to): (Node, Node)) -> &mut Bound {
        &mut self.bounds[from * self.size + to]
    }
}
