//! Ties blocks to the statements that they were lowered from.

use crate::cfg::{BlockId, Graph, Instruction, Mark, StatementId, entry_block};

/// By block, the statement that is running when it starts, on one of the paths that lead there.
pub fn statements_at_starts(graph: &Graph) -> Vec<Option<StatementId>> {
    let mut running = vec![None; graph.node_count()];
    let (mut is_seen, mut waiting) = (vec![false; graph.node_count()], vec![entry_block()]);
    while let Some(block) = waiting.pop() {
        let last = statement_at_end(graph, block, &running);
        for next in graph.neighbors(block) {
            if !std::mem::replace(&mut is_seen[next.index()], true) {
                running[next.index()] = last;
                waiting.push(next);
            }
        }
    }
    running
}

/// The statement that the exit of `block` belongs to, given those `at_starts`.
pub fn statement_at_end(
    graph: &Graph,
    block: BlockId,
    at_starts: &[Option<StatementId>],
) -> Option<StatementId> {
    graph[block].instructions.iter().rev().find_map(marked).or(at_starts[block.index()])
}

/// The statement that `instruction` marks a place in.
pub fn marked(instruction: &Instruction) -> Option<StatementId> {
    let Instruction::Mark(mark) = instruction else { return None };
    match *mark {
        Mark::Before(id) | Mark::Enter(id) | Mark::Outcome(id, _) => Some(id),
        Mark::End => None,
    }
}
