//! Computations, of which formatting alone writes memory.

use impcheck_domains::{Congruence, Domain, Expr, Interval, Lattice, Relation, Strided, Value};

use super::{Result, Transfer, Verdicts};
use crate::cfg::{Computation, FormatChecks, Pointer, Primitive};
use crate::memory::address::Address;
use crate::memory::cells::{CellValue, Cells, Offsets, WHOLE};
use crate::memory::primitive::range_of;

impl Transfer<'_, '_> {
    pub fn compute(
        &mut self,
        computation: &Computation,
        verdicts: &mut Verdicts<'_>,
    ) -> Result<()> {
        let Computation { targets, primitive, arguments } = computation;
        if let Primitive::Format { checks, .. } = primitive {
            self.format(arguments, checks.as_ref(), verdicts)?;
        }
        let ranges: smallvec::SmallVec<[_; 2]> =
            arguments.iter().map(|it| self.numbers.bounds(it)).collect();
        let mut range = range_of(*primitive, &ranges);
        for &target in targets {
            self.set_number(
                target,
                &Strided::new(std::mem::replace(&mut range, Interval::ALL), Congruence::ALL),
            );
        }
        if let Primitive::ParseInteger | Primitive::ParseFloat(_) = primitive {
            self.numbers.assume_relation(&targets[1].into(), Relation::Le, &arguments[3]);
        }
        Ok(())
    }

    fn format(
        &mut self,
        arguments: &[Expr],
        checks: Option<&FormatChecks>,
        verdicts: &mut Verdicts<'_>,
    ) -> Result<()> {
        let pointer_at =
            |first: usize| Pointer([0, 1, 2].map(|part| arguments[first + part].clone()));
        let (to, room, slots) = (pointer_at(0), &arguments[3], pointer_at(7));
        if let Some(&FormatChecks { pointer, null, bounds, lifetime }) = checks {
            [pointer, null, bounds, lifetime]
                .into_iter()
                .for_each(|check| verdicts(check, [true; 2]));
            self.write_through(&slots)?;
        }
        let rooms = self.numbers.bounds(room);
        let Some(most) = rooms.high().filter(|most| most.is_positive()) else { return Ok(()) };
        let mut text = self.numbers.clone();
        text.assume_relation(room, Relation::Gt, &0.into());
        if text.is_bottom() {
            return Ok(());
        }
        let Some(Address { bases, offsets }) = self.address(&to, 0, 8)? else { return Ok(()) };
        let most = most.to_i64().map_or(WHOLE / 16, |most| (most as u64).min(WHOLE / 16));
        let bytes = (offsets.last() - offsets.first) / 8 + most;
        let all = Address { bases, offsets: Offsets::row(offsets.first, 8, bytes) };
        self.write(&all, &Cells::of(CellValue::any(8), 8, 1), false);
        self.write(&all, &Cells::of(CellValue::zero(), 8, 1), rooms.leq(&Interval::at_least(1)));
        Ok(())
    }

    /// A format that is not known may have a `%n` for any pointer among its arguments.
    fn write_through(&mut self, slots: &Pointer) -> Result<()> {
        for base in self.bases(slots.object())?.iter() {
            let bases = match self.store.region(base, self.context) {
                Some(region) => region.pointees().clone(),
                None => self.pointers_at(&Strided::top()).bases,
            };
            let all = Address { bases, offsets: Offsets::row(0, 8, WHOLE / 16) };
            self.write(&all, &Cells::of(CellValue::any(8), 8, 1), false);
        }
        Ok(())
    }
}
