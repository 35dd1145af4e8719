//! What a caller provides may overlap its other arguments, and all memory that the outside knows.

use impcheck_domains::{Cond, Expr};

use super::Transfer;
use crate::cfg::ObjectId;
use crate::memory::base::{Age, Base, Bases};
use crate::memory::cells::Cells;

impl Transfer<'_, '_> {
    /// Forgets what a write to `bases` may change under other names.
    pub(super) fn write_aliases(&mut self, bases: &Bases, patch: &Cells) {
        if self.context.provisions.is_empty() {
            return;
        }
        let aliases = self.aliases(bases);
        if !aliases.is_empty() || bases.iter().any(Base::is_callers) {
            let mut pointees = Bases::default();
            patch.collect_bases(&mut pointees);
            self.store.expose(&pointees, true);
            self.overwrite_unseen(&aliases);
        }
    }

    pub(super) fn release_aliases(&mut self, bases: &Bases) {
        for alias in self.aliases(bases).iter() {
            match alias {
                Base::Foreign => self.store.release_foreign(self.numbers),
                _ => self.end_life(alias, false),
            }
        }
    }

    /// The views that `cond` compares with objects which they may overlap. The offset of a view says
    /// nothing of such a comparison.
    pub fn compared_views(&self, cond: &Cond) -> Bases {
        let mut views = Bases::default();
        if self.context.provisions.is_empty() {
            return views;
        }
        let bases_of = |side: &Expr| match side {
            Expr::Const(number) if ObjectId::with_number(number).is_none() => None,
            _ => self.bases(side).ok(),
        };
        cond.for_each_atom(&mut |atom| {
            if let Cond::Compare(_, sides) = atom
                && sides.iter().any(|side| self.context.object_variable(side).is_some())
                && let [Some(a), Some(b)] = sides.each_ref().map(bases_of)
            {
                for (own, others) in [(&a, &b), (&b, &a)] {
                    let may_meet = |&view: &Base| others.iter().any(|it| self.overlap(view, it));
                    views.add_all(
                        &own.iter().filter(|it| it.is_callers()).filter(may_meet).collect(),
                    );
                }
            }
        });
        views
    }

    /// The other bases whose objects may overlap one with any of `bases`.
    fn aliases(&self, bases: &Bases) -> Bases {
        let known = self.store.outside.exposed.iter().chain([Base::Foreign]);
        let all = self.store.provided().chain(known);
        all.filter(|&other| bases.iter().any(|base| self.overlap(base, other))).collect()
    }

    fn overlap(&self, a: Base, b: Base) -> bool {
        let can_be_provided = |base: Base| match base {
            Base::Caller(_) => self.context.provision(base).is_some_and(|it| !it.is_separate),
            Base::Foreign | Base::ReadOnly | Base::Absolute => true,
            // The newest object on the heap was made after the caller had passed its own.
            Base::Object(_, age) => {
                self.store.outside.exposed.contains(base)
                    && (!self.context.is_dynamic(base)
                        || (age == Age::Older && self.context.is_heap(base)))
            }
            Base::Unset | Base::Null | Base::Dangling => false,
        };
        a != b && (a.is_callers() || b.is_callers()) && can_be_provided(a) && can_be_provided(b)
    }
}
