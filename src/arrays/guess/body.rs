//! What one round of a loop does, path by path, in terms of the values at its head. This is a sketch
//! to guess from: it takes indices that look different to be different, and lets nothing wrap.

use impcheck_domains::{Cond, Expr, Int, LinearForm, Var, work};
use rustc_hash::FxHashMap;

use super::prelude::Prelude;
use crate::arrays::model::{ArrayId, Model, Step};
use crate::arrays::terms::{Term, Terms, Time, normal, unwrapped};

const MAX_BLOCKS_VISITED: usize = 150;
/// A larger value counts as unknown.
const MAX_SIZE: usize = 40;

#[derive(Clone, Default)]
pub struct Path {
    /// The tests and assumptions on the way.
    pub conds: Vec<Cond>,
    pub passed: Vec<Cond>,
    pub stores: Vec<(ArrayId, Expr, Expr)>,
    values: FxHashMap<Var, Expr>,
}

/// A variable that a loop moves in one direction, by constants.
#[derive(Clone)]
pub struct Counter {
    pub var: Var,
    pub start: Expr,
    /// The largest move, with its sign.
    pub step: Int,
    /// Whether each round makes that move.
    pub is_steady: bool,
}

#[derive(Default)]
pub struct Body {
    /// The paths back to the head.
    pub rounds: Vec<Path>,
    /// Each holds in a round that does not leave the loop, and that no assumption blocks.
    pub survived: Vec<Cond>,
    /// Each holds in a round that fails no check.
    pub claimed: Vec<Cond>,
    /// The cells that are accessed, in inner loops too, each with whether it is written.
    pub accesses: Vec<(ArrayId, Expr, bool)>,
    /// For each inner loop that it comes to, the conditions on the way.
    pub guards: FxHashMap<usize, Vec<Cond>>,
    /// The steady ones come first.
    pub counters: Vec<Counter>,
    /// The conditions that all rounds share.
    pub shared: Vec<Cond>,
    /// The variables whose values at the head are read.
    pub inputs: Vec<Var>,
}

struct Walker<'a, 't> {
    model: &'a Model,
    terms: &'t mut Terms,
    index: usize,
    prelude: Prelude<'a>,
    body: Body,
    visited: usize,
}

impl Body {
    pub fn of(model: &Model, index: usize, terms: &mut Terms) -> Body {
        let it = &model.loops[index];
        let mut walker = Walker {
            model,
            terms,
            index,
            prelude: Prelude::of_loop(model, it),
            body: Body::default(),
            visited: 0,
        };
        walker.walk(it.blocks.start, Path::default());
        work::charge(40 * walker.visited);
        let Walker { mut body, prelude, terms, .. } = walker;
        for &var in it.vars.iter().filter(|var| body.inputs.contains(var)) {
            if let Some((step, is_steady)) = movement(&body.rounds, var) {
                let start =
                    prelude.value(var, terms).unwrap_or_else(|| terms.var(Term::Entry(var)).into());
                body.counters.push(Counter { var, start, step, is_steady });
            }
        }
        body.counters.sort_by_key(|counter| !counter.is_steady);
        body.shared = body.rounds.first().map(|first| first.conds.clone()).unwrap_or_default();
        body.shared.retain(|cond| body.rounds.iter().all(|round| round.conds.contains(cond)));
        body
    }
}

fn movement(rounds: &[Path], var: Var) -> Option<(Int, bool)> {
    let moves = rounds.iter().map(|round| match round.values.get(&var) {
        Some(value) => LinearForm::of(&(value.clone() - var))?.as_const().cloned(),
        None => Some(Int::ZERO),
    });
    let moves: Vec<Int> = moves.collect::<Option<_>>()?;
    let step = moves.iter().max_by_key(|it| it.abs()).filter(|it| !it.is_zero())?;
    let keeps_direction = moves.iter().all(|it| it.is_zero() || it.sign() == step.sign());
    keeps_direction.then(|| (step.clone(), moves.iter().all(|it| it == step)))
}

