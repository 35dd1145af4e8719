//! Decides a conjunction of linear inequalities over the integers: the Omega test (Pugh, 1991).
//!
//! Equations are solved by Euclid's algorithm, and other unknowns are projected away. Every derived
//! inequality remembers the literals that it came from, so that a refutation names its causes.

use std::collections::BTreeMap;

use impcheck_domains::Int;

use super::clauses::Literal;
use super::fuel::{Fuel, OutOfFuel};
use super::simplex::Conflict;
use super::sum::{Side, Sum, Unknown};

/// `margin >= 0`, which follows from `reasons`.
#[derive(Clone)]
pub struct Inequality {
    pub margin: Sum,
    pub reasons: Vec<Literal>,
}

/// Values of unknowns. One that is left out is 0.
#[derive(Default)]
pub struct Solution(BTreeMap<Unknown, Int>);

impl Solution {
    pub fn get(&self, unknown: Unknown) -> Int {
        self.0.get(&unknown).cloned().unwrap_or_default()
    }
}

type Outcome = Result<Result<Solution, Conflict>, OutOfFuel>;

/// Two inequalities that confine one sum: `0 <= lower.margin <= width`.
struct Band {
    lower: Inequality,
    width: Int,
}

pub fn solve(system: Vec<Inequality>, fuel: &mut Fuel) -> Outcome {
    fuel.burn(system.iter().map(cost).sum::<usize>() + 1)?;
    let (system, narrowest) = match tighten(system) {
        Ok(tightened) => tightened,
        Err(conflict) => return Ok(Err(conflict)),
    };
    match (narrowest, easiest_unknown(&system)) {
        (Some(band), _) if band.width.is_zero() => solve_equation(system, band.lower, fuel),
        (narrowest, Some(unknown)) => project(system, unknown, narrowest, fuel),
        (_, None) => Ok(Ok(Solution::default())),
    }
}

fn cost(of: &Inequality) -> usize {
    (of.margin.terms().len() + 8) * (2 + of.margin.bits() as usize / 16) + of.reasons.len()
}

fn union(a: &[Literal], b: &[Literal]) -> Vec<Literal> {
    let mut both = [a, b].concat();
    both.sort_unstable();
    both.dedup();
    both
}

/// Rounds each inequality, keeps the strongest of those that are parallel, and finds the narrowest
/// band.
fn tighten(system: Vec<Inequality>) -> Result<(Vec<Inequality>, Option<Band>), Conflict> {
    let mut bounds = BTreeMap::<Sum, [Option<(Int, Vec<Literal>)>; 2]>::new();
    for Inequality { margin, reasons } in system {
        match margin.as_constant() {
            Some(constant) if constant.is_negative() => return Err(reasons),
            Some(_) => continue,
            None => {}
        }
        let (sum, side, limit) = margin.into_bound();
        let kept = &mut bounds.entry(sum).or_default()[side as usize];
        if kept.as_ref().is_none_or(|(old, _)| old.cmp(&limit) == side.outside()) {
            *kept = Some((limit, reasons));
        }
    }
    let (mut system, mut narrowest) = (vec![], None::<Band>);
    for (sum, both) in bounds {
        if let [Some((low, below)), Some((high, above))] = &both
            && narrowest.as_ref().is_none_or(|band| high - low < band.width)
        {
            let lower =
                Inequality { margin: Side::Lower.margin(&sum, low), reasons: union(below, above) };
            if high < low {
                return Err(lower.reasons);
            }
            narrowest = Some(Band { lower, width: high - low });
        }
        for (side, bound) in Side::BOTH.into_iter().zip(both) {
            system.extend(
                bound.map(|(limit, reasons)| Inequality {
                    margin: side.margin(&sum, &limit),
                    reasons,
                }),
            );
        }
    }
    Ok((system, narrowest))
}

/// Solves `system` given `equation.margin == 0`, whose coefficients are coprime.
///
/// Each round replaces the unknown with the least coefficient. If that is 1, the equation gives its
/// value. If not, a change of variable leaves only remainders as the other coefficients.
fn solve_equation(mut system: Vec<Inequality>, equation: Inequality, fuel: &mut Fuel) -> Outcome {
    let (mut zero, mut changes) = (equation.margin, vec![]);
    while let Some((unknown, by)) = zero.terms().iter().min_by_key(|(_, by)| by.abs()).cloned() {
        let is_last = by.abs() == Int::ONE;
        let quotient = zero.clone().divided(&by);
        let change = if is_last { -&quotient } else { &Sum::from(unknown) - &quotient };
        for each in &mut system {
            if let Some(own) = each.margin.coefficient(unknown) {
                each.margin = each.margin.combine(&Int::ONE, &change, own);
                if is_last {
                    each.reasons = union(&each.reasons, &equation.reasons);
                }
                fuel.burn(cost(each))?;
            }
        }
        zero = zero.combine(&Int::ONE, &change, &by);
        changes.push((unknown, change));
    }
    Ok(solve(system, fuel)?.map(|mut solution| {
        for (unknown, change) in changes.into_iter().rev() {
            let value = solution.get(unknown) + change.value(|it| solution.get(it));
            solution.0.insert(unknown, value);
        }
        solution
    }))
}

