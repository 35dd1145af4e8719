//! Weak topological order (Bourdoncle, 1993).
//!
//! The loops are found bottom-up from one depth-first search (Havlak, 1997), which needs no
//! recursion and copes with the irreducible graphs that `goto` makes.

use std::ops::Range;

use petgraph::unionfind::UnionFind;

use super::{BlockId, Graph, entry_block};

const UNSEEN: u32 = u32::MAX;

/// The blocks that the entry leads to, in an order in which every edge goes forwards, except those
/// to the head of a loop that holds their source.
#[derive(Debug)]
pub struct Wto {
    pub blocks: Vec<BlockId>,
    /// In the order of their heads, so each is directly followed by the loops inside it.
    pub loops: Vec<Loop>,
    positions: Vec<u32>,
}

/// A head, and the blocks that it leads to and that lead back to it.
#[derive(Clone, Debug)]
pub struct Loop {
    /// Positions in [`Wto::blocks`]; the first is the head's.
    pub blocks: Range<usize>,
    /// Positions in [`Wto::loops`] of the loops inside this one, at any depth.
    pub inner: Range<usize>,
}

impl Wto {
    pub fn new(graph: &Graph) -> Wto {
        let search = DepthFirst::new(graph);
        let forest = search.loop_forest(graph);
        let count = search.blocks.len();

        // Within a loop, reverse postorder sorts the blocks and inner loops topologically.
        let mut sizes = vec![(1, 0); count];
        for &node in &search.postorder {
            sizes[node].1 += usize::from(forest.is_head[node]);
            if let Some(head) = forest.enclosing[node] {
                sizes[head] = (sizes[head].0 + sizes[node].0, sizes[head].1 + sizes[node].1);
            }
        }
        let loop_count = forest.is_head.iter().filter(|&&is_head| is_head).count();
        let mut order = Wto {
            blocks: vec![entry_block(); count],
            loops: vec![Loop { blocks: 0..0, inner: 0..0 }; loop_count],
            positions: vec![UNSEEN; graph.node_count()],
        };
        let mut next_free = vec![(0, 0); count + 1];
        for &node in search.postorder.iter().rev() {
            let free = &mut next_free[forest.enclosing[node].unwrap_or(count)];
            let (position, index) = *free;
            *free = (position + sizes[node].0, index + sizes[node].1);
            if forest.is_head[node] {
                order.loops[index] = Loop { blocks: position..free.0, inner: index + 1..free.1 };
                next_free[node] = (position + 1, index + 1);
            }
            order.blocks[position] = search.blocks[node];
            order.positions[search.blocks[node].index()] = position as u32;
        }
        order
    }

    /// The position of a block. One that the entry does not lead to lies past the end.
    pub fn position(&self, block: BlockId) -> usize {
        self.positions[block.index()] as usize
    }

    pub fn head(&self, of: &Loop) -> BlockId {
        self.blocks[of.blocks.start]
    }
}

/// A depth-first search. Nodes are named by their preorder numbers.
struct DepthFirst {
    blocks: Vec<BlockId>,
    numbers: Vec<u32>,
    /// The number after the last descendant of each node.
    subtree_ends: Vec<usize>,
    postorder: Vec<usize>,
}

struct Forest {
    is_head: Vec<bool>,
    /// The head of the innermost loop around each node, other than its own.
    enclosing: Vec<Option<usize>>,
}

impl DepthFirst {
    fn new(graph: &Graph) -> DepthFirst {
        let mut search = DepthFirst {
            blocks: vec![entry_block()],
            numbers: vec![UNSEEN; graph.node_count()],
            subtree_ends: vec![0; graph.node_count()],
            postorder: vec![],
        };
        search.numbers[entry_block().index()] = 0;
        let mut path = vec![(0, graph.neighbors(entry_block()))];
        while let Some((node, successors)) = path.last_mut() {
            if let Some(next) = successors.find(|next| search.numbers[next.index()] == UNSEEN) {
                search.numbers[next.index()] = search.blocks.len() as u32;
                path.push((search.blocks.len(), graph.neighbors(next)));
                search.blocks.push(next);
            } else {
                search.subtree_ends[*node] = search.blocks.len();
                search.postorder.push(*node);
                path.pop();
            }
        }
        search
    }

    /// Collapses loops from the innermost outwards, by walking backwards from their back edges.
    fn loop_forest(&self, graph: &Graph) -> Forest {
        let count = self.blocks.len();
        let predecessors = |node: usize| {
            let sources = graph.neighbors_directed(self.blocks[node], petgraph::Incoming);
            sources.map(|source| self.numbers[source.index()] as usize).filter(|&at| at < count)
        };
        let mut forest = Forest { is_head: vec![false; count], enclosing: vec![None; count] };
        let mut collapsed = UnionFind::<usize>::new(count);
        let mut outermost: Vec<usize> = (0..count).collect();
        // For each collapsed loop, the sources of the edges that enter it elsewhere than its head.
        let mut side_entries = rustc_hash::FxHashMap::<usize, Vec<usize>>::default();
        for head in (0..count).rev() {
            let subtree = head..self.subtree_ends[head];
            let mut sources: Vec<_> =
                predecessors(head).filter(|at| subtree.contains(at)).collect();
            forest.is_head[head] = !sources.is_empty();
            while let Some(source) = sources.pop() {
                if !subtree.contains(&source) {
                    side_entries.entry(head).or_default().push(source);
                    continue;
                }
                let member = outermost[collapsed.find_mut(source)];
                if member != head {
                    forest.enclosing[member] = Some(head);
                    collapsed.union(head, member);
                    outermost[collapsed.find_mut(head)] = head;
                    sources.extend(predecessors(member));
                    sources.extend(side_entries.remove(&member).unwrap_or_default());
                }
            }
        }
        forest
    }
}

#[cfg(test)]
mod tests {
    use petgraph::visit::{Dfs, EdgeRef, Walker};

    use super::*;
    use crate::cfg::{Block, Edge};

    #[test]
    fn only_edges_to_an_enclosing_head_go_backwards() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let count = random.usize(2..14);
            let mut graph = Graph::new();
            let nodes: Vec<_> = (0..count).map(|_| graph.add_node(Block::default())).collect();
            for _ in 0..random.usize(..count * 3) {
                let (from, to) = (nodes[random.usize(..count)], nodes[random.usize(1..count)]);
                graph.add_edge(from, to, Edge::Always);
            }
            let order = Wto::new(&graph);

            let mut reachable: Vec<_> = Dfs::new(&graph, entry_block()).iter(&graph).collect();
            reachable.sort_by_key(|&block| order.position(block));
            assert_eq!(reachable, order.blocks);
            for edge in graph.edge_references().filter(|edge| reachable.contains(&edge.source())) {
                let (from, to) = (order.position(edge.source()), order.position(edge.target()));
                let closes = |each: &Loop| each.blocks.start == to && each.blocks.contains(&from);
                assert!(from < to || order.loops.iter().any(closes), "{graph:?}");
            }
            for (index, outer) in order.loops.iter().enumerate() {
                for (other, inner) in order.loops.iter().enumerate().skip(index + 1) {
                    assert_eq!(outer.inner.contains(&other), inner.blocks.start < outer.blocks.end);
                }
            }
        }
    }
}
