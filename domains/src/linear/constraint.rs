//! Linear equalities and inequalities on integers.

use std::fmt;

use crate::{Cond, Int, Interval, Lattice, LinearForm, Relation, Var};

/// `form >= 0` or `form == 0`, for integer variables.
///
/// The coefficients have no common divisor, and the first one of an equality is positive. A
/// constraint with no variable is `0 >= 0` or `-1 >= 0`. So constraints with the same integer
/// solutions are equal values.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Constraint {
    form: LinearForm,
    is_equality: bool,
}

impl Constraint {
    /// `form >= 0`, tightened: `2 * x - 1 >= 0` becomes `x - 1 >= 0`.
    pub fn non_negative(mut form: LinearForm) -> Constraint {
        let content = form.content();
        if content.is_zero() {
            return Constraint::literal(!form.constant().is_negative());
        }
        if content != Int::ONE {
            form.divide(&content);
        }
        Constraint { form, is_equality: false }
    }

    /// `form == 0`
    pub fn zero(mut form: LinearForm) -> Constraint {
        let content = form.content();
        let is_solvable = form.constant().modulo(&content).is_zero();
        if content.is_zero() || !is_solvable {
            return Constraint::literal(is_solvable);
        }
        let divisor = if form.terms()[0].1.is_negative() { -content } else { content };
        if divisor != Int::ONE {
            form.divide(&divisor);
        }
        Constraint { form, is_equality: true }
    }

    fn literal(truth: bool) -> Constraint {
        let constant = if truth { Int::ZERO } else { Int::MINUS_ONE };
        Constraint { form: constant.into(), is_equality: false }
    }

    /// `left relation right`, unless the relation is `!=`.
    pub fn compare(left: &LinearForm, relation: Relation, right: &LinearForm) -> Option<Self> {
        Some(match relation {
            Relation::Eq => Constraint::zero(left - right),
            Relation::Ne => return None,
            Relation::Lt => Constraint::non_negative(right - left - &Int::ONE),
            Relation::Le => Constraint::non_negative(right - left),
            Relation::Gt => Constraint::non_negative(left - right - &Int::ONE),
            Relation::Ge => Constraint::non_negative(left - right),
        })
    }

    /// The constraint that says the same as `cond`, if that is a linear comparison but `!=`.
    pub fn of(cond: &Cond) -> Option<Constraint> {
        let Cond::Compare(relation, sides) = cond else { return None };
        Constraint::compare(&LinearForm::of(&sides[0])?, *relation, &LinearForm::of(&sides[1])?)
    }

    /// The constraints, at most two, that confine `form` to `range`.
    pub fn within(form: &LinearForm, range: &Interval) -> impl Iterator<Item = Self> + use<> {
        let sides = match range.as_singleton() {
            Some(value) => [Some(Constraint::zero(form.clone() - value)), None],
            None => [
                range.low().map(|low| Constraint::non_negative(form.clone() - low)),
                range.high().map(|high| Constraint::non_negative(-form + high)),
            ],
        };
        sides.into_iter().flatten()
    }

    /// What is compared with 0.
    #[inline]
    pub fn form(&self) -> &LinearForm {
        &self.form
    }

    /// Whether this is `form == 0`.
    #[inline]
    pub fn is_equality(&self) -> bool {
        self.is_equality
    }

    /// The values of the form that satisfy this.
    pub fn allowed(&self) -> Interval {
        Interval::new(Some(Int::ZERO), self.is_equality.then_some(Int::ZERO))
    }

    /// Whether this holds wherever the form lies in `range`.
    pub fn holds_on(&self, range: &Interval) -> bool {
        range.leq(&self.allowed())
    }

    /// Whether this holds in one state.
    pub fn eval(&self, read: &mut impl FnMut(Var) -> Int) -> bool {
        self.allowed().contains(&self.form.eval(read))
    }

    /// The same set as one or two inequalities.
    pub fn inequalities(&self) -> impl Iterator<Item = Constraint> + use<> {
        let opposite = self.is_equality.then(|| -&self.form);
        [self.form.clone()].into_iter().chain(opposite).map(Constraint::non_negative)
    }

    /// The constraint as a person would write it: `s == 2 * i`, `x <= y + 3`, `i < n`, `0 <= x`.
    pub fn to_cond(&self) -> Cond {
        let side = |form: &LinearForm| {
            let positive = form.terms().iter().filter(|term| term.1.is_positive());
            LinearForm::new(positive.cloned(), Int::ZERO)
        };
        // The constraint is `small <= large + constant`.
        let (small, large, constant) = (side(&-&self.form), side(&self.form), self.form.constant());
        let compare = |left: LinearForm, relation, right: LinearForm| -> Cond {
            Cond::compare(left.to_expr(), relation, right.to_expr())
        };
        let weight = |side: &LinearForm| match side.terms() {
            [] => (usize::MAX, 0),
            terms => (terms.len(), terms[0].1.bits()),
        };
        match (self.is_equality, small.as_const().is_some(), large.as_const().is_some()) {
            (_, true, true) => Cond::Bool(!constant.is_negative()),
            (true, ..) if weight(&small) < weight(&large) => {
                compare(small, Relation::Eq, large + constant)
            }
            (true, ..) => compare(large, Relation::Eq, small - constant),
            (false, true, _) => compare(small - constant, Relation::Le, large),
            (false, _, false) if *constant == Int::MINUS_ONE => compare(small, Relation::Lt, large),
            (false, _, false) if constant.is_negative() => {
                compare(small - constant, Relation::Le, large)
            }
            (false, ..) => compare(small, Relation::Le, large + constant),
        }
    }
}

impl fmt::Debug for Constraint {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:?} {} 0", self.form, if self.is_equality { "==" } else { ">=" })
    }
}
