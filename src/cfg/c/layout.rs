//! How the types of the tree lie in memory.

use std::sync::Arc;

use impcheck_domains::Op;
use rustc_hash::FxHashMap;

use super::Lowering;
use super::value::{BYTE, Number};
use crate::cfg::{Field, Layout, Scalar};
use crate::source::Span;
use crate::syntax::c::typed::{Length, Size, Type, TypeKind, Types};

pub type Layouts = FxHashMap<Type, Arc<Layout>>;

/// How a value of `ty` is stored, if it is a scalar. Only a bit-field has a `first_bit`.
pub fn scalar(types: &Types, ty: Type, first_bit: Option<u64>) -> Option<Scalar> {
    Some(match (&types[ty], first_bit) {
        (&TypeKind::Integer(ty, _), Some(bit)) => Scalar::Integer { ty, shift: (bit % 8) as u8 },
        _ if types.is_bool(ty) => Scalar::Integer { ty: BYTE, shift: 0 },
        (&TypeKind::Integer(ty, _), None) => Scalar::Integer { ty, shift: 0 },
        (&TypeKind::Float(format, _), _) => Scalar::Float(format),
        (TypeKind::Pointer(_), _) => Scalar::Pointer,
        _ => return None,
    })
}

/// The bytes that an access to a `ty` covers.
pub fn extent(types: &Types, ty: Type, first_bit: Option<u64>) -> u64 {
    match first_bit.zip(types.int_type(ty)) {
        Some((bit, ty)) => (bit % 8 + u64::from(ty.bits)).div_ceil(8),
        None => types.fixed_size(ty).unwrap_or(0),
    }
}

impl Lowering<'_> {
    pub(super) fn layout(&mut self, ty: Type) -> Arc<Layout> {
        let (tree, ty) = (self.tree, ty.unqualified());
        if let Some(layout) = self.layouts.get(&ty) {
            return Arc::clone(layout);
        }
        let members = tree.types.record(ty).and_then(|record| record.members.as_ref());
        let layout = match (&tree.types[ty], members) {
            (&TypeKind::Array(element, Length::Fixed(length)), _) => {
                self.array_layout(element, Some(length))
            }
            (&TypeKind::Array(element, _), _) => self.array_layout(element, None),
            (_, Some(members)) => {
                let fields = members.fields.iter().map(|&id| {
                    let field = &tree[id];
                    let bits = scalar(&tree.types, field.ty, Some(field.bit_offset));
                    let layout = match bits.filter(|_| field.is_bit_field) {
                        Some(bits) => Arc::new(Layout::Scalar(bits)),
                        None => self.layout(field.ty),
                    };
                    let name = field.name.as_deref().unwrap_or_default().to_owned();
                    Field { name, offset: field.bit_offset / 8, layout }
                });
                Arc::new(Layout::Record(fields.collect()))
            }
            _ => Arc::new(scalar(&tree.types, ty, None).map_or(Layout::Bytes, Layout::Scalar)),
        };
        self.layouts.insert(ty, Arc::clone(&layout));
        layout
    }

    pub(super) fn array_layout(&mut self, element: Type, length: Option<u64>) -> Arc<Layout> {
        let (stride, element) = (self.tree.types.fixed_size(element), self.layout(element));
        match stride.filter(|&stride| stride > 0 && *element != Layout::Bytes) {
            Some(stride) => Arc::new(Layout::Array { element, stride, length }),
            None => Arc::new(Layout::Bytes),
        }
    }

    /// The number of bytes, which is not wrapped.
    pub(super) fn size(&mut self, size: Size, span: Span) -> Number {
        size.lengths.into_iter().fold(Number::exactly(size.bytes), |product, length| {
            product.apply(Op::Mul, self.object_value(length, span).into_number())
        })
    }
}
