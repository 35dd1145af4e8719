//! Relations between variables and cells, for the checks that cells alone leave open.
//!
//! Each attempt takes one summary of an earlier stage, and solves it again from the same input in a
//! relational domain, with all that it calls. The attempts go from the roots down, so that a relation
//! between arguments reaches the callees. Where that would cost too much, the callees are tried by
//! themselves.

use std::collections::{BTreeSet, VecDeque};

use impcheck_domains::{Domain, work};

use super::cells::with_memory;
use super::region::Region;
use super::runner::Runner;
use super::stage::Stage;
use crate::cfg::{self, CheckId};
use crate::engine::{Bodies, Configuration};
use crate::memory::{Context, Record};

/// The most instructions that the callees in one attempt may have.
const MAX_CALLEES_SIZE: usize = 2_000;
/// The work that an attempt may spend on each instruction, and beyond that.
const WORK_PER_INSTRUCTION: u64 = 2_500;
const MIN_ATTEMPT_WORK: u64 = 300_000;

/// A stage with cells, and a relational configuration in which to take parts of it again.
pub struct Relations<'s, 'a> {
    pub runner: &'s Runner<'a>,
    pub configuration: &'s Configuration,
    pub stage: &'s Stage,
    pub record: &'s Record,
    pub context: &'s Context<'a>,
}

impl Relations<'_, '_> {
    /// Those of `wanted` that are shown never to fail, with work that ends at `deadline`; and those
    /// that had no attempt in some context.
    pub fn prove(&self, wanted: &[CheckId], deadline: u64) -> [BTreeSet<CheckId>; 2] {
        let mut hoped: BTreeSet<CheckId> = wanted.iter().copied().collect();
        let mut untried = BTreeSet::new();
        let solution = &self.stage.solution;
        let mut region = Region { bodies: Bodies::default(), roots: vec![], part: None };
        let mut waiting: VecDeque<_> = (0..solution.root_count).map(|at| (at, true)).collect();
        let mut is_met = vec![false; solution.summaries.len()];
        while let Some((position, is_root)) = waiting.pop_front().filter(|_| !hoped.is_empty()) {
            let cone = self.cone(position).filter(|_| work::spent() < deadline);
            if let Some((members, size)) = cone {
                let alarms = members.iter().flat_map(|&member| &self.record.alarms[member]);
                let open: BTreeSet<_> = alarms.copied().filter(|id| hoped.contains(id)).collect();
                if open.is_empty() {
                    continue;
                }
                let allowance = MIN_ATTEMPT_WORK + WORK_PER_INSTRUCTION * size as u64;
                let deadline = deadline.min(work::spent() + allowance);
                if let Some(failing) =
                    self.attempt(&mut region, (position, is_root), &open, deadline)
                {
                    open.intersection(&failing).for_each(|id| _ = hoped.remove(id));
                    continue;
                }
            }
            untried.extend(self.record.alarms[position].iter().filter_map(|id| hoped.take(id)));
            for &(_, callee) in &solution.summaries[position].calls {
                if !std::mem::replace(&mut is_met[callee], true) {
                    waiting.push_back((callee, false));
                }
            }
        }
        [hoped, untried]
    }

    /// The summaries that the one at `position` leads to, itself included, and their instructions.
    /// Gives nothing if they are too many.
    fn cone(&self, position: usize) -> Option<(BTreeSet<usize>, usize)> {
        let summaries = &self.stage.solution.summaries;
        let size_of = |at: usize| self.runner.interfaces[summaries[at].function.index()].size;
        let (mut members, mut waiting, mut size) = (BTreeSet::from([position]), vec![position], 0);
        while let Some(caller) = waiting.pop() {
            for &(_, callee) in summaries[caller].calls.iter().filter(|it| members.insert(it.1)) {
                waiting.push(callee);
                size += size_of(callee) + 1;
            }
            if size > MAX_CALLEES_SIZE {
                return None;
            }
        }
        Some((members, size + size_of(position)))
    }

    /// The checks that may still fail in the calls that a summary stands for. A root starts from its
    /// own conditions, which the stage may not have been able to express.
    fn attempt(
        &self,
        region: &mut Region,
        (position, is_root): (usize, bool),
        open: &BTreeSet<CheckId>,
        deadline: u64,
    ) -> Option<BTreeSet<CheckId>> {
        let (runner, summary) = (self.runner, &self.stage.solution.summaries[position]);
        let function = summary.function;
        let mut missing = vec![function];
        while let Some(id) = missing.pop() {
            region.bodies.entry(id).or_insert_with(|| {
                let body = &self.stage.region.bodies[&id];
                missing.extend(cfg::callees(&runner.program[id]));
                let graph = cfg::with_wraps_behind_tests(body.graph.clone());
                body.with_graph(runner.without_dead_temporaries(id, &graph))
            });
        }
        let root = self.stage.region.roots.iter().find(|root| is_root && root.0 == function);
        let input = || summary.input.describe(&runner.interfaces[function.index()].inputs);
        region.roots = vec![root.cloned().unwrap_or_else(|| (function, input()))];

        let context = self.context.starting_at([(function, self.record.inputs[position].clone())]);
        // A root's conditions tie its lengths to its sizes.
        let mut given = vec![];
        root.iter().for_each(|(_, cond)| cond.for_each_var(&mut |var| given.push(var)));
        given.retain(|var| runner.program[function].parameters.contains(var));
        let context =
            context.focused_on(&Vec::from_iter(open.iter().copied()), given.into_iter()).into();
        let solution = with_memory(self.configuration, &context)
            .solve(&runner.task(region, deadline), &mut |_, _, _, _| {});
        let (alarms, record) = (solution.ok()?.observations.alarms, context.take_record());
        // Only the stage's own requirements are listed.
        let requires =
            |&id: &CheckId| record.reliance(id).is_some_and(|it| !it.required.is_empty());
        let failing = alarms.into_keys().chain(open.iter().copied().filter(requires));
        record.compared().is_empty().then(|| failing.collect())
    }
}
