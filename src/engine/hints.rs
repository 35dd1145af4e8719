//! Gathers, when a widening first needs them, the hints that it may use.

use std::cell::OnceCell;

use impcheck_domains::{AnyDomain, Cond, Hints, Int, Var};
use rustc_hash::FxHashMap;

use super::conjectures::{Conjectures, Guesses};
use super::{System, thresholds};
use crate::cfg::FunctionId;

/// The hints for all the loops and summaries of a system.
pub struct HintSource<'a> {
    pub system: System<'a>,
    use_thresholds: bool,
    guesses: Guesses,
    loops: FxHashMap<FunctionId, Vec<OnceCell<Facts>>>,
    no_facts: Facts,
}

/// What is special to one loop or summary.
#[derive(Default)]
pub struct Facts {
    counters: Vec<(Var, Vec<Int>)>,
    conjectures: Conjectures,
}

/// The hints for one widening step.
pub struct StepHints<'a> {
    system: System<'a>,
    facts: &'a Facts,
    is_hopeful: bool,
}

impl<'a> HintSource<'a> {
    pub fn new(system: System<'a>, use_thresholds: bool, guesses: Guesses) -> HintSource<'a> {
        let loops = system.bodies.iter().filter(|(_, body)| !body.order.loops.is_empty());
        let loops = loops
            .map(|(&id, body)| (id, body.order.loops.iter().map(|_| OnceCell::new()).collect()))
            .collect();
        HintSource { system, use_thresholds, guesses, loops, no_facts: Facts::default() }
    }

    /// Unless `is_hopeful`, the only thresholds are the limits of types, and there is no candidate.
    pub fn with<'b>(&'b self, facts: &'b Facts, is_hopeful: bool) -> StepHints<'b> {
        StepHints { system: self.system, facts, is_hopeful: is_hopeful && self.use_thresholds }
    }

    /// For the loop at `index` in the order of `function`.
    pub fn for_loop(&self, function: FunctionId, index: usize, is_hopeful: bool) -> StepHints<'_> {
        let body = self.system.body(function);
        let facts = self.loops[&function][index].get_or_init(|| Facts {
            counters: thresholds::of_counters(self.system.program, body, &body.order.loops[index]),
            conjectures: self.guesses.for_loop(body, index),
        });
        self.with(facts, is_hopeful)
    }

    pub fn for_input(&self, is_hopeful: bool) -> StepHints<'_> {
        self.with(&self.no_facts, is_hopeful)
    }

    /// For the output of a recursive function, on `input`.
    pub fn facts_for_output(&self, function: FunctionId, input: &AnyDomain) -> Facts {
        Facts {
            counters: vec![],
            conjectures: self.guesses.for_output(self.system, function, input),
        }
    }
}

impl Hints for StepHints<'_> {
    fn thresholds(&self, var: Var) -> &[Int] {
        let System { program, .. } = self.system;
        // A shadow takes the thresholds of its variable.
        let count = program.variables.len();
        let Some(index) = (var.index() < 2 * count).then(|| var.index() % count) else {
            return &[];
        };
        let var = Var(index as u32);
        if !self.is_hopeful {
            return self.system.thresholds().limits_of(var, &program[var].range);
        }
        match self.facts.counters.iter().find(|(counter, _)| *counter == var) {
            Some((_, constants)) => constants,
            None => self.system.thresholds().of(var, &program[var].range),
        }
    }

    fn candidates(&self) -> &[Cond] {
        if self.is_hopeful { &self.facts.conjectures.candidates } else { &[] }
    }

    fn cases(&self) -> &[Cond] {
        &self.facts.conjectures.cases
    }
}
