//! The tests that every path to a block must have passed one way.

use petgraph::Incoming;

use super::{BlockId, Exit, Graph, Wto};

/// A tree of the edges that leave tests. Each block hangs below those that dominate it.
pub struct Guards {
    /// By block, the nearest guard.
    nearest: Vec<Option<usize>>,
    /// Each comes after the one outside it.
    guards: Vec<Guard>,
}

struct Guard {
    /// The block that ends in the test, until it is taken.
    test: Option<BlockId>,
    outer: Option<usize>,
}

impl Guards {
    pub fn new(graph: &Graph, order: &Wto) -> Guards {
        let mut tree = Guards { nearest: vec![None; graph.node_count()], guards: vec![] };
        for (position, &block) in order.blocks.iter().enumerate() {
            let mut shared = None;
            let sources = graph.neighbors_directed(block, Incoming);
            for source in sources.filter(|&source| order.position(source) < position) {
                let mut guard = tree.nearest[source.index()];
                if let Exit::Branch(_) = graph[source].exit {
                    tree.guards.push(Guard { test: Some(source), outer: guard });
                    guard = Some(tree.guards.len() - 1);
                }
                shared = Some(shared.map_or(guard, |other| tree.common(guard, other)));
            }
            tree.nearest[block.index()] = shared.flatten();
        }
        tree
    }

    /// The tests that guard `block`, nearest first, up to one that an earlier call gave.
    pub fn take(&mut self, block: BlockId) -> impl Iterator<Item = BlockId> {
        let mut next = self.nearest[block.index()];
        std::iter::from_fn(move || {
            let guard = &mut self.guards[next?];
            next = guard.outer;
            guard.test.take()
        })
    }

    fn common(&self, mut a: Option<usize>, mut b: Option<usize>) -> Option<usize> {
        while a != b {
            (a, b) = (a.min(b), self.guards[a.max(b)?].outer);
        }
        a
    }
}
