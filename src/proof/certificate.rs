//! What an analysis hands over, so that its claims can be checked without trusting it.

use impcheck_domains::{Cond, Var};

use super::outline::Place;
use crate::cfg::{BlockId, CheckId, FunctionId, Graph, Mark};

/// The claims of one configuration, and the summaries and invariants that prove them.
///
/// Its graphs are trusted to allow every run of the program. They may hold checks that are numbered
/// past the program's own, which justify assumptions elsewhere in them. If one of those fails,
/// nothing follows from the certificate.
pub struct Certificate<'a> {
    pub setup: &'a str,
    pub summaries: Vec<Summary<'a>>,
    /// How many summaries, from the first, have preconditions that are assumed. The first
    /// certificate of an analysis has one such root, the program's entry.
    pub roots: usize,
    /// The globals that calls are taken not to write, sorted. The graphs make them arbitrary instead,
    /// wherever another function may have written them.
    pub statics: &'a [Var],
    /// The checks that never fail.
    pub proved: Vec<CheckId>,
    pub unreachable: Vec<Mark>,
}

/// What a function does in the calls that meet a precondition.
pub struct Summary<'a> {
    pub function: FunctionId,
    /// The function's graph or a slice of it, with the same numbers for the same blocks.
    pub graph: &'a Graph,
    /// Variables that keep an entry value, each with the parameter or global that had it.
    pub shadows: Vec<(Var, Var)>,
    /// On the parameters and globals, at the entry.
    pub pre: Cond,
    /// On the state at each return. A caller learns from it about the results, the globals, the
    /// shadows, and the parameters that are never assigned.
    pub post: Cond,
    /// What holds at the start of each loop's head. Several may share a head.
    pub invariants: Vec<(BlockId, Cond)>,
    /// For each block that ends in a call, the position of the callee's summary. A call that is not
    /// listed is claimed to be unreachable.
    pub calls: Vec<(BlockId, usize)>,
    /// Whether each caller checks the body in its own state, and so needs neither `pre` nor `post`.
    pub is_inlined: bool,
}

impl Summary<'_> {
    /// All that it says, each part with its place.
    pub fn clauses(&self) -> impl Iterator<Item = (Place, &Cond)> {
        let loops = self.invariants.iter().map(|(head, cond)| (Place::Loop(*head), cond));
        [(Place::Pre, &self.pre), (Place::Post, &self.post)].into_iter().chain(loops)
    }
}
