//! The table of objects, and the starts and ends of their lives.

use std::sync::Arc;

use impcheck_domains::{Expr, Interval, Lattice, Op, Relation};

use super::Emitter;
use crate::cfg::c::value::{Address, Number, comparison, fold};
use crate::cfg::{
    Instruction, Layout, MAX_OBJECT_BYTES, Memory, Object, ObjectId, Pointer, Role, Storage,
    no_object,
};
use crate::source::Span;

impl Emitter {
    /// Adds an object with no name that can be written to the table.
    pub fn new_object(&mut self, storage: Storage, layout: Arc<Layout>, span: Span) -> ObjectId {
        let (name, span) = (String::new(), self.reported(span));
        let object = Object { name, span, storage, layout, is_constant: false, is_volatile: false };
        self.program.objects.push(object);
        ObjectId(self.program.objects.len() as u32 - 1)
    }

    /// Makes a place for an object of the current function, which has yet to be allocated.
    pub fn automatic(
        &mut self,
        name: Option<&str>,
        layout: Arc<Layout>,
        size: Expr,
        span: Span,
    ) -> Address {
        let site = self.new_object(Storage::Automatic(self.current_function()), layout, span);
        self.program[site].name = name.unwrap_or_default().to_owned();
        let home = self.local(name, Pointer::ranges().object().clone());
        self.program[home].role = Role::Home(site);
        Address::start_of(site, home.into(), size)
    }

    /// An object that lasts for the whole call, for a value that one statement needs.
    pub fn scratch(&mut self, layout: Arc<Layout>, size: u64, span: Span) -> Address {
        let home = self.automatic(None, layout, Number::exactly(size).expr, span);
        self.prologue.1.push(Instruction::Memory(Arc::new(allocation(&home))));
        home
    }

    /// A new object, in place of the one that this place has made before, if it has.
    pub fn renew(&mut self, layout: Arc<Layout>, size: u64, span: Span) -> Address {
        let home = self.automatic(None, layout, Number::exactly(size).expr, span);
        let null = |var| Instruction::Assign(var, no_object::NULL.into());
        home.object.for_each_var(&mut |var| self.prologue.1.push(null(var)));
        self.release(&home, span);
        self.allocate(&home);
        home
    }

    /// A new object that `site` makes, which outlives the variable that first holds it.
    pub fn instance(&mut self, site: ObjectId, size: Expr) -> Address {
        let var = self.temporary(Pointer::ranges().object().clone());
        self.program[var].role = Role::Home(site);
        let start = Address::start_of(site, var.into(), size);
        self.allocate(&start);
        start
    }

    /// Starts the life of an object that [`Self::automatic`] has made.
    pub fn allocate(&mut self, home: &Address) {
        self.memory(allocation(home));
    }

    pub fn release(&mut self, address: &Address, span: Span) {
        let span = self.reported(span);
        self.memory(Memory::Release { object: address.object.clone(), span });
    }

    /// A size for an automatic object, as a constant or a new variable. The stack is taken to be
    /// large enough.
    pub fn stack_size(&mut self, bytes: Number) -> Expr {
        let sizes = Interval::between(0, MAX_OBJECT_BYTES);
        if !bytes.range.leq(&Interval::at_most(MAX_OBJECT_BYTES)) {
            self.assume(comparison(bytes.expr.clone(), Relation::Le, MAX_OBJECT_BYTES));
        }
        match bytes.expr {
            Expr::Const(_) => fold(Op::Min, bytes.expr, MAX_OBJECT_BYTES.into()),
            expr => self.snapshot(Number { expr, range: sizes, ..bytes }).expr,
        }
    }
}

fn allocation(home: &Address) -> Memory {
    let (&Expr::Var(target), Some(site)) = (&home.object, home.named) else {
        unreachable!("{home:?} is no object that a run makes");
    };
    Memory::Allocate { target, site, size: home.size.clone() }
}
