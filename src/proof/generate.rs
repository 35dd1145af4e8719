//! Generates the verification conditions of a graph with no calls.
//!
//! Loops are cut at their heads. There the variables that the loop writes get new symbols, of which
//! only the invariants are known; all that is known of other variables is kept. A check is a
//! condition where it stands and a fact from then on, since a run that fails it stops.
//!
//! For each check this is the weakest precondition of the code before it, in the shared form of
//! [`Logic`].

use std::collections::BTreeMap;

use impcheck_domains::{Cond, Interval, Var};
use petgraph::visit::EdgeRef;
use rustc_hash::{FxHashMap, FxHashSet};

use super::logic::{Implication, Logic, Path, Step};
use super::versions::Versions;
use crate::cfg::{
    self, BlockId, CheckId, Edge, Exit, Graph, Instruction, Loop, Mark, Order, Program,
};
use crate::source::Span;

/// The most steps of logic: a fixed part, and a part for each instruction. Only a join of very many
/// states that differ in very many variables needs more.
const BASE_STEPS: usize = 500_000;
const STEPS_PER_INSTRUCTION: usize = 16;

/// What conditions are generated for.
pub struct Subject<'a> {
    pub program: &'a Program,
    pub graph: &'a Graph,
    pub order: Order,
    pub ranges: &'a [Interval],
    /// The places that are claimed to be unreachable.
    pub unreachable: FxHashSet<Mark>,
}

/// A claim about the start of a loop's head.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Invariant {
    pub head: BlockId,
    pub cond: Cond,
}

/// What a condition is for. An invariant is named by its position among those that were given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Purpose {
    Check(CheckId),
    Entry(usize),
    Preservation(usize),
    Unreachable(Mark),
}

/// If all hold, the invariants hold of every run, no check fails, and no run gets to a place that
/// is claimed to be unreachable. Leaving out the conditions of a check loses only that check.
#[derive(Default)]
pub struct Conditions {
    pub logic: Logic,
    pub list: Vec<(Purpose, Implication)>,
}

#[derive(Clone)]
struct State {
    path: Path,
    versions: Versions,
}

struct Generator<'a> {
    subject: &'a Subject<'a>,
    invariants: FxHashMap<BlockId, Vec<(usize, &'a Cond)>>,
    conditions: Conditions,
    /// By position in the order: the states on the edges to blocks that are still to come.
    ahead: BTreeMap<usize, Vec<State>>,
    /// The states on the edges back to each head.
    returned: FxHashMap<BlockId, Vec<State>>,
    most_steps: usize,
    /// How many conditions were complete when the logic passed that size.
    complete: Option<usize>,
}

impl<'a> Subject<'a> {
    pub fn new(program: &'a Program, graph: &'a Graph, ranges: &'a [Interval]) -> Subject<'a> {
        Subject {
            program,
            graph,
            order: Order::new(graph),
            ranges,
            unreachable: FxHashSet::default(),
        }
    }

    /// The instructions in a loop, at any depth.
    pub fn instructions(&self, of: &Loop) -> impl Iterator<Item = &'a Instruction> {
        let graph = self.graph;
        self.order.blocks[of.blocks.clone()]
            .iter()
            .flat_map(move |&block| graph[block].instructions.iter())
    }

    /// The first statement of a loop, which is the loop itself unless a `goto` made it.
    pub fn span(&self, of: &Loop) -> Span {
        let statement = self.instructions(of).find_map(|each| match each {
            Instruction::Mark(Mark::Before(id)) => Some(self.program[*id].span),
            _ => None,
        });
        statement.unwrap_or_default()
    }

    /// The variables that a loop may write, sorted.
    pub fn written(&self, by: &Loop) -> Vec<Var> {
        let mut vars: Vec<_> =
            self.instructions(by).flat_map(Instruction::targets).copied().collect();
        vars.sort_unstable();
        vars.dedup();
        vars
    }

    /// An invariant of a block that heads no loop is passed over.
    pub fn conditions(&self, invariants: &[Invariant]) -> Conditions {
        let mut generator = Generator {
            subject: self,
            invariants: FxHashMap::default(),
            conditions: Conditions::default(),
            ahead: BTreeMap::new(),
            returned: FxHashMap::default(),
            most_steps: BASE_STEPS + STEPS_PER_INSTRUCTION * cfg::size(self.graph),
            complete: None,
        };
        for (position, Invariant { head, cond }) in invariants.iter().enumerate() {
            generator.invariants.entry(*head).or_default().push((position, cond));
        }
        generator.run();
        let Generator { mut conditions, complete, .. } = generator;
        if let Some(complete) = complete {
            let path = conditions.logic.assume_opaque(Path::START);
            let undecidable = Implication { path, goal: Cond::Bool(false) };
            conditions.list[complete..].iter_mut().for_each(|it| it.1 = undecidable.clone());
        }
        conditions
    }
}

