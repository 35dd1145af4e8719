//! Removes the statements that no run reaches, and the tests that have one outcome.

use super::Simplifier;
use super::fold::truth_of;
use crate::facade::Point;
use crate::source::Span;
use crate::syntax::imp::ast::{
    Block, Expr, ExprKind, If, Loop, LoopForm, Name, Program, Statement, StatementKind,
};

/// What becomes of a statement.
enum Fate {
    Stays,
    Goes,
    /// An `if` gives way to one of its arms.
    Becomes(Block),
}

impl Simplifier<'_> {
    pub(super) fn choose_style(&mut self, program: &Program) {
        let mut bodies =
            [&program.body].into_iter().chain(program.procedures.iter().map(|it| &it.body));
        self.editor.style.ends_with_separator = bodies
            .find_map(last_simple_statement)
            .is_some_and(|last| self.editor.separator_after(last.span).is_some());
    }

    /// IMP has no `goto`, so all that follows a dead statement in its block is dead.
    pub(super) fn block(&mut self, block: &mut Block, mut is_dead: bool) {
        let mut goes = vec![];
        for statement in &mut block.statements {
            is_dead |= self.facts.is_dead(statement);
            let is_bare_body = block.span == statement.span;
            let fate = if is_part_of_syntax(statement) {
                Fate::Stays
            } else if is_dead && self.begins_change(statement.span) {
                Fate::Goes
            } else {
                self.statement(statement)
            };
            goes.push(matches!(fate, Fate::Goes));
            if let Fate::Becomes(arm) = fate {
                self.editor
                    .unwrap(statement.span, if is_bare_body { arm.span } else { contents(&arm) });
                statement.kind = StatementKind::Block(arm);
            }
        }
        self.remove(block, goes);
    }

    /// Removes the statements that `goes` marks. One is left as `skip` if the block needs one.
    fn remove(&mut self, block: &mut Block, mut goes: Vec<bool>) {
        let Some(last_gone) = goes.iter().rposition(|&goes| goes) else { return };
        let is_left = |(statement, goes): (&Statement, &bool)| !goes && !is_annotation(statement);
        if !block.statements.iter().zip(&goes).any(is_left) && !self.editor.is_in_braces(block.span)
        {
            let is_real = |&at: &usize| goes[at] && !is_annotation(&block.statements[at]);
            let at = (0..goes.len()).rfind(is_real).unwrap_or(last_gone);
            let placeholder = &mut block.statements[at];
            if !matches!(placeholder.kind, StatementKind::Skip) {
                self.editor.replace(placeholder.span, self.editor.style.skip);
            }
            (placeholder.kind, goes[at]) = (StatementKind::Skip, false);
        }
        let last = block.statements[goes.len() - 1].span;
        let mut goes = goes.into_iter();
        block.statements.retain(|statement| {
            let stays = goes.next() == Some(false);
            if !stays {
                self.editor.remove_statement(statement.span);
            }
            stays
        });
        if let Some(new_last) = block.statements.last().filter(|it| it.span != last) {
            self.editor.end_sequence_at(new_last.span, last);
        }
    }

    fn statement(&mut self, statement: &mut Statement) -> Fate {
        let span = statement.span;
        match &mut statement.kind {
            StatementKind::If(it) => return self.conditional(it, span),
            StatementKind::Loop(it) => return self.repetition(it, span),
            StatementKind::Block(group) => self.block(group, false),
            other => self.simple(other, self.facts.before(span)),
        }
        Fate::Stays
    }

    fn simple(&mut self, statement: &mut StatementKind, mut point: Option<Point>) {
        match statement {
            StatementKind::Assign(name, value) => self.assignment(name, value, point),
            StatementKind::Store(element, value) => match &mut value.kind {
                ExprKind::Arithmetic(_, sides) if sides[0].span == element.span => {
                    _ = self.fold(&mut sides[1], point)
                }
                _ => {
                    [&mut element.index, value].into_iter().for_each(|it| _ = self.fold(it, point))
                }
            },
            StatementKind::Declare(all) => {
                // What held before the statement is out of date after its first assignment.
                all.iter_mut().for_each(|(name, value)| self.assignment(name, value, point.take()));
            }
            StatementKind::Return(Some((_, value))) => _ = self.fold(value, point),
            StatementKind::Call(_, call) => {
                call.arguments.iter_mut().for_each(|it| _ = self.fold(it, point))
            }
            StatementKind::Print(values) => {
                values.iter_mut().for_each(|it| _ = self.fold(it, point))
            }
            _ => {}
        }
    }

    fn assignment(&mut self, name: &Name, value: &mut Expr, point: Option<Point>) {
        match &mut value.kind {
            // In `x += e`, only `e` is written out.
            ExprKind::Arithmetic(_, sides) if sides[0].span == name.span => {
                self.fold(&mut sides[1], point)
            }
            _ => self.fold(value, point),
        };
    }

    fn conditional(&mut self, it: &mut If, span: Span) -> Fate {
        let outcome = self.test(&mut it.condition, span);
        self.block(&mut it.then, self.facts.rules_out(span, true));
        it.otherwise.iter_mut().for_each(|arm| self.block(arm, self.facts.rules_out(span, false)));
        let arm = match outcome {
            Some(true) if self.begins_change(span) => Some(std::mem::take(&mut it.then)),
            Some(false) if self.begins_change(span) => it.otherwise.take(),
            _ => return Fate::Stays,
        };
        let acts = |statement: &Statement| !matches!(statement.kind, StatementKind::Skip);
        arm.filter(|arm| arm.statements.iter().any(acts)).map_or(Fate::Goes, Fate::Becomes)
    }

    fn repetition(&mut self, it: &mut Loop, span: Span) -> Fate {
        // The text of these loops has no condition and no step to edit.
        if it.form != LoopForm::While {
            self.block(&mut it.body, self.facts.rules_out(span, true));
            return Fate::Stays;
        }
        for statement in it.init.statements.iter_mut().chain(&mut it.step.statements) {
            self.simple(&mut statement.kind, None);
        }
        let is_only_a_test = it.init.statements.is_empty() && it.invariants.is_empty();
        if self.test(&mut it.condition, span) == Some(false)
            && is_only_a_test
            && self.begins_change(span)
        {
            return Fate::Goes;
        }
        self.block(&mut it.body, self.facts.rules_out(span, true));
        Fate::Stays
    }

    /// Folds the condition of the statement at `span`, and gives its value if that is now a literal.
    fn test(&mut self, condition: &mut Expr, span: Span) -> Option<bool> {
        let is_pure = self.fold(condition, self.facts.before(span));
        let [never_false, never_true] = [false, true].map(|it| self.facts.rules_out(span, it));
        if is_pure && never_false != never_true {
            self.set_truth(condition, never_false);
        }
        truth_of(condition)
    }
}

/// Whether this is implicit, or the `until` of a loop, and so cannot be edited as a statement.
fn is_part_of_syntax(statement: &Statement) -> bool {
    statement.is_implicit
        || matches!(&statement.kind, StatementKind::If(it) if it.then.span == statement.span)
}

fn is_annotation(statement: &Statement) -> bool {
    matches!(statement.kind, StatementKind::Annotation(_) | StatementKind::Precondition(_))
}

/// The statements of `block`, without its brackets.
fn contents(block: &Block) -> Span {
    block.statements.iter().map(|statement| statement.span).reduce(Span::to).unwrap_or(block.span)
}

fn last_simple_statement(block: &Block) -> Option<&Statement> {
    block.statements.iter().rev().find_map(|statement| match &statement.kind {
        StatementKind::Block(group) => last_simple_statement(group),
        StatementKind::Loop(it) => last_simple_statement(&it.body),
        StatementKind::If(it) => {
            it.otherwise.iter().chain([&it.then]).find_map(last_simple_statement)
        }
        _ => Some(statement).filter(|it| !is_annotation(it) && !it.is_implicit),
    })
}
