//! Variables for values: making them, setting them, and giving them any value.

use std::sync::Arc;

use impcheck_domains::{Expr, IntType, Interval, Var};

use super::Emitter;
use crate::cfg::c::value::{Address, BIT, Number, Register, Shape, Value};
use crate::cfg::{Choice, Layout, Pointer, Role};
use crate::source::Span;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lifetime {
    Program,
    Call,
    /// Until the user's statement ends.
    Statement,
}

impl Emitter {
    pub fn variable(&mut self, name: Option<&str>, range: Interval, lifetime: Lifetime) -> Var {
        match lifetime {
            Lifetime::Program => self.global(name, range),
            Lifetime::Call => self.local(name, range),
            Lifetime::Statement => {
                let var = self.local(name, range);
                self.temporaries.push(var);
                var
            }
        }
    }

    /// A variable for a value that passes from one block to another, within a statement.
    pub fn temporary(&mut self, range: Interval) -> Var {
        self.variable(None, range, Lifetime::Statement)
    }

    /// The register for a record holds its address. The shape must not be `Void`.
    pub fn register(&mut self, shape: Shape, name: Option<&str>, lifetime: Lifetime) -> Register {
        match shape {
            Shape::Void => unreachable!("no variable holds nothing"),
            Shape::Integer(ty) => Register::Integer(self.variable(name, ty.range(), lifetime), ty),
            Shape::Float(format) => {
                let var = self.variable(name, format.rank_type().range(), lifetime);
                self.program[var].role = Role::Float(format);
                Register::Float(var, format)
            }
            Shape::Pointer | Shape::Bytes(_) => Register::Pointer(self.pointer(name, lifetime)),
        }
    }

    pub fn pointer(&mut self, mut name: Option<&str>, lifetime: Lifetime) -> Pointer<Var> {
        let vars = Pointer::ranges().0.map(|range| self.variable(name.take(), range, lifetime));
        let head = Role::Pointer { pointee: Arc::new(Layout::Bytes) };
        for (var, role) in vars.into_iter().zip([head, Role::PointerPart, Role::PointerPart]) {
            self.program[var].role = role;
        }
        Pointer(vars)
    }

    /// Stores a value of the register's shape, and gives the variables that this has written.
    pub fn set<'r>(&mut self, register: &'r Register, value: &Value) -> &'r [Var] {
        match (register, value) {
            (&Register::Pointer(Pointer([object, offset, size])), Value::Pointer(address)) => {
                self.assign(offset, address.offset.expr.clone());
                if address.object == Expr::Var(object) {
                    return &register.vars()[1..2];
                }
                self.assign(size, address.size.clone());
                self.assign(object, address.object.clone());
                self.known.forget_pointer(object);
            }
            _ => match value.parts().next().expect("a scalar has a value") {
                // The library may go on using a value that it has stored.
                &Expr::Var(chosen)
                    if !self.is_in_library()
                        && self.pinned != Some(chosen)
                        && self.redirect_choice(chosen, register.head()) => {}
                expr => self.assign(register.head(), expr.clone()),
            },
        }
        register.vars()
    }

    pub fn make_unset(&mut self, register: &Register) {
        register.vars().iter().for_each(|&var| self.havoc(var, Choice::Unset));
        self.known.forget_pointer(register.head());
    }

    /// Any number in `range`.
    pub fn choose(&mut self, ty: IntType, range: Interval, choice: Choice) -> Number {
        let var = self.local(None, range.clone());
        self.havoc(var, choice);
        Number { expr: var.into(), ty, range }
    }

    /// Says that a run proves nothing about the real program from here on.
    pub fn lose_track(&mut self) {
        self.choose(BIT, BIT.range(), Choice::Untracked);
    }

    /// Any scalar, or nothing. Only integers are inputs.
    pub fn arbitrary(&mut self, shape: Shape, choice: Choice, span: Span) -> Value {
        match shape {
            Shape::Void => Value::Void,
            Shape::Integer(ty) => Value::Integer(self.choose(ty, ty.range(), choice)),
            Shape::Float(_) => {
                let register = self.register(shape, None, Lifetime::Call);
                let choice = if choice == Choice::Input { Choice::Unlisted } else { choice };
                self.havoc(register.head(), choice);
                register.value()
            }
            Shape::Pointer | Shape::Bytes(_) => Value::Pointer(self.outside_pointer(span)),
        }
    }

    /// The value that `number` has now, whatever is assigned later.
    pub fn snapshot(&mut self, number: Number) -> Number {
        if number.expr.as_const().is_some() {
            return number;
        }
        let var = self.local(None, number.range.clone());
        self.assign(var, number.expr);
        Number { expr: var.into(), ..number }
    }

    /// `number` as a variable or a constant, since it is needed several times.
    pub fn atom(&mut self, number: Number) -> Number {
        if let Expr::Var(_) = number.expr { number } else { self.snapshot(number) }
    }

    /// The same value, in variables that nothing else assigns.
    pub fn copy_of(&mut self, value: Value) -> Value {
        let shape = match value {
            Value::Void => return value,
            _ if value.is_constant() => return value,
            Value::Integer(number) => {
                let var = self.temporary(number.range.clone());
                self.assign(var, number.expr);
                return Value::Integer(Number { expr: var.into(), ..number });
            }
            Value::Float(ref float) => Shape::Float(float.format),
            Value::Pointer(_) => Shape::Pointer,
        };
        let register = self.register(shape, None, Lifetime::Statement);
        self.set(&register, &value);
        match (register.value(), value) {
            (Value::Pointer(copy), Value::Pointer(Address { origin, .. })) => {
                Value::Pointer(Address { origin, ..copy })
            }
            (copy, _) => copy,
        }
    }
}
