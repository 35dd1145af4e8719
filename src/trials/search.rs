//! Searches for inputs that fail a check, by running the program on seeded trials.

use std::cell::OnceCell;

use impcheck_domains::{Int, work};

use super::allocations::Allocations;
use super::sampler::{Sampler, constants_of};
use super::{Counterexample, Counterexamples, Notices, STEP_COST, charge, run, shrink};
use crate::cfg::{CheckId, Program};
use crate::options::Language;
use crate::semantics::{Machine, RunOptions, Script, Stop};

const MIN_TRIAL_STEPS: u64 = 256;
/// What a step costs in a long run, which is nearly all compiled.
const COMPILED_STEP_COST: u64 = 2;
/// The trials that look for leaks and unset values when no check is open.
const MAX_IDLE_TRIALS: u64 = 8;

/// A search that can be paused. Its trials depend on the program alone.
pub struct InputSearch<'a> {
    pub notices: Notices,
    /// By check, whether the program's only run reaches it. Set once that run has finished.
    pub exact_run: Option<Vec<bool>>,
    program: &'a Program,
    constants: OnceCell<Vec<Int>>,
    trials: u64,
    /// The steps spent on the trials that had each amount of fuel, least fuel first.
    spent_by_length: [u64; 6],
    /// The first steps of a run, in which it is known to take no input and fail no check.
    common_steps: u64,
    has_inputs: bool,
    /// Whether a run has ended with no input, so that only a failed allocation can make another.
    is_exhausted: bool,
    allocations: Allocations<Vec<Int>>,
}

