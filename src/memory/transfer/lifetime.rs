//! Objects come and go, and checks ask what has become of them.

use std::rc::Rc;

use impcheck_domains::{Domain, Expr, Value, Var};

use super::{Result, Transfer};
use crate::cfg::{ObjectId, Property, Storage};
use crate::memory::base::Base;
use crate::memory::cells::CellValue;
use crate::memory::context::any_size;
use crate::memory::region::{Life, Region};

impl Transfer<'_, '_> {
    pub(super) fn allocate(&mut self, target: Var, site: ObjectId, size: &Expr) {
        let size = self.numbers.strided_bounds(size).meet(&any_size());
        self.store.retire(site, self.numbers);
        let base = Base::newest(site);
        self.store.regions.insert(base, Rc::new(Region::filled(CellValue::unset(), size)));
        self.store.note_write(base);
        self.set_object(target, base.into());
    }

    pub(super) fn release(&mut self, object: &Expr) -> Result<()> {
        let bases = self.bases(object)?;
        let is_certain = bases.only().is_some_and(Base::is_unique);
        self.release_aliases(&bases);
        bases.iter().for_each(|base| self.end_life(base, is_certain));
        if bases.contains(Base::Foreign) {
            self.store.release_foreign(self.numbers);
        }
        Ok(())
    }

    pub(super) fn end_life(&mut self, base: Base, is_certain: bool) {
        let can_end = self.context.is_dynamic(base) || base.is_callers();
        let life = self.store.regions.get(base).filter(|_| can_end).map(|it| it.life);
        let Some(life) = life else { return };
        let after = if is_certain || life == Life::Ended { Life::Ended } else { Life::Either };
        if after != life
            && let Some(region) = self.store.region_to_write(base, self.context)
        {
            if is_certain {
                *region = Region::filled(CellValue::unset(), region.size.clone());
            }
            region.life = after;
        }
        // Where an object may have ended before, the caller must still learn that it may have now.
        self.store.note_write(base);
    }

    /// Says whether `object` may have the property, and whether it may lack it. Keeps the states in
    /// which it has it.
    pub(super) fn require(&mut self, object: &Expr, property: Property) -> [bool; 2] {
        let Ok(bases) = self.bases(object) else { return [true; 2] };
        let answers: Vec<_> = bases.iter().map(|base| (base, self.has(base, property))).collect();
        let [may_pass, may_fail] = [0, 1].map(|side| answers.iter().any(|it| it.1[side]));
        if !may_pass {
            self.numbers.set_bottom();
        } else if may_fail && let Some(var) = self.context.object_variable(object) {
            self.restrict_object(var, &|base| answers.iter().any(|it| it.0 == base && it.1[0]));
            let only =
                self.store.pointers.get(var).and_then(|it| it.only()).filter(|it| it.is_unique());
            let asks_life = matches!(property, Property::Alive | Property::Freeable);
            if let Some(region) =
                only.filter(|_| asks_life).and_then(|it| self.store.regions.get_mut(it))
            {
                Rc::make_mut(region).life = Life::Alive;
            }
            self.refine_cell(var);
        }
        [may_pass, may_fail]
    }

    /// Whether an object with this base may have the property, and whether it may lack it.
    fn has(&self, base: Base, property: Property) -> [bool; 2] {
        let certainly = |holds: bool| [holds, !holds];
        let is_alive = || match self.store.regions.get(base).map(|region| region.life) {
            Some(Life::Either) => [true; 2],
            life => certainly(life != Some(Life::Ended) && base != Base::Dangling),
        };
        let is_function =
            |id: ObjectId| matches!(self.context.program[id].storage, Storage::Function);
        match property {
            Property::Callable if base.is_foreign() => certainly(true),
            Property::Callable if base.is_callers() => [true; 2],
            Property::Freeable if base == Base::Foreign || base.is_callers() => [true; 2],
            Property::Writable if self.context.provision(base).is_some_and(|it| it.is_const) => {
                [true; 2]
            }
            Property::Alive => is_alive(),
            Property::Writable => certainly(self.context.is_writable(base)),
            Property::Freeable if self.context.is_heap(base) => is_alive(),
            Property::Freeable => certainly(false),
            Property::Callable => {
                certainly(base == Base::Absolute || base.site().is_some_and(is_function))
            }
        }
    }
}
