//! Variable arguments. They lie in [slots](SLOT_BYTES), and a `va_list` points to the next one.

use std::sync::Arc;

use impcheck_domains::{Cond, IntType, Relation};

use super::Operand;
use crate::cfg::c::Lowering;
use crate::cfg::c::emit::{Mode, Site};
use crate::cfg::c::value::{Address, BYTE, Number, Register, Shape, Value, comparison};
use crate::cfg::{Instruction, Layout, SLOT_BYTES, SLOT_KIND_OFFSET, Scalar, SlotKind};
use crate::source::Span;
use crate::syntax::c::typed::{ExprId, Type, Variadic};

const KIND: Scalar = Scalar::Integer { ty: BYTE, shift: 0 };

impl Lowering<'_> {
    /// What a slot says of an argument of type `ty`, and how it holds that.
    pub(in crate::cfg::c) fn slot(&self, ty: Type) -> (SlotKind, Scalar) {
        match self.shape(ty) {
            Shape::Integer(IntType { bits, signed }) => {
                let (kind, bits) = match bits {
                    ..=16 => (SlotKind::Integer16, 16),
                    17..=32 => (SlotKind::Integer32, 32),
                    33..=64 => (SlotKind::Integer64, 64),
                    _ => (SlotKind::Integer128, 128),
                };
                (kind, Scalar::Integer { ty: IntType { bits, signed }, shift: 0 })
            }
            Shape::Float(format) if format == self.tree.types.target.double => {
                (SlotKind::Double, Scalar::Float(format))
            }
            Shape::Float(format) => (SlotKind::LongDouble, Scalar::Float(format)),
            Shape::Pointer => (SlotKind::Pointer, Scalar::Pointer),
            Shape::Bytes(_) | Shape::Void => (SlotKind::Record, Scalar::Pointer),
        }
    }

    /// Stores arguments in slots, and gives the first.
    pub(in crate::cfg::c) fn pack(&mut self, operands: &[Operand], span: Span) -> Address {
        let size = operands.len() as u64 * SLOT_BYTES as u64;
        let slots = self.out.scratch(Arc::new(Layout::Bytes), size, span);
        for (position, operand) in (0..).zip(operands) {
            let (slot, (kind, scalar)) =
                (slots.clone().plus(position * SLOT_BYTES), self.slot(operand.ty));
            let value = match &operand.value {
                Value::Void => Value::Pointer(Address::null()),
                Value::Pointer(record) if kind == SlotKind::Record => {
                    let copy = self.scratch(operand.ty, span);
                    self.out.copy(&copy, record, copy.size.clone());
                    Value::Pointer(copy)
                }
                value => value.clone(),
            };
            self.out.store(&slot, scalar, &value);
            let kind = Value::Integer(Number::constant(kind as i32, BYTE));
            self.out.store(&slot.plus(SLOT_KIND_OFFSET), KIND, &kind);
        }
        slots
    }

    pub(super) fn variadic(&mut self, op: Variadic, ids: &[ExprId], ty: Type, span: Span) -> Value {
        let lists = self.arguments(ids, span);
        let site = Site { span, subject: lists[0].span };
        let list = lists[0].value.clone().into_address();
        let next = match op {
            Variadic::End => return Value::Void,
            Variadic::Start => match self.frame.slots {
                Some(slots) => Register::Pointer(slots).value().into_address(),
                None => Address::null(),
            },
            Variadic::Copy => self.next_slot(&lists[1].value.clone().into_address(), site),
            Variadic::Next => return self.next_argument(&list, ty, site),
        };
        self.check_list(&list, Mode::WRITE, site);
        self.out.store(&list, Scalar::Pointer, &Value::Pointer(next));
        Value::Void
    }

    fn check_list(&mut self, list: &Address, mode: Mode, site: Site) {
        let bytes = Number::exactly(self.tree.types.target.pointer().size);
        self.out.check_access(list, &bytes, mode, site);
    }

    /// The slot that the `va_list` at `list` has come to.
    pub(in crate::cfg::c) fn next_slot(&mut self, list: &Address, site: Site) -> Address {
        self.check_list(list, Mode::READ, site);
        self.out.load(list, Scalar::Pointer, site.span).into_address()
    }

    fn next_argument(&mut self, list: &Address, ty: Type, site: Site) -> Value {
        let (slot, (kind, scalar)) = (self.next_slot(list, site), self.slot(ty));
        let next = slot.clone().plus(SLOT_BYTES);
        self.out.check_object(&slot, &Number::exactly(SLOT_BYTES), Mode::READ, site);
        let exists = Cond::all([
            comparison(slot.offset.expr.clone(), Relation::Ge, 0),
            comparison(next.offset.expr.clone(), Relation::Le, slot.size.clone()),
        ]);
        let check = self.out.check_pointer(&slot, exists, "has no argument of this type", site);
        let given = self.out.load(&slot.clone().plus(SLOT_KIND_OFFSET), KIND, site.span);
        let is_right = comparison(given.into_number().expr, Relation::Eq, kind as i64);
        self.out.emit(Instruction::Check(check, is_right));
        let value = self.out.load(&slot, scalar, site.span);
        self.out.store(list, Scalar::Pointer, &Value::Pointer(next));
        if let (Value::Pointer(record), Shape::Bytes(bytes)) = (&value, self.shape(ty)) {
            let is_as_large = comparison(record.size.clone(), Relation::Eq, bytes as i64);
            self.out.emit(Instruction::Check(check, is_as_large));
        }
        self.convert(value, ty, site.span)
    }
}
