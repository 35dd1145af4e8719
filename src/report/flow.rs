//! The control-flow graph of a function as it is drawn.
//!
//! A node is a run of statements as the user wrote them. Blocks that hold no statement, which
//! lowering makes for short circuits and joins, are passed through.

use rustc_hash::FxHashSet;

use crate::cfg::{BlockId, Graph, Instruction, Mark, entry_block};

/// The blocks that are nodes.
pub fn nodes(graph: &Graph) -> impl Iterator<Item = BlockId> {
    graph.node_indices().filter(|&block| shown_marks(graph, block).next().is_some())
}

/// The statements of a node, and the end of the program if that is there.
pub fn shown_marks(graph: &Graph, block: BlockId) -> impl Iterator<Item = Mark> {
    marks(graph, block).filter(|mark| matches!(mark, Mark::Before(_) | Mark::End))
}

/// The nodes that control reaches next from a node or from the start, each with the
/// [`Mark::Outcome`] that leads there, if one does.
pub fn successors(graph: &Graph, from: Option<BlockId>) -> Vec<(BlockId, Option<Mark>)> {
    let mut pending: Vec<(BlockId, Option<Mark>)> = match from {
        Some(block) => graph.neighbors(block).map(|next| (next, None)).collect(),
        None => vec![(entry_block(), None)],
    };
    let (mut seen, mut found) = (FxHashSet::default(), vec![]);
    while let Some((block, outcome)) = pending.pop() {
        let is_outcome = |mark: &Mark| matches!(mark, Mark::Outcome(..));
        let outcome = outcome.or_else(|| marks(graph, block).next().filter(is_outcome));
        if !seen.insert((block, outcome)) {
            continue;
        }
        match shown_marks(graph, block).next() {
            Some(_) => found.push((block, outcome)),
            None => pending.extend(graph.neighbors(block).map(|next| (next, outcome))),
        }
    }
    found
}

fn marks(graph: &Graph, block: BlockId) -> impl Iterator<Item = Mark> {
    graph[block].instructions.iter().filter_map(|instruction| match instruction {
        Instruction::Mark(mark) => Some(*mark),
        _ => None,
    })
}
