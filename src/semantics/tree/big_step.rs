//! Natural semantics: `⟨S, σ⟩ ⇓ σ'` says that `S`, started in `σ`, ends in `σ'`.
//!
//! ```text
//! assign        ⟨e, σ⟩ ⇓ n                                    ⊢  ⟨x := e, σ⟩ ⇓ σ[n/x]
//! seq           ⟨S1, σ⟩ ⇓ σ'     ⟨S2, σ'⟩ ⇓ σ''                ⊢  ⟨S1; S2, σ⟩ ⇓ σ''
//! if-true       ⟨b, σ⟩ ⇓ true    ⟨S1, σ⟩ ⇓ σ'                  ⊢  ⟨if b then S1 else S2, σ⟩ ⇓ σ'
//! if-false      ⟨b, σ⟩ ⇓ false   ⟨S2, σ⟩ ⇓ σ'                  ⊢  ⟨if b then S1 else S2, σ⟩ ⇓ σ'
//! while-false   ⟨b, σ⟩ ⇓ false                                ⊢  ⟨W, σ⟩ ⇓ σ
//! while-true    ⟨b, σ⟩ ⇓ true    ⟨S, σ⟩ ⇓ σ'    ⟨W, σ'⟩ ⇓ σ''   ⊢  ⟨W, σ⟩ ⇓ σ''
//! while-break   ⟨b, σ⟩ ⇓ true    ⟨S, σ⟩ ⇓ break σ'             ⊢  ⟨W, σ⟩ ⇓ σ'
//! ```
//!
//! Here `W` is `while b do S`. A result may carry a [`Signal`], which cuts a sequence short.

use super::derivation::Derivation;
use super::evaluate::{Evaluator, Signal, axiom};
use super::state::Run;
use crate::syntax::imp::ast::{Block, If, Loop, Statement, StatementKind};
use crate::syntax::print::Phrase;

type Prover<'s, 'a, 'd> = Evaluator<'s, 'a, &'d mut Derivation>;

pub fn run(mut prover: Prover) -> Run<()> {
    let program = prover.state.program;
    prover.sequence(&program.body).map(drop)
}

impl Prover<'_, '_, '_> {
    fn sequence(&mut self, block: &Block) -> Run<Signal> {
        let statements = &block.statements[..];
        if let [only] = statements {
            return self.statement(only);
        }
        let rule = if statements.is_empty() { "skip" } else { "seq" };
        self.derive(rule, Phrase::Statements(statements), |prover| {
            for statement in statements {
                match prover.statement(statement)? {
                    Signal::Normal => {}
                    abrupt => return Ok(abrupt),
                }
            }
            Ok(Signal::Normal)
        })
    }

    fn statement(&mut self, statement: &Statement) -> Run<Signal> {
        let phrase = Phrase::Statements(std::slice::from_ref(statement));
        match &statement.kind {
            StatementKind::Block(block) => self.sequence(block),
            StatementKind::If(branch) => self.derive("if", phrase, |prover| prover.branch(branch)),
            StatementKind::Loop(it) if it.init.statements.is_empty() => self.repeat(it),
            StatementKind::Loop(it) => self.derive("for", phrase, |prover| {
                prover.sequence(&it.init)?;
                prover.repeat(it)
            }),
            _ => self.derive(axiom(statement), phrase, |prover| prover.perform(statement)),
        }
    }

    fn branch(&mut self, branch: &If) -> Run<Signal> {
        if self.test(&[], &branch.condition)? {
            self.witness.name_rule("if-true");
            self.sequence(&branch.then)
        } else {
            self.witness.name_rule("if-false");
            branch.otherwise.as_ref().map_or(Ok(Signal::Normal), |block| self.sequence(block))
        }
    }

    /// The last premise of `while-true` has the result of its conclusion. So it is derived by going
    /// round again, not by a call, and all the judgements on this loop are closed at the end.
    fn repeat(&mut self, it: &Loop) -> Run<Signal> {
        let outside = self.witness.depth();
        let signal = loop {
            self.witness.open("while", Phrase::Loop(it), self.state);
            if !self.test(&it.invariants, &it.condition)? {
                self.witness.name_rule("while-false");
                break Signal::Normal;
            }
            self.witness.name_rule("while-true");
            match self.sequence(&it.body)? {
                Signal::Normal | Signal::Continue if it.step.statements.is_empty() => {}
                Signal::Normal | Signal::Continue => drop(self.sequence(&it.step)?),
                Signal::Break => {
                    self.witness.name_rule("while-break");
                    break Signal::Normal;
                }
                Signal::Halt => {
                    self.witness.name_rule("while-halt");
                    break Signal::Halt;
                }
            }
        };
        self.witness.close_to(outside, signal, self.state);
        Ok(signal)
    }

    /// Derives one judgement from its `premises`.
    fn derive(
        &mut self,
        rule: &'static str,
        phrase: Phrase,
        premises: impl FnOnce(&mut Self) -> Run<Signal>,
    ) -> Run<Signal> {
        let outside = self.witness.depth();
        self.witness.open(rule, phrase, self.state);
        let signal = premises(self)?;
        self.witness.close_to(outside, signal, self.state);
        Ok(signal)
    }
}
