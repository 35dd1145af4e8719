//! Pointers that pass through code outside the program.

use impcheck_domains::{Strided, Value};

use super::{Result, Transfer};
use crate::cfg::{Foreign, ObjectId};
use crate::memory::base::{Base, Bases, Renaming};
use crate::memory::cells::{CellValue, Cells, Offsets, Pointers, WHOLE};

impl Transfer<'_, '_> {
    pub(super) fn foreign(&mut self, call: &Foreign) -> Result<()> {
        for argument in &call.arguments {
            let bases = self.bases(argument.pointer.object())?;
            self.store.expose(&bases, !argument.is_const);
        }
        // What is stored in an object that the outside can read is no longer protected by `const`.
        for base in self.store.reachable(self.store.outside.exposed.clone(), self.context).iter() {
            if let Some(region) = self.store.region(base, self.context) {
                self.store.expose(region.pointees(), true);
            }
        }
        if call.has_effects {
            let mut changed = self.store.outside.escaped.clone();
            self.release_aliases(&changed.iter().filter(|it| it.is_callers()).collect());
            for base in changed.iter() {
                if self.context.is_heap(base) || base.is_callers() {
                    self.end_life(base, false);
                }
            }
            self.store.release_foreign(self.numbers);
            changed.add_all(&self.store.provided().chain([Base::Foreign]).collect());
            self.overwrite_unseen(&changed);
        }
        if let Some(result) = call.result {
            let mut bases = self.store.outside.exposed.clone();
            bases.add_all(&Bases::foreign());
            bases.insert(Base::Null);
            self.set_pointer(result, &Pointers { bases, offset: Strided::top() });
        }
        Ok(())
    }

    /// Lets any number, or any exposed pointer, be written anywhere in the objects with these bases.
    pub(super) fn overwrite_unseen(&mut self, bases: &Bases) {
        self.store.links.overwrite(bases, 0..WHOLE, self.numbers);
        for base in bases.iter() {
            let bits = self.store.region(base, self.context).map_or(0, |region| region.bits());
            if bits > 0 {
                let any = Cells::of(CellValue::any(1), 1, bits);
                self.write_region(base, &Offsets::one(0), &any, false);
            }
        }
    }

    /// A shared object describes all times at once, so it cannot name an object by its age, or one
    /// that calls must pass. Such a pointer is stored as its address.
    pub(super) fn write_shared(&mut self, id: ObjectId, offsets: &Offsets, patch: &Cells) {
        let (mut patch, mut unnamed) = (patch.clone(), Bases::default());
        patch.collect_bases(&mut unnamed);
        let context = self.context;
        unnamed.retain(|base| match base {
            Base::Object(id, _) if context.initial(id).is_some() => !context.is_shared(base),
            _ => context.is_dynamic(base) || base.is_foreign() || base.is_callers(),
        });
        if !unnamed.is_empty() {
            self.store.expose(&unnamed, true);
            patch.rename(&Renaming(
                unnamed.iter().map(|base| (base, Base::Foreign.into())).collect(),
            ));
            patch = patch.joined(&Cells::of(CellValue::any(1), 1, patch.len()));
        }
        if let Some(initial) = self.context.initial(id).filter(|_| self.is_confirming) {
            self.context.shared.borrow_mut().record(id, initial, offsets, &patch);
        }
    }
}
