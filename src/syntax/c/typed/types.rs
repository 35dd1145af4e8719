//! Types, interned, and their sizes on the target.

use std::ops::{BitOr, Index};
use std::rc::Rc;

use impcheck_domains::{Int, IntType};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{FieldId, ObjectId};
use crate::target::{FloatFormat, Integer, Layout, Rank, Target};

/// A type with its qualifiers, which for an array are those of its elements. Index [`Types`] to
/// get its kind.
///
/// From the lowest bit up, it holds the qualifiers, an alignment that a typedef has asked for, and
/// a position in the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type(u32);

const QUALIFIER_BITS: u32 = 4;
const ALIGNMENT_BITS: u32 = 5;
const POSITION_SHIFT: u32 = QUALIFIER_BITS + ALIGNMENT_BITS;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Qualifiers(u32);

impl Qualifiers {
    pub const NONE: Qualifiers = Qualifiers(0);
    pub const CONST: Qualifiers = Qualifiers(1);
    pub const VOLATILE: Qualifiers = Qualifiers(2);
    pub const ATOMIC: Qualifiers = Qualifiers(4);
    pub const RESTRICT: Qualifiers = Qualifiers(8);
}

impl BitOr for Qualifiers {
    type Output = Qualifiers;
    fn bitor(self, other: Qualifiers) -> Qualifiers {
        Qualifiers(self.0 | other.0)
    }
}

impl Type {
    pub const VOID: Type = Type::at(0);
    pub const BOOL: Type = Type::at(1);
    pub const CHAR: Type = Type::at(2);
    /// ACSL's unbounded integers. Nothing is wrapped into it or checked against it.
    pub const LOGIC: Type = Type::at(3);
    pub const INT: Type = Type::standard(Rank::Int.signed());

    const fn at(position: u32) -> Type {
        Type(position << POSITION_SHIFT)
    }

    fn position(self) -> usize {
        (self.0 >> POSITION_SHIFT) as usize
    }

    pub const fn standard(integer: Integer) -> Type {
        Type::at(4 + 2 * integer.rank as u32 + integer.is_signed as u32)
    }

    pub fn qualifiers(self) -> Qualifiers {
        Qualifiers(self.0 % (1 << QUALIFIER_BITS))
    }

    /// Whether it has any of these.
    pub fn has(self, qualifiers: Qualifiers) -> bool {
        self.0 & qualifiers.0 != 0
    }

    pub fn with(self, qualifiers: Qualifiers) -> Type {
        Type(self.0 | qualifiers.0)
    }

    pub fn unqualified(self) -> Type {
        Type::at(self.0 >> POSITION_SHIFT)
    }

    /// Unlike [`Type::unqualified`], this keeps an alignment that a typedef has asked for.
    pub fn without_qualifiers(self) -> Type {
        Type(self.0 - self.qualifiers().0)
    }

    /// The same type with another alignment, which is a power of two below 2^31.
    pub fn aligned(self, bytes: u64) -> Type {
        Type(self.unqualified().0 | (bytes.ilog2() + 1) << QUALIFIER_BITS).with(self.qualifiers())
    }

