//! The lengths of strings, and of the common starts of two blocks.

use std::rc::Rc;

use impcheck_domains::{
    Cond, Congruence, Domain, Expr, Int, IntType, Interval, Lattice, Relation, Strided, Value, Var,
};

use super::scalar::number_cell;
use super::{Result, Target, Transfer};
use crate::cfg::{OFFSET, Pointer};
use crate::memory::address::Address;
use crate::memory::cells::WHOLE;
use crate::memory::links::{Link, Location};

/// The most bytes of two blocks that are compared one by one.
const MAX_COMPARED: u64 = 256;

impl Transfer<'_, '_> {
    pub(super) fn find(
        &mut self,
        target: Var,
        from: &Pointer,
        byte: &Expr,
        limit: &Expr,
    ) -> Result<()> {
        let wanted = self.numbers.strided_bounds(byte);
        let address = self.address(from, 0, 8)?;
        let targets = address.map(|address| self.targets(&address, 8)).unwrap_or_default();
        // The least count, and the last offset at which the search can end.
        let (mut least, mut end) = (u64::MAX, Some(0).filter(|_| !targets.is_empty()));
        let mut is_inside = true;
        for (_, target) in targets {
            let Target::Region(region, offsets) = target else {
                (least, end) = (0, None);
                break;
            };
            let (first, last) = (offsets.first / 8, offsets.last() / 8);
            least = least.min(region.first_possible(first, &wanted).saturating_sub(last));
            let certain =
                wanted.interval().as_singleton().and_then(|it| region.first_certain(last, it));
            // Cells go on to the greatest size that the object may have.
            is_inside &=
                certain.is_some_and(|it| region.size.interval().leq(&Interval::at_least(it + 1)));
            end = end.zip(certain).map(|(a, b)| a.max(b));
        }
        self.set_count(target, if least == u64::MAX { 0 } else { least }, None, limit);
        if byte.as_const() == Some(&Int::ZERO) && self.ends_in_zero(from) {
            let is_inside = |offset| Cond::compare(offset, Relation::Lt, from.size().clone());
            if self.numbers.entails(&is_inside(from.offset().clone())) {
                self.numbers.assume(&is_inside(from.offset().clone() + target), true);
            }
        }
        // With a limit of 0 the pointer need not lead anywhere.
        if let Some(end) = end.filter(|_| self.numbers.bounds(limit).leq(&Interval::at_least(1))) {
            let reached = from.offset().clone() + target;
            self.numbers.assume_relation(&reached, Relation::Le, &Int::from(end).into());
            if is_inside {
                self.numbers.assume_relation(&reached, Relation::Lt, from.size());
            }
        }
        self.repeat_search(target, from, [byte, limit])
    }

    /// A search gives what it gave before, unless its bytes may have been written since.
    fn repeat_search(
        &mut self,
        target: Var,
        from: &Pointer,
        [byte, limit]: [&Expr; 2],
    ) -> Result<()> {
        let Some(Address { bases, offsets }) = self.address(from, 0, 8)? else { return Ok(()) };
        if self.changes_by_itself(&bases) {
            return Ok(());
        }
        let operands = [from.object(), from.offset(), byte, limit];
        let location = Location::Search(Rc::new(operands.map(Expr::clone)));
        let earlier = self.store.links.take(&location);
        if let Some(link) = &earlier {
            self.numbers.assume_range(&target.into(), link.value.numbers(OFFSET).interval());
        }
        let value = number_cell(self.numbers.strided_bounds(&target.into()), location.scalar());
        let (bits, ghost) = (offsets.first..WHOLE, earlier.and_then(|it| it.ghost));
        let (writes_back, is_informative, copy) = (false, false, None);
        let link = Link { location, bases, bits, value, writes_back, is_informative, copy, ghost };
        self.tie_copy(link, target);
        Ok(())
    }

    /// Of a byte `c` that was loaded `n` bytes before the end of a string, `|c| <= 255 * n`. With that
    /// a relational domain sees that a byte which is not zero is not the last.
    pub(super) fn relate_to_end(&mut self, byte: Var, from: &Pointer, ty: IntType) {
        if ty.bits != 8 || !self.context.relates(byte) || !self.ends_in_zero(from) {
            return;
        }
        let (rest, mut is_moved) = (from.size().clone() - from.offset().clone() - 1, false);
        rest.for_each_var(&mut |var| is_moved |= var == byte);
        if !is_moved {
            for (relation, end) in [(Relation::Le, ty.max()), (Relation::Ge, ty.min())] {
                self.numbers.assume_relation(&byte.into(), relation, &(rest.clone() * end));
            }
        }
    }

    /// A zero has been stored at `to`, which may be the last byte of its object.
    pub(super) fn note_terminator(&mut self, to: &Pointer) {
        let is_last = || Cond::compare(to.offset().clone() + 1, Relation::Eq, to.size().clone());
        let base =
            self.bases(to.object()).ok().and_then(|it| it.only()).filter(|it| it.is_unique());
        if let Some(base) =
            base.filter(|&it| self.numbers.is_relational() && self.context.is_heap(it))
            && self.numbers.entails(&is_last())
            && let Some(region) = self.store.region_to_write(base, self.context)
        {
            region.ends_in_zero = true;
        }
    }

    /// Whether `pointer` leads into a string that fills its object, and relations can use that.
    fn ends_in_zero(&self, pointer: &Pointer) -> bool {
        let ends = |base| self.store.regions.get(base).is_some_and(|it| it.ends_in_zero);
        self.numbers.is_relational()
            && self.bases(pointer.object()).is_ok_and(|bases| bases.iter().all(ends))
    }

    pub(super) fn compare(
        &mut self,
        target: Var,
        operands: &[Pointer; 2],
        limit: &Expr,
    ) -> Result<()> {
        let mut sides = vec![];
        for operand in operands {
            let targets = self.address(operand, 0, 8)?.map(|address| self.targets(&address, 8));
            if let Some([(_, Target::Region(region, offsets))]) = targets.as_deref() {
                sides.extend(offsets.only().map(|first| (region.clone(), first / 8)));
            }
        }
        let (mut least, mut most) = (0, None);
        if let [(a, from_a), (b, from_b)] = &sides[..] {
            for index in 0..MAX_COMPARED.min(a.bits() / 8 - from_a).min(b.bits() / 8 - from_b) {
                let (a, b) = (a.byte(from_a + index), b.byte(from_b + index));
                if a.meet(&b).is_bottom() {
                    most = Some(index);
                    break;
                }
                least +=
                    u64::from(least == index && a == b && a.interval().as_singleton().is_some());
            }
        }
        self.set_count(target, least, most, limit);
        Ok(())
    }

    /// Gives `target`, which `limit` does not mention, the smaller of `limit` and a number in a range.
    fn set_count(&mut self, target: Var, least: u64, most: Option<u64>, limit: &Expr) {
        let limits = self.numbers.bounds(limit);
        let least =
            limits.low().map_or(Int::ZERO, |low| low.clone().min(least.into()).max(Int::ZERO));
        let range = Interval::new(Some(least), most.map(Int::from));
        self.set_number(target, &Strided::new(range, Congruence::ALL));
        self.numbers.assume_relation(&target.into(), Relation::Le, limit);
    }
}
