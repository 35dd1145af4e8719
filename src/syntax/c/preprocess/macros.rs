//! The definitions of macros.

use std::rc::Rc;

use super::reader::Reader;
use super::standard::{self, Headers};
use super::{Result, error};
use crate::syntax::c::names::{Names, Symbol};
use crate::syntax::c::token::{Kind, Token};

pub struct Macro {
    /// `None` unless it is used like a function.
    pub parameters: Option<Vec<Symbol>>,
    /// Whether the last parameter takes all further arguments.
    pub is_variadic: bool,
    pub body: Vec<Token>,
}

impl Macro {
    /// Reads what follows the name in a `#define`.
    pub fn new(tokens: &[Token], names: &mut Names) -> Result<Macro> {
        let mut definition = Macro { parameters: None, is_variadic: false, body: vec![] };
        let mut body = tokens;
        if let [open, rest @ ..] = tokens
            && open.kind == Kind::OpenParen
            && !open.follows_space
        {
            let malformed = || error(open.span, "expected the names of parameters, and then `)`");
            let close = rest.iter().position(|token| token.kind == Kind::CloseParen);
            let (list, after) = rest.split_at(close.ok_or_else(malformed)?);
            definition.read_parameters(list, names).ok_or_else(malformed)?;
            body = &after[1..];
        }
        let mut ends = body.first().into_iter().chain(body.last());
        if let Some(paste) = ends.find(|token| token.kind == Kind::HashHash) {
            return Err(error(paste.span, "`##` needs a token on each side"));
        }
        Ok(Macro { body: body.to_vec(), ..definition })
    }

    fn read_parameters(&mut self, list: &[Token], names: &mut Names) -> Option<()> {
        let parameters = self.parameters.insert(vec![]);
        for part in list.split(|token| token.kind == Kind::Comma).filter(|_| !list.is_empty()) {
            let is_rest = part.last()?.kind == Kind::Ellipsis;
            parameters.push(match &part[..part.len() - usize::from(is_rest)] {
                _ if self.is_variadic => return None,
                [] => names.intern("__VA_ARGS__"),
                [name] if name.kind.is_word() => name.symbol,
                _ => return None,
            });
            self.is_variadic = is_rest;
        }
        Some(())
    }

    /// The position of the parameter that `token` names.
    pub fn parameter(&self, token: &Token) -> Option<usize> {
        self.parameters.as_ref()?.iter().position(|&each| each == token.symbol)
    }
}

/// The macros in force, by symbol.
///
/// A standard header's macro is not even lexed until it is used, so an `#include` costs nothing.
#[derive(Default)]
pub struct Macros {
    slots: Vec<Slot>,
    included: Headers,
}

#[derive(Clone, Default)]
struct Slot {
    definition: Option<Rc<Macro>>,
    /// The headers that have been searched for this name.
    searched: Option<Headers>,
    is_expanding: bool,
}

impl Macros {
    pub fn include(&mut self, headers: Headers) {
        self.included = self.included.with(headers);
    }

    #[inline]
    pub fn find(&mut self, name: Symbol, names: &mut Names) -> Option<&Rc<Macro>> {
        let included = self.included;
        let slot = self.slot(name);
        if slot.searched != Some(included) {
            let searched = slot.searched.replace(included);
            if let Some(text) = standard::definition(&names[name], included, searched) {
                let tokens = Reader::tokens_of(text, names);
                slot.definition = Macro::new(&tokens, names).ok().map(Rc::new);
            }
        }
        slot.definition.as_ref()
    }

    pub fn set(&mut self, name: Symbol, definition: Option<Macro>) {
        let searched = Some(self.included);
        let slot = self.slot(name);
        (slot.definition, slot.searched) = (definition.map(Rc::new), searched);
    }

    pub fn is_expanding(&mut self, name: Symbol) -> &mut bool {
        &mut self.slot(name).is_expanding
    }

    #[inline]
    fn slot(&mut self, name: Symbol) -> &mut Slot {
        if self.slots.len() <= name.index() {
            self.slots.resize(2 * name.index() + 32, Slot::default());
        }
        &mut self.slots[name.index()]
    }
}
