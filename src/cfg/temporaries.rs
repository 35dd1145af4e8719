//! Forgets made-up variables early, since each variable in a relation has a cost.

use impcheck_domains::Var;
use petgraph::Incoming;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Block, Choice, Graph, Instruction};

/// `graph`, in which each of `temporaries` that never leaves a block is forgotten after its last use.
pub fn without_dead_temporaries(graph: &Graph, temporaries: FxHashSet<Var>) -> Graph {
    let block_locals = block_locals(graph, temporaries);
    let forget = |var: Var| Instruction::Havoc(var, Choice::Dead);
    let mut last_seen_in = FxHashMap::default();
    let rewrite = |id, block: &Block| {
        let mut is_last_use =
            |var: Var| block_locals.contains(&var) && last_seen_in.insert(var, id) != Some(id);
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
                backwards.extend(block_locals.contains(&var).then(|| forget(var)));
            });
        }
        Block { instructions: backwards.into_iter().rev().collect(), exit: block.exit.clone() }
    };
    graph.map(rewrite, |_, edge| *edge)
}

/// Those of `candidates` that no block reads before it has written them.
fn block_locals(graph: &Graph, mut candidates: FxHashSet<Var>) -> FxHashSet<Var> {
    let mut written_in = FxHashMap::default();
    for id in graph.node_indices() {
        let mut read = |var: Var, written_in: &FxHashMap<_, _>| {
            if written_in.get(&var) != Some(&id) {
                candidates.remove(&var);
            }
        };
        for instruction in graph[id].instructions.iter() {
            instruction.for_each_read(&mut |var| read(var, &written_in));
            written_in.extend(instruction.targets().iter().map(|&var| (var, id)));
        }
        graph[id].exit.for_each_read(&mut |var| read(var, &written_in));
    }
    candidates
}
