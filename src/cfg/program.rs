//! A lowered program: its graphs, and the tables that tie them to the source.

use std::ops::{Index, IndexMut, Range};
use std::sync::Arc;

use impcheck_domains::{Expr, Interval, Var};
use serde::Serialize;

use super::{BlockId, FloatFormat, Graph, Instruction, Layout, Object, Pointer};
use crate::options::Language;
use crate::source::Span;
use crate::target::Architecture;

#[derive(Clone, Debug)]
pub struct Program {
    pub language: Language,
    pub functions: Vec<Function>,
    /// Where a run starts. Nothing calls it, and it sets or unsets each global.
    pub entry: FunctionId,
    pub variables: Vec<Variable>,
    pub arrays: Vec<Array>,
    pub objects: Vec<Object>,
    /// The size of a pointer in memory.
    pub pointer_bytes: u8,
    /// The target, which gives a format the sizes of its arguments.
    pub architecture: Architecture,
    pub callers: super::callers::Callers,
    /// The functions whose bodies were not lowered.
    pub skipped: Vec<Skipped>,
    /// The global that holds what `main` has returned, or what `exit` was given.
    pub exit_status: Option<Var>,
    /// In source order: a statement comes before those inside it, and they follow with no gap.
    pub statements: Vec<Statement>,
    pub checks: Vec<Check>,
    /// The named variables that make up the final state.
    pub final_vars: Vec<Var>,
    pub final_arrays: Vec<ArrayId>,
    /// The variables that C statements use, even where no instruction reads them: the graph has no
    /// need of what is printed, or turned into a float.
    pub uses: Vec<(StatementId, Var)>,
    /// The variables that take what is read from a `volatile` object.
    pub volatile_reads: Vec<Var>,
}

#[derive(Clone, Debug, Default)]
pub struct Function {
    pub name: String,
    /// The name in the definition; `None` for a function that lowering made up.
    pub name_span: Option<Span>,
    pub graph: Graph,
    pub parameters: Vec<Var>,
    /// Hold the values to return, and have been written on every path that returns.
    pub results: Vec<Var>,
    /// All the variables of which each call has its own: parameters, results and temporaries
    /// too. No two functions share one.
    pub locals: Vec<Var>,
    pub local_arrays: Vec<ArrayId>,
    /// The heads of the loops that only evaluate a quantifier, sorted. Each visit takes a step.
    pub quantifiers: Vec<BlockId>,
}

/// A function that needs more than is modelled.
#[derive(Clone, Debug)]
pub struct Skipped {
    pub name: String,
    pub span: Span,
    pub reason: String,
}

#[derive(Clone, Debug)]
pub struct Variable {
    /// `None` for one that lowering made up. No such local holds a value from one statement to the
    /// next, except for a statement that is still running.
    pub name: Option<String>,
    /// Holds every value that the variable ever has.
    pub range: Interval,
    /// The statements before which the name is declared; where two overlap, the later one hides.
    pub scope: Range<StatementId>,
    pub role: Role,
}

/// What the integer in a variable stands for.
#[derive(Clone, Debug, Default)]
pub enum Role {
    #[default]
    Integer,
    /// The rank of a float.
    Float(FloatFormat),
    /// The object of a pointer. It carries the pointer's name, and its offset and its size are the
    /// next two variables. `pointee` is an array of what it points to.
    Pointer { pointee: Arc<Layout> },
    /// The offset or the size of a pointer.
    PointerPart,
    /// The number of the object in which a local lies. It carries the local's name.
    Home(ObjectId),
}

impl Role {
    /// Whether the integer is the number of an object.
    pub fn holds_object(&self) -> bool {
        matches!(self, Role::Pointer { .. } | Role::Home(_))
    }
}

/// An array of IMP, which any integer can index.
#[derive(Clone, Debug)]
pub struct Array {
    pub name: String,
    /// Holds every value that a cell ever has.
    pub range: Interval,
}

/// A statement as the user wrote it. Groups in brackets and annotations do not count.
#[derive(Clone, Debug)]
pub struct Statement {
    pub span: Span,
    pub kind: StatementKind,
    pub function: FunctionId,
    /// The statement that this one lies inside.
    pub parent: Option<StatementId>,
    /// The outcome of the parent's test that leads here, if one does.
    pub arm: Option<bool>,
    /// The condition of an `if` or a loop, whose outcomes have [`super::Mark::Outcome`]s.
    pub test: Option<Test>,
    /// Whether it holds a way out that is no statement of its own: a call that may end the program,
    /// or a jump inside a macro or an expression.
    pub may_leave: bool,
    /// The named variables that the statement mentions, apart from the statements inside it.
    pub mentions: smallvec::SmallVec<[Var; 4]>,
}

#[derive(Clone, Copy, Debug)]
pub struct Test {
    pub span: Span,
    /// Whether it is constant on purpose, such as `true`, `1` or a macro for one.
    pub is_literal: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StatementKind {
    /// Its only effect is to give this variable a computed value.
    Assign(Var),
    If,
    Loop,
    Switch,
    /// Leaves the innermost loop or switch.
    Break,
    Continue,
    /// Always goes elsewhere: `return`, `goto`, `halt`, `exit(…)`.
    Leave,
    /// An assertion or an assumption.
    Claim,
    /// Does nothing: `skip`, `;`, a declaration that sets nothing.
    Empty,
    Other,
}

/// What a check guards against.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CheckKind {
    /// An assertion or an annotation is false.
    Assertion,
    /// A divisor is zero.
    DivisionByZero,
    /// A signed result does not fit its type.
    Overflow,
    /// A shift is undefined.
    Shift,
    /// An index is out of bounds, or a length is not positive.
    Index,
    /// A difference of strict naturals is negative.
    Underflow,
    /// A null pointer is dereferenced.
    Null,
    /// An access through a pointer leaves its object.
    Bounds,
    /// An object is accessed after it was freed, or after its block has ended.
    Lifetime,
    /// What is freed is not the start of a live heap object.
    Free,
    /// A pointer is unset, or is used in another way that C forbids.
    Pointer,
    /// A floating-point value does not fit the integer type that it is converted to.
    Conversion,
    /// A loop or a recursion goes on for ever.
    Termination,
    /// An unset variable is read, where that is an error, or a C function gives no result. It is a
    /// finding, and not listed as a check.
    Unset,
}

