//! The last pass: rebuilds every state from the invariants, and confirms that they are inductive.
//!
//! Every verdict comes from this pass alone, so a fault in the search for invariants can cost
//! precision but not soundness.

use impcheck_domains::{Domain, work};

use super::Failure;
use super::transfer::{System, merge};
use crate::cfg::Instruction;

/// Shows `observe` each instruction that can be reached, with the state before it.
pub fn replay<D: Domain>(
    system: System<'_>,
    top: &D,
    invariants: &[Option<D>],
    deadline: u64,
    mut observe: impl FnMut(&Instruction, &D),
) -> Result<(), Failure> {
    let order = system.order;
    let invariant_at = |position: usize| {
        let index = order.loops.binary_search_by_key(&position, |each| each.blocks.start);
        invariants[index.expect("only a head is the target of a back edge")].as_ref()
    };
    let mut is_inductive = true;
    let mut confirm = |state: &D, head: usize| {
        is_inductive &= invariant_at(head).is_some_and(|invariant| state.leq(invariant));
    };

    let mut arrived = vec![None; order.blocks.len()];
    arrived[0] = Some(top.clone());
    let mut heads = order.loops.iter().map(|each| each.blocks.start).peekable();
    for (position, &block) in order.blocks.iter().enumerate() {
        let mut state = arrived[position].take();
        if heads.next_if_eq(&position).is_some() {
            state.inspect(|entry| confirm(entry, position));
            state = invariant_at(position).filter(|invariant| !invariant.is_bottom()).cloned();
        }
        let Some(state) = state else { continue };
        if work::spent() > deadline {
            return Err(Failure::OutOfBudget);
        }
        system.execute(block, state, &mut observe, |target, state| match order.position(target) {
            target if target <= position => confirm(&state, target),
            target => merge(&mut arrived[target], state),
        });
    }
    if is_inductive { Ok(()) } else { Err(Failure::NotInductive) }
}
