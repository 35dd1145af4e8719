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
//! in the first part of a sequence. The steps of a procedure are a premise of the step that calls it.

use super::evaluate::{Evaluator, Rules, Signal, axiom};
use super::state::{Run, State, stopped};
use super::trace::Trace;
use crate::syntax::imp::ast::{Block, Loop, Statement, StatementKind};
use crate::syntax::print::{MAX_INDENT, Phrase, brief};

/// A part of what is left to run.
#[derive(Clone, Copy)]
enum Continuation<'a> {
    /// One statement or more.
    Run(&'a [Statement]),
    /// A loop that has been entered.
    Test(&'a Loop),
}

struct Configuration<'e, 's, 't, 'a> {
    /// The next one is last. There are at most three for each level of nesting.
    tasks: Vec<Continuation<'a>>,
    evaluator: &'e mut Evaluator<'s, 'a, Steps<'t>>,
}

struct Steps<'t>(&'t mut Trace);

pub fn run<'a>(body: &'a Block, state: &mut State<'a>, trace: &mut Trace) -> Run<()> {
    Configuration { tasks: vec![], evaluator: &mut Evaluator { state, rules: Steps(trace) } }
        .run(body)
}

impl<'a> Rules<'a> for Steps<'_> {
    fn run_body(evaluator: &mut Evaluator<'_, 'a, Self>, procedure: usize) -> Run<()> {
        let program = evaluator.state.program;
        Configuration { tasks: vec![], evaluator }.run(&program.procedures[procedure].body)
    }
}

impl<'a> Configuration<'_, '_, '_, 'a> {
    fn run(&mut self, body: &'a Block) -> Run<()> {
        let depth = self.evaluator.state.calls.depth();
        self.prepend(body);
        self.say(depth, None, Ok(()));
        while let Some(task) = self.tasks.pop() {
            let step = self.step(task);
            self.say(depth, Some(step.unwrap_or_default()), step.map(drop));
            step?;
        }
        Ok(())
    }

    /// Shows this configuration, or why there is none, after the `rule` that led to it.
    fn say(&mut self, depth: usize, rule: Option<&str>, result: Run<()>) {
        let Evaluator { state, rules: Steps(trace) } = &mut *self.evaluator;
        trace.add(|| {
            let phrases = self.tasks.iter().rev().map(|task| match *task {
                Continuation::Run(statements) => Phrase::Statements(statements),
                Continuation::Test(it) => Phrase::Loop(it),
            });
            let shown = || format!("⟨{}, {state}⟩", brief(state.program, phrases));
            let margin = "  ".repeat(depth.min(MAX_INDENT));
            match (rule, result) {
                (_, Err(ending)) => format!("{margin}{:14}→ {}", "", stopped(ending)),
                (None, _) => format!("{margin}{:16}{}", "", shown()),
                (Some(rule), _) => format!("{margin}{:14}→ {}", format!("[{rule}]"), shown()),
            }
        });
    }

    /// Makes one transition, and names its rule.
    fn step(&mut self, task: Continuation<'a>) -> Run<&'static str> {
        let statement = match task {
            Continuation::Run(statements) => {
                self.push(&statements[1..]);
                &statements[0]
            }
            Continuation::Test(it) => return self.test(it),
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
                self.tasks.push(Continuation::Test(it));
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
                (Signal::Break, Continuation::Test(_)) => return,
                (Signal::Continue, Continuation::Test(it)) => return self.go_round(it),
                _ => {}
            }
        }
    }

    fn go_round(&mut self, it: &'a Loop) {
        self.tasks.push(Continuation::Test(it));
        self.prepend(&it.step);
    }

    fn prepend(&mut self, block: &'a Block) {
        self.push(&block.statements);
    }

    fn push(&mut self, statements: &'a [Statement]) {
        if !statements.is_empty() {
            self.tasks.push(Continuation::Run(statements));
        }
    }
}
