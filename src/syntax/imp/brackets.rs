//! Decides what brackets mean: braces hold statements or an annotation, and parentheses after a
//! name hold arguments or statements.

use super::arrays::after_element;
use super::lexer::Tokens;
use super::token::{Kind, Token};

/// Turns the braces of `{ P }` and `{{ P }}` into [`Kind::OpenClaim`] and [`Kind::CloseClaim`].
pub fn find_annotations(tokens: &mut Tokens<'_>) {
    let assigns_with_colon = (0..tokens.list.len()).any(|index| is_colon_assignment(tokens, index));
    let mut awaits_body = false;
    for open in 0..tokens.list.len() {
        let kind = tokens.kind(open);
        let is_clause = matches!(tokens.kind_before(open), Kind::Requires | Kind::Ensures);
        let opens_body = awaits_body && matches!(kind, Kind::OpenBrace | Kind::Begin) && !is_clause;
        awaits_body = kind == Kind::Heading || awaits_body && !opens_body;
        if kind != Kind::OpenBrace || opens_body {
            continue;
        }
        let length =
            tokens.list[open + 1..].iter().take_while(|it| it.kind.fits_expression()).count();
        let close = open + 1 + length;
        // So far only procedures are marked as callees, and no annotation calls one.
        let has_call = tokens.list[open..close].iter().any(|token| token.kind == Kind::Callee);
        let is_closed = tokens.kind(close) == Kind::CloseBrace && !has_call;
        let is_double = tokens.kind_before(open) == Kind::OpenBrace
            && tokens.list[open - 1].span.end == tokens.list[open].span.start
            && tokens.kind(close + 1) == Kind::CloseBrace;
        if is_closed && is_double && length > 0 {
            tokens.merge(open - 1, Kind::OpenClaim);
            tokens.merge(close, Kind::CloseClaim);
        } else if is_closed && holds_claim(tokens, open, close, assigns_with_colon) {
            tokens.list[open].kind = Kind::OpenClaim;
            tokens.list[close].kind = Kind::CloseClaim;
        }
    }
    tokens.close_gaps();
}

/// Whether the token at `index` is the `:=` of an assignment, and not of a predicate.
pub fn is_colon_assignment(tokens: &Tokens<'_>, index: usize) -> bool {
    tokens.kind(index) == Kind::Assign
        && match tokens.kind_before(index) {
            Kind::Name => tokens.kind_before(index - 1) != Kind::Predicate,
            kind => kind == Kind::CloseParen && tokens.spelling(index - 1) == "]",
        }
}

/// Whether braces that could hold an expression do so. In `if (c) { x = 1 }` they do not.
fn holds_claim(tokens: &Tokens<'_>, open: usize, close: usize, assigns_with_colon: bool) -> bool {
    use Kind::*;
    let inside = &tokens.list[open + 1..close];
    let may_assign = match inside {
        [] => return false,
        _ if starts_with_annotation(inside) => return false,
        [name, sign, ..] if name.kind == Name && sign.kind == Equals => true,
        [name, ..] if name.kind == Array && after_element(tokens, open + 1) == Equals => true,
        [.., first, second] => first.kind == second.kind && matches!(first.kind, Plus | Minus),
        _ => false,
    };
    let follows_condition = follows_condition(tokens, open);
    match tokens.kind_before(open) {
        _ if follows_condition && tokens.kind(close + 1) == Do => true,
        _ if follows_condition => !may_assign && tokens.kind(close + 1) == OpenBrace,
        Else if tokens.kind_before(open - 1) == CloseBrace => !may_assign,
        Do | Then | Else => !may_assign || assigns_with_colon,
        _ => true,
    }
}

/// Whether the head of an `if` or a loop ends just before `index`, with no `then` or `do`.
pub fn follows_condition(tokens: &Tokens<'_>, index: usize) -> bool {
    use Kind::*;
    let (mut depth, mut has_statements) = (0, false);
    for (at, token) in tokens.list[..index].iter().enumerate().rev() {
        let next = if at + 1 < index { tokens.kind(at + 1) } else { EndOfFile };
        match (token.kind, next) {
            (For, _) => return true,
            (If | ElseIf | While | To | Invariant | Variant, _) => {
                return next != EndOfFile && !has_statements;
            }
            // A body has begun, as in `if (c) x = 1`.
            (CloseParen, OpenParen) => return false,
            (kind, Name | Array) if kind.ends_operand() => return false,
            (CloseParen, _) => depth += 1,
            (OpenParen, _) if depth > 0 => depth -= 1,
            (OpenParen, _) => return false,
            (kind, _) if kind.fits_expression() => {}
            (kind, _)
                if depth > 0 && (kind.is_assignment() || matches!(kind, Semicolon | Declare)) =>
            {
                has_statements = true;
            }
            _ => return false,
        }
    }
    false
}

/// Whether `tokens` start with `[ P ]`, and not with a range, which has a comma.
pub fn starts_with_annotation(tokens: &[Token]) -> bool {
    let mut depth = 0;
    for token in tokens {
        match token.kind {
            Kind::OpenBracket => depth += 1,
            _ if depth == 0 => return false,
            Kind::OpenParen => depth += 1,
            Kind::Comma if depth == 1 => return false,
            Kind::CloseBracket if depth == 1 => return true,
            Kind::CloseBracket | Kind::CloseParen => depth -= 1,
            _ => {}
        }
    }
    false
}

/// Marks the names that are applied to arguments.
pub fn find_calls(tokens: &mut Tokens<'_>) {
    use Kind::*;
    let mut open_annotations = 0_usize;
    for index in 0..tokens.list.len() - 1 {
        let next = tokens.list[index + 1];
        match tokens.kind(index) {
            OpenBracket | OpenClaim => open_annotations += 1,
            CloseBracket | CloseClaim => open_annotations = open_annotations.saturating_sub(1),
            Name if tokens.kind_before(index) == CoqCallee || next.starts_line => {}
            Name if next.kind == OpenParen && !opens_statements(tokens, index + 1) => {
                tokens.list[index].kind = Callee;
            }
            Name if open_annotations > 0
                && matches!(next.kind, Name | Number)
                && !tokens.kind_before(index).ends_operand() =>
            {
                tokens.list[index].kind = CoqCallee;
            }
            kind if !kind.fits_expression() => open_annotations = 0,
            _ => {}
        }
    }
}

/// Whether the parenthesis at `open` starts a body, as in `while i < n (i := i + 1)`.
fn opens_statements(tokens: &Tokens<'_>, open: usize) -> bool {
    let mut first = open;
    while tokens.kind(first) == Kind::OpenParen {
        first += 1;
    }
    let second = tokens.kind(first + 1);
    match tokens.kind(first) {
        Kind::Name => second.is_assignment() || second == Kind::Equals,
        Kind::Array => {
            after_element(tokens, first).is_assignment()
                || after_element(tokens, first) == Kind::Equals
        }
        // An annotation, or a range as in `p([0, 9])`.
        Kind::OpenBracket => tokens.list[open - 1].span.end < tokens.list[open].span.start,
        kind => !kind.fits_expression(),
    }
}
