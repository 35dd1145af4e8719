//! Bounds and inclusion. A query adds up what each pack says, and never merges packs.

use smallvec::SmallVec;

use super::linearize::linearize;
use super::pack::{Pack, sorted};
use super::{Relational, is_remote};
use crate::{
    Congruence, Constraint, Domain, Expr, Int, Interval, Lattice, LinearForm, Op, Shape, Strided,
    Value, Var, work,
};

/// How many variables bring their remote bounds to a query. Each can double the cost.
const MAX_CONFINED: usize = 6;

/// How hard a query tries.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effort {
    /// Consults the packs and the intervals separately.
    Quick,
    /// First brings the remote bounds into the packs.
    Thorough,
}

/// The terms of a form that lie in one pack.
type Part<'a, S> = (&'a Pack<S>, LinearForm);

impl<S: Shape> Relational<S> {
    /// An interval that holds every value of `form`.
    pub(super) fn range(&self, form: &LinearForm, effort: Effort) -> Interval {
        let (loose, parts) = self.parts(form);
        let sum = parts.iter().fold(self.separate_range(&loose), |sum, (pack, part)| {
            let related = match effort {
                Effort::Quick => pack.shape.bounds(part),
                Effort::Thorough => self.confined(pack, part).bounds(part),
            };
            sum.apply(Op::Add, &related.intersection(&self.separate_range(part)))
        });
        self.congruence(form).tighten(&sum)
    }

    /// A congruence that holds every value of `form`.
    pub(super) fn congruence(&self, form: &LinearForm) -> Congruence {
        let separate = self.separate_congruence(form, None);
        if !S::HAS_MULTIPLES {
            return separate;
        }
        let (loose, parts) = self.parts(form);
        let sum = parts.iter().fold(self.separate_congruence(&loose, None), |sum, (pack, part)| {
            sum.apply(Op::Add, &pack.shape.congruence(part))
        });
        sum.meet(&separate)
    }

    /// `form` as a sum of what lies in no pack and of one part for each pack.
    fn parts(&self, form: &LinearForm) -> (LinearForm, SmallVec<[Part<'_, S>; 2]>) {
        let terms = || form.terms().iter().cloned();
        let loose = terms().filter(|term| self.packs.get(term.0).is_none());
        let parts = self.packs_of(&sorted(form.vars())).into_iter().map(|pack| {
            (
                &**pack,
                LinearForm::new(terms().filter(|term| pack.vars.contains(&term.0)), Int::ZERO),
            )
        });
        (LinearForm::new(loose, form.constant().clone()), parts.collect())
    }

    /// The range that the intervals of its variables give `form`.
    pub(super) fn separate_range(&self, form: &LinearForm) -> Interval {
        work::charge(8 * form.terms().len());
        let constant = Interval::singleton(form.constant().clone());
        form.terms()
            .iter()
            .fold(constant, |sum, term| sum.apply(Op::Add, &self.range_of_term(term)))
    }

    fn range_of_term(&self, (var, factor): &(Var, Int)) -> Interval {
        match factor.to_i64() {
            Some(1) => self.interval(*var),
            Some(-1) => self.interval(*var).negated(),
            _ => self.interval(*var).apply(Op::Mul, &Interval::singleton(factor.clone())),
        }
    }

    /// The shape of `pack` with the remote bounds that it lacks, those for `form` first.
    fn confined(&self, pack: &Pack<S>, form: &LinearForm) -> S {
        let mut shape = pack.shape.clone();
        let mut confined = 0;
        for var in form.vars().chain(pack.vars.iter().copied()) {
            let range = self.interval(var);
            if confined < MAX_CONFINED && !shape.bounds(&var.into()).leq(&range) {
                shape.constrain(&Constraint::within(&var.into(), &range).collect::<Vec<_>>());
                confined += 1;
            }
        }
        shape
    }

    pub(super) fn range_of_expr(&self, expr: &Expr) -> Interval {
        let separate = self.values.bounds(expr);
        if !matches!(expr, Expr::Binary(..) | Expr::Wrap(..)) || separate.is_bottom() {
            return separate;
        }
        let Some(cases) = linearize(self, expr) else { return separate };
        let related = cases.iter().fold(Interval::EMPTY, |hull, case| {
            hull.hull(&self.range(&case.form, Effort::Quick).intersection(&case.range))
        });
        separate.intersection(&related)
    }

    /// Whether `constraint` holds throughout, by the bounds of its form.
    pub(super) fn satisfies(&self, constraint: &Constraint) -> bool {
        let holds = |effort| constraint.holds_on(&self.range(constraint.form(), effort));
        holds(Effort::Quick) || (is_remote(constraint.form().constant()) && holds(Effort::Thorough))
    }

    /// Whether each variable keeps to its interval and its congruence in `other`.
    pub(super) fn has_values_of(&self, other: &Self) -> bool {
        let mut is_within = true;
        self.values.for_each_difference(&other.values, |var| {
            let (mine, theirs) = (self.values.get(var), other.values.get(var));
            let holds = |effort| {
                let form = var.into();
                Strided::new(self.range(&form, effort), self.congruence(&form)).leq(&theirs)
            };
            let needs_remote = || mine.interval().leq(&super::near(theirs.interval()));
            is_within = is_within
                && (mine.leq(&theirs)
                    || holds(Effort::Quick)
                    || (needs_remote() && holds(Effort::Thorough)));
        });
        is_within
    }

    /// Whether the constraints of each pack of `other` hold.
    pub(super) fn has_relations_of(&self, other: &Self) -> bool {
        self.packs.all_differences(&other.packs, |var, mine, theirs| {
            let Some(theirs) = theirs else { return true };
            let is_known =
                |each| mine.is_some_and(|mine| mine.constraints.binary_search(each).is_ok());
            var != theirs.vars[0]
                || (theirs.constraints.iter().all(|each| is_known(each) || self.satisfies(each))
                    && theirs
                        .multiples
                        .iter()
                        .all(|each| each.holds_on(&self.congruence(each.form()))))
        })
    }
}
