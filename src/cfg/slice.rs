//! The part of a function that some checks depend on.
//!
//! A slice has the blocks and marks of the whole, and allows every run that the whole allows: what
//! is left out becomes arbitrary. A variable is forgotten as soon as nothing that is kept will read
//! it, so that an assignment to it can be left out.

use std::collections::{BTreeSet, VecDeque};

use impcheck_domains::{Cond, Var, work};
use petgraph::Incoming;
use rustc_hash::FxHashMap;

use super::guards::Guards;
use super::{
    Block, BlockId, Call, CheckId, Choice, Exit, Footprint, FunctionId, Graph, Instruction, Wto,
    entry_block,
};

/// A set of tracked variables. The variables nearest to the checks get its bits.
type Live = u64;

/// What visiting an instruction costs on the work meter.
const VISIT_COST: usize = 4;

/// What a slice must keep.
pub struct Criterion<'a> {
    /// The checks, sorted. The slice has no others.
    pub targets: &'a [CheckId],
    /// The variables of which something may be known at the entry.
    pub inputs: &'a [Var],
    /// The variables that matter at a return, unless it does not even matter whether there is one.
    pub outputs: Option<&'a [Var]>,
    pub footprint: &'a dyn Fn(FunctionId) -> &'a Footprint,
    /// Whether the calls of a function stay, whatever they access.
    pub is_required: &'a dyn Fn(FunctionId) -> bool,
    /// Whether a call of it may not return. It then stays if something that matters can follow it.
    pub may_stop: &'a dyn Fn(FunctionId) -> bool,
}

pub fn slice<'a>(graph: &'a Graph, order: &Wto, criterion: &'a Criterion<'a>) -> Graph {
    let mut slicer = Slicer {
        graph,
        criterion,
        tracked: vec![],
        bits: FxHashMap::default(),
        live_out: vec![0; graph.node_count()],
        keeps_exit: vec![false; graph.node_count()],
        is_required: vec![false; graph.node_count()],
    };
    let blocks = |is_wanted: &dyn Fn(&Block) -> bool| -> Vec<BlockId> {
        order.blocks.iter().copied().filter(|&id| is_wanted(&graph[id])).collect()
    };
    let checks = blocks(&|block| block.instructions.iter().any(|it| slicer.is_target(it)));
    let calls_of = |is_wanted: &dyn Fn(FunctionId) -> bool| {
        blocks(&|block| matches!(&block.exit, Exit::Call(call) if is_wanted(call.function)))
    };
    let mut calls = calls_of(criterion.is_required);
    let returns =
        blocks(&|block| criterion.outputs.is_some() && matches!(block.exit, Exit::Return));
    let (leads_there, _) = leading_to(graph, [&checks[..], &calls, &returns].concat());
    let is_before = |&id: &BlockId| graph.neighbors(id).any(|next| leads_there[next.index()]);
    calls.extend(calls_of(criterion.may_stop).into_iter().filter(is_before));
    calls.sort_by_key(|&id| order.position(id));
    calls.dedup();
    calls.iter().for_each(|id| slicer.is_required[id.index()] = true);

    let mut guards = Guards::new(graph, order);
    slicer.keep_ways_to(checks, &mut guards);
    slicer.keep_ways_to(calls, &mut guards);
    if let Some(outputs) = criterion.outputs {
        let live = outputs.iter().fold(0, |all, &var| all | slicer.track(var));
        returns.iter().for_each(|id| slicer.live_out[id.index()] = live);
        slicer.keep_ways_to(returns, &mut guards);
    }
    graph.map(|id, _| slicer.rewrite(id), |_, edge| *edge)
}

/// The variables that a slice forgets before it does anything else, sorted.
pub fn dropped_at_entry(slice: &Graph) -> Vec<Var> {
    let dropped = |it: &Instruction| {
        if let Instruction::Havoc(var, Choice::Dead) = it { Some(*var) } else { None }
    };
    let mut vars: Vec<Var> = slice[entry_block()].instructions.iter().map_while(dropped).collect();
    vars.sort_unstable();
    vars
}

/// By block, whether it can lead to `sites`; and those that can, nearest first.
fn leading_to(graph: &Graph, sites: Vec<BlockId>) -> (Vec<bool>, Vec<BlockId>) {
    let mut leads_there = vec![false; graph.node_count()];
    sites.iter().for_each(|site| leads_there[site.index()] = true);
    let (mut found, mut next) = (sites, 0);
    while let Some(&id) = found.get(next) {
        let sources = graph.neighbors_directed(id, Incoming);
        found.extend(sources.filter(|it| !std::mem::replace(&mut leads_there[it.index()], true)));
        next += 1;
    }
    (leads_there, found)
}

