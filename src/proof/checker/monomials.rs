//! Polynomials, as sums in which each product of unknowns is an unknown of its own.
//!
//! Equal polynomials are equal sums, so identities need no search.

use impcheck_domains::Int;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::search::Search;
use super::sum::{Sum, Unknown};

/// Unknowns that are not products, sorted and with repeats.
pub type Factors = SmallVec<[Unknown; 4]>;

#[derive(Default)]
pub struct Monomials {
    by_factors: FxHashMap<Factors, Unknown>,
    factors: FxHashMap<Unknown, Factors>,
}

impl Monomials {
    pub fn factors(&self, of: Unknown) -> Factors {
        self.factors.get(&of).cloned().unwrap_or_else(|| smallvec![of])
    }

    pub fn is_product(&self, unknown: Unknown) -> bool {
        self.factors.contains_key(&unknown)
    }

    pub fn products(&self) -> impl Iterator<Item = Unknown> {
        self.factors.keys().copied()
    }

    pub fn degree(&self, of: &Sum) -> usize {
        of.unknowns().map(|it| self.factors.get(&it).map_or(1, Factors::len)).max().unwrap_or(0)
    }

    /// The unknown that stands for a product, if there is one yet.
    pub fn find(&self, factors: &Factors) -> Option<Unknown> {
        if let [only] = factors[..] { Some(only) } else { self.by_factors.get(factors).copied() }
    }

    pub fn product(&mut self, factors: Factors, search: &mut Search) -> Sum {
        if factors.is_empty() {
            return Int::ONE.into();
        }
        let known = self.find(&factors);
        Sum::from(known.unwrap_or_else(|| {
            let unknown = search.unknown(true_value(&factors, search));
            self.by_factors.insert(factors.clone(), unknown);
            self.factors.insert(unknown, factors);
            unknown
        }))
    }

    /// The terms of `a * b`, with like terms not yet gathered.
    pub fn expand(&self, a: &Sum, b: &Sum) -> Vec<(Factors, Int)> {
        let terms = |sum: &Sum| -> Vec<_> {
            let constant =
                (!sum.constant.is_zero()).then(|| (Factors::new(), sum.constant.clone()));
            sum.terms()
                .iter()
                .map(|(it, by)| (self.factors(*it), by.clone()))
                .chain(constant)
                .collect()
        };
        let (mut expanded, right) = (vec![], terms(b));
        for (first, by) in terms(a) {
            for (second, times) in &right {
                let mut factors: Factors = first.iter().chain(second).copied().collect();
                factors.sort_unstable();
                expanded.push((factors, &by * times));
            }
        }
        expanded
    }

    pub fn multiply(&mut self, a: &Sum, b: &Sum, search: &mut Search) -> Sum {
        self.expand(a, b).into_iter().fold(Sum::default(), |total, (factors, by)| {
            total.combine(&Int::ONE, &self.product(factors, search), &by)
        })
    }
}

/// The product of the values that the last solution gives to `factors`.
pub fn true_value(factors: &Factors, search: &Search) -> Int {
    factors.iter().fold(Int::ONE, |product, &each| product * search.value(each))
}

/// What is left of `whole` without `part`, if that divides it.
pub fn quotient(whole: &Factors, part: &Factors) -> Option<Factors> {
    let mut rest = whole.clone();
    for factor in part {
        rest.remove(rest.iter().position(|it| it == factor)?);
    }
    Some(rest)
}
