//! All that is known of the objects that have one base.

use std::cell::OnceCell;
use std::hash::BuildHasher;
use std::ops::RangeInclusive;
use std::rc::Rc;

use impcheck_domains::{Int, Interval, Lattice, Strided, Value};
use rustc_hash::FxBuildHasher;

use super::base::{Bases, Renaming};
use super::cells::{CellValue, Cells, Offsets, WHOLE, unsigned};
use crate::cfg::MAX_OBJECT_BYTES;

/// With more runs than this, neighbouring cells are merged.
const MAX_RUNS: usize = 600;
/// The most steps that a search for a byte takes.
const MAX_SEARCH_STEPS: usize = 1024;

#[derive(Clone, Debug)]
pub struct Region {
    cells: Cells,
    /// In bytes.
    pub size: Strided,
    pub life: Life,
    /// Byte offsets of which one is known to hold zero, though no cell says which. That is how a
    /// string of unknown length ends.
    terminator: Option<RangeInclusive<u64>>,
    /// Whether the last byte is zero, wherever that lies.
    pub ends_in_zero: bool,
    /// Whether it is a static object that still has its first contents. Those say more than the cells
    /// of a long array do.
    pub is_pristine: bool,
    /// Includes the bases of all pointers in the cells.
    pointees: Bases,
    /// The number of runs at which to merge cells.
    crowded: usize,
    hash: OnceCell<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Life {
    Alive,
    Ended,
    Either,
}

impl Region {
    pub fn new(cells: Cells, size: Strided) -> Region {
        let mut pointees = Bases::default();
        cells.collect_bases(&mut pointees);
        let (crowded, hash) = (MAX_RUNS.max(2 * cells.runs()), OnceCell::new());
        let (life, terminator, ends_in_zero) = (Life::Alive, None, false);
        Region {
            cells,
            size,
            life,
            terminator,
            ends_in_zero,
            is_pristine: false,
            pointees,
            crowded,
            hash,
        }
    }

    /// A region each of whose bits is described by `bit`.
    pub fn filled(bit: CellValue, size: Strided) -> Region {
        Region::new(Cells::of(bit, 1, WHOLE), size)
    }

    pub fn cells(&self) -> &Cells {
        &self.cells
    }

    pub fn pointees(&self) -> &Bases {
        &self.pointees
    }

    /// No access reaches past this many bits.
    pub fn bits(&self) -> u64 {
        let largest = self.size.interval().high().and_then(Int::to_i64).unwrap_or(i64::MAX);
        8 * largest.clamp(0, MAX_OBJECT_BYTES) as u64
    }

    /// Equal for regions with equal cells.
    pub fn fingerprint(&self) -> u64 {
        *self.hash.get_or_init(|| FxBuildHasher.hash_one(&self.cells))
    }

    /// `patch` is written at one of `offsets`; or unless `is_certain`, at any number of them.
    pub fn write(&mut self, offsets: &Offsets, patch: Cells, is_certain: bool) {
        let bytes = offsets.first / 8..=(offsets.last() + patch.len() - 1) / 8;
        let is_zero = patch.runs() == 1 && patch == Cells::of(CellValue::zero(), 1, patch.len());
        let is_zero_byte =
            is_zero && patch.len() >= 8 && (offsets.first | offsets.spacing()).is_multiple_of(8);
        if is_certain && is_zero_byte && offsets.only().is_none() {
            self.terminator = Some(offsets.first / 8..=offsets.last() / 8);
        } else if !is_zero {
            self.ends_in_zero = false;
            self.terminator.take_if(|it| it.start() <= bytes.end() && bytes.start() <= it.end());
        }
        self.is_pristine = false;
        patch.collect_bases(&mut self.pointees);
        match offsets.only().filter(|_| is_certain) {
            Some(position) => self.cells.replace(position, patch),
            None => self.cells.write_weakly(offsets, &patch),
        }
        if self.cells.runs() > self.crowded {
            self.cells.coarsen();
            self.crowded = self.crowded.max(2 * self.cells.runs());
        }
        self.hash.take();
    }

    /// Takes `patch` as a better description of what is there already.
    pub fn refine(&mut self, offsets: &Offsets, patch: Cells) {
        let kept = (self.terminator.clone(), self.ends_in_zero, self.is_pristine);
        self.write(offsets, patch, true);
        (self.terminator, self.ends_in_zero, self.is_pristine) = kept;
    }

    pub fn rename(&mut self, renaming: &Renaming) {
        self.cells.rename(renaming);
        self.pointees.rename(renaming);
        self.hash.take();
    }

    /// The values of the byte at `offset`.
    pub fn byte(&self, offset: u64) -> Strided {
        self.cells.read(&Offsets::one(8 * offset), 8).load(unsigned(8), false)
    }

