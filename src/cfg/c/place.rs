//! Variables and the cells of arrays: finding them, reading them and writing them.

use std::rc::Rc;

use impcheck_domains::{Cond, Expr, IntType, Op, Relation, Var};

use super::arithmetic::fold;
use super::loan::Loan;
use super::order::Event;
use super::scope::Binding;
use super::types::{ArrayType, Type};
use super::value::{Number, Value, comparison};
use super::{Lowering, Result, error};
use crate::cfg::{ArrayId, CheckKind, Choice};
use crate::source::Span;
use crate::syntax::c::ast::{Derivation, ExprId, ExprKind, TypeName, Unary};
use crate::syntax::c::target::{CHAR, INT};
use crate::syntax::c::{Symbol, unsupported};

/// What an expression designates.
#[derive(Clone, Debug)]
pub enum Place {
    Variable(Var, IntType),
    /// An index into all the cells of the array, row after row.
    Cell(Memory, Expr, IntType),
    /// An object whose value is not kept: a float, a pointer, or a volatile integer.
    Untracked(Type),
    /// An integer that has a value, which is not modelled: `errno`, or a character of `argv`.
    Hidden(IntType),
    /// Something that cannot be assigned to.
    Value(Value),
}

/// Where the cells of an array are.
#[derive(Clone, Copy, Debug)]
pub enum Memory {
    Tracked(ArrayId),
    /// In the array that was passed for this parameter.
    Borrowed(Loan),
    Untracked,
}

/// An array, or a row of one.
#[derive(Clone, Debug)]
pub struct Part {
    pub memory: Memory,
    pub ty: Rc<ArrayType>,
    /// How many indices have been applied.
    pub level: usize,
    /// The index of its first cell.
    pub start: Expr,
}

/// What is done to the cells of an array.
#[derive(Clone)]
pub enum Access {
    Load(Var, Expr),
    /// An index and a value.
    Store(Expr, Expr),
    /// Any of them may get any value.
    Overwrite,
}

impl Place {
    pub fn whole_array(memory: Memory, ty: Rc<ArrayType>) -> Place {
        Place::Value(Value::Array(Rc::new(Part { memory, ty, level: 0, start: 0.into() })))
    }
}

