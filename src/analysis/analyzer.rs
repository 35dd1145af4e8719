//! The steps from which a method is made, and the account of the work that they spend.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use impcheck_domains::{AnyDomain, work};

use super::evidence::{Evidence, FurtherProof};
use super::functions::{self, Job};
use super::induction::Induction;
use super::region::{Cutter, Extent, MAX_TARGETS, Region};
use super::runner::Runner;
use super::stage::Stage;
use super::statics::Statics;
use super::trace::Iteration;
use super::{conflicts, losses, whole};
use crate::arrays::{ArrayProof, Guessing};
use crate::cfg::{CheckId, CheckKind, Footprints, FunctionId, Program};
use crate::engine::{Configuration, Failure, State};
use crate::options::Options;
use crate::source::Span;
use crate::trials::{self, CallSearch, InputSearch};

/// The work that the first stage may spend on each instruction before it draws on the budget.
const ALLOWANCE_PER_INSTRUCTION: u64 = 20_000;
/// A program of at most this many instructions is small: costly domains may take all of it.
const MAX_SMALL_SIZE: usize = 1_500;
/// The search for failing calls gets this much of its allowance, and two percent for each open check.
const MIN_CALL_SEARCH_PERCENT: u64 = 10;
const MAX_CALL_SEARCH_PERCENT: u64 = 200;

/// An analysis under way.
pub struct Analyzer<'a> {
    pub program: &'a Program,
    pub options: &'a Options,
    pub evidence: Evidence,
    pub is_small: bool,
    pub(super) runner: Runner<'a>,
    cutter: OnceCell<Cutter>,
    search: InputSearch<'a>,
    /// The checks for which some step ran out of work.
    starved: Vec<CheckId>,
    /// What a first stage may spend.
    pub(super) allowance: u64,
    /// The reading of the work meter at which the budget is spent.
    deadline: u64,
}

impl<'a> Analyzer<'a> {
    /// Starts with a stage on the whole program: the first of `configurations` that stays within its
    /// means.
    pub fn start<S: State>(
        program: &'a Program,
        options: &'a Options,
        configurations: &[Configuration<S>],
    ) -> Analyzer<'a> {
        let footprints = Footprints::new(program);
        let mut runner = Runner::new(program, options, &footprints);
        let mut statics = Statics::new(program, &footprints);
        let mut region = whole::region(&runner, &statics);
        let budget = options.budget.saturating_mul(1000);
        let size: usize = runner.interfaces.iter().map(|it| it.size).sum();
        let allowance = budget.saturating_add(ALLOWANCE_PER_INSTRUCTION * size as u64);

        let mut losses = vec![];
        let solved = configurations.iter().find_map(|each| {
            let fallbacks = work::fallbacks();
            match whole::solve(&mut runner, each, &mut statics, &mut region, allowance) {
                Ok(solution) => {
                    losses.extend(
                        (work::fallbacks() > fallbacks).then(|| losses::coarsening(&each.name, "")),
                    );
                    Some((each, solution))
                }
                Err(failure) => {
                    losses.push((Span::default(), failure.explain(&each.name)));
                    None
                }
            }
        });
        let (configuration, solution) = solved.unwrap_or_else(|| {
            let last = &configurations[configurations.len() - 1];
            (last, whole::solve_trivially(&runner, last, &mut statics, &mut region))
        });

