//! Decides the checks in the confirming pass, and keeps the record of it.

use impcheck_domains::{AnyDomain, Cond, Domain, Interval, Lattice};

use super::base::{Base, Bases};
use super::context::Context;
use super::record::positions;
use super::store::Store;
use super::transfer::{bases_of, decide};
use crate::cfg::CheckId;
use crate::engine::{CheckFacts, Observations};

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
        if let Some((names, bytes)) = self.requirement(id, cond) {
            for name in names {
                let mut record = self.context.record.borrow_mut();
                let required =
                    record.reliance.entry(id).or_default().required.entry(name).or_default();
                *required = bytes.max(*required);
            }
            self.facts(
                id,
                CheckFacts { may_pass: true, may_fail: false },
                self.guarded(id),
                observations,
            );
            return;
        }
        let may_fail = observations.observe_condition(id, cond, self.numbers);
        if may_fail && !self.context.provisions.is_empty() {
            self.note_access_before_view(id);
        }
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

    /// What lies before a view may be the caller's too, and then the check passes.
    fn note_access_before_view(&self, id: CheckId) {
        let guards = self.context.program[id].guards.as_ref();
        let offsets = guards.map(|it| self.numbers.bounds(it.pointer.offset()));
        if offsets.is_some_and(|it| !it.leq(&Interval::at_least(0)))
            && let Some(mut bases) = self.guarded(id)
        {
            bases.retain(Base::is_callers);
            self.context.record.borrow_mut().compared.add_all(&bases);
        }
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
}
