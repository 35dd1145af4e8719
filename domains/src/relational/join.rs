//! The join, which looks only at the variables on which two states differ.
//!
//! The hull of two products is not the product of the hulls: joining `i == 0, s == 0` with
//! `i == 1, s == 2` gives `s == 2 * i`. So all that differs is joined as one shape, if that is
//! affordable, and else in a few batches. Only *displaced* parts, which have different equalities
//! on the two sides, can give new equalities: these stay together whatever that costs.

use rustc_hash::FxHashSet;

use super::pack::{Vars, sorted};
use super::{Relational, differ_nearby, near};
use crate::{Constraint, Lattice, LinearForm, Shape, Var, work};

/// About how many vertices the product of the blocks in one batch may have.
const MAX_BATCH_VERTICES: usize = 16;

/// Variables to be joined together, with the estimated number of vertices on each side.
struct Batch {
    vars: Vars,
    vertices: [usize; 2],
}

impl<S: Shape> Relational<S> {
    /// The join of two states that are not bottom.
    pub(super) fn hull(&self, other: &Self) -> Self {
        let mut joined = Relational { widenings: 0, ..self.clone() };
        joined.values.join_with(&other.values);
        for vars in self.batches(other) {
            let mut shape = self.shape_on(&vars);
            shape.join_with(&other.shape_on(&vars));
            joined.store(&vars, shape);
        }
        joined
    }

    fn batches(&self, other: &Self) -> Vec<Vars> {
        let blocks = self.differing_blocks(other).into_iter().map(|vars| {
            let vertices = [self.vertices(&vars), other.vertices(&vars)];
            let [mine, theirs] = [self, other].map(|state| state.equalities(&vars));
            let is_displaced = !mine.is_empty() && !theirs.is_empty() && mine != theirs;
            (is_displaced, Batch { vars, vertices })
        });
        let mut blocks: Vec<_> = blocks.collect();
        blocks.sort_by_key(joining_order);
        let mut batches: Vec<Batch> = Vec::new();
        for (is_displaced, block) in blocks {
            let product = |batch: &Batch| {
                [0, 1].map(|side| batch.vertices[side].saturating_mul(block.vertices[side]))
            };
            let has_room = |batch: &&mut Batch| {
                let mut sides = product(batch).into_iter().zip(block.vertices);
                let is_affordable = sides.all(|(all, own)| all <= own.max(MAX_BATCH_VERTICES));
                batch.vars.len() + block.vars.len() <= S::MAX_VARS
                    && (is_displaced || is_affordable)
            };
            match batches.last_mut().filter(has_room) {
                Some(batch) => {
                    batch.vertices = product(batch);
                    batch.vars.extend(block.vars);
                }
                None => batches.push(block),
            }
        }
        let batches = batches.into_iter().map(|batch| sorted(batch.vars));
        batches.filter(|vars| vars.len() > 1 || self.packs.get(vars[0]).is_some()).collect()
    }

    /// The equalities on `vars`, which divide no pack.
    fn equalities(&self, vars: &[Var]) -> Vec<Constraint> {
        let packed = self.packs_of(vars).into_iter().flat_map(|pack| &pack.constraints);
        let constants = vars.iter().filter_map(|&var| {
            Some(Constraint::zero(LinearForm::from(var) - self.interval(var).as_singleton()?))
        });
        packed.filter(|each| each.is_equality()).cloned().chain(constants).collect()
    }

    /// A guess at the number of vertices of the shape on `vars`, which is right for simplices and
    /// polygons and their products.
    fn vertices(&self, vars: &[Var]) -> usize {
        let packs = self.packs_of(vars);
        let packed =
            packs.iter().map(|pack| (pack.constraints.len() + 1).saturating_sub(pack.vars.len()));
        let loose = vars.iter().filter(|var| self.packs.get(**var).is_none()).map(|&var| {
            let range = near(&self.interval(var));
            1 + usize::from(range.low().zip(range.high()).is_some_and(|(low, high)| low < high))
        });
        packed.chain(loose).fold(1, |product, factor| (product * factor.max(1)).min(1 << 12))
    }

    /// The smallest sets of variables that divide no pack of either state, and on which the states
    /// differ in a way that a shape can tell. A set that is too large for a shape comes in pieces.
    pub(super) fn differing_blocks(&self, other: &Self) -> Vec<Vars> {
        let mut seeds = Vec::new();
        self.values.for_each_difference(&other.values, |var| {
            let is_constrained = self.constrains(var) && other.constrains(var);
            if is_constrained && differ_nearby(&self.values.get(var), &other.values.get(var)) {
                seeds.push(var);
            }
        });
        self.packs.for_each_difference(&other.packs, |var, mine, theirs| {
            let is_first = [mine, theirs].into_iter().flatten().any(|pack| pack.vars[0] == var);
            if is_first && mine.zip(theirs).is_none_or(|(a, b)| !a.says_the_same_as(b)) {
                seeds.push(var);
            }
        });
        seeds.sort_unstable();
        let mut seen = FxHashSet::default();
        let mut blocks = Vec::new();
        for seed in seeds {
            let mut block = Vars::from_iter(seen.insert(seed).then_some(seed));
            let mut next = 0;
            while let Some(&var) = block.get(next) {
                let packs = [self, other].into_iter().filter_map(|state| state.packs.get(var));
                block
                    .extend(packs.flat_map(|pack| &pack.vars).copied().filter(|v| seen.insert(*v)));
                next += 1;
            }
            work::charge(16 * block.len());
            if block.len() > S::MAX_VARS {
                work::record_fallback();
            }
            blocks.extend(block.chunks(S::MAX_VARS).map(|piece| sorted(piece.iter().copied())));
        }
        blocks
    }
}

/// The displaced blocks first, and then the cheaper.
fn joining_order((is_displaced, block): &(bool, Batch)) -> impl Ord + use<> {
    (!is_displaced, block.vertices[0] * block.vertices[1])
}
