//! The syntax tree of C. Expressions lie in one vector, and refer to each other by position.

use std::ops::Index;

use impcheck_domains::{IntType, Op, Relation};

use super::names::{Names, Symbol};
use crate::source::Span;

/// A whole file, with all that it includes.
#[derive(Debug)]
pub struct Unit {
    pub items: Vec<Item>,
    pub expressions: Vec<Expr>,
    pub names: Names,
    pub comments: Vec<Span>,
    pub has_extern_in_block: bool,
}

#[derive(Debug)]
pub enum Item {
    Declaration(Declaration),
    Function(Function),
}

#[derive(Debug)]
pub struct Function {
    pub specifiers: Specifiers,
    /// Its first derivation is [`Derivation::Function`].
    pub declarator: Declarator,
    pub body: Box<[Statement]>,
    pub has_labels: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

#[derive(Debug)]
pub struct Declaration {
    pub specifiers: Specifiers,
    pub declarators: Vec<(Declarator, Option<Initializer>)>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Storage {
    #[default]
    Automatic,
    Static,
    Extern,
    Typedef,
}

#[derive(Debug, Default)]
pub struct Specifiers {
    pub storage: Storage,
    pub base: BaseType,
    pub is_const: bool,
    pub is_volatile: bool,
    pub never_returns: bool,
}

#[derive(Debug, Default)]
pub enum BaseType {
    /// None is written, which in old C means `int`.
    #[default]
    Implicit,
    Void,
    Integer(IntType),
    Float {
        bytes: u8,
    },
    Named(Name),
    Enum(Option<Name>, Option<Vec<Enumerator>>),
    Of(ExprId),
    Like(Box<TypeName>),
    /// A type that is refused wherever a value of it is used, by this name.
    Unsupported(&'static str),
}

#[derive(Debug)]
pub struct Enumerator {
    pub name: Name,
    pub value: Option<ExprId>,
}

#[derive(Debug, Default)]
pub struct Declarator {
    pub name: Option<Name>,
    /// From the name outwards: `*a[3]` is an array of pointers.
    pub derivations: Vec<Derivation>,
    /// The width that an attribute gives to an integer type.
    pub bits: Option<u8>,
    /// Whether an `asm` label gives it another name for the linker.
    pub is_renamed: bool,
    pub never_returns: bool,
}

#[derive(Debug)]
pub enum Derivation {
    Pointer,
    Array(Option<ExprId>),
    Function {
        parameters: Vec<TypeName>,
        /// Whether the list is empty or ends in `...`, so that it allows further arguments.
        is_open: bool,
    },
}

/// A type as it is written in a cast or, with a name, as a parameter.
#[derive(Debug, Default)]
pub struct TypeName {
    pub specifiers: Specifiers,
    pub declarator: Declarator,
}

#[derive(Debug)]
pub enum Initializer {
    Value(ExprId),
    List(Vec<Element>, Span),
}

#[derive(Debug)]
pub struct Element {
    /// The indices in `[1][2] = …`.
    pub designators: Vec<ExprId>,
    pub initializer: Initializer,
}

#[derive(Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
    pub writing: Writing,
}

/// How a statement appears in the user's text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Writing {
    Plain,
    /// As the use of a macro.
    Macro,
    /// Not at all: it starts in the middle of a macro's expansion.
    Hidden,
}

#[derive(Debug)]
pub enum StatementKind {
    Empty,
    Expression(ExprId),
    Declaration(Box<Declaration>),
    Block(Box<[Statement]>),
    If(ExprId, Box<Statement>, Option<Box<Statement>>),
    Loop(Box<Loop>),
    Switch(ExprId, Box<Statement>),
    /// Names the place before the next statement of its block.
    Label(Name),
    /// Likewise, for the values from the first to the second.
    Case(ExprId, Option<ExprId>),
    Default,
    Goto(Name),
    Break,
    Continue,
    Return(Option<ExprId>),
    /// An ACSL assertion.
    Assert(ExprId),
    Unsupported(&'static str),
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ExprId(pub(super) u32);

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Integer(i64, IntType),
    /// The value is given where it is exact.
    Float(Option<f64>, u8),
    /// A string, without its final zero.
    Text(Box<[u8]>),
    Name(Symbol),
    Unary(Unary, ExprId),
    Binary(Binary, ExprId, ExprId),
    /// `=`, or with an operation `+=` and its kin.
    Assign(Option<Op>, ExprId, ExprId),
    /// `++` and `--`.
    Step {
        op: Op,
        target: ExprId,
        is_postfix: bool,
    },
    /// Without the middle operand, the value of the test stands for it.
    Conditional(ExprId, Option<ExprId>, ExprId),
    Cast(Box<TypeName>, ExprId),
    SizeOf(Box<TypeName>),
    AlignOf(Box<TypeName>),
    Call(ExprId, Box<[ExprId]>),
    Index(ExprId, ExprId),
    /// gcc's `({ … })`.
    Block(Box<[Statement]>),
    /// Something that is refused if it can run, by this name.
    Unsupported(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Plus,
    Minus,
    Complement,
    Not,
    Address,
    Dereference,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Arithmetic(Op),
    Compare(Relation),
    And,
    Or,
    Comma,
}

impl Index<ExprId> for Unit {
    type Output = Expr;
    fn index(&self, id: ExprId) -> &Expr {
        &self.expressions[id.0 as usize]
    }
}

impl Function {
    pub fn name(&self) -> Name {
        self.declarator.name.expect("a definition has a name")
    }

    pub fn parameters(&self) -> &[TypeName] {
        match self.declarator.derivations.first() {
            Some(Derivation::Function { parameters, .. }) => parameters,
            _ => &[],
        }
    }
}
