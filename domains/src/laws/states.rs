//! The laws of a [`Domain`], checked along random runs.

use super::random::{Random, VARS};
use super::sample::{Sample, Step};
use super::{Verdict, Violation, require};
use crate::Domain;

const STEPS_IN_A_RUN: usize = 24;
/// As in an engine, only the first widenings of a loop keep candidates.
const WIDENINGS_UP_TO: usize = 4;
const MAX_WIDENINGS: usize = 100;

/// Checks the domain of `top`, the set of all states, on one random run for each seed.
///
/// A run applies transfer functions, joins, widenings and narrowings, with every operation and with
/// numbers of up to hundreds of bits. Concrete states run beside it, and none may get lost.
pub fn check_domain<D: Domain>(
    top: &D,
    seeds: impl IntoIterator<Item = u64>,
) -> Result<(), Violation> {
    seeds.into_iter().try_for_each(|seed| {
        run(top, &mut Random::new(seed)).map_err(|violation| Violation {
            case: format!("{}\nwith seed {seed}", violation.case),
            ..violation
        })
    })
}

fn run<D: Domain>(top: &D, random: &mut Random) -> Verdict {
    let points = (0..4).map(|_| random.point()).collect();
    let mut current = Sample { state: top.clone(), points };
    current.holds_its_points("the first state holds every point", || "the start".to_owned())?;
    let mut earlier: Vec<Sample<D>> = Vec::new();
    for _ in 0..STEPS_IN_A_RUN {
        current.explore(random)?;
        current.answers_truly(random)?;
        earlier.push(current.clone());
        let other = random.pick(&earlier);
        current = match random.below(16) {
            0 | 1 => {
                order_laws(top, &current, other)?;
                joined(&current, other)?
            }
            2 => loop_invariant(&current, random)?,
            3 => other.clone(),
            _ => {
                let near = current.some_point(random);
                current.after(&Step::random(random, &near), random)?
            }
        };
    }
    earlier.iter().try_for_each(|sample| {
        sample.holds_its_points("a change to a copy leaves the original alone", String::new)
    })
}

fn order_laws<D: Domain>(top: &D, a: &Sample<D>, b: &Sample<D>) -> Verdict {
    let case = || format!("a = {:?}\nb = {:?}", a.state, b.state);
    for (small, large) in [(a, b), (b, a)] {
        if small.state.leq(&large.state) {
            let sample = Sample { state: large.state.clone(), points: small.points.clone() };
            sample.holds_its_points("the order is inclusion", case)?;
        }
    }
    let (a, mut bottom) = (&a.state, b.state.clone());
    bottom.set_bottom();
    require(bottom.is_bottom() && bottom.leq(a), "bottom <= a", case)?;
    require(a.leq(a), "a <= a", case)?;
    require(a.leq(top), "a <= top", case)?;
    for (left, right) in [(a, a), (a, &bottom), (&bottom, a)] {
        let mut same = left.clone();
        same.join_with(right);
        require(same.leq(a) && a.leq(&same), "a join with a or bottom leaves a as it is", case)?;
    }
    Ok(())
}

fn joined<D: Domain>(a: &Sample<D>, b: &Sample<D>) -> Result<Sample<D>, Violation> {
    let mut joined = a.clone();
    joined.state.join_with(&b.state);
    joined.points.extend(b.points.iter().filter(|point| !a.points.contains(point)).cloned());
    let case = || format!("the join of {:?}\nand {:?}", a.state, b.state);
    joined.holds_its_points("a join holds both operands", case)?;
    let is_above = a.state.leq(&joined.state) && b.state.leq(&joined.state);
    require(is_above, "a join is above both operands", || {
        format!("{}\ngives {:?}", case(), joined.state)
    })?;
    let mut recalled = a.clone();
    recalled.state.recall(&b.state, &VARS[1..]);
    recalled.holds_its_points("recalling a state loses nothing", case)?;
    Ok(joined)
}

/// Widens over a random loop body until the state is stable, and then narrows it.
fn loop_invariant<D: Domain>(
    entry: &Sample<D>,
    random: &mut Random,
) -> Result<Sample<D>, Violation> {
    let near = entry.some_point(random);
    let body: Vec<_> = (0..=random.below(4)).map(|_| Step::random(random, &near)).collect();
    let hints = random.hints(&near);
    let mut head = entry.clone();
    for count in 0..MAX_WIDENINGS {
        let returning = body.iter().try_fold(head.clone(), |it, step| it.after(step, random))?;
        if returning.state.leq(&head.state) {
            return narrowed(head, joined(entry, &returning)?);
        }
        let next = joined(&head, &returning)?;
        let mut widened = Sample { state: head.state.clone(), points: next.points };
        if count < WIDENINGS_UP_TO {
            widened.state.widen_up_to(&next.state, &hints);
        } else {
            widened.state.widen_with(&next.state, &hints);
        }
        let case = || format!("widening {:?}\nby {:?}\nwith {hints:?}", head.state, next.state);
        widened.holds_its_points("a widening holds both operands", case)?;
        require(next.state.leq(&widened.state), "a widening is above its operands", || {
            format!("{}\ngives {:?}", case(), widened.state)
        })?;
        widened.explore(random)?;
        head = widened;
    }
    let case = format!("{:?}\nstill grows under {body:?}\nwith {hints:?}", head.state);
    Err(Violation { law: "widening ends", case })
}

fn narrowed<D: Domain>(head: Sample<D>, next: Sample<D>) -> Result<Sample<D>, Violation> {
    if !next.state.leq(&head.state) {
        return Ok(head);
    }
    let mut narrowed = Sample { state: head.state.clone(), points: next.points };
    narrowed.state.narrow_with(&next.state);
    narrowed.holds_its_points("a narrowing holds its second operand", || {
        format!("narrowing {:?}\nby {:?}", head.state, next.state)
    })?;
    Ok(narrowed)
}
