//! Interned spellings, so that tables of macros, types and variables are plain vectors.

use std::ops::Index;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::token::Token;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Symbol(u32);

impl Symbol {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug)]
pub struct Names {
    symbols: FxHashMap<Rc<str>, Symbol>,
    spellings: Vec<Rc<str>>,
}

impl Names {
    /// The default symbol is spelled as nothing.
    pub fn new() -> Names {
        const USUAL_COUNT: usize = 896;
        let mut names = Names {
            symbols: FxHashMap::with_capacity_and_hasher(USUAL_COUNT, Default::default()),
            spellings: Vec::with_capacity(USUAL_COUNT),
        };
        names.intern("");
        names
    }

    pub fn intern(&mut self, spelling: &str) -> Symbol {
        self.find(spelling).unwrap_or_else(|| {
            let (symbol, spelling) = (Symbol(self.spellings.len() as u32), Rc::from(spelling));
            self.spellings.push(Rc::clone(&spelling));
            self.symbols.insert(spelling, symbol);
            symbol
        })
    }

    pub fn find(&self, spelling: &str) -> Option<Symbol> {
        self.symbols.get(spelling).copied()
    }

    /// All spellings, in the order of their symbols.
    pub fn spellings(&self) -> &[Rc<str>] {
        &self.spellings
    }

    pub fn spell(&self, token: Token) -> &str {
        let usual = token.kind.punctuation().filter(|_| token.symbol == Symbol::default());
        usual.unwrap_or_else(|| &self[token.symbol])
    }
}

impl Index<Symbol> for Names {
    type Output = str;
    fn index(&self, symbol: Symbol) -> &str {
        &self.spellings[symbol.index()]
    }
}
