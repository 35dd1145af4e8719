//! Decides which words are keywords. Outside a small core, that depends on where a word stands:
//! `done := 1` sets a variable.

use rustc_hash::FxHashSet;

use super::Dialect;
use super::lexer::Tokens;
use super::token::Kind;

pub fn find_keywords(tokens: &mut Tokens<'_>) {
    // A word such as `any` is a constant, unless the program sets a variable of that name.
    let (mut constants, mut set_names) = (vec![], FxHashSet::default());
    let (mut wants_operand, mut lists_names) = (false, false);
    // Where `++` would end after the last name that was no operand.
    let mut step_end = None;
    for index in 0..tokens.list.len() {
        if tokens.kind(index) == Kind::Name
            && let Some((keyword, is_core)) = keyword_at(tokens, index)
        {
            if is_core {
                tokens.list[index].kind = keyword;
            } else if matches!(keyword, Kind::Any | Kind::True | Kind::False | Kind::Infinity) {
                constants.push((index, keyword));
                if lists_names || is_assigned(tokens, index, wants_operand) {
                    set_names.insert(tokens.spelling(index));
                }
            } else if acts_as_keyword(tokens, index, keyword, wants_operand) {
                tokens.list[index].kind = keyword;
            }
        }
        let kind = tokens.kind(index);
        if kind == Kind::Name && !wants_operand {
            step_end = Some(index + 2);
        }
        wants_operand = wants_operand_after(tokens, index, wants_operand, step_end == Some(index));
        lists_names = matches!(kind, Kind::Declare | Kind::Havoc)
            || (lists_names && matches!(kind, Kind::Comma | Kind::OpenParen))
            || (lists_names && kind == Kind::Name && tokens.kind(index + 1) == Kind::Comma);
    }
    for (index, keyword) in constants {
        let is_misplaced = keyword == Kind::Infinity && !may_be_infinity(tokens, index);
        if !set_names.contains(tokens.spelling(index)) && !is_misplaced {
            tokens.list[index].kind = keyword;
        }
    }
    join_phrases(tokens);
}

/// The keyword that a word may be, and whether it is reserved.
fn keyword_at(tokens: &Tokens<'_>, index: usize) -> Option<(Kind, bool)> {
    let word = tokens.spelling(index);
    Kind::of_keyword(word).or_else(|| match tokens.dialect {
        Dialect::Core => None,
        Dialect::Tip if matches!(word, "return" | "output" | "error") => {
            Some((Kind::of_extended_keyword(word)?, true))
        }
        Dialect::Extended | Dialect::Tip => Some((Kind::of_extended_keyword(word)?, false)),
    })
}

fn wants_operand_after(
    tokens: &Tokens<'_>,
    index: usize,
    wanted_one: bool,
    may_end_step: bool,
) -> bool {
    use Kind::*;
    let is_doubled = || tokens.kind_before(index) == tokens.kind(index);
    match tokens.kind(index) {
        OpenParen => wanted_one,
        // The end of `x++`.
        Plus | Minus if is_doubled() && (may_end_step || tokens.list[index + 1].starts_line) => {
            false
        }
        // The end of `end if`.
        If | While if tokens.kind_before(index) == End && ends_statement(tokens, index) => false,
        Not | Comma | OpenBracket | If | ElseIf | While | Assert | Assume | Invariant => true,
        Havoc | Print | Declare | Variables | Predicate => true,
        Callee | Array | Bound | Program | Returns | Requires | Ensures | Variant | Call | To
        | Until | Colon => true,
        Heading => tokens.kind(index + 1) == OpenParen,
        // Their operand is optional.
        Return | Fail => {
            let closes =
                matches!(keyword_at(tokens, index + 1), Some((End | EndIf | EndLoop | Until, _)));
            tokens.dialect == Dialect::Tip || !(closes || tokens.list[index + 1].starts_line)
        }
        kind => kind.is_infix() || kind.is_assignment(),
    }
}

fn is_assigned(tokens: &Tokens<'_>, index: usize, wants_operand: bool) -> bool {
    let next = tokens.kind(index + 1);
    next.is_assignment() || (next == Kind::Equals && !wants_operand)
}

fn acts_as_keyword(tokens: &Tokens<'_>, index: usize, keyword: Kind, wants_operand: bool) -> bool {
    use Kind::*;
    let next = tokens.kind(index + 1);
    let takes_operand = keyword.is_infix()
        || matches!(keyword, If | Print | Assert | Assume | Invariant)
        || matches!(keyword, Requires | Ensures | Variant | Return | Fail | To | Until);
    let is_sign = next == Minus && takes_operand && tokens.kind(index + 2) != Minus;
    if next.is_assignment() || (next.is_infix() && !is_sign) {
        return false;
    }
    match keyword {
        // A name in a list, as in `var end: int` or `(test, x) = f(y)`.
        _ if tokens.dialect != Dialect::Core && matches!(next, Colon | Comma) => false,
        _ if keyword.is_infix() => !wants_operand && tokens.kind_before(index).ends_operand(),
        // Here it is the operand that is missing, and not the closing word.
        End | EndIf | EndLoop if tokens.list[index].starts_line => true,
        _ if wants_operand => false,
        // `{ inv(x) }` uses a predicate.
        Invariant => !matches!(tokens.kind_before(index), OpenBrace | OpenClaim),
        _ => true,
    }
}

/// `oo` and `inf` are infinite only as a whole bound of a range.
fn may_be_infinity(tokens: &Tokens<'_>, index: usize) -> bool {
    use Kind::*;
    let start = index - usize::from(matches!(tokens.kind_before(index), Plus | Minus));
    let is_low = start < index && matches!(tokens.kind_before(start), OpenBracket | OpenParen);
    let is_high = tokens.kind_before(start) == Comma;
    tokens.spelling(index).ends_with("infty")
        || (is_low && tokens.kind(index + 1) == Comma)
        || (is_high && matches!(tokens.kind(index + 1), CloseBracket | CloseParen))
}

fn ends_statement(tokens: &Tokens<'_>, index: usize) -> bool {
    let next = tokens.list[index + 1];
    next.starts_line || next.kind == Kind::Semicolon || next.kind.ends_sequence()
}

/// Reads `end if`, `end while` and `; else` as one word each.
fn join_phrases(tokens: &mut Tokens<'_>) {
    use Kind::*;
    for index in 0..tokens.list.len() - 1 {
        let next = tokens.list[index + 1];
        let closes = |tokens: &Tokens<'_>| !next.starts_line && ends_statement(tokens, index + 1);
        match (tokens.kind(index), next.kind) {
            (End, If) if closes(tokens) => tokens.merge(index, EndIf),
            (End, While | For) if closes(tokens) => tokens.merge(index, EndLoop),
            (Semicolon, Else | ElseIf) => tokens.list[index].kind = Comment,
            _ => {}
        }
    }
    tokens.close_gaps();
}
