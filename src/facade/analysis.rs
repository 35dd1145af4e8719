//! The results of analyzing a program.

use std::cell::OnceCell;

use impcheck_domains::Var;

use super::{Point, Program, certification};
use crate::analysis::{CheckResult, Evidence, Iteration, Method};
use crate::cfg::{CheckId, CheckKind, Mark, Scopes, StatementId};
use crate::checks::{self, DeadRegion, HiddenViolation};
use crate::diagnostic::Diagnostic;
use crate::options::Options;
use crate::proof::{Certificate, Certification, SmtSolver};
use crate::source::Span;
use crate::termination::{Outcome, Termination};
use crate::trials::Counterexample;

/// What the analyzer found in a program.
pub struct Analysis<'a> {
    program: &'a Program,
    pub(super) evidence: Evidence,
    checks: Vec<CheckResult>,
    dead: Vec<DeadRegion>,
    diagnostics: Vec<Diagnostic>,
    hidden_violations: Vec<HiddenViolation>,
    doubts: usize,
    trace: Vec<Iteration>,
    pub(super) scopes: Scopes<'a>,
    /// Found when a point is first described.
    pub(super) loads: OnceCell<Vec<(Span, Var)>>,
    has_points: bool,
    certification: Option<Certification>,
    /// In source order.
    termination: Vec<Termination>,
}

impl<'a> Analysis<'a> {
    pub(super) fn new(
        program: &'a Program,
        method: Method,
        options: &Options,
        solver: Option<&SmtSolver>,
    ) -> Analysis<'a> {
        let cfg = program.cfg();
        // A run takes one order of evaluation, so it is not the only run where another would differ.
        let has_one_order = program.warnings().iter().all(|it| it.rule != "evaluation-order");
        // Nor does a run leave a certificate.
        let exact_runs = options.exact_runs && has_one_order && !options.certify;
        let options = &Options { exact_runs, ..options.clone() };
        let (evidence, trace) = method.clone().apply(cfg, options);

        let listed = listed_checks(cfg);
        let mut checks: Vec<_> = listed.iter().map(|&id| evidence.result(cfg, id)).collect();

