//! Proves a program's annotations and checks, with the help of an analysis if need be.

use impcheck_domains::UnknownDomain;
use rustc_hash::FxHashMap;

use super::certification::analyze_integers;
use super::{Analysis, Program};
use crate::analysis::{Evidence, Method, Verdict};
use crate::arrays::{ArrayProof, Guessing};
use crate::cfg::{self, CheckId, CheckKind};
use crate::options::Options;
use crate::proof::{
    Annotations, Condition, Counterexample, Kind, Proof, SmtSolver, Status, VerificationTask, coq,
};
use crate::source::Span;
use crate::syntax::imp::ast;
use crate::termination::{self, Outcome, Termination};

/// How to verify a program.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub inference: Inference,
    /// Whether assertions and run-time checks are assumed instead of proved.
    pub annotations_only: bool,
    /// For the analysis.
    pub options: &'a Options,
    /// Who is asked about the conditions that the built-in checker cannot decide.
    pub solver: Option<&'a SmtSolver>,
}

/// When the analysis is asked for invariants.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Inference {
    Never,
    /// If the written ones are not enough.
    AsNeeded,
    Always,
}

/// The outcome of [`Program::verify`].
pub struct Verification<'a> {
    pub program: &'a Program,
    pub proof: Proof<'a>,
    /// The checks on memory that are neither proved nor seen to fail, and so are no conditions.
    pub doubts: usize,
    /// The clauses that are not understood.
    pub passed_over: Vec<Span>,
    analysis: Option<Analysis<'a>>,
}

