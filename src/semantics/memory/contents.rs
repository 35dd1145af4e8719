//! The bytes of one object, which of their bits are set, and the pointers among them.
//!
//! Bytes lie in pages that are made at the first write, so an object costs what is written of it.

use rustc_hash::FxHashMap;

use crate::cfg::Pointer;

const PAGE_BYTES: u64 = 1 << 14;
/// Multiplies a byte into all eight of a cell.
const EACH_BYTE: u64 = u64::MAX / 0xff;

/// Up to eight bytes. In a byte of which no bit is set, `bits` holds a [`tag`]. Any other bit that
/// is not set is zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cell {
    pub bits: u64,
    pub set: u64,
}

/// Why a byte has no value.
pub mod tag {
    pub const UNSET: u8 = 0;
    pub const INPUT: u8 = 1;
    pub const UNTRACKED: u8 = 2;
    pub const UNLISTED: u8 = 4;
    /// With `n` added, the `n`th byte of a pointer. It gets a value if it is read as a number.
    pub const POINTER: u8 = 8;
}

impl Cell {
    pub fn known(bits: u64) -> Cell {
        Cell { bits, set: u64::MAX }
    }

    pub fn repeating(byte: u8) -> Cell {
        Cell::known(u64::from(byte) * EACH_BYTE)
    }

    pub fn tagged(tag: u8) -> Cell {
        Cell { bits: u64::from(tag) * EACH_BYTE, set: 0 }
    }

    /// The bytes of a pointer of `width` bits.
    #[inline]
    pub fn pointer(width: u32) -> Cell {
        Cell { bits: 0x0f0e_0d0c_0b0a_0908 & mask(width), set: 0 }
    }

    #[inline]
    pub fn tags(self) -> u64 {
        self.bits & !self.set
    }

    /// The position of the first byte that has a bit of `tag`.
    pub fn find_tag(self, tag: u8) -> Option<u64> {
        let found = self.tags() & Cell::tagged(tag).bits;
        (found != 0).then(|| u64::from(found.trailing_zeros() / 8))
    }

    #[inline]
    pub fn part(self, shift: u32, width: u32) -> Cell {
        Cell { bits: self.bits >> shift & mask(width), set: self.set >> shift & mask(width) }
    }

    #[inline]
    pub fn replace(&mut self, shift: u32, width: u32, part: Cell) {
        let field = mask(width) << shift;
        self.bits = self.bits & !field | part.bits << shift & field;
        self.set = self.set & !field | part.set << shift & field;
    }
}

/// The lowest `width` bits, for a width from 1 to 64.
#[inline]
pub fn mask(width: u32) -> u64 {
    u64::MAX >> (64 - width)
}

#[derive(Default)]
struct Page {
    cells: Vec<Cell>,
    /// The pointer that starts in each row of as many bytes as a pointer has. It counts only for
    /// bytes that are tagged as its parts. Empty until the page gets its first pointer.
    pointers: Vec<Pointer<i64>>,
}

#[derive(Default)]
pub struct Contents {
    size: u64,
    first: Page,
    later: FxHashMap<u64, Page>,
    /// What lies where there is no page.
    blank: Cell,
    /// The bytes that the pages take on the host.
    weight: u64,
}

impl Contents {
    /// Starts again with `size` bytes that are all like those of `blank`.
    pub fn reset(&mut self, size: u64, blank: Cell) {
        if self.weight > 1024 {
            *self = Contents::default();
        }
        self.first.cells.clear();
        self.first.pointers.clear();
        self.later.clear();
        (self.size, self.blank, self.weight) = (size, blank, 0);
        if (1..=256).contains(&size) {
            self.make_page(0);
        }
    }

    #[inline]
    pub fn size(&self) -> u64 {
        self.size
    }

    pub fn weight(&self) -> u64 {
        self.weight
    }

    #[inline]
    fn page(&self, offset: u64) -> Option<&Page> {
        if offset < PAGE_BYTES { Some(&self.first) } else { self.later.get(&(offset / PAGE_BYTES)) }
    }

    #[inline]
    fn page_mut(&mut self, offset: u64) -> Option<&mut Page> {
        match offset / PAGE_BYTES {
            0 => Some(&mut self.first),
            number => self.later.get_mut(&number),
        }
    }

    fn make_page(&mut self, offset: u64) -> &mut Page {
        let number = offset / PAGE_BYTES;
        let page =
            if number == 0 { &mut self.first } else { self.later.entry(number).or_default() };
        if page.cells.is_empty() {
            let bytes = PAGE_BYTES.min(self.size - number * PAGE_BYTES);
            page.cells.resize(bytes.div_ceil(8) as usize, self.blank);
            self.weight += size_of_val(&page.cells[..]) as u64;
        }
        page
    }

