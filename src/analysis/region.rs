//! Cuts out the part of a program that some open checks depend on, for a costlier domain.
//!
//! The *subjects* of a region are the functions with those checks, and perhaps some of their
//! callers. They start from the inputs that the first stage found. *Helpers* are callees that are
//! analyzed along with them. Any other call is replaced by the ranges that the first stage found for
//! what it writes. Each graph is then sliced. So the cost follows the region, not the program.

use std::collections::BTreeSet;

use impcheck_domains::{AnyDomain, Cond, Domain, Interval, Lattice, Var, work};
use rustc_hash::FxHashMap;

use super::runner::Runner;
use super::stage::Stage;
use super::statics::{confine, within};
use crate::cfg::{
    self, BlockId, Call, CheckId, Criterion, Exit, FunctionId, Graph, Instruction, Program,
};
use crate::engine::{Bodies, Observations, Summary};

/// The most checks that share a region.
pub const MAX_TARGETS: usize = 12;
/// The instructions that callers and helpers may add to a region.
const MAX_ADDED_SIZE: usize = 1_500;
/// The callers of a function join a region only if there are no more than this.
const MAX_CALLERS: usize = 8;
/// How many calls up they may be.
const MAX_CALLER_DEPTH: usize = 3;

/// What a stage analyzes.
pub struct Region {
    pub bodies: Bodies,
    /// The functions to start from, each with a condition that its input meets.
    pub roots: Vec<(FunctionId, Cond)>,
    /// `None` for the whole program.
    pub part: Option<Part>,
}

/// What the results of a region speak of.
pub struct Part {
    /// The functions of which it has every call.
    pub subjects: BTreeSet<FunctionId>,
    /// The checks that it has, sorted.
    pub targets: Vec<CheckId>,
}

/// How far a region goes beyond the functions of its checks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    /// To their small callees.
    Callees,
    /// To a few callers, and their small callees.
    Callers,
    /// To the whole program.
    Program,
}

/// The first stage, indexed for cutting.
pub struct Cutter {
    /// By function, the positions of its summaries, and the functions that call it.
    contexts: Vec<Vec<usize>>,
    callers: Vec<BTreeSet<FunctionId>>,
    /// By summary, the functions that use it.
    users: Vec<BTreeSet<FunctionId>>,
    /// The functions that have each check.
    owners: FxHashMap<CheckId, BTreeSet<FunctionId>>,
}

impl Cutter {
    pub fn new(runner: &Runner<'_>, first: &Stage) -> Cutter {
        let (summaries, count) = (&first.solution.summaries, runner.program.functions.len());
        let mut cutter = Cutter {
            contexts: vec![vec![]; count],
            callers: vec![BTreeSet::new(); count],
            users: vec![BTreeSet::new(); summaries.len()],
            owners: FxHashMap::default(),
        };
        for (position, summary) in summaries.iter().enumerate() {
            cutter.contexts[summary.function.index()].push(position);
            for &(_, callee) in &summary.calls {
                cutter.users[callee].insert(summary.function);
                cutter.callers[summaries[callee].function.index()].insert(summary.function);
            }
        }
        let mut on_memory = vec![];
        for (id, function) in (0..).map(FunctionId).zip(&runner.program.functions) {
            for instruction in function.graph.node_weights().flat_map(|it| it.instructions.iter()) {
                if let Instruction::Check(check, _) = instruction {
                    cutter.owners.entry(*check).or_default().insert(id);
                }
                on_memory.extend(instruction.memory_checks());
            }
        }
        on_memory.iter().for_each(|check| _ = cutter.owners.remove(check));
        cutter
    }

    /// The first function that checks `id`, if that is only ever done by a condition on variables.
    pub fn owner(&self, id: CheckId) -> Option<FunctionId> {
        self.owners.get(&id)?.first().copied()
    }

