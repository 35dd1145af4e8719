//! Uses a program's own assertions as guesses at its loop invariants.

use impcheck_domains::{Cond, Interval, Var, work};
use rustc_hash::FxHashSet;

use super::checker::Checker;
use super::generate::{Invariant, Purpose, Subject};
use super::logic::Answer;
use super::prover::{Induction, Prover};
use crate::cfg::{BlockId, CheckId, CheckKind, Graph, Instruction, Program};

/// The most guesses for one loop.
const MAX_GUESSES: usize = 24;
/// How many blocks before and after a loop are searched for assertions.
const NEIGHBOURHOOD: usize = 12;
/// The checker's units of work in one unit of the analysis's.
const FUEL_PER_WORK: u64 = 4;

/// What [`prove_with_hints`] has shown.
pub struct HintedProof {
    /// Inductive together, and enough to prove the checks. Several may share a head.
    pub invariants: Vec<(BlockId, Cond)>,
    /// Sorted.
    pub proved: Vec<CheckId>,
}

/// Proves what it can of the `open` checks of a graph with no calls, within `allowance` on the work
/// meter. It assumes the `known` invariants and the program's assertions at the heads of loops, but
/// only those that it shows to be inductive.
pub fn prove_with_hints(
    program: &Program,
    graph: &Graph,
    ranges: &[Interval],
    known: &[(BlockId, Cond)],
    open: &[CheckId],
    allowance: u64,
) -> HintedProof {
    let subject = Subject::new(program, graph, ranges);
    let fuel = allowance.saturating_mul(FUEL_PER_WORK);
    let mut prover = Prover::with_fuel(program, fuel);
    let guesses = distinct(conjuncts(known).chain(from_assertions(&subject)));
    let Induction { kept, conditions, .. } = prover.keep_inductive(&subject, guesses, 0);
    let checker = Checker::new(&conditions.logic);
    let mut proved: FxHashSet<_> = open.iter().copied().collect();
    for (purpose, claim) in &conditions.list {
        if let Purpose::Check(id) = purpose
            && proved.contains(id)
            && prover.decide(&checker, claim).answer != Answer::Valid
        {
            proved.remove(id);
        }
    }
    work::charge(((fuel - prover.fuel_left()) / FUEL_PER_WORK) as usize);
    let mut proved: Vec<_> = proved.into_iter().collect();
    proved.sort_unstable();
    HintedProof { invariants: kept.into_iter().map(|it| (it.head, it.cond)).collect(), proved }
}

/// Splits invariants, so that a part that fails does not take the others with it.
pub fn conjuncts(invariants: &[(BlockId, Cond)]) -> impl Iterator<Item = Invariant> {
    invariants.iter().flat_map(|(head, cond)| {
        cond.conjuncts().iter().map(|part| Invariant { head: *head, cond: part.clone() })
    })
}

/// Keeps the first of each.
pub fn distinct(invariants: impl Iterator<Item = Invariant>) -> Vec<Invariant> {
    let mut seen = FxHashSet::default();
    invariants.filter(|it| seen.insert(it.clone())).collect()
}

/// For each loop, the conjuncts of the assertions in it and near it that speak of what it writes.
pub fn from_assertions(subject: &Subject<'_>) -> Vec<Invariant> {
    let Subject { program, graph, order, .. } = subject;
    let is_assertion = |id: &CheckId| {
        program.checks.get(id.index()).is_some_and(|it| it.kind == CheckKind::Assertion)
    };
    let mut guesses = vec![];
    for this in &order.loops {
        let (written, head) = (subject.written(this), order.head(this));
        let before = order.blocks[..this.blocks.start].iter().rev().take(NEIGHBOURHOOD);
        let later =
            order.blocks[this.blocks.start..].iter().take(this.blocks.len() + NEIGHBOURHOOD);
        let instructions = later.chain(before).flat_map(|&block| graph[block].instructions.iter());
        let parts = instructions.flat_map(|each| match each {
            Instruction::Check(id, cond) if is_assertion(id) => cond.conjuncts(),
            _ => &[],
        });
        let own = distinct(
            parts
                .filter(|it| mentions(it, &written))
                .map(|cond| Invariant { head, cond: cond.clone() }),
        );
        guesses.extend(own.into_iter().take(MAX_GUESSES));
    }
    guesses
}

/// Whether `cond` speaks of one of `vars`, which are sorted.
pub fn mentions(cond: &Cond, vars: &[Var]) -> bool {
    let mut is_mentioned = false;
    cond.for_each_var(&mut |var| is_mentioned |= vars.binary_search(&var).is_ok());
    is_mentioned
}
