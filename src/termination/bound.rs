//! Bounds the iterations of a loop whose variant is one linear function.

use impcheck_domains::Relation::{Ge, Le};
use impcheck_domains::{Cond, Constraint, Expr, Int, LinearForm, Op, Rounding, Var};

use super::polytope::{Polytope, rename};
use super::wording::is_nameable;
use crate::cfg::{Program, StatementId};
use crate::proof::{Fuel, OutOfFuel, Piece, Transitions, Variant};

/// The most ways into a loop from which limits of its variant are guessed.
const MAX_ENTRIES: usize = 3;
/// A limit with a number of more bits than this only repeats the range of a type.
const MAX_LIMIT_BITS: u64 = 30;
/// The largest fall in one iteration that is looked for.
const MAX_STEP: i64 = 1 << 20;

/// How often the body of the loop `statement` can start, in the values with which it is entered.
pub fn bound(
    program: &Program,
    statement: StatementId,
    variant: &Variant,
    transitions: &Transitions<'_>,
    fuel: &mut Fuel,
) -> Option<Expr> {
    let [Piece { guard: Cond::Bool(true), tuple, .. }] = &variant.pieces[..] else { return None };
    let [value] = &tuple[..] else { return None };
    let is_visible =
        |var: Var| is_nameable(program, var) && program[var].scope.contains(&statement);
    let own = LinearForm::of(value)?;
    let vars = Vec::from_iter(own.vars());
    let is_constant = |&var: &Var| {
        [Expr::from(var), -Expr::from(var)].iter().all(|it| transitions.lower(it, &0.into(), fuel))
    };
    let constants: Vec<_> =
        vars.iter().copied().filter(|&var| is_visible(var)).filter(is_constant).collect();
    // Failing the inputs, it is stated in what the loop leaves alone, and failing that in anything.
    let choices = [transitions.inputs_at_entry(&vars, is_visible), constants];
    let limit = choices.iter().find_map(|terms| {
        limits(&own, terms, transitions, fuel).ok()?.into_iter().find(|limit| {
            transitions
                .are_entered_only_if(&Cond::compare(value.clone(), Le, limit.to_expr()), fuel)
        })
    });
    let is_usable = vars.iter().all(|&var| is_visible(var))
        && transitions.are_entered_only_if(&Cond::Bool(true), fuel);
    let limit = limit.or(is_usable.then_some(own))?;

    // The variant is not negative before a complete iteration. One that is cut short may follow.
    let step = Int::new(least_step(value, transitions, fuel));
    let is_exact = transitions.pass_test_only_if(&Cond::compare(value.clone(), Ge, 0), fuel);
    let least = Int::new((!is_exact).into());
    // A test at the end of the body sees the variant after it has fallen.
    let has_slack = !is_exact
        && transitions.start_only_if(&Cond::compare(value.clone(), Ge, step.clone()), fuel);
    let total = limit + &(&step * (&least + i64::from(!has_slack)));
    if let Some(total) = total.as_const() {
        return Some(total.div_floor(&step).max(least).into());
    }
    let is_enough =
        transitions.are_entered_only_if(&Cond::compare(total.to_expr(), Ge, &least * &step), fuel);
    let count = if step == Int::ONE {
        total.to_expr()
    } else {
        Expr::binary(Op::Div(Rounding::Truncate), total.to_expr(), step.into())
    };
    Some(if is_enough { count } else { Expr::binary(Op::Max, least.into(), count) })
}

/// Functions of `inputs` that `value` may never exceed when the loop is entered, the likeliest first.
fn limits(
    value: &LinearForm,
    inputs: &[Var],
    transitions: &Transitions<'_>,
    fuel: &mut Fuel,
) -> Result<Vec<LinearForm>, OutOfFuel> {
    let own = Vec::from_iter(value.vars());
    // In a cell, the inputs come first. The value is put after them, in the place of a further copy.
    let Some(&spare) = own.first() else { return Ok(vec![value.clone()]) };
    let (result, vars) = (Var(inputs.len() as u32), [inputs, &[spare], &own].concat());
    let by_position =
        rename(value, |var| Var(result.0 + 1 + own.partition_point(|&it| it < var) as u32));
    let mut found = vec![];
    for cell in transitions.entries(&vars, MAX_ENTRIES, fuel)? {
        let others = cell.into_iter().filter(|it| it.form().coefficient(result).is_none());
        let definition = Constraint::zero(&by_position - &result.into());
        let projected =
            Polytope::new(others.chain([definition])).project(inputs.len() + 1, fuel)?;
        for constraint in projected.constraints() {
            for upper in constraint
                .inequalities()
                .filter(|it| it.form().coefficient(result) == Some(&Int::MINUS_ONE))
            {
                let limit = rename(&(upper.form() + &result.into()), |var| inputs[var.index()]);
                if constraint.is_equality() || limit.constant().bits() <= MAX_LIMIT_BITS {
                    found.push((
                        !constraint.is_equality(),
                        limit.terms().len(),
                        limit.constant().clone(),
                        limit,
                    ));
                }
            }
        }
    }
    found.sort();
    found.dedup();
    Ok(found.into_iter().map(|it| it.3).collect())
}

/// A number by which `value` falls in each iteration, the greatest if the fuel lasts.
fn least_step(value: &Expr, transitions: &Transitions<'_>, fuel: &mut Fuel) -> i64 {
    let mut falls_by = |step: i64| transitions.lower(value, &step.into(), fuel);
    let mut known = 1;
    while known < MAX_STEP && falls_by(2 * known) {
        known *= 2;
    }
    for bit in (0..known.ilog2()).rev() {
        known += i64::from(falls_by(known + (1 << bit))) << bit;
    }
    known
}
