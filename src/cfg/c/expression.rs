//! Expressions that are used for their value or their effects.

use impcheck_domains::{Int, Interval, Op};

use super::arithmetic::{Site, fold};
use super::float::Float;
use super::order::Event;
use super::place::Place;
use super::types::{Qualified, Type, promoted};
use super::value::{Number, Value};
use super::{Lowering, Result, error};
use crate::source::Span;
use crate::syntax::c::ast::{BaseType, Binary, Expr, ExprId, ExprKind, TypeName, Unary};
use crate::syntax::c::target::{INT, UNSIGNED_LONG};
use crate::syntax::c::{integer_value, unsupported};

impl Lowering<'_> {
    pub(super) fn value(&mut self, id: ExprId) -> Result<Value> {
        let Expr { kind, span } = &self.unit[id];
        match *kind {
            ExprKind::Integer(bits, ty) => {
                Ok(Value::Integer(Number::constant(integer_value(bits, ty), ty)))
            }
            ExprKind::Float(literal, bytes) => Ok(Value::Float(Float { value: literal, bytes })),
            ExprKind::Text(ref bytes) => Ok(Value::Text(bytes.len())),
            ExprKind::Name(_) | ExprKind::Index(..) | ExprKind::Unary(Unary::Dereference, _) => {
                let place = self.place(id)?;
                self.read(place, *span)
            }
            ExprKind::Unary(Unary::Not, _)
            | ExprKind::Binary(Binary::And | Binary::Or | Binary::Compare(_), ..) => {
                self.test(id).map(|test| Value::Integer(self.zero_or_one(test)))
            }
            ExprKind::Unary(Unary::Address, _) => Err(unsupported(*span, "pointers")),
            ExprKind::Unary(op, operand) => self.unary(op, operand, *span),
            ExprKind::Binary(Binary::Arithmetic(op), left, right) => {
                let site = Site { whole: *span, right: self.unit[right].span };
                let (left, right) = self.operands(left, right, *span)?;
                self.operate(op, left, right, site)
            }
            ExprKind::Binary(Binary::Comma, left, right) => {
                self.sequenced(|this| this.perform(left))?;
                self.value(right)
            }
            ExprKind::Assign(..) | ExprKind::Step { .. } | ExprKind::Block(_)
                if self.is_in_logic =>
            {
                Err(error(*span, "an ACSL assertion cannot change anything"))
            }
            ExprKind::Assign(op, target, source) => self.assignment(op, target, source, *span),
            ExprKind::Step { op, target, is_postfix } => self.step(op, target, is_postfix, *span),
            ExprKind::Conditional(test, yes, no) => self.conditional(test, yes, no),
            ExprKind::Cast(ref name, operand) => match self.type_name(name)?.ty {
                Type::Void => self.perform(operand).map(|()| Value::Void),
                ty => self.value(operand).and_then(|value| self.convert(value, &ty, *span)),
            },
            ExprKind::SizeOf(ref name) => self.size(name, false, *span),
            ExprKind::AlignOf(ref name) => self.size(name, true, *span),
            ExprKind::Call(callee, ref arguments) => {
                self.sequenced(|this| this.call(callee, arguments, *span, true))
            }
            ExprKind::Block(ref statements) => {
                self.sequenced(|this| this.statement_expression(statements))
            }
            ExprKind::Unsupported(features) => Err(unsupported(*span, features)),
        }
    }

    /// Lowers an expression whose value is not used.
    pub(super) fn perform(&mut self, id: ExprId) -> Result<()> {
        let Expr { kind, span } = &self.unit[id];
        match *kind {
            ExprKind::Step { op, target, .. } if !self.is_in_logic => {
                self.step(op, target, false, *span).map(drop)
            }
            ExprKind::Call(callee, ref arguments) => {
                self.call(callee, arguments, *span, false).map(drop)
            }
            ExprKind::Binary(Binary::Comma, left, right) => {
                self.sequenced(|this| this.perform(left))?;
                self.perform(right)
            }
            // `(void)x` silences a compiler, and reads nothing.
            ExprKind::Name(_) => self.place(id).map(drop),
            _ => self.value(id).map(drop),
        }
    }

    pub(super) fn number(&mut self, id: ExprId) -> Result<Number> {
        match self.value(id)? {
            Value::Integer(number) => Ok(number),
            other => Err(other.misuse(self.unit[id].span)),
        }
    }

    /// Two operands that C may evaluate in either order.
    #[inline]
    pub(super) fn operands(
        &mut self,
        left: ExprId,
        right: ExprId,
        span: Span,
    ) -> Result<(Value, Value)> {
        let start = self.effects.position();
        let mut left = self.value(left)?;
        let middle = self.moment();
        let right = self.value(right)?;
        self.keep_value(&mut left, middle);
        self.effects.unordered(start, middle.position, span);
        Ok((left, right))
    }

    pub(super) fn type_of(&mut self, id: ExprId) -> Result<Qualified> {
        let Expr { kind, span } = &self.unit[id];
        let (ty, has_effects) =
            self.unevaluated(|this| Ok((this.value(id)?.ty(), this.effects.has_changes())))?;
        Ok(Qualified::from(match ty {
            Type::Array(_) if matches!(kind, ExprKind::Binary(..) | ExprKind::Block(_)) => {
                Type::Pointer
            }
            // C evaluates such an operand after all.
            Type::Array(array) if has_effects && array.cells(0).as_const().is_none() => {
                return Err(unsupported(*span, "side effects in an operand of variable size"));
            }
            ty => ty,
        }))
    }

    fn size(&mut self, name: &TypeName, of_element: bool, span: Span) -> Result<Value> {
        // An attribute may have changed it.
        let is_declared = match name.specifiers.base {
            BaseType::Named(name) => self.scopes.find(name.symbol).is_some(),
            ref base => matches!(base, BaseType::Of(_) | BaseType::Like(_)),
        };
        if of_element && is_declared {
            return Err(unsupported(span, "the alignments of objects and typedefs"));
        }
        let expr = match self.type_name(name)?.ty {
            Type::Array(array) if of_element => array.element.size(span)?,
            ty => ty.size(span)?,
        };
        let range = expr.as_const().cloned().map_or(Interval::at_least(0), Interval::singleton);
        Ok(Value::Integer(Number { expr, ty: UNSIGNED_LONG, range }.wrapped(UNSIGNED_LONG)))
    }

    fn unary(&mut self, op: Unary, operand: ExprId, span: Span) -> Result<Value> {
        let number = match (op, self.value(operand)?) {
            (_, Value::Integer(number)) => Number { ty: promoted(number.ty), ..number },
            (Unary::Plus, float @ Value::Float(_)) => return Ok(float),
            (Unary::Minus, Value::Float(float)) => {
                return Ok(Value::Float(Float { value: float.value.map(|value| -value), ..float }));
            }
            (_, other) => return Err(other.misuse(span)),
        };
        let minuend = match op {
            Unary::Minus => Int::ZERO,
            Unary::Complement if number.ty.signed || self.is_in_logic => Int::MINUS_ONE,
            Unary::Complement => number.ty.max(),
            _ => return Ok(Value::Integer(number)),
        };
        let (minuend, site) =
            (Number::constant(minuend, number.ty), Site { whole: span, right: span });
        Ok(Value::Integer(self.arithmetic(Op::Sub, minuend, number, site)))
    }

    fn assignment(
        &mut self,
        op: Option<Op>,
        target: ExprId,
        source: ExprId,
        span: Span,
    ) -> Result<Value> {
        let (target_span, source_span) = (self.unit[target].span, self.unit[source].span);
        let start = self.effects.position();
        let mut place = self.target(target)?;
        let moment = self.moment();
        let (middle, mut value) = (moment.position, self.value(source)?);
        if let Place::Cell(_, index, _) = &mut place {
            self.keep(index, &Interval::ALL, moment);
        }
        if let Some(op) = op {
            let before_read = self.effects.position();
            let old = self.read(place.clone(), target_span)?;
            self.effects.unordered(middle, before_read, span);
            value = self.operate(op, old, value, Site { whole: span, right: source_span })?;
        } else if let Place::Variable(var, _) = place {
            self.effects.overwrites(middle, Event::Write(var), span);
        } else if let Place::Cell(memory, ..) = place
            // In `a[i] = a[j] = 0` the cells are meant to differ, and get the same value anyway.
            && !matches!(self.unit[source].kind, ExprKind::Assign(..))
            && let Some(write) = self.event(memory, true)
        {
            self.effects.overwrites(middle, write, span);
        }
        self.effects.unordered(start, middle, span);
        self.write(place, value, target_span)
    }

    /// `++` and `--`.
    fn step(&mut self, op: Op, target: ExprId, gives_old: bool, span: Span) -> Result<Value> {
        let place = self.place(target)?;
        let mut old = self.read(place.clone(), self.unit[target].span)?;
        // Where nothing wraps, the old value follows from the new one. A copy would hide that from
        // a domain that knows no relations.
        let is_reversible =
            matches!(place, Place::Variable(_, ty) if ty.signed && ty == promoted(ty));
        if gives_old
            && !is_reversible
            && let Value::Integer(number) = old
        {
            old = Value::Integer(self.snapshot(number));
        }
        let one = Value::Integer(Number::constant(Int::ONE, INT));
        let new = self.operate(op, old.clone(), one, Site { whole: span, right: span })?;
        let new = self.write(place, new, self.unit[target].span)?;
        Ok(match new {
            _ if !gives_old => new,
            Value::Integer(new) if is_reversible => {
                let inverse = if op == Op::Add { Op::Sub } else { Op::Add };
                Value::Integer(Number {
                    expr: fold(inverse, new.expr, 1.into()),
                    range: new.ty.range(),
                    ..new
                })
            }
            _ => old,
        })
    }
}