    fn stated_alignment(self) -> Option<u64> {
        ((self.0 >> QUALIFIER_BITS) % (1 << ALIGNMENT_BITS)).checked_sub(1).map(|log| 1 << log)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TypeKind {
    Void,
    /// The type of a bit-field has only as many bits as the field.
    Integer(IntType, Identity),
    /// The number tells apart types of one format: 0 for `float`, 1 for `double`, 2 for
    /// `long double`, and more for others.
    Float(FloatFormat, u8),
    Pointer(Type),
    /// The element has no qualifiers: see [`Types::element`].
    Array(Type, Length),
    /// A struct or a union, by its position in [`Types::records`].
    Record(u32),
    Function(Rc<Signature>),
    /// A type whose values are not modelled, by a plural such as "complex numbers". Its size is 0
    /// if that is not known either.
    Unsupported {
        features: &'static str,
        size: u64,
        align: u64,
    },
}

/// What tells apart the integer types that have the same values, and gives their size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Identity {
    Bool,
    /// Plain `char`.
    Char,
    Standard(Rank),
    /// With a number of its own.
    Enum(Rank, u32),
    /// `_BitInt`, which is never promoted.
    Precise(Rank),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Length {
    Fixed(u64),
    /// The value of an automatic integer with no name, which never changes.
    Variable(ObjectId),
    Unknown,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    pub result: Type,
    /// With no qualifiers, and with pointers for arrays and functions.
    pub parameters: Box<[Type]>,
    pub is_variadic: bool,
    /// Without one, a call may have any arguments, and only a definition has parameters.
    pub has_prototype: bool,
}

#[derive(Debug)]
pub struct Record {
    pub tag: Option<Rc<str>>,
    /// The first name that a typedef outside all functions gives it.
    pub alias: Option<Rc<str>>,
    pub is_union: bool,
    /// The number of the translation unit that declares it.
    pub unit: u32,
    /// `None` while it is incomplete.
    pub members: Option<Members>,
}

#[derive(Debug)]
pub struct Enum {
    /// The number of the translation unit that declares it.
    pub unit: u32,
    /// The values of its constants, in their order.
    pub values: Box<[Int]>,
}

#[derive(Debug)]
pub struct Members {
    /// Bit-fields with no name are left out.
    pub fields: Box<[FieldId]>,
    pub size: u64,
    pub align: u64,
}

#[derive(Clone, Debug)]
pub struct Field {
    /// `None` for an anonymous struct or union.
    pub name: Option<Rc<str>>,
    pub ty: Type,
    pub bit_offset: u64,
    /// If so, it has the bits of its type's [`IntType`].
    pub is_bit_field: bool,
    pub align: u64,
}

/// A number of bytes: `bytes` times the values of the `lengths`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Size {
    pub bytes: u64,
    pub lengths: SmallVec<[ObjectId; 2]>,
}

#[derive(Debug)]
pub struct Types {
    pub target: &'static Target,
    pub records: Vec<Record>,
    /// By the number in [`Identity::Enum`].
    pub enums: Vec<Enum>,
    kinds: Vec<TypeKind>,
    /// For each kind, how many types it takes to write it out with no typedef.
    weights: Vec<u32>,
    interned: FxHashMap<TypeKind, Type>,
}

impl Index<Type> for Types {
    type Output = TypeKind;
    #[inline]
    fn index(&self, ty: Type) -> &TypeKind {
        &self.kinds[ty.position()]
    }
}

impl Identity {
    pub fn rank(self) -> Rank {
        match self {
            Identity::Bool | Identity::Char => Rank::Char,
            Identity::Standard(rank) | Identity::Enum(rank, _) | Identity::Precise(rank) => rank,
        }
    }
}

impl Types {
    /// Starts with the types that are constants of [`Type`].
    pub fn new(target: &'static Target) -> Types {
        use Rank::{Char, Int, Int128, Long, LongLong, Short};
        let mut types = Types {
            target,
            records: vec![],
            enums: vec![],
            kinds: vec![],
            weights: vec![],
            interned: FxHashMap::default(),
        };
        let integer =
            |bits, signed, identity| TypeKind::Integer(IntType { bits, signed }, identity);
        types.intern(TypeKind::Void);
        types.intern(integer(1, false, Identity::Bool));
        types.intern(integer(8, target.is_char_signed, Identity::Char));
        types.intern(integer(u8::MAX, true, Identity::Standard(Int128)));
        for rank in [Char, Short, Int, Long, LongLong, Int128] {
            for each in [rank.unsigned(), rank.signed()] {
                types.intern(TypeKind::Integer(target.int_type(each), Identity::Standard(rank)));
            }
        }
        types
    }

