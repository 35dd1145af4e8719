//! Writes conditions in SMT-LIB 2.
//!
//! A name keeps only its ASCII letters and digits, and ends in the number of its step. So nothing
//! that a user writes can clash with another name or escape from its own.

use std::fmt::{self, Display, Formatter, from_fn};

use impcheck_domains::{Cond, Expr, Int, IntType, Op, Relation, Rounding, Var};

use super::condition::Status;
use super::logic::{Cone, Implication, Logic, Path, Step, Symbol, mask_edges};
use super::verify::Proof;
use crate::cfg::Program;
use crate::source::Source;

/// SMT-LIB's own `div` and `mod` are Euclidean. Of the three declared names nothing is stated.
const PRELUDE: &str = "\
(set-logic ALL)
(define-fun div-floor ((a Int) (b Int)) Int (ite (> b 0) (div a b) (div (- a) (- b))))
(define-fun mod-floor ((a Int) (b Int)) Int (ite (> b 0) (mod a b) (- (mod (- a) b))))
(define-fun div-truncate ((a Int) (b Int)) Int (ite (>= a 0) (div a b) (- (div (- a) b))))
(define-fun mod-truncate ((a Int) (b Int)) Int (ite (>= a 0) (mod a b) (- (mod (- a) b))))
(define-fun lesser ((a Int) (b Int)) Int (ite (<= a b) a b))
(define-fun greater ((a Int) (b Int)) Int (ite (<= a b) b a))
(declare-fun bit-and (Int Int) Int)
(declare-fun two-to-the (Int) Int)
(declare-const undefined-predicate Bool)
";

impl Proof<'_> {
    /// A script with one `check-sat` for each condition.
    pub fn smtlib(&self, source: &Source) -> impl Display {
        let script = Script { program: self.program, logic: &self.logic };
        let cone = self.logic.cone(self.conditions.iter().flat_map(|it| &it.claims), usize::MAX);
        from_fn(move |out| {
            write!(
                out,
                "; Each condition is valid if its answer is unsat.\n{}",
                script.preamble(&cone)
            )?;
            for condition in &self.conditions {
                let at = source.position(condition.span.start);
                writeln!(
                    out,
                    "\n; line {}, column {}: {}",
                    at.line,
                    at.column,
                    condition.kind.claim()
                )?;
                let failure = match &condition.claims[..] {
                    _ if condition.status == Status::Undefined => "undefined-predicate".to_owned(),
                    // A check on memory may have no formula.
                    [] if condition.status != Status::Valid => "undefined-predicate".to_owned(),
                    [] => {
                        writeln!(
                            out,
                            "; It has no formula: it is not reached, or was shown by other means."
                        )?;
                        "false".to_owned()
                    }
                    [only] => script.negation(only).to_string(),
                    all => format!(
                        "(or{})",
                        all.iter()
                            .map(|it| format!(" {}", script.negation(it)))
                            .collect::<String>()
                    ),
                };
                writeln!(out, "(push 1)\n(assert {failure})\n(check-sat)\n(pop 1)")?;
            }
            Ok(())
        })
    }
}

#[derive(Clone, Copy)]
pub struct Script<'a> {
    pub program: &'a Program,
    pub logic: &'a Logic,
}

