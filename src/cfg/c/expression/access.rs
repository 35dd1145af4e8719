//! Reading and writing places.

use impcheck_domains::Relation;

use super::place::{Cell, Place};
use crate::cfg::c::emit::{Event, Lifetime, Mode, Part};
use crate::cfg::c::layout::{extent, scalar};
use crate::cfg::c::value::{BIT, Number, Register, Shape, Value, comparison};
use crate::cfg::c::{Home, Lowering};
use crate::cfg::{Choice, Pointer, no_object};
use crate::options::Volatile;
use crate::source::Span;
use crate::syntax::c::typed::{ExprId, ExprKind, ObjectId, Qualifiers, Type};

impl Lowering<'_> {
    #[inline]
    pub(super) fn load(&mut self, id: ExprId) -> Value {
        let (ty, span) = (self.tree[id].ty, self.tree[id].span);
        if let ExprKind::Object(object) = self.tree[id].kind
            && ty.has(Qualifiers::CONST)
            && let Some(value) = self.values.get(&object).cloned().or_else(|| self.constant(object))
        {
            return value;
        }
        let place = self.place(id);
        self.read(place, ty, span)
    }

    pub(in crate::cfg::c) fn object_value(&mut self, id: ObjectId, span: Span) -> Value {
        let place = self.object_place(id, span);
        self.read(place, self.tree[id].ty, span)
    }

    /// Where the value of a read comes from, if it need not be what was last stored.
    pub(in crate::cfg::c) fn volatility(&self, ty: Type) -> Option<Choice> {
        let is_volatile = ty.has(Qualifiers::VOLATILE) && self.options.volatile == Volatile::Any;
        (is_volatile || ty.has(Qualifiers::ATOMIC)).then_some(Choice::Input)
    }

    /// Emits the checks of an access, unless that has been done.
    pub(super) fn check_cell(&mut self, cell: &mut Cell, ty: Type, is_write: bool) {
        if !std::mem::replace(&mut cell.is_checked, true) {
            let bytes = Number::exactly(extent(&self.tree.types, ty, cell.first_bit));
            let is_volatile = ty.has(Qualifiers::VOLATILE);
            let mode = Mode { is_write, is_inside: cell.is_inside, is_volatile };
            self.out.check_access(&cell.address, &bytes, mode, cell.site);
        }
    }

    #[inline]
    pub(in crate::cfg::c) fn read(&mut self, place: Place, ty: Type, span: Span) -> Value {
        let is_volatile = matches!(place, Place::Volatile(..)) || self.volatility(ty).is_some();
        let value = self.read_value(place, ty, span);
        if is_volatile && let Value::Integer(number) = &value {
            self.out.note_volatile_read(number);
        }
        value
    }

    #[inline]
    fn read_value(&mut self, place: Place, ty: Type, span: Span) -> Value {
        let (stored, is_shared) = match place {
            Place::Register(register, object) => {
                for &var in register.vars().iter().take(2) {
                    self.out.effects.record(Event::Read(var));
                }
                if let Register::Integer(..) = register {
                    self.out.before_read(&register, span);
                    return register.value();
                }
                // An unset pointer stays unset, and is then not in the object of its root.
                self.perhaps(|this| this.out.before_read(&register, span));
                (self.register_value(register, object), self.usage.shared.contains(&object))
            }
            Place::Known(value) => return value,
            Place::Volatile(ty, choice) => {
                return Value::Integer(self.out.choose(ty, ty.range(), choice));
            }
            Place::Memory(cell) => (self.read_cell(*cell, ty, span), false),
        };
        match self.shape(ty) {
            Shape::Integer(_) | Shape::Void => stored,
            _ if is_shared || self.volatility(ty).is_some() => self.or_any(stored, ty, span),
            _ => stored,
        }
    }

    /// A pointer that is set has the object and the size of its root.
    fn register_value(&self, register: Register, id: ObjectId) -> Value {
        let root = self.usage.roots.get(&id).filter(|_| self.out.known.is_set(register.head()));
        match (register, root.and_then(|root| self.homes[root.0 as usize].as_ref())) {
            (Register::Pointer(own), Some(Home::Register(Register::Pointer(root)))) => {
                Register::Pointer(Pointer([*root.object(), *own.offset(), *root.size()])).value()
            }
            _ => register.value(),
        }
    }

    fn write_register(&mut self, register: Register, id: ObjectId, mut value: Value) -> Value {
        if let Value::Pointer(new) = &mut value
            && self.register_value(register, id).into_address().object == new.object
        {
            // Only the offset changes.
            new.object = register.head().into();
        }
        self.out.known.note_set(register.head());
        for &var in self.out.set(&register, &value) {
            self.out.effects.record(Event::Write(var));
        }
        match value {
            Value::Integer(number) => {
                Value::Integer(Number { expr: register.head().into(), ..number })
            }
            _ => self.register_value(register, id),
        }
    }

    fn read_cell(&mut self, mut cell: Cell, ty: Type, span: Span) -> Value {
        self.check_cell(&mut cell, ty, false);
        let is_device = ty.has(Qualifiers::VOLATILE) && cell.address.is_in(no_object::ABSOLUTE);
        let choice = self.volatility(ty).or(is_device.then_some(Choice::Input));
        let Some(scalar) = scalar(&self.tree.types, ty, cell.first_bit) else {
            self.out.note_access(&cell.address, Part::Any, false);
            return match is_device {
                true => self.arbitrary(ty, Choice::Input, span),
                false => Value::Pointer(cell.address),
            };
        };
        if let Some(choice) = choice
            && (is_device || self.tree.types.int_type(ty).is_some())
        {
            return self.arbitrary(ty, choice, span);
        }
        self.out.note_access(&cell.address, cell.part, false);
        match self.out.load(&cell.address, scalar, span) {
            Value::Integer(byte) if self.tree.types.is_bool(ty) && byte.ty != BIT => {
                self.out.assume(comparison(byte.expr.clone(), Relation::Le, 1));
                Value::Integer(Number { expr: byte.expr, ty: BIT, range: BIT.range() })
            }
            value => value,
        }
    }

    /// Any value of `ty`. Only integers are inputs, so a run takes `stored`.
    fn or_any(&mut self, stored: Value, ty: Type, span: Span) -> Value {
        if let Shape::Bytes(_) = self.shape(ty) {
            let copy = self.scratch(ty, span);
            self.out.copy(&copy, &stored.into_address(), copy.size.clone());
            let after = self.out.enter_possibility();
            self.out.fill_arbitrary(&copy, copy.size.clone(), Choice::Untracked);
            self.out.enter(after);
            return Value::Pointer(copy);
        }
        let register = self.out.register(self.shape(ty), None, Lifetime::Statement);
        self.out.set(&register, &stored);
        let after = self.out.enter_possibility();
        let any = self.arbitrary(ty, Choice::Untracked, span);
        self.out.set(&register, &any);
        self.out.enter(after);
        register.value()
    }

    /// Stores a value of type `ty`, and gives it as it was stored.
    pub(in crate::cfg::c) fn write(&mut self, place: Place, ty: Type, value: Value) -> Value {
        let is_shared = matches!(place, Place::Register(_, it) if self.usage.shared.contains(&it));
        if self.tree.types.is_pointer(ty) && (is_shared || self.volatility(ty).is_some()) {
            self.out.escape(value.as_argument(false).into_iter().collect(), Span::default());
        }
        match place {
            Place::Register(register, id) => self.write_register(register, id, value),
            Place::Known(_) | Place::Volatile(..) => value,
            Place::Memory(mut cell) => {
                self.check_cell(&mut cell, ty, true);
                if ty.has(Qualifiers::VOLATILE) && cell.address.is_in(no_object::ABSOLUTE) {
                    return value;
                }
                let Some(scalar) = scalar(&self.tree.types, ty, cell.first_bit) else {
                    let bytes = Number::exactly(extent(&self.tree.types, ty, None));
                    self.out.note_access(&cell.address, Part::Any, true);
                    self.out.copy(&cell.address, &value.into_address(), bytes.expr);
                    return Value::Pointer(cell.address);
                };
                self.out.note_access(&cell.address, cell.part, true);
                self.out.store(&cell.address, scalar, &value);
                value
            }
        }
    }

    pub(in crate::cfg::c) fn write_arbitrary(
        &mut self,
        place: Place,
        ty: Type,
        choice: Choice,
        span: Span,
    ) {
        let value = self.arbitrary(ty, choice, span);
        if self.shape(ty) != Shape::Void {
            self.write(place, ty, value);
        }
    }
}
