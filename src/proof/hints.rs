//! Proves checks that no domain could, from guesses that the checker shows to be inductive.

use std::collections::BTreeSet;

use impcheck_domains::{Cond, Var, work};

use super::certificate::{Certificate, Summary};
use super::checker::Checker;
use super::generate::Purpose;
use super::guesses::{self, Guess};
use super::houdini::keep_inductive;
use super::logic::{Answer, Logic};
use super::outline::{Outline, Place};
use super::prover::Prover;
use crate::cfg::{BlockId, CheckId, Program};

/// The checker's units of work in one unit of the analysis's.
pub(super) const FUEL_PER_WORK: u64 = 4;
/// The most instructions in further copies of functions that are inlined.
const MAX_INLINED: usize = 3_000;

/// What [`prove_with_hints`] has shown.
pub struct HintedProof {
    /// One for each summary of the first certificate. They are inductive together.
    pub summaries: Vec<ProvedSummary>,
    /// Sorted.
    pub proved: Vec<CheckId>,
}

/// New values for these fields of a [`Summary`].
pub struct ProvedSummary {
    pub pre: Cond,
    pub post: Cond,
    /// Each is one conjunct.
    pub invariants: Vec<(BlockId, Cond)>,
    shadows: Vec<(Var, Var)>,
    is_inlined: bool,
}

/// Proves what it can of the `open` checks, within `allowance` on the work meter.
///
/// It works on the graphs of the first certificate, which covers the whole program, and takes their
/// premises for granted. As guesses it uses the clauses of all certificates, the `hints`, and the
/// program's assertions.
pub fn prove_with_hints(
    program: &Program,
    certificates: &[Certificate<'_>],
    hints: &[Guess],
    open: &[CheckId],
    allowance: u64,
) -> HintedProof {
    let mut outline = Outline::of_certificate(program, &certificates[0], Some(MAX_INLINED));
    outline.guess_everywhere(&guesses::from_certificates(&certificates[1..]), &certificates[1..]);
    outline.guess_everywhere(hints, &[]);
    outline.guess_from_assertions();
    let fuel = allowance.saturating_mul(FUEL_PER_WORK);
    let mut prover = Prover::with_fuel(program, fuel);
    keep_inductive(&mut outline, &mut prover);

    let mut proved: BTreeSet<_> = open.iter().copied().collect();
    for &unit in &outline.units {
        let mut logic = Logic::default();
        let conditions = outline.conditions(unit, &mut logic);
        let checker = Checker::new(&logic);
        for (purpose, claim) in &conditions.list {
            if let Purpose::Check(id) = purpose
                && proved.contains(id)
                && prover.decide(&checker, claim).answer != Answer::Valid
            {
                proved.remove(id);
            }
        }
    }
    work::charge(((fuel - prover.fuel_left()) / FUEL_PER_WORK) as usize);

    let summaries = outline.instances.iter().enumerate().map(|(id, instance)| {
        let at = |place| outline.at(id, place).map(|(_, cond)| cond.clone());
        let heads = instance.order.loops.iter().map(|each| instance.order.head(each));
        ProvedSummary {
            pre: Cond::all(at(Place::Pre)),
            post: Cond::all(at(Place::Post)),
            invariants: heads.flat_map(|it| at(Place::Loop(it)).map(move |c| (it, c))).collect(),
            shadows: instance.shadows.clone(),
            is_inlined: instance.is_inlined,
        }
    });
    HintedProof { summaries: summaries.collect(), proved: proved.into_iter().collect() }
}

impl HintedProof {
    /// Its own certificate, given the `first` of those that it was made from.
    pub fn certificate<'a>(&self, setup: &'a str, first: Certificate<'a>) -> Certificate<'a> {
        let summaries =
            first.summaries.into_iter().zip(&self.summaries).map(|(old, new)| Summary {
                pre: new.pre.clone(),
                post: new.post.clone(),
                invariants: new.invariants.clone(),
                shadows: new.shadows.clone(),
                is_inlined: new.is_inlined,
                ..old
            });
        let (summaries, proved) = (summaries.collect(), self.proved.clone());
        Certificate { setup, summaries, proved, unreachable: vec![], ..first }
    }
}
