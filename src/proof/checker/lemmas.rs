//! Rules out a solution that gets a product or another nonlinear operation wrong.
//!
//! Each lemma is true of all integers, so adding any is sound. Those that generalize best are tried
//! first: multiples of equations, then products of inequalities, and last the tangent planes at the
//! solution (Cimatti et al., 2018).

use std::collections::{BTreeSet, VecDeque};

use impcheck_domains::{Int, Op};

use super::arithmetic::{Application, Arithmetic};
use super::fuel::{Fuel, OutOfFuel};
use super::monomials::{Factors, quotient, true_value};
use super::sum::{Side, Sum, Unknown};

/// The most lemmas of each kind in one round.
const MAX_MULTIPLES: usize = 200;
const MAX_PRODUCTS: usize = 24;
/// The most factors whose sums and differences are compared with 0.
const MAX_COMPARED: usize = 8;
/// Every so many rounds all kinds are added, so that an endless supply of one starves no other.
const FULL_ROUND: usize = 3;
/// The work of adding one term of a lemma.
const TERM_COST: usize = 40;

#[derive(Default)]
pub struct Lemmas {
    /// Each multiplier and equation whose product has been added.
    multiples: BTreeSet<(Factors, Sum)>,
    /// The sums that lemmas bound. They are not multiplied again.
    derived: BTreeSet<Sum>,
    /// One more than the degree of the problem as it was given.
    most_degree: Option<usize>,
    rounds: usize,
}

/// What the last solution rests on.
#[derive(Default)]
struct Situation {
    /// Sums that are zero, and sums that are not negative.
    equations: Vec<Sum>,
    inequalities: Vec<Sum>,
    products: BTreeSet<Unknown>,
    /// The products whose values are not those of their factors multiplied.
    wrong: Vec<Unknown>,
    /// The factors of those.
    factors: BTreeSet<Unknown>,
}

struct Round<'a> {
    lemmas: &'a mut Lemmas,
    arithmetic: &'a mut Arithmetic,
    fuel: &'a mut Fuel,
    added: usize,
}

impl Lemmas {
    /// Adds lemmas against the last solution, and says whether there were any.
    pub fn refine(
        &mut self,
        arithmetic: &mut Arithmetic,
        fuel: &mut Fuel,
    ) -> Result<bool, OutOfFuel> {
        self.rounds += 1;
        let tries_all = self.rounds.is_multiple_of(FULL_ROUND);
        let mut round = Round { lemmas: self, arithmetic, fuel, added: 0 };
        let now = round.situation()?;
        round.correct_applications()?;
        if !now.wrong.is_empty() {
            let kinds =
                [Round::multiply_equations, Round::multiply_inequalities, Round::add_tangents];
            let before = round.added;
            for kind in kinds {
                if tries_all || round.added == before {
                    kind(&mut round, &now)?;
                }
            }
        }
        Ok(round.added > 0)
    }
}

