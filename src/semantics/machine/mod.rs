//! Runs a lowered program. It serves both languages.
//!
//! The meaning of a graph is what this folder's files do with it, one instruction at a time and
//! with unbounded integers. A block that has run often gets [`code`], which does the common cases
//! faster and hands all others back.

mod access;
pub(super) mod arrays;
mod caller;
mod calls;
mod choice;
mod code;
mod compute;
mod evaluate;
mod printf;
mod probe;
mod registers;
mod results;

use impcheck_domains::{Expr, Int, Interval, Var};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use self::arrays::Cells;
use self::caller::Caller;
use self::calls::Frame;
pub use self::calls::MAX_FRAMES;
pub use self::choice::nearest;
use self::code::Code;
pub use self::probe::{Comparison, Probe, Text};
pub use self::registers::Registers;
use super::failure::{Culprit, Limit};
use super::memory::Memory;
use super::outcome::MAX_OUTPUT_BYTES;
use super::primitive::float;
use crate::cfg::{
    BlockId, CheckId, CheckKind, Edge, Exit, FunctionId, Graph, Instruction, Mark, Program, Role,
    entry_block,
};
use crate::options::Language;
use crate::source::Span;

/// A block is compiled when it has run this often, so a short run compiles nothing.
const MIN_VISITS_TO_COMPILE: u8 = 12;

/// The world outside a run.
pub trait Environment {
    /// The value of an arbitrary choice for `target`. One that is not `allowed` blocks the run.
    fn choose(&mut self, target: Var, allowed: &Interval) -> Int;

    /// The same, for a part of a [call of a library](super::series).
    fn choose_for_caller(&mut self, allowed: &Interval) -> Int {
        nearest(allowed, Int::ZERO)
    }

    /// Whether the allocation with this number, counted from 1, fails. Each place that allocates has
    /// its own `target`.
    fn fails_allocation(&mut self, _number: u64, _target: Var) -> bool {
        false
    }

    /// What sees each mark, if anything does. A run that is observed is slower.
    fn observer(&mut self) -> Option<&mut dyn Observer> {
        None
    }
}

pub trait Observer {
    /// Sees a mark, with the values of the variables there.
    fn observe(&mut self, mark: Mark, values: &Registers);
}

impl<F: FnMut(Mark, &Registers)> Observer for F {
    fn observe(&mut self, mark: Mark, values: &Registers) {
        self(mark, values);
    }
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

pub struct Machine<'a> {
    program: &'a Program,
    environment: &'a mut dyn Environment,
    /// The steps that are left. Each statement takes one.
    pub fuel: u64,
    /// Whether to block at a value that the real program computes and the graph does not.
    pub must_be_real: bool,
    /// Whether to block at the first input.
    pub must_be_closed: bool,
    pub probe: Option<Probe>,
    is_wanted: &'a [bool],

    registers: Registers,
    arrays: Vec<Cells>,
    memory: Memory<'a>,
    function: FunctionId,
    frames: Vec<Frame<'a>>,
    saved_arrays: Vec<Cells>,
    /// By function.
    activities: Vec<Activity>,
    /// For each block of the functions that have been entered, how often it has run, up to a limit.
    visits: Vec<u8>,
    /// `None` if nothing is to be compiled.
    visits_to_compile: Option<u8>,
    code: Code<'a>,
    /// Set once a library's entry point has been called from outside.
    caller: Option<Caller>,
    /// Whether the function that the run started in has returned.
    has_returned: bool,
    /// The arguments of the last call that it made.
    first_arguments: Vec<Int>,

    /// Values that replace the first ones of globals and arguments, and those of unset variables.
    presets: FxHashMap<Var, Int>,
    /// The same for the variables that lie in memory, by their [`Role::Home`].
    object_presets: FxHashMap<Var, Int>,
    /// The narrower ranges in which some unset variables will be chosen.
    confined: FxHashMap<Var, Interval>,
    has_started: bool,
    has_chosen: bool,
    has_wanted_input: bool,
    inputs: usize,
    allocations: u64,

    output: Vec<u8>,
    output_lines: usize,
    first_unset_use: Option<UnsetUse>,
    /// Where an unset pointer was last read, which is no use of it yet.
    unset_pointer: Option<Span>,
    /// What the check that failed was about.
    culprit: Option<Culprit>,
    exceeded: Option<Limit>,
}

