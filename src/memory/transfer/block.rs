//! Copies and fills, whose length may not be known.
//!
//! Such a write is taken as a row of writes of one granule each: the largest number of bytes that
//! divides all the lengths and all the distances between the places.

use impcheck_domains::{Cond, Domain, Expr, Interval, Relation, Value};

use super::{Result, Target, Transfer};
use crate::cfg::{Choice, Content, MAX_OBJECT_BYTES, Pointer};
use crate::memory::address::{Address, row_of};
use crate::memory::cells::{CellValue, Cells, Offsets, gcd};

impl Transfer<'_, '_> {
    pub(super) fn copy(&mut self, to: &Pointer, from: &Pointer, bytes: &Expr) -> Result<()> {
        let Some(lengths) = self.lengths(bytes) else { return Ok(()) };
        let least = lengths.first.max(8);
        let Some((to, from)) = self.address(to, 0, least)?.zip(self.address(from, 0, least)?)
        else {
            return Ok(());
        };
        if let Some(bits) = lengths.only().filter(|&bits| to.offsets.keeps_apart(bits)) {
            let patch = self.gather(&from, bits);
            self.write(&to, &patch, true);
        } else {
            let granule = gcd(granule(&to, &lengths), from.offsets.spacing());
            let patch = self.gather(&covered(&from, &lengths, granule), granule);
            self.spread(&to, &lengths, &patch);
        }
        Ok(())
    }

    pub(super) fn fill(&mut self, to: &Pointer, bytes: &Expr, content: &Content) -> Result<()> {
        let byte = match content {
            Content::Byte(byte) => CellValue::integer(self.numbers.strided_bounds(byte)),
            Content::Any(Choice::Unset) => CellValue::unset(),
            Content::Any(_) => CellValue::any(8),
        };
        let Some(mut lengths) = self.lengths(bytes) else { return Ok(()) };
        let Some(address) = self.address(to, 0, lengths.first.max(8))? else { return Ok(()) };
        if address.offsets.only() == Some(0) && self.is_size(bytes, to) {
            // Whatever the size is, each byte gets the value. Those past the end cannot be read.
            let is_certain = address.bases.only().is_some_and(|base| base.is_unique());
            if let [(_, Target::Region(region, _))] = &self.targets(&address, 8)[..]
                && is_certain
            {
                lengths = Offsets::one(region.bits());
            }
        }
        let granule = granule(&address, &lengths);
        self.spread(&address, &lengths, &Cells::of(byte, 8, granule / 8));
        Ok(())
    }

    fn is_size(&self, bytes: &Expr, of: &Pointer) -> bool {
        let same = || Cond::compare(bytes.clone(), Relation::Eq, of.size().clone());
        bytes == of.size() || (self.numbers.is_relational() && self.numbers.entails(&same()))
    }

    /// The values of `bytes`, in bits, unless they are all zero.
    fn lengths(&self, bytes: &Expr) -> Option<Offsets> {
        let all = self.numbers.strided_bounds(bytes);
        row_of(&all.restrict(&Interval::between(0, MAX_OBJECT_BYTES))).filter(|it| it.last() > 0)
    }

    /// What the `bits` bits at `address` may hold.
    fn gather(&self, address: &Address, bits: u64) -> Cells {
        let any = || Cells::of(CellValue::any(1), 1, bits);
        let all = self.sources(address, bits).into_iter().map(|(_, target)| match target {
            Target::Region(region, offsets) => region.cells().gather(&offsets, bits),
            Target::Unknown => any(),
        });
        all.reduce(|all, cells| all.joined(&cells)).unwrap_or_else(any)
    }

    /// Writes copies of `patch` from `address` on, for one of `lengths`.
    fn spread(&mut self, address: &Address, lengths: &Offsets, patch: &Cells) {
        let mut rest = covered(address, lengths, patch.len());
        if let Some(first) = address.offsets.only().filter(|_| lengths.first > 0) {
            let mut certain = Cells::default();
            certain.push_copies(patch.clone(), lengths.first / patch.len());
            self.write(address, &certain, true);
            let Some(&lengths_step) = lengths.steps.first() else { return };
            let count = lengths_step.stride * (lengths_step.count - 1) / patch.len();
            rest.offsets = Offsets::row(first + lengths.first, patch.len(), count);
        }
        self.write(&rest, patch, false);
    }
}

fn granule(address: &Address, lengths: &Offsets) -> u64 {
    gcd(gcd(lengths.first, lengths.spacing()), address.offsets.spacing())
}

/// The granules that an access at `address` with one of `lengths` may touch.
fn covered(address: &Address, lengths: &Offsets, granule: u64) -> Address {
    let Address { bases, offsets } = address;
    let count = (offsets.last() - offsets.first + lengths.last()) / granule;
    Address { bases: bases.clone(), offsets: Offsets::row(offsets.first, granule, count) }
}
