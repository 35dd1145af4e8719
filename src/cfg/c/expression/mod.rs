//! Expressions that are used for their value or their effects.

mod access;
mod assignment;
mod call;
mod condition;
mod dispatch;
mod place;
mod variadic;

use impcheck_domains::{Int, Op};

pub use self::call::{Call, Operand};
pub use self::place::Place;
use super::Lowering;
use super::emit::{Site, Test};
use super::value::{Address, Float, Number, Shape, Value};
use crate::cfg::{Choice, Layout, Storage};
use crate::source::Span;
use crate::syntax::c::typed::{Base, Expr, ExprId, ExprKind, Type, TypeKind, Unary};

impl Lowering<'_> {
    pub(super) fn value(&mut self, id: ExprId) -> Value {
        use ExprKind as E;
        let tree = self.tree;
        let Expr { kind, ty, span } = tree[id];
        match (kind, self.shape(ty)) {
            (E::Integer(value), Shape::Integer(ty)) => {
                Value::Integer(Number::constant(tree[value].clone(), ty))
            }
            (E::Float(bits), Shape::Float(format)) => {
                Value::Float(Float::from_bits(tree[bits], format))
            }
            (E::Bound(depth), _) => Value::Integer(self.bound[usize::from(depth)].clone()),
            (E::Load(place), _) => self.load(place),
            (E::Convert(operand), Shape::Void) => {
                self.perform(operand);
                Value::Void
            }
            (E::Convert(operand), _) => self.conversion(operand, ty, span),
            (E::Arithmetic(op, left, right), _) => {
                let site = Site { span, subject: tree[right].span };
                let (left, right) = self.operands(left, right, span);
                self.operate(op, left, right, site)
            }
            (
                E::Unary(Unary::Not, _)
                | E::Compare(..)
                | E::And(..)
                | E::Or(..)
                | E::Overflow(..)
                | E::Quantified { .. },
                Shape::Integer(ty),
            ) => {
                let test = self.test(id);
                Value::Integer(self.out.zero_or_one(test, ty))
            }
            (E::Unary(op, operand), _) => self.unary(op, operand, span),
            (E::Assign(target, source), _) => self.assignment(target, source, span),
            (E::Modify(modify), _) => self.modification(&tree[modify], true, span),
            (E::Call(..), _) => self.sequenced(|this| this.call(id, true)),
            (E::Conditional(test, yes, no), _) => self.conditional(test, [no, yes], ty),
            (E::Comma(left, right), _) => {
                self.sequenced(|this| this.perform(left));
                self.value(right)
            }
            (E::Block(block), shape) => {
                self.sequenced(|this| this.statement_expression(&tree[block], shape))
            }
            (E::Variadic(op, operands), _) => self.variadic(op, &tree[operands], ty, span),
            (E::SizeOf(of), Shape::Integer(ty)) => {
                let size = tree.types.size(of).expect("sizeof needs a complete type");
                Value::Integer(self.size(size, span).wrapped(ty))
            }
            (E::Address(..) | E::AddressOf(_) | E::Decay(_) | E::Offset(..), _) => {
                let address = self.address(id);
                self.convert(Value::Pointer(address), ty, span)
            }
            (E::Difference(left, right), Shape::Integer(ty)) => {
                let site = Site { span, subject: tree[left].span };
                let (first, second) = self.operands(left, right, span);
                let stride = self.size(tree.stride(left), span);
                let pointers = [first, second].map(Value::into_address);
                Value::Integer(self.out.difference(pointers, stride, site).wrapped(ty))
            }
            (E::Unsupported(operands), _) => {
                tree[operands].iter().for_each(|&each| _ = self.operand_of_unknown(each));
                self.arbitrary(ty, Choice::Untracked, span)
            }
            (kind, _) if kind.is_place() => self.load(id),
            // Only a skipped function has these, in types that are not modelled.
            _ => self.arbitrary(ty, Choice::Untracked, span),
        }
    }

    /// Lowers an expression whose value is not used.
    pub(super) fn perform(&mut self, id: ExprId) {
        let Expr { kind, ty, span } = self.tree[id];
        match kind {
            ExprKind::Modify(modify) => _ = self.modification(&self.tree[modify], false, span),
            ExprKind::Call(..) => _ = self.call(id, false),
            ExprKind::Comma(left, right) => {
                self.sequenced(|this| this.perform(left));
                self.perform(right);
            }
            // Only a conversion from a float can fail.
            ExprKind::Convert(operand)
                if ty == Type::VOID || !matches!(self.shape_of(operand), Shape::Float(_)) =>
            {
                self.perform(operand);
            }
            // `(void)x` silences a compiler, and reads nothing.
            _ if kind.is_place() => _ = self.place(id),
            _ => _ = self.value(id),
        }
    }

    pub(super) fn number(&mut self, id: ExprId) -> Number {
        self.value(id).into_number()
    }

    /// Lowers something that a sequence point follows.
    #[inline]
    pub(super) fn sequenced<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let start = self.out.effects.position();
        let result = lower(self);
        self.out.effects.complete(start);
        result
    }

    /// Two operands that C may evaluate in either order.
    #[inline]
    fn operands(&mut self, left: ExprId, right: ExprId, span: Span) -> (Value, Value) {
        let start = self.out.effects.position();
        let mut left = self.value(left);
        let middle = self.out.moment();
        let right = self.value(right);
        self.out.keep(&mut left, middle);
        self.out.unordered(start, middle.position, span);
        (left, right)
    }

    /// Evaluates an operand of something that is not modelled. A place is not read.
    pub(super) fn operand_of_unknown(&mut self, id: ExprId) -> Option<Value> {
        if !self.tree[id].kind.is_place() {
            return Some(self.value(id));
        }
        match self.place(id) {
            Place::Memory(cell) => Some(Value::Pointer(cell.address)),
            Place::Register(register, _) => Some(register.value()),
            Place::Known(_) | Place::Volatile(..) => None,
        }
    }

    fn address(&mut self, id: ExprId) -> Address {
        let (tree, span) = (self.tree, self.tree[id].span);
        match tree[id].kind {
            ExprKind::Address(base, offset) => {
                let start = match base {
                    Base::Absolute => return Address::absolute(&tree[offset]),
                    Base::Object(object) => self.object_place(object, span).into_cell().address,
                    Base::Function(function) if self.may_be_absent(function) => {
                        self.out.outside_pointer(span)
                    }
                    Base::Function(function) => self.function_address(function),
                    Base::Label(label) => Address::of_label(label),
                };
                start.plus(tree[offset].clone())
            }
            ExprKind::Offset(op, pointer, index) => {
                let (address, index) = self.operands(pointer, index, span);
                let stride = self.size(tree.stride(pointer), span);
                self.out.advance(address.into_address(), op, index.into_number(), stride)
            }
            ExprKind::Decay(array) => self.decay(array),
            ExprKind::AddressOf(place) => self.place(place).into_cell().address,
            other => unreachable!("{other:?} is no address"),
        }
    }

    fn operate(&mut self, op: Op, left: Value, right: Value, site: Site) -> Value {
        match (left, right) {
            (Value::Float(left), Value::Float(right)) => {
                Value::Float(self.out.float_arithmetic(op, left, right))
            }
            (left, right) => Value::Integer(self.out.arithmetic(
                op,
                left.into_number(),
                right.into_number(),
                site,
            )),
        }
    }

    fn unary(&mut self, op: Unary, operand: ExprId, span: Span) -> Value {
        let number = match self.value(operand) {
            Value::Float(float) => return Value::Float(float.negated()),
            other => other.into_number(),
        };
        let minuend = match op {
            Unary::Complement if number.ty.signed => Int::MINUS_ONE,
            Unary::Complement => number.ty.max(),
            Unary::Minus | Unary::Not => Int::ZERO,
        };
        let minuend = Number::constant(minuend, number.ty);
        Value::Integer(self.out.arithmetic(Op::Sub, minuend, number, span.into()))
    }

    fn conversion(&mut self, operand: ExprId, ty: Type, span: Span) -> Value {
        let (types, earlier_objects) = (&self.tree.types, self.out.program.objects.len());
        if let (true, Shape::Integer(ty)) = (types.is_bool(ty), self.shape(ty))
            && self.is_truth(operand)
        {
            let test = self.test(operand);
            return Value::Integer(self.out.zero_or_one(test, ty));
        }
        let value = self.value(operand);
        // The type that a new heap object is first given as says how it will be used.
        if let TypeKind::Pointer(pointee) = types[ty] {
            for position in earlier_objects..self.out.program.objects.len() {
                let object = &self.out.program.objects[position];
                if matches!((&object.storage, &*object.layout), (Storage::Heap, Layout::Bytes)) {
                    self.out.program.objects[position].layout = self.array_layout(pointee, None);
                }
            }
        }
        self.convert(value, ty, span)
    }

    /// Converts as an assignment or a cast does.
    #[inline]
    pub(super) fn convert(&mut self, value: Value, to: Type, span: Span) -> Value {
        let is_bool = self.tree.types.is_bool(to);
        match (value, self.shape(to)) {
            (Value::Integer(number), Shape::Integer(ty)) if !is_bool || number.range.fits(ty) => {
                Value::Integer(number.wrapped(ty))
            }
            (_, Shape::Void) => Value::Void,
            (Value::Void, _) => self.arbitrary(to, Choice::Untracked, span),
            (value, Shape::Integer(ty)) if is_bool => {
                Value::Integer(self.out.zero_or_one(Test::truth_of(value), ty))
            }
            (Value::Float(float), Shape::Integer(ty)) => {
                Value::Integer(self.out.float_to_integer(float, ty, span.into()))
            }
            (Value::Pointer(address), Shape::Integer(ty)) => {
                Value::Integer(self.out.pointer_to_integer(address, ty))
            }
            (Value::Integer(number), Shape::Float(format)) => {
                Value::Float(self.out.integer_to_float(number, format))
            }
            (Value::Float(float), Shape::Float(format)) => {
                Value::Float(self.out.resize_float(float, format))
            }
            (Value::Integer(number), Shape::Pointer) => {
                Value::Pointer(self.out.integer_to_pointer(number))
            }
            (pointer @ Value::Pointer(_), Shape::Pointer | Shape::Bytes(_)) => pointer,
            _ => self.arbitrary(to, Choice::Untracked, span),
        }
    }

    /// Any value of a type.
    pub(super) fn arbitrary(&mut self, ty: Type, choice: Choice, span: Span) -> Value {
        let Shape::Bytes(_) = self.shape(ty) else {
            return self.out.arbitrary(self.shape(ty), choice, span);
        };
        let record = self.scratch(ty, span);
        self.out.fill_arbitrary(&record, record.size.clone(), choice);
        Value::Pointer(record)
    }

    /// Room for a value of type `ty`, until this place is reached again.
    pub(super) fn scratch(&mut self, ty: Type, span: Span) -> Address {
        let (layout, size) = (self.layout(ty), self.tree.types.fixed_size(ty));
        self.out.scratch(layout, size.unwrap_or(0), span)
    }

    /// `value`, which is that of `id`, where nothing else changes it.
    pub(super) fn copy_of(&mut self, value: Value, id: ExprId) -> Value {
        let Expr { ty, span, .. } = self.tree[id];
        let Shape::Bytes(_) = self.shape(ty) else { return self.out.copy_of(value) };
        let copy = self.scratch(ty, span);
        self.out.copy(&copy, &value.into_address(), copy.size.clone());
        Value::Pointer(copy)
    }
}
