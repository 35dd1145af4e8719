//! A series of calls of a library's entry points, with all that its caller makes for them.

mod inputs;

use impcheck_domains::Int;

pub use self::inputs::{Decoder, encode, is_series, marker};
use crate::cfg::callers::{Declaration, Extent, Kind, Reference};
use crate::target::Rank;

/// The most elements that the caller gives an object.
pub const MAX_ELEMENTS: u64 = 1 << 17;
/// The zeros that follow the numbers at a pointer of unknown extent.
const SPARE_ELEMENTS: u64 = 1024;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EntryCall {
    /// A position in [`crate::cfg::callers::Callers::entries`].
    pub entry: usize,
    pub arguments: Vec<Value>,
    /// The arguments for `...`.
    pub extras: Vec<Extra>,
}

/// The value of a parameter, a member or an element. For a pointer, all but [`Value::Null`] and
/// [`Value::Earlier`] give the contents of a new object.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    /// An integer, or the rank of a float.
    Number(Int),
    /// The first bytes, and then zeros.
    Bytes(Vec<u8>),
    /// The first elements and then zeros, or the members of a record.
    Parts(Vec<Value>),
    /// No value. A call that reads one was not meant to come first.
    Unset,
    /// A record whose members are zero if the library assigns them, and else unset.
    Zeroed,
    Null,
    Earlier(Handle),
}

/// The record that an earlier call was given, has stored through a pointer, or has returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Handle {
    pub call: usize,
    /// The position of a parameter, or their number for the result.
    pub slot: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Extra {
    /// Signed, and at least an `int`.
    Integer(Rank, Int),
    /// The rank of a `double`.
    Double(Int),
    /// An array of exactly these characters.
    Text(Vec<u8>),
}

impl Value {
    pub fn number(&self) -> Option<&Int> {
        if let Value::Number(number) = self { Some(number) } else { None }
    }

    /// How many bytes or parts are given.
    pub fn len(&self) -> usize {
        match self {
            Value::Bytes(bytes) => bytes.len(),
            Value::Parts(parts) => parts.len(),
            Value::Number(_) | Value::Unset | Value::Zeroed | Value::Null | Value::Earlier(_) => 0,
        }
    }

    /// How many elements the new object has, given the values beside this one.
    pub fn count(&self, reference: &Reference, siblings: &[Value]) -> Option<u64> {
        let given = self.len() as u64;
        let count = match reference.extent {
            Extent::String => given + 1,
            Extent::Counted(length) => siblings.get(length)?.number()?.to_i64()?.try_into().ok()?,
            Extent::Fixed(count) => count,
            Extent::Unknown if is_numeric(&reference.element) => given + SPARE_ELEMENTS,
            Extent::Unknown => given.max(1),
        };
        (count <= MAX_ELEMENTS).then_some(count)
    }
}

/// Whether an array of these holds nothing but numbers.
pub fn is_numeric(element: &Declaration) -> bool {
    match &element.kind {
        Kind::Void | Kind::Integer(_) | Kind::Float(_) => true,
        Kind::Array(inner, _) => is_numeric(inner),
        Kind::Pointer(_) | Kind::Record(_) | Kind::Function | Kind::Opaque => false,
    }
}

/// The record of which a parameter or a result can give a [`Handle`].
pub fn handle_record(declaration: &Declaration) -> Option<usize> {
    declaration.pointed_record().or_else(|| declaration.reference()?.element.pointed_record())
}
