//! Convex polyhedra (Cousot and Halbwachs, "Automatic discovery of linear restraints among
//! variables of a program", 1978).
//!
//! A polyhedron in n variables is the slice, at 1 in column 0, of a cone in n + 1 columns. A
//! constraint has its constant in column 0. A generator has there the denominator of a vertex, or 0
//! if it is a direction.
//!
//! Invariant: the variables are sorted; the cone has no point that is negative in column 0, and has
//! a vertex unless the polyhedron is bottom; the equalities are eliminated from all other
//! constraints.
//!
//! Unlike the paper's, the variables are integers, so constraints and bounds are rounded, and
//! sizes are limited: a polyhedron that outgrows a limit is replaced by a larger, simpler one.

mod cone;
mod row;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::fmt;

use self::cone::{Cone, System};
use self::row::{Row, content};
use crate::{Constraint, Int, Interval, Lattice, LinearForm, Rounding, Shape, Var, work};

/// How many bits a coefficient of an inequality may have in a hull. Steeper faces come from the
/// corners of wide ranges, and cost much more than they prove.
const MAX_SLOPE_BITS: u64 = 24;
/// How many bits any number in a constraint may have.
const MAX_NUMBER_BITS: u64 = 256;

/// The integer points that satisfy a conjunction of linear constraints.
#[derive(Clone)]
pub struct Polyhedron {
    /// The variable of each column but the first.
    vars: Vec<Var>,
    cone: Cone,
}

impl Polyhedron {
    fn width(&self) -> usize {
        self.vars.len() + 1
    }

    fn column(&self, var: Var) -> Option<usize> {
        self.vars.binary_search(&var).ok().map(|index| index + 1)
    }

    /// The row of a form whose variables all have columns.
    fn row(&self, form: &LinearForm) -> Row {
        let coefficient = |column: usize| match column {
            0 => form.constant().clone(),
            _ => form.coefficient(self.vars[column - 1]).cloned().unwrap_or_default(),
        };
        (0..self.width()).map(coefficient).collect()
    }

    fn form(&self, row: &Row) -> LinearForm {
        let terms = self.vars.iter().zip(&row[1..]).filter(|term| !term.1.is_zero());
        LinearForm::new(terms.map(|(var, factor)| (*var, factor.clone())), row[0].clone())
    }

    /// Gives columns to exactly `vars`, which are sorted. Those that go must be unconstrained.
    fn set_vars(&mut self, vars: Vec<Var>) {
        let columns = vars.iter().map(|var| self.column(*var));
        let sources: Vec<_> = [Some(0)].into_iter().chain(columns).collect();
        let Cone { constraints, generators, .. } = &mut self.cone;
        work::charge((constraints.len() + generators.len()) * (sources.len() + 8));
        for row in constraints.rows_mut().chain(generators.rows_mut()) {
            *row = row.rearranged(&sources);
        }
        let added = (0..sources.len()).filter(|&column| sources[column].is_none());
        generators.lines.extend(added.map(|column| Row::unit(sources.len(), column)));
        self.vars = vars;
    }

    fn include(&mut self, vars: impl Iterator<Item = Var>) {
        let mut all: Vec<Var> = vars.filter(|var| self.column(*var).is_none()).collect();
        if !all.is_empty() {
            all.extend(&self.vars);
            all.sort_unstable();
            all.dedup();
            self.set_vars(all);
        }
    }

