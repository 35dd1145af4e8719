//! Pointer arithmetic, comparisons of pointers, and casts to and from integers.

use impcheck_domains::{Cond, Expr, IntType, Op, Relation, Rounding};

use super::{Emitter, Lifetime, Site, Test};
use crate::cfg::c::value::{Address, Number, Register, Value, comparison};
use crate::cfg::{Memory, OFFSET, no_object};

impl Emitter {
    /// `address + index`, or `address - index`.
    pub fn advance(&mut self, address: Address, op: Op, index: Number, stride: Number) -> Address {
        let signed = IntType { signed: true, ..self.address_type };
        // Offsets are wider than a small target's addresses, which wrap sooner.
        let index = if signed == OFFSET { index } else { index.wrapped(signed) };
        let moved = address.moved(op, index, stride);
        Address { offset: self.shortened(moved.offset), ..moved }
    }

    pub fn difference(&mut self, [a, b]: [Address; 2], stride: Number, site: Site) -> Number {
        if a.object != b.object {
            let is_same = comparison(a.object.clone(), Relation::Eq, b.object);
            let complaint = "points into another object than the pointer that is subtracted";
            self.check_pointer(&a, is_same, complaint, site);
        }
        let stride = stride.apply(Op::Max, Number::exactly(1));
        a.offset.apply(Op::Sub, b.offset).apply(Op::Div(Rounding::Truncate), stride)
    }

    /// Compares offsets within one object, and else addresses.
    pub fn compare_pointers(&mut self, a: Address, relation: Relation, b: Address) -> Test {
        use Relation::{Eq, Ge, Lt, Ne};
        match relation {
            Ne => return self.compare_pointers(a, Eq, b).negated(),
            Eq if b.is_in(no_object::NULL) => return Test::truth_of(Value::Pointer(a)).negated(),
            Eq if a.is_in(no_object::NULL) => return Test::truth_of(Value::Pointer(b)).negated(),
            _ => {}
        }
        let offsets = comparison(a.offset.expr.clone(), relation, b.offset.expr.clone());
        if a.object == b.object {
            return offsets.into();
        }
        let [different, same] = self.split(comparison(a.object.clone(), Eq, b.object.clone()));
        let early = [self.new_block(), self.new_block()];
        self.enter(different);
        if relation == Eq {
            // Only a pointer that lies outside its object can meet one into another object.
            let is_null = |it: &Address| comparison(it.object.clone(), Eq, no_object::NULL);
            let is_inside = |Address { offset, size, .. }: &Address| {
                let compare = |relation, bound| comparison(offset.expr.clone(), relation, bound);
                Cond::all([compare(Ge, 0.into()), compare(Lt, size.clone())])
            };
            let are_inside = Cond::all([is_inside(&a), is_inside(&b)]);
            let may_meet = self.new_block();
            let are_apart = Cond::any([is_null(&a), is_null(&b), are_inside]);
            self.branch_to(are_apart.into(), [may_meet, early[0]]);
            self.enter(may_meet);
        }
        let [a, b] = [a, b].map(|each| self.address_of(each).expr);
        self.branch_to(comparison(a, relation, b).into(), early);
        self.enter(same);
        Test { cond: offsets, early: early.map(Some) }
    }

    /// The address as an unsigned integer.
    pub fn address_of(&mut self, address: Address) -> Number {
        let ty = self.address_type;
        if address.is_in(no_object::NULL) || address.is_in(no_object::ABSOLUTE) {
            return address.offset.wrapped(ty);
        }
        let target = self.temporary(ty.range());
        self.memory(Memory::AddressOf { target, pointer: address.pointer() });
        Number::variable(target, ty)
    }

    /// As in gcc, a wider integer gets copies of the top bit.
    pub fn pointer_to_integer(&mut self, address: Address, ty: IntType) -> Number {
        let number = self.address_of(address);
        let signed = ty.bits > self.address_type.bits;
        number.wrapped(IntType { signed, ..self.address_type }).wrapped(ty)
    }

    pub fn integer_to_pointer(&mut self, number: Number) -> Address {
        match number.wrapped(self.address_type).expr {
            Expr::Const(address) => Address::absolute(&address),
            address => {
                let target = self.pointer(None, Lifetime::Statement);
                self.memory(Memory::FromAddress { target, address });
                Register::Pointer(target).value().into_address()
            }
        }
    }
}
