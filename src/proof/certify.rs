//! Checks what an analysis claims, from its summaries and loop invariants alone.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::certificate::Certificate;
use super::checker::Checker;
use super::condition::Kind;
use super::generate::Purpose;
use super::houdini::keep_inductive;
use super::logic::{Answer, Logic};
use super::outline::{ClauseId, Outline, Place};
use super::prover::Prover;
use super::solver::SmtSolver;
use crate::cfg::{CheckKind, Mark, Program};
use crate::source::Span;

const UNMODELLED: &str =
    "but that rests on memory, floats or callers, which the checker does not model";

/// How much of an analysis has been confirmed independently of its domains.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Certification {
    /// The checks that are said never to fail, but for the next.
    pub checks: Tally,
    /// Those of the kinds `null`, `bounds`, `lifetime`, `free`, `pointer` and `conversion`.
    #[serde(skip_serializing_if = "Tally::is_empty")]
    pub memory_checks: Tally,
    /// The invariants, one for each configuration at each loop.
    pub invariants: Tally,
    /// The summaries, one for each function in each context in which it was analyzed.
    pub summaries: Tally,
    /// The statements that are said to be unreachable.
    pub unreachable: Tally,
    /// The variants and the recurrent sets.
    #[serde(skip_serializing_if = "Tally::is_empty")]
    pub termination: Tally,
    /// Each claim that is not confirmed, in source order: its place, and why.
    #[serde(skip)]
    pub gaps: Vec<(Span, String)>,
    /// The same for the claims that rest on what the checker does not model.
    #[serde(skip)]
    pub(crate) unmodelled: Vec<(Span, String)>,
    /// The same for all that are among the `memory_checks`.
    #[serde(skip)]
    pub(crate) memory_gaps: Vec<(Span, String)>,
}

/// A number of claims, and how many of them are confirmed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Tally {
    /// The claims that were made.
    pub claimed: usize,
    /// Those that are confirmed.
    pub certified: usize,
}

impl Certification {
    /// Whether every claim is confirmed. The `memory_checks` are counted apart.
    pub fn is_complete(&self) -> bool {
        self.gaps.is_empty() && self.unmodelled.is_empty()
    }

    /// Adds a check that `setup` has proved, and that no certificate claims.
    pub(crate) fn add_unmodelled_check(&mut self, kind: CheckKind, span: Span, setup: &str) {
        let message = format!("`{setup}` says that {}, {UNMODELLED}", Kind::Check(kind).claim());
        self.tally_of(kind).count(false);
        let list = if kind.is_of_memory() { &mut self.memory_gaps } else { &mut self.unmodelled };
        list.push((span, message));
    }

    pub(crate) fn tally_of(&mut self, kind: CheckKind) -> &mut Tally {
        if kind.is_of_memory() { &mut self.memory_checks } else { &mut self.checks }
    }

    /// The same for a dead statement. One that continues a run of them needs no `span`.
    pub(crate) fn add_unmodelled_statement(&mut self, span: Option<Span>) {
        self.unreachable.count(false);
        self.unmodelled
            .extend(span.map(|it| (it, format!("this is said never to be reached, {UNMODELLED}"))));
    }

    /// Adds loops and recursions that are decided. None is until the checker has accepted its evidence.
    pub(crate) fn count_termination(&mut self, decided: usize) {
        self.termination = Tally { claimed: decided, certified: decided };
    }
}

impl Tally {
    fn is_empty(&self) -> bool {
        self.claimed == 0
    }

    pub(crate) fn count(&mut self, is_certified: bool) {
        self.claimed += 1;
        self.certified += usize::from(is_certified);
    }
}

struct Certifier<'a> {
    program: &'a Program,
    prover: Prover<'a>,
    result: Certification,
    /// Each claim on a check or a place: a configuration that makes it, and the best answer so far. There
    /// is no answer if a premise failed.
    claims: FxHashMap<Purpose, (&'a str, Option<Answer>)>,
}

/// A claim is certified if one of the certificates that make it proves it. The first covers the
/// whole program, and the others may assume its summaries.
pub fn certify<'a>(
    program: &'a Program,
    certificates: &[Certificate<'a>],
    solver: Option<&'a SmtSolver>,
) -> Certification {
    let mut certifier = Certifier {
        program,
        prover: Prover::new(program, solver),
        result: Certification::default(),
        claims: FxHashMap::default(),
    };
    let Some((first, later)) = certificates.split_first() else { return certifier.result };
    let is_founded = certifier.examine(first, true);
    later.iter().for_each(|each| _ = certifier.examine(each, is_founded));
    certifier.conclude()
}

