//! What a walk notes for arguments about termination: each way round a loop or a recursion, and each
//! way in which a run can stop.

use impcheck_domains::Cond;
use rustc_hash::FxHashMap;

use super::{Generator, Purpose, State};
use crate::cfg::{
    self, BlockId, CheckId, Choice, FunctionId, Instruction, Loop, Mark, Program, StatementId,
};
use crate::proof::logic::{Implication, Logic, Path, Symbol};
use crate::proof::outline::{InstanceId, Outline};

/// Something that a run may go round for ever.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cycle {
    /// By its head.
    Loop(FunctionId, BlockId),
    /// Functions that call each other, by the least of them.
    Recursion(FunctionId),
}

/// Once round a cycle: from a loop's head back to it, or from an entry to a recursive call.
pub struct Round {
    pub cycle: Cycle,
    /// The functions in which it starts and ends.
    pub functions: [FunctionId; 2],
    /// Its start and its end.
    pub states: [State; 2],
    /// The position in the logic of its first step.
    pub first: u32,
    /// Where a loop is entered, if that is only at its head.
    pub entry: Option<State>,
    /// Where a loop that starts with its test has passed it.
    pub body: Option<Path>,
}

#[derive(Default)]
pub struct Watch {
    pub rounds: Vec<Round>,
    /// The values that are chosen freely, each with its kind of choice.
    pub choices: FxHashMap<Symbol, Choice>,
    /// Whether the logic grew too large, so that the rounds mean nothing.
    pub is_incomplete: bool,
    /// If it is there, the walk follows only runs that stay in one round, and notes here what must
    /// hold for a run to stay, with the check that says so.
    pub stays: Option<Vec<(Option<CheckId>, Implication)>>,
    /// The recursion of each function that is in one.
    recursions: FxHashMap<FunctionId, FunctionId>,
    /// The latest entry of each instance, and the rounds of loops that have yet to end.
    entries: FxHashMap<InstanceId, (State, u32)>,
    open: FxHashMap<(InstanceId, BlockId), Round>,
    passed_tests: FxHashMap<StatementId, Path>,
}

impl Watch {
    pub fn new(program: &Program) -> Watch {
        let groups = cfg::recursions(program).into_iter();
        let members =
            groups.flat_map(|group| group.clone().into_iter().map(move |it| (it, group[0])));
        Watch { recursions: members.collect(), ..Watch::default() }
    }
}

impl Outline<'_> {
    /// Notes the rounds in `unit`, or else `within` one of its loops, entered in any state.
    pub fn watch(
        &self,
        unit: InstanceId,
        within: Option<&Loop>,
        logic: &mut Logic,
        watch: &mut Watch,
    ) {
        let (mut generator, start) = Generator::start(self, unit, logic, Some(watch));
        let start = if within.is_none() { generator.enter(unit, start) } else { start };
        generator.note_entry(unit, &start);
        let whole = 0..self.instances[unit].order.blocks.len();
        let left = generator.walk_blocks(unit, within.map_or(whole, |it| it.blocks.clone()), start);
        let ways_out = left.ahead.into_values().chain(left.back.into_values()).flatten();
        for state in ways_out.chain(left.returned) {
            generator.note_stop(state.path, Cond::Bool(false));
        }
        let Generator { conditions, complete, .. } = generator;
        watch.is_incomplete |= complete.is_some();
        if let Some(stays) = &mut watch.stays {
            stays.extend(conditions.list.into_iter().map(|(purpose, claim)| match purpose {
                Purpose::Check(id) => (Some(id), claim),
                _ => (None, claim),
            }));
        }
    }
}

impl Generator<'_> {
    pub(super) fn note_entry(&mut self, id: InstanceId, state: &State) {
        if let Some(watch) = &mut self.watch {
            watch.entries.insert(id, (state.clone(), self.logic.positions().end));
        }
    }

    pub(super) fn note_loop_start(
        &mut self,
        id: InstanceId,
        this: &Loop,
        entry: Option<State>,
        start: &State,
    ) {
        let Some(watch) = &mut self.watch else { return };
        let instance = &self.outline.instances[id];
        let head = instance.order.head(this);
        let round = Round {
            cycle: Cycle::Loop(instance.function, head),
            functions: [instance.function; 2],
            states: [start.clone(), start.clone()],
            first: self.logic.positions().end,
            entry,
            body: None,
        };
        watch.open.insert((id, head), round);
    }

    pub(super) fn note_loop_end(&mut self, id: InstanceId, this: &Loop, end: Option<State>) {
        let Some(watch) = &mut self.watch else { return };
        let instance = &self.outline.instances[id];
        let head = instance.order.head(this);
        let (Some(mut round), Some(end)) = (watch.open.remove(&(id, head)), end) else { return };
        if let Some(Mark::Before(first)) = instance.graph[head].first_mark()
            && self.outline.program[first].kind == cfg::StatementKind::Loop
        {
            round.body = watch.passed_tests.remove(&first);
        }
        round.states[1] = end;
        watch.rounds.push(round);
    }

    /// `state` has the arguments bound. Says whether the walk follows the call.
    pub(super) fn note_call(
        &mut self,
        caller: InstanceId,
        callee: InstanceId,
        state: &State,
    ) -> bool {
        let Some(watch) = &mut self.watch else { return true };
        let functions = [caller, callee].map(|id| self.outline.instances[id].function);
        let [from, to] = functions.map(|it| watch.recursions.get(&it).copied());
        if let Some(recursion) = from.filter(|_| from == to) {
            let (start, first) = watch.entries[&caller].clone();
            let (cycle, states) = (Cycle::Recursion(recursion), [start, state.clone()]);
            watch.rounds.push(Round { cycle, functions, states, first, entry: None, body: None });
        }
        let is_followed = watch.stays.is_none() || self.outline.instances[callee].is_inlined;
        if !is_followed && functions[0] != functions[1] {
            self.note_stop(state.path, Cond::Bool(false));
        }
        is_followed
    }

    /// `before` is the path on which the instruction began.
    pub(super) fn note_instruction(
        &mut self,
        instruction: &Instruction,
        before: Path,
        after: &State,
    ) {
        let Some(watch) = &mut self.watch else { return };
        match instruction {
            Instruction::Havoc(var, choice) if after.versions.has(*var) => {
                watch.choices.insert(after.versions.get(*var), *choice);
            }
            Instruction::Mark(Mark::Outcome(id, true)) => {
                _ = watch.passed_tests.insert(*id, before)
            }
            Instruction::Assume(cond) => self.note_stop(before, after.versions.cond(cond)),
            Instruction::Read { check: Some(_), .. } => self.note_stop(before, Cond::Bool(false)),
            // The checks of these are among the conditions.
            Instruction::Check(..) | Instruction::Memory(_) | Instruction::Compute(_) => {}
            Instruction::Assign(..)
            | Instruction::Havoc(..)
            | Instruction::Mark(_)
            | Instruction::Read { .. }
            | Instruction::Array(_)
            | Instruction::Print(_) => {}
        }
    }

    /// A run on `path` stops or leaves, unless `goal` holds.
    pub(super) fn note_stop(&mut self, path: Path, goal: Cond) {
        if let Some(Watch { stays: Some(stays), .. }) = self.watch.as_deref_mut() {
            stays.push((None, Implication { path, goal }));
        }
    }
}
