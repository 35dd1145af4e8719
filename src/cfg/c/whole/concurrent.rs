//! Thread routines and signal handlers. Each is analyzed from an arbitrary state, and what it may
//! write is as `volatile`.

use rustc_hash::FxHashSet;

use super::reach::Reach;
use crate::cfg::c::value::Shape;
use crate::cfg::c::{Home, Lowering};
use crate::cfg::{Exit, Storage};
use crate::syntax::c::typed::{FunctionId, ObjectId};

const STARTS_THREAD: &[&str] = &["pthread_create", "thrd_create"];
const SETS_HANDLER: &[&str] = &["signal", "sigaction", "sigset", "bsd_signal", "sysv_signal"];

impl Lowering<'_> {
    /// The functions that can be given to a function with one of these names.
    fn routines(&self, names: &[&str], fits: fn(&[Shape]) -> bool) -> Vec<FunctionId> {
        let tree = self.tree;
        let is_it = |id: FunctionId| {
            tree[id].is_used && self.graph_of(id).is_none() && names.contains(&&*tree[id].name)
        };
        let mut routines = self.callbacks();
        let is_used = !routines.is_empty() && tree.function_ids().any(is_it);
        routines.retain(|&id| {
            let parameters = tree.signature(id).parameters.iter();
            is_used && fits(&parameters.map(|&ty| self.shape(ty)).collect::<Vec<_>>())
        });
        routines
    }

    fn threads(&self) -> Vec<FunctionId> {
        self.routines(STARTS_THREAD, |shapes| shapes.len() <= 1)
    }

    fn handlers(&self) -> Vec<FunctionId> {
        use Shape::{Integer, Pointer};
        self.routines(SETS_HANDLER, |it| {
            matches!(it, [] | [Integer(_)] | [Integer(_), Pointer, Pointer])
        })
    }

    pub(super) fn call_concurrent_routines(&mut self) {
        let routines = [self.threads(), self.handlers()].concat();
        if routines.is_empty() {
            return;
        }
        let otherwise = self.out.enter_possibility();
        self.expose_addresses();
        self.call_scramble();
        for id in routines {
            let next = self.out.enter_possibility();
            self.call_with_any_arguments(id);
            self.out.stop(Exit::Halt);
            self.out.enter(next);
        }
        self.out.dead_end();
        self.out.enter(otherwise);
    }

    /// The statics that can change at any time, and whether what pointers lead to can. A thread also
    /// sees the changes that others make to what it reads.
    fn shared_statics(&self) -> Option<(Vec<ObjectId>, bool)> {
        let reach = |routines: &[FunctionId]| {
            self.reach(routines.iter().filter_map(|&id| self.graph_of(id)))
        };
        let (threads, handlers) = (self.threads(), self.handlers());
        if threads.is_empty() && handlers.is_empty() {
            return None;
        }
        let (Reach { read, written }, of_handlers) = (reach(&threads), reach(&handlers));
        let mut statics = self.statics_in(&read);
        statics.retain(|&id| self.usage.is_assigned(id) || self.is_in_memory(id));
        let all_written = [&written, &of_handlers.written];
        statics.extend(all_written.iter().flat_map(|places| self.statics_in(places)));
        Some((statics, read.is_indirect || all_written.iter().any(|places| places.is_indirect)))
    }

    /// `None` if nothing runs concurrently.
    pub(in crate::cfg::c) fn shared_objects(&self) -> Option<FxHashSet<ObjectId>> {
        Some(self.shared_statics()?.0.into_iter().collect())
    }

    /// Marks the shared objects that lie in memory.
    pub(in crate::cfg::c) fn share_memory(&mut self) {
        let Some((statics, is_indirect)) = self.shared_statics() else { return };
        for id in statics {
            if let Home::Memory(home) = self.home(id)
                && let Some(object) = home.named
            {
                self.out.program[object].is_volatile = true;
            }
        }
        let addressed = self.tree.object_ids().filter(|&id| self.usage.has_address(id));
        let homes = addressed.filter_map(|id| match self.homes[id.0 as usize].as_ref()? {
            Home::Memory(home) => home.named,
            _ => None,
        });
        let homes: FxHashSet<_> = homes.map(|object| object.index()).collect();
        for (position, object) in self.out.program.objects.iter_mut().enumerate() {
            let can_be_reached =
                matches!(object.storage, Storage::Heap) || homes.contains(&position);
            object.is_volatile |= is_indirect && can_be_reached && !object.is_constant;
        }
    }
}
