//! The state that all four semantics share, and the primitive operations on it.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;

use impcheck_domains::{Int, Interval, Op, Var};

use super::calls::CallStack;
use crate::cfg::CheckKind;
use crate::options::{Numbers, Settings, Unset};
use crate::semantics::machine::arrays::MAX_CELLS;
use crate::semantics::outcome::{BITS_PER_STEP, MAX_NUMBER_BITS, MAX_OUTPUT_BYTES};
use crate::semantics::{Details, Ending, Outcome, RunOptions, nearest};
use crate::source::Span;
use crate::syntax::imp::ast::{Arithmetic, Program};

/// A result, unless the run stopped first.
pub type Run<T> = Result<T, Ending>;

/// The store σ, with what is left of the inputs and the fuel, and what has been printed.
pub struct State<'a> {
    pub program: &'a Program,
    /// By variable or parameter; `None` while it is unset.
    pub(super) values: Vec<Option<Int>>,
    /// By array, the cells that are set.
    pub(super) cells: Vec<BTreeMap<Int, Int>>,
    pub calls: CallStack<'a>,
    /// The variables of the final state, sorted by name.
    by_name: Vec<Var>,
    inputs: std::slice::Iter<'a, Int>,
    defaulted_choices: u64,
    fuel: u64,
    output: Vec<String>,
    output_bytes: usize,
}

