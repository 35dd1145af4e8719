//! The grammar, over tokens whose roles are settled.
//!
//! One token chooses each rule, and a rule that has started never fails: it reports what is
//! missing and goes on. So nothing is parsed twice, and one run finds many mistakes.
//!
//! Names are left for [`super::typing`] to resolve.

mod control;
mod definition;
mod expression;
mod loops;
mod mistake;
mod rule;
mod statement;

use chumsky::extra::SimpleState;
use chumsky::prelude::*;
use impcheck_domains::Var;

use super::ast::{Block, Expr, Name};
use super::closing::Closing;
use super::lexer::Tokens;
use crate::diagnostic::Diagnostic;
use crate::source::Span;

/// What stands for each variable until names are resolved.
pub const UNRESOLVED: Var = Var(u32::MAX);

/// A program whose names and types have not been checked. Where there are errors, an expression
/// with an empty span stands for each that is missing.
#[derive(Default)]
pub struct Parsed {
    pub body: Block,
    pub predicates: Vec<PredicateDefinition>,
    pub procedures: Vec<ProcedureDefinition>,
    /// Those of all contracts, in the order of the text.
    pub clauses: Vec<Clause>,
    /// The names that are declared with no value, in the order of the text.
    pub declared: Vec<Span>,
}

pub struct PredicateDefinition {
    pub name: Span,
    pub parameters: Vec<Name>,
    pub body: Expr,
    pub span: Span,
}

pub struct ProcedureDefinition {
    pub name: Span,
    pub parameters: Vec<Span>,
    pub results: Vec<Span>,
    /// Whether the results are Nielson's `res` parameters, which a call lists as arguments.
    pub lists_results: bool,
    pub body: Block,
    pub span: Span,
}

/// `pre P`, `post Q`, or one number of a `decreases`.
pub struct Clause {
    pub kind: ClauseKind,
    pub claim: Expr,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ClauseKind {
    Precondition,
    Postcondition,
    Variant,
}

pub fn parse(tokens: &Tokens<'_>) -> (Parsed, Vec<Diagnostic>) {
    let grammar = Grammar { tokens, closing: Closing::of(tokens) };
    let mut state = SimpleState(State::default());
    let result = grammar.program().parse_with_state(&tokens.list, &mut state);
    let (body, mistakes) = result.into_output_errors();
    let parsed = Parsed { body: body.unwrap_or_default(), ..state.0.parsed };
    (parsed, mistake::describe(tokens, mistakes))
}

/// What the rules change as they go. None of it has to be undone, as no rule backtracks.
#[derive(Default)]
struct State {
    depth: usize,
    /// What stands among the statements, and is not one.
    parsed: Parsed,
}

/// What the rules know of the file.
struct Grammar<'a> {
    tokens: &'a Tokens<'a>,
    closing: Closing,
}

impl Grammar<'_> {
    /// The text of a range of tokens. An empty range lies at the end of the token before it.
    fn span(&self, tokens: SimpleSpan) -> Span {
        let end = tokens.end.checked_sub(1).map_or(0, |last| self.tokens.list[last].span.end);
        let is_empty = tokens.start == tokens.end;
        Span { start: if is_empty { end } else { self.tokens.list[tokens.start].span.start }, end }
    }
}