    /// This polyhedron with a column for each of `vars`.
    fn including(&self, vars: &[Var]) -> Cow<'_, Polyhedron> {
        let mut wider = Cow::Borrowed(self);
        if vars.iter().any(|var| self.column(*var).is_none()) {
            wider.to_mut().include(vars.iter().copied());
        }
        wider
    }

    fn add_constraints(&mut self, constraints: &System) {
        if self.cone.add_constraints(constraints).is_err() {
            work::record_fallback();
        }
    }

    fn replace_constraints(&mut self, constraints: &System) {
        let vars = std::mem::take(self).vars;
        self.set_vars(vars);
        self.add_constraints(constraints);
    }

    /// Becomes the hull with `generators` or, if that is too large, keeps only the directions of
    /// its own faces and the equalities that still hold.
    fn add_generators(&mut self, generators: &System) {
        let before = self.cone.constraints.clone();
        if self.cone.add_generators(generators).is_ok() {
            return;
        }
        work::record_fallback();
        let opposites = before.lines.iter().map(Row::negated);
        let faces = before.lines.iter().chain(&before.rays).cloned().chain(opposites);
        let mut rays: Vec<_> = faces.filter_map(|face| relaxed(face, generators)).collect();
        // Bounds come last, so that they are left out first: intervals can hold them.
        rays.sort_by_key(|face| face[1..].iter().filter(|factor| !factor.is_zero()).count() == 1);
        let mut span = Polyhedron::default();
        span.set_vars(self.vars.clone());
        span.add_constraints(&System { lines: before.lines, rays: vec![] });
        let lines = generators.lines.iter().chain(&generators.rays).cloned().collect();
        let is_exact = span.cone.add_generators(&System { lines, rays: vec![] }).is_ok();
        let lines = if is_exact { span.cone.constraints.lines } else { vec![] };
        self.replace_constraints(&System { lines, rays });
    }

    /// Lets the variables in `columns` take any value.
    fn release(&mut self, columns: impl Iterator<Item = usize>) {
        let lines = columns.map(|column| Row::unit(self.width(), column)).collect();
        self.add_generators(&System { lines, rays: vec![] });
    }

    /// Rounds each constraint to the integers, once: the results may allow further rounding.
    fn tighten(&mut self) {
        let is_loose = |row: &&Row| {
            let divisor = content(&row[1..]);
            divisor.bits() > 1 && !row[0].modulo(&divisor).is_zero()
        };
        let System { lines, rays } = &self.cone.constraints;
        let loose = lines.iter().chain(rays).filter(is_loose);
        let rounded = loose.map(|row| self.row(Constraint::non_negative(self.form(row)).form()));
        self.add_constraints(&System { lines: vec![], rays: rounded.collect() });
    }

    /// Drops the constraints that `is_excessive` accepts, and says whether there were any.
    fn drop_constraints(&mut self, is_excessive: impl Fn(&Row, bool) -> bool) -> bool {
        let System { lines, rays } = &self.cone.constraints;
        let has_excess = lines.iter().any(|row| is_excessive(row, true))
            || rays.iter().any(|row| is_excessive(row, false));
        if has_excess {
            let mut kept = self.cone.constraints.clone();
            kept.lines.retain(|row| !is_excessive(row, true));
            kept.rays.retain(|row| !is_excessive(row, false));
            self.replace_constraints(&kept);
        }
        has_excess
    }

    fn limit_numbers(&mut self) {
        if !self.is_bottom()
            && self.drop_constraints(|row, _| row.iter().any(|each| each.bits() > MAX_NUMBER_BITS))
        {
            work::record_fallback();
        }
    }

    /// Assigns to the variable in `column` a value that depends on it, which maps faces to faces.
    fn transform(&mut self, column: usize, value: &Row) {
        let Cone { constraints, generators, .. } = &mut self.cone;
        work::charge((constraints.len() + generators.len()) * 3 * value.len());
        for generator in generators.rows_mut() {
            let image = generator.dot(value);
            if image != generator[column] {
                *generator = generator.clone().with(column, image).reduced();
            }
        }
        // The old value is `(new - rest) / factor`, where `value` is `factor * old + rest`.
        let factor = &value[column];
        for row in constraints.rows_mut().filter(|row| !row[column].is_zero()) {
            let weight = if factor.is_negative() { -&row[column] } else { row[column].clone() };
            let substituted = |at: usize| match at == column {
                true => weight.clone(),
                false => &row[at] * factor.abs() - &weight * &value[at],
            };
            *row = (0..value.len()).map(substituted).collect::<Row>().reduced();
        }
        constraints.eliminate();
    }
}

/// The inequality `face` with its constant raised until all `generators` satisfy it, if one does.
fn relaxed(face: Row, generators: &System) -> Option<Row> {
    let mut constant = face[0].clone();
    for ray in &generators.rays {
        let value = ray.dot(&face);
        if value.is_negative() {
            let (shortfall, _) = value.div_rem(&ray[0], Rounding::Floor)?;
            constant = constant.max(&face[0] - shortfall);
        }
    }
    let is_parallel = generators.lines.iter().all(|line| line.dot(&face).is_zero());
    is_parallel.then(|| face.with(0, constant).reduced())
}

/// The integer values of a linear `measure` on what `generators` span.
fn range_on(generators: &System, measure: impl Fn(&Row) -> Int) -> Interval {
    if generators.lines.iter().any(|line| !measure(line).is_zero()) {
        return Interval::ALL;
    }
    let (mut falls, mut rises) = (false, false);
    let mut extremes: Option<(Int, Int)> = None;
    for ray in &generators.rays {
        let value = measure(ray);
        let (up, down) = match ray[0].to_i64() {
            Some(0) => {
                falls |= value.is_negative();
                rises |= value.is_positive();
                continue;
            }
            Some(1) => (value.clone(), value),
            _ => (value.div_ceil(&ray[0]), value.div_floor(&ray[0])),
        };
        extremes = Some(match extremes {
            Some((low, high)) => (low.min(up), high.max(down)),
            None => (up, down),
        });
    }
    let (low, high) = extremes.unwrap_or_default();
    Interval::new((!falls).then_some(low), (!rises).then_some(high))
}

