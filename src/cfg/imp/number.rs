//! Arithmetic: the checks and choices of an expression become instructions, in source order, and
//! what is left has no effect.

use impcheck_domains::{Cond, Expr, Op, Relation, Var};

use super::Lowering;
use crate::cfg::{CheckKind, Choice, Instruction};
use crate::options::Numbers;
use crate::source::Span;
use crate::syntax::imp::ast::{self, Arithmetic, ExprKind};

impl Lowering<'_> {
    pub(super) fn number(&mut self, expr: &ast::Expr) -> Expr {
        match &expr.kind {
            ExprKind::Number(value) => value.clone().into(),
            ExprKind::Var(var) if self.arguments.contains_key(var) => self.arguments[var].clone(),
            ExprKind::Var(var) => {
                self.read(*var, expr.span);
                (*var).into()
            }
            ExprKind::Any(bounds) => {
                let bounds = bounds.each_ref().map(|bound| Some(self.number(bound.as_ref()?)));
                let target = self.temporary();
                self.choose(target, bounds);
                target.into()
            }
            ExprKind::Negate(operand) => match self.number(operand) {
                value if self.tree.settings.numbers == Numbers::Int => -value,
                value => self.subtract(0.into(), value, expr.span),
            },
            ExprKind::Arithmetic(operator, operands) => {
                let [left, right] = operands.each_ref().map(|operand| self.number(operand));
                let rounding = self.tree.settings.division.rounding();
                let division = match operator {
                    Arithmetic::Add => return left + right,
                    Arithmetic::Mul => return left * right,
                    Arithmetic::Sub => return self.subtract(left, right, expr.span),
                    Arithmetic::Div => Op::Div(rounding),
                    Arithmetic::Rem => Op::Rem(rounding),
                };
                if self.checks_divisor(&operands[1]) {
                    let check =
                        self.check_at(CheckKind::DivisionByZero, expr.span, operands[1].span);
                    self.builder.emit(Instruction::Check(
                        check,
                        Cond::compare(right.clone(), Relation::Ne, 0),
                    ));
                }
                Expr::binary(division, left, right)
            }
            ExprKind::ProcedureCall(call) => {
                let result = self.temporary();
                self.call(call, vec![result]);
                result.into()
            }
            ExprKind::Element(element) => self.load(element),
            ExprKind::Indicator(condition) => self.indicator(condition).into(),
            _ => unreachable!("typing leaves no condition where a number is needed"),
        }
    }

    fn indicator(&mut self, condition: &ast::Expr) -> Var {
        let target = self.temporary();
        let [on_false, on_true, after] = [(); 3].map(|()| self.builder.new_block());
        self.branch(condition, on_true, on_false);
        for (block, value) in [(on_false, 0), (on_true, 1)] {
            self.builder.enter(block);
            self.builder.assign(target, value.into());
            self.builder.jump(after);
        }
        self.builder.enter(after);
        target
    }

    /// Gives `target` the next input, which must lie between the bounds.
    pub(super) fn choose(&mut self, target: Var, bounds: [Option<Expr>; 2]) {
        self.builder.havoc(target, Choice::Input);
        self.confine(target, bounds);
    }

    fn subtract(&mut self, left: Expr, right: Expr, span: Span) -> Expr {
        match self.tree.settings.numbers {
            Numbers::Int => left - right,
            Numbers::Nat => Expr::binary(Op::Max, left - right, 0.into()),
            Numbers::NatStrict => {
                let check = self.check_at(CheckKind::Underflow, span, span);
                let fits = Cond::compare(left.clone(), Relation::Ge, right.clone());
                self.builder.emit(Instruction::Check(check, fits));
                left - right
            }
        }
    }

    /// In a formula, `x % 2` is mathematics, and not worth a check of its own.
    fn checks_divisor(&self, divisor: &ast::Expr) -> bool {
        !(self.is_in_formula && matches!(&divisor.kind, ExprKind::Number(it) if !it.is_zero()))
    }

    /// Whether `expr`, a number or a condition, is lowered with no instruction.
    pub(super) fn is_silent(&self, expr: &ast::Expr) -> bool {
        let is_silent_itself = match &expr.kind {
            ExprKind::Var(var) => self.arguments.contains_key(var) || self.set.contains(*var),
            ExprKind::Any(_)
            | ExprKind::Call(_)
            | ExprKind::Element(_)
            | ExprKind::Quantified(_) => false,
            ExprKind::ProcedureCall(_) | ExprKind::Indicator(_) => false,
            ExprKind::Negate(_) | ExprKind::Arithmetic(Arithmetic::Sub, _) => {
                self.tree.settings.numbers != Numbers::NatStrict
            }
            ExprKind::Arithmetic(Arithmetic::Div | Arithmetic::Rem, operands) => {
                !self.checks_divisor(&operands[1])
            }
            _ => true,
        };
        is_silent_itself && expr.operands().all(|operand| self.is_silent(operand))
    }
}
