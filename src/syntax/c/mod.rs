//! The syntax of C: text → tokens → preprocessed tokens → syntax tree.

pub mod ast;
mod extensions;
mod literal;
mod names;
mod parse;
mod preprocess;
pub mod target;
mod token;
pub mod typed;

pub use literal::integer_value;
pub use names::Symbol;

use crate::diagnostic::Diagnostic;
use crate::options::ReadOptions;
use crate::source::{Source, Span};

/// The rule of each refusal of valid C.
pub const UNSUPPORTED: &str = "unsupported";

/// Parses the main file of `source`, and adds to `source` the files that it includes.
pub fn parse(source: &mut Source, options: &ReadOptions) -> Result<ast::Unit, Vec<Diagnostic>> {
    let mut text = preprocess::preprocess(source, options).map_err(|error| vec![*error])?;
    extensions::simplify(&mut text.tokens, &mut text.names).map_err(|error| vec![*error])?;
    parse::unit(text)
}

/// Refuses `features`, a plural such as "pointers".
pub fn unsupported(span: Span, features: &str) -> Box<Diagnostic> {
    Box::new(Diagnostic::error(UNSUPPORTED, span, format!("{features} are not supported")))
}

/// The name of the header that `error` says is missing.
pub fn missing_header(error: &Diagnostic) -> Option<&str> {
    error.message.strip_prefix("cannot find the header `")?.strip_suffix('`')
}
