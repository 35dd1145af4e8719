//! Expressions, with the parentheses that they need.

use impcheck_domains::{Relation, Var};

use super::{Notation, Printer};
use crate::syntax::imp::ast::{Arithmetic, Element, Expr, ExprKind, ProcedureCall};
use crate::syntax::imp::is_keyword;

/// How tightly an expression holds together, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Implication,
    Disjunction,
    Conjunction,
    Negation,
    Comparison,
    Sum,
    Product,
    Sign,
    Atom,
}

impl Precedence {
    pub fn of(kind: &ExprKind) -> Precedence {
        match kind {
            ExprKind::Implies(_) | ExprKind::Quantified(_) => Precedence::Implication,
            ExprKind::Or(_) => Precedence::Disjunction,
            ExprKind::And(_) => Precedence::Conjunction,
            ExprKind::Not(_) => Precedence::Negation,
            ExprKind::Compare(..) => Precedence::Comparison,
            ExprKind::Arithmetic(Arithmetic::Add | Arithmetic::Sub, _) => Precedence::Sum,
            ExprKind::Arithmetic(..) => Precedence::Product,
            ExprKind::Negate(_) => Precedence::Sign,
            ExprKind::Indicator(condition) => Precedence::of(&condition.kind),
            _ => Precedence::Atom,
        }
    }
}

impl Printer<'_> {
    /// Prints `expr` where nothing looser than `least` may stand bare.
    pub(super) fn expr(&mut self, expr: &Expr, least: Precedence) {
        if self.is_full() {
            return;
        }
        let is_loose = Precedence::of(&expr.kind) < least;
        self.put(if is_loose { "(" } else { "" });
        self.bare(expr);
        self.put(if is_loose { ")" } else { "" });
    }

    fn bare(&mut self, expr: &Expr) {
        use Precedence::*;
        let logic = self.spelling.logic;
        let [not, and, or] = logic.connectives;
        match &expr.kind {
            ExprKind::Number(value) if self.is_brief && value.bits() > 256 => self.put("…"),
            ExprKind::Number(value) => self.put(&value.to_string()),
            ExprKind::Var(var) => self.variable(*var),
            ExprKind::Bool(value) => self.put(logic.truths[usize::from(*value)]),
            ExprKind::Any(bounds) => self.range(bounds),
            ExprKind::Negate(operand) => self.prefix("-", operand),
            ExprKind::Not(operand) => self.prefix(not, operand),
            ExprKind::Arithmetic(op, sides) => {
                let (symbol, levels) = match op {
                    Arithmetic::Add => ("+", [Sum, Product]),
                    Arithmetic::Sub => ("-", [Sum, Product]),
                    Arithmetic::Mul => ("*", [Product, Sign]),
                    Arithmetic::Div => ("/", [Product, Sign]),
                    Arithmetic::Rem => ("%", [Product, Sign]),
                };
                self.infix(sides, [symbol, self.spelling.prime], levels);
            }
            ExprKind::Compare(relation, sides) => {
                let [equal, unequal, at_most, at_least] = logic.relations;
                let symbol = match relation {
                    Relation::Eq => equal,
                    Relation::Ne => unequal,
                    Relation::Le => at_most,
                    Relation::Ge => at_least,
                    Relation::Lt | Relation::Gt => relation.symbol(),
                };
                self.infix(sides, [symbol, self.spelling.prime], [Sum, Sum]);
            }
            ExprKind::And(parts) => self.list(parts, and, |this, part| this.expr(part, Negation)),
            ExprKind::Or(parts) => self.list(parts, or, |this, part| this.expr(part, Conjunction)),
            ExprKind::Implies(sides) => self.infix(sides, ["->", ""], [Disjunction, Implication]),
            ExprKind::Call(call) => {
                self.name(&call.name, false);
                self.arguments(&call.arguments);
            }
            ExprKind::ProcedureCall(call) => self.call(call),
            ExprKind::Indicator(condition) => self.bare(condition),
            ExprKind::Element(element) => self.element(element),
            ExprKind::Quantified(it) => {
                self.put(if it.is_universal { "forall " } else { "exists " });
                self.variable(it.variable.var);
                self.put(". ");
                self.expr(&it.body, Implication);
            }
        }
    }

    pub(super) fn element(&mut self, element: &Element) {
        self.name(&self.program.arrays[element.array].name, false);
        self.put("[");
        self.expr(&element.index, Precedence::Implication);
        self.put("]");
    }

    /// The texts differ on how tightly "not" binds, so its operand is made plain to all of them.
    fn prefix(&mut self, operator: &str, operand: &Expr) {
        self.put(operator);
        self.expr(operand, Precedence::Atom);
    }

    fn infix(&mut self, sides: &[Expr; 2], [symbol, prime]: [&str; 2], levels: [Precedence; 2]) {
        self.expr(&sides[0], levels[0]);
        self.put(&format!(" {symbol}{prime} "));
        self.expr(&sides[1], levels[1]);
    }

    fn range(&mut self, bounds: &[Option<Expr>; 2]) {
        if bounds.iter().all(Option::is_none) {
            return self.put("any");
        }
        for (bound, [before, infinity]) in bounds.iter().zip([["rand(", "-oo"], [", ", "+oo"]]) {
            self.put(before);
            match bound {
                Some(bound) => self.expr(bound, Precedence::Implication),
                None => self.put(infinity),
            }
        }
        self.put(")");
    }

    pub(super) fn call(&mut self, call: &ProcedureCall) {
        self.name(&self.program.procedures[call.procedure].name, false);
        self.arguments(&call.arguments);
    }

    pub(super) fn arguments(&mut self, arguments: &[Expr]) {
        self.put("(");
        self.list(arguments, ", ", |this, each| this.expr(each, Precedence::Implication));
        self.put(")");
    }

    pub(super) fn variable(&mut self, var: Var) {
        let name = &self.program.names[var.index()];
        // `old(x)` is no name.
        self.name(name, self.notation == Notation::Arusoaie && !name.ends_with(')'));
    }

    pub(super) fn name(&mut self, name: &str, is_always_quoted: bool) {
        let is_quoted =
            is_always_quoted || !self.is_brief && is_keyword(name, self.program.dialect);
        let quote = if is_quoted { "\"" } else { "" };
        self.text.extend([quote, name, quote]);
    }
}
