//! Runs a lowered program on the user's inputs.

use impcheck_domains::{Int, Interval, Var};

use super::machine::{Environment, Machine, Stop, nearest};
use super::{Ending, Outcome, RunOptions};
use crate::cfg::{Mark, Program};

/// Feeds the given inputs in order, and then the allowed values nearest to zero.
pub struct Script<'a, Observer> {
    inputs: std::slice::Iter<'a, Int>,
    defaulted_choices: u64,
    observer: Observer,
}

impl<'a, Observer> Script<'a, Observer> {
    pub fn new(inputs: &'a [Int], observer: Observer) -> Self {
        Script { inputs: inputs.iter(), defaulted_choices: 0, observer }
    }

    /// The number of inputs that are left.
    pub fn unread(&self) -> usize {
        self.inputs.len()
    }
}

impl<Observer: FnMut(Mark, &[Option<Int>])> Environment for Script<'_, Observer> {
    fn choose(&mut self, _: Var, allowed: &Interval) -> Int {
        self.inputs.next().cloned().unwrap_or_else(|| {
            self.defaulted_choices += 1;
            nearest(allowed, Int::ZERO)
        })
    }

    fn observe(&mut self, mark: Mark, values: &[Option<Int>]) {
        (self.observer)(mark, values);
    }
}

/// Runs `program`, and shows `observer` each mark with the values there.
pub fn run(
    program: &Program,
    options: &RunOptions,
    observer: impl FnMut(Mark, &[Option<Int>]),
) -> Outcome {
    let mut machine = Machine::new(program, Script::new(&options.inputs, observer), options.fuel);
    let mut is_allowed = true;
    for (name, value) in &options.set {
        let vars = (0..program.variables.len() as u32).map(Var);
        for var in vars.filter(|&var| program.name(var) == Some(name)) {
            is_allowed &= program[var].range.contains(value);
            machine.presets.insert(var, value.clone());
            machine.values[var.index()] = Some(value.clone());
        }
    }
    let ending = match if is_allowed { machine.run() } else { Stop::Blocked } {
        Stop::Finished => Ending::Finished,
        Stop::Failed(check) => Ending::Failed(program[check].kind, program[check].span),
        Stop::Blocked => Ending::Blocked,
        Stop::OutOfFuel => Ending::OutOfFuel,
        Stop::TooLarge => Ending::TooLarge,
    };
    Outcome {
        ending,
        state: machine.final_state(),
        output: machine.output,
        defaulted_choices: machine.environment.defaulted_choices,
    }
}
