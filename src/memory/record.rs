//! What the confirming pass saw of memory. The engine's observations have the numbers.

use std::collections::{BTreeMap, BTreeSet};

use impcheck_domains::{AnyDomain, Var};
use rustc_hash::FxHashMap;

use super::base::{Base, Bases};
use super::context::Context;
use super::sorted_map::SortedMap;
use super::store::{Store, joined_pointers};
use crate::cfg::{CheckId, Mark};

/// The memory in which a function starts.
#[derive(Clone, Default)]
pub struct Input(pub(super) Option<Store>);

#[derive(Clone, Default)]
pub struct Record {
    /// By the position of a summary: its input, and the checks that may fail in its own body.
    pub inputs: Vec<Input>,
    pub alarms: Vec<Vec<CheckId>>,
    /// The bases of the pointer that a check guards, where it may fail.
    pub(super) guarded: FxHashMap<CheckId, Bases>,
    /// The bases of the pointer variables at each mark whose state is kept.
    pub(super) pointers: FxHashMap<Mark, SortedMap<Var, Bases>>,
    /// The bases that loads of pointers have given to their targets.
    pub(super) loaded: FxHashMap<Var, Bases>,
    pub(super) reliance: FxHashMap<CheckId, Reliance>,
    /// The views whose made-up offsets would show, in any pass.
    pub(super) compared: Bases,
}

/// The provisions that the proof of a check may rest on, by their positions.
#[derive(Clone, Default)]
pub struct Reliance {
    /// Those of the pointer that it guards. If they do not explain it, all that were in force.
    pub used: BTreeSet<usize>,
    pub in_force: BTreeSet<usize>,
    /// The bytes that the pointers with these names must have.
    pub required: BTreeMap<String, u64>,
}

impl Record {
    pub fn reliance(&self, id: CheckId) -> Option<&Reliance> {
        self.reliance.get(&id)
    }

    /// The positions of the provisions that cannot be views.
    pub fn compared(&self) -> Vec<usize> {
        positions(self.compared.iter()).collect()
    }

    /// Whether the pointer that a check guards may be one whose object nothing is known of.
    pub fn guards_foreign(&self, id: CheckId) -> bool {
        self.guarded.get(&id).is_some_and(|bases| bases.contains(Base::Dangling))
    }

    /// Starts on the summary at `position`. The first one starts a pass.
    pub(super) fn start_summary(&mut self, position: usize, input: Option<Store>) {
        if position == 0 {
            *self = Record { compared: std::mem::take(&mut self.compared), ..Record::default() };
        }
        self.inputs.push(Input(input));
        self.alarms.push(vec![]);
    }

    pub(super) fn note_alarm(&mut self, id: CheckId, guarded: Option<&Bases>) {
        self.alarms.last_mut().expect("a summary has been started").push(id);
        guarded.inspect(|bases| self.guarded.entry(id).or_default().add_all(bases));
    }

    pub(super) fn note_mark(&mut self, mark: Mark, store: Option<&Store>) {
        let pointers = store.map(|it| it.pointers.clone()).unwrap_or_default();
        let known = self.pointers.entry(mark).and_modify(|it| *it = joined_pointers(it, &pointers));
        known.or_insert(pointers);
    }
}

impl Input {
    /// Includes all of `inputs`, of which there is at least one.
    pub fn join<'i>(
        inputs: impl IntoIterator<Item = &'i Input>,
        top: &AnyDomain,
        context: &Context<'_>,
    ) -> Input {
        let joined = inputs.into_iter().map(|it| it.0.clone()).reduce(|all, next| {
            let mut all = all?;
            all.join_with(&next?, false, &mut top.clone(), context);
            Some(all)
        });
        Input(joined.flatten())
    }
}

pub(super) fn positions(bases: impl Iterator<Item = Base>) -> impl Iterator<Item = usize> {
    bases.filter_map(|base| if let Base::Caller(at) = base { Some(at as usize) } else { None })
}
