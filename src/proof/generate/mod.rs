//! Generates the verification conditions of one function, at a cost that follows its size.
//!
//! Loops are cut at their heads. There the variables that the loop writes get new symbols, of which
//! only the invariants are known; all that is known of other variables is kept. Calls are cut in
//! the same way, by the callee's contract. A check is a condition where it stands and a fact from
//! then on, since a run that fails it stops.
//!
//! For each check this is the weakest precondition of the code before it, in the shared form of
//! [`Logic`].

mod call;
mod versions;
mod watch;

use std::collections::BTreeMap;
use std::ops::Range;

use impcheck_domains::{Cond, Interval, Var};
use petgraph::visit::EdgeRef;
use rustc_hash::{FxHashMap, FxHashSet};

use self::versions::Versions;
pub use self::watch::{Cycle, Round, Watch};
use super::logic::{Implication, Logic, Path, Step, Symbol};
use super::outline::{ClauseId, InstanceId, Outline, Place};
use crate::cfg::{BlockId, CheckId, Edge, Exit, Instruction, Loop, Mark, Program};

/// The most steps of logic for one function: a fixed part, and a part for each instruction. Only
/// joins of very many states that differ in very many variables need more.
const MAX_STEPS_BASE: usize = 500_000;
const MAX_STEPS_PER_INSTRUCTION: usize = 16;
/// More states than this are joined by halves, so that each difference is merged only a few times.
const MAX_JOINED_IN_A_ROW: usize = 8;
/// More clauses than this become a fact each, so that the checker can pick among them.
const MAX_CLAUSES_PER_STEP: usize = 64;

/// What a condition is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Purpose {
    Check(CheckId),
    Unreachable(Mark),
    /// A clause holds where its loop or its function is entered.
    Entry(ClauseId),
    /// A clause holds at the end of an iteration, or at a return.
    Exit(ClauseId),
    /// What the graph of this instance takes for granted: a check past the program's own holds, or
    /// a call with no summary is not reached.
    Premise(InstanceId),
}

/// If those of all units hold, every clause holds of every run, no check fails, and no run gets to
/// a place that is claimed to be unreachable. Leaving out the conditions of a check or of such a
/// place loses only that.
#[derive(Default)]
pub struct Conditions {
    pub list: Vec<(Purpose, Implication)>,
    /// The clauses that they take for granted.
    pub assumed: Vec<ClauseId>,
}

/// Some runs at some place: the condition under which they come there, and their values.
#[derive(Clone)]
pub struct State {
    pub path: Path,
    pub versions: Versions,
}

struct Generator<'a> {
    outline: &'a Outline<'a>,
    logic: &'a mut Logic,
    conditions: Conditions,
    /// The size that the logic may reach, which grows with each instruction.
    max_steps: usize,
    /// How many conditions were complete when the logic passed that size.
    complete: Option<usize>,
    watch: Option<&'a mut Watch>,
}

/// The states on the edges that a walk through one graph has yet to follow.
#[derive(Default)]
struct Frontier {
    /// By the position in the order of the block that they lead to.
    ahead: BTreeMap<usize, Vec<State>>,
    /// By the head that they lead back to.
    back: FxHashMap<BlockId, Vec<State>>,
    returned: Vec<State>,
}

impl Outline<'_> {
    /// The conditions of one of the units, with all that is inlined in it. Their steps are added to
    /// `logic`.
    pub fn conditions(&self, unit: InstanceId, logic: &mut Logic) -> Conditions {
        let (mut generator, state) = Generator::start(self, unit, logic, None);
        let state = generator.enter(unit, state);
        let returned = generator.walk(unit, state);
        if self.at(unit, Place::Post).next().is_some() {
            let state = generator.join(returned);
            generator.require(unit, Place::Post, state.as_ref(), Purpose::Exit);
        }

        let Generator { mut conditions, complete, .. } = generator;
        if let Some(complete) = complete {
            let path = logic.assume_opaque(Path::START);
            let undecidable = Implication { path, goal: Cond::Bool(false) };
            conditions.list[complete..].iter_mut().for_each(|it| it.1 = undecidable.clone());
        }
        conditions
    }

    /// The variables that need symbols in the conditions of `unit`, sorted.
    fn variables_read(&self, unit: InstanceId) -> Vec<Var> {
        let mut vars = FxHashSet::default();
        let mut read = |var| _ = vars.insert(var);
        let (mut seen, mut waiting) = (FxHashSet::from_iter([unit]), vec![unit]);
        while let Some(id) = waiting.pop() {
            let instance = &self.instances[id];
            let mut places = vec![Place::Pre, Place::Post];
            [&instance.context, &instance.expected]
                .iter()
                .for_each(|it| it.for_each_var(&mut read));
            instance.shadows.iter().for_each(|&(_, original)| read(original));
            if id == unit || instance.is_inlined {
                for block in instance.graph.node_weights() {
                    block.instructions.iter().for_each(|it| it.for_each_read(&mut read));
                    block.exit.for_each_read(&mut read);
                }
                instance.watched.iter().copied().for_each(&mut read);
                let order = &instance.order;
                places.extend(order.loops.iter().map(|it| Place::Loop(order.head(it))));
                waiting.extend(
                    instance.callees.values().flatten().filter(|&&callee| seen.insert(callee)),
                );
            }
            self.program[instance.function].results.iter().copied().for_each(&mut read);
            for (_, cond) in places.into_iter().flat_map(|place| self.at(id, place)) {
                cond.for_each_var(&mut read);
            }
        }
        let mut vars = Vec::from_iter(vars);
        vars.sort_unstable();
        vars
    }
}