impl CheckKind {
    /// Whether it guards a use of a pointer or a float.
    pub(crate) fn is_of_memory(self) -> bool {
        use CheckKind::{Bounds, Conversion, Free, Lifetime, Null, Pointer};
        matches!(self, Null | Bounds | Lifetime | Free | Pointer | Conversion)
    }
}

/// Something that must hold whenever it is reached. Several instructions may share one.
#[derive(Clone, Debug)]
pub struct Check {
    pub kind: CheckKind,
    /// The whole assertion or operation. A run that fails it stops at the line where this starts.
    pub span: Span,
    /// The part that a message quotes: the asserted condition, the divisor, the index, the amount
    /// of a shift, or the operation that overflows.
    pub subject: Span,
    /// Whether the condition uses something undefined. The instruction then checks `true`, and the
    /// verdict is unknown wherever it is reached.
    pub is_opaque: bool,
    /// What the check guards, for the message of a run that fails it.
    pub guards: Option<Box<Guarded>>,
}

#[derive(Clone, Copy, Debug)]
pub struct CheckSite {
    pub function: FunctionId,
    pub block: super::BlockId,
    /// Among the block's instructions.
    pub position: usize,
}

/// The operation on memory that a check comes before.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Guarded {
    /// These have their values where the check stands.
    pub pointer: Pointer,
    pub bytes: Expr,
    pub is_write: bool,
    /// For the kind [`CheckKind::Pointer`], which has many causes: "is not set".
    pub complaint: &'static str,
}

macro_rules! tables {
    ($($(#[$doc:meta])* $id:ident indexes $table:ident: $entry:ty;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(pub u32);

        impl $id {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl Index<$id> for Program {
            type Output = $entry;
            fn index(&self, id: $id) -> &$entry {
                &self.$table[id.index()]
            }
        }

        impl IndexMut<$id> for Program {
            fn index_mut(&mut self, id: $id) -> &mut $entry {
                &mut self.$table[id.index()]
            }
        }
    )*};
}

tables! {
    FunctionId indexes functions: Function;
    ArrayId indexes arrays: Array;
    ObjectId indexes objects: Object;
    StatementId indexes statements: Statement;
    CheckId indexes checks: Check;
}

impl Index<Var> for Program {
    type Output = Variable;
    fn index(&self, var: Var) -> &Variable {
        &self.variables[var.index()]
    }
}

impl IndexMut<Var> for Program {
    fn index_mut(&mut self, var: Var) -> &mut Variable {
        &mut self.variables[var.index()]
    }
}

impl Program {
    /// The identifiers of all statements, in source order.
    pub fn statement_ids(&self) -> impl DoubleEndedIterator<Item = StatementId> + use<> {
        (0..self.statements.len() as u32).map(StatementId)
    }

    /// The identifiers of all checks.
    pub fn check_ids(&self) -> impl Iterator<Item = CheckId> + use<> {
        (0..self.checks.len() as u32).map(CheckId)
    }

    /// The instructions of all functions.
    pub fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        let blocks = self.functions.iter().flat_map(|function| function.graph.node_weights());
        blocks.flat_map(|block| block.instructions.iter())
    }

    /// Each instruction that makes a check.
    pub fn check_sites(&self) -> impl Iterator<Item = (CheckId, CheckSite)> {
        let graphs = (0..).map(FunctionId).zip(self.functions.iter().map(|it| &it.graph));
        let blocks =
            graphs.flat_map(|(id, graph)| graph.node_indices().map(move |it| (id, it, &graph[it])));
        blocks.flat_map(|(function, block, code)| {
            code.instructions.iter().enumerate().flat_map(move |(position, instruction)| {
                let site = CheckSite { function, block, position };
                instruction.checks().into_iter().map(move |id| (id, site))
            })
        })
    }

    /// Whether it has anything but integer variables and IMP's arrays.
    pub fn has_memory(&self) -> bool {
        self.instructions().any(|it| matches!(it, Instruction::Memory(_) | Instruction::Compute(_)))
    }

    /// The statements inside `outer`, at any depth.
    pub fn statements_inside(&self, outer: StatementId) -> impl Iterator<Item = StatementId> {
        let later = (outer.0 + 1..self.statements.len() as u32).map(StatementId);
        later.take_while(move |&id| self[id].parent >= Some(outer))
    }

    /// The statement that comes directly before `id` in the same sequence.
    pub fn previous_statement(&self, id: StatementId) -> Option<StatementId> {
        let this = &self[id];
        let earlier = StatementId(id.0.checked_sub(1)?);
        let mut enclosing = std::iter::successors(Some(earlier), |&each| self[each].parent);
        enclosing
            .find(|&each| self[each].parent == this.parent)
            .filter(|&each| self[each].arm == this.arm && self[each].function == this.function)
    }
}
