//! The contents of an object, divided into cells as its accesses divide it (Miné, "Field-sensitive
//! value analysis of embedded C programs with union types and pointer arithmetics", 2006).
//!
//! Unlike the paper's, these cells never overlap, and like Eva's offset maps they come in runs, so
//! that an array costs as much as one element until its elements are told apart. Positions and
//! lengths are in bits. The division affects precision only: any bits can be read at any width.

mod access;
mod lattice;
#[cfg(test)]
mod tests;
mod value;

use std::rc::Rc;

use impcheck_domains::work;

pub use self::access::{Offsets, Step};
pub use self::value::{CellValue, Pointers, unsigned};
use super::base::{Bases, Renaming};

/// The length of every object's cells, which lies beyond any access.
pub const WHOLE: u64 = 1 << 60;

/// Describes a row of bits. Each cell holds any member of its value, whatever the others hold.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Cells(Vec<Run>);

/// Starts where the run before it ends. Its length is a multiple of its element's.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Run {
    end: u64,
    element: Element,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Element {
    /// A cell of this width. Zero, unset and arbitrary memory have cells of one bit, and so can be
    /// divided anywhere with no loss.
    Cell(u64, CellValue),
    /// Several runs, such as the fields of a struct. It is repeated at least twice.
    Group(Rc<Cells>),
}

/// A run at any depth, with its place in the whole.
#[derive(Clone, Copy)]
struct Placed<'a> {
    start: u64,
    end: u64,
    element: &'a Element,
}

impl Element {
    fn len(&self) -> u64 {
        match self {
            Element::Cell(width, _) => *width,
            Element::Group(cells) => cells.len(),
        }
    }
}

impl<'a> Placed<'a> {
    /// How far `position` lies from the start of its element.
    fn phase(self, position: u64) -> u64 {
        (position - self.start) % self.element.len()
    }

    /// The run that holds `position` one level deeper, if this is a group.
    fn inner(self, position: u64) -> Option<Placed<'a>> {
        let Element::Group(cells) = self.element else { return None };
        let origin = position - self.phase(position);
        let run = cells.run_at(position - origin);
        Some(Placed { start: origin + run.start, end: origin + run.end, ..run })
    }
}

impl Cells {
    /// `count` cells of `width` bits.
    pub fn of(value: CellValue, width: u64, count: u64) -> Cells {
        let mut cells = Cells::default();
        cells.push_cells(value, width, count);
        cells
    }

    pub fn len(&self) -> u64 {
        self.0.last().map_or(0, |run| run.end)
    }

    /// The number of runs, those inside groups aside.
    pub fn runs(&self) -> usize {
        self.0.len()
    }

    pub fn push_cells(&mut self, value: CellValue, width: u64, count: u64) {
        match value.is_uniform(width) {
            true => self.push(Element::Cell(1, value.of_each_bit()), width * count),
            false => self.push(Element::Cell(width, value), width * count),
        }
    }

    /// Appends `count` copies of `cells`.
    pub fn push_copies(&mut self, mut cells: Cells, count: u64) {
        let bits = cells.len() * count;
        match cells.0.len() {
            1 => self.push(cells.0.remove(0).element, bits),
            _ if count == 1 => {
                let mut start = 0;
                for Run { end, element } in cells.0 {
                    self.push(element, end - std::mem::replace(&mut start, end));
                }
            }
            _ => self.push(Element::Group(Rc::new(cells)), bits),
        }
    }

    fn push(&mut self, element: Element, bits: u64) {
        let end = self.len() + bits;
        match self.0.last_mut() {
            _ if bits == 0 => {}
            Some(last) if last.element == element => last.end = end,
            _ => self.0.push(Run { end, element }),
        }
    }

    fn index_at(&self, position: u64) -> usize {
        self.0.partition_point(|run| run.end <= position)
    }

    fn start_of(&self, index: usize) -> u64 {
        index.checked_sub(1).map_or(0, |before| self.0[before].end)
    }