        let called: BTreeSet<_> = solution.summaries.iter().map(|it| it.function).collect();
        let size: usize = called.iter().map(|id| runner.interfaces[id.index()].size).sum();
        let first = Stage::new(&configuration.name, region, solution);
        let mut evidence = Evidence::new(program, Arc::clone(&runner.interfaces), statics, first);
        evidence.losses = losses;
        Analyzer {
            program,
            options,
            evidence,
            is_small: size <= MAX_SMALL_SIZE,
            runner,
            cutter: OnceCell::new(),
            starved: vec![],
            allowance,
            search: InputSearch::new(program),
            deadline: work::spent().saturating_add(budget),
        }
    }

    /// Takes the first stage again with short loops unrolled, if some check is open. All later steps
    /// build on the result. Says whether it was better.
    pub fn unroll<S: State>(&mut self, configuration: &Configuration<S>) -> bool {
        let open = self.open_checks();
        if open.is_empty() {
            return false;
        }
        let configuration = Configuration { unrolls: true, ..configuration.clone() };
        let Evidence { statics, whole, .. } = &mut self.evidence;
        let mut region = whole::region(&self.runner, statics);
        let (start, trace) = (work::spent(), std::mem::take(&mut self.runner.trace));
        let solution =
            whole::solve(&mut self.runner, &configuration, statics, &mut region, self.allowance);
        self.deadline = self.deadline.saturating_add(work::spent() - start);
        let stage = solution.map(|solution| Stage::new(&configuration.name, region, solution));
        let alarms = |stage: &Stage| stage.solution.observations.alarms.len();
        match stage {
            Ok(stage) if alarms(&stage) <= alarms(&whole[0]) => {
                whole[0] = stage;
                self.cutter.take();
                true
            }
            _ => {
                self.runner.trace = trace;
                false
            }
        }
    }

    /// The evidence, and the trace if the options ask for one.
    pub fn finish(mut self) -> (Evidence, Vec<Iteration>) {
        self.accept_exact_run();
        self.evidence.observed.append(&mut self.search.notices.0);
        self.starved.retain(|&id| self.evidence.is_open(id));
        if !self.starved.is_empty() {
            let place = losses::place(self.program, self.functions_of(&self.starved));
            self.evidence.losses.push(losses::starvation(&place));
        }
        let open = self.functions_of(&self.open_checks());
        let notes = losses::of_calls(self.program, &self.evidence, &open);
        self.evidence.losses.extend(notes);
        let mut seen = BTreeSet::new();
        self.evidence.losses.retain(|loss| seen.insert(loss.1.clone()));
        conflicts::find(self.program, &mut self.evidence);
        (self.evidence, self.runner.trace)
    }

    /// The checks that are neither proved nor violated, sorted.
    pub fn open_checks(&self) -> Vec<CheckId> {
        self.program.check_ids().filter(|&id| self.evidence.is_open(id)).collect()
    }

    pub fn open_checks_but_overflow(&self) -> Vec<CheckId> {
        let mut open = self.open_checks();
        open.retain(|&id| self.program[id].kind != CheckKind::Overflow);
        open
    }

    /// Notes that the budget did not last for the `open` checks. The user hears of those that stay so.
    pub fn note_spent_budget(&mut self, open: &[CheckId]) {
        self.starved.extend(open);
    }

    /// Solves the whole program again, within `allowance`.
    pub fn solve_whole<S: State>(
        &mut self,
        configuration: &Configuration<S>,
        allowance: u64,
    ) -> Result<(), Failure> {
        let first = &self.evidence.whole[0].region;
        let bodies = first.bodies.iter().map(|(&id, body)| {
            (id, body.with_graph(self.runner.without_dead_temporaries(id, &body.graph)))
        });
        let region = Region { bodies: bodies.collect(), roots: first.roots.clone(), part: None };
        self.attempt(configuration, region, self.deadline_for(allowance))
    }

    /// Solves the regions of the `open` checks, one after another, within `allowance`.
    pub fn solve_regions(
        &mut self,
        configuration: &Configuration,
        open: &[CheckId],
        allowance: u64,
    ) -> Result<(), Failure> {
        let deadline = self.deadline_for(allowance);
        if self.is_small {
            return self.solve_chunks(
                configuration,
                &self.on_variables(open),
                Extent::Program,
                deadline,
            );
        }
        let mut outcome = Ok(());
        for checks in self.by_function(open).values() {
            outcome =
                self.solve_chunks(configuration, checks, Extent::Callers, deadline).and(outcome);
        }
        outcome
    }

    /// Solves each function with `open` checks by itself. It may take `rate` for each of its
    /// instructions and inputs, up to `most`. That is not drawn from the budget, so that the last function of a
    /// large program is served as well as the first.
    pub fn solve_functions(
        &mut self,
        configuration: &(dyn Fn() -> Configuration + Sync),
        open: &[CheckId],
        rate: u64,
        most: u64,
    ) {
        if open.is_empty() {
            return;
        }
        let start = work::spent();
        let job = |(function, checks): (FunctionId, _)| {
            let interface = &self.runner.interfaces[function.index()];
            let size = (interface.size + interface.inputs.len()) as u64;
            Job { checks, allowance: rate.saturating_mul(size).min(most) }
        };
        let jobs: Vec<_> = self.by_function(open).into_iter().map(job).collect();
        let first = (self.cutter(), &self.evidence.whole[0]);
        let outcome = functions::solve(&self.runner, first, configuration, &jobs);
        self.note_spent_budget(&outcome.starved);
        for (stage, is_coarse) in outcome.stages {
            self.keep(stage, is_coarse);
        }
        self.deadline = self.deadline.saturating_add(work::spent() - start);
    }

    /// Decides the checks again, path by path, from the last stage on the whole program.
    pub fn split_paths(&mut self, allowance: u64) -> Result<(), Failure> {
        let deadline = self.deadline_for(allowance);
        let stage = self.evidence.whole.last_mut().expect("there is a first stage");
        stage.by_paths =
            Some(stage.solution.split_paths(&self.runner.task(&stage.region, deadline))?);
        Ok(())
    }

    /// Asks the proof checker about the `open` checks.
    pub fn induce(&mut self, open: &[CheckId], allowance: u64) {
        let allowance = allowance.min(self.remaining());
        let induction =
            Induction::attempt(self.program, &self.evidence, &self.on_variables(open), allowance);
        self.evidence.inductions.extend(induction);
    }

    /// Looks for invariants on the contents of arrays that prove the `open` checks.
    pub fn prove_with_arrays(&mut self, open: &[CheckId], allowance: u64) {
        let proof =
            ArrayProof::attempt(self.program, open, Guessing::All, allowance.min(self.remaining()));
        for (id, assumes) in proof.proved {
            self.evidence
                .further
                .insert(id, FurtherProof { by: ArrayProof::NAME.to_owned(), assumes });
        }
        self.evidence.array_invariants = proof.invariants;
    }

    /// Goes on with the search for failing runs, until `wanted` all have one or `allowance` is spent.
    /// A program with no input may turn out to have one run, which passes all its checks.
    pub fn refute(&mut self, wanted: &[CheckId], allowance: u64) {
        let (allowance, callers) = (allowance.min(self.remaining()), &self.program.callers);
        if !callers.pass_only_integers() {
            return;
        } else if self.options.counterexamples {
            self.search.resume(wanted, allowance, &mut self.evidence.counterexamples);
        } else if self.options.exact_runs && !wanted.is_empty() {
            self.search.look_for_exact_run(allowance);
        }
        // Invariants say more than a run, and can be certified, so on integers they get their turn.
        if !self.options.certify && !self.program.objects.is_empty() {
            self.accept_exact_run();
        }
    }

    /// Steers the inputs of a program towards failing the `wanted` checks.
    pub fn refute_by_steering(&mut self, wanted: &[CheckId], allowance: u64) {
        if self.options.counterexamples
            && !self.has_one_run()
            && self.program.callers.pass_only_integers()
        {
            let allowance = allowance.min(self.remaining());
            trials::steer(self.program, wanted, allowance, &mut self.evidence.counterexamples);
        }
    }

    /// Searches for calls that fail the `wanted` checks of a library. That is not drawn from the budget.
    pub fn refute_by_calls(&mut self, wanted: &[CheckId], allowance: u64) {
        let callers = &self.program.callers;
        let has_more_than_inputs = !callers.pass_only_integers() || callers.has_private_state;
        if self.options.counterexamples && !callers.entries.is_empty() && has_more_than_inputs {
            let (start, mut search) = (work::spent(), CallSearch::new(self.program, wanted));
            let share = MIN_CALL_SEARCH_PERCENT + 2 * wanted.len() as u64;
            search.run(
                allowance / 100 * share.min(MAX_CALL_SEARCH_PERCENT),
                &mut self.evidence.counterexamples,
            );
            self.evidence.observed.append(&mut search.notices.0);
            self.deadline = self.deadline.saturating_add(work::spent() - start);
        }
    }

    fn accept_exact_run(&mut self) {
        if self.options.exact_runs && self.program.callers.entries.is_empty() {
            self.evidence.exact_run.clone_from(&self.search.exact_run);
        }
    }

    /// Whether no run so far has read an input.
    pub fn has_one_run(&self) -> bool {
        self.search.has_one_run()
    }

    fn solve_chunks(
        &mut self,
        configuration: &Configuration<AnyDomain>,
        checks: &[CheckId],
        extent: Extent,
        deadline: u64,
    ) -> Result<(), Failure> {
        let mut outcome = Ok(());
        for targets in checks.chunks(MAX_TARGETS) {
            if work::spent() >= deadline {
                return Err(Failure::OutOfBudget);
            }
            let region = self.cutter().cut(&self.runner, &self.evidence.whole[0], targets, extent);
            outcome = self.attempt(configuration, region, deadline).and(outcome);
        }
        outcome
    }

    /// Solves `region`. A part of the program is kept only if it proves something new.
    fn attempt<S: State>(
        &mut self,
        configuration: &Configuration<S>,
        region: Region,
        deadline: u64,
    ) -> Result<(), Failure> {
        let (traced, fallbacks) = (self.runner.trace.len(), work::fallbacks());
        let solution = self.runner.solve(configuration, &region, deadline);
        let solution = solution.inspect_err(|_| self.runner.trace.truncate(traced))?;
        let stage = Stage::new(&configuration.name, region, solution);
        let is_news = |&id: &CheckId| !stage.facts(id).may_fail && self.evidence.is_open(id);
        let targets = stage.region.part.as_ref().map(|part| &part.targets[..]);
        if targets.is_none_or(|targets| targets.iter().any(is_news)) {
            self.keep(stage, work::fallbacks() > fallbacks);
        } else {
            self.runner.trace.truncate(traced);
        }
        Ok(())
    }

    fn keep(&mut self, stage: Stage, is_coarse: bool) {
        if is_coarse {
            let targets = stage.region.part.as_ref().map_or(&[][..], |part| &part.targets);
            let place = losses::place(self.program, self.functions_of(targets));
            self.evidence.losses.push(losses::coarsening(&stage.name, &place));
        }
        self.evidence.add(stage);
    }

    /// Those of `checks` that are conditions on variables.
    fn on_variables(&self, checks: &[CheckId]) -> Vec<CheckId> {
        checks.iter().copied().filter(|&id| self.cutter().owner(id).is_some()).collect()
    }

    fn by_function(&self, checks: &[CheckId]) -> BTreeMap<FunctionId, Vec<CheckId>> {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for &id in checks {
            self.cutter()
                .owner(id)
                .into_iter()
                .for_each(|owner| groups.entry(owner).or_default().push(id));
        }
        groups
    }

    fn functions_of(&self, checks: &[CheckId]) -> BTreeSet<FunctionId> {
        self.by_function(checks).into_keys().collect()
    }

    fn cutter(&self) -> &Cutter {
        self.cutter.get_or_init(|| Cutter::new(&self.runner, &self.evidence.whole[0]))
    }

    /// The work that is left of the budget.
    fn remaining(&self) -> u64 {
        self.deadline.saturating_sub(work::spent())
    }

    /// The reading of the work meter at which `allowance`, or else the budget, is spent.
    pub(super) fn deadline_for(&self, allowance: u64) -> u64 {
        work::spent() + allowance.min(self.remaining())
    }
}
