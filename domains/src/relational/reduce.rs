//! The reduction between shapes, intervals and congruences (Granger, "Improving the results of
//! static analyses of programs by local decreasing iterations", 1992).

use smallvec::SmallVec;

use super::pack::{Vars, add_facts, sorted, value_in};
use super::{Relational, differ_nearby, near, near_bounds};
use crate::{
    Congruence, Constraint, Domain, Env, Expr, Int, Lattice, LinearForm, Multiple, Op, Relation,
    Rounding, Shape, Strided, Value, Var,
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
            let equalities = shape.equalities();
            equalities.iter().for_each(|each| self.spread_congruences(each.form()));
            let mut known: SmallVec<[_; 8]> =
                vars.iter().map(|&var| (var, value_in(&shape, var))).collect();
            for (var, value) in &known {
                self.values.set(*var, self.values.get(*var).meet(value));
            }
            if self.is_bottom() {
                return;
            }
            // Rounded bounds can make a variable constant, though the shape lets it vary.
            let is_loosely_fixed = |(var, value): &(Var, Strided)| {
                value.interval().as_singleton().is_some()
                    && !equalities.iter().any(|each| each.form().vars().eq([*var]))
            };
            known.iter_mut().filter(|it| is_loosely_fixed(it)).for_each(|it| it.1 = Strided::top());
            let has_news = self.share_values(known.into_iter(), &mut shape);
            if !self.recover_equalities(&mut shape) && !has_news {
                break;
            }
        }
        self.store(vars, shape);
    }

    /// Adds to `shape` what the state says of some variables beyond their `known` values, but for
    /// remote bounds. Says whether there was any such thing.
    pub(super) fn share_values(
        &self,
        known: impl Iterator<Item = (Var, Strided)>,
        shape: &mut S,
    ) -> bool {
        let (mut bounds, mut multiples) = (Vec::new(), Vec::new());
        for (var, known) in known {
            let value = self.values.get(var);
            if !known.interval().leq(&near(value.interval())) {
                bounds.extend(near_bounds(var, value.interval()));
            }
            if S::HAS_MULTIPLES && !known.congruence().leq(value.congruence()) {
                multiples.extend(Multiple::within(var.into(), value.congruence()));
            }
        }
        add_facts(shape, &bounds, &multiples)
    }

    /// Turns each congruence of `shape` for which the intervals leave one multiple into an equality.
    fn recover_equalities(&self, shape: &mut S) -> bool {
        let pinned = |multiple: &Multiple| {
            let range =
                self.separate_range(multiple.form()).intersection(&shape.bounds(multiple.form()));
            let multiples = Congruence::new(multiple.modulus().clone(), Int::ZERO).tighten(&range);
            Some(Constraint::zero(multiple.form().clone() - multiples.as_singleton()?))
        };
        let multiples = if shape.is_bottom() { vec![] } else { shape.multiples() };
        let equalities: Vec<_> = multiples.iter().filter_map(pinned).collect();
        add_facts(shape, &equalities, &[])
    }

    /// Applies `refine`, which narrows variables of `expr` only, and passes on what it finds.
    pub(super) fn refine_values(&mut self, expr: &Expr, refine: impl FnOnce(&mut Env<Strided>)) {
        let before = self.values.clone();
        refine(&mut self.values);
        let mut changed = Vars::new();
        expr.for_each_var(&mut |var| {
            if self.packs.get(var).is_some()
                && differ_nearby(&before.get(var), &self.values.get(var))
            {
                changed.push(var);
            }
        });
        let packs: Vec<_> = self.packs_of(&sorted(changed)).into_iter().cloned().collect();
        for pack in packs {
            self.settle(&pack.vars, pack.shape.clone());
        }
    }

    /// The congruence that those of its variables give `form`, leaving out the term of `except`.
    pub(super) fn separate_congruence(&self, form: &LinearForm, except: Option<Var>) -> Congruence {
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
            let rest = self.separate_congruence(form, Some(*var));
            if *rest.modulus() > Int::ONE {
                let sum = Expr::from(*var) * factor.clone() + rest.residue().clone();
                let op = Op::Rem(Rounding::Euclid);
                let remainder = Expr::binary(op, sum, rest.modulus().clone().into());
                self.values.assume_relation(&remainder, Relation::Eq, &0.into());
            }
        }
    }
}