/// The blocks with one edge that can lead to `sites` and one that cannot, nearest first.
fn last_turns(graph: &Graph, sites: Vec<BlockId>) -> impl Iterator<Item = BlockId> {
    let (leads_there, found) = leading_to(graph, sites);
    found.into_iter().filter(move |&id| {
        let has_edge = |way| graph.neighbors(id).any(|it| leads_there[it.index()] == way);
        has_edge(true) && has_edge(false)
    })
}

struct Slicer<'a> {
    graph: &'a Graph,
    criterion: &'a Criterion<'a>,
    tracked: Vec<Var>,
    bits: FxHashMap<Var, Live>,
    /// By block, the variables that its successors need.
    live_out: Vec<Live>,
    keeps_exit: Vec<bool>,
    /// By block, whether its call stays, whatever it accesses.
    is_required: Vec<bool>,
}

impl Slicer<'_> {
    /// Keeps what `sites` need, and then the tests that decide whether they are reached.
    fn keep_ways_to(&mut self, sites: Vec<BlockId>, guards: &mut Guards) {
        self.propagate(sites.iter().copied().collect(), guards);
        let turns = last_turns(self.graph, sites).filter(|&id| self.keep_branch(id)).collect();
        self.propagate(turns, guards);
    }

    /// Spreads needs backwards from the `waiting` blocks: along the data, and to the tests that lead
    /// to whatever is kept.
    fn propagate(&mut self, mut waiting: VecDeque<BlockId>, guards: &mut Guards) {
        let graph = self.graph;
        while let Some(id) = waiting.pop_front() {
            self.keep_call_if_needed(id);
            let mut matters = self.keeps_exit[id.index()];
            let live = self.walk_back(id, |_, _| matters = true);
            for source in graph.neighbors_directed(id, Incoming) {
                let needed = &mut self.live_out[source.index()];
                let is_new = live & !std::mem::replace(needed, *needed | live) != 0;
                let is_tested = matters || self.tested_at(source) & live != 0;
                if is_new | (is_tested && self.keep_branch(source)) {
                    waiting.push_back(source);
                }
            }
            if matters {
                waiting.extend(guards.take(id).filter(|&guard| self.keep_branch(guard)));
            }
        }
    }

    /// Says whether the block's test is newly kept.
    fn keep_branch(&mut self, id: BlockId) -> bool {
        let Exit::Branch(cond) = &self.graph[id].exit else { return false };
        let mut is_tracked = true;
        cond.for_each_var(&mut |var| is_tracked &= self.track(var) != 0);
        is_tracked && !std::mem::replace(&mut self.keeps_exit[id.index()], true)
    }

    /// Keeps the block's call if it is required, or accesses a variable that is needed after it.
    fn keep_call_if_needed(&mut self, id: BlockId) {
        let Exit::Call(call) = &self.graph[id].exit else { return };
        let (live, passed) = (self.live_out[id.index()], self.passed(call));
        let is_needed = self.is_required[id.index()]
            || passed.iter().chain(&call.results).any(|&var| self.bit(var) & live != 0);
        if is_needed && !std::mem::replace(&mut self.keeps_exit[id.index()], true) {
            passed.into_iter().for_each(|var| _ = self.track(var));
        }
    }

    /// The variables that a call may read.
    fn passed(&self, call: &Call) -> Vec<Var> {
        let mut vars = vec![];
        call.arguments.iter().for_each(|each| each.for_each_var(&mut |var| vars.push(var)));
        vars.extend(&(self.criterion.footprint)(call.function).accessed);
        work::charge(vars.len());
        vars
    }

    /// What must be forgotten on the way into a block, beside the tracked variables: all that a kept
    /// call or the function's caller may have constrained.
    fn constrained_before(&self, id: BlockId) -> Vec<Var> {
        let mut vars = if id == entry_block() { self.criterion.inputs.to_vec() } else { vec![] };
        for source in self.graph.neighbors_directed(id, Incoming) {
            if let (Exit::Call(call), true) =
                (&self.graph[source].exit, self.keeps_exit[source.index()])
            {
                vars.extend(self.passed(call).iter().chain(&call.results));
            }
        }
        vars
    }

    /// Shows `keep` each instruction that is needed, last first, with what is needed after it.
    /// Gives what the block needs.
    fn walk_back(&mut self, id: BlockId, mut keep: impl FnMut(&Instruction, Live)) -> Live {
        let instructions = &self.graph[id].instructions;
        work::charge(VISIT_COST * (instructions.len() + 1));
        let mut live = self.live_at_exit(id);
        for instruction in instructions.iter().rev() {
            if self.is_needed(instruction, live) {
                keep(instruction, live);
                instruction.targets().iter().for_each(|&var| live &= !self.bit(var));
                for_each_input(instruction, &mut |var| live |= self.track(var));
            }
        }
        live
    }

    fn is_needed(&self, instruction: &Instruction, live: Live) -> bool {
        match instruction {
            Instruction::Check(..) if self.is_target(instruction) => true,
            // That a result fits its type says little, so it brings in no further variable.
            Instruction::Check(_, cond @ Cond::Fits(..)) => {
                let mut is_live = true;
                cond.for_each_var(&mut |var| is_live &= self.bit(var) & live != 0);
                is_live
            }
            Instruction::Assume(cond) | Instruction::Check(_, cond) => {
                self.bits_of(cond) & live != 0 || *cond == Cond::Bool(false)
            }
            Instruction::Assign(..)
            | Instruction::Havoc(..)
            | Instruction::Array(_)
            | Instruction::Memory(_)
            | Instruction::Compute(_) => {
                instruction.targets().iter().any(|&var| self.bit(var) & live != 0)
            }
            Instruction::Mark(_) | Instruction::Read { .. } | Instruction::Print(_) => false,
        }
    }

    fn rewrite(&mut self, id: BlockId) -> Block {
        let block = &self.graph[id];
        let mut needed = vec![];
        let live = self.walk_back(id, |it, after| needed.push((std::ptr::from_ref(it), after)));

        let sources = self.graph.neighbors_directed(id, Incoming);
        let dying = sources.fold(0, |all, source| all | self.live_at_exit(source)) & !live;
        let dying = self.tracked.iter().filter(|&&var| self.bit(var) & dying != 0);
        let unneeded =
            self.constrained_before(id).into_iter().filter(|&var| self.bit(var) & live == 0);
        let dying = BTreeSet::from_iter(dying.copied().chain(unneeded));
        let mut code: Vec<_> =
            dying.into_iter().map(|var| Instruction::Havoc(var, Choice::Dead)).collect();
        for instruction in block.instructions.iter() {
            if let Some((_, after)) = needed.pop_if(|(it, _)| std::ptr::eq(*it, instruction)) {
                if let (Instruction::Check(_, cond), false) =
                    (instruction, self.is_target(instruction))
                {
                    code.push(Instruction::Assume(cond.clone()));
                } else {
                    code.push(instruction.clone());
                }
                let mut forget_if_dead = |var| {
                    if self.bit(var) & after == 0 {
                        code.push(Instruction::Havoc(var, Choice::Dead));
                    }
                };
                for_each_input(instruction, &mut forget_if_dead);
                instruction.targets().iter().copied().for_each(forget_if_dead);
            } else if let Instruction::Mark(_) = instruction {
                code.push(instruction.clone());
            }
        }
        let is_dropped =
            matches!(block.exit, Exit::Branch(_) | Exit::Call(_)) && !self.keeps_exit[id.index()];
        Block {
            instructions: code.into(),
            exit: if is_dropped { Exit::Jump } else { block.exit.clone() },
        }
    }

    fn is_target(&self, instruction: &Instruction) -> bool {
        matches!(instruction, Instruction::Check(id, _) if self.criterion.targets.binary_search(id).is_ok())
    }

    fn live_at_exit(&self, id: BlockId) -> Live {
        let after = self.live_out[id.index()];
        let bits = |vars: &[Var]| vars.iter().fold(0, |all, &var| all | self.bit(var));
        match &self.graph[id].exit {
            Exit::Call(call) if self.keeps_exit[id.index()] => {
                (after & !bits(&call.results)) | bits(&self.passed(call))
            }
            Exit::Branch(cond) if self.keeps_exit[id.index()] => after | self.bits_of(cond),
            Exit::Call(_) | Exit::Branch(_) | Exit::Jump | Exit::Return | Exit::Halt => after,
        }
    }

    fn tested_at(&self, id: BlockId) -> Live {
        if let Exit::Branch(cond) = &self.graph[id].exit { self.bits_of(cond) } else { 0 }
    }

    fn bits_of(&self, cond: &Cond) -> Live {
        let mut bits = 0;
        cond.for_each_var(&mut |var| bits |= self.bit(var));
        bits
    }

    /// The bit of `var`, or 0 if it is not tracked.
    fn bit(&self, var: Var) -> Live {
        self.bits.get(&var).copied().unwrap_or(0)
    }

    /// The bit of `var`, which gets a new one if any is left.
    fn track(&mut self, var: Var) -> Live {
        if self.bit(var) == 0 && self.tracked.len() < Live::BITS as usize {
            self.bits.insert(var, 1 << self.tracked.len());
            self.tracked.push(var);
        }
        self.bit(var)
    }
}

/// Visits the variables that a numeric domain reads at `instruction`. To one, a load gives any value.
fn for_each_input(instruction: &Instruction, visit: &mut impl FnMut(Var)) {
    if !matches!(
        instruction,
        Instruction::Array(_) | Instruction::Memory(_) | Instruction::Compute(_)
    ) {
        instruction.for_each_read(visit);
    }
}
