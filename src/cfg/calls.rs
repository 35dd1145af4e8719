//! What functions do through the functions that they call.

use impcheck_domains::Var;
use petgraph::Incoming;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashSet;

use super::{Call, Exit, Function, FunctionId, Graph, Program, entry_block};

/// The functions that `function` calls directly, once for each call.
pub fn callees(function: &Function) -> impl Iterator<Item = FunctionId> {
    calls_in(&function.graph).map(|call| call.function)
}

pub fn calls_in(graph: &Graph) -> impl Iterator<Item = &Call> {
    graph.node_weights().filter_map(|block| match &block.exit {
        Exit::Call(call) => Some(&**call),
        Exit::Jump | Exit::Branch(_) | Exit::Return | Exit::Halt => None,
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

/// The functions, in sorted groups that call each other. Callees come before their callers.
pub fn groups(program: &Program) -> Vec<Vec<FunctionId>> {
    let mut graph = DiGraph::<(), ()>::new();
    program.functions.iter().for_each(|_| _ = graph.add_node(()));
    for (caller, function) in (0..).zip(&program.functions) {
        graph.extend_with_edges(callees(function).map(|callee| (caller, callee.0)));
    }
    let function = |node: NodeIndex| FunctionId(node.index() as u32);
    let sorted = |mut group: Vec<NodeIndex>| {
        group.sort_unstable();
        group.into_iter().map(function).collect()
    };
    kosaraju_scc(&graph).into_iter().map(sorted).collect()
}

/// By function, whether a call of it may end the program.
pub fn halting(program: &Program) -> Vec<bool> {
    let mut may_halt = vec![false; program.functions.len()];
    for group in groups(program) {
        let halts = |&id: &FunctionId| {
            let graph = &program[id].graph;
            let is_entered =
                |block| block == entry_block() || graph.first_edge(block, Incoming).is_some();
            graph
                .node_indices()
                .any(|block| matches!(graph[block].exit, Exit::Halt) && is_entered(block))
                || callees(&program[id]).any(|callee| may_halt[callee.index()])
        };
        if group.iter().any(halts) {
            group.iter().for_each(|id| may_halt[id.index()] = true);
        }
    }
    may_halt
}

/// The number of instructions and exits in a graph.
pub fn size(graph: &Graph) -> usize {
    graph.node_weights().map(|block| block.instructions.len() + 1).sum()
}

/// The groups of functions that lead to calls of themselves, each sorted.
pub fn recursions(program: &Program) -> Vec<Vec<FunctionId>> {
    let mut groups = groups(program);
    groups.retain(|group| group.len() > 1 || callees(&program[group[0]]).any(|it| it == group[0]));
    groups.iter_mut().for_each(|group| group.sort_unstable());
    groups
}

impl Function {
    /// The variables that its own instructions and exits read.
    pub fn reads(&self) -> FxHashSet<Var> {
        let mut vars = FxHashSet::default();
        for block in self.graph.node_weights() {
            let mut read = |var| _ = vars.insert(var);
            block.instructions.iter().for_each(|it| it.for_each_read(&mut read));
            block.exit.for_each_read(&mut read);
        }
        vars
    }

    /// Whether `var` is one of the locals, which are sorted because they are numbered as they come.
    pub fn owns(&self, var: Var) -> bool {
        self.locals.binary_search(&var).is_ok()
    }
}