impl<'a> State<'a> {
    pub fn new(program: &'a Program, options: &'a RunOptions) -> State<'a> {
        let mut by_name: Vec<Var> = program.variables().collect();
        by_name.sort_by_key(|var| &program.names[var.index()]);
        let start = |var| {
            let is_zero =
                program.settings.unset == Unset::Zero && program.input_range(var).is_none();
            is_zero.then_some(Int::ZERO)
        };
        State {
            program,
            values: (0..program.names.len() as u32).map(Var).map(start).collect(),
            cells: vec![BTreeMap::new(); program.arrays.len()],
            calls: CallStack::default(),
            by_name,
            inputs: options.inputs.iter(),
            defaulted_choices: 0,
            fuel: options.fuel,
            output: vec![],
            output_bytes: 0,
        }
    }

    /// Gives variables their first values, chooses the entry point if the program has any, and
    /// takes an input for each parameter that is not `set`.
    pub fn start(&mut self, set: &[(String, Int)]) -> Run<Option<usize>> {
        let program = self.program;
        self.preset(set)?;
        let entry_point = match program.entry_points.len() {
            0 => None,
            1 => Some(0),
            count => {
                let chosen = self.choose(&Interval::between(0, Int::from(count - 1)))?;
                chosen.to_i64().map(|index| index as usize)
            }
        };
        for &var in
            entry_point.map_or(&program.parameters, |at| &program.entry_points[at].parameters)
        {
            if set.iter().all(|(name, _)| *name != program.names[var.index()]) {
                let value = self.choose(program.input_range(var).unwrap_or(&Interval::ALL))?;
                self.write(var, value);
            }
        }
        Ok(entry_point)
    }

    fn preset(&mut self, values: &[(String, Int)]) -> Run<()> {
        let mut is_allowed = true;
        for (name, value) in values {
            let program = self.program;
            if let Some(var) = program.variables().find(|var| program.names[var.index()] == *name) {
                is_allowed &= numbers(program.settings).contains(value)
                    && program.input_range(var).is_none_or(|range| range.contains(value));
                self.write(var, value.clone());
            }
        }
        assume(is_allowed)
    }

    #[inline]
    pub fn spend(&mut self, steps: u64) -> Run<()> {
        self.fuel = self.fuel.checked_sub(steps).ok_or(Ending::OutOfFuel)?;
        Ok(())
    }

    /// σ(x). An unset variable takes an input, and keeps it.
    #[inline]
    pub fn read(&mut self, var: Var, at: Span) -> Run<Int> {
        if let Some(value) = &self.values[var.index()] {
            return Ok(value.clone());
        }
        let range = self.program.input_range(var);
        require(
            range.is_some() || self.program.settings.unset == Unset::Any,
            CheckKind::Unset,
            at,
        )?;
        let value = self.choose(range.unwrap_or(&Interval::ALL))?;
        self.write(var, value.clone());
        Ok(value)
    }

    /// σ becomes σ\[value/x\].
    #[inline]
    pub fn write(&mut self, var: Var, value: Int) {
        self.values[var.index()] = Some(value);
    }

    /// σ(a)(index). An unset cell is as an unset variable.
    pub fn read_cell(&mut self, array: usize, index: Int, at: Span) -> Run<Int> {
        match (self.cells[array].get(&index), self.program.settings.unset) {
            (Some(value), _) => Ok(value.clone()),
            (None, Unset::Zero) => Ok(Int::ZERO),
            (None, Unset::Error) => Err(Ending::Failed(CheckKind::Unset, at)),
            (None, _) => {
                let value = self.choose(&Interval::ALL)?;
                self.write_cell(array, index, value.clone()).map(|()| value)
            }
        }
    }

    pub fn write_cell(&mut self, array: usize, index: Int, value: Int) -> Run<()> {
        self.cells[array].insert(index, value);
        if self.cells[array].len() > MAX_CELLS { Err(Ending::TooLarge) } else { Ok(()) }
    }

    /// The next input, which must be a number of the program's kind within `bounds`.
    pub fn choose(&mut self, bounds: &Interval) -> Run<Int> {
        let allowed = bounds.intersection(&numbers(self.program.settings));
        let value = self.inputs.next().cloned().unwrap_or_else(|| {
            self.defaulted_choices += 1;
            nearest(&allowed, Int::ZERO)
        });
        assume(allowed.contains(&value)).map(|()| value)
    }

    /// [`calculate`], where large numbers cost fuel and have a limit.
    #[inline]
    pub fn calculate(&mut self, op: Arithmetic, left: &Int, right: &Int, at: Span) -> Run<Int> {
        let value = calculate(self.program.settings, op, left, right);
        let value = value.map_err(|kind| Ending::Failed(kind, at))?;
        if value.bits() > MAX_NUMBER_BITS {
            return Err(Ending::TooLarge);
        }
        self.spend(left.bits().max(right.bits()) / BITS_PER_STEP).map(|()| value)
    }

    pub fn print(&mut self, values: &[Int]) -> Run<()> {
        self.emit(values.iter().map(Int::to_string).collect::<Vec<_>>().join(" "))
    }

    pub fn print_all(&mut self) -> Run<()> {
        let bindings =
            self.final_state().into_iter().map(|(name, value)| format!("{name} = {value}"));
        self.emit(bindings.collect::<Vec<_>>().join(", "))
    }

    fn emit(&mut self, line: String) -> Run<()> {
        self.output_bytes += line.len() + size_of::<String>();
        self.output.push(line);
        if self.output_bytes > MAX_OUTPUT_BYTES { Err(Ending::TooLarge) } else { Ok(()) }
    }

    /// Sorted by name.
    fn final_state(&self) -> Vec<(String, Int)> {
        let variables = self.bindings().map(|(name, value)| (name.to_owned(), value));
        let all = variables.chain(self.elements(self.program.own_arrays()));
        let mut state: Vec<_> = all.map(|(name, value)| (name, value.clone())).collect();
        state.sort_by(|a, b| a.0.cmp(&b.0));
        state
    }

    fn elements(&self, arrays: Range<usize>) -> impl Iterator<Item = (String, &Int)> {
        arrays.flat_map(|array| {
            let name = &self.program.arrays[array].name;
            self.cells[array].iter().map(move |(index, value)| (format!("{name}[{index}]"), value))
        })
    }

    fn bindings(&self) -> impl Iterator<Item = (&str, &Int)> {
        self.by_name.iter().filter_map(|&var| self.binding(var))
    }

    fn binding(&self, var: Var) -> Option<(&str, &Int)> {
        Some((&*self.program.names[var.index()], self.values[var.index()].as_ref()?))
    }

    pub fn into_outcome(self, result: Run<()>) -> Outcome {
        Outcome {
            exit_code: None,
            details: self.calls.too_deep_at.map(Details::too_deep_at).unwrap_or_default(),
            ending: result.err().unwrap_or(Ending::Finished),
            state: self.final_state(),
            output: self.output,
            defaulted_choices: self.defaulted_choices,
        }
    }
}

