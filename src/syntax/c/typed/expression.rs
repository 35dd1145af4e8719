//! Typed expressions. Each is a *place*, which designates an object, or else a *value*.
//!
//! The operands of an operator are values unless it says otherwise, and have been converted to the
//! type in which it works. A *condition* is any scalar value, and holds unless it is zero or null.
//! Operations on constants are not folded, since they can fail a check.

use impcheck_domains::{Op, Relation};

use super::{
    Arguments, BlockId, BytesId, ExprId, FieldId, FloatId, FunctionId, IntegerId, LabelId,
    ModifyId, ObjectId, Type,
};
use crate::source::Span;

#[derive(Clone, Copy, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    /// Only that of a place has qualifiers.
    pub ty: Type,
    /// What C does implicitly has the span of its operand.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExprKind {
    /// A place.
    Object(ObjectId),
    /// A place: an automatic object with no name, whose initializer runs here. It is a compound
    /// literal, a temporary or a variable length, and lives until the enclosing block ends.
    Define(ObjectId),
    /// A place: what a pointer points to. `p[i]` is `*(p + i)`, and `p->m` is `(*p).m`.
    Dereference(ExprId),
    /// A place: an element of a place that is an array of known length. The index has any integer
    /// type, and must be less than that length.
    Index(ExprId, ExprId),
    /// A place: a field of a place. That of an anonymous member takes one step for each level.
    Member(ExprId, FieldId),

    Integer(IntegerId),
    Float(FloatId),
    /// The content of an array, in an initializer.
    Bytes(BytesId),
    /// A constant pointer, with its offset in bytes. In the initializer of a static object it may
    /// have an integer type as wide as a pointer.
    Address(Base, IntegerId),
    /// The size of a type with a variable length.
    SizeOf(Type),

    /// Reads a place that is a scalar or a record.
    Load(ExprId),
    /// `&place`. The place is not accessed, and is never an [`ExprKind::Index`]: `&a[i]` is `a + i`.
    AddressOf(ExprId),
    /// A pointer to the first element of a place that is an array.
    Decay(ExprId),
    /// From one scalar type to another, or from any type to `void`. A conversion to `_Bool` tests
    /// a condition. `(void)x` has the place as its operand, unless that is `volatile`. A call that was
    /// declared with a result that it lacks is converted from `void`, to any value.
    Convert(ExprId),

    Unary(Unary, ExprId),
    /// On two integers or two floats of this type. The amount of a shift keeps its own type.
    Arithmetic(Op, ExprId, ExprId),
    /// Adds to a pointer, or subtracts from it, an integer of any type times its
    /// [stride](super::Program::stride).
    Offset(Op, ExprId, ExprId),
    /// The distance from the second pointer to the first, divided by their stride.
    Difference(ExprId, ExprId),
    /// Of two integers or floats of one type, or of two pointers. Gives an `int`.
    Compare(Relation, ExprId, ExprId),
    /// Of conditions. Gives an `int`.
    And(ExprId, ExprId),
    Or(ExprId, ExprId),
    /// A condition, and two values of this type.
    Conditional(ExprId, ExprId, ExprId),
    /// The first is a value or a place, and is evaluated only for its effects.
    Comma(ExprId, ExprId),

    /// Stores in a place a value of its type, and gives that value.
    Assign(ExprId, ExprId),
    /// `+=`, `++` and their kin.
    Modify(ModifyId),
    /// The arguments have the types of the parameters, and any further ones are promoted.
    Call(Callee, Arguments),
    /// gcc's `({ … })`. Unless it is `void`, its last statement is an expression of this type.
    Block(BlockId),
    /// The operands point to `va_list`s, each of which has room for a pointer at its start.
    Variadic(Variadic, Arguments),
    /// `__builtin_add_overflow` and its kin. Of two integers of any types and a pointer to an
    /// integer: stores the exact result there, wrapped, and gives whether that changed it.
    Overflow(Op, Arguments),
    /// ACSL's `\forall`, or else `\exists`. The operands are the least and the greatest value that can
    /// decide it, and the condition. Gives an `int`.
    Quantified {
        is_universal: bool,
        operands: Arguments,
    },
    /// The variable of the quantifier that lies inside this many others.
    Bound(u16),
    /// Something that is not modelled, with its operands, which are places or values.
    Unsupported(Arguments),
}

/// What a constant pointer points into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Base {
    /// Nothing: the offset is an absolute address, and 0 for the null pointer.
    Absolute,
    /// Only in the initializer of a static object.
    Object(ObjectId),
    Function(FunctionId),
    /// A label of the function in which this stands.
    Label(LabelId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Minus,
    Complement,
    /// Of a condition. Gives an `int`.
    Not,
}

/// Reads a place, converts that to `computation`, applies `op`, converts back, and stores.
#[derive(Clone, Copy, Debug)]
pub struct Modify {
    pub op: Op,
    pub target: ExprId,
    /// The right operand of an [`ExprKind::Arithmetic`] or an [`ExprKind::Offset`] in `computation`.
    pub operand: ExprId,
    pub computation: Type,
    /// Whether it is `++` or `--`.
    pub is_step: bool,
    /// Whether its value is the one before the change.
    pub is_postfix: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    /// The arguments and the result fit the function's own type, however it was declared here.
    Direct(FunctionId),
    /// A pointer to a function, whose real type may be another.
    Pointer(ExprId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variadic {
    Start,
    /// Gives the next argument, which must have the type of this expression.
    Next,
    /// To the first operand, from the second.
    Copy,
    End,
}

impl ExprKind {
    pub fn is_place(self) -> bool {
        use ExprKind::{Define, Dereference, Index, Member, Object};
        matches!(self, Object(_) | Define(_) | Dereference(_) | Index(..) | Member(..))
    }
}
