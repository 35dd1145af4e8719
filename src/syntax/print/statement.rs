//! Statements, one on each line.

use super::{Notation, Precedence, Printer};
use crate::syntax::imp::ast::{Block, Expr, If, Loop, Name, Statement, StatementKind};

impl Printer<'_> {
    /// Prints `parts` as one sequence, without the brackets of groups.
    pub(super) fn sequence<const N: usize>(&mut self, parts: [&[Statement]; N]) {
        let mut pending = parts.map(<[Statement]>::iter).into_iter().rev().collect::<Vec<_>>();
        let mut last = None;
        while let Some(innermost) = pending.last_mut()
            && !self.is_full()
        {
            match innermost.next() {
                None => drop(pending.pop()),
                Some(Statement { kind: StatementKind::Block(group), .. }) => {
                    pending.push(group.statements.iter());
                }
                Some(statement) => {
                    if last.is_some_and(|last| self.is_separated(last)) {
                        self.put(self.spelling.separator);
                    }
                    self.statement(statement);
                    last = Some(statement);
                }
            }
        }
        if self.notation == Notation::Braces {
            self.put(if last.is_some_and(|last| self.is_separated(last)) { ";" } else { "" });
        } else if last.is_none() {
            self.line();
            self.put(self.spelling.skip);
        }
        self.is_at_opening = false;
    }

    fn is_separated(&self, statement: &Statement) -> bool {
        match statement.kind {
            StatementKind::Annotation(_) | StatementKind::Precondition(_) => false,
            StatementKind::If(_) | StatementKind::Loop(_) => self.notation != Notation::Braces,
            _ => true,
        }
    }

    pub(super) fn body<const N: usize>(
        &mut self,
        parts: [&[Statement]; N],
        end: u32,
        closer: &str,
    ) {
        self.depth += 1;
        self.sequence(parts);
        self.comments_before(end);
        self.depth -= 1;
        self.line();
        self.put(closer);
    }

    fn statement(&mut self, statement: &Statement) {
        self.line_at(statement.span.start);
        let is_annotation = matches!(statement.kind, StatementKind::Annotation(_));
        let is_opening = std::mem::take(&mut self.is_at_opening);
        if is_opening && is_annotation {
            self.text.extend([self.spelling.skip, self.spelling.separator]);
            self.line();
        }
        match &statement.kind {
            // A contract may have several, and only the opening annotation is assumed.
            StatementKind::Precondition(claim) if !is_opening && !self.is_brief => {
                self.command("assume", std::slice::from_ref(claim));
            }
            StatementKind::If(it) => self.conditional(it),
            StatementKind::Loop(it) => self.repetition(it, &it.init),
            StatementKind::Declare(all) if self.notation != Notation::Braces && !self.is_brief => {
                let separator = format!("{} ", self.spelling.separator);
                self.put(if all.is_empty() { self.spelling.skip } else { "" });
                self.list(all, &separator, |this, (name, value)| this.assignment(name, value));
            }
            _ => self.simple(statement),
        }
    }

    fn simple(&mut self, statement: &Statement) {
        let is_called = self.notation == Notation::Braces;
        match &statement.kind {
            StatementKind::Assign(name, value) => self.assignment(name, value),
            StatementKind::Store(element, value) => {
                self.element(element);
                self.put(self.spelling.assign);
                self.whole(value);
            }
            StatementKind::Declare(all) if !all.is_empty() => {
                self.put("int ");
                self.list(all, ", ", |this, (name, value)| this.assignment(name, value));
            }
            StatementKind::Havoc(names) => {
                self.put("havoc ");
                self.list(names, ", ", |this, name| this.variable(name.var));
            }
            StatementKind::Call(targets, call) => {
                match targets[..] {
                    [] => self.put(if is_called { "" } else { "call " }),
                    [only] => self.variable(only.var),
                    _ => self.tuple(&Vec::from_iter(targets.iter().map(|it| it.var))),
                }
                self.put(if targets.is_empty() { "" } else { self.spelling.assign });
                self.call(call);
            }
            StatementKind::Return(result) => {
                self.put(if result.is_some() { "return " } else { "return" });
                result.iter().for_each(|(_, value)| self.whole(value));
            }
            StatementKind::Break => self.put(self.spelling.leave),
            StatementKind::Continue => self.put("continue"),
            StatementKind::Halt => self.put("halt"),
            StatementKind::Assert(claim) => self.command("assert", std::slice::from_ref(claim)),
            StatementKind::Assume(claim) => self.command("assume", std::slice::from_ref(claim)),
            StatementKind::Print(values) => self.command("print", values),
            StatementKind::PrintAll => {
                self.put(if is_called { "print_all()" } else { "print_all" })
            }
            StatementKind::Annotation(claim) | StatementKind::Precondition(claim) => {
                self.claim(claim, self.spelling.annotation);
            }
            _ => self.put(self.spelling.skip),
        }
    }

    fn command(&mut self, word: &str, arguments: &[Expr]) {
        self.put(word);
        self.arguments(arguments);
    }

    fn assignment(&mut self, name: &Name, value: &Expr) {
        self.variable(name.var);
        self.put(self.spelling.assign);
        self.whole(value);
    }

    fn conditional(&mut self, it: &If) {
        let [word, open, middle, close] = self.spelling.conditional;
        self.put(word);
        self.whole(&it.condition);
        self.put(open);
        if it.otherwise.is_none() && !self.spelling.needs_else {
            return self.body([&it.then.statements], it.then.span.end, close);
        }
        self.body([&it.then.statements], it.then.span.end, middle);
        let nothing = Block::default();
        let otherwise = it.otherwise.as_ref().unwrap_or(&nothing);
        self.body([&otherwise.statements], otherwise.span.end, close);
    }

    pub(super) fn entered_loop(&mut self, it: &Loop) {
        self.line();
        self.repetition(it, &Block::default());
    }

    /// A `for` becomes a `while`, unless the notation has `for` or a `continue` needs it.
    fn repetition(&mut self, it: &Loop, init: &Block) {
        let [word, after_condition, open, close] = self.spelling.repetition;
        let (init, mut step) = (&init.statements[..], &it.step.statements[..]);
        let has_for = self.notation == Notation::Braces || self.is_brief;
        if !step.is_empty() && (has_for || continues(&it.body)) || has_for && !init.is_empty() {
            self.for_head(init, &it.condition, std::mem::take(&mut step));
        } else {
            if !init.is_empty() {
                self.list(init, &format!("{} ", self.spelling.separator), Self::simple);
                self.put(self.spelling.separator);
                self.line();
            }
            self.put(word);
            self.whole(&it.condition);
            self.put(after_condition);
        }
        self.variant(&it.variant);
        if let (Notation::Bertot, [invariant]) = (self.notation, &it.invariants[..]) {
            self.put(open);
            self.claim(invariant, [" [ ", " ]"]);
        } else {
            it.invariants.iter().for_each(|invariant| self.claim(invariant, [" inv [ ", " ]"]));
            self.put(open);
            self.is_at_opening = !self.is_brief && self.spelling.annotation[0] != "{{ ";
        }
        self.body([&it.body.statements, step], it.body.span.end, close);
    }

    pub(super) fn variant(&mut self, numbers: &[Expr]) {
        self.put(if numbers.is_empty() { "" } else { " decreases " });
        self.list(numbers, ", ", Self::whole);
    }

    fn for_head(&mut self, init: &[Statement], condition: &Expr, step: &[Statement]) {
        self.put("for (");
        self.list(init, ", ", Self::simple);
        self.put("; ");
        self.whole(condition);
        self.put("; ");
        self.list(step, ", ", Self::simple);
        self.put(")");
    }

    pub(super) fn claim(&mut self, claim: &Expr, [open, close]: [&str; 2]) {
        let outside = self.spelling;
        (self.spelling.logic, self.spelling.prime) = (outside.claim_logic, "");
        self.put(open);
        self.whole(claim);
        self.put(close);
        self.spelling = outside;
    }

    pub(super) fn whole(&mut self, expr: &Expr) {
        self.expr(expr, Precedence::Implication);
    }
}

/// Whether `block` has a `continue` for the loop around it.
fn continues(block: &Block) -> bool {
    block.statements.iter().any(|statement| match &statement.kind {
        StatementKind::Continue => true,
        StatementKind::Block(group) => continues(group),
        StatementKind::If(it) => {
            continues(&it.then) || it.otherwise.as_ref().is_some_and(continues)
        }
        _ => false,
    })
}
