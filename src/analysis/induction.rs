//! Proofs beyond every domain: invariants are guessed from assertions and from runs, and the proof
//! checker keeps those that it shows to be inductive.

use impcheck_domains::{Cond, Expr, Op, Var};

use super::evidence::Evidence;
use crate::cfg::{BlockId, CheckId, Instruction, Mark, Program, Scopes};
use crate::proof::{Certificate, HintedProof, Place, prove_with_hints};
use crate::trials::guess_equalities;

/// The most variables that one polynomial may relate.
const MAX_VARIABLES: usize = 9;

/// Checks that the proof checker has proved on the graph of the first stage.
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
        let known: Vec<_> =
            certificates.iter().flat_map(|it| &it.summaries[0].invariants).collect();
        let heads = marked_heads(evidence);
        let guess = |(head, cond)| (program.entry, Place::Loop(head), cond);
        let guesses: Vec<_> = polynomials(program, &heads).into_iter().map(guess).collect();
        let proof = prove_with_hints(program, &certificates, &guesses, open, allowance);

        let is_new = |(head, cond): &&(BlockId, Cond)| {
            !known.iter().any(|(at, known)| at == head && known.conjuncts().contains(cond))
        };
        let place = |(head, cond): &(BlockId, Cond)| {
            let &(_, mark) = heads.iter().find(|(block, _)| block == head)?;
            (heads.iter().filter(|(_, other)| *other == mark).count() == 1)
                .then(|| (mark, cond.clone()))
        };
        let news = proof.summaries[0].invariants.iter().filter(is_new).filter_map(place).collect();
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

    pub fn certificate<'a>(&self, program: &Program, evidence: &'a Evidence) -> Certificate<'a> {
        let first = evidence.stages[0].certificate(program, &evidence.ranges);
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

/// The heads of loops that begin with the mark of a statement.
fn marked_heads(evidence: &Evidence) -> Vec<(BlockId, Mark)> {
    let subject = &evidence.stages[0].subject;
    let heads = subject.order.loops.iter().map(|each| subject.order.head(each));
    let with_mark = |head: BlockId| match subject.graph[head].instructions.first()? {
        Instruction::Mark(mark @ Mark::Before(_)) => Some((head, *mark)),
        _ => None,
    };
    heads.filter_map(with_mark).collect()
}

fn polynomials(program: &Program, heads: &[(BlockId, Mark)]) -> Vec<(BlockId, Cond)> {
    let scopes = Scopes::new(program);
    let place = |&(_, mark): &(BlockId, Mark)| {
        let mut vars = if let Mark::Before(id) = mark { scopes.relevant(id) } else { vec![] };
        vars.truncate(MAX_VARIABLES);
        (mark, vars)
    };
    let guesses = guess_equalities(program, &heads.iter().map(place).collect::<Vec<_>>());
    let by_head = heads.iter().zip(guesses);
    by_head
        .flat_map(|(&(head, _), guesses)| guesses.into_iter().map(move |guess| (head, guess)))
        .collect()
}
