//! Compiles the instructions and the exits of a trace.

use impcheck_domains::{Cond, Var};

use super::super::choice::unset_part;
use super::super::{Machine, Position, successor, takes_step};
use super::fuse::fused_checks;
use super::{CallSite, Code, Kind, Operation, Origin, Register, Trace};
use crate::cfg::{
    ArrayAccess, BlockId, CheckKind, Choice, Computation, Edge, Exit, FloatFormat, Instruction,
    Memory, Pointer, Primitive, Role, Scalar, entry_block,
};

/// A trace that has this many operations follows no more jumps.
const MAX_TRACE_OPERATIONS: usize = 64;
const MAX_TRACE_BLOCKS: usize = 8;

/// A method that gives `None` has met something that it cannot compile.
pub struct Compiler<'m, 'a> {
    pub machine: &'m mut Machine<'a>,
    pub code: &'m mut Code<'a>,
    /// The trace's first operation.
    pub start: usize,
    /// The instruction that is being compiled.
    position: Position,
    /// How many checks from there on are left to the access after them.
    fused: usize,
    /// The steps that the trace takes before that instruction.
    steps: u32,
    /// The latest operations whose results or conditions still hold.
    pub known: Vec<Operation>,
    pub temporaries_in_use: usize,
}

/// Adds the trace that starts at `block` of the running function.
pub fn compile<'a>(machine: &mut Machine<'a>, code: &mut Code<'a>, block: BlockId) {
    let (start, number) = (code.operations.len(), machine.number_of(machine.function, block));
    let position = Position { block, index: 0 };
    let mut compiler = Compiler {
        machine,
        code,
        start,
        position,
        fused: 0,
        steps: 0,
        known: vec![],
        temporaries_in_use: 0,
    };
    if compiler.trace().is_none() {
        compiler.emit(Kind::Interpret, []);
    }
    let steps = compiler.steps;
    // Until here, each origin has held the steps that come before it.
    code.origins[start..].iter_mut().for_each(|it| it.steps_left = steps - it.steps_left);
    code.traces.resize(machine.visits.len(), None);
    code.traces[number as usize] = Some(Trace { start: start as u32, steps });
}

