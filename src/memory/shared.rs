//! Static objects that are kept out of all states, so that a call does not cost all that its callees
//! touch. Each has one region, which describes it at all times.
//!
//! The regions start as the objects do. The confirming pass tests each write against them, and until
//! all pass, they are widened and the program is solved again.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::cells::{CellValue, Cells, Offsets};
use super::region::Region;
use crate::cfg::ObjectId;

#[derive(Default)]
pub struct SharedObjects {
    /// Those that are written.
    entries: FxHashMap<ObjectId, Entry>,
    /// Narrowing is tried once, when the regions first hold.
    have_held: bool,
}

struct Entry {
    initial: Rc<Region>,
    invariant: Rc<Region>,
    /// The invariant with this round's writes, if it does not include them.
    grown: Option<Region>,
    /// The initial region with this round's writes: a candidate for a smaller invariant.
    narrowed: Region,
}

impl SharedObjects {
    /// The region of `id`, unless that is its initial one.
    pub fn invariant(&self, id: ObjectId) -> Option<Rc<Region>> {
        self.entries.get(&id).map(|entry| Rc::clone(&entry.invariant))
    }

    /// Takes note of a write that the confirming pass has reached.
    pub fn record(&mut self, id: ObjectId, initial: &Rc<Region>, offsets: &Offsets, patch: &Cells) {
        let entry = self.entries.entry(id).or_insert_with(|| Entry {
            initial: Rc::clone(initial),
            invariant: Rc::clone(initial),
            grown: None,
            narrowed: Region::clone(initial),
        });
        entry.narrowed.write(offsets, patch.clone(), false);
        let mut after = entry.grown.clone().unwrap_or_else(|| Region::clone(&entry.invariant));
        after.write(offsets, patch.clone(), false);
        if entry.grown.is_some() || !after.leq(&entry.invariant) {
            entry.grown = Some(after);
        }
    }

    /// Ends a round, and says whether its results stand. `give_up` widens a region that has grown so
    /// far that only new pointers can make it grow again.
    pub fn settle(
        &mut self,
        give_up: bool,
        widen: impl Fn(ObjectId, &Region, &Region) -> Region,
    ) -> bool {
        let held = self.entries.values().all(|entry| entry.grown.is_none());
        let can_narrow = |entry: &Entry| !entry.invariant.leq(&entry.narrowed);
        let narrows = held && !give_up && !self.have_held && self.entries.values().any(can_narrow);
        for (&id, entry) in &mut self.entries {
            let narrowed = std::mem::replace(&mut entry.narrowed, Region::clone(&entry.initial));
            if let Some(grown) = entry.grown.take() {
                entry.invariant = Rc::new(match give_up {
                    true => grown.joined(&Region::filled(CellValue::any(1), grown.size.clone())),
                    false => widen(id, &entry.invariant, &grown),
                });
            } else if narrows {
                entry.invariant = Rc::new(narrowed);
            }
        }
        self.have_held |= held;
        held && !narrows
    }
}
