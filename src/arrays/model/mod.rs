//! A program over integers and arrays, which allows every run of the real one.
//!
//! It is made in three passes: `inline` expands the calls, `objects` turns memory into arrays, and
//! `slice` drops what the checks cannot depend on.

mod inline;
mod objects;
mod pointers;
mod slice;

use std::collections::BTreeSet;
use std::ops::Range;

use impcheck_domains::{Cond, Expr, Interval, Var};

use crate::cfg::{ArrayAccess, CheckId, FunctionId, Instruction, Memory, Program, StatementId};

pub struct Model {
    /// In weak topological order, from the entry.
    pub blocks: Vec<Block<Step>>,
    /// In the order of their heads. Control enters each at its head only.
    pub loops: Vec<Loop>,
    pub variables: Vec<Variable>,
    pub arrays: Vec<Array>,
    /// The checks to prove. Every instance that a run can reach is a [`Step::Check`].
    pub targets: BTreeSet<CheckId>,
    /// What it takes a library's callers to do, in sentences.
    pub assumes: Vec<String>,
}

pub struct Block<S> {
    pub steps: Vec<S>,
    /// A run may take any edge whose condition holds, and ends if there is none.
    pub edges: Vec<(Cond, usize)>,
    /// The loop statement whose test comes first here.
    pub statement: Option<StatementId>,
}

#[derive(Clone, Debug)]
pub enum Step {
    Assign(Var, Expr),
    Havoc(Var),
    Assume(Cond),
    /// A check that is no target, and that only keeps a number from wrapping. A real run has passed it.
    Passed(Cond),
    Check(CheckId, Cond),
    Load(Var, ArrayId, Expr),
    Store(ArrayId, Expr, Expr),
    /// Makes each cell zero, or else arbitrary.
    Reset {
        array: ArrayId,
        is_zeroed: bool,
    },
    /// Zeroes the bytes from the first offset up to the second.
    Zero(ArrayId, [Expr; 2]),
}

pub struct Loop {
    /// The first is the head.
    pub blocks: Range<usize>,
    /// The loops inside, at any depth.
    pub inner: Range<usize>,
    /// What it may write.
    pub vars: BTreeSet<Var>,
    pub arrays: BTreeSet<ArrayId>,
}

pub struct Variable {
    pub name: Option<String>,
    pub range: Interval,
    /// Whether it is the object, the offset or the size of a pointer.
    pub is_of_pointer: bool,
}

/// A position in [`Model::arrays`].
pub type ArrayId = usize;

/// Cells that are indexed by all integers. In C they are one field of one object, by byte offset.
pub struct Array {
    /// How the source writes it, if the cell at the index `base + width * n` is its element `n`.
    pub name: Option<String>,
    /// The offset of the pointer that gives it that name.
    pub base: Option<Var>,
    pub range: Interval,
    /// How many indices a cell covers. No two cells that are accessed overlap.
    pub width: i64,
}

pub fn is_load(instruction: &Instruction) -> bool {
    matches!(instruction, Instruction::Memory(it) if matches!(**it, Memory::Load { .. }))
        || matches!(instruction, Instruction::Array(it) if matches!(**it, ArrayAccess::Load { .. }))
}

impl Model {
    /// Of the runs of `root` from any state. Gives nothing if that is recursive or too large, or if a
    /// `goto` leads into a loop.
    pub fn new(program: &Program, root: FunctionId, open: &BTreeSet<CheckId>) -> Option<Model> {
        let mut model = objects::resolve(program, inline::expand(program, root, open)?);
        slice::keep_relevant(&mut model, program, open);
        for each in &mut model.loops {
            for step in model.blocks[each.blocks.clone()].iter().flat_map(|block| &block.steps) {
                each.vars.extend(step.target());
                each.arrays.extend(step.changed_array());
            }
        }
        Some(model)
    }

    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        self.blocks.iter().flat_map(|block| &block.steps)
    }

    pub fn reads_cells(&self) -> bool {
        self.steps().any(|step| matches!(step, Step::Load(..)))
    }

    /// The loop whose head `block` is.
    pub fn loop_at(&self, block: usize) -> Option<usize> {
        self.loops.binary_search_by_key(&block, |each| each.blocks.start).ok()
    }
}

impl Step {
    pub fn target(&self) -> Option<Var> {
        let (Step::Assign(var, _) | Step::Havoc(var) | Step::Load(var, ..)) = self else {
            return None;
        };
        Some(*var)
    }

    pub fn changed_array(&self) -> Option<ArrayId> {
        let (Step::Store(array, ..) | Step::Reset { array, .. } | Step::Zero(array, _)) = self
        else {
            return None;
        };
        Some(*array)
    }

    pub fn for_each_expr(&self, visit: &mut impl FnMut(&Expr)) {
        match self {
            Step::Assign(_, only) | Step::Load(_, _, only) => visit(only),
            Step::Assume(cond) | Step::Passed(cond) | Step::Check(_, cond) => {
                cond.for_each_expr(&mut |it| visit(it))
            }
            Step::Store(_, first, second) | Step::Zero(_, [first, second]) => {
                visit(first);
                visit(second);
            }
            Step::Havoc(_) | Step::Reset { .. } => {}
        }
    }
}