impl Script<'_> {
    /// Sets the logic, and declares or defines each step of `cone`.
    pub fn preamble(self, cone: &Cone) -> impl Display {
        from_fn(move |out| {
            out.write_str(PRELUDE)?;
            cone.steps.iter().try_for_each(|&position| self.write_step(out, position))
        })
    }

    /// A formula that is satisfiable exactly when `claim` is not valid.
    pub fn negation(self, claim: &Implication) -> impl Display {
        from_fn(move |out| {
            write!(out, "(and {} (not {}))", path(claim.path), self.cond(&claim.goal))
        })
    }

    pub fn symbol(self, symbol: Symbol) -> impl Display {
        from_fn(move |out| {
            let name =
                self.logic.variable(symbol).and_then(|var| self.program.name(var)).unwrap_or("");
            let name: String = name.chars().filter(char::is_ascii_alphanumeric).collect();
            let prefix = if name.starts_with(char::is_alphabetic) { "" } else { "v" };
            write!(out, "{prefix}{name}!{}", symbol.0)
        })
    }

    fn write_step(self, out: &mut Formatter<'_>, position: u32) -> fmt::Result {
        let symbol = self.symbol(Var(position));
        let value = |body: fmt::Arguments<'_>| format!("(define-fun {symbol} () Int {body})");
        let truth = |body: fmt::Arguments<'_>| {
            format!("(define-fun {} () Bool {body})", path(Path(position)))
        };
        let line = match self.logic.step(position) {
            Step::Free(range) => {
                let low = range.low().map(|low| format!(" (assert (>= {symbol} {}))", number(low)));
                let high =
                    range.high().map(|high| format!(" (assert (<= {symbol} {}))", number(high)));
                format!(
                    "(declare-const {symbol} Int){}{}",
                    low.unwrap_or_default(),
                    high.unwrap_or_default()
                )
            }
            Step::Define { value: expr, .. } => value(format_args!("{}", self.expr(expr))),
            Step::Choose { selector, values, .. } => {
                let [selector, a, b] = [*selector, values[0], values[1]].map(|it| self.symbol(it));
                value(format_args!("(ite (= {selector} 0) {a} {b})"))
            }
            Step::Start => truth(format_args!("true")),
            Step::Assume { before, fact } => {
                truth(format_args!("(and {} {})", path(*before), self.cond(fact)))
            }
            Step::Opaque { before } => truth(format_args!("{}", path(*before))),
            Step::Join { before, selector, arms } => {
                let [before, a, b] = [*before, arms[0], arms[1]].map(path);
                truth(format_args!("(and {before} (ite (= {} 0) {a} {b}))", self.symbol(*selector)))
            }
        };
        writeln!(out, "{line}")
    }

    fn cond(self, cond: &Cond) -> impl Display {
        from_fn(move |out| self.write_cond(out, cond))
    }

    fn write_cond(self, out: &mut Formatter<'_>, cond: &Cond) -> fmt::Result {
        match cond {
            Cond::Bool(value) => value.fmt(out),
            Cond::Compare(relation, sides) => {
                let name = match relation {
                    Relation::Eq => "=",
                    Relation::Ne => "distinct",
                    _ => relation.symbol(),
                };
                write!(out, "({name} {} {})", self.expr(&sides[0]), self.expr(&sides[1]))
            }
            Cond::Fits(ty, value) => {
                write!(out, "(<= {} {} {})", number(&ty.min()), self.expr(value), number(&ty.max()))
            }
            Cond::Not(inner) => write!(out, "(not {})", self.cond(inner)),
            Cond::All(parts) | Cond::Any(parts) => {
                out.write_str(if matches!(cond, Cond::All(_)) { "(and" } else { "(or" })?;
                parts.iter().try_for_each(|part| write!(out, " {}", self.cond(part)))?;
                out.write_str(")")
            }
        }
    }

    fn expr(self, expr: &Expr) -> impl Display {
        from_fn(move |out| match expr {
            Expr::Const(value) => number(value).fmt(out),
            Expr::Var(symbol) => self.symbol(*symbol).fmt(out),
            Expr::Binary(op, operands) => self.write_operation(out, *op, operands),
            Expr::Wrap(ty, value) => self.write_wrap(out, *ty, value),
        })
    }

    fn write_wrap(self, out: &mut Formatter<'_>, ty: IntType, value: &Expr) -> fmt::Result {
        write!(out, "(- (mod (+ {} {2}) {}) {2})", self.expr(value), ty.modulus(), -ty.min())
    }

    fn write_operation(
        self,
        out: &mut Formatter<'_>,
        op: Op,
        [left, right]: &[Expr; 2],
    ) -> fmt::Result {
        let (a, b) = (self.expr(left), self.expr(right));
        let power =
            from_fn(|out| match right.as_const().and_then(|it| Op::Shl.apply(&Int::ONE, it)) {
                Some(power) => power.fmt(out),
                None => write!(out, "(two-to-the {b})"),
            });
        let name = match op {
            Op::Add => "+",
            Op::Sub => "-",
            Op::Mul => "*",
            Op::Div(Rounding::Euclid) => "div",
            Op::Rem(Rounding::Euclid) => "mod",
            Op::Div(Rounding::Floor) => "div-floor",
            Op::Rem(Rounding::Floor) => "mod-floor",
            Op::Div(Rounding::Truncate) => "div-truncate",
            Op::Rem(Rounding::Truncate) => "mod-truncate",
            Op::Min => "lesser",
            Op::Max => "greater",
            Op::Shl => return write!(out, "(* {a} {power})"),
            Op::Shr => return write!(out, "(div {a} {power})"),
            Op::And | Op::Or | Op::Xor => {
                let both = match (left.as_const(), right.as_const()) {
                    (_, Some(mask)) => masked("a", mask),
                    (Some(mask), _) => masked("b", mask),
                    _ => "(bit-and a b)".to_owned(),
                };
                write!(out, "(let ((a {a}) (b {b})) ")?;
                return match op {
                    Op::And => write!(out, "{both})"),
                    Op::Or => write!(out, "(- (+ a b) {both}))"),
                    _ => write!(out, "(- (+ a b) (* 2 {both})))"),
                };
            }
        };
        write!(out, "({name} {a} {b})")
    }
}

fn masked(value: &str, mask: &Int) -> String {
    let terms = mask_edges(mask)
        .map(|(power, sign)| format!(" (* {} (mod {value} {power}))", number(&sign)));
    format!("(+ 0 {}{})", if mask.is_negative() { value } else { "0" }, terms.collect::<String>())
}

fn number(value: &Int) -> impl Display {
    from_fn(
        move |out| {
            if value.is_negative() { write!(out, "(- {})", value.abs()) } else { value.fmt(out) }
        },
    )
}

fn path(path: Path) -> impl Display {
    from_fn(move |out| write!(out, "path-{}", path.0))
}
