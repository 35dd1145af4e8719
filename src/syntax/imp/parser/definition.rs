//! What stands among the statements and is put aside: predicates, procedures and contracts.

use chumsky::prelude::*;

use super::mistake::{Mistake, Problem};
use super::rule::*;
use super::statement::{claim, is_plain_assignment, name, names};
use super::{Clause, ClauseKind, Grammar, PredicateDefinition, ProcedureDefinition};
use crate::source::Span;
use crate::syntax::imp::ast::{Block, Expr};
use crate::syntax::imp::token::{Kind, Token};

/// A name in the heading of a procedure.
struct Parameter {
    /// Whether it is marked `res` or `val`. A mark holds until the next.
    is_result: Option<bool>,
    name: Span,
}

impl<'a> Grammar<'a> {
    pub(super) fn definition(
        &'a self,
        expression: &Rule<'a, Expr>,
        group: &Rule<'a, Block>,
    ) -> Rule<'a, ()> {
        let clause = clause(expression);
        let title = token(Kind::Program).then(any()).ignored().rule();
        first_of(vec![self.predicate(expression), self.procedure(&clause, group), clause, title])
    }

    /// `predicate p(x, y) := P`
    fn predicate(&'a self, expression: &Rule<'a, Expr>) -> Rule<'a, ()> {
        let name = token_if(|kind| matches!(kind, Kind::Name | Kind::Callee)).rule();
        after(Kind::Predicate, required(name, "the predicate's name"))
            .then(tuple(names()).or_not())
            .then_ignore(required(token_if(is_plain_assignment).rule(), "`:=`"))
            .then(expression.clone())
            .validate(|((name, parameters), body), extra, _| {
                let (parameters, span) = (parameters.unwrap_or_default(), self.span(extra.span()));
                let definition = name.map(|name| PredicateDefinition {
                    name: name.span,
                    parameters,
                    body,
                    span,
                });
                extra.state().parsed.predicates.extend(definition);
            })
            .rule()
    }

    /// `proc f(x: int) returns (y: int) pre P post Q var t: int; begin … end`, of which only the
    /// name and the body are needed.
    fn procedure(&'a self, clause: &Rule<'a, ()>, group: &Rule<'a, Block>) -> Rule<'a, ()> {
        let heading = token(Kind::Procedure).or_not().ignore_then(token(Kind::Heading));
        let parameters = tuple(self.parameters());
        let results =
            after(Kind::Returns, required(parameters.clone(), "the results, in parentheses"));
        let local = required(name().rule(), "a name").then_ignore(self.type_mark().or_not()).rule();
        let locals = after(Kind::Declare, list(local)).validate(|names, extra, _| {
            extra.state().parsed.declared.extend(names.iter().flatten().map(|name| name.span));
        });
        let preamble = many(first_of(vec![
            clause.clone(),
            locals.rule(),
            self.type_mark(),
            token(Kind::Semicolon).ignored().rule(),
        ]));
        let body = required(group.clone(), "the procedure's body, in `{ }` or `begin end`");
        heading
            .then(parameters.or_not().then(results.or_not()).rule())
            .then(preamble.ignore_then(body).rule())
            .validate(|((name, (listed, returned)), body), extra, _| {
                let (mut parameters, mut results, mut is_result) = (vec![], vec![], false);
                for parameter in listed.into_iter().flatten() {
                    is_result = parameter.is_result.unwrap_or(is_result);
                    if is_result { &mut results } else { &mut parameters }.push(parameter.name);
                }
                let lists_results = !results.is_empty();
                results.extend(returned.into_iter().flatten().flatten().map(|it| it.name));
                let (name, body, span) =
                    (name.span, body.unwrap_or_default(), self.span(extra.span()));
                let definition =
                    ProcedureDefinition { name, parameters, results, lists_results, body, span };
                extra.state().parsed.procedures.push(definition);
            })
            .rule()
    }

    /// `x, y`, `x: int`, `int x` or `val x, res y`.
    fn parameters(&'a self) -> Rule<'a, Vec<Parameter>> {
        let has_mode = ahead(|rest| kinds(rest) == [Kind::Name; 2]);
        let mode = any().validate(|_: Token, extra, errors| {
            let SimpleSpan { start: at, .. }: SimpleSpan = extra.span();
            let is_result = self.tokens.is_word(at, &["res"]);
            if !is_result && !self.tokens.is_word(at, &["val", "int"]) {
                errors.emit(Mistake { at, problem: Problem::Expected("`val`, `res` or `int`") });
            }
            is_result
        });
        let parameter = has_mode
            .ignore_then(mode)
            .or_not()
            .then(required(name().rule(), "a name"))
            .then_ignore(self.type_mark().or_not())
            .map(|(is_result, name)| Some(Parameter { is_result, name: name?.span }));
        let separator = token_if(|kind| matches!(kind, Kind::Comma | Kind::Semicolon));
        let all = parameter.rule().separated_by(separator).collect::<Vec<_>>();
        all.map(|all| all.into_iter().flatten().collect()).rule()
    }

    /// `: int`
    pub(super) fn type_mark(&'a self) -> Rule<'a, ()> {
        let is_int = |word: &Token| {
            self.tokens.is_word(self.tokens.index_at(word.span.start), &["int", "integer"])
        };
        after(Kind::Colon, required(any().filter(is_int).rule(), "`int`")).ignored().rule()
    }
}

/// `pre P`, `post Q` or `decreases a, b`.
fn clause<'a>(expression: &Rule<'a, Expr>) -> Rule<'a, ()> {
    let condition = first_of(vec![claim(expression), expression.clone()]);
    let clause = |word, claims: Rule<'a, Vec<Expr>>, kind: ClauseKind| {
        let keep = after(word, claims).validate(move |claims, extra, _| {
            extra
                .state()
                .parsed
                .clauses
                .extend(claims.into_iter().map(|claim| Clause { kind, claim }));
        });
        keep.rule()
    };
    let conditions = condition.map(|only| vec![only]).rule();
    first_of(vec![
        clause(Kind::Requires, conditions.clone(), ClauseKind::Precondition),
        clause(Kind::Ensures, conditions, ClauseKind::Postcondition),
        clause(Kind::Variant, list(expression.clone()), ClauseKind::Variant),
    ])
}
