//! Objects and their parts: finding them, reading them and writing them.

use impcheck_domains::{Cond, IntType, Op, Relation};

use crate::cfg::c::emit::{Event, Lifetime, Mode, Part, Site};
use crate::cfg::c::layout::{extent, scalar};
use crate::cfg::c::value::{Address, BIT, Number, Register, Shape, Value, comparison};
use crate::cfg::c::{Home, Lowering};
use crate::cfg::{CheckKind, Choice, no_object};
use crate::options::Volatile;
use crate::source::Span;
use crate::syntax::c::typed::{
    ExprId, ExprKind, Length, ObjectId, Qualifiers, Storage, Type, TypeKind,
};

/// What an expression designates.
#[derive(Clone)]
pub enum Place {
    /// With the object that it holds.
    Register(Register, ObjectId),
    /// An object that never changes.
    Known(Value),
    Volatile(IntType, Choice),
    Memory(Box<Cell>),
}

/// A place in memory.
#[derive(Clone)]
pub struct Cell {
    pub address: Address,
    /// Of a bit-field.
    first_bit: Option<u64>,
    /// Whether it is known to lie within its object.
    is_inside: bool,
    /// Whether its checks have been emitted.
    is_checked: bool,
    pub(super) part: Part,
    /// The whole place, and the pointer or the name that leads to it.
    site: Site,
}

impl Place {
    /// What `address` points to.
    pub fn at(address: Address, site: Site) -> Place {
        let (first_bit, part) = (None, Part::Element);
        let cell = Cell { address, first_bit, is_inside: false, is_checked: false, part, site };
        Place::Memory(Box::new(cell))
    }

    /// The typed tree has said that it has an address, or parts.
    pub fn into_cell(self) -> Box<Cell> {
        let Place::Memory(cell) = self else { unreachable!("this place is not in memory") };
        cell
    }
}

impl Lowering<'_> {
    pub(in crate::cfg::c) fn place(&mut self, id: ExprId) -> Place {
        let place = self.target(id);
        if let Place::Register(register, _) = place
            && !self.out.is_in_library()
        {
            self.out.note_use(register.head());
        }
        place
    }

    /// A place whose old value is of no use.
    #[inline]
    pub(super) fn target(&mut self, id: ExprId) -> Place {
        let (tree, span) = (self.tree, self.tree[id].span);
        match tree[id].kind {
            ExprKind::Object(object) => {
                let mut place = self.object_place(object, span);
                // Another unit may have declared it with another type.
                if let Place::Memory(cell) = &mut place {
                    cell.is_inside &= tree[id].ty == tree[object].ty;
                }
                if let Place::Register(register, _) = place
                    && self.out.program[register.head()].name.is_some()
                {
                    self.out.mention(register.head());
                }
                place
            }
            ExprKind::Define(object) => {
                self.define_unnamed(object);
                self.object_place(object, span)
            }
            ExprKind::Dereference(pointer) => {
                let subject = match tree[pointer].kind {
                    ExprKind::Offset(_, base, _) if tree[pointer].span == span => tree[base].span,
                    _ => tree[pointer].span,
                };
                Place::at(self.value(pointer).into_address(), Site { span, subject })
            }
            ExprKind::Index(array, index) => Place::Memory(self.element(array, index, span)),
            ExprKind::Member(record, field) => {
                let (mut cell, member) = (self.place(record).into_cell(), &tree[field]);
                cell.address =
                    Address { member_end: None, ..cell.address }.plus(member.bit_offset / 8);
                cell.first_bit = member.is_bit_field.then_some(member.bit_offset);
                (cell.part, cell.site.span) = (Part::Field(field.0), span);
                Place::Memory(cell)
            }
            // Only a skipped function has a place that is not modelled.
            _ => {
                self.value(id);
                Place::at(self.out.outside_pointer(span), span.into())
            }
        }
    }

    #[inline]
    pub(in crate::cfg::c) fn object_place(&mut self, id: ObjectId, span: Span) -> Place {
        let home = match &self.homes[id.0 as usize] {
            _ if self.out.is_in_library() && self.values.contains_key(&id) => {
                return Place::Known(self.values[&id].clone());
            }
            Some(home) => home.clone(),
            None if self.tree[id].storage != Storage::Automatic => self.create_static(id, false),
            // Its declaration lies where nothing is evaluated.
            None => self.create_local(id),
        };
        match home {
            Home::Register(register) => Place::Register(register, id),
            Home::Volatile(ty, choice) => Place::Volatile(ty, choice),
            Home::Outside if self.tree[id].is_weak => {
                Place::at(self.out.outside_pointer(span), span.into())
            }
            Home::Outside => Place::at(self.out.outside_object(span), span.into()),
            Home::Memory(address) => {
                let mut cell = Place::at(*address, span.into()).into_cell();
                cell.is_inside = true;
                Place::Memory(cell)
            }
        }
    }

    /// Each index is checked against its own dimension.
    fn element(&mut self, array: ExprId, index: ExprId, span: Span) -> Box<Cell> {
        let start = self.out.effects.position();
        let mut cell = self.place(array).into_cell();
        let middle = self.out.moment();
        let mut number = self.number(index);
        self.out.keep_address(&mut cell.address, middle);
        self.out.unordered(start, middle.position, span);
        let length = match self.tree.types[self.tree[array].ty] {
            TypeKind::Array(_, Length::Variable(length)) => {
                Some(self.object_value(length, span).into_number())
            }
            TypeKind::Array(_, Length::Fixed(length)) => Some(Number::exactly(length)),
            _ => None,
        };
        let length = length.filter(|_| !self.out.is_in_library());
        if let Some(length) = &length {
            let is_inside = Cond::all([
                comparison(number.expr.clone(), Relation::Ge, 0),
                comparison(number.expr.clone(), Relation::Lt, length.expr.clone()),
            ]);
            self.out.check(
                CheckKind::Index,
                Site { span, subject: self.tree[index].span },
                is_inside,
            );
            number = number.below(length);
        }
        let stride = self.size(self.tree.stride(array), span);
        cell.address = self.out.advance(cell.address, Op::Add, number, stride);
        cell.is_inside &= length.is_some();
        cell.site.span = span;
        cell
    }

    /// A pointer to the first element.
    pub(super) fn decay(&mut self, array: ExprId) -> Address {
        let address = self.place(array).into_cell().address;
        let (ty, is_member) =
            (self.tree[array].ty, matches!(self.tree[array].kind, ExprKind::Member(..)));
        // Old code ends a struct with an array of one element or none, and allocates more.
        let has_end =
            is_member && matches!(self.tree.types[ty], TypeKind::Array(_, Length::Fixed(2..)));
        match self.tree.types.fixed_size(ty).filter(|_| has_end) {
            Some(bytes) => {
                Address { member_end: Some(address.clone().plus(bytes).offset.expr), ..address }
            }
            None => address,
        }
    }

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
            number.expr.for_each_var(&mut |var| self.out.program.volatile_reads.push(var));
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
                self.out.before_read(&register, span);
                if let Register::Integer(..) = register {
                    return register.value();
                }
                (register.value(), self.usage.shared.contains(&object))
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
            Place::Register(register, _) => {
                self.out.known.note_set(register.head());
                for &var in self.out.set(&register, &value) {
                    self.out.effects.record(Event::Write(var));
                }
                match value {
                    Value::Integer(number) => {
                        Value::Integer(Number { expr: register.head().into(), ..number })
                    }
                    _ => register.value(),
                }
            }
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
