//! Decides the checks in the confirming pass, and keeps the record of it.

use impcheck_domains::{AnyDomain, Cond, Domain, Int, Interval, Lattice};

use super::base::Bases;
use super::context::Context;
use super::record::positions;
use super::store::Store;
use super::transfer::{bases_of, decide};
use crate::cfg::{CheckId, CheckKind, Guarded};
use crate::engine::{CheckFacts, Observations};

/// The most bytes that a caller is required to provide where nothing says how many it does.
const MAX_REQUIRED_BYTES: i64 = 4096;

/// The state before a check.
pub struct Observer<'s, 'a> {
    pub numbers: &'s AnyDomain,
    pub store: Option<&'s Store>,
    pub context: &'s Context<'a>,
}

impl Observer<'_, '_> {
    /// Sees a check of `cond`.
    pub fn condition(&self, id: CheckId, cond: &Cond, observations: &mut Observations) {
        let decided = self.store.map(|store| decide(store, self.context, cond));
        let cond = decided.as_deref().unwrap_or(cond);
        if self.require_bytes(id, cond) {
            self.facts(
                id,
                CheckFacts { may_pass: true, may_fail: false },
                self.guarded(id),
                observations,
            );
            return;
        }
        let may_fail = observations.observe_condition(id, cond, self.numbers);
        if may_fail || !self.context.provisions.is_empty() {
            self.note(id, may_fail, self.guarded(id));
        }
    }

    /// Sees a check that is no condition on variables.
    pub fn facts(
        &self,
        id: CheckId,
        facts: CheckFacts,
        guarded: Option<Bases>,
        observations: &mut Observations,
    ) {
        observations.observe_check(id, facts, &Cond::Bool(true), self.numbers);
        self.note(id, facts.may_fail, guarded);
    }

    /// The bases of the pointer that a check guards.
    pub fn guarded(&self, id: CheckId) -> Option<Bases> {
        let guards = self.context.program[id].guards.as_ref()?;
        bases_of(self.store?, self.context, guards.pointer.object())
    }

    fn note(&self, id: CheckId, may_fail: bool, guarded: Option<Bases>) {
        let mut record = self.context.record.borrow_mut();
        if may_fail {
            record.note_alarm(id, guarded.as_ref());
        }
        if let Some(store) = self.store.filter(|_| !self.context.provisions.is_empty()) {
            let reliance = record.reliance.entry(id).or_default();
            reliance.in_force.extend(positions(store.provided()));
            match guarded.filter(|bases| !bases.iter().any(|base| base.is_foreign())) {
                Some(bases) => reliance.used.extend(positions(bases.iter())),
                None => reliance.used.extend(positions(store.provided())),
            }
        }
    }

    /// Says whether a check of bounds holds only if open views have some more bytes, and notes those.
    fn require_bytes(&self, id: CheckId, cond: &Cond) -> bool {
        let check = &self.context.program[id];
        let is_wanted = check.kind == CheckKind::Bounds && !self.context.provisions.is_empty();
        let Some(Guarded { pointer, bytes, .. }) = check.guards.as_deref().filter(|_| is_wanted)
        else {
            return false;
        };
        let is_open = |base| self.context.provision(base).is_some_and(|it| it.is_open);
        let Some(bases) = self.guarded(id).filter(|bases| bases.iter().all(is_open)) else {
            return false;
        };
        let ends = self.numbers.bounds(&(pointer.offset().clone() + bytes.clone()));
        let Some(end) =
            ends.high().and_then(Int::to_i64).filter(|end| (0..=MAX_REQUIRED_BYTES).contains(end))
        else {
            return false;
        };
        let mut provided = self.numbers.clone();
        provided.assume_range(pointer.size(), &Interval::at_least(end));
        if provided.is_bottom() || self.numbers.entails(cond) || !provided.entails(cond) {
            return false;
        }
        let mut record = self.context.record.borrow_mut();
        let required = &mut record.reliance.entry(id).or_default().required;
        for position in positions(bases.iter()) {
            let bytes = required.entry(position).or_default();
            *bytes = (end as u64).max(*bytes);
        }
        true
    }
}
