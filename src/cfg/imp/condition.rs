//! Conditions. One stays whole where it can, and becomes branches where an operand that may be
//! skipped reads an input or has a check.

use impcheck_domains::{Cond, Expr};

use super::Lowering;
use crate::cfg::{BlockId, CheckId, Instruction};
use crate::syntax::imp::ast::{self, Call, ExprKind};

/// What becomes of a run in which a condition is false.
#[derive(Clone, Copy)]
pub enum Otherwise {
    Blocked,
    Fails(CheckId),
}

impl Lowering<'_> {
    /// Ends the current block with a test.
    pub(super) fn branch(&mut self, expr: &ast::Expr, on_true: BlockId, on_false: BlockId) {
        if let Some(whole) = self.whole(expr) {
            return self.builder.branch(whole, on_true, on_false);
        }
        match &expr.kind {
            ExprKind::Not(inner) => self.branch(inner, on_false, on_true),
            ExprKind::Call(call) => {
                self.expand(call, |this, body| this.branch(body, on_true, on_false))
            }
            ExprKind::Quantified(it) if it.is_universal => {
                self.for_each(it, on_true, |this, next| this.branch(&it.body, next, on_false))
            }
            ExprKind::Quantified(it) => {
                self.for_each(it, on_false, |this, next| this.branch(&it.body, on_true, next))
            }
            _ => self.short_circuit(expr, on_true, on_false),
        }
    }

    fn short_circuit(&mut self, expr: &ast::Expr, on_true: BlockId, on_false: BlockId) {
        let mut operands = expr.operands().peekable();
        let mut after_first = None;
        while let Some(operand) = operands.next() {
            let next = operands.peek().map(|_| self.builder.new_block());
            match (next, &expr.kind) {
                (None, _) => self.branch(operand, on_true, on_false),
                (Some(next), ExprKind::And(_)) => self.branch(operand, next, on_false),
                (Some(next), ExprKind::Or(_)) => self.branch(operand, on_true, next),
                (Some(next), _) => self.branch(operand, next, on_true),
            }
            after_first.get_or_insert(self.set.checkpoint());
            next.into_iter().for_each(|next| self.builder.enter(next));
        }
        self.set.roll_back(after_first.expect("a connective has operands"));
    }

    /// Lets only the runs in which `expr` is true go on.
    pub(super) fn require(&mut self, expr: &ast::Expr, otherwise: Otherwise) {
        if let Some(whole) = self.whole(expr) {
            return self.demand(whole, otherwise);
        }
        match &expr.kind {
            ExprKind::And(parts) => parts.iter().for_each(|part| self.require(part, otherwise)),
            ExprKind::Call(call) => self.expand(call, |this, body| this.require(body, otherwise)),
            ExprKind::Quantified(it) if it.is_universal => {
                let after = self.builder.new_block();
                self.for_each(it, after, |this, _| this.require(&it.body, otherwise));
                self.builder.enter(after);
            }
            // This keeps a claim on cells in one piece.
            ExprKind::Implies(sides)
                if sides[1].contains(&|kind| matches!(kind, ExprKind::Element(_))) =>
            {
                let [holds, after] = [(); 2].map(|()| self.builder.new_block());
                self.branch(&sides[0], holds, after);
                let before = self.set.checkpoint();
                self.builder.enter(holds);
                self.require(&sides[1], otherwise);
                self.set.roll_back(before);
                self.builder.enter(after);
            }
            _ => {
                let [on_false, on_true] = [(); 2].map(|()| self.builder.new_block());
                self.branch(expr, on_true, on_false);
                for (block, outcome) in [(on_false, false), (on_true, true)] {
                    self.builder.enter(block);
                    self.demand(Cond::Bool(outcome), otherwise);
                }
            }
        }
    }

    fn demand(&mut self, cond: Cond, otherwise: Otherwise) {
        if matches!(otherwise, Otherwise::Blocked) && self.temporaries_in_use > 0 {
            // In the block of a choice, the assumption would pass for one of its bounds.
            let next = self.builder.new_block();
            self.builder.enter(next);
        }
        self.builder.emit(match otherwise {
            Otherwise::Blocked => Instruction::Assume(cond),
            Otherwise::Fails(check) => Instruction::Check(check, cond),
        });
    }

    /// `expr` as one condition, if it needs no branch.
    fn whole(&mut self, expr: &ast::Expr) -> Option<Cond> {
        (matches!(expr.kind, ExprKind::Compare(..)) || self.is_silent(expr))
            .then(|| self.condition(expr))
    }

    fn condition(&mut self, expr: &ast::Expr) -> Cond {
        match &expr.kind {
            ExprKind::Bool(value) => Cond::Bool(*value),
            ExprKind::Compare(relation, sides) => {
                let [left, right] = sides.each_ref().map(|side| self.number(side));
                Cond::compare(left, *relation, right)
            }
            ExprKind::Not(inner) => !self.condition(inner),
            ExprKind::And(parts) => Cond::all(parts.iter().map(|part| self.condition(part))),
            ExprKind::Or(parts) => Cond::any(parts.iter().map(|part| self.condition(part))),
            ExprKind::Implies(sides) => {
                Cond::any([!self.condition(&sides[0]), self.condition(&sides[1])])
            }
            _ => unreachable!("typing leaves no number where a condition is needed"),
        }
    }

    /// Evaluates the arguments of a call, and has `lower` write out the predicate's body.
    fn expand(&mut self, call: &Call, lower: impl FnOnce(&mut Self, &ast::Expr)) {
        let predicate = &self.tree.predicates[call.predicate.expect("the predicate is defined")];
        let values: Vec<Expr> = call.arguments.iter().map(|it| self.argument(it)).collect();
        self.arguments.extend(predicate.parameters.iter().copied().zip(values));
        let was_in_formula = std::mem::replace(&mut self.is_in_formula, true);
        lower(self, &predicate.body);
        self.is_in_formula = was_in_formula;
    }

    /// A large argument gets a name, or predicates that call each other could double it each time.
    pub(super) fn argument(&mut self, expr: &ast::Expr) -> Expr {
        const MAX_COPIED_SIZE: usize = 15;
        let value = self.number(expr);
        if size(&value) <= MAX_COPIED_SIZE {
            return value;
        }
        let name = self.temporary();
        self.builder.assign(name, value);
        name.into()
    }
}

fn size(expr: &Expr) -> usize {
    match expr {
        Expr::Binary(_, operands) => 1 + size(&operands[0]) + size(&operands[1]),
        _ => 1,
    }
}
