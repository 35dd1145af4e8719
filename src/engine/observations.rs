//! What the confirming pass saw at the marks and the checks, joined over all contexts.

use std::collections::hash_map::Entry;

use impcheck_domains::{AnyDomain, Cond, Domain, Interval, Lattice, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::cfg::{BlockId, CheckId, Graph, LoopTest, Mark, StatementId};

/// What is known of a check. One that is never reached can do neither.
#[derive(Clone, Copy, Debug, Default)]
pub struct CheckFacts {
    pub may_pass: bool,
    pub may_fail: bool,
}

/// A check that may fail.
pub struct Alarm {
    pub cond: Cond,
    /// The states before it, in the contexts in which it may fail.
    pub state: AnyDomain,
    /// The position of the summary of one such context: the first in which it must fail, or else
    /// the first.
    pub context: usize,
    is_certain: bool,
}

/// How control comes to the head of a loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arrival {
    FromOutside,
    AfterIteration,
}

#[derive(Default)]
pub struct Observations {
    pub alarms: FxHashMap<CheckId, Alarm>,
    /// The values with which each static is handed on.
    pub exported: FxHashMap<Var, Interval>,
    /// The values that instructions on memory and computations give to each of their targets.
    pub results: FxHashMap<Var, Interval>,
    /// The position of the summary that is being confirmed.
    pub(super) context: usize,
    control: Control,
    /// The states at the end, after each test that has only one outcome and, with `keep_states`,
    /// before each statement and on the way into each loop.
    states: FxHashMap<Mark, AnyDomain>,
    keep_states: bool,
}

/// Where runs can go, and what the checks do to them.
#[derive(Default)]
struct Control {
    checks: FxHashMap<CheckId, CheckFacts>,
    reached: FxHashSet<Mark>,
    /// For each way in which the test of a loop is reached, whether it is then always true.
    arrivals: FxHashMap<(StatementId, Arrival), bool>,
}

/// Observations as plain data, which can pass between threads. It leaves out alarms and ranges.
pub struct Description {
    control: Control,
    states: Vec<(Mark, Cond)>,
}

impl Observations {
    /// Keeps what the states say of `vars`, which are sorted.
    pub(super) fn describe(self, vars: &[Var]) -> Description {
        let states = self.states.iter().map(|(&mark, state)| (mark, state.describe(vars)));
        Description { states: states.collect(), control: self.control }
    }

    /// Rebuilds each state from `top`, the set of all states.
    pub(super) fn of_description(
        top: &AnyDomain,
        Description { control, states }: Description,
    ) -> Observations {
        let rebuild = |(mark, cond)| {
            let mut state = top.clone();
            state.assume(&cond, true);
            (mark, state)
        };
        Observations {
            control,
            states: states.into_iter().map(rebuild).collect(),
            ..Observations::default()
        }
    }

    pub(super) fn new(keep_states: bool) -> Observations {
        Observations { keep_states, ..Observations::default() }
    }

    /// Sees a check of `cond` in `state`, and says whether it may fail.
    pub fn observe_condition(&mut self, id: CheckId, cond: &Cond, state: &AnyDomain) -> bool {
        let may_fail = !state.entails(cond);
        let may_pass = !may_fail || {
            let mut passing = state.clone();
            passing.assume(cond, true);
            !passing.is_bottom()
        };
        self.observe_check(id, CheckFacts { may_pass, may_fail }, cond, state);
        may_fail
    }

    /// Sees what a check can do in `state`. Messages give the values of the variables in `cond`.
    pub fn observe_check(
        &mut self,
        id: CheckId,
        facts: CheckFacts,
        cond: &Cond,
        state: &AnyDomain,
    ) {
        let known = self.control.checks.entry(id).or_default();
        known.may_pass |= facts.may_pass;
        known.may_fail |= facts.may_fail;
        if !facts.may_fail {
            return;
        }
        let (context, is_certain) = (self.context, !facts.may_pass);
        match self.alarms.entry(id) {
            Entry::Vacant(place) => {
                place.insert(Alarm {
                    cond: cond.clone(),
                    state: state.clone(),
                    context,
                    is_certain,
                });
            }
            Entry::Occupied(mut place) => {
                let alarm = place.get_mut();
                alarm.state.join_with(state);
                if is_certain && !alarm.is_certain {
                    (alarm.context, alarm.is_certain) = (context, true);
                }
            }
        }
    }

    pub(super) fn observe_mark(&mut self, mark: Mark, state: &AnyDomain) {
        self.control.reached.insert(mark);
        let is_kept = match mark {
            Mark::Outcome(id, outcome) if self.reaches(Mark::Outcome(id, !outcome)) => {
                self.states.remove(&Mark::Outcome(id, !outcome));
                false
            }
            Mark::Outcome(..) | Mark::End => true,
            Mark::Before(_) | Mark::Enter(_) => self.keep_states,
        };
        if is_kept {
            let kept = self.states.entry(mark).and_modify(|kept| kept.join_with(state));
            kept.or_insert_with(|| state.clone());
        }
    }

    /// Sees a state that comes to `head`.
    pub(super) fn observe_arrival(
        &mut self,
        graph: &Graph,
        head: BlockId,
        arrival: Arrival,
        state: &AnyDomain,
    ) {
        if let Some(LoopTest { statement, cond, .. }) = LoopTest::at(graph, head) {
            *self.control.arrivals.entry((statement, arrival)).or_insert(true) &=
                state.entails(cond);
        }
    }

    pub(super) fn observe_exports(&mut self, statics: &[Var], state: &AnyDomain) {
        join_ranges(&mut self.exported, statics, state);
    }

    /// Sees the state just after an instruction on memory, or a computation, has written `targets`.
    pub fn observe_results(&mut self, targets: &[Var], state: &AnyDomain) {
        join_ranges(&mut self.results, targets, state);
    }

    pub fn keeps_states(&self) -> bool {
        self.keep_states
    }

    pub fn facts(&self, id: CheckId) -> CheckFacts {
        self.control.checks.get(&id).copied().unwrap_or_default()
    }

    /// Whether a loop's test is reached in this way, and is then always true.
    pub fn is_true_on(&self, arrival: Arrival, id: StatementId) -> bool {
        self.control.arrivals.get(&(id, arrival)) == Some(&true)
    }

    pub fn reaches(&self, mark: Mark) -> bool {
        self.control.reached.contains(&mark)
    }

    /// The states at `mark`, if it is reached and they were kept.
    pub fn state(&self, mark: Mark) -> Option<&AnyDomain> {
        self.states.get(&mark)
    }
}

fn join_ranges(ranges: &mut FxHashMap<Var, Interval>, vars: &[Var], state: &AnyDomain) {
    for &var in vars {
        ranges.entry(var).or_insert(Interval::EMPTY).join_with(&state.bounds(&var.into()));
    }
}
