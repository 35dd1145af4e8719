//! Statements.

use super::{Context, Result, Typer, error};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::c::UNSUPPORTED;
use crate::syntax::c::ast::{self, Item, StatementKind as Syntax};
use crate::syntax::c::typed::{
    Asm, BlockId, ExprId, ExprKind, Loop, Statement, StatementKind, Type, push,
};

impl Typer<'_> {
    pub(super) fn block(&mut self, statements: &[ast::Statement]) -> Box<[Statement]> {
        self.scoped(|this| statements.iter().map(|each| this.statement(each)).collect())
    }

    /// An error in it is kept, and does not stop the others.
    fn statement(&mut self, statement: &ast::Statement) -> Statement {
        let ast::Statement { ref kind, span, writing } = *statement;
        let kind = self.attempt(|this| this.statement_kind(kind, span));
        Statement { kind: kind.unwrap_or(StatementKind::Empty), span, writing }
    }

    /// The statement that an `if`, a loop or a `switch` governs, which is a scope.
    pub(super) fn substatement(&mut self, statement: &ast::Statement) -> Statement {
        self.scoped(|this| this.statement(statement))
    }

    /// After an error a number stands for the expression, so that the rest of its statement is read.
    pub(super) fn checked(
        &mut self,
        id: ast::ExprId,
        read: fn(&mut Self, ast::ExprId) -> Result<ExprId>,
    ) -> ExprId {
        let found = self.attempt(|this| read(this, id));
        found.unwrap_or_else(|| self.integer(1, Type::INT, self.unit[id].span))
    }

    fn statement_kind(&mut self, kind: &Syntax, span: Span) -> Result<StatementKind> {
        use StatementKind as S;
        Ok(match *kind {
            Syntax::Empty => S::Empty,
            Syntax::Expression(id) => S::Expression(self.discarded(id)?),
            Syntax::Item(ref item) => match **item {
                Item::Declaration(ref declaration) => {
                    S::Declaration(self.declaration(declaration).into())
                }
                Item::StaticAssert(claim) => {
                    self.static_assertion(claim).map(|()| S::Declaration([].into()))?
                }
                Item::Function(ref function) => S::Expression(self.nested_function(function)?),
            },
            Syntax::Block(ref statements) => S::Block(self.block(statements)),
            Syntax::If(test, ref yes, ref no) => self.scoped(|this| {
                let (test, yes) = (this.checked(test, Typer::condition), this.substatement(yes));
                S::If(test, Box::new(yes), no.as_ref().map(|no| Box::new(this.substatement(no))))
            }),
            Syntax::Loop(ref parts) => S::Loop(self.scoped(|this| this.loop_statement(parts))),
            Syntax::Switch(subject, ref body) => self.scoped(|this| this.switch(subject, body)),
            Syntax::Label(name) => S::Label(self.define_label(name)?),
            Syntax::Case(low, high) => self.case(low, high, span)?,
            Syntax::Default => self.default(span)?,
            Syntax::LocalLabels(ref names) => {
                names.iter().for_each(|&name| self.declare_local_label(name));
                S::Declaration([].into())
            }
            Syntax::Goto(name) => S::Goto(self.goto(name)),
            Syntax::ComputedGoto(id) => {
                let (target, pointer) =
                    (self.value(id)?, self.program.types.pointer_to(Type::VOID));
                S::ComputedGoto(self.assigned(target, pointer)?)
            }
            Syntax::Break => self.break_or_continue(true, span)?,
            Syntax::Continue => self.break_or_continue(false, span)?,
            Syntax::Return(value) => S::Return(value.map(|id| self.returned(id)).transpose()?),
            Syntax::Assert(condition) => self.logic_assertion(condition)?,
            Syntax::Asm(ref asm) => S::Asm(self.asm(asm)?),
        })
    }

    fn loop_statement(&mut self, parts: &ast::Loop) -> Box<Loop> {
        let start = parts.start.as_ref().map(|start| self.statement(start));
        let test = parts.test.map(|id| self.checked(id, Typer::condition));
        let step = parts.step.map(|id| self.checked(id, Typer::discarded));
        self.frame().jumps.loops += 1;
        let body = self.substatement(&parts.body);
        self.frame().jumps.loops -= 1;
        Box::new(Loop { start, test, step, body, tests_first: parts.tests_first })
    }

    fn returned(&mut self, id: ast::ExprId) -> Result<ExprId> {
        let value = self.value(id)?;
        match self.frame().result {
            Type::VOID => Ok(self.convert(value, Type::VOID)),
            result => self.assigned(value, result),
        }
    }

    /// An assertion that is not understood stays unknown, and does not get the file refused.
    fn logic_assertion(&mut self, condition: ast::ExprId) -> Result<StatementKind> {
        match self
            .within(Context { is_logic: true, ..self.context }, |this| this.condition(condition))
        {
            Err(refusal) if refusal.rule == UNSUPPORTED => {
                let message = format!("{}, so this assertion stays unknown", refusal.message);
                let note = Diagnostic::note("undefined-predicate", refusal.span, message);
                self.program.warnings.push(note);
                Ok(StatementKind::OpaqueAssert(self.unit[condition].span))
            }
            other => other.map(StatementKind::Assert),
        }
    }

    fn asm(&mut self, asm: &ast::Asm) -> Result<Box<Asm>> {
        let (unit, names) = (self.unit, self.names);
        let says = |id: ast::ExprId, word: &str| matches!(&unit[id].kind, ast::ExprKind::Text(parts) if parts.iter().any(|&it| names[it].contains(word)));
        let (mut outputs, mut inputs) = (vec![], vec![]);
        for &(_, id) in &asm.outputs {
            let place = self.expression(id)?;
            if !self.program[place].kind.is_place()
                && self.program.types.unsupported(self.type_of(place)).is_none()
            {
                return Err(error(unit[id].span, "this cannot be assigned to"));
            }
            outputs.push(place);
        }
        for &(constraint, id) in &asm.inputs {
            let operand = self.expression(id)?;
            let is_in_memory = says(constraint, "m") && self.program[operand].kind.is_place();
            inputs.push(if is_in_memory { operand } else { self.value_of(operand)? });
        }
        let clobbers_memory = asm.clobbers.iter().any(|&clobber| says(clobber, "memory"));
        let labels = asm.labels.iter().map(|&name| self.goto(name)).collect();
        Ok(Box::new(Asm { outputs, inputs, clobbers_memory, labels }))
    }

    /// gcc's `({ … })`, whose value is that of its last statement.
    pub(super) fn statement_expression(
        &mut self,
        statements: &[ast::Statement],
        span: Span,
    ) -> Result<ExprId> {
        if self.frame.is_none() {
            return Err(error(span, "statements can only stand in a function"));
        }
        if self.context.is_prototype {
            let ty = self.unknown_type("statements in prototypes");
            return self.unmodelled("statements in prototypes", &[], ty, span);
        }
        let context = Context { is_static: false, ..self.context };
        let (block, ty) = self.within(context, |this| {
            this.scoped(|this| -> Result<_> {
                this.raise_barrier("a statement expression");
                let end = statements.iter().rposition(|it| !matches!(it.kind, Syntax::Empty));
                let (before, last) = statements.split_at(end.unwrap_or(0));
                let mut block: Vec<_> = before.iter().map(|each| this.statement(each)).collect();
                let Some(&ast::Statement { kind: Syntax::Expression(id), span, writing }) =
                    last.first()
                else {
                    block.extend(last.iter().map(|each| this.statement(each)));
                    return Ok((block, Type::VOID));
                };
                let value = this.value(id)?;
                block.push(Statement { kind: StatementKind::Expression(value), span, writing });
                Ok((block, this.type_of(value)))
            })
        })?;
        let block = BlockId(push(&mut self.program.pools.statements, block.into()));
        Ok(self.program.add(ExprKind::Block(block), ty, span))
    }
}
