//! Statements, apart from declarations and jumps.

use impcheck_domains::{Cond, Var};

use crate::cfg::c::emit::{Site, Test};
use crate::cfg::c::value::{BIT, Register, Shape, Value};
use crate::cfg::c::{Home, Lowering};
use crate::cfg::{self, BlockId, CheckKind, Choice, Mark, StatementId, StatementKind as Kind};
use crate::source::Span;
use crate::syntax::c::typed::{Asm, ExprId, ExprKind, Loop, Statement, StatementKind, Writing};

/// The two ways on from the test of a statement.
struct Fork {
    /// For false and for true.
    blocks: [BlockId; 2],
    /// `None` if the user does not see it.
    test: Option<cfg::Test>,
    earlier_temporaries: usize,
}

impl Lowering<'_> {
    pub(in crate::cfg::c) fn statement(&mut self, statement: &Statement) {
        let is_in_library = self.out.is_in_library();
        if is_in_library && !self.out.is_open() && !self.frame.jumps.may_pass() {
            return;
        }
        let (enclosing, earlier_temporaries) = (self.out.statement, self.out.temporaries.len());
        let kind = self.kind_of(statement).filter(|_| !self.frame.is_in_expression);
        let id = kind.map(|kind| self.out.begin_statement(kind, statement.span));
        self.out.statement = id.or(enclosing);
        // The parts of a macro's statement are not the user's to look at.
        self.carry_out(statement, id.filter(|_| statement.writing == Writing::Plain));
        // The locals of the library are temporaries of the statement around them.
        let declares = matches!(statement.kind, StatementKind::Declaration(_));
        if self.out.is_open() && !(is_in_library && declares) {
            self.out.forget_temporaries(earlier_temporaries);
            self.out.temporaries.truncate(earlier_temporaries);
        } else if !is_in_library {
            self.out.temporaries.truncate(earlier_temporaries);
        }
        if !self.frame.is_in_expression {
            self.out.effects.end_expression();
        }
        if id.is_some() {
            self.out.end_statement();
        }
        self.out.statement = enclosing;
    }

    /// Lowers code that may not run.
    pub(in crate::cfg::c) fn perhaps<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let start = self.out.known.now();
        let result = lower(self);
        self.out.known.forget_since(start);
        result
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
            (S::Goto(_) | S::ComputedGoto(_) | S::Return(_), _) => Kind::Leave,
            (S::Assert(_) | S::OpaqueAssert(_), _) => Kind::Claim,
            (S::If(..), Writing::Plain) => Kind::If,
            (S::Loop(_), Writing::Plain) => Kind::Loop,
            (S::Switch(..), Writing::Plain) => Kind::Switch,
            (&S::Expression(id), Writing::Plain) => {
                self.assigned(id).map_or(Kind::Other, Kind::Assign)
            }
            _ => Kind::Other,
        })
    }

    /// The integer variable that `id` assigns to.
    fn assigned(&self, id: ExprId) -> Option<Var> {
        let target = match self.tree[id].kind {
            ExprKind::Assign(target, _) => target,
            ExprKind::Modify(modify) => self.tree[modify].target,
            _ => return None,
        };
        let ExprKind::Object(object) = self.tree[target].kind else { return None };
        match self.homes[object.0 as usize] {
            Some(Home::Register(Register::Integer(var, _))) => {
                self.out.program.name(var).map(|_| var)
            }
            _ => None,
        }
    }

    /// `id` is that of the statement, if its parts are to be marked.
    fn carry_out(&mut self, statement: &Statement, id: Option<StatementId>) {
        use StatementKind as S;
        let (tree, span) = (self.tree, statement.span);
        let is_hidden = statement.writing == Writing::Hidden;
        let is_unseen_way_out = match statement.kind {
            _ if self.out.is_in_library() => false,
            S::Goto(_) | S::ComputedGoto(_) | S::Return(_) | S::Break if is_hidden => true,
            S::Goto(_) | S::ComputedGoto(_) | S::Return(_) | S::Break | S::Continue => {
                self.frame.is_in_expression
            }
            _ => false,
        };
        if is_unseen_way_out {
            self.out.note_way_out();
        }
        match statement.kind {
            S::Empty => {}
            S::Expression(expr) => {
                if !self.out.is_in_library() {
                    let seen =
                        self.out.statement.filter(|_| !is_hidden && !self.frame.is_in_expression);
                    self.out.lone_expression = seen.map(|id| (id, tree[expr].span));
                }
                self.perform(expr);
            }
            S::Declaration(ref objects) => {
                let kind = self.declaration(objects);
                id.into_iter().for_each(|id| self.out.program[id].kind = kind);
            }
            S::Block(ref statements) => self.scoped(|this| {
                this.hoist(statements);
                statements.iter().for_each(|each| this.statement(each));
            }),
            S::If(test, ref yes, ref no) => self.if_statement(test, yes, no.as_deref(), id),
            S::Loop(ref parts) => self.scoped(|this| this.loop_statement(parts, id)),
            S::Switch(subject, ref body) => self.switch(subject, body),
            S::Label(label) => self.label(label),
            S::Case(low, high) => self.case(Some([low, high].map(|it| tree[it].clone()))),
            S::Default => self.case(None),
            S::Goto(label) => self.goto(label),
            S::ComputedGoto(target) => self.computed_goto(target),
            S::Break => self.break_or_continue(true),
            S::Continue => self.break_or_continue(false),
            S::Return(value) => self.return_statement(value, span),
            S::Assert(condition) => {
                let test = self.test(condition);
                self.out.assert(test, Site { span, subject: tree[condition].span });
            }
            S::OpaqueAssert(subject) => {
                self.out.opaque_check(CheckKind::Assertion, Site { span, subject });
            }
            S::Asm(ref asm) => self.asm(asm, span),
        }
    }

    fn fork(&mut self, test: Test, earlier_temporaries: usize, span: Option<Span>) -> Fork {
        let seen = span.map(|span| cfg::Test { span, is_literal: test.as_constant().is_some() });
        Fork { blocks: self.out.split(test), test: seen, earlier_temporaries }
    }

    fn take(&mut self, fork: &Fork, outcome: bool) {
        let block = fork.blocks[usize::from(outcome)];
        match fork.test {
            Some(test) => self.out.enter_arm(block, test, outcome),
            None => self.out.enter(block),
        }
        self.out.forget_temporaries(fork.earlier_temporaries);
    }

    fn if_statement(
        &mut self,
        condition: ExprId,
        yes: &Statement,
        no: Option<&Statement>,
        id: Option<StatementId>,
    ) {
        let (earlier_temporaries, test) = (self.out.temporaries.len(), self.test(condition));
        if let Some(outcome) = test.as_constant()
            && self.out.is_in_library()
            && !self.frame.jumps.may_pass()
        {
            return if outcome { Some(yes) } else { no }.map_or((), |arm| self.statement(arm));
        }
        let fork = self.fork(test, earlier_temporaries, id.map(|_| self.tree[condition].span));
        self.take(&fork, true);
        self.perhaps(|this| this.statement(yes));
        let end_of_yes = self.out.is_open().then(|| self.out.suspend());
        self.take(&fork, false);
        self.out.temporaries.truncate(fork.earlier_temporaries);
        if let Some(no) = no {
            self.perhaps(|this| this.statement(no));
        }
        if let Some(end_of_yes) = end_of_yes {
            let after = self.out.new_block();
            self.out.jump(after);
            self.out.resume(end_of_yes);
            self.out.enter(after);
        }
    }

    fn loop_statement(&mut self, parts: &Loop, id: Option<StatementId>) {
        let earlier_vars = self.out.program.variables.len();
        parts.start.iter().for_each(|start| self.statement(start));
        for var in &mut self.out.program.variables[earlier_vars..] {
            var.scope.start = id.unwrap_or(var.scope.start);
        }
        self.frame.jumps.loops += 1;
        let head = self.out.new_block();
        self.out.enter(head);
        self.out.known.enter_loop();
        let mut fork = parts.tests_first.then(|| self.loop_test(parts.test, id)).flatten();
        let [after, step] = [self.new_target(), self.new_target()];
        self.frame.jumps.breaks.push(after);
        self.frame.jumps.continues.push(step);
        self.perhaps(|this| this.statement(&parts.body));
        let [after, step] = [&mut self.frame.jumps.breaks, &mut self.frame.jumps.continues]
            .map(|targets| targets.pop().and_then(|target| target.block));
        step.into_iter().for_each(|step| self.out.enter(step));
        self.perhaps(|this| match parts.step {
            Some(step) => {
                let (kind, span) = (StatementKind::Expression(step), this.tree[step].span);
                this.statement(&Statement { kind, span, writing: Writing::Hidden });
            }
            None if !parts.tests_first => fork = this.loop_test(parts.test, id),
            None => {}
        });
        self.out.jump(head);
        self.frame.jumps.loops -= 1;
        if let Some(fork) = fork {
            self.take(&fork, false);
            self.out.temporaries.truncate(fork.earlier_temporaries);
        }
        after.into_iter().for_each(|after| self.out.enter(after));
    }

    /// Goes on where the test is true.
    fn loop_test(&mut self, condition: Option<ExprId>, id: Option<StatementId>) -> Option<Fork> {
        id.into_iter().for_each(|id| self.out.mark(Mark::Before(id)));
        let earlier_temporaries = self.out.temporaries.len();
        let (test, span) = match condition {
            Some(condition) => (self.test(condition), self.tree[condition].span),
            // The keyword of `for (;;)` stands for its test.
            None => {
                let Span { start, end } = self.out.program[id?].span;
                (Cond::Bool(true).into(), Span { start, end: end.min(start + "for".len() as u32) })
            }
        };
        let fork = self.fork(test, earlier_temporaries, id.map(|_| span));
        self.take(&fork, true);
        Some(fork)
    }

    /// gcc's `({ … })`, whose value is that of its last statement.
    pub(in crate::cfg::c) fn statement_expression(
        &mut self,
        statements: &[Statement],
        shape: Shape,
    ) -> Value {
        let was_in_expression = std::mem::replace(&mut self.frame.is_in_expression, true);
        let outer = self.frame.scopes.innermost;
        let value = self.scoped(|this| {
            let (last, before) = match statements.split_last() {
                Some((&Statement { kind: StatementKind::Expression(last), .. }, before))
                    if shape != Shape::Void =>
                {
                    (Some(last), before)
                }
                _ => (None, statements),
            };
            before.iter().for_each(|each| this.statement(each));
            let last = last?;
            let value = this.value(last);
            let may_end = this.frame.scopes.has_objects_since(outer);
            Some(if may_end { this.copy_of(value, last) } else { value })
        });
        self.frame.is_in_expression = was_in_expression;
        value.unwrap_or(Value::Void)
    }

    /// It may write anything to its outputs, and to memory if it says so.
    fn asm(&mut self, asm: &Asm, span: Span) {
        let mut arguments = vec![];
        for &input in &asm.inputs {
            if let Some(value) = self.operand_of_unknown(input) {
                arguments.extend(value.as_argument(false));
            }
        }
        let places: Vec<_> = asm.outputs.iter().map(|&output| self.place(output)).collect();
        let has_operands = !asm.inputs.is_empty();
        self.out.escape(arguments, span);
        if asm.clobbers_memory {
            if has_operands {
                self.out.lose_track();
            }
            let after = self.out.enter_possibility();
            self.call_scramble();
            self.out.enter(after);
        }
        for (place, &output) in places.into_iter().zip(&asm.outputs) {
            self.write_arbitrary(place, self.tree[output].ty, Choice::Untracked, span);
        }
        for &label in &asm.labels {
            self.out.note_way_out();
            let jumps = self.out.choose(BIT, BIT.range(), Choice::Untracked);
            self.goto_if(Test::truth_of(Value::Integer(jumps)).cond, label);
        }
    }
}
