//! Runs a lowered program, one instruction at a time. It serves both languages.

mod choice;
mod evaluate;

use impcheck_domains::{Expr, Int, Interval, Var};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

pub use self::choice::nearest;
use super::outcome::MAX_OUTPUT_BYTES;
use crate::cfg::{
    ArrayAccess, BlockId, Call, CheckId, Edge, Exit, FunctionId, Instruction, Mark, Program,
    entry_block,
};
use crate::options::Language;

const MAX_FRAMES: usize = 1 << 20;
const MAX_CELLS: usize = 1 << 24;

/// The world outside a run.
pub trait Environment {
    /// The value of an arbitrary choice for `target`. One that is not `allowed` blocks the run.
    fn choose(&mut self, target: Var, allowed: &Interval) -> Int;

    /// Sees each mark, with the values of the variables there.
    fn observe(&mut self, _mark: Mark, _values: &[Option<Int>]) {}
}

/// Why a machine stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Finished,
    Failed(CheckId),
    Blocked,
    OutOfFuel,
    TooLarge,
}

pub struct Machine<'a, E> {
    program: &'a Program,
    pub environment: E,
    /// By variable; `None` while it is unset.
    pub values: Vec<Option<Int>>,
    /// Values that replace the first ones of globals and arguments, and those of unset variables.
    pub presets: FxHashMap<Var, Int>,
    /// The steps that are left. Each statement takes one.
    pub fuel: u64,
    pub output: Vec<String>,
    /// Whether to block at a value that the real program computes and the graph does not.
    pub must_be_real: bool,
    /// The narrower ranges in which some unset variables will be chosen.
    confined: FxHashMap<Var, Interval>,
    arrays: Vec<Cells>,
    frames: Vec<Frame<'a>>,
    /// By function, how many calls of it are running.
    active_calls: Vec<u32>,
    has_started: bool,
    output_bytes: usize,
}

#[derive(Default)]
struct Cells {
    written: FxHashMap<Int, Int>,
    is_zeroed: bool,
}

struct Frame<'a> {
    call: &'a Call,
    caller: FunctionId,
    resume_at: BlockId,
    /// The callee's locals, if an outer call of it is using them.
    saved: Option<(Vec<Option<Int>>, Vec<Cells>)>,
}

