//! The static objects that each function names, itself or through its callees.

use impcheck_domains::{Expr, Var};

use crate::cfg::{self, Exit, Function, Instruction, ObjectId, Primitive, Program, Storage};

/// The most that the footprints may add up to, over all calls.
const MAX_TOTAL: usize = 50_000;

pub struct Footprints {
    /// By function, sorted, without the shared objects.
    pub objects: Vec<Vec<ObjectId>>,
    /// By object, whether it is kept out of all states: see [`super::shared`].
    pub is_shared: Vec<bool>,
}

impl Footprints {
    /// Shares no object if the program can afford that; else those that one function names; else all.
    pub fn new(program: &Program) -> Footprints {
        let named: Vec<_> = program.functions.iter().map(|it| named_by(program, it)).collect();
        let mut users = vec![0; program.objects.len()];
        for (_, objects) in named.iter().enumerate().filter(|it| it.0 != program.entry.index()) {
            objects.iter().for_each(|id| users[id.index()] += 1);
        }
        let within = |sharing_below: usize| {
            let is_static = |it: &cfg::Object| matches!(it.storage, Storage::Static { .. });
            let objects = program.objects.iter().zip(&users);
            let mut is_shared: Vec<_> =
                objects.map(|(it, &users)| is_static(it) && users < sharing_below).collect();
            share_pointees(program, &mut is_shared);
            Some(Footprints { objects: closure(program, &named, &is_shared)?, is_shared })
        };
        [0, 2, usize::MAX].into_iter().find_map(within).expect("empty footprints are small enough")
    }
}

/// No call passes what a shared object leads to, so that is shared too.
fn share_pointees(program: &Program, is_shared: &mut [bool]) {
    let mut waiting: Vec<_> = (0..is_shared.len()).filter(|&at| is_shared[at]).collect();
    while let Some(at) = waiting.pop() {
        let Storage::Static { image: Some(image), .. } = &program.objects[at].storage else {
            continue;
        };
        let statics = image
            .pointers
            .iter()
            .filter(|it| matches!(program[it.object].storage, Storage::Static { .. }));
        let pointees = statics.map(|it| it.object.index());
        waiting.extend(pointees.filter(|&it| !std::mem::replace(&mut is_shared[it], true)));
    }
}

fn closure(
    program: &Program,
    named: &[Vec<ObjectId>],
    is_shared: &[bool],
) -> Option<Vec<Vec<ObjectId>>> {
    let (mut footprints, mut total) = (vec![vec![]; named.len()], 0);
    for group in cfg::groups(program) {
        let own = group.iter().flat_map(|id| &named[id.index()]);
        let mut all: Vec<_> = own.copied().filter(|id| !is_shared[id.index()]).collect();
        for callee in group.iter().flat_map(|&id| cfg::callees(&program[id])) {
            all.extend_from_slice(&footprints[callee.index()]);
            total += footprints[callee.index()].len();
            if total > MAX_TOTAL {
                return None;
            }
        }
        all.sort_unstable();
        all.dedup();
        group.iter().for_each(|id| footprints[id.index()].clone_from(&all));
    }
    Some(footprints)
}

/// The objects that `function` names and that can change, or lead to others.
fn named_by(program: &Program, function: &Function) -> Vec<ObjectId> {
    let mut named = vec![];
    let mut note = |object: &Expr| named.extend(object.as_const().and_then(ObjectId::with_number));
    let holds_object = |var: Var| program[var].role.holds_object();
    for block in function.graph.node_weights() {
        for instruction in block.instructions.iter() {
            match instruction {
                Instruction::Assign(var, value) if holds_object(*var) => note(value),
                Instruction::Memory(memory) => memory.for_each_pointer(|it| note(it.object())),
                Instruction::Compute(it) if matches!(it.primitive, Primitive::Format { .. }) => {
                    note(&it.arguments[0]);
                }
                Instruction::Assign(..)
                | Instruction::Compute(_)
                | Instruction::Havoc(..)
                | Instruction::Assume(_)
                | Instruction::Check(..)
                | Instruction::Mark(_)
                | Instruction::Read { .. }
                | Instruction::Array(_)
                | Instruction::Print(_) => {}
            }
        }
        if let Exit::Call(call) = &block.exit {
            let bindings = program[call.function].parameters.iter().zip(&call.arguments);
            bindings.filter(|it| holds_object(*it.0)).for_each(|it| note(it.1));
        }
    }
    named.retain(|&id| match &program[id].storage {
        Storage::Static { image: Some(image), .. } if program[id].is_constant => {
            !image.pointers.is_empty()
        }
        storage => matches!(storage, Storage::Static { .. }),
    });
    named.sort_unstable();
    named.dedup();
    named
}
