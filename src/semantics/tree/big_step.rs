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
//! call          ⟨e, σ⟩ ⇓ n       ⟨B, {p = n}⟩ ⇓ τ              ⊢  ⟨f(e), σ⟩ ⇓ τ(r)
//! ```
//!
//! Here `W` is `while b do S`, and `f` has the parameter `p`, the result `r` and the body `B`.
//! A result may carry a [`Signal`], which cuts a sequence short.

use impcheck_domains::Int;

use super::derivation::Derivation;
use super::evaluate::{Evaluator, Rules, Signal, axiom};
use super::state::{Run, State};
use crate::syntax::imp::ast::{Block, Expr, If, Loop, Statement, StatementKind};
use crate::syntax::print::Phrase;

type Prover<'s, 'a, 'd> = Evaluator<'s, 'a, &'d mut Derivation>;

pub fn run(body: &Block, state: &mut State, derivation: &mut Derivation) -> Run<()> {
    Evaluator { state, rules: derivation }.sequence(body).map(drop)
}

impl<'a> Rules<'a> for &mut Derivation {
    fn run_body(prover: &mut Evaluator<'_, 'a, Self>, procedure: usize) -> Run<()> {
        let program = prover.state.program;
        prover.sequence(&program.procedures[procedure].body).map(drop)
    }

    #[inline]
    fn start(&mut self, expr: &Expr, state: &State) {
        self.open_expr(expr, state);
    }

    #[inline]
    fn end(&mut self, expr: &Expr, value: &Int) {
        self.close_expr(expr, value);
    }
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
            self.rules.name_rule("if-true");
            self.sequence(&branch.then)
        } else {
            self.rules.name_rule("if-false");
            branch.otherwise.as_ref().map_or(Ok(Signal::Normal), |block| self.sequence(block))
        }
    }

    /// The last premise of `while-true` has the result of its conclusion. So it is derived by going
    /// round again, not by a call, and all the judgements on this loop are closed at the end.
    fn repeat(&mut self, it: &Loop) -> Run<Signal> {
        let outside = self.rules.depth();
        let signal = loop {
            self.rules.open("while", Phrase::Loop(it), self.state);
            if !self.test(&it.invariants, &it.condition)? {
                self.rules.name_rule("while-false");
                break Signal::Normal;
            }
            self.rules.name_rule("while-true");
            match self.sequence(&it.body)? {
                Signal::Normal | Signal::Continue if it.step.statements.is_empty() => {}
                Signal::Normal | Signal::Continue => drop(self.sequence(&it.step)?),
                Signal::Break => {
                    self.rules.name_rule("while-break");
                    break Signal::Normal;
                }
                Signal::Return => {
                    self.rules.name_rule("while-return");
                    break Signal::Return;
                }
                Signal::Halt => {
                    self.rules.name_rule("while-halt");
                    break Signal::Halt;
                }
            }
        };
        self.rules.close_to(outside, signal, self.state);
        Ok(signal)
    }

    /// Derives one judgement from its `premises`.
    fn derive(
        &mut self,
        rule: &'static str,
        phrase: Phrase,
        premises: impl FnOnce(&mut Self) -> Run<Signal>,
    ) -> Run<Signal> {
        let outside = self.rules.depth();
        self.rules.open(rule, phrase, self.state);
        let signal = premises(self)?;
        self.rules.close_to(outside, signal, self.state);
        Ok(signal)
    }
}
