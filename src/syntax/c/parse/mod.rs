//! The parser: from preprocessed tokens to a syntax tree.
//!
//! Once the names of types are known, the next token or two always decide what comes, so no rule
//! backtracks. Rules are functions that give parsers of no size: there is nothing to build.

mod declaration;
mod declarator;
mod error;
mod expression;
mod extensions;
mod primary;
mod rule;
mod specifiers;
mod state;
mod statement;
mod tagged;

use chumsky::Parser;

use self::error::{Error, Problem};
use self::rule::{recovering, until};
use self::state::State;
use super::ast::{Item, Unit};
use super::names::Names;
use super::preprocess::Preprocessed;
use super::token::{Kind, Token};
use crate::diagnostic::Diagnostic;

pub fn unit(text: Preprocessed, names: &Names) -> Result<Unit, Vec<Diagnostic>> {
    let Preprocessed {
        mut standard,
        mut tokens,
        macro_uses,
        mut packing,
        weak,
        comments,
        warnings,
    } = text;
    standard.extend(tokens.last());
    extensions::simplify(&mut standard, names, std::iter::empty());
    extensions::simplify(&mut tokens, names, packing.iter_mut().map(|change| &mut change.0));
    let mut state = State::new(names, &macro_uses, tokens.len());
    let standard = items(&standard, &mut state)?;
    state.packing = &packing;
    state.defined_tags.clear();
    let items = items(&tokens, &mut state)?;
    let State { expressions, defined_tags, .. } = state;
    Ok(Unit { standard, items, expressions, weak, defined_tags, comments, warnings })
}

fn items<'a>(tokens: &'a [Token], state: &mut State<'a>) -> Result<Vec<Item>, Vec<Diagnostic>> {
    state.tokens = tokens;
    let parser = until(Kind::End, recovering(declaration::external(), || None));
    let (items, mut errors) = parser.parse_with_state(tokens, state).into_output_errors();
    errors.extend(state.foreign_words.iter().map(|&at| Error { at, problem: Problem::Foreign }));
    if let (Some(items), []) = (items, &errors[..]) {
        return Ok(items.into_iter().flatten().collect());
    }
    errors.sort_by_key(|error| error.at);
    errors.dedup_by_key(|error| error.at);
    Err(errors.iter().map(|error| error.explain(state)).collect())
}