impl<'a> Certifier<'a> {
    /// Confirms nothing unless what the certificate rests on `is_founded`. Says whether its summaries
    /// and premises hold.
    fn examine(&mut self, certificate: &Certificate<'a>, mut is_founded: bool) -> bool {
        let mut outline = Outline::of_certificate(self.program, certificate, None);
        let dropped = keep_inductive(&mut outline, &mut self.prover);
        outline.unreachable.extend(&certificate.unreachable);

        let checks = certificate.proved.iter().map(|&id| Purpose::Check(id));
        let claims =
            checks.chain(certificate.unreachable.iter().map(|&it| Purpose::Unreachable(it)));
        let is_open = |claim: &Purpose| {
            self.claims.get(claim).is_none_or(|(_, it)| *it != Some(Answer::Valid))
        };
        let claims = claims.filter(|it| self.is_listed(it) && is_open(it));
        let mut answers: FxHashMap<_, _> = claims.map(|it| (it, Answer::Valid)).collect();
        for &unit in &outline.units {
            let mut logic = Logic::default();
            let conditions = outline.conditions(unit, &mut logic);
            let checker = Checker::new(&logic);
            for (purpose, claim) in &conditions.list {
                if let Some(answer @ Answer::Valid) = answers.get_mut(purpose) {
                    *answer = self.prover.decide(&checker, claim).answer;
                } else if let Purpose::Premise(id) = *purpose
                    && self.prover.decide(&checker, claim).answer != Answer::Valid
                {
                    is_founded = false;
                    let message = format!(
                        "what `{}` assumed of the calls and static variables here is not certified, so none of its results is",
                        certificate.setup
                    );
                    self.result.gaps.push((outline.function_span(id), message));
                }
            }
        }
        for (claim, answer) in answers {
            let answer = Some(answer).filter(|_| is_founded);
            self.claims.insert(claim, (certificate.setup, answer));
        }
        self.count_clauses(certificate.setup, &outline, &dropped, is_founded);
        let is_invariant = |id: ClauseId| matches!(outline.clauses[id].place, Place::Loop(_));
        is_founded && dropped.iter().all(|&(id, _)| is_invariant(id))
    }

    fn is_listed(&self, claim: &Purpose) -> bool {
        let Purpose::Check(id) = claim else { return true };
        let check = self.program.checks.get(id.index());
        check.is_some_and(|it| it.kind != CheckKind::Unset && !it.is_opaque)
    }

    fn count_clauses(
        &mut self,
        setup: &str,
        outline: &Outline<'_>,
        dropped: &[(ClauseId, Answer)],
        is_founded: bool,
    ) {
        let dropped = dropped.iter().rev().map(|(id, answer)| (&outline.clauses[*id], answer));
        let first_dropped: FxHashMap<_, _> =
            dropped.map(|(it, answer)| ((it.instance, it.place), (&it.cond, answer))).collect();
        let Certification { invariants, summaries, gaps, .. } = &mut self.result;
        let mut holds = |id, place, span: &dyn Fn() -> Span| {
            let Some(&(cond, answer)) = first_dropped.get(&(id, place)) else { return is_founded };
            let (noun, owner) = match place {
                Place::Pre => ("precondition", "function"),
                Place::Post => ("postcondition", "function"),
                Place::Loop(_) => ("invariant", "loop"),
            };
            let problem = match (place, answer) {
                (Place::Loop(_), Answer::Unknown) => "could not be shown to be inductive",
                (Place::Loop(_), _) => "is not inductive",
                (_, Answer::Unknown) => "could not be shown to hold",
                _ => "does not hold",
            };
            let cond = self.program.show(cond);
            let found = format!("which `{setup}` found for this {owner}");
            gaps.push((span(), format!("the {noun} `{cond}`, {found}, {problem}")));
            false
        };
        for (id, instance) in outline.instances.iter().enumerate() {
            for each in &instance.order.loops {
                let head = Place::Loop(instance.order.head(each));
                invariants.count(holds(id, head, &|| outline.loop_span(id, each)));
            }
            if instance.function != self.program.entry && !instance.is_inlined {
                let span = || outline.function_span(id);
                summaries.count(holds(id, Place::Pre, &span) & holds(id, Place::Post, &span));
            }
        }
    }

    fn conclude(self) -> Certification {
        let Certifier { program, prover, mut result, claims } = self;
        let is_gap = |mark| {
            claims
                .get(&Purpose::Unreachable(mark))
                .is_some_and(|(_, it)| *it != Some(Answer::Valid))
        };
        let mut gaps: BTreeSet<_> = result.gaps.drain(..).collect();
        for (claim, (setup, answer)) in &claims {
            let is_of_memory =
                matches!(*claim, Purpose::Check(id) if program[id].kind.is_of_memory());
            let (tally, span, statement, is_implied) = match *claim {
                Purpose::Check(id) => (
                    result.tally_of(program[id].kind),
                    program[id].span,
                    Kind::Check(program[id].kind).claim(),
                    false,
                ),
                Purpose::Unreachable(Mark::Before(id)) => {
                    let earlier = program.previous_statement(id).or(program[id].parent);
                    let continues_a_gap = earlier.is_some_and(|it| is_gap(Mark::Before(it)));
                    (
                        &mut result.unreachable,
                        program[id].span,
                        "this is never reached",
                        continues_a_gap,
                    )
                }
                _ => (&mut Tally::default(), Span::default(), "the program never ends", false),
            };
            tally.count(*answer == Some(Answer::Valid));
            let problem = match answer {
                Some(Answer::Valid) | None => continue,
                _ if is_implied => continue,
                Some(Answer::Invalid(_)) => "that does not follow from the certified invariants",
                Some(Answer::Unknown) => "the checker can neither prove nor refute that",
            };
            let gap = (span, format!("`{setup}` says that {statement}, but {problem}"));
            if is_of_memory {
                result.memory_gaps.push(gap);
            } else {
                gaps.insert(gap);
            }
        }
        gaps.extend(prover.failure.map(|failure| (Span::default(), failure.to_string())));
        Certification { gaps: gaps.into_iter().collect(), ..result }
    }
}
