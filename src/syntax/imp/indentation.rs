//! Warns where the layout of a program suggests another structure than the one that was read.

use super::ast::{Block, LoopForm, Statement, StatementKind};
use super::lexer::Tokens;
use super::token::Kind;
use crate::diagnostic::Diagnostic;

pub fn check(tokens: &Tokens<'_>, block: &Block, warnings: &mut Vec<Diagnostic>) {
    let mut previous = None;
    for statement in block.statements.iter().filter(|it| !it.is_implicit) {
        match &statement.kind {
            StatementKind::Annotation(_) | StatementKind::Precondition(_) => continue,
            StatementKind::Block(inner) => check(tokens, inner, warnings),
            StatementKind::Loop(it) => check(tokens, &it.body, warnings),
            StatementKind::If(it) => {
                warnings.extend(dangling_else(tokens, statement));
                check(tokens, &it.then, warnings);
                it.otherwise.iter().for_each(|arm| check(tokens, arm, warnings));
            }
            _ => {}
        }
        if let Some(previous) = previous.replace(statement) {
            warnings.extend(seems_inside(tokens, previous, statement));
        }
    }
}

/// The statement that ends `outer`, if no bracket or closing word follows it.
fn bare_body(outer: &Statement) -> Option<&Statement> {
    let body = match &outer.kind {
        StatementKind::Loop(it) if it.form != LoopForm::Repeat => &it.body,
        StatementKind::If(it) => it.otherwise.as_ref().unwrap_or(&it.then),
        _ => return None,
    };
    let is_bare = |last: &&Statement| {
        last.span.end == outer.span.end && !matches!(last.kind, StatementKind::Block(_))
    };
    body.statements.last().filter(is_bare)
}

/// `next` follows `outer`, and is laid out as if it were part of its body.
fn seems_inside(tokens: &Tokens<'_>, outer: &Statement, next: &Statement) -> Option<Diagnostic> {
    let body = bare_body(outer)?;
    let [head, first, after] = [outer, body, next].map(|it| tokens.index_at(it.span.start));
    let has_own_line = tokens.list[first].starts_line;
    let is_misleading = if tokens.list[after].starts_line {
        let column = tokens.column(after);
        column > tokens.column(head) || (has_own_line && column >= tokens.column(first))
    } else {
        has_own_line
    };
    let construct = if matches!(outer.kind, StatementKind::Loop(_)) { "loop" } else { "`if`" };
    is_misleading.then(|| {
        let message =
            format!("this statement is laid out as part of the {construct}, but is outside it");
        Diagnostic::warning("indentation", next.span, message)
            .with_label(
                body.span,
                format!("with no brackets or closing word, the {construct} ends here"),
            )
            .with_help("put the body in brackets, or indent the statement less than the body")
    })
}

/// An `else` stands under `outer`, and belongs to an `if` inside it.
fn dangling_else(tokens: &Tokens<'_>, outer: &Statement) -> Option<Diagnostic> {
    let StatementKind::If(outer_if) = &outer.kind else { return None };
    let inner = bare_body(outer).filter(|_| outer_if.otherwise.is_none())?;
    let StatementKind::If(inner_if) = &inner.kind else { return None };
    let arm = tokens.index_at(inner_if.otherwise.as_ref()?.span.start);
    let word = if tokens.kind(arm) == Kind::ElseIf { arm } else { arm - 1 };
    let [outer_at, inner_at] = [outer, inner].map(|it| tokens.index_at(it.span.start));
    let is_misleading = tokens.list[word].starts_line
        && tokens.column(word) <= tokens.indentation(outer_at)
        && tokens.column(word) < tokens.column(inner_at);
    is_misleading.then(|| {
        let message = "this `else` stands under the outer `if`, but belongs to the inner one";
        Diagnostic::warning("indentation", tokens.list[word].span, message)
            .with_label(tokens.list[inner_at].span, "it belongs to this `if`")
            .with_help("put the inner `if` in brackets")
    })
}