impl<'a> Generator<'a> {
    /// Also gives a state of which nothing is known.
    fn start(
        outline: &'a Outline<'a>,
        unit: InstanceId,
        logic: &'a mut Logic,
        watch: Option<&'a mut Watch>,
    ) -> (Generator<'a>, State) {
        let initial = outline.variables_read(unit).into_iter();
        let initial: Vec<_> =
            initial.map(|it| (it, any_value(outline.program, logic, it))).collect();
        let state = State { path: Path::START, versions: Versions::new(&initial) };
        let max_steps = logic.positions().len() + MAX_STEPS_BASE;
        let conditions = Conditions::default();
        (Generator { outline, logic, conditions, max_steps, complete: None, watch }, state)
    }

    /// Gives the state at the entry of `unit`, in any call that meets its precondition.
    fn enter(&mut self, unit: InstanceId, mut state: State) -> State {
        self.bind_shadows(unit, &mut state);
        self.assume(unit, Place::Pre, &mut state);
        state
    }

    /// Goes through an instance, and gives the states at its returns.
    fn walk(&mut self, id: InstanceId, entry: State) -> Vec<State> {
        self.note_entry(id, &entry);
        self.walk_blocks(id, 0..self.outline.instances[id].order.blocks.len(), entry).returned
    }

    /// Goes through the blocks at some positions in order, and gives the states that leave them.
    fn walk_blocks(&mut self, id: InstanceId, positions: Range<usize>, entry: State) -> Frontier {
        let order = &self.outline.instances[id].order;
        let mut frontier = Frontier::default();
        frontier.ahead.insert(positions.start, vec![entry]);
        let loops = order.loops.iter().skip_while(|each| each.blocks.start < positions.start);
        let (mut loops, mut open) = (loops.peekable(), vec![]);
        for position in positions.clone() {
            let block = order.blocks[position];
            let mut state = self.join(frontier.ahead.remove(&position).unwrap_or_default());
            if let Some(this) = loops.next_if(|each| each.blocks.start == position) {
                state = self.enter_loop(id, this, state, &frontier);
                open.push(this);
            }
            if let Some(state) = state {
                self.execute(id, block, state, &mut frontier);
            }
            while let Some(closed) = open.pop_if(|each| each.blocks.end == position + 1) {
                let head = order.head(closed);
                let state = self.join(frontier.back.remove(&head).unwrap_or_default());
                self.require(id, Place::Loop(head), state.as_ref(), Purpose::Exit);
                self.note_loop_end(id, closed, state);
            }
        }
        frontier
    }

    /// Gives the state at the start of any iteration.
    fn enter_loop(
        &mut self,
        id: InstanceId,
        this: &Loop,
        entry: Option<State>,
        frontier: &Frontier,
    ) -> Option<State> {
        let head = Place::Loop(self.outline.instances[id].order.head(this));
        self.require(id, head, entry.as_ref(), Purpose::Entry);
        // A run that jumps into the middle of the loop brings its own values of the other variables.
        let side_entries = frontier.ahead.range(this.blocks.clone()).flat_map(|(_, states)| states);
        let side_entries: Vec<_> = side_entries.cloned().collect();
        let only_entry = entry.clone().filter(|_| side_entries.is_empty());
        let mut state = self.join(entry.into_iter().chain(side_entries).collect())?;
        self.havoc(&self.outline.written(id, this), &mut state);
        self.assume(id, head, &mut state);
        self.note_loop_start(id, this, only_entry, &state);
        Some(state)
    }

    fn execute(&mut self, id: InstanceId, block: BlockId, mut state: State, to: &mut Frontier) {
        let instance = &self.outline.instances[id];
        let (graph, order) = (instance.graph, &instance.order);
        self.max_steps += MAX_STEPS_PER_INSTRUCTION * (graph[block].instructions.len() + 1);
        for instruction in graph[block].instructions.iter() {
            let before = state.path;
            self.apply(id, instruction, &mut state);
            self.note_instruction(instruction, before, &state);
        }
        match &graph[block].exit {
            Exit::Return => return to.returned.push(state),
            Exit::Call(call) => match self.call(id, block, call, state) {
                Some(after) => state = after,
                None => return,
            },
            Exit::Halt => self.note_stop(state.path, Cond::Bool(false)),
            Exit::Jump | Exit::Branch(_) => {}
        }
        for edge in graph.edges(block) {
            let mut state = state.clone();
            if let (Exit::Branch(cond), Edge::When(truth)) = (&graph[block].exit, edge.weight()) {
                let cond = state.versions.cond(cond);
                state.path = self.logic.assume(state.path, if *truth { cond } else { !cond });
            }
            let target = order.position(edge.target());
            if target > order.position(block) {
                to.ahead.entry(target).or_default().push(state);
            } else {
                to.back.entry(edge.target()).or_default().push(state);
            }
        }
    }

