//! Vectors of integers that matter only up to a positive factor.

use std::ops::Deref;
use std::rc::Rc;

use crate::Int;

/// A constraint or a generator of a cone. Copies share their numbers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Row(Rc<[Int]>);

impl Row {
    /// The row with 1 in `column` and 0 elsewhere.
    pub fn unit(width: usize, column: usize) -> Row {
        (0..width).map(|each| Int::new((each == column).into())).collect()
    }

    /// The scalar product.
    #[inline]
    pub fn dot(&self, other: &Row) -> Int {
        let small = self
            .iter()
            .zip(other.iter())
            .try_fold(0i64, |sum, (a, b)| sum.checked_add(a.to_i64()?.checked_mul(b.to_i64()?)?));
        small.map_or_else(|| self.big_dot(other), Int::new)
    }

    #[cold]
    fn big_dot(&self, other: &Row) -> Int {
        self.iter().zip(other.iter()).fold(Int::ZERO, |sum, (a, b)| sum + a * b)
    }

    /// Adds to a positive multiple of this row the multiple of `other` that cancels some linear
    /// measure, which is `mine` on this row and `theirs`, not 0, on the other.
    pub fn cancel(&self, mine: &Int, other: &Row, theirs: &Int) -> Row {
        let (scale, factor) =
            if theirs.is_negative() { (-theirs, mine.clone()) } else { (theirs.clone(), -mine) };
        let sum = self.iter().zip(other.iter()).map(|(a, b)| a * &scale + b * &factor);
        sum.collect::<Row>().reduced()
    }

    /// The same direction with no common divisor.
    pub fn reduced(mut self) -> Row {
        let divisor = content(&self);
        if divisor.bits() > 1 {
            for number in Rc::make_mut(&mut self.0) {
                *number = number.div_floor(&divisor);
            }
        }
        self
    }

    /// The opposite direction.
    pub fn negated(&self) -> Row {
        self.iter().map(|number| -number).collect()
    }

    /// This row with `value` in `column`.
    pub fn with(mut self, column: usize, value: Int) -> Row {
        Rc::make_mut(&mut self.0)[column] = value;
        self
    }

    /// The row that has, for each of `sources`, the number in that column or else 0.
    pub fn rearranged(&self, sources: &[Option<usize>]) -> Row {
        sources.iter().map(|source| source.map_or(Int::ZERO, |at| self[at].clone())).collect()
    }
}

/// The greatest common divisor of `numbers`; 0 if they are all 0.
pub(super) fn content(numbers: &[Int]) -> Int {
    if numbers.iter().any(|number| number.bits() == 1) {
        return Int::ONE;
    }
    numbers.iter().filter(|number| !number.is_zero()).fold(Int::ZERO, |gcd, next| gcd.gcd(next))
}

impl Deref for Row {
    type Target = [Int];

    #[inline]
    fn deref(&self) -> &[Int] {
        &self.0
    }
}

impl FromIterator<Int> for Row {
    #[inline]
    fn from_iter<Numbers: IntoIterator<Item = Int>>(numbers: Numbers) -> Row {
        Row(numbers.into_iter().collect())
    }
}
