//! Variables and the cells of arrays: finding them, reading them and writing them.

use std::rc::Rc;

use impcheck_domains::{Cond, Expr, IntType, Op, Relation, Var};

use super::arithmetic::fold;
use super::order::Event;
use super::scope::Binding;
use super::types::{ArrayType, Type};
use super::value::{Number, Value, comparison};
use super::{Lowering, Result, error};
use crate::cfg::{ArrayId, CheckKind, Choice};
use crate::source::Span;
use crate::syntax::c::ast::{ExprId, ExprKind, Unary};
use crate::syntax::c::target::CHAR;
use crate::syntax::c::{Symbol, unsupported};

/// What an expression designates.
#[derive(Clone, Debug)]
pub enum Place {
    Variable(Var, IntType),
    /// An index into all the cells of the array, row after row.
    Cell(ArrayId, Expr, IntType),
    /// An object whose value is not kept: a float, a pointer, or a volatile integer.
    Untracked(Type),
    /// Something that cannot be assigned to.
    Value(Value),
}

/// An array, or a row of one.
#[derive(Debug)]
pub struct Part {
    /// `None` if the cells are not tracked.
    pub array: Option<ArrayId>,
    pub ty: Rc<ArrayType>,
    /// How many indices have been applied, and what they come to as one index.
    pub level: usize,
    pub index: Expr,
}

impl Place {
    pub fn whole_array(array: Option<ArrayId>, ty: Rc<ArrayType>) -> Place {
        Place::Value(Value::Array(Rc::new(Part { array, ty, level: 0, index: 0.into() })))
    }
}

impl Lowering<'_> {
    pub(super) fn place(&mut self, id: ExprId) -> Result<Place> {
        let expr = &self.unit[id];
        match expr.kind {
            ExprKind::Name(name) => self.named(name, expr.span),
            ExprKind::Index(base, index) => match self.operands(base, index, expr.span)? {
                (Value::Array(part), Value::Integer(number)) => {
                    Ok(self.element(&part, number, expr.span, self.unit[index].span))
                }
                (Value::Integer(number), Value::Array(part)) => {
                    Ok(self.element(&part, number, expr.span, self.unit[base].span))
                }
                (Value::Arguments(depth), Value::Integer(_)) => Ok(self.argument(depth)),
                (Value::Array(_), other) => Err(other.misuse(self.unit[index].span)),
                (Value::Integer(_), _) => Err(error(self.unit[base].span, "this is not an array")),
                (other, _) => Err(other.misuse(self.unit[base].span)),
            },
            ExprKind::Unary(Unary::Dereference, operand) => match self.value(operand)? {
                Value::Arguments(depth) => Ok(self.argument(depth)),
                _ => Err(unsupported(expr.span, "pointers")),
            },
            _ => self.value(id).map(Place::Value),
        }
    }

    #[inline]
    fn named(&mut self, name: Symbol, span: Span) -> Result<Place> {
        match self.scopes.find(name) {
            Some(Binding::Object(place)) => {
                if let Place::Variable(var, _) = place {
                    self.builder.mention(*var);
                }
                Ok(place.clone())
            }
            Some(Binding::Refused(features)) => Err(unsupported(span, features)),
            Some(Binding::Function) => Err(unsupported(span, "function pointers")),
            _ => match &self.unit.names[name] {
                "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__" => {
                    Ok(Place::Value(Value::Pointer))
                }
                spelling => Err(error(span, format!("`{spelling}` is not declared"))),
            },
        }
    }

    fn argument(&mut self, depth: u8) -> Place {
        match depth {
            1 => Place::Untracked(Type::Integer(CHAR)),
            _ => Place::Value(Value::Arguments(depth - 1)),
        }
    }

    /// Each index is checked against its own dimension.
    fn element(&mut self, part: &Part, index: Number, span: Span, subject: Span) -> Place {
        let length = part.ty.lengths[part.level].clone();
        let is_inside = Cond::all([
            comparison(index.expr.clone(), Relation::Ge, 0.into()),
            comparison(index.expr.clone(), Relation::Lt, length.clone()),
        ]);
        self.check(CheckKind::Index, span, subject, is_inside);
        let index = match part.level {
            0 => index.expr,
            _ => fold(Op::Add, fold(Op::Mul, part.index.clone(), length), index.expr),
        };
        let (array, level) = (part.array, part.level + 1);
        match (array, &part.ty.element) {
            _ if level < part.ty.lengths.len() => Place::Value(Value::Array(Rc::new(Part {
                array,
                ty: Rc::clone(&part.ty),
                level,
                index,
            }))),
            (Some(array), &Type::Integer(ty)) => Place::Cell(array, index, ty),
            (_, element) => Place::Untracked(element.clone()),
        }
    }

    #[inline]
    pub(super) fn read(&mut self, place: Place, span: Span) -> Result<Value> {
        Ok(Value::Integer(match place {
            Place::Variable(var, ty) => {
                self.effects.record(Event::Read(var));
                self.before_read(var, span);
                Number::variable(var, ty)
            }
            Place::Cell(array, index, ty) => {
                self.effects.record(Event::Read(self.builder.program[array].least));
                let target = self.builder.local(None, ty.range());
                self.builder.load(target, array, index);
                Number::variable(target, ty)
            }
            Place::Untracked(ty) => return self.arbitrary(&ty, Choice::Input, span),
            Place::Value(value) => return Ok(value),
        }))
    }

    /// Stores `value`, and gives it as it was stored.
    pub(super) fn write(&mut self, place: Place, value: Value, span: Span) -> Result<Value> {
        Ok(Value::Integer(match place {
            Place::Variable(var, ty) => {
                let number = self.convert_to_integer(value, ty, span)?;
                self.effects.record(Event::Write(var));
                self.unset.note_set(var);
                match number.expr {
                    Expr::Var(chosen) if self.builder.redirect_choice(chosen, var) => {}
                    expr => self.builder.assign(var, expr),
                }
                Number { expr: var.into(), ..number }
            }
            Place::Cell(array, index, ty) => {
                let number = self.convert_to_integer(value, ty, span)?;
                self.effects.record(Event::Write(self.builder.program[array].least));
                self.builder.store(array, index, number.expr.clone());
                number
            }
            Place::Untracked(ty) => return self.convert(value, &ty, span),
            Place::Value(Value::Arguments(_)) => return Err(unsupported(span, "pointers")),
            Place::Value(_) => return Err(error(span, "this cannot be assigned to")),
        }))
    }
}
