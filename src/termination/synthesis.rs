//! Builds a ranking function for a graph of linear transitions, one component at a time.
//!
//! Each component rises in no transition that is left, and removes the steps in which it falls from a
//! value that is not negative (Alias, Darte, Feautrier and Gonnord, 2010). One that falls without a
//! bound starts a phase (Ben-Amram and Genaim, 2017). Where no component exists, locations are split by
//! the guards of their transitions, and the function gets a piece for each.

use std::collections::BTreeSet;

use impcheck_domains::{Constraint, Int, LinearForm, Var};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::farkas::{Function, Problem, Template, Transition};
use super::polytope::{Polytope, opposite, rename};
use crate::proof::{Fuel, OutOfFuel};

/// The most components of a nested ranking function, and the most transitions for which one is sought.
const MAX_DEPTH: usize = 4;
const MAX_NESTED_TRANSITIONS: usize = 6;
/// No location is split once a strongly connected part has this many transitions.
const MAX_TRANSITIONS: usize = 40;

/// What a search may still resort to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Means {
    pub components: usize,
    pub phases: usize,
    pub splits: usize,
}

/// The states of one function that meet a guard.
#[derive(Clone)]
pub struct Location {
    /// The position of the first location that it is part of.
    pub origin: usize,
    pub guard: Polytope,
    pub tuple: Vec<LinearForm>,
    pub is_split: bool,
}

struct Synthesis<'a> {
    count: usize,
    /// By origin.
    variables: &'a [Vec<Var>],
    locations: Vec<Location>,
    fuel: &'a mut Fuel,
}

/// Starts from one location for each list of `variables`, which are among the first `count`. Gives
/// locations that cover those, with tuples that fall in each transition.
pub fn synthesize(
    transitions: &[Transition],
    (count, variables): (usize, &[Vec<Var>]),
    means: Means,
    fuel: &mut Fuel,
) -> Result<Option<Vec<Location>>, OutOfFuel> {
    let whole =
        |origin| Location { origin, guard: Polytope::default(), tuple: vec![], is_split: false };
    let mut synthesis =
        Synthesis { count, variables, locations: (0..variables.len()).map(whole).collect(), fuel };
    let is_ranked = synthesis.rank(transitions.to_vec(), means)?;
    Ok(is_ranked.then(|| synthesis.locations.into_iter().filter(|it| !it.is_split).collect()))
}

type Step = Result<Option<Vec<Transition>>, OutOfFuel>;

