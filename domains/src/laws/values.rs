//! The laws of a [`Value`], checked on every pair of small values.

use std::ops::RangeInclusive;

use super::random::OPS;
use super::{Verdict, Violation, require};
use crate::{Cond, Int, IntType, Interval, Value, Var};

/// The numbers from which values are built, and those that are tried as members.
const ENDS: RangeInclusive<i64> = -3..=3;
const MEMBERS: RangeInclusive<i64> = -5..=5;

/// Checks each operation of `V` on all the values that small ranges and pairs of small numbers give.
///
/// Membership is read from [`Value::describe`]. For large numbers and for widening, also run
/// [`check_domain`](super::check_domain) on `Env<V>`.
pub fn check_value<V: Value>() -> Result<(), Violation> {
    let values: Vec<_> = small_values::<V>()?.into_iter().map(Known::new).collect();
    for a in &values {
        unary_laws(a, &values)?;
        for b in &values {
            lattice_laws(a, b, &values)?;
            arithmetic_laws(a, b)?;
        }
    }
    Ok(())
}

/// A value and its small members.
struct Known<V> {
    value: V,
    description: Cond,
    members: Vec<Int>,
}

impl<V: Value> Known<V> {
    fn new(value: V) -> Known<V> {
        let mut known = Known::unlisted(value);
        known.members = MEMBERS.map(Int::new).filter(|number| known.has(number)).collect();
        known
    }

    fn unlisted(value: V) -> Known<V> {
        Known { description: value.describe(Var(0)), value, members: Vec::new() }
    }

    fn has(&self, number: &Int) -> bool {
        !self.value.is_bottom() && self.description.eval(&mut |_| number.clone()) == Some(true)
    }
}

/// Checks that `result`, which `cause` describes, has each of `numbers`.
fn includes<V: Value>(
    result: V,
    numbers: impl IntoIterator<Item = Int>,
    law: &'static str,
    cause: impl Fn() -> String,
) -> Verdict {
    let result = Known::unlisted(result);
    numbers.into_iter().try_for_each(|number| {
        require(result.has(&number), law, || {
            format!("{} gives {:?}, which lacks {number}", cause(), result.value)
        })
    })
}

fn small_ranges() -> impl Iterator<Item = Interval> {
    let ends = || ENDS.map(|end| Some(Int::new(end))).chain([None]);
    ends().flat_map(move |low| ends().map(move |high| Interval::new(low.clone(), high)))
}

fn small_values<V: Value>() -> Result<Vec<V>, Violation> {
    includes(V::top(), MEMBERS.map(Int::new), "top has every number", || "top".to_owned())?;
    require(V::bottom().is_bottom(), "bottom is empty", || format!("{:?}", V::bottom()))?;
    let mut values: Vec<_> = small_ranges().map(|range| V::top().restrict(&range)).collect();
    for a in ENDS.map(Int::new) {
        includes(V::constant(&a), [a.clone()], "a constant has its number", || a.to_string())?;
        values.extend(ENDS.map(|b| join(&V::constant(&a), &V::constant(&Int::new(b)))));
    }
    let is_first = |(index, value): &(usize, &V)| !values[..*index].contains(value);
    Ok(values.iter().enumerate().filter(is_first).map(|(_, value)| value.clone()).collect())
}

fn join<V: Value>(a: &V, b: &V) -> V {
    let mut joined = a.clone();
    joined.join_with(b);
    joined
}

fn unary_laws<V: Value>(a: &Known<V>, results: &[Known<V>]) -> Verdict {
    let (value, members) = (&a.value, || a.members.iter().cloned());
    includes(value.to_interval(), members(), "the interval has every member", || {
        format!("{value:?}")
    })?;
    for range in small_ranges() {
        let kept = members().filter(|member| range.contains(member));
        includes(value.restrict(&range), kept, "restriction keeps the members in range", || {
            format!("{value:?} in {range}")
        })?;
    }
    for number in ENDS.map(Int::new) {
        let kept = members().filter(|member| *member != number);
        includes(value.exclude(&number), kept, "exclusion keeps the other members", || {
            format!("{value:?} but {number}")
        })?;
    }
    for ty in (1..=3).flat_map(|bits| [false, true].map(|signed| IntType { bits, signed })) {
        let case = || format!("{value:?} wrapped into {ty:?}");
        includes(value.wrap(ty), members().map(|it| ty.wrap(&it)), "wrapping is sound", case)?;
        for result in results {
            let kept = members().filter(|member| result.has(&ty.wrap(member)));
            includes(result.value.refine_wrapped(ty, value), kept, "refinement is sound", || {
                format!("{} to give {:?}", case(), result.value)
            })?;
        }
    }
    Ok(())
}

fn lattice_laws<V: Value>(a: &Known<V>, b: &Known<V>, all: &[Known<V>]) -> Verdict {
    let (x, y) = (&a.value, &b.value);
    let case = || format!("a = {x:?}, b = {y:?}");
    let either = || a.members.iter().chain(&b.members).cloned();
    let joined = join(x, y);
    includes(joined.clone(), either(), "a join has the members of either", case)?;
    includes(
        x.widen(&joined, &[Int::ZERO]),
        either(),
        "a widening has the members of either",
        case,
    )?;
    let both = either().filter(|member| a.has(member) && b.has(member));
    includes(x.meet(y), both, "a meet has the members of both", case)?;

    require(joined == join(y, x), "the join is commutative", case)?;
    require(x.leq(&joined) && y.leq(&joined), "a join is above both operands", case)?;
    require((x.leq(y) && y.leq(x)) == (x == y), "a <= b <= a exactly if a == b", case)?;
    require(x.leq(y) == (joined == *y), "a <= b exactly if their join is b", case)?;
    all.iter().map(|c| &c.value).try_for_each(|z| {
        let case = || format!("{}, c = {z:?}", case());
        require(!x.leq(y) || !y.leq(z) || x.leq(z), "the order is transitive", case)?;
        require(join(&joined, z) == join(x, &join(y, z)), "the join is associative", case)
    })
}

fn arithmetic_laws<V: Value>(a: &Known<V>, b: &Known<V>) -> Verdict {
    for op in OPS {
        let pairs = a.members.iter().flat_map(|x| b.members.iter().map(move |y| (x, y)));
        let runs: Vec<_> = pairs.filter_map(|(x, y)| Some(([x, y], op.apply(x, y)?))).collect();
        let case = || format!("{op:?} on {:?} and {:?}", a.value, b.value);
        let result = a.value.apply(op, &b.value);
        includes(
            result.clone(),
            runs.iter().map(|run| run.1.clone()),
            "arithmetic is sound",
            case,
        )?;

        let Some((_, pivot)) = runs.get(runs.len() / 2) else { continue };
        let [below, above] = Interval::ALL.split_at(pivot).map(|side| result.restrict(&side));
        for wanted in [V::constant(pivot), below, above].map(Known::unlisted) {
            let refined = wanted.value.refine_operands(op, &a.value, &b.value);
            for (side, refined) in refined.into_iter().enumerate() {
                let kept =
                    runs.iter().filter(|run| wanted.has(&run.1)).map(|run| run.0[side].clone());
                includes(refined, kept, "refinement is sound", || {
                    format!("operand {side} of {} to give {:?}", case(), wanted.value)
                })?;
            }
        }
    }
    Ok(())
}
