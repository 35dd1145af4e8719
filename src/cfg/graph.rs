//! Basic blocks and their instructions.

use std::slice;
use std::sync::Arc;

use impcheck_domains::{Cond, Expr, Var};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use smallvec::{SmallVec, smallvec};

use super::{ArrayId, CheckId, Computation, FunctionId, Memory, Primitive, StatementId};
use crate::source::Span;

/// The blocks of one function.
pub type Graph = DiGraph<Block, Edge>;
pub type BlockId = NodeIndex;

/// Where every [`Graph`] starts. No edge leads there.
pub fn entry_block() -> BlockId {
    NodeIndex::new(0)
}

/// Instructions that run in sequence. A copy shares them.
#[derive(Clone, Debug, Default)]
pub struct Block {
    pub instructions: Arc<[Instruction]>,
    pub exit: Exit,
}

/// How control leaves a block.
#[derive(Clone, Debug, Default)]
pub enum Exit {
    /// Along any one edge. Lowering makes exactly one; slicing can make more.
    Jump,
    /// Along the [`Edge::When`] that has the value of the condition.
    Branch(Cond),
    /// Into a function and, if that returns, along the one edge.
    Call(Arc<Call>),
    /// Back to the caller. In the entry function, the program ends.
    Return,
    /// The program ends.
    #[default]
    Halt,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edge {
    Always,
    When(bool),
}

#[derive(Clone, Debug)]
pub struct Call {
    pub function: FunctionId,
    /// One for each parameter, already converted to its type.
    pub arguments: Vec<Expr>,
    /// Receive the callee's [`super::Function::results`]: all of them, or none.
    pub results: Vec<Var>,
    /// The call in the source; empty for one that lowering made up.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Instruction {
    Assign(Var, Expr),
    /// Gives the variable any value in its [`super::Variable::range`].
    Havoc(Var, Choice),
    /// Blocks the run unless the condition holds.
    Assume(Cond),
    /// Fails the run unless the condition holds.
    Check(CheckId, Cond),
    /// Does nothing, and names a place that results are reported for.
    Mark(Mark),
    /// Comes before each read of a variable that may be unset. If it is, the run chooses its value
    /// here; or it fails the check, when the language makes such a read an error.
    Read {
        var: Var,
        span: Span,
        check: Option<CheckId>,
    },
    /// No numeric domain sees the cells of an [`super::Array`].
    Array(Arc<ArrayAccess>),
    Memory(Arc<Memory>),
    Compute(Arc<Computation>),
    /// Prints one line: these values or, with none, each variable that is set.
    Print(Arc<[Expr]>),
}

/// Where the value of an [`Instruction::Havoc`] comes from. An analysis treats all alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Choice {
    /// The next input. Assumptions that directly follow may confine it further.
    Input,
    /// The variable becomes unset, and takes the next input when it is first read. The object
    /// of a pointer becomes [`super::no_object::UNSET`] instead, and its other parts 0.
    Unset,
    /// A real value that is not modelled, such as a floating-point comparison. A run takes the
    /// next input, but proves nothing about the real program from then on.
    Untracked,
    /// A real possibility for which a run takes no input, such as a float from outside. A run picks
    /// the value nearest to zero.
    Unlisted,
    /// Whether an allocation fails: 1 if it does. A run takes no input for it.
    Allocation,
    /// Nothing reads the value.
    Dead,
}

#[derive(Clone, Debug)]
pub enum ArrayAccess {
    /// Starts the life of an array, with each cell zero or else unset.
    Create { array: ArrayId, zeroed: bool },
    /// Reads a cell. To an analysis this is a havoc of `target`.
    Load { target: Var, array: ArrayId, index: Expr },
    /// Writes a cell.
    Store { array: ArrayId, index: Expr, value: Expr },
}

/// A place that results are reported for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mark {
    /// Just before a statement; for a loop, before each evaluation of its test.
    Before(StatementId),
    /// Where a loop is entered, which may be well before its test.
    Enter(StatementId),
    /// Just after the test of a statement had this outcome.
    Outcome(StatementId, bool),
    /// The end of the program.
    End,
}

