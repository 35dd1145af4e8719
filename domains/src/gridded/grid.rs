//! Integer grids: a point plus all integer combinations of some steps (Granger, "Static analysis of
//! linear congruence equalities among variables of a program", 1991).
//!
//! Only the generators are kept, and congruences are derived when asked for. Each generator is a
//! linear form used as a vector: its coefficient for a variable is its coordinate there.
//!
//! Invariant: the steps are linearly independent. A variable that is not listed takes any value.

use crate::{Congruence, Int, LinearForm, Multiple, Rounding, Var, work};

#[derive(Clone, Debug, Default)]
pub(super) struct Grid {
    /// In ascending order.
    vars: Vec<Var>,
    point: LinearForm,
    steps: Vec<LinearForm>,
}

impl Grid {
    /// How many independent equalities hold.
    pub fn equalities(&self) -> usize {
        self.vars.len() - self.steps.len()
    }

    fn include(&mut self, vars: impl Iterator<Item = Var>) {
        for var in vars {
            if let Err(position) = self.vars.binary_search(&var) {
                self.vars.insert(position, var);
                self.steps.push(var.into());
            }
        }
    }

    /// Keeps the points where `form` is a multiple of `modulus`, which may be 0. Says whether there
    /// are any; if not, the grid is left meaningless.
    pub fn constrain(&mut self, form: &LinearForm, modulus: &Int) -> bool {
        let class = self.congruence(form);
        if class.modulus().modulo(modulus).is_zero() {
            return class.residue().modulo(modulus).is_zero();
        }
        self.include(form.vars());
        let Some((step, change)) = isolate(&mut self.steps, form, modulus) else { return true };
        let excess = dot(form, &self.point) + form.constant();
        self.point = self.point.plus_multiple(&-excess.div_floor(&change), &step);
        excess.modulo(&change).is_zero()
    }

    pub fn assign(&mut self, var: Var, value: &LinearForm) {
        self.include(value.vars().chain([var]));
        let moved = |vector: &LinearForm, offset: &Int| {
            let change = dot(value, vector) + offset - coordinate(vector, var);
            vector.plus_multiple(&change, &var.into())
        };
        self.point = moved(&self.point, value.constant());
        self.steps.iter_mut().for_each(|step| *step = moved(step, &Int::ZERO));
        self.normalize();
    }

    pub fn project(&mut self, keep: &dyn Fn(Var) -> bool) {
        if self.vars.iter().all(|var| keep(*var)) {
            return;
        }
        self.vars.retain(|var| keep(*var));
        for vector in self.steps.iter_mut().chain([&mut self.point]) {
            let kept = vector.terms().iter().filter(|term| keep(term.0));
            *vector = LinearForm::new(kept.cloned(), Int::ZERO);
        }
        self.normalize();
    }

    pub fn join_with(&mut self, other: &Grid) {
        let mut other = other.clone();
        other.include(self.vars.iter().copied());
        self.include(other.vars.iter().copied());
        self.steps.push(&other.point - &self.point);
        self.steps.extend(other.steps);
        self.normalize();
    }

    /// Multiplies by a grid on other variables.
    pub fn extend(&mut self, other: &Grid) {
        self.vars.extend(&other.vars);
        self.vars.sort_unstable();
        self.point = &self.point + &other.point;
        self.steps.extend(other.steps.iter().cloned());
    }

    /// Whether a number has more than `bits` bits.
    pub fn exceeds(&self, bits: u64) -> bool {
        let vectors = self.steps.iter().chain([&self.point]);
        vectors.flat_map(LinearForm::terms).any(|term| term.1.bits() > bits)
    }

    /// The values of `form`.
    pub fn congruence(&self, form: &LinearForm) -> Congruence {
        let unlisted = form.terms().iter().filter(|term| !self.vars.contains(&term.0));
        let changes = self.steps.iter().map(|step| dot(form, step));
        let mut modulus = Int::ZERO;
        for change in unlisted.map(|term| term.1.clone()).chain(changes) {
            modulus = modulus.gcd(&change);
            if modulus == Int::ONE {
                return Congruence::ALL;
            }
        }
        Congruence::new(modulus, dot(form, &self.point) + form.constant())
    }

    /// Congruences that, with the equalities of the grid, have exactly its points.
    ///
    /// In echelon form, the number of times that each step is taken follows from the coordinates so
    /// far, as a fraction. A point is on the grid if all these fractions are integers.
    pub fn multiples(&self) -> Vec<Multiple> {
        let mut grid = self.clone();
        grid.normalize();
        if grid.steps.iter().all(|step| step.terms()[0].1 == Int::ONE) {
            return vec![];
        }
        let mut counts: Vec<(LinearForm, Int)> = Vec::new();
        for step in &grid.steps {
            let (var, length) = &step.terms()[0];
            let mut rest = (LinearForm::from(*var) - &coordinate(&grid.point, *var), Int::ONE);
            for (earlier, (count, denominator)) in grid.steps.iter().zip(&counts) {
                if let Some(overlap) = earlier.coefficient(*var) {
                    let scaled = &rest.0 * denominator;
                    rest =
                        (scaled.plus_multiple(&-(overlap * &rest.1), count), rest.1 * denominator);
                }
            }
            counts.push((rest.0, rest.1 * length));
        }
        counts.iter().filter_map(|(count, denominator)| Multiple::new(count, denominator)).collect()
    }

    /// Brings the steps into Hermite normal form, which drops those that depend on others.
    fn normalize(&mut self) {
        let mut rest = std::mem::take(&mut self.steps);
        while let Some(var) = rest.iter().filter_map(|step| step.vars().next()).min() {
            let Some((step, length)) = isolate(&mut rest, &var.into(), &Int::ZERO) else { break };
            let step = if length.is_negative() { -&step } else { step };
            for vector in self.steps.iter_mut().chain([&mut self.point]) {
                let times = coordinate(vector, var).div_floor(&length.abs());
                if !times.is_zero() {
                    *vector = vector.plus_multiple(&-times, &step);
                }
            }
            self.steps.push(step);
        }
    }
}

fn coordinate(vector: &LinearForm, var: Var) -> Int {
    vector.coefficient(var).cloned().unwrap_or_default()
}

/// By how much `form` changes along `vector`.
fn dot(form: &LinearForm, vector: &LinearForm) -> Int {
    work::charge(2 + form.terms().len() + vector.terms().len());
    let products = form.terms().iter().filter_map(|(var, it)| Some(it * vector.coefficient(*var)?));
    products.fold(Int::ZERO, |sum, product| sum + product)
}

/// Euclid's algorithm on vectors: recombines `steps` until only one of them changes `form` modulo
/// `modulus`. Takes that one out, and gives it with its change, which is not 0.
fn isolate(
    steps: &mut Vec<LinearForm>,
    form: &LinearForm,
    modulus: &Int,
) -> Option<(LinearForm, Int)> {
    let mut found = (!modulus.is_zero()).then(|| (LinearForm::default(), modulus.clone()));
    steps.retain_mut(|step| {
        let mut change = dot(form, step);
        if change.is_zero() {
            return true;
        }
        let Some((pivot, pivot_change)) = &mut found else {
            found = Some((std::mem::take(step), change));
            return false;
        };
        while let Some((times, rest)) = pivot_change.div_rem(&change, Rounding::Truncate) {
            work::charge(16 + 4 * step.terms().len());
            let reduced = pivot.plus_multiple(&-times, step);
            *pivot = std::mem::replace(step, reduced);
            *pivot_change = std::mem::replace(&mut change, rest);
        }
        true
    });
    found
}
