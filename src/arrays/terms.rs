//! What an invariant can speak of besides variables. Each such term gets a variable's number, so that
//! an invariant is a plain condition.

use impcheck_domains::{Cond, Expr, Int, LinearForm, Op, Rounding, Var};
use rustc_hash::FxHashMap;

use super::model::{ArrayId, Model};

/// When a term is evaluated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Time {
    /// At this visit of the loop's head.
    Now,
    /// When the loop was entered.
    Entry,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    /// `k`, for all values of which an invariant holds.
    Position,
    /// What a variable held when the loop was entered.
    Entry(Var),
    Cell(ArrayId, Expr, Time),
    /// The sum of the cells at `index`, for each `k` from 0 up to `end`, which it leaves out.
    Sum {
        array: ArrayId,
        index: Expr,
        end: Expr,
    },
    /// A value that a variable takes in a block. No invariant has one.
    Unknown(Var, usize),
}

pub struct Terms {
    /// The number of the model's own variables.
    first: usize,
    list: Vec<Term>,
    numbers: FxHashMap<Term, Var>,
    /// [`Term::Position`].
    pub k: Var,
}

impl Terms {
    pub fn new(model: &Model) -> Terms {
        let first = model.variables.len();
        Terms {
            first,
            list: vec![Term::Position],
            numbers: FxHashMap::default(),
            k: Var(first as u32),
        }
    }

    /// `None` for a variable of the model.
    pub fn get(&self, var: Var) -> Option<&Term> {
        self.list.get(var.index().checked_sub(self.first)?)
    }

    pub fn var(&mut self, term: Term) -> Var {
        *self.numbers.entry(term).or_insert_with_key(|term| {
            self.list.push(term.clone());
            Var((self.first + self.list.len() - 1) as u32)
        })
    }

    pub fn cell(&mut self, array: ArrayId, index: &Expr, time: Time) -> Var {
        self.var(Term::Cell(array, normal(index), time))
    }

    /// The variables and terms in `cond`, those in indices too, each once.
    pub fn parts(&self, cond: &Cond) -> Vec<Var> {
        let mut parts = vec![];
        cond.for_each_var(&mut |var| self.add_parts(var, &mut parts));
        parts
    }

    pub fn parts_of(&self, expr: &Expr) -> Vec<Var> {
        let mut parts = vec![];
        expr.for_each_var(&mut |var| self.add_parts(var, &mut parts));
        parts
    }

    fn add_parts(&self, var: Var, parts: &mut Vec<Var>) {
        if !parts.contains(&var) {
            parts.push(var);
            if let Some(Term::Cell(_, inner, _) | Term::Sum { end: inner, .. }) = self.get(var) {
                inner.for_each_var(&mut |var| self.add_parts(var, parts));
            }
        }
    }

    /// Puts `value` for `old`, in indices too.
    pub fn replace(&mut self, cond: &Cond, old: Var, value: &Expr) -> Cond {
        cond.substitute(&mut |var| self.replace_var(var, old, value))
    }

    pub fn replace_in(&mut self, expr: &Expr, old: Var, value: &Expr) -> Expr {
        expr.substitute(&mut |var| self.replace_var(var, old, value))
    }

    fn replace_var(&mut self, var: Var, old: Var, value: &Expr) -> Expr {
        match self.get(var).cloned() {
            _ if var == old => value.clone(),
            Some(Term::Cell(array, index, time)) => {
                let index = self.replace_in(&index, old, value);
                self.cell(array, &index, time).into()
            }
            _ => var.into(),
        }
    }
}

/// The same value. Linear expressions that are equal come out alike.
pub fn normal(expr: &Expr) -> Expr {
    LinearForm::of(expr).map_or_else(|| expr.clone(), |form| form.to_expr())
}

/// The value that `expr` has if nothing wraps.
pub fn unwrapped(expr: &Expr) -> Expr {
    match expr {
        Expr::Const(_) | Expr::Var(_) => expr.clone(),
        Expr::Binary(op, operands) => {
            Expr::binary(*op, unwrapped(&operands[0]), unwrapped(&operands[1]))
        }
        Expr::Wrap(_, operand) => unwrapped(operand),
    }
}

/// The `k` for which the linear `index` is `wanted`. Here `index` is `factor * k + base`.
pub fn solve_for_position(factor: &Int, base: &Expr, wanted: &Expr) -> Expr {
    let multiple = unwrapped(wanted) - base.clone();
    let exact = LinearForm::of(&multiple).and_then(|form| {
        let divide = |it: &Int| it.modulo(&factor.abs()).is_zero().then(|| it.div_floor(factor));
        let terms: Option<Vec<_>> =
            form.terms().iter().map(|(var, by)| Some((*var, divide(by)?))).collect();
        Some(LinearForm::new(terms?, divide(form.constant())?).to_expr())
    });
    exact.unwrap_or_else(|| Expr::binary(Op::Div(Rounding::Floor), multiple, factor.clone().into()))
}
