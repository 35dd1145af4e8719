//! The syntax of C: text → tokens → preprocessed tokens → syntax tree → typed tree.

mod ast;
mod float;
mod literal;
mod names;
mod parse;
mod predefined;
mod preprocess;
mod token;
pub mod typed;
mod typing;

use self::preprocess::Preprocessor;
use self::typing::Linker;
use crate::diagnostic::Diagnostic;
use crate::options::ReadOptions;
use crate::source::{Source, Span};

/// The rule of each refusal of valid C.
pub const UNSUPPORTED: &str = "unsupported";

/// The most errors that are reported for one program.
const MAX_ERRORS: usize = 20;

/// Reads and links the translation units, with the parts of the C library that they use.
///
/// Each unit is a file of `source`, by the offset at which it starts. The files that they include
/// are added to `source`. There is at least one unit, and its target is that of them all.
pub fn read(
    source: &mut Source,
    units: &[(u32, &ReadOptions)],
) -> Result<typed::Program, Vec<Diagnostic>> {
    let mut preprocessor = Preprocessor::new(source, units[0].1);
    let mut linker = Linker::new(units[0].1.target.target());
    let mut errors = vec![];
    for &(start, options) in units {
        let text = preprocessor.unit(start, options).map_err(|error| vec![*error]);
        let unit = text.and_then(|text| parse::unit(text, &preprocessor.names));
        let added = unit.and_then(|unit| linker.add(unit, &preprocessor.names));
        errors.extend(added.err().into_iter().flatten());
    }
    if !errors.is_empty() {
        // A mistake in a header is met in each unit.
        let mut seen = rustc_hash::FxHashSet::default();
        errors.retain(|it| seen.len() < MAX_ERRORS && seen.insert((it.span, it.message.clone())));
        return Err(errors);
    }
    let wanted = linker.undefined_names();
    if !wanted.is_empty() {
        let text = preprocessor.library(&wanted).map_err(|error| vec![*error])?;
        linker.add_library(&parse::unit(text, &preprocessor.names)?, &preprocessor.names)?;
    }
    Ok(linker.finish())
}

/// Refuses `features`, a plural such as "ghost statements".
pub fn unsupported(span: Span, features: &str) -> Box<Diagnostic> {
    Box::new(Diagnostic::error(UNSUPPORTED, span, format!("{features} are not supported")))
}

/// The name of the header that `error` says is missing.
pub fn missing_header(error: &Diagnostic) -> Option<&str> {
    error.message.strip_prefix("cannot find the header `")?.strip_suffix('`')
}
