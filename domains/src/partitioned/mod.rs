//! Bounded unions of the states of any domain (Bagnara, Hill and Zaffanella, 2006), partitioned at
//! loop heads by comparisons from the program (Jeannet, 2003).
//!
//! Paths stay apart at joins, and `!=`, `||`, wrap-around, minimum and maximum split a state, until
//! there are too many parts. So the iterations before the first widening stay apart too, which
//! peels them off their loop. Each later iteration is cut into the cells that [`Hints::cases`]
//! make, and each cell is widened by itself. The cells are finitely many, so widening ends.
//!
//! No part is bottom, and only a state that has just been widened has cells.

mod cells;
mod describe;
mod split;

use std::rc::Rc;

use self::cells::Cells;
use crate::{Cond, Domain, Expr, Hints, Interval, Lattice, Relation, Strided, Value, Var, work};

/// The most parts that a state keeps apart, beside its cells.
const MAX_PARTS: usize = 24;

/// A union of a few states of `D`.
#[derive(Clone, Debug)]
pub struct Partitioned<D> {
    parts: Vec<D>,
    cells: Option<Rc<Cells<D>>>,
}

impl<D: Domain> Partitioned<D> {
    /// The union of `state` alone.
    pub fn new(state: D) -> Partitioned<D> {
        Partitioned { parts: Vec::from_iter((!state.is_bottom()).then_some(state)), cells: None }
    }

    fn members(&self) -> impl Iterator<Item = &D> + Clone {
        self.parts.iter().chain(self.cells.iter().flat_map(|cells| cells.states()))
    }

    /// Replaces each member by the states that `transfer` makes of it.
    fn transform(&mut self, mut transfer: impl FnMut(D, &mut Vec<D>)) {
        let members: Vec<D> = match self.cells {
            Some(_) => self.members().cloned().collect(),
            None => std::mem::take(&mut self.parts),
        };
        work::charge(4 * members.len());
        *self = Partitioned { parts: Vec::with_capacity(members.len()), cells: None };
        members.into_iter().for_each(|member| transfer(member, &mut self.parts));
        self.parts.retain(|part| !part.is_bottom());
        self.limit();
    }

    fn apply(&mut self, change: impl Fn(&mut D)) {
        self.transform(|mut part, parts| {
            change(&mut part);
            parts.push(part);
        });
    }

    /// Joins neighbours, which differ in the oldest of the choices that keep them apart.
    fn limit(&mut self) {
        let mut at = 0;
        while self.parts.len() > 2 * MAX_PARTS {
            at = if at + 1 < self.parts.len() { at } else { 0 };
            let neighbour = self.parts.remove(at + 1);
            self.parts[at].join_with(&neighbour);
            at += 1;
        }
    }

    fn has_part_around(&self, state: &D) -> bool {
        self.parts.iter().any(|part| state.leq(part))
    }

    fn covers(&self, state: &D) -> bool {
        self.members().any(|member| state.leq(member))
            || self
                .cells
                .as_ref()
                .is_some_and(|cells| cells.cover(state, |piece| self.has_part_around(piece)))
    }
}

impl<D: Domain> Lattice for Partitioned<D> {
    fn is_bottom(&self) -> bool {
        self.members().next().is_none()
    }

    fn leq(&self, other: &Self) -> bool {
        self.members().all(|member| other.covers(member))
    }

    fn join_with(&mut self, other: &Self) {
        let new: Vec<&D> =
            other.members().filter(|it| !self.members().any(|own| it.leq(own))).collect();
        self.parts.retain(|part| !new.iter().any(|it| part.leq(it)));
        self.parts.extend(new.into_iter().cloned());
        self.limit();
    }
}

impl<D: Domain> Domain for Partitioned<D> {
    fn set_bottom(&mut self) {
        *self = Partitioned { parts: vec![], cells: None };
    }

    fn assign(&mut self, var: Var, value: &Expr) {
        self.transform(|part, parts| {
            let first = parts.len();
            split::by_operators(part, value, parts);
            parts[first..].iter_mut().for_each(|piece| piece.assign(var, value));
        });
    }

    fn assign_range(&mut self, var: Var, range: &Interval) {
        self.forget(var);
        self.apply(|part| part.assign_range(var, range));
    }

    fn assume_relation(&mut self, left: &Expr, relation: Relation, right: &Expr) {
        self.assume(&Cond::compare(left.clone(), relation, right.clone()), true);
    }

    fn assume(&mut self, cond: &Cond, truth: bool) {
        self.transform(|part, parts| split::by_condition(part, cond, truth, parts));
    }

    /// The pieces of a split on `var` alone are neighbours, and become equal.
    fn forget(&mut self, var: Var) {
        self.apply(|part| part.forget(var));
        self.parts.dedup_by(|later, earlier| later.leq(earlier));
    }

    fn widen_with(&mut self, next: &Self, hints: &dyn Hints) {
        let mut cells = match self.cells.take() {
            Some(cells) if cells.are_for(hints.cases()) => Rc::unwrap_or_clone(cells),
            others => {
                self.parts.extend(others.iter().flat_map(|cells| cells.states()).cloned());
                Cells::new(hints.cases())
            }
        };
        cells.widen_with(next.members(), |state| self.has_part_around(state), hints);
        self.cells = Some(Rc::new(cells));
    }

    /// Each cell keeps the candidates that hold in it.
    fn widen_up_to(&mut self, next: &Self, hints: &dyn Hints) {
        self.widen_with(next, hints);
    }

    fn narrow_with(&mut self, next: &Self) {
        match &self.cells {
            Some(cells) => {
                let narrowed = cells.narrowed(next.members(), |state| self.has_part_around(state));
                self.cells = Some(Rc::new(narrowed));
            }
            None => self.clone_from(next),
        }
    }

    fn bounds(&self, value: &Expr) -> Interval {
        let mut hull = Interval::EMPTY;
        self.members().for_each(|member| hull.join_with(&member.bounds(value)));
        hull
    }

    fn strided_bounds(&self, value: &Expr) -> Strided {
        let mut hull = Strided::bottom();
        self.members().for_each(|member| hull.join_with(&member.strided_bounds(value)));
        hull
    }

    fn entails(&self, cond: &Cond) -> bool {
        self.members().all(|member| {
            let mut failing = vec![];
            member.entails(cond) || {
                split::by_condition(member.clone(), cond, false, &mut failing);
                failing.is_empty()
            }
        })
    }

    fn describe(&self, vars: &[Var]) -> Cond {
        describe::union(&self.members().collect::<Vec<_>>(), vars)
    }

    fn is_relational(&self) -> bool {
        true
    }
}
