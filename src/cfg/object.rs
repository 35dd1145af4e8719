//! The objects of a C program: all that lies in memory, or has an address.

use std::sync::Arc;

use impcheck_domains::Int;

use super::{FunctionId, ObjectId, Scalar};
use crate::source::Span;

/// One object that lives as long as the program, or a place that makes new ones.
#[derive(Clone, Debug)]
pub struct Object {
    /// The variable's or the function's name, or the allocating function's. May be empty.
    pub name: String,
    /// The declaration, the literal or the allocation.
    pub span: Span,
    pub storage: Storage,
    pub layout: Arc<Layout>,
    /// Whether the program may not write it: a string literal, or a static `const` object.
    pub is_constant: bool,
    /// Whether it holds any value at each read, however it is accessed: a thread, a signal handler
    /// or a device may write it.
    pub is_volatile: bool,
}

#[derive(Clone, Debug)]
pub enum Storage {
    /// Exists from the start. With no image, another file sets it up: it holds any value, which a
    /// run chooses at the first read, and a [`super::Memory::Foreign`] call may change it.
    Static { size: u64, image: Option<Image> },
    /// A function, which has an address and no bytes.
    Function,
    /// Made by [`super::Memory::Allocate`] in this function. It ends when it is released, or else
    /// when that call returns.
    Automatic(FunctionId),
    /// Made by [`super::Memory::Allocate`], and lives until it is released.
    Heap,
}

/// The first contents of a static object.
#[derive(Clone, Debug, Default)]
pub struct Image {
    /// The first bytes, least significant first. The others are zero, as are those of pointers.
    pub bytes: Vec<u8>,
    /// Sorted by position.
    pub pointers: Vec<Relocation>,
}

/// A pointer in an [`Image`], at the byte `position`, to a byte of a static object or a function.
#[derive(Clone, Copy, Debug)]
pub struct Relocation {
    pub position: u64,
    pub object: ObjectId,
    pub offset: i64,
}

/// How the source divides some memory. It gives names and guides precision, and has no meaning: any
/// bytes can be accessed as any type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Layout {
    /// Nothing is known, as of what `malloc` gives.
    Bytes,
    Scalar(Scalar),
    /// `stride` is the size of an element in bytes. A variable length is `None`.
    Array {
        element: Arc<Layout>,
        stride: u64,
        length: Option<u64>,
    },
    /// A struct or a union.
    Record(Vec<Field>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    /// Empty for an anonymous member.
    pub name: String,
    /// In bytes, from the start of the record.
    pub offset: u64,
    pub layout: Arc<Layout>,
}

/// The values of a pointer's `object` that stand for no object.
pub mod no_object {
    /// The pointer was never set.
    pub const UNSET: i64 = -1;
    /// The null pointer, and whatever arithmetic makes of it.
    pub const NULL: i64 = 0;
    /// An address that lies in no object of the program, such as a device's. The offset is the
    /// address, and the size is 0.
    pub const ABSOLUTE: i64 = 1;
}

impl ObjectId {
    /// The number of the first object in the table.
    pub const FIRST_NUMBER: i64 = 2;

    /// The value of a pointer's `object` for this static object or function. The objects that a
    /// run makes get numbers above all of these.
    pub fn number(self) -> Int {
        Int::new(ObjectId::FIRST_NUMBER + i64::from(self.0))
    }

    /// The inverse of [`Self::number`].
    pub fn with_number(number: &Int) -> Option<ObjectId> {
        u32::try_from(number.to_i64()?.checked_sub(ObjectId::FIRST_NUMBER)?).ok().map(ObjectId)
    }
}
