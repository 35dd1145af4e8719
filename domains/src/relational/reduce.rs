//! The reduction between shapes, intervals and congruences (Granger, "Improving the results of
//! static analyses of programs by local decreasing iterations", 1992).

use super::pack::{Vars, sorted};
use super::{Relational, near};
use crate::{
    Congruence, Constraint, Domain, Env, Expr, Int, Interval, Lattice, LinearForm, Op, Relation,
    Rounding, Shape, Strided, Var,
};

/// Rounding to integers can go on for as long as a range is wide, so it is cut short.
const ROUNDS: usize = 3;

impl<S: Shape> Relational<S> {
    /// Lets the values of `vars` and `shape` sharpen each other, and stores the shape.
    pub(super) fn settle(&mut self, vars: &[Var], mut shape: S) {
        for _ in 0..ROUNDS {
            if shape.is_bottom() {
                break;
            }
            shape.equalities().iter().for_each(|each| self.spread_congruences(each.form()));
            let mut news = Vec::new();
            for &var in vars {
                let range = shape.bounds(&var.into());
                self.restrict(var, &range);
                news.extend(self.bounds_beyond(var, &range));
            }
            if news.is_empty() || self.is_bottom() {
                break;
            }
            shape.constrain(&news);
        }
        self.store(vars, shape);
    }

    /// The near bounds of `var` that `range` lacks.
    fn bounds_beyond(&self, var: Var, range: &Interval) -> impl Iterator<Item = Constraint> {
        let known = near(&self.interval(var));
        let lacking = (!range.leq(&known)).then(|| Constraint::within(&var.into(), &known));
        lacking.into_iter().flatten()
    }

    /// Applies `refine`, which narrows variables of `expr` only, and passes on what it finds.
    pub(super) fn refine_values(&mut self, expr: &Expr, refine: impl FnOnce(&mut Env<Strided>)) {
        let before = self.values.clone();
        refine(&mut self.values);
        let mut changed = Vars::new();
        expr.for_each_var(&mut |var| {
            if self.packs.get(var).is_some() && differ_nearby(&before, &self.values, var) {
                changed.push(var);
            }
        });
        let packs: Vec<_> = self.packs_of(&sorted(changed)).into_iter().cloned().collect();
        for pack in packs {
            self.settle(&pack.vars, pack.shape.clone());
        }
    }

    /// The congruence of `form`, leaving out the term of `except`.
    pub(super) fn congruence(&self, form: &LinearForm, except: Option<Var>) -> Congruence {
        let (mut modulus, mut residue) = (Int::ZERO, form.constant().clone());
        for (var, factor) in form.terms().iter().filter(|term| Some(term.0) != except) {
            let value = self.values.get(*var);
            modulus = modulus.gcd(&(factor * value.congruence().modulus()));
            if modulus == Int::ONE {
                break;
            }
            residue += &(factor * value.congruence().residue());
        }
        Congruence::new(modulus, residue)
    }

    /// Gives each variable of `form`, which is 0, the congruence that the others leave it.
    pub(super) fn spread_congruences(&mut self, form: &LinearForm) {
        for (var, factor) in form.terms() {
            let rest = self.congruence(form, Some(*var));
            if *rest.modulus() > Int::ONE {
                let sum = Expr::from(*var) * factor.clone() + rest.residue().clone();
                let op = Op::Rem(Rounding::Euclid);
                let remainder = Expr::binary(op, sum, rest.modulus().clone().into());
                self.values.assume_relation(&remainder, Relation::Eq, &0.into());
            }
        }
    }
}

/// Whether two states differ on `var` by more than remote bounds.
fn differ_nearby(a: &Env<Strided>, b: &Env<Strided>, var: Var) -> bool {
    let (a, b) = (a.get(var), b.get(var));
    a != b && (a.congruence() != b.congruence() || near(a.interval()) != near(b.interval()))
}
