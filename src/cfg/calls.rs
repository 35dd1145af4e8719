//! What functions do through the functions that they call.

use impcheck_domains::Var;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashSet;

use super::{Exit, Function, FunctionId, Instruction, Program};

/// The functions that `function` calls directly, once for each call.
pub fn callees(function: &Function) -> impl Iterator<Item = FunctionId> {
    function.graph.node_weights().filter_map(|block| match &block.exit {
        Exit::Call(call) => Some(call.function),
        _ => None,
    })
}

/// `function` and all that a call of it may lead to.
pub fn called_from(program: &Program, function: FunctionId) -> FxHashSet<FunctionId> {
    let mut seen = FxHashSet::from_iter([function]);
    let mut waiting = vec![function];
    while let Some(next) = waiting.pop() {
        waiting.extend(callees(&program[next]).filter(|&callee| seen.insert(callee)));
    }
    seen
}

/// The functions, in groups that call each other. Callees come before their callers.
pub fn groups(program: &Program) -> Vec<Vec<FunctionId>> {
    let mut graph = DiGraph::<(), ()>::new();
    program.functions.iter().for_each(|_| _ = graph.add_node(()));
    for (caller, function) in (0..).zip(&program.functions) {
        graph.extend_with_edges(callees(function).map(|callee| (caller, callee.0)));
    }
    let function = |node: NodeIndex| FunctionId(node.index() as u32);
    kosaraju_scc(&graph)
        .into_iter()
        .map(|group| group.into_iter().map(function).collect())
        .collect()
}

/// The globals that a call of `function` may write, sorted.
pub fn written_globals(program: &Program, function: FunctionId) -> Vec<Var> {
    let mut written = vec![];
    for next in called_from(program, function) {
        let function = &program[next];
        for block in function.graph.node_weights() {
            let results = if let Exit::Call(call) = &block.exit { &call.results[..] } else { &[] };
            let targets =
                block.instructions.iter().flat_map(Instruction::targets).chain(results).copied();
            written.extend(targets.filter(|&var| !function.owns(var)));
        }
    }
    written.sort_unstable();
    written.dedup();
    written
}

impl Function {
    /// Whether `var` is one of the locals, which are sorted because they are numbered as they come.
    pub fn owns(&self, var: Var) -> bool {
        self.locals.binary_search(&var).is_ok()
    }
}
