//! The invariants of the globals that calls do not pass: see [`Footprints`].
//!
//! Each has a range, which holds whenever control goes from one function that mentions it to
//! another. A function *imports* the static, by assuming that range, at its entry and after each
//! call that may write it. If it writes the static, it *exports* it before each call that may access
//! it and at each return. In between, the static is a variable like any other.

use std::sync::Arc;

use impcheck_domains::Relation::{Ge, Le};
use impcheck_domains::{Cond, Interval, Lattice, Var};
use rustc_hash::FxHashMap;

use crate::cfg::{
    Block, BlockId, CheckId, Choice, Edge, Exit, Footprint, Footprints, FunctionId, Graph,
    Instruction, Program, callees, entry_block, groups,
};
use crate::engine::Thresholds;

/// How often a range grows by a join, and how often by that or a step to the next threshold.
const MAX_JOINS: u32 = 2;
const MAX_HINTED_GROWTHS: u32 = 4;

pub struct Statics {
    /// Sorted.
    pub vars: Vec<Var>,
    /// The range of each that has been exported, and how often it has grown.
    ranges: FxHashMap<Var, (Interval, u32)>,
    /// For each function that mentions any.
    plans: FxHashMap<FunctionId, Plan>,
}

/// Where one function imports and exports.
struct Plan {
    /// Its graph, with an empty block after each call that imports follow.
    graph: Graph,
    /// At the start of blocks.
    imports: Vec<(BlockId, Vec<Var>)>,
    /// At the end of blocks.
    exports: FxHashMap<BlockId, Arc<[Var]>>,
}

impl Statics {
    /// Each range starts empty.
    pub fn new(program: &Program, footprints: &Footprints) -> Statics {
        let vars = footprints.statics.clone();
        let mut plans = FxHashMap::default();
        if !vars.is_empty() {
            let reach = Reach::new(program, footprints);
            let all = Footprint { accessed: vars.clone(), written: vars.clone() };
            for (id, own) in (0..).map(FunctionId).zip(&footprints.own_statics) {
                let own = if id == program.entry { &all } else { own };
                if !own.accessed.is_empty() {
                    plans.insert(id, Plan::new(program, id, own, &reach));
                }
            }
        }
        Statics { vars, ranges: FxHashMap::default(), plans }
    }

    /// The functions whose graphs change with the ranges.
    pub fn users(&self) -> impl Iterator<Item = FunctionId> {
        self.plans.keys().copied()
    }

    pub fn is_used_by(&self, function: FunctionId) -> bool {
        self.plans.contains_key(&function)
    }

    /// Whether `function` reads a static of which only a range is known.
    pub fn costs_precision(&self, program: &Program, function: FunctionId) -> bool {
        let is_vague =
            |var: &Var| self.ranges.get(var).is_some_and(|it| it.0.as_singleton().is_none());
        self.is_used_by(function) && program[function].reads().iter().any(is_vague)
    }

    pub fn exports(&self, function: FunctionId) -> FxHashMap<BlockId, Arc<[Var]>> {
        self.plans.get(&function).map(|plan| plan.exports.clone()).unwrap_or_default()
    }

    /// The graph of `function`, with its imports.
    pub fn graph(&self, program: &Program, function: FunctionId) -> Graph {
        let Some(plan) = self.plans.get(&function) else { return program[function].graph.clone() };
        let mut graph = plan.graph.clone();
        for (block, vars) in &plan.imports {
            let imports = vars.iter().flat_map(|&var| confine(var, &self.range(var)));
            let own = graph[*block].instructions.iter().cloned();
            graph[*block].instructions = imports.chain(own).collect();
        }
        graph
    }

    /// The graph of `function` for a certificate: each export is a check, past the program's own.
    pub fn checked_graph(&self, program: &Program, function: FunctionId) -> Graph {
        let (mut graph, id) = (self.graph(program, function), CheckId(program.checks.len() as u32));
        for (block, vars) in self.exports(function) {
            let checks =
                vars.iter().map(|&var| Instruction::Check(id, within(var, &self.range(var))));
            graph[block].instructions =
                graph[block].instructions.iter().cloned().chain(checks).collect();
        }
        graph
    }

    /// Says whether the ranges hold all that was `exported`, and grows those that do not. To
    /// `give_up` is to grow them all to their types.
    pub fn settle<'a>(
        &mut self,
        program: &Program,
        exported: &FxHashMap<Var, Interval>,
        thresholds: impl Fn() -> &'a Thresholds,
        give_up: bool,
    ) -> bool {
        let mut have_held = true;
        for (&var, values) in exported {
            let (range, growths) = self.ranges.entry(var).or_insert((Interval::EMPTY, 0));
            let limits = &program[var].range;
            let joined = values.intersection(limits).hull(range);
            if !joined.leq(range) {
                *range = match *growths {
                    0..MAX_JOINS => joined,
                    MAX_JOINS..MAX_HINTED_GROWTHS => {
                        range.widen(&joined, thresholds().of(var, limits))
                    }
                    _ => range.widen(&joined, &[]),
                }
                .intersection(limits);
                *growths += 1;
                have_held = false;
            }
        }
        if give_up && !have_held {
            self.give_up(program);
        }
        have_held
    }

    pub fn give_up(&mut self, program: &Program) {
        self.ranges = self.vars.iter().map(|&var| (var, (program[var].range.clone(), 0))).collect();
    }

    fn range(&self, var: Var) -> Interval {
        self.ranges.get(&var).map_or(Interval::EMPTY, |entry| entry.0.clone())
    }
}

