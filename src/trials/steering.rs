//! Steers a program's inputs by its comparisons.
//!
//! For a comparison that has only ever gone one way, the input that seems to feed it is moved just
//! enough to turn it. Each run that gets somewhere new gives further comparisons. This is
//! generational search (Godefroid, Levin and Molnar, 2008), with a guess in place of a solver.

use std::collections::VecDeque;
use std::rc::Rc;

use impcheck_domains::{Int, Interval, Var, work};

use super::frontier::Frontier;
use super::{Counterexample, Counterexamples, charge};
use crate::cfg::{CheckId, Program};
use crate::semantics::{Comparison, Environment, Machine, Stop, nearest};

/// The steps of the first run, and those that a later one may take past the turned comparison.
const FIRST_STEPS: u64 = 20_000;
const FURTHER_STEPS: u64 = 200;
/// What a step costs on the work meter beyond that of other runs, since it is probed.
const EXTRA_STEP_COST: u64 = 24;
/// The runs from which one comparison is tried.
const MAX_TRIES: u8 = 3;
/// How far back an input is looked for that equals a side of a comparison.
const MAX_LOOKBACK: usize = 64;

/// Takes the given inputs, as far as they are allowed, and then the values nearest to zero.
struct Feeder<'a> {
    given: &'a [Int],
    taken: Vec<Int>,
}

impl Environment for Feeder<'_> {
    fn choose(&mut self, _: Var, allowed: &Interval) -> Int {
        let value = self.given.get(self.taken.len()).cloned().unwrap_or_default();
        self.taken.push_mut(nearest(allowed, value)).clone()
    }
}

struct Steering<'a> {
    program: &'a Program,
    is_wanted: Vec<bool>,
    frontier: Frontier,
    /// Comparisons to turn, each after so many steps on these inputs. Those of checks come first.
    waiting: VecDeque<(u64, Comparison, Rc<[Int]>)>,
    found: &'a mut Counterexamples,
}

/// Looks for runs that fail the `wanted` checks, until no comparison is left or `allowance` is spent.
pub fn steer(program: &Program, wanted: &[CheckId], allowance: u64, found: &mut Counterexamples) {
    let deadline = work::spent().saturating_add(allowance);
    let mut is_wanted = vec![false; program.checks.len()];
    wanted.iter().for_each(|id| is_wanted[id.index()] = true);
    let mut this = Steering {
        program,
        is_wanted,
        frontier: Frontier::default(),
        waiting: VecDeque::new(),
        found,
    };
    this.run(&[], FIRST_STEPS.min(allowance / EXTRA_STEP_COST));
    while work::spent() < deadline
        && let Some((steps, lead, inputs)) = this.waiting.pop_front()
    {
        for (position, value) in guesses(&lead, &inputs) {
            if !this.frontier.has(&lead) {
                break;
            }
            let mut changed = inputs[..lead.inputs].to_vec();
            changed[position] = value;
            this.run(&changed, steps + FURTHER_STEPS);
        }
    }
}

impl Steering<'_> {
    fn run(&mut self, given: &[Int], fuel: u64) {
        let mut feeder = Feeder { given, taken: vec![] };
        let mut machine = Machine::new(self.program, &mut feeder, fuel);
        machine.must_be_real = true;
        machine.start_probe(&self.is_wanted);
        let stop = machine.run();
        let (steps, leads) =
            (fuel - machine.fuel, machine.probe.take().unwrap_or_default().comparisons);
        charge(self.program, steps);
        work::charge((steps.min(FIRST_STEPS / 4) * EXTRA_STEP_COST) as usize);

        let inputs: Rc<[Int]> = feeder.taken.into();
        self.frontier.add(&leads);
        for lead in leads {
            // A comparison is tried again only from a run that differs just before it.
            let most_tries = if lead.inputs.abs_diff(given.len()) < 8 { MAX_TRIES } else { 1 };
            if self.frontier.has(&lead) && self.frontier.tries(&lead) < most_tries {
                self.frontier.count_try(&lead);
                let next = (fuel - lead.fuel, lead, inputs.clone());
                match next.1.is_check {
                    true => self.waiting.push_front(next),
                    false => self.waiting.push_back(next),
                }
            }
        }
        if let Stop::Failed(check) = stop
            && !self.found.contains_key(&check)
        {
            self.found.extend(Counterexample::new(inputs.to_vec(), vec![]).map(|it| (check, it)));
        }
    }
}

/// New values for single inputs that may turn a comparison, the likeliest first.
fn guesses(lead: &Comparison, inputs: &[Int]) -> Vec<(usize, Int)> {
    let ([left, right], last) = (lead.sides.map(Int::from), lead.inputs - 1);
    let steps = [0, 1, -1].map(|nudge| &right - &left + nudge);
    let turning =
        steps.into_iter().find(|step| lead.relation.holds(&(&left + step), &right) != lead.holds);
    let Some(step) = turning else { return vec![] };
    let latest = |side: &Int| (0..=last).rev().take(MAX_LOOKBACK).find(|&at| inputs[at] == *side);
    let mut guesses = vec![];
    for (position, step) in
        [(latest(&left), step.clone()), (latest(&right), -&step), (Some(last), step)]
    {
        let guess = position.map(|at| (at, &inputs[at] + step));
        guesses.extend(guess.filter(|it| !guesses.contains(it)));
    }
    guesses
}
