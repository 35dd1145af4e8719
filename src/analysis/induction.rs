//! Proofs beyond every domain: invariants are guessed from assertions and from runs, and the proof
//! checker keeps those that it shows to be inductive.

use std::collections::BTreeSet;

use impcheck_domains::{Cond, Expr, Op, Var};

use super::evidence::Evidence;
use crate::cfg::{BlockId, CheckId, FunctionId, Instruction, Mark, Program, Scopes};
use crate::engine::Body;
use crate::proof::{Certificate, HintedProof, Place, prove_with_hints};
use crate::trials::guess_equalities;

/// The most variables that one polynomial may relate.
const MAX_VARIABLES: usize = 9;

/// Checks that the proof checker has proved on the graphs of the first stage.
pub struct Induction {
    proof: HintedProof,
    /// The invariants that no stage knew, each at the place where it holds in every context.
    news: Vec<(Mark, Cond)>,
}

impl Induction {
    pub const NAME: &str = "induction";

    /// Gives nothing unless one of `open` is proved.
    pub fn attempt(
        program: &Program,
        evidence: &Evidence,
        open: &[CheckId],
        allowance: u64,
    ) -> Option<Induction> {
        let certificates = evidence.certificates(program);
        let all = certificates.iter().flat_map(|it| &it.summaries);
        let known: Vec<_> =
            all.flat_map(|it| it.invariants.iter().map(|own| (it.function, own))).collect();
        let heads = marked_heads(evidence);
        let proof = prove_with_hints(
            program,
            &certificates,
            &polynomials(program, &heads),
            open,
            allowance,
        );

        let mut news = vec![];
        for &Head { function, block, mark } in &heads {
            let contexts = certificates[0].summaries.iter().zip(&proof.summaries);
            let mut contexts =
                contexts.filter(|(old, _)| old.function == function).map(|it| &it.1.invariants);
            let is_new = |cond: &Cond| {
                !known.iter().any(|(of, (at, old))| {
                    (*of, *at) == (function, block) && old.conjuncts().contains(cond)
                })
            };
            let first =
                contexts.next().into_iter().flatten().filter(|it| it.0 == block && is_new(&it.1));
            let shared =
                first.filter(|clause| contexts.clone().all(|other| other.contains(clause)));
            if heads.iter().filter(|other| other.mark == mark).count() == 1 {
                news.extend(shared.map(|(_, cond)| (mark, cond.clone())));
            }
        }
        (!proof.proved.is_empty()).then_some(Induction { proof, news })
    }

    pub fn proves(&self, id: CheckId) -> bool {
        self.proof.proved.binary_search(&id).is_ok()
    }

    /// The new invariants at `mark` that speak of `vars`, which are sorted, and of nothing else.
    pub fn describe(&self, mark: Mark, vars: &[Var]) -> impl Iterator<Item = &Cond> {
        self.news.iter().filter(move |it| it.0 == mark).map(|(_, cond)| cond).filter(|cond| {
            let mut is_within = is_plain(cond);
            cond.for_each_var(&mut |var| is_within &= vars.binary_search(&var).is_ok());
            is_within
        })
    }

    /// Its certificate, given that of the first stage.
    pub fn certificate<'a>(&self, first: Certificate<'a>) -> Certificate<'a> {
        self.proof.certificate(Induction::NAME, first)
    }
}

/// Whether `cond` can be written with the operators that a shown invariant may use.
fn is_plain(cond: &Cond) -> bool {
    fn is_polynomial(expr: &Expr) -> bool {
        match expr {
            Expr::Const(_) | Expr::Var(_) => true,
            Expr::Binary(op, operands) => {
                matches!(op, Op::Add | Op::Sub | Op::Mul) && operands.iter().all(is_polynomial)
            }
            Expr::Wrap(..) => false,
        }
    }
    match cond {
        Cond::Compare(_, sides) => sides.iter().all(is_polynomial),
        Cond::All(parts) | Cond::Any(parts) => parts.iter().all(is_plain),
        Cond::Bool(_) | Cond::Fits(..) | Cond::Not(_) => false,
    }
}

/// The head of a loop that begins with the mark of a statement.
struct Head {
    function: FunctionId,
    block: BlockId,
    mark: Mark,
}

/// Those in the functions that are called.
fn marked_heads(evidence: &Evidence) -> Vec<Head> {
    let first = &evidence.whole[0];
    let called: BTreeSet<_> = first.solution.summaries.iter().map(|it| it.function).collect();
    let mut heads = vec![];
    for function in called {
        let Body { graph, order, .. } = &first.region.bodies[&function];
        for block in order.loops.iter().map(|each| order.head(each)) {
            if let Some(&Instruction::Mark(mark @ Mark::Before(_))) =
                graph[block].instructions.first()
            {
                heads.push(Head { function, block, mark });
            }
        }
    }
    heads
}

fn polynomials(program: &Program, heads: &[Head]) -> Vec<(FunctionId, Place, Cond)> {
    let scopes = Scopes::new(program);
    let place = |&Head { mark, .. }: &Head| {
        let mut vars = if let Mark::Before(id) = mark { scopes.relevant(id) } else { vec![] };
        vars.truncate(MAX_VARIABLES);
        (mark, vars)
    };
    let guesses = guess_equalities(program, &heads.iter().map(place).collect::<Vec<_>>());
    let by_head = heads.iter().zip(guesses);
    by_head
        .flat_map(|(head, all)| {
            all.into_iter().map(|guess| (head.function, Place::Loop(head.block), guess))
        })
        .collect()
}
