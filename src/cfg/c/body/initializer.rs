//! The initializers of objects in memory.

use std::sync::Arc;

use crate::cfg::c::layout::{extent, scalar};
use crate::cfg::c::value::{Address, Number, Value};
use crate::cfg::c::{Home, Lowering};
use crate::cfg::{self, Storage};
use crate::source::Span;
use crate::syntax::c::typed::{ExprKind, Initializer, ObjectId, Part, Type};

/// With more constant parts, a local is copied from a static object that has them.
const MAX_STORES: usize = 8;

/// A part of an initializer that has been evaluated.
pub struct Piece<'a> {
    pub part: Part,
    pub ty: Type,
    pub content: Content<'a>,
}

pub enum Content<'a> {
    Value(Value),
    Bytes(&'a [u8]),
}

impl Piece<'_> {
    /// Where it starts, if it is a bit-field.
    pub fn first_bit(&self) -> Option<u64> {
        self.part.is_bit_field.then_some(self.part.bit_offset)
    }
}

impl<'a> Lowering<'a> {
    /// Runs the initializer of an automatic object that has a home, if it has one.
    pub(super) fn run_initializer(&mut self, id: ObjectId) {
        let object = &self.tree[id];
        match (&object.initializer, self.homes[id.0 as usize].clone()) {
            (&Initializer::Value(value), _) => {
                let value = self.value(value);
                self.initialize_with(id, value);
            }
            (Initializer::Parts(parts), Some(Home::Memory(home))) => {
                let pieces = self.pieces(parts);
                self.store_pieces(&home, pieces, object.span);
            }
            _ => {}
        }
    }

    /// Gives an automatic object that has a home its first value.
    pub(in crate::cfg::c) fn initialize_with(&mut self, id: ObjectId, value: Value) {
        let object = &self.tree[id];
        let place = self.object_place(id, object.span);
        self.write(place, object.ty, value);
    }

    /// Evaluates the parts, in an order that C leaves open.
    fn pieces(&mut self, parts: &[Part]) -> Vec<Piece<'a>> {
        let start = self.out.effects.position();
        let mut pieces = Vec::with_capacity(parts.len());
        for &part in parts {
            let middle = self.out.effects.position();
            pieces.push((self.piece(part), self.out.moment()));
            self.out.unordered(start, middle, self.tree[part.value].span);
        }
        for (piece, moment) in pieces.iter_mut().rev() {
            if let Content::Value(value) = &mut piece.content {
                self.out.keep(value, *moment);
            }
        }
        pieces.into_iter().map(|(piece, _)| piece).collect()
    }

    pub(in crate::cfg::c) fn piece(&mut self, part: Part) -> Piece<'a> {
        let (tree, ty) = (self.tree, self.tree[part.value].ty);
        let content = match tree[part.value].kind {
            ExprKind::Bytes(bytes) => Content::Bytes(&tree[bytes]),
            _ => Content::Value(self.value(part.value)),
        };
        Piece { part, ty, content }
    }

    fn store_pieces(&mut self, home: &Address, pieces: Vec<Piece<'_>>, span: Span) {
        let size = home.size.as_const().and_then(|size| size.to_i64()).unwrap_or(0) as u64;
        let is_long = pieces.len() > MAX_STORES
            || pieces.iter().any(|piece| matches!(piece.content, Content::Bytes(_)));
        if is_long && pieces.iter().all(|piece| self.fits_image(piece)) {
            let layout = home.named.map(|site| self.out.program[site].layout.clone());
            let template = self.template(&pieces, size, layout, span);
            return self.out.copy(home, &template, home.size.clone());
        }
        let covered = pieces.iter().try_fold(0, |end, piece| {
            let follows = !piece.part.is_bit_field && piece.part.bit_offset == 8 * end;
            follows.then(|| end + extent(&self.tree.types, piece.ty, None))
        });
        if covered != Some(size) {
            self.out.fill(home, home.size.clone(), cfg::Content::Byte(0.into()));
        }
        pieces.into_iter().for_each(|piece| self.store_piece(home, piece, span));
    }

    pub(in crate::cfg::c) fn store_piece(&mut self, home: &Address, piece: Piece<'_>, span: Span) {
        let (types, to) = (&self.tree.types, home.clone().plus(piece.part.bit_offset / 8));
        let bytes = extent(types, piece.ty, piece.first_bit());
        let from = match (scalar(types, piece.ty, piece.first_bit()), piece.content) {
            (Some(scalar), Content::Value(value)) => return self.out.store(&to, scalar, &value),
            (None, Content::Value(record)) => record.into_address(),
            (_, content) => {
                let part = Part { bit_offset: 0, ..piece.part };
                self.template(&[Piece { part, ty: piece.ty, content }], bytes, None, span)
            }
        };
        self.out.copy(&to, &from, Number::exactly(bytes).expr);
    }

    /// A constant object with these contents.
    fn template(
        &mut self,
        pieces: &[Piece<'_>],
        size: u64,
        layout: Option<Arc<cfg::Layout>>,
        span: Span,
    ) -> Address {
        let mut image = cfg::Image::default();
        pieces.iter().for_each(|piece| self.add_to_image(&mut image, piece));
        let layout = layout.unwrap_or_else(|| self.layout(pieces[0].ty));
        let id = self.out.new_object(Storage::Static { size, image: Some(image) }, layout, span);
        self.out.program[id].is_constant = true;
        Address::start_of(id, id.number().into(), Number::exactly(size).expr)
    }
}
