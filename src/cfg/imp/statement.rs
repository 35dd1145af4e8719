//! Statements and annotations.

use impcheck_domains::{Cond, Expr};

use super::condition::Otherwise;
use super::{Exits, Lowering};
use crate::cfg::{self, CheckKind, Exit, Instruction, Mark, StatementId, Test};
use crate::source::Span;
use crate::syntax::imp::ast::{self, ExprKind, LoopForm, StatementKind};

impl Lowering<'_> {
    pub(super) fn block(&mut self, block: &ast::Block) {
        for statement in &block.statements {
            let Some(kind) = reported_kind(&statement.kind).filter(|_| !statement.is_implicit)
            else {
                self.effect(statement);
                continue;
            };
            let id = self.builder.begin_statement(kind, statement.span);
            self.set.move_past(id);
            let outer = self.statement.replace(id);
            match &statement.kind {
                StatementKind::Loop(it) => self.repetition(id, it),
                _ => self.effect(statement),
            }
            self.statement = outer;
            self.builder.end_statement();
        }
    }

    /// Lowers anything but a loop, without making a statement of it.
    fn effect(&mut self, statement: &ast::Statement) {
        self.temporaries_in_use = 0;
        match &statement.kind {
            StatementKind::Skip => {}
            StatementKind::Assign(name, value) => self.assignment(name, value),
            StatementKind::Store(element, value) => self.store(element, value),
            StatementKind::Declare(all) => {
                all.iter().for_each(|(name, value)| self.assignment(name, value))
            }
            StatementKind::Havoc(names) => {
                for name in names {
                    self.choose(name.var, [None, None]);
                    self.write(name.var);
                }
            }
            StatementKind::Call(targets, call) => {
                self.call(call, targets.iter().map(|it| it.var).collect());
                targets.iter().for_each(|it| self.write(it.var));
            }
            StatementKind::Return(result) => {
                result.iter().for_each(|(name, value)| self.assignment(name, value));
                self.builder.jump(self.exits.on_return);
            }
            StatementKind::If(it) => self.conditional(it),
            StatementKind::Loop(_) => unreachable!("a loop is always a statement"),
            StatementKind::Block(block) => self.block(block),
            StatementKind::Break => self.builder.jump(self.exits.on_break),
            StatementKind::Continue => self.builder.jump(self.exits.on_continue),
            StatementKind::Halt => match self.exits.on_halt {
                Some(end) => self.builder.jump(end),
                None => {
                    self.builder.mark(Mark::End);
                    self.builder.stop(Exit::Halt);
                }
            },
            StatementKind::Assert(claim) => self.assertion(claim, statement.span),
            StatementKind::Assume(claim) => self.require(claim, Otherwise::Blocked),
            StatementKind::Annotation(claim) => {
                self.in_formula(|this| this.assertion(claim, statement.span))
            }
            StatementKind::Precondition(claim) if claim.is_opaque() => {}
            StatementKind::Precondition(claim) => {
                self.in_formula(|this| this.require(claim, Otherwise::Blocked))
            }
            StatementKind::Print(values) => {
                let values = values.iter().map(|value| self.number(value)).collect();
                self.builder.emit(Instruction::Print(values));
            }
            StatementKind::PrintAll => self.builder.emit(Instruction::Print([].into())),
        }
    }

    fn assignment(&mut self, name: &ast::Name, value: &ast::Expr) {
        self.mention(name.var);
        match &value.kind {
            // With no variable between the choice and its target, nothing is lost on the way.
            ExprKind::Any(bounds) if !mentions(value, name) => {
                let bounds: [Option<Expr>; 2] =
                    bounds.each_ref().map(|it| Some(self.number(it.as_ref()?)));
                self.choose(name.var, bounds);
            }
            ExprKind::ProcedureCall(call) => self.call(call, vec![name.var]),
            _ => {
                let value = self.number(value);
                self.builder.assign(name.var, value);
            }
        }
        self.write(name.var);
    }

    pub(super) fn assertion(&mut self, claim: &ast::Expr, span: Span) {
        let check = self.builder.declare_check(CheckKind::Assertion, span, claim.span);
        if self.is_in_formula && claim.is_opaque() {
            self.builder.program[check].is_opaque = true;
            self.builder.emit(Instruction::Check(check, Cond::Bool(true)));
        } else {
            self.require(claim, Otherwise::Fails(check));
        }
    }

    pub(super) fn in_formula(&mut self, lower: impl FnOnce(&mut Self)) {
        self.is_in_formula = true;
        lower(self);
        self.is_in_formula = false;
    }

    fn conditional(&mut self, it: &ast::If) {
        let test = test(&it.condition);
        let [then, otherwise, after] = [(); 3].map(|()| self.builder.new_block());
        self.branch(&it.condition, then, otherwise);
        let before = self.set.checkpoint();
        self.builder.enter_arm(then, test, true);
        self.block(&it.then);
        self.builder.jump(after);
        let mut set_by_both = self.set.roll_back(before);
        self.builder.enter_arm(otherwise, test, false);
        it.otherwise.iter().for_each(|arm| self.block(arm));
        self.builder.enter(after);
        set_by_both.retain(|&var| self.set.contains(var));
        self.set.roll_back(before);
        set_by_both.into_iter().for_each(|var| _ = self.set.insert(var));
    }

    fn repetition(&mut self, id: StatementId, it: &ast::Loop) {
        let test = test(&it.condition);
        if it.form == LoopForm::Repeat {
            self.note_way_out();
        }
        it.init.statements.iter().for_each(|statement| self.effect(statement));
        let [head, body, exit, after] = [(); 4].map(|()| self.builder.new_block());
        let step = if it.step.statements.is_empty() { head } else { self.builder.new_block() };
        self.builder.enter(head);
        self.builder.mark(Mark::Before(id));
        for claim in &it.invariants {
            self.temporaries_in_use = 0;
            self.in_formula(|this| this.assertion(claim, claim.span));
        }
        self.temporaries_in_use = 0;
        self.branch(&it.condition, body, exit);

        let before = self.set.checkpoint();
        let outer = self.exits;
        self.exits = Exits { on_break: after, on_continue: step, ..outer };
        self.builder.enter_arm(body, test, true);
        self.block(&it.body);
        self.exits = outer;
        self.set.roll_back(before);
        if step != head {
            self.builder.enter(step);
            it.step.statements.iter().for_each(|statement| self.effect(statement));
            self.set.roll_back(before);
        }
        self.builder.jump(head);
        self.builder.enter_arm(exit, test, false);
        self.builder.enter(after);
    }
}

