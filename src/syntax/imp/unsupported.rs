//! Names what other languages have and IMP does not: reals, pointers, records and function values.

use super::Dialect;
use super::lexer::Tokens;
use super::token::Kind;
use crate::diagnostic::Diagnostic;
use crate::source::Span;

/// The first such construct in a file that has `errors`. It explains them, and is reported instead.
pub fn first(tokens: &Tokens<'_>, errors: &[Diagnostic]) -> Option<Diagnostic> {
    let in_tokens = (0..tokens.list.len()).find_map(|index| {
        let what = construct_at(tokens, index)?;
        let is_at_fault =
            |error: &Diagnostic| tokens.share_statement(tokens.index_at(error.span.start), index);
        (tokens.dialect == Dialect::Tip || errors.iter().any(is_at_fault))
            .then(|| (tokens.list[index].span, what))
    });
    // TIP's `(*p)` is taken for the start of a comment.
    let spans = tokens.comments.iter().copied().chain(tokens.list.iter().map(|token| token.span));
    let in_comments = spans
        .filter(|&span| tokens.dialect == Dialect::Tip && tokens.slice(span).starts_with("(*"))
        .map(|span| (Span { start: span.start + 1, end: span.start + 2 }, "pointers"));
    let (span, what) = in_tokens.into_iter().chain(in_comments).min()?;
    Some(refusal(span, what))
}

pub fn refusal(span: Span, what: &str) -> Diagnostic {
    Diagnostic::error("unsupported", span, format!("{what} are not supported"))
        .with_help("in IMP, each variable holds one integer, and each array many")
}

fn construct_at(tokens: &Tokens<'_>, index: usize) -> Option<&'static str> {
    use Kind::*;
    let touches = |left: usize| {
        tokens
            .list
            .get(left.wrapping_add(1))
            .zip(tokens.list.get(left))
            .is_some_and(|(next, it)| it.span.end == next.span.start)
    };
    let (before, next) = (tokens.kind_before(index), tokens.kind(index + 1));
    let is_prefix = !before.ends_operand() && matches!(next, Name | Times | OpenParen | Callee);
    let is_type = before == Colon || next == Name && !before.is_infix();
    let is_tip = tokens.dialect == Dialect::Tip;
    Some(match (tokens.kind(index), tokens.spelling(index)) {
        (Name, _) if is_type && tokens.is_word(index, &["real", "float", "double"]) => "reals",
        (Number, _) if next == Period && touches(index) => "reals",
        // Interproc's rounded operations, such as `a /_i b`.
        (Plus | Minus | Times | Divide | Modulo, _)
            if next == Name
                && touches(index)
                && tokens.is_word(index + 1, &["_i", "_f", "_d", "_l", "_q"]) =>
        {
            "operations on reals"
        }
        (Name | Callee, "alloc" | "null") if is_tip => "pointers",
        (And, "&") if is_prefix => "pointers",
        (Times, _) if is_prefix && (is_tip || touches(index)) => "pointers",
        (OpenBrace | OpenClaim, _) if next == Name && tokens.kind(index + 2) == Colon => "records",
        (Period, _) if next == Name && touches(index) && touches(index.wrapping_sub(1)) => {
            "records"
        }
        (Name, _) if before == Colon && tokens.is_word(index, &["array"]) => "types of arrays",
        // `(f)(x)`
        (OpenParen, _)
            if is_tip
                && !matches!(before, If | While)
                && [1, 2, 3].map(|ahead| tokens.kind(index + ahead))
                    == [Name, CloseParen, OpenParen] =>
        {
            "function values"
        }
        _ => return None,
    })
}
