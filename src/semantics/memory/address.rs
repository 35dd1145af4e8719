//! Addresses. An object gets one only when the program asks for it, which exposes the object.

use std::collections::BTreeMap;

use super::contents::mask;
use super::{Fault, Memory, OUTSIDE_OFFSET, Object, Owner};
use crate::cfg::{ObjectId, Pointer, no_object};

/// How many addresses an object of the outside world gets.
const OUTSIDE_BYTES: u64 = 256;

pub struct Addresses {
    /// The number of each exposed object, by its address.
    exposed: BTreeMap<u64, i64>,
    /// The least address that has not been given out.
    next: u64,
    /// Of every object. It is large, since the graph does not say what an object needs.
    alignment: u64,
    is_used: bool,
}

impl Addresses {
    /// For pointers of `width` bits.
    pub fn new(width: u32) -> Addresses {
        let (next, alignment) = match width {
            64 => (0x5500_0000_0000, 4096),
            32 => (0x6100_0000, 256),
            _ => (0x2000, 2),
        };
        Addresses { exposed: BTreeMap::new(), next, alignment, is_used: false }
    }

    pub fn forget(&mut self, address: Option<u64>) {
        if let Some(address) = address {
            self.exposed.remove(&address);
        }
    }

    /// Leaves a gap, so that the end of one object is not the start of the next.
    fn reserve(&mut self, bytes: u64, width: u32) -> Result<u64, Fault> {
        let next = self.next.checked_add((bytes + 1).next_multiple_of(self.alignment));
        let next = next.filter(|&next| next <= mask(width)).ok_or(Fault::OutOfAddresses)?;
        self.is_used = true;
        Ok(std::mem::replace(&mut self.next, next))
    }
}

impl Object {
    /// The offset of the first byte that has an address, and how many do.
    fn extent(&self) -> (i64, u64) {
        if self.owner != Owner::Outside { (0, self.size) } else { (OUTSIDE_OFFSET, OUTSIDE_BYTES) }
    }
}

impl Memory<'_> {
    /// Whether the program has learned the address of any object.
    pub fn has_exposed(&self) -> bool {
        self.addresses.is_used
    }

    pub fn address_of(&mut self, Pointer([number, offset, _]): Pointer<i64>) -> Result<u64, Fault> {
        let start = match self.object(number).map(|object| (object.address, object.extent())) {
            None if number < ObjectId::FIRST_NUMBER => 0,
            None => self.addresses.reserve(0, self.width)?,
            Some((Some(address), (origin, _))) => address.wrapping_sub(origin as u64),
            Some((None, (origin, bytes))) => {
                let address = self.addresses.reserve(bytes, self.width)?;
                self.addresses.exposed.insert(address, number);
                self.change(number, |object| object.address = Some(address))?;
                address.wrapping_sub(origin as u64)
            }
        };
        Ok(start.wrapping_add_signed(offset) & mask(self.width))
    }

    /// The pointer into the exposed object that has `address` or ends there, if there is one.
    pub fn pointer_to(&self, address: u64) -> Pointer<i64> {
        let below = self.addresses.exposed.range(..=address).next_back();
        let inside = below.and_then(|(start, &number)| {
            let object = self.object(number)?;
            let ((origin, bytes), distance) = (object.extent(), address - start);
            (distance <= bytes).then(|| [number, origin + distance as i64, object.size as i64])
        });
        let object = if address == 0 { no_object::NULL } else { no_object::ABSOLUTE };
        Pointer(inside.unwrap_or([object, address as i64, 0]))
    }
}
