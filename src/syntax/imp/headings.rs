//! Finds the headings of procedures, so that their names are known before any word is a keyword.

use super::Dialect;
use super::lexer::Tokens;
use super::token::Kind;

/// Words that start a procedure whose parameters may be left out.
const PROCEDURE_WORDS: [&str; 2] = ["proc", "procedure"];
/// Words that start a procedure only if parameters follow its name.
const FUNCTION_WORDS: [&str; 7] = ["fun", "func", "function", "def", "method", "int", "void"];
const CLAUSE_WORDS: [&str; 7] =
    ["returns", "decreases", "variant", "pre", "post", "requires", "ensures"];

/// Marks each heading and each call. A file that opens with a bare heading, `f(x) {`, is TIP.
pub fn find_procedures(tokens: &mut Tokens<'_>) {
    let has_return = || (0..tokens.list.len()).any(|index| tokens.spelling(index) == "return");
    if is_bare_heading(tokens, 0) && (!is_keyword(tokens, 0) || has_return()) {
        tokens.dialect = Dialect::Tip;
    }
    if tokens.is_word(0, &["program"]) && tokens.kind(1) == Kind::Name {
        tokens.list[0].kind = Kind::Program;
    }
    let mut open_braces = 0_usize;
    for index in 0..tokens.list.len() {
        match tokens.kind(index) {
            Kind::OpenBrace => open_braces += 1,
            Kind::CloseBrace => open_braces = open_braces.saturating_sub(1),
            Kind::Name if follows_procedure_word(tokens, index) => {
                tokens.list[index - 1].kind = Kind::Procedure;
                mark_heading(tokens, index);
            }
            Kind::Name
                if open_braces == 0
                    && tokens.dialect == Dialect::Tip
                    && is_bare_heading(tokens, index) =>
            {
                mark_heading(tokens, index);
            }
            _ => {}
        }
    }
    for index in 0..tokens.list.len() {
        if tokens.kind(index) == Kind::Name
            && tokens.kind(index + 1) == Kind::OpenParen
            && (tokens.dialect == Dialect::Tip || !tokens.list[index + 1].starts_line)
            && tokens.procedures.contains(tokens.spelling(index))
        {
            tokens.list[index].kind = Kind::Callee;
        }
    }
}

fn mark_heading(tokens: &mut Tokens<'_>, index: usize) {
    tokens.list[index].kind = Kind::Heading;
    tokens.procedures.insert(tokens.spelling(index));
}

fn is_keyword(tokens: &Tokens<'_>, index: usize) -> bool {
    super::is_keyword(tokens.spelling(index), Dialect::Extended)
}

fn is_reserved(tokens: &Tokens<'_>, index: usize) -> bool {
    Kind::of_keyword(tokens.spelling(index)).is_some_and(|(_, is_reserved)| is_reserved)
}

fn follows_procedure_word(tokens: &Tokens<'_>, name: usize) -> bool {
    let Some(word) = name.checked_sub(1) else { return false };
    let before = tokens.kind_before(word);
    let is_operand = before.is_infix() || before.is_assignment() || before == Kind::Colon;
    let has_parameters = tokens.kind(name + 1) == Kind::OpenParen;
    (tokens.is_word(word, &PROCEDURE_WORDS)
        || has_parameters && tokens.is_word(word, &FUNCTION_WORDS))
        && !is_operand
        && !tokens.list[name].starts_line
        && !is_reserved(tokens, name)
}

/// Whether `f(x, y) {` starts at `name`, where a statement could.
fn is_bare_heading(tokens: &Tokens<'_>, name: usize) -> bool {
    use Kind::*;
    if !matches!(tokens.kind_before(name), EndOfFile | CloseBrace | Semicolon)
        || (tokens.kind(name), tokens.kind(name + 1)) != (Name, OpenParen)
        || is_reserved(tokens, name)
    {
        return false;
    }
    let parameters =
        tokens.list[name + 2..].iter().take_while(|it| matches!(it.kind, Name | Comma));
    let close = name + 2 + parameters.count();
    tokens.kind(close) == CloseParen
        && (tokens.kind(close + 1) == OpenBrace || tokens.is_word(close + 1, &CLAUSE_WORDS))
}
