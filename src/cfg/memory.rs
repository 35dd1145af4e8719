//! The instructions on memory.
//!
//! An object is a row of bytes, and a pointer is three integers. So pointer arithmetic, null tests
//! and the checks of bounds are ordinary assignments and conditions, which every numeric domain
//! understands. To a domain that knows nothing of memory, an instruction here only gives arbitrary
//! values to its targets.

use std::slice;

use impcheck_domains::{Expr, IntType, Interval, Var};

use super::{CheckId, Choice, FloatFormat, ObjectId, no_object};
use crate::source::Span;

/// The object, the offset in bytes, and the size of the object in bytes.
///
/// The first is an [`ObjectId::number`], the number of an object that the run made, or one of
/// [`no_object`]. It is only ever copied, compared, or set to a constant. The size follows from it,
/// and is carried along so that a check of bounds needs no memory. Offsets wrap in [`OFFSET`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pointer<T = Expr>(pub [T; 3]);

/// The type of an offset, on every target.
pub const OFFSET: IntType = IntType { bits: 64, signed: true };
/// No object has more bytes. A larger allocation fails.
pub const MAX_OBJECT_BYTES: i64 = 1 << 48;

impl<T> Pointer<T> {
    pub fn object(&self) -> &T {
        &self.0[0]
    }

    pub fn offset(&self) -> &T {
        &self.0[1]
    }

    pub fn size(&self) -> &T {
        &self.0[2]
    }
}

impl Pointer<Interval> {
    /// The values that each part can have.
    pub fn ranges() -> Pointer<Interval> {
        let objects = Interval::between(no_object::UNSET, i64::MAX);
        Pointer([objects, OFFSET.range(), Interval::between(0, MAX_OBJECT_BYTES)])
    }
}

impl Pointer<Var> {
    /// The variables of the pointer whose object is in `object`.
    pub fn starting_at(object: Var) -> Pointer<Var> {
        Pointer([0, 1, 2].map(|part| Var(object.0 + part)))
    }
}

impl From<Pointer<Var>> for Pointer {
    fn from(vars: Pointer<Var>) -> Pointer {
        Pointer(vars.0.map(Expr::Var))
    }
}

/// How a value lies in memory. Every target puts the least significant byte first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    /// `ty.bits` bits, from bit `shift` (below 8) of the first byte. Only a bit-field has a shift or
    /// part of a byte; a `_Bool` is stored as an `unsigned char`.
    Integer { ty: IntType, shift: u8 },
    /// The variable holds the value's [rank](FloatFormat::rank), and memory its bits.
    Float(FloatFormat),
    /// As many bytes as [`super::Program::pointer_bytes`].
    Pointer,
}

impl Scalar {
    pub fn shift(self) -> u8 {
        if let Scalar::Integer { shift, .. } = self { shift } else { 0 }
    }

    /// How many bits it takes, where a pointer has `pointer_bytes`.
    pub fn bits(self, pointer_bytes: u8) -> u64 {
        match self {
            Scalar::Integer { ty, .. } => ty.bits.into(),
            Scalar::Float(format) => format.rank_type().bits.into(),
            Scalar::Pointer => 8 * u64::from(pointer_bytes),
        }
    }
}

/// An instruction on memory. Lowering has put the checks before it: each access lies within a live
/// object, unless it has no bytes.
#[derive(Clone, Debug)]
pub enum Memory {
    /// Reads an integer or a float. If it is unset, a run chooses its value here, and keeps it.
    Load {
        target: Var,
        from: Pointer,
        scalar: Scalar,
        span: Span,
    },
    /// Reads a pointer. Bytes that were stored as an integer are read as by [`Memory::FromAddress`],
    /// and unset ones give [`no_object::UNSET`].
    LoadPointer {
        target: Pointer<Var>,
        from: Pointer,
        span: Span,
    },
    /// Writes an integer or a float, which its type holds.
    Store {
        to: Pointer,
        scalar: Scalar,
        value: Expr,
    },
    StorePointer {
        to: Pointer,
        value: Pointer,
    },
    /// Copies as `memmove` does. Pointers stay pointers, and unset bytes stay unset.
    Copy {
        to: Pointer,
        from: Pointer,
        bytes: Expr,
    },
    Fill {
        to: Pointer,
        bytes: Expr,
        content: Content,
    },
    /// Counts the bytes from `from` that come before the first one equal to `byte`, but no more
    /// than `limit`, which stays within the object. With a `byte` of 0, this is `strnlen`.
    Find {
        target: Var,
        from: Pointer,
        byte: Expr,
        limit: Expr,
        span: Span,
    },
    /// Counts the first bytes that are equal in both places, but no more than `limit`, which stays
    /// within both objects.
    Match {
        target: Var,
        operands: [Pointer; 2],
        limit: Expr,
        span: Span,
    },
    /// Makes a new object of `size` bytes, all unset, and gives `target` its number. It never fails:
    /// where an allocation may, a [`Choice::Allocation`] comes first.
    Allocate {
        target: Var,
        site: ObjectId,
        size: Expr,
    },
    /// Ends an object's life. Does nothing if `object` is null, or has ended.
    Release {
        object: Expr,
        span: Span,
    },
    /// Fails the run unless the object has the property.
    Require {
        check: CheckId,
        object: Expr,
        property: Property,
    },
    /// Gives the address of a pointer, as an unsigned integer. From then on the object is exposed.
    AddressOf {
        target: Var,
        pointer: Pointer,
    },
    /// Gives the null pointer for 0, a pointer into the exposed object that has this address or ends
    /// there, or else an absolute one.
    FromAddress {
        target: Pointer<Var>,
        address: Expr,
    },
    /// What code outside the program does, given these pointers.
    Foreign(Foreign),
}

