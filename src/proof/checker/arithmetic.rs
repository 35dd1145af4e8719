//! States each operation on integers as a polynomial, with clauses on the unknowns that it adds.
//!
//! The clauses are true of the operation wherever it has a value, and can be satisfied whatever the
//! operands are. So they may be required on every path.

use impcheck_domains::{Int, IntType, Op, Rounding};
use rustc_hash::FxHashMap;

use super::bounds::{Bounds, margins};
use super::clauses::Literal;
use super::monomials::Monomials;
use super::range::Range;
use super::search::Search;
use super::sum::Sum;
use crate::proof::logic::mask_edges;

/// Past these sizes a polynomial is replaced by one unknown that equals it.
const MAX_TERMS: usize = 48;
const MAX_PRODUCT_TERMS: usize = 400;
const MAX_DEGREE: usize = 8;
/// Past this size of its numbers, nothing is known of a result.
const MAX_BITS: u64 = 2_048;

/// Where two paths meet.
pub struct Junction {
    /// Holds if control comes there.
    pub is_reached: Literal,
    /// 0 if it comes along the first path, and 1 along the second.
    pub selector: Sum,
    /// For each path, some sums that are not negative on it.
    pub facts: [Vec<Sum>; 2],
}

/// A use of an operation that the clauses do not capture in linear terms.
#[derive(Clone)]
pub struct Application {
    pub op: Op,
    pub operands: [Sum; 2],
    pub result: Sum,
}

pub struct Arithmetic {
    pub search: Search,
    pub monomials: Monomials,
    pub applications: Vec<Application>,
    pub bounds: Bounds,
    results: FxHashMap<(Op, Sum, Sum), Sum>,
}

impl Arithmetic {
    pub fn new() -> Arithmetic {
        Arithmetic {
            search: Search::new(),
            monomials: Monomials::default(),
            applications: vec![],
            bounds: Bounds::default(),
            results: FxHashMap::default(),
        }
    }

    /// Any value in a range.
    pub fn fresh(&mut self, range: Range) -> Sum {
        if let Range([Some(low), Some(high)]) = &range
            && low >= high
        {
            return low.clone().into();
        }
        let value = self.search.unknown(Int::ZERO).into();
        for margin in margins(&range, &value) {
            self.bounds.learn(&margin);
            self.given(&[], margin);
        }
        value
    }

    /// Requires that if no premise is negative, `margin` is not.
    pub fn given(&mut self, premises: &[Sum], margin: Sum) {
        let mut clause: Vec<_> =
            premises.iter().map(|it| !self.search.not_negative(it.clone())).collect();
        if !clause.contains(&Literal::TRUE) {
            clause.push(self.search.not_negative(margin));
            self.search.require(clause);
        }
    }

    /// Requires that if no premise is negative, `difference` is zero.
    pub fn given_zero(&mut self, premises: &[Sum], difference: Sum) {
        self.given(premises, -&difference);
        self.given(premises, difference);
    }

    fn abbreviate(&mut self, sum: &Sum) -> Sum {
        let name = self.fresh(self.bounds.of(sum));
        name.unknowns().for_each(|it| self.bounds.abbreviate(it, sum.clone()));
        self.given_zero(&[], &name - sum);
        name
    }

    /// The same value, in a form whose size has a limit.
    pub fn shorten(&mut self, sum: Sum) -> Sum {
        if sum.terms().len() > MAX_TERMS { self.abbreviate(&sum) } else { sum }
    }

