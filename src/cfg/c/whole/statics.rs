//! Static objects: where each is kept, and what it holds when a run starts.

use impcheck_domains::{Relation, Var};

use super::Start;
use crate::cfg::c::emit::Lifetime;
use crate::cfg::c::value::{Address, BIT, Number, Register, Shape, Value, comparison};
use crate::cfg::c::{Home, Lowering};
use crate::cfg::{self, Argument, Choice};
use crate::source::Span;
use crate::syntax::c::typed::{Initializer, ObjectId, Qualifiers, Storage, Type};

impl Lowering<'_> {
    /// Gives homes to the globals that have a name in results. The others get one when needed.
    pub(in crate::cfg::c) fn declare_statics(&mut self, start: Start) {
        let tree = self.tree;
        self.statics.is_library = !matches!(start, Start::Main(_));
        for id in tree.object_ids() {
            let object = &tree[id];
            let is_global = matches!(
                object.storage,
                Storage::Internal | Storage::External | Storage::Undefined
            );
            let is_wanted = object.is_used || tree.types.int_type(object.ty).is_some();
            if is_global
                && is_wanted
                && !object.is_library
                && !self.is_in_memory(id)
                && let Home::Register(register) = self.create_static(id, true)
            {
                self.out.program.final_vars.push(register.head());
            }
        }
        if start != Start::Library {
            let range = tree.types.int_type(Type::INT).expect("this is an integer").range();
            self.out.program.exit_status = Some(self.out.global(None, range));
        }
        self.declare_outside();
    }

    /// Gives the variable, if it has one.
    pub(in crate::cfg::c) fn declare_static_local(&mut self, id: ObjectId) -> Option<Var> {
        let is_named = !self.out.is_in_library() && !self.is_in_memory(id);
        if !is_named || self.homes[id.0 as usize].is_some() {
            return None;
        }
        let Home::Register(register) = self.create_static(id, true) else { return None };
        Some(register.head())
    }

    pub(in crate::cfg::c) fn create_static(&mut self, id: ObjectId, is_named: bool) -> Home {
        let (object, size) = (&self.tree[id], self.tree.object_size(id));
        let is_undefined = object.storage == Storage::Undefined;
        // The library may set its own objects at any time.
        let is_hidden = self.usage.shared.contains(&id) || (is_undefined && object.is_library);
        let choice = if is_hidden { Some(Choice::Untracked) } else { self.volatility(object.ty) };
        let home = match (self.shape(object.ty), choice, size) {
            _ if !self.has_known_extent(id) => Home::Outside,
            (_, _, Some(size)) if self.is_in_memory(id) => {
                let (storage, layout) = (
                    cfg::Storage::Static { size: size.bytes, image: None },
                    self.layout(object.ty),
                );
                let made = self.out.new_object(storage, layout, object.span);
                let is_constant = self.is_constant(id) && self.has_plain_initializer(id);
                let entry = &mut self.out.program[made];
                entry.name = object.name.as_deref().unwrap_or_default().to_owned();
                entry.is_constant = is_constant;
                if !object.is_library {
                    entry.span = object.span;
                }
                let size = Number::exactly(size.bytes).expr;
                Home::Memory(Box::new(Address::start_of(made, made.number().into(), size)))
            }
            (Shape::Integer(ty), Some(choice), _) => Home::Volatile(ty, choice),
            _ => {
                let name = object.name.as_deref().filter(|_| is_named);
                let register = self.typed_register(object.ty, name, Lifetime::Program);
                self.out.known.declare_changing(&register);
                Home::Register(register)
            }
        };
        self.homes[id.0 as usize] = Some(home.clone());
        self.statics.all.push(id);
        // A format is read from its image at once.
        if object.storage == Storage::Text {
            self.build_image(id);
        }
        home
    }

    /// Whether a static object certainly exists, and has a size.
    pub(super) fn has_known_extent(&self, id: ObjectId) -> bool {
        let object = &self.tree[id];
        let may_be_absent =
            object.is_weak && object.storage == Storage::Undefined && self.is_in_memory(id);
        !may_be_absent
            && self.shape(object.ty) != Shape::Void
            && self.tree.object_size(id).is_some()
    }

    pub(super) fn is_constant(&self, id: ObjectId) -> bool {
        let object = &self.tree[id];
        object.storage == Storage::Text
            || (object.ty.has(Qualifiers::CONST) && !object.ty.has(Qualifiers::VOLATILE))
    }

    /// The value of a static scalar that never changes.
    pub(in crate::cfg::c) fn constant(&mut self, id: ObjectId) -> Option<Value> {
        let object = &self.tree[id];
        let Initializer::Value(value) = object.initializer else { return None };
        let is_known =
            object.storage != Storage::Automatic && self.is_constant(id) && self.is_plain(value);
        is_known.then(|| self.value(value))
    }

    pub(super) fn home(&self, id: ObjectId) -> Home {
        self.homes[id.0 as usize].clone().expect("each of the statics has a home")
    }

    /// The static objects that can change.
    pub(super) fn mutable_statics(&self) -> Vec<ObjectId> {
        let is_kept = |id| matches!(self.home(id), Home::Register(_) | Home::Memory(_));
        self.statics
            .all
            .iter()
            .copied()
            .filter(|&id| is_kept(id) && !self.is_constant(id))
            .collect()
    }

    /// In a library, an entry point can be called after any other, so each variable is arbitrary.
    pub(super) fn set_up_statics(&mut self, start: Start) {
        let is_library = start == Start::Library;
        let mut private = vec![];
        for id in self.statics.all.clone() {
            let object = &self.tree[id];
            let is_open = is_library && !self.is_constant(id);
            match object.storage {
                Storage::Undefined if matches!(self.home(id), Home::Memory(_)) => {}
                Storage::Undefined => self.make_arbitrary(id, Choice::Input),
                Storage::External if is_open && !object.is_library => {
                    self.note_first_value(id);
                    self.make_arbitrary(id, Choice::Input);
                }
                _ => {
                    self.initialize_static(id);
                    private.extend(is_open.then_some(id));
                }
            }
        }
        if private.is_empty() && !self.has_private_state(start) {
            return;
        }
        // No series of calls may lead to a given private state. Only a first call is surely real.
        let choice = if self.has_private_state(start) { Choice::Input } else { Choice::Unlisted };
        let is_later = self.out.choose(BIT, BIT.range(), choice).expr;
        let [first, later] = self.out.split(comparison(is_later, Relation::Ne, 0));
        self.out.enter(later);
        self.out.lose_track();
        private.into_iter().for_each(|id| self.make_arbitrary(id, Choice::Input));
        self.out.enter(first);
    }

    /// Whether the user's library has `static` variables.
    fn has_private_state(&self, start: Start) -> bool {
        let types = &self.tree.types;
        let is_state = |id: ObjectId| {
            let object = &self.tree[id];
            let innermost = std::iter::successors(Some(object.ty), |&ty| {
                types.element(ty).filter(|_| !types.is_pointer(ty))
            });
            matches!(object.storage, Storage::Internal | Storage::Local)
                && !object.is_library
                && !self.is_constant(id)
                && self.volatility(object.ty).is_none()
                && (object.is_used || innermost.last().and_then(|ty| types.int_type(ty)).is_some())
        };
        start == Start::Library && self.tree.object_ids().any(is_state)
    }

    fn initialize_static(&mut self, id: ObjectId) {
        match self.home(id) {
            Home::Register(register) => {
                let value = self.first_value(id, register);
                self.note_first_value(id);
                self.out.set(&register, &value);
            }
            Home::Memory(home) => {
                for part in self.late_parts(id) {
                    let piece = self.piece(part);
                    self.store_piece(&home, piece, self.tree[id].span);
                }
            }
            Home::Volatile(..) | Home::Outside => {}
        }
    }

    fn first_value(&mut self, id: ObjectId, register: Register) -> Value {
        match (&self.tree[id].initializer, register) {
            (&Initializer::Value(value), _) => self.value(value),
            (_, Register::Pointer(_)) => Value::Pointer(Address::null()),
            // That is the rank of a float's zero too.
            _ => Value::Integer(Number::exactly(0)),
        }
    }

    /// Tells the search for failing calls how a variable starts.
    fn note_first_value(&mut self, id: ObjectId) {
        if let Home::Register(register) = self.home(id)
            && self.has_plain_initializer(id)
        {
            let value = self.first_value(id, register);
            let parts = register.vars().iter().zip(value.parts());
            let constants = parts.filter_map(|(&var, part)| Some((var, part.as_const()?.clone())));
            self.out.program.callers.globals.extend(constants);
        }
    }

    /// An integer takes an input when it is first read.
    pub(super) fn make_arbitrary(&mut self, id: ObjectId, choice: Choice) {
        match self.home(id) {
            Home::Register(register @ Register::Integer(..)) => self.out.make_unset(&register),
            Home::Register(register) => {
                let any = self.arbitrary(self.tree[id].ty, choice, self.tree[id].span);
                self.out.set(&register, &any);
            }
            Home::Memory(home) => self.out.fill_arbitrary(&home, home.size.clone(), choice),
            Home::Volatile(..) | Home::Outside => {}
        }
    }

    /// What the outside world gets if it can name `id`.
    pub(super) fn handle(&self, id: ObjectId) -> Option<Argument> {
        match self.home(id) {
            Home::Register(register) => register.value().as_argument(false),
            Home::Memory(home) => Value::Pointer(*home).as_argument(self.is_constant(id)),
            Home::Volatile(..) | Home::Outside => None,
        }
    }

    /// Lets an arbitrary pointer lead to each static object and function whose address is taken.
    pub(super) fn expose_addresses(&mut self) {
        let may_be_kept =
            |&id: &ObjectId| self.usage.has_address(id) && self.tree[id].storage != Storage::Text;
        let objects = self.statics.all.iter().copied().filter(may_be_kept);
        let functions = self.functions.addressed.iter().map(|&id| self.function_address(id));
        let functions = functions.filter_map(|it| Value::Pointer(it).as_argument(true));
        let arguments = objects.filter_map(|id| self.handle(id)).chain(functions).collect();
        self.out.escape(arguments, Span::default());
    }
}
