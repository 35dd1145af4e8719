//! What conditions say of objects and cells, and what the bases of pointers say of conditions.

use std::borrow::Cow;

use impcheck_domains::{Cond, Domain, Expr, Int, Interval, Lattice, Relation, Var};

use super::Transfer;
use crate::memory::base::{Base, Bases};
use crate::memory::context::Context;
use crate::memory::store::Store;

/// The bases of `object`, unless it may be any.
pub fn bases_of(store: &Store, context: &Context<'_>, object: &Expr) -> Option<Bases> {
    match object {
        Expr::Const(number) => Some(context.base_of(number).into()),
        Expr::Var(var) => store.pointers.get(*var).filter(|_| context.holds_object(*var)).cloned(),
        Expr::Binary(..) | Expr::Wrap(..) => None,
    }
}

/// `cond`, with each comparison of objects that their bases decide replaced by its value.
pub fn decide<'c>(store: &Store, context: &Context<'_>, cond: &'c Cond) -> Cow<'c, Cond> {
    let decide_all = |parts: &[Cond], connect: fn(Vec<Cond>) -> Cond| {
        let is_affected = |it| matches!(decide(store, context, it), Cow::Owned(_));
        let decided = || parts.iter().map(|it| decide(store, context, it).into_owned()).collect();
        if parts.iter().any(is_affected) { Some(connect(decided())) } else { None }
    };
    let decided = match cond {
        Cond::Compare(relation, sides) => compare(store, context, *relation, sides).map(Cond::Bool),
        Cond::Not(inner) => decide_all(std::slice::from_ref(inner), |parts| !Cond::all(parts)),
        Cond::All(parts) => decide_all(parts, Cond::all),
        Cond::Any(parts) => decide_all(parts, Cond::any),
        Cond::Bool(_) | Cond::Fits(..) => None,
    };
    decided.map_or(Cow::Borrowed(cond), Cow::Owned)
}

fn compare(
    store: &Store,
    context: &Context<'_>,
    relation: Relation,
    sides: &[Expr; 2],
) -> Option<bool> {
    if let Some((var, relation, number)) = against_number(context, relation, sides) {
        let bases = store.pointers.get(var)?;
        let may = |relation| bases.iter().any(|base| may_relate(context, base, relation, number));
        return (may(relation) != may(relation.negated())).then(|| may(relation));
    }
    let [a, b] = sides.each_ref().map(|side| store.pointers.get(context.object_variable(side)?));
    let (a, b) = (a?, b?);
    let are_same = a == b && a.only().is_some_and(Base::is_unique);
    let is_known =
        matches!(relation, Relation::Eq | Relation::Ne) && (are_same || !a.intersects(b));
    is_known.then_some(are_same == (relation == Relation::Eq))
}

/// Reads a comparison as one of the object in a variable with a number.
fn against_number<'c>(
    context: &Context<'_>,
    relation: Relation,
    sides: &'c [Expr; 2],
) -> Option<(Var, Relation, &'c Int)> {
    match sides {
        [object, Expr::Const(number)] => Some((context.object_variable(object)?, relation, number)),
        [Expr::Const(number), object] => {
            Some((context.object_variable(object)?, relation.flipped(), number))
        }
        _ => None,
    }
}

fn may_relate(context: &Context<'_>, base: Base, relation: Relation, number: &Int) -> bool {
    let numbers = context.numbers_of(base);
    let mut ends = numbers.low().into_iter().chain(numbers.high());
    (relation == Relation::Eq && numbers.contains(number))
        || ends.any(|it| relation.holds(it, number))
}

