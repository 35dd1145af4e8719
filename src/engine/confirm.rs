//! The confirming pass: rebuilds every state from the invariants, and checks that they are inductive.
//!
//! Each summary that the roots lead to is checked once, and each call against one summary. That is
//! sound for recursion too, by induction on the length of a run. Every verdict comes from this pass
//! alone, so a fault in the solver can cost precision but not soundness.

use impcheck_domains::work;
use rustc_hash::FxHashMap;

use super::summary::Summaries;
use super::system::merge;
use super::{Arrival, Failure, Observations, Solution, State, Summary, Task};
use crate::cfg::{BlockId, Call, Exit};

/// Confirms the summaries at `roots`, which are distinct and come first in the solution.
pub fn confirm<S: State>(
    task: &Task<'_>,
    top: &S,
    claims: &Summaries<S>,
    roots: &[usize],
) -> Result<Solution, Failure> {
    let mut pass = Confirmation {
        task,
        top,
        claims,
        observations: Observations::new(task.keep_states),
        used: vec![],
        positions: FxHashMap::default(),
    };
    roots.iter().for_each(|&root| _ = pass.position_of(root, None));
    let (root_count, mut summaries) = (pass.used.len(), vec![]);
    while let Some(&(id, caller)) = pass.used.get(summaries.len()) {
        pass.observations.context = summaries.len();
        let mut summary = claims.list[id].map(|state| state.numbers().clone());
        (summary.calls, summary.caller) = (pass.check_body(&claims.list[id])?, caller);
        summaries.push(summary);
    }
    let (top, observations) = (top.numbers().clone(), pass.observations);
    Ok(Solution { top, summaries, root_count, observations })
}

struct Confirmation<'a, S> {
    task: &'a Task<'a>,
    top: &'a S,
    claims: &'a Summaries<S>,
    observations: Observations,
    /// The claims that are relied on, in the order in which they are met, each with that call.
    used: Vec<(usize, Option<(usize, BlockId)>)>,
    /// By claim, its position among those.
    positions: FxHashMap<usize, usize>,
}

impl<S: State> Confirmation<'_, S> {
    fn position_of(&mut self, claim: usize, caller: Option<(usize, BlockId)>) -> usize {
        *self.positions.entry(claim).or_insert_with(|| {
            self.used.push((claim, caller));
            self.used.len() - 1
        })
    }

    /// Runs each block once. Gives the summary of each call that is reached.
    fn check_body(&mut self, summary: &Summary<S>) -> Result<Vec<(BlockId, usize)>, Failure> {
        let system = self.task.system;
        let (body, interface) = (system.body(summary.function), system.interface(summary.function));
        let (graph, order) = (&body.graph, &body.order);
        let invariant_at = |head: usize| {
            let index = order.loops.binary_search_by_key(&head, |each| each.blocks.start);
            summary
                .invariants
                .get(index.expect("only a head is the target of a back edge"))?
                .as_ref()
        };
        let arrive = |observations: &mut Observations, head: usize, arrival, state: &S| {
            observations.observe_arrival(graph, order.blocks[head], arrival, state.numbers());
            require(invariant_at(head).is_some_and(|invariant| state.leq(invariant)))
        };

        let mut arrived = vec![None; order.blocks.len()];
        arrived[0].insert(summary.input.clone()).start(interface);
        let (mut calls, mut returning) = (vec![], vec![]);
        let mut heads = order.loops.iter().map(|each| each.blocks.start).peekable();
        for (position, &block) in order.blocks.iter().enumerate() {
            let mut state = arrived[position].take();
            if heads.next_if_eq(&position).is_some() {
                if let Some(entry) = &state {
                    arrive(&mut self.observations, position, Arrival::FromOutside, entry)?;
                }
                state = invariant_at(position).filter(|invariant| !invariant.is_bottom()).cloned();
            }
            let Some(state) = state else { continue };
            if work::spent() > self.task.deadline {
                return Err(Failure::OutOfBudget);
            }
            let observations = Some(&mut self.observations);
            let Some(mut state) = system.execute(&graph[block].instructions, state, observations)
            else {
                continue;
            };
            if let Some(statics) = body.exports.get(&block) {
                self.observations.observe_exports(statics, state.numbers());
            }
            match &graph[block].exit {
                Exit::Call(call) => {
                    let callee = self.check_call(summary, block, call, &mut state)?;
                    calls.extend(callee.map(|callee| (block, callee)));
                }
                Exit::Return if body.has_output => {
                    state.leave(interface);
                    require(state.leq(summary.output()))?;
                }
                Exit::Return => require(self.top.leq(summary.output()))?,
                Exit::Jump | Exit::Branch(_) | Exit::Halt => {}
            }
            body.follow(block, state, |target, state| match target {
                head if head <= position => returning.push((head, state)),
                later => merge(&mut arrived[later], state),
            });
            for (head, state) in returning.drain(..) {
                arrive(&mut self.observations, head, Arrival::AfterIteration, &state)?;
            }
        }
        calls.sort_unstable();
        Ok(calls)
    }

    /// Applies a summary that covers the call to `state`, and gives its position.
    fn check_call(
        &mut self,
        caller: &Summary<S>,
        block: BlockId,
        call: &Call,
        state: &mut S,
    ) -> Result<Option<usize>, Failure> {
        let system = self.task.system;
        let callee = system.interface(call.function);
        let input = state.enter(self.top, system.program, callee, call);
        if input.is_bottom() {
            state.set_bottom();
            return Ok(None);
        }
        let claim = self.claims.covering(callee, &input, caller.callee_at(block));
        let claim = claim.ok_or(Failure::NotInductive)?;
        match &self.claims.list[claim] {
            summary if summary.output().is_bottom() => state.set_bottom(),
            summary => state.resume(system.program, callee, call, summary),
        }
        Ok(Some(self.position_of(claim, Some((self.observations.context, block)))))
    }
}

fn require(holds: bool) -> Result<(), Failure> {
    if holds { Ok(()) } else { Err(Failure::NotInductive) }
}
