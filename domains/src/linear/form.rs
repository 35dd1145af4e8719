//! Sums of multiples of variables.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};

use smallvec::SmallVec;

use crate::{Expr, Int, Op, Var};

/// `c1 * x1 + ... + cn * xn + constant`
///
/// The terms are sorted by variable and no coefficient is 0, so equal sums are equal values.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LinearForm {
    terms: SmallVec<[(Var, Int); 3]>,
    constant: Int,
}

impl LinearForm {
    /// The sum of `terms`, which may come in any order and repeat variables, and `constant`.
    pub fn new(terms: impl IntoIterator<Item = (Var, Int)>, constant: Int) -> LinearForm {
        LinearForm::normalized(terms.into_iter().collect(), constant)
    }

    fn normalized(mut terms: SmallVec<[(Var, Int); 3]>, constant: Int) -> LinearForm {
        if !terms.is_sorted_by(|a, b| a.0 < b.0) {
            terms.sort_by_key(|term| term.0);
            terms.dedup_by(|later, first| {
                let repeats = later.0 == first.0;
                if repeats {
                    first.1 += &later.1;
                }
                repeats
            });
        }
        terms.retain(|term| !term.1.is_zero());
        LinearForm { terms, constant }
    }

    /// The form that equals `expr` in every state, if `expr` is linear.
    pub fn of(expr: &Expr) -> Option<LinearForm> {
        match expr {
            Expr::Const(value) => Some(value.clone().into()),
            Expr::Var(var) => Some((*var).into()),
            Expr::Binary(op, operands) => {
                LinearForm::of(&operands[0])?.apply(*op, &LinearForm::of(&operands[1])?)
            }
            Expr::Wrap(ty, operand) => Some(ty.wrap(LinearForm::of(operand)?.as_const()?).into()),
        }
    }

    /// `self op right`, if that is linear and has a value.
    pub(crate) fn apply(&self, op: Op, right: &LinearForm) -> Option<LinearForm> {
        match (op, self.as_const(), right.as_const()) {
            (_, Some(a), Some(b)) => op.apply(a, b).map(LinearForm::from),
            (Op::Add, ..) => Some(self + right),
            (Op::Sub, ..) => Some(self - right),
            (Op::Mul, Some(factor), _) => Some(right * factor),
            (Op::Mul | Op::Shl, _, Some(b)) => Some(self * &op.apply(&Int::ONE, b)?),
            _ => None,
        }
    }

    /// Each variable with its coefficient, in ascending order of variables.
    #[inline]
    pub fn terms(&self) -> &[(Var, Int)] {
        &self.terms
    }

    /// The variables, in ascending order.
    pub fn vars(&self) -> impl Iterator<Item = Var> + Clone + '_ {
        self.terms.iter().map(|term| term.0)
    }

    /// The value where every variable is 0.
    #[inline]
    pub fn constant(&self) -> &Int {
        &self.constant
    }

    /// The coefficient of `var`, unless it is 0.
    pub fn coefficient(&self, var: Var) -> Option<&Int> {
        self.terms.iter().find(|term| term.0 == var).map(|term| &term.1)
    }

    /// The number, if there is no variable.
    #[inline]
    pub fn as_const(&self) -> Option<&Int> {
        self.terms.is_empty().then_some(&self.constant)
    }

    /// The value in one state.
    pub fn eval(&self, read: &mut impl FnMut(Var) -> Int) -> Int {
        self.terms
            .iter()
            .fold(self.constant.clone(), |sum, (var, factor)| sum + factor * read(*var))
    }

    /// `self + factor * other`
    pub fn plus_multiple(&self, factor: &Int, other: &LinearForm) -> LinearForm {
        let mut terms = SmallVec::new();
        let mut mine = self.terms.iter().peekable();
        for (var, coefficient) in &other.terms {
            let mut sum = factor * coefficient;
            while let Some(term) = mine.next_if(|term| term.0 <= *var) {
                match term.0.cmp(var) {
                    Ordering::Equal => sum += &term.1,
                    _ => terms.push(term.clone()),
                }
            }
            if !sum.is_zero() {
                terms.push((*var, sum));
            }
        }
        terms.extend(mine.cloned());
        LinearForm { terms, constant: &self.constant + factor * &other.constant }
    }

    /// The greatest common divisor of the coefficients; 0 if there are none.
    pub(crate) fn content(&self) -> Int {
        if self.terms.iter().any(|term| term.1.bits() == 1) {
            return Int::ONE;
        }
        self.terms.iter().fold(Int::ZERO, |gcd, term| gcd.gcd(&term.1))
    }

    /// Divides each number by `divisor`, rounding down.
    pub(crate) fn divide(&mut self, divisor: &Int) {
        for number in self.terms.iter_mut().map(|term| &mut term.1).chain([&mut self.constant]) {
            *number = number.div_floor(divisor);
        }
    }

    /// The form as a person would write it: what is added comes before what is subtracted.
    pub fn to_expr(&self) -> Expr {
        let terms = self.terms.iter().map(|(var, factor)| (factor, Some(*var)));
        let constant = (!self.constant.is_zero()).then_some((&self.constant, None));
        let (added, subtracted): (Vec<_>, Vec<_>) =
            terms.chain(constant).partition(|(factor, _)| factor.is_positive());
        let product = |factor: Int, var: Option<Var>| match var {
            None => Expr::Const(factor),
            Some(var) if factor == Int::ONE => Expr::Var(var),
            Some(var) if factor == Int::MINUS_ONE => -Expr::Var(var),
            Some(var) => Expr::Const(factor) * var,
        };
        let sum = added.into_iter().chain(subtracted).fold(None, |sum, (factor, var)| {
            Some(match sum {
                None => product(factor.clone(), var),
                Some(sum) if factor.is_positive() => sum + product(factor.clone(), var),
                Some(sum) => sum - product(-factor, var),
            })
        });
        sum.unwrap_or(Expr::Const(Int::ZERO))
    }
}

impl From<Int> for LinearForm {
    fn from(constant: Int) -> LinearForm {
        LinearForm { terms: SmallVec::new(), constant }
    }
}

impl From<Var> for LinearForm {
    fn from(var: Var) -> LinearForm {
        let mut form = LinearForm::default();
        form.terms.push((var, Int::ONE));
        form
    }
}

impl Add for &LinearForm {
    type Output = LinearForm;
    fn add(self, other: &LinearForm) -> LinearForm {
        self.plus_multiple(&Int::ONE, other)
    }
}

impl Sub for &LinearForm {
    type Output = LinearForm;
    fn sub(self, other: &LinearForm) -> LinearForm {
        self.plus_multiple(&Int::MINUS_ONE, other)
    }
}

impl Add<&Int> for LinearForm {
    type Output = LinearForm;
    fn add(mut self, offset: &Int) -> LinearForm {
        self.constant += offset;
        self
    }
}

impl Sub<&Int> for LinearForm {
    type Output = LinearForm;
    fn sub(mut self, offset: &Int) -> LinearForm {
        self.constant -= offset;
        self
    }
}

impl Mul<&Int> for &LinearForm {
    type Output = LinearForm;
    fn mul(self, factor: &Int) -> LinearForm {
        LinearForm::default().plus_multiple(factor, self)
    }
}

impl Neg for &LinearForm {
    type Output = LinearForm;
    fn neg(self) -> LinearForm {
        self * &Int::MINUS_ONE
    }
}

impl fmt::Debug for LinearForm {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.terms.iter().try_for_each(|(var, factor)| write!(out, "{factor}*v{} + ", var.0))?;
        write!(out, "{}", self.constant)
    }
}
