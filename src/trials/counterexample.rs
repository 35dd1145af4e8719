//! A failing run, and what running it again tells of it.

use impcheck_domains::{Int, Interval, Var};
use rustc_hash::FxHashMap;

use crate::cfg::{CheckId, Mark, Program};
use crate::semantics::series::{EntryCall, Value, is_series};
use crate::semantics::{
    Environment, Failure, Machine, Observer, Registers, RunOptions, Script, Stop,
};

/// Longer inputs would not fit on a command line.
const MAX_INPUT_BYTES: usize = 100_000;
/// A longer run is replayed without an observer, which would make it many times slower.
const MAX_OBSERVED_STEPS: u64 = 20_000;

/// For each violated check.
pub type Counterexamples = FxHashMap<CheckId, Counterexample>;

/// A run in which the interpreter has failed a check. [`replay`] fills in all but its inputs.
#[derive(Default)]
pub struct Counterexample {
    pub inputs: Vec<Int>,
    /// The allocations that fail in it, counted from 1.
    pub failed_allocations: Vec<u64>,
    /// The values that it fails on, and the calls that are under way then.
    pub failure: Option<Failure>,
    /// The calls of a library that it makes, of which the last one fails.
    pub series: Vec<EntryCall>,
    /// Its inputs that are no part of those calls, each with the variable that takes it.
    pub choices: Vec<(Var, Int)>,
}

impl Counterexample {
    /// `None` if no command line could hold the inputs.
    pub fn new(inputs: Vec<Int>, failed_allocations: Vec<u64>) -> Option<Counterexample> {
        let bytes: usize = inputs.iter().map(|input| input.to_string().len() + 1).sum();
        (bytes <= MAX_INPUT_BYTES).then(|| Counterexample {
            inputs,
            failed_allocations,
            ..Default::default()
        })
    }
}

struct Recorder<'a> {
    script: Script<'a>,
    choices: Vec<(Var, Int)>,
}

impl Environment for Recorder<'_> {
    fn choose(&mut self, target: Var, allowed: &Interval) -> Int {
        let value = self.script.choose(target, allowed);
        self.choices.push((target, value.clone()));
        value
    }

    fn choose_for_caller(&mut self, allowed: &Interval) -> Int {
        self.script.choose_for_caller(allowed)
    }

    fn fails_allocation(&mut self, number: u64, target: Var) -> bool {
        self.script.fails_allocation(number, target)
    }

    fn observer(&mut self) -> Option<&mut dyn Observer> {
        self.script.observer()
    }
}

/// Runs a counterexample again to fill it in, and shows `observe` the marks on the first part of its way.
pub fn replay(program: &Program, run: &mut Counterexample, mut observe: impl FnMut(Mark)) {
    let mut observer = |mark, _: &Registers| observe(mark);
    let (inputs, failed) = (run.inputs.clone(), run.failed_allocations.clone());
    let script = Script::new(&inputs, &failed);
    if fill_in(program, run, script.observed_by(&mut observer), MAX_OBSERVED_STEPS)
        == Stop::OutOfFuel
    {
        fill_in(program, run, Script::new(&inputs, &failed), RunOptions::default().fuel);
    }
}

fn fill_in(program: &Program, run: &mut Counterexample, script: Script<'_>, fuel: u64) -> Stop {
    let mut recorder = Recorder { script, choices: vec![] };
    let mut machine = Machine::new(program, &mut recorder, fuel);
    machine.must_be_real = true;
    run.series.clear();
    let stop = match is_series(&program.callers, &run.inputs) {
        true => machine.run_series(&mut run.series),
        false => machine.run(),
    };
    if let Stop::Failed(check) = stop {
        run.failure = Some(machine.failure(check));
    }
    // The entry function has called a library that takes only integers.
    let outermost = machine.calls().next().filter(|_| run.series.is_empty());
    let mut entries = program.callers.entries.iter();
    if let Some(entry) =
        outermost.and_then(|call| entries.position(|it| it.function == call.function))
    {
        let arguments = machine.first_arguments().iter().cloned().map(Value::Number).collect();
        run.series.push(EntryCall { entry, arguments, extras: vec![] });
    }
    run.choices = recorder.choices;
    stop
}
