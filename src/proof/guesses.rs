//! Sources of guessed clauses: other analyses, and the program's own assertions.

use impcheck_domains::{Cond, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::certificate::Certificate;
use super::outline::{Outline, Place};
use crate::cfg::{CheckId, CheckKind, FunctionId, Instruction};

/// The most assertions that are guessed for one loop.
const MAX_ASSERTIONS: usize = 24;
/// How many blocks before and after a loop are searched for assertions.
const MAX_DISTANCE: usize = 12;
/// The most summaries of one function that a certificate lends to each instance of it.
const MAX_SUMMARIES: usize = 8;

/// A condition that may hold at a place in some calls of a function.
pub type Guess = (FunctionId, Place, Cond);

/// The clauses of `certificates`, apart from their calling contexts.
pub fn from_certificates(certificates: &[Certificate<'_>]) -> Vec<Guess> {
    let mut guesses = vec![];
    for certificate in certificates {
        let mut counts = FxHashMap::<FunctionId, usize>::default();
        for summary in &certificate.summaries {
            let count = counts.entry(summary.function).or_default();
            *count += 1;
            let clauses = summary.clauses().filter(|_| *count <= MAX_SUMMARIES);
            guesses.extend(clauses.map(|(place, cond)| (summary.function, place, cond.clone())));
        }
    }
    guesses
}

impl Outline<'_> {
    /// Adds each guess to each instance of its function, and gives the instance the shadows that
    /// `certificates` have there. A root gets no precondition, which nothing would check.
    pub fn guess_everywhere(&mut self, guesses: &[Guess], certificates: &[Certificate<'_>]) {
        let mut instances = FxHashMap::<_, Vec<_>>::default();
        for (id, instance) in self.instances.iter().enumerate() {
            instances.entry(instance.function).or_default().push(id);
        }
        let instances_of = |function| instances.get(&function).into_iter().flatten().copied();
        let mut seen = FxHashSet::default();
        for summary in certificates.iter().flat_map(|it| &it.summaries) {
            for &pair in summary.shadows.iter().filter(|it| seen.insert((summary.function, it.0))) {
                for id in instances_of(summary.function) {
                    let shadows = &mut self.instances[id].shadows;
                    shadows.extend(shadows.iter().all(|it| it.0 != pair.0).then_some(pair));
                }
            }
        }
        for (function, place, cond) in guesses {
            for id in instances_of(*function) {
                if *place != Place::Pre || !self.instances[id].is_root {
                    self.guess(id, *place, cond);
                }
            }
        }
    }

    /// Guesses for each loop the conjuncts of the assertions in it and near it that speak of what it
    /// writes.
    pub fn guess_from_assertions(&mut self) {
        let checks = &self.program.checks;
        let is_assertion =
            |id: &CheckId| checks.get(id.index()).is_some_and(|it| it.kind == CheckKind::Assertion);
        for id in 0..self.instances.len() {
            let (graph, order) = (self.instances[id].graph, self.instances[id].order.clone());
            for this in &order.loops {
                let (before, later) = order.blocks.split_at(this.blocks.start);
                let near = later.iter().take(this.blocks.len() + MAX_DISTANCE);
                let near = near.chain(before.iter().rev().take(MAX_DISTANCE));
                let parts = near.flat_map(|&it| graph[it].instructions.iter()).flat_map(|each| {
                    let Instruction::Check(check, cond) = each else { return &[][..] };
                    if is_assertion(check) { cond.conjuncts() } else { &[] }
                });
                let (written, mut seen) = (self.written(id, this), FxHashSet::default());
                let parts = parts.filter(|&it| mentions(it, &written) && seen.insert(it));
                for part in parts.take(MAX_ASSERTIONS) {
                    self.guess(id, Place::Loop(order.head(this)), part);
                }
            }
        }
    }
}

/// Whether `cond` speaks of one of `vars`, which are sorted.
pub fn mentions(cond: &Cond, vars: &[Var]) -> bool {
    let mut is_mentioned = false;
    cond.for_each_var(&mut |var| is_mentioned |= vars.binary_search(&var).is_ok());
    is_mentioned
}
