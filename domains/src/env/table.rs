//! The entries of an environment: a shared map, and one entry that is kept apart.
//!
//! Programs mostly test and correct what they have just computed. With the variable that was
//! written last outside the map, such a branch and its join copy no node.

use std::fmt;

use crate::Var;
use crate::var_map::VarMap;

#[derive(Clone)]
pub(super) struct Table<T> {
    /// What this holds for `focus` is out of date.
    map: VarMap<T>,
    focus: Var,
    focused: Option<T>,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Table { map: VarMap::default(), focus: Var(0), focused: None }
    }
}

impl<T: Clone + PartialEq> Table<T> {
    #[inline]
    pub fn get(&self, var: Var) -> Option<&T> {
        if var == self.focus { self.focused.as_ref() } else { self.map.get(var) }
    }

    /// Writing what is there already unshares nothing.
    #[inline(always)]
    pub fn set(&mut self, var: Var, entry: Option<T>) {
        if var == self.focus {
            self.focused = entry;
        } else if self.map.get(var) != entry.as_ref() {
            self.refocus(var, entry);
        }
    }

    fn refocus(&mut self, var: Var, entry: Option<T>) {
        let previous = std::mem::replace(&mut self.focused, entry);
        if self.map.get(self.focus) != previous.as_ref() {
            *self.map.entry(self.focus) = previous;
        }
        self.focus = var;
    }

    /// Whether `test` accepts each variable with different entries in this table and in `other`.
    pub fn all_differences(
        &self,
        other: &Self,
        mut test: impl FnMut(Var, Option<&T>, Option<&T>) -> bool,
    ) -> bool {
        let mut passes =
            |var, mine: Option<&T>, theirs: Option<&T>| mine == theirs || test(var, mine, theirs);
        let foci = [self.focus, other.focus];
        let foci = &foci[usize::from(self.focus == other.focus)..];
        foci.iter().all(|&var| passes(var, self.get(var), other.get(var)))
            && self.map.all_differences(&other.map, |var, mine, theirs| {
                foci.contains(&var) || passes(var, mine, theirs)
            })
    }

    /// As [`VarMap::intersect_with`].
    #[inline]
    pub fn intersect_with(&mut self, other: &Self, combine: impl Fn(Var, &T, &T) -> Option<T>) {
        let merged = |var| match (self.get(var)?, other.get(var)?) {
            (mine, theirs) if mine == theirs => Some(mine.clone()),
            (mine, theirs) => combine(var, mine, theirs),
        };
        let at_other_focus = (other.focus != self.focus).then(|| merged(other.focus));
        self.focused = merged(self.focus);
        self.map.intersect_with(&other.map, &combine);
        if let Some(entry) = at_other_focus {
            self.set(other.focus, entry);
        }
    }
}

impl<T: Clone + PartialEq + fmt::Debug> fmt::Debug for Table<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut whole = self.map.clone();
        whole.entry(self.focus).clone_from(&self.focused);
        whole.fmt(out)
    }
}