    /// The cell that holds the byte at `offset`.
    #[inline]
    pub fn cell(&self, offset: u64) -> Cell {
        let cell = self.page(offset).and_then(|page| page.cells.get(position(offset, 3)));
        *cell.unwrap_or(&self.blank)
    }

    /// The same, if its page has been made.
    #[inline]
    pub fn cell_mut(&mut self, offset: u64) -> Option<&mut Cell> {
        self.page_mut(offset)?.cells.get_mut(position(offset, 3))
    }

    /// The `width` bits, at most 64, from the bit `start` on.
    #[inline]
    pub fn get(&self, start: u64, width: u32) -> Cell {
        let shift = (start % 64) as u32;
        let mut found = self.cell(start / 8).part(shift, width);
        if shift + width > 64 {
            found.replace(64 - shift, shift + width - 64, self.cell(start / 8 + 8));
        }
        found
    }

    #[inline]
    pub fn put(&mut self, start: u64, width: u32, value: Cell) {
        let shift = (start % 64) as u32;
        let mut put = |offset, shift, width, part| {
            self.make_page(offset).cells[position(offset, 3)].replace(shift, width, part);
        };
        put(start / 8, shift, width.min(64 - shift), value);
        if shift + width > 64 {
            put(start / 64 * 8 + 8, 0, shift + width - 64, value.part(64 - shift, shift));
        }
    }

    /// The entry for a pointer of `width` bits that starts at `offset`, if there is a table.
    #[inline]
    pub fn pointer(&self, offset: u64, width: u32) -> Option<Pointer<i64>> {
        self.page(offset)?.pointers.get(position(offset, (width / 8).trailing_zeros())).copied()
    }

    #[inline]
    pub fn pointer_mut(&mut self, offset: u64, width: u32) -> Option<&mut Pointer<i64>> {
        self.page_mut(offset)?.pointers.get_mut(position(offset, (width / 8).trailing_zeros()))
    }

    pub fn put_pointer(&mut self, offset: u64, width: u32, pointer: Pointer<i64>) {
        self.put(8 * offset, width, Cell::pointer(width));
        let page = self.make_page(offset);
        let missing = page.cells.len() * (64 / width) as usize - page.pointers.len();
        page.pointers.extend(std::iter::repeat_n(Pointer([0; 3]), missing));
        page.pointers[position(offset, (width / 8).trailing_zeros())] = pointer;
        self.weight += (missing * size_of::<Pointer<i64>>()) as u64;
    }

    /// Gives the bytes with one tag another.
    pub fn retag(&mut self, old: u8, new: u8) {
        let pages = self.later.values_mut().chain([&mut self.first]);
        let cells = pages.flat_map(|page| &mut page.cells).chain([&mut self.blank]);
        for cell in cells.filter(|cell| cell.set != u64::MAX) {
            for shift in (0..64).step_by(8) {
                if cell.part(shift, 8) == Cell::tagged(old).part(0, 8) {
                    cell.replace(shift, 8, Cell::tagged(new));
                }
            }
        }
    }

    /// The first byte from `start` to before `end` that is part of a pointer, with the offset at
    /// which that pointer starts.
    pub fn next_pointer_byte(&self, start: u64, end: u64) -> Option<(u64, u64)> {
        pieces(start, end - start).find_map(|(at, width)| {
            let piece = self.get(8 * at, width);
            let found = piece.find_tag(tag::POINTER)?;
            Some((at + found, at + found - (piece.bits >> (8 * found) & 7)))
        })
    }

    /// The pointers of which any byte is left.
    pub fn pointers(&self, width: u32) -> impl Iterator<Item = Pointer<i64>> {
        let pages = self.later.iter().map(|(number, page)| (*number, page));
        pages.chain([(0, &self.first)]).flat_map(move |(number, page)| {
            let start = number * PAGE_BYTES;
            let end = start + 8 * page.cells.len() as u64;
            let first = self.next_pointer_byte(start, end);
            std::iter::successors(first, move |&(at, _)| self.next_pointer_byte(at + 1, end))
                .filter_map(move |(_, start)| self.pointer(start, width))
        })
    }
}

/// The place of `offset` in a table of its page, in which each entry stands for `2^scale` bytes.
#[inline]
fn position(offset: u64, scale: u32) -> usize {
    ((offset % PAGE_BYTES) >> scale) as usize
}

/// Cuts a row of bytes into pieces of at most eight: the offset of each, and its width in bits.
pub fn pieces(start: u64, bytes: u64) -> impl Iterator<Item = (u64, u32)> {
    (0..bytes.div_ceil(8)).map(move |it| (start + 8 * it, 8 * (bytes - 8 * it).min(8) as u32))
}
