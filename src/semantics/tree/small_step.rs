//! Structural operational semantics: `⟨S, σ⟩ → ⟨S', σ'⟩` is one step of a run. As in Bertot's
//! rules, an expression is evaluated within one step.
//!
//! ```text
//! assign        ⟨x := e; K, σ⟩                →  ⟨K, σ[n/x]⟩      if ⟨e, σ⟩ ⇓ n
//! if-true       ⟨if b then S1 else S2; K, σ⟩  →  ⟨S1; K, σ⟩       if ⟨b, σ⟩ ⇓ true
//! if-false      ⟨if b then S1 else S2; K, σ⟩  →  ⟨S2; K, σ⟩       if ⟨b, σ⟩ ⇓ false
//! while-true    ⟨W; K, σ⟩                     →  ⟨S; W; K, σ⟩     if ⟨b, σ⟩ ⇓ true
//! while-false   ⟨W; K, σ⟩                     →  ⟨K, σ⟩           if ⟨b, σ⟩ ⇓ false
//! break         ⟨break; …; W; K, σ⟩           →  ⟨K, σ⟩
//! continue      ⟨continue; …; W; K, σ⟩        →  ⟨W; K, σ⟩
//! ```
//!
//! Here `W` is `while b do S`. The rest of the program, `K`, stands for the rule that takes a step
//! in the first part of a sequence.

use super::evaluate::{Evaluator, Signal, axiom};
use super::state::{Run, stopped};
use super::trace::Trace;
use crate::syntax::imp::ast::{Block, Loop, Statement, StatementKind};
use crate::syntax::print::{Phrase, brief};

/// A part of what is left to run.
#[derive(Clone, Copy)]
enum Task<'a> {
    /// One statement or more.
    Run(&'a [Statement]),
    /// A loop that has been entered.
    Test(&'a Loop),
}

struct Configuration<'s, 'a> {
    /// The next one is last. There are at most three for each level of nesting.
    tasks: Vec<Task<'a>>,
    evaluator: Evaluator<'s, 'a>,
}

pub fn run(evaluator: Evaluator, trace: &mut Trace) -> Run<()> {
    let program = evaluator.state.program;
    let mut configuration = Configuration { tasks: vec![], evaluator };
    configuration.prepend(&program.body);
    trace.add(|| format!("{:16}{}", "", configuration.show()));
    while let Some(task) = configuration.tasks.pop() {
        let rule = configuration.step(task).inspect_err(|&ending| {
            trace.add(|| format!("{:14}→ {}", "", stopped(ending)));
        })?;
        trace.add(|| format!("{:14}→ {}", format!("[{rule}]"), configuration.show()));
    }
    Ok(())
}

impl<'a> Configuration<'_, 'a> {
    /// Makes one transition, and names its rule.
    fn step(&mut self, task: Task<'a>) -> Run<&'static str> {
        let statement = match task {
            Task::Run(statements) => {
                self.push(&statements[1..]);
                &statements[0]
            }
            Task::Test(it) => return self.test(it),
        };
        Ok(match &statement.kind {
            StatementKind::Block(block) => {
                self.prepend(block);
                "block"
            }
            StatementKind::If(branch) if self.evaluator.test(&[], &branch.condition)? => {
                self.prepend(&branch.then);
                "if-true"
            }
            StatementKind::If(branch) => {
                branch.otherwise.iter().for_each(|block| self.prepend(block));
                "if-false"
            }
            StatementKind::Loop(it) if it.init.statements.is_empty() => self.test(it)?,
            StatementKind::Loop(it) => {
                self.tasks.push(Task::Test(it));
                self.prepend(&it.init);
                "for"
            }
            _ => {
                let signal = self.evaluator.perform(statement)?;
                self.jump(signal);
                axiom(statement)
            }
        })
    }

    fn test(&mut self, it: &'a Loop) -> Run<&'static str> {
        if !self.evaluator.test(&it.invariants, &it.condition)? {
            return Ok("while-false");
        }
        self.go_round(it);
        self.prepend(&it.body);
        Ok("while-true")
    }

    fn jump(&mut self, signal: Signal) {
        while signal != Signal::Normal
            && let Some(task) = self.tasks.pop()
        {
            match (signal, task) {
                (Signal::Break, Task::Test(_)) => return,
                (Signal::Continue, Task::Test(it)) => return self.go_round(it),
                _ => {}
            }
        }
    }

    fn go_round(&mut self, it: &'a Loop) {
        self.tasks.push(Task::Test(it));
        self.prepend(&it.step);
    }

    fn prepend(&mut self, block: &'a Block) {
        self.push(&block.statements);
    }

    fn push(&mut self, statements: &'a [Statement]) {
        if !statements.is_empty() {
            self.tasks.push(Task::Run(statements));
        }
    }

    fn show(&self) -> String {
        let state = &*self.evaluator.state;
        let phrases = self.tasks.iter().rev().map(|task| match *task {
            Task::Run(statements) => Phrase::Statements(statements),
            Task::Test(it) => Phrase::Loop(it),
        });
        format!("⟨{}, {state}⟩", brief(state.program, phrases))
    }
}
