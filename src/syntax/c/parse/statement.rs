//! Statements.

use chumsky::prelude::*;

use super::declaration::item;
use super::error::Problem;
use super::expression::{assignment, expression};
use super::primary::text;
use super::rule::{
    Input, Lookahead, Parsed, Rule, after, name, nested, optional_before, parenthesized,
    recovering, scoped, separated, token, until,
};
use super::specifiers::starts_specifiers;
use crate::source::Span;
use crate::syntax::c::ast::{Asm, ExprId, Loop, Statement, StatementKind, Writing};
use crate::syntax::c::token::Kind;

/// Statements in braces.
pub fn block<'a>() -> impl Rule<'a, Box<[Statement]>> {
    let stand_in = || Statement {
        kind: StatementKind::Empty,
        span: Span::default(),
        writing: Writing::Hidden,
    };
    let statements = until(Kind::CloseBrace, recovering(custom(statement), stand_in));
    token(Kind::OpenBrace).ignore_then(scoped(statements)).map(|mut statements| {
        statements.dedup_by(joins_macro_use);
        statements.into()
    })
}

/// Whether `statement` is the `;` after a macro that brought its own. That is no second statement.
fn joins_macro_use(statement: &mut Statement, previous: &mut Statement) -> bool {
    let joins =
        previous.writing != Writing::Plain && matches!(statement.kind, StatementKind::Empty);
    if joins {
        previous.span = previous.span.to(statement.span);
    }
    joins
}

/// The one statement that an `if`, a loop or a `switch` governs. To a compiler, labels are part of
/// it and assertions are comments, so these come along with it in a block.
fn body<'a>() -> impl Rule<'a, Statement> {
    custom(|input: &mut Input<'a, '_>| {
        let mut statements = vec![];
        loop {
            let next = statement(input)?;
            use StatementKind::{Assert, Case, Default, Label};
            let is_prefix = matches!(next.kind, Label(_) | Case(..) | Default | Assert(_));
            if !is_prefix && statements.is_empty() {
                return Ok(next);
            }
            statements.push(next);
            if !is_prefix || input.sees(Kind::CloseBrace) {
                let span = statements[0].span.to(statements[statements.len() - 1].span);
                let kind = StatementKind::Block(statements.into());
                return Ok(Statement { kind, span, writing: Writing::Plain });
            }
        }
    })
}

fn statement(input: &mut Input<'_, '_>) -> Parsed<Statement> {
    let start = input.position();
    let kind = nested(input, statement_kind)?;
    let end = input.position();
    let (span, writing) = input.state().place(start..end);
    Ok(Statement { kind, span, writing })
}

fn statement_kind(input: &mut Input<'_, '_>) -> Parsed<StatementKind> {
    use StatementKind as S;
    let (first, second) = (input.ahead(0).kind, input.ahead(1).kind);
    let (keyword, semicolon, colon) = (token(first), token(Kind::Semicolon), token(Kind::Colon));
    match first {
        Kind::OpenBrace => input.parse(block().map(S::Block)),
        Kind::If => input.parse(if_statement()),
        Kind::While => input.parse(while_loop()),
        Kind::Do => input.parse(do_loop()),
        Kind::For => input.parse(for_loop()),
        Kind::Switch => input.parse(switch()),
        Kind::Case => input.parse(case()),
        Kind::Default => input.parse(keyword.then(colon).map(|_| S::Default)),
        Kind::Name if second == Kind::Colon => {
            input.state().has_labels = true;
            input.parse(name().then_ignore(colon).map(S::Label))
        }
        Kind::Goto if second == Kind::Star => {
            let opening = keyword.then(token(Kind::Star));
            input.parse(expression().delimited_by(opening, semicolon).map(S::ComputedGoto))
        }
        Kind::Goto => input.parse(name().delimited_by(keyword, semicolon).map(S::Goto)),
        Kind::Break => input.parse(keyword.then(semicolon).map(|_| S::Break)),
        Kind::Continue => input.parse(keyword.then(semicolon).map(|_| S::Continue)),
        Kind::Return => input.parse(
            keyword.ignore_then(optional_before(Kind::Semicolon, expression())).map(S::Return),
        ),
        Kind::Asm => asm(input).map(S::Asm),
        Kind::LocalLabel => {
            let names = separated(name()).delimited_by(keyword, semicolon);
            input.parse(names).map(|names| S::LocalLabels(names.into()))
        }
        Kind::LogicAssert => {
            input.state().is_in_logic = true;
            let assertion = input.parse(expression().delimited_by(keyword, semicolon));
            input.state().is_in_logic = false;
            assertion.map(S::Assert)
        }
        Kind::Else => input.fail(Problem::Invalid("this `else` has no `if`")),
        _ => simple_statement(input),
    }
}