    /// No byte from `from` to the result, which is not included, holds any of `wanted`.
    pub fn first_possible(&self, from: u64, wanted: &Strided) -> u64 {
        self.search(from, |byte| !byte.meet(wanted).is_bottom()).unwrap_or_else(|reached| reached)
    }

    /// Some byte from `from` to the result holds `wanted`.
    pub fn first_certain(&self, from: u64, wanted: &Int) -> Option<u64> {
        let in_cells = self.search(from, |byte| byte.interval().as_singleton() == Some(wanted));
        let terminator =
            self.terminator.as_ref().filter(|it| wanted.is_zero() && from <= *it.start());
        in_cells.ok().into_iter().chain(terminator.map(|it| *it.end())).min()
    }

    /// The first byte from `from` whose values `accepts` accepts, or else how far the search came.
    fn search(&self, mut from: u64, accepts: impl Fn(&Strided) -> bool) -> Result<u64, u64> {
        for _ in 0..MAX_SEARCH_STEPS {
            if from >= self.bits() / 8 {
                break;
            }
            if accepts(&self.byte(from)) {
                return Ok(from);
            }
            from += self.cells.like_bytes(8 * from);
        }
        Err(from)
    }

    /// Whether one of the bytes in `range` is known to be zero.
    fn has_zero_in(&self, range: &RangeInclusive<u64>) -> bool {
        self.first_certain(*range.start(), &Int::ZERO).is_some_and(|found| found <= *range.end())
    }

    pub fn leq(&self, other: &Region) -> bool {
        (self.life == other.life || other.life == Life::Either)
            && self.size.leq(&other.size)
            && (self.life == Life::Ended
                || (other.terminator.as_ref().is_none_or(|range| self.has_zero_in(range))
                    && self.ends_in_zero >= other.ends_in_zero
                    && self.is_pristine >= other.is_pristine
                    && self.cells.leq(&other.cells)))
    }

    /// The join, which is one of the two where that is seen at little cost. Sharing makes later joins
    /// free.
    pub fn join(a: &Rc<Region>, b: &Rc<Region>) -> Rc<Region> {
        let joined = a.joined(b);
        let is_same = |it: &&Rc<Region>| {
            (&it.size, it.life, &it.terminator) == (&joined.size, joined.life, &joined.terminator)
                && (it.ends_in_zero, it.is_pristine) == (joined.ends_in_zero, joined.is_pristine)
                && it.cells == joined.cells
        };
        [a, b].into_iter().find(is_same).cloned().unwrap_or_else(|| Rc::new(joined))
    }

    pub fn joined(&self, other: &Region) -> Region {
        let mut size = self.size.clone();
        size.join_with(&other.size);
        let life = if self.life == other.life { self.life } else { Life::Either };
        // Nothing can read what an object held when its life ended.
        match (self.life, other.life) {
            (Life::Ended, _) => return Region { size, life, ..other.clone() },
            (_, Life::Ended) => return Region { size, life, ..self.clone() },
            _ => {}
        }
        let terminator = self.common_terminator(other, &size);
        let ends_in_zero = self.ends_in_zero && other.ends_in_zero;
        let is_pristine = self.is_pristine && other.is_pristine;
        Region {
            life,
            terminator,
            ends_in_zero,
            is_pristine,
            ..Region::new(self.cells.joined(&other.cells), size)
        }
    }

    fn common_terminator(&self, other: &Region, size: &Strided) -> Option<RangeInclusive<u64>> {
        let known = [self, other].into_iter().filter_map(|it| it.terminator.as_ref());
        let start = known.map(|range| *range.start()).min()?;
        let end =
            self.first_certain(start, &Int::ZERO)?.max(other.first_certain(start, &Int::ZERO)?);
        size.interval().high().is_some_and(|size| Int::from(end) < *size).then_some(start..=end)
    }

    /// Includes this and `next`, which includes this. `thresholds` are ascending.
    pub fn widened(&self, next: &Region, thresholds: &[Int]) -> Region {
        let sizes = Interval::between(0, MAX_OBJECT_BYTES);
        let size = self.size.widen(&next.size, &[Int::ONE]).restrict(&sizes);
        let cells = match self.life {
            Life::Ended => next.cells.clone(),
            Life::Alive | Life::Either => self.cells.widened(&next.cells, thresholds),
        };
        let terminator = match (&next.terminator, &self.terminator) {
            (Some(new), Some(old)) if new != old => Some(0..=(next.bits() / 8).saturating_sub(1)),
            (new, _) => new.clone(),
        };
        let Region { life, ends_in_zero, is_pristine, .. } = *next;
        Region { life, terminator, ends_in_zero, is_pristine, ..Region::new(cells, size) }
    }
}
