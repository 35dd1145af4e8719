//! Writes expressions and conditions in the user's names, with C's operators.

use std::fmt::{self, Display, Formatter};

use impcheck_domains::{Cond, Expr, IntType, Op, Var};

use super::{Program, Role};

impl Program {
    pub fn show(&self, cond: &Cond) -> String {
        Printer(&|var| self.name(var)).show(cond)
    }

    /// The user's name for `var`, or else one that no user can write.
    pub fn show_var(&self, var: Var) -> impl Display {
        name_or_number(self.name(var), var)
    }

    /// The user's name for `var`, if it is an integer that has one.
    pub fn name(&self, var: Var) -> Option<&str> {
        let variable = self.variables.get(var.index())?;
        variable.name.as_deref().filter(|_| matches!(variable.role, Role::Integer))
    }
}

fn name_or_number(name: Option<&str>, var: Var) -> impl Display {
    fmt::from_fn(move |out| match name {
        Some(name) => out.write_str(name),
        None => write!(out, "${}", var.0),
    })
}

/// Writes with the names that a function gives to variables.
pub struct Printer<'a, 'names>(pub &'a dyn Fn(Var) -> Option<&'names str>);

impl Printer<'_, '_> {
    pub fn show(&self, cond: &Cond) -> String {
        fmt::from_fn(|out| self.write_cond(out, cond, false)).to_string()
    }

    pub fn show_expr(&self, expr: &Expr) -> String {
        fmt::from_fn(|out| self.write_expr(out, expr, 0)).to_string()
    }

    fn write_cond(&self, out: &mut Formatter<'_>, cond: &Cond, is_operand: bool) -> fmt::Result {
        match cond {
            Cond::Bool(value) => value.fmt(out),
            Cond::Compare(relation, sides) => {
                self.write_expr(out, &sides[0], COMPARISON)?;
                write!(out, " {} ", relation.symbol())?;
                self.write_expr(out, &sides[1], COMPARISON)
            }
            Cond::Fits(ty, value) => {
                write!(out, "fits_{}({})", type_name(*ty), self.show_expr(value))
            }
            Cond::Not(inner) => write!(out, "!({})", self.show(inner)),
            Cond::All(_) | Cond::Any(_) if is_operand => write!(out, "({})", self.show(cond)),
            Cond::All(parts) | Cond::Any(parts) => {
                let connective = if matches!(cond, Cond::All(_)) { " && " } else { " || " };
                for (index, part) in parts.iter().enumerate() {
                    out.write_str(if index == 0 { "" } else { connective })?;
                    self.write_cond(out, part, true)?;
                }
                Ok(())
            }
        }
    }

    /// Brackets `expr` if it binds less tightly than `context`.
    fn write_expr(&self, out: &mut Formatter<'_>, expr: &Expr, context: u8) -> fmt::Result {
        match expr {
            Expr::Const(value) => value.fmt(out),
            Expr::Var(var) => name_or_number(self.0(*var), *var).fmt(out),
            Expr::Wrap(ty, value) => write!(out, "{}({})", type_name(*ty), self.show_expr(value)),
            Expr::Binary(op, operands) => match spelling(*op) {
                (name, None) => {
                    let [left, right] = operands.each_ref().map(|each| self.show_expr(each));
                    write!(out, "{name}({left}, {right})")
                }
                (_, Some(level)) if level < context => write!(out, "({})", self.show_expr(expr)),
                (symbol, Some(level)) => {
                    self.write_expr(out, &operands[0], level)?;
                    write!(out, " {symbol} ")?;
                    self.write_expr(out, &operands[1], level + 1)
                }
            },
        }
    }
}

const COMPARISON: u8 = 4;

/// An operator's symbol and precedence, or else the name of the function that stands for it.
fn spelling(op: Op) -> (&'static str, Option<u8>) {
    match op {
        Op::Or => ("|", Some(1)),
        Op::Xor => ("^", Some(2)),
        Op::And => ("&", Some(3)),
        Op::Shl => ("<<", Some(5)),
        Op::Shr => (">>", Some(5)),
        Op::Add => ("+", Some(6)),
        Op::Sub => ("-", Some(6)),
        Op::Mul => ("*", Some(7)),
        Op::Div(_) => ("/", Some(7)),
        Op::Rem(_) => ("%", Some(7)),
        Op::Min => ("min", None),
        Op::Max => ("max", None),
    }
}

fn type_name(ty: IntType) -> String {
    format!("{}{}", if ty.signed { 'i' } else { 'u' }, ty.bits)
}