    /// The region for `targets`, which are sorted and have owners.
    pub fn cut(
        &self,
        runner: &Runner<'_>,
        first: &Stage,
        targets: &[CheckId],
        extent: Extent,
    ) -> Region {
        let mut room = if extent == Extent::Program { usize::MAX } else { MAX_ADDED_SIZE };
        let subjects = self.subjects(runner, targets, extent, &mut room);
        let members = self.with_helpers(runner, &subjects, extent, room);
        let cut = Cut { cutter: self, runner, first, subjects: &subjects, members: &members };

        let graphs: Vec<_> = members.iter().map(|&id| (id, cut.without_outer_calls(id))).collect();
        let stopping = stopping(&graphs);
        let callers = graphs.iter().filter(|(id, _)| *id != runner.program.entry);
        let called: BTreeSet<_> =
            callers.flat_map(|(_, graph)| cfg::calls_in(graph)).map(|it| it.function).collect();
        let body = |(id, graph): &(FunctionId, Graph)| {
            let (whole, interface) = (&first.region.bodies[id], &runner.interfaces[id.index()]);
            let is_for_entry = subjects.contains(&runner.program.entry) && !subjects.contains(id);
            let has_output = whole.has_output
                && (called.contains(id) || is_for_entry || extent == Extent::Program);
            let criterion = Criterion {
                targets,
                inputs: &interface.inputs,
                outputs: has_output.then_some(&interface.outputs),
                footprint: &|callee| &runner.interfaces[callee.index()].globals,
                is_required: &|callee| subjects.contains(&callee),
                may_stop: &|callee| stopping.contains(&callee),
            };
            let mut body = whole.with_graph(cfg::slice(graph, &whole.order, &criterion));
            body.has_output = has_output;
            (*id, body)
        };
        let bodies = graphs.iter().map(body).collect();
        let roots = cut.roots(&bodies);
        Region { bodies, roots, part: Some(Part { subjects, targets: targets.to_vec() }) }
    }

    fn subjects(
        &self,
        runner: &Runner<'_>,
        targets: &[CheckId],
        extent: Extent,
        room: &mut usize,
    ) -> BTreeSet<FunctionId> {
        let mut subjects: BTreeSet<_> =
            targets.iter().flat_map(|id| &self.owners[id]).copied().collect();
        let (depth, most) = match extent {
            Extent::Callees => (0, 0),
            Extent::Callers => (MAX_CALLER_DEPTH, MAX_CALLERS),
            Extent::Program => (usize::MAX, usize::MAX),
        };
        let mut newest = Vec::from_iter(subjects.iter().copied());
        for _ in 0..depth {
            let callers = newest.iter().map(|id| &self.callers[id.index()]);
            let callers = callers.filter(|callers| callers.len() <= most).flatten().copied();
            newest = callers.filter(|&id| admit(runner, &mut subjects, id, room)).collect();
            if newest.is_empty() {
                break;
            }
        }
        subjects
    }

    fn with_helpers(
        &self,
        runner: &Runner<'_>,
        subjects: &BTreeSet<FunctionId>,
        extent: Extent,
        mut room: usize,
    ) -> BTreeSet<FunctionId> {
        let mut members = subjects.clone();
        let mut waiting = std::collections::VecDeque::from_iter(subjects.iter().copied());
        while let Some(caller) = waiting.pop_front() {
            for callee in cfg::callees(&runner.program[caller]) {
                let is_wanted =
                    extent == Extent::Program || runner.interfaces[callee.index()].is_small;
                if is_wanted && admit(runner, &mut members, callee, &mut room) {
                    waiting.push_back(callee);
                }
            }
        }
        members
    }
}

/// Adds `function` to `set`, if it is new and there is room.
fn admit(
    runner: &Runner<'_>,
    set: &mut BTreeSet<FunctionId>,
    function: FunctionId,
    room: &mut usize,
) -> bool {
    let size = runner.interfaces[function.index()].size;
    let is_added = size <= *room && set.insert(function);
    *room -= if is_added { size } else { 0 };
    is_added
}

/// Tells a domain that knows nothing of memory which values each load and computation was `seen` to give.
pub fn assume_results(graph: &mut Graph, program: &Program, seen: &Observations) {
    let is_opaque =
        |it: &Instruction| matches!(it, Instruction::Memory(_) | Instruction::Compute(_));
    for block in graph.node_weights_mut().filter(|block| block.instructions.iter().any(is_opaque)) {
        let mut code = vec![];
        for instruction in block.instructions.iter() {
            code.push(instruction.clone());
            for &var in instruction.targets().iter().filter(|_| is_opaque(instruction)) {
                let range = seen.results.get(&var).filter(|range| !program[var].range.leq(range));
                code.extend(range.map(|range| Instruction::Assume(within(var, range))));
            }
        }
        block.instructions = code.into();
    }
}

