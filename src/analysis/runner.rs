//! Runs the engine on a region, as the options ask.

use std::sync::{Arc, OnceLock};

use impcheck_domains::work;
use rustc_hash::FxHashSet;

use super::region::Region;
use super::trace::{Iteration, Recorder};
use crate::cfg::{self, Footprints, FunctionId, Graph, Program};
use crate::engine::{Configuration, Failure, Interface, Solution, State, System, Task, Thresholds};
use crate::options::Options;

/// The thousandths of the budget that a stage may spend before it limits the contexts of functions.
const GENEROUS_SHARE: u64 = 100;
/// Likewise, before it stops unrolling loops.
const UNROLLING_SHARE: u64 = 35;

pub struct Runner<'a> {
    pub program: &'a Program,
    /// By function.
    pub interfaces: Arc<[Interface]>,
    pub trace: Vec<Iteration>,
    pub options: &'a Options,
    thresholds: OnceLock<Thresholds>,
    recorder: Option<Recorder<'a>>,
}

impl<'a> Runner<'a> {
    pub fn new(program: &'a Program, options: &'a Options, footprints: &Footprints) -> Runner<'a> {
        Runner {
            program,
            interfaces: Interface::of_all(program, footprints).into(),
            trace: vec![],
            options,
            thresholds: OnceLock::new(),
            recorder: options.trace.then(|| Recorder::new(program)),
        }
    }

    pub fn system<'b>(&'b self, region: &'b Region) -> System<'b> {
        let Runner { program, interfaces, thresholds, .. } = self;
        System { program, interfaces, bodies: &region.bodies, thresholds }
    }

    pub fn task<'b>(&'b self, region: &'b Region, deadline: u64) -> Task<'b> {
        let left = deadline.saturating_sub(work::spent());
        let generosity = self.options.budget.saturating_mul(GENEROUS_SHARE).min(left / 4);
        Task {
            system: self.system(region),
            roots: &region.roots,
            keep_states: self.options.invariants,
            generous_until: work::spent() + generosity,
            unroll_until: work::spent()
                + self.options.budget.saturating_mul(UNROLLING_SHARE).min(left / 3),
            deadline,
        }
    }

    pub fn solve<S: State>(
        &mut self,
        configuration: &Configuration<S>,
        region: &Region,
        deadline: u64,
    ) -> Result<Solution, Failure> {
        let mut trace = vec![];
        let solution =
            configuration.solve(&self.task(region, deadline), &mut |body, this, phase, state| {
                if let Some(recorder) = &self.recorder {
                    recorder.record(&configuration.name, (body, this), phase, state, &mut trace);
                }
            });
        self.trace.append(&mut trace);
        solution
    }

    /// A graph of `function`, made ready for a relational domain.
    pub fn without_dead_temporaries(&self, function: FunctionId, graph: &Graph) -> Graph {
        let private = self.interfaces[function.index()].private.iter().copied();
        let mut temporaries: FxHashSet<_> =
            private.filter(|&var| self.program.name(var).is_none()).collect();
        for call in cfg::calls_in(graph) {
            for var in &self.interfaces[call.function.index()].globals.accessed {
                temporaries.remove(var);
            }
        }
        temporaries.retain(|&var| self.program[function].owns(var));
        cfg::without_dead_temporaries(graph, temporaries)
    }
}
