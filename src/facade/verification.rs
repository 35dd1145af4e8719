//! Proves a program's annotations and checks, with the help of an analysis if need be.

use impcheck_domains::UnknownDomain;
use rustc_hash::FxHashMap;

use super::{Analysis, Program};
use crate::analysis::Verdict;
use crate::arrays::{ArrayProof, Guessing};
use crate::cfg::{CheckId, CheckKind};
use crate::options::Options;
use crate::proof::{
    Annotations, Condition, Counterexample, Kind, Proof, Solver, Status, Task, coq,
};
use crate::source::Span;
use crate::syntax::imp::ast;
use crate::termination::{self, Termination};

/// How to verify a program.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub inference: Inference,
    /// Whether assertions and run-time checks are assumed instead of proved.
    pub annotations_only: bool,
    /// For the analysis.
    pub options: &'a Options,
    /// Who is asked about the conditions that the built-in checker cannot decide.
    pub solver: Option<&'a Solver>,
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
    analysis: Option<Analysis<'a>>,
}

impl Program {
    pub(crate) fn verify(&self, request: Request<'_>) -> Result<Verification<'_>, UnknownDomain> {
        let Request { inference, options, solver, .. } = request;
        let partial = Options { termination: false, ..options.clone() };
        let mut verification = self.verify_partially(Request { options: &partial, ..request })?;
        let conditions = &mut verification.proof.conditions;
        let cycles = self.termination(options, inference != Inference::Never, solver);
        conditions.extend(cycles.into_iter().map(|it| it.condition(self.cfg())));
        conditions.sort_by_key(|it| it.span.start);
        Ok(verification)
    }

    /// Whether each loop and each recursion ends, if `options` ask for that. Unless it `infers`, only
    /// the written variants are tried.
    pub(super) fn termination(
        &self,
        options: &Options,
        infers: bool,
        solver: Option<&Solver>,
    ) -> Vec<Termination> {
        if !options.termination {
            return vec![];
        }
        let Annotations { variants, contracts, .. } =
            self.imp().map(Annotations::of).unwrap_or_default();
        termination::decide(
            self.cfg(),
            &termination::Request { options, variants, contracts, infers, solver },
        )
    }

    /// Proves that a run is right as far as it goes.
    fn verify_partially(&self, request: Request<'_>) -> Result<Verification<'_>, UnknownDomain> {
        let Request { inference, annotations_only, options, solver } = request;
        let task = Task { program: self.cfg(), tree: self.imp(), annotations_only };
        let as_written = match inference {
            Inference::Never => Some(task.prove(solver)),
            Inference::AsNeeded => task.try_quickly(),
            Inference::Always => None,
        };
        if let Some(mut proof) = as_written {
            self.prove_with_arrays(&mut proof.conditions, Guessing::Written, options);
            return Ok(Verification { program: self, proof, analysis: None });
        }
        let analysis = self.analyze(options)?;
        let mut proof = task.prove_with(&analysis.certificates(), solver);
        self.prove_with_arrays(&mut proof.conditions, Guessing::All, options);
        add_failing_runs(&mut proof.conditions, &analysis);
        Ok(Verification { program: self, proof, analysis: Some(analysis) })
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
