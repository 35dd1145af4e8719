//! Which checks depend on a pointer, a struct, a caller's memory or a `volatile` object.
//!
//! The analysis often knows little of such values, so its doubts about them are no default findings.
//! This is a flow-insensitive dependence graph. It decides what is shown, and never a verdict.

use impcheck_domains::{Cond, Expr, Var};

use super::places::{marked, statements_at_starts};
use crate::cfg::{
    CheckId, Exit, Function, Instruction, Layout, Memory, ObjectId, Program, Role, StatementId,
    StatementKind,
};

#[derive(Clone, Copy)]
enum Node {
    /// What all tainted values come from.
    Memory,
    Var(Var),
    /// The contents of a variable or an array of numbers that lies in memory.
    Object(ObjectId),
    /// Whether, and how often, what is inside this statement runs.
    Control(StatementId),
    Check(CheckId),
}

struct Dependences<'a> {
    program: &'a Program,
    /// By node, those that depend on it.
    dependents: Vec<Vec<u32>>,
}

/// By check, whether it is tainted.
pub fn tainted_checks(program: &Program) -> Vec<bool> {
    let mut graph = Dependences { program, dependents: vec![] };
    let first_check = graph.index(Node::Check(CheckId(0)));
    graph.dependents.resize(first_check + program.checks.len(), vec![]);
    for (var, variable) in (0..).map(Var).zip(&program.variables) {
        if matches!(variable.role, Role::Pointer { .. } | Role::PointerPart) {
            graph.add(Node::Memory, Node::Var(var));
        }
    }
    program.volatile_reads.iter().for_each(|&var| graph.add(Node::Memory, Node::Var(var)));
    program.statement_ids().for_each(|id| graph.add_statement(id));
    program.functions.iter().for_each(|function| graph.add_function(function));

    let mut is_tainted = vec![false; graph.dependents.len()];
    let mut waiting = vec![graph.index(Node::Memory)];
    while let Some(node) = waiting.pop() {
        let dependents = graph.dependents[node].iter().map(|&it| it as usize);
        waiting.extend(dependents.filter(|&it| !std::mem::replace(&mut is_tainted[it], true)));
    }
    is_tainted.split_off(first_check)
}