impl Round<'_> {
    fn value(&self, of: &Sum) -> Int {
        of.value(|it| self.arithmetic.search.value(it))
    }

    /// Two margins that together say that `sum` has the value that it has now.
    fn pin(&self, sum: &Sum) -> [Sum; 2] {
        Side::BOTH.map(|side| side.margin(sum, &self.value(sum)))
    }

    fn situation(&mut self) -> Result<Situation, OutOfFuel> {
        let (Arithmetic { search, monomials, .. }, mut now) =
            (&*self.arithmetic, Situation::default());
        for (sum, bounds) in search.bounds() {
            self.fuel.burn(8 + sum.terms().len())?;
            now.products.extend(sum.unknowns().filter(|&it| monomials.is_product(it)));
            let margin =
                |side: Side| Some(side.margin(&sum, &bounds[side as usize].as_ref()?.limit));
            if !self.lemmas.derived.contains(&sum) {
                now.inequalities.extend(Side::BOTH.into_iter().filter_map(margin));
                if let [Some(low), Some(high)] = bounds
                    && low.limit == high.limit
                {
                    now.equations.extend(margin(Side::Lower));
                }
            }
        }
        let is_wrong =
            |it: &Unknown| search.value(*it) != true_value(&monomials.factors(*it), search);
        if !now.products.iter().any(is_wrong) {
            // An atom that the solution happens to satisfy has put no bound on its products.
            now.products.extend(monomials.products().filter(is_wrong));
        }
        now.wrong = now.products.iter().copied().filter(is_wrong).collect();
        now.factors = now.wrong.iter().flat_map(|&it| monomials.factors(it)).collect();
        let degree = now.products.iter().map(|&it| monomials.factors(it).len()).max();
        self.lemmas.most_degree = self.lemmas.most_degree.or(degree.map(|it| it + 1));
        Ok(now)
    }

    fn product(&mut self, a: &Sum, b: &Sum) -> Result<Sum, OutOfFuel> {
        let product = self.arithmetic.monomials.multiply(a, b, &mut self.arithmetic.search);
        self.fuel
            .burn(TERM_COST * (product.terms().len() + 1) * (1 + product.bits() as usize / 32))?;
        if product.terms().len() > 1 {
            self.lemmas.derived.insert(product.clone().into_bound().0);
        }
        self.added += 1;
        Ok(product)
    }

    fn monomial(&mut self, factors: Factors) -> Sum {
        self.arithmetic.monomials.product(factors, &mut self.arithmetic.search)
    }

    fn multiply_equations(&mut self, now: &Situation) -> Result<(), OutOfFuel> {
        self.add_multiples(&now.equations, now)
    }

    /// Adds `e == 0 ==> m * e == 0` wherever that rewrites a product in use, or one that results.
    fn add_multiples(&mut self, equations: &[Sum], now: &Situation) -> Result<(), OutOfFuel> {
        let (mut seen, most) = (now.products.clone(), self.added + MAX_MULTIPLES);
        let mut waiting: VecDeque<_> = now.wrong.iter().chain(&now.products).copied().collect();
        while self.added < most
            && let Some(product) = waiting.pop_front()
        {
            let whole = self.arithmetic.monomials.factors(product);
            for (equation, term) in
                equations.iter().flat_map(|it| it.unknowns().map(move |term| (it, term)))
            {
                self.fuel.burn(2)?;
                let monomials = &self.arithmetic.monomials;
                if let Some(rest) =
                    quotient(&whole, &monomials.factors(term)).filter(|it| !it.is_empty())
                    && Some(rest.len() + monomials.degree(equation)) <= self.lemmas.most_degree
                    && self.lemmas.multiples.insert((rest.clone(), equation.clone()))
                {
                    let multiplier = self.monomial(rest);
                    let multiple = self.product(&multiplier, equation)?;
                    waiting.extend(multiple.unknowns().filter(|&it| seen.insert(it)));
                    self.arithmetic.given_zero(&[equation.clone(), -equation], multiple);
                }
            }
        }
        Ok(())
    }

    /// Adds `a >= 0 && b >= 0 ==> a * b >= 0` where the solution breaks it.
    fn multiply_inequalities(&mut self, now: &Situation) -> Result<(), OutOfFuel> {
        let monomials = &self.arithmetic.monomials;
        let matters = |it: &&Sum| {
            it.unknowns().any(|it| monomials.factors(it).iter().any(|it| now.factors.contains(it)))
        };
        let mut facts: Vec<Sum> = now.inequalities.iter().filter(matters).cloned().collect();
        let signs: Vec<Sum> =
            self.signs(now).into_iter().filter(|it| !facts.contains(it)).collect();
        let known = facts.len();
        facts.extend(signs);
        let mut broken = vec![];
        for (second, b) in facts.iter().enumerate() {
            for (first, a) in facts[..=second].iter().enumerate() {
                self.fuel.burn(4 * (a.terms().len() + 1) * (b.terms().len() + 1))?;
                let guesses = usize::from(first >= known) + usize::from(second >= known);
                broken.extend(self.new_terms_if_negative(a, b).map(|new| (new, guesses, a, b)));
            }
        }
        broken.sort();
        for (_, _, a, b) in broken.into_iter().take_while(|(new, ..)| *new <= 2).take(MAX_PRODUCTS)
        {
            self.add_product(a, b)?;
        }
        Ok(())
    }

    /// How the factors, and their sums and differences, compare with 0 in the solution.
    fn signs(&self, now: &Situation) -> Vec<Sum> {
        let factors: Vec<Sum> = now.factors.iter().map(|&it| it.into()).collect();
        let mut sums = factors.clone();
        for (position, a) in factors.iter().enumerate().take(MAX_COMPARED) {
            sums.extend(factors[..position].iter().flat_map(|b| [a - b, a + b]));
        }
        let margins = sums.iter().flat_map(|it| [it.clone() + -1, it.clone(), -it, -it + -1]);
        margins.filter(|it| !self.value(it).is_negative()).collect()
    }

    /// If the solution makes `a * b` negative, the number of its products that are not yet in use.
    fn new_terms_if_negative(&self, a: &Sum, b: &Sum) -> Option<usize> {
        let Arithmetic { search, monomials, .. } = &*self.arithmetic;
        if Some(monomials.degree(a) + monomials.degree(b)) > self.lemmas.most_degree {
            return None;
        }
        let (mut value, mut new) = (Int::ZERO, 0);
        for (factors, by) in monomials.expand(a, b) {
            let known = monomials.find(&factors);
            new += usize::from(known.is_none() && !factors.is_empty());
            value +=
                &(by * known.map_or_else(|| true_value(&factors, search), |it| search.value(it)));
        }
        value.is_negative().then_some(new)
    }

    fn add_product(&mut self, a: &Sum, b: &Sum) -> Result<(), OutOfFuel> {
        let product = self.product(a, b)?;
        self.arithmetic.given(&[a.clone(), b.clone()], product);
        Ok(())
    }

    /// Makes each wrong product exact along the lines through the solution, and tries the equations
    /// that the solution happens to satisfy.
    fn add_tangents(&mut self, now: &Situation) -> Result<(), OutOfFuel> {
        for &product in now.wrong.iter().take(MAX_PRODUCTS) {
            let mut factors = self.arithmetic.monomials.factors(product);
            let (first, rest) = (factors.remove(0).into(), self.monomial(factors));
            for a in self.pin(&first) {
                self.pin(&rest).iter().try_for_each(|b| self.add_product(&a, b))?;
            }
        }
        self.add_multiples(&self.coincidences(now), now)
    }

    /// The equations `a == b` and `a == -b` that the solution satisfies, where `a` is a factor of a
    /// wrong product, and `b` of any product.
    fn coincidences(&self, now: &Situation) -> Vec<Sum> {
        let all = now.products.iter().flat_map(|&it| self.arithmetic.monomials.factors(it));
        let others: BTreeSet<Unknown> = all.filter(|it| !now.factors.contains(it)).collect();
        let factors: Vec<Sum> =
            now.factors.iter().chain(&others).take(MAX_COMPARED).map(|&it| it.into()).collect();
        let mut equations = vec![];
        for (position, a) in factors.iter().enumerate().take(now.factors.len()) {
            equations.extend(factors[position + 1..].iter().flat_map(|b| [a - b, a + b]));
        }
        equations.retain(|it| self.value(it).is_zero());
        equations
    }

    /// Says that equal operands give equal results, and what the result is for these operands.
    fn correct_applications(&mut self) -> Result<(), OutOfFuel> {
        let all = self.arithmetic.applications.clone();
        let values: Vec<_> =
            all.iter().map(|it| (it.op, it.operands.each_ref().map(|it| self.value(it)))).collect();
        for (one, key @ (op, [a, b])) in all.iter().zip(&values) {
            self.fuel.burn(all.len() + TERM_COST)?;
            let result = self.value(&one.result);
            if op.apply(a, b).is_none_or(|right| right == result) {
                continue;
            }
            self.added += 1;
            for (other, _) in all.iter().zip(&values).filter(|(_, its_key)| *its_key == key) {
                let [a, b] = [0, 1].map(|at| &one.operands[at] - &other.operands[at]);
                self.arithmetic.given_zero(&[-&a, a, -&b, b], &one.result - &other.result);
            }
            self.bound_application(one, a, b);
            let exact = self.arithmetic.apply(*op, &one.operands[0], &b.clone().into());
            self.arithmetic.given_zero(&self.pin(&one.operands[1]), &one.result - &exact);
            self.fuel.burn(TERM_COST * exact.terms().len())?;
        }
        Ok(())
    }

    /// Adds bounds on the result that hold for many operands like `a` and `b`.
    fn bound_application(&mut self, application: &Application, a: &Int, b: &Int) {
        let Application { op, operands: [left, right], result } = application;
        if *op == Op::And {
            // A bitwise operation needs no more bits than its operands have.
            let bits = |it: &Int| if it.is_negative() { (it + 1).bits() } else { it.bits() };
            let size = Sum::from(Int::power_of_two(bits(a).max(bits(b)) as u32));
            let (above, below) = (|it: &Sum| it + &size, |it: &Sum| &size - it + -1);
            let or = &(left + right) - result;
            let xor = &or - result;
            self.arithmetic.given(&[above(left), above(right)], above(result));
            self.arithmetic.given(&[below(left), below(right)], below(&or));
            for margin in [above(&xor), below(&xor)] {
                self.arithmetic
                    .given(&[above(left), above(right), below(left), below(right)], margin);
            }
        } else if let (Op::Shl, Some(power)) = (op, op.apply(a, b)) {
            for side in Side::BOTH {
                self.arithmetic.given(&[side.margin(right, b)], side.margin(result, &power));
            }
        }
    }
}
