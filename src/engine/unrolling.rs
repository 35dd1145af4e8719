//! Decides for how many passes a loop is followed one iteration at a time, with no join at its head.
//!
//! Any number is sound. Unrolling goes on while the loop is seen to approach one of its exits, at a
//! pace that will get there within the work that is left.

use impcheck_domains::{AnyDomain, Cond, Domain, Int, Relation, work};
use smallvec::SmallVec;

use super::State;
use crate::cfg::BlockId;

const MAX_PASSES: u64 = 4_096;
/// The passes for which it is enough that a test has only one outcome, as in a walk along a string.
const MAX_BLIND_PASSES: u64 = 128;
/// A second pass is tried if a test has sides no further apart than this, or compares with a constant.
const MAX_FIRST_GAP: i64 = 8 * MAX_PASSES as i64;
/// One visit to a loop may spend this fraction of the work that is left for unrolling.
const SHARES: u64 = 3;

/// What a pass saw at a test that can end the loop.
pub struct Approach {
    block: BlockId,
    /// How far apart its sides are at most.
    gap: Option<Int>,
    /// By how much that has shrunk since the pass before.
    step: Option<Int>,
    /// Whether no state left the loop there.
    is_decided: bool,
    has_constant: bool,
}

pub type Approaches = SmallVec<[Approach; 2]>;

impl Approach {
    /// The loop goes on from `block` if `cond` has the value `truth`.
    pub fn new(block: BlockId, cond: &Cond, truth: bool, state: &impl State) -> Approach {
        let mut leaving = state.clone();
        leaving.assume(cond, !truth);
        let is_decided = leaving.is_bottom() && !matches!(cond, Cond::Bool(_));
        let mut has_constant = false;
        cond.for_each_expr(&mut |side| has_constant |= side.as_const().is_some());
        Approach {
            block,
            gap: gap(cond, truth, state.numbers()),
            step: None,
            is_decided,
            has_constant,
        }
    }
}

/// One visit to a loop that is being unrolled.
pub struct Unrolling {
    /// Readings of the work meter.
    start: u64,
    deadline: u64,
    passes: u64,
    last: Approaches,
}

impl Unrolling {
    /// `until` is the reading of the work meter at which all unrolling ends.
    pub fn start(until: u64) -> Option<Unrolling> {
        let start = work::spent();
        let deadline = start + until.checked_sub(start)? / SHARES;
        (start < deadline).then(|| Unrolling {
            start,
            deadline,
            passes: 0,
            last: Approaches::new(),
        })
    }

    /// Whether to make another pass, after one that saw `approaches`.
    pub fn goes_on(&mut self, mut approaches: Approaches) -> bool {
        self.passes += 1;
        let now = work::spent();
        let pass_cost = (now - self.start) / self.passes + 1;
        let affordable =
            (self.deadline.saturating_sub(now) / pass_cost).min(MAX_PASSES - self.passes);
        let mut is_promising = false;
        for this in &mut approaches {
            let before = self.last.iter().find(|it| it.block == this.block);
            let gaps = before.and_then(|it| it.gap.as_ref()).zip(this.gap.as_ref());
            this.step = gaps.map(|(old, new)| old - new).filter(Int::is_positive);
            let is_near = match (&this.gap, &this.step) {
                (Some(gap), Some(step)) => *gap <= step * &Int::from(affordable),
                (Some(gap), None) => {
                    self.passes == 1 && (this.has_constant || *gap <= Int::from(MAX_FIRST_GAP))
                }
                (None, _) => false,
            };
            let is_steady = this.step.is_some() && before.is_some_and(|it| it.step == this.step);
            is_promising |=
                is_near || (this.is_decided && !is_steady && self.passes < MAX_BLIND_PASSES);
        }
        self.last = approaches;
        is_promising && affordable > 0
    }
}

/// How much the sides of a comparison have to move, at most, before `cond` is no longer `truth`.
fn gap(cond: &Cond, truth: bool, state: &AnyDomain) -> Option<Int> {
    match (cond, truth) {
        (Cond::Compare(relation, sides), _) => {
            let difference = state.bounds(&(sides[0].clone() - sides[1].clone()));
            let (below, above) = (difference.low().map(|low| -low), difference.high().cloned());
            match if truth { *relation } else { relation.negated() } {
                Relation::Lt | Relation::Le => below,
                Relation::Gt | Relation::Ge => above,
                Relation::Ne => Some(below?.max(above?)),
                Relation::Eq => None,
            }
        }
        (Cond::Not(inner), _) => gap(inner, !truth, state),
        (Cond::All(parts), true) | (Cond::Any(parts), false) => {
            parts.iter().filter_map(|part| gap(part, truth, state)).min()
        }
        (Cond::All(_) | Cond::Any(_) | Cond::Bool(_) | Cond::Fits(..), _) => None,
    }
}
