//! Searches for inputs that fail a check, by running the program on seeded trials.

use std::cell::OnceCell;

use impcheck_domains::{Int, work};
use rustc_hash::FxHashMap;

use super::sampler::{Sampler, constants_of};
use super::{STEP_COST, run, shrink};
use crate::cfg::{CheckId, Program};
use crate::semantics::{RunOptions, Script, Stop};

/// For each violated check, inputs on which the interpreter has failed it.
pub type Witnesses = FxHashMap<CheckId, Vec<Int>>;

const MIN_TRIAL_STEPS: u64 = 256;
/// Longer witnesses would not fit on a command line.
const MAX_WITNESS_BYTES: usize = 100_000;

/// A search that can be paused. Its trials depend on the program alone.
pub struct Search<'a> {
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

impl<'a> Search<'a> {
    pub fn new(program: &'a Program) -> Search<'a> {
        Search {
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

    /// Makes trials until each of `wanted` has a witness or `allowance` is spent. Any other check
    /// that fails meanwhile gets its witness too.
    pub fn resume(&mut self, wanted: &[CheckId], allowance: u64, witnesses: &mut Witnesses) {
        let deadline = work::spent() + allowance;
        let mut wanted = wanted.iter().peekable();
        while !self.is_exhausted && work::spent() < deadline {
            while wanted.next_if(|id| witnesses.contains_key(id)).is_some() {}
            if wanted.peek().is_none() {
                return;
            }
            let most_steps = (deadline - work::spent()) / STEP_COST;
            if most_steps <= self.common_steps {
                return;
            }
            if let Some((check, inputs)) = self.trial(most_steps)
                && witnesses
                    .get(&check)
                    .is_none_or(|known| shrink::weight(&inputs) < shrink::weight(known))
            {
                let inputs = shrink::shrink(inputs, |inputs, fuel| self.fails(check, inputs, fuel));
                witnesses.extend(
                    inputs.filter(|inputs| fits_a_command(inputs)).map(|inputs| (check, inputs)),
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

fn fits_a_command(inputs: &[Int]) -> bool {
    inputs.iter().map(|input| input.to_string().len() + 1).sum::<usize>() <= MAX_WITNESS_BYTES
}
