//! What expressions are worth, once their effects and checks have run.

use std::slice;

use impcheck_domains::{Cond, Expr, Int, IntType, Interval, Op, Relation, Var};

use crate::cfg::{Argument, FloatFormat, MAX_OBJECT_BYTES, OFFSET, ObjectId, Pointer, no_object};
use crate::source::Span;
use crate::syntax::c::typed::{Type, TypeKind, Types};

pub const BIT: IntType = IntType { bits: 1, signed: false };
pub const BYTE: IntType = IntType { bits: 8, signed: false };
/// The type of ACSL's integers, and of the sums that lowering makes up. It never overflows.
pub const UNBOUNDED: IntType = IntType { bits: u8::MAX, signed: true };

/// All that matters of a type when a value is kept or passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Void,
    Integer(IntType),
    Float(FloatFormat),
    Pointer,
    /// A struct, a union or an array of this many bytes.
    Bytes(u64),
}

#[derive(Clone, Debug)]
pub enum Value {
    Void,
    Integer(Number),
    Float(Float),
    /// A pointer; or a struct or a union, as the checked address of its bytes.
    Pointer(Address),
}

#[derive(Clone, Debug)]
pub struct Number {
    pub expr: Expr,
    pub ty: IntType,
    /// What the types in the expression show about it. That makes many wraps and checks needless.
    pub range: Interval,
}

#[derive(Clone, Debug)]
pub struct Float {
    pub rank: Expr,
    pub format: FloatFormat,
}

/// The parts of a [`Pointer`], and what the text of its expression shows about it.
#[derive(Clone, Debug)]
pub struct Address {
    pub object: Expr,
    pub offset: Number,
    pub size: Expr,
    /// The object, if the expression names it. It is then alive.
    pub named: Option<ObjectId>,
    /// The offset at which the array member ends that this points into.
    pub member_end: Option<Expr>,
    /// The argument of a library call that this comes from.
    pub origin: Option<Span>,
}

/// The variables that hold one scalar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Register {
    Integer(Var, IntType),
    Float(Var, FloatFormat),
    Pointer(Pointer<Var>),
}

impl Shape {
    pub fn of(types: &Types, ty: Type) -> Shape {
        match types[ty] {
            TypeKind::Void | TypeKind::Function(_) => Shape::Void,
            TypeKind::Integer(ty, _) => Shape::Integer(ty),
            TypeKind::Float(format, _) => Shape::Float(format),
            TypeKind::Pointer(_) => Shape::Pointer,
            TypeKind::Array(..) | TypeKind::Record(_) | TypeKind::Unsupported { .. } => {
                Shape::Bytes(types.fixed_size(ty).unwrap_or(0))
            }
        }
    }

    pub fn is_scalar(self) -> bool {
        !matches!(self, Shape::Void | Shape::Bytes(_))
    }
}

impl Value {
    /// The typed tree has said that it is one.
    pub fn into_number(self) -> Number {
        let Value::Integer(number) = self else { unreachable!("{self:?} is no integer") };
        number
    }

    /// The typed tree has said that it is one, or a record.
    pub fn into_address(self) -> Address {
        let Value::Pointer(address) = self else { unreachable!("{self:?} is no pointer") };
        address
    }

    /// One expression for each variable of a [`Register`] that could hold it.
    pub fn parts(&self) -> impl Iterator<Item = &Expr> {
        let parts = match self {
            Value::Void => [None; 3],
            Value::Integer(Number { expr, .. }) | Value::Float(Float { rank: expr, .. }) => {
                [Some(expr), None, None]
            }
            Value::Pointer(it) => [&it.object, &it.offset.expr, &it.size].map(Some),
        };
        parts.into_iter().flatten()
    }

    pub fn mentions(&self, is_it: impl Fn(Var) -> bool) -> bool {
        let mut is_found = false;
        self.parts().for_each(|part| part.for_each_var(&mut |var| is_found |= is_it(var)));
        is_found
    }

    /// What the outside world gets from it, if it may lead to an object.
    pub fn as_argument(&self, is_const: bool) -> Option<Argument> {
        let Value::Pointer(address) = self else { return None };
        let is_nothing = address.is_in(no_object::NULL) || address.is_in(no_object::ABSOLUTE);
        (!is_nothing).then(|| Argument { pointer: address.pointer(), is_const })
    }

    pub fn is_constant(&self) -> bool {
        self.parts().all(|part| part.as_const().is_some())
    }
}

impl Number {
    pub fn constant(value: impl Into<Int>, ty: IntType) -> Number {
        let value = value.into();
        Number { range: Interval::singleton(value.clone()), expr: value.into(), ty }
    }

    /// A constant that has no type of C.
    pub fn exactly(value: impl Into<Int>) -> Number {
        Number::constant(value, UNBOUNDED)
    }

    #[inline]
    pub fn variable(var: Var, ty: IntType) -> Number {
        Number { expr: var.into(), ty, range: ty.range() }
    }

    /// The value of type `ty` that is congruent to this one.
    #[inline]
    pub fn wrapped(self, ty: IntType) -> Number {
        if ty == UNBOUNDED || self.range.fits(ty) {
            return Number { ty, ..self };
        }
        match self.expr {
            Expr::Const(value) => Number::constant(ty.wrap(&value), ty),
            expr => Number { expr: congruent(expr, ty).wrap(ty), ty, range: self.range.wrap(ty) },
        }
    }

