//! What the parser keeps as it goes: the expressions so far, and which names are types.

use std::ops::Range;

use chumsky::input::{Checkpoint, Cursor};
use chumsky::inspector::Inspector;
use rustc_hash::FxHashSet;

use crate::source::Span;
use crate::syntax::MAX_NESTING;
use crate::syntax::c::MAX_ERRORS;
use crate::syntax::c::ast::{Expr, ExprId, ExprKind, Writing};
use crate::syntax::c::names::{Names, Symbol};
use crate::syntax::c::predefined::PredefinedType;
use crate::syntax::c::token::{Kind, Origin, Token};

pub struct State<'a> {
    pub tokens: &'a [Token],
    pub names: &'a Names,
    macro_uses: &'a [Span],
    /// From which token on each `#pragma pack` holds.
    pub packing: &'a [(usize, Option<u8>)],
    pub expressions: Vec<Expr>,
    pub defined_tags: FxHashSet<Symbol>,
    /// By symbol.
    is_type: Vec<bool>,
    /// The earlier meanings of the names that open scopes declare.
    shadowed: Vec<(Symbol, bool)>,
    /// How deeply the rule that is running is nested.
    pub depth: usize,
    /// The greatest depth at which something lies in the expression being parsed. It grows as
    /// operators are put on top.
    pub deepest: usize,
    /// Whether an ACSL condition is being parsed.
    pub is_in_logic: bool,
    /// How many chains such as `a < b < c` have been parsed in ACSL.
    pub chains: usize,
    /// Whether the function that is being parsed has a label so far.
    pub has_labels: bool,
    /// The positions of the words that were passed over as keywords of some other compiler.
    pub foreign_words: Vec<usize>,
    /// How many more errors will be recovered from.
    pub recoveries: usize,
}

impl<'a> State<'a> {
    pub fn new(names: &'a Names, macro_uses: &'a [Span], token_count: usize) -> State<'a> {
        let spellings = names.spellings().iter();
        State {
            tokens: &[],
            names,
            macro_uses,
            packing: &[],
            expressions: Vec::with_capacity(token_count * 2 / 3),
            is_type: spellings.map(|name| PredefinedType::named(name).is_some()).collect(),
            defined_tags: FxHashSet::default(),
            shadowed: vec![],
            depth: 0,
            deepest: 0,
            is_in_logic: false,
            chains: 0,
            has_labels: false,
            foreign_words: vec![],
            recoveries: MAX_ERRORS,
        }
    }

    /// What `#pragma pack` asks for at a position.
    pub fn packing_at(&self, at: usize) -> Option<u8> {
        self.packing[..self.packing.partition_point(|change| change.0 <= at)].last()?.1
    }

    /// The token at a position, or the last one.
    #[inline]
    pub fn token(&self, at: usize) -> Token {
        self.tokens[at.min(self.tokens.len() - 1)]
    }

    pub fn is_too_deep(&self) -> bool {
        self.deepest > MAX_NESTING
    }

    #[inline]
    pub fn add(&mut self, kind: ExprKind, span: Span) -> ExprId {
        self.expressions.push(Expr { kind, span });
        ExprId(self.expressions.len() as u32 - 1)
    }

    #[inline]
    pub fn span_of(&mut self, id: ExprId) -> &mut Span {
        &mut self.expressions[id.0 as usize].span
    }

    pub fn is_type_name(&self, token: Token) -> bool {
        token.kind == Kind::Name && self.is_type.get(token.symbol.index()) == Some(&true)
    }

    pub fn declare(&mut self, name: Symbol, is_type: bool) {
        if std::mem::replace(&mut self.is_type[name.index()], is_type) != is_type {
            self.shadowed.push((name, !is_type));
        }
    }

    /// Gives what [`Self::close_scope`] needs.
    pub fn open_scope(&self) -> usize {
        self.shadowed.len()
    }

    pub fn close_scope(&mut self, scope: usize) {
        for (name, was_type) in self.shadowed.drain(scope..).rev() {
            self.is_type[name.index()] = was_type;
        }
    }

    /// Where a statement made of these tokens stands in the user's text, and how.
    pub fn place(&self, tokens: Range<usize>) -> (Span, Writing) {
        let (first, last) = (self.token(tokens.start), self.token(tokens.end - 1));
        let last_span = self.macro_use(last).unwrap_or(last.span);
        let Some(site) = self.macro_use(first) else {
            return (first.span.to(last_span), Writing::Plain);
        };
        let is_in_site = |at: usize| self.macro_use(self.token(at)) == Some(site);
        let ends_in_site = is_in_site(tokens.end - 1)
            || (last.kind == Kind::Semicolon && is_in_site(tokens.end - 2));
        let writing = match tokens.start.checked_sub(1) {
            Some(previous) if is_in_site(previous) => Writing::Hidden,
            _ if ends_in_site => Writing::Macro,
            _ => Writing::Plain,
        };
        (site.to(last_span), writing)
    }

    /// The use of a macro that `token` comes from.
    #[inline]
    fn macro_use(&self, token: Token) -> Option<Span> {
        if token.origin == Origin::Written {
            return None;
        }
        let later = self.macro_uses.partition_point(|site| site.start <= token.span.start);
        self.macro_uses[..later].last().copied().filter(|site| site.contains(token.span))
    }
}

/// Input is rewound only to recover from an error, after which the tree is not used.
impl<'a> Inspector<'a, &'a [Token]> for State<'a> {
    type Checkpoint = ();
    fn on_token(&mut self, _: &Token) {}
    fn on_save<'parse>(&self, _: &Cursor<'a, 'parse, &'a [Token]>) {}
    fn on_rewind<'parse>(&mut self, _: &Checkpoint<'a, 'parse, &'a [Token], ()>) {}
}
