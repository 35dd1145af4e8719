//! Solves many functions, each by itself, on all the threads that the options allow.
//!
//! States cannot pass between threads. So a worker gets a region, which is plain data, and hands back
//! what it found as conditions.

use impcheck_domains::work;

use super::region::{Cutter, Extent, MAX_TARGETS, Region};
use super::runner::Runner;
use super::stage::{Claim, Stage};
use crate::cfg::{CheckId, FunctionId};
use crate::engine::{Configuration, Solution};
use crate::parallel;

/// How many functions are cut before they are solved. That bounds the memory of waiting regions.
const MAX_BATCH: usize = 512;

/// The open checks of one function, sorted, and the work that it may take.
pub struct Job {
    pub checks: Vec<CheckId>,
    pub allowance: u64,
}

#[derive(Default)]
pub struct Outcome {
    /// Those that prove some of their checks, each with whether its states were made coarser.
    pub stages: Vec<(Stage, bool)>,
    /// The checks of the jobs whose allowances did not last.
    pub starved: Vec<CheckId>,
}

pub fn solve(
    runner: &Runner<'_>,
    (cutter, first): (&Cutter, &Stage),
    configuration: &(dyn Fn() -> Configuration + Sync),
    jobs: &[Job],
) -> Outcome {
    let cut = |job: &Job| {
        let start = work::spent();
        let affordable = job
            .checks
            .chunks(MAX_TARGETS)
            .take_while(|_| work::spent() - start < job.allowance / 2);
        let regions: Vec<_> =
            affordable.map(|targets| cutter.cut(runner, first, targets, Extent::Callees)).collect();
        (regions, job.allowance.saturating_sub(work::spent() - start))
    };
    let solve = |(regions, allowance): (Vec<Region>, u64)| {
        let (configuration, deadline) = (configuration(), work::spent().saturating_add(allowance));
        let attempt = |region: Region| {
            let fallbacks = work::fallbacks();
            let solution =
                configuration.solve(&runner.task(&region, deadline), &mut |_, _, _, _| {}).ok()?;
            let part = region.part.as_ref()?;
            part.targets.iter().find(|&&id| !solution.observations.facts(id).may_fail)?;
            let variables = |id: &FunctionId| runner.interfaces[id.index()].variables();
            let mut vars: Vec<_> = part.subjects.iter().flat_map(variables).collect();
            vars.sort_unstable();
            vars.dedup();
            let is_coarse = work::fallbacks() > fallbacks;
            let claims = work::unmetered(|| Claim::all(&solution, &region, &runner.interfaces));
            Some((region, claims, work::unmetered(|| solution.describe(&vars)), is_coarse))
        };
        let tried = regions.len() * MAX_TARGETS;
        let results: Vec<_> = regions.into_iter().filter_map(attempt).collect();
        (results, if work::spent() > deadline { 0 } else { tried })
    };
    let (Configuration { name, top, .. }, mut outcome) = (configuration(), Outcome::default());
    for batch in jobs.chunks(MAX_BATCH) {
        let results = parallel::map(runner.options.threads, batch.iter().map(cut).collect(), solve);
        for (job, (results, tried)) in batch.iter().zip(results) {
            outcome.starved.extend(job.checks.iter().skip(tried));
            for (region, claims, described, is_coarse) in results {
                let solution = work::unmetered(|| Solution::of_description(&top, described));
                let stage = Stage { claims: claims.into(), ..Stage::new(&name, region, solution) };
                outcome.stages.push((stage, is_coarse));
            }
        }
    }
    outcome
}