impl Plan {
    fn new(program: &Program, id: FunctionId, own: &Footprint, reach: &Reach<'_>) -> Plan {
        let source = &program[id].graph;
        let mut plan =
            Plan { graph: source.clone(), imports: vec![], exports: FxHashMap::default() };
        if id != program.entry {
            plan.imports.push((entry_block(), own.accessed.clone()));
        }
        for block in source.node_indices() {
            let exports: Arc<[Var]> = match &source[block].exit {
                Exit::Call(call) => {
                    let may_access = |var: &Var| reach.may_access(call.function, *var);
                    let may_change =
                        |var: &Var| reach.is_written(*var) && !call.results.contains(var);
                    let imports =
                        own.accessed.iter().copied().filter(may_access).filter(may_change);
                    plan.import_after(block, imports.collect());
                    own.written.iter().copied().filter(may_access).collect()
                }
                Exit::Return if id != program.entry => own.written.as_slice().into(),
                Exit::Return | Exit::Jump | Exit::Branch(_) | Exit::Halt => continue,
            };
            plan.exports.extend((!exports.is_empty()).then_some((block, exports)));
        }
        plan
    }

    fn import_after(&mut self, call: BlockId, vars: Vec<Var>) {
        let Some(edge) =
            self.graph.first_edge(call, petgraph::Outgoing).filter(|_| !vars.is_empty())
        else {
            return;
        };
        let (_, after) = self.graph.edge_endpoints(edge).expect("the edge has just been found");
        let between = self.graph.add_node(Block { instructions: [].into(), exit: Exit::Jump });
        self.graph.remove_edge(edge);
        self.graph
            .extend_with_edges([(call, between, Edge::Always), (between, after, Edge::Always)]);
        self.imports.push((between, vars));
    }
}

/// Rules out, at once, that a call accesses a static: a function cannot lead to one that stands
/// higher in the call graph.
struct Reach<'a> {
    own: &'a [Footprint],
    /// By function, the greatest height among those that it calls. A leaf has the height 1.
    below: Vec<u32>,
    /// For each static that a called function mentions: the least height of one that does, and
    /// whether any writes it.
    users: FxHashMap<Var, (u32, bool)>,
}

impl<'a> Reach<'a> {
    fn new(program: &Program, footprints: &'a Footprints) -> Reach<'a> {
        let (own, count) = (&footprints.own_statics[..], program.functions.len());
        let (mut heights, mut below) = (vec![0; count], vec![0; count]);
        let mut users = FxHashMap::<Var, (u32, bool)>::default();
        for group in groups(program).into_iter().filter(|group| group[0] != program.entry) {
            let highest = |id: FunctionId, heights: &[u32]| {
                callees(&program[id]).map(|callee| heights[callee.index()]).max().unwrap_or(0)
            };
            let height = 1 + group.iter().map(|&id| highest(id, &heights)).max().unwrap_or(0);
            group.iter().for_each(|id| heights[id.index()] = height);
            for id in group {
                below[id.index()] = highest(id, &heights);
                for &var in &own[id.index()].accessed {
                    let (least, is_written) = users.entry(var).or_insert((height, false));
                    *least = height.min(*least);
                    *is_written |= own[id.index()].written.binary_search(&var).is_ok();
                }
            }
        }
        Reach { own, below, users }
    }

    fn may_access(&self, callee: FunctionId, var: Var) -> bool {
        self.users.get(&var).is_some_and(|&(least, _)| self.below[callee.index()] >= least)
            || self.own[callee.index()].accessed.binary_search(&var).is_ok()
    }

    fn is_written(&self, var: Var) -> bool {
        self.users.get(&var).is_some_and(|user| user.1)
    }
}

/// Gives `var` any value in `range`.
pub fn confine(var: Var, range: &Interval) -> [Instruction; 2] {
    [Instruction::Havoc(var, Choice::Untracked), Instruction::Assume(within(var, range))]
}

pub fn within(var: Var, range: &Interval) -> Cond {
    if range.is_bottom() {
        return Cond::Bool(false);
    }
    let bounds = [(Ge, range.low()), (Le, range.high())].into_iter();
    Cond::all(bounds.filter_map(|(side, bound)| Some(Cond::compare(var, side, bound?.clone()))))
}
