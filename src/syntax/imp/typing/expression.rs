//! The types of expressions.

use impcheck_domains::{Int, Relation};

use super::{Checker, Place};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::imp::ast::{Call, Expr, ExprKind};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Type {
    Number,
    Condition,
}

impl Checker<'_> {
    pub(super) fn expect(&mut self, wanted: Type, expr: &mut Expr) {
        // The parser has reported an expression that is missing.
        if expr.span == Span::default() {
            return;
        }
        self.expand_shorthand(wanted, expr);
        if self.infer(wanted, expr) != wanted {
            self.report(mismatch(wanted, expr.span, self.tokens.slice(expr.span)));
        }
    }

    fn infer(&mut self, wanted: Type, expr: &mut Expr) -> Type {
        use Type::*;
        let (operands, result) = match &mut expr.kind {
            ExprKind::Var(var) => {
                *var = self.variable(expr.span);
                return Number;
            }
            ExprKind::Call(call) => return self.call(wanted, call, expr.span),
            ExprKind::Compare(..) => (Number, Condition),
            ExprKind::Number(_) | ExprKind::Any(_) => (Number, Number),
            ExprKind::Negate(_) | ExprKind::Arithmetic(..) => (Number, Number),
            ExprKind::Bool(_) | ExprKind::Not(_) | ExprKind::Implies(_) => (Condition, Condition),
            ExprKind::And(_) | ExprKind::Or(_) => (Condition, Condition),
        };
        match &mut expr.kind {
            ExprKind::Any(bounds) => {
                bounds.iter_mut().flatten().for_each(|it| self.expect(operands, it))
            }
            ExprKind::Negate(operand) | ExprKind::Not(operand) => self.expect(operands, operand),
            ExprKind::Arithmetic(_, both)
            | ExprKind::Compare(_, both)
            | ExprKind::Implies(both) => {
                both.iter_mut().for_each(|operand| self.expect(operands, operand));
            }
            ExprKind::And(parts) | ExprKind::Or(parts) => {
                parts.iter_mut().for_each(|part| self.expect(operands, part));
            }
            _ => {}
        }
        result
    }

    /// Rewrites what the grammar reads as one thing, and its place shows to be another.
    fn expand_shorthand(&mut self, wanted: Type, expr: &mut Expr) {
        if let ExprKind::Call(call) = &expr.kind
            && let Some(meaning) = self.built_in(call, expr.span)
        {
            expr.kind = meaning;
        }
        if wanted == Type::Number {
            return;
        }
        match &expr.kind {
            // `if any`: either way.
            ExprKind::Any(bounds) if bounds.iter().all(Option::is_none) => {
                let zero = Expr { kind: ExprKind::Number(Int::ZERO), span: expr.span };
                expr.kind = ExprKind::Compare(Relation::Ne, Box::new([expr.clone(), zero]));
            }
            // A predicate with no arguments.
            ExprKind::Var(_) => {
                let name = self.tokens.name(expr.span);
                let is_unknown =
                    self.place == Place::Annotation && !self.variables.contains_key(name);
                if is_unknown || self.signatures.contains_key(name) {
                    let call = Call { name: name.to_owned(), predicate: None, arguments: vec![] };
                    expr.kind = ExprKind::Call(Box::new(call));
                }
            }
            ExprKind::Compare(..) => unchain(expr),
            _ => {}
        }
    }
}

/// Reads `a <= b < c` as `a <= b and b < c`.
fn unchain(chain: &mut Expr) {
    let mut links = vec![];
    let mut rest = &*chain;
    while let ExprKind::Compare(relation, sides) = &rest.kind {
        let [left, right] = &**sides;
        let middle = match &left.kind {
            ExprKind::Compare(_, earlier) if left.span.start == rest.span.start => &earlier[1],
            _ if links.is_empty() => return,
            _ => left,
        };
        let is_first = std::ptr::eq(middle, left);
        if !is_repeatable(middle) {
            return;
        }
        let kind = ExprKind::Compare(*relation, Box::new([middle.clone(), right.clone()]));
        links.push(Expr { kind, span: rest.span });
        if is_first {
            break;
        }
        rest = left;
    }
    links.reverse();
    chain.kind = ExprKind::And(links);
}

/// Whether `expr` is a number that has the same value when it is evaluated twice.
pub fn is_repeatable(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Number(_) | ExprKind::Var(_) => true,
        ExprKind::Negate(operand) => is_repeatable(operand),
        ExprKind::Arithmetic(_, operands) => operands.iter().all(is_repeatable),
        _ => false,
    }
}

fn mismatch(wanted: Type, span: Span, text: &str) -> Diagnostic {
    const MAX_QUOTE_LENGTH: usize = 40;
    let is_short = text.len() <= MAX_QUOTE_LENGTH && !text.contains(['\n', '\r']);
    let subject = if is_short { format!("`{text}`") } else { "this".to_owned() };
    match wanted {
        Type::Number => Diagnostic::error(
            "type",
            span,
            format!("expected a number, but {subject} is a condition"),
        )
        .with_help("variables and arithmetic hold numbers only"),
        Type::Condition => Diagnostic::error(
            "type",
            span,
            format!("expected a condition, but {subject} is a number"),
        )
        .with_help("compare it with something, as in `x != 0`"),
    }
}
