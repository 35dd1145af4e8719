//! Accesses to memory, and their checks.

use impcheck_domains::{Cond, Expr, Interval, Lattice, Op, Relation};

use super::known::Fact;
use super::{Emitter, Lifetime, Site};
use crate::cfg::c::value::{Address, Number, Shape, Value, comparison};
use crate::cfg::{
    CheckId, CheckKind, Choice, Content, Guarded, Instruction, Memory, Pointer, Property, Scalar,
    no_object,
};
use crate::source::Span;

/// How some bytes are accessed.
#[derive(Clone, Copy, Default)]
pub struct Mode {
    pub is_write: bool,
    /// Whether they are known to lie within their object.
    pub is_inside: bool,
    /// Whether they may be a device's, at an absolute address.
    pub is_volatile: bool,
}

impl Mode {
    pub const READ: Mode = Mode { is_write: false, is_inside: false, is_volatile: false };
    pub const WRITE: Mode = Mode { is_write: true, ..Mode::READ };
}

impl Emitter {
    /// Checks an access to `bytes` bytes, as far as it is not evidently right.
    pub fn check_access(&mut self, address: &Address, bytes: &Number, mode: Mode, site: Site) {
        if mode.is_volatile && address.is_in(no_object::ABSOLUTE) {
            return;
        }
        self.check_object(address, bytes, mode, site);
        if !mode.is_inside {
            self.check_bounds(address, bytes, &address.size, mode, site);
        }
    }

    /// Checks all but the bounds.
    pub fn check_object(&mut self, address: &Address, bytes: &Number, mode: Mode, site: Site) {
        self.check_set(address, bytes, mode.is_write, site);
        if address.object.as_const().is_none() && self.is_open_question(address, Fact::Alive) {
            let id = self.guard(CheckKind::Lifetime, (address, bytes), mode.is_write, "", site);
            self.require(id, address, Property::Alive);
        }
        let is_constant = address.named.is_some_and(|named| self.program[named].is_constant);
        if mode.is_write && (is_constant || self.is_open_question(address, Fact::Writable)) {
            let id = self.guard(
                CheckKind::Pointer,
                (address, bytes),
                true,
                "points to a constant",
                site,
            );
            self.require(id, address, Property::Writable);
        }
    }

    /// Checks that a pointer is neither null nor unset.
    pub fn check_exists(&mut self, address: &Address, site: Site) {
        self.check_set(address, &Number::exactly(0), false, site);
    }

    fn check_set(&mut self, address: &Address, bytes: &Number, is_write: bool, site: Site) {
        if !self.is_open_question(address, Fact::Exists) {
            return;
        }
        for (kind, number, complaint) in [
            (CheckKind::Null, no_object::NULL, ""),
            (CheckKind::Pointer, no_object::UNSET, "is not set"),
        ] {
            let is_other = comparison(address.object.clone(), Relation::Ne, number);
            if is_other != Cond::Bool(true) {
                let id = self.guard(kind, (address, bytes), is_write, complaint, site);
                self.emit(Instruction::Check(id, is_other));
            }
        }
    }

    /// Whether a fact needs a check. From here on it does not.
    fn is_open_question(&mut self, address: &Address, fact: Fact) -> bool {
        address.named.is_none() && self.known.note_fact(&address.object, fact)
    }

    /// Checks that the bytes lie between the start of their object and the offset `end`.
    pub fn check_bounds(
        &mut self,
        at: &Address,
        bytes: &Number,
        end: &Expr,
        mode: Mode,
        site: Site,
    ) {
        let naturals = Interval::at_least(0);
        let starts_inside = at.offset.range.leq(&naturals);
        let spare = at.distance_to(end).apply(Op::Sub, bytes.clone());
        if starts_inside && spare.range.leq(&naturals) && at.named.is_some() {
            return;
        }
        let last = at.offset.clone().apply(Op::Add, bytes.clone());
        let is_inside = Cond::all([
            comparison(at.offset.expr.clone(), Relation::Ge, 0),
            comparison(last.expr, Relation::Le, end.clone()),
        ]);
        let is_device = mode
            .is_volatile
            .then(|| comparison(at.object.clone(), Relation::Eq, no_object::ABSOLUTE));
        let id = self.guard(CheckKind::Bounds, (at, bytes), mode.is_write, "", site);
        self.emit(Instruction::Check(id, Cond::any([is_inside].into_iter().chain(is_device))));
    }

