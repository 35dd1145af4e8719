//! Conditions on integer expressions: guards, checks and invariants.

use std::ops::Not;
use std::sync::Arc;

use crate::{Expr, Int, IntType, Var};

/// A comparison of two integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    /// `==`
    Eq,
    /// `!=`
    Ne,
    /// `<`
    Lt,
    /// `<=`
    Le,
    /// `>`
    Gt,
    /// `>=`
    Ge,
}

impl Relation {
    /// Whether `a` stands in this relation to `b`.
    #[inline]
    pub fn holds(self, a: &Int, b: &Int) -> bool {
        match self {
            Relation::Eq => a == b,
            Relation::Ne => a != b,
            Relation::Lt => a < b,
            Relation::Le => a <= b,
            Relation::Gt => a > b,
            Relation::Ge => a >= b,
        }
    }

    /// The relation that holds exactly when this one does not.
    #[inline]
    pub fn negated(self) -> Relation {
        match self {
            Relation::Eq => Relation::Ne,
            Relation::Ne => Relation::Eq,
            Relation::Lt => Relation::Ge,
            Relation::Le => Relation::Gt,
            Relation::Gt => Relation::Le,
            Relation::Ge => Relation::Lt,
        }
    }

    /// The same relation with its operands exchanged.
    #[inline]
    pub fn flipped(self) -> Relation {
        match self {
            Relation::Eq | Relation::Ne => self,
            Relation::Lt => Relation::Gt,
            Relation::Le => Relation::Ge,
            Relation::Gt => Relation::Lt,
            Relation::Ge => Relation::Le,
        }
    }

    /// The operator as C spells it.
    pub fn symbol(self) -> &'static str {
        match self {
            Relation::Eq => "==",
            Relation::Ne => "!=",
            Relation::Lt => "<",
            Relation::Le => "<=",
            Relation::Gt => ">",
            Relation::Ge => ">=",
        }
    }
}

/// A condition with no side effect. Connectives evaluate from left to right and stop early.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Cond {
    /// `true` or `false`.
    Bool(bool),
    /// A comparison.
    Compare(Relation, Arc<[Expr; 2]>),
    /// The operand lies in the range of a type.
    Fits(IntType, Arc<Expr>),
    /// Negation.
    Not(Arc<Cond>),
    /// Conjunction.
    All(Arc<[Cond]>),
    /// Disjunction.
    Any(Arc<[Cond]>),
}

impl Cond {
    /// `left relation right`
    pub fn compare(left: impl Into<Expr>, relation: Relation, right: impl Into<Expr>) -> Cond {
        Cond::Compare(relation, Arc::new([left.into(), right.into()]))
    }

    /// `value` lies in the range of `ty`.
    pub fn fits(value: Expr, ty: IntType) -> Cond {
        Cond::Fits(ty, Arc::new(value))
    }

    /// The conjunction of `parts`, flattened and with literals folded.
    pub fn all(parts: impl IntoIterator<Item = Cond>) -> Cond {
        Cond::connect(true, parts)
    }

    /// The disjunction of `parts`, flattened and with literals folded.
    pub fn any(parts: impl IntoIterator<Item = Cond>) -> Cond {
        Cond::connect(false, parts)
    }

    /// `neutral` is the value of the connective on no parts: true for and, false for or.
    fn connect(neutral: bool, parts: impl IntoIterator<Item = Cond>) -> Cond {
        let mut kept = Vec::new();
        for part in parts {
            match (part, neutral) {
                (Cond::Bool(value), _) if value == neutral => {}
                (Cond::Bool(value), _) => return Cond::Bool(value),
                (Cond::All(inner), true) | (Cond::Any(inner), false) => {
                    kept.extend(inner.iter().cloned());
                }
                (part, _) => kept.push(part),
            }
        }
        match kept.len() {
            0 | 1 => kept.pop().unwrap_or(Cond::Bool(neutral)),
            _ if neutral => Cond::All(kept.into()),
            _ => Cond::Any(kept.into()),
        }
    }

    /// The parts of a conjunction; any other condition is its own only part, and `true` has none.
    pub fn conjuncts(&self) -> &[Cond] {
        match self {
            Cond::Bool(true) => &[],
            Cond::All(parts) => parts,
            _ => std::slice::from_ref(self),
        }
    }

    /// The truth value, unless an operand that is needed has no value.
    pub fn eval(&self, read: &mut impl FnMut(Var) -> Int) -> Option<bool> {
        match self {
            Cond::Bool(value) => Some(*value),
            Cond::Compare(relation, sides) => {
                Some(relation.holds(&sides[0].eval(read)?, &sides[1].eval(read)?))
            }
            Cond::Fits(ty, value) => Some(ty.contains(&value.eval(read)?)),
            Cond::Not(inner) => inner.eval(read).map(bool::not),
            Cond::All(parts) | Cond::Any(parts) => {
                let neutral = matches!(self, Cond::All(_));
                for part in parts.iter() {
                    if part.eval(read)? != neutral {
                        return Some(!neutral);
                    }
                }
                Some(neutral)
            }
        }
    }

    /// Visits each comparison and range test, from left to right.
    pub fn for_each_atom<'a>(&'a self, visit: &mut impl FnMut(&'a Cond)) {
        match self {
            Cond::Bool(_) => {}
            Cond::Compare(..) | Cond::Fits(..) => visit(self),
            Cond::Not(inner) => inner.for_each_atom(visit),
            Cond::All(parts) | Cond::Any(parts) => {
                parts.iter().for_each(|part| part.for_each_atom(visit));
            }
        }
    }

    /// Visits each operand of each atom, from left to right.
    pub fn for_each_expr<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        self.for_each_atom(&mut |atom| match atom {
            Cond::Compare(_, sides) => sides.iter().for_each(&mut *visit),
            Cond::Fits(_, value) => visit(value),
            _ => {}
        });
    }

    /// Visits each occurrence of a variable, from left to right.
    pub fn for_each_var(&self, visit: &mut impl FnMut(Var)) {
        self.for_each_expr(&mut |expr| expr.for_each_var(visit));
    }

    /// This condition with each variable replaced.
    pub fn substitute(&self, replace: &mut impl FnMut(Var) -> Expr) -> Cond {
        match self {
            Cond::Bool(_) => self.clone(),
            Cond::Compare(relation, sides) => {
                Cond::compare(sides[0].substitute(replace), *relation, sides[1].substitute(replace))
            }
            Cond::Fits(ty, value) => Cond::fits(value.substitute(replace), *ty),
            Cond::Not(inner) => !inner.substitute(replace),
            Cond::All(parts) => Cond::all(parts.iter().map(|part| part.substitute(replace))),
            Cond::Any(parts) => Cond::any(parts.iter().map(|part| part.substitute(replace))),
        }
    }

    /// Whether the form of this condition ensures that it has a value in every state.
    pub fn is_total(&self) -> bool {
        let mut total = true;
        self.for_each_expr(&mut |expr| total &= expr.is_total());
        total
    }
}

impl Not for Cond {
    type Output = Cond;

    fn not(self) -> Cond {
        match self {
            Cond::Bool(value) => Cond::Bool(!value),
            Cond::Compare(relation, sides) => Cond::Compare(relation.negated(), sides),
            Cond::Not(inner) => Arc::unwrap_or_clone(inner),
            other => Cond::Not(Arc::new(other)),
        }
    }
}
