//! Reads, writes and copies, at any place and in any state of the bytes.

use smallvec::SmallVec;

use super::contents::{Contents, mask, pieces};
use super::{Cell, Fault, MAX_MEMORY_BYTES, Memory, Place, tag};
use crate::cfg::{Choice, Pointer, no_object};

/// The tags of bytes that are chosen when they are read. The first one counts where several meet.
const TAGS: [(Choice, u8); 3] = [
    (Choice::Untracked, tag::UNTRACKED),
    (Choice::Input, tag::INPUT),
    (Choice::Unlisted, tag::UNLISTED),
];

/// Where a number lies: `bits` bits, at most 128, from bit `shift` of a byte.
#[derive(Clone, Copy)]
pub struct Field {
    pub place: Place,
    pub shift: u8,
    pub bits: u8,
}

/// What a field holds.
pub struct Reading {
    /// Zero where there is no value.
    pub value: u128,
    /// The bits that have no value.
    pub missing: u128,
    /// Where those come from.
    pub choice: Choice,
}

impl From<Choice> for Cell {
    fn from(choice: Choice) -> Cell {
        Cell::tagged(TAGS.iter().find(|it| it.0 == choice).map_or(tag::UNSET, |it| it.1))
    }
}

impl Field {
    /// A field of whole bytes.
    pub fn at(place: Place, bits: u8) -> Field {
        Field { place, shift: 0, bits }
    }

    pub fn bytes(self) -> u64 {
        (u64::from(self.shift) + u64::from(self.bits)).div_ceil(8)
    }

    /// For each part of at most 64 bits: its first bit in the number and in the object, and its width.
    fn parts(self) -> impl Iterator<Item = (u32, u64, u32)> {
        let (start, bits) =
            (8 * self.place.offset as u64 + u64::from(self.shift), self.bits.into());
        (0..bits).step_by(64).map(move |low: u32| (low, start + u64::from(low), 64.min(bits - low)))
    }
}