impl Dependences<'_> {
    fn index(&self, node: Node) -> usize {
        let Program { variables, objects, statements, .. } = self.program;
        match node {
            Node::Memory => 0,
            Node::Var(var) => 1 + var.index(),
            Node::Object(id) => 1 + variables.len() + id.index(),
            Node::Control(id) => 1 + variables.len() + objects.len() + id.index(),
            Node::Check(id) => 1 + variables.len() + objects.len() + statements.len() + id.index(),
        }
    }

    fn add(&mut self, from: Node, to: Node) {
        let (from, to) = (self.index(from), self.index(to));
        self.dependents[from].push(to as u32);
    }

    fn add_value(&mut self, value: &Expr, to: Node) {
        value.for_each_var(&mut |var| self.add(Node::Var(var), to));
    }

    /// What decides a jump out of a loop decides how often the loop runs.
    fn add_statement(&mut self, id: StatementId) {
        let program = self.program;
        let mut outer = std::iter::successors(program[id].parent, |&it| program[it].parent);
        if let Some(parent) = program[id].parent {
            self.add(Node::Control(parent), Node::Control(id));
        }
        if matches!(program[id].kind, StatementKind::Break | StatementKind::Leave)
            && let Some(around) = outer.find(|&it| program[it].kind == StatementKind::Loop)
        {
            self.add(Node::Control(id), Node::Control(around));
        }
    }

    fn add_function(&mut self, function: &Function) {
        let (program, starts) = (self.program, statements_at_starts(&function.graph));
        for (block, mut running) in function.graph.node_weights().zip(starts) {
            for instruction in block.instructions.iter() {
                running = marked(instruction).or(running);
                self.add_instruction(instruction, running);
            }
            match &block.exit {
                Exit::Branch(cond) => self.add_test(cond, running),
                Exit::Call(call) => {
                    let callee = &program[call.function];
                    for (argument, &parameter) in call.arguments.iter().zip(&callee.parameters) {
                        self.add_assignment(parameter, argument);
                    }
                    for (&result, &target) in callee.results.iter().zip(&call.results) {
                        self.add(Node::Var(result), Node::Var(target));
                    }
                }
                Exit::Jump | Exit::Return | Exit::Halt => {}
            }
        }
    }

    fn add_instruction(&mut self, instruction: &Instruction, running: Option<StatementId>) {
        for &target in instruction.targets() {
            running.into_iter().for_each(|id| self.add(Node::Control(id), Node::Var(target)));
        }
        match instruction {
            Instruction::Assign(var, value) => self.add_assignment(*var, value),
            Instruction::Assume(cond) => self.add_test(cond, None),
            Instruction::Check(id, cond) => {
                cond.for_each_var(&mut |var| self.add(Node::Var(var), Node::Check(*id)));
            }
            Instruction::Memory(memory) => self.add_memory(memory),
            Instruction::Array(_) | Instruction::Compute(_) => {
                for &target in instruction.targets() {
                    instruction
                        .for_each_read(&mut |var| self.add(Node::Var(var), Node::Var(target)));
                }
            }
            Instruction::Havoc(..)
            | Instruction::Mark(_)
            | Instruction::Read { .. }
            | Instruction::Print(_) => {}
        }
    }

    fn add_assignment(&mut self, var: Var, value: &Expr) {
        self.add_value(value, Node::Var(var));
        if matches!(self.program[var].role, Role::Pointer { .. })
            && self.program[var].name.is_some()
        {
            self.add_escape(value);
        }
    }

    /// A test bounds each variable in a comparison by the others.
    fn add_test(&mut self, cond: &Cond, running: Option<StatementId>) {
        match cond {
            Cond::Not(inner) => self.add_test(inner, running),
            Cond::All(parts) | Cond::Any(parts) => {
                parts.iter().for_each(|part| self.add_test(part, running));
            }
            Cond::Bool(_) | Cond::Compare(..) | Cond::Fits(..) => {
                let mut vars = vec![];
                cond.for_each_var(&mut |var| vars.push(Node::Var(var)));
                for (&var, &next) in vars.iter().zip(vars.iter().cycle().skip(1)) {
                    self.add(var, next);
                    running.into_iter().for_each(|id| self.add(var, Node::Control(id)));
                }
            }
        }
    }

    fn add_memory(&mut self, memory: &Memory) {
        if let Memory::Load { target, from, .. } = memory
            && let Some(object) = self.plain_object(from.object())
        {
            self.add(Node::Object(object), Node::Var(*target));
            return self.add_value(from.offset(), Node::Var(*target));
        }
        if let Memory::Store { to, value, .. } = memory
            && let Some(object) = self.plain_object(to.object())
        {
            self.add_value(value, Node::Object(object));
        }
        if let Memory::Copy { to: pointer, .. } | Memory::StorePointer { value: pointer, .. } =
            memory
        {
            self.add_escape(pointer.object());
        }
        if !matches!(memory, Memory::Allocate { .. }) {
            memory.targets().iter().for_each(|&target| self.add(Node::Memory, Node::Var(target)));
        }
    }

    /// From now on `object` may be written through a pointer.
    fn add_escape(&mut self, object: &Expr) {
        if let Some(id) = self.plain_object(object).filter(|&id| !self.program[id].is_constant) {
            self.add(Node::Memory, Node::Object(id));
        }
    }

    /// The variable or array of numbers that the expression `object` names.
    fn plain_object(&self, object: &Expr) -> Option<ObjectId> {
        let id = match object {
            Expr::Var(var) => match self.program[*var].role {
                Role::Home(id) => id,
                _ => return None,
            },
            _ => ObjectId::with_number(object.as_const()?)?,
        };
        let object = self.program.objects.get(id.index())?;
        let mut layout = &*object.layout;
        while let Layout::Array { element, .. } = layout {
            layout = element;
        }
        (matches!(layout, Layout::Scalar(_)) && !object.is_volatile).then_some(id)
    }
}
