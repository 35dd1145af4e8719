//! What the last pass of one set-up saw at the marks and the checks.

use impcheck_domains::{AnyDomain, Cond, Domain, Lattice};
use rustc_hash::FxHashMap;

use super::transfer::merge;
use crate::cfg::{BlockId, CheckId, Graph, Instruction, LoopTest, Mark, StatementId};

/// What is known of a check, over all the contexts in which it runs.
#[derive(Clone, Copy, Debug, Default)]
pub struct CheckFacts {
    pub may_pass: bool,
    pub may_fail: bool,
}

/// How control comes to the head of a loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arrival {
    FromOutside,
    AfterIteration,
}

pub struct Survey {
    /// By [`slot`].
    reached: Vec<bool>,
    pub checks: Vec<CheckFacts>,
    /// For each check that may fail, its condition and the states before it in which it may.
    pub doubts: FxHashMap<CheckId, (Cond, AnyDomain)>,
    /// For each test that has only one outcome, the states after it.
    one_sided: FxHashMap<StatementId, AnyDomain>,
    /// For each way in which the test of a loop is reached, whether it is then always true.
    arrivals: FxHashMap<(StatementId, Arrival), bool>,
    /// The states at the end and, if they are wanted, before each statement.
    states: Vec<Option<AnyDomain>>,
    /// The states on the way into each loop, if those before statements are wanted.
    entries: FxHashMap<StatementId, Option<AnyDomain>>,
}

/// The marks that a statement can have.
const SLOTS: usize = 4;

fn slot(mark: Mark) -> usize {
    match mark {
        Mark::End => 0,
        Mark::Before(id) => SLOTS * (id.index() + 1),
        Mark::Enter(id) => SLOTS * (id.index() + 1) + 1,
        Mark::Outcome(id, outcome) => SLOTS * (id.index() + 1) + 2 + usize::from(outcome),
    }
}

impl Survey {
    pub fn new(statements: usize, checks: usize, keep_states: bool) -> Survey {
        Survey {
            reached: vec![false; SLOTS * (statements + 1)],
            checks: vec![CheckFacts::default(); checks],
            doubts: FxHashMap::default(),
            one_sided: FxHashMap::default(),
            arrivals: FxHashMap::default(),
            states: vec![None; if keep_states { statements + 1 } else { 1 }],
            entries: FxHashMap::default(),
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
                let doubt = self.doubts.entry(*id).and_modify(|(_, kept)| kept.join_with(state));
                doubt.or_insert_with(|| (cond.clone(), state.clone()));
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
            Mark::Outcome(id, _) => {
                let after = self.one_sided.entry(id).and_modify(|kept| kept.join_with(state));
                after.or_insert_with(|| state.clone());
            }
            Mark::Enter(id) if self.states.len() > 1 => {
                merge(self.entries.entry(id).or_default(), state.clone());
            }
            Mark::Enter(_) => {}
            Mark::Before(_) | Mark::End => {
                if let Some(kept) = self.states.get_mut(slot(mark) / SLOTS) {
                    merge(kept, state.clone());
                }
            }
        }
    }

    /// Sees a state that comes to `head`.
    pub fn observe_arrival(
        &mut self,
        graph: &Graph,
        head: BlockId,
        arrival: Arrival,
        state: &AnyDomain,
    ) {
        if let Some(LoopTest { statement, cond, .. }) = LoopTest::at(graph, head) {
            *self.arrivals.entry((statement, arrival)).or_insert(true) &= state.entails(cond);
        }
    }

    /// Whether a loop's test is reached in this way, and is then always true.
    pub fn is_true_on(&self, arrival: Arrival, id: StatementId) -> bool {
        self.arrivals.get(&(id, arrival)) == Some(&true)
    }

    pub fn reaches(&self, mark: Mark) -> bool {
        self.reached[slot(mark)]
    }

    /// The states at `mark`, if it is reached and they were kept.
    pub fn state(&self, mark: Mark) -> Option<&AnyDomain> {
        match mark {
            Mark::Before(_) | Mark::End => self.states.get(slot(mark) / SLOTS)?.as_ref(),
            Mark::Outcome(id, _) => self.one_sided.get(&id).filter(|_| self.reaches(mark)),
            Mark::Enter(id) => self.entries.get(&id)?.as_ref(),
        }
    }
}
