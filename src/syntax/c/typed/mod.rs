//! The typed tree: a whole program, with its names, types, conversions and layouts resolved.
//!
//! It has no errors in it, and nothing is implicit. Expressions, objects and functions lie in
//! vectors, and refer to each other by position.

mod expression;
mod statement;
mod types;
mod walk;

use std::ops::{Index, IndexMut};
use std::rc::Rc;

use impcheck_domains::Int;

pub use self::expression::{Base, Callee, Expr, ExprKind, Modify, Unary, Variadic};
pub use self::statement::{Asm, Loop, Statement, StatementKind};
pub use self::types::{
    Enum, Field, Identity, Length, Members, Qualifiers, Record, Signature, Size, Type, TypeKind,
    Types,
};
pub use self::walk::Node;
pub use super::ast::Writing;
use crate::diagnostic::Diagnostic;
use crate::source::Span;

/// One or several translation units, linked.
#[derive(Debug)]
pub struct Program {
    pub types: Types,
    /// In the order of their first declarations. Those that nothing uses are here too.
    pub objects: Vec<Object>,
    /// Likewise.
    pub functions: Vec<Function>,
    /// The functions with a body, in the order of their definitions.
    pub definitions: Vec<FunctionId>,
    pub comments: Vec<Span>,
    pub warnings: Vec<Diagnostic>,
    pub(super) pools: Pools,
}

/// The parts of expressions. Index the [`Program`] to get one.
#[derive(Debug, Default)]
pub(super) struct Pools {
    pub expressions: Vec<Expr>,
    pub arguments: Vec<ExprId>,
    pub integers: Vec<Int>,
    pub floats: Vec<u128>,
    pub bytes: Vec<Box<[u8]>>,
    pub fields: Vec<Field>,
    pub modifications: Vec<Modify>,
    pub statements: Vec<Box<[Statement]>>,
}

/// Defines the positions in the vectors of a [`Program`], and indexing by them.
macro_rules! ids {
    ($($(#[$doc:meta])* $id:ident: $item:ty = $($path:ident).+;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(pub u32);

        impl Index<$id> for Program {
            type Output = $item;
            #[inline]
            fn index(&self, id: $id) -> &$item {
                &self.$($path).+[id.0 as usize]
            }
        }

        impl IndexMut<$id> for Program {
            #[inline]
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$($path).+[id.0 as usize]
            }
        }
    )*};
}

ids! {
    ObjectId: Object = objects;
    FunctionId: Function = functions;
    ExprId: Expr = pools.expressions;
    IntegerId: Int = pools.integers;
    /// Gives the bits of a number, in the format of its type.
    FloatId: u128 = pools.floats;
    BytesId: Box<[u8]> = pools.bytes;
    FieldId: Field = pools.fields;
    ModifyId: Modify = pools.modifications;
    BlockId: Box<[Statement]> = pools.statements;
}

/// A list of expressions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arguments {
    pub(super) start: u32,
    pub(super) end: u32,
}

impl Index<Arguments> for Program {
    type Output = [ExprId];
    fn index(&self, list: Arguments) -> &[ExprId] {
        &self.pools.arguments[list.start as usize..list.end as usize]
    }
}

/// A label. The numbers count from 0 in each function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LabelId(pub u32);

