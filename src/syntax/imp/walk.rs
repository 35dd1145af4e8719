//! Traversals of the syntax tree.

use super::ast::{Block, Expr, ExprKind, Name, ProcedureCall, Statement, StatementKind};

impl Block {
    /// Visits the statements at any depth, each before those inside it.
    pub fn for_each_statement<'a>(&'a self, visit: &mut dyn FnMut(&'a Statement)) {
        for statement in &self.statements {
            visit(statement);
            statement.blocks().for_each(|block| block.for_each_statement(visit));
        }
    }

    /// Visits the calls of procedures at any depth.
    pub fn for_each_call(&mut self, visit: &mut dyn FnMut(&mut ProcedureCall)) {
        for statement in &mut self.statements {
            if let StatementKind::Call(_, call) = &mut statement.kind {
                visit(call);
            }
            let (expressions, blocks) = statement.parts_mut();
            for expr in expressions {
                expr.for_each_part(&mut |part| {
                    if let ExprKind::ProcedureCall(call) = &mut part.kind {
                        visit(call);
                    }
                });
            }
            blocks.into_iter().for_each(|block| block.for_each_call(visit));
        }
    }

    /// Visits the expressions at any depth, each before its operands.
    pub fn for_each_expr(&mut self, visit: &mut dyn FnMut(&mut Expr)) {
        for statement in &mut self.statements {
            let (expressions, blocks) = statement.parts_mut();
            expressions.into_iter().for_each(|expr| expr.for_each_part(visit));
            blocks.into_iter().for_each(|block| block.for_each_expr(visit));
        }
    }
}

impl Statement {
    /// The blocks directly inside this one.
    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        let blocks = match &self.kind {
            StatementKind::Block(block) => [Some(block), None, None],
            StatementKind::If(it) => [Some(&it.then), it.otherwise.as_ref(), None],
            StatementKind::Loop(it) => [&it.init, &it.body, &it.step].map(Some),
            _ => [None; 3],
        };
        blocks.into_iter().flatten()
    }

    /// The names that this assigns, apart from the statements inside it.
    pub fn targets(&self) -> Vec<Name> {
        match &self.kind {
            StatementKind::Assign(name, _) => vec![*name],
            StatementKind::Declare(all) => all.iter().map(|(name, _)| *name).collect(),
            StatementKind::Havoc(names) | StatementKind::Call(names, _) => names.clone(),
            _ => vec![],
        }
    }

    /// The expressions and the blocks directly inside this one.
    pub fn parts_mut(&mut self) -> (Vec<&mut Expr>, Vec<&mut Block>) {
        use StatementKind::*;
        let expressions = match &mut self.kind {
            Skip | Havoc(_) | Break | Continue | Halt | PrintAll | Return(None) => vec![],
            Assign(_, value) | Return(Some((_, value))) => vec![value],
            Assert(claim) | Assume(claim) | Annotation(claim) | Precondition(claim) => vec![claim],
            Store(element, value) => vec![&mut element.index, value],
            Declare(all) => all.iter_mut().map(|(_, value)| value).collect(),
            Print(values) => values.iter_mut().collect(),
            Call(_, call) => call.arguments.iter_mut().collect(),
            Block(block) => return (vec![], vec![block]),
            If(it) => {
                let arms = std::iter::once(&mut it.then).chain(&mut it.otherwise);
                return (vec![&mut it.condition], arms.collect());
            }
            Loop(it) => {
                let tests = it.invariants.iter_mut().chain([&mut it.condition]);
                return (tests.collect(), vec![&mut it.init, &mut it.body, &mut it.step]);
            }
        };
        (expressions, vec![])
    }
}

impl Expr {
    /// The expressions directly inside this one, from left to right.
    pub fn operands(&self) -> impl Iterator<Item = &Expr> {
        let (plain, bounds): (&[Expr], &[Option<Expr>]) = match &self.kind {
            ExprKind::Number(_) | ExprKind::Var(_) | ExprKind::Bool(_) => (&[], &[]),
            ExprKind::Any(bounds) => (&[], &bounds[..]),
            ExprKind::Negate(one) | ExprKind::Not(one) | ExprKind::Indicator(one) => {
                (std::slice::from_ref(one), &[])
            }
            ExprKind::Arithmetic(_, two) | ExprKind::Compare(_, two) | ExprKind::Implies(two) => {
                (&two[..], &[])
            }
            ExprKind::And(parts) | ExprKind::Or(parts) => (parts, &[]),
            ExprKind::Element(it) => (std::slice::from_ref(&it.index), &[]),
            ExprKind::Quantified(it) => (std::slice::from_ref(&it.body), &[]),
            ExprKind::Call(call) => (&call.arguments, &[]),
            ExprKind::ProcedureCall(call) => (&call.arguments, &[]),
        };
        plain.iter().chain(bounds.iter().flatten())
    }

    /// [`Self::operands`], to change them.
    pub fn operands_mut(&mut self) -> impl Iterator<Item = &mut Expr> {
        let (plain, bounds): (&mut [Expr], &mut [Option<Expr>]) = match &mut self.kind {
            ExprKind::Number(_) | ExprKind::Var(_) | ExprKind::Bool(_) => (&mut [], &mut []),
            ExprKind::Any(bounds) => (&mut [], &mut bounds[..]),
            ExprKind::Negate(one) | ExprKind::Not(one) | ExprKind::Indicator(one) => {
                (std::slice::from_mut(one), &mut [])
            }
            ExprKind::Arithmetic(_, two) | ExprKind::Compare(_, two) | ExprKind::Implies(two) => {
                (&mut two[..], &mut [])
            }
            ExprKind::And(parts) | ExprKind::Or(parts) => (parts, &mut []),
            ExprKind::Element(it) => (std::slice::from_mut(&mut it.index), &mut []),
            ExprKind::Quantified(it) => (std::slice::from_mut(&mut it.body), &mut []),
            ExprKind::Call(call) => (&mut call.arguments, &mut []),
            ExprKind::ProcedureCall(call) => (&mut call.arguments, &mut []),
        };
        plain.iter_mut().chain(bounds.iter_mut().flatten())
    }

    /// Visits this and all that is inside it, each before its operands.
    pub fn for_each_part(&mut self, visit: &mut dyn FnMut(&mut Expr)) {
        visit(self);
        self.operands_mut().for_each(|operand| operand.for_each_part(visit));
    }

    /// Whether this, or anything inside it, passes `test`.
    pub fn contains(&self, test: &dyn Fn(&ExprKind) -> bool) -> bool {
        test(&self.kind) || self.operands().any(|operand| operand.contains(test))
    }
}
