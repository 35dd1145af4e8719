//! Takes gcc's attributes out of the tokens. They can stand almost anywhere, and few of them matter.

use super::names::Names;
use super::token::{Kind, Token};
use super::unsupported;
use crate::diagnostic::Diagnostic;

/// Leaves one token for an `asm` and for each attribute that the parser must see, and refuses the
/// attributes that change what a program does in other ways.
pub fn simplify(tokens: &mut Vec<Token>, names: &mut Names) -> Result<(), Box<Diagnostic>> {
    let (mut kept, mut next) = (0, 0);
    while let Some(&token) = tokens.get(next) {
        next += 1;
        let replacement = match token.kind {
            Kind::Extension => None,
            Kind::Asm => {
                next += operands(&tokens[next..]).len();
                Some(token)
            }
            Kind::Attribute => {
                let operands = operands(&tokens[next..]);
                next += operands.len();
                attribute(operands, &tokens[..kept], names)?
            }
            _ => Some(token),
        };
        if let Some(token) = replacement {
            tokens[kept] = token;
            kept += 1;
        }
    }
    tokens.truncate(kept);
    Ok(())
}

/// Any qualifiers and the group in parentheses at the start of `tokens`. A group that is never
/// closed stops at a semicolon, where the parser will complain.
fn operands(tokens: &[Token]) -> &[Token] {
    let mut depth = 0;
    for (at, token) in tokens.iter().enumerate() {
        depth += token.kind.nesting();
        match token.kind {
            Kind::Volatile | Kind::Goto | Kind::Hint => {}
            Kind::CloseParen if depth == 0 => return &tokens[..=at],
            Kind::Semicolon | Kind::End => return &tokens[..at],
            _ if depth <= 0 => break,
            _ => {}
        }
    }
    &[]
}

fn attribute(
    operands: &[Token],
    before: &[Token],
    names: &mut Names,
) -> Result<Option<Token>, Box<Diagnostic>> {
    let mut replacement = None;
    for (at, &word) in operands.iter().enumerate().filter(|(_, each)| each.kind == Kind::Name) {
        match names[word.symbol].trim_matches('_') {
            "noreturn" => replacement = Some(Token { kind: Kind::NoReturn, ..word }),
            "mode" => {
                let mode = operands.get(at + 2).map(|mode| names[mode.symbol].trim_matches('_'));
                let bits = match mode {
                    Some("QI" | "byte") => "8",
                    Some("HI") => "16",
                    Some("SI") => "32",
                    Some("DI" | "word" | "pointer") => "64",
                    Some("TI") => "128",
                    _ => continue,
                };
                replacement = Some(Token { kind: Kind::Mode, symbol: names.intern(bits), ..word });
            }
            "packed" if ends_in_enum(before) => return Err(unsupported(word.span, "packed enums")),
            name @ ("constructor" | "destructor" | "cleanup" | "alias" | "ifunc"
            | "vector_size") => {
                return Err(unsupported(word.span, &format!("`{name}` attributes")));
            }
            _ => {}
        }
    }
    Ok(replacement)
}

/// Whether `tokens` end with the keyword `enum` or with the body of an enum.
fn ends_in_enum(tokens: &[Token]) -> bool {
    let mut kinds = tokens.iter().rev().map(|token| token.kind);
    match kinds.next() {
        Some(Kind::CloseBrace) => {
            kinds.find(|kind| matches!(kind, Kind::OpenBrace | Kind::Semicolon));
            kinds.take(2).any(|kind| kind == Kind::Enum)
        }
        last => last == Some(Kind::Enum),
    }
}
