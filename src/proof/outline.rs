//! A proof outline: functions, with clauses at their entries, at their returns and at their loops.

use std::rc::Rc;

use impcheck_domains::{Cond, Var};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::{FxHashMap, FxHashSet};

use super::certificate::Certificate;
use crate::cfg::{
    self, BlockId, Choice, Exit, FunctionId, Graph, Instruction, Loop, Mark, Program, Wto,
};
use crate::source::Span;

/// The deepest that inlined calls are nested.
const MAX_INLINING_DEPTH: usize = 100;

/// A position in [`Outline::instances`].
pub type InstanceId = usize;
/// A position in [`Outline::clauses`].
pub type ClauseId = usize;

/// What conditions are generated for.
pub struct Outline<'a> {
    pub program: &'a Program,
    pub instances: Vec<Instance<'a>>,
    /// The instances whose bodies are checked by themselves, callers first.
    pub units: Vec<InstanceId>,
    pub clauses: Vec<Clause>,
    /// The places that are claimed to be unreachable.
    pub unreachable: FxHashSet<Mark>,
    places: FxHashMap<(InstanceId, Place), Vec<ClauseId>>,
    /// Each clause that has been added, to keep it from being added again.
    seen: FxHashSet<(InstanceId, Place, Cond)>,
}

/// A function in one calling context.
pub struct Instance<'a> {
    pub function: FunctionId,
    pub graph: &'a Graph,
    pub order: Rc<Wto>,
    /// Variables that keep an entry value, each with the variable that had it.
    pub shadows: Vec<(Var, Var)>,
    /// By the block that ends in the call. A call that has no entry must be unreachable, and one that
    /// has several must meet the `context` of one of them.
    pub callees: FxHashMap<BlockId, Vec<InstanceId>>,
    /// The calls that it is for.
    pub context: Cond,
    /// What is assumed of the calls from outside the program.
    pub expected: Cond,
    /// Whether it is checked even if nothing calls it.
    pub is_root: bool,
    pub is_inlined: bool,
    /// The globals that a call may write, sorted.
    pub footprint: Rc<[Var]>,
    /// The parameters that are assigned.
    pub assigned: Vec<Var>,
    /// Variables that need symbols even if nothing reads them.
    pub watched: Vec<Var>,
}

/// Where in a function a clause holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    /// At the entry.
    Pre,
    /// At each return.
    Post,
    /// At the start of this block, if it heads a loop.
    Loop(BlockId),
}

pub struct Clause {
    pub instance: InstanceId,
    pub place: Place,
    pub cond: Cond,
    pub origin: Origin,
    /// A dropped clause is neither assumed nor required.
    pub is_dropped: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// The user wrote it here, so it stays even if it fails.
    Written(Span),
    /// It is dropped if it fails.
    Guessed,
}

impl<'a> Instance<'a> {
    pub fn new(function: FunctionId, graph: &'a Graph, order: Rc<Wto>) -> Instance<'a> {
        Instance {
            function,
            graph,
            order,
            shadows: vec![],
            callees: FxHashMap::default(),
            context: Cond::Bool(true),
            expected: Cond::Bool(true),
            is_root: false,
            is_inlined: false,
            footprint: Rc::new([]),
            assigned: vec![],
            watched: vec![],
        }
    }

    /// The blocks of a loop, at any depth.
    pub fn blocks(&self, of: &Loop) -> &[BlockId] {
        &self.order.blocks[of.blocks.clone()]
    }

    /// The variables to which `block` itself gives a value that may be read.
    pub fn targets(&self, block: BlockId) -> impl Iterator<Item = Var> + use<'a> {
        let block = &self.graph[block];
        let results = if let Exit::Call(call) = &block.exit { &call.results[..] } else { &[] };
        let live = block.instructions.iter();
        let live = live.filter(|it| !matches!(it, Instruction::Havoc(_, Choice::Dead)));
        live.flat_map(Instruction::targets).chain(results).copied()
    }
}

