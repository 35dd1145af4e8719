//! What the last pass of one set-up saw at the marks and the checks.

use impcheck_domains::{AnyDomain, Domain, Lattice};
use rustc_hash::FxHashMap;

use super::transfer::merge;
use crate::cfg::{CheckId, Instruction, Mark, StatementId};

/// What is known of a check, over all the contexts in which it runs.
#[derive(Clone, Copy, Debug, Default)]
pub struct CheckFacts {
    pub may_pass: bool,
    pub may_fail: bool,
}

pub struct Survey {
    /// By [`slot`].
    reached: Vec<bool>,
    pub checks: Vec<CheckFacts>,
    /// For each check that may fail, the states before it in which it may.
    pub doubts: FxHashMap<CheckId, AnyDomain>,
    /// For each test that has only one outcome, the states after it.
    pub one_sided: FxHashMap<StatementId, AnyDomain>,
    /// The states at the end and, if they are wanted, before each statement.
    states: Vec<Option<AnyDomain>>,
}

fn slot(mark: Mark) -> usize {
    match mark {
        Mark::End => 0,
        Mark::Before(id) => 3 * id.index() + 3,
        Mark::Outcome(id, outcome) => 3 * id.index() + 4 + usize::from(outcome),
    }
}

impl Survey {
    pub fn new(statements: usize, checks: usize, keep_states: bool) -> Survey {
        Survey {
            reached: vec![false; 3 * statements + 3],
            checks: vec![CheckFacts::default(); checks],
            doubts: FxHashMap::default(),
            one_sided: FxHashMap::default(),
            states: vec![None; if keep_states { statements + 1 } else { 1 }],
        }
    }

    pub fn observe(&mut self, instruction: &Instruction, state: &AnyDomain) {
        match instruction {
            Instruction::Mark(mark) => self.observe_mark(*mark, state),
            Instruction::Check(id, cond) if state.entails(cond) => {
                self.checks[id.index()].may_pass = true;
            }
            Instruction::Check(id, cond) => {
                let mut passing = state.clone();
                passing.assume(cond, true);
                self.checks[id.index()].may_pass |= !passing.is_bottom();
                self.checks[id.index()].may_fail = true;
                add(&mut self.doubts, *id, state);
            }
            _ => {}
        }
    }

    fn observe_mark(&mut self, mark: Mark, state: &AnyDomain) {
        self.reached[slot(mark)] = true;
        match mark {
            Mark::Outcome(id, outcome) if self.reaches(Mark::Outcome(id, !outcome)) => {
                self.one_sided.remove(&id);
            }
            Mark::Outcome(id, _) => add(&mut self.one_sided, id, state),
            Mark::Before(_) | Mark::End => {
                if let Some(kept) = self.states.get_mut(slot(mark) / 3) {
                    merge(kept, state.clone());
                }
            }
        }
    }

    pub fn reaches(&self, mark: Mark) -> bool {
        self.reached[slot(mark)]
    }

    /// The states at `mark`, if it is reached and they were kept.
    pub fn state(&self, mark: Mark) -> Option<&AnyDomain> {
        match mark {
            Mark::Before(_) | Mark::End => self.states.get(slot(mark) / 3)?.as_ref(),
            Mark::Outcome(id, _) => self.one_sided.get(&id).filter(|_| self.reaches(mark)),
        }
    }
}

fn add<Key: std::hash::Hash + Eq>(states: &mut FxHashMap<Key, AnyDomain>, key: Key, state: &AnyDomain) {
    states.entry(key).and_modify(|kept| kept.join_with(state)).or_insert_with(|| state.clone());
}
