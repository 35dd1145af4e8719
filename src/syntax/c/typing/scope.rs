//! What each name means at the place that is being read.

use crate::syntax::c::names::Symbol;
use crate::syntax::c::typed::{FunctionId, IntegerId, LabelId, ObjectId, Type};

/// An object or a function has the type that the declarations in sight give it.
#[derive(Clone, Copy, Debug)]
pub enum Binding {
    Object(ObjectId, Type),
    Function(FunctionId, Type),
    Enumerator(IntegerId, Type),
    /// A typedef, or a tag.
    Type(Type),
    /// A parameter in a prototype, or a nested function: only its type is known.
    Opaque(Type),
    /// The variable of an ACSL quantifier, by its depth.
    Bound(u16),
    /// One that `__label__` declares.
    Label(LabelId),
}

/// Names of different spaces do not hide each other.
#[derive(Clone, Copy)]
pub enum Space {
    Ordinary,
    Tag,
    Label,
}

pub struct Scopes {
    /// By symbol and space, a position in `entries`.
    current: Vec<[Option<u32>; 3]>,
    /// The declarations of all open scopes, outermost first.
    entries: Vec<Entry>,
    /// Where the innermost scope starts in `entries`.
    start: usize,
    /// How many of the entries come from the built-in headers.
    standard: usize,
}

struct Entry {
    name: Symbol,
    space: Space,
    binding: Binding,
    hidden: Option<u32>,
}

/// What it takes to go back to the enclosing scope.
pub struct Enclosing(usize);

impl Scopes {
    pub fn new(symbols: usize) -> Scopes {
        Scopes { current: vec![[None; 3]; symbols], entries: vec![], start: 0, standard: 0 }
    }

    /// Marks all that has been declared so far as coming from the built-in headers.
    pub fn end_standard(&mut self) {
        self.standard = self.entries.len();
    }

    pub fn open(&mut self) -> Enclosing {
        Enclosing(std::mem::replace(&mut self.start, self.entries.len()))
    }

    pub fn close(&mut self, enclosing: Enclosing) {
        for entry in self.entries.drain(self.start..).rev() {
            self.current[entry.name.index()][entry.space as usize] = entry.hidden;
        }
        self.start = enclosing.0;
    }

    pub fn bind(&mut self, space: Space, name: Symbol, binding: Binding) {
        let hidden = self.current[name.index()][space as usize].replace(self.entries.len() as u32);
        self.entries.push(Entry { name, space, binding, hidden });
    }

    #[inline]
    pub fn find(&self, space: Space, name: Symbol) -> Option<Binding> {
        self.position(space, name).map(|at| self.entries[at].binding)
    }

    pub fn find_innermost(&self, space: Space, name: Symbol) -> Option<Binding> {
        self.position(space, name).filter(|&at| at >= self.start).map(|at| self.entries[at].binding)
    }

    /// Whether the name means what a built-in header says. The program may declare it anew.
    pub fn is_standard(&self, space: Space, name: Symbol) -> bool {
        self.position(space, name).is_some_and(|at| at < self.standard)
    }

    /// What the program has declared an ordinary name to be, in the innermost scope.
    pub fn rival(&self, name: Symbol) -> Option<Binding> {
        let binding = self.find_innermost(Space::Ordinary, name);
        binding.filter(|_| !self.is_standard(Space::Ordinary, name))
    }

    #[inline]
    fn position(&self, space: Space, name: Symbol) -> Option<usize> {
        self.current[name.index()][space as usize].map(|at| at as usize)
    }
}
