//! The parser: from preprocessed tokens to a syntax tree.
//!
//! Once the names of types are known, the next token or two always decide what comes, so no rule
//! backtracks. Rules are functions that give parsers of no size: there is nothing to build.

mod declaration;
mod error;
mod expression;
mod rule;
mod specifiers;
mod state;
mod statement;

use chumsky::Parser;

use self::error::Error;
use self::rule::{recovering, until};
use self::state::State;
use super::ast::Unit;
use super::names::Names;
use super::preprocess::Preprocessed;
use super::token::Kind;
use crate::diagnostic::Diagnostic;

pub fn unit(text: Preprocessed, names: Names) -> Result<Unit, Vec<Diagnostic>> {
    let Preprocessed { tokens, comments, macro_uses, .. } = text;
    let mut state = State::new(&tokens, &names, &macro_uses);
    state.know_standard_types();
    let parser = until(Kind::End, recovering(declaration::item(), || None));
    let items = parser.parse_with_state(&tokens, &mut state).into_result();
    let items = items.map_err(|errors| explain(errors, &state))?.into_iter().flatten().collect();
    let State { expressions, has_extern_in_block, .. } = state;
    Ok(Unit { items, expressions, names, comments, has_extern_in_block })
}

fn explain(mut errors: Vec<Error>, state: &State<'_>) -> Vec<Diagnostic> {
    errors.sort_by_key(|error| error.at);
    errors.dedup_by_key(|error| error.at);
    errors.iter().map(|error| error.explain(state)).collect()
}
