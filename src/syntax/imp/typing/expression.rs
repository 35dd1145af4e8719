//! The types of expressions.

use impcheck_domains::{Int, Relation};

use super::{Checker, Place};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::imp::Dialect;
use crate::syntax::imp::ast::{Arithmetic, Call, Expr, ExprKind};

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
        self.refuse_decrement(expr);
        self.nesting += 1;
        let found = self.infer(wanted, expr);
        self.nesting -= 1;
        match (wanted, found) {
            (Type::Number, Type::Number) | (Type::Condition, Type::Condition) => {}
            (Type::Condition, Type::Number) if self.tokens.dialect == Dialect::Tip => {
                compare_with_zero(expr)
            }
            // TIP needs this, and so does each notation that it is converted to.
            (Type::Number, Type::Condition)
                if self.has_procedures() && self.place == Place::Statement =>
            {
                let condition = take(expr);
                expr.kind = ExprKind::Indicator(Box::new(condition));
            }
            _ => self.report(mismatch(wanted, expr.span, self.tokens.slice(expr.span))),
        }
    }

    fn infer(&mut self, wanted: Type, expr: &mut Expr) -> Type {
        use Type::*;
        if let Some(result) = self.call_expression(expr) {
            return result;
        }
        let (operands, result) = match &mut expr.kind {
            ExprKind::Var(var) => {
                *var = match self.place {
                    Place::Precondition | Place::Postcondition => {
                        self.variable_in_contract(expr.span)
                    }
                    _ => self.variable(expr.span),
                };
                return Number;
            }
            ExprKind::Call(call) => {
                let is_old = call.name == "old" && !self.predicates.contains_key("old");
                match is_old.then(|| self.old(&call.arguments)).flatten() {
                    Some(var) => expr.kind = ExprKind::Var(var),
                    None => return self.call(wanted, call, expr.span),
                }
                return Number;
            }
            ExprKind::Element(element) => {
                self.element(element);
                return Number;
            }
            ExprKind::Quantified(it) => {
                self.quantified(it, expr.span);
                return Condition;
            }
            ExprKind::Compare(..) => (Number, Condition),
            ExprKind::Number(_) | ExprKind::Any(_) | ExprKind::ProcedureCall(_) => (Number, Number),
            ExprKind::Negate(_) | ExprKind::Arithmetic(..) => (Number, Number),
            ExprKind::Indicator(_) => (Condition, Number),
            ExprKind::Bool(_) | ExprKind::Not(_) | ExprKind::Implies(_) => (Condition, Condition),
            ExprKind::And(_) | ExprKind::Or(_) => (Condition, Condition),
        };
        expr.operands_mut().for_each(|operand| self.expect(operands, operand));
        result
    }

    /// Refuses `--x` and `x-- - 1`, which would be read as signs and leave `x` as it is.
    fn refuse_decrement(&mut self, expr: &Expr) {
        let (variable, signs) = match &expr.kind {
            ExprKind::Negate(inner) => match &inner.kind {
                ExprKind::Negate(variable) if variable.span.start == expr.span.start + 2 => {
                    (&**variable, expr.span.start)
                }
                _ => return,
            },
            ExprKind::Arithmetic(Arithmetic::Sub, sides) => match &sides[1].kind {
                ExprKind::Negate(inner) if matches!(inner.kind, ExprKind::Negate(_)) => {
                    (last_operand(&sides[0]), sides[0].span.end)
                }
                _ => return,
            },
            _ => return,
        };
        let span = variable.span.to(Span { start: signs, end: signs + 2 });
        if matches!(variable.kind, ExprKind::Var(_))
            && self.tokens.text[signs as usize..].starts_with("--")
            && self.pinned_input_words.is_none()
        {
            let error = Diagnostic::error(
                "syntax",
                span,
                "`--` cannot change a variable inside an expression",
            );
            self.report(
                error.with_help("make it a statement of its own; for two signs, write `-(-x)`"),
            );
        }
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
            ExprKind::Any(bounds) if bounds.iter().all(Option::is_none) => compare_with_zero(expr),
            // A predicate with no arguments.
            ExprKind::Var(_) => {
                let name = self.tokens.name(expr.span);
                let is_unknown =
                    self.place == Place::Annotation && !self.scope.variables.contains_key(name);
                if is_unknown || self.predicates.contains_key(name) {
                    let call = Call { name: name.to_owned(), predicate: None, arguments: vec![] };
                    expr.kind = ExprKind::Call(Box::new(call));
                }
            }
            // In TIP's statements, `a > b > c` compares a truth value.
            ExprKind::Compare(..)
                if self.tokens.dialect != Dialect::Tip || self.place != Place::Statement =>
            {
                unchain(expr)
            }
            _ => {}
        }
    }
}

/// Takes the content of `expr`, which keeps its span.
fn take(expr: &mut Expr) -> Expr {
    Expr { kind: std::mem::replace(&mut expr.kind, ExprKind::Bool(true)), span: expr.span }
}

fn compare_with_zero(expr: &mut Expr) {
    let zero = Expr { kind: ExprKind::Number(Int::ZERO), span: expr.span };
    expr.kind = ExprKind::Compare(Relation::Ne, Box::new([take(expr), zero]));
}

/// The operand that the text of some arithmetic ends with.
fn last_operand(expr: &Expr) -> &Expr {
    match &expr.kind {
        ExprKind::Arithmetic(_, sides) => last_operand(&sides[1]),
        _ => expr,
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
        if !middle.is_repeatable() {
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