impl<'a, E: Environment> Machine<'a, E> {
    pub fn new(program: &'a Program, environment: E, fuel: u64) -> Machine<'a, E> {
        Machine {
            program,
            environment,
            values: vec![None; program.variables.len()],
            presets: FxHashMap::default(),
            fuel,
            output: vec![],
            must_be_real: false,
            confined: FxHashMap::default(),
            arrays: program.arrays.iter().map(|_| Cells::default()).collect(),
            frames: vec![],
            active_calls: vec![0; program.functions.len()],
            has_started: false,
            output_bytes: 0,
        }
    }

    pub fn run(&mut self) -> Stop {
        let mut place = (self.program.entry, entry_block());
        loop {
            match self.run_block(place) {
                Ok(next) => place = next,
                Err(stop) => return stop,
            }
        }
    }

    fn run_block(
        &mut self,
        (function, id): (FunctionId, BlockId),
    ) -> Result<(FunctionId, BlockId), Stop> {
        let graph = &self.program[function].graph;
        let fuel_before = self.fuel;
        let mut rest = &graph[id].instructions[..];
        while let Some((instruction, later)) = rest.split_first() {
            rest = later;
            self.execute(instruction, &mut rest)?;
        }
        let wanted = match &graph[id].exit {
            Exit::Branch(cond) => Edge::When(self.test(cond)?),
            Exit::Jump | Exit::Call(_) => Edge::Always,
            Exit::Return => return self.leave(),
            Exit::Halt => return Err(Stop::Finished),
        };
        let edge = graph.edges(id).find(|edge| *edge.weight() == wanted);
        let next = edge.expect("each exit has its edges").target();
        // A loop inside one macro holds no statement, and must still run out of fuel.
        if self.program.language == Language::C && self.fuel == fuel_before && next <= id {
            self.spend(1)?;
        }
        match &graph[id].exit {
            Exit::Call(call) => self.enter(call, function, next),
            _ => Ok((function, next)),
        }
    }

    /// `rest` is the rest of the block, from which a choice takes the assumptions that confine it.
    fn execute(
        &mut self,
        instruction: &Instruction,
        rest: &mut &[Instruction],
    ) -> Result<(), Stop> {
        match instruction {
            Instruction::Assign(var, value) => {
                let value = self.evaluate(value)?;
                self.store(*var, value);
            }
            Instruction::Havoc(var, choice) => self.havoc(*var, *choice, rest)?,
            Instruction::Assume(cond) => {
                if !self.test(cond)? {
                    return Err(Stop::Blocked);
                }
            }
            Instruction::Check(id, cond) => {
                if !self.test(cond)? {
                    return Err(Stop::Failed(*id));
                }
            }
            Instruction::Mark(mark) => {
                self.has_started = true;
                self.spend(u64::from(matches!(mark, Mark::Before(_))))?;
                self.environment.observe(*mark, &self.values);
            }
            Instruction::Read { var, check: Some(id), .. }
                if self.values[var.index()].is_none() =>
            {
                return Err(Stop::Failed(*id));
            }
            Instruction::Read { var, .. } => drop(self.read(*var)?),
            Instruction::Array(access) => self.access(access)?,
            Instruction::Print(values) => self.print(values)?,
        }
        Ok(())
    }

    fn store(&mut self, var: Var, value: Int) {
        debug_assert!(self.program[var].range.contains(&value), "analyses rely on the range");
        let preset = if self.has_started { None } else { self.presets.get(&var).cloned() };
        self.values[var.index()] = Some(preset.unwrap_or(value));
    }

    fn access(&mut self, access: &ArrayAccess) -> Result<(), Stop> {
        match access {
            ArrayAccess::Create { array, zeroed } => {
                self.arrays[array.index()] = Cells { is_zeroed: *zeroed, ..Cells::default() };
            }
            ArrayAccess::Load { target, array, index } => {
                let index = self.evaluate(index)?;
                let cells = &self.arrays[array.index()];
                let value = match cells.written.get(&index) {
                    Some(value) => value.clone(),
                    None if cells.is_zeroed => Int::ZERO,
                    None => {
                        let value = self.choose(*target, &self.program[*array].range)?;
                        self.arrays[array.index()].written.insert(index, value.clone());
                        value
                    }
                };
                self.values[target.index()] = Some(value);
            }
            ArrayAccess::Store { array, index, value } => {
                let (index, value) = (self.evaluate(index)?, self.evaluate(value)?);
                let written = &mut self.arrays[array.index()].written;
                written.insert(index, value);
                if written.len() > MAX_CELLS {
                    return Err(Stop::TooLarge);
                }
            }
        }
        Ok(())
    }

    fn print(&mut self, values: &[Expr]) -> Result<(), Stop> {
        let line = if values.is_empty() {
            let shown =
                self.final_state().into_iter().map(|(name, value)| format!("{name} = {value}"));
            shown.collect::<Vec<_>>().join(", ")
        } else {
            let shown = values.iter().map(|value| Ok(self.evaluate(value)?.to_string()));
            shown.collect::<Result<Vec<_>, Stop>>()?.join(" ")
        };
        self.output_bytes += line.len() + size_of::<String>();
        self.output.push(line);
        if self.output_bytes > MAX_OUTPUT_BYTES { Err(Stop::TooLarge) } else { Ok(()) }
    }

    /// The variables of the final state that are set, sorted by name.
    pub fn final_state(&self) -> Vec<(String, Int)> {
        let named = |&var: &Var| {
            Some((self.program.name(var)?.to_owned(), self.values[var.index()].clone()?))
        };
        let by_name: std::collections::BTreeMap<_, _> =
            self.program.final_vars.iter().filter_map(named).collect();
        by_name.into_iter().collect()
    }

    fn enter(
        &mut self,
        call: &'a Call,
        caller: FunctionId,
        resume_at: BlockId,
    ) -> Result<(FunctionId, BlockId), Stop> {
        if self.frames.len() >= MAX_FRAMES {
            return Err(Stop::TooLarge);
        }
        let callee = &self.program[call.function];
        let arguments = call.arguments.iter().map(|each| self.evaluate(each));
        let arguments = arguments.collect::<Result<smallvec::SmallVec<[Int; 4]>, Stop>>()?;
        let saved = (self.active_calls[call.function.index()] > 0).then(|| {
            let values = callee.locals.iter().map(|var| self.values[var.index()].take()).collect();
            let arrays =
                callee.local_arrays.iter().map(|id| std::mem::take(&mut self.arrays[id.index()]));
            (values, arrays.collect())
        });
        for (parameter, value) in callee.parameters.iter().zip(arguments) {
            self.values[parameter.index()] = Some(value);
        }
        self.active_calls[call.function.index()] += 1;
        self.frames.push(Frame { call, caller, resume_at, saved });
        Ok((call.function, entry_block()))
    }

    fn leave(&mut self) -> Result<(FunctionId, BlockId), Stop> {
        let Frame { call, caller, resume_at, saved } = self.frames.pop().ok_or(Stop::Finished)?;
        let callee = &self.program[call.function];
        let results = callee.results.iter().take(call.results.len()).map(|&var| self.read(var));
        let results = results.collect::<Result<smallvec::SmallVec<[Int; 1]>, Stop>>()?;
        let (values, arrays) = saved.unwrap_or_default();
        for (var, value) in callee.locals.iter().zip(values) {
            self.values[var.index()] = value;
        }
        for (id, cells) in callee.local_arrays.iter().zip(arrays) {
            self.arrays[id.index()] = cells;
        }
        for (target, value) in call.results.iter().zip(results) {
            self.values[target.index()] = Some(value);
        }
        self.active_calls[call.function.index()] -= 1;
        Ok((caller, resume_at))
    }

    #[inline]
    fn spend(&mut self, steps: u64) -> Result<(), Stop> {
        self.fuel = self.fuel.checked_sub(steps).ok_or(Stop::OutOfFuel)?;
        Ok(())
    }
}
