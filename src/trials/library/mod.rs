//! Searches for calls that fail a check in a library.
//!
//! This is a greybox fuzzer over series of calls. A series is kept if it covers something new or
//! comes nearer to failing an open check, and is then varied by the operands of its comparisons
//! (Aschermann and others, "Redqueen", 2019). An entry point gets trials while it leads to an open
//! check and has lately made progress. Only what a reasonable caller would do is tried, or reported.

mod bytes;
mod formats;
mod generate;
mod mutate;
mod reasonable;
mod series;
mod shrink;
mod text;
mod trial;

use impcheck_domains::work;
use rustc_hash::FxHashMap;

use self::generate::Generator;
use self::series::Series;
pub use self::text::CallText;
use self::trial::{Ending, Runner, Trial};
use super::allocations::Allocations;
use super::frontier::Frontier;
use super::{Counterexamples, Notices};
use crate::cfg::{self, CheckId, FunctionId, Program, Storage};
use crate::semantics::series::{EntryCall, Handle, handle_record};
use crate::semantics::{Comparison, Probe, Text};

/// The steps of an entry point's first trial. Later ones get a multiple of what its seeds have taken.
const FIRST_STEPS: u64 = 20_000;
const MIN_STEPS: u64 = 300;
const STEPS_FACTOR: u64 = 4;
/// How many times the usual work an entry point gets if it takes a length, or has a lead.
const FAVOUR: u64 = 3;
/// An entry point is given up after this many trials with no progress, and this many more for each
/// series that it has had kept.
const PATIENCE: u64 = 60;
const PATIENCE_PER_SEED: u64 = 30;
/// The seeds from which one comparison is to be turned, and the trials for that from each.
const MAX_TRIES: u8 = 3;
const TRIALS_PER_TRY: usize = 2;
/// How many of its last comparisons a seed keeps.
const MAX_OPERANDS: usize = 64;
/// The first trials of an entry point use small numbers only, which make the clearest failures.
const MODEST_TRIALS: u64 = 12;

pub struct CallSearch<'a> {
    pub notices: Notices,
    program: &'a Program,
    runner: Runner<'a>,
    generator: Generator<'a>,
    /// By entry point.
    targets: Vec<Target>,
    /// The first is shared by the entry points that have none of their own.
    progress: Vec<Progress>,
    allocations: Allocations<Series>,
    /// By record, the series that leave one for a later call.
    providers: Vec<Vec<(Series, Handle)>>,
}

/// How far some trials have got.
#[derive(Default)]
struct Progress {
    /// By function and block, the classes of the visit counts that have been seen, as bits.
    coverage: FxHashMap<FunctionId, Vec<u8>>,
    frontier: Frontier,
}

/// An entry point, as the end of a series.
#[derive(Default)]
struct Target {
    /// The wanted checks that it leads to.
    wanted: Vec<CheckId>,
    /// Whether it is worth trials without any: it allocates, or others need its records.
    is_useful: bool,
    /// A position in [`CallSearch::progress`]. One that takes a length has its own, since code that is
    /// right on a string may be wrong on a buffer.
    progress: usize,
    seeds: Vec<Seed>,
    /// The comparisons that are to be turned next, each with the position of a seed that makes it.
    leads: Vec<(usize, Comparison)>,
    trials: u64,
    /// The trials since the last progress.
    idle: u64,
    spent: u64,
    /// The most steps that a call has taken in one of its seeds.
    steps: u64,
}

/// A series that is worth varying, and what its run has compared.
pub struct Seed {
    series: Series,
    operands: Vec<[i128; 2]>,
    texts: Vec<Text>,
    /// How many results of functions with no body it has taken.
    results: usize,
    /// Whether it is to be varied by its operands alone.
    is_directed: bool,
}

