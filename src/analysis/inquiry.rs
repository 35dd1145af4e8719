//! The steps from which a method is made, and the account of the work that they spend.

use std::rc::Rc;

use impcheck_domains::{AnyDomain, Domain, Var, work};

use super::contracts;
use super::evidence::Evidence;
use super::induction::Induction;
use super::stage::{Stage, Subject};
use super::trace::{Iteration, Recorder};
use crate::cfg::{self, CheckId, CheckKind, Flat, Program};
use crate::engine::{Failure, Setup, Solution, System, Task};
use crate::options::Options;
use crate::trials::{Search, Witnesses};

/// The work that the first stage may spend on each instruction before it draws on the budget.
const ALLOWANCE_PER_INSTRUCTION: u64 = 20_000;

/// An analysis under way.
pub struct Inquiry<'a> {
    pub program: &'a Program,
    pub evidence: Evidence,
    pub log: Log,
    /// The number of instructions in the program, with its calls inlined.
    pub size: usize,
    solver: Solver<'a>,
    search: Search<'a>,
    /// The reading of the work meter at which the budget is spent.
    deadline: u64,
}

/// What happened on the way to the evidence.
#[derive(Default)]
pub struct Log {
    pub trace: Vec<Iteration>,
    /// Where precision was given up, in the user's terms.
    pub setbacks: Vec<String>,
}

impl<'a> Inquiry<'a> {
    /// Starts with a stage on the whole program: the first of `setups` that stays within its means.
    pub fn open(program: &'a Program, options: &'a Options, setups: &[Setup]) -> Inquiry<'a> {
        let mut flat = Flat::new(program);
        let solver = Solver { program, options, check_count: flat.check_count };
        if setups[0].top.is_relational() {
            flat.graph = solver.without_dead_temporaries(&flat.graph, flat.ranges.len());
        }
        let order = Rc::new(cfg::Order::new(&flat.graph));
        let budget = options.budget.saturating_mul(1000);
        let size = cfg::size(&flat.graph);
        let allowance = ALLOWANCE_PER_INSTRUCTION * size as u64;

        let mut log = Log::default();
        let solved = setups.iter().find_map(|setup| {
            let deadline = work::spent().saturating_add(budget).saturating_add(allowance);
            let solution = contracts::settle(&mut flat, |flat| {
                log.trace.clear();
                let system = System { graph: &flat.graph, order: &order, ranges: &flat.ranges };
                solver.solve(setup, system, deadline, &mut log)
            });
            let solution =
                solution.map_err(|failure| log.setbacks.push(failure.explain(&setup.name)));
            Some((setup, solution.ok()?))
        });
        let (setup, solution) = solved.unwrap_or_else(|| {
            contracts::give_up(&mut flat);
            let system = System { graph: &flat.graph, order: &order, ranges: &flat.ranges };
            let setup = &setups[setups.len() - 1];
            (setup, setup.solve_trivially(solver.task(system, u64::MAX)))
        });