impl<'a> Compiler<'_, 'a> {
    fn trace(&mut self) -> Option<()> {
        let graph = &self.machine.program[self.machine.function].graph;
        for blocks in 1.. {
            let block = self.position.block;
            let instructions = &graph[block].instructions;
            while let ahead @ [_, ..] = &instructions[self.position.index..] {
                self.fused = fused_checks(self.machine.program, ahead);
                let (instruction, rest) = (&ahead[self.fused], &ahead[self.fused + 1..]);
                self.instruction(instruction, rest)?;
                self.steps += u32::from(takes_step(instruction));
                self.position.index += self.fused + 1;
            }
            match &graph[block].exit {
                Exit::Jump => {
                    let next = successor(graph, block, Edge::Always);
                    let number = self.number_of(next);
                    // Only the interpreter notes that a block has been reached.
                    let goes_on = self.machine.visits[number as usize] > 0
                        && blocks < MAX_TRACE_BLOCKS
                        && self.code.operations.len() < self.start + MAX_TRACE_OPERATIONS;
                    self.steps += u32::from(self.machine.toll(block, next));
                    if goes_on {
                        self.position = Position { block: next, index: 0 };
                        continue;
                    }
                    self.emit(Kind::Jump, [number]);
                }
                Exit::Branch(cond) => {
                    self.require_real(cond);
                    let (comparison, [a, b], outcome) = self.comparison(cond)?;
                    let targets =
                        [outcome, !outcome].map(|it| successor(graph, block, Edge::When(it)));
                    let [c, d] = targets.map(|target| self.number_of(target));
                    let [first, second] = targets.map(|it| u32::from(self.machine.toll(block, it)));
                    self.emit(Kind::Branch(comparison), [a, b, c, d, first | second << 1]);
                }
                Exit::Call(call) => {
                    let resume_at = successor(graph, block, Edge::Always);
                    let arguments = call.arguments.iter().map(|each| self.value(each));
                    let arguments = arguments.collect::<Option<_>>()?;
                    let entry = self.machine.number_of(call.function, entry_block());
                    self.emit(Kind::Call, [self.code.calls.len() as u32, entry]);
                    self.code.calls.push(CallSite { call, arguments, resume_at });
                    self.steps += u32::from(self.machine.toll(block, resume_at));
                }
                Exit::Return => self.emit(Kind::Return, []),
                Exit::Halt => return None,
            }
            break;
        }
        Some(())
    }

    fn number_of(&mut self, block: BlockId) -> u32 {
        self.machine.number_of(self.machine.function, block)
    }

    fn instruction(&mut self, instruction: &Instruction, rest: &[Instruction]) -> Option<()> {
        match instruction {
            Instruction::Assign(var, value) => {
                let value = self.value(value)?;
                self.assign(*var, value);
                return Some(());
            }
            // Which of the assumptions after it confine a choice is only known in the run.
            Instruction::Havoc(..) if matches!(rest, [Instruction::Assume(_), ..]) => return None,
            Instruction::Havoc(var, choice) => self.havoc(*var, *choice),
            Instruction::Assume(cond) => self.require(cond)?,
            Instruction::Check(id, cond) => {
                if self.machine.program[*id].kind == CheckKind::Assertion {
                    self.require_real(cond);
                }
                self.require(cond)?;
            }
            Instruction::Mark(_) => {}
            Instruction::Read { var, .. } => self.emit_whole(Kind::RequireSet, [var.0]),
            Instruction::Array(access) => self.array(access)?,
            Instruction::Memory(memory) => self.memory(memory)?,
            Instruction::Compute(computation) => self.computation(computation)?,
            Instruction::Print(_) => self.emit_whole(Kind::Interpret, []),
        }
        instruction.targets().iter().for_each(|var| self.forget(var.0));
        Some(())
    }

    fn havoc(&mut self, var: Var, choice: Choice) {
        let variable = &self.machine.program[var];
        match (choice, unset_part(&variable.role)) {
            (Choice::Dead, None) if variable.name.is_none() => {}
            (Choice::Dead, _) => self.emit(Kind::Clear, [var.0]),
            _ if choice != Choice::Unset || self.machine.presets.contains_key(&var) => {
                self.emit_whole(Kind::Interpret, []);
            }
            (_, Some(part)) => {
                let part = self.constant(part.into());
                self.emit(Kind::Move, [var.0, part]);
            }
            (_, None) => self.emit(Kind::Clear, [var.0]),
        }
    }

    /// Hands over where [`Machine::decide`] would find a guess.
    fn require_real(&mut self, cond: &Cond) {
        cond.for_each_var(&mut |var| {
            if self.machine.must_be_real
                && matches!(self.machine.program[var].role, Role::Pointer { .. })
            {
                self.guard(Kind::RequireInside, [var.0]);
            }
        });
    }

    fn array(&mut self, access: &ArrayAccess) -> Option<()> {
        match access {
            ArrayAccess::Create { .. } => self.emit_whole(Kind::Interpret, []),
            ArrayAccess::Load { target, array, index } => {
                let index = self.value(index)?;
                self.emit_whole(Kind::LoadCell, [target.0, array.0, index]);
            }
            ArrayAccess::Store { array, index, value } => {
                let (index, value) = (self.value(index)?, self.value(value)?);
                self.emit_whole(Kind::StoreCell, [value, array.0, index]);
            }
        }
        Some(())
    }

    fn memory(&mut self, instruction: &Memory) -> Option<()> {
        let (kind, pointer, [a, d, e]) = match instruction {
            Memory::Load { target, from, scalar, .. }
                if let Some((kind, _)) = accesses(*scalar) =>
            {
                (kind, from, [target.0, 0, 0])
            }
            Memory::Store { to, scalar, value } if let Some((_, kind)) = accesses(*scalar) => {
                (kind, to, [self.value(value)?, 0, 0])
            }
            Memory::LoadPointer { target, from, .. } => {
                (Kind::LoadPointer, from, target.0.map(|it| it.0))
            }
            Memory::StorePointer { to, value: Pointer([a, d, e]) } => {
                (Kind::StorePointer, to, [self.value(a)?, self.value(d)?, self.value(e)?])
            }
            Memory::Require { object, property, .. } => {
                let object = self.value(object)?;
                self.guard(Kind::RequireProperty(*property), [object]);
                return Some(());
            }
            _ => {
                self.known.retain(|it| !matches!(it.kind, Kind::RequireProperty(_)));
                self.emit_whole(Kind::Interpret, []);
                return Some(());
            }
        };
        let (object, offset) = (self.value(pointer.object())?, self.value(pointer.offset())?);
        self.emit_whole(kind, [a, object, offset, d, e]);
        Some(())
    }

    fn computation(&mut self, computation: &Computation) -> Option<()> {
        let kind = match computation.primitive {
            Primitive::Float(op, format) if is_native(format) => Kind::Float(op, format),
            Primitive::Resize { from, to } if is_native(from) && is_native(to) => {
                Kind::Resize(from, to)
            }
            Primitive::FromInteger(format) if is_native(format) => Kind::FromInteger(format),
            Primitive::ToInteger(format) if is_native(format) => Kind::ToInteger(format),
            Primitive::Bits(op, width) if width <= 64 => Kind::Bits(op, width),
            _ => Kind::Interpret,
        };
        match (&computation.targets[..], &computation.arguments[..]) {
            ([target], [first, ..]) if kind != Kind::Interpret => {
                let (b, c) = (self.value(first)?, self.value(computation.arguments.last()?)?);
                self.emit_whole(kind, [target.0, b, c]);
            }
            _ => self.emit_whole(Kind::Interpret, []),
        }
        Some(())
    }

    pub fn emit<const N: usize>(&mut self, kind: Kind, operands: [Register; N]) {
        self.code.operations.push(Operation::new(kind, operands));
        self.code.origins.push(Origin {
            position: self.position,
            instructions: 0,
            steps_left: self.steps,
        });
    }

    /// Emits the last operation of an instruction, which the interpreter can do in its place.
    fn emit_whole<const N: usize>(&mut self, kind: Kind, operands: [Register; N]) {
        self.emit(kind, operands);
        self.code
            .origins
            .last_mut()
            .into_iter()
            .for_each(|origin| origin.instructions = self.fused + 1);
    }
}

impl Operation {
    pub fn new<const N: usize>(kind: Kind, given: [Register; N]) -> Operation {
        let mut operands = [Register::MAX; 5];
        operands[..N].copy_from_slice(&given);
        Operation { kind, operands }
    }
}

/// The operations that load and store a scalar, if it has any.
fn accesses(scalar: Scalar) -> Option<(Kind, Kind)> {
    match scalar {
        Scalar::Integer { ty, shift } if ty.bits <= 64 => {
            Some((Kind::Load { ty, shift }, Kind::Store { bits: ty.bits, shift }))
        }
        Scalar::Float(format) if is_native(format) => {
            Some((Kind::LoadFloat(format), Kind::StoreFloat(format)))
        }
        Scalar::Integer { .. } | Scalar::Float(_) | Scalar::Pointer => None,
    }
}

fn is_native(format: FloatFormat) -> bool {
    matches!(format, FloatFormat::Single | FloatFormat::Double)
}
