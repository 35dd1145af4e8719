//! The locals that are in scope, and what happens when control enters or leaves their scopes.

use impcheck_domains::{Expr, Var};

use crate::cfg::c::Lowering;
use crate::cfg::c::value::{Address, Register};
use crate::source::Span;
use crate::syntax::c::typed::ExprId;

/// A tree of all the locals of one body so far. Each leads to the one that was declared before it
/// and is still in scope.
#[derive(Default)]
pub struct Scopes {
    locals: Vec<(Local, Position)>,
    pub innermost: Position,
}

/// The newest local that is in scope at some place.
pub type Position = Option<usize>;

#[derive(Clone)]
pub enum Local {
    /// It becomes unset when a jump passes its declaration.
    Register(Register),
    /// It keeps its value.
    Static(Var),
    /// Its life starts when its scope is entered in any way.
    Object(Box<Address>, Span),
    /// A compound literal, whose life starts only when it is evaluated.
    Literal(Box<Address>, Span),
    /// A call that is made when the scope is left.
    Cleanup(ExprId),
}

impl Scopes {
    pub fn declare(&mut self, local: Local) {
        let previous = self.innermost.replace(self.locals.len());
        self.locals.push((local, previous));
    }

    /// Those in scope here but not at `outer`, newest first.
    fn since(&self, outer: Position) -> impl Iterator<Item = &Local> {
        let positions = std::iter::successors(self.innermost, |&at| self.locals[at].1);
        positions.take_while(move |&at| Some(at) > outer).map(|at| &self.locals[at].0)
    }

    /// Whether it takes any code to get from here to `outer`.
    pub fn has_objects_since(&self, outer: Position) -> bool {
        self.since(outer).any(|local| !matches!(local, Local::Register(_) | Local::Static(_)))
    }

    pub fn has_objects(&self) -> bool {
        self.has_objects_since(None)
    }
}

impl Lowering<'_> {
    /// Lowers something whose declarations end with it.
    pub(in crate::cfg::c) fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.frame.scopes.innermost;
        let result = lower(self);
        if self.out.is_open() {
            self.change_scope(self.frame.scopes.innermost, outer);
        }
        for local in self.frame.scopes.since(outer) {
            match local {
                Local::Register(register) => self.out.end_scope(register.head()),
                &Local::Static(var) => self.out.end_scope(var),
                Local::Object(home, _) if let Expr::Var(var) = home.object => {
                    self.out.end_scope(var);
                }
                Local::Object(..) | Local::Literal(..) | Local::Cleanup(_) => {}
            }
        }
        self.frame.scopes.innermost = outer;
        result
    }

    /// Emits what it takes to get from one place to another.
    pub(super) fn change_scope(&mut self, mut from: Position, mut to: Position) {
        let mut entered = vec![];
        while let Some(at) = from.max(to).filter(|_| from != to) {
            let (local, previous) = self.frame.scopes.locals[at].clone();
            if from < to {
                entered.push(local);
                to = previous;
                continue;
            }
            from = previous;
            match local {
                Local::Object(home, span) | Local::Literal(home, span) => {
                    self.out.release(&home, span);
                }
                Local::Cleanup(call) => self.perform(call),
                Local::Register(_) | Local::Static(_) => {}
            }
        }
        for local in entered {
            match local {
                Local::Register(register) => self.out.make_unset(&register),
                Local::Object(home, _) => self.out.allocate(&home),
                Local::Static(_) | Local::Literal(..) | Local::Cleanup(_) => {}
            }
        }
    }

    pub(super) fn leave_scopes(&mut self) {
        self.change_scope(self.frame.scopes.innermost, None);
    }

    /// All that a function must do before it returns, since its objects end by themselves.
    pub(super) fn run_cleanups(&mut self) {
        let call =
            |local: &Local| if let Local::Cleanup(call) = local { Some(*call) } else { None };
        for call in self.frame.scopes.since(None).filter_map(call).collect::<Vec<_>>() {
            self.perform(call);
        }
    }
}
