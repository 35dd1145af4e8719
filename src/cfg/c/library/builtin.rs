//! What our C library builds on: choices, the heap, checks, and operations on bytes.

use std::sync::Arc;

use impcheck_domains::{Cond, Expr, Interval, Op, Relation};

use crate::cfg::c::Lowering;
use crate::cfg::c::emit::{Mode, Part, Site, Test};
use crate::cfg::c::expression::Call;
use crate::cfg::c::value::{Address, BIT, BYTE, Number, Shape, Value, comparison};
use crate::cfg::{Choice, Content, Layout, MAX_OBJECT_BYTES, Memory, Primitive, Scalar, Storage};

const A_BYTE: Scalar = Scalar::Integer { ty: BYTE, shift: 0 };

impl Lowering<'_> {
    pub(super) fn builtin(&mut self, name: &str, call: &Call) -> Option<Value> {
        use Value::{Float, Integer, Pointer};
        let values: Vec<&Value> = call.arguments.iter().map(|operand| &operand.value).collect();
        let (span, ty) = (call.span, self.tree.types.int_type(call.result).unwrap_or(BIT));
        Some(Integer(match (name, &values[..]) {
            ("input", _) => return self.any_between(call, Choice::Input),
            ("untracked", _) => return self.any_between(call, Choice::Untracked),
            ("unlisted", _) => return self.any_between(call, Choice::Unlisted),
            ("is_used", []) => Number::constant(i32::from(self.is_result_used), ty),
            ("sign_bit", [Float(float)]) => {
                self.out.zero_or_one(comparison(float.rank.clone(), Relation::Lt, 0).into(), ty)
            }
            ("may_allocate", [Integer(bytes)]) => {
                let test = self.may_allocate(bytes);
                self.out.zero_or_one(test, ty)
            }
            ("allocate" | "allocate_zeroed" | "alloca", [Integer(bytes)]) => {
                return Some(Pointer(self.allocate(name, bytes, call)));
            }
            ("parse", _) => return self.parse(call),
            ("room", [Pointer(at)]) => {
                at.distance_to(&at.size).within(&Interval::between(0, MAX_OBJECT_BYTES))
            }
            ("check_string", [Pointer(text), Integer(limit)]) => {
                let is_unlimited = limit.expr.as_const() == Some(&limit.ty.max());
                self.out.check_string(text, (!is_unlimited).then(|| limit.clone()), span.into())
            }
            ("byte", [Pointer(from), Integer(index)]) => {
                return Some(self.out.load(&byte_at(from, index), A_BYTE, span));
            }
            ("find", [Pointer(from), Integer(byte), Integer(limit)]) => {
                self.out.find(from, byte.expr.clone(), limit.expr.clone(), span)
            }
            ("match", [Pointer(a), Pointer(b), Integer(limit)]) => {
                let ((target, count), span) = (self.out.count_of_bytes(), self.out.reported(span));
                let (operands, limit) = ([a.pointer(), b.pointer()], limit.expr.clone());
                self.out.memory(Memory::Match { target, operands, limit, span });
                count
            }
            _ => return self.action(name, &values, call).map(|()| Value::Void),
        }))
    }

    /// A built-in that has no result.
    fn action(&mut self, name: &str, values: &[&Value], call: &Call) -> Option<()> {
        use Value::{Integer, Pointer};
        let (span, site) = (call.span, Site::from(call.span));
        match (name, values) {
            ("exit" | "halt", _) => self.exit(values.first().copied(), name == "exit", span),
            ("check_free", [Pointer(at)]) => self.out.check_free(at, site),
            ("release", [Pointer(at)]) => self.out.release(at, span),
            ("check_null", [Pointer(at)]) => {
                self.out.check_object(at, &Number::exactly(0), Mode::READ, site);
            }
            ("check_read", [Pointer(at), Integer(bytes)]) => {
                self.out.check_bytes(at, bytes, Mode::READ, site);
            }
            ("check_write", [Pointer(at), Integer(bytes)]) => {
                self.out.check_bytes(at, bytes, Mode::WRITE, site);
            }
            ("check_write_string", [Pointer(at), Integer(bytes)]) => {
                self.out.check_room_for_string(at, bytes, site);
            }
            ("check_disjoint", [Pointer(a), Integer(a_bytes), Pointer(b), Integer(b_bytes)]) => {
                self.out.check_disjoint([(a, a_bytes), (b, b_bytes)], site);
            }
            ("set_byte", [Pointer(to), Integer(index), byte]) => {
                self.out.store(&byte_at(to, index), A_BYTE, byte);
            }
            ("copy", [Pointer(to), Pointer(from), Integer(bytes)]) => {
                self.out.copy(to, from, bytes.expr.clone());
            }
            ("fill", [Pointer(to), Integer(byte), Integer(bytes)]) => {
                self.out.fill(to, bytes.expr.clone(), Content::Byte(byte.expr.clone()));
            }
            ("fill_input" | "fill_untracked", [Pointer(to), Integer(bytes)]) => {
                let choice = if name == "fill_input" { Choice::Input } else { Choice::Untracked };
                self.out.note_access(to, Part::Any, true);
                self.out.fill_arbitrary(to, bytes.expr.clone(), choice);
            }
            ("print" | "print_byte", _) if !self.options.keeps_output => {}
            ("print", [Pointer(text), Integer(bytes)]) => {
                self.print_bytes(text, bytes.expr.clone())
            }
            ("print_byte", [byte]) => {
                let text = self.out.scratch(Arc::new(Layout::Scalar(A_BYTE)), 1, span);
                self.out.store(&text, A_BYTE, byte);
                self.print_bytes(&text, 1.into());
            }
            _ => return None,
        }
        Some(())
    }

    fn print_bytes(&mut self, text: &Address, bytes: Expr) {
        self.out.compute(
            &[],
            Primitive::Print,
            text.pointer().0.into_iter().chain([bytes]).collect(),
        );
    }

    /// Any result, between the two arguments if there are any.
    pub(super) fn any_between(&mut self, call: &Call, choice: Choice) -> Option<Value> {
        let (ty, low, high) = match (self.shape(call.result), &call.arguments[..]) {
            _ if choice != Choice::Input && !call.is_used => return Some(Value::Void),
            (_, []) => return Some(self.arbitrary(call.result, choice, call.span)),
            (Shape::Integer(ty), [low, high]) => (ty, low, high),
            _ => return None,
        };
        let [low, high] = [low, high]
            .map(|bound| self.convert(bound.value.clone(), call.result, call.span).into_number());
        let chosen = self.out.choose(ty, low.range.hull(&high.range), choice);
        if !matches!((&low.expr, &high.expr), (Expr::Const(low), Expr::Const(high)) if low <= high)
        {
            self.out.assume(Cond::all([
                comparison(low.expr, Relation::Le, chosen.expr.clone()),
                comparison(chosen.expr.clone(), Relation::Le, high.expr),
            ]));
        }
        Some(Value::Integer(chosen))
    }

    /// A value of which only the truth is specified.
    pub(super) fn zero_or_other(&mut self, test: Test, call: &Call) -> Number {
        let ty = self.tree.types.int_type(call.result).unwrap_or(BIT);
        let range = Interval::between(0, ty.max());
        let (result, [no, yes]) = (self.out.temporary(range.clone()), self.out.split(test));
        let after = self.out.new_block();
        self.out.enter(no);
        self.out.assign(result, 0.into());
        self.out.jump(after);
        self.out.enter(yes);
        let other = self.out.choose(ty, Interval::between(1, ty.max()), Choice::Untracked);
        self.out.assign(result, other.expr);
        self.out.enter(after);
        Number { expr: result.into(), ty, range }
    }

    /// No object takes more than half of the addresses.
    pub(super) fn may_allocate(&mut self, bytes: &Number) -> Test {
        let most = self.out.address_type.max().div_floor(&2.into()).min(MAX_OBJECT_BYTES.into());
        let fails = self.out.choose(BIT, BIT.range(), Choice::Allocation);
        let is_small = match bytes.range.high().is_some_and(|high| *high <= most) {
            true => Cond::Bool(true),
            false => comparison(bytes.expr.clone(), Relation::Le, most),
        };
        Cond::all([comparison(fails.expr, Relation::Eq, 0), is_small]).into()
    }

    fn allocate(&mut self, name: &str, bytes: &Number, call: &Call) -> Address {
        let (storage, size) = match name {
            "alloca" => (
                Storage::Automatic(self.out.current_function()),
                self.out.stack_size(bytes.clone()),
            ),
            _ => (Storage::Heap, bytes.expr.clone()),
        };
        let site = self.out.new_object(storage, Arc::new(Layout::Bytes), call.span);
        let maker = self.expansions.first().map_or(name, |&id| &self.tree[id].name);
        self.out.program[site].name = maker.to_owned();
        let start = self.out.instance(site, size);
        if name == "allocate_zeroed" {
            self.out.fill(&start, start.size.clone(), Content::Byte(0.into()));
        }
        start
    }
}

fn byte_at(start: &Address, index: &Number) -> Address {
    start.clone().moved(Op::Add, index.clone(), Number::exactly(1))
}
