//! Writes expressions and conditions as terms of the types in `Imp.v`.

use impcheck_domains::{Cond, Expr, Int, Op, Var};

use super::Unstatable;
use crate::options::Numbers;
use crate::syntax::imp::ast::{self, Arithmetic, Call, ExprKind};

#[derive(Clone, Copy)]
pub struct Terms<'a>(pub &'a ast::Program);

impl Terms<'_> {
    pub fn variable(self, var: Var) -> String {
        identifier(&self.0.names[var.index()], var.index())
    }

    pub fn predicate(self, position: usize) -> String {
        identifier(&self.0.predicates[position].name, self.0.names.len() + position)
    }

    pub fn number(self, expr: &ast::Expr) -> Result<String, Unstatable> {
        let subtraction = match self.0.settings.numbers {
            Numbers::Int => "Sub",
            Numbers::Nat => "Monus",
            Numbers::NatStrict => "StrictSub",
        };
        Ok(match &expr.kind {
            ExprKind::Number(value) => literal(value),
            ExprKind::Var(var) if var.index() >= self.0.variable_count => self.variable(*var),
            ExprKind::Var(var) => format!("(Var {})", self.variable(*var)),
            ExprKind::Any(bounds) => {
                let [low, high] =
                    bounds.each_ref().map(|it| it.as_ref().map(|it| self.number(it)).transpose());
                self.any(low?, high?)
            }
            ExprKind::Negate(operand) => {
                format!("(Bin {subtraction} (Num 0) {})", self.number(operand)?)
            }
            ExprKind::Arithmetic(operator, operands) => {
                let rounding = self.0.settings.division.rounding();
                let name = match operator {
                    Arithmetic::Add => "Add".to_owned(),
                    Arithmetic::Sub => subtraction.to_owned(),
                    Arithmetic::Mul => "Mul".to_owned(),
                    Arithmetic::Div => format!("(Div {rounding:?})"),
                    Arithmetic::Rem => format!("(Rem {rounding:?})"),
                };
                format!(
                    "(Bin {name} {} {})",
                    self.number(&operands[0])?,
                    self.number(&operands[1])?
                )
            }
            _ => return Err(Unstatable::Undefined(expr.span)),
        })
    }

    /// An arbitrary number of the program's kind, between the bounds that there are.
    pub fn any(self, low: Option<String>, high: Option<String>) -> String {
        let zero = || literal(&Int::ZERO);
        let low = match self.0.settings.numbers {
            Numbers::Int => low,
            _ => Some(low.map_or_else(zero, |low| format!("(Bin Monus {low} (Num 0))"))),
        };
        let operator = format!("(Any {} {})", low.is_some(), high.is_some());
        format!("(Bin {operator} {} {})", low.unwrap_or_else(zero), high.unwrap_or_else(zero))
    }

    pub fn test(self, expr: &ast::Expr) -> Result<String, Unstatable> {
        let tests = |parts: &[ast::Expr]| {
            parts.iter().map(|it| self.test(it)).collect::<Result<Vec<_>, _>>()
        };
        Ok(match &expr.kind {
            ExprKind::Bool(value) => format!("(Bool {value})"),
            ExprKind::Compare(relation, sides) => format!(
                "(Compare {relation:?} {} {})",
                self.number(&sides[0])?,
                self.number(&sides[1])?
            ),
            ExprKind::Not(inner) => format!("(Not {})", self.test(inner)?),
            ExprKind::And(parts) => all(tests(parts)?),
            ExprKind::Or(parts) => connect("Or", tests(parts)?),
            ExprKind::Implies(sides) => {
                format!("(Or (Not {}) {})", self.test(&sides[0])?, self.test(&sides[1])?)
            }
            ExprKind::Call(call) => {
                self.call(call.predicate.ok_or(Unstatable::Undefined(expr.span))?, call)?
            }
            _ => return Err(Unstatable::Undefined(expr.span)),
        })
    }

    /// A predicate takes its arguments as text. One that could fail is evaluated first, as in a run.
    fn call(self, position: usize, call: &Call) -> Result<String, Unstatable> {
        let (mut parts, mut words) = (vec![], vec![self.predicate(position)]);
        for argument in &call.arguments {
            if contains(argument, &|it| matches!(it, ExprKind::Any(_))) {
                return Err(Unstatable::Choice(argument.span));
            }
            let term = self.number(argument)?;
            if contains(argument, &|it| self.can_fail(it)) {
                parts.push(format!("(Compare Eq {term} {term})"));
            }
            words.push(term);
        }
        parts.push(format!("({})", words.join(" ")));
        Ok(all(parts))
    }

    fn can_fail(self, operation: &ExprKind) -> bool {
        match operation {
            ExprKind::Arithmetic(Arithmetic::Div | Arithmetic::Rem, _) => true,
            ExprKind::Arithmetic(Arithmetic::Sub, _) | ExprKind::Negate(_) => {
                self.0.settings.numbers == Numbers::NatStrict
            }
            _ => false,
        }
    }

    /// Gives nothing for a condition that IMP has no words for.
    pub fn hint(self, cond: &Cond) -> Option<String> {
        let hints =
            |parts: &[Cond]| parts.iter().map(|it| self.hint(it)).collect::<Option<Vec<_>>>();
        Some(match cond {
            Cond::Bool(value) => format!("(Bool {value})"),
            Cond::Compare(relation, sides) => format!(
                "(Compare {relation:?} {} {})",
                self.value(&sides[0])?,
                self.value(&sides[1])?
            ),
            Cond::Not(inner) => format!("(Not {})", self.hint(inner)?),
            Cond::All(parts) => all(hints(parts)?),
            Cond::Any(parts) => connect("Or", hints(parts)?),
            Cond::Fits(..) => return None,
        })
    }

    fn value(self, expr: &Expr) -> Option<String> {
        let (op, operands) = match expr {
            Expr::Const(value) => return Some(literal(value)),
            Expr::Var(var) if var.index() < self.0.variable_count => {
                return Some(format!("(Var {})", self.variable(*var)));
            }
            Expr::Binary(op, operands) => (op, operands),
            _ => return None,
        };
        let name = match op {
            Op::Add | Op::Sub | Op::Mul => format!("{op:?}"),
            Op::Div(rounding) => format!("(Div {rounding:?})"),
            Op::Rem(rounding) => format!("(Rem {rounding:?})"),
            Op::Max if operands[1] == 0.into() => "Monus".to_owned(),
            _ => return None,
        };
        Some(format!("(Bin {name} {} {})", self.value(&operands[0])?, self.value(&operands[1])?))
    }
}

/// Keeps the ASCII letters and digits of a name. No name in `Imp.v` ends in `_` and a number.
fn identifier(name: &str, number: usize) -> String {
    let name: String = name.chars().filter(char::is_ascii_alphanumeric).collect();
    format!("{}{name}_{number}", if name.starts_with(char::is_alphabetic) { "" } else { "v" })
}

fn literal(value: &Int) -> String {
    if value.is_negative() { format!("(Num ({value}))") } else { format!("(Num {value})") }
}

pub fn all(parts: Vec<String>) -> String {
    if parts.is_empty() { "(Bool true)".to_owned() } else { connect("And", parts) }
}

fn connect(connective: &str, mut parts: Vec<String>) -> String {
    let last = parts.pop().unwrap_or_default();
    let opened: String = parts.iter().map(|part| format!("({connective} {part} ")).collect();
    format!("{opened}{last}{}", ")".repeat(parts.len()))
}

fn contains(expr: &ast::Expr, is_sought: &dyn Fn(&ExprKind) -> bool) -> bool {
    is_sought(&expr.kind) || expr.operands().any(|operand| contains(operand, is_sought))
}
