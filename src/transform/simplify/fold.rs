//! Replaces expressions by their proved values, and drops operands that change nothing.

use impcheck_domains::{self as domains, Int, Interval, Op, Relation};

use super::Simplifier;
use crate::facade::Point;
use crate::options::Numbers;
use crate::semantics::calculate;
use crate::source::Span;
use crate::syntax::imp::ast::{Arithmetic, Expr, ExprKind};
use crate::syntax::print::Precedence;

/// A larger value is clearer as the expression that computes it.
const MAX_FOLDED_BITS: u64 = 256;

/// What an expression does when it is evaluated.
enum Behaviour {
    /// It may fail or take an input, and so it must stay.
    Effect,
    /// It only gives this number.
    Number(domains::Expr),
    /// It only gives a truth value.
    Truth,
}

impl Simplifier<'_> {
    /// Folds a whole expression, given what holds at `point`. Returns whether it has no effect.
    pub(super) fn fold(&mut self, expr: &mut Expr, point: Option<Point>) -> bool {
        !matches!(self.node(expr, point, Precedence::Implication), Behaviour::Effect)
    }

    /// Whatever takes the place of `expr` needs no parentheses if it is as tight as `least`.
    fn node(&mut self, expr: &mut Expr, point: Option<Point>, least: Precedence) -> Behaviour {
        // The analysis knows nothing of the variable that a quantifier binds.
        if matches!(expr.kind, ExprKind::Quantified(_)) {
            return Behaviour::Effect;
        }
        if expr.literal().is_some_and(|value| !value.is_negative()) || has_shared_text(expr) {
            return expr
                .literal()
                .map_or(Behaviour::Effect, |value| Behaviour::Number(value.into()));
        }
        let mut fold =
            |operand: &mut Expr| self.node(operand, point, Precedence::of(&operand.kind));
        let operands: Vec<Behaviour> = expr.operands_mut().map(&mut fold).collect();
        let behaviour = self.behaviour(expr, &operands);
        let range = |value: &domains::Expr| match (value.as_const(), point) {
            (Some(value), _) => Interval::singleton(value.clone()),
            (None, Some(point)) if (self.permits)(expr.span) => point.range(value),
            (None, _) => Interval::ALL,
        };
        match (&expr.kind, &behaviour, &operands[..]) {
            (_, Behaviour::Number(value), _) => {
                if let Some(value) = range(value).as_singleton()
                    && self.set_number(expr, value)
                {
                    return Behaviour::Number(value.clone().into());
                }
            }
            (ExprKind::Compare(relation, _), _, [Behaviour::Number(a), Behaviour::Number(b)]) => {
                let difference = match (a.as_const(), b.as_const()) {
                    (Some(a), Some(b)) => Interval::singleton(a - b),
                    _ => range(&(a.clone() - b.clone())),
                };
                if let Some(truth) = decide(*relation, &difference) {
                    self.set_truth(expr, truth);
                }
            }
            _ => {}
        }
        self.drop_operands(expr, &operands, least);
        behaviour
    }

    fn behaviour(&self, expr: &Expr, operands: &[Behaviour]) -> Behaviour {
        use Behaviour::*;
        match (&expr.kind, operands) {
            _ if self.facts.has_effect(expr.span) => Effect,
            _ if operands.iter().any(|operand| matches!(operand, Effect)) => Effect,
            (
                ExprKind::Any(_)
                | ExprKind::Call(_)
                | ExprKind::ProcedureCall(_)
                | ExprKind::Element(_),
                _,
            ) => Effect,
            (ExprKind::Var(var), _) => Number((*var).into()),
            (ExprKind::Negate(_), [Number(a)]) => self.operation(Arithmetic::Sub, &0.into(), a),
            (ExprKind::Arithmetic(op, _), [Number(a), Number(b)]) => self.operation(*op, a, b),
            _ => Truth,
        }
    }

    fn operation(&self, op: Arithmetic, a: &domains::Expr, b: &domains::Expr) -> Behaviour {
        let settings = self.tree.settings;
        let small = |value: &domains::Expr| {
            value.as_const().filter(|value| value.bits() <= MAX_FOLDED_BITS).cloned()
        };
        if let (Some(a), Some(b)) = (small(a), small(b)) {
            let value = calculate(settings, op, &a, &b);
            return value.map_or(Behaviour::Effect, |value| Behaviour::Number(value.into()));
        }
        let (a, b, rounding) = (a.clone(), b.clone(), settings.division.rounding());
        Behaviour::Number(match op {
            Arithmetic::Add => a + b,
            Arithmetic::Sub if settings.numbers == Numbers::Int => a - b,
            Arithmetic::Sub => domains::Expr::binary(Op::Max, a - b, 0.into()),
            Arithmetic::Mul => a * b,
            Arithmetic::Div => domains::Expr::binary(Op::Div(rounding), a, b),
            Arithmetic::Rem => domains::Expr::binary(Op::Rem(rounding), a, b),
        })
    }

    /// Returns whether `expr` is now that literal.
    fn set_number(&mut self, expr: &mut Expr, value: &Int) -> bool {
        if expr.literal().as_ref() == Some(value) {
            return true;
        } else if value.bits() > MAX_FOLDED_BITS || !self.begins_fold(expr.span) {
            return false;
        }
        self.editor.replace(expr.span, &value.to_string());
        expr.kind = ExprKind::Number(value.abs());
        if value.is_negative() {
            expr.kind = ExprKind::Negate(Box::new(expr.clone()));
        }
        true
    }

    pub(super) fn set_truth(&mut self, expr: &mut Expr, truth: bool) {
        if truth_of(expr).is_none() && self.begins_fold(expr.span) {
            self.editor.replace(expr.span, self.editor.style.truths[usize::from(truth)]);
            expr.kind = ExprKind::Bool(truth);
        }
    }

    /// The laws such as `0 + e = e` and `true and b = b`.
    fn drop_operands(&mut self, expr: &mut Expr, operands: &[Behaviour], least: Precedence) {
        let is = |side: &Expr, value: i64| side.literal() == Some(Int::new(value));
        let has_effect = |index: usize| matches!(operands[index], Behaviour::Effect);
        let kept = match &expr.kind {
            ExprKind::Arithmetic(op, sides) => match op {
                Arithmetic::Add if is(&sides[0], 0) => vec![1],
                Arithmetic::Mul if is(&sides[0], 1) => vec![1],
                Arithmetic::Add | Arithmetic::Sub if is(&sides[1], 0) => vec![0],
                Arithmetic::Mul | Arithmetic::Div if is(&sides[1], 1) => vec![0],
                _ => return self.bare_literals(expr),
            },
            ExprKind::Compare(..) => return self.bare_literals(expr),
            ExprKind::Not(inner) => match truth_of(inner) {
                Some(truth) => return self.set_truth(expr, !truth),
                None => return,
            },
            ExprKind::Implies(sides) => match sides.each_ref().map(truth_of) {
                [Some(false), _] => return self.set_truth(expr, true),
                [_, Some(true)] if !has_effect(0) => vec![1],
                [Some(true), _] => vec![1],
                _ => return,
            },
            ExprKind::And(parts) => needed_parts(parts, false, has_effect),
            ExprKind::Or(parts) => needed_parts(parts, true, has_effect),
            _ => return,
        };
        if kept.len() < operands.len() && self.begins_fold(expr.span) {
            self.keep_operands(expr, &kept, least);
        }
    }

    fn keep_operands(&mut self, expr: &mut Expr, kept: &[usize], least: Precedence) {
        let operands: Vec<&Expr> = expr.operands().collect();
        let outer = |index: usize| self.editor.with_parentheses(operands[index].span, expr.span);
        if let [only] = *kept {
            let is_tight = Precedence::of(&operands[only].kind) >= least;
            self.editor
                .keep_only(expr.span, if is_tight { operands[only].span } else { outer(only) });
            expr.kind = operands[only].kind.clone();
            return;
        }
        let outer: Vec<Span> = (0..operands.len()).map(outer).collect();
        self.editor.keep_only(expr.span, outer[kept[0]].to(outer[kept[kept.len() - 1]]));
        for pair in kept.windows(2) {
            self.editor
                .replace(Span { start: outer[pair[0] + 1].start, end: outer[pair[1]].start }, "");
        }
        let parts = kept.iter().map(|&index| operands[index].clone()).collect();
        if let ExprKind::And(old) | ExprKind::Or(old) = &mut expr.kind {
            *old = parts;
        }
    }

    /// Takes the parentheses off each operand that has just become a number or a variable.
    fn bare_literals(&mut self, expr: &Expr) {
        for operand in expr.operands().filter(|it| Precedence::of(&it.kind) == Precedence::Atom) {
            let outer = self.editor.with_parentheses(operand.span, expr.span);
            if outer != operand.span
                && self.editor.has_edit(operand.span)
                && self.begins_fold(outer)
            {
                self.editor.keep_only(outer, operand.span);
            }
        }
    }

    /// A comment in an expression speaks of it as it is written.
    fn begins_fold(&mut self, span: Span) -> bool {
        !self.editor.has_comment(span) && self.begins_change(span)
    }
}