    /// The mathematical result, with no check.
    pub fn apply(self, op: Op, right: Number) -> Number {
        let is = |number: &Number, value| number.expr.as_const() == Some(&Int::new(value));
        let range = self.range.apply(op, &right.range);
        let expr = match op {
            Op::Add | Op::Sub if is(&right, 0) => self.expr,
            Op::Mul | Op::Div(_) if is(&right, 1) => self.expr,
            Op::Add if is(&self, 0) => right.expr,
            Op::Mul if is(&self, 1) => right.expr,
            _ => fold(op, self.expr, right.expr),
        };
        Number { expr, ty: UNBOUNDED, range }
    }

    /// The same number, which a check has shown to be an index into `length` elements.
    pub fn below(self, length: &Number) -> Number {
        self.within(&Interval::new(Some(Int::ZERO), length.range.high().map(|high| high - 1)))
    }

    /// The same number, which a check has shown to lie in `range`.
    pub fn within(self, range: &Interval) -> Number {
        let both = self.range.intersection(range);
        let is_possible = both != Interval::EMPTY;
        if is_possible { Number { range: both, ..self } } else { self }
    }
}

impl Address {
    pub fn new(object: Expr, offset: Number, size: Expr) -> Address {
        Address { object, offset, size, named: None, member_end: None, origin: None }
    }

    /// The first byte of an object that the expression names.
    pub fn start_of(named: ObjectId, object: Expr, size: Expr) -> Address {
        Address { named: Some(named), ..Address::new(object, Number::constant(0, OFFSET), size) }
    }

    /// The null pointer for 0, and else an address that lies in no object.
    pub fn absolute(address: &Int) -> Address {
        let object = if address.is_zero() { no_object::NULL } else { no_object::ABSOLUTE };
        Address::new(object.into(), Number::constant(OFFSET.wrap(address), OFFSET), 0.into())
    }

    pub fn null() -> Address {
        Address::absolute(&Int::ZERO)
    }

    pub fn pointer(&self) -> Pointer {
        Pointer([self.object.clone(), self.offset.expr.clone(), self.size.clone()])
    }

    /// Whether its object is this one of [`no_object`], as a constant.
    pub fn is_in(&self, object: i64) -> bool {
        self.object == Expr::from(object)
    }

    /// Moves it by `index` times `stride` bytes. The offset stays one sum, with one wrap outside.
    pub fn moved(self, op: Op, index: Number, stride: Number) -> Address {
        let sum =
            |offset: Number, index: Number| offset.apply(op, index.apply(Op::Mul, stride.clone()));
        let mut offset = sum(self.offset.clone(), index.clone());
        if !offset.range.fits(OFFSET) {
            let bare = |it: Number| Number { expr: congruent(it.expr, OFFSET), ..it };
            offset = sum(bare(self.offset), bare(index));
        }
        Address { offset: offset.wrapped(OFFSET), ..self }
    }

    pub fn plus(self, bytes: impl Into<Int>) -> Address {
        self.moved(Op::Add, Number::exactly(bytes), Number::exactly(1))
    }

    /// The bytes from here to the offset `end`.
    pub fn distance_to(&self, end: &Expr) -> Number {
        let range = match end {
            Expr::Const(end) => Interval::singleton(end.clone()),
            _ if *end == self.size => Interval::between(0, MAX_OBJECT_BYTES),
            _ => OFFSET.range(),
        };
        Number { expr: end.clone(), ty: UNBOUNDED, range }.apply(Op::Sub, self.offset.clone())
    }
}

impl Register {
    pub fn vars(&self) -> &[Var] {
        match self {
            Register::Integer(var, _) | Register::Float(var, _) => slice::from_ref(var),
            Register::Pointer(pointer) => &pointer.0,
        }
    }

    /// The variable that has the name.
    pub fn head(&self) -> Var {
        self.vars()[0]
    }

    #[inline]
    pub fn value(self) -> Value {
        match self {
            Register::Integer(var, ty) => Value::Integer(Number::variable(var, ty)),
            Register::Float(var, format) => Value::Float(Float { rank: var.into(), format }),
            Register::Pointer(Pointer([object, offset, size])) => Value::Pointer(Address::new(
                object.into(),
                Number::variable(offset, OFFSET),
                size.into(),
            )),
        }
    }
}

/// `left op right`, which is folded if both are constants.
pub fn fold(op: Op, left: Expr, right: Expr) -> Expr {
    let folded = left.as_const().zip(right.as_const()).and_then(|(a, b)| op.apply(a, b));
    folded.map_or_else(|| Expr::binary(op, left, right), Expr::Const)
}

/// `expr` without a wrap that makes no difference modulo the size of `ty`.
pub fn congruent(expr: Expr, ty: IntType) -> Expr {
    match expr {
        Expr::Wrap(inner, operand) if inner.bits >= ty.bits => (*operand).clone(),
        expr => expr,
    }
}

/// A comparison, which is folded if both sides are constants.
pub fn comparison(left: impl Into<Expr>, relation: Relation, right: impl Into<Expr>) -> Cond {
    match (left.into(), right.into()) {
        (Expr::Const(a), Expr::Const(b)) => Cond::Bool(relation.holds(&a, &b)),
        (left, right) => Cond::compare(left, relation, right),
    }
}

/// `low <= value && value <= high`
pub fn is_between(value: &Expr, low: impl Into<Expr>, high: impl Into<Expr>) -> Cond {
    Cond::all([
        comparison(value.clone(), Relation::Ge, low),
        comparison(value.clone(), Relation::Le, high),
    ])
}
