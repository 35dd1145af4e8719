//! Exact fractions.

use std::cmp::Ordering;

use impcheck_domains::Int;

/// A fraction in lowest terms, with a positive denominator.
#[derive(Clone, Debug)]
pub struct Ratio {
    numerator: Int,
    denominator: Int,
}

impl Ratio {
    fn new(numerator: Int, denominator: Int) -> Ratio {
        if denominator == Int::ONE {
            return Ratio { numerator, denominator };
        }
        let common = numerator.gcd(&denominator);
        let common = if denominator.is_negative() { -common } else { common };
        Ratio {
            numerator: numerator.div_floor(&common),
            denominator: denominator.div_floor(&common),
        }
    }

    pub fn is_integer(&self) -> bool {
        self.denominator == Int::ONE
    }

    pub fn denominator(&self) -> &Int {
        &self.denominator
    }

    pub fn floor(&self) -> Int {
        self.numerator.div_floor(&self.denominator)
    }

    #[inline]
    pub fn compare(&self, other: &Int) -> Ordering {
        if self.is_integer() {
            self.numerator.cmp(other)
        } else {
            self.numerator.cmp(&(other * &self.denominator))
        }
    }

    /// `self + other * times / over`
    pub fn plus_scaled(&self, other: &Ratio, times: &Int, over: &Int) -> Ratio {
        let denominator = &other.denominator * over;
        let numerator =
            &self.numerator * &denominator + &other.numerator * times * &self.denominator;
        Ratio::new(numerator, denominator * &self.denominator)
    }
}

impl From<Int> for Ratio {
    fn from(numerator: Int) -> Ratio {
        Ratio { numerator, denominator: Int::ONE }
    }
}