#[derive(Clone, Copy, Default)]
struct Activity {
    /// Where the function's blocks start in [`Machine::visits`], once it has been entered.
    first_block: Option<u32>,
    /// How many calls of it are running.
    calls: u32,
}

#[derive(Clone, Copy)]
enum UnsetUse {
    Read(Span),
    /// This call needs a result, and the function has returned none.
    Result(Span, FunctionId),
}

/// An instruction of the running function, or the exit after a block's last one.
#[derive(Clone, Copy)]
struct Position {
    block: BlockId,
    index: usize,
}

impl<'a> Machine<'a> {
    pub fn new(program: &'a Program, environment: &'a mut dyn Environment, fuel: u64) -> Self {
        Machine {
            program,
            visits_to_compile: environment.observer().is_none().then_some(MIN_VISITS_TO_COMPILE),
            environment,
            fuel,
            must_be_real: false,
            must_be_closed: false,
            probe: None,
            is_wanted: &[],
            registers: Registers::new(program.variables.len()),
            arrays: program.arrays.iter().map(|_| Cells::default()).collect(),
            memory: Memory::new(program),
            function: program.entry,
            frames: vec![],
            saved_arrays: vec![],
            activities: vec![Activity::default(); program.functions.len()],
            visits: vec![],
            code: Code::default(),
            caller: None,
            has_returned: false,
            first_arguments: vec![],
            presets: FxHashMap::default(),
            object_presets: FxHashMap::default(),
            confined: FxHashMap::default(),
            has_started: false,
            has_chosen: false,
            has_wanted_input: false,
            inputs: 0,
            allocations: 0,
            output: vec![],
            output_lines: 0,
            first_unset_use: None,
            unset_pointer: None,
            culprit: None,
            exceeded: None,
        }
    }

    /// Gives `var` its first value, whatever the program would give it.
    pub fn preset(&mut self, var: Var, value: Int) {
        let value = match self.program[var].role {
            Role::Integer => value,
            Role::Float(format) => float::from_integer(format, &value).into(),
            // The value goes into the object, when that is made.
            Role::Home(_) => return drop(self.object_presets.insert(var, value)),
            Role::Pointer { .. } | Role::PointerPart => return,
        };
        self.registers.set(var, value.clone());
        self.presets.insert(var, value);
    }

    pub fn run(&mut self) -> Stop {
        let (mut code, mut block) = (std::mem::take(&mut self.code), entry_block());
        let stop = loop {
            match self.run_from(block, &mut code) {
                Ok(next) => block = next,
                Err(stop) => break stop,
            }
        };
        self.code = code;
        stop
    }

    /// Runs `block`, and maybe more. Gives the block to run next, in the function then running.
    fn run_from(&mut self, block: BlockId, code: &mut Code<'a>) -> Result<BlockId, Stop> {
        let number = self.number_of(self.function, block);
        let visits = &mut self.visits[number as usize];
        *visits = visits.saturating_add(1);
        // Compiled code knows nothing of the presets that replace first values.
        let is_hot = self.visits_to_compile.is_some_and(|enough| *visits >= enough)
            && (self.has_started || self.presets.is_empty());
        if is_hot {
            self.run_compiled(block, code)
        } else {
            self.interpret(Position { block, index: 0 })
        }
    }

    /// Runs the rest of a block.
    fn interpret(&mut self, Position { block, index }: Position) -> Result<BlockId, Stop> {
        let graph = &self.program[self.function].graph;
        self.execute_all(&graph[block].instructions[index..], usize::MAX)?;
        let edge = match &graph[block].exit {
            Exit::Branch(cond) => {
                self.probe_condition(cond, None);
                Edge::When(self.decide(cond)?)
            }
            Exit::Jump | Exit::Call(_) => Edge::Always,
            Exit::Return => return self.return_to_caller(),
            Exit::Halt => return Err(Stop::Finished),
        };
        let next = successor(graph, block, edge);
        self.spend(self.toll(block, next).into())?;
        match &graph[block].exit {
            Exit::Call(call) => self.call(call, next).map(|()| entry_block()),
            _ => Ok(next),
        }
    }

    /// Whether an edge takes a step. A loop inside one macro or in the C library holds no
    /// statement, and must still run out of fuel.
    fn toll(&self, from: BlockId, to: BlockId) -> bool {
        let function = &self.program[self.function];
        match self.program.language {
            Language::C => to <= from && !function.graph[from].instructions.iter().any(takes_step),
            Language::Imp => function.quantifiers.binary_search(&to).is_ok(),
        }
    }

