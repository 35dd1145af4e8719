//! What expressions designate: objects, and their parts.

use impcheck_domains::{Cond, IntType, Op, Relation};

use crate::cfg::c::emit::{Part, Site};
use crate::cfg::c::value::{Address, Number, Register, Value, comparison};
use crate::cfg::c::{Home, Lowering};
use crate::cfg::{CheckKind, Choice};
use crate::source::Span;
use crate::syntax::c::typed::{ExprId, ExprKind, Length, ObjectId, Storage, TypeKind};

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
    pub(super) first_bit: Option<u64>,
    /// Whether it is known to lie within its object.
    pub(super) is_inside: bool,
    /// Whether its checks have been emitted.
    pub(super) is_checked: bool,
    pub(super) part: Part,
    /// The whole place, and the pointer or the name that leads to it.
    pub(super) site: Site,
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
}