/// The value of an operation, or the check that it fails.
#[inline]
pub fn calculate(settings: Settings, op: Arithmetic, a: &Int, b: &Int) -> Result<Int, CheckKind> {
    let rounding = settings.division.rounding();
    match (op, settings.numbers) {
        (Arithmetic::Add, _) => Ok(a + b),
        (Arithmetic::Sub, Numbers::Nat) if a < b => Ok(Int::ZERO),
        (Arithmetic::Sub, Numbers::NatStrict) if a < b => Err(CheckKind::Underflow),
        (Arithmetic::Sub, _) => Ok(a - b),
        (Arithmetic::Mul, _) => Ok(a * b),
        (Arithmetic::Div, _) => Op::Div(rounding).apply(a, b).ok_or(CheckKind::DivisionByZero),
        (Arithmetic::Rem, _) => Op::Rem(rounding).apply(a, b).ok_or(CheckKind::DivisionByZero),
    }
}

fn numbers(settings: Settings) -> Interval {
    Interval::new((settings.numbers != Numbers::Int).then_some(Int::ZERO), None)
}

/// Fails the run unless `holds`.
pub fn require(holds: bool, kind: CheckKind, at: Span) -> Run<()> {
    if holds { Ok(()) } else { Err(Ending::Failed(kind, at)) }
}

/// Blocks the run unless `holds`.
pub fn assume(holds: bool) -> Run<()> {
    if holds { Ok(()) } else { Err(Ending::Blocked) }
}

/// What a trace shows in place of the state that a run did not reach.
pub fn stopped(ending: Ending) -> &'static str {
    match ending {
        Ending::Finished => "finished",
        Ending::Failed(..) => "error",
        Ending::Blocked => "blocked",
        Ending::OutOfFuel => "out of fuel",
        Ending::TooLarge => "too large",
    }
}

/// A number as a trace shows it: one of more than 256 bits is given by its size.
pub fn brief_number(value: &Int) -> String {
    if value.bits() <= 256 { value.to_string() } else { format!("<{} bits>", value.bits()) }
}

/// The store as a trace shows it: in a procedure, the variables of that.
impl fmt::Display for State<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MAX_SHOWN: usize = 32;
        let bindings: Vec<_> = match self.calls.innermost() {
            None => self.bindings().take(MAX_SHOWN + 1).collect(),
            Some(procedure) => {
                let vars = procedure
                    .variables
                    .clone()
                    .map(Var)
                    .filter(|&var| !self.program.is_hidden(var));
                vars.filter_map(|var| self.binding(var)).take(MAX_SHOWN + 1).collect()
            }
        };
        let arrays =
            self.calls.innermost().map_or(self.program.own_arrays(), |it| it.arrays.clone());
        let all = bindings
            .into_iter()
            .map(|(name, value)| (name.to_owned(), value))
            .chain(self.elements(arrays));
        let show = |(name, value)| format!("{name} = {}", brief_number(value));
        let mut shown: Vec<String> = all.take(MAX_SHOWN + 1).map(show).collect();
        if let Some(first_hidden) = shown.get_mut(MAX_SHOWN) {
            *first_hidden = "…".into();
        }
        write!(out, "{{{}}}", shown.join(", "))
    }
}
