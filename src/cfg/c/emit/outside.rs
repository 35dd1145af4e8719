//! Pointers that go to the outside world, and that come from there.

use impcheck_domains::{Cond, IntType, Relation, Var};

use super::{Emitter, Lifetime};
use crate::cfg::c::value::{Address, Number, Register};
use crate::cfg::{
    Argument, Choice, Foreign, Instruction, Memory, ObjectId, Pointer, Program, Storage, no_object,
};
use crate::source::Span;

impl Emitter {
    /// A pointer to something that the outside world has, and that exists.
    pub fn outside_object(&mut self, span: Span) -> Address {
        let address = self.outside_pointer(span);
        self.assume(Cond::compare(address.object.clone(), Relation::Ne, no_object::NULL));
        address
    }

    /// The input that a function with no body returns. A reproducer must define that function.
    pub fn outside_result(&mut self, ty: IntType, name: &str, is_listed: bool) -> Number {
        let number = self.choose(ty, ty.range(), Choice::Input);
        if is_listed {
            number.expr.for_each_var(&mut |var| {
                self.pinned = Some(var);
                self.program.callers.outside_results.push((var, name.to_owned()));
            });
        }
        number
    }

    /// Lists the variable that has just taken the value of a `volatile` object.
    pub fn note_volatile_read(&mut self, number: &Number) {
        number.expr.for_each_var(&mut |var| {
            self.pinned = Some(var);
            self.program.volatile_reads.push(var);
        });
    }

    /// Whether the outside world can change anything through `argument`.
    pub fn may_write(&self, argument: &Argument) -> bool {
        !argument.is_const && !is_literal(&self.program, argument)
    }

    /// Null, or a pointer to anything that the outside world has.
    pub fn outside_pointer(&mut self, span: Span) -> Address {
        let result = self.pointer(None, Lifetime::Statement);
        self.foreign(vec![], Some(result), false, span);
        Register::Pointer(result).value().into_address()
    }

    /// Lets the outside world keep pointers, though it does nothing yet.
    pub fn escape(&mut self, arguments: Vec<Argument>, span: Span) {
        if !arguments.is_empty() {
            self.foreign(arguments, None, false, span);
        }
    }

    pub fn foreign(
        &mut self,
        arguments: Vec<Argument>,
        result: Option<Pointer<Var>>,
        has_effects: bool,
        span: Span,
    ) {
        let span = self.reported(span);
        self.memory(Memory::Foreign(Foreign { arguments, result, has_effects, span }));
    }
}

/// Whether it points to a constant that leads nowhere.
fn is_literal(program: &Program, argument: &Argument) -> bool {
    let id = argument.pointer.object().as_const().and_then(ObjectId::with_number);
    id.map(|id| &program[id]).is_some_and(|object| {
        let Storage::Static { image: Some(image), .. } = &object.storage else { return false };
        object.is_constant && image.pointers.is_empty()
    })
}

/// If nothing ever escapes, the outside world can do nothing to memory. Without its calls, a program
/// that has only integers needs no analysis of memory.
pub(super) fn drop_idle_calls(program: &mut Program) {
    let (mut has_calls, mut may_escape) = (false, false);
    for instruction in program.instructions() {
        let Instruction::Memory(memory) = instruction else { continue };
        if let Memory::Foreign(call) = &**memory {
            has_calls = true;
            may_escape |=
                call.result.is_some() || !call.arguments.iter().all(|it| is_literal(program, it));
        }
        may_escape |= matches!(
            **memory,
            Memory::AddressOf { .. } | Memory::FromAddress { .. } | Memory::StorePointer { .. }
        );
    }
    may_escape |= program.objects.iter().any(|object| match &object.storage {
        Storage::Static { image, .. } => image.as_ref().is_none_or(|it| !it.pointers.is_empty()),
        Storage::Function | Storage::Automatic(_) | Storage::Heap => false,
    });
    if !has_calls || may_escape {
        return;
    }
    let is_call = |it: &Instruction| matches!(it, Instruction::Memory(it) if matches!(**it, Memory::Foreign(_)));
    for block in program.functions.iter_mut().flat_map(|it| it.graph.node_weights_mut()) {
        if block.instructions.iter().any(is_call) {
            block.instructions =
                block.instructions.iter().filter(|it| !is_call(it)).cloned().collect();
        }
    }
}
