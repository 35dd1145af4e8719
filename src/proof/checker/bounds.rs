//! Bounds that can be read off a sum with no search.

use impcheck_domains::Int;
use rustc_hash::FxHashMap;

use super::range::Range;
use super::sum::{Side, Sum, Unknown};

/// What is not negative exactly when `sum` is within `range`.
pub fn margins(range: &Range, sum: &Sum) -> impl Iterator<Item = Sum> {
    Side::BOTH
        .into_iter()
        .filter_map(move |side| Some(side.margin(sum, range.0[side as usize].as_ref()?)))
}

/// What every solution satisfies.
#[derive(Default)]
pub struct Bounds {
    of_unknowns: FxHashMap<Unknown, Range>,
    /// The sum that each abbreviation equals.
    abbreviations: FxHashMap<Unknown, Sum>,
}

impl Bounds {
    /// Takes note that `margin` is not negative, if it has only one unknown.
    pub fn learn(&mut self, margin: &Sum) {
        if let [(unknown, _)] = margin.terms() {
            let ((_, side, limit), mut bound) = (margin.clone().into_bound(), Range::default());
            bound.0[side as usize] = Some(limit);
            let range = self.of_unknowns.entry(*unknown).or_default();
            *range = std::mem::take(range).intersection(bound);
        }
    }

    pub fn abbreviate(&mut self, name: Unknown, sum: Sum) {
        self.abbreviations.insert(name, sum);
    }

    pub fn of(&self, sum: &Sum) -> Range {
        // The terms of an abbreviation may cancel against the others.
        let spelled = sum.terms().iter().rev().find_map(|(unknown, by)| {
            Some(sum.combine(
                &Int::ONE,
                &(self.abbreviations.get(unknown)? - &(*unknown).into()),
                by,
            ))
        });
        spelled.iter().map(|it| self.of_terms(it)).fold(self.of_terms(sum), Range::intersection)
    }

    /// The range of `sum` where none of `facts` is negative, using one fact at a time.
    pub fn given(&self, facts: &[Sum], sum: &Sum) -> Range {
        facts.iter().fold(self.of(sum), |range, fact| {
            let [low, _] = self.of(&(sum - fact)).0;
            let [_, high] = self.of(&(sum + fact)).0;
            range.intersection(Range([low, high]))
        })
    }

    fn of_terms(&self, sum: &Sum) -> Range {
        Range(Side::BOTH.map(|side| {
            sum.terms().iter().try_fold(sum.constant.clone(), |total, (unknown, by)| {
                let end = if by.is_positive() { side } else { side.opposite() };
                Some(total + by * self.of_unknowns.get(unknown)?.0[end as usize].as_ref()?)
            })
        }))
    }
}