    /// `a` or `b`, by the path along which control comes to a junction. If it does not come there,
    /// nothing reads the result.
    ///
    /// The result is some known sum plus an offset in as narrow a range as can be found. So the
    /// effects of many branches in a row add up with no split.
    pub fn choose(&mut self, at: &Junction, a: &Sum, b: &Sum) -> Sum {
        if let Some(step) = (b - a).as_constant() {
            return a + &(&at.selector * step);
        }
        let options = [Sum::default(), a.common_terms(b), a.clone(), b.clone()].map(|base| {
            let offset =
                |arm: usize, value: &Sum| self.bounds.given(&at.facts[arm], &(value - &base));
            (offset(0, a).hull(offset(1, b)), base)
        });
        let (offset, base) =
            options.iter().min_by_key(|(offset, _)| offset.looseness()).unwrap_or(&options[0]);
        let result = base + &self.fresh(offset.clone());
        let is_second = self.search.not_negative(at.selector.clone() + -1);
        let bounds = margins(&options[0].0, &result).map(|margin| (Literal::TRUE, margin));
        let arms = [(!is_second, &result - a), (is_second, &result - b)];
        let equations = arms.into_iter().flat_map(|(case, it)| [(case, -&it), (case, it)]);
        for (case, margin) in bounds.chain(equations) {
            let holds = self.search.not_negative(margin);
            self.search.require([!at.is_reached, !case, holds]);
        }
        result
    }

    /// The quotients by constants, which includes how often each value has wrapped round.
    pub fn quotients(&self) -> impl Iterator<Item = &Sum> {
        let by_constant =
            |(op, _, b): &(Op, Sum, Sum)| matches!(op, Op::Div(_)) && b.terms().is_empty();
        self.results.iter().filter(move |(key, _)| by_constant(key)).map(|(_, result)| result)
    }

    pub fn wrap(&mut self, ty: IntType, value: &Sum) -> Sum {
        let least = Sum::from(ty.min());
        &self.apply(Op::Rem(Rounding::Floor), &(value - &least), &ty.modulus().into()) + &least
    }

    pub fn apply(&mut self, op: Op, a: &Sum, b: &Sum) -> Sum {
        match op {
            Op::Add => return a + b,
            Op::Sub => return a - b,
            _ => {}
        }
        let commutes = matches!(op, Op::Mul | Op::Min | Op::Max | Op::And | Op::Or | Op::Xor);
        // A constant sorts before any other sum, and so becomes the second operand.
        let (a, b) = if commutes && a < b { (b, a) } else { (a, b) };
        let key = (op, a.clone(), b.clone());
        if let Some(known) = self.results.get(&key) {
            return known.clone();
        }
        let folded = a.as_constant().zip(b.as_constant()).and_then(|(a, b)| op.apply(a, b));
        let result = folded.map_or_else(|| self.encode(op, a, b), Sum::from);
        let result = if result.bits() > MAX_BITS { self.fresh(Range::default()) } else { result };
        self.results.insert(key, result.clone());
        result
    }

    fn encode(&mut self, op: Op, a: &Sum, b: &Sum) -> Sum {
        match op {
            Op::Add | Op::Sub => self.apply(op, a, b),
            Op::Mul if a == b && a.terms().len() > 1 => {
                // Once it is multiplied out, nothing shows that it is a square.
                let square = self.multiply(a, b);
                self.given(&[], square.clone());
                square
            }
            Op::Mul => self.multiply(a, b),
            Op::Div(rounding) => self.divide(a, b, rounding),
            Op::Rem(rounding) => {
                let quotient = self.apply(Op::Div(rounding), a, b);
                a - &self.apply(Op::Mul, &quotient, b)
            }
            Op::Max => self.maximum(a, b),
            Op::Min => &(a + b) - &self.apply(Op::Max, a, b),
            Op::And => match b.as_constant() {
                Some(mask) => self.mask(a, mask),
                None => self.bitwise_and(a, b),
            },
            Op::Or => &(a + b) - &self.apply(Op::And, a, b),
            Op::Xor => (a + b).combine(&Int::ONE, &self.apply(Op::And, a, b), &Int::new(-2)),
            Op::Shl if a.as_constant() == Some(&Int::ONE) => {
                let power = self.fresh(Range([Some(Int::ONE), None]));
                self.record(op, a, b, power)
            }
            Op::Shl | Op::Shr => {
                let power = self.apply(Op::Shl, &Int::ONE.into(), b);
                self.apply(
                    if op == Op::Shl { Op::Mul } else { Op::Div(Rounding::Floor) },
                    a,
                    &power,
                )
            }
        }
    }

