//! Where the members of a struct or a union lie, by gcc's rules for the System V ABIs.

use crate::target::Target;

/// What bears on the place of one member. Sizes and alignments are in bytes.
pub struct Slot {
    pub size: u64,
    /// That of its type.
    pub align: u64,
    /// What an attribute of the member asks for.
    pub stated_align: Option<u64>,
    pub is_packed: bool,
    pub is_named: bool,
    /// In bits, if it is a bit-field.
    pub width: Option<u64>,
}

/// A record whose members are being placed.
pub struct Placement {
    target: &'static Target,
    is_union: bool,
    /// The greatest alignment that `#pragma pack` allows.
    packing: Option<u64>,
    /// The number of bits that are taken.
    end: u64,
    align: u64,
}

impl Placement {
    pub fn new(target: &'static Target, is_union: bool, packing: Option<u8>) -> Placement {
        Placement { target, is_union, packing: packing.map(u64::from), end: 0, align: 1 }
    }

    /// Gives the offset of the member in bits, and its alignment.
    pub fn place(&mut self, slot: &Slot) -> (u64, u64) {
        let capped = |align: u64| self.packing.map_or(align, |most| align.min(most));
        let stated = slot.stated_align.unwrap_or(1);
        let next = if self.is_union { 0 } else { self.end };
        let (offset, align) = match slot.width {
            None => {
                let align = capped(stated.max(if slot.is_packed { 1 } else { slot.align }));
                (next.next_multiple_of(8 * align), align)
            }
            // No kind of packing applies to this.
            Some(0) => (next.next_multiple_of(8 * stated.max(slot.align)), stated.max(slot.align)),
            Some(width) => {
                let next =
                    slot.stated_align.map_or(next, |it| next.next_multiple_of(8 * capped(it)));
                let may_straddle =
                    slot.is_packed || self.packing.is_some() || self.target.bit_fields_are_packed;
                let fits = may_straddle || next % (8 * slot.align) + width <= 8 * slot.size;
                let natural = if slot.is_packed && self.packing.is_none() { 1 } else { slot.align };
                let offset = if fits { next } else { next.next_multiple_of(8 * slot.align) };
                (offset, capped(stated.max(natural)))
            }
        };
        if slot.is_named || slot.width.is_none() || self.target.unnamed_bit_fields_align {
            self.align = self.align.max(align);
        }
        self.end = self.end.max(offset + slot.width.unwrap_or(8 * slot.size));
        (offset, align)
    }

    /// The size and the alignment of the record so far, if it asks for at least `align`.
    pub fn extent(&self, align: Option<u64>) -> (u64, u64) {
        let align = self.align.max(align.unwrap_or(1));
        (self.end.div_ceil(8).next_multiple_of(align), align)
    }
}