impl Transfer<'_, '_> {
    /// Keeps the states in which `cond` evaluates to `truth`.
    pub fn assume(&mut self, cond: &Cond, truth: bool) {
        if !self.context.provisions.is_empty() {
            let compared = self.compared_views(cond);
            self.context.record.borrow_mut().compared.add_all(&compared);
        }
        let cond = decide(self.store, self.context, cond);
        if matches!(*cond, Cond::Bool(value) if value == truth) {
            return;
        }
        match self.sides_of_zero(&cond, truth) {
            Some(either) => self.numbers.assume(&either, true),
            None => self.numbers.assume(&cond, truth),
        }
        if self.numbers.is_bottom() {
            return;
        }
        self.restrict_objects(&cond, truth);
        if !self.store.links.is_empty() {
            cond.for_each_atom(&mut |atom| self.refine_cells(atom));
        }
    }

    /// `c != 0` as `c < 0 || c > 0`, if `c` may be a byte of a string. Each side says that the string
    /// goes on: see [`Self::relate_to_end`].
    fn sides_of_zero(&self, cond: &Cond, truth: bool) -> Option<Cond> {
        let has_strings = || self.store.regions.iter().any(|(_, region)| region.ends_in_zero);
        match cond {
            Cond::Not(inner) => self.sides_of_zero(inner, !truth),
            Cond::Compare(relation, sides)
                if *relation == if truth { Relation::Ne } else { Relation::Eq }
                    && sides[1].as_const().is_some_and(Int::is_zero)
                    && self.numbers.is_relational()
                    && has_strings() =>
            {
                let side = |relation| Cond::compare(sides[0].clone(), relation, 0);
                let is_byte = self
                    .numbers
                    .bounds(&sides[0])
                    .leq(&Interval::between(i8::MIN as i64, u8::MAX as i64));
                is_byte.then(|| Cond::any([side(Relation::Lt), side(Relation::Gt)]))
            }
            Cond::Bool(_) | Cond::Compare(..) | Cond::Fits(..) | Cond::All(_) | Cond::Any(_) => {
                None
            }
        }
    }

    /// Uses the comparisons that must all hold.
    fn restrict_objects(&mut self, cond: &Cond, truth: bool) {
        match (cond, truth) {
            (Cond::Compare(relation, sides), _) => {
                self.restrict_by(if truth { *relation } else { relation.negated() }, sides);
            }
            (Cond::Not(inner), _) => self.restrict_objects(inner, !truth),
            (Cond::All(parts), true) | (Cond::Any(parts), false) => {
                parts.iter().for_each(|part| self.restrict_objects(part, truth));
            }
            (Cond::All(_) | Cond::Any(_) | Cond::Bool(_) | Cond::Fits(..), _) => {}
        }
    }

    fn restrict_by(&mut self, relation: Relation, sides: &[Expr; 2]) {
        let context = self.context;
        if let Some((var, relation, number)) = against_number(context, relation, sides) {
            return self.restrict_object(var, &|base| may_relate(context, base, relation, number));
        }
        let [Some(a), Some(b)] = sides.each_ref().map(|side| context.object_variable(side)) else {
            return;
        };
        for (var, other) in [(a, b), (b, a)] {
            match (relation, self.store.pointers.get(other).cloned()) {
                (Relation::Eq, Some(others)) => {
                    self.restrict_object(var, &|base| others.contains(base))
                }
                (Relation::Ne, Some(others)) => {
                    self.restrict_object(var, &|base| {
                        !base.is_unique() || others.only() != Some(base)
                    });
                }
                _ => {}
            }
        }
    }

    /// Refines the cells that the variables of `atom` were loaded from. What such a cell is compared
    /// with is a likely bound of it.
    fn refine_cells(&mut self, atom: &Cond) {
        let Cond::Compare(_, sides) = atom else {
            return atom.for_each_var(&mut |var| _ = self.refine_cell(var));
        };
        for (side, other) in [(&sides[0], &sides[1]), (&sides[1], &sides[0])] {
            side.for_each_var(&mut |var| {
                let Some(base) = self.refine_cell(var).and_then(|it| it.only()) else { return };
                if let Some(bound) =
                    self.numbers.bounds(other).as_singleton().filter(|it| !it.is_zero())
                {
                    self.context.suggest_threshold(base, bound);
                }
            });
        }
    }
}