    /// A check of the kind `pointer`.
    pub fn check_pointer(
        &mut self,
        address: &Address,
        cond: Cond,
        complaint: &'static str,
        site: Site,
    ) -> CheckId {
        let id =
            self.guard(CheckKind::Pointer, (address, &Number::exactly(0)), false, complaint, site);
        self.emit(Instruction::Check(id, cond));
        id
    }

    /// Checks that `address` is null, or the start of a live heap object.
    pub fn check_free(&mut self, address: &Address, site: Site) {
        let [block, after] = [self.new_block(), self.new_block()];
        let is_null = comparison(address.object.clone(), Relation::Eq, no_object::NULL);
        self.branch_to(is_null.into(), [block, after]);
        self.enter(block);
        let id = self.guard(CheckKind::Free, (address, &Number::exactly(0)), false, "", site);
        self.require(id, address, Property::Freeable);
        self.emit(Instruction::Check(id, comparison(address.offset.expr.clone(), Relation::Eq, 0)));
        self.enter(after);
    }

    pub fn require(&mut self, check: CheckId, address: &Address, property: Property) {
        self.memory(Memory::Require { check, object: address.object.clone(), property });
    }

    pub(super) fn guard(
        &mut self,
        kind: CheckKind,
        (address, bytes): (&Address, &Number),
        is_write: bool,
        complaint: &'static str,
        site: Site,
    ) -> CheckId {
        let subject = address.origin.filter(|_| self.is_in_library()).unwrap_or(site.subject);
        let (pointer, bytes) = (address.pointer(), bytes.expr.clone());
        let guards = Guarded { pointer, bytes, is_write, complaint };
        self.new_check(kind, Site { subject, ..site }, Some(guards))
    }

    pub fn load(&mut self, from: &Address, scalar: Scalar, span: Span) -> Value {
        let (from, span) = (from.pointer(), self.reported(span));
        let shape = match scalar {
            Scalar::Integer { ty, .. } => Shape::Integer(ty),
            Scalar::Float(format) => Shape::Float(format),
            Scalar::Pointer => Shape::Pointer,
        };
        let register = self.register(shape, None, Lifetime::Statement);
        self.memory(match *register.vars() {
            [object, offset, size] => {
                Memory::LoadPointer { target: Pointer([object, offset, size]), from, span }
            }
            _ => Memory::Load { target: register.head(), from, scalar, span },
        });
        register.value()
    }

    pub fn store(&mut self, to: &Address, scalar: Scalar, value: &Value) {
        let to = to.pointer();
        self.memory(match value {
            Value::Void => unreachable!("a scalar has a value"),
            Value::Integer(number) => Memory::Store { to, scalar, value: number.expr.clone() },
            Value::Float(float) => Memory::Store { to, scalar, value: float.rank.clone() },
            Value::Pointer(address) => Memory::StorePointer { to, value: address.pointer() },
        });
    }

    pub fn copy(&mut self, to: &Address, from: &Address, bytes: Expr) {
        self.memory(Memory::Copy { to: to.pointer(), from: from.pointer(), bytes });
    }

    pub fn fill(&mut self, to: &Address, bytes: Expr, content: Content) {
        self.memory(Memory::Fill { to: to.pointer(), bytes, content });
    }

    /// Any bytes, which a run chooses as it reads them.
    pub fn fill_arbitrary(&mut self, to: &Address, bytes: Expr, choice: Choice) {
        self.fill(to, bytes, Content::Any(choice));
    }
}
