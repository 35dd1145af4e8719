//! Guesses polynomial equalities from the states that runs pass through (Sharma and others, "A data
//! driven approach for algebraic loop invariants", 2013). A guess is never trusted.
//!
//! Monomials are taken in order of degree. If the values of one are a linear combination of those
//! of earlier ones, that is an equality, and its multiples are passed over (Möller and Buchberger,
//! 1982). The arithmetic is modulo a prime, from which small coefficients can be recovered.

use std::collections::BTreeSet;

use impcheck_domains::{Cond, Expr, Int, Interval, Relation, Var, work};

use super::sampler::{Sampler, constants_of};
use crate::cfg::{Mark, Program};
use crate::semantics::{Environment, Observer, Registers};

/// A trial that an assumption blocks at once takes few of these, and leaves room for more trials.
const STEPS: u64 = 30_000;
const MAX_TRIALS: u64 = 1000;
const STEPS_PER_TRIAL: u64 = 600;
/// The most new states that one trial gives for one place, so that the inputs vary.
const STATES_PER_TRIAL: usize = 10;
const MAX_STATES: usize = 160;
const MAX_DEGREE: usize = 4;
const MAX_MONOMIALS: usize = 56;
const MAX_DENOMINATOR: i64 = 64;
const MAX_COEFFICIENT: i64 = 1 << 20;
const PRIME: i64 = (1 << 31) - 1;

/// For each place, equalities on its variables that held there in every trial.
pub fn guess_equalities(program: &Program, places: &[(Mark, Vec<Var>)]) -> Vec<Vec<Cond>> {
    let constants = constants_of(program);
    let mut states = vec![BTreeSet::new(); places.len()];
    let mut steps = 0;
    for trial in 0..MAX_TRIALS {
        if steps > STEPS || states.iter().all(|seen| seen.len() >= MAX_STATES) {
            break;
        }
        let limits =
            states.iter().map(|seen| MAX_STATES.min(seen.len() + STATES_PER_TRIAL)).collect();
        let mut watcher = Watcher {
            sampler: Sampler::modest(trial, &constants),
            places,
            states: &mut states,
            limits,
        };
        steps += super::run(program, &mut watcher, STEPS_PER_TRIAL).2;
    }
    places
        .iter()
        .zip(&states)
        .map(|((_, vars), states)| equalities(vars, states, MAX_DEGREE, None))
        .collect()
}

/// An equality of at most this degree that holds in all `rows`, and gives a multiple of the last
/// column as a polynomial in the others. `Var(n)` stands for the column `n`.
pub fn closed_form(rows: &BTreeSet<Vec<Int>>, degree: usize) -> Option<Cond> {
    let vars: Vec<Var> = (0..rows.first()?.len() as u32).map(Var).collect();
    let residues =
        |row: &Vec<Int>| row.iter().map(|it| it.modulo(&PRIME.into()).to_i64()).collect();
    equalities(&vars, &rows.iter().map(residues).collect(), degree, Some(vars.len() - 1)).pop()
}

/// The values of a place's variables, or `None` for those that are unset.
type State = Vec<Option<i64>>;

struct Watcher<'a> {
    sampler: Sampler<'a>,
    places: &'a [(Mark, Vec<Var>)],
    states: &'a mut [BTreeSet<State>],
    /// By place, how many states there may be after this trial.
    limits: Vec<usize>,
}

impl Environment for Watcher<'_> {
    fn choose(&mut self, target: Var, allowed: &Interval) -> Int {
        self.sampler.choose(target, allowed)
    }

    fn observer(&mut self) -> Option<&mut dyn Observer> {
        Some(self)
    }
}

impl Observer for Watcher<'_> {
    fn observe(&mut self, mark: Mark, values: &Registers) {
        let Some(at) = self.places.iter().position(|place| place.0 == mark) else { return };
        if self.states[at].len() < self.limits[at] {
            let residue = |var: &Var| values.get(*var)?.modulo(&PRIME.into()).to_i64();
            self.states[at].insert(self.places[at].1.iter().map(residue).collect());
        }
    }
}

/// A product of variables, as their positions in ascending order.
type Monomial = Vec<usize>;

/// The values of a polynomial in each state, and its coefficient for each monomial so far.
struct Column {
    values: Vec<i64>,
    coefficients: Vec<i64>,
}

