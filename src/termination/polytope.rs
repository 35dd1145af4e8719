//! Conjunctions of linear constraints on integers.

use std::collections::BTreeMap;

use impcheck_domains::{Cond, Constraint, Int, Interval, Lattice, LinearForm, Var};

use crate::proof::{Fuel, LinearProgram, OutOfFuel};

/// The most constraints that the elimination of one variable may add. Past it, they are left out.
const MAX_COMBINATIONS: usize = 36;

/// It has at most one equality, or two bounds, on each sum of variables.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Polytope(Vec<Constraint>);

impl Polytope {
    pub fn new(constraints: impl IntoIterator<Item = Constraint>) -> Polytope {
        let mut ranges = BTreeMap::<LinearForm, Interval>::new();
        for constraint in constraints {
            let (form, constant) = (constraint.form(), constraint.form().constant());
            let is_flipped = form.terms().first().is_some_and(|(_, by)| by.is_negative());
            let sum = form.clone() - constant;
            let (sum, range) = match (constraint.is_equality(), is_flipped) {
                (true, _) => (sum, Interval::singleton(-constant)),
                (false, false) => (sum, Interval::at_least(-constant)),
                (false, true) => (-&sum, Interval::at_most(constant.clone())),
            };
            let any =
                if sum.terms().is_empty() { Interval::singleton(Int::ZERO) } else { Interval::ALL };
            let known = ranges.entry(sum).or_insert(any);
            *known = known.intersection(&range);
            if known.is_bottom() {
                return Polytope(vec![Constraint::non_negative(Int::MINUS_ONE.into())]);
            }
        }
        let on_variables = ranges.iter().filter(|(sum, _)| !sum.terms().is_empty());
        Polytope(on_variables.flat_map(|(sum, range)| Constraint::within(sum, range)).collect())
    }

    pub fn constraints(&self) -> &[Constraint] {
        &self.0
    }

    /// Its part in which `margin` is not negative.
    pub fn with(&self, margin: LinearForm) -> Polytope {
        Polytope::new(self.0.iter().cloned().chain([Constraint::non_negative(margin)]))
    }

    /// The same, unless that part has no rational points.
    pub fn cut(&self, margin: LinearForm, fuel: &mut Fuel) -> Result<Option<Polytope>, OutOfFuel> {
        let part = self.with(margin);
        Ok(part.has_points(fuel)?.then_some(part))
    }

    pub fn has_points(&self, fuel: &mut Fuel) -> Result<bool, OutOfFuel> {
        fuel.burn(24 * self.0.len())?;
        let mut program = LinearProgram::default();
        let last = self.0.iter().flat_map(|it| it.form().vars()).max();
        while last.is_some_and(|last| program.unknown() < last) {}
        self.0.iter().for_each(|it| program.require(it.form(), it.is_equality()));
        program.is_solvable(fuel)
    }

    /// A polytope on the first `count` variables that holds their values in this one: by substitution,
    /// and then by Fourier and Motzkin's elimination.
    pub fn project(mut self, count: usize, fuel: &mut Fuel) -> Result<Polytope, OutOfFuel> {
        loop {
            fuel.burn(12 * self.0.len())?;
            let terms =
                self.0.iter().flat_map(|it| it.form().terms().iter().map(move |term| (it, term)));
            let auxiliary = terms.filter(|(_, (var, _))| var.index() >= count);
            let cheapest = auxiliary.min_by_key(|(it, (_, by))| (!it.is_equality(), by.bits()));
            let Some((constraint, &(var, _))) = cheapest else { return Ok(self) };
            let (using, mut kept): (Vec<_>, Vec<_>) =
                self.0.iter().cloned().partition(|it| it.form().coefficient(var).is_some());
            if constraint.is_equality() {
                kept.extend(using.iter().map(|it| combine(it, constraint, var)));
            } else {
                let is_lower =
                    |it: &&Constraint| it.form().coefficient(var).is_some_and(Int::is_positive);
                let (lower, upper): (Vec<_>, Vec<_>) = using.iter().partition(is_lower);
                let pairs = lower
                    .iter()
                    .flat_map(|low| upper.iter().map(move |high| combine(low, high, var)));
                kept.extend(pairs.take(MAX_COMBINATIONS));
            }
            self = Polytope::new(kept);
        }
    }

    /// As a condition, in which `vars` take the places of the first variables.
    pub fn to_cond(&self, vars: &[Var]) -> Cond {
        Cond::all(self.0.iter().map(|it| {
            let form = rename(it.form(), |var| vars[var.index()]);
            if it.is_equality() { Constraint::zero(form) } else { Constraint::non_negative(form) }
                .to_cond()
        }))
    }
}

/// A positive multiple of `own` plus a multiple of `other`, without `var`. Unless `other` is an
/// equality, `var` has opposite signs in them.
fn combine(own: &Constraint, other: &Constraint, var: Var) -> Constraint {
    let [a, b] = [own, other].map(|it| it.form().coefficient(var).cloned().unwrap_or_default());
    let form =
        (own.form() * &b.abs()).plus_multiple(&if b.is_negative() { a } else { -a }, other.form());
    if own.is_equality() { Constraint::zero(form) } else { Constraint::non_negative(form) }
}

pub fn rename(form: &LinearForm, new: impl Fn(Var) -> Var) -> LinearForm {
    LinearForm::new(
        form.terms().iter().map(|(var, by)| (new(*var), by.clone())),
        form.constant().clone(),
    )
}

/// What is not negative exactly when `margin` is.
pub fn opposite(margin: &LinearForm) -> LinearForm {
    -margin - &Int::ONE
}

/// For each linear comparison in `cond`, sums of which one is not negative if it helps to give `cond`
/// the value `truth`.
pub fn margins(cond: &Cond, truth: bool, found: &mut Vec<LinearForm>) {
    use impcheck_domains::Relation::{Gt, Lt, Ne};
    match cond {
        Cond::Not(inner) => margins(inner, !truth, found),
        Cond::All(parts) | Cond::Any(parts) => {
            parts.iter().for_each(|it| margins(it, truth, found))
        }
        Cond::Compare(relation, sides) => {
            let relation = if truth { *relation } else { relation.negated() };
            let relations = if relation == Ne { vec![Gt, Lt] } else { vec![relation] };
            let constraints = relations
                .into_iter()
                .filter_map(|it| Constraint::of(&Cond::Compare(it, sides.clone())));
            for margin in constraints.flat_map(|it| it.inequalities()).map(|it| it.form().clone()) {
                if !margin.terms().is_empty() && !found.contains(&margin) {
                    found.push(margin);
                }
            }
        }
        Cond::Bool(_) | Cond::Fits(..) => {}
    }
}