impl Synthesis<'_> {
    fn rank(&mut self, transitions: Vec<Transition>, means: Means) -> Result<bool, OutOfFuel> {
        for part in self.strongly_connected(transitions) {
            let Some(components) = means.components.checked_sub(1) else { return Ok(false) };
            let mut means = Means { components, ..means };
            let mut rest = self.bounded_component(&part)?;
            if rest.is_none() && means.phases > 0 {
                means.phases -= 1;
                rest = self.nested_components(&part)?;
                rest = if rest.is_some() { rest } else { self.phase(&part)? };
            }
            if rest.is_none() && means.splits > 0 {
                means = Means { splits: means.splits - 1, phases: means.phases + 1, ..means };
                rest = self.split(part)?;
            }
            if !rest.map_or(Ok(false), |rest| self.rank(rest, means))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The transitions within each part. Those between parts are ranked by a constant component.
    fn strongly_connected(&mut self, transitions: Vec<Transition>) -> Vec<Vec<Transition>> {
        let ends = Vec::from_iter(locations_of(&transitions));
        let node = |location: usize| ends.partition_point(|&it| it < location);
        let graph = DiGraph::<(), ()>::from_edges(
            transitions
                .iter()
                .map(|it| it.ends.map(|it| node(it) as u32).into())
                .collect::<Vec<(u32, u32)>>(),
        );
        let (groups, mut heights) = (kosaraju_scc(&graph), vec![0; ends.len()]);
        for (height, group) in groups.iter().enumerate() {
            for member in group.iter().map(|it| it.index()) {
                heights[member] = height;
                self.locations[ends[member]].tuple.push(Int::new(height as i64).into());
            }
        }
        let mut parts = vec![vec![]; groups.len()];
        for transition in transitions {
            let [from, to] = transition.ends.map(|it| heights[node(it)]);
            parts[from].extend((from == to).then_some(transition));
        }
        parts.retain(|it| !it.is_empty());
        parts
    }

    /// Adds a component that removes all transitions, or else at least one.
    fn bounded_component(&mut self, part: &[Transition]) -> Step {
        let (level, template) = self.never_rising(part)?;
        let singles = part.chunks(1).filter(|_| part.len() > 1);
        for removed in std::iter::once(part).chain(singles) {
            let mut problem = level.clone();
            for transition in removed {
                problem.require_fall(transition, &template, 1, None);
                problem.require_not_negative(transition, &template);
            }
            if problem.is_solvable(self.fuel)? {
                let function = reduced(problem.solution(&template));
                let rest = self.remainder(part, &function)?;
                self.push(function);
                return Ok(Some(rest));
            }
        }
        Ok(None)
    }

    /// Adds components of which the first always falls, each other one falls once the one before it is
    /// negative, and the last is never negative.
    fn nested_components(&mut self, part: &[Transition]) -> Step {
        if part.len() > MAX_NESTED_TRANSITIONS {
            return Ok(None);
        }
        let (mut falling, mut templates) = (Problem::new(self.count), vec![]);
        while templates.len() < MAX_DEPTH {
            let last = self.template(&mut falling, part);
            part.iter().for_each(|it| falling.require_fall(it, &last, 1, templates.last()));
            if !falling.is_solvable(self.fuel)? {
                break;
            }
            let mut problem = falling.clone();
            part.iter().for_each(|it| problem.require_not_negative(it, &last));
            templates.push(last);
            if templates.len() > 1 && problem.is_solvable(self.fuel)? {
                templates.iter().for_each(|it| self.push(reduced(problem.solution(it))));
                return Ok(Some(vec![]));
            }
        }
        Ok(None)
    }

    /// Adds a component that has no bound. Once it is negative it stays so, which confines the
    /// transitions in which it falls.
    fn phase(&mut self, part: &[Transition]) -> Step {
        let locations = locations_of(part);
        let is_shared = |var: &Var| {
            locations.iter().all(|&it| self.variables[self.locations[it].origin].contains(var))
        };
        let shared: Vec<_> =
            (0..self.count as u32).map(Var).filter(is_shared).map(LinearForm::from).collect();
        for form in shared.iter().flat_map(|it| [it.clone(), -it]) {
            let function: Function = locations.iter().map(|&it| (it, form.clone())).collect();
            let mut may_rise = false;
            for transition in part {
                let rise = opposite(&self.fall(transition, &function));
                may_rise = may_rise || transition.relation.cut(rise, self.fuel)?.is_some();
            }
            if !may_rise && let Some(rest) = self.confine(part, function)? {
                return Ok(Some(rest));
            }
        }
        let (level, template) = self.never_rising(part)?;
        for transition in part {
            let mut problem = level.clone();
            problem.require_fall(transition, &template, 1, None);
            if problem.is_solvable(self.fuel)?
                && let Some(rest) = self.confine(part, reduced(problem.solution(&template)))?
            {
                return Ok(Some(rest));
            }
        }
        Ok(None)
    }

    /// Adds `function`, which never rises, if that leaves fewer steps.
    fn confine(&mut self, part: &[Transition], function: Function) -> Step {
        let rest = self.remainder(part, &function)?;
        Ok((rest != part).then(|| self.push(function)).map(|()| rest))
    }

    /// The steps in which `function`, which never rises, is negative or stays the same.
    fn remainder(
        &mut self,
        part: &[Transition],
        function: &Function,
    ) -> Result<Vec<Transition>, OutOfFuel> {
        let mut rest = vec![];
        for transition in part {
            let (whole, old, fall) = (
                &transition.relation,
                &function[&transition.ends[0]],
                self.fall(transition, function),
            );
            let is_ranked_somewhere =
                whole.with(old.clone()).cut(fall.clone() - &Int::ONE, self.fuel)?.is_some();
            let relation =
                match (whole.cut(opposite(old), self.fuel)?, whole.cut(-&fall, self.fuel)?) {
                    (None, None) => continue,
                    (Some(only), None) | (None, Some(only)) if is_ranked_somewhere => only,
                    _ => whole.clone(),
                };
            rest.push(Transition { relation, ..*transition });
        }
        Ok(rest)
    }

    /// Splits each location by the guards of the transitions from it, if one of them tells any steps apart.
    fn split(&mut self, mut part: Vec<Transition>) -> Step {
        let mut guards = vec![];
        for transition in &part {
            let guard = transition.relation.clone().project(self.count, self.fuel)?;
            for margin in guard.constraints().iter().flat_map(Constraint::inequalities) {
                let entry = (self.locations[transition.ends[0]].origin, margin.form().clone());
                guards.extend((!guards.contains(&entry)).then_some(entry));
            }
        }
        let before = self.locations.len();
        for (origin, margin) in guards {
            for location in locations_of(&part) {
                if self.locations[location].origin == origin && part.len() < MAX_TRANSITIONS {
                    self.split_location(&mut part, location, &margin)?;
                }
            }
        }
        Ok((self.locations.len() > before).then_some(part))
    }

    fn split_location(
        &mut self,
        part: &mut Vec<Transition>,
        location: usize,
        margin: &LinearForm,
    ) -> Result<(), OutOfFuel> {
        if part.iter().all(|it| it.ends[0] != location) {
            return Ok(());
        }
        let (halves, first) = ([margin.clone(), opposite(margin)], self.locations.len());
        let mut all = part.clone();
        for side in [0, 1] {
            for transition in std::mem::take(&mut all) {
                if transition.ends[side] != location {
                    all.push(transition);
                    continue;
                }
                for (half, margin) in (first..).zip(&halves) {
                    let mut ends = transition.ends;
                    ends[side] = half;
                    let relation = transition.relation.cut(self.at(side, margin), self.fuel)?;
                    all.extend(relation.map(|relation| Transition { ends, relation }));
                }
            }
        }
        let used = locations_of(&all);
        if used.contains(&first) && used.contains(&(first + 1)) {
            let whole = self.locations[location].clone();
            self.locations
                .extend(halves.map(|it| Location { guard: whole.guard.with(it), ..whole.clone() }));
            self.locations[location].is_split = true;
            *part = all;
        }
        Ok(())
    }

    fn never_rising(&mut self, part: &[Transition]) -> Result<(Problem, Template), OutOfFuel> {
        let mut problem = Problem::new(self.count);
        let template = self.template(&mut problem, part);
        part.iter().for_each(|it| problem.require_fall(it, &template, 0, None));
        problem.is_solvable(self.fuel)?;
        Ok((problem, template))
    }

    fn template(&self, problem: &mut Problem, part: &[Transition]) -> Template {
        let with_variables = |it: usize| (it, &self.variables[self.locations[it].origin][..]);
        problem.template(&Vec::from_iter(locations_of(part).into_iter().map(with_variables)))
    }

    fn push(&mut self, function: Function) {
        function.into_iter().for_each(|(location, form)| self.locations[location].tuple.push(form));
    }

    /// By how much `function` falls in a step.
    fn fall(&self, transition: &Transition, function: &Function) -> LinearForm {
        &function[&transition.ends[0]] - &self.at(1, &function[&transition.ends[1]])
    }

    /// The value of `form` before (0) or after (1) a step.
    fn at(&self, side: usize, form: &LinearForm) -> LinearForm {
        rename(form, |var| Var(var.0 + (side * self.count) as u32))
    }
}

fn locations_of(transitions: &[Transition]) -> BTreeSet<usize> {
    transitions.iter().flat_map(|it| it.ends).collect()
}

/// Divides a function of one location by the common factor of its coefficients. Over the integers, that
/// changes neither where it is negative nor where it falls.
fn reduced(mut function: Function) -> Function {
    if function.len() == 1 {
        let forms = function.values_mut().filter(|it| !it.terms().is_empty());
        forms.for_each(|form| *form = Constraint::non_negative(form.clone()).form().clone());
    }
    function
}
