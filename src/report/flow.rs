//! The control-flow graph of a function as it is drawn.
//!
//! A node is a run of statements as the user wrote them. Blocks that hold no statement, which
//! lowering makes for short circuits and joins, are passed through.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::cfg::{BlockId, Graph, Instruction, Mark, entry_block};

/// The blocks that are nodes.
pub fn nodes(graph: &Graph) -> impl Iterator<Item = BlockId> {
    graph.node_indices().filter(|&block| shown_marks(graph, block).next().is_some())
}

/// The statements of a node, and the end of the program if that is there.
pub fn shown_marks(graph: &Graph, block: BlockId) -> impl Iterator<Item = Mark> {
    marks(graph, block).filter(|mark| matches!(mark, Mark::Before(_) | Mark::End))
}

/// A block, with the first [`Mark::Outcome`] on the way to it, if there is one.
pub type Arrival = (BlockId, Option<Mark>);

/// Finds the edges between nodes. What many nodes lead to is followed only once.
pub struct Edges<'a> {
    graph: &'a Graph,
    /// From a block that is passed through, to the first that is a node or has a choice.
    shortcuts: FxHashMap<BlockId, Arrival>,
    /// The nodes that come after such a choice.
    choices: FxHashMap<BlockId, Vec<Arrival>>,
}

impl<'a> Edges<'a> {
    pub fn new(graph: &'a Graph) -> Edges<'a> {
        Edges { graph, shortcuts: FxHashMap::default(), choices: FxHashMap::default() }
    }

    /// The nodes that control reaches next from a node, or from the start.
    pub fn after(&mut self, node: Option<BlockId>) -> Vec<Arrival> {
        let mut starts =
            node.map_or(vec![entry_block()], |node| self.graph.neighbors(node).collect());
        starts.reverse();
        let mut found = vec![];
        for start in starts {
            let (end, earlier) = self.skip(start);
            if !self.choices.contains_key(&end) {
                let nodes = self.search(end);
                self.choices.insert(end, nodes);
            }
            found.extend(self.choices[&end].iter().map(|&(node, later)| (node, earlier.or(later))));
        }
        let mut seen = FxHashSet::default();
        found.retain(|&arrival| seen.insert(arrival));
        found
    }

    fn search(&mut self, start: BlockId) -> Vec<Arrival> {
        let (mut pending, mut seen, mut found) =
            (vec![(start, None)], FxHashSet::default(), vec![]);
        while let Some((block, earlier)) = pending.pop() {
            let (block, later) = self.skip(block);
            let outcome = earlier.or(later).or(self.outcome(block));
            if !seen.insert((block, outcome)) {
                continue;
            }
            match shown_marks(self.graph, block).next() {
                Some(_) => found.push((block, outcome)),
                None => pending.extend(self.graph.neighbors(block).map(|next| (next, outcome))),
            }
        }
        found
    }

    /// Passes through the blocks from `start` on that hold no statement and have one way out.
    fn skip(&mut self, start: BlockId) -> Arrival {
        let (mut passed, mut block) = (vec![], start);
        let (end, mut outcome) = loop {
            if let Some(&known) = self.shortcuts.get(&block) {
                break known;
            }
            // This entry also ends a cycle.
            self.shortcuts.insert(block, (block, None));
            let mut ways = self.graph.neighbors(block);
            if let (None, Some(next), None) =
                (shown_marks(self.graph, block).next(), ways.next(), ways.next())
            {
                passed.push(std::mem::replace(&mut block, next));
            }
        };
        for block in passed.into_iter().rev() {
            outcome = self.outcome(block).or(outcome);
            self.shortcuts.insert(block, (end, outcome));
        }
        (end, outcome)
    }

    fn outcome(&self, block: BlockId) -> Option<Mark> {
        marks(self.graph, block).next().filter(|mark| matches!(mark, Mark::Outcome(..)))
    }
}

fn marks(graph: &Graph, block: BlockId) -> impl Iterator<Item = Mark> {
    graph[block].instructions.iter().filter_map(|instruction| match instruction {
        Instruction::Mark(mark) => Some(*mark),
        _ => None,
    })
}
