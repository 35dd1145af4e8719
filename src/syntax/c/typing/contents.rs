//! What an object starts with, as its initializer is read. Later values replace earlier ones.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Result, Typer};
use crate::syntax::c::ast;
use crate::syntax::c::typed::{ExprId, ExprKind, Initializer, ObjectId, Part, Type, TypeKind};

/// A part of the object.
#[derive(Clone, Copy)]
pub struct Slot {
    pub ty: Type,
    pub bit_offset: u64,
    pub is_bit_field: bool,
}

#[derive(Default)]
pub struct Contents {
    /// By where each starts and ends, in bits. Of two that start together the longer comes first.
    pub parts: BTreeMap<(u64, Reverse<u64>), Part>,
    /// The position of the member that each union holds.
    pub unions: FxHashMap<(u64, Type), u64>,
    /// How many elements the outermost array has been given.
    pub length: u64,
    /// Whether a range repeats what is being read.
    pub is_repeated: bool,
}

impl Contents {
    /// Takes back what lies wholly within these bits.
    pub fn clear(&mut self, start: u64, end: u64) {
        if start < end && self.parts.last_key_value().is_some_and(|(key, _)| key.0 >= start) {
            let range = (start, Reverse(end))..(end, Reverse(u64::MAX));
            self.parts.extract_if(range, |_, _| true).for_each(drop);
        }
    }
}

impl Typer<'_> {
    /// Where `slot` ends, in bits. An array with no length has no end.
    pub(super) fn end_of(&self, slot: Slot) -> u64 {
        let types = &self.program.types;
        let bits = match types.int_type(slot.ty) {
            Some(values) if slot.is_bit_field => Some(values.bits.into()),
            _ => types.fixed_size(slot.ty).map(|bytes| 8 * bytes),
        };
        bits.map_or(u64::MAX, |bits| slot.bit_offset.saturating_add(bits))
    }

    /// Whether `id` is a string that can fill an array of this type.
    pub(super) fn is_text_for(&self, ty: Type, id: ast::ExprId) -> bool {
        let types = &self.program.types;
        let (ast::ExprKind::Text(parts), &TypeKind::Array(element, _)) =
            (&self.unit[id].kind, &types[ty])
        else {
            return false;
        };
        types
            .int_type(element)
            .is_some_and(|it| u64::from(it.bits) == 8 * self.text_element(parts).1)
    }

    pub(super) fn store_text(
        &mut self,
        slot: Slot,
        id: ast::ExprId,
        is_whole: bool,
        contents: &mut Contents,
    ) -> Result<()> {
        let ast::Expr { kind: ast::ExprKind::Text(ref parts), span } = self.unit[id] else {
            unreachable!("the caller has seen a string")
        };
        let mut text = self.text(parts, span)?;
        if is_whole {
            contents.length = text.bytes.len() as u64 / self.text_element(parts).1;
        }
        let room = self.program.types.fixed_size(slot.ty).and_then(|it| usize::try_from(it).ok());
        text.bytes.truncate(room.unwrap_or(usize::MAX));
        contents.clear(slot.bit_offset, self.end_of(slot));
        if !text.bytes.is_empty() {
            let value = self.bytes(text, span);
            self.put(Slot { ty: self.type_of(value), ..slot }, value, contents);
        }
        Ok(())
    }

    pub(super) fn store(
        &mut self,
        slot: Slot,
        value: ExprId,
        contents: &mut Contents,
    ) -> Result<()> {
        if contents.is_repeated && self.has_effects(value) {
            self.skip("side effects in the initializers of ranges", self.program[value].span);
        }
        let value = self.assigned(value, slot.ty)?;
        if self.context.is_static
            && self.is_aggregate(slot.ty)
            && let ExprKind::Load(place) = self.program[value].kind
            && let Some((source, start)) = self.constant_record(place)
        {
            let count = self.copy(slot, source, start, contents);
            return self.count_repeats(count, self.program[value].span);
        }
        let value = self.initial_value(value, slot.ty)?;
        self.put(slot, value, contents);
        Ok(())
    }

    /// gcc lets a static record start as a copy of a constant one, or of a union made by a cast.
    fn constant_record(&mut self, place: ExprId) -> Option<(ObjectId, u64)> {
        let (object, start) = match self.program[place].kind {
            ExprKind::Define(object) => (object, 0),
            _ => self.constant_place(place).ok()?,
        };
        let Initializer::Parts(mut parts) = std::mem::take(&mut self.program[object].initializer)
        else {
            return None;
        };
        let is_constant = parts.iter_mut().all(|part| {
            matches!(self.program[part.value].kind, ExprKind::Bytes(_))
                || self.folded(part.value).map(|value| part.value = value).is_ok()
        });
        self.program[object].initializer = Initializer::Parts(parts);
        is_constant.then_some((object, start))
    }

    /// Gives the number of parts that it has looked at.
    fn copy(&self, slot: Slot, source: ObjectId, start: u64, contents: &mut Contents) -> u64 {
        let Initializer::Parts(parts) = &self.program[source].initializer else { return 0 };
        let end = self.end_of(Slot { bit_offset: start, ..slot });
        contents.clear(slot.bit_offset, self.end_of(slot));
        for &Part { bit_offset, is_bit_field, value } in parts {
            if (start..end).contains(&bit_offset) {
                let bit_offset = slot.bit_offset + (bit_offset - start);
                self.put(
                    Slot { ty: self.type_of(value), bit_offset, is_bit_field },
                    value,
                    contents,
                );
            }
        }
        parts.len() as u64
    }

    fn put(&self, slot: Slot, value: ExprId, contents: &mut Contents) {
        let (Slot { bit_offset, is_bit_field, .. }, end) = (slot, self.end_of(slot));
        contents.clear(bit_offset, end);
        contents.parts.insert((bit_offset, Reverse(end)), Part { bit_offset, is_bit_field, value });
    }
}
