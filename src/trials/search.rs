//! Searches for inputs that fail a check, by running the program on seeded trials.

use std::cell::OnceCell;

use impcheck_domains::{Int, work};
use rustc_hash::FxHashMap;

use super::sampler::{Sampler, constants_of};
use super::{STEP_COST, run, shrink};
use crate::cfg::{CheckId, Mark, Program};
use crate::semantics::{Machine, Registers, RunOptions, Script, Stop};
use crate::source::Span;

/// A run in which the interpreter has failed a check.
pub struct Counterexample {
    pub inputs: Vec<Int>,
    /// The calls that were under way then, innermost first, once [`replay`] has found them.
    pub calls: Vec<Span>,
}

/// For each violated check.
pub type Counterexamples = FxHashMap<CheckId, Counterexample>;

/// The most calls that a counterexample keeps.
const MAX_CALLS: usize = 1_000;
const MIN_TRIAL_STEPS: u64 = 256;
/// Longer inputs would not fit on a command line.
const MAX_INPUT_BYTES: usize = 100_000;

/// A search that can be paused. Its trials depend on the program alone.
pub struct InputSearch<'a> {
    program: &'a Program,
    constants: OnceCell<Vec<Int>>,
    trials: u64,
    /// The steps spent on the trials that had each amount of fuel, least fuel first.
    spent_by_length: [u64; 6],
    /// The first steps of a run, in which it is known to make no choice and fail no check.
    common_steps: u64,
    has_chosen: bool,
    /// Whether a run has ended with no choice made, so that all runs are the same.
    is_exhausted: bool,
}

impl<'a> InputSearch<'a> {
    pub fn new(program: &'a Program) -> InputSearch<'a> {
        InputSearch {
            program,
            constants: OnceCell::new(),
            trials: 0,
            spent_by_length: [0; 6],
            common_steps: 0,
            has_chosen: false,
            is_exhausted: false,
        }
    }

    /// Whether the trials so far were all the same run, which only needs to be made longer.
    pub fn has_one_run(&self) -> bool {
        !self.has_chosen
    }

    /// Makes trials until each of `wanted` has a counterexample or `allowance` is spent. Any other check
    /// that fails meanwhile gets one too.
    pub fn resume(&mut self, wanted: &[CheckId], allowance: u64, found: &mut Counterexamples) {
        let deadline = work::spent() + allowance;
        let mut wanted = wanted.iter().peekable();
        while !self.is_exhausted && work::spent() < deadline {
            while wanted.next_if(|id| found.contains_key(id)).is_some() {}
            if wanted.peek().is_none() {
                return;
            }
            let most_steps = (deadline - work::spent()) / STEP_COST;
            if most_steps <= self.common_steps {
                return;
            }
            if let Some((check, inputs)) = self.trial(most_steps)
                && found
                    .get(&check)
                    .is_none_or(|known| shrink::weight(&inputs) < shrink::weight(&known.inputs))
            {
                let inputs = shrink::shrink(inputs, |inputs, fuel| self.fails(check, inputs, fuel));
                found.extend(
                    inputs
                        .filter(|inputs| fits_a_command(inputs))
                        .map(|inputs| (check, Counterexample { inputs, calls: vec![] })),
                );
            }
        }
    }

    /// Runs once. Each length of run gets the same share of the work, since nothing tells which
    /// length is needed.
    fn trial(&mut self, most_steps: u64) -> Option<(CheckId, Vec<Int>)> {
        let fuel_of = |length: usize| MIN_TRIAL_STEPS << (3 * length);
        let cost_of = |&length: &usize| self.spent_by_length[length] + fuel_of(length) / 2;
        let length = (0..self.spent_by_length.len()).min_by_key(cost_of)?;
        let to_get_going = 16 * self.common_steps + self.program.statements.len() as u64;
        let fuel = (to_get_going + fuel_of(length)).min(most_steps);

        let constants = self.constants.get_or_init(|| constants_of(self.program));
        let (stop, steps, sampler) = run(self.program, Sampler::new(self.trials, constants), fuel);
        self.trials += 1;
        self.spent_by_length[length] += steps;
        self.has_chosen |= !sampler.inputs.is_empty();
        if sampler.inputs.is_empty() {
            self.is_exhausted = stop != Stop::OutOfFuel;
            self.common_steps = fuel;
        }
        if let Stop::Failed(check) = stop { Some((check, sampler.inputs)) } else { None }
    }

    /// If `impcheck run` fails `check` on `inputs`: how many of them it reads, and its steps.
    fn fails(&self, check: CheckId, inputs: &[Int], fuel: u64) -> Option<(usize, u64)> {
        let (stop, steps, script) =
            run(self.program, Script::new(inputs, &[]), fuel.min(RunOptions::default().fuel));
        (stop == Stop::Failed(check)).then_some((inputs.len() - script.unread(), steps))
    }
}

/// Runs a counterexample again, notes its calls, and shows `observe` each mark on its way.
pub fn replay(program: &Program, run: &mut Counterexample, mut observe: impl FnMut(Mark)) {
    let mut observer = |mark, _: &Registers| observe(mark);
    let mut script = Script::new(&run.inputs, &[]).observed_by(&mut observer);
    let mut machine = Machine::new(program, &mut script, RunOptions::default().fuel);
    machine.must_be_real = true;
    machine.run();
    run.calls = machine.calls().rev().take(MAX_CALLS).map(|call| call.span).collect();
}

fn fits_a_command(inputs: &[Int]) -> bool {
    inputs.iter().map(|input| input.to_string().len() + 1).sum::<usize>() <= MAX_INPUT_BYTES
}