    pub fn intern(&mut self, kind: TypeKind) -> Type {
        *self.interned.entry(kind).or_insert_with_key(|kind| {
            let weight = |ty: &Type| self.weights[ty.position()];
            let parts = match kind {
                TypeKind::Pointer(part) | TypeKind::Array(part, _) => weight(part),
                TypeKind::Function(it) => {
                    it.parameters.iter().map(weight).fold(weight(&it.result), u32::saturating_add)
                }
                _ => 0,
            };
            self.weights.push(parts.saturating_add(1));
            self.kinds.push(kind.clone());
            Type::at(self.kinds.len() as u32 - 1)
        })
    }

    /// Whether a walk over `ty` would take too long, or there is no room for many more types.
    pub fn is_too_complex(&self, ty: Type) -> bool {
        const MAX_WEIGHT: u32 = 10_000;
        self.weights[ty.position()] > MAX_WEIGHT
            || self.kinds.len() > 1 << (u32::BITS - POSITION_SHIFT - 1)
    }

    /// Gives an enum that was named before its definition the values of its constants.
    pub fn complete_enum(&mut self, ty: Type, kind: TypeKind) {
        self.interned.remove(&self.kinds[ty.position()]);
        self.interned.insert(kind.clone(), ty);
        self.kinds[ty.position()] = kind;
    }

    pub fn pointer_to(&mut self, pointee: Type) -> Type {
        self.intern(TypeKind::Pointer(pointee))
    }

    pub fn array_of(&mut self, element: Type, length: Length) -> Type {
        let array = self.intern(TypeKind::Array(element.without_qualifiers(), length));
        array.with(element.qualifiers())
    }

    pub fn is_array(&self, ty: Type) -> bool {
        matches!(self[ty], TypeKind::Array(..))
    }

    pub fn is_arithmetic(&self, ty: Type) -> bool {
        matches!(self[ty], TypeKind::Integer(..) | TypeKind::Float(..))
    }

    /// The plural that names `ty`, if its values are not modelled.
    pub fn unsupported(&self, ty: Type) -> Option<&'static str> {
        match self[ty] {
            TypeKind::Unsupported { features, .. } => Some(features),
            _ => None,
        }
    }

    #[inline]
    pub fn int_type(&self, ty: Type) -> Option<IntType> {
        match self[ty] {
            TypeKind::Integer(values, _) => Some(values),
            _ => None,
        }
    }

    /// The objects that are the lengths of arrays.
    pub fn variable_lengths(&self) -> impl Iterator<Item = ObjectId> {
        self.kinds.iter().filter_map(|kind| match *kind {
            TypeKind::Array(_, Length::Variable(length)) => Some(length),
            _ => None,
        })
    }

    pub fn is_bool(&self, ty: Type) -> bool {
        ty.unqualified() == Type::BOOL
    }

    pub fn is_pointer(&self, ty: Type) -> bool {
        matches!(self[ty], TypeKind::Pointer(_))
    }

    pub fn is_scalar(&self, ty: Type) -> bool {
        matches!(self[ty], TypeKind::Integer(..) | TypeKind::Float(..) | TypeKind::Pointer(_))
    }

    /// What a pointer points to, or an array holds, with its qualifiers.
    pub fn element(&self, ty: Type) -> Option<Type> {
        match self[ty] {
            TypeKind::Pointer(pointee) => Some(pointee),
            TypeKind::Array(element, _) => Some(element.with(ty.qualifiers())),
            _ => None,
        }
    }

    pub fn record(&self, ty: Type) -> Option<&Record> {
        match self[ty] {
            TypeKind::Record(position) => Some(&self.records[position as usize]),
            _ => None,
        }
    }

    /// Of a function, or of the one that a pointer points to.
    pub fn signature(&self, ty: Type) -> Option<&Rc<Signature>> {
        match &self[if let TypeKind::Pointer(pointee) = self[ty] { pointee } else { ty }] {
            TypeKind::Function(signature) => Some(signature),
            _ => None,
        }
    }

