//! Resolves names, and tells numbers from conditions.

mod arrays;
mod expression;
mod inputs;
mod predicates;
mod procedures;
mod program;
mod scope;
mod statement;

use impcheck_domains::Var;
use rustc_hash::{FxHashMap, FxHashSet};

use super::MAX_ERRORS;
use super::ast::Program;
use super::lexer::Tokens;
use super::parser::Parsed;
use crate::diagnostic::Diagnostic;
use crate::options::{ReadOptions, Settings};
use crate::source::Span;
use procedures::Signature;
use scope::{Scope, Usage};

/// Gives the program, which means something only if there are no errors.
pub fn check(
    tokens: &Tokens<'_>,
    parsed: Parsed,
    settings: Settings,
    options: &ReadOptions,
) -> (Program, Vec<Diagnostic>) {
    let program = Program {
        names: vec![],
        variable_count: 0,
        hidden: vec![],
        input_words: vec![],
        arrays: vec![],
        first_quantifier: None,
        procedures: vec![],
        procedures_before_body: 0,
        predicates: vec![],
        input_ranges: vec![],
        parameters: vec![],
        results: vec![],
        body: Default::default(),
        entry_points: vec![],
        dialect: tokens.dialect,
        settings,
        comments: vec![],
        warnings: vec![],
    };
    let mut checker = Checker {
        tokens,
        options,
        pinned_input_words: super::settings::pinned_input_words(tokens),
        program,
        usage: vec![],
        clock: 0,
        nesting: 0,
        scope: Scope::default(),
        predicates: FxHashMap::default(),
        procedures: FxHashMap::default(),
        place: Place::Statement,
        uses: vec![],
        printed_quotes: vec![],
        undefined: FxHashSet::default(),
        errors: vec![],
    };
    checker.file(parsed);
    (checker.program, checker.errors)
}

struct Checker<'a> {
    tokens: &'a Tokens<'a>,
    options: &'a ReadOptions,
    /// `Some` in an annotated program, whose reading is fixed.
    pinned_input_words: Option<Vec<&'a str>>,
    /// What has been checked so far.
    program: Program,
    /// By variable.
    usage: Vec<Usage>,
    /// The number of assignments so far.
    clock: usize,
    /// The number of blocks and operations that are open.
    nesting: usize,
    scope: Scope<'a>,
    /// The index of each predicate, and the number of its parameters.
    predicates: FxHashMap<&'a str, (usize, usize)>,
    procedures: FxHashMap<&'a str, Signature>,
    place: Place,
    /// The uses of predicates by statements and annotations.
    uses: Vec<(usize, Span)>,
    /// The names in quotation marks that are printed, and so may be meant as text.
    printed_quotes: Vec<(Var, Span)>,
    /// The undefined predicates, each of which has had its note.
    undefined: FxHashSet<String>,
    errors: Vec<Diagnostic>,
}

/// Where an expression stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Statement,
    Annotation,
    Precondition,
    Postcondition,
    Predicate,
}

impl Checker<'_> {
    fn error(&mut self, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::error("type", span, message));
    }

    fn report(&mut self, error: Diagnostic) {
        if self.errors.len() < MAX_ERRORS {
            self.errors.push(error);
        }
    }
}

/// "1 argument", "2 arguments".
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