impl Default for Polyhedron {
    fn default() -> Polyhedron {
        Polyhedron { vars: vec![], cone: Cone::half_line() }
    }
}

impl Lattice for Polyhedron {
    fn is_bottom(&self) -> bool {
        self.cone.generators.rays.iter().all(|ray| ray[0].is_zero())
    }

    fn leq(&self, other: &Polyhedron) -> bool {
        let holds = |constraint: &Constraint| constraint.holds_on(&self.bounds(constraint.form()));
        self.is_bottom() || (!other.is_bottom() && other.constraints().iter().all(holds))
    }

    fn join_with(&mut self, other: &Polyhedron) {
        if self.is_bottom() {
            self.clone_from(other);
        } else if !other.is_bottom() {
            self.include(other.vars.iter().copied());
            self.add_generators(&other.including(&self.vars).cone.generators);
            self.drop_constraints(|row, is_equality| {
                !is_equality && row[1..].iter().any(|factor| factor.bits() > MAX_SLOPE_BITS)
            });
            self.limit_numbers();
        }
    }
}

impl Shape for Polyhedron {
    const MAX_VARS: usize = 14;

    fn constrain(&mut self, constraints: &[Constraint]) {
        if self.is_bottom() {
            return;
        }
        self.include(constraints.iter().flat_map(|constraint| constraint.form().vars()));
        let mut system = System::default();
        for constraint in constraints {
            let rows = if constraint.is_equality() { &mut system.lines } else { &mut system.rays };
            rows.push(self.row(constraint.form()));
        }
        self.add_constraints(&system);
        if !self.is_bottom() {
            self.tighten();
            self.limit_numbers();
        }
    }

    fn assign(&mut self, var: Var, value: &LinearForm) {
        if self.is_bottom() {
            return;
        }
        let had_column = self.column(var).is_some();
        self.include(value.vars().chain([var]));
        let column = self.column(var).expect("the variable was just included");
        let row = self.row(value);
        if row[column].is_zero() {
            self.release(had_column.then_some(column).into_iter());
            let lines = vec![row.with(column, Int::MINUS_ONE)];
            self.add_constraints(&System { lines, rays: vec![] });
        } else {
            self.transform(column, &row);
        }
        self.limit_numbers();
    }

    fn project(&mut self, keep: &dyn Fn(Var) -> bool) {
        let dropped: Vec<_> = (1..self.width()).filter(|&at| !keep(self.vars[at - 1])).collect();
        if !dropped.is_empty() && !self.is_bottom() {
            self.release(dropped.into_iter());
            self.set_vars(self.vars.iter().copied().filter(|var| keep(*var)).collect());
            self.cone.generators.eliminate();
        }
    }

    fn bounds(&self, form: &LinearForm) -> Interval {
        if self.is_bottom() {
            return Interval::EMPTY;
        }
        let terms = form.terms().iter().map(|(var, factor)| Some((self.column(*var)?, factor)));
        let Some(terms) = terms.collect::<Option<smallvec::SmallVec<[_; 8]>>>() else {
            return Interval::ALL;
        };
        work::charge(self.cone.generators.len() * (terms.len() + 2));
        range_on(&self.cone.generators, |row| {
            let constant = form.constant() * &row[0];
            terms.iter().fold(constant, |sum, (column, factor)| sum + *factor * &row[*column])
        })
    }

    fn constraints(&self) -> Vec<Constraint> {
        let rays = &self.cone.constraints.rays;
        work::charge(rays.len() * (self.width() + 8));
        let faces = rays.iter().filter(|row| row[1..].iter().any(|factor| !factor.is_zero()));
        let mut constraints = self.equalities();
        constraints.extend(faces.map(|row| Constraint::non_negative(self.form(row))));
        constraints
    }

    fn equalities(&self) -> Vec<Constraint> {
        let lines = &self.cone.constraints.lines;
        work::charge(lines.len() * (self.width() + 8));
        lines.iter().map(|row| Constraint::zero(self.form(row))).collect()
    }

    /// Does not round, so that the product has no smaller bounds than its factors.
    fn extend(&mut self, other: &Polyhedron) {
        self.include(other.vars.iter().copied());
        let columns = self.vars.iter().map(|var| other.column(*var));
        let sources: Vec<_> = [Some(0)].into_iter().chain(columns).collect();
        let mut constraints = other.cone.constraints.clone();
        constraints.rows_mut().for_each(|row| *row = row.rearranged(&sources));
        self.add_constraints(&constraints);
    }
}

impl fmt::Debug for Polyhedron {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_bottom() { write!(out, "empty") } else { self.constraints().fmt(out) }
    }
}
