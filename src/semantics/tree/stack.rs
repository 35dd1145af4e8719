//! The stack machine of Software Foundations and of Arusoaie's notes, which computes expressions,
//! extended with stores and jumps so that it runs whole programs.

use std::fmt;

use impcheck_domains::{Int, Interval, Relation, Var};

use super::evaluate::{operation_name, relation_name, truth};
use super::state::{Run, State, assume, brief_number, require, stopped};
use super::trace::Trace;
use crate::cfg::CheckKind;
use crate::source::Span;
use crate::syntax::imp::ast::{Arithmetic, ProcedureCall, Program};
use crate::syntax::print::{Phrase, brief};

/// Each pops its operands, the right one first, and pushes its result. False is 0 and true is 1.
/// A span says where a failure is reported.
pub enum Instruction<'a> {
    Push(Int),
    Load(Var, Span),
    Store(Var),
    /// The index is on the stack, and for a store the value above it.
    LoadCell(usize, Span),
    StoreCell(usize),
    /// Takes a step, and pushes how the variable compares with the number on top, which stays.
    InRange(Var, Relation),
    /// Adds 1 to the variable of a quantifier.
    Advance(Var),
    Arithmetic(Arithmetic, Span),
    Compare(Relation),
    Not,
    /// Pushes an input, within the bounds that are on the stack.
    Choose {
        low: bool,
        high: bool,
    },
    Jump(Label),
    JumpIfFalse(Label),
    JumpIfTrue(Label),
    Assert(Span),
    Assume,
    Print(usize),
    PrintAll,
    Pop,
    /// Pops the arguments of a call, and gives the callee its own variables.
    Enter(&'a ProcedureCall),
    /// Gives the caller's variables back.
    Leave,
    /// Jumps to a predicate or a procedure, until it returns.
    Call(Label),
    Return,
    Halt,
    /// Not an instruction: the code for this phrase starts here, and takes this much fuel.
    Source(Phrase<'a>, u64),
    /// Not an instruction: a place to jump to.
    Label(Label),
}

#[derive(Clone, Copy)]
pub struct Label(pub usize);

/// A compiled program, which displays as a listing.
pub struct Code<'a> {
    pub program: &'a Program,
    pub instructions: Vec<Instruction<'a>>,
    /// By label, its position in the instructions.
    pub places: Vec<usize>,
    /// Where each entry point starts.
    pub entry_points: Vec<Label>,
}

struct Machine<'s, 'a> {
    next: usize,
    stack: Vec<Int>,
    /// For each running call, where to return to.
    callers: Vec<usize>,
    state: &'s mut State<'a>,
}

pub fn run(
    code: &Code,
    entry_point: Option<usize>,
    state: &mut State,
    trace: &mut Trace,
) -> Run<()> {
    let next = entry_point.map_or(0, |index| code.places[code.entry_points[index].0]);
    let mut machine = Machine { next, stack: vec![], callers: vec![], state };
    while let Some(instruction) = code.instructions.get(machine.next) {
        machine.next += 1;
        let result = machine.execute(instruction, code);
        if result.is_err()
            || !matches!(instruction, Instruction::Source(..) | Instruction::Label(_))
        {
            trace.add(|| {
                let after = result.map_or_else(|why| stopped(why).into(), |()| machine.show());
                format!("{:17} {after}", code.show(instruction))
            });
        }
        result?;
    }
    Ok(())
}

impl Machine<'_, '_> {
    fn execute(&mut self, instruction: &Instruction, code: &Code) -> Run<()> {
        let result = match *instruction {
            Instruction::Push(ref value) => value.clone(),
            Instruction::Load(var, at) => self.state.read(var, at)?,
            Instruction::LoadCell(array, at) => {
                let index = self.pop();
                self.state.read_cell(array, index, at)?
            }
            Instruction::InRange(var, relation) => {
                self.state.spend(1)?;
                truth(relation.holds(
                    &self.state.read(var, Span::default())?,
                    &self.stack[self.stack.len() - 1],
                ))
            }
            Instruction::Arithmetic(op, at) => {
                let (right, left) = (self.pop(), self.pop());
                self.state.calculate(op, &left, &right, at)?
            }
            Instruction::Compare(relation) => {
                let (right, left) = (self.pop(), self.pop());
                truth(relation.holds(&left, &right))
            }
            Instruction::Not => truth(!self.pop_truth()),
            Instruction::Choose { low, high } => {
                let (high, low) = (high.then(|| self.pop()), low.then(|| self.pop()));
                self.state.choose(&Interval::new(low, high))?
            }
            _ => return self.execute_for_effect(instruction, code),
        };
        self.stack.push(result);
        Ok(())
    }

