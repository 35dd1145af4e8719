//! Gathers, when a loop first needs them, the hints that its widening may use.

use std::cell::OnceCell;

use impcheck_domains::{Cond, Hints, Int, Var};

use super::conjectures::Conjectures;
use super::thresholds::{self, Thresholds};
use super::transfer::System;

/// The hints for all the loops of a system.
pub struct HintSource<'a> {
    system: System<'a>,
    use_thresholds: bool,
    conjecture: &'a dyn Fn(usize) -> Conjectures,
    thresholds: OnceCell<Thresholds>,
    limits: Vec<OnceCell<Vec<Int>>>,
    loops: Vec<OnceCell<LoopFacts>>,
}

struct LoopFacts {
    counters: Vec<(Var, Vec<Int>)>,
    conjectures: Conjectures,
}

/// The hints for one widening step.
pub struct LoopHints<'a> {
    source: &'a HintSource<'a>,
    facts: &'a LoopFacts,
    is_hopeful: bool,
}

impl<'a> HintSource<'a> {
    /// `conjecture` is given the position of a loop in the order.
    pub fn new(
        system: System<'a>,
        use_thresholds: bool,
        conjecture: &'a dyn Fn(usize) -> Conjectures,
    ) -> HintSource<'a> {
        let loops = system.order.loops.iter().map(|_| OnceCell::new()).collect();
        let limits = vec![OnceCell::new(); system.ranges.len()];
        HintSource {
            system,
            use_thresholds,
            conjecture,
            thresholds: OnceCell::new(),
            limits,
            loops,
        }
    }

    /// Unless `is_hopeful`, the only thresholds are the limits of types, and there is no candidate.
    pub fn for_loop(&self, index: usize, is_hopeful: bool) -> LoopHints<'_> {
        let facts = self.loops[index].get_or_init(|| LoopFacts {
            counters: thresholds::of_counters(self.system, &self.system.order.loops[index]),
            conjectures: (self.conjecture)(index),
        });
        LoopHints { source: self, facts, is_hopeful: is_hopeful && self.use_thresholds }
    }

    fn thresholds(&self) -> &Thresholds {
        self.thresholds.get_or_init(|| Thresholds::new(self.system))
    }
}

impl Hints for LoopHints<'_> {
    fn thresholds(&self, var: Var) -> &[Int] {
        let Some(range) = self.source.system.ranges.get(var.index()) else { return &[] };
        if !self.is_hopeful {
            return self.source.limits[var.index()]
                .get_or_init(|| thresholds::limits(range).collect());
        }
        let own = self.facts.counters.iter().find(|(counter, _)| *counter == var);
        own.map_or_else(|| self.source.thresholds().of(var, range), |(_, constants)| constants)
    }

    fn candidates(&self) -> &[Cond] {
        if self.is_hopeful { &self.facts.conjectures.candidates } else { &[] }
    }

    fn cases(&self) -> &[Cond] {
        &self.facts.conjectures.cases
    }
}
