//! The syntax tree of C. Expressions lie in one vector, and refer to each other by position.

use std::ops::Index;

use impcheck_domains::{Op, Relation};
use rustc_hash::FxHashSet;

use super::names::Symbol;
use super::typed::Qualifiers;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::target::Integer;

/// A translation unit: a file, with all that it includes.
#[derive(Debug)]
pub struct Unit {
    /// What the built-in headers declare. It lies in a scope round that of the file.
    pub standard: Vec<Item>,
    pub items: Vec<Item>,
    pub expressions: Vec<Expr>,
    /// The names in `#pragma weak`, each perhaps with what it is an alias of.
    pub weak: Vec<(Symbol, Option<Symbol>)>,
    /// The tags of the structs and unions that `items` define.
    pub defined_tags: FxHashSet<Symbol>,
    pub comments: Vec<Span>,
    pub warnings: Vec<Diagnostic>,
}

#[derive(Debug)]
pub enum Item {
    Declaration(Declaration),
    Function(Box<Function>),
    StaticAssert(StaticAssert),
}

#[derive(Debug)]
pub struct Function {
    pub specifiers: Specifiers,
    /// Its first derivation is [`Derivation::Function`].
    pub declarator: Declarator,
    /// The `int a, b;` of `f(a, b) int a, b; {…}`.
    pub old_style: Vec<Declaration>,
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

#[derive(Clone, Copy, Debug)]
pub struct StaticAssert {
    pub condition: ExprId,
    pub message: Option<ExprId>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Storage {
    #[default]
    Unstated,
    Register,
    Static,
    Extern,
    Typedef,
}

#[derive(Debug, Default)]
pub struct Specifiers {
    pub storage: Storage,
    pub base: BaseType,
    pub qualifiers: Qualifiers,
    pub is_inline: bool,
    pub is_constexpr: bool,
    pub attributes: Vec<Attribute>,
    /// Of the first word.
    pub span: Span,
}

/// An attribute that bears on what a program does, or a specifier that works like one.
#[derive(Debug)]
pub struct Attribute {
    pub kind: AttributeKind,
    pub span: Span,
    pub arguments: Vec<ExprId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AttributeKind {
    Access,
    Alias,
    Aligned,
    /// `asm("name")` after a declarator.
    AsmLabel,
    Cleanup,
    Constructor,
    Destructor,
    /// With `extern`, the body is only there to be inlined.
    GnuInline,
    /// A function whose body another one chooses when the program is loaded.
    Indirect,
    Mode,
    Nonnull,
    NoReturn,
    Packed,
    ReturnsTwice,
    /// Asks for a layout that is not the target's.
    ForeignLayout,
    VectorSize,
    Weak,
}

#[derive(Debug, Default)]
pub enum BaseType {
    /// None is written, which in old C means `int`.
    #[default]
    Implicit,
    /// `auto` alone: that of the initializer, or else `int`.
    Inferred,
    Basic(Basic),
    Complex(Basic),
    BitInt {
        width: ExprId,
        is_signed: bool,
    },
    Named(Name),
    Record(Box<Record>),
    Enum(Box<Enum>),
    /// `typeof(…)`, and what `_Atomic(…)` qualifies.
    Of {
        operand: Operand,
        keeps_qualifiers: bool,
    },
}

#[derive(Clone, Copy, Debug)]
pub enum Basic {
    Void,
    Bool,
    Char,
    Integer(Integer),
    Float,
    Double,
    LongDouble,
}

/// What `sizeof` and its kin apply to.
#[derive(Debug)]
pub enum Operand {
    Type(Box<TypeName>),
    Expression(ExprId),
}

/// A struct or a union.
#[derive(Debug)]
pub struct Record {
    pub is_union: bool,
    pub tag: Option<Name>,
    pub members: Option<Vec<Member>>,
    /// Whether this is `struct tag;`, which hides any outer type with that tag.
    pub stands_alone: bool,
    pub attributes: Vec<Attribute>,
    /// The greatest alignment of a member, from `#pragma pack`.
    pub packing: Option<u8>,
}

#[derive(Debug)]
pub enum Member {
    /// Each declarator with its width, if it is a bit-field.
    Fields(Specifiers, Vec<(Declarator, Option<ExprId>)>),
    StaticAssert(StaticAssert),
}

#[derive(Debug)]
pub struct Enum {
    pub tag: Option<Name>,
    pub base: Option<Specifiers>,
    pub enumerators: Option<Vec<(Name, Option<ExprId>)>>,
    pub attributes: Vec<Attribute>,
}

#[derive(Debug, Default)]
pub struct Declarator {
    pub name: Option<Name>,
    /// From the name outwards: `*a[3]` is an array of pointers.
    pub derivations: Vec<Derivation>,
    pub attributes: Vec<Attribute>,
}

#[derive(Debug)]
pub enum Derivation {
    Pointer(Qualifiers),
    Array(Brackets),
    Function(Parameters),
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Brackets {
    pub length: Option<ExprId>,

    pub is_static: bool,
    pub qualifiers: Qualifiers,
}

#[derive(Debug)]
pub struct Parameters {
    pub list: Box<[TypeName]>,
    pub is_variadic: bool,
    /// Otherwise the list has only names, or nothing.
    pub has_prototype: bool,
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
    List(Box<[Element]>, Span),
}

#[derive(Debug)]
pub struct Element {
    pub designators: Box<[Designator]>,
    pub initializer: Initializer,
}

#[derive(Clone, Copy, Debug)]
pub enum Designator {
    Member(Name),
    /// `[1]`, or `[1 ... 5]`.
    Index(ExprId, Option<ExprId>),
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
    /// A declaration, a static assertion or a nested function.
    Item(Box<Item>),
    Block(Box<[Statement]>),
    If(ExprId, Box<Statement>, Option<Box<Statement>>),
    Loop(Box<Loop>),
    Switch(ExprId, Box<Statement>),
    /// Names the place before the next statement of its block.
    Label(Name),
    /// Likewise, for the values from the first to the second.
    Case(ExprId, Option<ExprId>),
    Default,
    /// `__label__ a, b;`
    LocalLabels(Box<[Name]>),
    Goto(Name),
    ComputedGoto(ExprId),
    Break,
    Continue,
    Return(Option<ExprId>),
    /// An ACSL assertion.
    Assert(ExprId),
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

#[derive(Debug, Default)]
pub struct Asm {
    /// Each is a constraint and an operand.
    pub outputs: Vec<(ExprId, ExprId)>,
    pub inputs: Vec<(ExprId, ExprId)>,
    pub clobbers: Vec<ExprId>,
    pub labels: Vec<Name>,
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
    /// By its spelling, since its type depends on the target.
    Number(Symbol),
    Character(Symbol),
    /// Strings that follow each other.
    Text(Box<[Symbol]>),
    /// ACSL's `\true` and `\false`.
    Truth(bool),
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
    Literal(Box<(TypeName, Initializer)>),
    Measure(Measure, Operand),
    Call(ExprId, Box<[ExprId]>),
    Index(ExprId, ExprId),
    /// `a->b` is read as `(*a).b`.
    Member(ExprId, Name),
    /// gcc's `({ … })`.
    Block(Box<[Statement]>),
    /// gcc's `&&label`.
    LabelAddress(Name),
    /// `_Generic`.
    Generic(Box<(Operand, Vec<Association>)>),
    OffsetOf(Box<(TypeName, Vec<Designator>)>),
    VaArg(ExprId, Box<TypeName>),
    TypesCompatible(Box<[TypeName; 2]>),
    /// ACSL's `\forall integer k; P` and `\exists integer k; P`, or the same with `int`.
    Quantified {
        is_universal: bool,
        is_int: bool,
        name: Name,
        body: ExprId,
    },
    /// A part of ACSL that is not understood, by a plural.
    Unsupported(&'static str),
}

/// A case of `_Generic`. The one with no type is the default.
pub type Association = (Option<TypeName>, ExprId);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    Size,
    Alignment,
    PreferredAlignment,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Plus,
    Minus,
    Complement,
    Not,
    Address,
    Dereference,
    /// `__real__` or `__imag__`.
    ComplexPart,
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

impl Declarator {
    /// The parameters, if this declares a function by its own syntax.
    pub fn parameters(&self) -> Option<&Parameters> {
        match self.derivations.first()? {
            Derivation::Function(parameters) => Some(parameters),
            _ => None,
        }
    }
}

impl AttributeKind {
    /// `None` for an attribute that does not change what a program does.
    pub fn named(name: &str) -> Option<AttributeKind> {
        Some(match name.trim_matches('_') {
            "access" => AttributeKind::Access,
            "alias" | "weakref" => AttributeKind::Alias,
            "aligned" | "align" => AttributeKind::Aligned,
            "cleanup" => AttributeKind::Cleanup,
            "constructor" => AttributeKind::Constructor,
            "destructor" => AttributeKind::Destructor,
            "gnu_inline" => AttributeKind::GnuInline,
            "ifunc" => AttributeKind::Indirect,
            "mode" => AttributeKind::Mode,
            "ms_struct" | "scalar_storage_order" => AttributeKind::ForeignLayout,
            "nonnull" => AttributeKind::Nonnull,
            "noreturn" | "Noreturn" => AttributeKind::NoReturn,
            "packed" => AttributeKind::Packed,
            "returns_twice" => AttributeKind::ReturnsTwice,
            "vector_size" => AttributeKind::VectorSize,
            "weak" => AttributeKind::Weak,
            _ => return None,
        })
    }
}
