//! Statements, apart from jumps.

use impcheck_domains::{Cond, Var};

use super::library::Meaning;
use super::place::Place;
use super::scope::Binding;
use super::value::Value;
use super::{Lowering, Result};
use crate::cfg::{self, BlockId, CheckKind, Mark, StatementId, StatementKind as Kind};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::c::ast::{ExprId, ExprKind, Loop, Statement, StatementKind, Writing};
use crate::syntax::c::{UNSUPPORTED, unsupported};

/// The two ways on from the test of a statement.
struct Fork {
    /// For false and for true.
    blocks: [BlockId; 2],
    /// `None` if the user does not see it.
    test: Option<cfg::Test>,
    earlier_temporaries: usize,
}

impl Lowering<'_> {
    /// Lowers a statement. An error in it is kept, and does not stop the others.
    pub(super) fn statement(&mut self, statement: &Statement) {
        let (enclosing, earlier_temporaries) = (self.frame.statement, self.frame.temporaries.len());
        let kind = self.kind_of(statement).filter(|_| !self.frame.is_in_expression);
        let id = kind.map(|kind| self.builder.begin_statement(kind, statement.span));
        self.frame.statement = id.or(enclosing);
        // The parts of a macro's statement are not the user's to look at.
        self.attempt(|this| {
            this.carry_out(statement, id.filter(|_| statement.writing == Writing::Plain))
        });
        if self.builder.is_open() {
            self.forget_temporaries(earlier_temporaries);
        }
        self.frame.temporaries.truncate(earlier_temporaries);
        if !self.frame.is_in_expression {
            self.effects.end_expression();
        }
        if id.is_some() {
            self.builder.end_statement();
        }
        self.frame.statement = enclosing;
    }

    /// What kind of statement the user sees here, if any.
    fn kind_of(&self, statement: &Statement) -> Option<Kind> {
        use StatementKind as S;
        Some(match (&statement.kind, statement.writing) {
            (_, Writing::Hidden) | (S::Label(_) | S::Case(..) | S::Default, _) => return None,
            (S::Block(_), Writing::Plain) => return None,
            (S::Empty, _) => Kind::Empty,
            (S::Break, _) => Kind::Break,
            (S::Continue, _) => Kind::Continue,
            (S::Goto(_) | S::Return(_), _) => Kind::Leave,
            (S::Assert(_), _) => Kind::Claim,
            (S::If(..), Writing::Plain) => Kind::If,
            (S::Loop(_), Writing::Plain) => Kind::Loop,
            (S::Switch(..), Writing::Plain) => Kind::Switch,
            (&S::Expression(id), Writing::Plain) => {
                self.assigned(id).map_or(Kind::Other, Kind::Assign)
            }
            _ => Kind::Other,
        })
    }

    fn assigned(&self, id: ExprId) -> Option<Var> {
        let (ExprKind::Assign(_, target, _) | ExprKind::Step { target, .. }) = self.unit[id].kind
        else {
            return None;
        };
        let ExprKind::Name(name) = self.unit[target].kind else { return None };
        match self.scopes.find(name)? {
            Binding::Object(Place::Variable(var, _)) => Some(*var),
            _ => None,
        }
    }

    /// Gives the current statement a more telling kind, if it consists of the call at `whole`.
    pub(super) fn classify(&mut self, kind: Kind, whole: Span) {
        let Some(id) = self.frame.statement else { return };
        let statement = &mut self.builder.program[id];
        if statement.kind == Kind::Other && self.frame.lone_call == Some((id, whole)) {
            statement.kind = kind;
        }
    }

    pub(super) fn note_way_out(&mut self) {
        if let Some(id) = self.frame.statement {
            self.builder.program[id].may_leave = true;
        }
    }

    /// `id` is that of the statement, if its parts are to be marked.
    fn carry_out(&mut self, statement: &Statement, id: Option<StatementId>) -> Result<()> {
        use StatementKind::{Break, Continue, Goto, Return};
        let span = statement.span;
        let is_unseen_way_out = match statement.kind {
            Goto(_) | Return(_) | Break if statement.writing == Writing::Hidden => true,
            Goto(_) | Return(_) | Break | Continue => self.frame.is_in_expression,
            _ => false,
        };
        if is_unseen_way_out {
            self.note_way_out();
        }
        match statement.kind {
            StatementKind::Empty => {}
            StatementKind::Expression(expr) => {
                let is_seen = statement.writing != Writing::Hidden && !self.frame.is_in_expression;
                self.frame.lone_call =
                    self.frame.statement.filter(|_| is_seen).map(|id| (id, self.unit[expr].span));
                self.perform(expr)?;
            }
            StatementKind::Declaration(ref declaration) => {
                let kind = self.declaration(declaration)?;
                if let Some(id) = id {
                    self.builder.program[id].kind = kind;
                }
            }
            StatementKind::Block(ref statements) => {
                self.scoped(|this| statements.iter().for_each(|each| this.statement(each)));
            }
            StatementKind::If(test, ref yes, ref no) => {
                self.if_statement(test, yes, no.as_deref(), id)
            }
            StatementKind::Loop(ref parts) => self.scoped(|this| this.loop_statement(parts, id)),
            StatementKind::Switch(subject, ref body) => self.switch(subject, body)?,
            StatementKind::Label(name) => self.label(name)?,
            StatementKind::Case(low, high) => self.case(Some((low, high.unwrap_or(low))), span)?,
            StatementKind::Default => self.case(None, span)?,
            StatementKind::Goto(name) => self.goto(name),
            StatementKind::Break => self.break_or_continue(true, span)?,
            StatementKind::Continue => self.break_or_continue(false, span)?,
            StatementKind::Return(value) => self.return_statement(value, span)?,
            StatementKind::Assert(condition) => self.logic_assertion(condition, span)?,
            StatementKind::Unsupported(features) => return Err(unsupported(span, features)),
        }
        Ok(())
    }

    /// After an error, the statement goes on with a test that is true, so that its body is read.
    fn fork(&mut self, condition: ExprId, id: Option<StatementId>) -> Fork {
        let earlier_temporaries = self.frame.temporaries.len();
        let test = self.attempt(|this| this.test(condition)).unwrap_or(Cond::Bool(true).into());
        let seen =
            cfg::Test { span: self.unit[condition].span, is_literal: test.as_constant().is_some() };
        Fork { blocks: self.split(test), test: id.map(|_| seen), earlier_temporaries }
    }

    fn take(&mut self, fork: &Fork, outcome: bool) {
        let block = fork.blocks[usize::from(outcome)];
        match fork.test {
            Some(test) => self.builder.enter_arm(block, test, outcome),
            None => self.builder.enter(block),
        }
        self.forget_temporaries(fork.earlier_temporaries);
    }

    fn if_statement(
        &mut self,
        test: ExprId,
        yes: &Statement,
        no: Option<&Statement>,
        id: Option<StatementId>,
    ) {
        let fork = self.fork(test, id);
        self.take(&fork, true);
        self.perhaps(|this| this.statement(yes));
        let end_of_yes = self.builder.is_open().then(|| self.builder.suspend());
        self.take(&fork, false);
        self.frame.temporaries.truncate(fork.earlier_temporaries);
        if let Some(no) = no {
            self.perhaps(|this| this.statement(no));
        }
        if let Some(end_of_yes) = end_of_yes {
            let after = self.builder.new_block();
            self.builder.jump(after);
            self.builder.resume(end_of_yes);
            self.builder.enter(after);
        }
    }

    fn loop_statement(&mut self, parts: &Loop, id: Option<StatementId>) {
        let earlier_vars = self.builder.program.variables.len();
        parts.start.iter().for_each(|start| self.statement(start));
        for var in self.builder.program.variables[earlier_vars..].iter_mut() {
            var.scope.start = id.unwrap_or(var.scope.start);
        }
        self.frame.jumps.loops += 1;
        let head = self.builder.new_block();
        self.builder.enter(head);
        let mut fork = parts.tests_first.then(|| self.loop_test(parts.test, id)).flatten();
        self.frame.jumps.breaks.push(None);
        self.frame.jumps.continues.push(None);
        self.perhaps(|this| this.statement(&parts.body));
        let [after, step] = [&mut self.frame.jumps.breaks, &mut self.frame.jumps.continues]
            .map(|targets| targets.pop().flatten());
        step.into_iter().for_each(|step| self.builder.enter(step));
        self.perhaps(|this| match parts.step {
            Some(step) => {
                let kind = StatementKind::Expression(step);
                this.statement(&Statement {
                    kind,
                    span: this.unit[step].span,
                    writing: Writing::Hidden,
                });
            }
            None if !parts.tests_first => fork = this.loop_test(parts.test, id),
            None => {}
        });
        self.builder.jump(head);
        self.frame.jumps.loops -= 1;
        if let Some(fork) = fork {
            self.take(&fork, false);
            self.frame.temporaries.truncate(fork.earlier_temporaries);
        }
        after.into_iter().for_each(|after| self.builder.enter(after));
    }

    /// Goes on where the test is true.
    fn loop_test(&mut self, test: Option<ExprId>, id: Option<StatementId>) -> Option<Fork> {
        id.into_iter().for_each(|id| self.builder.mark(Mark::Before(id)));
        let fork = match test {
            Some(test) => self.fork(test, id),
            // The keyword of `for (;;)` stands for its test.
            None => {
                let Span { start, end } = self.builder.program[id?].span;
                let span = Span { start, end: end.min(start + "for".len() as u32) };
                Fork {
                    blocks: self.split(Cond::Bool(true).into()),
                    test: Some(cfg::Test { span, is_literal: true }),
                    earlier_temporaries: self.frame.temporaries.len(),
                }
            }
        };
        self.take(&fork, true);
        Some(fork)
    }

    /// gcc's `({ … })`, whose value is that of its last statement.
    pub(super) fn statement_expression(&mut self, statements: &[Statement]) -> Result<Value> {
        if self.frame.id.is_none() {
            return Err(unsupported(
                statements.first().map_or_else(Span::default, |it| it.span),
                "statements outside functions",
            ));
        }
        let was_in_expression = std::mem::replace(&mut self.frame.is_in_expression, true);
        let value = self.scoped(|this| {
            let (last, before) = match statements.split_last() {
                Some((&Statement { kind: StatementKind::Expression(last), .. }, before)) => {
                    (Some(last), before)
                }
                _ => (None, statements),
            };
            before.iter().for_each(|each| this.statement(each));
            last.map_or(Ok(Value::Void), |last| this.value(last))
        });
        self.frame.is_in_expression = was_in_expression;
        value
    }

    /// An assertion that is not understood stays unknown, and does not get the file refused.
    fn logic_assertion(&mut self, condition: ExprId, span: Span) -> Result<()> {
        let subject = self.unit[condition].span;
        self.is_in_logic = true;
        let trial = self.unevaluated(|this| this.test(condition));
        let test = trial.and_then(|_| self.test(condition));
        self.is_in_logic = false;
        match test {
            Ok(test) => self.claim(test, Meaning::Assert, span, subject),
            Err(refusal) if refusal.rule == UNSUPPORTED => {
                let id = self.builder.check(CheckKind::Assertion, span, subject, Cond::Bool(true));
                self.builder.program[id].is_opaque = true;
                let message = format!("{}, so this assertion stays unknown", refusal.message);
                self.warnings.push(Diagnostic::note("undefined-predicate", refusal.span, message));
            }
            Err(error) => return Err(error),
        }
        Ok(())
    }
}
