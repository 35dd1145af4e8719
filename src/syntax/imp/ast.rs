//! The syntax tree of IMP, which all its notations share.

use std::ops::Range;

use impcheck_domains::{Int, Interval, Relation, Var};

use super::Dialect;
use crate::diagnostic::Diagnostic;
use crate::options::Settings;
use crate::source::Span;

/// A program that has been parsed and type-checked.
#[derive(Clone, Debug)]
pub struct Program {
    /// The name of each [`Var`]: the program's variables, those of each procedure, and then the
    /// parameters of predicates.
    pub names: Vec<String>,
    /// How many of the names are variables, of the program or of a procedure.
    pub variable_count: usize,
    /// The variables that the text does not have, and that results leave out. Sorted.
    pub hidden: Vec<Var>,
    /// The words such as `input` that read a number, each with its hidden variable and its uses.
    pub input_words: Vec<(Var, Vec<Span>)>,
    /// Those of the program and of each procedure.
    pub arrays: Vec<Array>,
    /// Without `main`, where that is the program.
    pub procedures: Vec<Procedure>,
    /// How many of the procedures the text has before the program's statements. The rest follow.
    pub procedures_before_body: usize,
    /// No predicate calls itself, directly or not.
    pub predicates: Vec<Predicate>,
    /// The configured ranges of inputs: such a variable starts in its range, whatever `unset` is.
    pub input_ranges: Vec<(Var, Interval)>,
    /// The parameters of `main`, which take the first inputs.
    pub parameters: Vec<Var>,
    /// The results of `main`.
    pub results: Vec<Var>,
    pub body: Block,
    /// Where the file has procedures only, a run is one of these.
    pub entry_points: Vec<EntryPoint>,
    pub first_quantifier: Option<Span>,
    pub dialect: Dialect,
    pub settings: Settings,
    pub comments: Vec<Span>,
    pub warnings: Vec<Diagnostic>,
}

/// Arguments pass by value, and all the variables of a procedure are its own.
#[derive(Clone, Debug)]
pub struct Procedure {
    pub name: String,
    pub name_span: Span,
    pub span: Span,
    pub parameters: Vec<Var>,
    pub results: Vec<Var>,
    /// The numbers of all its variables, parameters and results included.
    pub variables: Range<u32>,
    /// The positions of its own in [`Program::arrays`].
    pub arrays: Range<usize>,
    /// Some parameters, each with the variable `old(…)` that keeps its first value.
    pub entry_values: Vec<(Var, Var)>,
    /// Asserted at each call. These speak of the parameters.
    pub requires: Vec<Expr>,
    /// Asserted at the return. These speak of the results and of the arguments.
    pub ensures: Vec<Expr>,
    /// As that of a loop, on the parameters of each call.
    pub variant: Vec<Expr>,
    pub body: Block,
}

/// A cell for each integer. Cells start as variables do.
#[derive(Clone, Debug)]
pub struct Array {
    pub name: String,
    /// Where it is first used.
    pub span: Span,
}

/// A call from outside the file.
#[derive(Clone, Debug)]
pub struct EntryPoint {
    /// The variables that take inputs, and are the arguments.
    pub parameters: Vec<Var>,
    /// The one call.
    pub body: Block,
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
    /// Whether it only spells out a part of something else: the head of a `for`, the exit of a
    /// `repeat`, the program's contract or an entry point. It then takes no step, and has no results.
    pub is_implicit: bool,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    Skip,
    /// `x += e` is read as `x := x + e`.
    Assign(Name, Expr),
    /// Evaluates the index, and then the value.
    Store(Box<Element>, Expr),
    /// Assignments in order. `int x;` gives `x` the value 0, and `variables x 1 9` a range.
    Declare(Vec<(Name, Expr)>),
    /// `havoc`, `input` and `read`: an arbitrary number for each name, in order.
    Havoc(Vec<Name>),
    /// The names receive the results: all of them, or none.
    Call(Vec<Name>, Box<ProcedureCall>),
    /// Assigns the result, if there is one, and leaves the procedure or `main`.
    Return(Option<(Name, Expr)>),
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

/// Any loop, in the shape of C's `for`: `init` runs once, and `step` after the body or a `continue`.
#[derive(Clone, Debug)]
pub struct Loop {
    pub form: LoopForm,
    pub init: Block,
    /// Each is asserted before every evaluation of the condition.
    pub invariants: Vec<Expr>,
    /// Numbers that are claimed to fall from one test to the next, in lexicographic order. Only a
    /// proof of termination reads them.
    pub variant: Vec<Expr>,
    pub condition: Expr,
    pub body: Block,
    pub step: Block,
}

/// How a loop is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LoopForm {
    /// `while`, or C's `for`.
    While,
    /// `for k := a to b`, which is `for (k := a; k <= b; k++)` with `b` evaluated once.
    Counted,
    /// `repeat S until b`, which is `while true do (S; if b then break)`.
    Repeat,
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
    /// The one result of a procedure. No annotation or predicate has a call.
    ProcedureCall(Box<ProcedureCall>),
    /// A condition as a number: 1 if it holds, and otherwise 0.
    Indicator(Box<Expr>),
    Element(Box<Element>),
    Quantified(Box<Quantified>),
}

