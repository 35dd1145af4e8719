//! All that has been found out about a program, and the verdicts that follow from it.

use impcheck_domains::{AnyDomain, Cond, Int, Interval};

use super::induction::Induction;
use super::stage::Stage;
use crate::cfg::{CheckId, CheckKind, Mark, Program, StatementId};
use crate::engine::Arrival;
use crate::proof::Certificate;
use crate::source::Span;
use crate::trials::Witnesses;

/// What is known of a check.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It holds whenever it is reached.
    Proved,
    /// No run reaches it.
    Unreachable,
    /// It was neither proved nor seen to fail.
    Unknown,
    /// The interpreter has failed it.
    Violated {
        /// The arbitrary choices of that run, in order.
        inputs: Vec<Int>,
    },
}

/// A check and its verdict.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CheckResult {
    /// What it guards against.
    pub kind: CheckKind,
    /// The assertion or operation.
    pub span: Span,
    /// What is known of it.
    pub verdict: Verdict,
    /// The first set-up to show that it never fails, if one did.
    pub proved_by: Option<String>,
}

/// Each stage is sound by itself, so whatever one of them rules out is ruled out.
pub struct Evidence {
    /// By variable, those that inlining added too.
    pub ranges: Vec<Interval>,
    /// The first covers the whole program.
    pub stages: Vec<Stage>,
    pub inductions: Vec<Induction>,
    pub witnesses: Witnesses,
}

impl Evidence {
    pub fn reaches(&self, mark: Mark) -> bool {
        self.stages.iter().all(|stage| stage.solution.survey.reaches(mark))
    }

    /// Whether a loop's test is known to be true whenever it is reached in this way.
    pub fn is_true_on(&self, arrival: Arrival, id: StatementId) -> bool {
        self.stages.iter().any(|stage| stage.solution.survey.is_true_on(arrival, id))
    }

    /// The state of each stage at `mark`, if it was kept.
    pub fn states(&self, mark: Mark) -> impl Iterator<Item = (&Stage, &AnyDomain)> {
        self.stages
            .iter()
            .filter_map(move |stage| Some((stage, stage.solution.survey.state(mark)?)))
    }

    /// A check's condition, and the states in which the best stage on the whole program doubts it.
    pub fn doubt(&self, id: CheckId) -> Option<&(Cond, AnyDomain)> {
        let mut whole = self.stages.iter().rev().filter(|stage| stage.subject.targets.is_none());
        whole.find_map(|stage| stage.solution.survey.doubts.get(&id))
    }

    pub fn may_pass(&self, id: CheckId) -> bool {
        self.stages.iter().filter_map(|stage| stage.facts(id)).all(|facts| facts.may_pass)
    }

    /// Whether more work could change the verdict.
    pub fn is_open(&self, id: CheckId) -> bool {
        self.prover(id).is_none() && !self.witnesses.contains_key(&id)
    }

    pub fn result(&self, program: &Program, id: CheckId) -> CheckResult {
        let (check, prover) = (&program[id], self.prover(id));
        let verdict = match (self.witnesses.get(&id), prover) {
            (Some(inputs), _) => Verdict::Violated { inputs: inputs.clone() },
            (None, Some(_)) if !self.may_pass(id) => Verdict::Unreachable,
            (None, Some(_)) if !check.is_opaque => Verdict::Proved,
            (None, _) => Verdict::Unknown,
        };
        let prover = prover.filter(|_| matches!(verdict, Verdict::Proved | Verdict::Unreachable));
        let proved_by = prover.map(str::to_owned);
        CheckResult { kind: check.kind, span: check.span, verdict, proved_by }
    }

    /// The names of the set-ups that the results rest on, cheapest first.
    pub fn setups(&self) -> Vec<&str> {
        let mut names = vec![];
        for stage in &self.stages {
            if !names.contains(&&*stage.setup) {
                names.push(&*stage.setup);
            }
        }
        names.extend(self.inductions.first().map(|_| Induction::NAME));
        names
    }

    pub fn certificates(&self, program: &Program) -> Vec<Certificate<'_>> {
        let of_stages = self.stages.iter().map(|stage| stage.certificate(program, &self.ranges));
        of_stages.chain(self.inductions.iter().map(|it| it.certificate(program, self))).collect()
    }

    fn prover(&self, id: CheckId) -> Option<&str> {
        let by_induction = self.inductions.iter().any(|it| it.proves(id));
        let stage = self.stages.iter().find(|stage| stage.proves(id));
        stage.map(|stage| &*stage.setup).or(by_induction.then_some(Induction::NAME))
    }
}