/// What a statement counts as in results. Groups and annotations do not count.
fn reported_kind(statement: &StatementKind) -> Option<cfg::StatementKind> {
    use StatementKind::*;
    Some(match statement {
        Block(_) | Annotation(_) | Precondition(_) => return None,
        Skip => cfg::StatementKind::Empty,
        Assign(name, value) if !value.contains(&has_effect) => cfg::StatementKind::Assign(name.var),
        Assign(..) | Store(..) | Declare(_) | Havoc(_) | Call(..) | Print(_) | PrintAll => {
            cfg::StatementKind::Other
        }
        If(_) => cfg::StatementKind::If,
        Loop(_) => cfg::StatementKind::Loop,
        Break => cfg::StatementKind::Break,
        Continue => cfg::StatementKind::Continue,
        Halt | Return(_) => cfg::StatementKind::Leave,
        Assert(_) | Assume(_) => cfg::StatementKind::Claim,
    })
}

fn test(condition: &ast::Expr) -> Test {
    Test { span: condition.span, is_literal: is_literal(condition) }
}

fn is_literal(condition: &ast::Expr) -> bool {
    match &condition.kind {
        ExprKind::Not(inner) => is_literal(inner),
        kind => matches!(kind, ExprKind::Bool(_)),
    }
}

fn has_effect(kind: &ExprKind) -> bool {
    matches!(kind, ExprKind::Any(_) | ExprKind::ProcedureCall(_) | ExprKind::Element(_))
}

fn mentions(expr: &ast::Expr, name: &ast::Name) -> bool {
    expr.contains(&|kind| matches!(kind, ExprKind::Var(var) if *var == name.var))
}
