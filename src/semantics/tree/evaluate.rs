//! What the semantics do not differ on: expressions, and the statements that hold no others.

use impcheck_domains::{Int, Interval, Relation, Var};

use super::state::{Run, State, assume, require};
use crate::cfg::CheckKind;
use crate::semantics::Ending;
use crate::source::Span;
use crate::syntax::imp::ast::{
    Arithmetic, Call, Expr, ExprKind, ProcedureCall, Quantified, Statement, StatementKind,
};

/// How a statement ends, as in Software Foundations' rules for `break`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    Normal,
    Break,
    Continue,
    Return,
    Halt,
}

/// What a semantics adds to the evaluation of expressions.
pub trait Rules<'a>: Sized {
    /// Runs the body of a procedure, which has been entered.
    fn run_body(evaluator: &mut Evaluator<'_, 'a, Self>, procedure: usize) -> Run<()>;

    /// Sees the evaluation of a part of an expression start.
    fn start(&mut self, _expr: &Expr, _state: &State) {}

    /// Sees it end.
    fn end(&mut self, _expr: &Expr, _value: &Int) {}
}

pub struct Evaluator<'s, 'a, R> {
    pub state: &'s mut State<'a>,
    pub rules: R,
}

impl<'a, R: Rules<'a>> Evaluator<'_, 'a, R> {
    /// Performs a statement that holds no others.
    pub fn perform(&mut self, statement: &Statement) -> Run<Signal> {
        self.state.spend(u64::from(takes_a_step(statement)))?;
        match &statement.kind {
            StatementKind::Skip => {}
            StatementKind::Assign(name, value) => self.assign(name.var, value)?,
            StatementKind::Store(element, value) => {
                let (index, value) = (self.value(&element.index)?, self.value(value)?);
                self.state.write_cell(element.array, index, value)?;
            }
            StatementKind::Declare(all) => {
                all.iter().try_for_each(|(name, value)| self.assign(name.var, value))?;
            }
            StatementKind::Havoc(names) => {
                for name in names {
                    let value = self.state.choose(&Interval::ALL)?;
                    self.state.write(name.var, value);
                }
            }
            StatementKind::Assert(claim) | StatementKind::Annotation(claim) => {
                self.assert(claim, statement.span)?;
            }
            StatementKind::Assume(claim) | StatementKind::Precondition(claim) => {
                assume(self.admits(claim)?)?;
            }
            StatementKind::Print(values) => {
                let values = self.values(values)?;
                self.state.print(&values)?;
            }
            StatementKind::PrintAll => self.state.print_all()?,
            StatementKind::Call(targets, call) => {
                let results = self.call_procedure(call)?;
                targets
                    .iter()
                    .zip(results)
                    .for_each(|(name, value)| self.state.write(name.var, value));
            }
            StatementKind::Return(result) => {
                result.iter().try_for_each(|(name, value)| self.assign(name.var, value))?;
                return Ok(Signal::Return);
            }
            // No signal can pass through the expression that holds the call.
            StatementKind::Halt if self.state.calls.depth() > 0 => return Err(Ending::Finished),
            StatementKind::Break => return Ok(Signal::Break),
            StatementKind::Continue => return Ok(Signal::Continue),
            StatementKind::Halt => return Ok(Signal::Halt),
            StatementKind::If(_) | StatementKind::Loop(_) | StatementKind::Block(_) => {
                unreachable!("each semantics has its own rules for these")
            }
        }
        Ok(Signal::Normal)
    }

    /// Takes the step of an `if` or a loop: asserts the invariants, and evaluates the condition.
    pub fn test(&mut self, invariants: &[Expr], condition: &Expr) -> Run<bool> {
        self.state.spend(1)?;
        invariants.iter().try_for_each(|each| self.assert(each, each.span))?;
        self.holds(condition)
    }

    fn assign(&mut self, var: Var, value: &Expr) -> Run<()> {
        self.value(value).map(|value| self.state.write(var, value))
    }

    fn assert(&mut self, claim: &Expr, at: Span) -> Run<()> {
        require(self.admits(claim)?, CheckKind::Assertion, at)
    }

    /// A run passes over a claim that uses an undefined predicate.
    fn admits(&mut self, claim: &Expr) -> Run<bool> {
        if claim.is_opaque() { Ok(true) } else { self.holds(claim) }
    }

    fn holds(&mut self, condition: &Expr) -> Run<bool> {
        Ok(!self.value(condition)?.is_zero())
    }

    fn values(&mut self, all: &[Expr]) -> Run<Vec<Int>> {
        all.iter().map(|each| self.value(each)).collect()
    }