/// A variable, a parameter, a literal or a temporary.
#[derive(Debug)]
pub struct Object {
    /// `None` unless the program names it.
    pub name: Option<Rc<str>>,
    /// The name in its definition or else in its first declaration, or the expression that makes it.
    pub span: Span,
    /// Complete, unless the program does not define the object.
    pub ty: Type,
    pub storage: Storage,
    /// Whether a pointer to it, or to a part of it, is made anywhere. [`ExprKind::Index`] and
    /// [`ExprKind::Member`] make none.
    pub is_address_taken: bool,
    /// Whether an expression that may be evaluated, or an initializer, names it.
    pub is_used: bool,
    /// Whether it comes from our C library, and not from the user's text.
    pub is_library: bool,
    /// If so, and if it is undefined, its address may be null.
    pub is_weak: bool,
    pub initializer: Initializer,
    /// The call that the `cleanup` attribute makes when its scope is left.
    pub cleanup: Option<ExprId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    /// A parameter, or an object that lives until its block ends.
    Automatic,
    /// Declared `static` in a function.
    Local,
    /// Declared `static` outside all functions, or a compound literal there.
    Internal,
    /// Defined here, and visible to other files.
    External,
    /// Declared, but defined in no file that was read.
    Undefined,
    /// A string literal, or `__func__`. It must not be written, though its type is not `const`.
    Text,
}

/// What an object starts with.
///
/// Unless the object is automatic, each expression is an [`ExprKind::Integer`], [`ExprKind::Float`],
/// [`ExprKind::Bytes`] or [`ExprKind::Address`], or else [`ExprKind::Unsupported`] for any value.
#[derive(Debug, Default)]
pub enum Initializer {
    /// Unset if it is automatic, anything if it is undefined, and else zero.
    #[default]
    None,
    /// Of the object's type, which is a scalar or a record.
    Value(ExprId),
    /// Zero, and then these in order. Only an array or a record has parts. Those for a flexible
    /// array member lie past the size of the type: see [`Program::object_size`].
    Parts(Box<[Part]>),
}

/// A value of a scalar type or a record type, or [`ExprKind::Bytes`], and where it is stored.
#[derive(Clone, Copy, Debug)]
pub struct Part {
    pub bit_offset: u64,
    /// If so, it has the bits of the value's [`impcheck_domains::IntType`].
    pub is_bit_field: bool,
    pub value: ExprId,
}

#[derive(Debug)]
pub struct Function {
    /// Without `__builtin_`, if the library has a function of that name.
    pub name: Rc<str>,
    /// The name in its definition, or else in its first declaration.
    pub span: Span,
    /// Always a [`TypeKind::Function`].
    pub ty: Type,
    /// Whether other files can call it.
    pub is_external: bool,
    /// False if it is only called, with no declaration in the user's text or in a header.
    pub is_declared: bool,
    /// Whether it comes from our C library: a built-in header declares it or a model is its body,
    /// and the user's text does not define it.
    pub is_library: bool,
    /// If so, and if it has no body, its address may be null.
    pub is_weak: bool,
    /// Whether it is named other than in a direct call.
    pub is_address_taken: bool,
    pub is_used: bool,
    /// Whether its definition says so.
    pub is_inline: bool,
    /// Whether a declaration says so.
    pub never_returns: bool,
    /// Its priority, if it runs before `main`. Lower ones run first.
    pub constructor: Option<u16>,
    /// Its priority, if it runs at exit. Lower ones run last.
    pub destructor: Option<u16>,
    /// The parameters, counting from 0, that a `nonnull` attribute names.
    pub nonnull: Vec<usize>,
    /// From `access` attributes: a pointer parameter, and the one that counts its elements.
    pub extents: Vec<(usize, usize)>,
    pub body: Option<Box<Body>>,
}

#[derive(Debug, Default)]
pub struct Body {
    /// One for each parameter of the signature.
    pub parameters: Vec<Parameter>,
    /// The variable lengths in the types of the parameters, to be defined on entry, in order.
    pub lengths: Vec<ObjectId>,
    pub statements: Box<[Statement]>,
    pub label_count: u32,
    /// The labels whose address is taken.
    pub label_targets: Vec<LabelId>,
    /// Why the function cannot be analyzed. Otherwise it has no [`ExprKind::Unsupported`], except
    /// in ACSL, and no value of a type that is [`TypeKind::Unsupported`].
    pub skip: Option<Skip>,
}

#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub object: ObjectId,
    /// The `n` of `int a[n]`, which is evaluated on entry and is no part of the type.
    pub length: Option<ExprId>,
    /// Whether that is written `[static n]`.
    pub is_length_promised: bool,
}

