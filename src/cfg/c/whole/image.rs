//! The first bytes of the static objects in memory.

use impcheck_domains::{Int, IntType};

use crate::cfg::c::body::{Content, Piece};
use crate::cfg::c::layout::{extent, scalar};
use crate::cfg::c::value::{Shape, Value};
use crate::cfg::c::{Home, Lowering};
use crate::cfg::{self, Image, Relocation, Scalar, no_object};
use crate::syntax::c::typed::{Base, ExprId, ExprKind, Initializer, ObjectId, Part, Storage};

/// What lies further into an object is stored when the program starts.
const MAX_IMAGE_BYTES: u64 = 1 << 24;

impl Lowering<'_> {
    /// Completes the list of static objects with those that only initializers name.
    pub(super) fn build_images(&mut self) {
        let mut next = 0;
        while let Some(&id) = self.statics.all.get(next) {
            next += 1;
            for part in self.parts(id) {
                if let ExprKind::Address(Base::Object(other), _) = self.tree[part.value].kind
                    && self.homes[other.0 as usize].is_none()
                {
                    self.create_static(other, false);
                }
            }
            if !matches!(self.tree[id].storage, Storage::Undefined | Storage::Text) {
                self.build_image(id);
            }
        }
    }

    pub(super) fn build_image(&mut self, id: ObjectId) {
        let Home::Memory(home) = self.home(id) else { return };
        let mut built = Image::default();
        for part in self.parts(id) {
            if self.is_early(part) {
                let piece = self.piece(part);
                self.add_to_image(&mut built, &piece);
            }
        }
        if let Some(object) = home.named
            && let cfg::Storage::Static { image, .. } = &mut self.out.program[object].storage
        {
            *image = Some(built);
        }
    }

    fn parts(&self, id: ObjectId) -> Vec<Part> {
        match self.tree[id].initializer {
            Initializer::None => vec![],
            Initializer::Value(value) => vec![Part { bit_offset: 0, is_bit_field: false, value }],
            Initializer::Parts(ref parts) => parts.to_vec(),
        }
    }

    /// The parts that no image can hold.
    pub(super) fn late_parts(&self, id: ObjectId) -> Vec<Part> {
        self.parts(id).into_iter().filter(|&part| !self.is_early(part)).collect()
    }

    pub(super) fn has_plain_initializer(&self, id: ObjectId) -> bool {
        self.late_parts(id).is_empty()
    }

    fn is_early(&self, part: Part) -> bool {
        part.bit_offset / 8 < MAX_IMAGE_BYTES && self.is_plain(part.value)
    }

    /// Whether a part of a static initializer takes no instruction to compute.
    pub(super) fn is_plain(&self, id: ExprId) -> bool {
        match (self.tree[id].kind, self.shape_of(id)) {
            (ExprKind::Address(Base::Object(object), _), Shape::Pointer) => {
                self.has_known_extent(object)
            }
            (ExprKind::Address(Base::Function(function), _), Shape::Pointer) => {
                !self.may_be_absent(function)
            }
            (ExprKind::Address(..), Shape::Pointer)
            | (ExprKind::Integer(_), Shape::Integer(_))
            | (ExprKind::Float(_), Shape::Float(_))
            | (ExprKind::Bytes(_), _) => true,
            _ => false,
        }
    }

    pub(in crate::cfg::c) fn fits_image(&self, piece: &Piece<'_>) -> bool {
        let is_constant = match &piece.content {
            Content::Value(value) => self.shape(piece.ty).is_scalar() && value.is_constant(),
            Content::Bytes(_) => true,
        };
        is_constant && piece.part.bit_offset / 8 < MAX_IMAGE_BYTES
    }

    /// The piece must be a constant. It replaces what earlier ones have put in its place.
    pub(in crate::cfg::c) fn add_to_image(&self, image: &mut Image, piece: &Piece<'_>) {
        let (types, position) = (&self.tree.types, piece.part.bit_offset / 8);
        let (start, length) =
            (position as usize, extent(types, piece.ty, piece.first_bit()) as usize);
        let pointer_bytes = u64::from(self.out.program.pointer_bytes);
        let first = image.pointers.partition_point(|it| it.position + pointer_bytes <= position);
        let after = image.pointers.partition_point(|it| it.position < position + length as u64);
        image.pointers.drain(first..after.max(first));
        let value = match &piece.content {
            Content::Value(value) => value,
            Content::Bytes(bytes) => {
                let bytes = &bytes[..bytes.len().min(length)];
                image.bytes.resize(image.bytes.len().max(start + bytes.len()), 0);
                image.bytes.iter_mut().skip(start).take(length).for_each(|byte| *byte = 0);
                return image.bytes[start..][..bytes.len()].copy_from_slice(bytes);
            }
        };
        let constant = |at| value.parts().nth(at).and_then(|it| it.as_const()).expect("a constant");
        let (bits, width, shift) = match (scalar(types, piece.ty, piece.first_bit()), value) {
            (Some(Scalar::Integer { ty, shift }), _) => (low_bits(constant(0)), ty.bits, shift),
            (Some(Scalar::Float(format)), _) => {
                (format.bits(low_bits(constant(0)) as i128), format.rank_type().bits, 0)
            }
            (_, Value::Pointer(address))
                if !address.is_in(no_object::NULL) && !address.is_in(no_object::ABSOLUTE) =>
            {
                let object = address.named.expect("a constant pointer names its object");
                let offset = low_bits(constant(1)) as i64;
                image.pointers.insert(first, Relocation { position, object, offset });
                (0, 8 * pointer_bytes as u8, 0)
            }
            _ => (low_bits(constant(1)), 8 * pointer_bytes as u8, 0),
        };
        image.bytes.resize(image.bytes.len().max(start + length), 0);
        put_bits(&mut image.bytes[start..], bits, width, shift);
    }
}

/// In two's complement.
fn low_bits(value: &Int) -> u128 {
    let wrapped = || IntType { bits: 128, signed: true }.wrap(value).to_i128();
    value.to_i128().or_else(wrapped).expect("it was wrapped") as u128
}

fn put_bits(bytes: &mut [u8], bits: u128, width: u8, shift: u8) {
    let (width, shift) = (usize::from(width), usize::from(shift));
    if shift == 0 && width % 8 == 0 {
        return bytes[..width / 8].copy_from_slice(&bits.to_le_bytes()[..width / 8]);
    }
    for bit in 0..width {
        let (byte, place) = (&mut bytes[(shift + bit) / 8], (shift + bit) % 8);
        *byte = *byte & !(1 << place) | ((bits >> bit) as u8 & 1) << place;
    }
}
