//! Finds summaries top-down: a callee is solved when it is met, in its caller's state (Sharir and
//! Pnueli's functional approach, with the top-down solver of Le Charlier and Van Hentenryck).
//!
//! A recursive call reads the output that its summary has so far. When an output grows, all that
//! have read it are solved again, so recursion needs no call graph.

use rustc_hash::FxHashMap;

use super::contexts::Contexts;
use super::fixpoint::{Fixpoint, Tracer};
use super::hints::HintSource;
use super::summary::Summaries;
use super::{Configuration, Failure, State, System, Task};
use crate::cfg::{Call, FunctionId};

/// How many calls may nest on the machine's stack. A deeper one is solved first, from an empty stack,
/// and its callers are then started again.
const MAX_DEPTH: usize = 24;
/// How often an output grows by a join, beyond the widening delay.
const EXTRA_JOINS: u32 = 2;
/// The steps in which an output is widened with hints, and those after which it is given up.
const MAX_HINTED_STEPS: u32 = 32;
const MAX_STEPS: u32 = 100;

/// Why the solving of a function was broken off.
pub enum Interruption {
    OutOfBudget,
    TooDeep,
}

pub struct Solver<'a, 't, S> {
    pub configuration: &'a Configuration<S>,
    pub system: System<'a>,
    pub hints: &'a HintSource<'a>,
    /// The reading of the work meter at which to stop.
    pub deadline: u64,
    /// The reading until which loops are unrolled.
    pub unroll_until: u64,
    pub trace: &'a mut Tracer<'t>,
    contexts: Contexts<'a, S>,
    /// By summary.
    progress: Vec<Progress>,
    /// The summaries that are being solved, callers first; and the same by function.
    stack: Vec<usize>,
    running: FxHashMap<FunctionId, Vec<usize>>,
    /// How many of them are on the machine's stack.
    depth: usize,
}

#[derive(Default)]
struct Progress {
    is_running: bool,
    /// Whether it has been started, and no output that it read has grown since.
    is_stable: bool,
    growths: u32,
    readers: Vec<usize>,
}

impl<'a, 't, S: State> Solver<'a, 't, S> {
    pub fn new(
        configuration: &'a Configuration<S>,
        task: &Task<'a>,
        hints: &'a HintSource<'a>,
        trace: &'a mut Tracer<'t>,
    ) -> Solver<'a, 't, S> {
        let unroll_until = if configuration.unrolls { task.unroll_until } else { 0 };
        // Each pass of an unrolled loop makes its calls with other values.
        let generous_until = task.generous_until.max(unroll_until);
        Solver {
            unroll_until,
            configuration,
            system: task.system,
            hints,
            deadline: task.deadline,
            trace,
            contexts: Contexts::new(&configuration.top, hints, generous_until),
            progress: vec![],
            stack: vec![],
            running: FxHashMap::default(),
            depth: 0,
        }
    }

    /// Solves `function` and all that it calls, and gives its summary.
    pub fn solve(&mut self, function: FunctionId, input: S) -> Result<usize, Failure> {
        let root = self.summary_for(function, input);
        self.push_if_unstable(root);
        while !self.stack.is_empty() {
            self.depth = 0;
            if let Err(Interruption::OutOfBudget) = self.solve_latest() {
                return Err(Failure::OutOfBudget);
            }
        }
        Ok(root)
    }

    pub fn summaries(&self) -> &Summaries<S> {
        &self.contexts.summaries
    }

    /// The state after a call from the function that is being solved, if it can return.
    pub fn call(&mut self, call: &Call, mut state: S) -> Result<Option<S>, Interruption> {
        let (program, callee) = (self.system.program, self.system.interface(call.function));
        let input = state.enter(&self.configuration.top, program, callee, call);
        if input.is_bottom() {
            return Ok(None);
        }
        let (id, caller) = (self.summary_for(call.function, input), self.latest());
        if self.push_if_unstable(id) {
            if self.depth >= MAX_DEPTH {
                return Err(Interruption::TooDeep);
            }
            self.depth += 1;
            self.solve_latest()?;
            self.depth -= 1;
        }
        let readers = &mut self.progress[id].readers;
        if readers.last() != Some(&caller) {
            readers.push(caller);
        }
        let summary = &self.contexts.summaries.list[id];
        if summary.output().is_bottom() {
            return Ok(None);
        }
        state.resume(program, callee, call, summary);
        Ok(Some(state))
    }

    fn summary_for(&mut self, function: FunctionId, input: S) -> usize {
        let running = self.running.get(&function).and_then(|calls| calls.last()).copied();
        let id = self.contexts.choose(self.system.interface(function), input, running);
        self.progress.resize_with(self.contexts.summaries.list.len(), Progress::default);
        id
    }

    fn latest(&self) -> usize {
        *self.stack.last().expect("a summary is being solved")
    }

    fn push_if_unstable(&mut self, id: usize) -> bool {
        let progress = &mut self.progress[id];
        if progress.is_stable || progress.is_running {
            return false;
        }
        progress.is_running = true;
        self.stack.push(id);
        self.running.entry(self.contexts.summaries.list[id].function).or_default().push(id);
        true
    }

    /// Solves the summary on top of the stack until it is stable, and takes it off.
    fn solve_latest(&mut self) -> Result<(), Interruption> {
        let id = self.latest();
        let function = self.contexts.summaries.list[id].function;
        loop {
            self.progress[id].is_stable = true;
            let mut state = self.contexts.summaries.list[id].input.clone();
            state.start(self.system.interface(function));
            let (invariants, output) = Fixpoint::solve(self, function, state)?;
            self.contexts.summaries.list[id].invariants = invariants;
            if let Some(output) = output {
                self.grow_output(id, output);
            }
            if self.progress[id].is_stable {
                break;
            }
        }
        self.progress[id].is_running = false;
        self.stack.pop();
        self.running.entry(function).or_default().pop();
        Ok(())
    }

    fn grow_output(&mut self, id: usize, found: S) {
        let summary = &mut self.contexts.summaries.list[id];
        if found.leq(summary.output()) {
            return;
        }
        let growths = self.progress[id].growths;
        let joins = self.configuration.widening.delay.saturating_add(EXTRA_JOINS);
        let mut output = found;
        if growths > 0 {
            let mut joined = summary.output().clone();
            joined.join_with(&output);
            output = joined;
        }
        match growths.checked_sub(joins) {
            None => {}
            Some(step) if step < MAX_STEPS => {
                let joined = std::mem::replace(&mut output, summary.output().clone());
                let facts = self.hints.facts_for_output(summary.function, summary.input.numbers());
                output.widen_up_to(&joined, &self.hints.with(&facts, step < MAX_HINTED_STEPS));
            }
            Some(_) => output.clone_from(&self.configuration.top),
        }
        summary.set_output(output, self.system.interface(summary.function));
        self.progress[id].growths += 1;

        let mut outdated = std::mem::take(&mut self.progress[id].readers);
        while let Some(reader) = outdated.pop() {
            self.progress[reader].is_stable = false;
            outdated.append(&mut self.progress[reader].readers);
        }
    }
}