#[derive(Debug)]
pub struct Skip {
    /// A plural, such as "complex numbers".
    pub features: &'static str,
    pub span: Span,
    /// All the functions that its text names.
    pub functions: Vec<FunctionId>,
    /// All the objects that its text names, but for the automatic ones.
    pub objects: Vec<ObjectId>,
}

impl Object {
    /// One with no name and no initializer, that nothing uses yet.
    pub(super) fn new(ty: Type, storage: Storage, span: Span) -> Object {
        Object {
            name: None,
            span,
            ty,
            storage,
            is_address_taken: false,
            is_used: false,
            is_library: false,
            is_weak: false,
            initializer: Initializer::None,
            cleanup: None,
        }
    }
}

impl Function {
    /// An external one that is not declared, and that nothing uses yet.
    pub(super) fn new(name: Rc<str>, ty: Type, span: Span) -> Function {
        Function {
            name,
            span,
            ty,
            is_external: true,
            is_declared: false,
            is_library: false,
            is_weak: false,
            is_address_taken: false,
            is_used: false,
            is_inline: false,
            never_returns: false,
            constructor: None,
            destructor: None,
            nonnull: vec![],
            extents: vec![],
            body: None,
        }
    }
}

/// Adds `item` to a pool, and gives its position.
pub(super) fn push<T>(pool: &mut Vec<T>, item: T) -> u32 {
    pool.push(item);
    pool.len() as u32 - 1
}

impl Program {
    #[inline]
    pub(super) fn add(&mut self, kind: ExprKind, ty: Type, span: Span) -> ExprId {
        ExprId(push(&mut self.pools.expressions, Expr { kind, ty, span }))
    }

    pub(super) fn add_list(&mut self, list: &[ExprId]) -> Arguments {
        let start = self.pools.arguments.len() as u32;
        self.pools.arguments.extend_from_slice(list);
        Arguments { start, end: start + list.len() as u32 }
    }

    /// The value of `id`, if it is an [`ExprKind::Integer`].
    pub fn integer(&self, id: ExprId) -> Option<&Int> {
        match self[id].kind {
            ExprKind::Integer(value) => Some(&self[value]),
            _ => None,
        }
    }

    /// All the expressions of all functions and initializers.
    pub fn expression_ids(&self) -> impl Iterator<Item = ExprId> + use<> {
        (0..self.pools.expressions.len() as u32).map(ExprId)
    }

    pub fn object_ids(&self) -> impl Iterator<Item = ObjectId> + use<> {
        (0..self.objects.len() as u32).map(ObjectId)
    }

    pub fn function_ids(&self) -> impl Iterator<Item = FunctionId> + use<> {
        (0..self.functions.len() as u32).map(FunctionId)
    }

    /// By how many bytes an index moves the pointer, or selects in the array, that `id` is.
    pub fn stride(&self, id: ExprId) -> Size {
        let element = self.types.element(self[id].ty).expect("this is a pointer or an array");
        self.types.size(element).expect("arithmetic needs a complete type")
    }

    pub fn signature(&self, function: FunctionId) -> &Signature {
        self.types.signature(self[function].ty).expect("this is the type of a function")
    }

    /// The size of its type, and of what its initializer gives to a flexible array member. `None`
    /// if the type is incomplete.
    pub fn object_size(&self, object: ObjectId) -> Option<Size> {
        let Object { ty, ref initializer, .. } = self[object];
        let mut size = self.types.size(ty)?;
        if let (Initializer::Parts(parts), TypeKind::Record(_)) = (initializer, &self.types[ty]) {
            for part in parts.iter().filter(|part| !part.is_bit_field) {
                let bytes = self.types.fixed_size(self[part.value].ty).unwrap_or(0);
                size.bytes = size.bytes.max(part.bit_offset / 8 + bytes);
            }
        }
        Some(size)
    }
}