impl Walker<'_, '_> {
    fn walk(&mut self, at: usize, mut path: Path) {
        let (model, blocks) = (self.model, &self.model.loops[self.index].blocks);
        self.visited += 1;
        if let Some(inner) = model.loop_at(at).filter(|&inner| inner != self.index) {
            self.body.guards.entry(inner).or_insert_with(|| path.conds.clone());
            for &var in &model.loops[inner].vars {
                path.values.insert(var, self.terms.var(Term::Unknown(var, at)).into());
            }
        }
        model.blocks[at].steps.iter().for_each(|step| self.step(step, at, &mut path));
        for (cond, to) in &model.blocks[at].edges {
            let mut next = path.clone();
            next.conds.extend(self.cond(cond, &path).conjuncts().iter().cloned());
            if *to == blocks.start {
                self.body.rounds.push(next);
            } else if !blocks.contains(to) {
                let all = if fails(model, *to) {
                    &mut self.body.claimed
                } else {
                    &mut self.body.survived
                };
                all.push(implication(&next.conds, Cond::Bool(false)));
            } else if *to > at
                && self.visited < MAX_BLOCKS_VISITED
                && !next.conds.contains(&Cond::Bool(false))
            {
                self.walk(*to, next);
            }
        }
    }

    fn step(&mut self, step: &Step, block: usize, path: &mut Path) {
        let value = match step {
            Step::Assign(_, value) => {
                Some(self.expr(value, path)).filter(|it| size(it) <= MAX_SIZE)
            }
            Step::Load(_, array, index) => {
                let index = normal(&self.expr(index, path));
                let stored =
                    path.stores.iter().rfind(|store| (store.0, &store.1) == (*array, &index));
                let value = stored.map_or_else(
                    || self.terms.cell(*array, &index, Time::Now).into(),
                    |store| store.2.clone(),
                );
                self.body.accesses.push((*array, index, false));
                Some(value)
            }
            Step::Store(array, index, value) => {
                let (index, value) = (normal(&self.expr(index, path)), self.expr(value, path));
                self.body.accesses.push((*array, index.clone(), true));
                return path.stores.push((*array, index, value));
            }
            Step::Assume(cond) => {
                let cond = self.cond(cond, path);
                self.body.survived.push(implication(&path.conds, cond.clone()));
                return path.conds.extend(cond.conjuncts().iter().cloned());
            }
            Step::Passed(cond) => {
                let cond = self.cond(cond, path);
                return path.passed.extend(cond.conjuncts().iter().cloned());
            }
            Step::Check(_, cond) => {
                let cond = self.cond(cond, path);
                let parts =
                    cond.conjuncts().iter().map(|part| implication(&path.conds, part.clone()));
                return self.body.claimed.extend(parts);
            }
            Step::Havoc(_) | Step::Reset { .. } | Step::Zero(..) => None,
        };
        if let Some(var) = step.target() {
            path.values.insert(
                var,
                value.unwrap_or_else(|| self.terms.var(Term::Unknown(var, block)).into()),
            );
        }
    }

    fn cond(&mut self, cond: &Cond, path: &Path) -> Cond {
        match cond {
            Cond::Compare(relation, sides) => {
                Cond::compare(self.expr(&sides[0], path), *relation, self.expr(&sides[1], path))
            }
            Cond::Not(inner) => !self.cond(inner, path),
            Cond::All(parts) => Cond::all(parts.iter().map(|part| self.cond(part, path))),
            Cond::Any(parts) => Cond::any(parts.iter().map(|part| self.cond(part, path))),
            Cond::Bool(_) | Cond::Fits(..) => cond.substitute(&mut |var| self.var(var, path)),
        }
    }

    fn expr(&mut self, expr: &Expr, path: &Path) -> Expr {
        unwrapped(expr).substitute(&mut |var| self.var(var, path))
    }

    fn var(&mut self, var: Var, path: &Path) -> Expr {
        if let Some(value) = path.values.get(&var) {
            return value.clone();
        }
        let is_written = self.model.loops[self.index].vars.contains(&var);
        let value = (!is_written)
            .then(|| self.prelude.value(var, self.terms))
            .flatten()
            .unwrap_or(var.into());
        for part in self.terms.parts_of(&value) {
            if self.terms.get(part).is_none() && !self.body.inputs.contains(&part) {
                self.body.inputs.push(part);
            }
        }
        value
    }
}

/// Whether the first thing that a run does from `block` on is to fail a check.
fn fails(model: &Model, block: usize) -> bool {
    match (&model.blocks[block].steps[..], &model.blocks[block].edges[..]) {
        ([], &[(_, next)]) => next > block && fails(model, next),
        (steps, _) => matches!(steps.first(), Some(Step::Check(_, Cond::Bool(false)))),
    }
}

/// As one flat disjunction.
pub fn implication(premises: &[Cond], conclusion: Cond) -> Cond {
    Cond::any(premises.iter().map(|premise| !premise.clone()).chain([conclusion]))
}

fn size(expr: &Expr) -> usize {
    let mut size = 0;
    expr.for_each_part(&mut |_| size += 1);
    size
}