impl Generator<'_> {
    fn run(&mut self) {
        let Subject { order, ranges, .. } = self.subject;
        let initial: Vec<_> =
            (0..ranges.len() as u32).map(|var| self.any_value(Var(var))).collect();
        self.ahead.insert(0, vec![State { path: Path::START, versions: Versions::new(&initial) }]);
        let (mut loops, mut open) = (order.loops.iter().peekable(), vec![]);
        for (position, &block) in order.blocks.iter().enumerate() {
            let arrived = self.ahead.remove(&position).unwrap_or_default();
            let mut state = self.join(arrived);
            if let Some(this) = loops.next_if(|each| each.blocks.start == position) {
                state = self.enter_loop(this, state);
                open.push(this);
            }
            if let Some(state) = state {
                self.execute(block, state);
            }
            while let Some(closed) = open.pop_if(|each| each.blocks.end == position + 1) {
                let returned = self.returned.remove(&order.head(closed)).unwrap_or_default();
                let state = self.join(returned);
                self.require_invariants(closed, state.as_ref(), Purpose::Preservation);
            }
        }
    }

    /// Gives the state at the start of any iteration.
    fn enter_loop(&mut self, this: &Loop, entry: Option<State>) -> Option<State> {
        self.require_invariants(this, entry.as_ref(), Purpose::Entry);
        // A run that jumps into the middle of the loop brings its own values of the other variables.
        let side_entries = self.ahead.range(this.blocks.clone()).flat_map(|(_, states)| states);
        let mut state = self.join(entry.into_iter().chain(side_entries.cloned()).collect())?;
        for var in self.subject.written(this) {
            state.versions.set(var, self.any_value(var));
        }
        let invariants = self.invariants.get(&self.subject.order.head(this)).into_iter().flatten();
        let known = Cond::all(invariants.map(|(_, cond)| state.versions.cond(cond)));
        state.path = self.conditions.logic.assume(state.path, known);
        Some(state)
    }

    fn require_invariants(
        &mut self,
        of: &Loop,
        state: Option<&State>,
        purpose: fn(usize) -> Purpose,
    ) {
        let Some(State { path, versions }) = state else { return };
        for &(position, cond) in
            self.invariants.get(&self.subject.order.head(of)).into_iter().flatten()
        {
            self.conditions
                .list
                .push((purpose(position), Implication { path: *path, goal: versions.cond(cond) }));
        }
    }

    fn execute(&mut self, block: BlockId, mut state: State) {
        let Subject { graph, order, .. } = self.subject;
        graph[block].instructions.iter().for_each(|each| self.apply(each, &mut state));
        for edge in graph.edges(block) {
            let mut state = state.clone();
            if let (Exit::Branch(cond), Edge::When(truth)) = (&graph[block].exit, edge.weight()) {
                let cond = state.versions.cond(cond);
                state.path =
                    self.conditions.logic.assume(state.path, if *truth { cond } else { !cond });
            }
            let target = order.position(edge.target());
            if target > order.position(block) {
                self.ahead.entry(target).or_default().push(state);
            } else {
                self.returned.entry(edge.target()).or_default().push(state);
            }
        }
    }

    fn apply(&mut self, instruction: &Instruction, State { path, versions }: &mut State) {
        let Conditions { logic, list } = &mut self.conditions;
        match instruction {
            Instruction::Assign(var, value) => {
                versions.set(
                    *var,
                    logic.symbol(
                        Some(*var),
                        Step::Define { at: *path, value: versions.expr(value) },
                    ),
                );
            }
            Instruction::Havoc(..)
            | Instruction::Array(_)
            | Instruction::Memory(_)
            | Instruction::Compute(_) => {
                for &var in instruction.targets() {
                    versions.set(var, self.any_value(var));
                }
            }
            Instruction::Assume(cond) => *path = logic.assume(*path, versions.cond(cond)),
            Instruction::Check(id, cond) => {
                let goal = versions.cond(cond);
                list.push((Purpose::Check(*id), Implication { path: *path, goal: goal.clone() }));
                let is_opaque =
                    self.subject.program.checks.get(id.index()).is_some_and(|it| it.is_opaque);
                *path =
                    if is_opaque { logic.assume_opaque(*path) } else { logic.assume(*path, goal) };
            }
            Instruction::Mark(mark) if self.subject.unreachable.contains(mark) => {
                list.push((
                    Purpose::Unreachable(*mark),
                    Implication { path: *path, goal: Cond::Bool(false) },
                ));
            }
            Instruction::Mark(_) | Instruction::Read { .. } | Instruction::Print(_) => {}
        }
    }

    fn any_value(&mut self, var: Var) -> Var {
        self.conditions
            .logic
            .symbol(Some(var), Step::Free(self.subject.ranges[var.index()].clone()))
    }

    /// Joins the latest states first, which have the most in common.
    fn join(&mut self, mut states: Vec<State>) -> Option<State> {
        let Conditions { logic, list } = &mut self.conditions;
        states.sort_by_key(|state| std::cmp::Reverse(state.path));
        states.into_iter().reduce(|second, mut first| {
            if logic.positions().len() > self.most_steps {
                self.complete.get_or_insert(list.len());
                return first;
            }
            let (path, selector) = logic.join([first.path, second.path]);
            for var in first.versions.differences(&second.versions) {
                let values = [first.versions.get(var), second.versions.get(var)];
                first
                    .versions
                    .set(var, logic.symbol(Some(var), Step::Choose { at: path, selector, values }));
            }
            State { path, versions: first.versions }
        })
    }
}
