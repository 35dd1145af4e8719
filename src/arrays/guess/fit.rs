//! Closed forms, as polynomials that fit the samples.

use std::collections::BTreeSet;

use impcheck_domains::{Cond, Expr, Int, Var, work};

use super::Guesser;
use super::cells::Sweep;
use crate::arrays::model::Step;
use crate::arrays::samples::Sample;
use crate::arrays::terms::{Term, Time, normal};
use crate::trials::closed_form;

/// The most numbers that a polynomial may be in.
const MAX_ARGUMENTS: usize = 7;
const MAX_ROWS: usize = 120;

/// Where a number has been seen: a sample, and a value of `k`.
type Sighting<'a> = (&'a Sample, Int);

impl<'a> Guesser<'a> {
    /// For a variable or a fixed cell, which had the value `start` at the entry.
    pub(super) fn fit_number(&mut self, target: Var, start: &Expr) {
        // The first round often differs, and a guess may be excused before it.
        let sightings: Vec<Sighting> =
            self.samples.iter().filter(|it| !it.is_first).map(|it| (it, Int::ZERO)).collect();
        let counters = self.body.counters.iter().filter(|it| it.var != target);
        let mut near: Vec<Expr> =
            counters.flat_map(|it| [it.var.into(), it.start.clone()]).collect();
        near.extend(self.parameters());
        let far = [vec![start.clone()], self.unchanged_cells(), self.other_variables()].concat();
        let mut sums = vec![];
        for Sweep { array, index, counter, inner, .. } in self.sweeps() {
            if !self.this.arrays.contains(&array)
                && inner.is_none()
                && counter.is_steady
                && counter.step.abs() == Int::ONE
            {
                let shift = i64::from(counter.step.is_negative());
                let [now, first] = [counter.var.into(), counter.start.clone()].map(|end: Expr| {
                    self.terms.var(Term::Sum {
                        array,
                        index: index.clone(),
                        end: normal(&(end + shift)),
                    })
                });
                sums.push(if shift == 0 {
                    Expr::from(now) - first
                } else {
                    Expr::from(first) - now
                });
            }
        }
        let with_sums = [sums.clone(), vec![start.clone()], near.clone()].concat();
        let found = self.fit(target, &near, &far, &sightings).or_else(|| {
            [1, 2]
                .into_iter()
                .filter(|_| !sums.is_empty())
                .find_map(|degree| self.polynomial(target, &with_sums, degree, &sightings))
        });
        found.into_iter().for_each(|equation| _ = self.offer(equation));
    }

    /// For the cells of a sweep in a segment. Gives whether there is a guess.
    pub(super) fn fit_cells(&mut self, sweep: &Sweep<'_>, segment: Cond) -> bool {
        let ahead = if sweep.inner.is_some() { super::MAX_POSITIONS } else { 0 };
        let all = self.samples.iter().flat_map(|sample| {
            self.positions(sample, sweep.counter, ahead).map(move |k| (sample, k))
        });
        let sightings: Vec<Sighting> =
            all.filter(|(sample, k)| sample.admits(self.terms, &segment, k)).collect();
        let mut near = vec![self.terms.k.into()];
        near.extend(sweep.inner.map(|_| Expr::from(sweep.counter.var)));
        near.extend(self.parameters());
        let mut far = vec![self.terms.cell(sweep.array, &sweep.index, Time::Entry).into()];
        for other in self.sweeps().into_iter().filter(|it| !self.this.arrays.contains(&it.array)) {
            far.push(self.terms.cell(other.array, &other.index, Time::Now).into());
        }
        far.extend([self.unchanged_cells(), self.other_variables()].concat());
        let target = self.terms.cell(sweep.array, &sweep.index, Time::Now);
        self.fit(target, &near, &far, &sightings)
            .is_some_and(|equation| self.offer_over(segment, sweep.counter, equation))
    }

    /// Tries the simplest forms first. Only the `near` arguments are few enough for a high degree.
    fn fit(
        &self,
        target: Var,
        near: &[Expr],
        far: &[Expr],
        sightings: &[Sighting<'_>],
    ) -> Option<Cond> {
        let all = [near, far].concat();
        [(&all[..], 1), (near, 4), (&all[..], 2)]
            .into_iter()
            .find_map(|(arguments, degree)| self.polynomial(target, arguments, degree, sightings))
    }

    fn polynomial(
        &self,
        target: Var,
        arguments: &[Expr],
        degree: usize,
        sightings: &[Sighting<'_>],
    ) -> Option<Cond> {
        let mut columns: Vec<Expr> = vec![];
        for argument in arguments.iter().filter(|it| it.as_const().is_none()) {
            if columns.len() < MAX_ARGUMENTS && !columns.contains(argument) {
                columns.push(argument.clone());
            }
        }
        columns.push(target.into());
        let spacing = sightings.len().div_ceil(MAX_ROWS).max(1);
        let row = |(sample, k): &Sighting| {
            columns.iter().map(|it| sample.value(self.terms, it, k)).collect()
        };
        let rows: BTreeSet<Vec<Int>> = sightings.iter().step_by(spacing).map(row).collect();
        work::charge(2 * columns.len() * sightings.len() / spacing);
        Some(closed_form(&rows, degree)?.substitute(&mut |column| columns[column.index()].clone()))
    }

    /// The variables that the loop reads and does not write.
    fn parameters(&self) -> Vec<Expr> {
        self.body
            .inputs
            .iter()
            .filter(|var| {
                !self.this.vars.contains(var) && !self.model.variables[var.index()].is_of_pointer
            })
            .map(|&var| var.into())
            .collect()
    }

    fn unchanged_cells(&mut self) -> Vec<Expr> {
        let mut cells = self.fixed_cells();
        cells.retain(|(array, _)| !self.this.arrays.contains(array));
        cells
            .iter()
            .map(|(array, index)| self.terms.cell(*array, index, Time::Now).into())
            .collect()
    }

    /// The named variables that earlier code has stored in cells, the latest first.
    fn other_variables(&self) -> Vec<Expr> {
        let mut vars = vec![];
        for step in
            self.model.blocks[..self.this.blocks.start].iter().flat_map(|block| &block.steps).rev()
        {
            if let Step::Store(_, _, value) = step {
                value.for_each_var(&mut |var| vars.push(var));
            }
        }
        vars.retain(|var| {
            self.model.variables[var.index()].name.is_some() && !self.this.vars.contains(var)
        });
        vars.into_iter().map(Expr::from).collect()
    }
}
