//! Runs a lowered program on the user's inputs.

use impcheck_domains::{Int, Interval, Var};

use super::machine::{Environment, Machine, Observer, Stop, nearest};
use super::series::is_series;
use super::{Details, Ending, Limit, Outcome, RunOptions};
use crate::cfg::{Program, Role};
use crate::options::Language;

/// Feeds the given inputs in order, and then the allowed values nearest to zero.
pub struct Script<'a> {
    inputs: std::slice::Iter<'a, Int>,
    failed_allocations: &'a [u64],
    defaulted_choices: u64,
    observer: Option<&'a mut dyn Observer>,
}

impl<'a> Script<'a> {
    pub fn new(inputs: &'a [Int], failed_allocations: &'a [u64]) -> Self {
        Script { inputs: inputs.iter(), failed_allocations, defaulted_choices: 0, observer: None }
    }

    /// The same script, whose run `observer` sees.
    pub fn observed_by(self, observer: &'a mut dyn Observer) -> Self {
        Script { observer: Some(observer), ..self }
    }

    /// The number of inputs that are left.
    pub fn unread(&self) -> usize {
        self.inputs.len()
    }
}

impl Environment for Script<'_> {
    fn choose(&mut self, _: Var, allowed: &Interval) -> Int {
        self.choose_for_caller(allowed)
    }

    fn choose_for_caller(&mut self, allowed: &Interval) -> Int {
        self.inputs.next().cloned().unwrap_or_else(|| {
            self.defaulted_choices += 1;
            nearest(allowed, Int::ZERO)
        })
    }

    fn fails_allocation(&mut self, number: u64, _: Var) -> bool {
        self.failed_allocations.contains(&number)
    }

    fn observer(&mut self) -> Option<&mut dyn Observer> {
        Some(&mut **self.observer.as_mut()?)
    }
}

/// Runs `program`, and shows `observer` each mark with the values there.
pub fn run<'a>(
    program: &Program,
    options: &'a RunOptions,
    observer: Option<&'a mut dyn Observer>,
) -> Outcome {
    let mut script =
        Script { observer, ..Script::new(&options.inputs, &options.failed_allocations) };
    let mut machine = Machine::new(program, &mut script, options.fuel);
    let mut is_allowed = true;
    for (name, value) in &options.set {
        let vars = (0..program.variables.len() as u32).map(Var);
        for var in vars.filter(|&var| program.name(var) == Some(name) && can_be_set(program, var)) {
            is_allowed &=
                !matches!(program[var].role, Role::Integer) || program[var].range.contains(value);
            machine.preset(var, value.clone());
        }
    }
    let stop = match is_allowed {
        true if is_series(&program.callers, &options.inputs) => machine.run_series(&mut vec![]),
        true => machine.run(),
        false => Stop::Blocked,
    };
    let ending = match stop {
        Stop::Finished => Ending::Finished,
        Stop::Failed(check) => Ending::Failed(program[check].kind, program[check].span),
        Stop::Blocked => Ending::Blocked,
        Stop::OutOfFuel => Ending::OutOfFuel,
        Stop::TooLarge => Ending::TooLarge,
    };
    let details = match (program.language, machine.exceeded()) {
        (Language::C, _) => details(&mut machine, stop),
        (Language::Imp, Some(Limit::Depth(call))) => Details::too_deep_at(call),
        (Language::Imp, _) => Details::default(),
    };
    Outcome {
        ending,
        state: machine.final_state(),
        output: machine.output(),
        exit_code: machine.exit_status().filter(|_| stop == Stop::Finished),
        details,
        defaulted_choices: script.defaulted_choices,
    }
}

/// The variables of an IMP procedure are its own, whatever their names.
fn can_be_set(program: &Program, var: Var) -> bool {
    program.language != Language::Imp || program.final_vars.contains(&var)
}

fn details(machine: &mut Machine<'_>, stop: Stop) -> Details {
    Details {
        failure: if let Stop::Failed(check) = stop { Some(machine.failure(check)) } else { None },
        limit: machine.exceeded(),
        floats: machine.final_floats(),
        notes: machine.notices(stop),
    }
}
