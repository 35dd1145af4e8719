//! Turns a program into one graph with no calls, so that the engine need not know of functions.
//!
//! Each call gets its own copy of the callee, shallow calls first, until a budget is spent. Every
//! other call forks. One way leads into a copy of the callee that all such calls share, and ends
//! there. The other skips the callee and gives arbitrary values to all that it may write. A
//! [`Contract`] confines those values: it is checked in the shared copy and assumed at each skip.

use std::collections::VecDeque;
use std::sync::Arc;

use impcheck_domains::{Cond, Expr, Interval, Var};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use super::calls::written_globals;
use super::{
    Block, BlockId, Call, CheckId, Choice, Edge, Exit, FunctionId, Graph, Instruction, Program,
};

/// The instructions that may go into copies of functions beyond their first, in a small program.
const COPY_BUDGET: usize = 30_000;
/// The part of that which may go into unfolding recursion.
const RECURSION_BUDGET: usize = 1_500;

/// A whole program with no calls. Its graph may halt early where a real run would return.
#[derive(Debug)]
pub struct Flat {
    pub graph: Graph,
    /// The range of each variable, those that inlining added too.
    pub ranges: Vec<Interval>,
    pub contracts: Vec<Contract>,
    /// The number of checks: the program's, and then one for each contract.
    pub check_count: usize,
}

/// A condition on what a function with a shared copy leaves behind.
#[derive(Debug)]
pub struct Contract {
    pub check: CheckId,
    /// The result, and the globals that the function may write.
    pub outputs: Vec<Var>,
    entry: BlockId,
    checked_at: BlockId,
    assumed_at: Vec<BlockId>,
}

impl Flat {
    /// Every contract starts as `true`.
    pub fn new(program: &Program) -> Flat {
        let sizes: Vec<usize> = program.functions.iter().map(|each| size(&each.graph)).collect();
        let mut inliner = Inliner {
            program,
            flat: Flat {
                graph: Graph::new(),
                ranges: program.variables.iter().map(|each| each.range.clone()).collect(),
                contracts: vec![],
                check_count: program.checks.len(),
            },
            copies: vec![],
            calls: VecDeque::new(),
            is_copied: vec![false; sizes.len()],
            shared: FxHashMap::default(),
            copy_budget: COPY_BUDGET + sizes.iter().sum::<usize>(),
            recursion_budget: RECURSION_BUDGET,
            sizes,
        };
        inliner.copy(program.entry, None, None);
        while let Some(site) = inliner.calls.pop_front() {
            inliner.connect(&site);
        }
        inliner.flat
    }

    /// Replaces the condition of one contract.
    pub fn set_contract(&mut self, index: usize, cond: Cond) {
        let contract = &self.contracts[index];
        let check = Instruction::Check(contract.check, cond.clone());
        self.graph[contract.checked_at].instructions = Arc::new([check]);
        for &block in &contract.assumed_at {
            self.graph[block].instructions = Arc::new([Instruction::Assume(cond.clone())]);
        }
    }
}

/// The number of instructions and exits in a graph.
pub fn size(graph: &Graph) -> usize {
    graph.node_weights().map(|block| block.instructions.len() + 1).sum()
}

struct Inliner<'a> {
    program: &'a Program,
    flat: Flat,
    /// For each copy, its function and the copy that calls it.
    copies: Vec<(FunctionId, Option<usize>)>,
    calls: VecDeque<CallSite<'a>>,
    sizes: Vec<usize>,
    is_copied: Vec<bool>,
    /// Positions in [`Flat::contracts`].
    shared: FxHashMap<FunctionId, usize>,
    copy_budget: usize,
    recursion_budget: usize,
}

struct CallSite<'a> {
    call: &'a Call,
    caller: usize,
    from: BlockId,
    to: BlockId,
}

impl<'a> Inliner<'a> {
    /// Adds the blocks of `function`, queues its calls, and gives its entry.
    fn copy(
        &mut self,
        function: FunctionId,
        caller: Option<usize>,
        after: Option<BlockId>,
    ) -> BlockId {
        let (source, graph) = (&self.program[function].graph, &mut self.flat.graph);
        let offset = graph.node_count();
        let moved = |block: BlockId| BlockId::new(offset + block.index());
        graph.reserve_nodes(source.node_count());
        graph.reserve_edges(source.edge_count());
        for id in source.node_indices() {
            let mut block = source[id].clone();
            let returns_to = after.filter(|_| matches!(block.exit, Exit::Return));
            if returns_to.is_some() || matches!(block.exit, Exit::Call(_)) {
                block.exit = Exit::Jump;
            }
            graph.add_node(block);
            if let Some(after) = returns_to {
                graph.add_edge(moved(id), after, Edge::Always);
            }
        }
        for edge in source.edge_references() {
            let (from, to) = (moved(edge.source()), moved(edge.target()));
            if let Exit::Call(call) = &source[edge.source()].exit {
                self.calls.push_back(CallSite { call, caller: self.copies.len(), from, to });
            } else {
                graph.add_edge(from, to, *edge.weight());
            }
        }
        self.copies.push((function, caller));
        BlockId::new(offset)
    }

