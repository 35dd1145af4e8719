//! Picks the declarations of the built-in headers that a program needs.
//!
//! A program uses few of those that it includes. So the parser gets only the ones whose names the
//! program mentions, and what those mention in turn.

use std::collections::btree_map::{BTreeMap, Entry};

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::expand::Place;
use super::macros::take_group;
use super::reader::Reader;
use super::standard::declared_name;
use super::{Result, Translation};
use super::{headers, library};
use crate::source::Span;
use crate::syntax::c::names::{Names, Symbol};
use crate::syntax::c::token::{Kind, Origin, Token};

/// The declarations of the headers that have been included, as text.
#[derive(Default)]
pub struct Declarations {
    /// In the order in which they were read, each with the `#include` that brought it.
    all: Vec<(&'static str, Span)>,
    /// A name may be both a tag and a function.
    by_name: FxHashMap<Symbol, SmallVec<[u32; 2]>>,
}

impl Declarations {
    pub fn add(&mut self, text: &'static str, span: Span, names: &mut Names) {
        let name = declared_name(text);
        let enumerators = text.strip_prefix("enum {").map(|list| {
            list.split(',').filter_map(|each| each.split([' ', '\n']).find(|it| !it.is_empty()))
        });
        for name in enumerators.into_iter().flatten().chain([name]) {
            let known = self.by_name.entry(names.intern(name)).or_default();
            // Several headers may make the same declaration.
            if known.iter().all(|&at| self.all[at as usize].0 != text) {
                known.push(self.all.len() as u32);
            }
        }
        self.all.push((text, span));
    }
}

impl Translation<'_> {
    /// The declarations that the output needs, in the order of their headers.
    pub(super) fn needed_declarations(&mut self) -> Result<Vec<Token>> {
        let (mut wanted, mut implied) = (vec![], vec![]);
        for mention in mentions(&self.output.tokens, self.names) {
            let Token { symbol, span, .. } = self.output.tokens[mention.first];
            if self.declarations.by_name.contains_key(&symbol) {
                wanted.push(symbol);
            } else if let Some(name) = self.names[symbol].strip_prefix("__builtin_") {
                // It is the function of the library, if there is one.
                let (header, name) = (headers::of_common_function(name), name.to_owned());
                implied.extend(header.map(|(header, _)| (self.names.intern(&name), header, span)));
            } else if let Some(header) = self.implied_header(&mention) {
                implied.push((symbol, header, span));
            }
        }
        for (symbol, header, span) in implied {
            self.include_standard(header, span)?;
            wanted.push(symbol);
        }
        self.declarations_for(wanted, false)
    }

    /// The declarations of these names and of all that they mention. The unit that `is_library`
    /// gets their definitions too.
    pub(super) fn declarations_for(
        &mut self,
        mut wanted: Vec<Symbol>,
        is_library: bool,
    ) -> Result<Vec<Token>> {
        let mut needed = BTreeMap::new();
        while let Some(name) = wanted.pop() {
            if is_library && let Some(file) = library::file_of(&self.names[name]) {
                self.include_standard(file, Span::default())?;
            }
            for at in self.declarations.by_name.get(&name).cloned().into_iter().flatten() {
                let Entry::Vacant(entry) = needed.entry(at) else { continue };
                let (text, span) = self.declarations.all[at as usize];
                let tokens = self.declaration_tokens(text, span, is_library)?;
                wanted.extend(tokens.iter().filter(|it| it.kind == Kind::Name).map(|it| it.symbol));
                entry.insert(tokens);
            }
        }
        Ok(needed.into_values().flatten().collect())
    }

    /// In a user's unit only predefined macros are expanded: others may be the user's.
    fn declaration_tokens(
        &mut self,
        text: &str,
        span: Span,
        is_library: bool,
    ) -> Result<Vec<Token>> {
        let mut tokens = Reader::tokens_of(text, span, self.names);
        for token in tokens.iter_mut().filter(|_| !is_library) {
            if token.kind != Kind::Name || !self.names[token.symbol].starts_with("__") {
                token.origin = Origin::Frozen;
            }
        }
        let tokens = self.expand_line(&tokens, Place::Directive, span)?;
        Ok(tokens.into_iter().map(|token| Token { origin: Origin::Written, ..token }).collect())
    }

    /// The header of a well-known type or function that the program uses without including it.
    fn implied_header(&self, mention: &Mention) -> Option<headers::Header> {
        let tokens = &self.output.tokens[mention.first..];
        let name = &self.names[tokens[0].symbol];
        if let Some(header) = headers::of_common_type(name) {
            return Some(header);
        }
        let given = take_group(&mut &tokens[1..]).filter(|_| !mention.is_at_file_scope)?;
        let (header, prototype) = headers::of_common_function(name)?;
        // A call that does not fit the prototype means some other function.
        let wanted = &Reader::tokens_of(prototype, Span::default(), &mut Names::new());
        let open = wanted.iter().position(|token| token.kind == Kind::OpenParen)?;
        let wanted = take_group(&mut &wanted[open..])?;
        let fits = match wanted {
            [only] if only.kind == Kind::Void => given.is_empty(),
            _ if given.is_empty() => false,
            [.., last] if last.kind == Kind::Ellipsis => commas(given) + 1 >= commas(wanted),
            _ => commas(given) == commas(wanted),
        };
        fits.then_some(header)
    }
}

/// How a name occurs in a program.
struct Mention {
    /// The index of its first token.
    first: usize,
    /// Whether any occurrence is outside all braces, where it is likely to be declared.
    is_at_file_scope: bool,
}

fn mentions(tokens: &[Token], names: &Names) -> Vec<Mention> {
    let mut is_seen = vec![false; names.spellings().len()];
    let (mut firsts, mut at_file_scope, mut depth) = (vec![], FxHashSet::default(), 0);
    for (at, token) in tokens.iter().enumerate() {
        match token.kind {
            Kind::OpenBrace | Kind::CloseBrace => depth += token.kind.nesting(),
            Kind::Name => {
                if !std::mem::replace(&mut is_seen[token.symbol.index()], true) {
                    firsts.push(at);
                }
                // A call in the initializer of a static object declares nothing.
                if depth == 0 && (at == 0 || tokens[at - 1].kind != Kind::Assign) {
                    at_file_scope.insert(token.symbol);
                }
            }
            _ => {}
        }
    }
    let is_at_file_scope = |first: usize| at_file_scope.contains(&tokens[first].symbol);
    firsts
        .into_iter()
        .map(|first| Mention { first, is_at_file_scope: is_at_file_scope(first) })
        .collect()
}

/// The commas that are in no brackets.
fn commas(tokens: &[Token]) -> usize {
    let mut depth = 0;
    let is_outer_comma = |token: &&Token| {
        depth += token.kind.nesting();
        depth == 0 && token.kind == Kind::Comma
    };
    tokens.iter().filter(is_outer_comma).count()
}
