//! What code may read, write and cause, through all the functions that it calls.

use impcheck_domains::Var;
use rustc_hash::FxHashSet;

use crate::cfg::{Exit, Function, FunctionId, Instruction, Mark, Program, calls};

/// What some code may do.
#[derive(Default)]
pub struct Footprint {
    pub reads: FxHashSet<Var>,
    pub writes: FxHashSet<Var>,
    pub may_fail: bool,
    pub may_stop: bool,
}

impl Footprint {
    pub fn include(&mut self, other: &Footprint) {
        self.reads.extend(&other.reads);
        self.writes.extend(&other.writes);
        self.may_fail |= other.may_fail;
        self.may_stop |= other.may_stop;
    }

    /// How it matters to `other` whether this comes first, if it does.
    pub fn disturbs(&self, other: &Footprint, program: &Program) -> Option<String> {
        let is_used = |var: &&Var| other.reads.contains(var) || other.writes.contains(var);
        if let Some(&var) = self.writes.iter().filter(is_used).min() {
            let array = || program.arrays.iter().find(|array| array.least == var);
            let name = program.name(var).or_else(|| Some(&array()?.name))?;
            return Some(format!("one operand changes `{name}` while another uses it"));
        }
        (self.may_stop && (other.may_fail || !other.writes.is_empty()))
            .then(|| "one operand can end the run before another is evaluated".to_owned())
    }
}

/// What a call of each function may do to anything but its own locals.
pub struct Summaries {
    /// Functions that call each other share one.
    footprints: Vec<Footprint>,
    positions: Vec<usize>,
}

impl Summaries {
    pub fn new(program: &Program) -> Summaries {
        let mut summaries =
            Summaries { footprints: vec![], positions: vec![usize::MAX; program.functions.len()] };
        for group in calls::groups(program) {
            let mut all = Footprint::default();
            for function in group.iter().map(|&member| &program[member]) {
                add_own_effects(function, &mut all);
                let known = |callee: FunctionId| {
                    summaries.footprints.get(summaries.positions[callee.index()])
                };
                calls::callees(function).filter_map(known).for_each(|callee| all.include(callee));
                // A callee can reach the arrays that it is lent.
                for var in &function.locals {
                    all.reads.remove(var);
                    all.writes.remove(var);
                }
            }
            group.iter().for_each(|member| {
                summaries.positions[member.index()] = summaries.footprints.len()
            });
            summaries.footprints.push(all);
        }
        summaries
    }

    pub fn of(&self, function: FunctionId) -> &Footprint {
        &self.footprints[self.positions[function.index()]]
    }
}

fn add_own_effects(function: &Function, all: &mut Footprint) {
    let is_shared = |var: &Var| !function.owns(*var);
    for id in function.graph.node_indices() {
        let block = &function.graph[id];
        let mut read = |var| all.reads.extend(Some(var).filter(is_shared));
        block.exit.for_each_read(&mut read);
        let mut is_load = false;
        for instruction in block.instructions.iter() {
            instruction.for_each_read(&mut read);
            all.writes.extend(instruction.targets().iter().copied().filter(is_shared));
            match instruction {
                Instruction::Check(..) => all.may_fail = true,
                // The assumptions that follow a load only bound the value that was read.
                Instruction::Assume(_) => all.may_stop |= !is_load,
                _ => {
                    is_load = matches!(instruction, Instruction::Array(_))
                        && !instruction.targets().is_empty()
                }
            }
        }
        let ends = |it: &Instruction| matches!(it, Instruction::Mark(Mark::End));
        all.may_stop |=
            matches!(block.exit, Exit::Halt) && block.instructions.last().is_some_and(ends);
    }
}
