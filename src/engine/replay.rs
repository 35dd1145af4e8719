//! The last pass: rebuilds every state from the invariants, and confirms that they are inductive.
//!
//! Every verdict comes from this pass alone, so a fault in the search for invariants can cost
//! precision but not soundness.

use impcheck_domains::{AnyDomain, Lattice, work};

use super::transfer::{System, merge};
use super::{Arrival, Failure, Survey};

/// Shows `survey` each instruction that can be reached, with the state before it.
pub fn replay(
    system: System<'_>,
    top: &AnyDomain,
    invariants: &[Option<AnyDomain>],
    deadline: u64,
    survey: &mut Survey,
) -> Result<(), Failure> {
    let order = system.order;
    let invariant_at = |position: usize| {
        let index = order.loops.binary_search_by_key(&position, |each| each.blocks.start);
        invariants[index.expect("only a head is the target of a back edge")].as_ref()
    };
    let mut is_inductive = true;
    let mut confirm = |state: &AnyDomain, head: usize| {
        is_inductive &= invariant_at(head).is_some_and(|invariant| state.leq(invariant));
    };

    let mut arrived = vec![None; order.blocks.len()];
    arrived[0] = Some(top.clone());
    let mut returning = vec![];
    let mut heads = order.loops.iter().map(|each| each.blocks.start).peekable();
    for (position, &block) in order.blocks.iter().enumerate() {
        let mut state = arrived[position].take();
        if heads.next_if_eq(&position).is_some() {
            if let Some(entry) = &state {
                confirm(entry, position);
                survey.observe_arrival(system.graph, block, Arrival::FromOutside, entry);
            }
            state = invariant_at(position).filter(|invariant| !invariant.is_bottom()).cloned();
        }
        let Some(state) = state else { continue };
        if work::spent() > deadline {
            return Err(Failure::OutOfBudget);
        }
        let observe = |instruction: &_, state: &_| survey.observe(instruction, state);
        system.execute(block, state, observe, |target, state| match order.position(target) {
            head if head <= position => returning.push((head, state)),
            later => merge(&mut arrived[later], state),
        });
        for (head, state) in returning.drain(..) {
            confirm(&state, head);
            survey.observe_arrival(
                system.graph,
                order.blocks[head],
                Arrival::AfterIteration,
                &state,
            );
        }
    }
    if is_inductive { Ok(()) } else { Err(Failure::NotInductive) }
}
