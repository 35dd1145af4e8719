//! An abstract state that runs in step with some of the concrete states that it stands for.

use super::random::{Point, Random, VARS};
use super::{Verdict, require};
use crate::{
    Cond, Congruence, Domain, Expr, Int, Interval, Lattice, Relation, Strided, Value, Var,
};

const MAX_POINTS: usize = 12;
/// Concrete states with larger numbers are dropped.
const MAX_BITS: u64 = 4 * Int::MAX_TRACKED_BITS as u64;

/// One call of a transfer function.
#[derive(Clone, Debug)]
pub enum Step {
    Assign(Var, Expr),
    AssignRange(Var, Interval),
    AssignStrided(Var, Strided),
    Forget(Var),
    Assume(Cond, bool),
    AssumeRange(Expr, Interval),
}

impl Step {
    /// A step that `near` is likely to survive.
    pub fn random(random: &mut Random, near: &Point) -> Step {
        let var = random.var();
        match random.below(12) {
            0 => Step::Forget(var),
            1 => Step::AssignRange(var, random.range()),
            2 => {
                let range = random.range();
                let spacing =
                    Congruence::new(Int::from(1 + random.below(8) as i64), random.member(&range));
                Step::AssignStrided(var, Strided::new(range, spacing))
            }
            3 => Step::Assign(var, Expr::Var(var) + random.small(4)),
            4..7 => Step::Assign(var, random.expr(3)),
            7 => {
                let expr = random.expr(2);
                let value = Interval::singleton(near.value(&expr).unwrap_or_default());
                Step::AssumeRange(expr, random.range().hull(&value))
            }
            _ => {
                let cond = random.cond(2, near);
                let truth = near.truth(&cond).unwrap_or(true);
                Step::Assume(cond, truth)
            }
        }
    }

    fn on_state(&self, state: &mut impl Domain) {
        match self {
            Step::Assign(var, value) => state.assign(*var, value),
            Step::AssignRange(var, range) => state.assign_range(*var, range),
            Step::AssignStrided(var, values) => state.assign_strided(*var, values),
            Step::Forget(var) => state.forget(*var),
            Step::Assume(cond, truth) => state.assume(cond, *truth),
            Step::AssumeRange(value, range) => state.assume_range(value, range),
        }
    }

    fn on_point(&self, point: &Point, random: &mut Random) -> Option<Point> {
        match self {
            Step::Assign(var, value) => {
                let value = point.value(value).filter(|value| value.bits() <= MAX_BITS)?;
                Some(point.with(*var, value))
            }
            Step::AssignRange(var, range) => Some(point.with(*var, random.member(range))),
            Step::AssignStrided(var, values) => {
                let near = random.member(values.interval());
                let up_to_near = values.restrict(&Interval::at_most(near));
                Some(point.with(*var, up_to_near.interval().high()?.clone()))
            }
            Step::Forget(var) => Some(point.with(*var, random.int())),
            Step::Assume(cond, truth) => (point.truth(cond)? == *truth).then(|| point.clone()),
            Step::AssumeRange(value, range) => {
                range.contains(&point.value(value)?).then(|| point.clone())
            }
        }
    }
}

/// `state` must hold each of `points`.
#[derive(Clone, Debug)]
pub struct Sample<D> {
    pub state: D,
    pub points: Vec<Point>,
}

impl<D: Domain> Sample<D> {
    pub fn some_point(&self, random: &mut Random) -> Point {
        if self.points.is_empty() { random.point() } else { random.pick(&self.points).clone() }
    }

    pub fn after(&self, step: &Step, random: &mut Random) -> Result<Self, super::Violation> {
        let mut state = self.state.clone();
        step.on_state(&mut state);
        let points = self.points.iter().filter_map(|point| step.on_point(point, random)).collect();
        let after = Sample { state, points };
        after.holds_its_points("a transfer function keeps every result", || {
            format!("{step:?}\non {:?}", self.state)
        })?;
        Ok(after)
    }

    pub fn holds_its_points(&self, law: &'static str, cause: impl Fn() -> String) -> Verdict {
        let description = self.description(&VARS)?;
        self.points.iter().try_for_each(|point| {
            let holds = !self.state.is_bottom() && point.truth(&description) == Some(true);
            require(holds, law, || {
                format!("{}\ngives {:?}\nwhich lacks {point:?} of {VARS:?}", cause(), self.state)
            })
        })
    }

    fn description(&self, vars: &[Var]) -> Result<Cond, super::Violation> {
        let description = self.state.describe(vars);
        let mut is_proper = description.is_total();
        description.for_each_var(&mut |var| is_proper &= vars.contains(&var));
        require(is_proper, "a description is total and has only the given variables", || {
            format!("{:?}\ngives {description:?} for {vars:?}", self.state)
        })?;
        Ok(description)
    }

    /// Adds points that satisfy the description, many at its edges. The description is exact, so
    /// they must survive like the others.
    pub fn explore(&mut self, random: &mut Random) -> Verdict {
        let description = self.description(&VARS)?;
        for _ in 0..MAX_POINTS {
            let mut point = self.some_point(random);
            for _ in 0..=random.below(3) {
                let var = random.var();
                let range = self.state.bounds(&var.into());
                let jumps = random.percent(50) && !range.is_bottom();
                let value = if jumps { random.member(&range) } else { point.get(var) };
                point = point.with(var, value + random.small(1));
            }
            if point.truth(&description) == Some(true) && !self.points.contains(&point) {
                self.points.push(point);
            }
        }
        while self.points.len() > MAX_POINTS {
            self.points.swap_remove(random.below(self.points.len()));
        }
        Ok(())
    }

    /// Checks `bounds`, `entails` and `describe` on random questions.
    pub fn answers_truly(&self, random: &mut Random) -> Verdict {
        let near = self.some_point(random);
        let expr = random.expr(2);
        let bounds = self.state.bounds(&expr);
        let spaced = self.state.strided_bounds(&expr);
        let cond = random.cond(2, &near);
        let is_entailed = self.state.entails(&cond);
        let some_vars: Vec<_> = VARS.into_iter().filter(|_| random.percent(50)).collect();
        let description = self.description(&some_vars)?;
        for point in &self.points {
            let case =
                |answer| format!("{:?}\nholds {point:?} of {VARS:?}\nbut {answer}", self.state);
            require(
                point.value(&expr).is_none_or(|value| bounds.contains(&value)),
                "bounds hold every value",
                || case(format!("bounds {expr:?} by {bounds}")),
            )?;
            require(
                point.value(&expr).is_none_or(|value| Strided::constant(&value).leq(&spaced)),
                "strided bounds hold every value",
                || case(format!("bounds {expr:?} by {spaced:?}")),
            )?;
            require(
                !is_entailed || point.truth(&cond) != Some(false),
                "what is entailed is never false",
                || case(format!("entails {cond:?}")),
            )?;
            require(
                point.truth(&description) == Some(true),
                "a description of some variables holds",
                || case(format!("is described as {description:?}")),
            )?;
        }
        self.admits(&near)
    }

    /// Checks that the state does not refute `point`, if it is one of the points.
    fn admits(&self, point: &Point) -> Verdict {
        let mut pinned = self.state.clone();
        for var in VARS {
            pinned.assume_relation(&var.into(), Relation::Eq, &point.get(var).into());
        }
        require(
            !pinned.is_bottom() || !self.points.contains(point),
            "a state holds all that satisfies its description",
            || format!("{:?}\nrefutes {point:?} of {VARS:?}", self.state),
        )
    }
}