impl<'a> Outline<'a> {
    /// An outline with no clauses. Besides the instances that ask for it, it inlines those that it
    /// can, callees first, until the copies beyond the first have `budget` instructions.
    pub fn new(
        program: &'a Program,
        instances: Vec<Instance<'a>>,
        statics: &[Var],
        budget: Option<usize>,
    ) -> Outline<'a> {
        let mut outline = Outline {
            program,
            instances,
            units: vec![],
            clauses: vec![],
            unreachable: FxHashSet::default(),
            places: FxHashMap::default(),
            seen: FxHashSet::default(),
        };
        let groups = outline.recursive_groups();
        groups.iter().for_each(|group| outline.find_footprint(group, statics));
        outline.choose_inlining(&groups, budget);
        let callers_first = groups.into_iter().rev().flatten();
        outline.units = callers_first.filter(|&id| !outline.instances[id].is_inlined).collect();
        outline
    }

    /// The summaries of `certificate` as instances, in the same order, with its clauses as guesses.
    pub fn of_certificate(
        program: &'a Program,
        certificate: &Certificate<'a>,
        budget: Option<usize>,
    ) -> Outline<'a> {
        let mut orders = FxHashMap::default();
        let instances = certificate.summaries.iter().enumerate().map(|(id, summary)| {
            let order = orders.entry(std::ptr::from_ref(summary.graph));
            let order = order.or_insert_with(|| Rc::new(Wto::new(summary.graph)));
            let mut callees = FxHashMap::<_, Vec<_>>::default();
            for &(block, callee) in &summary.calls {
                let known = callees.entry(block).or_default();
                known.extend((!known.contains(&callee)).then_some(callee));
            }
            Instance {
                shadows: summary.shadows.clone(),
                callees,
                context: summary.pre.clone(),
                is_root: id < certificate.roots,
                is_inlined: summary.is_inlined,
                ..Instance::new(summary.function, summary.graph, order.clone())
            }
        });
        let mut outline = Outline::new(program, instances.collect(), certificate.statics, budget);
        for (id, summary) in certificate.summaries.iter().enumerate() {
            // A run may start in any state.
            let clauses = summary.clauses();
            let clauses =
                clauses.filter(|it| it.0 != Place::Pre || summary.function != program.entry);
            clauses.for_each(|(place, cond)| outline.guess(id, place, cond));
        }
        outline
    }

    /// Adds each conjunct by itself, so that one that fails does not take the others with it.
    pub fn guess(&mut self, instance: InstanceId, place: Place, cond: &Cond) {
        for part in cond.conjuncts() {
            self.add(instance, place, part.clone(), Origin::Guessed);
        }
    }

    /// Passes over a guess that is already there, and a contract of an instance that is inlined.
    pub fn add(&mut self, instance: InstanceId, place: Place, cond: Cond, origin: Origin) {
        let is_used = matches!(place, Place::Loop(_)) || !self.instances[instance].is_inlined;
        let is_new = self.seen.insert((instance, place, cond.clone()));
        if is_used && (is_new || origin != Origin::Guessed) {
            self.places.entry((instance, place)).or_default().push(self.clauses.len());
            self.clauses.push(Clause { instance, place, cond, origin, is_dropped: false });
        }
    }

    /// The clauses at a place that have not been dropped.
    pub fn at(
        &self,
        instance: InstanceId,
        place: Place,
    ) -> impl Iterator<Item = (ClauseId, &Cond)> {
        let all = self.places.get(&(instance, place)).into_iter().flatten();
        all.filter(|&&id| !self.clauses[id].is_dropped).map(|&id| (id, &self.clauses[id].cond))
    }

    /// The first statement of a loop, which is the loop itself unless a `goto` made it.
    pub fn loop_span(&self, instance: InstanceId, of: &Loop) -> Span {
        let instance = &self.instances[instance];
        let blocks = instance.blocks(of).iter();
        let mut instructions = blocks.flat_map(|&block| instance.graph[block].instructions.iter());
        let statement = instructions.find_map(|each| {
            let Instruction::Mark(Mark::Before(id)) = each else { return None };
            Some(self.program[*id].span)
        });
        statement.unwrap_or_default()
    }

    /// The name of an instance's function, where it is defined.
    pub fn function_span(&self, instance: InstanceId) -> Span {
        self.program[self.instances[instance].function].name_span.unwrap_or_default()
    }

    /// The variables that a loop and its calls may write, sorted.
    pub fn written(&self, instance: InstanceId, by: &Loop) -> Vec<Var> {
        self.written_in(instance, self.instances[instance].blocks(by))
    }

    fn written_in(&self, instance: InstanceId, blocks: &[BlockId]) -> Vec<Var> {
        let instance = &self.instances[instance];
        let mut callees: Vec<_> =
            blocks.iter().filter_map(|it| instance.callees.get(it)).flatten().collect();
        callees.sort_unstable();
        callees.dedup();
        let by_calls = callees.into_iter().flat_map(|&id| &*self.instances[id].footprint).copied();
        let own = blocks.iter().flat_map(|&block| instance.targets(block));
        let mut vars: Vec<_> = by_calls.chain(own).collect();
        vars.sort();
        vars.dedup();
        vars
    }

    /// The instances that the roots lead to, in groups that call each other, callees first.
    fn recursive_groups(&self) -> Vec<Vec<InstanceId>> {
        let ids = 0..self.instances.len();
        let mut graph = DiGraph::<(), ()>::new();
        ids.clone().for_each(|_| _ = graph.add_node(()));
        let mut is_reached: Vec<_> = self.instances.iter().map(|it| it.is_root).collect();
        let mut waiting: Vec<_> = ids.filter(|&id| is_reached[id]).collect();
        while let Some(caller) = waiting.pop() {
            for &callee in self.instances[caller].callees.values().flatten() {
                graph.extend_with_edges([(caller as u32, callee as u32)]);
                if !std::mem::replace(&mut is_reached[callee], true) {
                    waiting.push(callee);
                }
            }
        }
        let groups = kosaraju_scc(&graph).into_iter().filter(|it| is_reached[it[0].index()]);
        groups.map(|group| group.into_iter().map(|node| node.index()).collect()).collect()
    }

    fn find_footprint(&mut self, group: &[InstanceId], statics: &[Var]) {
        let mut footprint = vec![];
        for &id in group {
            let function = &self.program[self.instances[id].function];
            let (own, others): (Vec<_>, Vec<_>) = self
                .written_in(id, &self.instances[id].order.blocks)
                .into_iter()
                .partition(|&var| function.owns(var));
            footprint.extend(others.into_iter().filter(|var| statics.binary_search(var).is_err()));
            let parameters = function.parameters.iter().copied();
            self.instances[id].assigned =
                parameters.filter(|var| own.binary_search(var).is_ok()).collect();
        }
        footprint.sort();
        footprint.dedup();
        let footprint = Rc::<[Var]>::from(footprint);
        group.iter().for_each(|&id| self.instances[id].footprint = footprint.clone());
    }

    fn choose_inlining(&mut self, groups: &[Vec<InstanceId>], mut budget: Option<usize>) {
        let mut calls = vec![0_usize; self.instances.len()];
        for &id in groups.iter().flatten() {
            self.instances[id].callees.values().flatten().for_each(|&callee| calls[callee] += 1);
        }
        // The size and the depth that inlining each instance adds to a caller.
        let mut extents = vec![(0_usize, 0); self.instances.len()];
        for group in groups {
            for &id in group {
                let instance = &mut self.instances[id];
                let (mut size, mut depth) = (cfg::size(instance.graph), 1);
                for &callee in instance.callees.values().flatten() {
                    size = size.saturating_add(extents[callee].0);
                    depth = depth.max(extents[callee].1 + 1);
                }
                let is_recursive =
                    group.len() > 1 || instance.callees.values().flatten().any(|&it| it == id);
                let cost = size.saturating_mul(calls[id].saturating_sub(1));
                let left = budget.and_then(|budget| budget.checked_sub(cost));
                instance.is_inlined = (instance.is_inlined || left.is_some())
                    && !(is_recursive || instance.is_root)
                    && depth <= MAX_INLINING_DEPTH;
                if instance.is_inlined {
                    (budget, extents[id]) = (left.or(budget), (size, depth));
                }
            }
        }
    }
}
