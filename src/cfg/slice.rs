//! The part of a program that some checks depend on.
//!
//! A slice has the blocks and marks of the whole, and allows every run that the whole allows: what
//! is left out becomes arbitrary. A variable is forgotten as soon as nothing that is kept will read
//! it, so that an assignment to it can be left out.

use std::collections::VecDeque;

use impcheck_domains::{Cond, Var, work};
use petgraph::Incoming;
use rustc_hash::FxHashMap;

use super::guards::Guards;
use super::{Block, BlockId, CheckId, Choice, Exit, Graph, Instruction, Order};

/// A set of tracked variables. The variables nearest to the checks get its bits.
type Live = u64;

/// What visiting an instruction costs on the work meter.
const VISIT_COST: usize = 4;

/// The slice of `graph` for `targets`, which are sorted. It has no other checks.
pub fn slice(graph: &Graph, order: &Order, targets: &[CheckId]) -> Graph {
    let mut slicer = Slicer {
        graph,
        targets,
        tracked: vec![],
        bits: FxHashMap::default(),
        live_out: vec![0; graph.node_count()],
        keeps_branch: vec![false; graph.node_count()],
    };
    let has_target = |&id: &BlockId| graph[id].instructions.iter().any(|it| slicer.is_target(it));
    let sites: Vec<BlockId> = order.blocks.iter().copied().filter(has_target).collect();
    let mut guards = Guards::new(graph, order);
    slicer.propagate(sites.iter().copied().collect(), &mut guards);
    let turns = last_turns(graph, sites).filter(|&id| slicer.keep_branch(id)).collect();
    slicer.propagate(turns, &mut guards);
    graph.map(|id, _| slicer.rewrite(id), |_, edge| *edge)
}

/// The blocks with one edge that can lead to `sites` and one that cannot, nearest first.
fn last_turns(graph: &Graph, sites: Vec<BlockId>) -> impl Iterator<Item = BlockId> {
    let mut leads_there = vec![false; graph.node_count()];
    sites.iter().for_each(|site| leads_there[site.index()] = true);
    let (mut found, mut next) = (sites, 0);
    while let Some(&id) = found.get(next) {
        let sources = graph.neighbors_directed(id, Incoming);
        found.extend(sources.filter(|it| !std::mem::replace(&mut leads_there[it.index()], true)));
        next += 1;
    }
    found.into_iter().filter(move |&id| {
        let has_edge = |way| graph.neighbors(id).any(|it| leads_there[it.index()] == way);
        has_edge(true) && has_edge(false)
    })
}

struct Slicer<'a> {
    graph: &'a Graph,
    targets: &'a [CheckId],
    tracked: Vec<Var>,
    bits: FxHashMap<Var, Live>,
    /// By block, the variables that its successors need.
    live_out: Vec<Live>,
    keeps_branch: Vec<bool>,
}

impl Slicer<'_> {
    /// Spreads needs backwards from the `waiting` blocks: along the data, and to the tests that lead
    /// to whatever is kept.
    fn propagate(&mut self, mut waiting: VecDeque<BlockId>, guards: &mut Guards) {
        let graph = self.graph;
        while let Some(id) = waiting.pop_front() {
            let mut matters = self.keeps_branch[id.index()];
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
        is_tracked && !std::mem::replace(&mut self.keeps_branch[id.index()], true)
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
            _ if self.is_target(instruction) => true,
            // That a result fits its type says little, so it brings in no further variable.
            Instruction::Check(_, cond @ Cond::Fits(..)) => {
                let mut is_live = true;
                cond.for_each_var(&mut |var| is_live &= self.bit(var) & live != 0);
                is_live
            }
            Instruction::Assume(cond) | Instruction::Check(_, cond) => {
                self.bits_of(cond) & live != 0 || *cond == Cond::Bool(false)
            }
            _ => instruction.targets().iter().any(|&var| self.bit(var) & live != 0),
        }
    }

    fn rewrite(&mut self, id: BlockId) -> Block {
        let block = &self.graph[id];
        let mut needed = vec![];
        let live = self.walk_back(id, |it, after| needed.push((std::ptr::from_ref(it), after)));

        let sources = self.graph.neighbors_directed(id, Incoming);
        let dying = sources.fold(0, |all, source| all | self.live_at_exit(source)) & !live;
        let dying = self.tracked.iter().filter(|&&var| self.bit(var) & dying != 0);
        let mut code: Vec<_> = dying.map(|&var| Instruction::Havoc(var, Choice::Dead)).collect();
        for instruction in block.instructions.iter() {
            if let Some((_, after)) = needed.pop_if(|(it, _)| std::ptr::eq(*it, instruction)) {
                code.push(match instruction {
                    Instruction::Check(id, cond) if self.targets.binary_search(id).is_err() => {
                        Instruction::Assume(cond.clone())
                    }
                    _ => instruction.clone(),
                });
                for_each_input(instruction, &mut |var| {
                    if self.bit(var) & after == 0 {
                        code.push(Instruction::Havoc(var, Choice::Dead));
                    }
                });
            } else if let Instruction::Mark(_) = instruction {
                code.push(instruction.clone());
            }
        }
        let is_dropped = matches!(block.exit, Exit::Branch(_)) && !self.keeps_branch[id.index()];
        Block {
            instructions: code.into(),
            exit: if is_dropped { Exit::Jump } else { block.exit.clone() },
        }
    }

    fn is_target(&self, instruction: &Instruction) -> bool {
        matches!(instruction, Instruction::Check(id, _) if self.targets.binary_search(id).is_ok())
    }

    fn live_at_exit(&self, id: BlockId) -> Live {
        self.live_out[id.index()]
            | if self.keeps_branch[id.index()] { self.tested_at(id) } else { 0 }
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

/// Visits the variables that an analysis reads at `instruction`, which the index of a load is not.
fn for_each_input(instruction: &Instruction, visit: &mut impl FnMut(Var)) {
    if !matches!(instruction, Instruction::Array(_)) {
        instruction.for_each_read(visit);
    }
}