    fn run_at(&self, position: u64) -> Placed<'_> {
        let index = self.index_at(position);
        Placed {
            start: self.start_of(index),
            end: self.0[index].end,
            element: &self.0[index].element,
        }
    }

    /// The cell that holds `position`: its run, its width and its value.
    fn cell_at(&self, position: u64) -> (Placed<'_>, u64, &CellValue) {
        let mut run = self.run_at(position);
        loop {
            match run.element {
                Element::Cell(width, value) => return (run, *width, value),
                Element::Group(_) => run = run.inner(position).expect("a group has runs"),
            }
        }
    }

    /// The `bits` bits from `from`. A cell that is cut may lose precision.
    pub fn slice(&self, from: u64, bits: u64) -> Cells {
        let mut slice = Cells::default();
        slice.push_slice(self, from, from + bits);
        slice
    }

    fn push_slice(&mut self, source: &Cells, mut from: u64, to: u64) {
        while from < to {
            work::charge(4);
            let run = source.run_at(from);
            let (len, phase, left) = (run.element.len(), run.phase(from), run.end.min(to) - from);
            let count = if phase == 0 { left / len } else { 0 };
            let bits = if count > 0 { count * len } else { left.min(len - phase) };
            match run.element {
                Element::Cell(..) if count > 0 => self.push(run.element.clone(), bits),
                Element::Group(_) if count > 1 => self.push(run.element.clone(), bits),
                Element::Cell(_, value) => self.push_cells(value.part(len, phase, bits), bits, 1),
                Element::Group(cells) => self.push_slice(cells, phase, phase + bits),
            }
            from += bits;
        }
    }

    /// Puts `patch` in the place of the bits from `from`.
    pub fn replace(&mut self, from: u64, patch: Cells) {
        let to = from + patch.len();
        // The runs on either side are rebuilt too, so that equal neighbours merge.
        let first = self.index_at(from.saturating_sub(1));
        let last = self.index_at(to).min(self.0.len() - 1);
        let origin = self.start_of(first);
        let mut middle = self.slice(origin, from - origin);
        middle.push_copies(patch, 1);
        middle.push_slice(self, to, self.0[last].end);
        let moved = middle.0.into_iter().map(|run| Run { end: origin + run.end, ..run });
        self.0.splice(first..=last, moved);
    }

    /// Merges each few neighbouring runs of cells of one width. The last run stays apart, since it
    /// often is the end of a string.
    pub fn coarsen(&mut self) {
        const MERGED: usize = 8;
        let (mut coarse, mut index) = (Cells::default(), 0);
        while index < self.0.len() {
            let (start, width) = (self.start_of(index), self.0[index].element.len());
            let is_alike = |run: &&Run| {
                matches!(run.element, Element::Cell(own, _) if own == width || own == 1)
                    && (run.end - start).is_multiple_of(width)
            };
            let later = self.0[index..self.0.len() - 1].iter().take(MERGED);
            let alike = later.take_while(is_alike).count().max(1);
            let end = self.0[index + alike - 1].end;
            if alike > 1 && width > 1 {
                let count = (end - start) / width;
                coarse.push_cells(
                    self.read(&Offsets::row(start, width, count), width),
                    width,
                    count,
                );
                index += alike;
            } else {
                coarse.push_slice(self, start, self.0[index].end);
                index += 1;
            }
        }
        *self = coarse;
    }

    /// Adds the bases of all pointers in these cells to `bases`.
    pub fn collect_bases(&self, bases: &mut Bases) {
        for run in &self.0 {
            match &run.element {
                Element::Cell(_, value) => {
                    value.pointers().inspect(|pointers| bases.add_all(&pointers.bases));
                }
                Element::Group(cells) => cells.collect_bases(bases),
            }
        }
    }

    pub fn rename(&mut self, renaming: &Renaming) {
        work::charge(self.0.len());
        for run in &mut self.0 {
            match &mut run.element {
                Element::Cell(_, value) => value.rename(renaming),
                Element::Group(cells) => Rc::make_mut(cells).rename(renaming),
            }
        }
    }
}

/// The greatest common divisor, which is 0 for 0 and 0.
pub fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
