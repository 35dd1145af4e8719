//! Runs one series of calls.

use std::cell::RefCell;

use impcheck_domains::{Int, Interval, Var, work};
use rustc_hash::FxHashSet;

use super::reasonable;
use super::series::Series;
use crate::cfg::{CheckId, FunctionId, Program};
use crate::diagnostic::Diagnostic;
use crate::semantics::series::{encode, is_series, marker};
use crate::semantics::{Environment, Machine, Probe, Stop, nearest};
use crate::trials::allocations::Sites;
use crate::trials::{Counterexample, charge};

/// What a step costs on the work meter beyond that of other runs: little of a trial is compiled.
const EXTRA_STEP_COST: u64 = 20;
/// What making and judging a call costs.
const CALL_COST: u64 = 400;

pub struct Runner<'a> {
    pub program: &'a Program,
    /// By check.
    pub is_wanted: Vec<bool>,
    /// The variables that take the results of functions with no body.
    outside: FxHashSet<Var>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Returned,
    /// By a fault of the library.
    Failed(CheckId),
    OutOfFuel,
    /// It went where a run cannot follow, or failed by a fault of its caller.
    Abandoned,
}

pub struct Trial {
    pub ending: Ending,
    pub probe: Probe,
    /// How many calls were begun.
    pub calls: usize,
    pub steps: u64,
    /// If all have returned: the slots in which the last one has left a record.
    pub handles: Vec<usize>,
    pub notices: Vec<Diagnostic>,
    pub sites: Sites,
    /// How many results of functions with no body it has taken.
    pub results: usize,
    /// By call, the inputs that its run has taken.
    choices: Vec<Vec<Int>>,
}

/// Sees how often each block of a function has run.
type Coverage<'a> = &'a mut dyn FnMut(FunctionId, &[u8]);

struct World<'a> {
    series: &'a Series,
    outside: &'a FxHashSet<Var>,
    choices: &'a RefCell<Vec<Int>>,
    results: usize,
    /// Whether the run has read what no caller controls, such as a device or another file's variable.
    is_uncontrolled: bool,
    sites: Sites,
}

impl Environment for World<'_> {
    fn choose(&mut self, target: Var, allowed: &Interval) -> Int {
        let is_result = self.outside.contains(&target);
        let value = self.series.results.get(self.results).filter(|_| is_result).cloned();
        self.results += usize::from(is_result);
        self.is_uncontrolled |= !is_result;
        self.choices.borrow_mut().push_mut(nearest(allowed, value.unwrap_or_default())).clone()
    }

    fn fails_allocation(&mut self, number: u64, target: Var) -> bool {
        self.sites.note(target, number);
        self.series.failed_allocation == Some(number)
    }
}

impl<'a> Runner<'a> {
    pub fn new(program: &'a Program, wanted: &[CheckId]) -> Runner<'a> {
        let mut is_wanted = vec![false; program.checks.len()];
        wanted.iter().for_each(|id| is_wanted[id.index()] = true);
        let outside = program.callers.outside_results.iter().map(|it| it.0).collect();
        Runner { program, is_wanted, outside }
    }

    /// The last call is probed, if there is `coverage` to report to.
    pub fn run(&self, series: &Series, fuel: u64, coverage: Option<Coverage<'_>>) -> Trial {
        let (program, taken) = (self.program, RefCell::default());
        let mut world = World {
            series,
            outside: &self.outside,
            choices: &taken,
            results: 0,
            is_uncontrolled: false,
            sites: Sites::default(),
        };
        let mut machine = Machine::new(program, &mut world, fuel);
        machine.must_be_real = true;
        let mut choices = vec![];
        let stop = series.calls.iter().try_for_each(|call| {
            if coverage.is_some() && choices.len() + 1 == series.calls.len() {
                machine.start_probe(&self.is_wanted);
            }
            let result = machine.call_entry(call);
            choices.push(taken.take());
            // No caller goes on with a record that could not be set up.
            let has_refused = result?.is_some_and(|it| it.is_negative())
                && program.callers.entries[call.entry].sets_up();
            if has_refused { Err(Stop::Blocked) } else { Ok(()) }
        });
        let steps = fuel - machine.fuel;
        charge(program, steps);
        work::charge((steps * EXTRA_STEP_COST + choices.len() as u64 * CALL_COST) as usize);

        let ending = match stop {
            Ok(()) => Ending::Returned,
            Err(Stop::Failed(check))
                if !machine.has_used_unset()
                    && reasonable::is_fault(
                        program,
                        &series.calls[..choices.len()],
                        series,
                        &machine.failure(check),
                    ) =>
            {
                Ending::Failed(check)
            }
            Err(Stop::OutOfFuel) => Ending::OutOfFuel,
            Err(_) => Ending::Abandoned,
        };
        let slots = 0..=program.callers.entries[series.last().entry].parameters.len();
        let handles = slots.filter(|&slot| stop.is_ok() && machine.has_handle(slot)).collect();
        let notices = machine.notices(if stop.is_ok() { Stop::Finished } else { Stop::Blocked });
        if let Some(report) = coverage.filter(|_| machine.probe.is_some()) {
            machine.coverage().for_each(|(function, visits)| report(function, visits));
        }
        let probe = machine.probe.take().unwrap_or_default();
        let is_sure = !world.is_uncontrolled;
        Trial {
            ending: if is_sure || ending == Ending::OutOfFuel { ending } else { Ending::Abandoned },
            probe,
            calls: choices.len(),
            steps,
            handles,
            notices,
            sites: world.sites,
            results: world.results,
            choices,
        }
    }

    /// A failing series as inputs, if a run would take them for one.
    pub fn counterexample(&self, series: &Series, fuel: u64) -> Option<Counterexample> {
        let callers = &self.program.callers;
        let mut inputs = Vec::from_iter(marker(callers));
        for (position, (call, choices)) in
            series.calls.iter().zip(self.run(series, fuel, None).choices).enumerate()
        {
            inputs.extend((position > 0).then_some(Int::ONE));
            encode(callers, call, &mut inputs);
            inputs.extend(choices);
        }
        is_series(callers, &inputs)
            .then(|| Counterexample::new(inputs, Vec::from_iter(series.failed_allocation)))?
    }
}
