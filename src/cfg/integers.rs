//! A program's integer variables alone, for the proof checker, which knows nothing of memory.
//!
//! Each instruction on memory or floats gives its targets any values. Of an object whose address is
//! never taken, two new variables bound the integers in it, as they do for an [`Array`](super::Array).

use impcheck_domains::Relation::Le;
use impcheck_domains::{Cond, Expr, Int, IntType, Op, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    CheckId, Choice, Content, Exit, FunctionId, Instruction, Memory, ObjectId, Pointer, Program,
    Role, Scalar, StatementId, Storage, Variable, entry_block,
};

/// How many instructions are searched for the stores of one initializer.
const MAX_LOOKAHEAD: usize = 64;

/// The least and the greatest of the integers of one type that an object is made of.
struct Bounds {
    ty: IntType,
    /// Constants, if the object is never written.
    ends: [Expr; 2],
}

/// A program with no memory that allows every run of `program`, with the same blocks and checks.
///
/// A check that it cannot state becomes opaque. So does one that is not `wanted`, which is then assumed.
pub fn without_memory(program: &Program, is_wanted: impl Fn(CheckId) -> bool) -> Program {
    let mut copy = program.clone();
    let (bounds, first_values) = track(program, &mut copy);
    for (id, function) in (0..).map(FunctionId).zip(&program.functions) {
        for block in function.graph.node_indices() {
            let (old, is_start) = (
                &function.graph[block].instructions,
                id == program.entry && block == entry_block(),
            );
            let mut code = if is_start { first_values.clone() } else { vec![] };
            for (position, instruction) in old.iter().enumerate() {
                instruction.memory_checks().into_iter().for_each(|it| copy[it].is_opaque = true);
                match instruction {
                    Instruction::Check(check, cond) if !is_wanted(*check) => {
                        copy[*check].is_opaque = true;
                        code.push(Instruction::Assume(cond.clone()));
                    }
                    Instruction::Memory(_) | Instruction::Compute(_) => {
                        code.extend(
                            instruction
                                .targets()
                                .iter()
                                .map(|&it| Instruction::Havoc(it, Choice::Untracked)),
                        );
                        if let Instruction::Memory(memory) = instruction {
                            code.extend(
                                effect(program, &bounds, memory, &old[position..])
                                    .unwrap_or_default(),
                            );
                        }
                    }
                    Instruction::Assign(..)
                    | Instruction::Havoc(..)
                    | Instruction::Assume(_)
                    | Instruction::Check(..)
                    | Instruction::Mark(_)
                    | Instruction::Read { .. }
                    | Instruction::Array(_)
                    | Instruction::Print(_) => code.push(instruction.clone()),
                }
            }
            copy[id].graph[block].instructions = code.into();
        }
    }
    copy
}

/// The bounds of each object that is loaded by name and that no pointer may write, whose variables are
/// added to `copy`. Also gives the code that sets those of the static objects.
fn track(program: &Program, copy: &mut Program) -> (FxHashMap<Expr, Bounds>, Vec<Instruction>) {
    let (escaped, mut bounds, mut first_values) = (escaped(program), FxHashMap::default(), vec![]);
    let memory = || {
        program
            .instructions()
            .filter_map(|it| if let Instruction::Memory(it) = it { Some(&**it) } else { None })
    };
    let written: FxHashSet<_> = memory().filter_map(written_object).collect();
    for instruction in memory().filter(|_| program.skipped.is_empty()) {
        let Memory::Load { from, scalar: Scalar::Integer { ty, .. }, .. } = instruction else {
            continue;
        };
        let (object, ty) = (from.object(), *ty);
        let Some(site) = site_of(program, object).map(|it| &program[it]) else { continue };
        if bounds.contains_key(object)
            || site.is_volatile
            || (escaped.contains(object) && !site.is_constant)
            || ty.bits % 8 != 0
        {
            continue;
        }
        let (image, is_written) = (image_bounds(program, object, ty), written.contains(object));
        let owner = match (&site.storage, &image) {
            (&Storage::Automatic(owner), _) if is_written && !escaped.contains(object) => {
                Some(owner)
            }
            (Storage::Static { .. }, Some(_)) => None,
            _ => continue,
        };
        let ends = match image {
            Some(ends) if !is_written => ends,
            image => {
                let vars = [(); 2].map(|()| new_variable(copy, ty, owner));
                first_values.extend(image.into_iter().flat_map(|ends| set(vars, ends)));
                vars.map(Expr::from)
            }
        };
        bounds.insert(object.clone(), Bounds { ty, ends });
    }
    (bounds, first_values)
}