/// A declaration, an expression or nothing, and then a semicolon.
fn simple_statement(input: &mut Input<'_, '_>) -> Parsed<StatementKind> {
    let second = input.ahead(1);
    let has_two_words = input.sees(Kind::Name)
        && !second.starts_line
        && (second.kind == Kind::Name || starts_specifiers(input, 1));
    if has_two_words || starts_specifiers(input, 0) || input.sees(Kind::StaticAssert) {
        return item(input).map(Box::new).map(StatementKind::Item);
    }
    let expression = input.parse(optional_before(Kind::Semicolon, expression()))?;
    Ok(expression.map_or(StatementKind::Empty, StatementKind::Expression))
}

/// `asm volatile ("…" : outputs : inputs : clobbers : labels);`
pub fn asm(input: &mut Input<'_, '_>) -> Parsed<Box<Asm>> {
    input.advance();
    while [Kind::Volatile, Kind::Inline, Kind::Goto].into_iter().any(|kind| input.accept(kind)) {}
    input.parse(token(Kind::OpenParen).then(text()))?;
    let asm = Asm {
        outputs: input.parse(asm_section(asm_operand()))?,
        inputs: input.parse(asm_section(asm_operand()))?,
        clobbers: input.parse(asm_section(text()))?,
        labels: input.parse(asm_section(name()))?,
    };
    input.expect(Kind::CloseParen)?;
    input.expect(Kind::Semicolon)?;
    Ok(Box::new(asm))
}

fn asm_section<'a, T>(item: impl Rule<'a, T>) -> impl Rule<'a, Vec<T>> {
    custom(move |input: &mut Input<'a, '_>| {
        let has_items =
            input.accept(Kind::Colon) && !input.sees(Kind::Colon) && !input.sees(Kind::CloseParen);
        if has_items { input.parse(separated(item)) } else { Ok(vec![]) }
    })
}

fn asm_operand<'a>() -> impl Rule<'a, (ExprId, ExprId)> {
    after(Kind::OpenBracket, name().then(token(Kind::CloseBracket)))
        .ignore_then(text())
        .then(parenthesized(expression()))
}

fn if_statement<'a>() -> impl Rule<'a, StatementKind> {
    token(Kind::If)
        .ignore_then(parenthesized(expression()))
        .then(body().map(Box::new))
        .then(after(Kind::Else, body().map(Box::new)))
        .map(|((test, yes), no)| StatementKind::If(test, yes, no))
}

fn while_loop<'a>() -> impl Rule<'a, StatementKind> {
    token(Kind::While).ignore_then(parenthesized(expression())).then(body()).map(|(test, body)| {
        let parts = Loop { start: None, test: Some(test), step: None, body, tests_first: true };
        StatementKind::Loop(Box::new(parts))
    })
}

fn do_loop<'a>() -> impl Rule<'a, StatementKind> {
    let test = parenthesized(expression()).delimited_by(token(Kind::While), token(Kind::Semicolon));
    token(Kind::Do).ignore_then(body()).then(test).map(|(body, test)| {
        let parts = Loop { start: None, test: Some(test), step: None, body, tests_first: false };
        StatementKind::Loop(Box::new(parts))
    })
}

fn for_loop<'a>() -> impl Rule<'a, StatementKind> {
    let start = custom(|input: &mut Input<'a, '_>| {
        let first = input.ahead(0);
        let kind = simple_statement(input)?;
        Ok(Statement { kind, span: input.span_from_token(first), writing: Writing::Hidden })
    });
    let parts = start
        .then(optional_before(Kind::Semicolon, expression()))
        .then(optional_before(Kind::CloseParen, expression()))
        .then(body())
        .map(|(((start, test), step), body)| Loop {
            start: Some(start),
            test,
            step,
            body,
            tests_first: true,
        });
    let opening = token(Kind::For).then(token(Kind::OpenParen));
    opening.ignore_then(scoped(parts)).map(Box::new).map(StatementKind::Loop)
}

fn switch<'a>() -> impl Rule<'a, StatementKind> {
    token(Kind::Switch)
        .ignore_then(parenthesized(expression()))
        .then(body().map(Box::new))
        .map(|(subject, body)| StatementKind::Switch(subject, body))
}

fn case<'a>() -> impl Rule<'a, StatementKind> {
    assignment()
        .then(after(Kind::Ellipsis, assignment()))
        .delimited_by(token(Kind::Case), token(Kind::Colon))
        .map(|(low, high)| StatementKind::Case(low, high))
}
