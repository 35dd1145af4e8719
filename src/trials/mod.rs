//! What seeded runs of a program reveal: inputs and calls that fail a check, leaks and unset values,
//! and equalities worth proving.

mod allocations;
mod counterexample;
mod equalities;
mod frontier;
mod library;
mod sampler;
mod search;
mod shrink;
mod steering;
mod watched;

use impcheck_domains::work;

pub use counterexample::{Counterexample, Counterexamples, replay};
pub use equalities::{closed_form, guess_equalities};
pub use library::{CallSearch, CallText};
pub use search::InputSearch;
pub use steering::steer;
pub use watched::{Feed, WatchedTrials};

use crate::cfg::Program;
use crate::diagnostic::Diagnostic;
use crate::semantics::{Environment, Machine, Stop};

/// What a step of a run costs on the work meter.
const STEP_COST: u64 = 8;
/// What starting a run costs, in steps.
const START_STEPS: u64 = 8;

/// What runs have [noticed](Machine::notices), once for each place.
#[derive(Default)]
pub struct Notices(pub Vec<Diagnostic>);

impl Notices {
    fn add(&mut self, more: Vec<Diagnostic>) {
        for notice in more {
            if self.0.iter().all(|known| (known.rule, known.span) != (notice.rule, notice.span)) {
                self.0.push(notice);
            }
        }
    }
}

/// Runs `program` and charges for it. Gives the machine, why it stopped, and the steps charged.
fn run<'a>(
    program: &'a Program,
    environment: &'a mut dyn Environment,
    fuel: u64,
) -> (Machine<'a>, Stop, u64) {
    let mut machine = Machine::new(program, environment, fuel);
    machine.must_be_real = true;
    let stop = machine.run();
    let steps = charge(program, fuel - machine.fuel);
    (machine, stop, steps)
}

/// Charges for a run of so many steps and for its start, and gives the sum in steps.
fn charge(program: &Program, steps: u64) -> u64 {
    let steps =
        steps + START_STEPS + (program.variables.len() / 16 + program.objects.len() / 2) as u64;
    work::charge((steps * STEP_COST) as usize);
    steps
}
