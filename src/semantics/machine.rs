//! Runs a lowered program, one instruction at a time. It serves both languages.

use impcheck_domains::{Cond, Expr, Int, Interval, Relation, Var};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use super::outcome::{BITS_PER_STEP, MAX_NUMBER_BITS, MAX_OUTPUT_BYTES};
use crate::cfg::{
    ArrayAccess, BlockId, Call, CheckId, Choice, Edge, Exit, FunctionId, Instruction, Mark,
    Program, entry_block,
};

const MOST_FRAMES: usize = 1 << 20;
const MOST_CELLS: usize = 1 << 24;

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
    /// Values that replace the first ones of globals, and those of unset variables.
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
        if self.fuel == fuel_before && next <= id {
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
        let preset = if self.has_started { None } else { self.presets.get(&var).cloned() };
        self.values[var.index()] = Some(preset.unwrap_or(value));
    }

    fn havoc(&mut self, var: Var, choice: Choice, rest: &mut &[Instruction]) -> Result<(), Stop> {
        let mut allowed = self.program[var].range.clone();
        let mut is_confined = false;
        while let [Instruction::Assume(cond), later @ ..] = rest
            && let Some(range) = self.range_stated_by(cond, var)
        {
            (allowed, is_confined, *rest) = (allowed.intersection(&range), true, later);
        }
        // A choice that blocks the run leaves the old value in the final state.
        if matches!(choice, Choice::Dead | Choice::Unset) {
            self.values[var.index()] = None;
        }
        match (choice, self.presets.get(&var)) {
            (Choice::Dead, _) => {}
            (Choice::Unset, Some(preset)) if !allowed.contains(preset) => {
                return Err(Stop::Blocked);
            }
            (Choice::Unset, Some(preset)) => self.values[var.index()] = Some(preset.clone()),
            (Choice::Unset, None) if is_confined => drop(self.confined.insert(var, allowed)),
            (Choice::Unset, None) => {}
            (Choice::Untracked, _) if self.must_be_real => return Err(Stop::Blocked),
            (Choice::Input | Choice::Untracked, _) => {
                let value = self.choose(var, &allowed)?;
                self.store(var, value);
            }
        }
        Ok(())
    }

    /// The range of `var` that `cond` states, if it does no more than bound it by known values.
    fn range_stated_by(&self, cond: &Cond, var: Var) -> Option<Interval> {
        cond.conjuncts().iter().try_fold(Interval::ALL, |range, part| {
            let Cond::Compare(relation, sides) = part else { return None };
            let (relation, bound) = match &**sides {
                [Expr::Var(left), bound] if *left == var => (*relation, bound),
                [bound, Expr::Var(right)] if *right == var => (relation.flipped(), bound),
                _ => return None,
            };
            let mut is_known = true;
            bound.for_each_var(&mut |each| {
                is_known &= each != var && self.values[each.index()].is_some()
            });
            let read = &mut |each: Var| self.values[each.index()].clone().unwrap_or_default();
            let bound = Some(is_known.then(|| bound.eval(read))??);
            Some(range.intersection(&match relation {
                Relation::Le => Interval::new(None, bound),
                Relation::Ge => Interval::new(bound, None),
                Relation::Eq => Interval::new(bound.clone(), bound),
                _ => return None,
            }))
        })
    }

    fn choose(&mut self, target: Var, allowed: &Interval) -> Result<Int, Stop> {
        Some(self.environment.choose(target, allowed))
            .filter(|value| allowed.contains(value))
            .ok_or(Stop::Blocked)
    }

    #[inline]
    fn read(&mut self, var: Var) -> Result<Int, Stop> {
        match &self.values[var.index()] {
            Some(value) => Ok(value.clone()),
            None => self.choose_unset(var),
        }
    }

    #[cold]
    fn choose_unset(&mut self, var: Var) -> Result<Int, Stop> {
        let allowed = self.confined.remove(&var).unwrap_or_else(|| self.program[var].range.clone());
        let value = self.choose(var, &allowed)?;
        Ok(self.values[var.index()].insert(value).clone())
    }

    #[inline]
    fn evaluate(&mut self, expr: &Expr) -> Result<Int, Stop> {
        match expr {
            Expr::Const(value) => Ok(value.clone()),
            Expr::Var(var) => self.read(*var),
            _ => self.evaluate_operation(expr),
        }
    }

    fn evaluate_operation(&mut self, expr: &Expr) -> Result<Int, Stop> {
        match expr {
            Expr::Binary(op, operands) => {
                let (left, right) = (self.evaluate(&operands[0])?, self.evaluate(&operands[1])?);
                let value = op.apply(&left, &right).ok_or(Stop::Blocked)?;
                if left.to_i64().is_none() || right.to_i64().is_none() {
                    if value.bits() > MAX_NUMBER_BITS {
                        return Err(Stop::TooLarge);
                    }
                    self.spend(left.bits().max(right.bits()) / BITS_PER_STEP)?;
                }
                Ok(value)
            }
            Expr::Wrap(ty, operand) => Ok(ty.wrap(&self.evaluate(operand)?)),
            Expr::Const(_) | Expr::Var(_) => self.evaluate(expr),
        }
    }

    fn test(&mut self, cond: &Cond) -> Result<bool, Stop> {
        Ok(match cond {
            Cond::Bool(value) => *value,
            Cond::Compare(relation, sides) => {
                relation.holds(&self.evaluate(&sides[0])?, &self.evaluate(&sides[1])?)
            }
            Cond::Fits(ty, value) => ty.contains(&self.evaluate(value)?),
            Cond::Not(inner) => !self.test(inner)?,
            Cond::All(parts) | Cond::Any(parts) => {
                let neutral = matches!(cond, Cond::All(_));
                for part in parts.iter() {
                    if self.test(part)? != neutral {
                        return Ok(!neutral);
                    }
                }
                neutral
            }
        })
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
                if written.len() > MOST_CELLS {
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
        if self.frames.len() >= MOST_FRAMES {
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
        let result = call.result.and(callee.result).map(|var| self.read(var)).transpose()?;
        let (values, arrays) = saved.unwrap_or_default();
        for (var, value) in callee.locals.iter().zip(values) {
            self.values[var.index()] = value;
        }
        for (id, cells) in callee.local_arrays.iter().zip(arrays) {
            self.arrays[id.index()] = cells;
        }
        if let Some(target) = call.result {
            self.values[target.index()] = result;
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

/// The member of `allowed` that is nearest to `value`; if it has none, some other number.
pub fn nearest(allowed: &Interval, value: Int) -> Int {
    let raised = allowed.low().map_or(value.clone(), |low| value.max(low.clone()));
    allowed.high().map_or(raised.clone(), |high| raised.min(high.clone()))
}