impl Memory<'_> {
    pub fn read(&mut self, field: Field) -> Result<Reading, Fault> {
        self.expose_pointers(field.place, field.bytes())?;
        let contents = self.contents(field.place, field.bytes())?;
        let (mut value, mut missing) = (0, 0);
        for (low, start, width) in field.parts() {
            let part = contents.get(start, width);
            value |= u128::from(part.bits & part.set) << low;
            missing |= u128::from(!part.set & mask(width)) << low;
        }
        let has = |tag| missing != 0 && has_tag(contents, field.place, field.bytes(), tag);
        let choice = TAGS.iter().find(|it| has(it.1)).map_or(Choice::Unset, |it| it.0);
        Ok(Reading { value, missing, choice })
    }

    /// The bits of a field, if all have a value. It chooses nothing and exposes nothing.
    pub fn peek(&mut self, field: Field) -> Option<u128> {
        let contents = self.contents(field.place, field.bytes()).ok()?;
        field.parts().try_fold(0, |value, (low, start, width)| {
            let part = contents.get(start, width);
            (part.set == mask(width)).then(|| value | u128::from(part.bits) << low)
        })
    }

    /// Gives whether it has written only a part of an untracked byte, which is then untracked no more.
    pub fn write(&mut self, field: Field, value: u128) -> Result<bool, Fault> {
        let splits_bytes = !(field.shift | field.bits).is_multiple_of(8);
        if splits_bytes {
            self.expose_pointers(field.place, field.bytes())?;
        }
        let contents = self.contents(field.place, field.bytes())?;
        let forgets = splits_bytes && has_tag(contents, field.place, field.bytes(), tag::UNTRACKED);
        self.change(field.place.object, |object| {
            let contents = &mut object.contents;
            for (at, width) in pieces(field.place.offset as u64, field.bytes()) {
                if splits_bytes {
                    let old = contents.get(8 * at, width);
                    contents.put(8 * at, width, Cell { bits: old.bits & old.set, ..old });
                }
            }
            for (low, start, width) in field.parts() {
                contents.put(start, width, Cell::known((value >> low) as u64));
            }
        })?;
        Ok(forgets)
    }

    pub fn write_bytes(&mut self, place: Place, bytes: &[u8]) -> Result<(), Fault> {
        self.contents(place, bytes.len() as u64)?;
        self.change(place.object, |it| put_bytes(&mut it.contents, place.offset as u64, bytes))
    }

    /// The pointer that was stored at `place`, if all its bytes are still there.
    pub fn read_pointer(&mut self, place: Place) -> Result<Option<Pointer<i64>>, Fault> {
        let (width, offset) = (self.width, place.offset as u64);
        let contents = self.contents(place, (width / 8).into())?;
        let is_whole = contents.get(8 * offset, width) == Cell::pointer(width);
        Ok(contents.pointer(offset, width).filter(|_| is_whole))
    }

    pub fn write_pointer(&mut self, place: Place, pointer: Pointer<i64>) -> Result<(), Fault> {
        let (width, offset) = (self.width, place.offset as u64);
        let bytes = u64::from(width / 8);
        let size = self.contents(place, bytes)?.size();
        let plain = match pointer.0 {
            [no_object::NULL, 0, _] => Some(Cell::known(0)),
            [no_object::UNSET, ..] => Some(Cell::tagged(tag::UNSET)),
            _ => None,
        };
        if let Some(cell) = plain {
            return self.change(place.object, |it| it.contents.put(8 * offset, width, cell));
        }
        let object = self.object_mut(place.object).ok_or(Fault::Invalid)?;
        object.has_unaligned_pointers |= offset % bytes != 0;
        if object.has_unaligned_pointers {
            // What is left of a pointer that shares its entry with this one needs that entry.
            let row = offset - offset % bytes;
            for at in (row..offset).chain(offset + bytes..size.min(row + 2 * bytes)) {
                let found = self.contents(place, 0)?.next_pointer_byte(at, at + 1);
                if found.is_some_and(|(_, start)| start / bytes == offset / bytes) {
                    self.expose_pointers(Place { offset: at as i64, ..place }, 1)?;
                }
            }
        }
        self.change(place.object, |object| object.contents.put_pointer(offset, width, pointer))
    }

    /// Turns the parts of pointers among these bytes into those of their addresses.
    fn expose_pointers(&mut self, place: Place, bytes: u64) -> Result<(), Fault> {
        let (width, offset) = (self.width, place.offset as u64);
        loop {
            let contents = self.contents(place, bytes)?;
            let Some((_, start)) = contents.next_pointer_byte(offset, offset + bytes) else {
                return Ok(());
            };
            let pointer = contents.pointer(start, width).ok_or(Fault::Invalid)?;
            let address = Cell::known(self.address_of(pointer)?);
            self.change(place.object, |object| {
                for shift in (0..width).step_by(8) {
                    let bit = 8 * start + u64::from(shift);
                    if object.contents.get(bit, 8) == Cell::pointer(width).part(shift, 8) {
                        object.contents.put(bit, 8, address.part(shift, 8));
                    }
                }
            })?;
        }
    }

    /// Whether `bytes` bytes at `place` are a whole object, which can be filled at no cost.
    pub fn is_whole(&self, place: Place, bytes: u64) -> bool {
        place.offset == 0 && self.object(place.object).is_some_and(|object| object.size == bytes)
    }

    /// Makes each of the bytes like those of `cell`.
    pub fn fill(&mut self, place: Place, bytes: u64, cell: Cell) -> Result<(), Fault> {
        self.contents(place, bytes)?;
        if self.is_whole(place, bytes) {
            return self.change(place.object, |object| object.contents.reset(bytes, cell));
        }
        has_room_for(bytes)?;
        self.change(place.object, |object| {
            for (at, width) in pieces(place.offset as u64, bytes) {
                object.contents.put(8 * at, width, cell);
            }
        })
    }

    /// Copies as `memmove` does. A pointer of which only a part is copied is exposed.
    pub fn copy(&mut self, to: Place, from: Place, bytes: u64) -> Result<(), Fault> {
        self.contents(to, bytes)?;
        self.contents(from, bytes)?;
        has_room_for(bytes)?;
        let (first, pointer_bytes) = (from.offset as u64, u64::from(self.width / 8));
        let (mut next, end) = (first, first + bytes);
        let mut pointers = SmallVec::<[_; 4]>::new();
        while let Some((at, start)) = self.contents(from, 0)?.next_pointer_byte(next, end) {
            let place = from.plus(at - first);
            if at == start
                && at + pointer_bytes <= end
                && let Some(pointer) = self.read_pointer(place)?
            {
                pointers.push((at - first, pointer));
                next = at + pointer_bytes;
            } else {
                self.expose_pointers(place, 1)?;
                next = at + 1;
            }
        }
        let source = self.contents(from, 0)?;
        let cells: SmallVec<[Cell; 8]> =
            pieces(first, bytes).map(|(at, width)| source.get(8 * at, width)).collect();
        self.change(to.object, |object| {
            for ((at, width), cell) in pieces(to.offset as u64, bytes).zip(&cells) {
                object.contents.put(8 * at, width, *cell);
            }
        })?;
        pointers.into_iter().try_for_each(|(at, pointer)| self.write_pointer(to.plus(at), pointer))
    }
}

pub fn put_bytes(contents: &mut Contents, start: u64, bytes: &[u8]) {
    for ((at, width), chunk) in pieces(start, bytes.len() as u64).zip(bytes.chunks(8)) {
        let bits = chunk.iter().rfold(0, |bits, &byte| bits << 8 | u64::from(byte));
        contents.put(8 * at, width, Cell::known(bits));
    }
}

fn has_tag(contents: &Contents, place: Place, bytes: u64, tag: u8) -> bool {
    pieces(place.offset as u64, bytes)
        .any(|(at, width)| contents.get(8 * at, width).find_tag(tag).is_some())
}

/// Refuses, before it is begun, a write whose pages could not fit.
fn has_room_for(bytes: u64) -> Result<(), Fault> {
    if bytes > MAX_MEMORY_BYTES / 2 { Err(Fault::OutOfMemory) } else { Ok(()) }
}
