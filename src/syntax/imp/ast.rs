//! The syntax tree of IMP, which all its notations share.

use impcheck_domains::{Int, Interval, Relation, Var};

use crate::diagnostic::Diagnostic;
use crate::options::Settings;
use crate::source::Span;

/// A program that has been parsed and type-checked.
#[derive(Clone, Debug)]
pub struct Program {
    /// The name of each [`Var`], in order of first appearance.
    pub names: Vec<String>,
    /// How many of the names are the program's variables. The rest are parameters of predicates.
    pub variable_count: usize,
    /// No predicate calls itself, directly or not.
    pub predicates: Vec<Predicate>,
    /// The configured ranges of inputs: such a variable starts in its range, whatever `unset` is.
    pub input_ranges: Vec<(Var, Interval)>,
    pub body: Block,
    pub settings: Settings,
    pub comments: Vec<Span>,
    pub warnings: Vec<Diagnostic>,
}

/// `predicate name(parameters) := body;`
#[derive(Clone, Debug)]
pub struct Predicate {
    pub name: String,
    pub parameters: Vec<Var>,
    pub body: Expr,
    pub span: Span,
}

/// Statements in sequence.
#[derive(Clone, Debug, Default)]
pub struct Block {
    pub statements: Vec<Statement>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    /// From the first token to the last, without a separator.
    pub span: Span,
    /// Whether it is in the head of a `for`, and so counts as part of that loop.
    pub is_in_head: bool,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    Skip,
    /// `x += e` is read as `x := x + e`.
    Assign(Name, Expr),
    /// Assignments in order. `int x;` gives `x` the value 0, and `variables x 1 9` a range.
    Declare(Vec<(Name, Expr)>),
    /// `havoc`, `input` and `read`: an arbitrary number for each name, in order.
    Havoc(Vec<Name>),
    If(Box<If>),
    Loop(Box<Loop>),
    /// A bracketed group.
    Block(Block),
    /// Leaves the innermost loop; outside a loop, ends the program.
    Break,
    Continue,
    /// Ends the program in its current state.
    Halt,
    Assert(Expr),
    Assume(Expr),
    /// An assertion in brackets, or one link of a `->>` chain.
    Annotation(Expr),
    /// The annotation that opens the program, which is assumed.
    Precondition(Expr),
    Print(Vec<Expr>),
    PrintAll,
}

#[derive(Clone, Debug)]
pub struct If {
    pub condition: Expr,
    pub then: Block,
    pub otherwise: Option<Block>,
}

/// `while`, or C's `for`, whose `init` runs once and whose `step` runs after the body or a
/// `continue`.
#[derive(Clone, Debug)]
pub struct Loop {
    pub init: Block,
    /// Each is asserted before every evaluation of the condition.
    pub invariants: Vec<Expr>,
    pub condition: Expr,
    pub body: Block,
    pub step: Block,
}

/// An occurrence of a variable.
#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub var: Var,
    pub span: Span,
}

/// A number or a condition. Operands are evaluated from left to right.
#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Number(Int),
    Var(Var),
    /// An arbitrary number between optional bounds: `any`, `rand(a, b)`, `[a, b]`. The run is
    /// blocked if there is none.
    Any(Box<[Option<Expr>; 2]>),
    /// Means `0 - e`.
    Negate(Box<Expr>),
    Arithmetic(Arithmetic, Box<[Expr; 2]>),
    Bool(bool),
    Compare(Relation, Box<[Expr; 2]>),
    Not(Box<Expr>),
    /// Two or more operands; stops at the first false one.
    And(Vec<Expr>),
    /// Two or more operands; stops at the first true one.
    Or(Vec<Expr>),
    Implies(Box<[Expr; 2]>),
    /// A use of a predicate. Built-in ones are replaced by their meaning when they are read.
    Call(Box<Call>),
}

#[derive(Clone, Debug)]
pub struct Call {
    pub name: String,
    /// An index into [`Program::predicates`]. An undefined name is allowed in an annotation only,
    /// whose truth is then unknown: a run passes over that annotation.
    pub predicate: Option<usize>,
    pub arguments: Vec<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
}

impl Program {
    /// The program's variables, without the parameters of predicates.
    pub fn variables(&self) -> impl Iterator<Item = Var> + use<> {
        (0..self.variable_count as u32).map(Var)
    }

    /// The configured range of `var`, if it has one.
    pub fn input_range(&self, var: Var) -> Option<&Interval> {
        let index = self.input_ranges.binary_search_by_key(&var, |(input, _)| *input).ok()?;
        Some(&self.input_ranges[index].1)
    }
}

impl Expr {
    /// The number, if this is digits with or without a minus sign.
    pub fn literal(&self) -> Option<Int> {
        let digits = |expr: &Expr| match &expr.kind {
            ExprKind::Number(value) => Some(value.clone()),
            _ => None,
        };
        match &self.kind {
            ExprKind::Negate(operand) => digits(operand).map(|value| -value),
            _ => digits(self),
        }
    }

    /// The expressions directly inside this one, from left to right.
    pub fn operands(&self) -> impl Iterator<Item = &Expr> {
        let (plain, bounds): (&[Expr], &[Option<Expr>]) = match &self.kind {
            ExprKind::Number(_) | ExprKind::Var(_) | ExprKind::Bool(_) => (&[], &[]),
            ExprKind::Any(bounds) => (&[], &bounds[..]),
            ExprKind::Negate(one) | ExprKind::Not(one) => (std::slice::from_ref(one), &[]),
            ExprKind::Arithmetic(_, two) | ExprKind::Compare(_, two) | ExprKind::Implies(two) => {
                (&two[..], &[])
            }
            ExprKind::And(parts) | ExprKind::Or(parts) => (parts, &[]),
            ExprKind::Call(call) => (&call.arguments, &[]),
        };
        plain.iter().chain(bounds.iter().flatten())
    }

    /// [`Self::operands`], to change them.
    pub fn operands_mut(&mut self) -> impl Iterator<Item = &mut Expr> {
        let (plain, bounds): (&mut [Expr], &mut [Option<Expr>]) = match &mut self.kind {
            ExprKind::Number(_) | ExprKind::Var(_) | ExprKind::Bool(_) => (&mut [], &mut []),
            ExprKind::Any(bounds) => (&mut [], &mut bounds[..]),
            ExprKind::Negate(one) | ExprKind::Not(one) => (std::slice::from_mut(one), &mut []),
            ExprKind::Arithmetic(_, two) | ExprKind::Compare(_, two) | ExprKind::Implies(two) => {
                (&mut two[..], &mut [])
            }
            ExprKind::And(parts) | ExprKind::Or(parts) => (parts, &mut []),
            ExprKind::Call(call) => (&mut call.arguments, &mut []),
        };
        plain.iter_mut().chain(bounds.iter_mut().flatten())
    }

    /// Whether this uses an undefined predicate, so that its value is unknown.
    pub fn is_opaque(&self) -> bool {
        matches!(&self.kind, ExprKind::Call(call) if call.predicate.is_none())
            || self.operands().any(Expr::is_opaque)
    }
}