pub fn truth_of(expr: &Expr) -> Option<bool> {
    if let ExprKind::Bool(truth) = expr.kind { Some(truth) } else { None }
}

/// The parts that matter to a connective which stops at the first that is `decisive`: at least one.
fn needed_parts(parts: &[Expr], decisive: bool, has_effect: impl Fn(usize) -> bool) -> Vec<usize> {
    let stop = parts.iter().position(|part| truth_of(part) == Some(decisive));
    let evaluated = 0..stop.map_or(parts.len(), |stop| stop + 1);
    match stop {
        Some(stop) if !(0..stop).any(has_effect) => vec![stop],
        _ => Some(Vec::from_iter(evaluated.filter(|&at| truth_of(&parts[at]) != Some(!decisive))))
            .filter(|kept| !kept.is_empty())
            .unwrap_or(vec![0]),
    }
}

/// The outcome of comparing two numbers, if their `difference` settles it.
fn decide(relation: Relation, difference: &Interval) -> Option<bool> {
    let signs = [
        (Interval::new(None, Some(Int::MINUS_ONE)), Int::MINUS_ONE),
        (Interval::singleton(Int::ZERO), Int::ZERO),
        (Interval::new(Some(Int::ONE), None), Int::ONE),
    ];
    let possible =
        signs.iter().filter(|(sign, _)| difference.intersection(sign) != Interval::EMPTY);
    let mut outcomes = possible.map(|(_, example)| relation.holds(example, &Int::ZERO));
    outcomes.next().filter(|&first| outcomes.all(|other| other == first))
}

/// Whether two operands were read from one text, as in `a <= b < c`. That cannot be edited in part.
fn has_shared_text(expr: &Expr) -> bool {
    expr.operands()
        .zip(expr.operands().skip(1))
        .any(|(left, right)| left.span.end > right.span.start)
}