/// The test of a statement, where it is a block of its own that changes nothing.
pub struct LoopTest<'a> {
    pub statement: StatementId,
    pub cond: &'a Cond,
    /// Where the test leads when it is true.
    pub body: BlockId,
}

impl LoopTest<'_> {
    pub fn at(graph: &Graph, head: BlockId) -> Option<LoopTest<'_>> {
        let Block { instructions, exit: Exit::Branch(cond) } = &graph[head] else { return None };
        let Mark::Before(statement) = graph[head].first_mark()? else { return None };
        let body = graph.edges(head).find(|edge| *edge.weight() == Edge::When(true))?.target();
        let is_whole_test = graph[body].first_mark() == Some(Mark::Outcome(statement, true));
        let is_pure = instructions.iter().all(|instruction| instruction.targets().is_empty());
        (is_whole_test && is_pure).then_some(LoopTest { statement, cond, body })
    }
}

impl Block {
    pub fn first_mark(&self) -> Option<Mark> {
        self.instructions
            .iter()
            .find_map(|it| if let Instruction::Mark(mark) = it { Some(*mark) } else { None })
    }
}

impl Instruction {
    /// The variables that this writes.
    pub fn targets(&self) -> &[Var] {
        match self {
            Instruction::Assign(var, _) | Instruction::Havoc(var, _) => slice::from_ref(var),
            Instruction::Array(access) => match &**access {
                ArrayAccess::Load { target, .. } => slice::from_ref(target),
                ArrayAccess::Create { .. } | ArrayAccess::Store { .. } => &[],
            },
            Instruction::Memory(memory) => memory.targets(),
            Instruction::Compute(computation) => &computation.targets,
            Instruction::Assume(_)
            | Instruction::Check(..)
            | Instruction::Mark(_)
            | Instruction::Read { .. }
            | Instruction::Print(_) => &[],
        }
    }

    /// The checks that this makes on memory, which no condition on variables expresses.
    pub fn memory_checks(&self) -> SmallVec<[CheckId; 4]> {
        if let Instruction::Memory(memory) = self
            && let Memory::Require { check, .. } = **memory
        {
            smallvec![check]
        } else if let Instruction::Compute(computation) = self
            && let Primitive::Format { checks: Some(checks), .. } = computation.primitive
        {
            smallvec![checks.pointer, checks.null, checks.bounds, checks.lifetime]
        } else {
            smallvec![]
        }
    }

    /// All the checks that this can fail.
    pub fn checks(&self) -> SmallVec<[CheckId; 4]> {
        if let Instruction::Check(id, _) | Instruction::Read { check: Some(id), .. } = self {
            smallvec![*id]
        } else {
            self.memory_checks()
        }
    }

    /// Visits each variable that this reads.
    pub fn for_each_read(&self, visit: &mut impl FnMut(Var)) {
        match self {
            Instruction::Assign(_, value) => value.for_each_var(visit),
            Instruction::Assume(cond) | Instruction::Check(_, cond) => cond.for_each_var(visit),
            Instruction::Read { var, .. } => visit(*var),
            Instruction::Array(access) => match &**access {
                ArrayAccess::Create { .. } => {}
                ArrayAccess::Load { index, .. } => index.for_each_var(visit),
                ArrayAccess::Store { index, value, .. } => {
                    index.for_each_var(visit);
                    value.for_each_var(visit);
                }
            },
            Instruction::Memory(memory) => memory.for_each_expr(&mut |it| it.for_each_var(visit)),
            Instruction::Compute(computation) => {
                computation.arguments.iter().for_each(|each| each.for_each_var(visit));
            }
            Instruction::Print(values) => values.iter().for_each(|each| each.for_each_var(visit)),
            Instruction::Havoc(..) | Instruction::Mark(_) => {}
        }
    }
}

impl Exit {
    /// Visits each variable that this reads.
    pub fn for_each_read(&self, visit: &mut impl FnMut(Var)) {
        match self {
            Exit::Branch(cond) => cond.for_each_var(visit),
            Exit::Call(call) => call.arguments.iter().for_each(|each| each.for_each_var(visit)),
            Exit::Jump | Exit::Return | Exit::Halt => {}
        }
    }
}