    /// `None` if the type is incomplete. As in gcc, `void` and functions have one byte.
    pub fn size(&self, mut ty: Type) -> Option<Size> {
        let mut size = Size { bytes: 1, lengths: SmallVec::new() };
        while let TypeKind::Array(element, length) = self[ty] {
            match length {
                Length::Fixed(length) => size.bytes = size.bytes.saturating_mul(length),
                Length::Variable(length) => size.lengths.push(length),
                Length::Unknown => return None,
            }
            ty = element;
        }
        size.bytes = size.bytes.saturating_mul(self.layout(ty)?.size);
        Some(size)
    }

    /// `None` if the type is incomplete, or has a variable length.
    pub fn fixed_size(&self, ty: Type) -> Option<u64> {
        self.size(ty).filter(|size| size.lengths.is_empty()).map(|size| size.bytes)
    }

    /// As a member of a struct. `None` for an incomplete record.
    pub fn align(&self, ty: Type) -> Option<u64> {
        self.layout(ty).map(|layout| layout.align)
    }

    /// That of an array is that of its elements.
    pub fn layout(&self, ty: Type) -> Option<Layout> {
        let plain = |size, align| Layout { size, align, preferred_align: align };
        let layout = match self[ty] {
            TypeKind::Void | TypeKind::Function(_) => plain(1, 1),
            TypeKind::Integer(_, identity) => self.target.integer(identity.rank()),
            TypeKind::Float(format, _) => self.target.float(format),
            TypeKind::Pointer(_) => self.target.pointer(),
            TypeKind::Array(element, _) => self.layout(element)?,
            TypeKind::Record(_) => {
                self.record(ty)?.members.as_ref().map(|it| plain(it.size, it.align))?
            }
            TypeKind::Unsupported { size, align, .. } => plain(size, align),
        };
        let is_lock_free = layout.size.is_power_of_two() && layout.size <= 16;
        let layout = match ty.has(Qualifiers::ATOMIC) && is_lock_free {
            true => {
                plain(layout.size, layout.size.min(self.target.biggest_align).max(layout.align))
            }
            false => layout,
        };
        Some(ty.stated_alignment().map_or(layout, |align| plain(layout.size, align)))
    }

    /// Whether C takes them for the same type. Records of different units need only the same tag.
    pub fn compatible(&self, a: Type, b: Type) -> bool {
        use TypeKind::{Array, Function, Integer, Pointer};
        if a.qualifiers() != b.qualifiers() {
            return false;
        }
        match (&self[a], &self[b]) {
            _ if a.unqualified() == b.unqualified() => true,
            (&Integer(a, Identity::Enum(x, _)), &Integer(b, Identity::Standard(y)))
            | (&Integer(a, Identity::Standard(x)), &Integer(b, Identity::Enum(y, _))) => {
                a == b && x == y
            }
            (&Integer(a, Identity::Enum(_, x)), &Integer(b, Identity::Enum(_, y))) => {
                a == b && self.enums[x as usize].unit != self.enums[y as usize].unit
            }
            (&Pointer(a), &Pointer(b)) => self.compatible(a, b),
            (&Array(_, Length::Fixed(x)), &Array(_, Length::Fixed(y))) if x != y => false,
            (&Array(a, _), &Array(b, _)) => self.compatible(a, b),
            (Function(a), Function(b)) => {
                let mut pairs = a.parameters.iter().zip(&b.parameters);
                let takes_the_same = a.is_variadic == b.is_variadic
                    && a.parameters.len() == b.parameters.len()
                    && pairs.all(|(&a, &b)| self.compatible(a, b));
                self.compatible(a.result, b.result)
                    && (takes_the_same || !a.has_prototype || !b.has_prototype)
            }
            _ => self.record(a).zip(self.record(b)).is_some_and(|(a, b)| {
                a.unit != b.unit && a.tag == b.tag && a.is_union == b.is_union
            }),
        }
    }
}