    fn apply(&mut self, id: InstanceId, instruction: &Instruction, state: &mut State) {
        let State { path, versions } = state;
        match instruction {
            Instruction::Assign(var, value) => {
                let step = Step::Define { at: *path, value: versions.expr(value) };
                versions.set(*var, || self.logic.symbol(Some(*var), step));
            }
            Instruction::Array(_) => {
                self.havoc(instruction.targets(), state);
                // A counterexample would be free to choose what a cell holds.
                if !instruction.targets().is_empty() {
                    state.path = self.logic.assume_opaque(state.path);
                }
            }
            Instruction::Havoc(..) | Instruction::Memory(_) | Instruction::Compute(_) => {
                // A check on memory has no condition here, so it holds only where no run comes.
                for check in instruction.memory_checks() {
                    let unstated = self.logic.assume_opaque(*path);
                    self.claim(Purpose::Check(check), unstated, Cond::Bool(false));
                }
                self.havoc(instruction.targets(), state);
            }
            Instruction::Assume(cond) => *path = self.logic.assume(*path, versions.cond(cond)),
            Instruction::Check(check, cond) => {
                let (goal, own) =
                    (versions.cond(cond), self.outline.program.checks.get(check.index()));
                let purpose = own.map_or(Purpose::Premise(id), |_| Purpose::Check(*check));
                self.claim(purpose, *path, goal.clone());
                *path = if own.is_some_and(|it| it.is_opaque) {
                    self.logic.assume_opaque(*path)
                } else {
                    self.logic.assume(*path, goal)
                };
            }
            Instruction::Mark(mark) if self.outline.unreachable.contains(mark) => {
                self.claim(Purpose::Unreachable(*mark), *path, Cond::Bool(false));
            }
            Instruction::Mark(_) | Instruction::Read { .. } | Instruction::Print(_) => {}
        }
    }

    fn claim(&mut self, purpose: Purpose, path: Path, goal: Cond) {
        self.conditions.list.push((purpose, Implication { path, goal }));
    }

    /// Makes a condition of each clause at a place.
    fn require(
        &mut self,
        id: InstanceId,
        place: Place,
        state: Option<&State>,
        purpose: fn(ClauseId) -> Purpose,
    ) {
        let Some(State { path, versions }) = state else { return };
        for (clause, cond) in self.outline.at(id, place) {
            self.claim(purpose(clause), *path, versions.cond(cond));
        }
    }

    /// Makes a fact of each clause at a place.
    fn assume(&mut self, id: InstanceId, place: Place, state: &mut State) {
        let (clauses, conds): (Vec<_>, Vec<_>) = self.outline.at(id, place).unzip();
        self.conditions.assumed.extend(clauses);
        let per_step = if conds.len() > MAX_CLAUSES_PER_STEP { 1 } else { MAX_CLAUSES_PER_STEP };
        for part in conds.chunks(per_step) {
            let known = Cond::all(part.iter().map(|cond| state.versions.cond(cond)));
            state.path = self.logic.assume(state.path, known);
        }
    }

    fn havoc(&mut self, vars: &[Var], state: &mut State) {
        for &var in vars {
            state.versions.set(var, || any_value(self.outline.program, self.logic, var));
        }
    }

    /// Joins the latest states first, which have the most in common.
    fn join(&mut self, mut states: Vec<State>) -> Option<State> {
        states.sort_by_key(|state| std::cmp::Reverse(state.path));
        if states.len() > MAX_JOINED_IN_A_ROW {
            let earlier = states.split_off(states.len() / 2);
            states = [states, earlier].into_iter().filter_map(|half| self.join(half)).collect();
        }
        states.into_iter().reduce(|second, mut first| {
            if self.logic.positions().len() > self.max_steps {
                self.complete.get_or_insert(self.conditions.list.len());
                return first;
            }
            let (at, selector) = self.logic.join([first.path, second.path]);
            for (var, values) in first.versions.differences(&second.versions) {
                let step = Step::Choose { at, selector, values };
                first.versions.set(var, || self.logic.symbol(Some(var), step));
            }
            State { path: at, versions: first.versions }
        })
    }
}

/// A variable past the program's own has no range.
fn any_value(program: &Program, logic: &mut Logic, var: Var) -> Symbol {
    let range = program.variables.get(var.index()).map_or(Interval::ALL, |it| it.range.clone());
    logic.symbol(Some(var), Step::Free(range))
}
