//! `abs`, the functions on bits, those of `<math.h>`, and the parsing of numbers.

use impcheck_domains::{Cond, Expr, Int, IntType, Interval, Op, Relation};

use super::meaning::Bits;
use crate::cfg::c::Lowering;
use crate::cfg::c::emit::{Emitter, Lifetime, Mode, Site};
use crate::cfg::c::expression::{Call, Operand, Place};
use crate::cfg::c::value::{BIT, Number, Shape, Value, comparison, fold, is_between};
use crate::cfg::{BitOp, Choice, Primitive, no_object};
use crate::syntax::c::typed::Type;

/// The `errno` of a result that is out of range.
const ERANGE: i32 = 34;

impl Lowering<'_> {
    pub(super) fn absolute(&mut self, call: &Call) -> Option<Value> {
        let (Shape::Integer(_), [operand]) = (self.shape(call.result), &call.arguments[..]) else {
            return None;
        };
        let number = self.convert(operand.value.clone(), call.result, call.span).into_number();
        let (ty, number) = (number.ty, self.out.atom(number));
        let negated =
            self.out.arithmetic(Op::Sub, Number::constant(0, ty), number.clone(), call.span.into());
        let range = number.range.hull(&negated.range).intersection(&Interval::at_least(0));
        Some(Value::Integer(Number { expr: fold(Op::Max, number.expr, negated.expr), ty, range }))
    }

    pub(super) fn bits(&mut self, function: Bits, call: &Call) -> Option<Value> {
        let ([Operand { value: Value::Integer(number), .. }], Shape::Integer(ty)) =
            (&call.arguments[..], self.shape(call.result))
        else {
            return None;
        };
        let (number, width) = (self.out.atom(number.clone()), number.ty.bits);
        let unsigned = IntType { bits: width, signed: false };
        let counts = |most: u8| Interval::between(0, i32::from(most));
        let compute = |out: &mut Emitter, op, operand: Number, range: Interval| {
            let target = out.temporary(range.clone());
            out.compute(
                &[target],
                Primitive::Bits(op, width),
                vec![operand.wrapped(unsigned).expr],
            );
            Number { expr: target.into(), ty, range }
        };
        let (out, one) = (&mut self.out, Number::exactly(1));
        Some(Value::Integer(match function {
            Bits::SwapBytes => compute(out, BitOp::SwapBytes, number, unsigned.range()),
            Bits::CountOnes => compute(out, BitOp::CountOnes, number, counts(width)),
            Bits::Parity => {
                compute(out, BitOp::CountOnes, number, counts(width)).apply(Op::And, one)
            }
            Bits::RedundantSigns => {
                let sign = number.clone().apply(Op::Shr, Number::exactly(i32::from(width) - 1));
                let range = Interval::between(1, i32::from(width));
                compute(out, BitOp::LeadingZeros, number.apply(Op::Xor, sign), range)
                    .apply(Op::Sub, one)
            }
            Bits::LeadingZeros | Bits::TrailingZeros | Bits::FirstSet => {
                let result = out.temporary(ty.range());
                let is_zero = |_| comparison(number.expr.clone(), Relation::Eq, 0);
                out.first_of(2, is_zero, |out, arm| {
                    let mut count = |op| compute(out, op, number.clone(), counts(width - 1));
                    let value = match (function, arm) {
                        (Bits::FirstSet, 0) => Number::exactly(0),
                        (Bits::FirstSet, _) => {
                            count(BitOp::TrailingZeros).apply(Op::Add, one.clone())
                        }
                        (Bits::LeadingZeros, 1) => count(BitOp::LeadingZeros),
                        (_, 1) => count(BitOp::TrailingZeros),
                        // gcc does not define these for zero.
                        _ => out.choose(ty, ty.range(), Choice::Untracked),
                    };
                    out.assign(result, value.expr);
                });
                Number::variable(result, ty)
            }
        }))
    }

    pub(super) fn math(&mut self, name: &'static str, call: &Call) -> Option<Value> {
        let shape @ Shape::Float(format) = self.shape(call.result) else { return None };
        let int = self.shape(Type::INT);
        let wanted: &[Shape] = match name {
            "fma" => &[shape; 3],
            "ldexp" | "scalbn" => &[shape, int],
            "frexp" => &[shape, Shape::Pointer],
            "atan2" | "copysign" | "fdim" | "fmax" | "fmin" | "fmod" | "hypot" | "nextafter"
            | "pow" | "remainder" => &[shape; 2],
            _ => &[shape],
        };
        if !call.arguments.iter().map(|operand| self.shape(operand.ty)).eq(wanted.iter().copied()) {
            return None;
        }
        let result = self.out.register(shape, None, Lifetime::Statement);
        let exponent = (name == "frexp").then(|| self.out.register(int, None, Lifetime::Statement));
        let numbers = call.arguments.iter().filter(|it| !matches!(it.value, Value::Pointer(_)));
        let targets: Vec<_> = [result].iter().chain(&exponent).map(|it| it.head()).collect();
        let arguments = numbers.flat_map(|operand| operand.value.parts()).cloned().collect();
        self.out.compute(&targets, Primitive::Math(name, format), arguments);
        if let (Some(exponent), [_, pointer]) = (exponent, &call.arguments[..]) {
            let site = Site { span: call.span, subject: pointer.span };
            let place = Place::at(pointer.value.clone().into_address(), site);
            self.write(place, Type::INT, exponent.value());
        }
        let is_exact =
            ["ceil", "copysign", "fabs", "floor", "fmax", "fmin", "frexp", "round", "trunc"];
        if !is_exact.contains(&name) {
            self.may_set_errno();
        }
        Some(result.value())
    }

    /// `strtol` or `strtod`, by the type of the result.
    pub(super) fn parse(&mut self, call: &Call) -> Option<Value> {
        let [Operand { value: Value::Pointer(text), .. }, end, base @ ..] = &call.arguments[..]
        else {
            return None;
        };
        let (site, one) = (Site::from(call.span), Number::exactly(1));
        self.out.check_bytes(text, &one, Mode::READ, site);
        let mut arguments = text.pointer().0.to_vec();
        arguments.push(text.distance_to(&text.size).expr);
        arguments.extend(base.iter().flat_map(|base| base.value.parts()).cloned());
        let (used, length) = self.out.count_of_bytes();
        let (value, is_out_of_range) = match self.shape(call.result) {
            Shape::Integer(ty) => {
                let range = Interval::between(-Int::power_of_two(64), Int::power_of_two(64));
                let parsed = self.out.temporary(range.clone());
                self.out.compute(&[parsed, used], Primitive::ParseInteger, arguments);
                let (value, fits) = self.saturated(Number { expr: parsed.into(), ty, range });
                (Value::Integer(value), !fits)
            }
            shape @ Shape::Float(format) => {
                let parsed = self.out.register(shape, None, Lifetime::Statement);
                let flag = self.out.temporary(BIT.range());
                self.out.compute(
                    &[parsed.head(), used, flag],
                    Primitive::ParseFloat(format),
                    arguments,
                );
                (parsed.value(), comparison(flag, Relation::Ne, 0))
            }
            _ => return None,
        };
        let seen = length.clone().apply(Op::Add, one.clone());
        // A number has no terminator in it. Saying so lets the analysis bound it by its string.
        let limit = seen.clone().apply(Op::Min, text.distance_to(&text.size));
        let before_end = self.out.find(text, 0.into(), limit.expr, call.span);
        self.out.assume(comparison(length.expr.clone(), Relation::Le, before_end.expr));
        self.out.check_bounds(text, &seen, &text.size, Mode::READ, site);
        let (pointer, ty) = (end.value.clone().into_address(), self.tree.types.element(end.ty)?);
        let is_wanted = comparison(pointer.object.clone(), Relation::Ne, no_object::NULL);
        self.when(is_wanted, |this| {
            let after = text.clone().moved(Op::Add, length, one);
            this.write(Place::at(pointer, site), ty, Value::Pointer(after));
        });
        if let Some(errno) = self.usage.errno {
            self.when(is_out_of_range, |this| {
                let code = Value::Integer(Number::exactly(ERANGE));
                let code = this.convert(code, this.tree[errno].ty, call.span);
                this.initialize_with(errno, code);
            });
        }
        Some(value)
    }

    /// The nearest value of the number's type, and whether it needs no cutting off. An unsigned
    /// type takes a negated value too.
    fn saturated(&mut self, number: Number) -> (Number, Cond) {
        let ty = number.ty;
        let least = if ty.signed { ty.min() } else { -ty.max() };
        let fits = is_between(&number.expr, least.clone(), ty.max());
        let result = self.out.temporary(ty.range());
        let test = |arm| match arm {
            0 => fits.clone(),
            _ => {
                Cond::all([Cond::Bool(ty.signed), comparison(number.expr.clone(), Relation::Lt, 0)])
            }
        };
        self.out.first_of(3, test, |out, arm| {
            let inside = number.clone().within(&Interval::between(least.clone(), ty.max()));
            let values: [Expr; 3] = [inside.wrapped(ty).expr, ty.min().into(), ty.max().into()];
            out.assign(result, values[arm].clone());
        });
        (Number::variable(result, ty), fits)
    }

    /// Lowers something that happens only if `cond` holds.
    pub(super) fn when(&mut self, cond: Cond, lower: impl FnOnce(&mut Self)) {
        match cond {
            Cond::Bool(false) => {}
            Cond::Bool(true) => lower(self),
            cond => {
                let [after, block] = self.out.split(cond);
                self.out.enter(block);
                self.perhaps(lower);
                self.out.enter(after);
            }
        }
    }
}
