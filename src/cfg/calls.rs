//! What functions do through the functions that they call.

use impcheck_domains::Var;
use rustc_hash::FxHashSet;

use super::{Exit, Function, FunctionId, Instruction, Program};

/// The functions that `function` calls directly, once for each call.
fn callees(function: &Function) -> impl Iterator<Item = FunctionId> {
    function.graph.node_weights().filter_map(|block| match &block.exit {
        Exit::Call(call) => Some(call.function),
        _ => None,
    })
}

/// The globals that a call of `function` may write, sorted.
pub fn written_globals(program: &Program, function: FunctionId) -> Vec<Var> {
    let mut seen = FxHashSet::from_iter([function]);
    let mut waiting = vec![function];
    let mut written = vec![];
    while let Some(next) = waiting.pop() {
        let function = &program[next];
        for block in function.graph.node_weights() {
            let result = if let Exit::Call(call) = &block.exit { call.result } else { None };
            let targets = block.instructions.iter().filter_map(Instruction::target).chain(result);
            written.extend(targets.filter(|&var| !function.owns(var)));
        }
        waiting.extend(callees(function).filter(|&callee| seen.insert(callee)));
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
