//! Forgets made-up variables early, since each variable in a relation has a cost.

use impcheck_domains::Var;
use petgraph::Incoming;

use super::{Block, Choice, Graph, Instruction};

/// `graph`, in which each temporary that never leaves a block is forgotten after its last use.
/// `is_temporary` is indexed by variable.
pub fn without_dead_temporaries(graph: &Graph, is_temporary: Vec<bool>) -> Graph {
    let is_local = block_locals(graph, is_temporary);
    let forget = |var: Var| Instruction::Havoc(var, Choice::Dead);
    let mut last_seen_in = vec![None; is_local.len()];
    let rewrite = |id, block: &Block| {
        let mut is_last_use =
            |var: Var| is_local[var.index()] && last_seen_in[var.index()].replace(id) != Some(id);
        block.exit.for_each_read(&mut |var| _ = is_last_use(var));
        let mut backwards = vec![];
        for instruction in block.instructions.iter().rev() {
            let mut visit = |var| backwards.extend(is_last_use(var).then(|| forget(var)));
            instruction.for_each_read(&mut visit);
            instruction.targets().iter().copied().for_each(visit);
            backwards.push(instruction.clone());
        }
        for source in graph.neighbors_directed(id, Incoming) {
            graph[source].exit.for_each_read(&mut |var| {
                backwards.extend(is_local[var.index()].then(|| forget(var)));
            });
        }
        Block { instructions: backwards.into_iter().rev().collect(), exit: block.exit.clone() }
    };
    graph.map(rewrite, |_, edge| *edge)
}

/// Those of `candidates` that no block reads before it has written them.
fn block_locals(graph: &Graph, mut candidates: Vec<bool>) -> Vec<bool> {
    let mut written_in = vec![None; candidates.len()];
    for id in graph.node_indices() {
        let mut read = |var: Var, written_in: &[_]| {
            candidates[var.index()] &= written_in[var.index()] == Some(id)
        };
        for instruction in graph[id].instructions.iter() {
            instruction.for_each_read(&mut |var| read(var, &written_in));
            for var in instruction.targets() {
                written_in[var.index()] = Some(id);
            }
        }
        graph[id].exit.for_each_read(&mut |var| read(var, &written_in));
    }
    candidates
}
