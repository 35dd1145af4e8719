//! The program that termination is decided for. No run of it stops at an overflow.

use impcheck_domains::{Interval, Var};

use super::sites::written_in;
use crate::cfg::{
    self, CheckKind, FunctionId, Instruction, Program, Role, StatementId, Variable, Wto,
};
use crate::options::Language;
use crate::target::{Integer, Rank};

/// A loop that writes more named variables than this gets no entry values.
const MAX_ENTRY_VALUES: usize = 6;

/// `program`, in which signed integers from `int` up are unbounded. Narrower ones still wrap round
/// when they are assigned. It has the same blocks.
pub fn unbounded(program: &Program) -> Program {
    let mut copy = program.clone();
    if program.language != Language::C {
        return copy;
    }
    let least =
        program.architecture.target().int_type(Integer { rank: Rank::Int, is_signed: true }).min();
    for variable in copy.variables.iter_mut().filter(|it| matches!(it.role, Role::Integer)) {
        if variable.range.contains(&least) {
            variable.range = Interval::ALL;
        }
    }
    let is_overflow = |it: &Instruction| matches!(it, Instruction::Check(id, _) if program[*id].kind == CheckKind::Overflow);
    for block in copy.functions.iter_mut().flat_map(|it| it.graph.node_weights_mut()) {
        block.instructions =
            block.instructions.iter().filter(|it| !is_overflow(it)).cloned().collect();
    }
    copy
}

/// Saves what each loop writes when it is entered, if that loop may lie in a round of another cycle.
/// Its invariant then also says what it does as a whole, such as `x <= old(x)`.
pub fn save_entry_values(program: &mut Program) {
    let mut is_called = vec![false; program.functions.len()];
    for (id, function) in (0..).map(FunctionId).zip(&program.functions) {
        cfg::callees(function).for_each(|it| is_called[it.index()] |= id != program.entry);
    }
    for id in (0..program.functions.len() as u32).map(FunctionId) {
        let (order, mut outer_end) = (Wto::new(&program[id].graph), 0);
        for this in &order.loops {
            let is_nested = this.blocks.start < outer_end;
            outer_end = outer_end.max(this.blocks.end);
            let mut vars = written_in(&program[id].graph, &order.blocks[this.blocks.clone()]);
            vars.retain(|&var| !program[var].scope.is_empty() && program.name(var).is_some());
            if vars.len() > MAX_ENTRY_VALUES || !(is_nested || is_called[id.index()]) {
                continue;
            }
            let saves: Vec<_> = vars.into_iter().map(|var| save(program, id, var)).collect();
            let graph = &mut program[id].graph;
            let sources: Vec<_> =
                graph.neighbors_directed(order.head(this), petgraph::Incoming).collect();
            for source in sources.into_iter().filter(|&it| order.position(it) < this.blocks.start) {
                graph[source].instructions =
                    graph[source].instructions.iter().chain(&saves).cloned().collect();
            }
        }
    }
}

/// The copy has a name, or else the analysis would forget it, but it is in no scope.
fn save(program: &mut Program, function: FunctionId, var: Var) -> Instruction {
    let copy = Var(program.variables.len() as u32);
    let name = program.name(var).map(|name| format!("old({name})"));
    let scope = StatementId(0)..StatementId(0);
    program.variables.push(Variable { name, scope, role: Role::Integer, ..program[var].clone() });
    program[function].locals.push(copy);
    Instruction::Assign(copy, var.into())
}