fn new_variable(program: &mut Program, ty: IntType, owner: Option<FunctionId>) -> Var {
    let (var, scope) = (Var(program.variables.len() as u32), StatementId(0)..StatementId(0));
    program.variables.push(Variable { name: None, range: ty.range(), scope, role: Role::Integer });
    owner.into_iter().for_each(|id| program[id].locals.push(var));
    var
}

/// What `memory` tells of its target, or does to the bounds. `code` is the rest of its block, from it on.
fn effect(
    program: &Program,
    bounds: &FxHashMap<Expr, Bounds>,
    memory: &Memory,
    code: &[Instruction],
) -> Option<Vec<Instruction>> {
    if let Memory::Load { target, from, scalar, .. } = memory {
        let Bounds { ends: [least, greatest], .. } =
            bounds.get(from.object()).filter(|it| is_cell(from, *scalar, it.ty))?;
        let is_between = [
            Cond::compare(least.clone(), Le, *target),
            Cond::compare(*target, Le, greatest.clone()),
        ];
        return Some(vec![Instruction::Assume(Cond::all(is_between))]);
    }
    let &Bounds { ty, ends: [Expr::Var(least), Expr::Var(greatest)] } =
        bounds.get(&written_object(memory)?)?
    else {
        return None;
    };
    let is_whole = |to: &Pointer, bytes: &Expr| {
        is_zero(to.offset()) && bytes == to.size() && bytes.as_const().is_some()
    };
    let ends = match memory {
        Memory::Store { to, scalar, value } if is_cell(to, *scalar, ty) => {
            Some(if is_initializer(to, ty, code) {
                [value.clone(), value.clone()]
            } else {
                [(Op::Min, least), (Op::Max, greatest)]
                    .map(|(op, end)| Expr::binary(op, end.into(), value.clone()))
            })
        }
        Memory::Fill { to, bytes, content: Content::Byte(byte) }
            if is_whole(to, bytes) && is_zero(byte) =>
        {
            Some([0.into(), 0.into()])
        }
        Memory::Copy { to, from, bytes } if is_whole(to, bytes) && is_zero(from.offset()) => {
            let is_constant = site_of(program, from.object())
                .is_some_and(|it| program[it].is_constant && !program[it].is_volatile);
            image_bounds(program, from.object(), ty).filter(|_| is_constant)
        }
        _ => None,
    };
    Some(set([least, greatest], ends.unwrap_or([ty.min().into(), ty.max().into()])).collect())
}

fn set(vars: [Var; 2], values: [Expr; 2]) -> impl Iterator<Item = Instruction> {
    vars.into_iter().zip(values).map(|(var, value)| Instruction::Assign(var, value))
}

fn written_object(memory: &Memory) -> Option<Expr> {
    match memory {
        Memory::Store { to, .. }
        | Memory::StorePointer { to, .. }
        | Memory::Copy { to, .. }
        | Memory::Fill { to, .. } => Some(to.object().clone()),
        Memory::Allocate { target, .. } => Some((*target).into()),
        Memory::Load { .. }
        | Memory::LoadPointer { .. }
        | Memory::Find { .. }
        | Memory::Match { .. }
        | Memory::Release { .. }
        | Memory::Require { .. }
        | Memory::AddressOf { .. }
        | Memory::FromAddress { .. }
        | Memory::Foreign(_) => None,
    }
}

/// Whether `code` stores to each cell of the object of `to` in turn, before it loads from it.
fn is_initializer(to: &Pointer, ty: IntType, code: &[Instruction]) -> bool {
    let mut covered = Int::ZERO;
    for instruction in code.iter().take(MAX_LOOKAHEAD) {
        let Instruction::Memory(memory) = instruction else { continue };
        match &**memory {
            Memory::Store { to: next, scalar, .. } if next.object() == to.object() => {
                if next.offset().as_const() != Some(&covered) || !is_cell(next, *scalar, ty) {
                    return false;
                }
                covered += &Int::new((ty.bits / 8).into());
            }
            Memory::Load { from, .. } if from.object() == to.object() => return false,
            _ => {}
        }
        if to.size().as_const() == Some(&covered) {
            return true;
        }
    }
    false
}

