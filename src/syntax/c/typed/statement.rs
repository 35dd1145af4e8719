//! Typed statements. Each jump has its target, and the cases of a `switch` do not overlap.

use super::{ExprId, IntegerId, LabelId, ObjectId, Writing};
use crate::source::Span;

#[derive(Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
    pub writing: Writing,
}

#[derive(Debug)]
pub enum StatementKind {
    Empty,
    /// A value, or a place that is named and not read, as in `x;`.
    Expression(ExprId),
    /// The objects that it defines, in order: automatic ones, whose initializers run here, and
    /// `static` ones. Each variable length is an automatic object with no name, which comes before
    /// the arrays that have it, and must be positive.
    Declaration(Box<[ObjectId]>),
    Block(Box<[Statement]>),
    If(ExprId, Box<Statement>, Option<Box<Statement>>),
    Loop(Box<Loop>),
    /// On a promoted integer.
    Switch(ExprId, Box<Statement>),
    /// Names the place before the next statement of its block.
    Label(LabelId),
    /// Likewise, for the values from the first to the second, in the type of the `switch`.
    Case(IntegerId, IntegerId),
    Default,
    Goto(LabelId),
    /// `goto *pointer`
    ComputedGoto(ExprId),
    Break,
    Continue,
    /// The value has the type of the function's result, even if that is `void`.
    Return(Option<ExprId>),
    /// An ACSL assertion, which changes nothing. Its integer arithmetic has the type
    /// [`super::Type::LOGIC`].
    Assert(ExprId),
    /// An ACSL assertion that is not understood, with the span of its condition. It stays unknown,
    /// and the program's warnings say why.
    OpaqueAssert(Span),
    Asm(Box<Asm>),
}

/// `while`, `do` or `for`.
#[derive(Debug)]
pub struct Loop {
    pub start: Option<Statement>,
    pub test: Option<ExprId>,
    pub step: Option<ExprId>,
    pub body: Statement,
    pub tests_first: bool,
}

#[derive(Debug)]
pub struct Asm {
    /// The places that it may write.
    pub outputs: Vec<ExprId>,
    /// Values, and the places of operands in memory.
    pub inputs: Vec<ExprId>,
    pub clobbers_memory: bool,
    /// Where it may jump to.
    pub labels: Vec<LabelId>,
}
