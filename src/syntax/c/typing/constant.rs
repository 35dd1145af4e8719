//! Constant expressions. As in gcc, a signed overflow in one wraps.

use std::cmp::Ordering;

use impcheck_domains::{Int, IntType, Op, Relation, Rounding};

use super::{Result, Typer, error};
use crate::syntax::c::ast;
use crate::syntax::c::float::Float;
use crate::syntax::c::typed::{
    Base, Callee, Expr, ExprId, ExprKind, Storage, Type, TypeKind, Unary,
};

#[derive(Clone, Debug)]
pub enum Constant {
    Integer(Int),
    Float(Float),
    /// With an offset in bytes. It may have an integer type, unless it is absolute.
    Address(Base, Int),
}

/// Why an expression has no value before the program runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Obstacle {
    Variable,
    /// It may have one for gcc.
    Unmodelled,
}

pub type Evaluated<T> = std::result::Result<T, Obstacle>;

impl Constant {
    fn is_true(&self) -> bool {
        match self {
            Constant::Integer(value) | Constant::Address(Base::Absolute, value) => !value.is_zero(),
            Constant::Float(value) => !value.is_zero(),
            Constant::Address(..) => true,
        }
    }

    fn truth(holds: bool) -> Constant {
        Constant::Integer(i32::from(holds).into())
    }
}