/// The functions that may end a run, or block it, and so tell their callers something.
fn stopping(graphs: &[(FunctionId, Graph)]) -> BTreeSet<FunctionId> {
    let mut found = BTreeSet::new();
    loop {
        let stops = |block: &cfg::Block| match &block.exit {
            Exit::Halt => true,
            Exit::Call(call) if found.contains(&call.function) => true,
            Exit::Call(_) | Exit::Jump | Exit::Branch(_) | Exit::Return => {
                block.instructions.iter().any(|it| matches!(it, Instruction::Assume(_)))
            }
        };
        let unknown = graphs.iter().filter(|(id, _)| !found.contains(id));
        let new: Vec<_> =
            unknown.filter(|it| it.1.node_weights().any(stops)).map(|it| it.0).collect();
        if new.is_empty() {
            return found;
        }
        found.extend(new);
    }
}

/// One region, while it is being cut.
struct Cut<'a> {
    cutter: &'a Cutter,
    runner: &'a Runner<'a>,
    first: &'a Stage,
    subjects: &'a BTreeSet<FunctionId>,
    members: &'a BTreeSet<FunctionId>,
}

impl Cut<'_> {
    /// Each subject, with its inputs from functions that are none.
    fn roots(&self, bodies: &Bodies) -> Vec<(FunctionId, Cond)> {
        let is_outer = |&&position: &&usize| {
            let users = &self.cutter.users[position];
            position == 0 || users.iter().any(|user| !self.subjects.contains(user))
        };
        let root = |&id: &FunctionId| {
            let dropped = cfg::dropped_at_entry(&bodies[&id].graph);
            let mut vars = self.runner.interfaces[id.index()].inputs.clone();
            vars.retain(|var| bodies[&id].has_output || dropped.binary_search(var).is_err());
            let contexts = self.cutter.contexts[id.index()].iter().filter(is_outer);
            let mut inputs = contexts.map(|&at| &self.first.solution.summaries[at].input);
            work::charge(self.cutter.contexts[id.index()].len() * (vars.len() + 1));
            // A costlier domain would pay dearly to join them.
            let mut joined = inputs.next()?.clone();
            inputs.for_each(|input| joined.join_with(input));
            Some((id, joined.describe(&vars)))
        };
        self.subjects.iter().filter_map(root).collect()
    }

    /// The graph of a member, in which each call that leaves the region is replaced by its effect.
    /// So is a call of a helper that never returns.
    fn without_outer_calls(&self, function: FunctionId) -> Graph {
        let mut graph = self.first.region.bodies[&function].graph.clone();
        assume_results(&mut graph, self.runner.program, &self.first.solution.observations);
        for block in graph.node_indices() {
            let Exit::Call(call) = graph[block].exit.clone() else { continue };
            let outputs = self.outputs_at(function, block);
            let is_kept = self.members.contains(&call.function) && !outputs.is_empty();
            if !is_kept && !self.subjects.contains(&call.function) {
                let own = graph[block].instructions.iter().cloned();
                graph[block].instructions = own.chain(self.effect(&call, &outputs)).collect();
                graph[block].exit = Exit::Jump;
            }
        }
        graph
    }

    /// The outputs of the call at the end of `block`, in any context.
    fn outputs_at(&self, function: FunctionId, block: BlockId) -> Vec<&AnyDomain> {
        let (summaries, contexts) =
            (&self.first.solution.summaries, &self.cutter.contexts[function.index()]);
        work::charge(contexts.len());
        let callees = contexts.iter().flat_map(|&at| summaries[at].callees_at(block));
        let outputs =
            BTreeSet::from_iter(callees).into_iter().map(|at| Summary::output(&summaries[at]));
        outputs.filter(|output| !output.is_bottom()).collect()
    }

    fn effect(&self, call: &Call, outputs: &[&AnyDomain]) -> Vec<Instruction> {
        if outputs.is_empty() {
            return vec![Instruction::Assume(Cond::Bool(false))];
        }
        let written = &self.runner.interfaces[call.function.index()].globals.written;
        let results = call.results.iter().zip(&self.runner.program[call.function].results);
        let assign = |(&target, &source): (&Var, &Var)| {
            work::charge(outputs.len());
            let ranges = outputs.iter().map(|output| output.bounds(&source.into()));
            confine(target, &ranges.fold(Interval::EMPTY, |hull, range| hull.hull(&range)))
        };
        written.iter().zip(written).chain(results).flat_map(assign).collect()
    }
}
