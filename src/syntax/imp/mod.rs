//! The front end for IMP: every notation is read into one syntax tree.
//!
//! The notations disagree about words and brackets. Those questions are settled on the tokens
//! first (`words`, `brackets`, `closing`), so that one small grammar serves them all.

pub mod ast;
mod brackets;
mod closing;
mod indentation;
mod lexer;
mod parser;
mod settings;
mod token;
mod typing;
mod words;

use impcheck_domains::Var;

use super::MAX_SOURCE_BYTES;
use crate::diagnostic::Diagnostic;
use crate::options::ReadOptions;
use crate::source::Span;
pub use brackets::{follows_condition, is_colon_assignment};
pub use lexer::Tokens;
pub use settings::value_name;
pub use settings::{is_annotated, is_from_coq, settings_comment};
pub use token::{Kind, LINE_BREAKS};

/// The most digits in a number.
const MAX_DIGITS: usize = 100_000;
/// The most terms that the uses of predicates may stand for, in all.
const MAX_EXPANSION: usize = 5_000_000;
/// The most errors that are reported for one file.
const MAX_ERRORS: usize = 50;

/// Reads a program, or gives its mistakes in the order of the text.
pub fn parse(text: &str, options: &ReadOptions) -> Result<ast::Program, Vec<Diagnostic>> {
    if text.len() > MAX_SOURCE_BYTES {
        let message = format!("the file is larger than {} MiB", MAX_SOURCE_BYTES >> 20);
        return Err(vec![Diagnostic::error("limit", Span::default(), message)]);
    }
    let tokens = Tokens::new(text);
    let parser::Parsed { mut body, definitions, mut errors } = parser::parse(&tokens);
    if errors.iter().any(|error| error.rule == "limit") {
        return Err(errors);
    }
    let mut typed = typing::check(&tokens, &mut body, definitions);
    // The types in a statement that was misread mean nothing.
    let place = |error: &Diagnostic| tokens.index_at(error.span.start);
    typed
        .errors
        .retain(|it| !errors.iter().any(|other| tokens.share_statement(place(it), place(other))));
    errors.extend(typed.errors);
    let settings = settings::settings(&tokens, options, &mut errors);
    if !errors.is_empty() {
        errors.sort_by_key(|error| error.span);
        errors.truncate(MAX_ERRORS);
        return Err(errors);
    }

    let mut warnings = typed.warnings;
    indentation::check(&tokens, &body, &mut warnings);
    warnings.sort_by_key(|warning| warning.span);
    let variables = (0..).map(Var).zip(&typed.names[..typed.variable_count]);
    let input_ranges = variables
        .filter_map(|(var, name)| Some((var, options.input_ranges.get(name)?.clone())))
        .collect();
    Ok(ast::Program {
        names: typed.names,
        variable_count: typed.variable_count,
        predicates: typed.predicates,
        input_ranges,
        body,
        settings,
        comments: tokens.comments,
        warnings,
    })
}

/// Whether `word` needs quotation marks to be a name wherever it stands.
pub fn is_keyword(word: &str) -> bool {
    token::Kind::of_keyword(word).is_some()
}
