//! Finds the ranges of what shared functions leave behind: the fixpoint over calls and recursion.

use impcheck_domains::Relation::{Ge, Le};
use impcheck_domains::{AnyDomain, Cond, Domain, Expr, Hints, Int, Interval, Lattice, Var};

use crate::cfg::Flat;
use crate::engine::{Failure, Solution};

/// The rounds that join and then widen, after which every contract becomes `true`.
const JOINED_ROUNDS: usize = 2;
const MAX_ROUNDS: usize = 8;

/// Weakens the contracts of `flat`, from `false`, until `solve` proves them all.
///
/// That is sound by induction on the length of a run: a call that returns was assumed to keep a
/// contract only where an earlier return had been checked against it.
pub fn settle(
    flat: &mut Flat,
    mut solve: impl FnMut(&Flat) -> Result<Solution, Failure>,
) -> Result<Solution, Failure> {
    let mut returned: Vec<Option<AnyDomain>> = vec![None; flat.contracts.len()];
    for round in 0..MAX_ROUNDS {
        for (index, state) in returned.iter().enumerate() {
            let outputs = &flat.contracts[index].outputs;
            let contract =
                state.as_ref().map_or(Cond::Bool(false), |state| ranges_of(outputs, state));
            flat.set_contract(index, contract);
        }
        let solution = solve(flat)?;
        let mut is_settled = true;
        for (contract, state) in flat.contracts.iter().zip(&mut returned) {
            if let Some((_, breach)) = solution.survey.doubts.get(&contract.check) {
                is_settled = false;
                grow(state.get_or_insert_with(|| breach.clone()), breach, round);
            }
        }
        if is_settled {
            return Ok(solution);
        }
    }
    give_up(flat);
    solve(flat)
}

/// Makes every contract `true`.
pub fn give_up(flat: &mut Flat) {
    (0..flat.contracts.len()).for_each(|index| flat.set_contract(index, Cond::Bool(true)));
}

fn grow(state: &mut AnyDomain, breach: &AnyDomain, round: usize) {
    let mut next = state.clone();
    next.join_with(breach);
    if round < JOINED_ROUNDS { *state = next } else { state.widen_with(&next, &Signs) }
}

fn ranges_of(outputs: &[Var], state: &AnyDomain) -> Cond {
    Cond::all(outputs.iter().map(|&var| within(var, &state.bounds(&Expr::Var(var)))))
}

fn within(var: Var, range: &Interval) -> Cond {
    let bounds = [(Ge, range.low()), (Le, range.high())];
    Cond::all(
        bounds
            .into_iter()
            .filter_map(|(side, bound)| Some(Cond::compare(var, side, bound?.clone()))),
    )
}

/// Keeps the sign of a result whose size grows.
struct Signs;

impl Hints for Signs {
    fn thresholds(&self, _: Var) -> &[Int] {
        const AROUND_ZERO: &[Int] = &[Int::MINUS_ONE, Int::ZERO, Int::ONE];
        AROUND_ZERO
    }
}