impl Typer<'_> {
    pub(super) fn integer_constant(&mut self, id: ast::ExprId) -> Result<Int> {
        let value = self.integer_value(id)?;
        self.evaluate_integer(value)
            .map_err(|_| error(self.unit[id].span, "this must be an integer constant"))
    }

    /// An integer constant that is not negative. One of 2^63 or more gives `i64::MAX`.
    pub(super) fn natural(&mut self, id: ast::ExprId) -> Result<u64> {
        match self.integer_constant(id)? {
            value if value.is_negative() => {
                Err(error(self.unit[id].span, "this cannot be negative"))
            }
            value => Ok(value.to_i64().unwrap_or(i64::MAX).cast_unsigned()),
        }
    }

    /// Whether a constant condition holds, if we can tell.
    pub(super) fn constant_truth(&self, id: ExprId) -> Result<Option<bool>> {
        match self.evaluate(id) {
            Ok(value) => Ok(Some(value.is_true())),
            Err(Obstacle::Unmodelled) => Ok(None),
            Err(Obstacle::Variable) => {
                Err(error(self.program[id].span, "this must be an integer constant"))
            }
        }
    }

    /// The literal that a scalar in the initializer of a static object stands for.
    pub(super) fn folded(&mut self, id: ExprId) -> Result<ExprId> {
        let Expr { kind, ty, span } = self.program[id];
        if let ExprKind::Integer(_) | ExprKind::Float(_) = kind {
            return Ok(id);
        }
        match self.evaluate(id) {
            Ok(Constant::Integer(value)) => Ok(self.integer(value, ty, span)),
            Ok(Constant::Float(value)) => Ok(self.float(value, ty, span)),
            Ok(Constant::Address(base, offset)) if self.is_lasting(base) => {
                Ok(self.address(base, offset, ty, span))
            }
            Err(Obstacle::Unmodelled) => {
                let nothing = self.program.add_list(&[]);
                Ok(self.program.add(ExprKind::Unsupported(nothing), ty, span))
            }
            _ => Err(error(span, "the initializer of a static object must be constant")),
        }
    }

    fn is_lasting(&self, base: Base) -> bool {
        !matches!(base, Base::Object(object) if self.program[object].storage == Storage::Automatic)
    }

    fn evaluate_integer(&self, id: ExprId) -> Evaluated<Int> {
        match self.evaluate(id)? {
            Constant::Integer(value) => Ok(value),
            _ => Err(Obstacle::Variable),
        }
    }

    pub(super) fn evaluate(&self, id: ExprId) -> Evaluated<Constant> {
        let Expr { kind, ty, .. } = self.program[id];
        let holds = |id| self.evaluate(id).map(|value| value.is_true());
        Ok(match kind {
            _ if self.program.types.unsupported(ty).is_some() => return Err(Obstacle::Unmodelled),
            ExprKind::Integer(value) => Constant::Integer(self.program[value].clone()),
            ExprKind::Float(bits) => match self.program.types[ty] {
                TypeKind::Float(format, _) => {
                    Constant::Float(Float { format, bits: self.program[bits] })
                }
                _ => unreachable!("a float has a floating type"),
            },
            ExprKind::Address(base, offset) => {
                Constant::Address(base, self.program[offset].clone())
            }
            ExprKind::AddressOf(place) | ExprKind::Decay(place) => {
                let (base, offset) = self.locate(place)?;
                Constant::Address(base, offset)
            }
            ExprKind::Load(place) => self.load(place)?,
            ExprKind::Convert(operand) => self.converted(self.evaluate(operand)?, ty)?,
            ExprKind::Unary(Unary::Not, operand) => Constant::truth(!holds(operand)?),
            ExprKind::Unary(op, operand) => match (op, self.evaluate(operand)?) {
                (Unary::Minus, Constant::Integer(value)) => {
                    self.converted(Constant::Integer(-value), ty)?
                }
                (_, Constant::Integer(value)) => {
                    self.converted(Constant::Integer(-value - 1), ty)?
                }
                (_, Constant::Float(value)) => Constant::Float(value.negated()),
                (_, Constant::Address(..)) => return Err(Obstacle::Variable),
            },
            ExprKind::Arithmetic(op, a, b) => {
                self.operate(op, self.evaluate(a)?, self.evaluate(b)?, ty)?
            }
            ExprKind::Offset(op, pointer, count) => {
                let start = self.evaluate(pointer)?;
                let bytes = self.evaluate_integer(count)? * &self.fixed_stride(pointer)?;
                self.operate(op, start, Constant::Integer(bytes), ty)?
            }
            ExprKind::Difference(a, b) => {
                let bytes = self.operate(Op::Sub, self.evaluate(a)?, self.evaluate(b)?, ty)?;
                let stride = Constant::Integer(self.fixed_stride(a)?);
                self.operate(Op::Div(Rounding::Truncate), bytes, stride, ty)?
            }
            ExprKind::Compare(relation, a, b) => {
                Constant::truth(compare(relation, self.evaluate(a)?, self.evaluate(b)?)?)
            }
            ExprKind::And(a, b) => Constant::truth(holds(a)? && holds(b)?),
            ExprKind::Or(a, b) => Constant::truth(holds(a)? || holds(b)?),
            ExprKind::Conditional(test, yes, no) => {
                self.evaluate(if holds(test)? { yes } else { no })?
            }
            ExprKind::Call(Callee::Direct(function), arguments) => {
                self.fold_call(function, &self.program[arguments], ty)?
            }
            ExprKind::Unsupported(_) => return Err(Obstacle::Unmodelled),
            _ => return Err(Obstacle::Variable),
        })
    }

    fn fixed_stride(&self, id: ExprId) -> Evaluated<Int> {
        let stride = self.program.stride(id);
        stride.lengths.is_empty().then(|| stride.bytes.into()).ok_or(Obstacle::Variable)
    }

    /// The address of a place.
    pub(super) fn locate(&self, place: ExprId) -> Evaluated<(Base, Int)> {
        let (whole, offset) = match self.program[place].kind {
            ExprKind::Object(object) => return Ok((Base::Object(object), Int::ZERO)),
            ExprKind::Dereference(pointer) => match self.evaluate(pointer)? {
                Constant::Address(base, offset) => return Ok((base, offset)),
                _ => return Err(Obstacle::Variable),
            },
            ExprKind::Index(array, index) => {
                (array, self.evaluate_integer(index)? * &self.fixed_stride(array)?)
            }
            ExprKind::Member(whole, field) if !self.program[field].is_bit_field => {
                (whole, (self.program[field].bit_offset / 8).into())
            }
            _ => return Err(Obstacle::Variable),
        };
        self.locate(whole).map(|(base, start)| (base, start + &offset))
    }

    pub(super) fn converted(&self, value: Constant, ty: Type) -> Evaluated<Constant> {
        use Constant::{Address, Integer};
        let addresses = self.target.int_type(self.target.size_t);
        Ok(match (value, &self.program.types[ty]) {
            (value, _) if ty == Type::BOOL => Constant::truth(value.is_true()),
            (Integer(value) | Address(Base::Absolute, value), TypeKind::Integer(values, _)) => {
                Integer(values.wrap(&value))
            }
            (Integer(value) | Address(Base::Absolute, value), TypeKind::Pointer(_)) => {
                Address(Base::Absolute, addresses.wrap(&value))
            }
            (Integer(value), &TypeKind::Float(format, _)) => {
                Constant::Float(Float::from_integer(&value, format))
            }
            (Constant::Float(value), &TypeKind::Float(format, _)) => {
                Constant::Float(value.resized(format))
            }
            (Constant::Float(value), &TypeKind::Integer(values, _)) => {
                Integer(value.to_integer(values))
            }
            (Address(base, offset), TypeKind::Pointer(_)) => {
                Address(base, IntType { signed: true, ..addresses }.wrap(&offset))
            }
            (Address(base, offset), TypeKind::Integer(values, _))
                if values.bits == addresses.bits =>
            {
                Address(base, IntType { signed: true, ..addresses }.wrap(&offset))
            }
            // Firmware for a 32-bit machine does this, and may be read for another target.
            (Address(..), TypeKind::Integer(..)) => return Err(Obstacle::Unmodelled),
            _ => return Err(Obstacle::Variable),
        })
    }

    fn operate(&self, op: Op, a: Constant, b: Constant, ty: Type) -> Evaluated<Constant> {
        use Constant::{Address, Integer};
        let apply = |a: &Int, b: &Int| op.apply(a, b).ok_or(Obstacle::Variable);
        let exact = match (op, a, b) {
            (_, Integer(a), Integer(b)) => Integer(apply(&a, &b)?),
            (_, Constant::Float(a), Constant::Float(b)) => {
                return Ok(Constant::Float(a.apply(op, b)));
            }
            (Op::Add | Op::Sub, Address(base, a), Integer(b))
            | (Op::Add, Integer(b), Address(base, a)) => Address(base, apply(&a, &b)?),
            (Op::Sub, Address(base, a), Address(other, b)) if base == other => Integer(a - &b),
            _ => return Err(Obstacle::Unmodelled),
        };
        self.converted(exact, ty)
    }
}

fn compare(relation: Relation, a: Constant, b: Constant) -> Evaluated<bool> {
    use Constant::{Address, Integer};
    let order = match (a, b) {
        (Integer(a), Integer(b)) => Some(a.cmp(&b)),
        (Constant::Float(a), Constant::Float(b)) => a.compare(b),
        (Address(base, a), Address(other, b)) if base == other => Some(a.cmp(&b)),
        (Address(_, a), Address(_, b))
            if a.is_zero() && b.is_zero() && matches!(relation, Relation::Eq | Relation::Ne) =>
        {
            None
        }
        _ => return Err(Obstacle::Unmodelled),
    };
    let holds = |order: Ordering| relation.holds(&Int::from(order as i32), &Int::ZERO);
    Ok(order.map_or(relation == Relation::Ne, holds))
}