        let view = program.view();
        let dead = checks::dead_regions(&view, &evidence);
        let results: Vec<_> = listed.into_iter().zip(&checks).collect();
        let certify =
            || certification::certify(cfg, (&evidence, &results), (method, options), solver);
        let mut certification = options.certify.then(certify);
        let termination = program.termination(options, &evidence, solver);
        if let Some(certification) = &mut certification {
            let decided = termination.iter().filter(|it| !matches!(it.outcome, Outcome::Unknown));
            certification.count_termination(decided.count());
        }
        let context = checks::Context {
            program: &view,
            evidence: &evidence,
            checks: results,
            dead: &dead,
            termination: &termination,
            certification: certification.as_ref(),
            options,
            cache: checks::Cache::default(),
        };
        let mut diagnostics = checks::run(&context);
        diagnostics.splice(..0, evidence.conflicts.iter().cloned());
        let doubts = checks::count_doubts(&context);
        let (scopes, has_points) = (Scopes::new(cfg), options.invariants);
        let hidden_violations = checks::hidden_violations(&context, &diagnostics);
        checks.extend(termination.iter().map(Termination::result));
        checks.sort_by_key(|it| it.span.start);
        Analysis {
            program,
            evidence,
            checks,
            dead,
            diagnostics,
            hidden_violations,
            doubts,
            trace,
            scopes,
            loads: OnceCell::new(),
            has_points,
            certification,
            termination,
        }
    }

    /// The program that was analyzed.
    pub fn program(&self) -> &'a Program {
        self.program
    }

    /// Every check, the proved ones too, in source order.
    pub fn checks(&self) -> &[CheckResult] {
        &self.checks
    }

    /// The maximal runs of statements in the main file that no execution reaches, in source order.
    pub fn dead(&self) -> &[DeadRegion] {
        &self.dead
    }

    /// The findings and notes, in source order, at the levels in force and without those that a
    /// comment allows.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The names of the configurations that the results rest on, cheapest first.
    pub fn setups(&self) -> Vec<&str> {
        self.evidence.configurations()
    }

    /// The place before each statement, in source order; none unless [`Options::invariants`] is set.
    pub fn points(&self) -> impl Iterator<Item = Point<'_>> {
        let statements = self.program.cfg().statement_ids().take_while(|_| self.has_points);
        statements.map(|id| self.point(Mark::Before(id)))
    }

    /// The end of the program.
    pub fn exit(&self) -> Point<'_> {
        self.point(Mark::End)
    }

    /// The first steps of each configuration at the loops; none unless [`Options::trace`] is set.
    pub fn trace(&self) -> &[Iteration] {
        &self.trace
    }

    /// What has been confirmed without trusting the domains, if [`Options::certify`] is set.
    pub fn certification(&self) -> Option<&Certification> {
        self.certification.as_ref()
    }

    /// The number of unknown checks that only [`Options::strict`] makes findings.
    pub(crate) fn doubts(&self) -> usize {
        self.doubts
    }

    /// Drops the diagnostics that are marked, by position, and counts them.
    pub(crate) fn withdraw(&mut self, are_marked: &[bool]) -> usize {
        let (count, mut marks) = (self.diagnostics.len(), are_marked.iter());
        self.diagnostics.retain(|_| marks.next() != Some(&true));
        count - self.diagnostics.len()
    }

    /// The violated checks that no finding shows.
    pub(crate) fn hidden_violations(&self) -> &[HiddenViolation] {
        &self.hidden_violations
    }

    /// The violated checks, each with its counterexample.
    pub(crate) fn violations_mut(
        &mut self,
    ) -> impl Iterator<Item = (&mut CheckResult, &Counterexample)> {
        let runs = listed_checks(self.program.cfg())
            .into_iter()
            .map(|id| self.evidence.counterexamples.get(&id));
        let checks = self.checks.iter_mut().filter(|it| it.kind != CheckKind::Termination);
        checks.zip(runs).filter_map(|(check, run)| Some((check, run?)))
    }

    /// What is known of the loop at `span`, or of the recursion whose first function is named there.
    pub(crate) fn termination(&self, span: Span) -> Option<&Termination> {
        let position = self.termination.binary_search_by_key(&span, |it| it.span).ok()?;
        Some(&self.termination[position])
    }

    /// The evidence on the loop that a statement is, and on the recursion whose function it opens.
    pub(crate) fn termination_at(&self, id: StatementId) -> Option<String> {
        let cfg = self.program.cfg();
        let describe = |span| self.termination(span)?.describe(cfg);
        let is_first =
            id.0.checked_sub(1).is_none_or(|it| cfg[StatementId(it)].function != cfg[id].function);
        let recursion = cfg[cfg[id].function].name_span.filter(|_| is_first).and_then(describe);
        let parts = recursion
            .map(|it| format!("recursion: {it}"))
            .into_iter()
            .chain(describe(cfg[id].span));
        parts.reduce(|first, second| format!("{first}; {second}"))
    }

    pub(crate) fn point(&self, mark: Mark) -> Point<'_> {
        Point { analysis: self, mark }
    }

    pub(crate) fn reaches(&self, mark: Mark) -> bool {
        self.evidence.reaches(mark)
    }

    pub(crate) fn certificates(&self) -> Vec<Certificate<'_>> {
        self.evidence.certificates(self.program.cfg())
    }
}

/// The checks that have a verdict, in source order.
fn listed_checks(cfg: &crate::cfg::Program) -> Vec<CheckId> {
    let mut listed: Vec<_> =
        cfg.check_ids().filter(|&id| cfg[id].kind != CheckKind::Unset).collect();
    listed.sort_by_key(|&id| cfg[id].span.start);
    listed
}
