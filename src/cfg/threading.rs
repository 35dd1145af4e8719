//! Keeps a failed allocation apart from one that succeeded, until the test for null.
//!
//! Where the two meet before that test, a join forgets the size of the new block, and mixes it up with
//! the previous block of its site. So the path that fails gets its own copy of the code up to the test.

use impcheck_domains::{Expr, Var};
use petgraph::visit::EdgeRef;

use super::{
    BlockId, Choice, Exit, Graph, Instruction, Mark, Memory, Program, StatementKind, no_object,
};

/// The most that is copied for one path.
const MAX_INSTRUCTIONS: usize = 32;
const MAX_BLOCKS: usize = 8;

/// Changes no run.
pub fn thread_null_tests(program: &mut Program) {
    for function in 0..program.functions.len() {
        let mut graph = std::mem::take(&mut program.functions[function].graph);
        let may_fail = |it: &Instruction| matches!(it, Instruction::Havoc(_, Choice::Allocation));
        if graph.node_weights().any(|block| block.instructions.iter().any(may_fail)) {
            for block in graph.node_indices() {
                if let Some((code, test)) = path_to_test(program, &graph, block) {
                    (graph[block].instructions, graph[block].exit) =
                        (code.into(), graph[test].exit.clone());
                    let jump = graph.edges(block).next().expect("a jump has an edge").id();
                    graph.remove_edge(jump);
                    let arms: Vec<_> =
                        graph.edges(test).map(|edge| (edge.target(), *edge.weight())).collect();
                    arms.into_iter()
                        .rev()
                        .for_each(|(arm, edge)| _ = graph.add_edge(block, arm, edge));
                }
            }
        }
        program.functions[function].graph = graph;
    }
}

/// If `start` makes a pointer null and jumps lead to a test of it: all instructions up to there, and
/// the block that ends in the test.
fn path_to_test(
    program: &Program,
    graph: &Graph,
    start: BlockId,
) -> Option<(Vec<Instruction>, BlockId)> {
    let (mut code, mut block, mut null, mut is_stored) = (vec![], start, Vec::<Var>::new(), false);
    for _ in 0..MAX_BLOCKS {
        for instruction in graph[block].instructions.iter() {
            let is_null = |object: &Expr| match object {
                Expr::Var(var) => null.contains(var),
                _ => block == start && *object == no_object::NULL.into(),
            };
            match instruction {
                Instruction::Mark(Mark::Before(id)) if program[*id].kind == StatementKind::Loop => {
                    return None;
                }
                Instruction::Assign(var, value)
                    if program[*var].role.holds_object() && is_null(value) =>
                {
                    null.push(*var)
                }
                Instruction::Memory(memory) => {
                    is_stored |= matches!(&**memory, Memory::StorePointer { value, .. } if is_null(value.object()));
                    if let (Memory::LoadPointer { target, .. }, true) = (&**memory, is_stored) {
                        null.push(*target.object());
                    }
                }
                Instruction::Assign(..)
                | Instruction::Havoc(..)
                | Instruction::Assume(_)
                | Instruction::Check(..)
                | Instruction::Mark(_)
                | Instruction::Read { .. }
                | Instruction::Compute(_)
                | Instruction::Array(_)
                | Instruction::Print(_) => {}
            }
            code.push(instruction.clone());
        }
        if null.is_empty() || code.len() > graph[start].instructions.len() + MAX_INSTRUCTIONS {
            return None;
        }
        match &graph[block].exit {
            Exit::Jump => block = graph.neighbors(block).next()?,
            Exit::Branch(cond) => {
                let mut is_tested = false;
                cond.for_each_var(&mut |var| is_tested |= null.contains(&var));
                return (is_tested && block != start).then_some((code, block));
            }
            Exit::Call(_) | Exit::Return | Exit::Halt => return None,
        }
    }
    None
}