    /// The value of a condition is 1 or 0.
    fn value(&mut self, expr: &Expr) -> Run<Int> {
        self.rules.start(expr, self.state);
        let value = match &expr.kind {
            ExprKind::Number(value) => value.clone(),
            ExprKind::Var(var) => self.state.read(*var, expr.span)?,
            ExprKind::Any(bounds) => {
                let mut bound = |at: usize| bounds[at].as_ref().map(|e| self.value(e)).transpose();
                let bounds = Interval::new(bound(0)?, bound(1)?);
                self.state.choose(&bounds)?
            }
            ExprKind::Negate(operand) => {
                let operand = self.value(operand)?;
                self.state.calculate(Arithmetic::Sub, &Int::ZERO, &operand, expr.span)?
            }
            ExprKind::Arithmetic(op, sides) => {
                let (left, right) = (self.value(&sides[0])?, self.value(&sides[1])?);
                self.state.calculate(*op, &left, &right, expr.span)?
            }
            ExprKind::Bool(value) => truth(*value),
            ExprKind::Compare(relation, sides) => {
                truth(relation.holds(&self.value(&sides[0])?, &self.value(&sides[1])?))
            }
            ExprKind::Not(inner) => truth(!self.holds(inner)?),
            ExprKind::And(parts) => truth(!self.finds(false, parts)?),
            ExprKind::Or(parts) => truth(self.finds(true, parts)?),
            ExprKind::Implies(sides) => truth(!self.holds(&sides[0])? || self.holds(&sides[1])?),
            ExprKind::Call(call) => self.apply_predicate(call)?,
            ExprKind::ProcedureCall(call) => self.call_procedure(call)?.swap_remove(0),
            ExprKind::Indicator(condition) => self.value(condition)?,
            ExprKind::Element(element) => {
                let index = self.value(&element.index)?;
                self.state.read_cell(element.array, index, element.span)?
            }
            ExprKind::Quantified(it) => truth(self.quantify(it)?),
        };
        self.rules.end(expr, &value);
        Ok(value)
    }

    fn quantify(&mut self, it: &Quantified) -> Run<bool> {
        let [(low, skips_low), (high, skips_high)] =
            it.bounds().expect("typing has found the bounds");
        let (mut next, last) =
            (self.value(low)? + i64::from(skips_low), self.value(high)? - i64::from(skips_high));
        while self.state.spend(1).map(|()| next <= last)? {
            self.state.write(it.variable.var, next.clone());
            if self.holds(&it.body)? != it.is_universal {
                return Ok(!it.is_universal);
            }
            next += &Int::ONE;
        }
        Ok(it.is_universal)
    }

    /// Whether one of `parts` has the value `wanted`. Those after it are not evaluated.
    fn finds(&mut self, wanted: bool, parts: &[Expr]) -> Run<bool> {
        for part in parts {
            if self.holds(part)? == wanted {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Runs a procedure between the two halves of its contract, and gives its results.
    fn call_procedure(&mut self, call: &ProcedureCall) -> Run<Vec<Int>> {
        let callee = &self.state.program.procedures[call.procedure];
        let arguments = self.values(&call.arguments)?;
        self.state.enter(call, arguments)?;
        for claim in &callee.requires {
            match call.is_entry {
                true => assume(self.admits(claim)?)?,
                false => self.assert(claim, call.span)?,
            }
        }
        R::run_body(self, call.procedure)?;
        let results = callee.results.iter().map(|&var| self.state.read(var, callee.name_span));
        let results = results.collect::<Run<_>>()?;
        callee.ensures.iter().try_for_each(|claim| self.assert(claim, claim.span))?;
        self.state.leave();
        Ok(results)
    }

    /// No predicate is recursive, so each parameter needs only the one place in the store.
    fn apply_predicate(&mut self, call: &Call) -> Run<Int> {
        let index = call.predicate.expect("a claim with an undefined predicate is passed over");
        let predicate = &self.state.program.predicates[index];
        let arguments = self.values(&call.arguments)?;
        for (&parameter, argument) in predicate.parameters.iter().zip(arguments) {
            self.state.write(parameter, argument);
        }
        self.value(&predicate.body)
    }
}

pub fn truth(holds: bool) -> Int {
    Int::new(holds.into())
}

/// Annotations are free, and so are implicit statements.
pub fn takes_a_step(statement: &Statement) -> bool {
    !statement.is_implicit
        && !matches!(statement.kind, StatementKind::Annotation(_) | StatementKind::Precondition(_))
}

/// The name of the rule for a statement that holds no others.
pub fn axiom(statement: &Statement) -> &'static str {
    match statement.kind {
        StatementKind::Assign(..) => "assign",
        StatementKind::Store(..) => "store",
        StatementKind::Declare(_) => "declare",
        StatementKind::Havoc(_) => "havoc",
        StatementKind::Call(..) => "call",
        StatementKind::Return(_) => "return",
        StatementKind::Break => "break",
        StatementKind::Continue => "continue",
        StatementKind::Halt => "halt",
        StatementKind::Assert(_) | StatementKind::Annotation(_) => "assert",
        StatementKind::Assume(_) | StatementKind::Precondition(_) => "assume",
        StatementKind::Print(_) | StatementKind::PrintAll => "print",
        _ => "skip",
    }
}

/// The name of the rule, and of the instruction, for `op`.
pub fn operation_name(op: Arithmetic) -> &'static str {
    match op {
        Arithmetic::Add => "add",
        Arithmetic::Sub => "sub",
        Arithmetic::Mul => "mul",
        Arithmetic::Div => "div",
        Arithmetic::Rem => "mod",
    }
}

/// The name of the rule, and of the instruction, for `relation`.
pub fn relation_name(relation: Relation) -> &'static str {
    match relation {
        Relation::Eq => "eq",
        Relation::Ne => "ne",
        Relation::Lt => "lt",
        Relation::Le => "le",
        Relation::Gt => "gt",
        Relation::Ge => "ge",
    }
}
