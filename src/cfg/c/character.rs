//! The functions of `<ctype.h>`, in the "C" locale.

use impcheck_domains::{Cond, Expr, Interval, Op, Relation};

use super::arithmetic::fold;
use super::scope::Binding;
use super::value::{Number, comparison};
use super::{Lowering, Result};
use crate::cfg::Choice;
use crate::syntax::c::ast::{ExprId, ExprKind};
use crate::syntax::c::target::INT;

/// A set of characters: the first and the last of each of its ranges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Class(&'static [u8]);

impl Class {
    /// The class that the function `name` tests for.
    pub fn named(name: &str) -> Option<Class> {
        Some(Class(match name.strip_prefix("is")? {
            "alnum" => b"09AZaz",
            "alpha" => b"AZaz",
            "blank" => b"\t\t  ",
            "cntrl" => b"\0\x1F\x7F\x7F",
            "digit" => b"09",
            "graph" => b"!~",
            "lower" => b"az",
            "print" => b" ~",
            "punct" => b"!/:@[`{~",
            "space" => b"\t\r  ",
            "upper" => b"AZ",
            "xdigit" => b"09AFaf",
            _ => return None,
        }))
    }
}

fn is_between(character: &Expr, first: u8, last: u8) -> Cond {
    let bound =
        |relation, bound: u8| comparison(character.clone(), relation, i64::from(bound).into());
    Cond::all([bound(Relation::Ge, first), bound(Relation::Le, last)])
}

impl Lowering<'_> {
    /// The class that a call of `callee` tests for, unless the program gives the name a meaning.
    pub(super) fn character_class(&self, callee: ExprId) -> Option<Class> {
        let ExprKind::Name(name) = self.unit[callee].kind else { return None };
        Class::named(&self.unit.names[name]).filter(|_| {
            !self.is_in_logic
                && matches!(self.scopes.find(name), None | Some(Binding::Function))
                && self.functions.get(&name).is_none_or(|callee| callee.id.is_none())
        })
    }

    /// Only the truth of such a call is specified, and not its value.
    pub(super) fn is_in_class(&mut self, operand: ExprId, Class(ranges): Class) -> Result<Cond> {
        let character = self.character(operand)?;
        Ok(Cond::any(ranges.chunks(2).map(|range| is_between(&character, range[0], range[1]))))
    }

    /// `tolower` and `toupper`, which move the alphabet that starts at `from` to `to`.
    pub(super) fn change_case(&mut self, operand: ExprId, from: u8, to: u8) -> Result<Number> {
        let character = self.character(operand)?;
        let (result, after) = (self.temporary(INT.range()), self.builder.new_block());
        let test = |arm| match arm {
            0 => is_between(&character, from, from + 25),
            _ => comparison(character.clone(), Relation::Ge, (-1).into()),
        };
        self.first_of(3, test, after, |this, arm| {
            let value = match arm {
                0 => fold(Op::Add, character.clone(), (i64::from(to) - i64::from(from)).into()),
                1 => character.clone(),
                // glibc gives a negative `char` back as an unsigned one, and a compiler may not.
                _ => {
                    let turns = this.choose(INT, Interval::between(0, 1), Choice::Untracked).expr;
                    fold(Op::Add, character.clone(), fold(Op::Mul, turns, 256.into()))
                }
            };
            this.builder.assign(result, value);
        });
        self.builder.enter(after);
        Ok(Number::variable(result, INT))
    }

    /// The operand as a variable or a constant, since it is needed several times.
    fn character(&mut self, operand: ExprId) -> Result<Expr> {
        let value = self.value(operand)?;
        let number = self.convert_to_integer(value, INT, self.unit[operand].span)?;
        Ok(if let Expr::Var(_) = number.expr { number.expr } else { self.snapshot(number).expr })
    }
}
