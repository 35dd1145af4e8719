//! Describes the counterexamples to a claim by convex sets.

use impcheck_domains::{Cond, Constraint, Int, LinearForm, Relation, Var};

use super::Checker;
use super::clauses::Literal;
use super::encode::Encoding;
use super::fuel::{Fuel, OutOfFuel};
use super::range::Range;
use super::sum::Sum;
use crate::proof::logic::{Implication, Symbol};

/// A quotient with at most this many values is a case distinction, as a wrap-around is.
const MAX_QUOTIENT_CASES: i64 = 3;

impl Checker<'_> {
    /// At most `most` conjunctions, each of which describes one way to take the path of `claim` and
    /// holds a counterexample to it. `Var(n)` is the value of `symbols[n]`, and later variables are
    /// auxiliary. A product is any number, and only the latest `reach` paths count.
    pub fn cells(
        &self,
        claim: &Implication,
        symbols: &[Symbol],
        (reach, most): (usize, usize),
        fuel: &mut Fuel,
    ) -> Result<Vec<Vec<Constraint>>, OutOfFuel> {
        let mentions = Cond::all(symbols.iter().map(|&it| Cond::compare(it, Relation::Eq, 0)));
        let cone =
            self.logic.cone([claim, &Implication { path: claim.path, goal: mentions }], reach);
        let is_taken = Implication { path: claim.path, goal: Cond::Bool(false) };
        let mut encoding = Encoding::new(self.logic, &is_taken, &cone, fuel)?;

        let form = |sum: &Sum| {
            let terms =
                sum.terms().iter().map(|(it, by)| (Var((it.0 + symbols.len()) as u32), by.clone()));
            LinearForm::new(terms, sum.constant.clone())
        };
        let tie = |(at, &it)| Constraint::zero(&form(&encoding.symbol(it)) - &Var(at).into());
        let ties: Vec<_> = (0..).zip(symbols).map(tie).collect();
        let has_few_values = |it: &&Sum| {
            matches!(encoding.arithmetic.bounds.of(it), Range([Some(low), Some(high)])
                if &high - &low < Int::new(MAX_QUOTIENT_CASES))
        };
        let cases: Vec<Sum> =
            encoding.arithmetic.quotients().filter(has_few_values).cloned().collect();
        let extent = encoding.arithmetic.search.extent();
        encoding.demand(Literal::TRUE, &claim.goal, false);

        let (search, mut cells) = (&mut encoding.arithmetic.search, vec![]);
        while cells.len() < most && search.solve(fuel)? {
            let mut margins = search.implicant(extent);
            for case in &cases {
                let excess = case - &case.value(|it| search.value(it)).into();
                margins.extend([-&excess, excess]);
            }
            fuel.burn(16 * margins.len())?;
            let own = margins.iter().map(|it| Constraint::non_negative(form(it)));
            cells.push(own.chain(ties.iter().cloned()).collect());
            let elsewhere: Vec<_> =
                margins.into_iter().map(|it| !search.not_negative(it)).collect();
            search.require(elsewhere);
        }
        Ok(cells)
    }
}
