//! Runs a lowered program on the user's inputs.

use impcheck_domains::{Int, Interval, Var};

use super::failure::bytes;
use super::machine::{Environment, Machine, Observer, Stop, nearest};
use super::{Details, Ending, Limit, Outcome, RunOptions};
use crate::cfg::{Program, Role};
use crate::diagnostic::Diagnostic;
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
        self.inputs.next().cloned().unwrap_or_else(|| {
            self.defaulted_choices += 1;
            nearest(allowed, Int::ZERO)
        })
    }

    fn fails_allocation(&mut self, number: u64) -> bool {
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
    machine.keeps_output = options.keeps_output;
    let mut is_allowed = true;
    for (name, value) in &options.set {
        let vars = (0..program.variables.len() as u32).map(Var);
        for var in vars.filter(|&var| program.name(var) == Some(name) && can_be_set(program, var)) {
            is_allowed &=
                !matches!(program[var].role, Role::Integer) || program[var].range.contains(value);
            machine.preset(var, value.clone());
        }
    }
    let stop = if is_allowed { machine.run() } else { Stop::Blocked };
    let ending = match stop {
        Stop::Finished => Ending::Finished,
        Stop::Failed(check) => Ending::Failed(program[check].kind, program[check].span),
        Stop::Blocked => Ending::Blocked,
        Stop::OutOfFuel => Ending::OutOfFuel,
        Stop::TooLarge => Ending::TooLarge,
    };
    let details = match (program.language, machine.exceeded()) {
        (Language::C, _) => details(program, &mut machine, stop),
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

fn details(program: &Program, machine: &mut Machine<'_>, stop: Stop) -> Details {
    let unset = machine.first_unset_use().filter(|span| span.start < span.end);
    let unset =
        unset.map(|span| Diagnostic::note("run", span, "this uses a value that was never set"));
    let leaks = if stop == Stop::Finished { machine.leaks() } else { vec![] };
    let leaks = leaks.into_iter().map(|leak| {
        let count =
            if leak.objects > 1 { format!(" in {} objects", leak.objects) } else { "".into() };
        let message = format!("this allocation leaks {}{count}", bytes(&leak.bytes.into()));
        Diagnostic::note("run", program[leak.site].span, message)
    });
    Details {
        failure: if let Stop::Failed(check) = stop { Some(machine.failure(check)) } else { None },
        limit: machine.exceeded(),
        floats: machine.final_floats(),
        notes: unset.into_iter().chain(leaks).collect(),
    }
}