/// With a `wanted` position, which is no factor of any product, only the first equality that has it.
fn equalities(
    vars: &[Var],
    states: &BTreeSet<State>,
    degree: usize,
    wanted: Option<usize>,
) -> Vec<Cond> {
    let is_mostly_set =
        |&at: &usize| 2 * states.iter().filter(|it| it[at].is_some()).count() > states.len();
    let usable: Vec<usize> = (0..vars.len()).filter(is_mostly_set).collect();
    let states: Vec<&State> =
        states.iter().filter(|it| usable.iter().all(|&at| it[at].is_some())).collect();

    let mut found = vec![];
    // The monomials that are independent, and for each a column that is 1 at its own state.
    let (mut free, mut basis) = (Vec::<Monomial>::new(), Vec::<(usize, Column)>::new());
    let mut waiting = std::collections::VecDeque::from([Monomial::new()]);
    while let Some(monomial) =
        waiting.pop_front().filter(|_| free.len() < MAX_MONOMIALS.min(states.len() / 2))
    {
        let without = |at: usize| [&monomial[..at], &monomial[at + 1..]].concat();
        if !(0..monomial.len()).all(|at| free.contains(&without(at))) {
            continue;
        }
        let value_in = |state: &&State| {
            monomial.iter().fold(1, |all, &at| all * state[at].unwrap_or(0) % PRIME)
        };
        let mut column = Column {
            values: states.iter().map(value_in).collect(),
            coefficients: vec![0; free.len()],
        };
        column.coefficients.push(1);
        basis.iter().for_each(|(state, earlier)| column.subtract(column.values[*state], earlier));
        work::charge(basis.len() * states.len());

        let Some(state) = column.values.iter().position(|&value| value != 0) else {
            let monomials = free.iter().chain([&monomial]);
            let Some(wanted) = wanted else {
                found.extend(equality(vars, monomials, &column.coefficients));
                continue;
            };
            if monomials
                .clone()
                .zip(&column.coefficients)
                .any(|(it, &by)| *it == [wanted] && by != 0)
            {
                return Vec::from_iter(equality(vars, monomials, &column.coefficients));
            }
            continue;
        };
        column.divide(column.values[state]);
        basis.push((state, column));
        let later =
            usable.iter().filter(|&at| monomial.len() < degree && Some(at) >= monomial.last());
        let later = later.filter(|&&at| monomial.is_empty() || Some(at) != wanted);
        waiting.extend(later.map(|&at| [&monomial[..], &[at]].concat()));
        free.push(monomial);
    }
    found
}

impl Column {
    fn subtract(&mut self, factor: i64, other: &Column) {
        let own = self.values.iter_mut().chain(&mut self.coefficients);
        for (own, other) in own.zip(other.values.iter().chain(&other.coefficients)) {
            *own = (*own - factor * other).rem_euclid(PRIME);
        }
    }

    /// Multiplies by `divisor` to the power `PRIME - 2`, which is its inverse (Fermat).
    fn divide(&mut self, divisor: i64) {
        let square_and_multiply = |power: i64, bit: u32| {
            power * power % PRIME * if (PRIME - 2) >> bit & 1 == 1 { divisor } else { 1 } % PRIME
        };
        let inverse = (0..i64::BITS - 1).rev().fold(1, square_and_multiply);
        self.values
            .iter_mut()
            .chain(&mut self.coefficients)
            .for_each(|it| *it = *it * inverse % PRIME);
    }
}

/// That the polynomial is zero, if a multiple of it has small coefficients.
fn equality<'a>(
    vars: &[Var],
    monomials: impl Iterator<Item = &'a Monomial>,
    residues: &[i64],
) -> Option<Cond> {
    let scaled =
        |factor: i64| residues.iter().map(move |it| (it * factor + PRIME / 2) % PRIME - PRIME / 2);
    let factor = (1..=MAX_DENOMINATOR)
        .find(|&factor| scaled(factor).all(|it| it.abs() < MAX_COEFFICIENT))?;
    let mut sides = [vec![], vec![]];
    for (monomial, coefficient) in monomials.zip(scaled(factor)).filter(|&(_, it)| it != 0) {
        let number =
            (coefficient.abs() != 1 || monomial.is_empty()).then(|| Expr::from(coefficient.abs()));
        let factors = number.into_iter().chain(monomial.iter().map(|&at| vars[at].into()));
        sides[usize::from(coefficient < 0)]
            .extend(factors.reduce(|product, factor| product * factor));
    }
    let [left, right] = sides
        .map(|terms| terms.into_iter().rev().reduce(|sum, term| sum + term).unwrap_or(0.into()));
    Some(Cond::compare(left, Relation::Eq, right))
}
