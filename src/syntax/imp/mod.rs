//! The front end for IMP: every notation is read into one syntax tree.
//!
//! The notations disagree about words and brackets. Those questions are settled on the tokens
//! first (`headings`, `labels`, `words`, `brackets`, `closing`), so that one grammar serves them all.

mod arrays;
pub mod ast;
mod brackets;
mod closing;
mod headings;
mod indentation;
mod keywords;
mod labels;
mod lexer;
mod parser;
mod settings;
mod token;
mod typing;
mod unsupported;
mod walk;
mod words;

use super::MAX_SOURCE_BYTES;
use crate::diagnostic::Diagnostic;
use crate::options::{ReadOptions, Settings};
use crate::source::Span;
pub use brackets::{follows_condition, is_colon_assignment};
pub use lexer::Tokens;
pub use settings::{is_annotated, is_from_coq, settings_comment, value_name};
pub use token::{Kind, LINE_BREAKS};

/// The most digits in a number.
const MAX_DIGITS: usize = 100_000;
/// The most terms that the uses of predicates may stand for, in all.
const MAX_EXPANSION: usize = 5_000_000;
/// The most errors that are reported for one file.
const MAX_ERRORS: usize = 50;

/// The words that give an arbitrary number when they are called, or are no variable.
const INPUT_WORDS: [&str; 6] = ["rand", "random", "nondet", "unknown", "input", "read"];

/// Which words are keywords in a file, and which rules it is typed by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// The while-language.
    Core,
    /// With procedures, arrays, contracts, labels, Pascal's loops and nested comments.
    Extended,
    /// As extended. Also, each variable is declared, and a number is a condition.
    Tip,
}

/// Reads a program, or gives its mistakes in the order of the text.
///
/// What is a program of the core is read as one, so `repeat` or `post` can be any name there.
pub fn parse(text: &str, options: &ReadOptions) -> Result<ast::Program, Vec<Diagnostic>> {
    if text.len() > MAX_SOURCE_BYTES {
        let message = format!("the file is larger than {} MiB", MAX_SOURCE_BYTES >> 20);
        return Err(vec![Diagnostic::error("limit", Span::default(), message)]);
    }
    parse_as(Dialect::Core, text, options).or_else(|_| parse_as(Dialect::Extended, text, options))
}

fn parse_as(
    dialect: Dialect,
    text: &str,
    options: &ReadOptions,
) -> Result<ast::Program, Vec<Diagnostic>> {
    let tokens = Tokens::new(text, dialect);
    let (parsed, mut errors) = parser::parse(&tokens);
    if errors.iter().any(|error| error.rule == "limit" || dialect == Dialect::Core) {
        return Err(errors);
    }
    let mut setting_errors = vec![];
    let settings = settings::settings(&tokens, options, &mut setting_errors);
    let (mut program, mut type_errors) = typing::check(&tokens, parsed, settings, options);
    // The types in a statement that was misread mean nothing.
    let place = |error: &Diagnostic| tokens.index_at(error.span.start);
    type_errors
        .retain(|it| !errors.iter().any(|other| tokens.share_statement(place(it), place(other))));
    errors.extend(type_errors.into_iter().chain(setting_errors));
    if !errors.is_empty() {
        errors.sort_by_key(|error| error.span);
        errors.truncate(MAX_ERRORS);
        return Err(unsupported::first(&tokens, &errors).map_or(errors, |error| vec![error]));
    }
    for body in program.procedures.iter().map(|it| &it.body).chain([&program.body]) {
        indentation::check(&tokens, body, &mut program.warnings);
    }
    program.warnings.sort_by_key(|warning| warning.span);
    program.comments = tokens.comments;
    Ok(program)
}

/// The settings that a text asks for by itself, with its notation and its comments.
pub fn own_settings(text: &str, dialect: Dialect) -> Settings {
    settings::settings(&Tokens::new(text, dialect), &ReadOptions::default(), &mut vec![])
}

/// Whether `word` needs quotation marks to be a name wherever it stands.
pub fn is_keyword(word: &str, dialect: Dialect) -> bool {
    Kind::of_keyword(word).is_some()
        || INPUT_WORDS.contains(&word)
        || dialect != Dialect::Core && Kind::of_extended_keyword(word).is_some()
}

/// Whether `text` opens with a brace, as no C does: some courses name their IMP files `*.c`.
pub fn opens_with_block(text: &str) -> bool {
    use logos::Logos;
    let mut tokens = Kind::lexer(text).spanned();
    let is_blank = |(kind, range): &(Result<Kind, ()>, std::ops::Range<usize>)| match kind {
        Ok(Kind::Comment) => text[range.clone()].starts_with('/'),
        other => *other == Ok(Kind::LineBreak),
    };
    matches!(tokens.find(|token| !is_blank(token)), Some((Ok(Kind::OpenBrace), _)))
}

/// The block that an annotation such as `{ x = 5 }` may be meant as.
pub fn as_block(annotation: &str) -> Option<String> {
    let inside = annotation.strip_prefix('{')?.strip_suffix('}')?.trim();
    let tokens = Tokens::new(inside, Dialect::Core);
    let is_arithmetic = |kind| {
        use Kind::*;
        !Kind::is_infix(kind) || matches!(kind, Plus | Minus | Times | Divide | Modulo)
    };
    let is_assignment = (tokens.kind(0), tokens.kind(1)) == (Kind::Name, Kind::Equals)
        && tokens.list[2..].iter().all(|token| is_arithmetic(token.kind));
    (is_assignment && !inside.contains(LINE_BREAKS)).then(|| format!("{{ {inside}; }}"))
}
