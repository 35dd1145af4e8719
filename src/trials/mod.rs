//! What seeded runs of a program reveal: inputs that fail a check, and equalities worth proving.

mod equalities;
mod sampler;
mod search;
mod shrink;

use impcheck_domains::work;

pub use equalities::guess_equalities;
pub use search::{Counterexamples, InputSearch, replay};

use crate::cfg::Program;
use crate::semantics::{Environment, Machine, Stop};

/// What a step of a run costs on the work meter.
const STEP_COST: u64 = 8;
/// What starting a run costs, in steps.
const START_STEPS: u64 = 8;

/// Runs `program` and charges for it. Gives why it stopped, the steps charged, and `environment`.
fn run<E: Environment>(program: &Program, mut environment: E, fuel: u64) -> (Stop, u64, E) {
    let mut machine = Machine::new(program, &mut environment, fuel);
    machine.must_be_real = true;
    let stop = machine.run();
    let steps = fuel - machine.fuel + START_STEPS + program.variables.len() as u64 / 16;
    work::charge((steps * STEP_COST) as usize);
    (stop, steps, environment)
}
