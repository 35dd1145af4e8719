//! `=`, `+=`, `++` and their kin.

use impcheck_domains::{Cond, Op};

use super::Place;
use crate::cfg::c::Lowering;
use crate::cfg::c::emit::{Emitter, Event, Moment, Site, Test};
use crate::cfg::c::value::{Number, Register, Value, fold};
use crate::source::Span;
use crate::syntax::c::typed::{ExprId, ExprKind, Modify};

impl Lowering<'_> {
    pub(super) fn assignment(&mut self, target: ExprId, source: ExprId, span: Span) -> Value {
        let start = self.out.effects.position();
        let mut place = self.target(target);
        let (value, middle) = self.beside(&mut place, source);
        let write = match &place {
            Place::Register(Register::Pointer(pointer), _) => Some(Event::Write(*pointer.offset())),
            Place::Register(register, _) => Some(Event::Write(register.head())),
            // In `a[i] = a[j] = 0` the cells are meant to differ, and get the same value anyway.
            Place::Memory(cell) if !self.is_assignment(source) => {
                Emitter::access_event(&cell.address, cell.part, true)
            }
            _ => None,
        };
        write.into_iter().for_each(|write| self.out.overwrites(middle.position, write, span));
        self.out.unordered(start, middle.position, span);
        self.write(place, self.tree[target].ty, value)
    }

    fn is_assignment(&self, id: ExprId) -> bool {
        match self.tree[id].kind {
            ExprKind::Convert(operand) => self.is_assignment(operand),
            ExprKind::Modify(modify) => !self.tree[modify].is_step,
            kind => matches!(kind, ExprKind::Assign(..)),
        }
    }

    /// Evaluates `operand`, which must not move `place`. Gives the moment before.
    fn beside(&mut self, place: &mut Place, operand: ExprId) -> (Value, Moment) {
        let (moment, value) = (self.out.moment(), self.value(operand));
        if let Place::Memory(cell) = place {
            self.out.keep_address(&mut cell.address, moment);
        }
        (value, moment)
    }

    pub(super) fn modification(&mut self, modify: &Modify, is_used: bool, span: Span) -> Value {
        let Modify { op, target, operand, computation, is_step, is_postfix } = *modify;
        let (tree, ty, start) = (self.tree, self.tree[target].ty, self.out.effects.position());
        let mut place = if is_step { self.place(target) } else { self.target(target) };
        let (right, middle) = self.beside(&mut place, operand);
        if let Place::Memory(cell) = &mut place {
            self.check_cell(cell, ty, true);
        }
        let before_read = self.out.effects.position();
        let mut old = self.read(place.clone(), ty, tree[target].span);
        self.out.unordered(middle.position, before_read, span);

        // Where nothing wraps, the old value follows from the new one. A copy would hide that from
        // a domain that knows no relations.
        let gives_old = is_postfix && is_used;
        let is_reversible = match place {
            Place::Register(Register::Integer(_, own), _) => {
                own.signed
                    && !self.out.is_in_library()
                    && tree.types.int_type(computation) == Some(own)
            }
            Place::Register(Register::Pointer(_), _) => self.volatility(ty).is_none(),
            _ => false,
        };
        if gives_old && !is_reversible && matches!(place, Place::Register(..)) {
            old = match old {
                Value::Integer(number) => Value::Integer(self.out.snapshot(number)),
                other => self.out.copy_of(other),
            };
        }
        let site = Site { span, subject: if is_step { span } else { tree[operand].span } };
        let apply = |this: &mut Self, op, left, right: Value| match left {
            Value::Pointer(address) => {
                let stride = this.size(tree.stride(target), span);
                Value::Pointer(this.out.advance(address, op, right.into_number(), stride))
            }
            left => this.operate(op, left, right, site),
        };
        let left = self.convert(old.clone(), computation, span);
        let new = apply(self, op, left, right.clone());
        let new = self.convert(new, ty, span);
        self.out.unordered(start, middle.position, span);
        let inverse = if op == Op::Add { Op::Sub } else { Op::Add };
        match self.write(place, ty, new) {
            new if !gives_old => new,
            _ if !is_reversible => old,
            Value::Integer(new) => {
                let expr = fold(inverse, new.expr, 1.into());
                Value::Integer(Number { expr, range: new.ty.range(), ty: new.ty })
            }
            pointer => apply(self, inverse, pointer, right),
        }
    }

    /// `__builtin_add_overflow` and its kin.
    pub(super) fn overflow(&mut self, op: Op, operands: &[ExprId], span: Span) -> Test {
        let [left, right, result] = <[_; 3]>::try_from(self.arguments(operands, span))
            .unwrap_or_else(|_| unreachable!("there are three operands"));
        let ty = self.tree.types.element(result.ty).expect("the third is a pointer");
        let values = self.tree.types.int_type(ty).expect("it points to an integer");
        let exact = left.value.into_number().apply(op, right.value.into_number());
        let exact = self.out.atom(exact);
        let place = Place::at(result.value.into_address(), Site { span, subject: result.span });
        self.write(place, ty, Value::Integer(exact.clone().wrapped(values)));
        Test::from(!Cond::fits(exact.expr, values))
    }
}
