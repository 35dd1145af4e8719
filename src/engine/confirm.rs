//! The confirming pass: rebuilds every state from the invariants, and checks that they are inductive.
//!
//! Each summary that the roots lead to is checked once, and each call against one summary. That is
//! sound for recursion too, by induction on the length of a run. Every verdict comes from this pass
//! alone, so a fault in the solver can cost precision but not soundness.

use std::ops::Range;

use impcheck_domains::work;
use rustc_hash::FxHashMap;

use super::summary::Summaries;
use super::system::merge;
use super::{Arrival, Body, Failure, Invariant, Observations, Solution, State, Summary, Task};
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
        claims.list[id].input.observe_input(summaries.len());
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

/// The way through one function.
struct Walk<'a, S> {
    summary: &'a Summary<S>,
    body: &'a Body,
    /// By position, the states that wait for their block to run.
    arrived: Vec<Option<S>>,
    /// By loop, the invariant in force. Without one, what comes round waits for the next pass.
    heads: Vec<Option<&'a S>>,
    calls: Vec<(BlockId, usize)>,
}

impl<'a, S: State> Confirmation<'a, S> {
    fn position_of(&mut self, claim: usize, caller: Option<(usize, BlockId)>) -> usize {
        *self.positions.entry(claim).or_insert_with(|| {
            self.used.push((claim, caller));
            self.used.len() - 1
        })
    }

    /// Gives the summary of each call that is reached.
    fn check_body(&mut self, summary: &'a Summary<S>) -> Result<Vec<(BlockId, usize)>, Failure> {
        let system = self.task.system;
        let body = system.body(summary.function);
        let (blocks, loops) = (body.order.blocks.len(), body.order.loops.len());
        let mut walk = Walk {
            summary,
            body,
            arrived: vec![None; blocks],
            heads: vec![None; loops],
            calls: vec![],
        };
        walk.arrived[0].insert(summary.input.clone()).start(system.interface(summary.function));
        self.sweep(&mut walk, 0..blocks, 0, &summary.invariants)?;
        walk.calls.sort_unstable();
        walk.calls.dedup();
        Ok(walk.calls)
    }

    /// Runs the blocks at `positions`: once, and once more for each unrolled pass of a loop round
    /// them. `invariants` are those of the loops from `first_loop` on.
    fn sweep(
        &mut self,
        walk: &mut Walk<'a, S>,
        positions: Range<usize>,
        first_loop: usize,
        invariants: &'a [Invariant<S>],
    ) -> Result<(), Failure> {
        let mut loops = (first_loop..).zip(&walk.body.order.loops[first_loop..]).peekable();
        for position in positions.clone() {
            if let Some((index, _)) = loops.next_if(|(_, each)| each.blocks.start == position) {
                let invariant = invariants.get(index - first_loop).ok_or(Failure::NotInductive)?;
                self.enter_loop(walk, index, invariant)?;
            }
            self.check_block(walk, position)?;
        }
        // What came round a loop that has no invariant is still there.
        require(walk.arrived[positions].iter().all(Option::is_none))
    }

    /// Makes the unrolled passes, and then puts the invariant in the place of the state at the head.
    fn enter_loop(
        &mut self,
        walk: &mut Walk<'a, S>,
        index: usize,
        invariant: &'a Invariant<S>,
    ) -> Result<(), Failure> {
        let Body { graph, order, .. } = walk.body;
        let Range { start, end } = order.loops[index].blocks;
        if let Some(entry) = &walk.arrived[start] {
            self.observations.observe_arrival(
                graph,
                order.blocks[start],
                Arrival::FromOutside,
                entry.numbers(),
            );
        }
        walk.heads[index] = None;
        for pass in &invariant.unrolled {
            self.check_block(walk, start)?;
            self.sweep(walk, start + 1..end, index + 1, &pass.inner)?;
        }
        let head = invariant.head.as_ref().filter(|head| !head.is_bottom());
        walk.heads[index] = head;
        let entry = std::mem::replace(&mut walk.arrived[start], head.cloned());
        require(entry.is_none_or(|entry| head.is_some_and(|head| entry.leq(head))))
    }

    fn check_block(&mut self, walk: &mut Walk<'a, S>, position: usize) -> Result<(), Failure> {
        let Some(state) = walk.arrived[position].take() else { return Ok(()) };
        if work::spent() > self.task.deadline {
            return Err(Failure::OutOfBudget);
        }
        let (system, Walk { summary, body, .. }) = (self.task.system, &*walk);
        let (summary, body, block) = (*summary, *body, body.order.blocks[position]);
        let observations = Some(&mut self.observations);
        let Some(mut state) = system.execute(&body.graph[block].instructions, state, observations)
        else {
            return Ok(());
        };
        if let Some(statics) = body.exports.get(&block) {
            self.observations.observe_exports(statics, state.numbers());
        }
        match &body.graph[block].exit {
            Exit::Call(call) => {
                let callee = self.check_call(summary, block, call, &mut state)?;
                walk.calls.extend(callee.map(|callee| (block, callee)));
            }
            Exit::Return if body.has_output => {
                state.leave(system.interface(summary.function));
                require(state.leq(summary.output()))?;
            }
            Exit::Return => require(self.top.leq(summary.output()))?,
            Exit::Jump | Exit::Branch(_) | Exit::Halt => {}
        }
        let mut is_inductive = true;
        body.follow(block, state, |target, state| {
            if target <= position {
                let head = body.order.blocks[target];
                self.observations.observe_arrival(
                    &body.graph,
                    head,
                    Arrival::AfterIteration,
                    state.numbers(),
                );
                let index =
                    body.order.loops.binary_search_by_key(&target, |each| each.blocks.start);
                if let Some(invariant) = walk.heads[index.expect("a back edge leads to a head")] {
                    is_inductive &= state.leq(invariant);
                    return;
                }
            }
            merge(&mut walk.arrived[target], state);
        });
        require(is_inductive)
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
        let claim = self.claims.covering(callee, &input, caller.callees_at(block).next());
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
