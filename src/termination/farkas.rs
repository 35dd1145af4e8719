//! Finds affine functions with given properties on polytopes, by Farkas's lemma: a function is not
//! negative on a polytope if it is a sum of multiples of the constraints (Colón and Sipma, 2001).

use std::collections::BTreeMap;

use impcheck_domains::{Int, LinearForm, Var};

use super::polytope::Polytope;
use crate::proof::{Fuel, LinearProgram, OutOfFuel};

/// Some steps from one location to another. For `n` variables, the first `n` in `relation` are their
/// values before a step, and the next `n` those after it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Transition {
    pub ends: [usize; 2],
    pub relation: Polytope,
}

/// An affine function for each location.
pub type Function = BTreeMap<usize, LinearForm>;

/// A [`Function`] that has yet to be found. For each location: the unknown coefficient of each
/// variable that it may use, and the unknown constant.
pub struct Template(BTreeMap<usize, (Vec<(Var, Var)>, Var)>);

/// The value of a template before (0) or after (1) a step, times a number.
type Term<'a> = (i64, &'a Template, usize);

/// Requirements on templates.
#[derive(Clone)]
pub struct Problem {
    program: LinearProgram,
    /// The number of variables.
    count: usize,
}

impl Problem {
    pub fn new(count: usize) -> Problem {
        Problem { program: LinearProgram::default(), count }
    }

    /// A template for locations, each of which comes with its variables.
    pub fn template(&mut self, locations: &[(usize, &[Var])]) -> Template {
        let own = |&(location, vars): &(usize, &[Var])| {
            let coefficients = vars.iter().map(|&var| (var, self.program.unknown())).collect();
            (location, (coefficients, self.program.unknown()))
        };
        Template(locations.iter().map(own).collect())
    }

    /// Requires that `template` falls by at least `step`, less the old value of `earlier`.
    pub fn require_fall(
        &mut self,
        on: &Transition,
        template: &Template,
        step: i64,
        earlier: Option<&Template>,
    ) {
        let mut terms = vec![(1, template, 0), (-1, template, 1)];
        terms.extend(earlier.map(|it| (1, it, 0)));
        self.require(on, &terms, step);
    }

    pub fn require_not_negative(&mut self, on: &Transition, template: &Template) {
        self.require(on, &[(1, template, 0)], 0);
    }

    /// Requires that the sum of `terms` is at least `least` in each step of `on`.
    fn require(&mut self, on: &Transition, terms: &[Term<'_>], least: i64) {
        // What is left of that sum without the multiples of constraints: for each variable, and constant.
        let (mut left, mut constant) = (vec![vec![]; 2 * self.count], vec![]);
        for &(factor, template, side) in terms {
            let (coefficients, own_constant) = &template.0[&on.ends[side]];
            for &(var, unknown) in coefficients {
                left[side * self.count + var.index()].push((unknown, Int::new(factor)));
            }
            constant.push((*own_constant, Int::new(factor)));
        }
        for constraint in on.relation.constraints() {
            let multiplier = self.program.unknown();
            if !constraint.is_equality() {
                self.program.require(&multiplier.into(), false);
            }
            constraint
                .form()
                .terms()
                .iter()
                .for_each(|(var, by)| left[var.index()].push((multiplier, -by)));
            constant.push((multiplier, -constraint.form().constant()));
        }
        left.into_iter()
            .for_each(|terms| self.program.require(&LinearForm::new(terms, Int::ZERO), true));
        self.program.require(&LinearForm::new(constant, Int::new(-least)), false);
    }

    pub fn is_solvable(&mut self, fuel: &mut Fuel) -> Result<bool, OutOfFuel> {
        self.program.is_solvable(fuel)
    }

    /// A positive multiple of `template` in the last solution, with whole coefficients.
    pub fn solution(&self, template: &Template) -> Function {
        let unknowns = template
            .0
            .values()
            .flat_map(|(own, constant)| own.iter().map(|it| it.1).chain([*constant]));
        let scale = self.program.common_denominator(unknowns);
        let value = |unknown| self.program.scaled_value(unknown, &scale);
        let forms = template.0.iter().map(|(&location, (own, constant))| {
            (
                location,
                LinearForm::new(own.iter().map(|&(var, it)| (var, value(it))), value(*constant)),
            )
        });
        forms.collect()
    }
}