impl<'a> CallSearch<'a> {
    pub fn new(program: &'a Program, wanted: &[CheckId]) -> CallSearch<'a> {
        let runner = Runner::new(program, wanted);
        CallSearch {
            notices: Notices::default(),
            program,
            targets: targets(program, &runner.is_wanted),
            runner,
            generator: Generator::new(program),
            progress: (0..=program.callers.entries.len()).map(|_| Progress::default()).collect(),
            allocations: Allocations::default(),
            providers: vec![vec![]; program.callers.records.len()],
        }
    }

    /// Makes trials until no entry point promises more, or `allowance` is spent.
    pub fn run(&mut self, allowance: u64, found: &mut Counterexamples) {
        let deadline = work::spent().saturating_add(allowance);
        while work::spent() < deadline {
            let before = work::spent();
            let series = match self.allocations.next() {
                Some((series, number)) => Series { failed_allocation: Some(number), ..series },
                None => match self.next_target() {
                    Some(entry) => self.next_series(entry),
                    None => return,
                },
            };
            let entry = series.last().entry;
            let fuel_of = |call: &EntryCall| match &self.targets[call.entry] {
                target if target.trials == 0 => FIRST_STEPS,
                target => (MIN_STEPS + STEPS_FACTOR * target.steps).min(FIRST_STEPS),
            };
            let fuel = series.calls.iter().map(fuel_of).sum::<u64>().min(2 * FIRST_STEPS);
            let has_progress = reasonable::is_sensible(&self.program.callers, &series)
                && self.attempt(series, fuel, found);
            let target = &mut self.targets[entry];
            target.trials += 1;
            target.idle = if has_progress { 0 } else { target.idle + 1 };
            target.spent += work::spent() - before + 1;
        }
    }

    /// The one that has had the least for what it has brought, among those that still promise more.
    fn next_target(&self) -> Option<usize> {
        let promises = |(_, it): &(usize, &Target)| match it.wanted.len() {
            0 => it.is_useful && it.idle < PATIENCE / 4,
            _ => it.idle < PATIENCE + PATIENCE_PER_SEED * it.seeds.len() as u64,
        };
        let cost = |(_, it): &(usize, &Target)| {
            let favours = u32::from(it.progress > 0) + u32::from(!it.leads.is_empty());
            it.spent / FAVOUR.pow(favours) / (4 + it.seeds.len().min(8) as u64)
        };
        Some(self.targets.iter().enumerate().filter(promises).min_by_key(cost)?.0)
    }

    fn next_series(&mut self, entry: usize) -> Series {
        let (target, generator) = (&mut self.targets[entry], &mut self.generator);
        generator.is_modest = target.trials < MODEST_TRIALS;
        // Early on, each entry point gets its least integers once, and its greatest.
        if let 1 | 2 = target.trials {
            return generator.series_at_limits(entry, target.trials == 1, &self.providers);
        }
        while let Some((position, lead)) = target.leads.pop() {
            if self.progress[target.progress].frontier.has(&lead) && !target.wanted.is_empty() {
                let Seed { series, results, .. } = &target.seeds[position];
                target.idle = target.idle.saturating_sub(1);
                let is_last_trial = target.leads.last().is_none_or(|next| next.1.site != lead.site);
                if is_last_trial
                    && let Some(aimed) = generator
                        .cut(series, &lead)
                        .or_else(|| generator.lengthen_number(series, &lead))
                {
                    return aimed;
                }
                let (series, operands) = (series.clone(), vec![lead.sides]);
                let seed =
                    Seed { series, operands, texts: vec![], results: *results, is_directed: true };
                return generator.vary(&seed, &self.providers);
            }
        }
        let count = target.seeds.len();
        if count == 0 || generator.random.usize(..count.min(12) + 2) == 0 {
            return generator.series(entry, &self.providers);
        }
        // Later seeds have got further.
        let [a, b] = [(); 2].map(|()| generator.random.usize(..count));
        let seed = if generator.random.u8(..4) == 0 { count - 1 } else { a.max(b) };
        generator.vary(&target.seeds[seed], &self.providers)
    }

    /// Runs a series, learns from it, and gives whether that was progress.
    fn attempt(&mut self, mut series: Series, fuel: u64, found: &mut Counterexamples) -> bool {
        let Progress { coverage, frontier } =
            &mut self.progress[self.targets[series.last().entry].progress];
        let mut is_new = false;
        let trial = self.runner.run(
            &series,
            fuel,
            Some(&mut |function, visits| {
                is_new |= cover(coverage.entry(function).or_default(), visits);
            }),
        );
        let Trial { ending, probe, handles, notices, sites, results, calls, steps, .. } = trial;
        is_new |= frontier.add(&probe.comparisons);
        self.notices.add(notices);
        series.calls.truncate(calls);
        if series.failed_allocation.is_none() && is_new {
            self.allocations.add_again(&sites, || series.clone());
        }
        self.generator.reads_records[series.last().entry] |= ending == Ending::Abandoned;
        if let Ending::Failed(check) = ending
            && self.runner.is_wanted[check.index()]
            && found.get(&check).is_none_or(|known| shrink::is_simpler(&series, known))
        {
            let series = shrink::shrink(&self.runner, series.clone(), check, fuel);
            found.extend(self.runner.counterexample(&series, fuel).map(|it| (check, it)));
            self.targets.iter_mut().for_each(|target| target.wanted.retain(|&id| id != check));
        }
        if !is_new || ending == Ending::OutOfFuel || series.failed_allocation.is_some() {
            return false;
        }
        let target = &mut self.targets[series.last().entry];
        target.steps = target.steps.max(steps / calls as u64);
        self.provide(&series, &handles);
        self.keep(series, probe, results);
        true
    }

    fn keep(&mut self, series: Series, Probe { comparisons, texts }: Probe, results: usize) {
        let target = &mut self.targets[series.last().entry];
        let frontier = &mut self.progress[target.progress].frontier;
        let (mut operands, mut leads) = (vec![], Vec::<Comparison>::new());
        for it in comparisons.iter().rev() {
            if operands.len() < MAX_OPERANDS
                && it.sides[0] != it.sides[1]
                && !operands.contains(&it.sides)
            {
                operands.insert(0, it.sides);
            }
            if frontier.has(it)
                && frontier.tries(it) < MAX_TRIES << u8::from(it.is_check)
                && leads.iter().all(|lead| lead.site != it.site)
            {
                frontier.count_try(it);
                leads.push(*it);
            }
        }
        let leads =
            leads.iter().rev().flat_map(|&lead| [(target.seeds.len(), lead); TRIALS_PER_TRY]);
        target.leads.extend(leads);
        target.seeds.push(Seed { series, operands, texts, results, is_directed: false });
    }

    /// Notes the records that the last call of a series has left in these slots.
    fn provide(&mut self, series: &Series, slots: &[usize]) {
        let entries = &self.program.callers.entries;
        let entry = &entries[series.last().entry];
        for &slot in slots.iter().filter(|_| !entry.tears_down()) {
            let Some(record) = handle_record(entry.parameters.get(slot).unwrap_or(&entry.result))
            else {
                continue;
            };
            self.providers[record].push((series.clone(), series.handle(slot)));
            // Each entry point that takes such a record has something new to try.
            for (entry, target) in entries.iter().zip(&mut self.targets) {
                if entry.parameters.iter().any(|it| it.pointed_record() == Some(record)) {
                    target.idle /= 2;
                }
            }
        }
    }
}

/// Adds the visits of a run to those that have been seen, and gives whether any is new.
fn cover(seen: &mut Vec<u8>, visits: &[u8]) -> bool {
    seen.resize(visits.len(), 0);
    let mut news = 0;
    for (seen, &count) in seen.iter_mut().zip(visits) {
        let class = u8::from(count >= 1) | u8::from(count >= 2) << 1 | u8::from(count >= 8) << 2;
        news |= class & !*seen;
        *seen |= class;
    }
    news != 0
}

fn targets(program: &Program, is_wanted: &[bool]) -> Vec<Target> {
    // By function: its wanted checks, whether it allocates, and its callees.
    let mut facts = vec![];
    for function in &program.functions {
        let (mut wanted, mut allocates) = (vec![], false);
        for instruction in function.graph.node_weights().flat_map(|block| block.instructions.iter())
        {
            wanted.extend(instruction.checks().into_iter().filter(|id| is_wanted[id.index()]));
            if let cfg::Instruction::Memory(memory) = instruction
                && let cfg::Memory::Allocate { site, .. } = **memory
            {
                allocates |= matches!(program[site].storage, Storage::Heap);
            }
        }
        facts.push((wanted, allocates, cfg::callees(function).collect::<Vec<FunctionId>>()));
    }
    let target = |(position, entry): (usize, &cfg::callers::Entry)| {
        let has_length =
            entry.parameters.iter().any(|it| it.integer().is_some_and(|it| it.is_length));
        let mut target =
            Target { progress: if has_length { position + 1 } else { 0 }, ..Target::default() };
        if !reasonable::is_callable(entry) {
            return target;
        }
        target.is_useful =
            entry.parameters.iter().chain([&entry.result]).any(|it| handle_record(it).is_some());
        let (mut waiting, mut is_seen) = (vec![entry.function], vec![false; facts.len()]);
        while let Some(function) = waiting.pop() {
            if !std::mem::replace(&mut is_seen[function.index()], true) {
                let (wanted, allocates, callees) = &facts[function.index()];
                target.wanted.extend(wanted);
                target.is_useful |= allocates;
                waiting.extend(callees);
            }
        }
        target
    };
    program.callers.entries.iter().enumerate().map(target).collect()
}
