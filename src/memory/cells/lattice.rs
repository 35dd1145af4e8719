//! Join, inclusion and widening of cells that may be divided in different ways.

use impcheck_domains::{Int, work};

use super::{CellValue, Cells, Element, Offsets, Step, gcd};

/// A join that has taken this many steps treats all the remaining bits alike.
const MAX_JOIN_STEPS: usize = 20_000;

impl Cells {
    /// Includes both, which have the same length. Where they are divided differently, the wider cell
    /// wins.
    pub fn joined(&self, other: &Cells) -> Cells {
        let mut joined = Cells::default();
        for _ in 0..MAX_JOIN_STEPS {
            if joined.len() == self.len() {
                return joined;
            }
            joined.push_join([self, other]);
        }
        let from = joined.len();
        let mut bit = self.any_bit(from, self.len());
        bit.join_with(&other.any_bit(from, self.len()), 1);
        joined.push_cells(bit, 1, self.len() - from);
        joined
    }

    /// Appends the next run of the join of `sides`.
    fn push_join(&mut self, sides: [&Cells; 2]) {
        work::charge(8);
        let position = self.len();
        let mut runs = sides.map(|side| side.run_at(position));
        loop {
            let left = runs[0].end.min(runs[1].end) - position;
            let lengths = runs.map(|run| run.element.len());
            let is_aligned = runs.map(|run| run.phase(position) == 0);
            if is_aligned == [true; 2] && runs[0].element == runs[1].element {
                return self.push_slice(sides[0], position, position + left);
            }
            let groups = (0..2).filter(|&side| matches!(runs[side].element, Element::Group(_)));
            let Some(longer) = groups.max_by_key(|&side| lengths[side]) else {
                let width = runs.map(|run| run.element.len() - run.phase(position));
                let width = width[0].max(width[1]);
                let count = if is_aligned == [true; 2] { (left / width).max(1) } else { 1 };
                let offsets = Offsets::row(position, width, count);
                let mut value = sides[0].read(&offsets, width);
                value.join_with(&sides[1].read(&offsets, width), width);
                return self.push_cells(value, width, count);
            };
            let period = (lengths[0] / gcd(lengths[0], lengths[1])).saturating_mul(lengths[1]);
            if left / period >= 2 {
                let [mine, theirs] = sides.map(|side| side.slice(position, period));
                return self.push_copies(mine.joined(&theirs), left / period);
            }
            runs[longer] = runs[longer].inner(position).expect("it is a group");
        }
    }

    /// Whether each cell of `other` holds all that its bits may hold here.
    pub fn leq(&self, other: &Cells) -> bool {
        self == other || self.lies_within(other, &Offsets::one(0))
    }

    /// Whether `other` describes the bits at each of `origins`.
    fn lies_within(&self, other: &Cells, origins: &Offsets) -> bool {
        other.0.iter().enumerate().all(|(index, run)| {
            let places = other.places_of(index, origins);
            match &run.element {
                Element::Cell(width, value) => self.read_run(&places, *width).leq(value, *width),
                Element::Group(cells) => self.lies_within(cells, &places),
            }
        })
    }

    /// Includes this and `next`, and is divided as `next` is. `thresholds` are ascending.
    pub fn widened(&self, next: &Cells, thresholds: &[Int]) -> Cells {
        self.widened_at(next, &Offsets::one(0), thresholds)
    }

    fn widened_at(&self, next: &Cells, origins: &Offsets, thresholds: &[Int]) -> Cells {
        let mut wider = Cells::default();
        for (index, run) in next.0.iter().enumerate() {
            let places = next.places_of(index, origins);
            let count = (run.end - next.start_of(index)) / run.element.len();
            match &run.element {
                Element::Cell(width, value) => {
                    let old = self.read_run(&places, *width);
                    wider.push_cells(old.widened(value, *width, thresholds), *width, count);
                }
                Element::Group(cells) => {
                    wider.push_copies(self.widened_at(cells, &places, thresholds), count);
                }
            }
        }
        wider
    }

    /// Where the elements of a run lie, if these cells start at each of `origins`.
    fn places_of(&self, index: usize, origins: &Offsets) -> Offsets {
        let (start, stride) = (self.start_of(index), self.0[index].element.len());
        let count = (self.0[index].end - start) / stride;
        let mut places = Offsets { first: origins.first + start, steps: origins.steps.clone() };
        places.steps.extend((count > 1).then_some(Step { stride, count }));
        places
    }

    /// As [`Self::read`], but takes a row of single bits in one step.
    fn read_run(&self, places: &Offsets, width: u64) -> CellValue {
        let Some((row, outer)) = places.steps.split_last().filter(|(row, _)| row.stride == 1)
        else {
            return self.read(places, width);
        };
        let (starts, mut bit) = (Offsets { steps: outer.into(), ..*places }, CellValue::bottom());
        let add = |start| bit.join_with(&self.any_bit(start, start + row.count), 1);
        match self.for_each_place(&starts, row.count, add) {
            true => bit,
            false => self.any_bit(places.first, places.last() + 1),
        }
    }
}