    fn connect(&mut self, site: &CallSite<'a>) {
        let function = site.call.function;
        let size = self.sizes[function.index()];
        if !std::mem::replace(&mut self.is_copied[function.index()], true) {
            return self.inline(site, false);
        }
        let mut callers = std::iter::successors(Some(site.caller), |&copy| self.copies[copy].1);
        let may_afford = self.copy_budget >= size;
        let is_recursive = may_afford && callers.any(|copy| self.copies[copy].0 == function);
        if !may_afford || (is_recursive && self.recursion_budget < size) {
            return self.share(site);
        }
        self.copy_budget -= size;
        self.recursion_budget -= if is_recursive { size } else { 0 };
        self.inline(site, is_recursive);
    }

    /// A recursive call reuses its caller's variables, so it saves them and puts them back.
    fn inline(&mut self, site: &CallSite<'a>, is_recursive: bool) {
        let callee = &self.program[site.call.function];
        let (mut before, mut after) = (vec![], vec![]);
        let result = site.call.results.first().copied().zip(callee.results.first().copied());
        if is_recursive {
            let result = result.map(|(target, value)| (target, self.stash(value, &mut after)));
            for &local in &callee.locals {
                let saved = self.stash(local, &mut before);
                after.extend(take(local, saved));
            }
            after.extend(result.into_iter().flat_map(|(target, value)| take(target, value)));
            before.extend(self.bind_simultaneously(site.call));
        } else {
            let bindings = callee.parameters.iter().zip(&site.call.arguments);
            before.extend(bindings.map(|(&var, value)| Instruction::Assign(var, value.clone())));
            after.extend(result.map(|(target, value)| Instruction::Assign(target, value.into())));
            after.extend(callee.locals.iter().map(|&var| Instruction::Havoc(var, Choice::Dead)));
        }
        let after = self.block_before(after, site.to);
        let entry = self.copy(site.call.function, Some(site.caller), Some(after));
        let before = self.block_before(before, entry);
        self.flat.graph.add_edge(site.from, before, Edge::Always);
    }

    fn share(&mut self, site: &CallSite<'a>) {
        let index = self.contract_for(site);
        let bind = self.bind_simultaneously(site.call);
        let enter = self.block_before(bind, self.flat.contracts[index].entry);

        // The function's own result may be in use by a caller that is the same function.
        let (mut skip, mut after) = (vec![], vec![]);
        if let Some(&result) = self.program[site.call.function].results.first() {
            let saved = self.stash(result, &mut skip);
            let value = self.stash(result, &mut after);
            after.extend(take(result, saved));
            after.extend(site.call.results.iter().flat_map(|&target| take(target, value)));
        }
        let outputs = &self.flat.contracts[index].outputs;
        skip.extend(outputs.iter().map(|&var| Instruction::Havoc(var, Choice::Untracked)));
        let after = self.block_before(after, site.to);
        let assume = self.block_before(vec![], after);
        let skip = self.block_before(skip, assume);
        self.flat.contracts[index].assumed_at.push(assume);
        self.flat.graph.extend_with_edges([enter, skip].map(|to| (site.from, to, Edge::Always)));
    }

    fn contract_for(&mut self, site: &CallSite<'a>) -> usize {
        let function = site.call.function;
        if let Some(&index) = self.shared.get(&function) {
            return index;
        }
        let check = CheckId(self.flat.check_count as u32);
        let instructions = Arc::new([Instruction::Check(check, Cond::Bool(true))]);
        let checked_at = self.flat.graph.add_node(Block { instructions, exit: Exit::Halt });
        let entry = self.copy(function, None, Some(checked_at));
        let mut outputs = written_globals(self.program, function);
        outputs.extend(&self.program[function].results);
        self.flat.check_count += 1;
        self.flat.contracts.push(Contract {
            check,
            outputs,
            entry,
            checked_at,
            assumed_at: vec![],
        });
        self.shared.insert(function, self.flat.contracts.len() - 1);
        self.flat.contracts.len() - 1
    }

    /// Binds the parameters to arguments that may mention them.
    fn bind_simultaneously(&mut self, call: &Call) -> Vec<Instruction> {
        let (mut evaluate, mut bind) = (vec![], vec![]);
        for (&parameter, value) in
            self.program[call.function].parameters.iter().zip(&call.arguments)
        {
            let held = self.fresh_like(parameter);
            evaluate.push(Instruction::Assign(held, value.clone()));
            bind.extend(take(parameter, held));
        }
        evaluate.append(&mut bind);
        evaluate
    }

    /// Copies `var` to a new variable.
    fn stash(&mut self, var: Var, code: &mut Vec<Instruction>) -> Var {
        let copy = self.fresh_like(var);
        code.push(Instruction::Assign(copy, var.into()));
        copy
    }

    fn fresh_like(&mut self, var: Var) -> Var {
        self.flat.ranges.push(self.flat.ranges[var.index()].clone());
        Var(self.flat.ranges.len() as u32 - 1)
    }

    fn block_before(&mut self, code: Vec<Instruction>, next: BlockId) -> BlockId {
        let block = self.flat.graph.add_node(Block { instructions: code.into(), exit: Exit::Jump });
        self.flat.graph.add_edge(block, next, Edge::Always);
        block
    }
}

/// Moves the value of `source` to `target`.
fn take(target: Var, source: Var) -> [Instruction; 2] {
    [Instruction::Assign(target, Expr::Var(source)), Instruction::Havoc(source, Choice::Dead)]
}
