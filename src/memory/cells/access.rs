//! Reads and writes at many positions at once, at a cost that follows the number of runs.

use std::ops::ControlFlow;

use impcheck_domains::work;
use smallvec::SmallVec;

use super::{CellValue, Cells, Element, gcd};

/// An access that finds more different places than this treats all their bits alike.
const MAX_PLACES: usize = 2048;

/// The positions `first + i * stride + j * stride' + …`, with each index below its count.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Offsets {
    pub first: u64,
    /// Widest stride first. Each has a count of at least 2.
    pub steps: SmallVec<[Step; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    pub stride: u64,
    pub count: u64,
}

impl Offsets {
    pub fn one(first: u64) -> Offsets {
        Offsets { first, steps: SmallVec::new() }
    }

    pub fn row(first: u64, stride: u64, count: u64) -> Offsets {
        Offsets {
            first,
            steps: (count > 1).then_some(Step { stride, count }).into_iter().collect(),
        }
    }

    pub fn only(&self) -> Option<u64> {
        self.steps.is_empty().then_some(self.first)
    }

    pub fn last(&self) -> u64 {
        self.first + span(&self.steps)
    }

    /// A number that divides the distance between any two positions; 0 if there is only one.
    pub fn spacing(&self) -> u64 {
        self.steps.iter().fold(0, |all, step| gcd(all, step.stride))
    }

    /// Includes each position up to `limit`, and as few others as this form allows.
    pub fn up_to(&self, limit: u64) -> Option<Offsets> {
        let room = limit.checked_sub(self.first)?;
        let cut = |step: &Step| Step { count: step.count.min(room / step.stride + 1), ..*step };
        let steps = self.steps.iter().map(cut).filter(|step| step.count > 1).collect();
        Some(Offsets { first: self.first, steps })
    }

    /// Whether accesses of `bits` bits at two of the positions never overlap.
    pub fn keeps_apart(&self, bits: u64) -> bool {
        (0..self.steps.len()).all(|at| self.steps[at].stride >= span(&self.steps[at + 1..]) + bits)
    }
}

fn span(steps: &[Step]) -> u64 {
    steps.iter().map(|step| step.stride * (step.count - 1)).sum()
}

impl Cells {
    /// What a cell of `width` bits at any of `offsets` may hold.
    pub fn read(&self, offsets: &Offsets, width: u64) -> CellValue {
        if let Some(position) = offsets.only() {
            return self.read_one(position, width);
        }
        let mut all = CellValue::bottom();
        let add = |position| all.join_with(&self.read_one(position, width), width);
        if self.for_each_place(offsets, width, add) {
            return all;
        }
        CellValue::concatenation(&[(self.any_bit(offsets.first, offsets.last() + width), 1, width)])
    }

    /// What the `bits` bits at any of `offsets` may hold.
    pub fn gather(&self, offsets: &Offsets, bits: u64) -> Cells {
        let mut all: Option<Cells> = None;
        let add = |position| {
            let slice = self.slice(position, bits);
            all = Some(all.take().map_or_else(|| slice.clone(), |all| all.joined(&slice)));
        };
        let is_complete = self.for_each_place(offsets, bits, add);
        all.filter(|_| is_complete).unwrap_or_else(|| {
            Cells::of(self.any_bit(offsets.first, offsets.last() + bits), 1, bits)
        })
    }

    /// Lets `patch` be written at any number of `offsets`, none included.
    pub fn write_weakly(&mut self, offsets: &Offsets, patch: &Cells) {
        let bits = offsets.last() + patch.len() - offsets.first;
        let mut places = 0..MAX_PLACES;
        let written = offsets.keeps_apart(patch.len()).then(|| {
            // A whole last element makes the same runs as the others do.
            let whole = offsets.steps.first().map_or(bits, |step| step.stride * step.count);
            let to = self.len().min(offsets.first + whole);
            self.overlaid(offsets.first..to, &offsets.steps, patch, &mut places)
        });
        let written = written.flatten().unwrap_or_else(|| {
            let mut bit = self.any_bit(offsets.first, offsets.first + bits);
            bit.join_with(&patch.any_bit(0, patch.len()), 1);
            Cells::of(bit, 1, bits)
        });
        self.replace(offsets.first, written);
    }

    /// How many bytes from `position` on are described as the first of them is: at least one.
    pub fn like_bytes(&self, position: u64) -> u64 {
        let (run, width, _) = self.cell_at(position);
        if 8 % width == 0 { ((run.end - position) / 8).max(1) } else { 1 }
    }