impl<'a> InputSearch<'a> {
    pub fn new(program: &'a Program) -> InputSearch<'a> {
        InputSearch {
            notices: Notices::default(),
            exact_run: None,
            program,
            constants: OnceCell::new(),
            trials: 0,
            spent_by_length: [0; 6],
            common_steps: 0,
            has_inputs: false,
            is_exhausted: false,
            allocations: Allocations::default(),
        }
    }

    /// Whether the trials so far were all the same run, which only needs to be made longer.
    pub fn has_one_run(&self) -> bool {
        !self.has_inputs
    }

    /// Makes trials until each of `wanted` has a counterexample or `allowance` is spent. Any other
    /// check that fails meanwhile gets one too.
    pub fn resume(&mut self, wanted: &[CheckId], allowance: u64, found: &mut Counterexamples) {
        let deadline = work::spent() + allowance;
        let mut wanted = wanted.iter().peekable();
        while let Some(left) = deadline.checked_sub(work::spent()).filter(|&left| left > 0) {
            while wanted.next_if(|id| found.contains_key(id)).is_some() {}
            let is_idle = self.program.objects.is_empty() || self.trials >= MAX_IDLE_TRIALS;
            if wanted.peek().is_none() && is_idle {
                return;
            }
            let cost = if self.has_inputs { STEP_COST } else { COMPILED_STEP_COST };
            let failed = match self.allocations.next() {
                Some((inputs, number)) => self.fail_allocation(inputs, number, left / cost),
                None if self.is_exhausted || left / cost <= self.common_steps => return,
                None if self.has_inputs => self.trial(left / cost),
                None => self.run_closed(left / cost),
            };
            if let Some((check, inputs, failed_allocations)) = failed {
                self.record(check, inputs, failed_allocations, found);
            }
        }
    }

    /// Runs the program only as long as it takes no input, and keeps no failure.
    pub fn look_for_exact_run(&mut self, allowance: u64) {
        self.run_closed(allowance / COMPILED_STEP_COST);
    }

    /// Runs the program up to its first input, if that may go further than before.
    fn run_closed(&mut self, fuel: u64) -> Option<Failed> {
        if self.has_inputs || self.is_exhausted || fuel <= self.common_steps {
            return None;
        }
        let mut sampler = Sampler::new(0, &[]);
        let mut machine =
            Machine::new(self.program, &mut sampler, fuel.min(RunOptions::default().fuel));
        (machine.must_be_real, machine.must_be_closed) = (true, true);
        let before = machine.fuel;
        let stop = machine.run();
        self.common_steps = before - machine.fuel;
        charge(self.program, self.common_steps * COMPILED_STEP_COST / STEP_COST);
        self.has_inputs = machine.has_wanted_input();
        self.is_exhausted = !self.has_inputs && stop != Stop::OutOfFuel;
        self.note(&machine, stop);
        if stop == Stop::Finished && !machine.has_chosen() {
            self.exact_run = Some(machine.reached_checks());
        }
        self.common_steps = if stop == Stop::OutOfFuel { fuel } else { self.common_steps };
        self.allocations.add(&sampler.allocations, Vec::new);
        if let Stop::Failed(check) = stop { Some((check, vec![], vec![])) } else { None }
    }

    /// Runs once. Each length of run gets the same share of the work, since nothing tells which
    /// length is needed.
    fn trial(&mut self, most_steps: u64) -> Option<Failed> {
        let fuel_of = |length: usize| MIN_TRIAL_STEPS << (3 * length);
        let cost_of = |&length: &usize| self.spent_by_length[length] + fuel_of(length) / 2;
        let length = (0..self.spent_by_length.len()).min_by_key(cost_of)?;
        let to_get_going = 2 * self.common_steps + self.program.statements.len() as u64;
        let fuel = (to_get_going + fuel_of(length)).min(most_steps);

        let constants = self.constants.get_or_init(|| constants_of(self.program));
        let mut sampler = Sampler::new(self.trials, constants);
        let (machine, stop, steps) = run(self.program, &mut sampler, fuel);
        if self.program.language == Language::C {
            self.notices.add(machine.notices(stop));
        }
        self.trials += 1;
        self.spent_by_length[length] += steps;
        self.allocations.add(&sampler.allocations, || sampler.inputs.clone());
        if let Stop::Failed(check) = stop { Some((check, sampler.inputs, vec![])) } else { None }
    }

    fn fail_allocation(&mut self, inputs: Vec<Int>, number: u64, fuel: u64) -> Option<Failed> {
        let failed = [number];
        let mut script = Script::new(&inputs, &failed);
        let (machine, stop, _) = run(self.program, &mut script, fuel);
        self.note(&machine, stop);
        if let Stop::Failed(check) = stop { Some((check, inputs, vec![number])) } else { None }
    }

    fn note(&mut self, machine: &Machine<'_>, stop: Stop) {
        if self.program.language == Language::C {
            self.notices.add(machine.notices(stop));
        }
    }

    /// Shrinks a failure and keeps it, unless a simpler one is known.
    fn record(
        &self,
        check: CheckId,
        inputs: Vec<Int>,
        failed: Vec<u64>,
        found: &mut Counterexamples,
    ) {
        let weight = |inputs: &[Int], failed: &[u64]| (failed.len(), shrink::weight(inputs));
        let known = found.get(&check).map(|it| weight(&it.inputs, &it.failed_allocations));
        if known.is_some_and(|known| known <= weight(&inputs, &failed)) {
            return;
        }
        // If `impcheck run` fails the check on some inputs: how many of them it reads, and its steps.
        let fails = |inputs: &[Int], fuel: u64| {
            let mut script = Script::new(inputs, &failed);
            let (_, stop, steps) =
                run(self.program, &mut script, fuel.min(RunOptions::default().fuel));
            (stop == Stop::Failed(check)).then_some((inputs.len() - script.unread(), steps))
        };
        let inputs = if inputs.is_empty() { Some(inputs) } else { shrink::shrink(inputs, fails) };
        found.extend(inputs.and_then(|it| Counterexample::new(it, failed)).map(|it| (check, it)));
    }
}

/// A check, with the inputs and the failed allocations of a run that fails it.
type Failed = (CheckId, Vec<Int>, Vec<u64>);
