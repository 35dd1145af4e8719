//! Trials whose marks somebody watches, who may also take over the inputs.

use impcheck_domains::{Int, Interval, Var};

use super::run;
use super::sampler::{Sampler, constants_of};
use crate::cfg::{Mark, Program};
use crate::semantics::{Environment, Observer, Registers, Stop};

/// The inputs of a trial under way.
#[derive(Default)]
pub struct Feed {
    /// Those that it has read.
    pub inputs: Vec<Int>,
    /// Once this is set, it is each further input.
    pub fixed: Option<Int>,
}

pub struct WatchedTrials<'a> {
    program: &'a Program,
    constants: Vec<Int>,
    /// The steps that they have taken.
    pub steps: u64,
}

struct Watched<'a> {
    sampler: Sampler<'a>,
    feed: Feed,
    watch: &'a mut dyn FnMut(Mark, &Registers, &mut Feed),
}

impl<'a> WatchedTrials<'a> {
    pub fn new(program: &'a Program) -> WatchedTrials<'a> {
        WatchedTrials { program, constants: constants_of(program), steps: 0 }
    }

    /// Makes the trial with this number, and gives why it stopped and what it read. Every other one
    /// draws only small numbers.
    pub fn run(
        &mut self,
        trial: u64,
        fuel: u64,
        watch: &mut dyn FnMut(Mark, &Registers, &mut Feed),
    ) -> (Stop, Vec<Int>) {
        let sampler = if trial.is_multiple_of(2) { Sampler::modest } else { Sampler::new };
        let mut watched =
            Watched { sampler: sampler(trial, &self.constants), feed: Feed::default(), watch };
        let (_, stop, steps) = run(self.program, &mut watched, fuel);
        self.steps += steps;
        (stop, watched.feed.inputs)
    }
}

impl Environment for Watched<'_> {
    fn choose(&mut self, target: Var, allowed: &Interval) -> Int {
        let value = self.feed.fixed.clone().unwrap_or_else(|| self.sampler.choose(target, allowed));
        self.feed.inputs.push(value.clone());
        value
    }

    fn observer(&mut self) -> Option<&mut dyn Observer> {
        Some(self)
    }
}

impl Observer for Watched<'_> {
    fn observe(&mut self, mark: Mark, values: &Registers) {
        (self.watch)(mark, values, &mut self.feed);
    }
}
