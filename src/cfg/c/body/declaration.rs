//! The automatic objects: where each is kept, and when its life starts.

use impcheck_domains::{Expr, Relation, Var};

use super::scope::Local;
use crate::cfg::c::emit::Lifetime;
use crate::cfg::c::value::{Register, Shape, Value, comparison};
use crate::cfg::c::{Home, Lowering};
use crate::cfg::{CheckKind, Choice, Content, Role, StatementKind};
use crate::syntax::c::typed::{
    self, Initializer, ObjectId, Qualifiers, Statement, Storage, TypeKind,
};

impl Lowering<'_> {
    /// Gives the kind of statement that the declaration is.
    pub(super) fn declaration(&mut self, objects: &[ObjectId]) -> StatementKind {
        let mut kind = StatementKind::Empty;
        for &id in objects {
            let object = &self.tree[id];
            if object.storage != Storage::Automatic {
                if let Some(var) = self.declare_static_local(id) {
                    self.frame.scopes.declare(Local::Static(var));
                }
                continue;
            }
            let assigned = self.define_local(id);
            object.cleanup.into_iter().for_each(|it| self.frame.scopes.declare(Local::Cleanup(it)));
            if self.usage.lengths.contains(&id) {
                let length = self.object_value(id, object.span).into_number();
                let is_positive = comparison(length.expr, Relation::Gt, 0);
                self.out.check(CheckKind::Index, object.span.into(), is_positive);
            } else if !matches!(object.initializer, Initializer::None) {
                kind = match (kind, assigned) {
                    (StatementKind::Empty, Some(var)) => StatementKind::Assign(var),
                    _ => StatementKind::Other,
                };
            }
        }
        kind
    }

    /// Where labels are, a jump can lead to before a declaration while its object lives on. So the
    /// objects of a block start their lives with it.
    pub(super) fn hoist(&mut self, statements: &[Statement]) {
        for statement in statements {
            let typed::StatementKind::Declaration(objects) = &statement.kind else { continue };
            for &id in objects {
                if self.is_hoisted(id) {
                    self.create_local(id);
                }
            }
        }
    }

    fn is_hoisted(&self, id: ObjectId) -> bool {
        let object = &self.tree[id];
        self.frame.jumps.has_labels()
            && !self.frame.is_in_expression
            && object.storage == Storage::Automatic
            && self.is_in_memory(id)
            && self.tree.types.fixed_size(object.ty).is_some()
    }

    pub(in crate::cfg::c) fn is_in_memory(&self, id: ObjectId) -> bool {
        self.usage.has_address(id) || !self.tree.types.is_scalar(self.tree[id].ty)
    }

    /// Declares a local and runs its initializer. Gives its integer variable, if that is all that
    /// the initializer is for.
    pub(in crate::cfg::c) fn define_local(&mut self, id: ObjectId) -> Option<Var> {
        let object = &self.tree[id];
        if let Initializer::Value(value) = object.initializer
            && self.needs_no_home(id)
        {
            let value = self.value(value);
            let is_changing = |var| {
                self.frame.mutable.contains(&var)
                    || !self.out.program[self.out.current_function()].owns(var)
            };
            let value = if value.mentions(is_changing) { self.out.copy_of(value) } else { value };
            self.values.insert(id, value);
            return None;
        }
        let home = match self.homes[id.0 as usize].clone().filter(|_| self.is_hoisted(id)) {
            Some(Home::Memory(home)) => {
                if let Expr::Var(var) = home.object {
                    self.out.program[var].scope.start = self.out.next_statement();
                }
                if let Initializer::None = object.initializer {
                    self.out.fill(&home, home.size.clone(), Content::Any(Choice::Unset));
                }
                Home::Memory(home)
            }
            _ => self.create_local(id),
        };
        let Home::Register(register) = home else {
            self.run_initializer(id);
            return None;
        };
        if !self.out.is_in_library() && object.name.is_some() {
            self.out.known.declare_unset(register.head());
            self.out.mention(register.head());
        }
        let Initializer::Value(value) = object.initializer else {
            self.out.make_unset(&register);
            return None;
        };
        self.out.known.initializing = Some(register.head());
        let value = self.value(value);
        self.out.known.initializing = None;
        let is_constant = object.ty.has(Qualifiers::CONST)
            && self.volatility(object.ty).is_none()
            && !self.frame.jumps.may_pass()
            && value.is_constant();
        self.values.extend(is_constant.then(|| (id, value.clone())));
        self.initialize_with(id, value);
        matches!(register, Register::Integer(..) if !is_constant).then_some(register.head())
    }

    /// Whether this is a scalar of the library that keeps its first value.
    pub(in crate::cfg::c) fn needs_no_home(&self, id: ObjectId) -> bool {
        self.out.is_in_library()
            && !self.is_in_memory(id)
            && !self.usage.is_assigned(id)
            && !self.frame.jumps.may_pass()
    }

    /// Makes a home for a local, and puts it in scope. It has no value yet.
    pub(in crate::cfg::c) fn create_local(&mut self, id: ObjectId) -> Home {
        let (object, is_in_library) = (&self.tree[id], self.out.is_in_library());
        let name = object.name.as_deref().filter(|_| !is_in_library);
        let home = match (self.shape(object.ty), self.volatility(object.ty)) {
            _ if self.is_in_memory(id) => {
                let size = self.tree.object_size(id).expect("a local has a complete type");
                let size = self.size(size, object.span);
                let (size, layout) = (self.out.stack_size(size), self.layout(object.ty));
                let home = Box::new(self.out.automatic(name, layout, size, object.span));
                self.out.allocate(&home);
                self.frame.scopes.declare(Local::Object(home.clone(), object.span));
                Home::Memory(home)
            }
            (Shape::Integer(ty), Some(choice)) => Home::Volatile(ty, choice),
            _ => {
                let lifetime = if is_in_library { Lifetime::Statement } else { Lifetime::Call };
                let register = self.typed_register(object.ty, name, lifetime);
                self.frame.scopes.declare(Local::Register(register));
                if self.usage.is_assigned(id) && !self.usage.roots.contains_key(&id) {
                    self.out.known.declare_changing(&register);
                }
                self.frame.mutable.extend(register.vars().iter().filter(|_| is_in_library));
                Home::Register(register)
            }
        };
        if !self.values.is_empty() {
            self.values.remove(&id);
        }
        self.homes[id.0 as usize] = Some(home.clone());
        home
    }

    /// Variables for a scalar of type `ty`.
    pub(in crate::cfg::c) fn typed_register(
        &mut self,
        ty: typed::Type,
        name: Option<&str>,
        lifetime: Lifetime,
    ) -> Register {
        let register = self.out.register(self.shape(ty), name, lifetime);
        if let (&TypeKind::Pointer(pointee), Some(_)) = (&self.tree.types[ty], name) {
            let pointee = self.array_layout(pointee, None);
            self.out.program[register.head()].role = Role::Pointer { pointee };
        }
        register
    }

    /// Defines an object with no name, in the middle of an expression.
    pub(in crate::cfg::c) fn define_unnamed(&mut self, id: ObjectId) {
        let object = &self.tree[id];
        if !self.is_in_memory(id) {
            self.define_local(id);
            return;
        }
        let size = self.tree.object_size(id).map_or(0, |size| size.bytes);
        let (layout, has_address) = (self.layout(object.ty), self.usage.has_address(id));
        let home = match object.initializer {
            // Nothing can tell this object from the value that it is a copy of.
            Initializer::Value(value)
                if !has_address && matches!(self.tree[value].kind, typed::ExprKind::Call(..)) =>
            {
                let Value::Pointer(result) = self.value(value) else { unreachable!("a record") };
                self.homes[id.0 as usize] = Some(Home::Memory(Box::new(result)));
                return;
            }
            _ if !has_address => self.out.scratch(layout, size, object.span),
            _ => {
                let home = self.out.renew(layout, size, object.span);
                self.frame.scopes.declare(Local::Literal(Box::new(home.clone()), object.span));
                home
            }
        };
        self.homes[id.0 as usize] = Some(Home::Memory(Box::new(home)));
        self.run_initializer(id);
    }
}
