//! Finds the checks that a compiled access makes by itself.
//!
//! An access only succeeds quickly within a live object that it may write, so the checks of that
//! just before it need no code. If it hands over, the interpreter starts from the first of them.

use impcheck_domains::{Cond, Int, Relation};

use crate::cfg::{CheckKind, Instruction, Memory, Pointer, Program, Property, Scalar, no_object};

/// No access has more checks.
const MAX_CHECKS: usize = 6;

/// How many of the first `instructions` are such checks of the access that follows them.
pub fn fused_checks(program: &Program, instructions: &[Instruction]) -> usize {
    let is_check = |it: &&Instruction| match it {
        Instruction::Memory(memory) => matches!(**memory, Memory::Require { .. }),
        other => matches!(other, Instruction::Check(..)),
    };
    let count = instructions.iter().take(MAX_CHECKS).take_while(is_check).count();
    let Some(Instruction::Memory(access)) = instructions.get(count) else { return 0 };
    let (pointer, scalar, is_write) = match &**access {
        Memory::Load { from, scalar, .. } => (from, *scalar, false),
        Memory::LoadPointer { from, .. } => (from, Scalar::Pointer, false),
        Memory::Store { to, scalar, .. } => (to, *scalar, true),
        Memory::StorePointer { to, .. } => (to, Scalar::Pointer, true),
        _ => return 0,
    };
    let bits = match scalar {
        Scalar::Integer { ty, shift } => u64::from(ty.bits) + u64::from(shift),
        Scalar::Float(format) => format.rank_type().bits.into(),
        Scalar::Pointer => 8 * u64::from(program.pointer_bytes),
    };
    let is_made = |it| is_made(program, it, pointer, bits.div_ceil(8), is_write);
    if bits <= 64 && instructions[..count].iter().all(is_made) { count } else { 0 }
}

fn is_made(
    program: &Program,
    check: &Instruction,
    pointer: &Pointer,
    bytes: u64,
    is_write: bool,
) -> bool {
    if let Instruction::Memory(memory) = check
        && let Memory::Require { object, property, .. } = &**memory
    {
        return object == pointer.object()
            && (*property == Property::Alive || *property == Property::Writable && is_write);
    }
    let Instruction::Check(id, cond) = check else { return false };
    let is_of_access = program[*id].kind == CheckKind::Bounds
        && program[*id].guards.as_ref().is_some_and(|guarded| {
            guarded.pointer == *pointer
                && guarded.bytes.as_const().is_some_and(|it| *it <= Int::from(bytes))
        });
    cond.conjuncts().iter().all(|part| match part {
        Cond::Compare(Relation::Ne, sides) => {
            let is_no_object =
                |it: &Int| [no_object::NULL, no_object::UNSET].map(Int::new).contains(it);
            sides[0] == *pointer.object() && sides[1].as_const().is_some_and(is_no_object)
        }
        Cond::Compare(Relation::Ge, sides) => is_of_access && sides[0] == *pointer.offset(),
        Cond::Compare(Relation::Le, sides) => is_of_access && sides[1] == *pointer.size(),
        _ => false,
    })
}
