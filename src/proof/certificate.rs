//! What an analysis hands over, so that its claims can be checked.

use impcheck_domains::{Cond, Interval};

use crate::cfg::{BlockId, CheckId, Graph, Mark};

/// All that is needed to check the claims of an analysis without trusting it.
pub struct Certificate<'a> {
    pub setup: &'a str,
    pub graph: &'a Graph,
    pub ranges: &'a [Interval],
    /// What holds at the start of each loop's head.
    pub invariants: Vec<(BlockId, Cond)>,
    /// The checks that never fail. Those past the program's own are the contracts of functions.
    pub proved: Vec<CheckId>,
    pub unreachable: Vec<Mark>,
}