/// `a[i]`
#[derive(Clone, Debug)]
pub struct Element {
    /// An index into [`Program::arrays`].
    pub array: usize,
    pub index: Expr,
    /// From the name to the closing bracket.
    pub span: Span,
}

/// `forall k. a <= k < b -> P`, or `exists k. a <= k < b and P`. A run evaluates the two bounds, and
/// then the whole body for each number between them, upwards, until one decides. Each test of
/// whether there is another takes a step.
#[derive(Clone, Debug)]
pub struct Quantified {
    pub is_universal: bool,
    pub variable: Name,
    pub body: Expr,
}

impl Quantified {
    /// The lower and the upper bound that the body opens with, each with whether it is left out.
    pub fn bounds(&self) -> Option<[(&Expr, bool); 2]> {
        let guard = match (&self.body.kind, self.is_universal) {
            (ExprKind::Implies(sides), true) => &sides[0],
            (_, false) => &self.body,
            _ => return None,
        };
        let is_variable =
            |kind: &ExprKind| matches!(kind, ExprKind::Var(var) if *var == self.variable.var);
        let (mut bounds, mut parts) = ([None; 2], vec![guard]);
        while let Some(part) = parts.pop() {
            match &part.kind {
                ExprKind::And(inner) => parts.extend(inner.iter().rev()),
                ExprKind::Compare(
                    relation @ (Relation::Lt | Relation::Le | Relation::Gt | Relation::Ge),
                    sides,
                ) => {
                    let Some(side) = sides.iter().position(|it| is_variable(&it.kind)) else {
                        continue;
                    };
                    let is_upper = matches!(relation, Relation::Lt | Relation::Le) == (side == 0);
                    if sides[1 - side].is_repeatable() && !sides[1 - side].contains(&is_variable) {
                        bounds[usize::from(is_upper)].get_or_insert((
                            &sides[1 - side],
                            matches!(relation, Relation::Lt | Relation::Gt),
                        ));
                    }
                }
                _ => {}
            }
        }
        Some([bounds[0]?, bounds[1]?])
    }
}

#[derive(Clone, Debug)]
pub struct ProcedureCall {
    /// An index into [`Program::procedures`].
    pub procedure: usize,
    pub arguments: Vec<Expr>,
    /// From the name to the closing parenthesis.
    pub span: Span,
    /// Whether this is an [`EntryPoint`], at which the precondition is assumed.
    pub is_entry: bool,
    /// The number of blocks and operations that it stands in.
    pub nesting: usize,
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
    /// The variables of the final state.
    pub fn variables(&self) -> impl Iterator<Item = Var> {
        self.own_variables().filter(|&var| !self.is_hidden(var))
    }

    /// The variables that belong to no procedure, hidden or not.
    pub fn own_variables(&self) -> impl Iterator<Item = Var> + use<> {
        let first = self.procedures.first();
        (0..first.map_or(self.variable_count as u32, |it| it.variables.start)).map(Var)
    }

    pub fn is_hidden(&self, var: Var) -> bool {
        self.hidden.binary_search(&var).is_ok()
    }

    /// Whether the program is a `main` with parameters or results.
    pub fn has_main(&self) -> bool {
        !self.parameters.is_empty() || !self.results.is_empty()
    }

    /// The arrays that belong to no procedure.
    pub fn own_arrays(&self) -> Range<usize> {
        0..self.procedures.first().map_or(self.arrays.len(), |it| it.arrays.start)
    }

    /// A place at which this needs more than a while-language has.
    pub fn beyond_while_language(&self) -> Option<Span> {
        let procedure = self.procedures.first().map(|it| it.name_span);
        let main = self.has_main().then_some(self.body.span);
        procedure.or(main).or(self.arrays.first().map(|it| it.span)).or(self.first_quantifier)
    }

    /// The configured range of `var`, if it has one.
    pub fn input_range(&self, var: Var) -> Option<&Interval> {
        let index = self.input_ranges.binary_search_by_key(&var, |(input, _)| *input).ok()?;
        Some(&self.input_ranges[index].1)
    }
}

impl Statement {
    pub fn new(kind: StatementKind, span: Span) -> Statement {
        Statement { kind, span, is_implicit: false }
    }

    pub fn implicit(kind: StatementKind, span: Span) -> Statement {
        Statement { kind, span, is_implicit: true }
    }
}

impl From<Statement> for Block {
    fn from(statement: Statement) -> Block {
        Block { span: statement.span, statements: vec![statement] }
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

    /// Whether this is a number that has the same value when it is evaluated twice.
    pub fn is_repeatable(&self) -> bool {
        use ExprKind::*;
        matches!(self.kind, Number(_) | Var(_) | Negate(_) | Arithmetic(..) | Element(_))
            && self.operands().all(Expr::is_repeatable)
    }

    /// Whether this uses an undefined predicate, so that its value is unknown.
    pub fn is_opaque(&self) -> bool {
        self.contains(&|kind| matches!(kind, ExprKind::Call(call) if call.predicate.is_none()))
    }
}