/// Whether an access is to a whole integer of the type `ty`, in an object that is a row of those.
fn is_cell(at: &Pointer, scalar: Scalar, ty: IntType) -> bool {
    fn is_multiple(offset: &Expr, bytes: &Int) -> bool {
        match offset {
            Expr::Const(value) => value.modulo(bytes).is_zero(),
            Expr::Binary(Op::Mul, factors) => factors.iter().any(|it| is_multiple(it, bytes)),
            Expr::Binary(Op::Add | Op::Sub, terms) => terms.iter().all(|it| is_multiple(it, bytes)),
            Expr::Wrap(ty, operand) => {
                ty.modulus().modulo(bytes).is_zero() && is_multiple(operand, bytes)
            }
            Expr::Var(_) | Expr::Binary(..) => false,
        }
    }
    scalar == Scalar::Integer { ty, shift: 0 }
        && (ty.bits == 8 || is_multiple(at.offset(), &Int::new((ty.bits / 8).into())))
}

fn is_zero(expr: &Expr) -> bool {
    expr.as_const().is_some_and(Int::is_zero)
}

/// The object that `object` names, if it is no copy of a pointer's.
fn site_of(program: &Program, object: &Expr) -> Option<ObjectId> {
    match object {
        Expr::Const(number) => {
            ObjectId::with_number(number).filter(|it| it.index() < program.objects.len())
        }
        Expr::Var(var) if let Role::Home(site) = program[*var].role => Some(site),
        _ => None,
    }
}

/// The least and the greatest integer that a static object starts with.
fn image_bounds(program: &Program, object: &Expr, ty: IntType) -> Option<[Expr; 2]> {
    let Storage::Static { size, image: Some(image) } = &program[site_of(program, object)?].storage
    else {
        return None;
    };
    let cells = image.bytes.chunks(usize::from(ty.bits / 8));
    let values = cells.map(|cell| {
        ty.wrap(
            &cell
                .iter()
                .rev()
                .fold(Int::ZERO, |high, &byte| high * Int::new(256) + i64::from(byte)),
        )
    });
    let values: Vec<_> =
        values.chain(((image.bytes.len() as u64) < *size).then_some(Int::ZERO)).collect();
    let ends = [values.iter().min()?, values.iter().max()?];
    image.pointers.is_empty().then(|| ends.map(|it| it.clone().into()))
}

/// The named objects that some pointer may lead to, and maybe more.
fn escaped(program: &Program) -> FxHashSet<Expr> {
    let mut found = FxHashSet::default();
    // A constant is the number of an object only if a pointer gets it.
    let mut flows = |value: &Expr, target: Option<Var>| {
        let is_pointer = target
            .is_none_or(|var| matches!(program[var].role, Role::Pointer { .. } | Role::Home(_)));
        value.for_each_part(&mut |part| {
            if (is_pointer || part.as_const().is_none()) && site_of(program, part).is_some() {
                found.insert(part.clone());
            }
        });
    };
    for block in program.functions.iter().flat_map(|it| it.graph.node_weights()) {
        for instruction in block.instructions.iter() {
            if let Instruction::Assign(var, value) = instruction {
                flows(value, Some(*var));
            } else if let Instruction::Compute(computation) = instruction {
                computation.arguments.iter().for_each(|it| flows(it, None));
            } else if let Instruction::Memory(memory) = instruction {
                if let Memory::StorePointer { value: pointer, .. }
                | Memory::AddressOf { pointer, .. } = &**memory
                {
                    flows(pointer.object(), None);
                } else if let Memory::Foreign(call) = &**memory {
                    call.arguments.iter().for_each(|it| flows(it.pointer.object(), None));
                }
            }
        }
        if let Exit::Call(call) = &block.exit {
            let parameters = &program[call.function].parameters;
            call.arguments.iter().zip(parameters).for_each(|(value, &var)| flows(value, Some(var)));
        }
    }
    for object in &program.objects {
        if let Storage::Static { image: Some(image), .. } = &object.storage {
            image.pointers.iter().for_each(|it| flows(&it.object.number().into(), None));
        }
    }
    // A parameter that lies in memory is the caller's copy.
    program
        .functions
        .iter()
        .flat_map(|it| &it.parameters)
        .for_each(|&var| flows(&var.into(), None));
    found
}
