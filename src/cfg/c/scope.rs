//! What each name means at the place that is being lowered.

use super::place::Place;
use super::types::{Qualified, Type};
use super::value::{Number, Value};
use crate::syntax::c::Symbol;

#[derive(Clone, Debug)]
pub enum Binding {
    /// A variable or a constant.
    Object(Place),
    Type(Qualified),
    Function,
    /// Something whose every use is refused, by this name.
    Refused(&'static str),
}

impl From<Number> for Binding {
    fn from(constant: Number) -> Binding {
        Binding::Object(Place::Value(Value::Integer(constant)))
    }
}

pub struct Scopes {
    /// Two for each symbol: as an ordinary name, and as the tag of an enum. Each is a position in
    /// `entries`.
    current: Vec<Option<u32>>,
    /// The declarations of all open scopes, outermost first.
    entries: Vec<Entry>,
    /// Where the innermost scope starts in `entries`.
    start: usize,
}

struct Entry {
    slot: usize,
    binding: Binding,
    hidden: Option<u32>,
}

/// What it takes to go back to the enclosing scope.
pub struct Enclosing(usize);

impl Scopes {
    pub fn new(symbols: usize) -> Scopes {
        Scopes { current: vec![None; 2 * symbols], entries: vec![], start: 0 }
    }

    pub fn open(&mut self) -> Enclosing {
        Enclosing(std::mem::replace(&mut self.start, self.entries.len()))
    }

    pub fn close(&mut self, enclosing: Enclosing) {
        for entry in self.entries.drain(self.start..).rev() {
            self.current[entry.slot] = entry.hidden;
        }
        self.start = enclosing.0;
    }

    #[inline]
    pub fn find(&self, name: Symbol) -> Option<&Binding> {
        self.in_slot(2 * name.index())
    }

    pub fn is_in_innermost(&self, name: Symbol) -> bool {
        self.current[2 * name.index()].is_some_and(|at| at as usize >= self.start)
    }

    pub fn bind(&mut self, name: Symbol, binding: Binding) {
        self.fill_slot(2 * name.index(), binding);
    }

    pub fn tag(&self, name: Symbol) -> Option<&Type> {
        match self.in_slot(2 * name.index() + 1)? {
            Binding::Type(declared) => Some(&declared.ty),
            _ => None,
        }
    }

    pub fn bind_tag(&mut self, name: Symbol, ty: Type) {
        self.fill_slot(2 * name.index() + 1, Binding::Type(ty.into()));
    }

    #[inline]
    fn in_slot(&self, slot: usize) -> Option<&Binding> {
        self.current[slot].map(|at| &self.entries[at as usize].binding)
    }

    fn fill_slot(&mut self, slot: usize, binding: Binding) {
        let hidden = self.current[slot].replace(self.entries.len() as u32);
        self.entries.push(Entry { slot, binding, hidden });
    }
}
