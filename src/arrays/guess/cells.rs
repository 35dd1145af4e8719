//! Guesses on the cells that a loop goes through.

use impcheck_domains::{Cond, Expr, LinearForm, Relation, Var};

use super::body::{Body, Counter, implication};
use super::{Guesser, given};
use crate::arrays::model::{ArrayId, Step};
use crate::arrays::terms::{Term, Time, normal};

/// The most paths through a body that get a guess each for one array.
const MAX_CASES: usize = 6;

/// The cells of an array at an index that moves with a counter.
#[derive(Clone)]
pub struct Sweep<'a> {
    pub array: ArrayId,
    /// Linear in `k`.
    pub index: Expr,
    pub counter: &'a Counter,
    pub is_written: bool,
    /// The inner loop whose counter `k` really stands for.
    pub inner: Option<usize>,
}

impl<'a> Guesser<'a> {
    pub(super) fn sweeps(&mut self) -> Vec<Sweep<'a>> {
        let (body, k, mut sweeps) = (self.body, self.terms.k, Vec::<Sweep>::new());
        for (array, index, is_written) in &body.accesses {
            let changing: Vec<Var> =
                self.terms.parts_of(index).into_iter().filter(|&part| self.changes(part)).collect();
            let [moving] = changing[..] else { continue };
            let (counter, inner) = match self.terms.get(moving) {
                Some(&Term::Unknown(_, head)) if let Some(inner) = self.model.loop_at(head) => {
                    (self.clock(), Some(inner))
                }
                _ => (body.counters.iter().find(|counter| counter.var == moving), None),
            };
            let index = normal(&self.terms.replace_in(index, moving, &k.into()));
            let is_linear =
                LinearForm::of(&index).is_some_and(|form| form.coefficient(k).is_some());
            let Some(counter) = counter.filter(|_| is_linear) else { continue };
            let is_same = |it: &&mut Sweep| {
                (it.array, &it.index, it.counter.var) == (*array, &index, counter.var)
            };
            match sweeps.iter_mut().find(is_same) {
                Some(known) => {
                    (known.is_written, known.inner) =
                        (known.is_written || *is_written, known.inner.or(inner))
                }
                None => sweeps.push(Sweep {
                    array: *array,
                    index,
                    counter,
                    is_written: *is_written,
                    inner,
                }),
            }
        }
        sweeps
    }

    /// The cells that are accessed at the same index in each round.
    pub(super) fn fixed_cells(&self) -> Vec<(ArrayId, Expr)> {
        let mut cells = vec![];
        for (array, index, _) in &self.body.accesses {
            let cell = (*array, index.clone());
            if !cells.contains(&cell)
                && !self.terms.parts_of(index).into_iter().any(|part| self.changes(part))
            {
                cells.push(cell);
            }
        }
        cells
    }

    /// What a loop's test keeps a counter short of.
    pub(super) fn limit(&self, body: &Body, counter: &Counter) -> Option<Expr> {
        let is_counter = |side: &Expr| *side == counter.var.into();
        body.shared.iter().find_map(|cond| {
            let Cond::Compare(relation, sides) = cond else { return None };
            let other = sides.iter().position(is_counter).map(|at| sides[1 - at].clone())?;
            Some(match relation {
                Relation::Le | Relation::Ge => normal(&(other + counter.step.sign() as i64)),
                _ => other,
            })
        })
    }

    /// The cells that the loop has not come to are as they were.
    pub(super) fn frame(&mut self) {
        let mut frames = vec![];
        for sweep in self.sweeps().into_iter().filter(|sweep| sweep.is_written) {
            frames.push((
                sweep.array,
                sweep.index,
                !self.passed(sweep.counter),
                Some(sweep.counter),
            ));
        }
        for (array, index) in self.fixed_cells() {
            let is_elsewhere = |step: &Step| matches!(step, Step::Load(_, it, at) if *it == array && (at.as_const().is_none() || *at != index));
            let is_swept = frames.iter().any(|frame| frame.0 == array);
            if self.this.arrays.contains(&array)
                && !is_swept
                && self.model.steps().any(is_elsewhere)
            {
                let k = self.terms.k;
                frames.push((array, k.into(), Cond::compare(k, Relation::Ne, index), None));
            }
        }
        for (array, index, untouched, counter) in frames {
            let [now, before] =
                [Time::Now, Time::Entry].map(|time| self.terms.cell(array, &index, time));
            self.offer_frame(untouched, counter, Cond::compare(now, Relation::Eq, before));
        }
    }

    /// What the cells hold that the loop has written.
    pub(super) fn describe_writes(&mut self) {
        for sweep in self.sweeps().into_iter().filter(|sweep| sweep.is_written) {
            let (counter, passed) = (sweep.counter, self.passed(sweep.counter));
            let cases = if sweep.inner.is_none() && counter.is_steady {
                self.cases(&sweep)
            } else {
                vec![]
            };
            if let [(_, first), others @ ..] = &cases[..]
                && others.iter().all(|other| other.1 == *first)
                && first
                    .clone()
                    .is_some_and(|effect| self.offer_over(passed.clone(), counter, effect))
            {
                continue;
            }
            if !self.fit_cells(&sweep, passed.clone()) {
                for (conds, effect) in cases.into_iter().take(MAX_CASES) {
                    if let (Some(conds), Some(effect)) = (conds, effect) {
                        self.offer_over(
                            passed.clone(),
                            counter,
                            implication(conds.conjuncts(), effect),
                        );
                    }
                }
            }
            // An inner loop may also write ahead of the counter, or over a range of its own.
            let Some(inner) = sweep.inner.map(|index| &self.bodies[index]) else { continue };
            let ahead = self
                .limit(self.body, counter)
                .map(|limit| self.between(counter, counter.var.into(), limit));
            let whole = inner
                .counters
                .first()
                .and_then(|it| Some(self.between(it, it.start.clone(), self.limit(inner, it)?)));
            let whole = whole.filter(|segment| {
                !self.terms.parts(segment).into_iter().any(|part| self.changes(part))
            });
            whole.or(ahead).into_iter().for_each(|segment| _ = self.fit_cells(&sweep, segment));
        }
    }

    /// For each path, its own conditions and its effect on the cell at `k`, where they can be stated.
    fn cases(&mut self, sweep: &Sweep<'_>) -> Vec<(Option<Cond>, Option<Cond>)> {
        let body = self.body;
        let index =
            normal(&self.terms.replace_in(&sweep.index, self.terms.k, &sweep.counter.var.into()));
        let (old, new) = (
            self.terms.cell(sweep.array, &index, Time::Now),
            self.terms.cell(sweep.array, &sweep.index, Time::Now),
        );
        let cases = body.rounds.iter().map(|round| {
            let stored =
                round.stores.iter().rfind(|store| (store.0, &store.1) == (sweep.array, &index));
            let value = stored.map_or(old.into(), |store| store.2.clone());
            let conds =
                Cond::all(round.conds.iter().filter(|cond| !body.shared.contains(cond)).cloned());
            let effect = self
                .in_round_k(&Cond::compare(value, Relation::Eq, 0), sweep.counter)
                .and_then(|effect| {
                    let Cond::Compare(_, sides) = effect else { return None };
                    Some(Cond::compare(new, Relation::Eq, sides[0].clone()))
                });
            (self.in_round_k(&conds, sweep.counter), effect)
        });
        cases.collect()
    }

    /// What `cond` said in the round in which the counter was `k`, if the cells were as at the entry.
    fn in_round_k(&mut self, cond: &Cond, counter: &Counter) -> Option<Cond> {
        let mut cond = self.generalized(cond, counter);
        for part in self.terms.parts(&cond) {
            let follows_k = self.terms.parts_of(&part.into()).contains(&self.terms.k);
            match self.terms.get(part).cloned() {
                _ if !self.changes(part) => {}
                Some(Term::Cell(array, index, _)) if follows_k => {
                    let before = self.terms.cell(array, &index, Time::Entry);
                    cond = self.terms.replace(&cond, part, &before.into());
                }
                // Another counter has moved in step.
                None if let Some(other) = self
                    .body
                    .counters
                    .iter()
                    .find(|it| it.var == part && it.step.abs() == counter.step.abs()) =>
                {
                    let moved = (Expr::from(self.terms.k) - counter.start.clone())
                        * other.step.div_floor(&counter.step);
                    let earlier =
                        self.terms.replace(&cond, part, &normal(&(other.start.clone() + moved)));
                    return self.in_round_k(&earlier, counter);
                }
                _ => return None,
            }
        }
        Some(cond)
    }

    /// Each round so far has stayed in the loop, and has met its assumptions.
    pub(super) fn recall_rounds(&mut self) {
        let body = self.body;
        for clause in &body.survived {
            let Some(counter) = self.indexing(body, clause) else { continue };
            let tests: Vec<Cond> = body
                .shared
                .iter()
                .filter(|cond| self.indexing(body, cond).is_none())
                .cloned()
                .collect();
            let of_cell = self.generalized(&given(clause, &tests), counter);
            self.offer_over(self.passed(counter), counter, of_cell);
        }
    }

    /// A comparison that the body makes of one value may hold of all the cells behind a counter, or
    /// between two: those that it was read from, and those that it was stored in.
    pub(super) fn compare_cells(&mut self) {
        let (body, sweeps, mut seen) = (self.body, self.sweeps(), vec![]);
        for round in &body.rounds {
            for cond in &round.conds {
                let Cond::Compare(relation, sides) = cond else { continue };
                let relaxed = match relation {
                    Relation::Lt => Relation::Le,
                    Relation::Gt => Relation::Ge,
                    other => *other,
                };
                for value in self.terms.parts(cond) {
                    for sweep in sweeps.iter().filter(|sweep| sweep.inner.is_none()) {
                        let index = normal(&self.terms.replace_in(
                            &sweep.index,
                            self.terms.k,
                            &sweep.counter.var.into(),
                        ));
                        let is_read = self.terms.get(value)
                            == Some(&Term::Cell(sweep.array, index.clone(), Time::Now));
                        let is_stored = self.terms.get(value).is_some()
                            && round.stores.contains(&(sweep.array, index, value.into()));
                        let cell = self.terms.cell(sweep.array, &sweep.index, Time::Now);
                        let key = (cond, value, cell, sweep.counter.var);
                        if (is_read || is_stored) && !seen.contains(&key) {
                            seen.push(key);
                            let versions = [*relation, relaxed].map(|relation| {
                                let of_cell = self.terms.replace(
                                    &Cond::Compare(relation, sides.clone()),
                                    value,
                                    &cell.into(),
                                );
                                if is_read {
                                    self.generalized(&of_cell, sweep.counter)
                                } else {
                                    of_cell
                                }
                            });
                            self.offer_comparison(&versions, sweep.counter);
                        }
                    }
                }
            }
        }
    }

    /// `versions` has the strongest first.
    fn offer_comparison(&mut self, versions: &[Cond], counter: &Counter) {
        let holds_over = |this: &mut Self, segment: Cond| {
            versions.iter().any(|it| this.offer_over(segment.clone(), counter, it.clone()))
        };
        if !holds_over(self, self.passed(counter)) {
            let slower = self.body.counters.iter().filter(|it| {
                !it.is_steady && it.var != counter.var && it.step.sign() == counter.step.sign()
            });
            slower.for_each(|it| {
                _ = holds_over(self, self.between(counter, it.var.into(), counter.var.into()))
            });
        }
    }
}