        let subject = Rc::new(Subject { graph: flat.graph, order, targets: None });
        let stages = vec![Stage { setup: setup.name.clone(), subject, solution }];
        let evidence = Evidence {
            ranges: flat.ranges,
            stages,
            inductions: vec![],
            witnesses: Witnesses::default(),
        };
        let deadline = work::spent().saturating_add(budget);
        Inquiry { program, evidence, log, size, solver, search: Search::new(program), deadline }
    }

    /// The work that is left of the budget.
    fn remaining(&self) -> u64 {
        self.deadline.saturating_sub(work::spent())
    }

    /// The reading of the work meter at which `allowance`, or else the budget, is spent.
    pub fn deadline_for(&self, allowance: u64) -> u64 {
        work::spent() + allowance.min(self.remaining())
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

    pub fn options(&self) -> &'a Options {
        self.solver.options
    }

    /// The whole program, made ready for a relational domain.
    pub fn whole(&self) -> Rc<Subject> {
        let graph =
            self.solver.without_dead_temporaries(&self.base().graph, self.evidence.ranges.len());
        Rc::new(Subject { graph, order: self.base().order.clone(), targets: None })
    }

    /// The part of the program that `targets`, which are sorted, depend on.
    pub fn slice(&self, targets: &[CheckId]) -> Rc<Subject> {
        let Subject { graph, order, .. } = self.base();
        let graph = cfg::slice(graph, order, targets);
        Rc::new(Subject { graph, order: order.clone(), targets: Some(targets.to_vec()) })
    }

    /// Solves `subject` within `allowance`. A slice is kept only if it proves something new.
    pub fn attempt(
        &mut self,
        setup: &Setup,
        subject: &Rc<Subject>,
        allowance: u64,
    ) -> Result<(), Failure> {
        let deadline = self.deadline_for(allowance);
        let mut log = Log::default();
        let solution =
            self.solver.solve(setup, subject.system(&self.evidence.ranges), deadline, &mut log)?;
        let stage = Stage { setup: setup.name.clone(), subject: subject.clone(), solution };
        let is_news = |&id: &CheckId| stage.proves(id) && self.evidence.is_open(id);
        if subject.targets.as_ref().is_none_or(|targets| targets.iter().any(is_news)) {
            self.evidence.stages.push(stage);
            self.log.trace.append(&mut log.trace);
            self.log.setbacks.append(&mut log.setbacks);
        }
        Ok(())
    }

    /// Decides the checks again, path by path, from the invariants of the last stage.
    pub fn retrace(&mut self, allowance: u64) -> Result<(), Failure> {
        let deadline = self.deadline_for(allowance);
        let Evidence { stages, ranges, .. } = &mut self.evidence;
        let Stage { subject, solution, .. } = stages.last_mut().expect("there is a first stage");
        solution.retrace(self.solver.task(subject.system(ranges), deadline))
    }

    /// Asks the proof checker about the `open` checks.
    pub fn induce(&mut self, open: &[CheckId], allowance: u64) {
        let allowance = allowance.min(self.remaining());
        let induction = Induction::attempt(self.program, &self.evidence, open, allowance);
        self.evidence.inductions.extend(induction);
    }

    /// Goes on with the search for failing runs, until `wanted` all have one or `allowance` is spent.
    pub fn refute(&mut self, wanted: &[CheckId], allowance: u64) {
        if self.solver.options.counterexamples {
            let allowance = allowance.min(self.remaining());
            self.search.resume(wanted, allowance, &mut self.evidence.witnesses);
        }
    }

    /// Whether no run so far has read an input.
    pub fn has_one_run(&self) -> bool {
        self.search.has_one_run()
    }

    fn base(&self) -> &Subject {
        &self.evidence.stages[0].subject
    }
}

/// Runs set-ups as the options ask.
struct Solver<'a> {
    program: &'a Program,
    options: &'a Options,
    check_count: usize,
}

impl Solver<'_> {
    fn task<'a>(&self, system: System<'a>, deadline: u64) -> Task<'a> {
        let (statement_count, keep_states) =
            (self.program.statements.len(), self.options.invariants);
        Task { system, statement_count, check_count: self.check_count, keep_states, deadline }
    }

    fn solve(
        &self,
        setup: &Setup,
        system: System<'_>,
        deadline: u64,
        log: &mut Log,
    ) -> Result<Solution, Failure> {
        let recorder = self.options.trace.then(|| Recorder::new(self.program, system, &setup.name));
        let mut trace = |this: &_, phase, state: &AnyDomain| {
            recorder
                .as_ref()
                .inspect(|recorder| recorder.record(this, phase, state, &mut log.trace));
        };
        let fallbacks = work::fallbacks();
        let solution = setup.solve(self.task(system, deadline), &mut trace)?;
        if work::fallbacks() > fallbacks {
            log.setbacks.push(format!(
                "some states of `{}` grew too large, and coarser ones took their place",
                setup.name
            ));
        }
        Ok(solution)
    }

    fn without_dead_temporaries(&self, graph: &cfg::Graph, variables: usize) -> cfg::Graph {
        let is_temporary = (0..variables as u32).map(|var| self.program.name(Var(var)).is_none());
        cfg::without_dead_temporaries(graph, is_temporary.collect())
    }
}
