//! The common accesses, done quickly: within one cell of a live object that is not volatile.
//!
//! Each gives `None`, and changes nothing, if the access is of another kind. So one that succeeds
//! has also passed the checks of `null`, `lifetime` and `bounds`, and a write that of constants.

use super::contents::mask;
use super::{Cell, Memory, Object, Place};
use crate::cfg::{Pointer, no_object};

impl Object {
    /// The place in its cell of a field of `width` bits, if it can be accessed quickly.
    #[inline(always)]
    fn locate(&self, offset: u64, shift: u32, width: u32) -> Option<u32> {
        let start = 8 * (offset % 8) as u32 + shift;
        let size = self.contents.size();
        let is_inside = offset < size && u64::from(shift + width) <= 8 * (size - offset);
        (is_inside && start + width <= 64 && self.end.is_none() && !self.is_volatile)
            .then_some(start)
    }
}

impl Memory<'_> {
    #[inline(always)]
    fn quick_cell(&self, place: Place, shift: u32, width: u32) -> Option<(&Object, Cell)> {
        let (object, offset) = (self.object(place.object)?, place.offset as u64);
        let start = object.locate(offset, shift, width)?;
        Some((object, object.contents.cell(offset).part(start, width)))
    }

    /// Reads `width` bits, at most 64, if all are set.
    #[inline(always)]
    pub fn quick_read(&self, place: Place, shift: u32, width: u32) -> Option<u64> {
        let (_, cell) = self.quick_cell(place, shift, width)?;
        (cell.set == mask(width)).then_some(cell.bits)
    }

    #[inline(always)]
    pub fn quick_write(&mut self, place: Place, shift: u32, width: u32, bits: u64) -> Option<()> {
        let object = self.object_mut(place.object).filter(|object| !object.is_constant)?;
        let start = object.locate(place.offset as u64, shift, width)?;
        let cell = object.contents.cell_mut(place.offset as u64)?;
        let breaks_tag = !(shift | width).is_multiple_of(8) && cell.tags() != 0;
        (!breaks_tag).then(|| cell.replace(start, width, Cell::known(bits)))
    }

    #[inline(always)]
    pub fn quick_read_pointer(&self, place: Place) -> Option<Pointer<i64>> {
        let (object, cell) = self.quick_cell(place, 0, self.width)?;
        if cell == Cell::pointer(self.width) {
            return object.contents.pointer(place.offset as u64, self.width);
        }
        (cell == Cell { bits: 0, set: mask(self.width) }).then_some(Pointer([
            no_object::NULL,
            0,
            0,
        ]))
    }

    #[inline(always)]
    pub fn quick_write_pointer(&mut self, place: Place, pointer: Pointer<i64>) -> Option<()> {
        let (width, offset) = (self.width, place.offset as u64);
        match pointer.0 {
            [no_object::NULL, 0, _] => return self.quick_write(place, 0, width, 0),
            [no_object::UNSET, ..] => return None,
            _ => {}
        }
        let object = self.object_mut(place.object)?;
        let start = object.locate(offset, 0, width)?;
        if start & (width - 1) != 0 || object.has_unaligned_pointers || object.is_constant {
            return None;
        }
        *object.contents.pointer_mut(offset, width)? = pointer;
        object.contents.cell_mut(offset)?.replace(start, width, Cell::pointer(width));
        Some(())
    }
}
