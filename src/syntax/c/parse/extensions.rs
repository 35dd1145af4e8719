//! Tidies the tokens for the parser. Attributes can stand almost anywhere and few of them matter,
//! and most of the keywords of C23 are names to older C.

use crate::syntax::c::ast::AttributeKind;
use crate::syntax::c::names::Names;
use crate::syntax::c::token::{Kind, Token};

/// Leaves of each attribute that matters its name as a [`Kind::Attribute`], its arguments, and a
/// closing parenthesis. `positions` are positions in `tokens`, ascending, and move with them.
pub fn simplify<'a>(
    tokens: &mut Vec<Token>,
    names: &Names,
    positions: impl Iterator<Item = &'a mut usize>,
) {
    let mut positions = positions.peekable();
    let (mut kept, mut next) = (0, 0);
    while let Some(&(mut token)) = tokens.get(next) {
        while let Some(position) = positions.next_if(|position| **position <= next) {
            *position = kept;
        }
        let rest = &tokens[next + 1..];
        let following = rest.first().map_or(Kind::End, |token| token.kind);
        let group = match (token.kind, following) {
            (Kind::Extension, _) => Some(0),
            (Kind::Attribute, Kind::OpenParen) => group_length(rest),
            (Kind::OpenBracket, Kind::OpenBracket) => {
                group_length(&tokens[next..]).map(|it| it - 1)
            }
            _ => None,
        };
        if let Some(length) = group {
            let attributes = attributes(&tokens[next..=next + length], names);
            tokens[kept..kept + attributes.len()].copy_from_slice(&attributes);
            (kept, next) = (kept + attributes.len(), next + length + 1);
            continue;
        }
        let is_name = match token.kind {
            Kind::Constexpr | Kind::ThreadLocal => !following.is_word(),
            Kind::Alignas | Kind::Alignof | Kind::TypeofUnqual => following != Kind::OpenParen,
            Kind::Attribute => true,
            _ => false,
        };
        if is_name {
            token.kind = Kind::Name;
        }
        tokens[kept] = token;
        (kept, next) = (kept + 1, next + 1);
    }
    tokens.truncate(kept);
}

/// How many tokens the brackets at the start of `tokens` span, unless a statement ends before them.
fn group_length(tokens: &[Token]) -> Option<usize> {
    const MAX_LENGTH: usize = 1000;
    let mut depth = 0;
    for (at, token) in tokens.iter().enumerate().take(MAX_LENGTH) {
        depth += token.kind.nesting();
        match token.kind {
            Kind::Semicolon | Kind::End => break,
            _ if depth == 0 => return Some(at + 1),
            _ => {}
        }
    }
    None
}

/// What is left of `__attribute__((…))`, `__declspec(…)` or `[[…]]`. It is never longer.
fn attributes(group: &[Token], names: &Names) -> Vec<Token> {
    let is_standard = group[0].kind == Kind::OpenBracket;
    let (mut kept, mut at, mut is_gnu) = (vec![], 1, !is_standard);
    while let Some([word, next]) = group.get(at..at + 2) {
        at += 1;
        if !word.kind.is_word() {
            continue;
        }
        let spelling = &names[word.symbol];
        if next.kind == Kind::Colon {
            is_gnu = spelling.trim_matches('_') == "gnu";
            continue;
        }
        let length = (next.kind == Kind::OpenParen).then(|| group_length(&group[at..])).flatten();
        let counts = |&kind: &AttributeKind| is_gnu || kind == AttributeKind::NoReturn;
        if AttributeKind::named(spelling).filter(counts).is_some() {
            kept.push(Token { kind: Kind::Attribute, ..*word });
            match length {
                Some(length) => kept.extend(&group[at + 1..at + length]),
                None if next.kind.is_word() => _ = kept.pop(),
                None => kept.push(Token { kind: Kind::CloseParen, ..*word }),
            }
        }
        at += length.unwrap_or(0);
        is_gnu = !is_standard;
    }
    kept
}
