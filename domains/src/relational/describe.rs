//! States as conditions that a person can read.

use super::Relational;
use super::pack::sorted;
use crate::{Cond, Constraint, Interval, Lattice, Shape, Strided, Value, Var};

impl<S: Shape> Relational<S> {
    /// What a state that is not bottom says of `vars`, pack by pack.
    pub(super) fn conjunction_on(&self, vars: &[Var]) -> Cond {
        let is_wanted = |var: &Var| vars.binary_search(var).is_ok();
        Cond::all(vars.iter().map(|&var| match self.packs.get(var) {
            None => self.values.get(var).describe(var),
            Some(pack) => match sorted(pack.vars.iter().copied().filter(is_wanted)) {
                members if members[0] != var => Cond::Bool(true),
                members if members.len() == 1 => self.values.get(var).describe(var),
                members => self.describe_pack(&members),
            },
        }))
    }

    fn describe_pack(&self, vars: &[Var]) -> Cond {
        let shape = self.shape_on(vars);
        if shape.is_bottom() {
            return Cond::Bool(false);
        }
        let mut constraints = shape.constraints();
        constraints.extend(self.missing_bounds(vars, &shape));
        constraints.sort_by_key(reading_order);
        let multiples = shape.multiples().into_iter().map(|each| each.to_cond());
        let congruences = multiples.chain(self.missing_congruences(vars, &shape));
        Cond::all(constraints.iter().map(Constraint::to_cond).chain(congruences))
    }

    /// The bounds of `vars` that follow neither from `shape` nor from those before them.
    fn missing_bounds(&self, vars: &[Var], shape: &S) -> Vec<Constraint> {
        let bounds =
            vars.iter().flat_map(|&var| Constraint::within(&var.into(), &self.interval(var)));
        // The limits of types come first, because other remote bounds mostly derive from them.
        let (mut bounds, others): (Vec<_>, Vec<_>) = bounds.partition(is_limit_of_type);
        bounds.extend(others);
        // Lower and upper bounds are tried apart, or the shape would become a cube.
        let mut sides = [shape.clone(), shape.clone()];
        bounds.retain(|bound| {
            let is_implied = sides.iter().any(|side| bound.holds_on(&side.bounds(bound.form())));
            if !is_implied {
                let is_lower = bound.form().terms()[0].1.is_positive();
                sides[usize::from(is_lower)].constrain(std::slice::from_ref(bound));
            }
            !is_implied
        });
        bounds
    }

    /// The congruences of `vars` that do not follow from `shape` and those before them.
    fn missing_congruences(&self, vars: &[Var], shape: &S) -> Vec<Cond> {
        let equalities = shape.equalities();
        let mut known = Relational::<S>::default();
        let mut missing = Vec::new();
        for &var in vars {
            let congruence = self.values.get(var).congruence().clone();
            if congruence.modulus().is_zero() || shape.congruence(&var.into()).leq(&congruence) {
                continue;
            }
            equalities.iter().for_each(|each| known.spread_congruences(each.form()));
            if !known.values.get(var).congruence().leq(&congruence) {
                missing.push(congruence.describe(var));
                known.values.set(var, Strided::new(Interval::ALL, congruence));
            }
        }
        missing
    }
}

/// Whether a bound on one variable is `-2^k <= x` or `x <= 2^k - 1`.
fn is_limit_of_type(bound: &Constraint) -> bool {
    let is_upper = bound.form().terms()[0].1.is_negative();
    let size = bound.form().constant() + i64::from(is_upper);
    (&size & (&size - 1)).is_zero()
}

/// Equalities first, then the shorter constraints.
fn reading_order(constraint: &Constraint) -> impl Ord + use<> {
    let form = constraint.form();
    (!constraint.is_equality(), form.terms().len(), sorted(form.vars()), -form)
}