/// The unknown whose projection is exact, if there is one, and makes the fewest inequalities.
fn easiest_unknown(system: &[Inequality]) -> Option<Unknown> {
    let mut uses = BTreeMap::<Unknown, [(usize, bool); 2]>::new();
    for (unknown, by) in system.iter().flat_map(|each| each.margin.terms()) {
        let (count, is_scaled) =
            &mut uses.entry(*unknown).or_default()[usize::from(by.is_negative())];
        *count += 1;
        *is_scaled |= by.abs() != Int::ONE;
    }
    let easiest =
        uses.into_iter().min_by_key(|(_, [below, above])| (below.1 && above.1, below.0 * above.0));
    easiest.map(|(unknown, _)| unknown)
}

/// The inequalities of a system, by what they say of one unknown.
struct Projection {
    unknown: Unknown,
    /// Each with the magnitude of the unknown's coefficient.
    lower: Vec<(Int, Inequality)>,
    upper: Vec<(Int, Inequality)>,
    others: Vec<Inequality>,
}

fn project(
    system: Vec<Inequality>,
    unknown: Unknown,
    narrowest: Option<Band>,
    fuel: &mut Fuel,
) -> Outcome {
    let projection = Projection::new(&system, unknown);
    match solve(projection.shadow(false, fuel)?, fuel)?.map(|it| projection.extend(it)) {
        Ok(Some(solution)) => return Ok(Ok(solution)),
        Err(conflict) => return Ok(Err(conflict)),
        Ok(None) => {}
    }
    let mut causes = match solve(projection.shadow(true, fuel)?, fuel)? {
        Ok(solution) => return projection.extend(solution).map(Ok).ok_or(OutOfFuel),
        Err(conflict) => conflict,
    };
    // Any solution outside the dark shadow lies on one of a few planes.
    let mut bands = projection.splinters();
    let planes = bands.iter().fold(Int::ZERO, |count, band| count + &band.width + 1);
    if let Some(band) = narrowest.filter(|band| band.width < planes) {
        (causes, bands) = (band.lower.reasons.clone(), vec![band]);
    } else {
        for (_, each) in projection.lower.iter().chain(&projection.upper) {
            causes = union(&causes, &each.reasons);
        }
    }
    for Band { lower, mut width } in bands {
        while !width.is_negative() {
            let plane = &lower.margin - &width.clone().into();
            let sides = [-&plane, plane].map(|margin| Inequality { margin, reasons: vec![] });
            match solve([&system[..], &sides].concat(), fuel)? {
                Ok(solution) => return Ok(Ok(solution)),
                Err(conflict) => causes = union(&causes, &conflict),
            }
            width = width - 1;
        }
    }
    Ok(Err(causes))
}

impl Projection {
    fn new(system: &[Inequality], unknown: Unknown) -> Projection {
        let mut projection = Projection { unknown, lower: vec![], upper: vec![], others: vec![] };
        for each in system.iter().cloned() {
            match each.margin.coefficient(unknown) {
                Some(by) if by.is_positive() => projection.lower.push((by.clone(), each)),
                Some(by) => projection.upper.push((-by, each)),
                None => projection.others.push(each),
            }
        }
        projection
    }

    /// Where a rational value of the unknown exists or, if `is_dark`, surely an integer one.
    fn shadow(&self, is_dark: bool, fuel: &mut Fuel) -> Result<Vec<Inequality>, OutOfFuel> {
        let mut shadow = self.others.clone();
        for (a, lower) in &self.lower {
            for (b, upper) in &self.upper {
                let mut margin = lower.margin.combine(b, &upper.margin, a);
                if is_dark {
                    margin.constant -= &((a - 1) * (b - 1));
                }
                shadow.push(Inequality { margin, reasons: union(&lower.reasons, &upper.reasons) });
                fuel.burn(cost(lower))?;
            }
        }
        Ok(shadow)
    }

    /// The bands along the lower bounds that the dark shadow leaves out.
    fn splinters(&self) -> Vec<Band> {
        let most = self.upper.iter().map(|(b, _)| b).max().unwrap_or(&Int::ONE).clone();
        let band = |(a, lower): &(Int, Inequality)| Band {
            lower: lower.clone(),
            width: (&most * a - a - &most).div_floor(&most),
        };
        self.lower.iter().map(band).collect()
    }

    /// Gives the unknown the value nearest to 0 that fits the others, if one does.
    fn extend(&self, mut solution: Solution) -> Option<Solution> {
        solution.0.remove(&self.unknown);
        let rest = |each: &Inequality| each.margin.value(|it| solution.get(it));
        let low = self.lower.iter().map(|(a, each)| (-rest(each)).div_ceil(a)).max();
        let high = self.upper.iter().map(|(b, each)| rest(each).div_floor(b)).min();
        let value =
            low.iter().cloned().fold(high.iter().cloned().fold(Int::ZERO, Int::min), Int::max);
        high.is_none_or(|high| value <= high).then(|| {
            solution.0.insert(self.unknown, value);
            solution
        })
    }
}