impl Program {
    pub(crate) fn verify(&self, request: Request<'_>) -> Result<Verification<'_>, UnknownDomain> {
        let Request { inference, options, solver, .. } = request;
        let (cfg, annotations) = (self.cfg(), self.annotations());
        let partial = Options { termination: false, exact_runs: false, ..options.clone() };
        let (mut proof, analysis) =
            self.prove(&annotations, Request { options: &partial, ..request })?;
        let conditions = &mut proof.conditions;
        let guessing = if analysis.is_some() { Guessing::All } else { Guessing::Written };
        self.prove_with_arrays(conditions, guessing, options);
        if let Some(analysis) = &analysis {
            add_failing_runs(conditions, analysis);
        }
        let doubts = conditions.extract_if(.., |it| is_doubt(it) && !options.strict).count();
        if options.termination {
            let infers = inference != Inference::Never;
            let request =
                termination::Request { options, annotations: &annotations, infers, solver };
            conditions
                .extend(termination::decide(cfg, &request).into_iter().map(|it| it.condition(cfg)));
            conditions.sort_by_key(|it| it.span.start);
        }
        Ok(Verification {
            program: self,
            proof,
            doubts,
            passed_over: annotations.passed_over,
            analysis,
        })
    }

    /// Proves that a run is right as far as it goes.
    fn prove(
        &self,
        annotations: &Annotations,
        request: Request<'_>,
    ) -> Result<(Proof<'_>, Option<Analysis<'_>>), UnknownDomain> {
        let Request { inference, annotations_only, options, solver } = request;
        let cfg = self.cfg();
        let task = VerificationTask { program: cfg, annotations, annotations_only };
        if !cfg.has_memory() {
            let as_written = match inference {
                Inference::Never => Some(task.prove(solver)),
                Inference::AsNeeded => task.try_quickly(),
                Inference::Always => None,
            };
            if let Some(proof) = as_written {
                return Ok((proof.about(cfg), None));
            }
            let analysis = self.analyze(options)?;
            let proof = task.prove_with(&analysis.certificates(), solver);
            return Ok((proof.about(cfg), Some(analysis)));
        }
        if inference == Inference::Never {
            let integers = cfg::without_memory(cfg, |_| true);
            return Ok((
                VerificationTask { program: &integers, ..task }.prove(solver).about(cfg),
                None,
            ));
        }
        // A check on memory that the cell analysis leaves open is not worth the checker's time.
        let analysis = self.analyze(options)?;
        let is_wanted = |id: CheckId| {
            !cfg[id].kind.is_of_memory() || analysis.evidence.result(cfg, id).proved_by.is_some()
        };
        let integers = cfg::without_memory(cfg, is_wanted);
        let evidence = analyze_integers(&integers, Method::named(&options.domain)?, options);
        let proof = VerificationTask { program: &integers, ..task }
            .prove_with(&evidence.certificates(&integers), solver);
        Ok((proof.about(cfg), Some(analysis)))
    }

    /// Whether each loop and each recursion ends, if `options` ask for that.
    pub(super) fn termination(
        &self,
        options: &Options,
        evidence: &Evidence,
        solver: Option<&SmtSolver>,
    ) -> Vec<Termination> {
        if !options.termination {
            return vec![];
        }
        let mut annotations = self.annotations();
        // Only `verify` takes it for granted that callers from outside meet a C function's contract.
        annotations.contracts.retain(|_| self.imp().is_some());
        let request =
            termination::Request { options, annotations: &annotations, infers: true, solver };
        let mut all = termination::decide(self.cfg(), &request);
        for open in all
            .iter_mut()
            .filter(|it| matches!(it.outcome, Outcome::Unknown) && evidence.has_exact_run())
        {
            open.outcome = Outcome::Finishes;
        }
        all
    }

    fn annotations(&self) -> Annotations {
        let of_c = || Annotations::of_c(self.cfg(), self.source(), self.comments());
        self.imp().map_or_else(of_c, Annotations::of)
    }

    /// The conditions know nothing of cells. One that is open holds if the checks at its place do.
    fn prove_with_arrays(
        &self,
        conditions: &mut [Condition],
        guessing: Guessing,
        options: &Options,
    ) {
        let is_open =
            |it: &&mut Condition| it.status != Status::Valid && self.is_run_in_full(it.span);
        let conditions: Vec<_> = conditions.iter_mut().filter(is_open).collect();
        let mut checks: FxHashMap<Span, Vec<CheckId>> =
            conditions.iter().map(|it| (it.span, vec![])).collect();
        for id in self.cfg().check_ids() {
            checks.entry(self.cfg()[id].span).and_modify(|all| all.push(id));
        }
        let open: Vec<CheckId> = checks.values().flatten().copied().collect();
        let proof =
            ArrayProof::attempt(self.cfg(), &open, guessing, options.budget.saturating_mul(1000));
        for condition in conditions {
            let kind = match condition.kind {
                Kind::Check(kind) => kind,
                Kind::Annotation
                | Kind::InvariantEntry
                | Kind::InvariantPreserved
                | Kind::Postcondition => CheckKind::Assertion,
                _ => continue,
            };
            let mut own = checks[&condition.span]
                .iter()
                .filter(|&&id| self.cfg()[id].kind == kind)
                .peekable();
            if own.peek().is_some() && own.all(|id| proof.proved.contains_key(id)) {
                *condition = Condition::new(condition.kind, condition.span);
            }
        }
    }

    /// Whether the program's runs are all that a claim here is about. A contract speaks of other calls too.
    fn is_run_in_full(&self, span: Span) -> bool {
        self.imp().is_none_or(|tree| {
            tree.entry_points.len() == tree.procedures.len()
                || tree.procedures.iter().all(|it| it.requires.is_empty() && it.ensures.is_empty())
                || tree.procedures.iter().all(|it| !it.span.contains(span))
        })
    }
}

fn is_doubt(condition: &Condition) -> bool {
    let is_open = condition.status != Status::Valid && condition.inputs.is_none();
    is_open && matches!(condition.kind, Kind::Check(kind) if kind.is_of_memory())
}

impl Verification<'_> {
    pub fn is_proved(&self) -> bool {
        self.proof.is_complete()
    }

    pub fn used_inference(&self) -> bool {
        self.analysis.is_some()
    }

    /// The program, whose syntax is `tree`, and its proof as one Coq file.
    pub fn coq(&self, tree: &ast::Program) -> Result<String, coq::Unstatable> {
        coq::emit(tree, &self.proof, &|mark| Some(self.analysis.as_ref()?.point(mark).condition()))
    }
}

/// Gives each condition that is not proved the inputs of a run that fails there, if one is known.
fn add_failing_runs(conditions: &mut [Condition], analysis: &Analysis<'_>) {
    let mut runs = FxHashMap::default();
    for check in analysis.checks() {
        if let Verdict::Violated { inputs } = &check.verdict {
            runs.insert((check.span, check.kind as u8), inputs);
        }
    }
    for condition in conditions.iter_mut().filter(|it| it.status != Status::Valid) {
        let kind = if let Kind::Check(kind) = condition.kind { kind } else { CheckKind::Assertion };
        condition.inputs = runs.get(&(condition.span, kind as u8)).map(|&inputs| inputs.clone());
        // A run that breaks an invariant does not say which of its two conditions is false.
        let is_check = matches!(condition.kind, Kind::Annotation | Kind::Check(_))
            || condition.kind.is_of_contract();
        if is_check && condition.inputs.is_some() && condition.status == Status::Unknown {
            condition.status = Status::Invalid(Counterexample::default());
        }
    }
}