    fn record(&mut self, op: Op, a: &Sum, b: &Sum, result: Sum) -> Sum {
        self.applications.push(Application {
            op,
            operands: [a.clone(), b.clone()],
            result: result.clone(),
        });
        result
    }

    fn multiply(&mut self, a: &Sum, b: &Sum) -> Sum {
        if let Some(factor) = b.as_constant() {
            return a * factor;
        }
        if a.terms().len() * b.terms().len() <= MAX_PRODUCT_TERMS
            && self.monomials.degree(a) + self.monomials.degree(b) <= MAX_DEGREE
        {
            return self.monomials.multiply(a, b, &mut self.search);
        }
        let first = self.abbreviate(a);
        let second = if a == b { first.clone() } else { self.abbreviate(b) };
        self.monomials.multiply(&first, &second, &mut self.search)
    }

    fn divide(&mut self, a: &Sum, b: &Sum, rounding: Rounding) -> Sum {
        let quotient = self.fresh(self.bounds.of(a).apply(Op::Div(rounding), self.bounds.of(b)));
        let remainder = a - &self.apply(Op::Mul, &quotient, b);
        let (is_positive, is_negative) = (b.clone() + -1, -b + -1);
        for (size, premise, follows_divisor) in
            [(b.clone(), is_positive, true), (-b, is_negative, false)]
        {
            // Each case is a further premise, and whether the remainder then lies upwards of 0.
            let cases = match rounding {
                Rounding::Truncate => vec![(a.clone(), true), (-a + -1, false)],
                Rounding::Floor => vec![(Sum::default(), follows_divisor)],
                Rounding::Euclid => vec![(Sum::default(), true)],
            };
            for (case, is_upwards) in cases {
                let magnitude = if is_upwards { remainder.clone() } else { -&remainder };
                self.given(std::slice::from_ref(&premise), &size - &magnitude + -1);
                self.given(&[premise.clone(), case], magnitude);
            }
        }
        if b.as_constant().is_some() {
            quotient
        } else {
            self.record(Op::Div(rounding), a, b, quotient)
        }
    }

    fn maximum(&mut self, a: &Sum, b: &Sum) -> Sum {
        match self.bounds.of(&(a - b)).0 {
            [Some(low), _] if !low.is_negative() => return a.clone(),
            [_, Some(high)] if !high.is_positive() => return b.clone(),
            _ => {}
        }
        let result = self.fresh(self.bounds.of(a).apply(Op::Max, self.bounds.of(b)));
        for (one, other) in [(a, b), (b, a)] {
            self.given(&[], &result - one);
            self.given(&[one - other], one - &result);
        }
        result
    }

    fn mask(&mut self, value: &Sum, mask: &Int) -> Sum {
        let start = if mask.is_negative() { value.clone() } else { Sum::default() };
        mask_edges(mask).fold(start, |total, (power, sign)| {
            let below = self.apply(Op::Rem(Rounding::Floor), value, &power.into());
            total.combine(&Int::ONE, &below, &sign)
        })
    }

    /// Knows only signs and order, of the result and of the bitwise or, `a + b - result`.
    fn bitwise_and(&mut self, a: &Sum, b: &Sum) -> Sum {
        if a == b {
            return a.clone();
        }
        let result = self.fresh(Range::default());
        for (one, other) in [(a, b), (b, a)] {
            self.given(std::slice::from_ref(one), result.clone());
            self.given(std::slice::from_ref(one), one - &result);
            self.given(&[-other + -1], one - &result);
            self.given(&[-one + -1], &result - &(a + b) + -1);
        }
        self.record(Op::And, a, b, result)
    }
}
