//! What the straight code before a place says of the values there.

use impcheck_domains::{Expr, Var};

use crate::arrays::model::{ArrayId, Loop, Model, Step};
use crate::arrays::terms::{Terms, Time, normal, unwrapped};

const MAX_STEPS: usize = 40;
/// How many assignments are followed back from a value.
const MAX_DEPTH: usize = 5;

pub struct Prelude<'a> {
    model: &'a Model,
    steps: Vec<&'a Step>,
    /// The loop that comes next. The expressions that are given mean the same in all its rounds.
    next: Option<&'a Loop>,
}

impl<'a> Prelude<'a> {
    pub fn of_loop(model: &'a Model, it: &'a Loop) -> Prelude<'a> {
        Prelude { next: Some(it), ..Prelude::before(model, it.blocks.start, 0) }
    }

    /// Of the step at `position` in `block`.
    pub fn before(model: &'a Model, mut block: usize, position: usize) -> Prelude<'a> {
        let mut steps: Vec<&Step> = model.blocks[block].steps[..position].iter().rev().collect();
        let mut may_go_back = position == 0 || model.loop_at(block).is_none();
        while may_go_back && steps.len() < MAX_STEPS {
            let mut sources = (0..block)
                .rev()
                .filter(|&from| model.blocks[from].edges.iter().any(|edge| edge.1 == block));
            let (Some(source), None) = (sources.next(), sources.next()) else { break };
            steps.extend(model.blocks[source].steps.iter().rev());
            (block, may_go_back) = (source, model.loop_at(source).is_none());
        }
        steps.reverse();
        Prelude { model, steps, next: None }
    }

    /// The value of `var` at the place, in named variables as far as possible.
    pub fn value(&self, var: Var, terms: &mut Terms) -> Option<Expr> {
        self.var_at(var, self.steps.len(), MAX_DEPTH, terms).map(|it| normal(&it))
    }

    /// What has just been stored in a cell.
    pub fn stored(&self, array: ArrayId, index: &Expr, terms: &mut Terms) -> Option<Expr> {
        let position = self.steps.iter().rposition(|step| step.changed_array() == Some(array))?;
        let Step::Store(_, at, value) = self.steps[position] else { return None };
        let is_there = normal(&self.expr_at(at, position, MAX_DEPTH, terms)?) == *index;
        self.expr_at(value, position, MAX_DEPTH, terms).filter(|_| is_there).map(|it| normal(&it))
    }

    fn var_at(&self, var: Var, position: usize, depth: usize, terms: &mut Terms) -> Option<Expr> {
        let (before, after) = self.steps.split_at(position);
        let is_written = |step: &&Step| step.target() == Some(var);
        let is_stable =
            !after.iter().any(is_written) && !self.next.is_some_and(|it| it.vars.contains(&var));
        if is_stable && self.model.variables[var.index()].name.is_some() {
            return Some(var.into());
        }
        let defined = before.iter().rposition(is_written).filter(|_| depth > 0).and_then(|at| {
            match before[at] {
                Step::Assign(_, value) => self.expr_at(value, at, depth - 1, terms),
                Step::Load(_, array, index) if self.keeps(*array, at) => {
                    let index = self.expr_at(index, at, depth - 1, terms)?;
                    Some(terms.cell(*array, &index, Time::Now).into())
                }
                _ => None,
            }
        });
        defined.or(is_stable.then(|| var.into()))
    }

    fn expr_at(
        &self,
        expr: &Expr,
        position: usize,
        depth: usize,
        terms: &mut Terms,
    ) -> Option<Expr> {
        let mut is_known = true;
        let value = unwrapped(expr).substitute(&mut |var| {
            let value = self.var_at(var, position, depth, terms);
            is_known &= value.is_some();
            value.unwrap_or(var.into())
        });
        is_known.then_some(value)
    }

    fn keeps(&self, array: ArrayId, since: usize) -> bool {
        self.steps[since..].iter().all(|step| step.changed_array() != Some(array))
            && !self.next.is_some_and(|it| it.arrays.contains(&array))
    }
}
