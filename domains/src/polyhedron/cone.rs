//! Polyhedral cones in double description (Motzkin et al., 1953; Chernikova, 1968), with the
//! combinatorial adjacency test of Fukuda and Prodon, "Double description method revisited" (1996).
//!
//! The constraints of a cone are the generators of its dual, so one algorithm serves both for
//! adding constraints and for adding generators.
//!
//! Invariant: both descriptions are minimal and give the same cone.

use smallvec::SmallVec;

use super::row::Row;
use crate::{Int, work};

/// A set of positions among the rays of one description.
type RaySet = u128;

/// How many rays a description may have.
pub(super) const MAX_RAYS: usize = RaySet::BITS as usize;

/// A description would have more than [`MAX_RAYS`] rays.
#[derive(Debug)]
pub(super) struct TooLarge;

/// One of the two descriptions of a cone.
#[derive(Clone, Debug, Default)]
pub(super) struct System {
    /// Rows that count in both directions: lines among generators, equalities among constraints.
    pub lines: Vec<Row>,
    /// Rows that count in one direction: rays among generators, inequalities among constraints.
    pub rays: Vec<Row>,
}

impl System {
    pub fn rows_mut(&mut self) -> impl Iterator<Item = &mut Row> {
        self.lines.iter_mut().chain(&mut self.rays)
    }

    pub fn len(&self) -> usize {
        self.lines.len() + self.rays.len()
    }

