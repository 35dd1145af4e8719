//! Checks what an analysis claims, from its loop invariants alone.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::certificate::Certificate;
use super::checker::Checker;
use super::condition::Kind;
use super::generate::{Invariant, Purpose, Subject};
use super::hints;
use super::logic::Answer;
use super::prover::Prover;
use super::solver::Solver;
use crate::cfg::{CheckId, CheckKind, Mark, Program};
use crate::source::Span;

/// How much of an analysis has been confirmed independently of its domains.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Certification {
    /// The checks that are said never to fail.
    pub checks: Tally,
    /// The invariants, one for each set-up at each loop.
    pub invariants: Tally,
    /// The statements that are said to be unreachable.
    pub unreachable: Tally,
    /// Each claim that is not confirmed, in source order: its place, and why.
    #[serde(skip)]
    pub gaps: Vec<(Span, String)>,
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
    /// Whether every claim is confirmed.
    pub fn is_complete(&self) -> bool {
        self.gaps.is_empty()
    }
}

impl Tally {
    fn count(&mut self, is_certified: bool) {
        self.claimed += 1;
        self.certified += usize::from(is_certified);
    }
}

struct Certifier<'a> {
    program: &'a Program,
    prover: Prover<'a>,
    result: Certification,
    /// Each claim on a check or a place: a set-up that makes it, and the best answer so far.
    claims: FxHashMap<Purpose, (&'a str, Answer)>,
    /// Whether all that was assumed of functions has been confirmed.
    contracts_hold: bool,
}

/// A claim is certified if one of the set-ups that make it has invariants that prove it.
pub fn certify<'a>(
    program: &'a Program,
    certificates: &[Certificate<'a>],
    solver: Option<&'a Solver>,
) -> Certification {
    let mut certifier = Certifier {
        program,
        prover: Prover::new(program, solver),
        result: Certification::default(),
        claims: FxHashMap::default(),
        contracts_hold: true,
    };
    certificates.iter().for_each(|each| certifier.examine(each));
    certifier.conclude()
}

impl<'a> Certifier<'a> {
    fn examine(&mut self, certificate: &Certificate<'a>) {
        let mut subject = Subject::new(self.program, certificate.graph, certificate.ranges);
        subject.unreachable.extend(&certificate.unreachable);
        let invariants = hints::distinct(hints::conjuncts(&certificate.invariants));
        let induction = self.prover.keep_inductive(&subject, invariants, 0);
        self.count_invariants(certificate.setup, &subject, &induction.dropped);

        let checks = certificate.proved.iter().map(|&id| Purpose::Check(id));
        let claims =
            checks.chain(certificate.unreachable.iter().map(|&mark| Purpose::Unreachable(mark)));
        let is_open =
            |claim: &Purpose| self.claims.get(claim).is_none_or(|(_, it)| *it != Answer::Valid);
        let mut answers: FxHashMap<_, _> = claims
            .filter(|it| self.is_listed(it) && is_open(it))
            .map(|it| (it, Answer::Valid))
            .collect();
        let checker = Checker::new(&induction.conditions.logic);
        for (purpose, claim) in &induction.conditions.list {
            if matches!(purpose, Purpose::Check(id) if id.index() >= self.program.checks.len()) {
                self.contracts_hold &= self.prover.decide(&checker, claim).answer == Answer::Valid;
            } else if let Some(answer @ Answer::Valid) = answers.get_mut(purpose) {
                *answer = self.prover.decide(&checker, claim).answer;
            }
        }
        self.claims.extend(
            answers.into_iter().map(|(claim, answer)| (claim, (certificate.setup, answer))),
        );
    }

    fn is_listed(&self, claim: &Purpose) -> bool {
        let Purpose::Check(CheckId(id)) = claim else { return true };
        self.program
            .checks
            .get(*id as usize)
            .is_some_and(|it| it.kind != CheckKind::Unset && !it.is_opaque)
    }

    fn count_invariants(
        &mut self,
        setup: &str,
        subject: &Subject<'_>,
        dropped: &[(Invariant, Answer)],
    ) {
        let first_dropped: BTreeMap<_, _> =
            dropped.iter().rev().map(|(it, answer)| (it.head, (&it.cond, answer))).collect();
        for each in &subject.order.loops {
            let gap = first_dropped.get(&subject.order.head(each));
            self.result.invariants.count(gap.is_none());
            if let Some((cond, answer)) = gap {
                let problem = if **answer == Answer::Unknown {
                    "could not be shown to be inductive"
                } else {
                    "is not inductive"
                };
                let message = format!(
                    "the invariant `{}`, which `{setup}` found for this loop, {problem}",
                    self.program.show(cond)
                );
                self.result.gaps.push((subject.span(each), message));
            }
        }
    }

    fn conclude(self) -> Certification {
        let Certifier { program, prover, mut result, claims, contracts_hold } = self;
        let is_gap = |mark| {
            claims.get(&Purpose::Unreachable(mark)).is_some_and(|(_, it)| *it != Answer::Valid)
        };
        let mut gaps: BTreeSet<_> = result.gaps.drain(..).collect();
        for (claim, (setup, answer)) in &claims {
            let (tally, span, statement, is_implied) = match *claim {
                Purpose::Check(id) => (
                    &mut result.checks,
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
            tally.count(*answer == Answer::Valid && contracts_hold);
            let problem = match answer {
                Answer::Valid => continue,
                _ if is_implied => continue,
                Answer::Invalid(_) => "that does not follow from the certified invariants",
                Answer::Unknown => "the checker can neither prove nor refute that",
            };
            gaps.insert((span, format!("`{setup}` says that {statement}, but {problem}")));
        }
        if !contracts_hold {
            result.invariants.certified = 0;
            let message = "what was assumed of a function's result is not certified, so nothing is";
            gaps.insert((Span::default(), message.to_owned()));
        }
        gaps.extend(prover.failure.map(|failure| (Span::default(), failure.to_string())));
        Certification { gaps: gaps.into_iter().collect(), ..result }
    }
}
