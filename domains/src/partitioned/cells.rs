//! The states at the head of a loop, one for each way in which the loop's cases can turn out.

use std::collections::BTreeMap;

use super::MAX_PARTS;
use crate::{Cond, Domain, Hints, Int, Relation, Var};

/// How often a cell grows by a join before it is widened.
const JOINS_PER_CELL: u32 = 1;

/// For each of the first cases, the position of its outcome among [`outcomes`].
type Key = Vec<u8>;

#[derive(Clone, Debug)]
pub struct Cells<D> {
    cases: Vec<Cond>,
    /// How many of the cases are in use. It falls when they make too many cells.
    used: usize,
    cells: BTreeMap<Key, Cell<D>>,
}

#[derive(Clone, Debug)]
struct Cell<D> {
    state: D,
    growths: u32,
}

impl<D: Domain> Cells<D> {
    pub fn new(cases: &[Cond]) -> Cells<D> {
        Cells { cases: cases.to_vec(), used: cases.len(), cells: BTreeMap::new() }
    }

    pub fn are_for(&self, cases: &[Cond]) -> bool {
        self.cases == cases
    }

    pub fn states(&self) -> impl Iterator<Item = &D> + Clone {
        self.cells.values().map(|cell| &cell.state)
    }

    /// Whether each piece of `state` lies in its cell, or `is_elsewhere`.
    pub fn cover(&self, state: &D, is_elsewhere: impl Fn(&D) -> bool) -> bool {
        self.pieces(state).is_some_and(|pieces| {
            pieces.iter().all(|(key, piece)| self.holds(key, piece) || is_elsewhere(piece))
        })
    }

    /// Grows to cover `states`, but for what `is_elsewhere`.
    pub fn widen_with<'a>(
        &mut self,
        states: impl Iterator<Item = &'a D>,
        is_elsewhere: impl Fn(&D) -> bool,
        hints: &dyn Hints,
    ) where
        D: 'a,
    {
        let is_new =
            |state: &&D| !self.states().any(|cell| state.leq(cell)) && !is_elsewhere(state);
        let new: Vec<&D> = states.filter(is_new).collect();
        let arrivals = loop {
            let arrivals =
                self.sort(&new, |key, piece| self.holds(key, piece) || is_elsewhere(piece));
            let count = |it: &BTreeMap<Key, D>| {
                it.keys().filter(|key| !self.cells.contains_key(*key)).count()
            };
            match arrivals.filter(|arrivals| self.cells.len() + count(arrivals) <= MAX_PARTS) {
                Some(arrivals) => break arrivals,
                None => self.drop_last_case(),
            }
        };
        for (key, arrived) in arrivals {
            let borders = key
                .iter()
                .zip(&self.cases)
                .map(|(&at, case)| outcomes(case).swap_remove(at.into()));
            let hints = CellHints {
                hints,
                candidates: borders.chain(hints.candidates().iter().cloned()).collect(),
            };
            let cell = self.cells.entry(key).and_modify(|cell| cell.grow(&arrived, &hints));
            cell.or_insert(Cell { state: arrived, growths: 0 });
        }
    }

    /// Cells that hold only `states`, but for what `is_elsewhere`, and no more than these cells.
    pub fn narrowed<'a>(
        &self,
        states: impl Iterator<Item = &'a D>,
        is_elsewhere: impl Fn(&D) -> bool,
    ) -> Cells<D>
    where
        D: 'a,
    {
        let needed: Vec<&D> = states.filter(|state| !is_elsewhere(state)).collect();
        let arrivals = self.sort(&needed, |_, piece| is_elsewhere(piece));
        let mut narrowed = self.clone();
        if let Some(arrivals) =
            arrivals.filter(|it| it.iter().all(|(key, state)| self.holds(key, state)))
        {
            narrowed.cells.retain(|key, cell| {
                arrivals.get(key).map(|it| cell.state.narrow_with(it)).is_some()
            });
        }
        narrowed
    }

    fn holds(&self, key: &Key, state: &D) -> bool {
        self.cells.get(key).is_some_and(|cell| state.leq(&cell.state))
    }

    /// For each cell, the join of the pieces of `states` in it that are not `is_known`.
    fn sort(&self, states: &[&D], is_known: impl Fn(&Key, &D) -> bool) -> Option<BTreeMap<Key, D>> {
        let mut arrivals = BTreeMap::<Key, D>::new();
        for state in states {
            for (key, piece) in
                self.pieces(state)?.into_iter().filter(|(key, piece)| !is_known(key, piece))
            {
                arrivals
                    .entry(key)
                    .and_modify(|arrived| arrived.join_with(&piece))
                    .or_insert(piece);
            }
        }
        Some(arrivals)
    }

    /// `state`, cut along the cases, unless that makes too many pieces.
    fn pieces(&self, state: &D) -> Option<Vec<(Key, D)>> {
        let mut pieces = vec![(Key::new(), state.clone())];
        for case in &self.cases[..self.used] {
            let outcomes = outcomes(case);
            for (key, whole) in std::mem::take(&mut pieces) {
                for (at, outcome) in (0..).zip(&outcomes) {
                    let mut piece = whole.clone();
                    piece.assume(outcome, true);
                    pieces
                        .extend((!piece.is_bottom()).then(|| ([&key[..], &[at]].concat(), piece)));
                }
            }
            if pieces.len() > MAX_PARTS {
                return None;
            }
        }
        Some(pieces)
    }

    fn drop_last_case(&mut self) {
        self.used -= 1;
        for (mut key, cell) in std::mem::take(&mut self.cells) {
            key.pop();
            self.cells
                .entry(key)
                .and_modify(|kept| kept.state.join_with(&cell.state))
                .or_insert(cell);
        }
    }
}

impl<D: Domain> Cell<D> {
    fn grow(&mut self, arrived: &D, hints: &dyn Hints) {
        let mut next = self.state.clone();
        next.join_with(arrived);
        if self.growths < JOINS_PER_CELL {
            self.state = next;
        } else {
            self.state.widen_up_to(&next, hints);
        }
        self.growths += 1;
    }
}

/// Conditions of which each state meets exactly one. They are convex if `case` is linear.
fn outcomes(case: &Cond) -> Vec<Cond> {
    match case {
        Cond::Compare(Relation::Eq | Relation::Ne, sides) => {
            [Relation::Lt, Relation::Eq, Relation::Gt]
                .map(|it| Cond::Compare(it, sides.clone()))
                .into()
        }
        _ => vec![case.clone(), !case.clone()],
    }
}

/// The hints of a loop, with the borders of one cell as further candidates.
struct CellHints<'a> {
    hints: &'a dyn Hints,
    candidates: Vec<Cond>,
}

impl Hints for CellHints<'_> {
    fn thresholds(&self, var: Var) -> &[Int] {
        self.hints.thresholds(var)
    }

    fn candidates(&self) -> &[Cond] {
        &self.candidates
    }
}