    /// Gaussian elimination: gives each line a column, never the first, in which all other rows
    /// are 0, and drops the lines that depend on others. Small pivots keep the numbers small.
    pub fn eliminate(&mut self) {
        let mut index = 0;
        while let Some(line) = self.lines.get(index).cloned() {
            let columns = (1..line.len()).rev().filter(|&column| !line[column].is_zero());
            let Some(pivot) = columns.min_by_key(|&column| line[column].bits()) else {
                self.lines.remove(index);
                continue;
            };
            work::charge(self.len() + line.len());
            for (position, row) in self.rows_mut().enumerate() {
                if position != index && !row[pivot].is_zero() {
                    work::charge(4 * line.len());
                    *row = row.cancel(&row[pivot], &line, &line[pivot]);
                }
            }
            index += 1;
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Cone {
    pub constraints: System,
    pub generators: System,
    /// For each generating ray, the inequalities that it satisfies strictly.
    slack: Vec<RaySet>,
}

impl Cone {
    /// The half-line of numbers that are not negative.
    pub fn half_line() -> Cone {
        let system = System { lines: vec![], rays: vec![Row::unit(1, 0)] };
        Cone { constraints: system.clone(), generators: system, slack: vec![1] }
    }

    /// Intersects with `constraints`. Those that would make the cone too large are left out.
    pub fn add_constraints(&mut self, constraints: &System) -> Result<(), TooLarge> {
        let equalities = constraints.lines.iter().map(|row| (row, true));
        let inequalities = constraints.rays.iter().map(|row| (row, false));
        let (mut has_changed, mut outcome) = (false, Ok(()));
        for (row, is_equality) in equalities.chain(inequalities) {
            if self.constraints.rays.len() == MAX_RAYS {
                self.drop_redundant_constraints();
            }
            match self.cut(row, is_equality) {
                Ok(was_cut) => has_changed |= was_cut,
                Err(TooLarge) => outcome = Err(TooLarge),
            }
        }
        if has_changed {
            self.drop_redundant_constraints();
        }
        outcome
    }

    /// Grows to include `generators`. Those that would make the cone too large are left out.
    pub fn add_generators(&mut self, generators: &System) -> Result<(), TooLarge> {
        self.dualize();
        let outcome = self.add_constraints(generators);
        self.dualize();
        outcome
    }

    fn dualize(&mut self) {
        self.slack = transpose(&self.slack, self.constraints.rays.len());
        std::mem::swap(&mut self.constraints, &mut self.generators);
    }

    /// Adds one constraint, and says whether that changed the cone. The generators stay minimal.
    fn cut(&mut self, row: &Row, is_equality: bool) -> Result<bool, TooLarge> {
        work::charge(self.generators.len() * row.len());
        let position = self.constraints.rays.len();
        if !is_equality && position == MAX_RAYS {
            return Err(TooLarge);
        }
        // What the constraint adds to the slack of a ray that satisfies it strictly.
        let mark = (!is_equality).then(|| 1 << position);
        match self.generators.lines.iter().position(|line| !line.dot(row).is_zero()) {
            Some(line) => self.cut_line(line, row, mark)?,
            None if self.cut_rays(row, mark)? => {}
            None => return Ok(false),
        }
        let System { lines, rays } = &mut self.constraints;
        if is_equality { lines } else { rays }.push(row.clone());
        Ok(true)
    }

    /// Slides every generator along a line that crosses the constraint until it lies on the
    /// boundary. An inequality keeps one half of that line.
    fn cut_line(&mut self, index: usize, row: &Row, mark: Option<RaySet>) -> Result<(), TooLarge> {
        if mark.is_some() && self.generators.rays.len() == MAX_RAYS {
            return Err(TooLarge);
        }
        let line = self.generators.lines.swap_remove(index);
        let crossing = line.dot(row);
        for generator in self.generators.rows_mut() {
            let product = generator.dot(row);
            if !product.is_zero() {
                work::charge(4 * row.len());
                *generator = generator.cancel(&product, &line, &crossing);
            }
        }
        if let Some(mark) = mark {
            self.generators.rays.push(if crossing.is_negative() { line.negated() } else { line });
            self.slack.push(mark);
        }
        Ok(())
    }

    /// Replaces the rays that violate the constraint, if any, by those in which edges cross it.
    fn cut_rays(&mut self, row: &Row, mark: Option<RaySet>) -> Result<bool, TooLarge> {
        let rays = &self.generators.rays;
        let products: SmallVec<[Int; 16]> = rays.iter().map(|ray| ray.dot(row)).collect();
        let satisfies =
            |product: &Int| product.is_zero() || (product.is_positive() && mark.is_some());
        let kept = products.iter().filter(|product| satisfies(product)).count();
        if kept == rays.len() {
            return Ok(false);
        }
        let mut crossings = Vec::new();
        for inside in (0..rays.len()).filter(|&ray| products[ray].is_positive()) {
            for outside in (0..rays.len()).filter(|&ray| products[ray].is_negative()) {
                if !self.are_adjacent(inside, outside, row.len()) {
                    continue;
                }
                if kept + crossings.len() == MAX_RAYS {
                    return Err(TooLarge);
                }
                work::charge(4 * row.len());
                let ray =
                    rays[outside].cancel(&products[outside], &rays[inside], &products[inside]);
                crossings.push((ray, self.slack[inside] | self.slack[outside]));
            }
        }
        for (ray, product) in products.iter().enumerate().rev() {
            if !satisfies(product) {
                self.generators.rays.swap_remove(ray);
                self.slack.swap_remove(ray);
            } else if product.is_positive() {
                self.slack[ray] |= mark.unwrap_or(0);
            }
        }
        for (ray, slack) in crossings {
            self.generators.rays.push(ray);
            self.slack.push(slack);
        }
        Ok(true)
    }

    /// Whether two rays span a face: no third ray lies on all the boundaries that they share.
    fn are_adjacent(&self, a: usize, b: usize, width: usize) -> bool {
        let slack = self.slack[a] | self.slack[b];
        let shared = self.constraints.len() - slack.count_ones() as usize;
        if shared + self.generators.lines.len() + 2 < width {
            work::charge(1);
            return false;
        }
        work::charge(self.slack.len() / 2);
        self.slack
            .iter()
            .enumerate()
            .all(|(ray, other)| other & !slack != 0 || ray == a || ray == b)
    }

    /// Turns the inequalities that no ray satisfies strictly into equalities, and keeps of the
    /// rest one for each facet: those on whose boundary lies a maximal set of rays.
    fn drop_redundant_constraints(&mut self) {
        let mut slack = transpose(&self.slack, self.constraints.rays.len());
        work::charge(slack.len() * slack.len() / 2);
        for index in (0..slack.len()).rev() {
            let mine = slack[index];
            let is_tighter = |(other, &theirs): (usize, &RaySet)| {
                theirs & !mine == 0 && theirs != 0 && other != index
            };
            if mine == 0 || slack.iter().enumerate().any(is_tighter) {
                slack.swap_remove(index);
                let row = self.constraints.rays.swap_remove(index);
                self.constraints.lines.extend((mine == 0).then_some(row));
            }
        }
        self.slack = transpose(&slack, self.generators.rays.len());
        self.constraints.eliminate();
    }
}

/// For each position below `count`, the positions of those of `sets` that hold it.
fn transpose(sets: &[RaySet], count: usize) -> Vec<RaySet> {
    work::charge(sets.len() * count / 2 + 8);
    let mut transposed = vec![0; count];
    for (index, mut set) in sets.iter().copied().enumerate() {
        while set != 0 {
            transposed[set.trailing_zeros() as usize] |= 1 << index;
            set &= set - 1;
        }
    }
    transposed
}
