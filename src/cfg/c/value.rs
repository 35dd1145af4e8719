//! The values of expressions, and conversions between types.

use std::rc::Rc;

use impcheck_domains::{Cond, Expr, Int, IntType, Interval, Relation, Var};

use super::float::Float;
use super::place::{Memory, Part};
use super::types::{ArrayType, Type};
use super::{Lowering, Result, error};
use crate::cfg::Choice;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::c::target::{BOOL, CHAR};
use crate::syntax::c::unsupported;

#[derive(Clone, Debug)]
pub enum Value {
    Void,
    Integer(Number),
    Float(Float),
    /// A string literal of this length. It can be handed on, like any other pointer.
    Text(usize),
    /// A pointer to nothing that is tracked. It can be handed on, and no more.
    Pointer,
    /// What a library function returns that may point into an array. It can only be tested.
    Alias,
    /// `argv`, or a part of it that is this many indices away from a character.
    Arguments(u8),
    Array(Rc<Part>),
}

/// The value of an integer expression, once its effects and checks have run.
#[derive(Clone, Debug)]
pub struct Number {
    pub expr: Expr,
    pub ty: IntType,
    /// What the types in the expression show about it. That makes many wraps and checks needless.
    pub range: Interval,
}

impl Number {
    pub fn constant(value: Int, ty: IntType) -> Number {
        Number { range: Interval::singleton(value.clone()), expr: value.into(), ty }
    }

    #[inline]
    pub fn variable(var: Var, ty: IntType) -> Number {
        Number { expr: var.into(), ty, range: ty.range() }
    }

    /// The value of type `ty` that is congruent to this one.
    #[inline]
    pub fn wrapped(self, ty: IntType) -> Number {
        if self.range.fits(ty) {
            return Number { ty, ..self };
        }
        match self.expr {
            Expr::Const(value) => Number::constant(ty.wrap(&value), ty),
            expr => Number { expr: congruent(expr, ty).wrap(ty), ty, range: self.range.wrap(ty) },
        }
    }
}

/// `expr` without a wrap that makes no difference modulo the size of `ty`.
pub fn congruent(expr: Expr, ty: IntType) -> Expr {
    match expr {
        Expr::Wrap(inner, operand) if inner.bits >= ty.bits => (*operand).clone(),
        expr => expr,
    }
}

/// A comparison, which is folded if both sides are constants.
pub fn comparison(left: Expr, relation: Relation, right: Expr) -> Cond {
    match (&left, &right) {
        (Expr::Const(a), Expr::Const(b)) => Cond::Bool(relation.holds(a, b)),
        _ => Cond::compare(left, relation, right),
    }
}

impl Value {
    pub fn ty(&self) -> Type {
        let array = |element, lengths| {
            Type::Array(Rc::new(ArrayType { element, lengths, is_complete: true }))
        };
        match self {
            Value::Void => Type::Void,
            Value::Integer(number) => Type::Integer(number.ty),
            Value::Float(float) => Type::Float { bytes: float.bytes },
            Value::Text(length) => array(Type::Integer(CHAR), vec![Int::from(length + 1).into()]),
            Value::Pointer | Value::Alias | Value::Arguments(_) => Type::Pointer,
            Value::Array(part) if part.level == 0 && matches!(part.memory, Memory::Borrowed(_)) => {
                Type::Pointer
            }
            Value::Array(part) => {
                array(part.ty.element.clone(), part.ty.lengths[part.level..].to_vec())
            }
        }
    }

    /// Why this cannot be used as an integer.
    pub fn misuse(&self, span: Span) -> Box<Diagnostic> {
        match self {
            Value::Void => error(span, "this has no value"),
            Value::Integer(_) | Value::Float(_) => error(span, "this must be an integer"),
            _ => unsupported(span, "pointers"),
        }
    }
}

impl Lowering<'_> {
    /// Converts as an assignment or a cast does.
    pub(super) fn convert(&mut self, value: Value, ty: &Type, span: Span) -> Result<Value> {
        Ok(match (ty, value) {
            (Type::Void, _) => Value::Void,
            (&Type::Integer(ty), value) => {
                Value::Integer(self.convert_to_integer(value, ty, span)?)
            }
            (&Type::Float { bytes }, value) => {
                Value::Float(Float::of(&value, bytes).ok_or_else(|| value.misuse(span))?)
            }
            (Type::Pointer, Value::Text(_) | Value::Pointer | Value::Arguments(_)) => {
                Value::Pointer
            }
            (Type::Pointer, Value::Integer(null)) if null.expr == Expr::from(0) => Value::Pointer,
            (Type::Pointer, Value::Array(part)) => {
                self.escape(&part, span).map(|()| Value::Pointer)?
            }
            (Type::Pointer, _) => return Err(unsupported(span, "pointers")),
            (Type::Unsupported(features), _) => return Err(unsupported(span, features)),
            _ => return Err(error(span, "no value can be converted to an array or a function")),
        })
    }

    #[inline]
    pub(super) fn convert_to_integer(
        &mut self,
        value: Value,
        ty: IntType,
        span: Span,
    ) -> Result<Number> {
        Ok(match value {
            Value::Integer(number) if ty != BOOL || number.range.fits(BOOL) => number.wrapped(ty),
            value if ty == BOOL => {
                let test = self.truth(value, span)?;
                Number { ty, ..self.zero_or_one(test) }
            }
            Value::Float(float) => match float.truncated() {
                Some(value) if ty.contains(&value) => Number::constant(value, ty),
                _ => self.choose(ty, ty.range(), Choice::Untracked),
            },
            value => return Err(value.misuse(span)),
        })
    }

    /// Any number in `range`.
    pub(super) fn choose(&mut self, ty: IntType, range: Interval, choice: Choice) -> Number {
        let var = self.builder.local(None, range.clone());
        self.builder.havoc(var, choice);
        Number { expr: var.into(), ty, range }
    }

    /// Says that a run proves nothing about the real program from here on.
    pub(super) fn lose_track(&mut self) {
        self.choose(BOOL, BOOL.range(), Choice::Untracked);
    }

    /// Any value of a type.
    pub(super) fn arbitrary(&mut self, ty: &Type, choice: Choice, span: Span) -> Result<Value> {
        Ok(match *ty {
            Type::Integer(ty) => Value::Integer(self.choose(ty, ty.range(), choice)),
            Type::Float { bytes } => Value::Float(Float::unknown(bytes)),
            Type::Void => Value::Void,
            Type::Unsupported(features) => return Err(unsupported(span, features)),
            Type::Pointer | Type::Array(_) | Type::Function(_) => Value::Pointer,
        })
    }

    /// The value that `number` has now, whatever is assigned later.
    pub(super) fn snapshot(&mut self, number: Number) -> Number {
        if number.expr.as_const().is_some() {
            return number;
        }
        let var = self.builder.local(None, number.range.clone());
        self.builder.assign(var, number.expr);
        Number { expr: var.into(), ..number }
    }
}