    /// Executes the first `count` instructions of `rest`, which goes on to the end of its block.
    fn execute_all(&mut self, mut rest: &[Instruction], count: usize) -> Result<(), Stop> {
        let left_over = rest.len().saturating_sub(count);
        while rest.len() > left_over
            && let Some(instruction) = rest.split_off_first()
        {
            self.execute(instruction, &mut rest)?;
        }
        Ok(())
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
            // What is assumed of a pointer from outside is no guess.
            Instruction::Assume(cond) => {
                if !self.test(cond)? {
                    return Err(Stop::Blocked);
                }
            }
            Instruction::Check(id, cond) => {
                self.probe_condition(cond, Some(*id));
                let is_claim = self.program[*id].kind == CheckKind::Assertion;
                if !if is_claim { self.decide(cond)? } else { self.test(cond)? } {
                    return Err(self.fail(*id, cond));
                }
            }
            Instruction::Mark(mark) => {
                self.has_started = true;
                self.spend(takes_step(instruction).into())?;
                if let Some(observer) = self.environment.observer() {
                    observer.observe(*mark, &self.registers);
                }
            }
            Instruction::Read { var, span, .. } if self.registers.is_set(*var) => {
                if self.is_unset_pointer(*var) {
                    (self.unset_pointer, self.has_chosen) = (Some(*span), true);
                }
            }
            Instruction::Read { check: Some(id), .. } => return Err(Stop::Failed(*id)),
            Instruction::Read { var, span, check: None } => {
                self.first_unset_use.get_or_insert(UnsetUse::Read(*span));
                self.read(*var)?;
            }
            Instruction::Array(access) => self.access_array(access)?,
            Instruction::Memory(instruction) => self.access_memory(instruction, rest)?,
            Instruction::Compute(computation) => self.compute(computation)?,
            Instruction::Print(values) => self.print_line(values)?,
        }
        Ok(())
    }

    #[inline]
    fn store(&mut self, var: Var, value: Int) {
        debug_assert!(self.program[var].range.contains(&value), "analyses rely on the range");
        let preset = if self.has_started { None } else { self.presets.get(&var).cloned() };
        self.registers.set(var, preset.unwrap_or(value));
    }

    fn print_line(&mut self, values: &[Expr]) -> Result<(), Stop> {
        let line = if values.is_empty() {
            let shown =
                self.final_state().into_iter().map(|(name, value)| format!("{name} = {value}"));
            shown.collect::<Vec<_>>().join(", ")
        } else {
            let shown = values.iter().map(|value| Ok(self.evaluate(value)?.to_string()));
            shown.collect::<Result<Vec<_>, Stop>>()?.join(" ")
        };
        self.print((line + "\n").as_bytes())
    }

    fn print(&mut self, text: &[u8]) -> Result<(), Stop> {
        self.output.extend(text);
        self.output_lines += text.iter().filter(|&&byte| byte == b'\n').count();
        let bytes = self.output.len() + self.output_lines * (size_of::<String>() - 1);
        if bytes > MAX_OUTPUT_BYTES { Err(self.exceed(Limit::Output)) } else { Ok(()) }
    }

    /// The function's activity, in which its blocks have numbers.
    #[inline]
    fn activity(&mut self, function: FunctionId) -> &mut Activity {
        let activity = &mut self.activities[function.index()];
        if activity.first_block.is_none() {
            activity.first_block = Some(self.visits.len() as u32);
            self.visits.resize(self.visits.len() + self.program[function].graph.node_count(), 0);
        }
        activity
    }

    /// A number that no block of another function has.
    #[inline]
    fn number_of(&mut self, function: FunctionId, block: BlockId) -> u32 {
        self.activity(function).first_block.unwrap_or(0) + block.index() as u32
    }

    #[inline]
    fn spend(&mut self, steps: u64) -> Result<(), Stop> {
        self.fuel = self.fuel.checked_sub(steps).ok_or(Stop::OutOfFuel)?;
        Ok(())
    }

    #[cold]
    fn exceed(&mut self, limit: Limit) -> Stop {
        self.exceeded = Some(limit);
        Stop::TooLarge
    }
}

fn takes_step(instruction: &Instruction) -> bool {
    matches!(instruction, Instruction::Mark(Mark::Before(_)))
}

fn successor(graph: &Graph, block: BlockId, wanted: Edge) -> BlockId {
    let edge = graph.edges(block).find(|edge| *edge.weight() == wanted);
    edge.expect("each exit has its edges").target()
}
