//! What the relational domains need of a family of convex sets.

use crate::{Congruence, Constraint, Interval, Lattice, LinearForm, Multiple, Var};

/// A conjunction of linear constraints on a few integer variables, such as an octagon.
///
/// The default value constrains nothing. Each operation takes any variables, and adds those that
/// the shape lacks. Grouping, widening, nonlinear terms and the reduction with intervals and
/// congruences are built once, on top of this trait.
pub trait Shape: Lattice + Default {
    /// How many variables one shape should relate at most.
    const MAX_VARS: usize;

    /// Whether the shape can hold linear congruences, and overrides the three methods for them.
    const HAS_MULTIPLES: bool = false;

    /// Keeps the points that satisfy all of `constraints`, and perhaps others.
    fn constrain(&mut self, constraints: &[Constraint]);

    /// Gives `var` the value of `value`.
    fn assign(&mut self, var: Var, value: &LinearForm);

    /// Forgets every variable but those that `keep` accepts, and stops spending space on them.
    fn project(&mut self, keep: &dyn Fn(Var) -> bool);

    /// An interval that holds the value of `form` at every integer point.
    fn bounds(&self, form: &LinearForm) -> Interval;

    /// Constraints with exactly the integer points of this shape, which is not bottom.
    ///
    /// Equalities are given as such, and no constraint should follow from the others: variables
    /// count as independent unless a chain of these constraints links them.
    fn constraints(&self) -> Vec<Constraint>;

    /// The equalities among [`Shape::constraints`].
    fn equalities(&self) -> Vec<Constraint> {
        let mut constraints = self.constraints();
        constraints.retain(Constraint::is_equality);
        constraints
    }

    /// Adds the constraints of `other`, which is not bottom and has none of the same variables.
    fn extend(&mut self, other: &Self) {
        self.constrain(&other.constraints());
    }

    /// Keeps the points that satisfy all of `multiples`, and perhaps others.
    fn constrain_multiples(&mut self, _multiples: &[Multiple]) {}

    /// A congruence that holds the value of `form` at every integer point.
    fn congruence(&self, _form: &LinearForm) -> Congruence {
        Congruence::ALL
    }

    /// The congruences that [`Shape::constraints`] need to have exactly the points of this shape.
    fn multiples(&self) -> Vec<Multiple> {
        vec![]
    }
}
