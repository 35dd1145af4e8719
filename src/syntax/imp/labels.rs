//! Nielson's labelled blocks, such as `[x := 3]^1` and `[x > 0]^2`. A label has no meaning.

use super::lexer::Tokens;
use super::token::Kind;

/// Turns the brackets of a labelled condition into parentheses, and those of a labelled statement
/// into [`Kind::OpenLabel`] and [`Kind::CloseLabel`]. Drops the labels of `is` and `end`.
pub fn find_labels(tokens: &mut Tokens<'_>) {
    use Kind::*;
    let mut open_brackets = vec![];
    for index in 0..tokens.list.len() {
        let has_label = tokens.kind(index + 1) == Label;
        match tokens.kind(index) {
            OpenBracket => open_brackets.push(index),
            CloseBracket => {
                let Some(open) = open_brackets.pop().filter(|_| has_label) else { continue };
                let (opener, closer) = match is_condition(tokens, open) {
                    true => (OpenParen, CloseParen),
                    false => (OpenLabel, CloseLabel),
                };
                tokens.list[open].kind = opener;
                tokens.merge(index, closer);
            }
            Name if has_label && tokens.is_word(index, &["is", "end"]) => {
                tokens.list[index + 1].kind = Comment;
            }
            _ => {}
        }
    }
    tokens.close_gaps();
}

fn is_condition(tokens: &Tokens<'_>, open: usize) -> bool {
    let before = tokens.list[..open].iter().rposition(|token| token.kind != Kind::OpenParen);
    before.is_some_and(|at| {
        let kind = tokens.kind(at);
        kind.is_infix()
            || kind == Kind::Not
            || tokens.is_word(at, &["if", "elif", "while", "until", "not", "and", "or"])
    })
}
