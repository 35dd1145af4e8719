//! Linear combinations of integer unknowns.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};

use impcheck_domains::Int;

/// An integer that the checker solves for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Unknown(pub usize);

/// `constant + Σ coefficient * unknown`. The terms are sorted, and no coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Sum {
    terms: Vec<(Unknown, Int)>,
    pub constant: Int,
}

impl Sum {
    pub fn terms(&self) -> &[(Unknown, Int)] {
        &self.terms
    }

    pub fn unknowns(&self) -> impl Iterator<Item = Unknown> {
        self.terms.iter().map(|(unknown, _)| *unknown)
    }

    pub fn as_constant(&self) -> Option<&Int> {
        self.terms.is_empty().then_some(&self.constant)
    }

    pub fn coefficient(&self, of: Unknown) -> Option<&Int> {
        let position = self.terms.binary_search_by_key(&of, |(unknown, _)| *unknown).ok()?;
        Some(&self.terms[position].1)
    }

    pub fn value(&self, read: impl Fn(Unknown) -> Int) -> Int {
        self.terms
            .iter()
            .fold(self.constant.clone(), |sum, (unknown, by)| sum + by * read(*unknown))
    }

    /// `a * self + b * other`
    pub fn combine(&self, a: &Int, other: &Sum, b: &Int) -> Sum {
        let mut terms = Vec::with_capacity(self.terms.len() + other.terms.len());
        let (mut left, mut right) = (&self.terms[..], &other.terms[..]);
        loop {
            let order = match (left, right) {
                ([], []) => {
                    return Sum { terms, constant: a * &self.constant + b * &other.constant };
                }
                (_, []) => Ordering::Less,
                ([], _) => Ordering::Greater,
                _ => left[0].0.cmp(&right[0].0),
            };
            let term = match order {
                Ordering::Less => (left[0].0, a * &left[0].1),
                Ordering::Greater => (right[0].0, b * &right[0].1),
                Ordering::Equal => (left[0].0, a * &left[0].1 + b * &right[0].1),
            };
            left = &left[usize::from(order.is_le())..];
            right = &right[usize::from(order.is_ge())..];
            if !term.1.is_zero() {
                terms.push(term);
            }
        }
    }

    /// The terms that both have, with the same coefficient.
    pub fn common_terms(&self, other: &Sum) -> Sum {
        let terms =
            self.terms.iter().filter(|(unknown, by)| other.coefficient(*unknown) == Some(by));
        Sum { terms: terms.cloned().collect(), constant: Int::ZERO }
    }

    /// The greatest common divisor of the coefficients.
    pub fn content(&self) -> Int {
        let mut divisor = Int::ZERO;
        for (_, coefficient) in &self.terms {
            divisor = divisor.gcd(coefficient);
            if divisor == Int::ONE {
                break;
            }
        }
        divisor
    }

    /// Divides each number, rounding down.
    pub fn divided(mut self, divisor: &Int) -> Sum {
        if *divisor != Int::ONE {
            self.terms.iter_mut().for_each(|(_, by)| *by = by.div_floor(divisor));
            self.terms.retain(|(_, by)| !by.is_zero());
            self.constant = self.constant.div_floor(divisor);
        }
        self
    }

    /// Restates `self >= 0` over the integers as a bound on a sum with no constant, whose
    /// coefficients are coprime and start with a positive one. There must be a term.
    pub fn into_bound(self) -> (Sum, Side, Int) {
        let content = self.content();
        let mut sum = self.divided(&content);
        let constant = std::mem::take(&mut sum.constant);
        if sum.terms[0].1.is_positive() {
            (sum, Side::Lower, -constant)
        } else {
            (-&sum, Side::Upper, constant)
        }
    }

    /// The number of binary digits in the largest number.
    pub fn bits(&self) -> u64 {
        self.terms.iter().map(|(_, by)| by.bits()).fold(self.constant.bits(), u64::max)
    }
}

/// Which end of a range a bound is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Lower,
    Upper,
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::Lower, Side::Upper];

    pub fn opposite(self) -> Side {
        if self == Side::Lower { Side::Upper } else { Side::Lower }
    }

    /// How a value that breaks such a bound compares with it.
    pub fn outside(self) -> Ordering {
        if self == Side::Lower { Ordering::Less } else { Ordering::Greater }
    }

    /// What is not negative exactly when `sum` keeps the bound `limit`.
    pub fn margin(self, sum: &Sum, limit: &Int) -> Sum {
        let excess = sum - &Sum::from(limit.clone());
        if self == Side::Lower { excess } else { -&excess }
    }
}

impl From<Int> for Sum {
    fn from(constant: Int) -> Sum {
        Sum { terms: vec![], constant }
    }
}

impl From<Unknown> for Sum {
    fn from(unknown: Unknown) -> Sum {
        Sum { terms: vec![(unknown, Int::ONE)], constant: Int::ZERO }
    }
}

impl Add for &Sum {
    type Output = Sum;
    fn add(self, other: &Sum) -> Sum {
        self.combine(&Int::ONE, other, &Int::ONE)
    }
}

impl Add<i64> for Sum {
    type Output = Sum;
    fn add(self, offset: i64) -> Sum {
        Sum { constant: self.constant + offset, ..self }
    }
}

impl Sub for &Sum {
    type Output = Sum;
    fn sub(self, other: &Sum) -> Sum {
        self.combine(&Int::ONE, other, &Int::MINUS_ONE)
    }
}

impl Mul<&Int> for &Sum {
    type Output = Sum;
    fn mul(self, factor: &Int) -> Sum {
        self.combine(factor, &Sum::default(), &Int::ZERO)
    }
}

impl Neg for &Sum {
    type Output = Sum;
    fn neg(self) -> Sum {
        self * &Int::MINUS_ONE
    }
}
