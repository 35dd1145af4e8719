//! The static objects that some functions can read and write, as their graphs show.

use impcheck_domains::{Expr, Var};
use rustc_hash::FxHashSet;

use crate::cfg::c::{Home, Lowering};
use crate::cfg::{FunctionId, Instruction, Memory, Pointer, Primitive, Program, Role, callees};
use crate::syntax::c::typed::ObjectId;

#[derive(Default)]
pub struct Reach {
    pub read: Places,
    pub written: Places,
}

#[derive(Default)]
pub struct Places {
    variables: FxHashSet<Var>,
    /// By their numbers.
    objects: FxHashSet<i64>,
    /// Whether it includes what some pointer leads to.
    pub is_indirect: bool,
}

impl Places {
    fn add(&mut self, pointer: &Pointer, program: &Program) {
        match pointer.object() {
            Expr::Const(number) => self.objects.extend(number.to_i64()),
            &Expr::Var(var) if matches!(program[var].role, Role::Home(_)) => {}
            _ => self.is_indirect = true,
        }
    }

    /// Whether it names this home.
    pub fn has(&self, home: &Home) -> bool {
        match home {
            Home::Register(register) => {
                register.vars().iter().any(|it| self.variables.contains(it))
            }
            Home::Memory(home) => {
                let number = home.object.as_const().and_then(|number| number.to_i64());
                number.is_some_and(|number| self.objects.contains(&number))
            }
            Home::Volatile(..) | Home::Outside => false,
        }
    }
}

impl Reach {
    fn add(&mut self, instruction: &Instruction, program: &Program) {
        instruction.for_each_read(&mut |var| _ = self.read.variables.insert(var));
        self.written.variables.extend(instruction.targets());
        if let Instruction::Compute(computation) = instruction
            && let Primitive::Format { .. } = computation.primitive
            && let [object, offset, size, ..] = &computation.arguments[..]
        {
            self.written.add(&Pointer([object, offset, size].map(Expr::clone)), program);
        }
        let Instruction::Memory(memory) = instruction else { return };
        match &**memory {
            Memory::Load { from, .. }
            | Memory::LoadPointer { from, .. }
            | Memory::Find { from, .. } => {
                self.read.add(from, program);
            }
            Memory::Match { operands, .. } => {
                operands.iter().for_each(|it| self.read.add(it, program))
            }
            Memory::Store { to, .. }
            | Memory::StorePointer { to, .. }
            | Memory::Fill { to, .. } => {
                self.written.add(to, program);
            }
            Memory::Copy { to, from, .. } => {
                self.read.add(from, program);
                self.written.add(to, program);
            }
            Memory::Foreign(call) => {
                let written = call.arguments.iter().filter(|it| !it.is_const);
                written.for_each(|it| self.written.add(&it.pointer, program));
            }
            Memory::Allocate { .. }
            | Memory::Release { .. }
            | Memory::Require { .. }
            | Memory::AddressOf { .. }
            | Memory::FromAddress { .. } => {}
        }
    }
}

impl Lowering<'_> {
    /// Of `roots` and all that they call, but for what other files call back.
    pub(super) fn reach(&self, roots: impl IntoIterator<Item = FunctionId>) -> Reach {
        let (program, mut reach) = (&self.out.program, Reach::default());
        let mut waiting: Vec<FunctionId> = roots.into_iter().collect();
        let mut seen: FxHashSet<FunctionId> =
            waiting.iter().copied().chain(self.statics.outside).collect();
        while let Some(id) = waiting.pop() {
            waiting.extend(callees(&program[id]).filter(|&callee| seen.insert(callee)));
            for block in program[id].graph.node_weights() {
                block.exit.for_each_read(&mut |var| _ = reach.read.variables.insert(var));
                block.instructions.iter().for_each(|each| reach.add(each, program));
            }
        }
        if self.statics.scramble.is_some_and(|scramble| seen.contains(&scramble)) {
            reach.written.is_indirect = true;
            for home in self.mutable_statics().into_iter().map(|id| self.home(id)) {
                match home {
                    Home::Register(register) => reach.written.variables.extend(register.vars()),
                    Home::Memory(home) => reach.written.add(&home.pointer(), program),
                    Home::Volatile(..) | Home::Outside => {}
                }
            }
        }
        reach
    }

    /// The static objects that can change, among `places`.
    pub(super) fn statics_in(&self, places: &Places) -> Vec<ObjectId> {
        let mut statics = self.mutable_statics();
        statics.retain(|&id| {
            places.has(&self.home(id)) || (places.is_indirect && self.usage.has_address(id))
        });
        statics
    }
}
