//! Decides what brackets mean: braces hold statements or an annotation, and parentheses after a
//! name hold arguments or statements.

use super::lexer::Tokens;
use super::token::Kind;

/// Turns the braces of `{ P }` and `{{ P }}` into [`Kind::OpenClaim`] and [`Kind::CloseClaim`].
pub fn find_annotations(tokens: &mut Tokens<'_>) {
    let assigns_with_colon = (0..tokens.list.len()).any(|index| is_colon_assignment(tokens, index));
    for open in 0..tokens.list.len() {
        if tokens.kind(open) != Kind::OpenBrace {
            continue;
        }
        let length =
            tokens.list[open + 1..].iter().take_while(|it| it.kind.fits_expression()).count();
        let close = open + 1 + length;
        let is_closed = tokens.kind(close) == Kind::CloseBrace;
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
        && tokens.kind_before(index) == Kind::Name
        && tokens.kind_before(index - 1) != Kind::Predicate
}

/// Whether braces that could hold an expression do so. In `if (c) { x = 1 }` they do not.
fn holds_claim(tokens: &Tokens<'_>, open: usize, close: usize, assigns_with_colon: bool) -> bool {
    use Kind::*;
    let inside = &tokens.list[open + 1..close];
    let may_assign = match inside {
        [] => return false,
        [name, sign, ..] if name.kind == Name && sign.kind == Equals => true,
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
    let mut depth = 0;
    for (at, token) in tokens.list[..index].iter().enumerate().rev() {
        match token.kind {
            If | ElseIf | While | For | Invariant => return at + 1 < index,
            // As in `if (c) x = 1`, the head ended earlier.
            kind if kind.ends_operand() && at + 1 < index && tokens.kind(at + 1) == Name => {
                return false;
            }
            CloseParen => depth += 1,
            OpenParen => depth -= 1,
            // The head of a `for` holds statements.
            kind if depth > 0 && (kind.is_assignment() || matches!(kind, Semicolon | Declare)) => {}
            kind if kind.fits_expression() => {}
            _ => return false,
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
        // An annotation, or a range as in `p([0, 9])`.
        Kind::OpenBracket => tokens.list[open - 1].span.end < tokens.list[open].span.start,
        kind => !kind.fits_expression(),
    }
}