impl Lowering<'_> {
    pub(super) fn place(&mut self, id: ExprId) -> Result<Place> {
        let place = self.target(id)?;
        if let Place::Variable(var, _) = place {
            self.builder.note_use(var);
        }
        Ok(place)
    }

    /// A place whose old value is of no use.
    #[inline]
    pub(super) fn target(&mut self, id: ExprId) -> Result<Place> {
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
                (Value::Text(_), Value::Integer(number))
                    if let Some(part) = self.literal_array(base) =>
                {
                    self.statics.want_literal(part.memory);
                    Ok(self.element(&part, number, expr.span, self.unit[index].span))
                }
                (Value::Arguments(depth), Value::Integer(_)) => Ok(self.argument(depth)),
                (Value::Array(_), other) => Err(other.misuse(self.unit[index].span)),
                (Value::Integer(_), _) => Err(error(self.unit[base].span, "this is not an array")),
                (other, _) => Err(other.misuse(self.unit[base].span)),
            },
            ExprKind::Unary(Unary::Dereference, operand)
                if let ExprKind::Cast(ref name, address) = self.unit[operand].kind =>
            {
                self.register(name, address, expr.span).map(Place::Untracked)
            }
            ExprKind::Unary(Unary::Dereference, operand) => match self.value(operand)? {
                Value::Arguments(depth) => Ok(self.argument(depth)),
                Value::Array(part) => {
                    Ok(self.element(&part, Number::constant(0.into(), INT), expr.span, expr.span))
                }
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
                    let name = self.frame.id.map_or("", |id| &self.builder.program[id].name);
                    Ok(Place::Value(Value::Text(name.len())))
                }
                // The library may set it at any time.
                "errno" => Ok(Place::Hidden(INT)),
                word @ ("true" | "false") => Ok(Place::Value(Value::Integer(Number::constant(
                    i32::from(word == "true").into(),
                    INT,
                )))),
                spelling => Err(error(span, format!("`{spelling}` is not declared"))),
            },
        }
    }

    /// The type of the device register that `(volatile T *)ADDRESS` leads to. Any other cast is refused.
    fn register(&mut self, name: &TypeName, address: ExprId, span: Span) -> Result<Type> {
        let refusal = || unsupported(span, "pointers");
        let [Derivation::Pointer] = name.declarator.derivations[..] else { return Err(refusal()) };
        let target = self.base_type(&name.specifiers)?;
        let is_register = target.is_volatile && matches!(target.ty, Type::Integer(_));
        if is_register && self.constant(address).is_ok() { Ok(target.ty) } else { Err(refusal()) }
    }

    fn argument(&mut self, depth: u8) -> Place {
        match depth {
            1 => Place::Hidden(CHAR),
            _ => Place::Value(Value::Arguments(depth - 1)),
        }
    }

    /// Each index is checked against its own dimension.
    fn element(&mut self, part: &Part, index: Number, span: Span, subject: Span) -> Place {
        let length = part.ty.lengths[part.level].clone();
        let is_inside = Cond::all([
            comparison(index.expr.clone(), Relation::Ge, 0.into()),
            comparison(index.expr.clone(), Relation::Lt, length),
        ]);
        self.check(CheckKind::Index, span, subject, is_inside);
        let level = part.level + 1;
        let is_cell = level == part.ty.lengths.len();
        let offset =
            if is_cell { index.expr } else { fold(Op::Mul, index.expr, part.ty.cells(level)) };
        let start = if part.start == Expr::from(0) {
            offset
        } else {
            fold(Op::Add, part.start.clone(), offset)
        };
        match part.ty.element {
            _ if !is_cell => {
                Place::Value(Value::Array(Rc::new(Part { level, start, ..part.clone() })))
            }
            Type::Integer(ty) => Place::Cell(part.memory, start, ty),
            ref element => Place::Untracked(element.clone()),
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
            Place::Cell(Memory::Untracked, _, ty) => self.choose(ty, ty.range(), Choice::Input),
            Place::Cell(memory, index, ty) => {
                let target = self.temporary(ty.range());
                self.access(memory, Access::Load(target, index), span);
                Number::variable(target, ty)
            }
            Place::Hidden(ty) => self.choose(ty, ty.range(), Choice::Untracked),
            Place::Untracked(ty) => return self.arbitrary(&ty, Choice::Input, span),
            Place::Value(value) => return Ok(value),
        }))
    }

    pub(super) fn access(&mut self, memory: Memory, access: Access, span: Span) {
        if let Some(event) = self.event(memory, !matches!(access, Access::Load(..))) {
            self.effects.record(event);
        }
        match memory {
            Memory::Tracked(array) => self.access_array(array, access),
            Memory::Borrowed(loan) => self.leave_gap(loan, access, span),
            Memory::Untracked => {}
        }
    }

    /// What an access to `memory` is to the order of evaluation.
    pub(super) fn event(&self, memory: Memory, is_write: bool) -> Option<Event> {
        match memory {
            Memory::Tracked(array) => {
                let least = self.builder.program[array].least;
                Some(if is_write { Event::Write(least) } else { Event::Read(least) })
            }
            Memory::Borrowed(loan) => Some(Event::Through { loan, is_write }),
            Memory::Untracked => None,
        }
    }

    pub(super) fn access_array(&mut self, array: ArrayId, access: Access) {
        match access {
            Access::Load(target, index) => self.builder.load(target, array, index),
            Access::Store(index, value) => self.builder.store(array, index, value),
            Access::Overwrite => {
                let range = self.builder.program[array].range.clone();
                self.builder.create_array(array, false, &range);
            }
        }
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
            Place::Cell(memory, index, ty) => {
                let number = self.convert_to_integer(value, ty, span)?;
                self.access(memory, Access::Store(index, number.expr.clone()), span);
                number
            }
            Place::Hidden(ty) => self.convert_to_integer(value, ty, span)?,
            Place::Untracked(ty) => return self.convert(value, &ty, span),
            Place::Value(value) if matches!(value.ty(), Type::Pointer) => {
                return Err(unsupported(span, "pointers"));
            }
            Place::Value(_) => return Err(error(span, "this cannot be assigned to")),
        }))
    }
}