/// What [`Memory::Fill`] puts in each byte.
#[derive(Clone, Debug)]
pub enum Content {
    /// A number from 0 to 255.
    Byte(Expr),
    /// Any value, which a run chooses when it is first read. [`Choice::Unset`] makes the bytes unset.
    Any(Choice),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Property {
    /// Its life has not ended. What is no object has this property.
    Alive,
    /// It is not constant, and no function.
    Writable,
    /// It is a heap object that has not been freed.
    Freeable,
    /// It is a function or an absolute address, or the outside world owns it.
    Callable,
}

/// The arguments escape, with all that they lead to. Then each object that has ever escaped may be
/// written, and freed if it is on the heap.
///
/// A run does none of that: it stands for an outside world that only returns values.
#[derive(Clone, Debug)]
pub struct Foreign {
    pub arguments: Vec<Argument>,
    /// Gets null, or a pointer into an object that has escaped or that the outside world owns. In a
    /// run it is never a function, and it is [`Choice::Untracked`] once it is used.
    pub result: Option<Pointer<Var>>,
    /// False where the outside world only hands over a pointer, as to an entry point.
    pub has_effects: bool,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Argument {
    pub pointer: Pointer,
    /// Whether the parameter points to `const`. That protects this object, but not those that it
    /// leads to.
    pub is_const: bool,
}

/// The variable arguments of a call lie in one object, in slots of this many bytes. A slot starts
/// with the value, or with a pointer to a copy of a struct.
pub const SLOT_BYTES: i64 = 24;
/// Where in its slot the byte lies that tells an argument's [`SlotKind`].
pub const SLOT_KIND_OFFSET: i64 = 16;

/// The type of a variable argument, after the default promotions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum SlotKind {
    Integer16 = 1,
    Integer32,
    Integer64,
    Integer128,
    Double,
    LongDouble,
    Pointer,
    Record,
}

impl Memory {
    /// The variables that this writes.
    pub fn targets(&self) -> &[Var] {
        match self {
            Memory::Load { target, .. }
            | Memory::Find { target, .. }
            | Memory::Match { target, .. }
            | Memory::Allocate { target, .. }
            | Memory::AddressOf { target, .. } => slice::from_ref(target),
            Memory::LoadPointer { target, .. } | Memory::FromAddress { target, .. } => &target.0,
            Memory::Foreign(call) => call.result.as_ref().map_or(&[], |result| &result.0),
            Memory::Store { .. }
            | Memory::StorePointer { .. }
            | Memory::Copy { .. }
            | Memory::Fill { .. }
            | Memory::Release { .. }
            | Memory::Require { .. } => &[],
        }
    }

    /// Visits each operand.
    pub fn for_each_expr(&self, visit: &mut impl FnMut(&Expr)) {
        self.operands(|pointers, numbers| {
            let parts = pointers.iter().flat_map(|pointer| &pointer.0);
            parts.chain(numbers.iter().copied()).for_each(&mut *visit);
        });
    }

    /// Visits each operand that is a whole pointer.
    pub fn for_each_pointer(&self, mut visit: impl FnMut(&Pointer)) {
        self.operands(|pointers, _| pointers.iter().copied().for_each(&mut visit));
    }

    fn operands(&self, mut visit_all: impl FnMut(&[&Pointer], &[&Expr])) {
        match self {
            Memory::Load { from: pointer, .. }
            | Memory::LoadPointer { from: pointer, .. }
            | Memory::AddressOf { pointer, .. } => visit_all(&[pointer], &[]),
            Memory::Store { to, value, .. } => visit_all(&[to], &[value]),
            Memory::StorePointer { to, value } => visit_all(&[to, value], &[]),
            Memory::Copy { to, from, bytes } => visit_all(&[to, from], &[bytes]),
            Memory::Fill { to, bytes, content: Content::Byte(byte) } => {
                visit_all(&[to], &[bytes, byte]);
            }
            Memory::Fill { to, bytes, content: Content::Any(_) } => visit_all(&[to], &[bytes]),
            Memory::Find { from, byte, limit, .. } => visit_all(&[from], &[byte, limit]),
            Memory::Match { operands: [a, b], limit, .. } => visit_all(&[a, b], &[limit]),
            Memory::Allocate { size: number, .. }
            | Memory::Release { object: number, .. }
            | Memory::Require { object: number, .. }
            | Memory::FromAddress { address: number, .. } => visit_all(&[], &[number]),
            Memory::Foreign(call) => {
                call.arguments.iter().for_each(|each| visit_all(&[&each.pointer], &[]));
            }
        }
    }
}