    /// What any one bit between `from` and `to` may hold.
    pub(super) fn any_bit(&self, from: u64, to: u64) -> CellValue {
        let mut bit = CellValue::bottom();
        let mut position = from;
        while position < to {
            work::charge(4);
            let run = self.run_at(position);
            let (phase, bits) = (run.phase(position), run.end.min(to) - position);
            let own = match run.element {
                Element::Cell(width, value) if phase + bits <= *width => {
                    value.part(*width, phase, bits).of_each_bit()
                }
                Element::Cell(_, value) => value.of_each_bit(),
                Element::Group(cells) if phase + bits <= cells.len() => {
                    cells.any_bit(phase, phase + bits)
                }
                Element::Group(cells) => cells.any_bit(0, cells.len()),
            };
            bit.join_with(&own, 1);
            position += bits;
        }
        bit
    }

    fn read_one(&self, position: u64, width: u64) -> CellValue {
        work::charge(8);
        let mut runs = SmallVec::<[_; 2]>::new();
        let (mut at, end) = (position, position + width);
        while at < end {
            let (run, own, value) = self.cell_at(at);
            let (phase, left) = (run.phase(at), run.end.min(end) - at);
            let bits = left.min(own - phase);
            let count = if bits == own { left / own } else { 1 };
            runs.push((value.part(own, phase, bits), bits, count));
            at += bits * count;
        }
        CellValue::concatenation(&runs)
    }

    /// Visits enough of `offsets` that each other one looks like one of them for `bits` bits. Says
    /// whether that was within the limit.
    pub(super) fn for_each_place(
        &self,
        offsets: &Offsets,
        bits: u64,
        mut visit: impl FnMut(u64),
    ) -> bool {
        let mut places = 0..MAX_PLACES;
        let mut visit = |position| match places.next() {
            Some(_) => {
                visit(position);
                ControlFlow::Continue(())
            }
            None => ControlFlow::Break(()),
        };
        self.visit_places(offsets.first, &offsets.steps, bits, &mut visit).is_continue()
    }

    fn visit_places(
        &self,
        mut position: u64,
        steps: &[Step],
        bits: u64,
        visit: &mut dyn FnMut(u64) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let Some((&Step { stride, count: mut left }, inner)) = steps.split_first() else {
            return visit(position);
        };
        while left > 0 {
            let (period, copies) = self.repetition(position, stride, left, span(inner) + bits);
            for index in 0..period {
                self.visit_places(position + index * stride, inner, bits, visit)?;
            }
            position += period * copies * stride;
            left -= period * copies;
        }
        ControlFlow::Continue(())
    }

    /// Of `count` places of `bits` bits that lie `stride` apart from `position` on, the first ones
    /// may repeat. Gives after how many places they do, and how many such periods there are.
    fn repetition(&self, position: u64, stride: u64, count: u64, bits: u64) -> (u64, u64) {
        let mut runs =
            std::iter::successors(Some(self.run_at(position)), |run| run.inner(position));
        let found = runs.find_map(|run| {
            let inside = count.min((run.end - position).checked_sub(bits)? / stride + 1);
            let period = run.element.len() / gcd(run.element.len(), stride);
            (inside >= 2 * period).then_some((period, inside / period))
        });
        found.unwrap_or((1, 1))
    }

    /// The bits in `range`, after weak writes at the places that `steps` give from its start.
    fn overlaid(
        &self,
        range: std::ops::Range<u64>,
        steps: &[Step],
        patch: &Cells,
        places: &mut std::ops::Range<usize>,
    ) -> Option<Cells> {
        let mut result = Cells::default();
        if let Some((&Step { stride, count: mut left }, inner)) = steps.split_first() {
            while left > 0 {
                let position = range.start + result.len();
                let whole = left.min((range.end - position) / stride);
                let (period, copies) = self.repetition(position, stride, whole, stride);
                let mut group = Cells::default();
                for start in (0..period).map(|index| position + index * stride) {
                    let element = start..range.end.min(start + stride);
                    group.push_copies(self.overlaid(element, inner, patch, places)?, 1);
                }
                result.push_copies(group, copies);
                left -= period * copies;
            }
        } else {
            places.next()?;
            result = self.slice(range.start, patch.len()).joined(patch);
        }
        result.push_slice(self, range.start + result.len(), range.end);
        Some(result)
    }
}
