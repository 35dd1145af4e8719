//! Finds arrays and quantifiers. After any other name, a square bracket opens an annotation.

use rustc_hash::FxHashSet;

use super::lexer::Tokens;
use super::token::Kind;

const QUANTIFIERS: [&str; 4] = ["forall", "∀", "exists", "∃"];

/// A name is an array if the file has `name[…] := …` or `int name[]`.
pub fn find_arrays(tokens: &mut Tokens<'_>) {
    use Kind::*;
    let (mut open_brackets, mut indexings, mut arrays) = (vec![], vec![], FxHashSet::default());
    for index in 0..tokens.list.len() {
        match tokens.kind(index) {
            OpenBracket => open_brackets.push(index),
            CloseBracket => {
                let follows_name = |&open: &usize| {
                    tokens.kind_before(open) == Name && !tokens.list[open].starts_line
                };
                let Some(open) = open_brackets.pop().filter(follows_name) else { continue };
                let next = [1, 2].map(|ahead| tokens.kind(index + ahead));
                let is_assigned = next[0].is_assignment()
                    || matches!(next, [Equals, _] | [Plus, Plus] | [Minus, Minus] | [Less, Minus]);
                arrays
                    .extend((is_assigned || index == open + 1).then(|| name_at(tokens, open - 1)));
                indexings.push((open, index));
            }
            _ => {}
        }
    }
    for (open, close) in indexings {
        if arrays.contains(name_at(tokens, open - 1)) {
            [(open - 1, Array), (open, OpenParen), (close, CloseParen)]
                .into_iter()
                .for_each(|(at, kind)| tokens.list[at].kind = kind);
        }
    }
}

fn name_at<'a>(tokens: &Tokens<'a>, index: usize) -> &'a str {
    tokens.name(tokens.list[index].span)
}

/// Marks `forall k.`, and drops its `.`, `,`, `:` or `::`.
pub fn find_quantifiers(tokens: &mut Tokens<'_>) {
    use Kind::*;
    for index in 0..tokens.list.len() {
        if tokens.kind(index + 1) == Name
            && matches!(tokens.kind(index + 2), Period | Comma | Colon)
            && tokens.is_word(index, &QUANTIFIERS)
        {
            let end = index + 3 + usize::from(tokens.kind(index + 3) == Colon);
            (tokens.list[index].kind, tokens.list[index + 1].kind) = (Quantifier, Bound);
            tokens.list[index + 2..end].iter_mut().for_each(|separator| separator.kind = Comment);
        }
    }
    tokens.close_gaps();
}

pub fn is_universal(quantifier: &str) -> bool {
    QUANTIFIERS[..2].iter().any(|word| word.eq_ignore_ascii_case(quantifier))
}

/// The token after the element whose array is named at `index`.
pub fn after_element(tokens: &Tokens<'_>, index: usize) -> Kind {
    let mut depth = 0;
    let inside = tokens.list[index + 1..].iter().take_while(|token| {
        depth +=
            i32::from(token.kind == Kind::OpenParen) - i32::from(token.kind == Kind::CloseParen);
        depth > 0
    });
    tokens.kind(index + 2 + inside.count())
}