    fn execute_for_effect(&mut self, instruction: &Instruction, code: &Code) -> Run<()> {
        match *instruction {
            Instruction::Store(var) => {
                let value = self.pop();
                self.state.write(var, value);
            }
            Instruction::StoreCell(array) => {
                let (value, index) = (self.pop(), self.pop());
                self.state.write_cell(array, index, value)?;
            }
            Instruction::Advance(var) => {
                let next = self.state.read(var, Span::default())? + 1;
                self.state.write(var, next);
            }
            Instruction::Jump(to) => self.next = code.places[to.0],
            Instruction::JumpIfFalse(to) | Instruction::JumpIfTrue(to) => {
                let wanted = matches!(instruction, Instruction::JumpIfTrue(_));
                self.next = if self.pop_truth() == wanted { code.places[to.0] } else { self.next };
            }
            Instruction::Assert(at) => require(self.pop_truth(), CheckKind::Assertion, at)?,
            Instruction::Assume => assume(self.pop_truth())?,
            Instruction::Print(count) => {
                let values = self.stack.split_off(self.stack.len() - count);
                self.state.print(&values)?;
            }
            Instruction::PrintAll => self.state.print_all()?,
            Instruction::Pop => drop(self.pop()),
            Instruction::Enter(call) => {
                let arguments = self.stack.split_off(self.stack.len() - call.arguments.len());
                self.state.enter(call, arguments)?;
            }
            Instruction::Leave => self.state.leave(),
            Instruction::Call(to) => {
                self.callers.push(std::mem::replace(&mut self.next, code.places[to.0]))
            }
            Instruction::Return => self.next = self.callers.pop().expect("a call is running"),
            Instruction::Halt => self.next = code.instructions.len(),
            Instruction::Source(_, steps) => self.state.spend(steps)?,
            _ => {}
        }
        Ok(())
    }

    fn pop(&mut self) -> Int {
        self.stack.pop().expect("compiled code pushes each operand")
    }

    fn pop_truth(&mut self) -> bool {
        !self.pop().is_zero()
    }

    /// The stack, with its top first, and the store.
    fn show(&self) -> String {
        const MAX_SHOWN: usize = 32;
        let mut stack: Vec<String> =
            self.stack.iter().rev().take(MAX_SHOWN).map(brief_number).collect();
        stack.extend((self.stack.len() > MAX_SHOWN).then(|| "…".into()));
        format!("{:19} {}", format!("[{}]", stack.join(", ")), self.state)
    }
}

impl Code<'_> {
    fn show(&self, instruction: &Instruction) -> String {
        let name = |var: Var| &self.program.names[var.index()];
        match *instruction {
            Instruction::Push(ref value) => format!("push {value}"),
            Instruction::Load(var, _) => format!("load {}", name(var)),
            Instruction::Store(var) => format!("store {}", name(var)),
            Instruction::LoadCell(array, _) => {
                format!("load {}[]", self.program.arrays[array].name)
            }
            Instruction::StoreCell(array) => format!("store {}[]", self.program.arrays[array].name),
            Instruction::InRange(var, relation) => {
                format!("{}_top {}", relation_name(relation), name(var))
            }
            Instruction::Advance(var) => format!("advance {}", name(var)),
            Instruction::Arithmetic(op, _) => operation_name(op).into(),
            Instruction::Compare(relation) => relation_name(relation).into(),
            Instruction::Not => "not".into(),
            Instruction::Choose { low: false, high: false } => "any".into(),
            Instruction::Choose { low: true, high: false } => "any_from".into(),
            Instruction::Choose { low: false, high: true } => "any_up_to".into(),
            Instruction::Choose { low: true, high: true } => "any_between".into(),
            Instruction::Jump(Label(to)) => format!("jump L{to}"),
            Instruction::JumpIfFalse(Label(to)) => format!("jump_if_false L{to}"),
            Instruction::JumpIfTrue(Label(to)) => format!("jump_if_true L{to}"),
            Instruction::Assert(_) => "assert".into(),
            Instruction::Assume => "assume".into(),
            Instruction::Print(count) => format!("print {count}"),
            Instruction::PrintAll => "print_all".into(),
            Instruction::Pop => "pop".into(),
            Instruction::Enter(call) => {
                format!("enter {}", self.program.procedures[call.procedure].name)
            }
            Instruction::Leave => "leave".into(),
            Instruction::Call(Label(to)) => format!("call L{to}"),
            Instruction::Return => "return".into(),
            Instruction::Halt => "halt".into(),
            Instruction::Source(phrase, _) => format!("; {}", brief(self.program, [phrase])),
            Instruction::Label(Label(number)) => format!("L{number}:"),
        }
    }
}

impl fmt::Display for Code<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.instructions.iter().try_for_each(|instruction| {
            let margin = if matches!(instruction, Instruction::Label(_)) { "" } else { "    " };
            writeln!(out, "{margin}{}", self.show(instruction))
        })
    }
}
